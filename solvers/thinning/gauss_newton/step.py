"""Damped Gauss-Newton on the squared distance by which a pattern lies outside its mask."""

import numpy as np
from scipy.linalg import blas, lapack

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.thinning.gauss_newton.dynamic_range import add_window, window_misses
from solvers.thinning.gauss_newton.misses import fill_misses, gain_slopes, judge, pattern_of
from solvers.thinning.problem.progress import Progress, Work
from solvers.thinning.problem.sampled_mask import MARGIN, NORM_MARGIN, Model, OrbitFit

RIDGE = 1e-6
MOST_US = 5e6  # of one descent; only the largest arrays come near it
CAP_US = 15.0  # what a cap on dynamic range adds to a step
NORM_PENALTY = 100.0  # of ‖x‖ above what the floor on white-noise gain allows
HOPED_STEPS = 25  # a trial is given up if so many more steps like its last...
HOPED_LOSS = 4e-3  # ...would leave this loss


def step_us(model: Model, size: int, slopes: Array) -> float:
    """The work of a pattern, its slopes and their normal equations, in `size` unknowns."""
    products = size * (slopes.size / 2 + size**2 / 4) + 20 * slopes.size
    return 45 + (products + (3 * size + 50) * model.table[0].size) / 14_000


def _margin_pulls(model: Model, misses: Array, missed: Array) -> Array:
    """d miss / d‖x‖ in the missed directions: zero where the bound without a margin is missed."""
    shares = model.limits[MARGIN, missed]
    return model.problem.margin * shares * (shares * misses[missed] > 0)


def linearised(model: Model, unknowns: Array, wanted: Array) -> tuple[Array, Array]:
    """The misses that are not zero, and their slopes in the `wanted` unknowns, kept or dropped."""
    live = unknowns.nonzero()[0]
    pattern = pattern_of(model.table, live, unknowns[live])
    gains, misses = np.empty((2, pattern.shape[1]))
    outward = model.counts * unknowns
    norm = float(outward @ unknowns) ** 0.5
    fill_misses(pattern, model.limits, model.problem.margin * norm, -1, gains, misses)
    missed, slopes = gain_slopes(model.table, wanted, pattern, gains, misses, False)
    if model.problem.margin:
        slopes += np.outer(outward[wanted] / norm, _margin_pulls(model, misses, missed))
    return misses[missed], slopes


@kernel(fastmath=True)
def _damped_system(
    slopes: Array,
    residuals: Array,
    values: Array,
    ridge: Array,
    counts: Array,
    gram: Array,
    live: Array,
    damping: float,
    stiffness: float,
    over: float,
    largest: float,
) -> tuple[Array, Array]:
    """The gradient, and the lower half of the matrix but for slopes × slopesᵀ.

    `stiffness` is added to the diagonal, for each element. ‖x‖ is 1 + `over` times `largest`.
    """
    size = len(live)
    gradient = np.empty(size)
    matrix = np.zeros((size, size))
    for i in range(size):
        total = ridge[i] * values[i]
        for a in range(len(residuals)):
            total += slopes[i, a] * residuals[a]
        gradient[i] = total
        for j in range(i + 1):
            matrix[i, j] = damping * gram[live[i], live[j]]
        matrix[i, i] += ridge[i] + stiffness * counts[i]
    if over > 0:
        per_square = 1 / ((1 + over) * largest**2)
        for i in range(size):
            outward = per_square * counts[i] * values[i]
            gradient[i] += NORM_PENALTY * over * outward
            for j in range(i + 1):
                matrix[i, j] += NORM_PENALTY * outward * per_square * counts[j] * values[j]
            matrix[i, i] += NORM_PENALTY * over * per_square * counts[i]
    return gradient, matrix


def descend(
    model: Model,
    start: OrbitFit,
    steps: int = 40,
    penalty_weights: Array | None = None,
    *,
    is_trial: bool = False,
) -> Work[OrbitFit]:
    """Minimise Σ miss² + Σ penalty·c² over the kept orbits.

    Without a penalty this is a polish: it holds the main lobe's top at 0 dB, and stops as soon as
    the mask is accepted. Only a polish holds a cap on dynamic range. A trial is a polish that is
    of no use unless it passes, and so it gives up early.
    """
    is_polish = penalty_weights is None
    cap = model.problem.max_dynamic_range if is_polish else np.inf
    is_capped = cap < np.inf
    if is_capped and not model.orbit_power(start.unknowns)[start.kept].all():
        # A newcomer has no sign or phase yet; one free step gives it one.
        start = yield from descend(model, start, 1, np.zeros(len(model.sizes)))
    table, limits, cell, margin = model.table, model.limits, model.cell, model.problem.margin
    live = start.kept[model.owner].nonzero()[0]
    size = len(live)
    counts = model.counts[live]
    ridge = RIDGE * counts
    if penalty_weights is not None:
        ridge += penalty_weights[model.owner[live]]
    unit_penalty = model.gram.diagonal()[live].sum() / counts.sum()  # for a unit of one weight
    largest_norm = model.problem.largest_norm
    aimed_norm = NORM_MARGIN * largest_norm
    if is_capped:
        orbit = np.cumsum(start.kept)[model.owner[live]] - 1  # among those kept
        orbit_counts = model.sizes[start.kept].astype(float)
    pinned = -1
    damping = 1e-2
    stalls = 0
    spent_us = 0.0
    rate = 0.0  # the share of the loss that the last step left
    gains, misses = np.empty((2, table.shape[2]))

    def loss_of(pattern: Array, values: Array) -> tuple[float, float]:
        """The loss and ‖x‖. It also fills in `gains` and `misses`."""
        squares = values * values
        norm = float(counts.dot(squares)) ** 0.5
        loss = cell * fill_misses(pattern, limits, margin * norm, pinned, gains, misses)
        loss += float(ridge.dot(squares)) + NORM_PENALTY * max(norm / aimed_norm - 1, 0) ** 2
        if is_capped:
            outside = window_misses(sizes_of(values), cap, orbit_counts)
            loss += unit_penalty * orbit_counts.dot(outside * outside)
        return loss, norm

    def sizes_of(values: Array) -> Array:
        return np.sqrt(np.bincount(orbit, values * values))

    values = start.unknowns[live]
    pattern = pattern_of(table, live, values)
    loss, norm = loss_of(pattern, values)
    for step in range(steps + 1):
        accepted, peak, top = judge(gains, limits, margin * norm)
        passes = accepted and norm <= largest_norm * peak
        if passes and is_capped:
            passes = sizes_of(values).max() <= cap * sizes_of(values).min()
        is_hopeless = is_trial and step > 1 and loss * rate**HOPED_STEPS > HOPED_LOSS
        is_spent = step == steps or spent_us > MOST_US
        if is_spent or stalls == 3 or is_hopeless or (passes and is_polish):
            break
        if is_polish and top != pinned:
            pinned = top
            loss, norm = loss_of(pattern, values)
        missed, slopes = gain_slopes(table, live, pattern, gains, misses, True)
        residuals = cell * misses.take(missed.view(int))
        stiffness = 1e-3 * damping * unit_penalty  # damps what the mask cannot see
        if margin:
            pulls = _margin_pulls(model, misses, missed)
            slopes[:, : len(missed)] += np.outer(counts * values / norm, pulls)
            stiffness += pulls @ residuals / norm
        gradient, matrix = _damped_system(
            *(slopes, residuals, values, ridge, counts, model.gram, live),
            *(damping, stiffness, norm / aimed_norm - 1, aimed_norm),
        )
        if is_capped:
            add_window(
                matrix, gradient, values, orbit, sizes_of(values), orbit_counts, unit_penalty, cap
            )
        upper = matrix.T  # in Fortran's order, so that neither call copies it
        if len(missed):
            upper = blas.dsyrk(cell, slopes.T, 1.0, upper, trans=1, overwrite_c=1)
        _, move, failed = lapack.dposv(upper, -gradient, overwrite_a=1)
        if failed:
            break
        change = pattern_of(table, live, move)
        before = loss
        length = 1.0
        while True:
            moved = pattern + change, values + move
            loss, norm = loss_of(*moved)
            if not (loss > before and length > 1e-3):
                break
            length /= 3
            change /= 3
            move /= 3
        pattern, values = moved
        damping = max(damping / 4, 1e-7) if length == 1 else 3 * damping
        rate = loss / before if loss < before else 1.0
        stalls = stalls + 1 if rate > (0.98 if is_polish else 0.999) else 0
        cost_us = step_us(model, size, slopes) + CAP_US * is_capped
        spent_us += cost_us
        yield Progress(cost_us)
    unknowns = np.zeros(len(start.unknowns))
    unknowns[live] = values
    return OrbitFit(unknowns, start.kept, loss, passes)
