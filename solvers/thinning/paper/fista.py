"""FISTA on one round: the paper's (38) to (44), with real and imaginary parts shrunk apart."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import shrink_real, squared
from solvers.thinning.paper.rounds import TOLERANCE, Round, Solving, batches, phased


@kernel(fastmath=True)
def _iterate(
    rows: Array,
    level: Array,
    thresholds: Array,
    step: float,
    values: Array,
    ahead: Array,
    patterns: Array,
    momentum: float,
    count: int,
) -> float:
    """`patterns` holds the responses of `values` and of `ahead`. Returns 0 once converged."""
    misfit = np.empty(len(level), np.complex128)
    for _ in range(count):
        for m in range(len(level)):
            misfit[m] = (patterns[1, m] - phased(level[m], patterns[0, m])).conjugate()
        gradient = np.dot(misfit, rows)
        moved = 0.0
        following = (1 + np.sqrt(1 + 4 * momentum * momentum)) / 2
        push = (momentum - 1) / following
        momentum = following
        for n in range(len(values)):
            target = ahead[n] - step * gradient[n].conjugate()
            new = complex(
                shrink_real(target.real, thresholds[n]), shrink_real(target.imag, thresholds[n])
            )
            moved += squared(new - values[n])
            ahead[n] = new + push * (new - values[n])
            values[n] = new
        pattern = np.dot(rows, values)
        for m in range(len(level)):
            patterns[1, m] = pattern[m] + push * (pattern[m] - patterns[0, m])
            patterns[0, m] = pattern[m]
        if momentum > 3 and moved < TOLERANCE**2:
            return 0.0
    return momentum


def _largest_eigenvalue(rows: Array) -> float:
    size = rows.shape[1]
    if size <= 128:
        return float(np.linalg.eigvalsh(rows.conj().T @ rows)[-1])
    gram = LinearOperator((size, size), lambda x: ((rows @ x).conj() @ rows).conj(), dtype=complex)
    start = np.random.default_rng(0).standard_normal(size)
    return 1.02 * float(eigsh(gram, 1, v0=start, tol=1e-2, return_eigenvectors=False)[0])


def fista(task: Round, state: Array) -> Solving:
    rows, level = task.weighted()
    values = state[0]
    step = 1 / max(_largest_eigenvalue(rows), 1e-300)
    momentum = 1.0
    ahead = values.copy()
    patterns = np.tile(rows @ values, (2, 1))
    thresholds = task.sparsity * task.prices * step
    for count in batches(rows):
        momentum = _iterate(rows, level, thresholds, step, values, ahead, patterns, momentum, count)
        if not momentum:
            break
        yield None
    return values.copy()
