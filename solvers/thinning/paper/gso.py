"""GSO on one round: the paper's alternating directions (28) to (36), with a group shrink."""

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import shrink, squared
from solvers.thinning.paper.rounds import (
    PRODUCTS_A_US,
    TOLERANCE,
    Algorithm,
    Round,
    Solving,
    batches,
    gram_of,
    phased,
)

MULTIPLIER_STEP = 1.6  # γ; the paper takes the golden ratio, but convergence needs less


@kernel(fastmath=True)
def _iterate(
    rows: Array,
    level: Array,
    inverse: Array,
    thresholds: Array,
    ratio: float,
    state: Array,
    count: int,
) -> bool:
    """`state` is x, its sparse copy z and the multipliers over β₁; `ratio` is β₁/β₂."""
    values, sparse, dual = state[0], state[1], state[2]
    for done in range(count):
        target = np.dot(rows, values)
        for m in range(len(level)):
            target[m] = phased(level[m], target[m]).conjugate()  # (18)
        rhs = np.dot(target, rows)
        moved = 0.0
        for n in range(len(values)):
            sparse[n] = shrink(values[n] + dual[n], thresholds[n])  # (34), (35)
            rhs[n] = rhs[n].conjugate() + ratio * (sparse[n] - dual[n])
        new = np.dot(inverse, rhs)  # (28)
        for n in range(len(values)):
            moved += squared(new[n] - values[n])
            values[n] = new[n]
            dual[n] -= MULTIPLIER_STEP * (sparse[n] - new[n])  # (36)
        if done > 3 and moved < TOLERANCE**2:
            return True
    return False


def gso(problem: Round, state: Array) -> Solving:
    """Returns z, since x is never exactly sparse."""
    rows, level = problem.weighted()
    ratio = problem.penalty * problem.sparsity
    gram = yield from gram_of(rows)
    inverse = np.linalg.inv(gram + (ratio + 1e-14 * gram.trace().real) * np.eye(len(gram)))
    yield len(gram) ** 3 / PRODUCTS_A_US
    thresholds = problem.penalty_weights / problem.penalty
    for count, cost_us in batches(rows):
        is_converged = _iterate(rows, level, inverse, thresholds, ratio, state, count)
        yield cost_us * (1 + inverse.size / rows.size / 2)
        if is_converged:
            break
    return state[1].copy()


GSO = Algorithm("GSO", gso, uses=("penalty",))
