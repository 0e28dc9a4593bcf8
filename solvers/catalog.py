"""The five problems by the name of their page."""

from collections.abc import Mapping

from solvers.adaptive.scenario import studies as adaptive
from solvers.broadband.scenario import studies as broadband
from solvers.robust.scenario import studies as robust
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.studies import Study
from solvers.selection.scenario import studies as selection
from solvers.thinning.scenario import studies as thinning

_PROBLEMS: list[tuple[type[Scenario], Mapping[str, Study]]] = [
    (selection.SelectionScenario, selection.STUDIES),
    (broadband.BroadbandScenario, broadband.STUDIES),
    (robust.RobustScenario, robust.STUDIES),
    (adaptive.AdaptiveScenario, adaptive.STUDIES),
    (thinning.ThinningScenario, thinning.STUDIES),
]
SCENARIOS = {kind.page: kind for kind, _ in _PROBLEMS}
STUDIES = {kind.page: studies for kind, studies in _PROBLEMS}
