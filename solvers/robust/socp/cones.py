"""Algebra on a product of second-order cones.

A point is one real vector. Cone k holds entries starts[k] to starts[k + 1]: a head, then a tail
whose norm the head must exceed. The formulas are those of Vandenberghe, "The CVXOPT Linear and
Quadratic Cone Program Solvers".
"""

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part

INDEX = np.uint32  # of `starts`; a signed one is tested for counting from the end at every use
LEAST_STEP_WORK = 1e7  # of an interior-point step, for a `Budget`: what its calls alone take


@kernel_part(error_model="numpy", forceinline=True)
def _tails(left: Array, right: Array, head: int, end: int) -> float:
    if end - head == 3:  # as nearly all cones are
        return left[head + 1] * right[head + 1] + left[head + 2] * right[head + 2]
    total = 0.0
    for i in range(head + 1, end):
        total += left[i] * right[i]
    return total


@kernel(error_model="numpy")
def scaling(slack: Array, dual: Array, starts: Array, boost: Array, size: Array) -> None:
    """Fill in the Nesterov-Todd scaling W = size × (hyperbolic rotation by `boost`)."""
    for k in range(len(size)):
        head = starts[k]
        end = starts[k + 1]
        slack_tail = np.sqrt(_tails(slack, slack, head, end))
        dual_tail = np.sqrt(_tails(dual, dual, head, end))
        slack_norm = np.sqrt((slack[head] - slack_tail) * (slack[head] + slack_tail))
        dual_norm = np.sqrt((dual[head] - dual_tail) * (dual[head] + dual_tail))
        inner = slack[head] * dual[head] + _tails(slack, dual, head, end)
        half = 1 / np.sqrt(2 + 2 * inner / (slack_norm * dual_norm))
        for i in range(head + 1, end):
            boost[i] = (slack[i] / slack_norm - dual[i] / dual_norm) * half
        boost[head] = np.sqrt(1 + _tails(boost, boost, head, end))
        size[k] = np.sqrt(slack_norm / dual_norm)


@kernel_part(error_model="numpy")
def unscaled(point: Array, starts: Array, boost: Array, size: Array) -> Array:
    """W⁻¹ × point."""
    result = np.empty(len(point))
    for k in range(len(size)):
        head = starts[k]
        end = starts[k + 1]
        shrink = 1 / size[k]
        overlap = _tails(boost, point, head, end)
        result[head] = (boost[head] * point[head] - overlap) * shrink
        along = overlap / (1 + boost[head]) - point[head]
        for i in range(head + 1, end):
            result[i] = (point[i] + along * boost[i]) * shrink
    return result


@kernel_part(error_model="numpy")
def corrected(
    centre: Array, slack_move: Array, dual_move: Array, gap: float, weight: Array, starts: Array
) -> Array:
    """Mehrotra's aim q: centre ∘ (q + centre) = gap·weight·e − slack_move ∘ dual_move."""
    result = np.empty(len(centre))
    for k in range(len(weight)):
        head = starts[k]
        end = starts[k + 1]
        for i in range(head + 1, end):
            result[i] = -slack_move[head] * dual_move[i] - dual_move[head] * slack_move[i]
        first = gap * weight[k] - slack_move[head] * dual_move[head]
        first -= _tails(slack_move, dual_move, head, end)
        first = centre[head] * first - _tails(centre, result, head, end)
        first /= centre[head] * centre[head] - _tails(centre, centre, head, end)
        result[head] = first - centre[head]
        for i in range(head + 1, end):
            result[i] = (result[i] - first * centre[i]) / centre[head] - centre[i]
    return result


@kernel_part(error_model="numpy")
def longest_step(centre: Array, move: Array, starts: Array) -> float:
    """How far `centre` can go along `move` and stay in every cone."""
    inverse = 1e-30
    for k in range(len(starts) - 1):
        head = starts[k]
        end = starts[k + 1]
        square = move[head] * move[head] - _tails(move, move, head, end)
        linear = centre[head] * move[head] - _tails(centre, move, head, end)
        constant = centre[head] * centre[head] - _tails(centre, centre, head, end)
        root = np.sqrt(max(linear * linear - square * constant, 0.0))
        inverse = max(inverse, (root - linear) / constant)
    return 1 / inverse
