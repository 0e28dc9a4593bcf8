"""Whether a source lies in the guard around the look direction, as far as its location is known.

A match is a share of power, such as the squared cosine between two steering vectors. A source is
in the guard if a direction there matches it nearly as well as the best direction of all does.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.signals.calibration import nearest_plane_wave
from solvers.signals.diagnosis import NOWHERE, off_deg
from solvers.signals.fitting import fit_of, powers_of, row_powers, solve_positive
from solvers.signals.sky import MOST_GUARD_DEG, Sky
from solvers.signals.subspace import Subspace

LEAST_MATCH = 0.35  # of a wanted source to its direction; in an office it is 0.6 or more
NEAR_BEAMWIDTHS = 2.0
KEPT_GAIN = 0.1  # in power, over the wanted source's: a source above it is not nulled
NOTABLE_OFFSET_DEG = 1.5  # a kept source that is nearer the look than this goes unmentioned
NOTABLE_SLACK = 0.005  # and so does one whose match to the look lacks less than this
LEAST_SLACK = 0.002


def slack(best_match: float, least: float = LEAST_SLACK) -> float:
    """The share of that match that the guard may lack, since a misfit also moves the location.

    On a perfect array it amounts to a fortieth of a beamwidth, and in an office to a fifth.
    """
    return least + 0.25 * np.sqrt(max(1 - best_match, 0))


def matches_of(rows: Array, basis: Array) -> Array:
    """The share of each row's power along each orthonormal row of `basis`."""
    return powers_of(rows @ basis.conj().T) / np.maximum(row_powers(rows), 1e-30)[:, None]


def matches_beside(rows: Array, others: Array, subspace: Subspace) -> Array:
    """Each row's match to the signal subspace, once the other sources are projected out of both.

    `others` holds their coordinates in that subspace, one a row.
    """
    fit = fit_of(rows, subspace)
    basis = np.linalg.qr(others.T)[0]
    inside = row_powers(fit.inside - fit.inside @ basis.conj() @ basis.T)
    return inside / (inside + row_powers(fit.outside) + 1e-9)


def nearest_in_guard(sky: Sky, wave: Array) -> Array:
    """The guard's vector that is most like a plane wave, also between the points of its grid."""
    overlaps = sky.guard_vectors.conj() @ wave
    pick = np.abs(overlaps).argmax()
    on_grid = sky.guard_vectors[pick]
    places_wl = sky.manifold.places_wl
    # The phases that are left over rise along the array, by the offset in u.
    turns = np.angle(wave * (on_grid * overlaps[pick]).conj()) / (2 * np.pi)
    weighted = places_wl.T * np.abs(wave * on_grid)
    offsets = sky.guard_points - sky.guard_points[0]
    offset = offsets[pick] + solve_positive(weighted @ places_wl, weighted @ turns)
    # No further from the look than the guard reaches that way.
    offset *= min((offsets @ offset).max() / (offset @ offset + 1e-30), 1)
    point = sky.guard_points[:1] + offset
    between = sky.manifold.vectors(point, sky.manifold.sides_of(sky.look[None]))[0]
    return between if abs(np.vdot(between, wave)) > abs(overlaps[pick]) else on_grid


class Bearing(NamedTuple):
    """The direction whose plane wave matches a vector of the data best, and the guard's match."""

    point: Array
    match: float
    guard_match: float

    def is_in_guard(self, slack_share: float = 1.0) -> bool:
        least = self.match * (1 - slack_share * slack(self.match))
        return bool(self.guard_match > max(least, LEAST_MATCH))


def bearing_of(heard: Array, sky: Sky, scale: Array) -> Bearing:
    """For a whitened vector; `scale` is each sensor's whitened gain."""
    unit = heard[None] / np.linalg.norm(heard)
    point, vector = nearest_plane_wave(sky, unit, scale)
    guard = np.vstack([sky.guard_vectors, nearest_in_guard(sky, vector[0] / scale)])
    guard_match = matches_of(guard * scale, unit).max()
    return Bearing(point, matches_of(vector, unit).item(), guard_match)


def _towards(sky: Sky, point: Array) -> Array:
    return sky.manifold.towards(point[None], sky.manifold.sides_of(sky.look))[0]


def nearest_null(sky: Sky, points: Array) -> Array:
    """Towards the nearest of some nulled sources, if it might be a mispointed wanted one."""
    beamwidths = sky.manifold.beamwidths(points - sky.manifold.axes @ sky.look)
    if not (beamwidths < NEAR_BEAMWIDTHS).any():
        return NOWHERE
    towards = _towards(sky, points[beamwidths.argmin()])
    # A small array's two beamwidths go right round it, but nobody mispoints that far.
    return towards if off_deg(towards, sky.look) <= MOST_GUARD_DEG else NOWHERE


def alias_near_look(sky: Sky, point: Array, vector: Array) -> Array:
    """A point within a beamwidth of the look that sounds like that source; or else its own."""
    look = sky.manifold.axes @ sky.look
    if sky.manifold.beamwidths(point[None] - look) < 1:
        return point
    near = np.flatnonzero(sky.manifold.beamwidths(sky.points - look) < 1)
    overlaps = np.abs(sky.vectors[near] @ vector.conj()) / len(vector)
    return sky.points[near[overlaps.argmax()]] if overlaps.max(initial=0) > 0.9 else point


def kept_source(heard: Array, sky: Sky, scale: Array) -> Array:
    """Towards the source of a whitened vector, if in the main lobe but clearly off the look."""
    look = sky.guard_vectors[0] * scale
    look_match = abs(np.vdot(look, heard)) ** 2 / (np.vdot(look, look) * np.vdot(heard, heard)).real
    if not LEAST_MATCH < look_match < 1 - NOTABLE_SLACK:
        return NOWHERE
    bearing = bearing_of(heard, sky, scale)
    # In u, since near an array's own plane the least error there is several degrees.
    offset = np.linalg.norm(bearing.point - sky.manifold.axes @ sky.look)
    is_off = look_match < bearing.match * (1 - slack(bearing.match, NOTABLE_SLACK) / 2)
    is_notable = offset > np.radians(NOTABLE_OFFSET_DEG)
    return _towards(sky, bearing.point) if is_off and is_notable else NOWHERE
