"""What each of the paper's methods is given."""

import math
from collections.abc import Generator
from typing import NamedTuple, Protocol

from solvers.broadband.fir.least_squares import SPLITS
from solvers.core.checks import Array, number, one_of, whole_number


class NormalEquations(Protocol):
    """½‖Aw − b‖², by AᵀA and Aᵀb."""

    gram: Array
    rhs: Array

    def centre(self, split: str, seed: int) -> Generator[None, None, Array]:
        """w̄: the least-squares taps."""
        ...


class PaperOptions(NamedTuple):
    """As `design` explains them."""

    sparsity: float
    penalty: float
    proximity: float = 0.001
    iterations: int = 50_000
    split: str = "all"
    exponent: float = 0.5
    seed: int = 0
    most_work: float = math.inf  # as a `Budget` counts it

    def checked(self) -> "PaperOptions":
        return self._replace(
            sparsity=number("sparsity", self.sparsity, 0, 1e9),
            penalty=number("penalty", self.penalty, 1e-6, 1e9),
            proximity=number("proximity", self.proximity, 0, 1e9),
            iterations=whole_number("iterations", self.iterations, 1, 10**7),
            split=one_of("split", self.split, SPLITS),
            exponent=number("exponent", self.exponent, 0.01, 1),
            seed=whole_number("seed", self.seed),
        )
