"""Improve a subset, and prove how far it can be from the best: a tree beside an iterated search.

The tree is searched under a ladder of tolerances, so the last finished rung is a proof at any time.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import TINY, power, power_db
from solvers.core.checks import Array
from solvers.selection.direct_search.swap import climb
from solvers.selection.direct_search.tree import TOO_DEEP, Root, explore, new_stack, root_for

EXACT_DB = 1e-5  # a gap this small is rounding
LADDER_DB = (6, 3, 2, 1.5, 1, 0.7, 0.5, 0.35, 0.2, 0.1, 0.05, 0.02, 0.01, 3e-3, 1e-3, 6e-4, 1e-4)
WORK_A_SLICE = 3_000_000  # a few milliseconds
MOST_SENSORS = 256
MOST_FITTED = 128  # sensors for which a diagonal is fitted
WORST_CONDITION = 1e9  # beyond, rounding in the tree's updates could pass for a bound
MOST_KICKS = 1000
KICKING_WORK = 250_000_000


class Choice(NamedTuple):
    """Choose among M sensors for the largest `base` + a_Sᴴ R_SS⁻¹ a_S."""

    covariance: Array
    look: Array
    base: float
    least_eigenvalue: float  # bounds on those of R
    largest_eigenvalue: float

    def value(self, subset: Array) -> float:
        block = self.covariance[np.ix_(subset, subset)]
        return (
            self.base + np.vdot(self.look[subset], np.linalg.solve(block, self.look[subset])).real
        )

    def plain_bound(self, count: int) -> float:
        """No subset beats the whole array, or its loudest sensors in the least noise."""
        loudest = np.sort(np.abs(self.look) ** 2)[-count:].sum()
        in_least_noise = self.base + loudest / max(self.least_eigenvalue, TINY)
        return min(self.value(np.arange(len(self.look))), in_least_noise)


class Proof:
    """The best subset met, and an upper bound on every subset's value."""

    def __init__(self, choice: Choice, subset: Array) -> None:
        self.choice = choice
        self.subset = np.sort(subset)
        self.value = choice.value(self.subset)
        self.upper_bound = choice.plain_bound(len(subset))
        self.nodes = 0
        self._record = [(0, self.gap_db)]

    @property
    def gap_db(self) -> float:
        return max(float(power_db(self.upper_bound / max(self.value, TINY))), 0.0)

    @property
    def history(self) -> dict[str, Array]:
        nodes, gaps_db = np.array(self._record).T
        return {"proof_nodes": nodes, "proof_gap_db": gaps_db}

    def offer(self, subset: Array) -> None:
        """Its value is computed afresh, whatever a search made of it."""
        value = self.choice.value(subset)
        if value > self.value * (1 + 1e-10):
            self.subset = np.sort(subset)
            self.value = value
            self._record.append((self.nodes, self.gap_db))

    def tighten(self, upper_bound: float) -> None:
        self.upper_bound = min(self.upper_bound, upper_bound)
        self._record.append((self.nodes, self.gap_db))


def _fitted_diagonal(covariance: Array, least: float) -> Generator[None, None, Array]:
    """A large d with R − diag(d) ⪰ 0: damped Newton steps on Σ log d + t log det(R − diag(d))."""
    diagonal = np.full(len(covariance), least / 2)
    for barrier in (1, 0.2, 0.04, 0.01):
        for _ in range(8):
            inverse = np.linalg.inv(covariance - np.diag(diagonal))
            slope = 1 / diagonal - barrier * inverse.diagonal().real
            step = np.linalg.solve(np.diag(diagonal**-2) + barrier * np.abs(inverse) ** 2, slope)
            diagonal = diagonal + step / (1 + np.sqrt(max(slope @ step, 0) / barrier))
        yield None
    return diagonal


def _best_root(choice: Choice, count: int, fit: bool) -> Generator[None, None, Root]:
    diagonals = [np.ones(len(choice.look))]
    if fit and len(choice.look) <= MOST_FITTED:
        diagonals.append((yield from _fitted_diagonal(choice.covariance, choice.least_eigenvalue)))
    roots = (root_for(choice.covariance, choice.look, count, diagonal) for diagonal in diagonals)
    return min(roots, key=lambda root: root.value)


def descend(proof: Proof, gap_db: float, budget: int, *, fit: bool = True) -> Iterator[None]:
    """Tighten the bound, a slice of work at a time, until `gap_db` is proven or the budget ends."""
    choice = proof.choice
    size = len(choice.look)
    count = len(proof.subset)
    if size > MOST_SENSORS or choice.largest_eigenvalue > WORST_CONDITION * choice.least_eigenvalue:
        return
    root = yield from _best_root(choice, count, fit)
    for rung_db in (*(rung for rung in LADDER_DB if rung > gap_db), gap_db):
        if proof.gap_db <= rung_db:
            continue
        ratio = float(power(0.99 * rung_db))  # so that rounding leaves the gap under the rung
        stack = new_stack(root, count, choice.base)
        top = 0
        upper_bound = 0.0
        while top >= 0:
            members = np.zeros(size, bool)
            top, dropped, work, nodes = explore(
                stack, top, proof.value, members, ratio, min(WORK_A_SLICE, budget)
            )
            upper_bound = max(upper_bound, dropped)
            budget -= work
            proof.nodes += nodes
            if members.any():
                proof.offer(np.flatnonzero(members))
            if top == TOO_DEEP or (top >= 0 and budget <= 0):
                proof.tighten(np.inf)  # the record shows the work that closed nothing
                return
            if top < 0:
                proof.tighten(upper_bound)
            yield None


def kick(proof: Proof, seed: int) -> Iterator[None]:
    """Iterated local search: replace a few members, climb again, and accept a near tie."""
    choice = proof.choice
    size = len(choice.look)
    count = len(proof.subset)
    random = np.random.default_rng([seed, 1])
    scratch = np.zeros((count, size), complex)
    work = 10 * size * count**2 + 40_000
    current = proof.subset
    current_value = proof.value
    for done in range(1, int(np.clip(KICKING_WORK // work, 16, MOST_KICKS)) + 1):
        replaced = min(int(random.integers(2, max(3, count // 3) + 1)), count, size - count)
        is_outside = np.ones(size, bool)
        is_outside[current] = False
        trial = random.permutation(current)
        trial[:replaced] = random.permutation(is_outside.nonzero()[0])[:replaced]
        value = choice.base + climb(choice.covariance, choice.look, trial, scratch)
        if value > 0.995 * current_value:
            current = trial
            current_value = value
        if value > proof.value * (1 + 1e-9):
            proof.offer(trial)
        if done % (WORK_A_SLICE // work + 1) == 0:
            yield None
