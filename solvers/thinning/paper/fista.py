"""FISTA on one round: the paper's (38) to (44), with real and imaginary parts shrunk apart."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import shrink_real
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

    `thresholds` has one entry for each real or imaginary part of x.
    Returns the next t, or 0 once converged.
    """
    misfit = np.empty(len(level), rows.dtype)
    parts = values.view(np.float64)
    extrapolated_parts = extrapolated.view(np.float64)
    for _ in range(count):
        for m in range(len(level)):
            misfit[m] = (patterns[1, m] - phased(level[m], patterns[0, m])).conjugate()
        gradient = np.dot(misfit, rows)  # (38), conjugated
        for n in range(len(values)):
            extrapolated[n] -= step * gradient[n].conjugate()
        moved = 0.0
        next_momentum = (1 + np.sqrt(1 + 4 * momentum * momentum)) / 2  # (43)
        inertia = (momentum - 1) / next_momentum
        momentum = next_momentum
        for n in range(len(parts)):
            new = shrink_real(extrapolated_parts[n], thresholds[n])  # (42)
            moved += (new - parts[n]) ** 2
            extrapolated_parts[n] = new + inertia * (new - parts[n])  # (44)
            parts[n] = new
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
    gram = LinearOperator(
        (size, size), lambda x: ((rows @ x).conj() @ rows).conj(), dtype=rows.dtype
    )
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
    thresholds = thresholds.repeat(2 if np.iscomplexobj(rows) else 1)
    for count, cost_us in batches(rows):
        momentum = _iterate(
            rows, level, thresholds, step, values, extrapolated, patterns, momentum, count
        )
        yield cost_us
        if not momentum:
            break
    return values.copy()


FISTA = Algorithm("FISTA", fista, stays_real=True)
