"""The best subset whose MVDR pattern keeps its peak lobe under a cap.

Subsets are screened in batches, along rays from the look direction: all of them where that is
quick, and otherwise those that an iterated swap search meets. A subset counts only once
`peak_lobe` has confirmed it. The screen is no proof, so the gap is that to the best subset of all.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import TINY, power_db
from solvers.beams.peaks.side_lobes import peak_lobe
from solvers.core.checks import Array, InputError, with_minus_signs
from solvers.core.design import Design, Status, Steps
from solvers.elements import Element, array_response
from solvers.geometry import principal_axes, span
from solvers.selection.problem import Candidates

LOWEST_CAP_DB = -40.0
WORK = 1_600_000_000  # multiplications: about a second
WORK_A_BATCH = 10_000_000
MOST_SWAPS = 128  # that are tried in one step
MOST_RAY_ENTRIES = 8_000_000  # directions times sensors
CONFIRMING_WORK = 4_000_000
PENALTY = 0.5  # dB of the objective that the swaps give up for each dB of lobe over the cap


class Cap(NamedTuple):
    level_db: float
    positions_wl: Array
    towards: Array  # the look direction
    element: Element | None = None

    def lobe_db(self, weights: Array) -> float:
        return peak_lobe(weights, self.positions_wl, self.towards, element=self.element).level_db


def _ray_counts(positions_wl: Array) -> tuple[int, int, int]:
    """The dimensions that the array spans, the rays that cover its sky, and the steps of each."""
    lengths_wl = principal_axes(positions_wl)[1]
    spanned = max(int(np.count_nonzero(lengths_wl > 1e-3 * lengths_wl[0])), 1)
    beamwidths = np.pi * max(span(positions_wl), 1)  # in half a turn
    if spanned == 1:
        return 1, 2, math.ceil(12 * beamwidths)
    return spanned, math.ceil(4 * beamwidths), math.ceil(5 * beamwidths)


def is_affordable(cap: Cap) -> bool:
    _, rays, steps = _ray_counts(cap.positions_wl)
    return rays * steps * len(cap.positions_wl) <= MOST_RAY_ENTRIES


def check_affordable(cap: Cap) -> None:
    if not is_affordable(cap):
        raise InputError("The array spans too many wavelengths to cap its lobes; remove the cap.")


def _ray_responses(cap: Cap) -> Array:
    """Rays × steps × M, along great circles from the look.

    A line or a plane repeats its pattern on its other side, where the responses are set to zero.
    """
    check_affordable(cap)
    spanned, rays, steps = _ray_counts(cap.positions_wl)
    axes = principal_axes(cap.positions_wl)[0]
    side = (cap.towards @ axes[spanned:].T) @ axes[spanned:]
    if spanned < 3 and np.linalg.norm(side) < 1e-9:
        side = axes[-1]
    if spanned == 1:
        along = np.cross(cap.towards, np.cross(axes[0], side))
        tangents = np.outer([1, -1], along / np.linalg.norm(along))
    else:
        turns = 2 * np.pi * np.arange(rays) / rays
        tangents = np.c_[np.cos(turns), np.sin(turns)] @ np.linalg.svd(cap.towards[None])[2][1:]
    angles = np.linspace(0, np.pi, steps + 1)[:, None]
    towards = np.cos(angles) * cap.towards + np.sin(angles) * tangents[:, None]
    is_heard = towards @ side >= -1e-9
    responses = array_response(cap.positions_wl, towards, cap.element) * is_heard[..., None]
    return responses[:, : is_heard.sum(axis=1).max()].astype(np.complex64)


class _Screen:
    """Scores subsets, and keeps the best that is confirmed and the one of the lowest lobe."""

    def __init__(self, candidates: Candidates, cap: Cap, count: int) -> None:
        self._candidates = candidates
        self._cap = cap
        self._responses = np.ascontiguousarray(_ray_responses(cap)[..., candidates.sensors])
        self._refused: set[bytes] = set()
        directions = self._responses.size // len(candidates)
        self.work_each = directions * (len(candidates) + 16) + 2 * count**3
        self.work = 0
        self.best: Array | None = None
        self.best_db = -np.inf
        self.lowest: Array | None = None
        self._lowest_db = np.inf

    def solved(self, subsets: Array) -> tuple[Array, Array]:
        """For each row: aᴴR⁻¹a in dB, and MVDR's weights on all the candidates."""
        weights = self._candidates.solved(subsets)
        return power_db(np.vecdot(self._candidates.look, weights).real), weights

    def _lobes_db(self, weights: Array) -> Array:
        """The highest gain on a rising slope that is no part of the main beam."""
        look_gains = np.maximum(np.abs(weights.conj() @ self._candidates.aim), TINY)
        scaled = (weights.conj() / look_gains[:, None]).astype(np.complex64)
        gains = np.abs(np.tensordot(scaled, self._responses, axes=(1, 2)))
        is_apart = (np.minimum.accumulate(gains, axis=2) < 0.5**0.5) | (gains > 2**0.5)
        is_lobe = is_apart[..., 1:] & (gains[..., 1:] > gains[..., :-1])
        return 2 * power_db((gains[..., 1:] * is_lobe).max(axis=(1, 2)).astype(float) + 1e-9)

    def scores_db(self, subsets: Array, least_db: float) -> Array:
        """The objective less the penalty; −∞ for a subset that cannot score over `least_db`."""
        self.work += len(subsets) * self.work_each
        values_db, weights = self.solved(subsets)
        scores_db = np.full(len(subsets), -np.inf)
        rows = np.argsort(-values_db)[: np.count_nonzero(values_db > least_db)]
        rows = rows[weights[rows].any(axis=1)]  # a subset that is deaf to the look has no MVDR
        if not rows.size:
            return scores_db
        lobes_db = self._lobes_db(weights[rows])
        if lobes_db.min() < self._lowest_db:
            self._lowest_db = lobes_db.min()
            self.lowest = subsets[rows[lobes_db.argmin()]]
        excess_db = np.maximum(lobes_db - self._cap.level_db, 0)
        scores_db[rows] = values_db[rows] - PENALTY * excess_db
        for row in rows[excess_db == 0]:
            if values_db[row] > self.best_db + 1e-9 and self._confirms(subsets[row], weights[row]):
                self.best = subsets[row]
                self.best_db = values_db[row]
        return scores_db

    def _confirms(self, subset: Array, weights: Array) -> bool:
        key = np.sort(subset).tobytes()
        if key in self._refused:
            return False
        self.work += CONFIRMING_WORK
        if self._cap.lobe_db(self._candidates.on_array(weights)) <= self._cap.level_db:
            return True
        self._refused.add(key)
        return False


def _swap(
    screen: _Screen, candidates: Candidates, start: Array, seed: int, work: int
) -> Iterator[None]:
    """Take the best of some random swaps while that scores higher, then kick the best so far."""
    random = np.random.default_rng([seed, 2])
    batch_size = int(np.clip(WORK_A_BATCH // screen.work_each, 4, MOST_SWAPS))
    current = top = start
    current_db = top_db = -np.inf
    while screen.work < work:
        slots = np.flatnonzero(~candidates.forced[current])
        outsiders = np.setdiff1d(np.arange(len(candidates)), current)
        swaps = random.permutation(len(slots) * len(outsiders))[:batch_size]
        trials = np.tile(current, (len(swaps), 1))
        trials[np.arange(len(swaps)), slots[swaps % len(slots)]] = outsiders[swaps // len(slots)]
        scores_db = screen.scores_db(trials, current_db)
        if scores_db.max() > current_db:
            current, current_db = trials[scores_db.argmax()], scores_db.max()
        else:
            if current_db > top_db - 0.1:  # a near tie, so that the search can wander
                top, top_db = current, max(current_db, top_db)
            current, current_db = top.copy(), -np.inf
            slots = np.flatnonzero(~candidates.forced[top])
            outsiders = np.setdiff1d(np.arange(len(candidates)), top)
            kicked = min(int(random.integers(2, 5)), len(slots), len(outsiders))
            current[random.permutation(slots)[:kicked]] = random.permutation(outsiders)[:kicked]
        yield None


def capped(candidates: Candidates, best: Design, cap: Cap, seed: int, work: int = WORK) -> Steps:
    """From `search`'s result. If no subset is found, that result stays, as missing its limits.

    metrics["cap_cost_db"] is what the cap costs of the objective. Where it is missed,
    history["lowest_lobe_db"] is the lowest peak lobe that was met.
    """
    start = np.flatnonzero(np.isin(candidates.sensors, best.active))
    screen = _Screen(candidates, cap, len(start))
    lowest_db = cap.lobe_db(best.weights)
    if lowest_db <= cap.level_db:
        yield replace(best, metrics={**best.metrics, "cap_cost_db": 0.0})
        return
    subsets = candidates.subset_count(len(start))
    if subsets == 1 or subsets * screen.work_each <= work:
        for batch in candidates.subsets(len(start), 1 + WORK_A_BATCH // screen.work_each):
            screen.scores_db(batch, screen.best_db)
            yield None
    else:
        yield from _swap(screen, candidates, start, seed, work)
    if screen.best is not None:
        cost_db = float(screen.solved(start[None])[0][0] - screen.best_db)
        design = candidates.design(screen.best, Status.BEST_FOUND, best.history)
        gap_db = max(best.metrics["gap_db"] + cost_db, 0)
        metrics = {**design.metrics, "gap_db": gap_db, "cap_cost_db": max(cost_db, 0)}
        yield replace(design, metrics=metrics)
        return
    if screen.lowest is not None:
        weights = candidates.on_array(screen.solved(screen.lowest[None])[1][0])
        lowest_db = min(lowest_db, cap.lobe_db(weights))
    warning = with_minus_signs(
        f"No {len(start)} sensors were found that keep the peak lobe under {cap.level_db:g} dB; "
        f"the lowest found is {round(lowest_db, 1) + 0:.1f} dB. This design ignores the cap."
    )
    yield replace(
        best,
        status=Status.LIMITS_MISSED,
        history={**best.history, "lowest_lobe_db": np.array(lowest_db)},
        warnings=(warning, *best.warnings),
    )
