"""The recommended beamformer: MVDR on a rebuilt interference covariance, corrected by the data.

The rebuild holds no wanted signal, so it cannot cancel it; but its nulls are only as good as the
array's calibration. The data show how good that is: whatever the fitted sources leave unexplained.
So the weights w₀ from the rebuild serve as a prior, and the result is

    minimise wᴴRw + μ‖w − w₀‖²  with wᴴa = 1,

where μ falls as the misfit grows. A calibrated array keeps w₀; a poor one gets loaded MVDR.
"""

import numpy as np

from solvers.adaptive.loading import loaded_mvdr
from solvers.checks import Array
from solvers.scene import mvdr, output_power
from solvers.sources import Scan, fit_sources

FEWEST_SENSORS = 12
FEWEST_SNAPSHOTS = 8
LARGEST_MISFIT = 0.3
CORRECTIONS = 2


def _source_count(eigenvalues: Array, snapshots: float) -> int | None:
    """The eigenvalues that stand clear of the noise; None if sources fill half the space."""
    size = min(len(eigenvalues), int(snapshots))
    aspect = min(size / max(snapshots, len(eigenvalues)), 0.8)
    floor = max(eigenvalues[size // 2], 1e-12 * eigenvalues[0])
    # Noise alone spreads its eigenvalues this far under their middle (Marchenko and Pastur).
    if floor * (1 - np.sqrt(aspect)) ** 2 > 3 * max(eigenvalues[size - 2], 1e-12 * eigenvalues[0]):
        return None
    return int((eigenvalues > (2 + 8 * np.sqrt(aspect)) * floor).sum())


def rebuilt_mvdr(
    covariance: Array, look: Array, snapshots: float, scan: Scan, look_deg: float
) -> tuple[Array, bool]:
    """Weights for m live sensors, and whether the rebuild was used or loading took over."""
    size, covariance = len(look), covariance / covariance.trace().real
    if size < FEWEST_SENSORS or snapshots < FEWEST_SNAPSHOTS:
        return loaded_mvdr(covariance, look, snapshots), False
    eigenvalues, eigenvectors = (part[..., ::-1] for part in np.linalg.eigh(covariance))
    if not (count := _source_count(eigenvalues, snapshots)):
        return loaded_mvdr(covariance, look, snapshots), False
    sources = fit_sources(eigenvalues, eigenvectors, count, scan, look_deg)
    signal = eigenvalues[:count].sum()
    misfit = (1 - sources.explained) @ eigenvalues[:count] / signal * size / (size - 1.5 * count)
    if misfit > LARGEST_MISFIT:
        return loaded_mvdr(covariance, look, snapshots), False
    wanted = look if sources.wanted is None else sources.vectors[sources.wanted]
    prior = mvdr(sources.interference() + misfit * signal / size * np.eye(size), wanted)
    variance = max(misfit, 1e-12) * np.vdot(prior, prior).real / size
    parts, weights = eigenvectors.conj().T @ np.column_stack([prior, wanted]), prior
    for _ in range(CORRECTIONS):  # μ weighs the output's sampling error, which each pass lowers
        stiffness = max(output_power(weights, covariance), 1e-30) / (snapshots * variance)
        pulled, free = (
            eigenvectors @ (parts / (np.maximum(eigenvalues, 0) + stiffness)[:, None])
        ).T
        pulled = stiffness * pulled
        weights = pulled + free * (1 - np.vdot(wanted, pulled)) / np.vdot(wanted, free)
    return weights, True
