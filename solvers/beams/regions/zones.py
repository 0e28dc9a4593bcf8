"""A mask's regions as zones: the ranges in which one array's pattern is searched."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from solvers.beams.metrics import amplitude
from solvers.core.checks import Array, InputError
from solvers.elements import Element
from solvers.geometry import ZENITH, angle_between, is_line, plane_axes
from solvers.masks import Cone, Region, Ring, Sector, cone_reach

SLACK = 1e-9  # an edge belongs to its zone, to rounding
X_AXIS = np.array([1.0, 0.0, 0.0])


class Zone(NamedTuple):
    """A range of one coordinate, whose bounds are amplitudes. By kind, the coordinate is:

    line     u_x, for an array along x
    azimuth  the azimuth in radians, at one elevation
    ring     the radius in (u_x, u_y), which may pass the horizon
    patch    the distance from `centre_u` in the plane across `axis`: visible directions in front
    cone     the angle from `axis`, in radians
    """

    kind: Literal["line", "azimuth", "ring", "patch", "cone"]
    start: float
    stop: float
    upper: float
    lower: float  # zero where there is none
    centre_u: tuple[float, float] = (0.0, 0.0)
    axis: tuple[float, ...] = ZENITH

    @property
    def is_area(self) -> bool:
        """Whether it covers a part of the sky, and not only a cut through it."""
        return self.kind not in ("line", "azimuth")

    @property
    def is_spherical(self) -> bool:
        """Whether it is searched on the sphere, by `solvers.beams.regions.areas`."""
        return self.kind in ("patch", "cone")

    def holds(self, towards: Array) -> Array:
        """Whether each direction lies in the zone. Azimuth zones ignore the elevation."""
        if self.is_spherical:
            return self._holds_on_sphere(towards)
        x = towards[..., 0]
        y = towards[..., 1]
        if self.kind == "azimuth":
            past_start = (np.arctan2(x, y) - self.start + 1e-12) % (2 * np.pi)
            return past_start <= self.stop - self.start + 2e-12
        place = x if self.kind == "line" else np.hypot(x, y)
        return (place >= self.start - 1e-12) & (place <= self.stop + 1e-12)

    def radius_of(self, towards: Array) -> Array:
        """The coordinate of each direction, for a cone or a patch."""
        if self.kind == "cone":
            return angle_between(towards, np.array(self.axis))
        own = towards @ plane_axes(self.axis).T
        return np.hypot(own[..., 0] - self.centre_u[0], own[..., 1] - self.centre_u[1])

    def _holds_on_sphere(self, towards: Array) -> Array:
        radius = self.radius_of(towards)
        is_within = (radius >= self.start - SLACK) & (radius <= self.stop + SLACK)
        return is_within if self.kind == "cone" else is_within & (towards @ self.axis >= -SLACK)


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
    zones = []
    for region in regions:
        if isinstance(region, Ring):
            zones += _ring_zones(region, on_line)
        elif isinstance(region, Cone):
            zones.append(_cone_zone(region, is_u_x_enough))
        else:
            zones += _sector_zones(region, is_u_x_enough, elevation_deg)
    return zones


def sky_zone(region: Ring | Cone) -> Zone:
    """The visible directions of a region, whatever the array."""
    if isinstance(region, Ring):
        return Zone("patch", *region.edges, *_bounds(region), region.centre_u, region.facing)
    start, stop = np.radians(region.edges)
    return Zone("cone", start, stop, *_bounds(region), axis=tuple(region.axis.tolist()))


def _bounds(region: Region) -> tuple[float, float]:
    return amplitude(region.upper_db), 0 if region.lower_db is None else amplitude(region.lower_db)


def _sector_zones(sector: Sector, in_u_x: bool, elevation_deg: float) -> list[Zone]:
    if sector.is_sloped:
        raise InputError(f"This design takes level bounds, but {sector} slopes; use steps.")
    start, stop = sector.edges
    if not in_u_x:
        return [Zone("azimuth", np.radians(start), np.radians(stop), *_bounds(sector))]
    turns = [angle for angle in (-270, -90, 90, 270) if start < angle < stop]
    sines = [float(np.sin(np.radians(angle))) for angle in (start, stop, *turns)]
    ground = float(np.cos(np.radians(elevation_deg)))
    return [Zone("line", ground * min(sines), ground * max(sines), *_bounds(sector))]


def _ring_zones(ring: Ring, on_line: bool) -> list[Zone]:
    start, stop = ring.edges
    bounds = _bounds(ring)
    if not on_line and ring.is_about_zenith:
        return [Zone("ring", start, stop, *bounds)]
    if not on_line:
        return [sky_zone(ring)]
    sides = [(-stop, stop)] if start == 0 else [(-stop, -start), (start, stop)]
    if not ring.is_about_zenith:
        centre = ring.centre_u[0]
        sides = [(max(centre + low, -1), min(centre + high, 1)) for low, high in sides]
    return [Zone("line", low, high, *bounds) for low, high in sides if low <= high]


def _cone_zone(cone: Cone, in_u_x: bool) -> Zone:
    if not in_u_x:
        return sky_zone(cone)
    nearest, furthest = np.radians(cone_reach(cone, X_AXIS))
    return Zone("line", float(np.cos(furthest)), float(np.cos(nearest)), *_bounds(cone))
