"""The local maxima of a pattern over the whole sphere: found on a grid, then climbed.

A direction is held as two angles in the array's own frame: the cone angle from its longest axis,
and the roll about that axis. A line's array factor depends on the cone angle alone, and a plane's
is even in the roll, so their grids cost one matrix product.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from solvers.beams.patterns import line_pattern, pattern_towards, plane_pattern, with_element
from solvers.beams.peaks.search import Strides, climb, grid_maxima, peak_estimates
from solvers.beams.regions.arcs import COMPASS
from solvers.core.checks import Array
from solvers.elements import Element, element_gains, is_shared
from solvers.geometry import FLAT_WL, principal_axes

# Samples in each 1/extent of u, and the fewest across the sky: a small array's lobes can be narrow.
LINE_DENSITY = 12
LINE_SAMPLES = 1024
SKY_DENSITY = 4
SKY_SAMPLES = 72
ELEMENT_ROLLS = 24  # round a line's cone, where only the element's gain changes
# Each of these is about a second's work.
MOST_DIRECTIONS = 5_000_000
MOST_PLANE_ENTRIES = 6_000_000_000  # directions × elements
MOST_SOLID_ENTRIES = 200_000_000
# A start at the frame's pole may lie far down a lobe's flank, and take many steps.
STRIDES = Strides(most_steps=400, after_stay=0.4, after_move=1.3, smallest=1 / 64)


@dataclass(frozen=True, eq=False)
class SkyPattern:
    """The elements in use, in their own frame, and the pattern that they have."""

    weights: Array
    positions_wl: Array  # N × 3, along `axes`
    axes: Array  # rows: the array's longest, middle and thinnest direction
    extents_wl: Array
    element: Element | None  # of the elements in use, in the user's frame

    @cached_property
    def dimensions(self) -> int:
        return int(np.count_nonzero(self.extents_wl > FLAT_WL))

    @cached_property
    def has_one_pattern(self) -> bool:
        return is_shared(self.element, len(self.weights))

    @property
    def is_plain_line(self) -> bool:
        """Whether the pattern depends on the cone angle alone; the grid then needs no climb."""
        return self.dimensions <= 1 and self.element is None

    def towards(self, angles: Array) -> Array:
        """K × 2 (cone, roll) in radians, as K × 3 unit vectors in the user's frame."""
        cone, roll = angles.T
        radius = np.sin(cone)
        own = np.column_stack([np.cos(cone), radius * np.cos(roll), radius * np.sin(roll)])
        return own @ self.axes

    def array_factor(self, towards: Array) -> Array:
        return pattern_towards(self.weights, self.positions_wl, towards @ self.axes.T)

    def element_gain(self, towards: Array) -> Array:
        """The size of the field, where all elements have one pattern."""
        return with_element(np.ones(len(towards)), towards, self.element)

    def gain(self, towards: Array) -> Array:
        return pattern_towards(self.weights, self.positions_wl @ self.axes, towards, self.element)


def sky_of(weights: Array, positions_wl: Array, look: Array, element: Element | None) -> SkyPattern:
    """The frame is turned so that a line's or a plane's lobes are named on the look's side."""
    used = weights != 0
    positions = positions_wl[used] - positions_wl[used].mean(axis=0)
    axes = principal_axes(positions)[0]
    side = look + np.array([1e-12, 1e-6, 1e-9])  # a look along the array: prefer +y, then +z
    if np.ptp(positions @ axes[1:].T, axis=0).max() <= FLAT_WL:
        across = axes[1:].T @ (axes[1:] @ side)
        if across.any():
            axes[1] = across / np.linalg.norm(across)
            axes[2] = np.cross(axes[0], axes[1])
    elif axes[2] @ side < 0:
        axes[2] = -axes[2]
    positions = positions @ axes.T
    if element is not None and not is_shared(element, len(weights)):
        element = partial(_gains_in_use, element, used)
    return SkyPattern(weights[used], positions, axes, np.ptp(positions, axis=0), element)


def _gains_in_use(element: Element, used: Array, towards: Array) -> Array:
    return element_gains(element, towards, len(used))[:, used]


def grid_peaks(sky: SkyPattern) -> tuple[Array, Array] | None:
    """The angles of a grid's maxima, and estimates of the gain at the peak near each.

    None if the array spans too many wavelengths to be searched.
    """
    if sky.is_plain_line:
        return _plain_line_peaks(sky)
    if not sky.has_one_pattern:
        return _solid_peaks(sky)
    if sky.dimensions <= 1:
        return _line_peaks(sky)
    return _plane_peaks(sky) if sky.dimensions == 2 else _solid_peaks(sky)


def _maxima(gains: Array, *, wraps: bool = False) -> tuple[tuple[Array, ...], Array]:
    """Indices of a grid's maxima, and estimates of their peaks."""
    at = np.nonzero(grid_maxima(gains, wraps=wraps) & (gains > 0))
    return at, peak_estimates(gains, at)


def _line_sample_count(sky: SkyPattern) -> int:
    return max(int(2 * LINE_DENSITY * sky.extents_wl[0]), LINE_SAMPLES) + 1


def _plain_line_peaks(sky: SkyPattern) -> tuple[Array, Array]:
    """Each peak is the vertex of a parabola; the grid overruns both ends to fit one there."""
    count = _line_sample_count(sky)
    step = 2 / (count - 1)
    gains = line_pattern(sky.weights, sky.positions_wl[:, 0], -1 - step, 1 + step, count + 2)
    at = 1 + np.flatnonzero(grid_maxima(gains[1:-1]))
    slope = (gains[at + 1] - gains[at - 1]) / 2
    curvature = np.maximum(2 * gains[at] - gains[at - 1] - gains[at + 1], 1e-100)
    sampled_u = (at - 1) * step - 1
    peak_u = (sampled_u + step * slope / curvature).clip(-1, 1)
    heights = gains[at] + slope * (peak_u - sampled_u) / step / 2
    return np.column_stack([np.arccos(peak_u), np.zeros(len(at))]), heights


def _line_peaks(sky: SkyPattern) -> tuple[Array, Array]:
    """On each cone, only the roll that the element hears best can be the highest lobe."""
    count = _line_sample_count(sky)
    cones = np.arccos(np.linspace(-1, 1, count))
    rolls = np.linspace(0, 2 * np.pi, ELEMENT_ROLLS, endpoint=False)
    heard = sky.element_gain(sky.towards(_pairs(cones, rolls))).reshape(count, -1)
    factor = line_pattern(sky.weights, sky.positions_wl[:, 0], -1, 1, count)
    at, heights = _maxima(factor * heard.max(axis=1))
    return np.column_stack([cones[at], rolls[heard[at].argmax(axis=1)]]), heights


def _plane_peaks(sky: SkyPattern) -> tuple[Array, Array] | None:
    counts = [_sample_count(2 * extent) for extent in sky.extents_wl[:2]]
    if counts[0] * counts[1] > min(MOST_DIRECTIONS, MOST_PLANE_ENTRIES / len(sky.weights)):
        return None
    along, across = (np.linspace(-1, 1, count) for count in counts)
    x_wl, y_wl, _ = sky.positions_wl.T
    factor = plane_pattern(sky.weights, x_wl, y_wl, along, across).T
    visible = np.hypot(along[:, None], across) < 1

    def angles_at(rows: Array, columns: Array, side: int) -> Array:
        cones = np.arccos(along[rows])
        rolls = np.arccos((across[columns] / np.sin(cones)).clip(-1, 1))
        return np.column_stack([cones, side * rolls])

    found = [_rim_peaks(sky)]
    for side in (1,) if sky.element is None else (1, -1):
        gains = np.where(visible, factor, 0)
        if sky.element is not None:
            rows, columns = visible.nonzero()
            gains[rows, columns] *= sky.element_gain(sky.towards(angles_at(rows, columns, side)))
        (rows, columns), heights = _maxima(gains)
        found.append((angles_at(rows, columns, side), heights))
    angles, estimates = zip(*found, strict=True)
    return np.concatenate(angles), np.concatenate(estimates)


def _rim_peaks(sky: SkyPattern) -> tuple[Array, Array]:
    """In the array's own plane, where the flank of a lobe beyond the horizon can be steep."""
    count = _sample_count(2 * np.pi * sky.extents_wl[0])
    angles = _pairs(np.linspace(0, 2 * np.pi, count, endpoint=False), np.zeros(1))
    at, heights = _maxima(sky.gain(sky.towards(angles)), wraps=True)
    return angles[at], heights


def _solid_peaks(sky: SkyPattern) -> tuple[Array, Array] | None:
    girth_wl = np.linalg.norm(sky.extents_wl[1:])
    cones = _sample_count(np.pi * sky.extents_wl.max())
    rolls = _sample_count(2 * np.pi * min(girth_wl, 1.2 * sky.extents_wl[1:].max()))
    if cones * rolls > min(MOST_DIRECTIONS, MOST_SOLID_ENTRIES / len(sky.weights)):
        return None
    angles = _pairs((np.arange(cones) + 0.5) * np.pi / cones, np.arange(rolls) * 2 * np.pi / rolls)
    gains = sky.gain(sky.towards(angles)).reshape(cones, rolls)
    at, heights = _maxima(gains, wraps=True)
    return angles.reshape(cones, rolls, 2)[at], heights


def _sample_count(beamwidths: float) -> int:
    return max(int(SKY_DENSITY * beamwidths), SKY_SAMPLES) + 1


def _pairs(cones: Array, rolls: Array) -> Array:
    return np.column_stack([np.repeat(cones, len(rolls)), np.tile(rolls, len(cones))])


def _grid_steps(sky: SkyPattern, angles: Array) -> Array:
    """Changes of cone and of roll that are too short to step over a null."""
    density = LINE_DENSITY if sky.dimensions <= 1 else SKY_DENSITY
    length, width, depth = density * sky.extents_wl
    length = max(length, SKY_SAMPLES / 2)
    if sky.dimensions > 1:
        width = max(width, SKY_SAMPLES / 2)
    sin_cone, sin_roll = np.abs(np.sin(angles)).T
    cos_cone, cos_roll = np.abs(np.cos(angles)).T
    # The roots stand for the second-order change, which is all there is along the array.
    per_cone = length * sin_cone + width * cos_cone + np.sqrt(length)
    per_roll = (width * sin_roll + depth * cos_roll) * sin_cone + np.sqrt(width * sin_cone)
    return 1 / np.column_stack([per_cone, np.maximum(per_roll, 1 / np.pi)])


def climbed(sky: SkyPattern, angles: Array) -> Array:
    """Unit vectors to the peak above each start, by a compass search."""
    if sky.is_plain_line:
        return sky.towards(angles)

    def neighbours(points: Array, strides: Array) -> Array:
        return points[:, None] + (strides * _grid_steps(sky, points))[:, None] * COMPASS

    def height(probes: Array) -> Array:
        return sky.gain(sky.towards(probes.reshape(-1, 2))).reshape(len(probes), -1)

    return sky.towards(climb(height, neighbours, angles, STRIDES).points)
