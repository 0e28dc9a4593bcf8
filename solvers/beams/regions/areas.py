"""The shapes of cones and of off-centre rings: their edges, and directions that fill them.

A density is a number of samples to a radian of a cone, or to a unit of u of a ring.
"""

from dataclasses import dataclass

import numpy as np

from solvers.beams.regions.zones import Zone
from solvers.core.checks import Array
from solvers.geometry import plane_axes

FEWEST_STEPS = 8
_NEXT = np.array([1, 2, 0])  # the coordinates in a cross product
_LAST = np.array([2, 0, 1])


@dataclass(frozen=True)
class Arc:
    """A part of the circle at `radius` about a zone's centre, between two bearings in radians."""

    zone: Zone
    radius: float
    first: float = -np.pi
    last: float = np.pi

    @property
    def is_closed(self) -> bool:
        return self.last - self.first >= 2 * np.pi - 1e-12

    @property
    def radius_u(self) -> float:
        """Seen along the zone's axis. A cone's `radius` is an angle."""
        return np.sin(self.radius) if self.zone.kind == "cone" else self.radius

    def towards(self, bearings: Array) -> Array:
        zone = self.zone
        along = zone.centre_u[0] + self.radius_u * np.cos(bearings)
        across = zone.centre_u[1] + self.radius_u * np.sin(bearings)
        if zone.kind == "cone":
            height = np.full(len(bearings), np.cos(self.radius))
        else:
            height = np.sqrt(np.maximum(1 - along**2 - across**2, 0))
        return np.column_stack([along, across, height]) @ plane_axes(zone.axis)

    def bearings(self, density: float) -> Array:
        """Evenly spaced, with both ends; an arc that is one point has one."""
        length = self.radius_u * (self.last - self.first)
        if length < 1e-12:
            return np.array([self.first])
        steps = max(int(np.ceil(length * density)), FEWEST_STEPS)
        return np.linspace(self.first, self.last, steps + 1)

    def samples(self, density: float) -> Array:
        bearings = self.bearings(density)
        return self.towards(bearings[:-1] if self.is_closed and len(bearings) > 1 else bearings)


def circle(zone: Zone, radius: float) -> list[Arc]:
    """The visible part of a circle about the zone's centre, if it has one."""
    offset = float(np.hypot(*zone.centre_u))
    if zone.kind == "cone" or offset + radius <= 1 + 1e-12:
        return [Arc(zone, radius)]
    if abs(offset - radius) > 1 + 1e-12:
        return []
    inward = float(np.arctan2(-zone.centre_u[1], -zone.centre_u[0]))
    half = _opposite_angle(1, offset, radius)
    return [Arc(zone, radius, inward - half, inward + half)]


def _horizon(zone: Zone) -> list[Arc]:
    """The parts of the horizon that lie in an off-centre ring."""
    rim = zone._replace(centre_u=(0.0, 0.0))
    offset = float(np.hypot(*zone.centre_u))
    if zone.kind == "cone" or zone.stop < abs(1 - offset) or zone.start > 1 + offset:
        return []
    if offset < 1e-12:
        return [Arc(rim, 1)]
    outward = float(np.arctan2(zone.centre_u[1], zone.centre_u[0]))
    near = _opposite_angle(zone.start, offset, 1)
    far = _opposite_angle(zone.stop, offset, 1)
    return [Arc(rim, 1, outward + near, outward + far), Arc(rim, 1, outward - far, outward - near)]


def _opposite_angle(side: float, second: float, third: float) -> float:
    """In a triangle with these sides; 0 or π where they cannot close."""
    cosine = (second**2 + third**2 - side**2) / (2 * second * third)
    return float(np.arccos(np.clip(cosine, -1, 1)))


def edges(zone: Zone) -> list[Arc]:
    circles = [arc for radius in sorted({zone.start, zone.stop}) for arc in circle(zone, radius)]
    return circles + _horizon(zone)


def filling(zone: Zone, density: float) -> Array:
    """K × 3 unit vectors that cover the zone evenly, edges included."""
    steps = max(int(np.ceil((zone.stop - zone.start) * density)), 2)
    radii = np.unique(np.linspace(zone.start, zone.stop, steps + 1))
    arcs = [arc for radius in radii for arc in circle(zone, radius)] + _horizon(zone)
    return np.concatenate([np.empty((0, 3)), *(arc.samples(density) for arc in arcs)])


def filling_count(zone: Zone, density: float) -> float:
    """About how many directions `filling` gives."""
    if zone.kind == "cone":
        area = 2 * np.pi * (np.cos(zone.start) - np.cos(zone.stop))
    else:
        area = np.pi * min(zone.stop**2 - zone.start**2, 1)
    return float(1 + area * density**2 + 2 * np.pi * min(zone.stop, 1) * density)


def tangents(towards: Array, pole: Array) -> tuple[Array, Array]:
    """Two unit vectors across each direction: away from the pole, and round it."""
    x, y, z = pole
    around = towards @ np.array([(0, z, -y), (-z, 0, x), (y, -x, 0)])  # pole × towards, but faster
    lengths = np.linalg.norm(around, axis=1, keepdims=True)
    around = np.where(lengths > 1e-9, around / np.maximum(lengths, 1e-9), plane_axes(pole)[0])
    down = around[:, _NEXT] * towards[:, _LAST] - around[:, _LAST] * towards[:, _NEXT]
    return down, around


def moved(towards: Array, first_step: Array, second_step: Array, stencil: Array) -> Array:
    """K × S × 3 unit vectors: each direction after each of a stencil's S pairs of steps."""
    shifts = stencil[:, :1] * first_step[:, None] + stencil[:, 1:] * second_step[:, None]
    shifted = towards[:, None] + shifts
    return shifted / np.linalg.norm(shifted, axis=-1, keepdims=True)
