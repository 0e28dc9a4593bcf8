"""The placed design with the fewest elements so far."""

from dataclasses import dataclass, field, replace

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Status
from solvers.thinning.free.problem import PlacedDesign
from solvers.thinning.gauss_newton.progress import Meter, Progress


@dataclass
class Record(Meter):
    """It takes only designs that hold every limit."""

    best: PlacedDesign | None = None
    _trace: list[tuple[int, int]] = field(default_factory=list)  # steps, and elements by then

    @property
    def fewest(self) -> float:
        return np.inf if self.best is None else len(self.best.active)

    def offer(self, design: PlacedDesign | None) -> Progress:
        if design is None or len(design.active) >= self.fewest:
            return Progress()
        self.best = design
        self._trace.append((self.steps, len(design.active)))
        return Progress(design=self.current(Status.RUNNING))

    def current(self, status: Status) -> PlacedDesign:
        assert self.best is not None
        trace: Array = np.array([*self._trace, (self.steps, len(self.best.active))])
        history = {"search_step": trace[:, 0], "search_elements": trace[:, 1]}
        return replace(self.best, status=status, history=history)
