"""What the search's generators yield."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.thinning.problem.sampled_mask import OrbitFit


class Progress(NamedTuple):
    """One step of work: what it cost, or what it found.

    A cost is in the unit of a `Budget`.
    """

    cost_us: float = 0.0
    fit: OrbitFit | None = None  # on the model's samples; not yet checked densely
    draft: Array | None = None  # a warm start's excitations, which may stand in for a design
    design: Design | None = None  # checked, and worth showing


_Result = TypeVar("_Result")
Work: TypeAlias = Generator[Progress, None, _Result]


@dataclass
class Meter:
    """The work done so far."""

    spent_us: float = 0.0
    steps: int = 0

    def count(self, step: Progress) -> Progress:
        self.spent_us += step.cost_us
        self.steps += 1
        return step

    def counted(self, work: Work[_Result]) -> Work[_Result]:
        while True:
            try:
                step = next(work)
            except StopIteration as end:
                return end.value
            yield self.count(step)
