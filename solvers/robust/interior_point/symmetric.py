"""A large panel's problem, folded by the symmetries of the square that its elements share.

With the steering taken out, the elements of one orbit get one real weight. A 32 × 32 panel then has
136 unknowns, and an eighth of the directions. If the mask, the element and the errors are symmetric
too, the mean of an optimum's images is an optimum, so nothing is lost.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial import KDTree

from solvers.beams.lattice import period_u
from solvers.beams.peaks.sampled import panel_axes, scale_towards
from solvers.core.checks import Array
from solvers.geometry import FLAT_WL, steering_towards
from solvers.robust.problem.grid import Grid
from solvers.robust.problem.problem import Problem

FEWEST_ELEMENTS = 100  # fewer are solved whole about as quickly
PROBES = 2000
_FLIPS = [np.diag([x, y]) for x in (1, -1) for y in (1, -1)]
_SQUARE = np.array([*_FLIPS, *(flip[::-1] for flip in _FLIPS)], float)
_WEDGE = np.array([0.9, 0.4])  # of a direction's images, the one furthest along this stands for all


@dataclass(frozen=True, eq=False)
class Folding:
    problem: Problem
    axes: Array  # u, v and the normal
    images: Array  # G × 2 × 2: they leave the size of a folded pattern as it is
    orbit: Array  # of each element

    @cached_property
    def _sizes(self) -> Array:
        return np.bincount(self.orbit)

    def _means(self, values: Array) -> Array:
        """Over each orbit, along the last axis."""
        starts = np.cumsum(self._sizes) - self._sizes
        return np.add.reduceat(values[..., np.argsort(self.orbit)], starts, axis=-1) / self._sizes

    def _offsets(self, towards: Array) -> Array:
        """Within one period of a lattice's array factor."""
        offsets = (towards - self.problem.look_direction) @ self.axes[:2].T
        periods = np.minimum([*map(period_u, self.axes[:2] @ self.problem.positions_wl.T)], 1e3)
        return offsets - periods * np.rint(offsets / periods)

    def in_wedge(self, towards: Array) -> Array:
        """K × 2 offsets from the look, which are the same for all images of a direction."""
        images = self._offsets(towards) @ self.images
        return images[(images @ _WEDGE).argmax(axis=0), np.arange(len(towards))]

    def grid(self, towards: Array, zone: Array, cell_u: float, faintest: float) -> Grid:
        """Of the directions whose images share a cell, only the tightest is kept."""
        problem = self.problem
        fields = problem.element_sizes(towards)
        mask = problem.coverage.upper[zone] * np.abs(problem.look).max() / fields
        offsets = self.in_wedge(towards)
        order = np.argsort(mask, kind="stable")
        order = order[fields[order] >= faintest * fields.max()]
        cells = np.rint(offsets[order] / cell_u) @ [1, 1j]
        kept = order[np.unique(cells, return_index=True)[1]]
        places_wl = problem.positions_wl @ self.axes[:2].T
        rows = self._means(steering_towards(places_wl - places_wl.mean(axis=0), offsets[kept]))
        look = np.ones(len(self._sizes), complex)
        radius = self._means(problem.uncertainty.radius)
        return Grid(np.ascontiguousarray(rows), mask[kept], look, radius, real=True)

    def unfolded(self, totals: Array) -> Array:
        """The excitations, from the sum of each orbit's."""
        return (totals / self._sizes)[self.orbit] * np.exp(-1j * np.angle(self.problem.look))

    def orthonormal(self, rows: Array) -> Array:
        """Re(row·x) as real rows on unknowns that have the norm of x."""
        turned = rows * np.exp(-1j * np.angle(self.problem.look))
        return self._means(turned.real) * np.sqrt(self._sizes)

    def from_orthonormal(self, unknowns: Array) -> Array:
        return self.unfolded(unknowns * np.sqrt(self._sizes))

    @cached_property
    def is_exact(self) -> bool:
        """Whether the errors, the mask and the element have the symmetry too."""
        problem = self.problem
        radius = problem.uncertainty.radius
        is_centred = np.allclose(problem.look_direction @ self.axes[:2].T, 0, 0, 1e-9)
        if not (is_centred and np.allclose(self._means(radius)[self.orbit], radius, 1e-9, 0)):
            return False
        zones = problem.coverage.spherical_zones.values()
        if not all(np.allclose(zone.centre_on(self.axes[:2]), 0, 0, 1e-9) for zone in zones):
            return False
        towards = problem.coverage.samples(0.5)[0][:PROBES]
        own = towards @ self.axes.T
        scales = [
            scale_towards(problem.coverage, np.c_[own[:, :2] @ image, own[:, 2]] @ self.axes)
            for image in self.images
        ]
        return np.allclose(scales, scales[0], 1e-6, 1e-6 * scales[0].max())


@lru_cache(maxsize=2)
def folding_of(problem: Problem) -> Folding | None:
    """None unless the array is a large panel with some symmetry, and a mask over the sky."""
    if len(problem.look) < FEWEST_ELEMENTS or (axes := panel_axes(problem.coverage)) is None:
        return None
    places_wl = problem.positions_wl @ axes[:2].T
    places_wl -= places_wl.mean(axis=0)
    distances, partners = KDTree(places_wl).query(places_wl @ _SQUARE)
    is_shared = distances.max(axis=1) <= FLAT_WL
    if is_shared.sum() < 2:
        return None
    orbit = np.unique(partners[is_shared].min(axis=0), return_inverse=True)[1]
    images = np.unique([*_SQUARE[is_shared], *-_SQUARE[is_shared]], axis=0)  # weights are real
    return Folding(problem, axes, images, orbit)
