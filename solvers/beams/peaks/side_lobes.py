"""A design's highest lobe outside its main beam, over every direction that its elements hear.

A lobe is a local maximum of the error-free pattern on the whole sphere. It is part of the main
beam if it is at most 3 dB above a wanted direction, and the pattern never falls 3 dB under that
direction's on the straight line in u between the two. So the ripples of a flat top belong to the
beam, and so do a line's cone and a plane's mirror image, which no weights can change. A grating
lobe does not, nor does a peak that has slid so far that the look is off its half-power width.
An array with some depth can tell front from back, so its way runs over the sphere. A shoulder
of the beam, with next to no dip before it, may lie between the grid's samples and go unnoticed.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from solvers.beams.metrics import amplitude_db
from solvers.beams.peaks.on_sphere import SkyPattern, climbed, grid_peaks, sky_of
from solvers.beams.regions.arcs import tangents
from solvers.beams.regions.coverage import Coverage
from solvers.beams.regions.zones import LineInterval
from solvers.core.checks import Array
from solvers.elements import Element
from solvers.geometry import angle_between, angles_deg, named_direction

NEAR_DB = -6.0  # a lobe above this is near the main beam; a uniform ring's first is at −7.9 dB
HALF_POWER = np.sqrt(0.5)
BATCH = 24
MOST_CLIMBED = 72  # an equiripple pattern has thousands of lobes, and any of the highest will do
ESTIMATE_ERROR = 0.2  # how far under its peak a grid's estimate may be, as a share
# Shares of the way to a lobe. They are uneven, so that they cannot all fall on grating lobes.
_WAY = np.append(np.arange(1, 20) * (np.sqrt(5) - 1) / 2 % 1, 1)
SHALLOW_WL = 0.1  # under this depth, only super-directive weights could tell front from back


class Lobe(NamedTuple):
    """`level_db` is −∞ if there is no lobe, and NaN if the array is too wide to be searched."""

    level_db: float
    towards: Array  # a unit vector; of a cone or a mirror pair, the one on the look's side

    @property
    def azimuth_deg(self) -> float:
        return angles_deg(self.towards)[0]

    @property
    def elevation_deg(self) -> float:
        return angles_deg(self.towards)[1]

    @property
    def metrics(self) -> dict[str, float]:
        """`peak_lobe_db`, for a design's metrics; nothing where there is no level to give."""
        return {"peak_lobe_db": self.level_db} if np.isfinite(self.level_db) else {}


def peak_lobe(
    weights: Array,
    positions_wl: Array,
    beam: Array,
    *,
    element: Element | None = None,
    reference: float | None = None,
) -> Lobe:
    """The highest lobe of |wᴴa| outside the main beam, for N weights at N × 3 positions.

    `beam` is the unit vector of the look direction, or K × 3 of them that cover a shaped beam or
    several beams (see `beam_directions`). 0 dB is the gain `reference`, or else the largest over
    `beam`.
    """
    beam = np.atleast_2d(beam)
    highest = Lobe(-np.inf, beam[0])
    if np.count_nonzero(weights) < 2:
        return highest
    sky = sky_of(weights, positions_wl, beam.mean(axis=0), element)
    if sky.dimensions == 0:
        return highest
    if (rough := grid_peaks(sky)) is None:
        return Lobe(np.nan, beam[0])
    angles, estimates = rough
    waiting = np.argsort(-estimates)
    highest_gain = 0.0
    lobes_climbed = 0
    while waiting.size and lobes_climbed < MOST_CLIMBED:
        peaks = climbed(sky, angles[waiting[:BATCH]])
        lobes = peaks[~_in_main_beam(sky, beam, peaks)]
        gains = sky.gain(lobes)
        if gains.max(initial=0) > highest_gain:
            highest_gain = float(gains.max())
            highest = highest._replace(towards=lobes[gains.argmax()])
        if sky.is_plain_line and highest_gain:  # its estimates leave no doubt about the rest
            break
        lobes_climbed += len(lobes)
        waiting = waiting[BATCH:]
        waiting = waiting[estimates[waiting] > (1 - ESTIMATE_ERROR) * highest_gain]
    if not highest_gain:
        return highest
    zero_db = amplitude_db(sky.gain(beam).max() if reference is None else reference)
    return highest._replace(level_db=float(amplitude_db(highest_gain) - zero_db))


def _in_main_beam(sky: SkyPattern, beam: Array, peaks: Array) -> Array:
    """Whether each peak belongs to the beam of the wanted direction nearest to it."""
    in_beamwidths = sky.axes.T * sky.extents_wl
    looks = beam[cdist(peaks @ in_beamwidths, beam @ in_beamwidths).argmin(axis=1)]
    way = looks[:, None] + _WAY[:, None] * (peaks - looks)[:, None]
    is_deep = sky.extents_wl[2] >= SHALLOW_WL
    if is_deep or not sky.has_one_pattern:
        way = _great_circles(sky, looks, peaks) if is_deep else _lifted(sky, way, looks)
        gains = sky.gain(way.reshape(-1, 3)).reshape(len(peaks), -1)
    else:
        gains = _gains_through_sphere(sky, way, looks, peaks)
    look_gains = sky.gain(looks)
    is_joined = gains.min(axis=1) >= HALF_POWER * look_gains
    return is_joined & (HALF_POWER * np.maximum(gains[:, -1], sky.gain(peaks)) <= look_gains)


def _gains_through_sphere(sky: SkyPattern, way: Array, looks: Array, peaks: Array) -> Array:
    factors = sky.array_factor(way.reshape(-1, 3)).reshape(len(peaks), -1)
    # The way leaves the sphere, where an element has no gain of its own. A fall in that gain is
    # left out, so that a mirror image stays part of the beam however faintly it is heard.
    at_look = sky.element_gain(looks)
    rise = np.maximum(sky.element_gain(peaks) - at_look, 0)
    return factors * (at_look[:, None] + rise[:, None] * _WAY)


def _great_circles(sky: SkyPattern, looks: Array, peaks: Array) -> Array:
    aside = peaks - (peaks * looks).sum(axis=1, keepdims=True) * looks
    aside += 1e-9 * tangents(looks, sky.axes[0])[0]  # any way leads to the opposite direction
    aside /= np.linalg.norm(aside, axis=1, keepdims=True)
    angles = np.multiply.outer(angle_between(peaks, looks), _WAY)[..., None]
    return np.cos(angles) * looks[:, None] + np.sin(angles) * aside[:, None]


def _lifted(sky: SkyPattern, way: Array, looks: Array) -> Array:
    """Ways put back on the sphere, on the look's side of a line or a plane."""
    spanned = sky.axes[: min(sky.dimensions, 2)]
    within = way @ spanned.T @ spanned
    side = looks - looks @ spanned.T @ spanned + 1e-9 * sky.axes[len(spanned)]
    side /= np.linalg.norm(side, axis=-1, keepdims=True)
    heights = np.sqrt(np.maximum(1 - np.square(within).sum(axis=-1, keepdims=True), 0))
    return within + heights * side[:, None]


def beam_directions(coverage: Coverage) -> Array:
    """K × 3 unit vectors that cover a mask's main lobes: its zones with a lower bound."""
    zones = [zone for zone in coverage.zones if zone.lower]
    mains = Coverage(coverage.positions_wl, zones, coverage.elevation_deg, coverage.element)
    towards = mains.samples(4)[0]
    if isinstance(zones[0], LineInterval) and coverage.element is None:  # these hold u_x alone
        towards[:, 1] = np.sqrt(np.maximum(1 - towards[:, 0] ** 2, 0))
    return towards


def _is_masked(lobe: Lobe, coverage: Coverage) -> bool:
    return any(
        zone.reaches(lobe.elevation_deg, coverage.sampling) and zone.contains(lobe.towards)
        for zone in coverage.zones
    )


def unsearched_warnings(lobe: Lobe) -> tuple[str, ...]:
    """A sentence if there is no level because the sky could not be searched."""
    if not np.isnan(lobe.level_db):
        return ()
    return ("The array spans too many wavelengths to search the whole sky for its lobes.",)


def lobe_warnings(
    lobe: Lobe, coverage: Coverage | None = None, near_db: float = NEAR_DB
) -> tuple[str, ...]:
    """A sentence if the lobe passes `near_db` where none of `coverage`'s zones bounds it.

    Without a coverage there is no mask, and any lobe that comes near is named.
    """
    if np.isnan(lobe.level_db):
        return unsearched_warnings(lobe)
    if lobe.level_db < near_db or (coverage is not None and _is_masked(lobe, coverage)):
        return ()
    if abs(lobe.level_db) < 0.05:
        height = "as high as"
    elif lobe.level_db > 0:
        height = f"{lobe.level_db:.1f} dB above"
    else:
        height = f"only {-lobe.level_db:.1f} dB under"
    subject = "A lobe" if coverage is None else "A lobe outside the mask"
    place = named_direction(lobe.azimuth_deg, lobe.elevation_deg)
    return (f"{subject}, at {place}, is {height} the main beam.",)
