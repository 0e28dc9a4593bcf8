"""The paper's Algorithm 3.3: Douglas-Rachford splitting on (3.2)."""

from functools import partial

import numpy as np

from solvers.broadband.fir.solution import Solutions
from solvers.broadband.paper.lasso import iterate, proximal_lasso, record
from solvers.broadband.paper.options import NormalEquations, PaperOptions
from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import shrink_real


@kernel(fastmath=True)
def _advance(
    gram: Array,
    rhs: Array,
    inverse: Array,
    sparsity: float,
    step: float,
    tolerance: float,
    state: Array,
    taps: Array,
    trace: Array,
) -> int:
    point = state[0]  # w
    sparse = state[1]  # u, the result
    work = state[2]
    smooth = state[3]  # v
    for done in range(len(trace)):
        for i in range(len(taps)):
            sparse[i] = shrink_real(point[i], step * sparsity)  # step 4
            work[i] = step * rhs[i] + 2 * sparse[i] - point[i]  # p
        np.dot(inverse, work, smooth)  # step 7
        np.dot(gram, sparse, work)
        for i in range(len(taps)):
            point[i] += smooth[i] - sparse[i]  # step 8
            work[i] -= rhs[i]
        # Step 5, to a tolerance: as printed, it needs exact arithmetic.
        record(sparse, taps, work, sparsity, trace[done])
        if trace[done, 0] <= tolerance:
            return done + 1
    return len(trace)


def douglas_rachford(equations: NormalEquations, options: PaperOptions) -> Solutions:
    lasso = yield from proximal_lasso(equations, options)
    size = len(lasso.rhs)
    step = 1 / options.penalty  # ours; the paper leaves c open
    inverse = np.linalg.inv(lasso.gram / options.penalty + np.eye(size))
    fixed = lasso.gram, lasso.rhs, inverse, lasso.sparsity, step, lasso.tolerance
    yield from iterate(lasso, partial(_advance, *fixed, np.zeros((4, size))), options)
