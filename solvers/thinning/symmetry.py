"""The symmetries that an array and its mask share, and the smaller problems that they allow."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from solvers.checks import Array
from solvers.geometry import is_line
from solvers.thinning.problem import Problem

IDENTITY, INVERSION = np.eye(3), np.diag([-1.0, -1, 1])
_SWAP = np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, 1]])
_SQUARE = [
    turn @ np.diag([x, y, 1]) for turn in (IDENTITY, _SWAP) for x in (1, -1) for y in (1, -1)
]


@dataclass(frozen=True, eq=False)
class Symmetry:
    """Elements in one orbit are kept or dropped together.

    They share a real or a complex excitation; "conjugate" gives opposite elements conjugate ones.
    """

    orbit: Array  # each element's orbit, or −1 where the orbit holds an element that is forced out
    kind: Literal["real", "complex", "conjugate"]
    pattern_maps: list[Array]  # they leave |pattern| as it is

    @property
    def sizes(self) -> Array:
        return np.bincount(self.orbit[self.orbit >= 0])

    def basis(self) -> tuple[sparse.csr_array, Array]:
        """T, with excitations = cᵀT for real c, and the orbit that owns each entry of c."""
        used, count = np.flatnonzero(self.orbit >= 0), len(self.sizes)
        rows, shape = self.orbit[used], (count, len(self.orbit))
        shared = sparse.csr_array((np.ones(len(used), complex), (rows, used)), shape)
        if self.kind == "real":
            return shared, np.arange(count)
        if self.kind == "complex":
            return sparse.vstack([shared, 1j * shared], "csr"), np.tile(np.arange(count), 2)
        signs = np.full(len(used), -1j)
        signs[np.unique(rows, return_index=True)[1]] = 1j
        pairs = np.flatnonzero(self.sizes == 2)
        opposed = sparse.csr_array((signs, (rows, used)), shape)[pairs]
        return sparse.vstack([shared, opposed], "csr"), np.r_[np.arange(count), pairs]

    def needed(self, towards: Array) -> Array:
        """Flags one direction of each set that must have the same gain."""
        probe = np.array([1, 0.3, 0])
        return np.all([towards @ (probe - m.T @ probe) >= -1e-9 for m in self.pattern_maps], axis=0)


@lru_cache(maxsize=4)  # both of a page's methods ask
def symmetries(problem: Problem) -> list[Symmetry]:
    """From the most symmetric to none at all. An element forced in or out takes its orbit along."""
    positions, tree = problem.positions_wl, KDTree(problem.positions_wl)
    towards = problem.coverage.samples(0.1)[0]  # the zones' edges and middles are enough
    bounds = problem.bounds(towards)

    def keeps_mask(turn: Array) -> bool:
        return np.allclose(problem.bounds(towards @ turn.T), bounds, rtol=1e-9, atol=0)

    def keeps_array(turn: Array) -> bool:
        return bool(tree.query(positions @ turn.T)[0].max() < 1e-7)

    def orbits(group: list[Array]) -> Array:
        images = np.array([tree.query(positions @ turn.T)[1] for turn in group])
        allowed, orbit = ~problem.forced_out[images].any(axis=0), np.full(len(positions), -1)
        orbit[allowed] = np.unique(images.min(axis=0)[allowed], return_inverse=True)[1]
        return orbit

    flat = bool(np.ptp(positions[:, 2]) == 0)
    even = flat and keeps_mask(INVERSION)  # then real excitations lose no direction
    turns = [IDENTITY, INVERSION] if is_line(positions) else _SQUARE
    group = [turn for turn in turns if keeps_array(turn) and keeps_mask(turn)]
    found = []
    if len(group) > 1:
        closed = np.unique(np.array(group + [INVERSION @ m for m in group] * even) + 0.0, axis=0)
        found.append(Symmetry(orbits(group), "real" if even else "complex", list(closed)))
    if flat and not even and keeps_array(INVERSION):
        found.append(Symmetry(orbits([IDENTITY, INVERSION]), "conjugate", [IDENTITY]))
    if even:
        found.append(Symmetry(orbits([IDENTITY]), "real", [IDENTITY, INVERSION]))
    found.append(Symmetry(orbits([IDENTITY]), "complex", [IDENTITY]))
    return [s for s in found if s.orbit.max() >= 0 and (s.orbit[problem.forced_in] >= 0).all()]
