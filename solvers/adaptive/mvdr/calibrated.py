"""The recommended beamformer: MVDR on a self-calibrated rebuild, corrected by the data.

MVDR on the rebuild gives w₀, which cannot cancel the wanted signal but has imperfect nulls. The
data have perfect nulls, and a chance correlation with the wanted signal. So the weights

    minimise wᴴRw + (w − w₀)ᴴK(w − w₀)  with wᴴa = 1,

where K holds each null as firmly as it is known: output power / (snapshots × its variance).
"""

from typing import NamedTuple

import numpy as np

from solvers.adaptive.checkpoint import Beamformer, Checkpoint, Options, Record, Solution
from solvers.adaptive.mvdr.loading import cautious_mvdr
from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.signals.fitting import powers_of, solve_positive
from solvers.signals.rebuild import WIDE_SOURCE_WARNING, Obstacle, Rebuild, null_warnings, rebuild
from solvers.signals.sky import Sky

CORRECTIONS = 3
FLANK_FIRMNESS = 1e3  # a change of 0.001 in the response costs as much as the whole output


class Calibrated(NamedTuple):
    weights: Array  # in any scale
    gains: Array  # NaN after an obstacle
    nearest_null: Array
    obstacle: Obstacle | None
    is_wide: bool = False  # the wanted source


def calibrated_mvdr(
    covariance: Array, look: Array, snapshots: float, sky: Sky | None
) -> Calibrated:
    """For M live sensors: their M × M covariance, look vector and sky."""
    found = rebuild(covariance, snapshots, sky)
    if isinstance(found, Obstacle):
        weights = cautious_mvdr(covariance, look, snapshots)
        return Calibrated(weights, np.full(len(look), np.nan, complex), np.full(3, np.nan), found)
    weights = _corrected(found) * found.subspace.scale
    return Calibrated(weights, found.calibration.gains, found.nearest_null, None, found.is_wide)


def calibration_warnings(design: Design, row: int, look: Array) -> tuple[str, ...]:
    """On that row of a tracked design, if it is this method's. `look` is a unit vector."""
    if "obstacle" not in design.history:
        return ()
    if not design.history["obstacle"][row]:
        nulled = null_warnings(design.history["nearest_null"][row], look)
        return (*nulled, WIDE_SOURCE_WARNING) if design.history["wide_source"][row] else nulled
    cause = Obstacle(design.history["obstacle"][row]).clause
    return (
        f"Self-calibrating MVDR falls back on diagonal loading at snapshot "
        f"{design.history['snapshot'][row]}, because {cause}. "
        "It then nulls only what is louder than the look direction.",
    )


def _solve_low_rank(diagonal: Array, rows: Array, right: Array) -> Array:
    """(diag + Σ r rᴴ)⁻¹ times the columns of `right`, by the matrix inversion lemma."""
    scaled = rows / diagonal
    plain = right / diagonal[:, None]
    if not len(rows):
        return plain
    conjugates = rows.conj()
    core = conjugates @ scaled.T
    core.flat[:: len(core) + 1] += 1
    return plain - scaled.T @ solve_positive(core, conjugates @ plain)


def _null_variances(found: Rebuild, prior: Array) -> Array:
    """Of the prior's true response in each null."""
    variances = found.null_misfit * np.vdot(prior, prior).real + found.null_ties
    gain_covariance = found.calibration.gain_covariance
    if gain_covariance is None:
        return variances
    levers = found.nominal_nulls.conj() * prior
    return variances + np.abs(((levers.conj() @ gain_covariance) * levers).sum(axis=1))


def _corrected(found: Rebuild) -> Array:
    """Whitened weights. In the eigenvectors, R + K is a diagonal plus one term for each null."""
    eigenvalues = found.subspace.eigenvalues
    eigenvectors = found.subspace.eigenvectors
    sources = found.subspace.sources
    snapshots = found.subspace.snapshots
    size = len(eigenvalues)
    prior = _solve_low_rank(np.ones(size), found.interference, found.wanted[:, None])[:, 0]
    prior /= np.vdot(found.wanted, prior)
    turn = eigenvectors.conj()
    nulls = found.nulls @ turn / np.sqrt(snapshots * _null_variances(found, prior))[:, None]
    # Left free, a wide wanted source's flanks would let the data cancel it.
    held = np.concatenate([nulls, FLANK_FIRMNESS * found.wanted_flanks @ turn])
    wanted = found.wanted @ turn
    prior = prior @ turn
    # Noise that is more coloured than sampling explains is worth adapting to.
    noise_size = size - sources
    scatter = eigenvalues[sources:] @ eigenvalues[sources:] / noise_size - 1  # their mean is 1
    colour = max(scatter - 1.3 * noise_size / snapshots, 1e-6) / noise_size
    stiffness = np.full(size, min(found.wanted_misfit, 0.1))
    stiffness[sources:] += 1 / (snapshots * colour * np.vdot(prior, prior).real)
    # As a step from the prior, so that a very stiff null costs no digits.
    right = np.array([-eigenvalues * prior, wanted]).T
    weights = prior
    for _ in range(CORRECTIONS):
        output = eigenvalues @ powers_of(weights)
        step, free = _solve_low_rank(
            eigenvalues + output * stiffness, held * np.sqrt(output), right
        ).T
        weights = prior + step - free * (np.vdot(wanted, step) / np.vdot(wanted, free))
    return eigenvectors @ weights


def _solve(point: Checkpoint, options: Options) -> Solution:
    found = calibrated_mvdr(*point.on_live(), point.snapshots, point.stream.sky_of(point.live))
    record = {
        "obstacle": found.obstacle or 0,
        "rebuilt": not found.obstacle,
        "gains": point.on_array(found.gains, np.nan),
        "nearest_null": found.nearest_null,
        "wide_source": found.is_wide,
    }
    return Solution(point.on_array(found.weights), record)


def _blank(sensors: int) -> Record:
    return {
        "obstacle": int(Obstacle.NO_SOURCE),
        "rebuilt": 0,
        "gains": np.full(sensors, np.nan, complex),
        "nearest_null": np.full(3, np.nan),
        "wide_source": False,
    }


CALIBRATED = Beamformer(_solve, _blank, is_scale_free=True)
