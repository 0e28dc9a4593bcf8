"""The paper's Algorithm 3.3, with its step c = 1/ρ. The solution is the shrunken iterate."""

from functools import partial

import numpy as np

from solvers.broadband.fir.solution import Solutions
from solvers.broadband.paper.lasso import Lasso, iterate, record
from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import shrink_real


@kernel(fastmath=True)
def _advance(
    gram: Array,
    pull: Array,
    inverse: Array,
    sparsity: float,
    step: float,
    tolerance: float,
    state: Array,
    taps: Array,
    trace: Array,
) -> int:
    point = state[0]
    sparse = state[1]
    work = state[2]
    smooth = state[3]
    for done in range(len(trace)):
        for i in range(len(taps)):
            sparse[i] = shrink_real(point[i], step * sparsity)
            work[i] = step * pull[i] + 2 * sparse[i] - point[i]
        np.dot(inverse, work, smooth)
        np.dot(gram, sparse, work)
        for i in range(len(taps)):
            point[i] += smooth[i] - sparse[i]
            work[i] -= pull[i]
        record(sparse, taps, work, sparsity, trace[done])
        if trace[done, 0] <= tolerance:
            return done + 1
    return len(trace)


def douglas_rachford(lasso: Lasso, penalty: float, limit: int) -> Solutions:
    size = len(lasso.pull)
    inverse = np.linalg.inv(lasso.gram / penalty + np.eye(size))
    fixed = lasso.gram, lasso.pull, inverse, lasso.sparsity, 1 / penalty, lasso.tolerance
    return iterate(lasso, partial(_advance, *fixed, np.zeros((4, size))), limit)
