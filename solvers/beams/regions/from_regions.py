"""A mask's regions as the zones of one array."""

from collections.abc import Iterable

import numpy as np

from solvers.beams.metrics import amplitude
from solvers.beams.regions.zones import (
    Annulus,
    AzimuthInterval,
    LineInterval,
    SphericalBand,
    SphericalPatch,
    SphericalZone,
    Zone,
)
from solvers.core.checks import Array, InputError
from solvers.elements import Element
from solvers.geometry import is_line
from solvers.masks import Cone, Region, Ring, Sector, cone_reach

X_AXIS = np.array([1.0, 0.0, 0.0])


def zones_of(
    regions: Iterable[Region],
    positions_wl: Array,
    elevation_deg: float = 0,
    element: Element | None = None,
) -> list[Zone]:
    """A line's zones are ranges of u_x, unless an `element` tells its front from its back.

    On a line, a ring is always a range of u_x to either side of its centre.
    """
    on_line = is_line(positions_wl)
    is_u_x_enough = on_line and element is None
    zones: list[Zone] = []
    for region in regions:
        if isinstance(region, Ring):
            zones += _ring_zones(region, on_line)
        elif isinstance(region, Cone):
            zones.append(_cone_zone(region, is_u_x_enough))
        else:
            zones += _sector_zones(region, is_u_x_enough, elevation_deg)
    return zones


def sky_zone(region: Ring | Cone) -> SphericalZone:
    """The visible directions of a region, whatever the array."""
    if isinstance(region, Ring):
        return SphericalPatch(*region.edges, *_bounds(region), region.facing, region.centre_u)
    start, stop = np.radians(region.edges)
    return SphericalBand(start, stop, *_bounds(region), axis=tuple(region.axis.tolist()))


def _bounds(region: Region) -> tuple[float, float]:
    return amplitude(region.upper_db), 0 if region.lower_db is None else amplitude(region.lower_db)


def _sector_zones(sector: Sector, in_u_x: bool, elevation_deg: float) -> list[Zone]:
    if sector.is_sloped:
        raise InputError(f"This design takes level bounds, but {sector} slopes; use steps.")
    start, stop = sector.edges
    if not in_u_x:
        return [AzimuthInterval(np.radians(start), np.radians(stop), *_bounds(sector))]
    turns = [angle for angle in (-270, -90, 90, 270) if start < angle < stop]
    sines = [float(np.sin(np.radians(angle))) for angle in (start, stop, *turns)]
    ground = float(np.cos(np.radians(elevation_deg)))
    return [LineInterval(ground * min(sines), ground * max(sines), *_bounds(sector))]


def _ring_zones(ring: Ring, on_line: bool) -> list[Zone]:
    start, stop = ring.edges
    bounds = _bounds(ring)
    if not on_line and ring.is_about_zenith:
        return [Annulus(start, stop, *bounds)]
    if not on_line:
        return [sky_zone(ring)]
    sides = [(-stop, stop)] if start == 0 else [(-stop, -start), (start, stop)]
    if not ring.is_about_zenith:
        centre = ring.centre_u[0]
        sides = [(max(centre + low, -1), min(centre + high, 1)) for low, high in sides]
    return [LineInterval(low, high, *bounds) for low, high in sides if low <= high]


def _cone_zone(cone: Cone, in_u_x: bool) -> Zone:
    if not in_u_x:
        return sky_zone(cone)
    nearest, furthest = np.radians(cone_reach(cone, X_AXIS))
    return LineInterval(float(np.cos(furthest)), float(np.cos(nearest)), *_bounds(cone))
