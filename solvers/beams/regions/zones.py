"""Zones: the parts of the sky in which one array's pattern is bounded, each with its geometry."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from solvers.beams.patterns import sky_directions
from solvers.beams.regions.arcs import COMPASS, Arc, moved, opposite_angle, tangents
from solvers.core.checks import Array
from solvers.geometry import ZENITH, angle_between, directions, plane_axes

SLACK = 1e-9  # an edge belongs to its zone, to rounding
ON_CUT_DEG = 1.0
FLANK = 0.5  # a bound above this amplitude shapes the main lobe's flank, not the side lobes


class Sampling(NamedTuple):
    """What a zone must know of the array to choose directions."""

    aperture_wl: float  # a beamwidth is its inverse, in u
    elevation_deg: float  # of the cut that intervals lie on
    has_element: bool

    def steps(self, start: float, stop: float, per_beamwidth: float) -> Array:
        count = int(np.ceil((stop - start) * self.aperture_wl * per_beamwidth))
        return np.linspace(start, stop, max(count, 2) + 1 if stop > start else 1)


@dataclass(frozen=True)
class Zone(ABC):
    """A range of one coordinate, whose bounds are amplitudes. Directions are K × 3."""

    start: float
    stop: float
    upper: float
    lower: float  # zero where there is none

    is_area: ClassVar[bool] = True  # a part of the sky, and not only a cut through it
    shifts_with_steering: ClassVar[bool] = False  # so that a scan only stretches its range

    @abstractmethod
    def coordinate(self, towards: Array) -> Array: ...

    @abstractmethod
    def samples(self, sampling: Sampling, per_beamwidth: float) -> Array:
        """Directions that cover the zone evenly, with an area's edges but no interval's ends."""

    @abstractmethod
    def sample_count(self, density: float) -> float:
        """About how many those are, at `density` samples to a unit of the coordinate."""

    @abstractmethod
    def around(self, towards: Array, step: float, sampling: Sampling) -> Array:
        """The given directions with their neighbours on every side, inside the zone."""

    @abstractmethod
    def middle(self, sampling: Sampling) -> Array:
        """The unit vector that stands for a main lobe in this zone."""

    def contains(self, towards: Array) -> Array:
        place = self.coordinate(towards)
        return (place >= self.start - 1e-12) & (place <= self.stop + 1e-12)

    def reaches(self, elevation_deg: float, sampling: Sampling) -> bool:
        """Whether the bounds hold at this elevation, where `contains` does not look at it."""
        return True


class PathZone(Zone):
    """A zone with no axis of its own: an interval, or an annulus about the zenith."""

    period: ClassVar[float] = 0.0  # of the coordinate, if it repeats

    @staticmethod
    @abstractmethod
    def towards(place: Array, sampling: Sampling, radius: Array | float = 0.0) -> Array:
        """Directions at places on a path; on an annulus, at bearings on the circle of `radius`."""

    @staticmethod
    @abstractmethod
    def whole_range(visible_u: float) -> tuple[float, float]:
        """Of the coordinate, where the pattern matters out to `visible_u`."""

    @abstractmethod
    def paths(self) -> list[tuple[float, float, float]]:
        """The first place, last place and radius of each path: an interval, or a circular edge."""


class Interval(PathZone):
    """A stretch of one cut through the sky."""

    is_area = False

    def paths(self) -> list[tuple[float, float, float]]:
        return [(self.start, self.stop, 1.0)] if self.stop > self.start else []

    def samples(self, sampling: Sampling, per_beamwidth: float) -> Array:
        return self.towards(sampling.steps(self.start, self.stop, per_beamwidth)[1:-1], sampling)

    def sample_count(self, density: float) -> float:
        return 1 + density * (self.stop - self.start)

    def around(self, towards: Array, step: float, sampling: Sampling) -> Array:
        places = np.add.outer(self.coordinate(towards), [-step, 0, step])
        return self.towards(np.unique(places.clip(self.start, self.stop)), sampling)

    def middle(self, sampling: Sampling) -> Array:
        place = np.array([(self.start + self.stop) / 2])
        return self.towards(place, sampling._replace(has_element=True))[0]


class LineInterval(Interval):
    """A range of u_x, for an array along x. It may pass the horizon."""

    shifts_with_steering = True

    @staticmethod
    def towards(place: Array, sampling: Sampling, radius: Array | float = 0.0) -> Array:
        if sampling.has_element:  # which needs a whole direction
            return in_front_of_line(place, sampling.elevation_deg)
        return np.multiply.outer(place, (1.0, 0.0, 0.0))

    @staticmethod
    def whole_range(visible_u: float) -> tuple[float, float]:
        return -visible_u, visible_u

    def coordinate(self, towards: Array) -> Array:
        return towards[..., 0]


class AzimuthInterval(Interval):
    """A range of azimuths in radians, at one elevation."""

    period = 2 * np.pi

    @staticmethod
    def towards(place: Array, sampling: Sampling, radius: Array | float = 0.0) -> Array:
        return directions(np.degrees(place), sampling.elevation_deg)

    @staticmethod
    def whole_range(visible_u: float) -> tuple[float, float]:
        return -np.pi, np.pi

    def coordinate(self, towards: Array) -> Array:
        """Within half a turn of the interval's middle."""
        middle = (self.start + self.stop) / 2
        return middle + np.angle((towards[..., 1] + 1j * towards[..., 0]) * np.exp(-1j * middle))

    def contains(self, towards: Array) -> Array:
        azimuth = np.arctan2(towards[..., 0], towards[..., 1])
        return (azimuth - self.start + 1e-12) % self.period <= self.stop - self.start + 2e-12

    def reaches(self, elevation_deg: float, sampling: Sampling) -> bool:
        return abs(elevation_deg - sampling.elevation_deg) <= ON_CUT_DEG


class Annulus(PathZone):
    """A range of the radius in (u_x, u_y), above the array. It may pass the horizon."""

    shifts_with_steering = True

    @staticmethod
    def towards(place: Array, sampling: Sampling, radius: Array | float = 0.0) -> Array:
        return sky_directions(radius * np.sin(place), radius * np.cos(place))

    @staticmethod
    def whole_range(visible_u: float) -> tuple[float, float]:
        return 0.0, visible_u

    def coordinate(self, towards: Array) -> Array:
        return np.hypot(towards[..., 0], towards[..., 1])

    def reaches(self, elevation_deg: float, sampling: Sampling) -> bool:
        return elevation_deg >= -ON_CUT_DEG

    def paths(self) -> list[tuple[float, float, float]]:
        return [(0, 2 * np.pi, radius) for radius in sorted({self.start, self.stop} - {0})]

    def samples(self, sampling: Sampling, per_beamwidth: float) -> Array:
        """Each circle has a multiple of eight points, so that it keeps a lattice's symmetry."""
        radii = sampling.steps(self.start, self.stop, per_beamwidth)
        eighths = np.ceil(np.pi / 4 * radii * sampling.aperture_wl * per_beamwidth).astype(int)
        circles = [np.arange(max(8 * n, 1)) * np.pi / 4 / max(n, 1) for n in eighths]
        radius = np.repeat(radii, [len(circle) for circle in circles])
        return self.towards(np.concatenate(circles), sampling, radius)

    def sample_count(self, density: float) -> float:
        return np.pi * density * (self.stop + self.start) * (1 + density * (self.stop - self.start))

    def around(self, towards: Array, step: float, sampling: Sampling) -> Array:
        spots = towards[:, None, :2] + step * COMPASS[[0, 1, 2, 3, 6]]
        return sky_directions(*self.nearest(spots.reshape(-1, 2)).T)

    def middle(self, sampling: Sampling) -> Array:
        radius = (self.start + self.stop) / 2 if self.start > 0 else 0.0
        return self.towards(np.zeros(1), sampling, radius)[0]

    def nearest(self, spots: Array) -> Array:
        """The point of the annulus that is nearest to each (u_x, u_y)."""
        radius = np.maximum(self.coordinate(spots), 1e-12)
        return spots * (np.clip(radius, self.start, self.stop) / radius)[..., None]

    def visible(self) -> "SphericalPatch":
        return SphericalPatch(min(self.start, 1), min(self.stop, 1), self.upper, self.lower)


@dataclass(frozen=True)
class SphericalZone(Zone):
    """Visible directions between two circles about an axis."""

    axis: tuple[float, ...] = ZENITH

    @abstractmethod
    def circle(self, radius: float) -> list[Arc]:
        """The visible part of the circle at this coordinate, if it has one."""

    @abstractmethod
    def area(self) -> float: ...

    @abstractmethod
    def centre_on(self, map_axes: Array) -> Array:
        """The centre's (u, v) on a map, whose two axes are the rows."""

    def horizon(self) -> list[Arc]:
        """The parts of the horizon that bound the zone."""
        return []

    def edges(self) -> list[Arc]:
        radii = sorted({self.start, self.stop})
        return [arc for radius in radii for arc in self.circle(radius)] + self.horizon()

    def contains(self, towards: Array) -> Array:
        radius = self.coordinate(towards)
        return (radius >= self.start - SLACK) & (radius <= self.stop + SLACK)

    def samples(self, sampling: Sampling, per_beamwidth: float) -> Array:
        density = sampling.aperture_wl * per_beamwidth
        steps = max(int(np.ceil((self.stop - self.start) * density)), 2)
        radii = np.unique(np.linspace(self.start, self.stop, steps + 1))
        arcs = [arc for radius in radii for arc in self.circle(radius)] + self.horizon()
        return np.concatenate([np.empty((0, 3)), *(arc.samples(density) for arc in arcs)])

    def sample_count(self, density: float) -> float:
        return float(1 + self.area() * density**2 + 2 * np.pi * min(self.stop, 1) * density)

    def around(self, towards: Array, step: float, sampling: Sampling) -> Array:
        down, sideways = tangents(towards, np.array(self.axis))
        near = moved(towards, step * down, step * sideways, COMPASS[[1, 2, 3, 6]]).reshape(-1, 3)
        return np.concatenate([towards, near[self.contains(near)]])

    def middle(self, sampling: Sampling) -> Array:
        towards = self.samples(sampling, 4)
        return towards[0 if self.start == 0 else len(towards) // 2]


class SphericalBand(SphericalZone):
    """A range of the angle from `axis`, in radians."""

    def coordinate(self, towards: Array) -> Array:
        return angle_between(towards, np.array(self.axis))

    def circle(self, radius: float) -> list[Arc]:
        return [Arc.off_axis(self.axis, radius)]

    def area(self) -> float:
        return 2 * np.pi * (np.cos(self.start) - np.cos(self.stop))

    def centre_on(self, map_axes: Array) -> Array:
        return map_axes @ self.axis


@dataclass(frozen=True)
class SphericalPatch(SphericalZone):
    """A range of the distance from `centre_u`, in the plane across `axis` and in front of it."""

    centre_u: tuple[float, float] = (0.0, 0.0)

    def coordinate(self, towards: Array) -> Array:
        own = towards @ plane_axes(self.axis).T
        return np.hypot(own[..., 0] - self.centre_u[0], own[..., 1] - self.centre_u[1])

    def contains(self, towards: Array) -> Array:
        return super().contains(towards) & (towards @ self.axis >= -SLACK)

    def circle(self, radius: float) -> list[Arc]:
        offset = float(np.hypot(*self.centre_u))
        if offset + radius <= 1 + 1e-12:
            return [Arc(self.axis, radius, self.centre_u)]
        if abs(offset - radius) > 1 + 1e-12:
            return []
        inward = float(np.arctan2(-self.centre_u[1], -self.centre_u[0]))
        half = opposite_angle(1, offset, radius)
        return [Arc(self.axis, radius, self.centre_u, inward - half, inward + half)]

    def horizon(self) -> list[Arc]:
        offset = float(np.hypot(*self.centre_u))
        if self.stop < abs(1 - offset) or self.start > 1 + offset:
            return []
        if offset < 1e-12:
            return [Arc(self.axis, 1)]
        outward = float(np.arctan2(self.centre_u[1], self.centre_u[0]))
        near = opposite_angle(self.start, offset, 1)
        far = opposite_angle(self.stop, offset, 1)
        sides = (outward + near, outward + far), (outward - far, outward - near)
        return [Arc(self.axis, 1, first=first, last=last) for first, last in sides]

    def area(self) -> float:
        return np.pi * min(self.stop**2 - self.start**2, 1)

    def centre_on(self, map_axes: Array) -> Array:
        """The map is taken to lie across the patch's own axis."""
        return np.array(self.centre_u)


def in_front_of_line(u_x: Array, elevation_deg: float) -> Array:
    """Unit vectors on the side of +y, as near to the elevation as each u_x allows."""
    left = np.maximum(1 - u_x**2, 0)
    u_z = np.clip(np.sin(np.radians(elevation_deg)), -np.sqrt(left), np.sqrt(left))
    return np.column_stack([u_x, np.sqrt(np.maximum(left - u_z**2, 0)), u_z])
