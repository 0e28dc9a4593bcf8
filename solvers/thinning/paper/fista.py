"""FISTA on one round: the paper's (38) to (44), with real and imaginary parts shrunk apart."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import shrink_real, squared
from solvers.thinning.paper.rounds import TOLERANCE, Algorithm, Round, Solving, batches, phased


@kernel(fastmath=True)
def _iterate(
    rows: Array,
    level: Array,
    thresholds: Array,
    step: float,
    values: Array,
    extrapolated: Array,
    patterns: Array,
    momentum: float,
    count: int,
) -> float:
    """`values` is x, `extrapolated` y, `momentum` t and `step` 1/τ; `patterns` holds Ax and Ay.

    Returns the next t, or 0 once converged.
    """
    misfit = np.empty(len(level), np.complex128)
    for _ in range(count):
        for m in range(len(level)):
            misfit[m] = (patterns[1, m] - phased(level[m], patterns[0, m])).conjugate()
        gradient = np.dot(misfit, rows)  # (38), conjugated
        moved = 0.0
        next_momentum = (1 + np.sqrt(1 + 4 * momentum * momentum)) / 2  # (43)
        inertia = (momentum - 1) / next_momentum
        momentum = next_momentum
        for n in range(len(values)):
            target = extrapolated[n] - step * gradient[n].conjugate()
            new = complex(  # (42)
                shrink_real(target.real, thresholds[n]), shrink_real(target.imag, thresholds[n])
            )
            moved += squared(new - values[n])
            extrapolated[n] = new + inertia * (new - values[n])  # (44)
            values[n] = new
        pattern = np.dot(rows, values)
        for m in range(len(level)):
            patterns[1, m] = pattern[m] + inertia * (pattern[m] - patterns[0, m])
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


def fista(problem: Round, state: Array) -> Solving:
    rows, level = problem.weighted()
    values = state[0]
    step = 1 / max(_largest_eigenvalue(rows), 1e-300)
    momentum = 1.0
    extrapolated = values.copy()
    patterns = np.tile(rows @ values, (2, 1))
    thresholds = problem.sparsity * problem.penalty_weights * step
    for count in batches(rows):
        momentum = _iterate(
            rows, level, thresholds, step, values, extrapolated, patterns, momentum, count
        )
        if not momentum:
            break
        yield None
    return values.copy()


FISTA = Algorithm("FISTA", fista)
