"""The paper's Algorithm 3.1: ADMM on (3.2), split into a sparse x and a smooth w = x."""

from functools import partial

import numpy as np

from solvers.broadband.fir.solution import Solutions
from solvers.broadband.paper.lasso import Lasso, iterate, proximal_lasso, record
from solvers.broadband.paper.options import NormalEquations, PaperOptions
from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import shrink_real


@kernel(fastmath=True)
def _advance(
    gram: Array,
    rhs: Array,
    inverse: Array,
    data_rhs: Array,
    sparsity: float,
    proximity: float,
    penalty: float,
    tolerance: float,
    state: Array,
    taps: Array,
    trace: Array,
) -> int:
    smooth = state[0]  # w
    multiplier = state[1]  # λ
    sparse = state[2]  # x
    work = state[3]
    for done in range(len(trace)):
        for i in range(len(taps)):
            # Step 4, with α + β taken out of the threshold. αw̄ is rhs − Aᵀb.
            unshrunk = penalty * smooth[i] + multiplier[i] + rhs[i] - data_rhs[i]
            sparse[i] = shrink_real(unshrunk, sparsity) / (proximity + penalty)
            work[i] = penalty * sparse[i] - multiplier[i] + data_rhs[i]
        np.dot(inverse, work, smooth)  # step 5
        np.dot(gram, sparse, work)
        for i in range(len(taps)):
            multiplier[i] -= penalty * (sparse[i] - smooth[i])  # step 6
            work[i] -= rhs[i]
        # Ours, for steps 7 to 9: stop when x is optimal, and return it, since w is never sparse.
        record(sparse, taps, work, sparsity, trace[done])
        if trace[done, 0] <= tolerance:
            return done + 1
    return len(trace)


def admm(equations: NormalEquations, options: PaperOptions) -> Solutions:
    lasso = yield from proximal_lasso(equations, options)
    yield from admm_iterates(lasso, options)


def admm_iterates(lasso: Lasso, options: PaperOptions) -> Solutions:
    penalty = options.penalty  # β
    size = len(lasso.rhs)
    inverse = np.linalg.inv(lasso.data_gram + penalty * np.eye(size))
    fixed = lasso.gram, lasso.rhs, inverse, lasso.data_rhs, lasso.sparsity, lasso.proximity
    advance = partial(_advance, *fixed, penalty, lasso.tolerance, np.zeros((4, size)))
    return iterate(lasso, advance, options)
