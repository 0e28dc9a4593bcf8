"""The recommended speech beam: the most directive sparse filters that hold a goal's limits.

With W the filters' responses, g = aᵀW the gain towards the talker, t the wanted pure delay and Φ
the noise's covariance, each round minimises, over the taps that are kept,

    Σ over frequencies of  share · [WᴴΦW / N + λ‖W‖² + ν|g|² − 2(1 + ν + λ/X)·Re(t̄g)].

N is the last round's noise, which makes the first term the tangent of log noise. X is the floor on
white-noise gain. Then λ rises wherever the floor is broken, and ν wherever the look is not flat.
Between such rounds, backward elimination takes the taps down a ladder of counts.
"""

from collections.abc import Generator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import power, power_db
from solvers.broadband.fir.metrics import MISMATCH_VARIANCE, log_shares
from solvers.broadband.fir.quadratics import Quadratic, Support, output_power, squared, tap_phases
from solvers.broadband.fir.solution import Solution, Solutions
from solvers.broadband.speech.baselines import delay_and_sum_taps
from solvers.broadband.speech.model import SpeechModel, loaded_mvdr
from solvers.core.checks import Array
from solvers.core.design import Status
from solvers.core.memo import StepCache
from solvers.geometry import directions

LADDER = (1024, 512, 384, 256, 192, 128, 96, 64, 48, 32, 24, 16, 12, 8, 6, 4, 3, 2, 1)
MOST_REWEIGHTED_TAPS = 512  # on the way down; with more, the first weights serve
MOST_EXCHANGED_TAPS = 32  # with more, exchanges gain under 0.1 dB
EXCHANGE_POOL = 256  # the rung whose taps may come back
EXCHANGES = 8
ROUNDS_ON_A_RUNG = 4
MOST_ROUNDS = 60
MOST_STEPPED_DOWN = 24  # so few taps can be an unlucky set, which fewer still would beat
PATIENCE = 3  # rounds without a gain, once the limits are met
LEAST_GAIN_DB = 0.01
ROUNDS_OF_PURE_DELAY = 20  # if the limits are still broken, the talker's phase is left free
OUT_OF_BAND_DB = 1.0  # the most gain outside the band, for the talker and for diffuse noise
REJECT_SPREAD_DEG = (-5.0, 0.0, 5.0)
REJECT_DB = 10.0  # a rejected direction's power over the diffuse noise


class PenaltyWeights(NamedTuple):
    """One value for each frequency."""

    noise: Array  # N
    white: Array  # λ
    flat: Array  # ν
    out_of_band: Array  # outside the band, on the gain of the talker and of diffuse noise
    wanted: Array  # t


class Excess(NamedTuple):
    """A round's results over their limits at each frequency; up to 1 is within them."""

    white: Array
    flat: Array
    out_of_band: Array


class Rung(NamedTuple):
    kept: Array
    weights: PenaltyWeights


class Rank(NamedTuple):
    """Orders rounds; the lower the better."""

    misses: bool  # the floor or the flatness
    is_loud: bool  # outside the band
    cost: float  # the excess if either holds, or else the noise in dB


class Beam(NamedTuple):
    taps: Array
    is_met: bool
    excesses: Array  # each round's largest


def _rung_below(count: int) -> int:
    return max(rung for rung in LADDER if rung < count)


class Designer:
    """One goal's search. It keeps the ladder's rungs, so that a new budget starts near its end."""

    def __init__(self, model: SpeechModel) -> None:
        self.model = model
        self._goal = goal = model.goal
        low_hz, high_hz = goal.band_hz
        even_hz = np.linspace(0, goal.rate_hz / 2, int(3 * goal.taps + goal.crossing_samples) + 24)
        hz = np.union1d(even_hz, np.geomspace(low_hz, high_hz, 24))
        self._inside = (hz >= low_hz) & (hz <= high_hz)
        self._shares = np.gradient(hz) / np.maximum(hz, low_hz) / np.log1p(high_hz / low_hz)
        self._shares[self._inside] = log_shares(hz[self._inside])
        self._phases = tap_phases(hz, goal.rate_hz, goal.taps)
        self._transfer = goal.look_transfer(hz)
        most_wng = squared(self._transfer[self._inside]).sum(axis=1).min()
        self._wng_room = min(1.05, np.sqrt(most_wng / power(goal.min_wng_db)))
        self._talker = self._transfer.conj()[:, :, None] * self._transfer[:, None]
        self._noise = self._noise_covariance(hz)
        ideal, loading = loaded_mvdr(self._noise, self._transfer, goal.min_wng_db)
        noise = np.maximum(output_power(self._noise, ideal), 1e-6)
        first = PenaltyWeights(
            noise=noise,
            white=np.clip(self._inside * loading / noise, 1e-3, 1e3),
            flat=10.0 * self._inside,
            out_of_band=1e-2 * ~self._inside,
            wanted=self._phases[:, goal.delay],
        )
        self._top = Rung(np.arange(goal.size), first)
        self._rungs = StepCache[Rung](most=len(LADDER))
        self._beams = StepCache[Beam](most=len(LADDER))

    def _noise_covariance(self, frequencies_hz: Array) -> Array:
        """Diffuse noise; inside the band, with the rejected directions and the mismatch too."""
        goal = self._goal
        noise = goal.field.diffuse(frequencies_hz)
        for azimuth_deg, elevation_deg in goal.reject:
            towards = directions(np.add(azimuth_deg, REJECT_SPREAD_DEG), elevation_deg)
            heard = goal.field.transfer(frequencies_hz, towards) * self._inside[:, None, None]
            noise = noise + power(REJECT_DB) / len(towards) * heard.conj().swapaxes(1, 2) @ heard
        if goal.mismatch:
            np.einsum("fmm->fm", noise)[self._inside] *= 1 + MISMATCH_VARIANCE
        return noise

    def _quadratic(self, weights: PenaltyWeights) -> Quadratic:
        shares = self._shares
        on_noise = shares * (self._inside / weights.noise + weights.out_of_band)
        blocks = (shares * (weights.flat + weights.out_of_band))[:, None, None] * self._talker
        blocks += on_noise[:, None, None] * self._noise
        np.einsum("fmm->fm", blocks)[:] += (shares * weights.white)[:, None]
        # Without 1 + λ/X, turning the talker down would pass for rejecting noise.
        rhs = 1 + weights.flat + weights.white / power(self._goal.min_wng_db)
        rhs = shares * self._inside * rhs * weights.wanted
        return Quadratic(blocks, rhs[:, None] * self._transfer.conj())

    def _measure(self, taps: Array) -> tuple[Array, Excess]:
        """The noise that passes at each frequency, over the talker; and the excesses."""
        responses = self._phases @ taps.T
        gain = squared((responses * self._transfer).sum(axis=1)) + 1e-12
        white = squared(responses).sum(axis=1)
        noise = np.maximum(output_power(self._noise, responses), 1e-15)
        floor = power(self._goal.min_wng_db)
        cap = power(OUT_OF_BAND_DB)
        return noise / gain, Excess(
            white=white * np.where(self._inside, floor / gain, min(floor, 1) / cap),
            flat=self._inside * np.abs(power_db(gain)) / self._goal.flatness_db,
            out_of_band=~self._inside * np.maximum(noise, gain) / cap,
        )

    def _reweighted(self, weights: PenaltyWeights, noise: Array, excess: Excess) -> PenaltyWeights:
        """Each weight settles where its figure lies a little inside its limit."""
        white = weights.white * np.clip((self._wng_room * excess.white) ** 2, 0.7, 2.5)
        flat = weights.flat * np.clip(excess.flat / 0.8, 0.8, 2.5)
        out_of_band = weights.out_of_band * np.clip(1.1 * excess.out_of_band, 0.7, 2.5)
        return PenaltyWeights(
            noise=np.clip(np.sqrt(weights.noise * noise), 1e-6, 1e6),
            white=np.clip(white, 1e-3, 1e5),
            flat=self._inside * np.clip(flat, 3, 1e6),
            out_of_band=~self._inside * np.clip(out_of_band, 1e-2, 1e5),
            wanted=weights.wanted,
        )

    def _support(self, kept: Array) -> Support:
        return Support(self._phases, self._goal.microphones, kept)

    def first_equations(self) -> tuple[Array, Array]:
        """G and r over all taps, with the weights that suit endless filters."""
        kept, weights = self._top
        support = self._support(kept)
        quadratic = self._quadratic(weights)
        return support.gram(quadratic), support.rhs(quadratic)

    def _rung(self, count: int) -> Generator[None, None, Rung]:
        """It depends on the rungs of the ladder above it alone, whatever was asked before."""
        if count == self._goal.size:
            return self._top
        steps = self._new_rung(count)
        return (yield from self._rungs.result(count, steps) if count in LADDER else steps)

    def _new_rung(self, count: int) -> Generator[None, None, Rung]:
        above = min(rung for rung in (*LADDER, self._goal.size) if rung > count)
        kept, weights = yield from self._rung(min(above, self._goal.size))
        quadratic = self._quadratic(weights)
        kept = yield from self._support(kept).without_cheapest(quadratic, len(kept) - count)
        if count <= MOST_EXCHANGED_TAPS:
            pool = (yield from self._rung(min(EXCHANGE_POOL, self._goal.size))).kept
            kept = self._support(pool).exchanged(quadratic, kept, EXCHANGES)
        support = self._support(kept)
        for _ in range(ROUNDS_ON_A_RUNG if count <= MOST_REWEIGHTED_TAPS else 0):
            taps = support.minimiser(self._quadratic(weights))
            weights = self._reweighted(weights, *self._measure(taps))
            yield None
        return Rung(kept, weights)

    def _settled(self, rung: Rung, rounds_of_pure_delay: int) -> Generator[None, None, Beam]:
        """Re-weight on one set of taps, and keep the best round."""
        support = self._support(rung.kept)
        weights = rung.weights
        best_rank = Rank(True, True, np.inf)
        idle_rounds = 0
        excesses = []
        for done in range(MOST_ROUNDS):
            taps = support.minimiser(self._quadratic(weights))
            noise, excess = self._measure(taps)
            excesses.append(max(part.max() for part in excess))
            rank = self._rank(taps, noise, excess)
            is_gain = rank < best_rank._replace(cost=best_rank.cost - LEAST_GAIN_DB)
            idle_rounds = 0 if is_gain or best_rank.is_loud else idle_rounds + 1
            if rank < best_rank:
                best_rank = rank
                best = taps
            if idle_rounds >= PATIENCE:
                break
            weights = self._reweighted(weights, noise, excess)
            if best_rank.misses and done >= rounds_of_pure_delay:
                gain = (self._phases @ taps.T * self._transfer).sum(axis=1)
                weights = weights._replace(wanted=np.exp(1j * np.angle(gain)))
            yield None
        return Beam(best, not best_rank.misses, np.array(excesses))

    def _rank(self, taps: Array, noise: Array, excess: Excess) -> Rank:
        worst = max(excess.white[self._inside].max(), excess.flat.max())
        if worst > 1 or not self.model.is_safely_met(taps):
            return Rank(True, True, worst)
        loudest = max(excess.white.max(), excess.out_of_band.max())
        if loudest > 1:
            return Rank(False, True, loudest)
        return Rank(False, False, (self._shares * self._inside) @ power_db(noise))

    def beam(self, count: int) -> Generator[None, None, Beam]:
        """At most `count` taps that meet the limits, or else the nearest miss."""
        steps = self._new_beam(count)
        return self._beams.result(count, steps) if count in LADDER else steps

    def _new_beam(self, count: int) -> Generator[None, None, Beam]:
        beam = yield from self._settled((yield from self._rung(count)), ROUNDS_OF_PURE_DELAY)
        if 1 < count <= MOST_STEPPED_DOWN:
            fewer = yield from self._rung(_rung_below(count))
            beam = max(
                beam, (yield from self._settled(fewer, ROUNDS_OF_PURE_DELAY)), key=self._merit
            )
        if not beam.is_met or (count <= MOST_STEPPED_DOWN and self._is_poor(beam)):
            beam = max([beam, *(yield from self._fallbacks(count))], key=self._merit)
        if self.model.is_plain_sum_best and not self._goal.reject:
            plain = self._plain(count)  # it may do as well, with far fewer taps
            if self._merit(plain) >= (True, self.model.directivity_db(beam.taps) - LEAST_GAIN_DB):
                beam = beam._replace(taps=plain.taps, is_met=True)
        return beam

    def _is_poor(self, beam: Beam) -> bool:
        return self.model.directivity_db(beam.taps) < self.model.plain_sum_db / 2

    def _plain(self, count: int) -> Beam:
        taps = delay_and_sum_taps(self._goal, count)
        return Beam(taps, self.model.is_met(taps), np.zeros(0))

    def _fallbacks(self, count: int) -> Generator[None, None, list[Beam]]:
        """Elimination can keep the wrong taps for tight limits; a plain sum's taps suit those."""
        plain = self._plain(count)
        weights = self._top.weights
        refitted = yield from self._settled(Rung(np.flatnonzero(plain.taps), weights), 1)
        beams = [refitted, plain]
        if 1 < count <= MOST_STEPPED_DOWN:
            beams.append((yield from self.beam(_rung_below(count))))
        return beams

    def _merit(self, beam: Beam) -> tuple[bool, float]:
        if beam.is_met:
            return True, self.model.directivity_db(beam.taps)
        return False, -self.model.miss_db(beam.taps)


designer_of = lru_cache(maxsize=4)(Designer)


def directive(model: SpeechModel, count: int) -> Solutions:
    beam = yield from designer_of(model).beam(count)
    yield Solution(beam.taps, Status.BEST_FOUND, {"excess": beam.excesses.copy()})
