"""Find the sources' directions and the sensors' gains together, from a signal subspace.

With P the projector on the noise subspace, Gauss-Newton steps on the directions uₖ and the complex
gains g minimise

    Σₖ ωₖ ‖P (g ⊙ a(uₖ))‖² + ‖g − 1‖² / σ².

1/ωₖ is source k's sampling error plus its remaining misfit, and σ² is estimated anew at each step.
The data cannot show a gain that all sensors share, nor a phase ramp, which turns every source.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part
from solvers.core.proximal import squared
from solvers.signals.fitting import (
    direction_equations,
    fit_of,
    gain_equations,
    invert_positive,
    misfit_of,
    powers_of,
    row_powers,
    solve_positive,
)
from solvers.signals.sky import Sky
from solvers.signals.subspace import Subspace

DIRECTION_STEPS = 3
# For each step in the gains: the share of the misfit that it believes, and whether the directions
# move too. A large misfit would sustain itself if every step believed it. The last steps are linear
# in the gains, and so leave no second-order error.
GAIN_STEPS = ((1, True), (0.03, True), (0.03, True), (1, True), (0.03, False), (1, False))
FIRST_VARIANCE = 0.01  # of the gains, and of each source's misfit


class Calibration(NamedTuple):
    """K sources on M sensors."""

    points: Array  # K × d
    sides: Array  # K × 3
    gains: Array
    gain_covariance: Array | None  # None if the data show no error, so that every gain is 1
    misfit: Array  # each source's, along one noise dimension, beyond its sampling error


@kernel_part(fastmath=True)
def _deflate(rows: Array, pick: int, basis: Array, rank: int, powers: Array) -> None:
    """Add a row to an orthonormal basis, and take its direction out of every row's power."""
    new = basis[rank]
    for m in range(len(new)):
        new[m] = rows[pick, m]
    for earlier in range(rank):
        overlap = 0j
        for m in range(len(new)):
            overlap += basis[earlier, m].conjugate() * new[m]
        for m in range(len(new)):
            new[m] -= overlap * basis[earlier, m]
    size = 1e-100
    for m in range(len(new)):
        size += squared(new[m])
    for m in range(len(new)):
        new[m] *= 1 / math.sqrt(size)
    for row in range(len(rows)):
        overlap = 0j
        for m in range(len(new)):
            overlap += new[m].conjugate() * rows[row, m]
        powers[row] -= squared(overlap)


@kernel(fastmath=True)
def _peaks(vectors: Array, inside: Array, sizes: Array, heard: Array, floor: float) -> Array:
    """MUSIC's best row for each signal dimension, with the earlier ones projected out."""
    count = inside.shape[1]
    picks = np.empty(count, np.int64)
    whole_basis = np.empty((count, vectors.shape[1]), np.complex128)
    inner_basis = np.empty((count, count), np.complex128)
    for rank in range(count):
        best = 0
        for row in range(len(vectors)):
            if heard[row] * (sizes[best] + floor) > heard[best] * (sizes[row] + floor):
                best = row
        picks[rank] = best
        _deflate(vectors, best, whole_basis, rank, sizes)
        _deflate(inside, best, inner_basis, rank, heard)
    return picks


def _located(sky: Sky, subspace: Subspace) -> Array:
    vectors = sky.vectors * subspace.scale
    inside = vectors @ subspace.signal.conj().T
    floor = 0.02 * subspace.scale @ subspace.scale
    return _peaks(vectors, inside, row_powers(vectors), row_powers(inside), floor)


def _moved(points: Array, move: Array, longest: float) -> Array:
    return points + np.minimum(np.maximum(move, -longest), longest).reshape(points.shape)


def _longest_move(places_wl: Array) -> float:
    """About a quarter of a beamwidth, in u."""
    return 0.25 / max(2 * np.abs(places_wl).max(), 1)


def nearest_plane_wave(sky: Sky, unit: Array, scale: Array) -> tuple[Array, Array]:
    """The point whose vector, times `scale`, matches a 1 × M unit vector best; and that 1 × M."""
    places_wl = sky.manifold.places_wl
    pick = [powers_of(sky.vectors @ (unit[0].conj() * scale)).argmax()]
    points = sky.points[pick]
    nominal = sky.vectors[pick] * scale
    gains = np.ones(len(scale), complex)
    for _ in range(2):
        outside = nominal - nominal @ unit.conj().T @ unit
        normal, rhs, _ = direction_equations(nominal, gains, outside, unit, places_wl, np.ones(1))
        points = _moved(points, solve_positive(normal, rhs), _longest_move(places_wl))
        nominal = sky.manifold.vectors(points, sky.sides[pick]) * scale
    return points[0], nominal


def calibrate(sky: Sky, subspace: Subspace) -> Calibration:
    """One source for each signal dimension; several may end on one direction.

    The subspace's `scale` must have a mean square near 1.
    """
    manifold = sky.manifold
    size, spanned = manifold.places_wl.shape
    picks = _located(sky, subspace)
    points = sky.points[picks]
    sides = sky.sides[picks]
    places_wl = manifold.places_wl
    longest_move = _longest_move(places_wl)
    gains = np.ones(size, complex)
    weights = np.full(len(picks), 1 / FIRST_VARIANCE)
    nominal = sky.vectors[picks] * subspace.scale
    fit = fit_of(nominal, subspace, spanned / 2)
    for _ in range(DIRECTION_STEPS):
        normal, rhs, _ = direction_equations(
            nominal, gains, fit.outside, subspace.signal, places_wl, weights
        )
        points = _moved(points, solve_positive(normal, rhs), longest_move)
        nominal = manifold.vectors(points, sides) * subspace.scale
        fit = fit_of(nominal, subspace, spanned / 2)

    misfit = misfit_of(fit)
    freedom = size - subspace.sources - spanned / 2
    if (fit.leftover < fit.sampling * (1.2 + 4 / math.sqrt(freedom))).all():
        return Calibration(points, sides, gains, None, misfit)

    projector = np.eye(size) - subspace.signal.T @ subspace.signal.conj()
    variance = FIRST_VARIANCE
    for belief, is_joint in GAIN_STEPS:
        weights = 1 / (belief * misfit + fit.sampling)
        curvature, gain_normal, gain_rhs = gain_equations(
            nominal, gains, projector, weights, variance
        )
        gain_covariance = invert_positive(gain_normal)
        if is_joint:  # the directions' step with the gains eliminated: a Schur complement
            normal, rhs, coupling = direction_equations(
                nominal, gains, fit.outside, subspace.signal, places_wl, weights
            )
            eliminated = coupling.conj() @ gain_covariance
            move = solve_positive(
                normal - (eliminated @ coupling.T).real, rhs - (eliminated @ gain_rhs).real
            )
            gain_rhs -= move @ coupling
            points = _moved(points, move, longest_move)
            nominal = manifold.vectors(points, sides) * subspace.scale
        gains = gains + gain_covariance @ gain_rhs
        errors = gains - 1
        determined = max(
            np.vdot(curvature, gain_covariance).real, 0.5
        )  # gains that the data have fixed
        variance = min(max(np.vdot(errors, errors).real / determined, 1e-8), 0.1)
        fit = fit_of(nominal * gains, subspace, spanned / 2)
        misfit = misfit_of(fit, determined / (subspace.sources * freedom))
    return Calibration(points, sides, gains, gain_covariance, misfit)


def observable_errors(gains: Array, positions_wl: Array) -> tuple[Array, Array]:
    """Phases in degrees and gains in dB, less the common factor and ramp that no data show."""
    phases_deg = np.angle(gains * gains.sum().conj(), deg=True)
    ramps = np.column_stack([np.ones(len(gains)), positions_wl - positions_wl.mean(axis=0)])
    phases_deg -= ramps @ np.linalg.lstsq(ramps, phases_deg, rcond=1e-2)[0]
    gains_db = amplitude_db(np.abs(gains))
    return phases_deg, gains_db - gains_db.mean()
