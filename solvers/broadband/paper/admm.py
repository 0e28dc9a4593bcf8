"""The paper's Algorithm 3.1. It returns the thresholded iterate x, since w is never sparse."""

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
    data_pull: Array,
    sparsity: float,
    proximity: float,
    penalty: float,
    tolerance: float,
    state: Array,
    taps: Array,
    trace: Array,
) -> int:
    smooth = state[0]
    multiplier = state[1]
    sparse = state[2]
    work = state[3]
    for done in range(len(trace)):
        for i in range(len(taps)):
            drawn = penalty * smooth[i] + multiplier[i] + pull[i] - data_pull[i]
            sparse[i] = shrink_real(drawn, sparsity) / (proximity + penalty)
            work[i] = penalty * sparse[i] - multiplier[i] + data_pull[i]
        np.dot(inverse, work, smooth)
        np.dot(gram, sparse, work)
        for i in range(len(taps)):
            multiplier[i] -= penalty * (sparse[i] - smooth[i])
            work[i] -= pull[i]
        record(sparse, taps, work, sparsity, trace[done])
        if trace[done, 0] <= tolerance:
            return done + 1
    return len(trace)


def admm(lasso: Lasso, penalty: float, limit: int) -> Solutions:
    size = len(lasso.pull)
    inverse = np.linalg.inv(lasso.data_gram + penalty * np.eye(size))
    fixed = lasso.gram, lasso.pull, inverse, lasso.data_pull, lasso.sparsity, lasso.proximity
    advance = partial(_advance, *fixed, penalty, lasso.tolerance, np.zeros((4, size)))
    return iterate(lasso, advance, limit)
