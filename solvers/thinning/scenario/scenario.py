"""The thinning page's scenario: its inputs, and the table of its tasks."""

from typing import Any, Self

from solvers.core.checks import one_of
from solvers.core.design import Design, Steps
from solvers.scenarios.beam_tables import TableBeams, TableScenario
from solvers.scenarios.inputs import choice
from solvers.thinning.problem.problem import Problem
from solvers.thinning.scenario.beam_table import equal_beams, masked_beams
from solvers.thinning.scenario.deployment import ThinningDeployment
from solvers.thinning.scenario.edit_rules import EDIT_RULES
from solvers.thinning.scenario.presets import PRESETS
from solvers.thinning.scenario.request import ThinningRequest, ThinningTask
from solvers.thinning.scenario.tasks.equal import EqualAmplitudes
from solvers.thinning.scenario.tasks.fewest import FewestElements
from solvers.thinning.scenario.tasks.free import FreePositions
from solvers.thinning.scenario.tasks.masked import MaskedTask

TASKS: dict[str, type[ThinningTask]] = {
    "fewest": FewestElements,
    "equal": EqualAmplitudes,
    "free": FreePositions,
}
_TASK_OF = {method: key for key, task in TASKS.items() for method in task.methods}
_METHOD_LABELS = {
    key: method.label
    for task in TASKS.values()
    for key, method in task.methods.items()
    if key != task.recommended
}


class ThinningScenario(ThinningRequest, TableScenario[Any]):
    """Every input of the thinning page, for `solvers.solve`.

    With `task="fewest"` the problem and its source are those of `thin`, with "equal" those of
    `equal_amplitude`, and with "free" those of `place`. Inputs are keywords, named as in a link,
    with their units in their names. A row of `mask` is a sector: from °, to °, upper dB, and lower
    dB or None. A design's `weights` have one entry a candidate, or a placed element.

    The example of `thin`, in which every other element of a quarter-wave line is enough:

    >>> from solvers import solve
    >>> mask = [(0, 0, 0, 0), (-90, -55, -20, None), (55, 90, -20, None)]
    >>> scenario = ThinningScenario(geometry="line", elements=5, spacing_wl=0.25, mask=mask)
    >>> solve(scenario).designs["recommended"].active.tolist()
    [0, 2, 4]
    """

    deployment = ThinningDeployment
    tasks = TASKS
    presets = PRESETS
    edit_rules = EDIT_RULES

    task: str = choice(
        {key: task.label for key, task in TASKS.items()},
        "Task",
        "What is given, and what is sought.",
    )
    method: str = choice(
        _METHOD_LABELS, "Method", "Drawn in orange beside the recommended method, in blue."
    )

    def __init__(self, **values: Any) -> None:
        """A method implies its task; given a task, another's method gives way to its first."""
        super().__init__(**values)
        if _TASK_OF[self.method] == self.task:
            return
        if "task" in values:
            self.method = next(iter(self.methods))
        else:
            self.task = _TASK_OF[self.method]

    def copy(self, **changes: Any) -> Self:
        task = _TASK_OF.get(str(changes.get("method")), self.task)
        return super().copy(**{"task": task, **changes})

    def steps(self, problem: Any, method: str, previous: Design | None = None) -> Steps:
        return super().steps(problem, one_of("The method", method, self.methods), previous)

    def masked(self, problem: Any, design: Design | None = None) -> Problem:
        """For a task with a mask: that mask over a design's elements."""
        task = self.chosen_task
        assert isinstance(task, MaskedTask)
        return task.masked(problem, design)

    @property
    def covers_sky(self) -> bool:
        return not self.has_mask or self.mask_kind != "sectors"

    def beam_maker(self, problem: Any, recommended: Design) -> TableBeams:
        if not self.has_mask:
            return equal_beams(self, problem, recommended)
        return masked_beams(self, self.masked(problem, recommended), recommended)
