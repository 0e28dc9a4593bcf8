"""The search for an array as built: it finds the margin that the errors and the rounding need.

Errors add about σ‖x‖ to the pattern. So the search holds |F| + margin·‖x‖ under the mask, and drawn
arrays say by how much that margin must grow, or may shrink. They are not the arrays that the
result is judged on.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from solvers.beams.metrics import amplitude
from solvers.core.advice import Remedy
from solvers.core.design import Design
from solvers.thinning.gauss_newton.feasibility import attempts, portfolio
from solvers.thinning.gauss_newton.findings import missed_as_built
from solvers.thinning.gauss_newton.relaxation import CUT_SHORT
from solvers.thinning.gauss_newton.rounding import stepped
from solvers.thinning.gauss_newton.search import search
from solvers.thinning.gauss_newton.starts import SWAPS, first_design
from solvers.thinning.gauss_newton.warm_start import warm_start
from solvers.thinning.problem.as_built import excesses
from solvers.thinning.problem.constraints import LOWEST_CAP, Built
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.problem import MAIN_LOBE_MARGIN, Problem
from solvers.thinning.problem.progress import Meter, Progress, Work, unseen
from solvers.thinning.problem.sampled_mask import build_model

FIRST_START_SHARE = 0.15  # of the search's budget
SPARE_ERRORS = 3.0  # standard errors of the yield, since fresh draws may give less
MOST_US = 25e6  # after so much work, the margin is tuned no further
MOST_MENDS = 8
MOST_SEARCHES = 2
WORTH_JUDGING = 0.98  # of the best count; a smaller saving seldom holds
HARMLESS_LIFT = 0.1  # of the tightest bound: the norm by which an attenuator's end raises weights
MOST_ADVISED_BITS = 10
ROUNDING_AIM = 1.2  # of the margin: rounding then spares every lobe that is near its bound
LEAST_STEP = 0.03  # of the margin
LEAST_SHARE = 0.4  # of the first margin; a mask that leaves less room is not tried
HALVINGS = 4


def search_as_built(problem: Problem, options: Options) -> Work[Design]:
    """For a problem with hardware. `built_steps` gives the verdict on the result."""
    assert problem.built is not None
    _held = build_model(problem, portfolio(problem)[0])  # every margin then shares its tables
    tuner = _Tuner(problem, problem.built, _first_margin(problem, problem.built))
    return (yield from tuner.meter.counted(tuner.run(options)))


def with_first_margin(problem: Problem) -> Problem:
    if problem.built is None:
        return problem
    return problem.with_margin(_first_margin(problem, problem.built), problem.max_dynamic_range)


def _first_margin(problem: Problem, built: Built, *, with_rounding: bool = True) -> float:
    """The errors' part in phase with a lobe is Gaussian, and several lobes touch the mask."""
    variance = built.hardware.variance + with_rounding * built.rounding_variance
    lobes = max(len(problem.positions_wl) / 4, 2)
    deviations = ndtri(built.min_yield ** (1 / lobes)) / math.sqrt(2)
    return float(deviations * math.sqrt(variance))


@dataclass
class _Tuner:
    asked: Problem
    built: Built
    margin: float
    cap: float = math.inf  # the attenuator's; it slows the search, so it waits until it is passed
    best: Design | None = None  # rounded: the fewest elements that have held
    meter: Meter = field(default_factory=Meter)

    @property
    def problem(self) -> Problem:
        return self.asked.with_margin(self.margin, min(self.asked.max_dynamic_range, self.cap))

    @property
    def is_late(self) -> bool:
        return self.meter.spent_us > MOST_US

    def run(self, options: Options) -> Work[Design]:
        yield from self._first_designs(options)
        for _ in range(MOST_SEARCHES):
            if (yield from self._whole_array(self.margin)) is None:
                yield from self._make_room()
            found = yield from search(self.problem, options)
            if not found.advice:
                yield from self._mend(found)
            if self.best is not None:
                return _with_trace(self.best, found)
            if found.advice or self.is_late:
                break
        more_bits = yield from self._more_bits()
        missed = missed_as_built(self.asked, self.built, found, self.cap, more_bits)
        return replace(missed, warnings=(*missed.warnings, CUT_SHORT)) if self.is_late else missed

    def _more_bits(self) -> Work[tuple[Remedy, ...]]:
        """The fewest, if any, with which the whole array holds."""
        hardware = self.built.hardware
        bits = {"phase_bits": hardware.phase_bits, "amplitude_bits": self.built.amplitude_bits}
        used = {name: count for name, count in bits.items() if count}
        coarsest = min(used.values(), default=MOST_ADVISED_BITS)
        for least in range(coarsest + 1, MOST_ADVISED_BITS + 1):
            if self.is_late:
                break
            finer = bits | {name: max(count, least) for name, count in used.items()}
            built = replace(
                self.built,
                hardware=replace(hardware, phase_bits=finer["phase_bits"]),
                amplitude_bits=finer["amplitude_bits"],
            )
            problem = replace(self.asked, built=built)
            trial = _Tuner(problem, built, _first_margin(problem, built))
            if (whole := (yield from trial._whole_array(trial.margin))) is not None:
                yield from trial._needed(whole)
            if trial.best is not None:
                return (Remedy(f"Round to {least} bits", {name: finer[name] for name in used}),)
        return ()

    def _first_designs(self, options: Options) -> Work[None]:
        """Something to show at once, and a first measure of the margin."""
        if (whole := (yield from self._whole_array(self.margin))) is None:
            return
        if options.previous is None:
            yield Progress(design=whole)
        budget_us = FIRST_START_SHARE * options.budget.newton_large_us
        if (first := (yield from first_design(self.problem, budget_us))) is not None:
            yield Progress(design=first)
            self.margin = max(self.margin + (yield from self._needed(first)), 0)

    def _whole_array(self, margin: float) -> Work[Design | None]:
        tried = yield from attempts(self.asked.with_margin(margin, math.inf))
        return tried[-1].design

    def _make_room(self) -> Work[None]:
        """The mask has no room for the margin. Lower that, if the whole array holds with less.

        Rounding may cost nothing: the weights of an unsteered beam often lie on the phase steps.
        """
        likely = _first_margin(self.asked, self.built, with_rounding=self.asked.rounds_each_beam)
        low = LEAST_SHARE * likely
        high = self.margin
        if (whole := (yield from self._whole_array(low))) is None:
            self.margin = likely
            return
        for _ in range(HALVINGS):
            if self.is_late:
                break
            middle = (low + high) / 2
            if (found := (yield from self._whole_array(middle))) is None:
                high = middle
            else:
                low = middle
                whole = found
        self.margin = low
        needed = yield from self._needed(whole)
        self.margin = max(low + needed, 0 if needed <= 0 else high)

    def _mend(self, design: Design) -> Work[None]:
        """Add elements while the built arrays miss, and drop some while they hold."""
        for turn in range(MOST_MENDS):
            needed = yield from self._needed(design)
            least = LEAST_STEP * self.margin * (1 + turn * (self.best is None))
            self.margin = max(self.margin + needed + least * np.sign(needed), 0)
            if self.is_late and (self.best or turn):
                return
            mended = yield from unseen(warm_start(self.problem, design, swaps=SWAPS))
            most = math.inf if self.best is None else WORTH_JUDGING * len(self.best.active)
            if mended is None or len(mended.active) > most:
                return
            design = mended
            yield Progress(design=design)

    def _needed(self, design: Design) -> Work[float]:
        """By how much the margin must grow. A design that needs no more is kept, if it is best."""
        asked = self.asked
        attenuator_cap = max(float(amplitude(self.built.hardware.deepest_db)), LOWEST_CAP)
        sizes = np.abs(design.weights[design.active])
        lifted = np.linalg.norm(np.maximum(sizes.max() / attenuator_cap - sizes, 0))
        tightest = _tightest_bound(asked)
        if lifted > HARMLESS_LIFT * tightest:  # which no margin would mend
            self.cap = attenuator_cap
            return 0.0
        aimed = asked.with_margin(ROUNDING_AIM * self.margin, math.inf)
        rounded = asked.design((yield from stepped(aimed, self.built, design.weights)).conj())
        each = yield from excesses(asked, rounded.weights, tuning=True)
        needs = tightest * (amplitude(each.side_lobes_db) - 1)
        if not asked.has_pencil_mask:
            needs = np.maximum(needs, (amplitude(each.main_lobe_db) - 1) / MAIN_LOBE_MARGIN)
        needs /= np.linalg.norm(rounded.weights)
        least = max(LEAST_STEP * self.margin, 1e-4)
        needs = np.where(each.main_lobe_db > 0, np.maximum(needs, least), needs)
        share = self.built.min_yield
        share += SPARE_ERRORS * math.sqrt(share * (1 - share) / len(needs))
        needed = float(np.quantile(needs, min(share, 1), method="inverted_cdf"))
        if not asked.is_met(rounded.metrics):
            return max(needed, least)
        if needed <= 0 and (self.best is None or len(rounded.active) < len(self.best.active)):
            self.best = replace(rounded, history={"unrounded_weights": design.weights})
        return needed


def _tightest_bound(problem: Problem) -> float:
    """The least that the array factor may be in any side-lobe direction."""
    towards = problem.samples(1)
    lower, upper = problem.bounds(towards)
    shares = problem.margin_shares(towards, lower, upper)
    return float((upper[shares > 0] / shares[shares > 0]).min(initial=1))


def _with_trace(best: Design, found: Design) -> Design:
    """The search's trace, which ends on the count that holds."""
    steps = found.history.get("search_step", [0])
    counts = found.history.get("search_elements", [len(best.active)])
    history = {
        "search_step": np.append(steps, steps[-1]),
        "search_elements": np.append(counts, len(best.active)),
    }
    return replace(best, history={**best.history, **history})
