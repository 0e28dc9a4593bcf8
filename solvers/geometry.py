"""Positions, directions and steering vectors: the one home of the sign convention."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.checks import Array, InputError, finite_array, whole_number, with_minus_signs
from solvers.core.compiling import kernel, kernel_part

__all__ = ["circle", "line", "rectangle", "steering", "triangular"]

CONVENTION = (
    "steering a = exp(+j 2 pi p.u), p in wavelengths, u towards the source; "
    "u = (sin az cos el, cos az cos el, sin el); output y = w^H x; pattern |w^H a|"
)
MAX_ELEMENTS = 4096
MAX_SPAN_WL = 5000.0  # grids take a fixed number of samples a beamwidth, so they grow with the span
MAX_REACH_WL = 1e9  # further out, rounding spoils the phases
FLAT_WL = 1e-6  # an array no thicker than this is a plane, or a line
THIN = 0.2  # an array whose depth is under this share of its width has a front and a back
ALIGNED_DEG = 1.5  # a surveyed field this near to level counts as level
ZENITH = (0.0, 0.0, 1.0)


def as_positions(positions: ArrayLike, name: str = "positions", most: int = MAX_ELEMENTS) -> Array:
    """Positions as N × 3. A flat array is a line along x; missing columns are zero."""
    table = finite_array(name, positions, real=True)
    if table.ndim == 1:
        table = table[:, None]
    if table.ndim != 2 or not 1 <= table.shape[1] <= 3 or not len(table):
        raise InputError(
            f"{name} has shape {table.shape}; give one row an element, with 1, 2 or 3 columns."
        )
    if len(table) > most:
        raise InputError(f"{name} has {len(table)} elements; the limit is {most}.")
    return np.hstack([table, np.zeros((len(table), 3 - table.shape[1]))])


def as_positions_wl(positions_wl: ArrayLike, most: int = MAX_ELEMENTS) -> Array:
    positions = as_positions(positions_wl, "positions_wl", most)
    reach_wl = np.abs(positions).max()
    if reach_wl > MAX_REACH_WL:
        raise InputError(
            f"An element lies {reach_wl:.3g} wavelengths from the origin; the limit is "
            f"{MAX_REACH_WL:g}. Check the unit, frequency and wave speed, or centre the array."
        )
    if span(positions) > MAX_SPAN_WL:
        raise InputError(
            f"The array spans {span(positions):.6g} wavelengths; the limit is {MAX_SPAN_WL:g}. "
            "Check the unit, frequency and wave speed."
        )
    return positions


def _rows_and_columns(columns: int, rows: int) -> tuple[Array, Array]:
    """Each element's row and column in a lattice."""
    count = whole_number("The number of elements", columns) * whole_number("rows", rows)
    return np.divmod(np.arange(count), columns)


def line(count: int, pitch: float = 0.5) -> Array:
    """`count` elements along x, centred on the origin: count × 3, in the unit of `pitch`.

    >>> line(3, pitch=0.5)[:, 0].tolist()
    [-0.5, 0.0, 0.5]
    """
    return rectangle(count, 1, pitch)


def rectangle(columns: int, rows: int, pitch: float = 0.5) -> Array:
    """A centred lattice in the x-y plane, x running fastest: N × 3, in the unit of `pitch`.

    >>> rectangle(2, 2, pitch=1).tolist()
    [[-0.5, -0.5, 0.0], [0.5, -0.5, 0.0], [-0.5, 0.5, 0.0], [0.5, 0.5, 0.0]]
    """
    y, x = _rows_and_columns(columns, rows)
    return pitch * np.column_stack([x - (columns - 1) / 2, y - (rows - 1) / 2, 0 * x])


def triangular(columns: int, rows: int, pitch: float = 0.5) -> Array:
    """Like `rectangle`, but odd rows are shifted, so that all neighbours are `pitch` apart.

    >>> from scipy.spatial.distance import pdist
    >>> pdist(triangular(2, 2, pitch=1)[:3]).round(6).tolist()  # an equilateral triangle
    [1.0, 1.0, 1.0]
    """
    row, column = _rows_and_columns(columns, rows)
    return pitch * centred(np.column_stack([column + row % 2 / 2, row * np.sqrt(0.75), 0 * row]))


def circle(count: int, pitch: float = 0.5) -> Array:
    """A ring in the x-y plane, clockwise from +y: count × 3, with neighbours `pitch` apart.

    >>> circle(6, pitch=1)[:2].round(3).tolist()  # a hexagon's radius equals its side
    [[0.0, 1.0, 0.0], [0.866, 0.5, 0.0]]
    """
    count = whole_number("The number of elements", count)
    radius = pitch / (2 * np.sin(np.pi / count)) if count > 1 else 0.0
    return radius * directions(np.arange(count) * 360 / count)


def is_line(positions: Array) -> bool:
    """Whether the array lies along x, so that its pattern depends on u_x alone."""
    length, *across = np.ptp(positions, axis=0).tolist()
    return max(across) <= 1e-9 * length


def azimuth_limit_deg(positions: Array) -> float:
    """A line cannot tell front from back, so ±90° shows its whole pattern."""
    return 90.0 if is_line(positions) else 180.0


def span(positions: Array) -> float:
    """The diagonal of the array's bounding box."""
    return float(np.linalg.norm(np.ptp(positions, axis=0)))


def centred(positions: Array) -> Array:
    return positions - (positions.max(axis=0) + positions.min(axis=0)) / 2


def principal_axes(positions: Array) -> tuple[Array, Array]:
    """Rows of the array's longest, middle and thinnest direction, and its extent along each."""
    offsets = positions - positions.mean(axis=0)
    axes = np.linalg.eigh(offsets.T @ offsets)[1].T[::-1].copy()
    return axes, np.ptp(offsets @ axes.T, axis=0)


def is_thin(positions: Array) -> bool:
    """Whether the array is a panel or a line, to within a small share of its size."""
    length, width, depth = principal_axes(positions)[1]
    return bool(depth <= THIN * width + 1e-9 * length)


def boresight(positions: Array) -> Array:
    """The unit vector across the array, on the side of +x, +y or +z.

    Of a line's many it is the nearest to +y. A solid array has none, and gets the zenith.
    """
    axes, (length, width, _) = principal_axes(positions)
    if width <= 1e-6 * length:
        along = axes[0] if length else np.eye(3)[0]
        side = np.eye(3)[1 if abs(along[1]) < 0.9 else 0]
        across = side - (side @ along) * along
        normal = across / np.linalg.norm(across)
    else:
        normal = axes[2] if is_thin(positions) else np.array(ZENITH)
    nearest = int(np.abs(normal).argmax())
    if abs(normal[nearest]) >= np.cos(np.radians(ALIGNED_DEG)):
        return np.eye(3)[nearest]
    return normal * np.sign(normal[nearest])


def plane_axes(facing: ArrayLike) -> Array:
    """Rows: the u and v axes of the plane across a unit vector, and then that vector.

    They are the two of x, y and z that lie nearest to the plane, in that order, turned into it.
    """
    return _plane_axes(*np.asarray(facing, float).tolist()).copy()


@lru_cache(maxsize=64)  # a peak search asks at every step
def _plane_axes(*facing: float) -> Array:
    normal = np.array(facing)
    nearest = 2 - int(np.abs(normal[::-1]).round(9).argmax())
    along, across = np.delete(np.eye(3), nearest, axis=0)
    along = along - (along @ normal) * normal
    along /= np.linalg.norm(along)
    across = across - (across @ normal) * normal - (across @ along) * along
    return np.array([along, across / np.linalg.norm(across), normal])


def angle_between(towards: Array, axis: Array) -> Array:
    """In radians, between unit vectors. Unlike an arccosine, it is exact near 0 and π."""
    chord = np.linalg.norm(towards - axis, axis=-1)
    return 2 * np.arctan2(chord, np.linalg.norm(towards + axis, axis=-1))


def angles_deg(towards: Array) -> tuple[float, float]:
    """The azimuth and elevation of one vector. Straight up or down, the azimuth is 0."""
    x, y, z = towards
    ground = np.hypot(x, y)
    azimuth = np.arctan2(x, y) if ground > 1e-12 else 0.0
    return float(np.degrees(azimuth)), float(np.degrees(np.arctan2(z, ground)))


def named_direction(azimuth_deg: float, elevation_deg: float) -> str:
    """A direction for a sentence, to a degree."""
    return with_minus_signs(f"azimuth {round(azimuth_deg)}° and elevation {round(elevation_deg)}°")


@kernel_part
def direction_parts(azimuth_deg: Any, elevation_deg: Any) -> tuple[Any, Any, Any]:
    """The x, y and z of a direction; of arrays too, outside a kernel."""
    azimuth = np.pi / 180 * azimuth_deg
    elevation = np.pi / 180 * elevation_deg
    ground = np.cos(elevation)
    return np.sin(azimuth) * ground, np.cos(azimuth) * ground, np.sin(elevation)


def directions(azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0) -> Array:
    """Unit vectors towards the sources; shape (..., 3)."""
    parts = direction_parts(np.asarray(azimuth_deg, float), np.asarray(elevation_deg, float))
    towards = np.empty((*parts[0].shape, 3))
    towards[..., 0], towards[..., 1], towards[..., 2] = parts
    return towards


@kernel_part(fastmath={"contract"})
def phasor(cycles: float) -> complex:
    """exp(j2π × cycles) to rounding. Unlike the library's sine and cosine, it vectorises."""
    angle = np.pi / 2 * (cycles - np.rint(cycles))  # a quarter of it, so that the series are short
    cosine = sine = 1.0
    for order in (16, 14, 12, 10, 8, 6, 4, 2):
        cosine = 1 - cosine * (angle * angle * (1 / (order * (order - 1))))
        sine = 1 - sine * (angle * angle * (1 / (order * (order + 1))))
    sine *= angle
    half_cosine = 1 - 2 * sine * sine  # doubling the angle twice gives the whole of it
    half_sine = 2 * sine * cosine
    return complex(1 - 2 * half_sine * half_sine, 2 * half_sine * half_cosine)


@kernel
def _fill_phasors(cycles: Array, turned: Array) -> None:
    for i in range(len(cycles)):
        turned[i] = phasor(cycles[i])


def phasors(cycles: Array) -> Array:
    """exp(j2π × cycles), several times as fast as `np.exp`."""
    turned = np.empty(cycles.shape, complex)
    _fill_phasors(cycles.ravel(), turned.ravel())
    return turned


def steering_towards(positions_wl: Array, unit_vectors: Array) -> Array:
    """exp(+j2π p·u), one row a direction."""
    return phasors(unit_vectors @ positions_wl.T)


def steering(
    positions_wl: ArrayLike, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0
) -> Array:
    """The steering vector a = exp(+j2π p·u) of N positions in wavelengths: N complex entries.

    Azimuth runs from +y towards +x, and elevation up from the x-y plane. K angles give K × N.

    >>> import numpy as np
    >>> np.angle(steering([0, 0.5], 30), deg=True).round().tolist()  # 360° × 0.5 × sin 30°
    [0.0, 90.0]
    """
    return steering_towards(as_positions(positions_wl), directions(azimuth_deg, elevation_deg))
