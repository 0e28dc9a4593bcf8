"""What the searches' generators yield, and the count of their work."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.thinning.problem.sampled_mask import OrbitFit

SHORTEST_STEP_US = 1000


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
        return relayed(work, self.count)

    def within(self, limit_us: float, work: Work[_Result]) -> Work[_Result | None]:
        """As `counted`, but the work is dropped, with no result, once the meter passes a limit."""
        while self.spent_us <= limit_us:
            try:
                step = next(work)
            except StopIteration as end:
                return end.value
            yield self.count(step)
        return None


def designs_of(work: Work[_Result]) -> Generator[Design | None, None, _Result]:
    """As a method's steps. Short ones are joined, since each costs its caller some time."""
    unyielded_us = 0.0
    while True:
        try:
            step = next(work)
        except StopIteration as end:
            return end.value
        unyielded_us += step.cost_us
        if step.design is not None or unyielded_us >= SHORTEST_STEP_US:
            unyielded_us = 0.0
            yield step.design


def unseen(work: Work[_Result]) -> Work[_Result]:
    """Its work counts, but what it finds on the way is not shown."""
    return relayed(work, lambda step: Progress(step.cost_us))


def relayed(work: Work[_Result], convert: Callable[[Progress], Progress]) -> Work[_Result]:
    """Like `yield from`, with each step converted."""
    while True:
        try:
            step = next(work)
        except StopIteration as end:
            return end.value
        yield convert(step)
