"""One round's problem, as FISTA, GSO and ASO receive it; and the record of the rounds."""

from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from solvers.core.checks import Array
from solvers.core.proximal import squared

INNER_ITERATIONS = 100
TOLERANCE = 1e-6  # ν
Solving = Generator[None, None, Array]


class Round(NamedTuple):
    """Problem (6) over β₂: minimise λ Σ tₙ|xₙ| + ½ Σ wₘ (|aₘᵀx| − fₘ)²."""

    steering: Array  # A, M × N
    sample_weights: Array  # w
    level: Array  # f_dM
    main: Array  # flags of the samples in a main lobe
    penalty_weights: Array  # t
    sparsity: float  # λ = 1/β₂
    penalty: float  # β₁

    def weighted(self) -> tuple[Array, Array]:
        """√W·A and √W·f, without the directions whose weight is zero."""
        used = self.sample_weights > 0
        roots = np.sqrt(self.sample_weights[used])
        rows = self.steering[used]  # a copy, and perhaps a large one
        return np.multiply(rows, roots[:, None], out=rows), self.level[used] * roots


class Algorithm(NamedTuple):
    """An inner iteration, and the constants that the outer one uses with it."""

    label: str
    solve: Callable[[Round, Array], Solving]  # its 3 × N state is kept from round to round
    uses: tuple[str, ...] = ()  # the inputs that it alone reads
    first_sparsity: float = 1.0  # a λ to start from
    most_rounds: int = 150
    main_gain: float = 40  # kₘ of (23)
    cooling: float = 1.0  # a repair: the gains kₘ, kₛ and kₙ fall by this factor each round
    first_sample_weights: Callable[[Array], Array] = np.ones_like  # from the levels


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
    """(18): the wanted level, with the pattern's own phase. Where that is undefined, we take 0."""
    size = np.sqrt(squared(response))
    return response * (level / size) if size > 0 else level + 0j
