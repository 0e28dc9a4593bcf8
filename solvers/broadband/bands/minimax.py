"""The recommended design for bands: the lowest peak in the stop bands, within limits.

    minimise the largest |G| in the stop bands, with a given number of zero taps,
    while in the pass bands ||G| − 1| ≤ ripple and the white-noise gain is above its floor,
    and the microphones' own noise is under a cap at every frequency.

By Lawson's re-weighting: fit by least squares, raise the weight of every point by its error, and
fit again. Between such rounds, backward elimination takes taps away.
"""

import math
from collections.abc import Generator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import power
from solvers.broadband.bands.model import Model
from solvers.broadband.bands.options import ROUNDING, AskedLimits, BandOptions, Figures
from solvers.broadband.fir.least_squares import MOST_ENTRIES, PLACES, band_patch
from solvers.broadband.fir.peak_gain import lobe_rad, spread_directions
from solvers.broadband.fir.quadratics import Quadratic, Support, fill_blocks, squared, tap_phases
from solvers.broadband.fir.solution import Solution, Solutions, limits_status
from solvers.broadband.fir.specification import Setup
from solvers.core.budget import Budget, cut_short_warning
from solvers.core.checks import Array
from solvers.core.design import Status
from solvers.core.memo import StepCache

FINENESS = 2.75  # of the frequencies, over those of the least-squares fit
EVEN_WEIGHT = 0.05  # added for elimination, so that points which are slack now are not given away
LOUDEST_DB = 2.0  # in the far field, a higher gain from any direction is pressed down
WATCHED = 64  # directions, for that
FULL_EFFORT_FLOPS = 3e7  # a costlier round is repeated less often
LEAST_EFFORT = 0.25
# Rounds, at full effort.
DRAFT_ROUNDS = 5
OPENING_ROUNDS = 20
ROUNDS_BETWEEN = 6
CLOSING_ROUNDS = 120
MOST_STAGES = 14  # of elimination
MOST_EXCHANGES = 4
EXCHANGED_SHARE = 0.6  # of the taps; with fewer zeros, exchanges double the time and seldom gain
PATIENCE = 45  # rounds in which none meets the limits, before something gives
MARGINS = np.array([1.005, 1.002, 1.002])  # for what lies between the fine grid's points


class LawsonWeights(NamedTuple):
    """Of the terms of a round's least-squares fit."""

    passing: Array  # frequency × place
    stopping: Array  # frequency × place
    white: Array  # on ‖W‖², at the pass bands' frequencies
    noise: Array  # on ‖W‖², at all frequencies
    loudness: Array  # on |G|², at all frequencies × the watched directions
    wanted: Array  # the pass bands' response; frequency × place, of modulus 1
    look_gain: Array  # the last round's, in the middle of the pass bands


class Round(NamedTuple):
    taps: Array
    excesses: Array  # as in `Figures`, but on the search's own grid
    peak: float  # in the stop bands, or without any, of the noise


Rounds = Generator[Solution | None, None, Round]


_OPENINGS = StepCache[tuple[LawsonWeights, list[float]]](most=8)


@lru_cache(maxsize=2)
def _sampled(model: Model, *, passing: bool) -> tuple[Array, Array]:
    """Frequencies, and the transfer at each. All bands get the same, odd number of places."""
    passes, stops = model.setup.passes, model.setup.stops
    bands = passes if passing else stops
    counts = model.counts[: len(passes)] if passing else model.counts[len(passes) :]
    microphones = model.setup.microphones
    if not bands:
        return np.zeros(0), np.zeros((0, 1, microphones), complex)
    places = counts[:, 0].max()
    room = MOST_ENTRIES / (places * counts[:, 1].sum() * microphones)
    if places > PLACES:
        places = int(places * min(room, 1.5))
    fineness = np.clip(room / 1.5, 1, FINENESS)
    patches = [
        band_patch(model.setup, band, places | 1, int(fineness * frequencies))
        for band, frequencies in zip(bands, counts[:, 1], strict=True)
    ]
    frequencies_hz = np.concatenate([patch.frequencies_hz for patch in patches])
    return frequencies_hz, np.concatenate([patch.transfer for patch in patches])


def _watched(model: Model, frequencies_hz: Array) -> Array:
    """The transfer from all over the sphere. Bands of far sources leave most of it free."""
    if not model.setup.far_field:
        return np.zeros((len(frequencies_hz), 0, model.setup.microphones), complex)
    step_rad = lobe_rad(model.field, frequencies_hz[-1]) / 2
    return model.field.transfer(frequencies_hz, spread_directions(model.field, step_rad, WATCHED))


class _Search:
    """The weights, as one solve changes them.

    The output is to be the sound at the `reference` microphone, or without one at the array's
    centre, `delay` samples later.
    """

    def __init__(
        self, model: Model, limits: Figures, delay: float, reference: int | None, budget: Budget
    ) -> None:
        self.model = model
        self.budget = budget
        self.limits = limits
        self.is_phase_free = False
        self._strictness = np.ones(3)  # for each limit; it rises where this grid misses a peak
        self.peaks: list[float] = []
        setup = model.setup
        self._key = setup, limits, delay, reference
        pass_hz, self._passing = _sampled(model, passing=True)
        stop_hz, self._stopping = _sampled(model, passing=False)
        all_hz = np.linspace(0, setup.rate_hz / 2, 4 * setup.taps + 1)
        self._watched = _watched(model, all_hz)
        hz = np.concatenate([pass_hz, stop_hz, all_hz])
        self._phases = tap_phases(hz, setup.rate_hz, setup.taps)
        self._ends = [len(pass_hz), len(pass_hz) + len(stop_hz)]
        self._middle = self._passing.shape[1] // 2
        delayed = np.exp(-2j * np.pi * pass_hz[:, None] * delay / setup.rate_hz)
        if reference is not None:
            delayed = delayed * np.exp(1j * np.angle(self._passing[..., reference]))
        self.weights = self._first_weights = LawsonWeights(
            passing=np.ones(self._passing.shape[:2]),
            stopping=np.ones(self._stopping.shape[:2]),
            white=np.full(len(pass_hz), 0.1),
            noise=np.full(len(all_hz), 1e-3),
            loudness=np.full(self._watched.shape[:2], 1e-5),
            wanted=np.broadcast_to(delayed, self._passing.shape[:2]),
            look_gain=np.ones(len(pass_hz)),
        )
        self._points_work = 8 * setup.microphones * (self._passing.size + self._stopping.size)
        flops = setup.size**3 / 3 + self._points_work
        self.effort = float(np.clip(np.sqrt(FULL_EFFORT_FLOPS / flops), LEAST_EFFORT, 1))

    def support(self, kept: Array) -> Support:
        return Support(self._phases, self.model.setup.microphones, kept)

    def _by_grid(self, rows: Array) -> tuple[Array, Array, Array]:
        """Views of the rows for the pass bands' frequencies, the stop bands', and all."""
        pass_end, stop_end = self._ends
        return rows[:pass_end], rows[pass_end:stop_end], rows[stop_end:]

    def quadratic(self, even_weight: float = 0.0) -> Quadratic:
        weights = self.weights
        passing = weights.passing + even_weight
        microphones = self.model.setup.microphones
        blocks = np.empty((len(self._phases), microphones, microphones), complex)
        in_pass, in_stop, in_all = self._by_grid(blocks)
        scale = self.model.talker_range_m**2
        least_ridges = np.full(len(in_stop), 1e-4 / scale)
        fill_blocks(self._passing, passing, weights.white / scale, in_pass)
        fill_blocks(self._stopping, weights.stopping + even_weight, least_ridges, in_stop)
        fill_blocks(self._watched, weights.loudness, weights.noise / scale, in_all)
        # Without this term, turning the talker down would pass for white-noise gain.
        passing[:, self._middle] += weights.white * weights.look_gain / power(self.limits.wng_db)
        vectors = np.zeros(blocks.shape[:2], complex)
        vectors[: len(in_pass)] = ((passing * weights.wanted)[:, None] @ self._passing.conj())[:, 0]
        return Quadratic(blocks, vectors)

    def _round_work(self, support: Support) -> float:
        return support.work() + self._points_work

    def round(self, support: Support) -> Round:
        """Fit, measure, and set each weight so that its figure settles just inside its limit."""
        limits = self.limits
        old = self.weights
        self.budget.spent += self._round_work(support)
        taps = support.minimiser(self.quadratic())
        responses = self._phases @ taps.T
        in_pass, in_stop, in_all = self._by_grid(responses[..., None])
        passed = (self._passing @ in_pass)[..., 0]
        stopped = np.abs(self._stopping @ in_stop)[..., 0]
        loudness = squared(self._watched @ in_all)[..., 0] / power(LOUDEST_DB)
        norms = np.vecdot(responses, responses).real / self.model.talker_range_m**2
        look_gain = np.abs(passed[:, self._middle])
        white = power(limits.wng_db) * norms[: len(passed)] / (look_gain**2 + 1e-20)
        noise = norms[self._ends[1] :] / power(limits.noise_gain_db)
        wanted = np.exp(1j * np.angle(passed)) if self.is_phase_free else old.wanted
        excesses = np.array(
            [np.abs(np.abs(passed) - 1).max() / limits.ripple, white.max(), noise.max()]
        )
        errors = self._strictness[0] * np.abs(passed - wanted) / limits.ripple
        white *= self._strictness[1]
        noise *= self._strictness[2]
        stopping = old.stopping * stopped * np.sqrt(stopped) + 1e-100
        self.weights = LawsonWeights(
            passing=(old.passing * (errors / 0.97).clip(0.3, 2) ** 1.5).clip(1e-4, 1e6),
            stopping=np.maximum(stopping * stopping.size / stopping.sum(), 1e-4),
            white=(old.white * (1.02 * white).clip(0.7, 1.5)).clip(1e-4, 1e6),
            noise=(old.noise * (1.03 * noise).clip(0.7, 1.5)).clip(1e-3, 1e6),
            loudness=(old.loudness * (loudness**2).clip(0.7, 2)).clip(1e-5, 1e2),
            wanted=wanted,
            look_gain=np.minimum(look_gain, 1 + limits.ripple),
        )
        self.peaks.append(stopped.max() if stopped.size else np.sqrt(norms.max()))
        return Round(taps, excesses, self.peaks[-1])

    def rounds(self, support: Support, count: float) -> Rounds:
        for _ in range(max(int(count), 2)):
            fit = self.round(support)
            yield self._frame(fit)
        return fit

    def opened(self, count: float) -> Generator[Solution | None, None, Support]:
        """Start anew, with rounds on all the taps. They serve any number of zeros, so are kept."""
        every = self.support(np.arange(self.model.setup.size))

        def opening() -> Generator[Solution | None, None, tuple[LawsonWeights, list[float]]]:
            self.weights = self._first_weights
            self.peaks = []
            yield from self.rounds(every, count)
            return self.weights, self.peaks

        spent = self.budget.spent
        self.weights, peaks = yield from _OPENINGS.result((self._key, count), opening())
        self.peaks = peaks.copy()
        self.budget.spent = spent + len(peaks) * self._round_work(every)  # kept or not
        return every

    def thinned(self, support: Support, count: int) -> Generator[None, None, Support]:
        leaving = len(support.kept) - count
        if not leaving:
            return support
        quadratic = self.quadratic(EVEN_WEIGHT)
        return self.support((yield from support.without_cheapest(quadratic, leaving)))

    def is_met(self, fit: Round) -> bool:
        """On the model's fine grid too. A limit that is broken only there is held more strictly."""
        if fit.excesses.max() > 1:
            return False
        is_broken = MARGINS * Figures.of(self.model, fit.taps).excesses(self.limits) > 1
        self._strictness = np.maximum(self._strictness * np.where(is_broken, 1.006, 0.998), 1)
        return not is_broken.any()

    def _attempt(
        self, support: Support, *, is_pressed: bool
    ) -> Generator[Solution | None, None, tuple[Round, bool]]:
        """The lowest peak within the limits, or else the nearest miss; and which it is."""
        nearest = None
        for _ in range(PATIENCE):
            best = self.round(support)
            yield self._frame(best)
            if self.is_met(best):
                rounds = int(self.effort * CLOSING_ROUNDS)
                return (yield from self._improved(support, best, rounds)), True
            if nearest is None or best.excesses.max() < nearest.excesses.max():
                nearest = best
            if self.budget.is_spent:
                break
            if is_pressed:
                self._strictness[(best.excesses > 1) & (self._strictness < 1.05)] *= 1.002
        return nearest or best, False

    def _improved(self, support: Support, best: Round, rounds: int) -> Rounds:
        for _ in range(rounds):
            if self.budget.is_spent:
                break
            fit = self.round(support)
            if fit.peak < best.peak and self.is_met(fit):
                best = fit
            yield self._frame(best)
        return best

    def closing(self, support: Support, concessions: list[Figures]) -> Rounds:
        """What gives, in turn: a pure delay, a limit that was not asked for, and all limits."""
        opening = self.weights
        misses = []
        asked = self.limits
        attempts_at_pure_delay = 1 if self.effort < 0.5 else 2
        for attempt, limits in enumerate([asked, asked, asked, *concessions]):
            self.limits = limits
            self.is_phase_free = attempt >= attempts_at_pure_delay
            fit, is_met = yield from self._attempt(support, is_pressed=attempt > 0)
            if is_met:
                return fit
            misses.append((Figures.of(self.model, fit.taps), fit))
        reached, nearest = min(misses, key=lambda miss: miss[0].excesses(asked).max())
        if reached.excesses(asked).max() <= 1 + ROUNDING:  # met, but with no margin to be had
            return nearest
        self.limits = Figures(
            max(asked.ripple, reached.ripple + 0.1 * min(reached.ripple, 1 - reached.ripple)),
            min(asked.wng_db, reached.wng_db - 0.3),
            max(asked.noise_gain_db, reached.noise_gain_db + 0.3),
        )
        self.weights = opening
        return (yield from self._improved(support, nearest, int(self.effort * CLOSING_ROUNDS)))

    def exchanging(self, every: Support, support: Support, best: Round) -> Rounds:
        """Exchange a few taps for zero ones, and settle again, while that changes any."""
        for _ in range(MOST_EXCHANGES):
            kept = every.exchanged(self.quadratic(EVEN_WEIGHT), support.kept, 2)
            if np.array_equal(kept, support.kept):
                break
            support = self.support(kept)
            best = yield from self._improved(support, best, CLOSING_ROUNDS // 3)
        return best

    def solution(self, fit: Round) -> Solution:
        return Solution(fit.taps, Status.RUNNING, {"peak": np.array(self.peaks)})

    def _frame(self, fit: Round) -> Solution | None:
        return self.solution(fit) if self.budget.is_frame_due() else None


def _searched(search: _Search, zeros: int, limits: AskedLimits) -> Rounds:
    size = search.model.setup.size
    every = yield from search.opened(search.effort * OPENING_ROUNDS)
    support = every
    stages = min(math.ceil(zeros / 5), int(search.effort * MOST_STAGES))
    for stage in range(1, stages + 1):
        support = yield from search.thinned(support, size - zeros * stage // stages)
        yield from search.rounds(support, search.effort * ROUNDS_BETWEEN)
    best = yield from search.closing(support, limits.concessions())
    if (
        zeros >= EXCHANGED_SHARE * size
        and search.effort > 0.5
        and search.limits == limits.figures()
    ):
        yield search.solution(best)
        best = yield from search.exchanging(every, support, best)
    return best


def _draft(search: _Search, zeros: int) -> Solutions:
    """Something to show at once."""
    every = yield from search.opened(search.effort * DRAFT_ROUNDS)
    support = yield from search.thinned(every, len(every.kept) - zeros)
    draft = yield from search.rounds(support, search.effort * DRAFT_ROUNDS)
    yield search.solution(draft)


def _delay(setup: Setup, zeros: int) -> float:
    """The filters' middle, as in the paper, unless its half sample would take too many taps."""
    is_low = max(band.to_hz for band in setup.passes) <= setup.rate_hz / 4
    has_spare_taps = setup.size - zeros > 6 * setup.microphones
    return (setup.taps - 1) / 2 if is_low and has_spare_taps else setup.taps // 2


def minimax(model: Model, options: BandOptions) -> Solutions:
    zeros = options.checked_zeros(model.setup)
    limits = options.limits
    if zeros == model.setup.size:
        yield Solution(np.zeros(zeros), Status.LIMITS_MISSED)
        return
    budget = Budget(options.most_work)
    search = _Search(model, limits.figures(), _delay(model.setup, zeros), None, budget)
    yield from _draft(search, zeros)
    best = search.solution((yield from _searched(search, zeros, limits)))
    if not (limits.are_met(model, best.taps) or budget.is_spent):
        # One microphone alone can give its own sound, though not always the centre's.
        yield best
        nearest = int(np.linalg.norm(model.setup.layout_m, axis=1).round(9).argmin())
        search = _Search(model, limits.figures(), model.setup.taps // 2, nearest, budget)
        other = search.solution((yield from _searched(search, zeros, limits)))
        best = min(best, other, key=lambda found: limits.excess(model, found.taps))
    status = limits_status(limits.are_met(model, best.taps))
    warnings = (cut_short_warning("Minimax"),) if budget.is_spent else ()
    yield best._replace(status=status, warnings=warnings)
