"""The recommended design for a yield.

The worst-case design for small discs has about the lowest level that built arrays can hold. Where
that leaves room under the mask, the room is spent on gain: the least ‖w‖ is found under a bound,
which is moved until the yield just holds. All of this is tuned on draws of its own.
"""

from collections.abc import Generator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from solvers.beams.gain_budget import taper_loss_db
from solvers.beams.metrics import amplitude, amplitude_db
from solvers.beams.peaks.in_mask import turning_points
from solvers.beams.peaks.sampled import LARGE, sampled_for_yield
from solvers.beams.yields import AtYield
from solvers.core.budget import Budget
from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps, last_design
from solvers.robust.analysis.monte_carlo import built_yield, yield_work
from solvers.robust.for_yield.least_norm import LeastNorm
from solvers.robust.interior_point.certified import certified
from solvers.robust.interior_point.quantised import best_rounding
from solvers.robust.interior_point.shaped import shaped
from solvers.robust.interior_point.symmetric import FEWEST_ELEMENTS, folding_of
from solvers.robust.problem.problem import Problem
from solvers.robust.problem.uncertainty import discs
from solvers.robust.socp.pencil import is_uniform
from solvers.robust.tapers import MOST_LATTICE_POINTS, taper

GAP = 1e-2  # the small discs are a stand-in, so their optimum need not be exact
CUT_SPARE_DB = 0.005  # for the peaks between the sampled directions
AREA_SPARE_DB = 0.05
SPARE_ERRORS = 3.2  # standard errors: the tuning draws and the verdict's both scatter
CUT_CLOSE_DB = 0.04  # less room than this is not worth another trial
CLOSE_DB = 0.15  # on the sky, where trials are slow
SLIGHT_VARIANCE = 1e-3
LEAST_SAVING_DB = 0.004  # of gain
MOST_TRIALS = 8
NEAR_MISS_DB = 0.6  # weights with more gain may close it, since they pass on less of the errors
DESCENT_DB = 0.7
MOST_SEARCHED_IN_TRIALS = 64  # elements; more are rounded plainly, but for the lowest design
TIGHT_DB = 4.0  # with less room than this on an even line, a Taylor taper may have more gain
TAYLOR_LOBES = (3, 4, 5, 6, 8)
TAYLOR_LEVELS_DB = np.arange(-16.0, -60, -2)
HARMLESS_DB = 16.0  # lobes this far under the level at the yield add next to nothing to it
WIDER_DISCS = (1, 1.5, 2.5)  # for a flat top, whose ripple errors widen


class Candidate(NamedTuple):
    weights: Array  # on the hardware's steps
    excess_db: float  # at the yield, with something to spare
    loss_db: float

    @property
    def rank(self) -> tuple[float, float]:
        """The mask comes first, and then the gain."""
        return max(self.excess_db, 0), self.loss_db


@dataclass
class _Search:
    problem: Problem
    seed: int
    budget: Budget
    tried: list[Candidate] = field(default_factory=list)

    @property
    def best(self) -> Candidate:
        return min(self.tried, key=lambda candidate: candidate.rank)

    def design(self, status: Status, weights: Array | None = None) -> Design:
        weights = self.best.weights if weights is None else weights
        history = {
            "tuning_excess_db": np.array([each.excess_db for each in self.tried]),
            "taper_loss_db": np.array([each.loss_db for each in self.tried]),
        }
        weights = weights / self.problem.zero_db_gain(weights)
        return Design(weights, np.flatnonzero(weights), status, history)

    def _tuned(self, weights: Array) -> AtYield:
        """A large panel's own peaks are slow to find, and matter only beside slight errors."""
        problem = self.problem
        is_quick = len(weights) > LARGE and problem.build.hardware.variance > SLIGHT_VARIANCE
        peaks = None
        if not is_quick:
            peaks = turning_points(problem.held.coverage, problem.unsteered(weights))
        self.budget.spent += yield_work(problem, is_quick)
        return built_yield(problem, weights, self.seed, peaks=peaks, briefly=is_quick, tuning=True)

    def trial(
        self, held_weights: Array, *, search: bool
    ) -> Generator[Design | None, None, Candidate]:
        problem = self.problem
        weights = problem.scaled(problem.steered(held_weights))
        if search and problem.build.has_steps:
            weights = yield from best_rounding(
                problem, weights, lambda moved: self._tuned(moved).excess_db, self.budget
            )
        else:
            weights = problem.build.rounded(weights)
        found = self._tuned(weights)
        spare_db = AREA_SPARE_DB if problem.covers_area else CUT_SPARE_DB
        spare_db += SPARE_ERRORS * np.nan_to_num(found.excess_error_db, posinf=0)
        loss_db = taper_loss_db(weights, problem.look)
        self.tried.append(Candidate(weights, found.excess_db + spare_db, loss_db))
        yield self.design(Status.RUNNING) if self.budget.is_frame_due() else None
        return self.tried[-1]

    def lowest(self) -> Generator[Design | None, None, Array]:
        """The small discs' design, as weights of the held problem."""
        gap = GAP if len(self.problem.look) <= LARGE else 2.5 * GAP
        for design in certified(self.problem.held, "discs", gap, self.budget, FEWEST_ELEMENTS):
            if design is not None:
                weights = design.weights
            yield design and self.design(Status.RUNNING, self.problem.steered(weights))
        return weights

    def _under(
        self, least_norm: LeastNorm, level_db: float, *, search: bool = False
    ) -> Generator[Design | None, None, Candidate | None]:
        if self.budget.is_spent:
            return None
        latest = self.tried[-1].weights
        gain = abs(np.vdot(self.problem.unsteered(latest), self.problem.held.look))
        found = yield from least_norm.under(amplitude(level_db), np.linalg.norm(latest) / gain)
        if found is None:
            return None
        candidate = yield from self.trial(found.conj(), search=search)
        yield self.design(Status.RUNNING)
        return candidate

    def spend_on_gain(self, least_norm: LeastNorm, *, search: bool) -> Steps:
        """The level at the yield follows the bound about dB for dB, within a bracket."""
        low_db, high_db = -np.inf, np.inf
        level_db = -0.5
        close_db = CLOSE_DB if self.problem.covers_area else CUT_CLOSE_DB
        for _ in range(MOST_TRIALS):
            found = yield from self._under(least_norm, level_db, search=search)
            if found is None or found.excess_db <= 0:
                low_db = level_db
            else:
                high_db = level_db
            if found is not None and -close_db <= found.excess_db <= 0:
                return
            if self.best.loss_db < LEAST_SAVING_DB or high_db - low_db < close_db / 3:
                return
            level_db += DESCENT_DB if found is None else -found.excess_db - close_db / 2
            if not low_db < level_db < high_db:
                level_db = (low_db + high_db) / 2
            if not np.isfinite(level_db):
                return

    def try_taylor_tapers(self) -> Steps:
        """Their far lobes fall away, which near the lowest level is worth a little gain.

        Each is tried at the depth that would just win on gain, and then shallower while it passes.
        """
        positions_wl = self.problem.positions_wl
        steering = np.exp(1j * np.angle(self.problem.held.look))
        for level_lobes in TAYLOR_LOBES:
            if self.budget.is_spent:
                return
            tapers = [taper("taylor", positions_wl, db, level_lobes) for db in TAYLOR_LEVELS_DB]
            losses_db = [taper_loss_db(each, np.ones(len(each))) for each in tapers]
            rising = slice(int(np.argmin(losses_db)), None)
            level_db = np.interp(
                self.best.loss_db - LEAST_SAVING_DB, losses_db[rising], TAYLOR_LEVELS_DB[rising]
            )
            for _ in range(MOST_TRIALS // 2):
                weights = taper("taylor", positions_wl, float(level_db), level_lobes) * steering
                found = yield from self.trial(weights, search=False)
                if found is not self.best or found.excess_db > -CUT_CLOSE_DB / 2:
                    break
                level_db -= 1.2 * found.excess_db

    def try_deep_taylor_tapers(self) -> Steps:
        """For a missed mask. Of equal lobes, errors can lift any; of falling ones, only a few.

        A deeper taper has a wider beam and less gain, so the search goes towards shallower ones.
        """
        held = self.problem.held
        steering = np.exp(1j * np.angle(held.look))
        sampled = sampled_for_yield(held.coverage)
        deepest_db = self.best.excess_db + amplitude_db(held.coverage.upper.max()) - HARMLESS_DB
        levels_db = np.arange(max(deepest_db, TAYLOR_LEVELS_DB[-1]), TAYLOR_LEVELS_DB[0])
        tapers = [taper("taylor", held.positions_wl, float(db)) for db in levels_db]
        peaks = [sampled.levels(each * steering.conj()).max() / each.sum() for each in tapers]
        last_db = np.inf
        for each in tapers[np.argmin(peaks) :: 2] if tapers else ():
            found = yield from self.trial(each * steering, search=False)
            if found.excess_db > last_db or self.budget.is_spent:
                return
            last_db = found.excess_db

    def descend(self, least_norm: LeastNorm) -> Steps:
        """Tighten the bound for as long as the level at the yield falls with it."""
        level_db = self.best.excess_db - 0.5
        last_db = np.inf
        for _ in range(MOST_TRIALS):
            found = yield from self._under(least_norm, level_db)
            if found is None or found.excess_db <= 0 or found.excess_db > last_db - CLOSE_DB / 2:
                return
            last_db = found.excess_db
            level_db -= DESCENT_DB


def _flat_top(search: _Search) -> Steps:
    problem = search.problem
    size = len(problem.look)
    for times in WIDER_DISCS:
        wider = replace(problem, uncertainty=discs(times * problem.build.disc_radius(size), size))
        design = yield from last_design(shaped(wider, search.budget))
        found = yield from search.trial(design.weights, search=True)
        if np.isfinite(found.excess_db) or search.budget.is_spent:
            return
        yield search.design(Status.RUNNING)


def _pencil_beam(search: _Search) -> Steps:
    problem = search.problem
    lowest = yield from search.lowest()
    first = yield from search.trial(lowest, search=True)
    yield search.design(Status.RUNNING)
    if not np.isfinite(first.excess_db):
        return
    takes_tapers = is_uniform(problem.positions_wl) and len(lowest) <= MOST_LATTICE_POINTS
    if first.excess_db > 0 and takes_tapers:
        yield from search.try_deep_taylor_tapers()
    folding = folding_of(problem.held)
    is_forced = folding is not None and not folding.is_exact
    if search.best.excess_db > NEAR_MISS_DB and not is_forced:
        return
    least_norm = LeastNorm(problem.held, lowest, search.budget)
    if search.best.excess_db > 0:
        yield from search.descend(least_norm)
    if search.best.excess_db <= 0:
        yield from search.spend_on_gain(least_norm, search=False)
    # The search on the steps lowers side lobes whatever the gain, so only coarse steps get it.
    is_coarse = problem.build.has_steps and search.best is first and first.excess_db <= 0
    if is_coarse and len(lowest) <= MOST_SEARCHED_IN_TRIALS:
        yield from search.spend_on_gain(least_norm, search=True)
    is_tight = first.excess_db > -TIGHT_DB and search.best.excess_db <= 0
    if is_tight and takes_tapers:
        yield from search.try_taylor_tapers()


def for_yield(problem: Problem, seed: int, budget: Budget) -> Steps:
    """Weights on the hardware's steps. A flat top's shape sets its gain, so it has none to win."""
    search = _Search(problem, seed, budget)
    yield from _pencil_beam(search) if problem.mains is None else _flat_top(search)
    yield search.design(Status.WORK_LIMIT if budget.is_spent else Status.BEST_FOUND)
