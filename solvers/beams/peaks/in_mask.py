"""A pattern's true extremes over a mask.

A design holds a mask only on its own grid. `turning_points` finds the peaks between the samples,
so every figure that is reported, and every verdict on a mask, comes from here.
"""

from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from solvers.beams.patterns import line_pattern, sky_directions, sky_pattern
from solvers.beams.peaks.in_areas import area_turns
from solvers.beams.peaks.search import Strides, climb, grid_maxima
from solvers.beams.regions.arcs import COMPASS
from solvers.beams.regions.coverage import Coverage, in_zone, joined
from solvers.beams.regions.zones import Annulus, AzimuthInterval, LineInterval, PathZone
from solvers.core.checks import Array
from solvers.elements import is_shared

PER_BEAMWIDTH = 16
DEEPEST_IN_U_WL = 0.25  # of an array whose rings a grid in u searches to 0.005 dB
RING_STRIDES = Strides(most_steps=3)
VALLEY_STRIDES = Strides(most_steps=24, after_move=1, smallest=0.1)
VALLEY_DEPTH = 0.25  # of the highest gain; a dip under it may lie far along a narrow valley
DEEP_RATIO = 1.1  # between a dip's closest probes
MOST_SUMMED_DIRECTLY = 100_000  # directions × elements; past it, `line_pattern` repays its set-up


class Points(NamedTuple):
    towards: Array  # K × 3
    zone: Array  # the index of each direction's zone
    gain: Array  # the pattern there


class _Paths(NamedTuple):
    """Search grids of one shape of zone, end to end: along zones, or round the edges of rings.

    Each overruns its path by a step at both ends. The arrays have one entry a direction.
    """

    shape: type[PathZone]
    grids: list[Array]
    towards: Array
    place: Array
    step: Array
    radius: Array
    zone: Array
    is_on_path: Array
    has_lower: Array  # where dips matter too


def _paths_of(coverage: Coverage, shape: type[PathZone]) -> _Paths | None:
    grids = []
    facts = []
    for index, zone in coverage.zones_like(shape).items():
        for start, stop, radius in zone.paths():
            inside = coverage.sampling.steps(start, stop, PER_BEAMWIDTH * radius)
            step = inside[1] - inside[0]
            grids.append(np.concatenate([[start - step], inside, [stop + step]]))
            facts.append((step, radius, index))
    if not grids:
        return None
    lengths = np.array([len(grid) for grid in grids])
    place = np.concatenate(grids)
    steps, radius_of, zone_of = np.repeat(facts, lengths, axis=0).T
    is_on_path = np.ones(len(place), bool)
    is_on_path[lengths.cumsum() - 1] = is_on_path[lengths.cumsum() - lengths] = False
    towards = shape.towards(place, coverage.sampling, radius_of)
    zones = zone_of.astype(int)
    has_lower = coverage.lower[zones] > 0
    return _Paths(shape, grids, towards, place, steps, radius_of, zones, is_on_path, has_lower)


@lru_cache(maxsize=8)  # a solve checks many designs against one mask
def _paths(coverage: Coverage) -> list[_Paths]:
    shapes = AzimuthInterval, LineInterval, Annulus
    return [paths for shape in shapes if (paths := _paths_of(coverage, shape))]


@lru_cache(maxsize=8)
def _on_sphere(coverage: Coverage) -> Coverage:
    """With the rings of a deep array as zones on the sphere.

    Near the horizon, one step in u is a long step in height, which can hold a whole lobe.
    """
    if np.ptp(coverage.positions_wl[:, 2]) <= DEEPEST_IN_U_WL:
        return coverage
    rings = coverage.zones_like(Annulus)
    visible = {index: ring.visible() for index, ring in rings.items() if ring.start < 1}
    return replace(coverage, zones=[visible.get(k, zone) for k, zone in enumerate(coverage.zones)])


def turning_points(coverage: Coverage, weights: Array) -> Points:
    """Every zone's edges and peaks, and its dips too where it has a lower bound."""
    parts = [coverage.ends, *(_path_turns(coverage, weights, paths) for paths in _paths(coverage))]
    on_sphere = _on_sphere(coverage)
    parts += area_turns(on_sphere, weights)
    sky = None
    for index, zone in coverage.zones_like(Annulus).items():
        if index in on_sphere.spherical_zones and zone.stop <= 1:
            continue
        sky = sky or _sky(coverage, weights)
        # A flat pattern has no turn, and a ring from the zenith has no inner edge to search.
        edges = zone.towards(np.zeros(2), coverage.sampling, np.array([zone.start, zone.stop]))
        towards = np.concatenate([edges, *_ring_turns(coverage, weights, zone, *sky)])
        parts.append(in_zone(towards, index))
    towards, zones = joined(parts)
    return Points(towards, zones, coverage.gain(weights, towards))


def _gains_along(coverage: Coverage, weights: Array, paths: _Paths) -> Array:
    is_long_line = (
        paths.shape is LineInterval and len(paths.place) * len(weights) > MOST_SUMMED_DIRECTLY
    )
    if not (is_long_line and is_shared(coverage.element, len(weights))):
        return coverage.gain(weights, paths.towards)
    x_wl = coverage.positions_wl[:, 0]
    factors = [line_pattern(weights, x_wl, grid[0], grid[-1], len(grid)) for grid in paths.grids]
    return coverage.gain_from_factor(weights, np.concatenate(factors), paths.towards)


def _path_turns(coverage: Coverage, weights: Array, paths: _Paths) -> tuple[Array, Array]:
    """The directions in which the pattern turns along the paths, and the zone of each.

    On so fine a grid, two parabolas place a turn more closely than many steps of a climb would.
    """
    gains = _gains_along(coverage, weights, paths)
    turns = grid_maxima(gains)
    if paths.has_lower.any():
        turns |= grid_maxima(-gains) & paths.has_lower
    at = (turns & paths.is_on_path).nonzero()[0]
    step = paths.step[at]
    radius = paths.radius[at]
    zone = paths.zone[at]
    places = paths.place[at] + step * _vertex(gains[np.add.outer((-1, 0, 1), at)])
    probes = (places + np.multiply.outer((-1 / 8, 0, 1 / 8), step)).ravel()
    towards = paths.shape.towards(probes, coverage.sampling, np.concatenate([radius] * 3))
    probed = coverage.gain(weights, towards).reshape(3, -1)
    places += step / 8 * _vertex(probed)
    # Near a null the level changes so fast that its depth needs a closer look.
    if (deep := np.flatnonzero(probed.max(axis=0) > DEEP_RATIO * probed.min(axis=0))).size:
        probes = (places[deep] + np.multiply.outer((-1 / 8, 0, 1 / 8), step[deep])).ravel()
        towards = paths.shape.towards(probes, coverage.sampling, np.tile(radius[deep], 3))
        places[deep] += step[deep] / 8 * _vertex(coverage.gain(weights, towards).reshape(3, -1))
    if not paths.shape.is_area:
        places = places.clip(*coverage.edges[zone].T)
    return paths.shape.towards(places, coverage.sampling, radius), zone


def _vertex(gains: Array) -> Array:
    """Where a parabola through three rows of powers turns, in steps from the middle one."""
    before, middle, after = gains * gains
    curvature = before - 2 * middle + after
    return (0.5 * (before - after) / np.where(curvature == 0, np.inf, curvature)).clip(-1, 1)


def _sky(coverage: Coverage, weights: Array) -> tuple[Array, Array]:
    reach = max(zone.stop for zone in coverage.zones_like(Annulus).values()) + 0.02
    axis = coverage.sampling.steps(-reach, reach, PER_BEAMWIDTH)
    if coverage.element is None or not is_shared(coverage.element, len(weights)):
        return axis, sky_pattern(weights, coverage.positions_wl, axis, coverage.element)
    factor = sky_pattern(weights, coverage.positions_wl, axis)
    return axis, factor * _element_over_sky(coverage, reach)


@lru_cache(maxsize=2)
def _element_over_sky(coverage: Coverage, reach: float) -> Array:
    axis = coverage.sampling.steps(-reach, reach, PER_BEAMWIDTH)
    return sky_pattern(np.ones(1), np.zeros((1, 3)), axis, coverage.element)


def _ring_turns(
    coverage: Coverage, weights: Array, zone: Annulus, axis: Array, gains: Array
) -> list[Array]:
    """Peaks and dips inside a ring: found on the grid, then climbed in shrinking steps."""
    step = axis[1] - axis[0]
    radii = np.hypot(axis, axis[:, None])
    inside = (radii >= zone.start) & (radii <= zone.stop)
    if not inside.any():
        return []

    def neighbours(spots: Array, strides: Array) -> Array:
        return zone.nearest(spots[:, None] + step * strides[:, None] * COMPASS)

    def height(sign: int, probes: Array) -> Array:
        towards = sky_directions(*probes.reshape(-1, 2).T)
        return sign * coverage.gain(weights, towards).reshape(len(probes), -1)

    found = []
    for sign in (1, -1) if zone.lower else (1,):
        heights = np.where(inside, sign * gains, -np.inf)
        near_top = heights >= heights.max() - 0.3 * abs(heights.max())
        rows, columns = np.nonzero(near_top & grid_maxima(heights))
        highest = np.argsort(-heights[rows, columns])[:2000]
        spots = np.column_stack([axis[columns], axis[rows]])[highest]
        is_valley = -heights.max() < VALLEY_DEPTH * gains[inside].max() and sign < 0
        strides = VALLEY_STRIDES if is_valley else RING_STRIDES
        spots = climb(partial(height, sign), neighbours, spots, strides).points
        found.append(sky_directions(*spots.T))
    return found
