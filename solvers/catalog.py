"""The five problems by the name of their page."""

from collections.abc import Mapping

from solvers.adaptive.scenario import figures as adaptive_figures
from solvers.adaptive.scenario import studies as adaptive
from solvers.broadband.scenario import figures as broadband_figures
from solvers.broadband.scenario import studies as broadband
from solvers.robust.scenario import figures as robust_figures
from solvers.robust.scenario import studies as robust
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.studying.figures import Figure
from solvers.scenarios.studying.studies import Study
from solvers.selection.scenario import figures as selection_figures
from solvers.selection.scenario import studies as selection
from solvers.thinning.scenario import figures as thinning_figures
from solvers.thinning.scenario import studies as thinning

_PROBLEMS: list[tuple[type[Scenario], Mapping[str, Study], Mapping[str, Figure]]] = [
    (selection.SelectionScenario, selection.STUDIES, selection_figures.FIGURES),
    (broadband.BroadbandScenario, broadband.STUDIES, broadband_figures.FIGURES),
    (robust.RobustScenario, robust.STUDIES, robust_figures.FIGURES),
    (adaptive.AdaptiveScenario, adaptive.STUDIES, adaptive_figures.FIGURES),
    (thinning.ThinningScenario, thinning.STUDIES, thinning_figures.FIGURES),
]
SCENARIOS = {kind.page: kind for kind, _, _ in _PROBLEMS}
STUDIES = {kind.page: studies for kind, studies, _ in _PROBLEMS}
FIGURES = {kind.page: figures for kind, _, figures in _PROBLEMS}
