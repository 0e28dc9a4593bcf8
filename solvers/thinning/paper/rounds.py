"""One round's problem, as FISTA, GSO and ASO receive it; and the record of the rounds."""

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from solvers.core.checks import Array
from solvers.core.proximal import squared

INNER_ITERATIONS = 100
TOLERANCE = 1e-6  # ν
Solving = Generator[float, None, Array]  # it yields the work of each step, as a `Budget` counts it
BYTES_A_US = 14_000  # that a product of a matrix and a vector reads
PRODUCTS_A_US = 3000  # complex ones, in a product or a solve of matrices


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
    stays_real: bool = False  # x does, where A is real; a real A takes half the time
    first_sparsity: float = 1.0  # a λ to start from
    most_rounds: int = 150
    main_gain: float = 40  # kₘ of (23)
    cooling: float = 1.0  # a repair: the gains kₘ, kₛ and kₙ fall by this factor each round
    first_sample_weights: Callable[[Array], Array] = np.ones_like  # from the levels


def round_history(rounds: Sequence[tuple[float, float]]) -> dict[str, Array]:
    """A design's history, from each round's excess over the mask in dB and its elements."""
    excess_db, elements = np.array(rounds, float).T
    return {"round_excess_db": excess_db, "round_elements": elements}


def batches(rows: Array) -> Iterator[tuple[int, float]]:
    """The inner iterations, in runs of a few milliseconds, and the work of each run."""
    longest = max(3_000_000 // rows.size, 1)
    for done in range(0, INNER_ITERATIONS, longest):
        count = min(longest, INNER_ITERATIONS - done)
        yield count, count * 2 * rows.nbytes / BYTES_A_US


def gram_of(rows: Array) -> Solving:
    """AᴴA, a block of directions at a time."""
    size = rows.shape[1]
    gram = np.zeros((size, size), complex)
    for block in np.array_split(rows, 1 + rows.size * size // 500_000_000):
        gram += block.conj().T @ block
        yield block.size * size / PRODUCTS_A_US
    return gram


@njit(inline="always")
def phased(level: float, response: complex) -> complex:
    """(18): the wanted level, with the pattern's own phase. Where that is undefined, we take 0."""
    size = np.sqrt(squared(response))
    return response * (level / size) if size > 0 else level + 0 * response
