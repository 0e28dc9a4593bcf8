"""Arcs of circles on the sphere, and steps from a direction to its neighbours.

A density is a number of samples to a unit of u.
"""

from dataclasses import dataclass

import numpy as np

from solvers.core.checks import Array
from solvers.geometry import plane_axes

FEWEST_STEPS = 8
COMPASS = np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)])  # a point, then its neighbours
_NEXT = np.array([1, 2, 0])  # the coordinates in a cross product
_LAST = np.array([2, 0, 1])


@dataclass(frozen=True)
class Arc:
    """Seen along `axis`, the circle of `radius_u` about `centre_u`, between bearings in radians."""

    axis: tuple[float, ...]
    radius_u: float
    centre_u: tuple[float, float] = (0.0, 0.0)
    first: float = -np.pi
    last: float = np.pi
    height: float | None = None  # along the axis; left out, the arc is on the front of the sphere

    @classmethod
    def off_axis(cls, axis: tuple[float, ...], angle_rad: float) -> "Arc":
        return cls(axis, np.sin(angle_rad), height=np.cos(angle_rad))

    @property
    def is_closed(self) -> bool:
        return self.last - self.first >= 2 * np.pi - 1e-12

    def towards(self, bearings: Array) -> Array:
        along = self.centre_u[0] + self.radius_u * np.cos(bearings)
        across = self.centre_u[1] + self.radius_u * np.sin(bearings)
        if self.height is None:
            height = np.sqrt(np.maximum(1 - along**2 - across**2, 0))
        else:
            height = np.full(len(bearings), self.height)
        return np.column_stack([along, across, height]) @ plane_axes(self.axis)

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


def opposite_angle(side: float, second: float, third: float) -> float:
    """In a triangle with these sides; 0 or π where they cannot close."""
    cosine = (second**2 + third**2 - side**2) / (2 * second * third)
    return float(np.arccos(np.clip(cosine, -1, 1)))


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
