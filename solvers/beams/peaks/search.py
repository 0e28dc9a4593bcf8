"""The two steps of a search for a pattern's peaks: find a grid's maxima, then climb from them.

Each search brings its own grid and coordinates, since what is quick depends on the array.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array

LEVEL = 1e-12  # a smaller rise, as a share of the height, is rounding on a level ridge


def _highest_of_three(rows: Array, wraps: bool) -> Array:
    """Of each row and its two neighbours. SciPy's `maximum_filter` is slower."""
    highest = rows.copy(order="K")
    np.maximum(highest[1:], rows[:-1], out=highest[1:])
    np.maximum(highest[:-1], rows[1:], out=highest[:-1])
    if wraps:
        highest[[0, -1]] = np.maximum(highest[[0, -1]], rows[[-1, 0]])
    return highest


def grid_maxima(heights: Array, *, wraps: bool = False) -> Array:
    """Whether no neighbour is above each sample of a path, or of a table.

    Along a path, equal neighbours count once. With `wraps`, the last axis is a closed loop.
    """
    highest = _highest_of_three(heights.T, wraps).T
    if heights.ndim == 2:
        highest = _highest_of_three(highest, wraps=False)
    is_maximum = heights == highest
    if heights.ndim == 1:
        is_maximum[1:] &= heights[1:] > heights[:-1]
    return is_maximum


def parabola_rise(before: Array, middle: Array | float, after: Array) -> Array:
    """How far a parabola through three even samples peaks above the middle and highest one."""
    return (after - before) ** 2 / (8 * np.maximum(2 * middle - before - after, 1e-30))


def peak_estimates(heights: Array, at: tuple[Array, ...]) -> Array:
    """The height of the peak near each of a grid's maxima, by a parabola along each axis."""
    estimates = heights[at].astype(float)
    for axis, length in enumerate(heights.shape):
        before, after = (
            heights[(*at[:axis], (at[axis] + shift).clip(0, length - 1), *at[axis + 1 :])]
            for shift in (-1, 1)
        )
        estimates += parabola_rise(before, heights[at], after)
    return estimates


class Strides(NamedTuple):
    """How far a climb looks, in grid steps. By default it halves its stride each time."""

    most_steps: int
    first: float = 0.5
    after_stay: float = 0.5  # factors on the stride
    after_move: float = 0.5
    smallest: float = 0.0  # a start is left alone once its stride is under this


class Peaks(NamedTuple):
    points: Array
    heights: Array


def climb(
    height: Callable[[Array], Array],
    neighbours: Callable[[Array, Array], Array],
    starts: Array,
    schedule: Strides,
) -> Peaks:
    """A compass search for the local maximum above each row of `starts`.

    `neighbours(points, strides)` takes K points and K × 1 strides to K × S probes, each point
    itself first. `height` takes those to K × S values, which are −∞ for a probe out of bounds.
    """
    points = starts.copy()
    heights = np.empty(len(points))
    going = np.arange(len(points))
    strides = np.full((len(points), 1), schedule.first)
    for _ in range(schedule.most_steps):
        if not going.size:
            break
        probes = neighbours(points[going], strides)
        probed = height(probes)
        to_beat = probed[:, :1] + LEVEL * np.abs(probed[:, :1])
        is_moving = probed.max(axis=1, keepdims=True) > to_beat
        best = np.arange(len(going)), probed.argmax(axis=1) * is_moving[:, 0]
        points[going] = probes[best]
        heights[going] = probed[best]
        strides = np.minimum(
            strides * np.where(is_moving, schedule.after_move, schedule.after_stay), 1
        )
        if schedule.smallest:
            is_going = strides[:, 0] >= schedule.smallest
            going = going[is_going]
            strides = strides[is_going]
    return Peaks(points, heights)
