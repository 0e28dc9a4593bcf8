"""Every direction that an array can tell apart, and the guard around its look direction.

A direction is a point u in the 1, 2 or 3 dimensions that the array spans: a line hears a whole cone
alike, and a flat array hears above and below alike. Only elements that differ from each other tell
those apart, so a point also has a `side`: a unit vector in the dimensions that are not spanned.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solvers.core.checks import Array
from solvers.elements import Element, field_of, is_shared
from solvers.geometry import phasors, principal_axes

GUARD_DEG = 3.0  # a source this close to the look direction is taken for the wanted one
MOST_GUARD_DEG = 45.0
POINTS_A_BEAMWIDTH = {1: 8, 2: 5, 3: 4}  # by the dimensions spanned
MOST_GRID_ENTRIES = 4_000_000  # points times sensors
SIDES_OF_A_LINE = 12
HALF_POWER_WIDTH = 0.886  # of a uniform aperture, in u, times its length in wavelengths


@dataclass(frozen=True, eq=False)
class Manifold:
    """The responses of M sensors, without the phase and gain that all of them share."""

    axes: Array  # d × 3, orthonormal
    places_wl: Array  # M × d
    element: Element | None  # None unless the elements differ from each other
    sensors: Array  # the columns of the element's gains

    def towards(self, points: Array, sides: Array) -> Array:
        """K × 3 unit vectors, from K × d points and their K × 3 sides."""
        across = np.sqrt(np.maximum(1 - (points**2).sum(axis=1, keepdims=True), 0))
        vectors = points @ self.axes + across * sides
        return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12)

    def sides_of(self, towards: Array) -> Array:
        outside = towards - towards @ self.axes.T @ self.axes
        return outside / np.maximum(np.linalg.norm(outside, axis=-1, keepdims=True), 1e-9)

    def vectors(self, points: Array, sides: Array) -> Array:
        """K × M, each row of mean square 1; or of zeros, where no element hears."""
        waves = phasors(points @ self.places_wl.T)
        if self.element is None:
            return waves
        gains = np.nan_to_num(field_of(self.element, self.towards(points, sides))[:, self.sensors])
        sizes = np.sqrt(np.mean(np.abs(gains) ** 2, axis=1, keepdims=True))
        return waves * gains / np.maximum(sizes, 1e-12)

    def beamwidths(self, offsets: Array) -> Array:
        """How many half-power beamwidths each row of K × d offsets in u amounts to."""
        return np.sqrt(np.vecdot(offsets @ self._aperture, offsets).clip(0)) / HALF_POWER_WIDTH

    @cached_property
    def _aperture(self) -> Array:
        """The squared length of a filled strip with the sensors' spread, as a d × d form."""
        offsets_wl = self.places_wl - self.places_wl.mean(axis=0)
        return 12 * offsets_wl.T @ offsets_wl / len(offsets_wl)


@dataclass(frozen=True, eq=False)
class Sky:
    """A grid over all directions, and a finer one over the guard."""

    manifold: Manifold
    look: Array  # a unit vector
    points: Array
    sides: Array
    vectors: Array
    guard_points: Array  # the look direction's is the first
    guard_vectors: Array

    def on(self, live: Array) -> "Sky":
        """For the flagged sensors alone."""
        whole = self.manifold
        return replace(
            self,
            manifold=replace(whole, places_wl=whole.places_wl[live], sensors=whole.sensors[live]),
            vectors=self.vectors.compress(live, axis=1),
            guard_vectors=self.guard_vectors.compress(live, axis=1),
        )


def sky_for(
    positions_wl: Array, look: Array, guard_deg: float = GUARD_DEG, element: Element | None = None
) -> Sky | None:
    """For M × 3 positions and a unit vector. None if the array is too wide to search."""
    about_mean = positions_wl - positions_wl.mean(axis=0)
    axes, lengths_wl = principal_axes(positions_wl)
    spanned = max(int(np.count_nonzero(lengths_wl > min(0.02 * lengths_wl[0], 0.05))), 1)
    if is_shared(element, len(positions_wl)):
        element = None
    sensors = np.arange(len(positions_wl))
    manifold = Manifold(axes[:spanned], about_mean @ axes[:spanned].T, element, sensors)
    steps = 1 / (np.maximum(lengths_wl[:spanned], 1) * POINTS_A_BEAMWIDTH[spanned])
    sides = _sides(manifold, axes[spanned:], look)
    if np.prod(2 / steps + 3) * len(sides) > MOST_GRID_ENTRIES:
        return None
    grid = _grid(steps)
    if len(grid) * len(sides) * len(sensors) > MOST_GRID_ENTRIES:
        return None
    points = np.tile(grid, (len(sides), 1))
    sides = np.repeat(sides, len(grid), axis=0)
    guard = _guard(manifold, look, guard_deg, steps.min())
    guard_points = guard @ manifold.axes.T
    guard_vectors = manifold.vectors(guard_points, manifold.sides_of(guard))
    vectors = manifold.vectors(points, sides)
    return Sky(manifold, look, points, sides, vectors, guard_points, guard_vectors)


def _grid(steps: Array) -> Array:
    """The visible points: a ball in one or two dimensions, and a shell in three."""
    lines = [np.linspace(-1, 1, 2 * int(1 / step) + 3) for step in steps]
    points = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, len(steps))
    radii = np.linalg.norm(points, axis=1)
    innermost = 1 - steps.max() if len(steps) == 3 else 0
    return points[(innermost <= radii) & (radii <= 1 + steps.max())]


def _sides(manifold: Manifold, normals: Array, look: Array) -> Array:
    if manifold.element is None or not len(normals):
        return manifold.sides_of(look[None])
    if len(normals) == 1:
        return np.concatenate([normals, -normals])
    turns = 2 * np.pi * np.arange(SIDES_OF_A_LINE) / SIDES_OF_A_LINE
    return np.column_stack([np.cos(turns), np.sin(turns)]) @ normals


def _guard(manifold: Manifold, look: Array, guard_deg: float, step: float) -> Array:
    """Unit vectors within the guard that the array tells apart, the look direction first."""
    radius = np.radians(guard_deg)
    count = int(np.clip(radius / step + 1, 4, 100))
    line = np.arange(-count, count + 1) * (radius / count)
    offsets = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    angles = np.linalg.norm(offsets, axis=1)
    inside = np.argsort(angles, kind="stable")[: np.count_nonzero(angles <= radius * (1 + 1e-9))]
    tangents = np.linalg.svd(look[None])[2][1:]
    angles = angles[inside, None]
    towards = np.cos(angles) * look + np.sinc(angles / np.pi) * (offsets[inside] @ tangents)
    cells = np.rint(towards @ manifold.axes.T * (16 / step)).astype(int)
    cells -= cells.min(axis=0)
    keys = np.ravel_multi_index(tuple(cells.T), cells.max(axis=0) + 1)  # rows are slow to compare
    return towards[np.sort(np.unique(keys, return_index=True)[1])]
