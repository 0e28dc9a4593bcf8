"""The paper's Algorithm 3.2, from zero and with a step of 1.9/λmax, which it leaves open."""

from functools import partial

import numpy as np
from scipy.linalg import eigvalsh

from solvers.broadband.fir.solution import Solutions
from solvers.broadband.paper.lasso import Lasso, iterate, record
from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import shrink_real


@kernel(fastmath=True)
def _advance(
    gram: Array,
    pull: Array,
    sparsity: float,
    step: float,
    tolerance: float,
    slope: Array,
    taps: Array,
    trace: Array,
) -> int:
    new = np.empty(len(taps))
    for done in range(len(trace)):
        for i in range(len(taps)):
            new[i] = shrink_real(taps[i] - step * slope[i], step * sparsity)
        np.dot(gram, new, slope)
        for i in range(len(taps)):
            slope[i] -= pull[i]
        record(new, taps, slope, sparsity, trace[done])
        if trace[done, 0] <= tolerance:
            return done + 1
    return len(trace)


def forward_backward(lasso: Lasso, limit: int) -> Solutions:
    last = len(lasso.pull) - 1
    step = 1.9 / eigvalsh(lasso.gram, subset_by_index=(last, last))[0]
    fixed = lasso.gram, lasso.pull, lasso.sparsity, step, lasso.tolerance
    return iterate(lasso, partial(_advance, *fixed, -lasso.pull), limit)
