"""Table I of Yang, Lin, Shi and Li, "An ADMM-Based Approach to Robust Array Pattern Synthesis"
(2019).

It solves a `Grid` by splitting off copies of the look response, the side-lobe responses and the
excitations. With a flat mask both blocks of the second step are the paper's closed forms. An
uneven mask, which is our extension, couples them through the multiplier of the error
radius r = Σ δ·|x|, and a scalar search then finds that. docs/robust.md lists our departures.
"""

from collections.abc import Generator, Iterator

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
ITERATION_WORK = 60  # for each entry of the grid
BLOCK_ENTRIES = 1_000_000


@kernel_part(fastmath=True)
def _main_block(
    gain: float, sizes: Array, radius: Array, radius_dual: float
) -> tuple[float, float]:
    """Steps (29) to (33), without their sort: the main lobe's multiplier ξ/2, and r."""
    main_dual = 0.0  # (29), which Table I omits
    while True:
        error_radius = slope = 0.0
        for n in range(len(sizes)):
            left = sizes[n] - (radius_dual + main_dual) * radius[n]
            if left > 0:
                error_radius += radius[n] * left
                slope += radius[n] * radius[n]
        step = (1 + error_radius - gain - main_dual) / (1 + slope)
        if step <= 1e-14 * (1 + main_dual):
            return main_dual, error_radius
        main_dual += step


@kernel_part(fastmath=True)
def _side_block(
    sizes: Array, mask: Array, error_radius: float, budget: float
) -> tuple[float, float]:
    """Steps (24) and (25): the level t at which clipping costs `budget`, and r's multiplier."""
    lowest = 1.0
    for m in range(len(mask)):
        lowest = min(lowest, mask[m])
    level = error_radius / lowest  # the least t, a case that (24) leaves out
    while True:
        cost = slope = radius_dual = 0.0
        for m in range(len(sizes)):
            over = sizes[m] + error_radius - mask[m] * level
            if over > 0:
                cost += mask[m] * over
                slope += mask[m] * mask[m]
                radius_dual += over
        if cost - budget <= 1e-13 * (budget + slope * level):
            return level, radius_dual + max(budget - cost, 0.0) / lowest
        level += (cost - budget) / slope


@kernel_part(fastmath=True)
def project(copies: Array, mask: Array, radius: Array, penalty: float, sizes: Array) -> None:
    """The second step, in place on (look, side lobes, excitations). The mask's top is 1."""
    count = len(mask)
    for i in range(len(copies)):
        sizes[i] = np.sqrt(squared(copies[i]))
    sides = sizes[1 : count + 1]
    own = sizes[count + 1 :]
    radius_dual = low = 1 / penalty
    high = low_miss = high_miss = 0.0
    for attempt in range(40):  # regula falsi; a flat mask, the paper's, ends at once
        main_dual, error_radius = _main_block(copies[0].real, own, radius, radius_dual)
        level, asked = _side_block(sides, mask, error_radius, 1 / penalty)
        miss = asked - radius_dual
        if abs(miss) <= 1e-10 * radius_dual:
            break
        if attempt == 0:  # a higher multiplier lowers the one asked, so the answer lies between
            low_miss = miss
            radius_dual = asked
            continue
        if miss > 0:
            low = radius_dual
            low_miss = miss
            high_miss /= 2
        else:
            high = radius_dual
            high_miss = miss
            low_miss /= 2 if attempt > 1 else 1
        radius_dual = low + (high - low) * low_miss / (low_miss - high_miss)
    copies[0] = copies[0].real + main_dual
    for m in range(count):
        allowed = max(mask[m] * level - error_radius, 0.0)
        if sides[m] > allowed:
            copies[1 + m] *= allowed / sides[m]
    for n in range(len(radius)):
        copies[1 + count + n] = shrink(copies[1 + count + n], (radius_dual + main_dual) * radius[n])


@kernel(fastmath=True)
def _iterate(
    stacked: Array,
    pseudoinverse: Array,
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
    excitations = np.empty(len(pseudoinverse), np.complex128)
    for step in range(start, stop):
        for i in range(len(copies)):
            scratch[i] = copies[i] + dual[i]
        np.dot(pseudoinverse, scratch, excitations)  # the first step: least squares to the copies
        np.dot(stacked, excitations, responses)
        for i in range(len(copies)):
            scratch[i] = responses[i] - dual[i]
        project(scratch, mask, radius, penalty, sizes)  # the second step
        apart = moved = 0.0
        for i in range(len(copies)):
            apart += squared(scratch[i] - responses[i])
            moved += squared(scratch[i] - copies[i])
            dual[i] += scratch[i] - responses[i]  # the multipliers' ascent
            copies[i] = scratch[i]
        traces[0, step] = np.sqrt(apart)
        traces[1, step] = penalty * np.sqrt(moved)
    return excitations


def _pseudoinverse(stacked: Array) -> Generator[None, None, Array]:
    """In blocks of rows, since a large one takes seconds."""
    blocks = np.array_split(stacked, 1 + stacked.size // BLOCK_ENTRIES)
    gram = np.zeros((stacked.shape[1],) * 2, complex)
    for block in blocks:
        gram += block.conj().T @ block
        yield None
    columns = []
    for block in blocks:
        columns.append(np.linalg.solve(gram, block.conj().T))
        yield None
    return np.ascontiguousarray(np.hstack(columns))


def admm_iterates(
    grid: Grid, penalty: float, iterations: int
) -> Iterator[tuple[Array, Array] | None]:
    """Every few milliseconds: the excitations, and the two residuals at each iteration so far."""
    stacked = np.vstack([grid.look, grid.rows, np.eye(len(grid.look))])
    pseudoinverse = yield from _pseudoinverse(stacked)
    state = np.zeros((3, len(stacked)), complex)
    traces = np.zeros((2, iterations))
    mask = grid.mask / grid.mask.max()
    for start, stop in stretches(iterations, min(2_000_000 // stacked.size, 200)):
        excitations = _iterate(
            stacked, pseudoinverse, mask, grid.radius, penalty, state, traces, start, stop
        )
        yield excitations, traces[:, :stop]


def admm(problem: Problem, options: Options) -> Steps:
    budget = options.budget
    iterates: dict[int, Array] = {}
    grid = problem.grid(AREA_PER_BEAMWIDTH if problem.covers_area else PER_BEAMWIDTH)
    first_drawn = 20 if problem.covers_area else 200  # an earlier iterate is not worth drawing
    for found in admm_iterates(grid, options.penalty, options.iterations):
        if found is None:
            yield None
            continue
        excitations, traces = found
        done = traces.shape[1]
        budget.spent = done * ITERATION_WORK * grid.rows.size
        if traces[:, -1].max() < TOLERANCE:
            status = Status.CONVERGED
        elif done == options.iterations:
            status = Status.ITERATION_LIMIT
        else:
            status = Status.WORK_LIMIT if budget.is_spent else Status.RUNNING
        if not excitations.any():  # the first iterate, from a start at zero
            excitations = problem.look.conj()
        if done >= 1.3 * max(iterates, default=0) or done == options.iterations:
            iterates[done] = problem.weights_of(excitations)
        if status.is_final or done >= first_drawn or budget.is_frame_due():
            history = {"primal_residual": traces[0], "dual_residual": traces[1]}
            yield problem.design(excitations, status, history, (), {**iterates})
        else:
            yield None
        if status.is_final:
            return
