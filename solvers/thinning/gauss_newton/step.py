"""Damped Gauss-Newton on the squared distance by which a pattern lies outside its mask."""

import numpy as np
from scipy.linalg import lapack

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.thinning.gauss_newton.dynamic_range import window_misses, window_rows
from solvers.thinning.gauss_newton.progress import Progress, Work, cost_us
from solvers.thinning.problem.sampled_mask import (
    ACCEPT_HIGH,
    ACCEPT_LOW,
    AIM_HIGH,
    AIM_LOW,
    MAIN_SCALE,
    MARGIN,
    NORM_MARGIN,
    Model,
    OrbitFit,
)

RIDGE = 1e-6
CAP_US = 90.0  # what a cap on dynamic range adds to a step
NORM_PENALTY = 100.0  # of ‖x‖ above what the floor on white-noise gain allows


@kernel(fastmath=True)
def fill_misses(pattern: Array, limits: Array, pinned: int, gains: Array, misses: Array) -> float:
    """Fill in |F| and its signed distance from the aimed band; return the sum of squares."""
    parts, count = pattern.shape
    last = parts - 1
    share = parts - 1.0  # of the imaginary part; a factor, since a branch would not vectorise
    total = 0.0
    for m in range(count):
        gains[m] = np.sqrt(
            pattern[0, m] * pattern[0, m] + share * pattern[last, m] * pattern[last, m]
        )
        misses[m] = gains[m] - min(max(gains[m], limits[AIM_LOW, m]), limits[AIM_HIGH, m])
        total += misses[m] * misses[m]
    if pinned >= 0:
        total -= misses[pinned] * misses[pinned]
        misses[pinned] = gains[pinned] - limits[AIM_HIGH, pinned]
        total += misses[pinned] * misses[pinned]
    return total


@kernel(fastmath=True)
def judge(gains: Array, limits: Array) -> tuple[bool, float, int]:
    """Whether the pattern is accepted, its main-lobe peak, and the direction to hold at 0 dB."""
    peak = 1e-300
    highest = -1.0
    pinned = 0
    for m in range(len(gains)):
        gain = gains[m] * limits[MAIN_SCALE, m]
        peak = max(peak, gain)
        if gain > highest and limits[ACCEPT_HIGH, m] * limits[MAIN_SCALE, m] > 1 - 1e-9:
            highest = gain
            pinned = m
    for m in range(len(gains)):
        # Several single directions can only be brought near their exact levels here.
        slack = 0.05 if limits[ACCEPT_LOW, m] >= limits[ACCEPT_HIGH, m] - 1e-9 else 1e-9
        if not limits[ACCEPT_LOW, m] - slack <= gains[m] / peak <= limits[ACCEPT_HIGH, m] + slack:
            return False, peak, pinned
    return True, peak, pinned


@kernel(fastmath=True)
def gain_slopes(table: Array, pattern: Array, gains: Array, misses: Array, rows: Array) -> Array:
    """d|F|/dc in the missed directions. A complex pattern adds |F|'s curvature across its phase."""
    unknowns, parts, _ = table.shape
    count = len(rows)
    turn = np.zeros((4, count))
    slopes = np.empty((unknowns, parts * count))
    for a in range(count):
        gain = max(gains[rows[a]], 1e-12)
        turn[0, a] = pattern[0, rows[a]] / gain
        if parts == 2:
            turn[1, a] = pattern[1, rows[a]] / gain
            bend = np.sqrt(max(misses[rows[a]], 0.0) / gain)
            turn[2, a] = -turn[1, a] * bend
            turn[3, a] = turn[0, a] * bend
    for k in range(unknowns):
        if parts == 1:
            for a in range(count):
                slopes[k, a] = table[k, 0, rows[a]] * turn[0, a]
        else:
            for a in range(count):
                real, imag = table[k, 0, rows[a]], table[k, 1, rows[a]]
                slopes[k, a] = real * turn[0, a] + imag * turn[1, a]
                slopes[k, count + a] = real * turn[2, a] + imag * turn[3, a]
    return slopes


def _with_margin(model: Model, norm: float) -> Array:
    """The model's limits, less the room that is left for the errors of weights of this ‖x‖."""
    if not model.problem.margin:
        return model.limits
    limits = model.limits.copy()
    taken = model.problem.margin * norm * limits[MARGIN]
    limits[[AIM_HIGH, ACCEPT_HIGH]] -= np.maximum(taken, 0)
    limits[[AIM_LOW, ACCEPT_LOW]] -= np.minimum(taken, 0)
    return limits


def _margin_pulls(model: Model, misses: Array, rows: Array) -> Array:
    """d miss / d‖x‖ in the missed directions: zero where the bound without a margin is missed."""
    shares = model.limits[MARGIN, rows]
    return model.problem.margin * shares * (shares * misses[rows] > 0)


def linearised(model: Model, unknowns: Array) -> tuple[Array, Array]:
    """The loss's gradient and Gauss-Newton matrix in every unknown, dropped ones included."""
    live = np.flatnonzero(unknowns)
    pattern = np.tensordot(unknowns[live], model.table[live], 1)
    gains, misses = np.empty((2, pattern.shape[1]))
    counts = model.sizes[model.owner]
    norm = float(counts @ unknowns**2) ** 0.5
    fill_misses(pattern, _with_margin(model, norm), -1, gains, misses)
    rows = np.flatnonzero(misses)
    slopes = gain_slopes(model.table, pattern, gains, misses, rows)[:, : len(rows)]
    if model.problem.margin:
        slopes = slopes + np.outer(counts * unknowns / norm, _margin_pulls(model, misses, rows))
    return model.cell * (slopes @ misses[rows]), model.cell * (slopes @ slopes.T)


def descend(
    model: Model, start: OrbitFit, steps: int = 40, penalty_weights: Array | None = None
) -> Work[OrbitFit]:
    """Minimise Σ miss² + Σ penalty·c² over the kept orbits.

    Without a penalty this is a polish: it holds the main lobe's top at 0 dB, and stops as soon as
    the mask is accepted. Only a polish holds a cap on dynamic range.
    """
    cap = model.problem.max_dynamic_range if penalty_weights is None else np.inf
    if cap < np.inf and not model.orbit_power(start.unknowns)[start.kept].all():
        # A newcomer has no sign or phase yet; one free step gives it one.
        start = yield from descend(model, start, 1, np.zeros(len(model.sizes)))
    live = np.flatnonzero(start.kept[model.owner])
    size = len(live)
    table = model.table[live]
    flat = table.reshape(size, -1)
    gram = model.gram[live][:, live]
    counts = model.sizes[model.owner[live]].astype(float)
    limits = model.limits
    cell = model.cell
    ridge = RIDGE * counts + (0 if penalty_weights is None else penalty_weights[model.owner[live]])
    floor = 1e-3 * gram.trace() / counts.sum() * counts  # damps what the mask cannot see
    largest = model.problem.largest_norm
    orbit = np.cumsum(start.kept)[model.owner[live]] - 1  # among those kept
    orbit_counts = model.sizes[start.kept].astype(float)
    window_weights = gram.trace() / counts.sum() * orbit_counts
    pinned = -1
    damping = 1e-2
    stalls = 0
    gains, misses = np.empty((2, table.shape[2]))

    def loss_of(pattern: Array, values: Array) -> tuple[float, float]:
        """The loss and ‖x‖. It also fills in `limits`, `gains` and `misses`."""
        nonlocal limits
        squares = values * values
        norm = float(counts @ squares) ** 0.5
        over = max(norm / (NORM_MARGIN * largest) - 1, 0)
        limits = _with_margin(model, norm)
        missed = fill_misses(pattern, limits, pinned, gains, misses)
        loss = cell * missed + ridge @ squares + NORM_PENALTY * over**2
        if cap < np.inf:
            loss += window_weights @ window_misses(sizes_of(values), cap, orbit_counts) ** 2
        return loss, norm

    def sizes_of(values: Array) -> Array:
        return np.sqrt(np.bincount(orbit, values * values))

    values = start.unknowns[live]
    pattern = (values @ flat).reshape(table.shape[1:])
    loss, norm = loss_of(pattern, values)
    for step in range(steps + 1):
        accepted, peak, top = judge(gains, limits)
        passes = accepted and norm <= largest * peak
        if passes and cap < np.inf:
            passes = sizes_of(values).max() <= cap * sizes_of(values).min()
        if step == steps or stalls == 3 or (passes and penalty_weights is None):
            break
        if penalty_weights is None and top != pinned:
            pinned = top
            loss, norm = loss_of(pattern, values)
        rows = misses.nonzero()[0]
        slopes = gain_slopes(table, pattern, gains, misses, rows)
        diagonal = ridge + damping * floor
        if model.problem.margin:
            pulls = _margin_pulls(model, misses, rows)
            slopes[:, : len(rows)] += np.outer(counts * values / norm, pulls)
            diagonal = diagonal + cell * (pulls @ misses[rows]) * counts / norm
        gradient = cell * (slopes[:, : len(rows)] @ misses[rows]) + ridge * values
        matrix = cell * (slopes @ slopes.T) + damping * gram
        if (over := norm / (NORM_MARGIN * largest) - 1) > 0:
            per_square = counts / (norm * NORM_MARGIN * largest)
            gradient += NORM_PENALTY * over * per_square * values
            matrix += NORM_PENALTY * np.outer(per_square * values, per_square * values)
            diagonal = diagonal + NORM_PENALTY * over * per_square
        if cap < np.inf:
            outside = window_misses(sizes_of(values), cap, orbit_counts)
            window, residuals = window_rows(values, orbit, outside, window_weights, cap)
            gradient += residuals @ window
            matrix += window.T @ window
            yield Progress(CAP_US)
        matrix.flat[:: size + 1] += diagonal
        _, move, failed = lapack.dposv(matrix.T, -gradient, lower=1, overwrite_a=1)
        if failed:
            break
        change = (move @ flat).reshape(pattern.shape)
        before = loss
        length = 1.0
        while True:
            loss, norm = loss_of(pattern + length * change, values + length * move)
            if not (loss > before and length > 1e-3):
                break
            length /= 3
        values = values + length * move
        pattern = pattern + length * change
        damping = max(damping / 4, 1e-7) if length == 1 else 3 * damping
        stalls = stalls + 1 if loss > before * (0.98 if penalty_weights is None else 0.999) else 0
        solving = size * (slopes.size / 2 + size**2 / 3)
        yield Progress(cost_us(solving + 6 * table.size + 20 * slopes.size + 60 * pattern.size))
    unknowns = np.zeros(len(start.unknowns))
    unknowns[live] = values
    return OrbitFit(unknowns, start.kept, loss, passes)
