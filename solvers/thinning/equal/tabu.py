"""Tabu search: switch off the element that is missed least, then switch on the one that helps most.

The cost is Σ w·max(|F|² − t², 0), with t just under the lowest peak so far. The weights w grow in
directions that stay above t, and an element that has moved rests for a few swaps.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part
from solvers.geometry import phasors
from solvers.thinning.equal.problem import EqualProblem

AIM = 0.97  # of the lowest peak
WEIGHT_RISE = 0.3
WEIGHT_DECAY = 0.998
LONGEST_REST = 3  # swaps
MOST_TABLE_ENTRIES = 12_000_000
SWAPS_A_CALL = 256  # at most
PRODUCTS_A_US = 2500.0


Tables = tuple[Array, Array, Array, Array]  # as in `Samples`, with phasors for directions


class Samples(NamedTuple):
    """Direction m is first[row[m]] + second[column[m]], so two small tables give any phasor."""

    first: Array
    second: Array
    row: Array
    column: Array

    def directions(self) -> Array:
        return self.first[self.row] + self.second[self.column]


def _line_samples(problem: EqualProblem) -> Samples:
    edge = problem.inner_u[0]
    count = max(int((problem.visible_u - edge) * problem.extents_wl[0] * 12), 48) + 2
    step = (problem.visible_u - edge) / (count - 1)
    side = int(np.sqrt(count)) + 1
    fine = np.outer(np.arange(side), [step, 0])
    row, column = np.divmod(np.arange(count), side)
    return Samples(side * fine + np.array([edge, 0]), fine, row, column)


def _plane_samples(problem: EqualProblem) -> Samples:
    """A grid over half of the directions, and the region's exact edges."""
    density = 10 if len(problem.plane_wl) <= 1000 else 7
    visible_u = problem.visible_u
    along, across = np.maximum(density * visible_u * problem.extents_wl, 16).astype(int) + 1
    first = np.outer(np.linspace(-visible_u, visible_u, 2 * along + 1), [1, 0])
    second = np.outer(np.linspace(0, visible_u, across + 1), [0, 1])
    is_side = problem.holds((first[:, None] + second).reshape(-1, 2))
    row, column = np.divmod(np.flatnonzero(is_side), len(second))
    rims = np.concatenate(problem.rims(density))
    row = np.concatenate([row, len(first) + np.arange(len(rims))])
    column = np.concatenate([column, np.zeros(len(rims), int)])
    return Samples(np.vstack([first, rims]), second, row, column)


def is_affordable(problem: EqualProblem) -> bool:
    """Whether the tables are small enough; beyond that, a swap gains too little for its time."""
    rows = 0 if problem.on_line else 7 * problem.visible_u * problem.extents_wl.max() * (3 + np.pi)
    return rows * len(problem.plane_wl) <= MOST_TABLE_ENTRIES


def _table(directions: Array, plane_wl: Array) -> Array:
    """2 × directions × elements: the phasors' real and imaginary parts."""
    table = np.empty((2, len(directions), len(plane_wl)), np.float32)
    for index, direction in enumerate(directions):
        turned = phasors(plane_wl @ direction)
        table[:, index] = turned.real, turned.imag
    return table


@kernel_part(fastmath=True)
def _exchange(table: Array, one: int, other: int) -> None:
    for part in range(2):
        for i in range(table.shape[1]):
            kept = table[part, i, one]
            table[part, i, one] = table[part, i, other]
            table[part, i, other] = kept


@kernel_part(fastmath=True)
def _add(factor: Array, slot: int, sign: int, tables: Tables, is_paired: bool) -> None:
    """Add a unit's phasors to the factor, or with a `sign` of −1 take them out."""
    first, second, row, column = tables
    a_real = first[0, :, slot].copy()
    a_imag = first[1, :, slot].copy()
    b_real = second[0, :, slot].copy()
    b_imag = second[1, :, slot].copy()
    real_share = np.float32(2 * sign if is_paired else sign)
    imag_share = np.float32(0 if is_paired else sign)
    for m in range(len(row)):
        i = row[m]
        j = column[m]
        factor[0, m] += real_share * (a_real[i] * b_real[j] - a_imag[i] * b_imag[j])
        factor[1, m] += imag_share * (a_real[i] * b_imag[j] + a_imag[i] * b_real[j])


@kernel(fastmath=True)
def _swaps(
    order: Array,
    best: Array,
    lowest_peak: float,
    factor: Array,
    sample_weights: Array,
    resting: Array,
    rests: Array,
    tables: Tables,
    gains: Array,
    is_paired: bool,
    most_products: float,
) -> tuple[float, int, float]:
    """Swap until `rests`, the random rests of the units that move, or the work runs out.

    `order` lists the unit in each column of the tables. Those that are on come first, so that a
    move looks only at the units that it can move.

    Returns the lowest peak so far, whose units are in `best`; the swaps made; and the work done.
    """
    first, second, row, column = tables
    units = len(order)
    on = len(best)
    zero = np.float32(0)
    one = np.float32(1)
    two = np.float32(2)
    largest_change = two if is_paired else one
    costs = np.empty(units, np.float32)
    sizes = np.empty(len(gains), np.float32)
    products = 0.0
    for move in range(len(rests) + 1):
        is_dropping = move % 2 == 0
        peak = zero
        for m in range(len(gains)):
            sizes[m] = np.sqrt(factor[0, m] ** 2 + factor[1, m] ** 2)
            peak = max(peak, sizes[m] * gains[m])
        if is_dropping and peak < lowest_peak:
            lowest_peak = float(peak)
            for n in range(on):
                best[n] = order[n]
        if is_dropping and (move == len(rests) or products > most_products):
            return lowest_peak, move // 2, products
        aim = np.float32(AIM * lowest_peak)
        if is_dropping:
            for m in range(len(gains)):
                rise = np.float32(WEIGHT_RISE) if sizes[m] * gains[m] > aim else zero
                sample_weights[m] = (
                    one + (sample_weights[m] - one) * np.float32(WEIGHT_DECAY) + rise
                )
        costs[:] = 0
        start = np.uint64(0 if is_dropping else on - 1)  # unsigned, or the loops do not vectorise
        stop = np.uint64(on if is_dropping else units)
        twice = -two if is_dropping else two
        products += 12.0 * len(gains)
        for m in range(len(gains)):
            if (sizes[m] + largest_change) * gains[m] <= aim:
                continue  # no move takes this direction over the aim
            products += stop - start + 40
            i = row[m]
            j = column[m]
            weight = sample_weights[m] * gains[m] ** 2
            by_real = twice * factor[0, m]
            by_imag = twice * factor[1, m]
            over = sizes[m] ** 2 - (aim / gains[m]) ** 2
            if is_paired:
                for n in range(start, stop):
                    real = first[0, i, n] * second[0, j, n] - first[1, i, n] * second[1, j, n]
                    pair = two * real
                    costs[n] += weight * max(over + pair * (by_real + pair), zero)
            else:
                for n in range(start, stop):
                    real = first[0, i, n] * second[0, j, n] - first[1, i, n] * second[1, j, n]
                    imag = first[0, i, n] * second[1, j, n] + first[1, i, n] * second[0, j, n]
                    costs[n] += weight * max(over + one + by_real * real + by_imag * imag, zero)
        for unit in range(units):
            resting[unit] = max(resting[unit] - 1, 0)
        chosen = 0
        least = np.float32(1e38)
        for slot in range(np.int64(start), np.int64(stop)):
            cost = costs[slot] + np.float32(1e30) * resting[order[slot]]  # when all are resting
            if cost < least:
                chosen = slot
                least = cost
        resting[order[chosen]] = 2 * rests[move]
        _add(factor, chosen, -1 if is_dropping else 1, tables, is_paired)
        order[chosen], order[on - 1] = order[on - 1], order[chosen]
        _exchange(first, chosen, on - 1)
        _exchange(second, chosen, on - 1)
    return lowest_peak, len(rests) // 2, products


class Tabu:
    """A search in progress. It moves units: free elements, or pairs of opposite ones."""

    def __init__(self, problem: EqualProblem, start: Array, rng: np.random.Generator) -> None:
        self._problem = problem
        self._rng = rng
        is_free = ~(problem.forced_in | problem.forced_out)
        if problem.opposite is not None:
            is_free &= problem.opposite > np.arange(len(is_free))
        on = np.flatnonzero(is_free & start)
        self._units = np.concatenate([on, np.flatnonzero(is_free & ~start)])
        samples = _line_samples(problem) if problem.on_line else _plane_samples(problem)
        first, second = (_table(part, problem.plane_wl[self._units]) for part in samples[:2])
        row, column = (index.astype(np.uint32) for index in samples[2:])
        self._tables = first, second, row, column
        self._gains = problem.lobe_weights(samples.directions()).astype(np.float32)
        first_on, second_on = (phasors(part @ problem.plane_wl[start].T) for part in samples[:2])
        factor = (first_on @ second_on.T)[row, column]
        self._factor = np.array([factor.real, factor.imag], np.float32)
        self._sample_weights = np.ones(len(row), np.float32)
        self._resting = np.zeros(len(self._units), np.int32)
        self._order = np.arange(len(self._units))
        self._best = np.arange(len(on))
        self.lowest_peak = 1e30  # on the samples
        self.swaps = 0

    @property
    def choices(self) -> int:
        """How many different swaps there are."""
        return len(self._best) * (len(self._units) - len(self._best))

    def advance(self, most_us: float) -> float:
        """Swap for about that much work, and return the work done."""
        rests = self._rng.integers(1, LONGEST_REST + 1, 2 * SWAPS_A_CALL)
        self.lowest_peak, swaps, products = _swaps(
            self._order,
            self._best,
            self.lowest_peak,
            self._factor,
            self._sample_weights,
            self._resting,
            rests,
            self._tables,
            self._gains,
            self._problem.opposite is not None,
            most_us * PRODUCTS_A_US,
        )
        self.swaps += swaps
        return 30 + products / PRODUCTS_A_US

    def best(self) -> Array:
        """One flag an element."""
        is_on = self._problem.forced_in.copy()
        is_on[self._units[self._best]] = True
        if self._problem.opposite is not None:
            is_on |= is_on[self._problem.opposite]
        return is_on
