"""The paper's Algorithm 3.2: forward-backward splitting on (3.2)."""

from functools import partial

import numpy as np
from scipy.linalg import eigvalsh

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
    sparsity: float,
    step: float,
    tolerance: float,
    gradient: Array,
    taps: Array,
    trace: Array,
) -> int:
    new = np.empty(len(taps))
    for done in range(len(trace)):
        for i in range(len(taps)):
            new[i] = shrink_real(taps[i] - step * gradient[i], step * sparsity)  # step 4
        np.dot(gram, new, gradient)
        for i in range(len(taps)):
            gradient[i] -= rhs[i]
        # Ours, for step 5: stop when w is optimal, since a short step does not show that.
        record(new, taps, gradient, sparsity, trace[done])
        if trace[done, 0] <= tolerance:
            return done + 1
    return len(trace)


def forward_backward(equations: NormalEquations, options: PaperOptions) -> Solutions:
    lasso = yield from proximal_lasso(equations, options)
    # Ours, since the paper leaves them open: c = 1.9/λmax, and w = 0 to start.
    last = len(lasso.rhs) - 1
    step = 1.9 / eigvalsh(lasso.gram, subset_by_index=(last, last))[0]
    gradient = -lasso.rhs
    fixed = lasso.gram, lasso.rhs, lasso.sparsity, step, lasso.tolerance
    yield from iterate(lasso, partial(_advance, *fixed, gradient), options)
