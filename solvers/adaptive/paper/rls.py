"""The paper's baselines. Each RLS solves its normal equations directly, which it would track
exactly until rounding makes it drift."""

import numpy as np

from solvers.adaptive.checkpoint import Beamformer, Checkpoint, Options, Solution
from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import shrink

SWEEPS = 300


def rls(covariance: Array, look: Array) -> Array:
    """R⁻¹y. The ridge is far under the noise; it only matters once a channel is exactly zero."""
    ridge = 1e-13 * covariance.trace().real + 1e-200
    return np.linalg.solve(covariance + ridge * np.eye(len(look)), look)


@kernel(fastmath=True)
def sparse_rls(covariance: Array, look: Array, sparsity: float) -> Array:
    """ℓ1-RLS: coordinate descent on ½ xᴴRx − Re(yᴴx) + λ‖x‖₁."""
    weights = np.zeros(len(look), np.complex128)
    residual = look.copy()
    for _ in range(SWEEPS):
        for i in range(len(look)):
            own = max(covariance[i, i].real, 1e-100)
            change = shrink(residual[i] + own * weights[i], sparsity) * (1 / own) - weights[i]
            if change != 0:
                weights[i] += change
                for j in range(len(look)):
                    residual[j] -= covariance[i, j].conjugate() * change
    return weights


def _sparse_rls(point: Checkpoint, options: Options) -> Solution:
    return Solution(sparse_rls(point.covariance, point.look, options.sparsity))


RLS = Beamformer(lambda point, _: Solution(rls(point.covariance, point.look)))
SPARSE_RLS = Beamformer(_sparse_rls)
REDUCED_RANK_RLS = Beamformer(lambda point, _: Solution(point.on_array(rls(*point.on_live()))))
DELAY_AND_SUM = Beamformer(lambda point, _: Solution(point.look))
