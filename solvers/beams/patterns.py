"""Beampatterns |wᴴa|, evaluated in bounded memory."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.lattice import Lattice
from solvers.core.checks import Array
from solvers.elements import Element, element_gains, is_shared
from solvers.geometry import FLAT_WL, ZENITH, directions, plane_axes, span, steering_towards

BLOCK_ENTRIES = 50_000
LATTICE_BLOCK = 1000  # directions
FEWEST_FOR_A_LATTICE = 50  # directions that repay finding it


def pattern_towards(
    weights: Array, positions_wl: Array, unit_vectors: Array, element: Element | None = None
) -> Array:
    """|wᴴa| in each direction of a K × 3 table."""
    used = weights != 0
    taper = weights[used].conj()
    positions = positions_wl[used]
    has_one_pattern = is_shared(element, len(weights))
    if has_one_pattern and (lattice := _level_lattice(positions, len(unit_vectors))):
        blocks = np.array_split(unit_vectors, 1 + len(unit_vectors) // LATTICE_BLOCK)
        factors = [lattice.towards(taper, *block.T[:2]) for block in blocks]
        return with_element(np.abs(np.concatenate(factors)), unit_vectors, element)
    gains = np.empty(len(unit_vectors))
    block = BLOCK_ENTRIES // max(len(taper), 1)
    for at in range(0, len(gains), block):
        towards = unit_vectors[at : at + block]
        vectors = steering_towards(positions, towards)
        if element is not None and not has_one_pattern:
            vectors *= element_gains(element, towards, len(weights))[:, used]
        gains[at : at + block] = np.abs(vectors @ taper)
    return with_element(gains, unit_vectors, element) if has_one_pattern else gains


def _level_lattice(positions_wl: Array, directions_count: int) -> Lattice | None:
    if directions_count < FEWEST_FOR_A_LATTICE or positions_wl.shape[1] < 2:
        return None
    if (positions_wl[:, 2:] != positions_wl[:1, 2:]).any():
        return None
    return Lattice.of(positions_wl[:, 0], positions_wl[:, 1])


def with_element(array_factor: Array, towards: Array, element: Element | None) -> Array:
    """The pattern of an array whose elements all have one pattern."""
    if element is None:
        return array_factor
    return array_factor * np.abs(element_gains(element, towards, 1)[:, 0])


def pattern(
    weights: Array,
    positions_wl: Array,
    azimuth_deg: Array,
    elevation_deg: float = 0.0,
    element: Element | None = None,
) -> Array:
    return pattern_towards(weights, positions_wl, directions(azimuth_deg, elevation_deg), element)


def line_pattern(weights: Array, x_wl: Array, first_u: float, last_u: float, count: int) -> Array:
    """|wᴴa| of a line array at `count` evenly spaced values of u_x.

    Writing each u as a coarse plus a fine step turns the sum into one matrix product, with
    2√count exponentials an element instead of `count`.
    """
    step = (last_u - first_u) / max(count - 1, 1)
    side = int(np.sqrt(count)) + 1
    coarse = first_u + step * side * np.arange(side)
    fine = step * np.arange(side)
    return plane_pattern(weights, x_wl, x_wl, fine, coarse).ravel()[:count]


def plane_pattern(weights: Array, x_wl: Array, y_wl: Array, u_x: Array, u_y: Array) -> Array:
    """|wᴴa| of a flat array over a grid: one row for each u_y, one column for each u_x."""
    used = weights != 0
    if lattice := Lattice.of(x_wl[used], y_wl[used]):
        return np.abs(lattice.on_grid(weights[used].conj(), u_x, u_y))
    along_x = steering_towards(x_wl[used, None], u_x[:, None])
    along_y = steering_towards(y_wl[used, None], u_y[:, None])
    return np.abs((along_y * weights[used].conj()) @ along_x.T)


def sky_directions(u_x: Array, u_y: Array) -> Array:
    """Unit vectors in the upper half-space; past the horizon u_z stays zero."""
    return np.column_stack([u_x, u_y, np.sqrt(np.maximum(1 - u_x**2 - u_y**2, 0))])


def sky_pattern(
    weights: Array,
    positions_wl: Array,
    u_axis: Array,
    element: Element | None = None,
    facing: ArrayLike = ZENITH,
) -> Array:
    """|wᴴa| of any array over a square of (u, v) in the plane across `facing`: rows are v."""
    axes = plane_axes(facing)
    along_wl, across_wl, height_wl = axes @ positions_wl.T
    is_product = np.ptp(height_wl) <= FLAT_WL and is_shared(element, len(weights))
    if is_product and element is None:
        return plane_pattern(weights, along_wl, across_wl, u_axis, u_axis)
    along, across = np.meshgrid(u_axis, u_axis)
    towards = sky_directions(along.ravel(), across.ravel()) @ axes
    if is_product:
        factor = plane_pattern(weights, along_wl, across_wl, u_axis, u_axis)
        return with_element(factor.ravel(), towards, element).reshape(along.shape)
    return pattern_towards(weights, positions_wl, towards, element).reshape(along.shape)


def azimuth_grid_deg(
    positions_wl: Array, from_deg: float, to_deg: float, per_beamwidth: float
) -> Array:
    """Even azimuths, ends included, at least `per_beamwidth` to each 1/span radians."""
    lobes = np.radians(to_deg - from_deg) * max(span(positions_wl), 2.0)
    return np.linspace(from_deg, to_deg, int(np.ceil(lobes * per_beamwidth)) + 1)


def near_field(weights: Array, positions_wl: Array, x_wl: Array, y_wl: Array) -> Array:
    """The height of the wave that the elements send, at one instant, on a grid in the x-y plane.

    Rows run along y. Each element sends a circular wave, as on water. Far away, the height's
    envelope is the pattern over the square root of the distance.
    """
    heights = np.zeros((len(y_wl), len(x_wl)), np.float32)
    for weight, (x, y, _) in zip(weights.tolist(), positions_wl.tolist(), strict=True):
        distance_wl = np.sqrt((x_wl - x) ** 2 + (y_wl[:, None] - y) ** 2, dtype=np.float32)
        wave = np.cos(2 * np.pi * distance_wl + float(np.angle(weight)))
        heights += abs(weight) * wave / np.sqrt(distance_wl + 0.25)  # finite at the element
    return heights
