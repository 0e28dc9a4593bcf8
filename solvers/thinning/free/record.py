"""The placed design with the fewest elements so far."""

from dataclasses import dataclass, field

import numpy as np

from solvers.core.design import Status
from solvers.thinning.free.problem import PlacedDesign
from solvers.thinning.problem.best_so_far import BestSoFar
from solvers.thinning.problem.progress import Meter, Progress


@dataclass
class Record(Meter):
    """It takes only designs that hold every limit."""

    _kept: BestSoFar[PlacedDesign] = field(
        default_factory=lambda: BestSoFar(lambda design: len(design.active))
    )

    @property
    def best(self) -> PlacedDesign | None:
        return self._kept.design

    @property
    def fewest(self) -> float:
        return np.inf if self.best is None else len(self.best.active)

    def offer(self, design: PlacedDesign | None) -> Progress:
        return Progress(design=self._kept.offer(design, self.steps))

    def result(self) -> PlacedDesign:
        return self._kept.traced(Status.MASK_MET, self.steps)
