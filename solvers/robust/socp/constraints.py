"""A grid's constraints as one linear map into the cones, and its transpose.

A point of the cones holds (uₙ, xₙ) for each element, then Re(look·x) − r, then
(mask·t − r, row·x) for each direction.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part


class Operator(NamedTuple):
    rows: Array
    mask: Array
    look: Array
    radius: Array  # one for each bound u
    parts: int  # of each excitation: 1 if it is real, else 2


@kernel_part
def forward(operator: Operator, unknowns: Array, bounds: Array) -> Array:
    rows, mask, look, radius, parts = operator
    size = len(unknowns) - 2
    look_at = size + len(bounds)
    width = size // len(bounds)
    error_radius = 0.0
    gain = 0.0
    point = np.empty(look_at + 1 + 3 * len(mask))
    excitations = np.empty(len(look), np.complex128)
    for n in range(len(bounds)):
        point[n * (width + 1)] = bounds[n]
        error_radius += radius[n] * bounds[n]
    for i in range(size):
        point[i + 1 + i // width] = unknowns[i]
    for n in range(len(look)):
        excitations[n] = complex(unknowns[parts * n], unknowns[2 * n + 1] if parts == 2 else 0.0)
        gain += (look[n] * excitations[n]).real
    point[look_at] = gain - error_radius
    responses = np.empty(len(mask), np.complex128)
    np.dot(rows, excitations, responses)
    for m in range(len(mask)):
        at = look_at + 1 + 3 * m
        point[at] = mask[m] * unknowns[size] - error_radius
        point[at + 1] = responses[m].real
        point[at + 2] = responses[m].imag
    return point


@kernel
def field(operator: Operator, point: Array) -> tuple[Array, float]:
    """What multipliers on the directions exert on (x, t, 0), and on r."""
    rows, mask, look, radius, parts = operator
    look_at = parts * len(look) + len(radius)
    sides = np.empty(len(mask), np.complex128)
    force = np.empty(parts * len(look) + 2)
    on_level = 0.0
    on_radius = point[look_at]
    for m in range(len(mask)):
        at = look_at + 1 + 3 * m
        sides[m] = complex(point[at + 1], -point[at + 2])
        on_level += mask[m] * point[at]
        on_radius += point[at]
    pulled = np.dot(sides, rows, np.empty(len(look), np.complex128))
    for n in range(len(look)):
        total = pulled[n] + point[look_at] * look[n]
        force[parts * n + parts - 1] = -total.imag
        force[parts * n] = total.real
    force[-2] = on_level
    force[-1] = 0.0
    return force, on_radius
