"""Elements in rows and columns, whose array factor is a sum along one axis and then the other."""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.geometry import phasors

FEWEST_ELEMENTS = 200  # fewer are summed as quickly one by one
MOST_PLACES = 4  # for each element


def period_u(places_wl: Array) -> float:
    """After which the array factor of elements at these places along one axis repeats, if ever."""
    gaps_wl = np.diff(np.unique(places_wl.round(9)))
    if not len(gaps_wl):
        return np.inf
    counts = gaps_wl / gaps_wl.min()
    return float(1 / gaps_wl.min()) if np.allclose(counts, counts.round(), 0, 1e-6) else np.inf


class Lattice(NamedTuple):
    x_wl: Array  # of the columns
    y_wl: Array  # of the rows
    place: Array  # of each element, counted row by row

    @classmethod
    def of(cls, x_wl: Array, y_wl: Array) -> "Lattice | None":
        """None unless the elements are many, and fill a fair share of their rows and columns."""
        if len(x_wl) < FEWEST_ELEMENTS:
            return None
        _, in_columns, column = np.unique(x_wl.round(9), return_index=True, return_inverse=True)
        _, in_rows, row = np.unique(y_wl.round(9), return_index=True, return_inverse=True)
        place = row * len(in_columns) + column
        is_sparse = len(in_columns) * len(in_rows) > MOST_PLACES * len(x_wl)
        if is_sparse or min(len(in_columns), len(in_rows)) < 2 or np.bincount(place).max() > 1:
            return None
        return cls(x_wl[in_columns], y_wl[in_rows], place)

    def tables(self, excitations: Array) -> Array:
        """From (..., N) to (..., rows, columns), with zeros in the empty places."""
        leading = excitations.shape[:-1]
        tables = np.zeros((*leading, len(self.y_wl) * len(self.x_wl)), excitations.dtype)
        tables[..., self.place] = excitations
        return tables.reshape(*leading, len(self.y_wl), len(self.x_wl))

    def on_grid(self, excitations: Array, u_x: Array, u_y: Array) -> Array:
        """Σ x·a over a grid, in the precision of the excitations: (..., each u_y, each u_x)."""
        kind = np.result_type(excitations, np.complex64)
        along_x = phasors(np.outer(self.x_wl, u_x)).astype(kind)
        along_y = phasors(np.outer(u_y, self.y_wl)).astype(kind)
        return along_y @ (self.tables(excitations) @ along_x)

    def towards(self, excitations: Array, u_x: Array, u_y: Array) -> Array:
        """Σ x·a in each of K directions."""
        by_column = phasors(np.outer(u_y, self.y_wl)) @ self.tables(excitations)
        return np.einsum("kc,kc->k", by_column, phasors(np.outer(u_x, self.x_wl)))
