"""The best design that a search has found, and the steps at which it found a better one."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np

from solvers.core.design import Design, Status

AnyDesign = TypeVar("AnyDesign", bound=Design)


@dataclass
class BestSoFar(Generic[AnyDesign]):
    rank: Callable[[AnyDesign], Any]  # the lower, the better
    design: AnyDesign | None = None
    metric: str = "elements"  # the figure that is traced
    history_keys: tuple[str, str] = ("search_step", "search_elements")
    trace: list[tuple[int, float]] = field(default_factory=list)

    def offer(self, design: AnyDesign | None, step: int) -> AnyDesign | None:
        """Keep this design if it is the best yet, and then give it as one to show."""
        if design is None or (self.design and self.rank(design) >= self.rank(self.design)):
            return None
        self.design = design
        self.trace.append((step, design.metrics[self.metric]))
        return self.traced(Status.RUNNING, step)

    def traced(self, status: Status, step: int) -> AnyDesign:
        """The best design, with the trace up to this step as its history."""
        assert self.design is not None
        columns = zip(*self.trace, (step, self.design.metrics[self.metric]), strict=True)
        history = dict(zip(self.history_keys, map(np.array, columns), strict=True))
        return replace(self.design, status=status, history=history)
