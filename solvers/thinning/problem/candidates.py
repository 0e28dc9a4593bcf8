"""The places where elements may stand."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from solvers.core.checks import Array, InputError, positive
from solvers.geometry import as_positions_wl


def checked_candidates(positions_wl: ArrayLike, most: int) -> Array:
    """N × 3 distinct positions."""
    positions = as_positions_wl(positions_wl, most)
    distances, neighbours = KDTree(positions).query(positions, 2)
    if distances[:, 1].min() < 1e-6:
        first = int(distances[:, 1].argmin())
        second = next(int(other) for other in neighbours[first] if other != first)
        raise InputError(f"Elements {first} and {second} are coincident; remove one of them.")
    return positions


def one_or_two(name: str, values: ArrayLike, wanted: str) -> list[float]:
    """Positive numbers: one along a line, or two across a plane. `wanted` says so in words."""
    given = np.asarray(values, object).ravel()
    if len(given) not in (1, 2):
        raise InputError(f"{name} has {len(given)} values; give {wanted}.")
    return [positive(name, value) for value in given]


def min_spacing_wl(positions_wl: Array) -> float:
    """Between the two closest elements; infinite for a single one."""
    return float(np.min(KDTree(positions_wl).query(positions_wl, 2)[0][:, 1]))
