"""Branch and bound on aᴴR⁻¹a over the subsets of L sensors.

Write R = D + JJᴴ with D diagonal, and give each sensor a share z between 0 and 1. The value

    f(z) = min over c of Σ zᵢ|aᵢ − Jᵢc|²/dᵢ + ‖c‖²

is aᴴR⁻¹a where z flags a subset, and is concave. So its tangent plane at any z bounds every subset,
and is highest at the L largest slopes. A node keeps K = J(I + JᴴZJ)⁻¹Jᴴ and the residuals, whose
squares are the slopes, in units where D = I. Changing one share is a rank-one update.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part
from solvers.core.proximal import squared

MOST_ENTRIES = 2_200_000  # of a stack's matrices: every depth, up to 128 sensors
SWEEPS = 40
TOO_DEEP = -2  # in place of the top of the stack; −1 is an empty one


class Stack(NamedTuple):
    """One node a row. A node's free sensors come first along each axis."""

    couplings: Array  # K
    residuals: Array
    shares: Array
    sensors: Array
    chosen: Array  # flags by sensor, for those that are fixed
    values: Array  # f(z)
    free: Array  # how many sensors are
    needed: Array  # and how many of them are still to be chosen


class Root(NamedTuple):
    """The node at which every sensor has the same share."""

    couplings: Array
    residuals: Array
    value: float


def root_for(covariance: Array, look: Array, count: int, diagonal: Array) -> Root:
    """With D the largest multiple of `diagonal` that R holds."""
    eigenvalues, eigenvectors = np.linalg.eigh(covariance / np.sqrt(np.outer(diagonal, diagonal)))
    floor = eigenvalues[0] - 1e-14 * eigenvalues[-1]
    excess = eigenvalues / floor - 1
    share = count / len(look)
    whitened = look / np.sqrt(diagonal * floor)
    couplings = (eigenvectors * (excess / (1 + share * excess))) @ eigenvectors.conj().T
    residuals = eigenvectors @ (whitened @ eigenvectors.conj() / (1 + share * excess))
    return Root(couplings, residuals, share * np.vdot(whitened, residuals).real)


def new_stack(root: Root, count: int, base: float) -> Stack:
    """`base` is added to every value."""
    size = len(root.residuals)
    depth = min(size + 2, MOST_ENTRIES // size**2)
    stack = Stack(
        couplings=np.empty((depth, size, size), complex),
        residuals=np.empty((depth, size), complex),
        shares=np.full((depth, size), count / size),
        sensors=np.tile(np.arange(size), (depth, 1)),
        chosen=np.zeros((depth, size), bool),
        values=np.full(depth, base + root.value),
        free=np.full(depth, size),
        needed=np.full(depth, count),
    )
    stack.couplings[0] = root.couplings
    stack.residuals[0] = root.residuals
    return stack


@kernel_part(fastmath=True, error_model="numpy")
def _shift(stack: Stack, node: int, place: int, step: float, row: Array) -> None:
    """Change one share by `step`. `row` is scratch space."""
    couplings = stack.couplings[node]
    residuals = stack.residuals[node]
    free = stack.free[node]
    rate = step / (1 + step * couplings[place, place].real)
    own = residuals[place]
    stack.values[node] += rate * squared(own)
    stack.shares[node, place] += step
    for k in range(free):
        row[k] = couplings[place, k]
    for i in range(free):
        factor = rate * row[i].conjugate()
        residuals[i] -= factor * own
        for k in range(free):
            couplings[i, k] -= factor * row[k]


@kernel_part(fastmath=True, error_model="numpy")
def _fix(stack: Stack, node: int, place: int, is_in: bool, row: Array) -> None:
    """Settle one sensor. The last free one takes its place."""
    step = is_in - stack.shares[node, place]
    if step:
        _shift(stack, node, place, step, row)
    stack.chosen[node, stack.sensors[node, place]] = is_in
    last = stack.free[node] - 1
    couplings = stack.couplings[node]
    for k in range(last + 1):
        couplings[place, k] = couplings[last, k]
    for k in range(last + 1):
        couplings[k, place] = couplings[k, last]
    stack.residuals[node, place] = stack.residuals[node, last]
    stack.shares[node, place] = stack.shares[node, last]
    stack.sensors[node, place] = stack.sensors[node, last]
    stack.free[node] = last
    stack.needed[node] -= is_in


@kernel_part(fastmath=True, error_model="numpy")
def _tangent_bound(stack: Stack, node: int, slopes: Array, order: Array) -> float:
    """Also fills in the slopes, and sorts `order` by them, rising. It is nearly sorted already."""
    free = stack.free[node]
    for i in range(free):
        slopes[i] = squared(stack.residuals[node, i])
    for rank in range(1, free):
        moving = order[rank]
        at = rank
        while at and slopes[order[at - 1]] > slopes[moving]:
            order[at] = order[at - 1]
            at -= 1
        order[at] = moving
    bound = stack.values[node]
    for rank in range(free):
        is_top = rank >= free - stack.needed[node]
        bound += slopes[order[rank]] * (is_top - stack.shares[node, order[rank]])
    return bound


@kernel_part(fastmath=True, error_model="numpy")
def _tightened(
    stack: Stack, node: int, limit: float, slopes: Array, order: Array, row: Array
) -> tuple[float, int]:
    """Climb f until the bound is under `limit`, or clearly cannot be; the bound and the sweeps."""
    free = stack.free[node]
    shares = stack.shares[node]
    couplings = stack.couplings[node]
    residuals = stack.residuals[node]
    for i in range(free):
        order[i] = i
    sweeps = 0
    while True:
        bound = _tangent_bound(stack, node, slopes, order)
        sweeps += 1
        if bound <= limit or sweeps == SWEEPS:
            return bound, sweeps
        lacking = float(stack.needed[node])
        up = down = 0
        for rank in range(free):
            lacking -= shares[rank]
            if shares[order[rank]] < 1 - 1e-9:
                up = order[rank]
            if shares[order[free - 1 - rank]] > 1e-9:
                down = order[free - 1 - rank]
        if abs(lacking) > 1e-7:  # a branch has changed the shares' sum
            place = up if lacking > 0 else down
            _shift(stack, node, place, min(max(lacking, -shares[place]), 1 - shares[place]), row)
            continue
        value = stack.values[node]
        if slopes[up] <= slopes[down] or bound - value < 2 * (value - limit):
            return bound, sweeps
        curvature = slopes[up] * couplings[up, up].real + slopes[down] * couplings[down, down].real
        curvature -= 2 * (residuals[up].conjugate() * couplings[up, down] * residuals[down]).real
        step = (slopes[up] - slopes[down]) / max(2 * curvature, 1e-300)
        step = min(step, 1 - shares[up], shares[down])
        step = min(step, 0.5 / max(couplings[down, down].real, 1e-300))
        _shift(stack, node, up, step, row)
        _shift(stack, node, down, -step, row)


@kernel_part(fastmath=True, error_model="numpy")
def _settle(
    stack: Stack, node: int, bound: float, limit: float, slopes: Array, order: Array, row: Array
) -> float:
    """Fix the sensors whose other state sinks the bound. Returns the highest bound given up."""
    free = stack.free[node]
    first_in = free - stack.needed[node]
    weakest_in = slopes[order[first_in]]
    strongest_out = slopes[order[first_in - 1]]
    given_up = 0.0
    for place in range(free - 1, -1, -1):  # downwards, since fixing moves the last one
        is_in = slopes[place] > strongest_out
        cost = slopes[place] - strongest_out if is_in else weakest_in - slopes[place]
        if bound - cost <= limit:
            given_up = max(given_up, bound - cost)
            _fix(stack, node, place, is_in, row)
    return given_up


@kernel_part(fastmath=True, error_model="numpy")
def _branch(stack: Stack, node: int, slopes: Array, row: Array) -> None:
    """Leave out the most doubtful sensor at this node, and take it at a new one above."""
    free = stack.free[node]
    pick = 0
    highest = -1.0
    for i in range(free):
        share = stack.shares[node, i]
        own = stack.couplings[node, i, i].real
        doubt = (share + 1e-3) * slopes[i] * own / (1 + (1 - share) * own)
        if doubt > highest:
            pick = i
            highest = doubt
        for k in range(free):
            stack.couplings[node + 1, i, k] = stack.couplings[node, i, k]
        stack.residuals[node + 1, i] = stack.residuals[node, i]
        stack.shares[node + 1, i] = share
        stack.sensors[node + 1, i] = stack.sensors[node, i]
    for sensor in range(len(row)):
        stack.chosen[node + 1, sensor] = stack.chosen[node, sensor]
    stack.values[node + 1] = stack.values[node]
    stack.free[node + 1] = free
    stack.needed[node + 1] = stack.needed[node]
    for child in range(2):
        _fix(stack, node + child, pick, child == 1, row)


@kernel(fastmath=True, error_model="numpy")
def explore(
    stack: Stack, top: int, best: float, members: Array, ratio: float, budget: int
) -> tuple[int, float, int, int]:
    """Go on depth first for about `budget` work, dropping what cannot beat `ratio` × the best.

    A better subset is flagged in `members`. Returns the new top of the stack, the highest bound on
    what was dropped, the work done and the nodes visited.
    """
    size = len(members)
    slopes = np.empty(size)
    order = np.empty(size, np.int64)
    row = np.empty(size, np.complex128)
    upper_bound = 0.0
    work = nodes = 0
    while top >= 0 and work < budget:
        nodes += 1
        free = stack.free[top]
        if stack.needed[top] == 0 or stack.needed[top] == free:
            for place in range(free - 1, -1, -1):
                _fix(stack, top, place, stack.needed[top] > 0, row)
            if stack.values[top] > best:
                best = stack.values[top]
                for sensor in range(size):
                    members[sensor] = stack.chosen[top, sensor]
            upper_bound = max(upper_bound, stack.values[top])
            top -= 1
            continue
        bound, sweeps = _tightened(stack, top, best * ratio, slopes, order, row)
        work += sweeps * (2 * free * free + 400)
        if bound <= best * ratio:
            upper_bound = max(upper_bound, bound)
            top -= 1
            continue
        upper_bound = max(upper_bound, _settle(stack, top, bound, best * ratio, slopes, order, row))
        work += (free - stack.free[top]) * free * free
        if stack.free[top] == free:
            if top + 1 == len(stack.values):
                return TOO_DEEP, upper_bound, work, nodes
            _branch(stack, top, slopes, row)
            work += 4 * free * free
            top += 1
    return top, upper_bound, work, nodes
