"""What one shared element does to the side lobes of a line or a plane, as the beam is scanned.

Steering by s moves the array factor at u to u + s, under an element that stays put. So a lobe at u
is weighted, at worst, by the largest g(u + s) / g(beam + s) of any s in the scan range. Over a
band, `solvers.beams.scanning` says where lobe and beam are. The element is the same all through it.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.ndimage import map_coordinates

from solvers.beams.scanning import ONE_BEAM, ScanAndBand
from solvers.core.checks import Array
from solvers.elements import Element, element_gains

LINE_AXES = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])  # of a line along x, which faces +y
LINE_SHIFTS = 129
ROLLS = 24  # round a line's cone; an even number, so that it includes the back
# On a plane, as shares of the scan range: towards and away from the lobe, then two circles.
_ALONG = np.linspace(-1, 1, 65)
_TURNS = np.exp(2j * np.pi * np.arange(24) / 24)
_PLANE_SHIFTS = np.concatenate([_ALONG, _TURNS, 0.6 * _TURNS[::2]])
BLOCK = 2000  # directions at a time
TABLE_SIDE = 81
LINE_TABLE = 401


@dataclass(frozen=True, eq=False)
class ScanEnvelope:
    """Directions are K × 2 direction cosines along the first two `axes`; a line reads the first.

    The rows of `axes` are along the array, across it, and its boresight.
    """

    element: Element
    axes: Array
    on_line: bool
    span: ScanAndBand = ONE_BEAM
    beam_u: Array = field(default_factory=lambda: np.zeros(2))

    def _gain(self, along: Array, across: Array, up: Array) -> Array:
        towards = np.column_stack([along, across, up]) @ self.axes
        return np.abs(element_gains(self.element, towards, 1)[:, 0])

    def in_front(self, u: Array) -> Array:
        """The field on the boresight's side; for a line, in the plane of its axis and boresight."""
        across = np.zeros(len(u)) if self.on_line else u[:, 1]
        radius = np.maximum(np.hypot(u[:, 0], across), 1)
        along = u[:, 0] / radius
        across = across / radius
        return self._gain(along, across, np.sqrt(np.maximum(1 - along**2 - across**2, 0)))

    def field_at(self, places: Array) -> Array:
        """`in_front`, at complex places."""
        return self.in_front(np.column_stack([places.real, places.imag]))

    def _highest(self, u: Array) -> Array:
        """Of all the directions that share an array factor: a cone, or a mirror pair."""
        if self.on_line:
            along = np.repeat(u[:, 0].clip(-1, 1), ROLLS)
            rolls = np.tile(2 * np.pi * np.arange(ROLLS) / ROLLS, len(u))
            radius = np.sqrt(1 - along**2)
            gains = self._gain(along, radius * np.sin(rolls), radius * np.cos(rolls))
            return gains.reshape(-1, ROLLS).max(axis=1)
        along, across = (u / np.maximum(np.hypot(*u.T), 1)[:, None]).T
        up = np.sqrt(np.maximum(1 - along**2 - across**2, 0))
        return np.maximum(self._gain(along, across, up), self._gain(along, across, -up))

    def _shifts(self, u: Array) -> Array:
        """K × S × 2 steerings to try for each direction."""
        if not self.span.scan_deg:
            return np.zeros((len(u), 1, 2))
        if self.on_line:
            shares = np.tile(np.linspace(-1, 1, LINE_SHIFTS) + 0j, (len(u), 1))
        else:
            shares = np.outer(np.exp(1j * np.arctan2(u[:, 1], u[:, 0])), _PLANE_SHIFTS)
        return self.span.scan_u * np.stack([shares.real, shares.imag], axis=-1)

    def worst(self, u: Array, *, everywhere: bool = False) -> Array:
        """The weight of a lobe at u, where the unsteered beam has its own gain.

        With `everywhere`, lobes behind the array count too.
        """
        heard = self._highest if everywhere else self.in_front
        if self.on_line:
            u = u * [1, 0]
        if self.span.is_one_beam or not len(u):
            return heard(u)
        beam_gain = self.in_front(self.beam_u[None])[0]
        ratios = []
        for block in np.array_split(u, 1 + len(u) // BLOCK):
            commanded = (self.beam_u + self._shifts(block))[:, :, None]
            frequency = self.span.edge_ratios[:, None]
            offsets = (block - self.beam_u)[:, None, None] / frequency
            moved = (self.span.pointing(commanded, frequency) + offsets).reshape(-1, 2)
            radii = np.hypot(*moved.T).reshape(len(block), -1)
            # Past the reach of the scan nothing is visible, and the nearest steering stands in.
            is_visible = radii <= np.maximum(radii.min(axis=1, keepdims=True), 1) + 1e-12
            anchors = self.span.anchor(commanded, frequency).reshape(-1, 2)
            beam = np.maximum(self.in_front(anchors), 1e-9)
            ratio = (heard(moved) / beam).reshape(len(block), -1)
            ratios.append((ratio * is_visible).max(axis=1))
        return beam_gain * np.concatenate(ratios)

    def in_mask(self, u: Array) -> Array:
        """`worst` in front. A plane's large grids, which only locate the peaks, read a table."""
        if self.on_line or len(u) <= TABLE_SIDE**2:
            return self.worst(u)
        return self.interpolated(u)

    def interpolated(self, u: Array) -> Array:
        """`worst` in front, from a table."""
        return self._read(self._front_table, u)

    def roughly(self, u: Array) -> Array:
        """`worst` everywhere, from a table where that is quicker: for a search, not a verdict."""
        if self.span.is_one_beam and not self.on_line:
            return self._highest(u)
        return self._read(self._whole_table, u)

    @cached_property
    def _reach_u(self) -> float:
        return max(map(abs, self.span.in_place(-1, 1, self.beam_u[0])))

    @cached_property
    def _front_table(self) -> Array:
        return self._table(everywhere=False)

    @cached_property
    def _whole_table(self) -> Array:
        return self._table(everywhere=True)

    def _table(self, *, everywhere: bool) -> Array:
        axis = np.linspace(-1, 1, LINE_TABLE if self.on_line else TABLE_SIDE) * self._reach_u
        grid = np.meshgrid(axis, [0.0] if self.on_line else axis, indexing="ij")
        u = np.stack(grid, axis=-1)
        return self.worst(u.reshape(-1, 2), everywhere=everywhere).reshape(u.shape[:2])

    def _read(self, table: Array, u: Array) -> Array:
        places = (u / self._reach_u + 1) / 2 * (np.array(table.shape) - 1)
        return map_coordinates(table, places.T, order=1, mode="nearest")
