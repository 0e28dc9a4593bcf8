"""The recommended method: Gauss-Newton with pruning, swaps and restarts.

It looks for the fewest elements whose pattern stays inside the mask, with a floor on white-noise
gain and a cap on dynamic range. Only designs that pass the problem's dense check are ever kept.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from solvers.beams.metrics import dynamic_range
from solvers.core.design import Design, Status
from solvers.thinning.gauss_newton.feasibility import (
    SMALL_ENTRIES,
    Attempt,
    attempts,
    portfolio,
    tight_attempt,
    verified,
)
from solvers.thinning.gauss_newton.relaxation import Nearest, cap_shortfall, shortfall
from solvers.thinning.gauss_newton.starts import combs, from_comb, pruning, restart
from solvers.thinning.problem.best_so_far import BestSoFar
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.progress import Meter, Progress, Work
from solvers.thinning.problem.sampled_mask import Model, OrbitFit, build_model
from solvers.thinning.problem.symmetry import Symmetry

MOST_RESTARTS = 120
STALL_SHARE = 0.35  # of the budget: the search ends when so much work has saved no element...
DEAR_SHARE = 0.08  # ...or when one start has, which took so much
FIRST_DESIGN_SHARE = 6  # of the budget: until a design is found, a start may run far over it
COMB_SHARE = 0.15  # of a small problem's budget, on top of any problem's own
WITHOUT_CAP = "This advice ignores the cap on dynamic range."
NEAR_MISS_DB = 3.0  # the margins of the coarsest samples come to less than this


def search(problem: Problem, options: Options, warm: Design | None = None) -> Work[Design]:
    """The final design. On the way it shows each better one that is no larger than `warm`."""
    # Few elements can hold a cap that all of them cannot, so the whole array is tried without it.
    is_capped = problem.max_dynamic_range < np.inf
    uncapped = problem.with_margin(problem.margin, np.inf) if is_capped else problem
    nearest = Nearest(uncapped)
    model, _, design = yield from _whole_array(uncapped, nearest)
    if design is None:
        yield Progress(design=nearest.design)
        missed = yield from shortfall(uncapped, nearest)
        if is_capped and missed.warnings:
            missed = replace(missed, warnings=(f"{missed.warnings[0]} {WITHOUT_CAP}",))
        return missed
    model = replace(model, problem=problem)
    budget = options.budget
    is_small = model.table.size <= SMALL_ENTRIES
    budget_us = budget.newton_small_us if is_small else budget.newton_large_us
    if is_capped:
        budget_us = min(budget_us, budget.newton_capped_us)
    kept = BestSoFar(lambda found: _rank(problem, found.metrics), design)
    state = _SearchState(kept=kept, warm=warm, budget_us=budget_us)
    if model.is_tight:  # no start from afar comes so close to the bounds
        yield from _follow(pruning(model, design), model, state, budget_us)
    else:
        yield from _restarts(model, options.seed, state)
    if problem.on_line:
        yield from _combs(problem, state, COMB_SHARE * budget.newton_small_us)
    if problem.holds_cap(state.best.metrics):
        return kept.traced(Status.MASK_MET, state.steps)
    return (yield from cap_shortfall(problem, state.best))


@dataclass(kw_only=True)
class _SearchState(Meter):
    """The best design so far, and the work that has gone into it."""

    kept: BestSoFar[Design]  # its first design may break a cap on dynamic range
    warm: Design | None  # from the warm start; on show until the search does as well
    budget_us: float
    improved_us: float = 0.0  # the work that had been done when the count last fell
    dead_ends: set[tuple[Symmetry, bytes]] = field(default_factory=set)  # where starts ended

    @property
    def best(self) -> Design:
        assert self.kept.design is not None
        return self.kept.design

    def offer(self, design: Design | None) -> Progress:
        """Keep a better design, and show it unless the warm start's is smaller."""
        before = self.kept.rank(self.best)
        better = self.kept.offer(design, self.steps)
        if better and self.kept.rank(better)[:2] < before[:2]:
            self.improved_us = self.spent_us
        if better and self.warm and len(self.warm.active) < len(better.active):
            return Progress()
        return Progress(design=better)

    def is_spent(self, began_us: float, problem: Problem) -> bool:
        """Whether the start that began then is to be the last."""
        if self.spent_us >= self.budget_us:
            return True
        if self.improved_us > began_us or not problem.holds_cap(self.best.metrics):
            return False
        is_dear = self.spent_us - began_us > DEAR_SHARE * self.budget_us
        return is_dear or self.spent_us - self.improved_us > STALL_SHARE * self.budget_us


def _rank(problem: Problem, metrics: Mapping[str, float]) -> tuple[bool, float, float]:
    return not problem.holds_cap(metrics), metrics["elements"], metrics["dynamic_range"]


def _whole_array(problem: Problem, nearest: Nearest) -> Work[Attempt]:
    """The first attempt with every candidate that succeeds, or else the closest."""
    failures = yield from attempts(problem)
    if failures[-1].design is not None:
        return failures[-1]
    closest = failures[0]
    for attempt in failures:
        if nearest.see(attempt.excitations).design is not None:
            closest = attempt
    if nearest.excess_db < NEAR_MISS_DB:
        closest = yield from tight_attempt(closest)
        nearest.see(closest.excitations)
    return closest


def _combs(problem: Problem, state: _SearchState, budget_us: float) -> Iterator[Progress]:
    """Try even pitches on a line, with as little symmetry as the size of the problem allows."""
    symmetry = min(portfolio(problem), key=lambda s: s.sizes.max())
    starts = combs(problem, symmetry, len(state.best.active))
    if not starts:
        return
    # A comb has so few weights to spare that the margins would rule out the best ones.
    model = build_model(problem, symmetry, is_tight=True)
    limit_us = state.spent_us + budget_us
    for kept in starts:
        if state.spent_us > limit_us:
            return
        yield from _follow(from_comb(model, kept), model, state, limit_us)


def _restarts(first: Model, seed: int, state: _SearchState) -> Iterator[Progress]:
    """Take the symmetries in turn; after two starts each, only those that are near the best."""
    problem = first.problem
    others = [s for s in portfolio(problem) if not s.is_same(first.symmetry)]
    choices = [first.symmetry, *others]
    models = {first.symmetry: first}
    fewest = dict.fromkeys(choices, np.inf)
    tries = dict.fromkeys(choices, 0)
    for _ in range(MOST_RESTARTS):
        near = 1.05 * min(fewest.values()) + 1
        promising = [s for s in choices if tries[s] < 2 or fewest[s] <= near]
        symmetry = min(promising, key=tries.__getitem__)
        model = models.get(symmetry) or build_model(problem, symmetry)
        limit_us = state.budget_us * (1.1 if state.kept.trace else FIRST_DESIGN_SHARE)
        began_us = state.spent_us
        start = restart(model, tries[symmetry], seed)
        models[symmetry], elements = yield from _follow(start, model, state, limit_us)
        fewest[symmetry] = min(fewest[symmetry], elements)
        tries[symmetry] += 1
        if state.is_spent(began_us, problem):
            return


def _follow(
    start: Iterator[Progress], model: Model, state: _SearchState, limit_us: float
) -> Work[tuple[Model, float]]:
    """Run one start, and offer its fits to `state`.

    Returns the model, with the directions that the last check added, and the fewest elements seen.
    """
    fewest = np.inf
    place = None
    unchecked_fit = None
    last_checked_us = -np.inf
    for step in start:
        if step.fit is None:
            yield state.count(step)
        else:
            unchecked_fit = step.fit
            fewest = min(fewest, model.elements(step.fit))
            place = model.symmetry, step.fit.kept.tobytes()
            if place in state.dead_ends:
                break
        # A long run shows its designs as they come, but not so often that checks slow it.
        is_due = state.spent_us - last_checked_us > 0.1 * state.budget_us
        if unchecked_fit and is_due and fewest < len(state.best.active):
            _, design = yield from state.counted(verified(model, unchecked_fit))
            yield state.offer(design)
            unchecked_fit = None
            last_checked_us = state.spent_us
        if state.spent_us > limit_us:
            break
    if place:
        state.dead_ends.add(place)
    if unchecked_fit and _may_be_better(model, unchecked_fit, state.best):
        model, design = yield from state.counted(verified(model, unchecked_fit))
        yield state.offer(design)
    return model, fewest


def _may_be_better(model: Model, fit: OrbitFit, best: Design) -> bool:
    """Whether a fit is worth the dense check."""
    metrics = {
        "elements": model.elements(fit),
        "dynamic_range": dynamic_range(model.excitations(fit.unknowns)),
    }
    return _rank(model.problem, metrics) < _rank(model.problem, best.metrics)
