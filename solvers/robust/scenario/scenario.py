"""The robust page's scenario: its inputs, and the table of its tasks."""

from collections.abc import Hashable

from solvers.core.design import Design
from solvers.robust.problem.problem import Problem
from solvers.robust.scenario.beam_table import table_beams
from solvers.robust.scenario.deployment import RobustDeployment
from solvers.robust.scenario.edit_rules import EDIT_RULES
from solvers.robust.scenario.inputs import RobustInputs
from solvers.robust.scenario.tasks import TASKS
from solvers.scenarios.beam_tables import TableBeams, TableScenario
from solvers.scenarios.inputs import choice


class RobustScenario(RobustInputs, TableScenario[Problem]):
    """Every input of the robust page, for `solvers.solve`: an array, a mask and error bounds.

    The problem and its source are those of `synthesize`. Inputs are keywords, named as in a link,
    with their units in their names. A row of `mask` is a sector: from °, to °, and its level in dB.
    A design's `weights` have one entry an element. With `task="yield"` the errors are random, as
    for a `Hardware`.

    A taper for −20 dB has side lobes of 0.1. Gains that stray by 0.1 can make that
    (0.1 + 0.1) / (1 − 0.1), or −13 dB:

    >>> from solvers import solve
    >>> errors = {"amplitude_error": 0.1, "phase_error_deg": 0, "spread": "equal"}
    >>> taper = {"method": "chebyshev", "taper_db": -20, "show_baselines": False}
    >>> scenario = RobustScenario(elements=16, mask=[(12, 90, -15)], **errors, **taper)
    >>> round(solve(scenario).designs["paper"].metrics["side_lobe_db"])
    -13
    """

    deployment = RobustDeployment
    edit_rules = EDIT_RULES
    tasks = TASKS

    task: str = choice(
        {key: task.label for key, task in TASKS.items()},
        "Task",
        "Whether the mask must hold for any errors within bounds, or in a share of built arrays.",
    )

    def solve_key(self, method: str) -> Hashable:
        """Over a scan, the phase step widens the bounds that every method designs for."""
        return super().solve_key(method), self.scan_deg and self.phase_bits

    def assess_briefly(self, problem: Problem, design: Design) -> Design:
        return TASKS[self.task](self).measured(problem, design, briefly=True)

    def beam_maker(self, problem: Problem, recommended: Design) -> TableBeams:
        return table_beams(self, problem, recommended)
