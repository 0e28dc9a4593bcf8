"""An array's sky in its own coordinates: (u, v) in its plane, and angles off its boresight."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.patterns import sky_directions
from solvers.core.checks import Array
from solvers.geometry import (
    ZENITH,
    angle_between,
    boresight,
    directions,
    is_line,
    is_thin,
    plane_axes,
)


def facing_the_look(facing: Array, look: Array) -> Array:
    return facing if facing @ look >= -1e-9 else 0.0 - facing


@dataclass(frozen=True, eq=False)
class Viewpoint:
    """The side of an array that holds the look direction, and the cut through both.

    The cut is the great circle through the boresight and the look. Its angles are positive on the
    side of +u. A line along x has no plane of its own, and takes the x-y plane.
    """

    positions_wl: Array
    look_deg: float = 0.0
    elevation_deg: float = 0.0

    @cached_property
    def look(self) -> Array:
        return directions(self.look_deg, self.elevation_deg)

    @cached_property
    def facing(self) -> Array:
        normal = np.array(ZENITH) if is_line(self.positions_wl) else boresight(self.positions_wl)
        return facing_the_look(normal, self.look)

    @cached_property
    def axes(self) -> Array:
        return plane_axes(self.facing)

    @property
    def off_boresight_deg(self) -> float:
        return float(np.degrees(angle_between(self.look, self.facing)))

    @property
    def cut_limit_deg(self) -> float:
        """A flat array's back mirrors its front."""
        return 90.0 if is_thin(self.positions_wl) else 180.0

    @cached_property
    def cut_bearing(self) -> Array:
        """The unit vector in the array's plane along which the cut runs."""
        own = self.on_map(self.look)
        if np.hypot(*own) < 1e-9:  # at the zenith, the azimuth still says which way to cut
            own = self.on_map(directions(self.look_deg)) if self.facing[2] else np.zeros(2)
        if np.hypot(*own) < 1e-9:
            return self.axes[0]
        leading = own[0] if abs(own[0]) > 1e-9 else own[1]
        return np.sign(leading) * own @ self.axes[:2] / np.hypot(*own)

    def on_map(self, towards: Array) -> Array:
        """The (u, v) of unit vectors."""
        return towards @ self.axes[:2].T

    def from_map(self, u: ArrayLike, v: ArrayLike) -> Array:
        """K × 3 unit vectors in front of the array."""
        return sky_directions(np.ravel(u), np.ravel(v)) @ self.axes

    def on_cut_deg(self, towards: Array) -> Array:
        """The angle along the cut of its nearest point to each unit vector."""
        return np.degrees(np.arctan2(towards @ self.cut_bearing, towards @ self.facing))

    def from_cut(self, angles_deg: ArrayLike) -> Array:
        angles = np.radians(angles_deg)[..., None]
        return np.sin(angles) * self.cut_bearing + np.cos(angles) * self.facing

    def is_on_cut(self, towards: Array) -> Array:
        """To within a quarter of a degree, and inside the cut's limits."""
        aside = np.abs(towards @ np.cross(self.facing, self.cut_bearing))
        is_within = np.abs(self.on_cut_deg(towards)) <= self.cut_limit_deg + 1e-9
        return is_within & (aside < np.radians(0.25))
