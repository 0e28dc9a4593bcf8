"""One round's problem, as FISTA, GSO and ASO receive it; and the record of the rounds."""

from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from solvers.core.checks import Array
from solvers.core.proximal import squared

INNER_ITERATIONS = 100
TOLERANCE = 1e-6
Solving = Generator[None, None, Array]


class Round(NamedTuple):
    """Minimise sparsity × Σ prices·|x| + ½ Σ weights (|rows·x| − level)², with M × N rows."""

    rows: Array
    weights: Array
    level: Array
    main: Array
    prices: Array
    sparsity: float
    penalty: float

    def weighted(self) -> tuple[Array, Array]:
        """The rows and levels times √weights, without the directions whose weight is zero."""
        used = self.weights > 0
        roots = np.sqrt(self.weights[used])
        rows = self.rows[used]  # a copy, and perhaps a large one
        return np.multiply(rows, roots[:, None], out=rows), self.level[used] * roots


def round_history(rounds: Sequence[tuple[float, float]]) -> dict[str, Array]:
    """A design's history, from each round's excess over the mask in dB and its elements."""
    excess_db, elements = np.array(rounds, float).T
    return {"round_excess_db": excess_db, "round_elements": elements}


def batches(rows: Array) -> list[int]:
    """The inner iterations, in runs of a few milliseconds."""
    longest = max(3_000_000 // rows.size, 1)
    return [min(longest, INNER_ITERATIONS - done) for done in range(0, INNER_ITERATIONS, longest)]


@njit(inline="always")
def phased(level: float, response: complex) -> complex:
    """The phase adjustment: the wanted level, with the pattern's own phase (none where it is 0)."""
    size = np.sqrt(squared(response))
    return response * (level / size) if size > 0 else level + 0j
