"""Rebuild a covariance without its wanted signal, on an array that calibrates itself.

MVDR on a covariance that holds the wanted signal cancels it as soon as the estimate or the steering
vector is slightly off. Here the sources and the sensors' gains are fitted, the wanted source is
left out, and each null comes with the variance of its error. It works for any geometry.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.geometry import angle_between, angles_deg
from solvers.signals.calibration import Calibration, calibrate
from solvers.signals.fitting import fit_of, powers_of, row_powers
from solvers.signals.flanks import Parts, completed, flanks_of, unmixing_of
from solvers.signals.sky import MOST_GUARD_DEG, Sky
from solvers.signals.subspace import Subspace, subspace_of

FEWEST_SENSORS = 4
FEWEST_SNAPSHOTS = 8
ALIKE = 0.9  # the overlap from which two steering vectors count as one direction's
ASTRAY = 0.7  # the overlap down to which a wide source may be located off its centre
IN_GUARD = 0.997  # the overlap of directions about a twentieth of a beamwidth apart
CHANCE_TIE = 15  # over the snapshots: the most squared correlation of two unrelated sources
LOOK_SHARE = 0.6  # of the look vector's power; a source with an echo of 0.7 still has that much
NEAR_BEAMWIDTHS = 2.0
WIDE_SOURCE_WARNING = (
    "What comes from the look direction is no single point source, and all of it is kept. That "
    "suits a source with bandwidth or spread. An interferer within about a third of a beamwidth "
    "looks the same, and is kept too; if there is one, diagonal loading does better."
)


class Obstacle(IntEnum):
    """Why a covariance cannot be rebuilt."""

    WIDE_ARRAY = 1
    FEW_SENSORS = 2
    FEW_SNAPSHOTS = 3
    NO_SOURCE = 4
    MANY_SOURCES = 5
    POOR_FIT = 6

    @property
    def clause(self) -> str:
        return _CLAUSES[self]


_CLAUSES = {
    Obstacle.WIDE_ARRAY: "the array is too many wavelengths wide to search its sky",
    Obstacle.FEW_SENSORS: f"fewer than {FEWEST_SENSORS} sensors are live",
    Obstacle.FEW_SNAPSHOTS: f"the covariance is worth fewer than {FEWEST_SNAPSHOTS} snapshots",
    Obstacle.NO_SOURCE: "no source stands clear of the noise",
    Obstacle.MANY_SOURCES: "the sources are too many to tell from the noise",
    Obstacle.POOR_FIT: "point sources explain the data poorly",
}


class Rebuild(NamedTuple):
    """For M sensors and J nulls. Vectors are whitened: times `subspace.scale`."""

    subspace: Subspace
    calibration: Calibration
    wanted: Array  # the wanted source's steering vector, as estimated
    wanted_misfit: float
    wanted_flanks: Array  # rows: the further dimensions that a wide wanted source fills
    interference: Array  # rows whose outer products add up to the interferers' covariance
    nulls: Array  # J × M, as heard
    nominal_nulls: Array  # J × M, as sensors without errors would hear them
    null_misfit: Array
    null_ties: Array  # the variance that a correlation with the wanted source adds to each null
    nearest_null: Array  # towards a nulled source within two beamwidths of the look; or NaN

    @property
    def is_wide(self) -> bool:
        """Whether the wanted source was found to fill more than one dimension."""
        return len(self.wanted_flanks) > 0

    def covariance(self) -> Array:
        """Of interference and noise, M × M, in the units of the covariance of trace 1."""
        scale = self.subspace.scale
        whitened = self.interference.T @ self.interference.conj() + np.eye(len(scale))
        return whitened / np.outer(scale, scale)


def rebuild(covariance: Array, snapshots: float, sky: Sky | None) -> Rebuild | Obstacle:
    """From an M × M covariance in any scale, which is worth that many snapshots."""
    size = len(covariance)
    if sky is None:
        return Obstacle.WIDE_ARRAY
    if size < FEWEST_SENSORS:
        return Obstacle.FEW_SENSORS
    if snapshots < FEWEST_SNAPSHOTS:
        return Obstacle.FEW_SNAPSHOTS
    subspace = subspace_of(covariance * (1 / covariance.trace().real), snapshots)
    if not subspace.sources:
        return Obstacle.NO_SOURCE
    if subspace.is_crowded:
        return Obstacle.MANY_SOURCES
    level = np.exp(np.log(subspace.scale).sum() / size)
    found = calibrate(sky, subspace._replace(scale=subspace.scale / level))
    return _without_wanted(sky, subspace, found, subspace.scale / level)


def _without_wanted(
    sky: Sky, subspace: Subspace, found: Calibration, scale: Array
) -> Rebuild | Obstacle:
    size = len(scale)
    plain = sky.manifold.vectors(found.points, found.sides)
    alike = np.abs(plain.conj() @ plain.T) > ALIKE * size
    is_first = alike.argmax(axis=1) == np.arange(len(plain))  # or their powers would explode
    is_wide = alike[is_first].sum(axis=1) > 1  # it was located more than once
    points = found.points[is_first]
    sides = found.sides[is_first]
    misfit = found.misfit[is_first]
    plain = plain[is_first]
    response = scale * found.gains
    vectors = plain * response
    fit = fit_of(vectors, subspace)
    explained = row_powers(fit.inside) / np.maximum(row_powers(vectors), 1e-30)
    own = _wanted_source(sky, plain, explained)
    is_null = np.arange(len(plain)) != own
    nearest_null = _nearest(sky, points[is_null & (explained > 0.5)])

    if own is None:
        wanted = sky.guard_vectors[0] * response
        wanted_misfit = float(np.median(misfit))
        is_heard = row_powers(fit_of(wanted[None], subspace).inside) > row_powers(wanted[None]) / 2
        may_be_wanted = np.abs(plain[is_wide].conj() @ sky.guard_vectors[0]) > ASTRAY * size
        if is_heard and (explained.min() < 0.8 or may_be_wanted.any()):
            return Obstacle.POOR_FIT
    else:
        # A weak source is better known from the model than from the data.
        share = fit.sampling[own] / (fit.sampling[own] + misfit[own])
        wanted = vectors[own] - (1 - share) * fit.outside[own]
        wanted_misfit = float(misfit[own])

    parts = Parts(plain, fit.inside, misfit, is_null)
    centre = None
    if len(plain) < subspace.sources:
        flanks = flanks_of(sky, points[is_null], sides[is_null])
        if own is not None and is_wide[own]:
            around = flanks_of(sky, points[~is_null], sides[~is_null])
            around = around[np.abs(around.conj() @ plain[own]) > ALIKE * size]
            widened = completed(parts, flanks, around, response, subspace)
            centre = _guarded_centre(sky, widened, around, response, subspace)
        if centre is None:
            parts = completed(parts, flanks, flanks[:0], response, subspace)
        else:
            parts = widened
            wanted = centre * np.vdot(centre, wanted)

    plain, inside, misfit, is_null = parts
    unmixing = unmixing_of(inside, size)
    mutual = (unmixing * subspace.excess) @ unmixing.conj().T
    powers = np.maximum(mutual.diagonal().real, 1e-30)
    heard = inside @ subspace.signal
    unexplained = (subspace.signal - unmixing.T @ heard) * np.sqrt(subspace.excess)[:, None]
    ties = np.zeros(len(plain))
    # An interferer's echo in the look direction spoils its null. A wide source's parts correlate
    # without any echo.
    if own is not None and centre is None:
        beyond_chance = (
            powers_of(mutual[own]) / (powers[own] * powers) - CHANCE_TIE / subspace.snapshots
        )
        ties = np.maximum(beyond_chance, 0) * powers[own] / powers
    return Rebuild(
        subspace=subspace,
        calibration=found,
        wanted=wanted,
        wanted_misfit=wanted_misfit,
        wanted_flanks=heard[~is_null][1:],
        interference=np.concatenate([(heard * np.sqrt(powers)[:, None])[is_null], unexplained]),
        nulls=heard[is_null],
        nominal_nulls=plain[is_null] * scale,
        null_misfit=misfit[is_null],
        null_ties=ties[is_null],
        nearest_null=nearest_null,
    )


def _wanted_source(sky: Sky, vectors: Array, explained: Array) -> int | None:
    """The source nearest the look direction, if it or an alias of it lies in the guard."""
    overlaps = np.abs(vectors.conj() @ sky.guard_vectors.T) / vectors.shape[1]
    best = overlaps.max(axis=1)
    guarded = np.flatnonzero((best > ALIKE) & (explained > 0.5))
    if not guarded.size:
        return None
    distances = sky.guard_offsets_deg[overlaps.argmax(axis=1)] - best
    return int(guarded[distances[guarded].argmin()])


def _guarded_centre(
    sky: Sky, parts: Parts, around: Array, response: Array, subspace: Subspace
) -> Array | None:
    """The unit vector that holds most of a wide wanted source's power, if it lies in the guard.

    If it lies outside, the further dimension is a louder neighbour's, which must be nulled.
    """
    is_own = ~parts.is_null
    if is_own.sum() < 2:
        return None
    amplitudes = unmixing_of(parts.inside, len(response))[is_own] * np.sqrt(subspace.excess)
    heard = parts.inside[is_own] @ subspace.signal
    centre = np.linalg.svd(amplitudes.T @ heard, full_matrices=False)[2][0]
    # Compared, not taken alone: errors in the gains lower every overlap alike.
    in_guard = _best_overlap(sky.guard_vectors * response, centre)
    anywhere = _best_overlap(around * response, centre)
    return centre if in_guard > IN_GUARD * anywhere else None


def _best_overlap(rows: Array, unit: Array) -> float:
    return float((np.abs(rows.conj() @ unit) / np.sqrt(row_powers(rows))).max())


def _nearest(sky: Sky, points: Array) -> Array:
    manifold = sky.manifold
    beamwidths = manifold.beamwidths(points - manifold.axes @ sky.look)
    if not (beamwidths < NEAR_BEAMWIDTHS).any():
        return np.full(3, np.nan)
    towards = manifold.towards(points[[beamwidths.argmin()]], manifold.sides_of(sky.look))[0]
    # A small array's two beamwidths go right round it, but nobody mispoints that far.
    is_near = np.degrees(angle_between(towards, sky.look)) <= MOST_GUARD_DEG
    return towards if is_near else np.full(3, np.nan)


def null_warnings(nearest_null: Array, look: Array) -> tuple[str, ...]:
    """No rule tells a mispointed source from an interferer in the main lobe, so the user must."""
    if np.isnan(nearest_null).any():
        return ()
    azimuth_deg, elevation_deg = (
        round(float(angle), 1) + 0.0 for angle in angles_deg(nearest_null)
    )
    off_deg = np.degrees(angle_between(nearest_null, look))
    place = f"{azimuth_deg:g}°"
    if elevation_deg:
        place = f"azimuth {place}, elevation {elevation_deg:g}°"
    return (
        f"A source at {place.replace('-', '−')} is being nulled, {off_deg:.1f}° from "
        "the look direction and within two beamwidths of it. If it is the wanted one, aim at it or "
        "widen the guard.",
    )


def raised_to_look(covariance: Array, look: Array) -> tuple[Array, Array]:
    """The fallback: R's eigenpairs, none under the level at which most of `look` is heard.

    When the wanted source is the loudest, MVDR on these is delay-and-sum, which no steering error
    can upset.
    """
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    unheard = np.cumsum(powers_of(look @ eigenvectors.conj()))
    floor = eigenvalues[np.argmax(unheard >= (1 - LOOK_SHARE) * unheard[-1])]
    return np.maximum(eigenvalues, floor), eigenvectors
