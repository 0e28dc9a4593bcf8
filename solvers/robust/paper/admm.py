"""Table I of Yang, Lin, Shi and Li, "An ADMM-Based Approach to Robust Array Pattern Synthesis"
(2019).

It solves a `Grid` by splitting off copies of the look response, the side-lobe responses and the
excitations. With a flat mask both blocks of the second step are the paper's closed forms. An
uneven mask couples them through the price of the reach r, which a scalar search then finds.
"""

from collections.abc import Iterator

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part
from solvers.core.design import Status, Steps, stretches
from solvers.core.proximal import shrink, squared
from solvers.robust.problem.grid import Grid
from solvers.robust.problem.options import Options
from solvers.robust.problem.problem import Problem

PER_BEAMWIDTH = 12
AREA_PER_BEAMWIDTH = 6
TOLERANCE = 1e-7


@kernel_part(fastmath=True)
def _main_block(gain: float, sizes: Array, radius: Array, price: float) -> tuple[float, float]:
    """Steps (29) to (33), without their sort: the main lobe's multiplier, and the reach."""
    multiplier = 0.0
    while True:
        reach = slope = 0.0
        for n in range(len(sizes)):
            left = sizes[n] - (price + multiplier) * radius[n]
            if left > 0:
                reach += radius[n] * left
                slope += radius[n] * radius[n]
        step = (1 + reach - gain - multiplier) / (1 + slope)
        if step <= 1e-14 * (1 + multiplier):
            return multiplier, reach
        multiplier += step


@kernel_part(fastmath=True)
def _side_block(sizes: Array, mask: Array, reach: float, budget: float) -> tuple[float, float]:
    """Steps (24) and (25): the level at which clipping costs `budget`, and the reach's price."""
    lowest = 1.0
    for m in range(len(mask)):
        lowest = min(lowest, mask[m])
    level = reach / lowest
    while True:
        cost = slope = price = 0.0
        for m in range(len(sizes)):
            over = sizes[m] + reach - mask[m] * level
            if over > 0:
                cost += mask[m] * over
                slope += mask[m] * mask[m]
                price += over
        if cost - budget <= 1e-13 * (budget + slope * level):
            return level, price + max(budget - cost, 0.0) / lowest
        level += (cost - budget) / slope


@kernel_part(fastmath=True)
def project(copies: Array, mask: Array, radius: Array, penalty: float, sizes: Array) -> None:
    """The second step, in place on (look, side lobes, excitations). The mask's top is 1."""
    count = len(mask)
    for i in range(len(copies)):
        sizes[i] = np.sqrt(squared(copies[i]))
    sides = sizes[1 : count + 1]
    own = sizes[count + 1 :]
    price = low = 1 / penalty
    high = low_miss = high_miss = 0.0
    for attempt in range(40):  # regula falsi; a flat mask ends at the first price
        multiplier, reach = _main_block(copies[0].real, own, radius, price)
        level, asked = _side_block(sides, mask, reach, 1 / penalty)
        miss = asked - price
        if abs(miss) <= 1e-10 * price:
            break
        if attempt == 0:  # a higher price lowers the one asked, so the answer lies between
            low_miss = miss
            price = asked
            continue
        if miss > 0:
            low = price
            low_miss = miss
            high_miss /= 2
        else:
            high = price
            high_miss = miss
            low_miss /= 2 if attempt > 1 else 1
        price = low + (high - low) * low_miss / (low_miss - high_miss)
    copies[0] = copies[0].real + multiplier
    for m in range(count):
        allowed = max(mask[m] * level - reach, 0.0)
        if sides[m] > allowed:
            copies[1 + m] *= allowed / sides[m]
    for n in range(len(radius)):
        copies[1 + count + n] = shrink(copies[1 + count + n], (price + multiplier) * radius[n])


@kernel(fastmath=True)
def _iterate(
    stacked: Array,
    fit: Array,
    mask: Array,
    radius: Array,
    penalty: float,
    state: Array,
    traces: Array,
    start: int,
    stop: int,
) -> Array:
    """Advance `state` (copies, scaled multipliers, scratch), tracing both residuals."""
    copies = state[0]
    dual = state[1]
    scratch = state[2]
    sizes = np.empty(len(copies))
    responses = np.empty(len(copies), np.complex128)
    excitations = np.empty(len(fit), np.complex128)
    for step in range(start, stop):
        for i in range(len(copies)):
            scratch[i] = copies[i] + dual[i]
        np.dot(fit, scratch, excitations)
        np.dot(stacked, excitations, responses)
        for i in range(len(copies)):
            scratch[i] = responses[i] - dual[i]
        project(scratch, mask, radius, penalty, sizes)
        apart = moved = 0.0
        for i in range(len(copies)):
            apart += squared(scratch[i] - responses[i])
            moved += squared(scratch[i] - copies[i])
            dual[i] += scratch[i] - responses[i]
            copies[i] = scratch[i]
        traces[0, step] = np.sqrt(apart)
        traces[1, step] = penalty * np.sqrt(moved)
    return excitations


def admm_iterates(grid: Grid, penalty: float, iterations: int) -> Iterator[tuple[Array, Array]]:
    """Every few milliseconds: the excitations, and the two residuals at each iteration so far."""
    stacked = np.vstack([grid.look, grid.rows, np.eye(len(grid.look))])
    fit = np.ascontiguousarray(np.linalg.solve(stacked.conj().T @ stacked, stacked.conj().T))
    state = np.zeros((3, len(stacked)), complex)
    traces = np.zeros((2, iterations))
    mask = grid.mask / grid.mask.max()
    for start, stop in stretches(iterations, min(2_000_000 // stacked.size, 200)):
        excitations = _iterate(stacked, fit, mask, grid.radius, penalty, state, traces, start, stop)
        yield excitations, traces[:, :stop]


def admm(problem: Problem, options: Options) -> Steps:
    iterations = options.iterations
    iterates: dict[int, Array] = {}
    grid = problem.grid(AREA_PER_BEAMWIDTH if problem.covers_area else PER_BEAMWIDTH)
    first_drawn = min(iterations, 20 if problem.covers_area else 200)
    for excitations, traces in admm_iterates(grid, options.penalty, iterations):
        done = traces.shape[1]
        converged = traces[:, -1].max() < TOLERANCE
        if not excitations.any():  # the first iterate, from a start at zero
            excitations = problem.look.conj()
        if done >= 1.3 * max(iterates, default=0) or done == iterations:
            iterates[done] = problem.weights_of(excitations)
        status = Status.ITERATION_LIMIT if done == iterations else Status.RUNNING
        history = {"primal_residual": traces[0], "dual_residual": traces[1]}
        if done < first_drawn and not converged:  # too early to be worth drawing
            yield None
            continue
        yield problem.design(
            excitations, Status.CONVERGED if converged else status, history, (), {**iterates}
        )
        if converged:
            return
