"""A pattern's extremes in cones and off-centre rings: along their edges, and inside them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.beams.patterns import plane_pattern
from solvers.beams.peaks.search import Strides, climb, grid_maxima, parabola_rise
from solvers.beams.regions.arcs import COMPASS, Arc, moved, tangents
from solvers.beams.regions.coverage import Coverage, in_zone
from solvers.beams.regions.zones import Zone
from solvers.core.checks import Array
from solvers.elements import is_shared
from solvers.geometry import FLAT_WL, principal_axes

# Samples in a beamwidth. A grid that is one matrix product can afford more of them.
EDGE_DENSITY = 16
PRODUCT_DENSITY = 12
SUMMED_DENSITY = 5
NEAR_TOP = 0.35  # a grid's turn this far from the zone's extreme, as a share, cannot become it
MOST_STARTS = 2000
STRIDES = Strides(most_steps=40, after_stay=0.35, after_move=1.1, smallest=1 / 40)
EDGE_STRIDES = Strides(most_steps=2, first=1.0, after_stay=1 / 6, after_move=1 / 6)
EDGE_PROBES = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5]) / 6  # in strides


class _Grid(NamedTuple):
    """Sheets of directions that cover all that the zones need of the sphere."""

    towards: Array  # sheets × rows × columns × 3
    inside: dict[int, Array]  # for each zone's index, which directions lie in it
    is_needed: Array  # which lie in any
    axes: Array  # rows: the array's longest, middle and thinnest direction
    extents_wl: Array
    u_axis: Array | None  # of rows and columns, where the array factor is one matrix product
    step: float


@lru_cache(maxsize=4)  # a solve checks many designs against one mask
def _grid(coverage: Coverage) -> _Grid:
    axes, extents_wl = principal_axes(coverage.positions_wl)
    is_flat = extents_wl[2] <= FLAT_WL
    is_product = is_flat and is_shared(coverage.element, len(coverage.positions_wl))
    density = PRODUCT_DENSITY if is_product else SUMMED_DENSITY
    if is_flat:
        u_axis = coverage.sampling.steps(-1, 1, density)
        own, is_visible = _hemispheres(u_axis)
    else:
        own = _globe(
            coverage.sampling.steps(0, np.pi, density),
            coverage.sampling.steps(0, 2 * np.pi, density),
        )
        is_visible = np.ones(own.shape[:-1], bool)
    towards = own @ axes
    zones = coverage.spherical_zones
    inside = {index: is_visible & zone.contains(towards) for index, zone in zones.items()}
    is_needed = np.logical_or.reduce(list(inside.values()))
    step = 1 / (density * coverage.aperture_wl)
    return _Grid(towards, inside, is_needed, axes, extents_wl, u_axis if is_product else None, step)


def _hemispheres(u_axis: Array) -> tuple[Array, Array]:
    along, across = np.meshgrid(u_axis, u_axis)
    height = np.sqrt(np.maximum(1 - along**2 - across**2, 0))
    sheets = [np.stack([along, across, side * height], axis=-1) for side in (1, -1)]
    return np.array(sheets), np.array([height > 0] * 2)


def _globe(polar_angles: Array, bearings: Array) -> Array:
    polar, bearing = np.meshgrid((polar_angles[1:] + polar_angles[:-1]) / 2, bearings[:-1])
    radius = np.sin(polar)
    return np.stack([radius * np.cos(bearing), radius * np.sin(bearing), np.cos(polar)], -1)[None]


def _grid_gains(coverage: Coverage, weights: Array, grid: _Grid) -> Array:
    gains = np.zeros(grid.is_needed.shape)
    needed = grid.towards[grid.is_needed]
    if grid.u_axis is None:
        gains[grid.is_needed] = coverage.gain(weights, needed)
        return gains
    along_wl, across_wl, _ = grid.axes @ coverage.positions_wl.T
    gains[:] = plane_pattern(weights, along_wl, across_wl, grid.u_axis, grid.u_axis)
    gains[grid.is_needed] = coverage.gain_from_factor(weights, gains[grid.is_needed], needed)
    return gains


def area_turns(coverage: Coverage, weights: Array) -> list[tuple[Array, Array]]:
    """Directions and their zone's index: peaks, and dips too where there is a lower bound."""
    if not (zones := coverage.spherical_zones):
        return []
    grid = _grid(coverage)
    gains = _grid_gains(coverage, weights, grid)
    parts = []
    for index, zone in zones.items():
        found = []
        for sign in (1, -1) if zone.lower else (1,):
            on_edges = [_edge_turns(coverage, weights, arc, sign) for arc in zone.edges()]
            found += on_edges
            # A peak may hide between the grid and an edge, or the plane of a flat array.
            starts = [_grid_turns(grid, sign * gains, grid.inside[index]), *on_edges]
            if grid.extents_wl[2] <= FLAT_WL:
                rim = Arc.off_axis(tuple(grid.axes[2]), np.pi / 2)
                on_rim = _edge_turns(coverage, weights, rim, sign)
                starts.append(on_rim[zone.contains(on_rim)])
            found.append(_climbed(coverage, weights, zone, np.concatenate(starts), sign))
        parts.append(in_zone(_distinct(np.concatenate(found)), index))
    return parts


def _distinct(towards: Array) -> Array:
    """Without exact repeats, which would make a solver's constraints singular."""
    first = np.unique(towards.round(9) + 0.0, axis=0, return_index=True)[1]
    return towards[np.sort(first)]


def _grid_turns(grid: _Grid, heights: Array, inside: Array) -> Array:
    """A ridge's samples rise and fall as they near its crest, which can hide a peak on it."""
    is_turn = np.zeros(inside.shape, bool)
    for estimates in (heights, heights + _rise_to_crest(heights, inside)):
        estimates = np.where(inside, estimates, -np.inf)
        is_turn |= inside & np.array([grid_maxima(sheet) for sheet in estimates])
    return grid.towards[is_turn]


def _rise_to_crest(heights: Array, inside: Array) -> Array:
    """By a parabola along the row or the column, where a sample is above both its neighbours."""
    rise = np.zeros(heights.shape)
    known = np.where(inside, heights, np.nan)
    for axis in (1, 2):
        over_before = known - np.roll(known, 1, axis)
        over_after = known - np.roll(known, -1, axis)
        is_crest = (over_before > 0) & (over_after >= 0)
        along_axis = parabola_rise(-over_before[is_crest], 0, -over_after[is_crest])
        rise[is_crest] = np.maximum(rise[is_crest], along_axis)
    return rise


def _edge_turns(coverage: Coverage, weights: Array, arc: Arc, sign: int) -> Array:
    """The maxima of sign × gain along an arc, its ends among them, in shrinking brackets."""
    bearings = arc.bearings(EDGE_DENSITY * coverage.aperture_wl)
    if len(bearings) == 1:
        return arc.towards(bearings)
    step = bearings[1] - bearings[0]

    def height(probes: Array) -> Array:
        return sign * coverage.gain(weights, arc.towards(probes.ravel())).reshape(probes.shape)

    def neighbours(turns: Array, strides: Array) -> Array:
        return (turns[:, None] + step * strides * EDGE_PROBES).clip(arc.first, arc.last)

    starts = bearings[grid_maxima(height(bearings))]
    return arc.towards(climb(height, neighbours, starts, EDGE_STRIDES).points)


def _climbed(coverage: Coverage, weights: Array, zone: Zone, starts: Array, sign: int) -> Array:
    """A compass search, from each start that may lead to the extreme, that stays in the zone."""
    grid = _grid(coverage)
    heights = sign * coverage.gain(weights, starts)
    top = heights.max(initial=-np.inf)
    best_first = np.argsort(-heights)[:MOST_STARTS]
    lowest = top - NEAR_TOP * np.abs(heights).max(initial=0)  # a deep dip must not hide the others
    depth = grid.extents_wl[2] / coverage.aperture_wl

    def neighbours(towards: Array, strides: Array) -> Array:
        down, around = tangents(towards, grid.axes[2])
        steps = grid.step * strides
        # Near its own plane, a flat array's pattern changes slowly with the height.
        pace = np.abs(towards @ grid.axes[2]) + depth + np.sqrt(grid.step)
        return moved(towards, down * steps / pace[:, None], around * steps, COMPASS)

    def height(probes: Array) -> Array:
        probed = sign * coverage.gain(weights, probes.reshape(-1, 3)).reshape(len(probes), -1)
        probed[:, 1:][~zone.contains(probes[:, 1:])] = -np.inf
        return probed

    promising = best_first[heights[best_first] >= lowest]
    return climb(height, neighbours, starts[promising], STRIDES).points
