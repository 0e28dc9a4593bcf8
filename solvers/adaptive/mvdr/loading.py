"""MVDR with a diagonal load, chosen in two ways. Each takes an M × M covariance in any scale."""

import numpy as np
from scipy.optimize import brentq

from solvers.adaptive.checkpoint import Beamformer, Checkpoint, Options, Solution
from solvers.core.checks import Array

CAPON_UNCERTAINTY = 0.2  # ε over ‖a‖²


def _sampling_load(scaled: Array, snapshots: float) -> float:
    """For a covariance of trace 1."""
    size = len(scaled)
    error = 1 / snapshots
    spread = np.vdot(scaled, scaled).real - 1 / size
    return error / size / max(spread - error, 1e-3 * error)


def loaded_mvdr(covariance: Array, look: Array, snapshots: float) -> Array:
    """Shrink R towards a multiple of I by as much as its sampling error explains."""
    scaled = covariance / covariance.trace().real
    return np.linalg.solve(scaled + _sampling_load(scaled, snapshots) * np.eye(len(look)), look)


def robust_capon(covariance: Array, look: Array) -> Array:
    """Capon's weights for the steering vector of most power within ‖a − look‖² ≤ ε.

    Li, Stoica and Wang's method. It is a diagonal load, whose size solves one equation.
    """
    eigenvalues, eigenvectors = np.linalg.eigh(covariance / covariance.trace().real)
    eigenvalues = np.maximum(eigenvalues, 1e-12)
    parts = look @ eigenvectors.conj()
    shares = np.abs(parts) ** 2 / np.vdot(look, look).real

    def overshoot(log_load: float) -> float:
        return shares @ (1 + eigenvalues / np.exp(log_load)) ** -2 - CAPON_UNCERTAINTY

    return eigenvectors @ (parts / (eigenvalues + np.exp(brentq(overshoot, -35, 5))))


def _loaded(point: Checkpoint, options: Options) -> Solution:
    return Solution(point.on_array(loaded_mvdr(*point.on_live(), point.snapshots)))


def _robust_capon(point: Checkpoint, options: Options) -> Solution:
    return Solution(point.on_array(robust_capon(*point.on_live())))


LOADED = Beamformer(_loaded, is_scale_free=True)
ROBUST_CAPON = Beamformer(_robust_capon, is_scale_free=True)
