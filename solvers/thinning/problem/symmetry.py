"""The symmetries that an array and its mask share, and the smaller problems that they allow."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from solvers.core.checks import Array
from solvers.geometry import is_line
from solvers.thinning.problem.problem import Problem

IDENTITY = np.eye(3)
INVERSION = np.diag([-1.0, -1, 1])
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

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.orbit[self.orbit >= 0])

    @cached_property
    def basis(self) -> tuple[sparse.csr_array, Array]:
        """T, with excitations = cᵀT for real c, and the orbit that owns each entry of c."""
        members = np.argsort(self.orbit, kind="stable")[np.count_nonzero(self.orbit < 0) :]
        owner = np.arange(len(self.sizes))
        entries = np.ones(len(members), complex)
        if self.kind == "complex":
            owner = np.tile(owner, 2)
            members = np.tile(members, 2)
            entries = np.concatenate([entries, 1j * entries])
        elif self.kind == "conjugate":
            pairs = np.flatnonzero(self.sizes == 2)
            members = np.concatenate([members, members[self.sizes[self.orbit[members]] == 2]])
            owner = np.concatenate([owner, pairs])
            entries = np.concatenate([entries, np.tile([1j, -1j], len(pairs))])
        starts = np.concatenate([[0], self.sizes[owner].cumsum()])
        return sparse.csr_array((entries, members, starts), (len(owner), len(self.orbit))), owner

    def unknowns(self, excitations: Array) -> Array:
        """The c of the nearest excitations that have this symmetry."""
        basis, owner = self.basis
        return (basis.conj() @ excitations).real / self.sizes[owner]

    def orbits_of(self, elements: Array) -> Array:
        """One flag an orbit: whether it holds any of these elements, given as flags or indices."""
        return np.isin(np.arange(len(self.sizes)), self.orbit[elements])

    def is_same(self, other: "Symmetry") -> bool:
        return self.kind == other.kind and np.array_equal(self.orbit, other.orbit)

    def needed(self, towards: Array) -> Array:
        """Flags one direction of each set that must have the same gain."""
        probe = np.array([1, 0.3, 0])
        return np.all([towards @ (probe - m.T @ probe) >= -1e-9 for m in self.pattern_maps], axis=0)


def _key(turn: Array) -> bytes:
    return turn.astype(np.int8).tobytes()


@lru_cache(maxsize=4)  # a mask changes more often than its array
def _array_turns(position_bytes: bytes) -> list[tuple[Array, Array]]:
    """The turns that map the array onto itself, each with the image of every element."""
    positions = np.frombuffer(position_bytes).reshape(-1, 3)
    tree = KDTree(positions)
    turns = [IDENTITY, INVERSION] if is_line(positions) else _SQUARE
    found = ((turn, *tree.query(positions @ turn.T)) for turn in turns)
    return [(turn, images) for turn, gaps, images in found if gaps.max() < 1e-7]


@lru_cache(maxsize=4)  # both of a page's methods ask
def symmetries(problem: Problem) -> list[Symmetry]:
    """From the most symmetric to none at all. An element forced in or out takes its orbit along."""
    positions = problem.positions_wl
    turns = _array_turns(positions.tobytes())
    images_by = {_key(turn): images for turn, images in turns}
    # The zones' edges and middles are enough, unless an element's pattern may vary between them.
    towards = problem.samples(0.1 if problem.coverage.element is None else 1)
    tried = np.array([IDENTITY, INVERSION, *(turn for turn, _ in turns)])
    turned = (towards @ tried.swapaxes(1, 2)).reshape(-1, 3)
    facts = [*problem.bounds(turned), np.abs(problem.gains(turned)[:, 0])]
    bounds = np.reshape(facts, (3, len(tried), -1))
    slack = np.array([1e-12, 1e-12, 1e-6])[:, None, None]  # a field at the horizon is a square root
    keeps_mask = np.isclose(bounds, bounds[:, :1], 1e-7, slack).min(axis=(0, 2))

    def orbits(group: list[Array]) -> Array:
        images = np.array([images_by[_key(turn)] for turn in group])
        allowed = ~problem.forced_out[images].any(axis=0)
        first = images.min(axis=0)
        numbers = (allowed & (first == np.arange(len(first)))).cumsum() - 1
        return np.where(allowed, numbers[first], -1)

    if not problem.has_one_pattern:
        return [Symmetry(orbits([IDENTITY]), "complex", [IDENTITY])]
    flat = bool(np.ptp(positions[:, 2]) == 0)
    even = flat and bool(keeps_mask[1])  # then real excitations lose no direction
    group = list(tried[2:][keeps_mask[2:]])
    found = []
    if len(group) > 1:
        inverted = [INVERSION @ turn for turn in group] if even else []
        closed = {_key(turn): turn for turn in group + inverted}
        found.append(Symmetry(orbits(group), "real" if even else "complex", list(closed.values())))
    if flat and not even and _key(INVERSION) in images_by:
        found.append(Symmetry(orbits([IDENTITY, INVERSION]), "conjugate", [IDENTITY]))
    if even:
        found.append(Symmetry(orbits([IDENTITY]), "real", [IDENTITY, INVERSION]))
    found.append(Symmetry(orbits([IDENTITY]), "complex", [IDENTITY]))
    return [s for s in found if s.orbit.max() >= 0 and (s.orbit[problem.forced_in] >= 0).all()]
