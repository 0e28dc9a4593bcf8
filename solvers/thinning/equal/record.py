"""The best choice of elements so far, by the dense check."""

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design, Status
from solvers.thinning.equal.check import highest_side_lobe
from solvers.thinning.equal.problem import EqualProblem
from solvers.thinning.problem.best_so_far import BestSoFar


class Record:
    """`steps` counts a method's own steps: swaps, transforms or tapers."""

    def __init__(self, problem: EqualProblem) -> None:
        self._problem = problem
        self._kept = BestSoFar[Design](
            lambda design: design.metrics["side_lobe_db"],
            metric="side_lobe_db",
            history_keys=("step", "side_lobe_db"),
        )

    @property
    def best(self) -> Array:
        """The flags of the elements that are on."""
        assert self._kept.design is not None
        return self._kept.design.weights != 0

    def offer(self, is_on: Array, steps: int) -> Design | None:
        """Keep these flags if they are the best yet, and then give their design."""
        level_db = highest_side_lobe(self._problem, is_on).level_db
        metrics = {"elements": float(is_on.sum()), "side_lobe_db": level_db}
        design = Design(is_on.astype(complex), np.flatnonzero(is_on), Status.RUNNING, {}, metrics)
        return self._kept.offer(design, steps)

    def design(self, status: Status, steps: int) -> Design:
        return self._kept.traced(status, steps)
