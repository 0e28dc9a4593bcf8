"""A speech goal's limits on a fine grid, the figures of any taps, and the bound on them."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import power, power_db
from solvers.broadband.fir.metrics import Look, band_mean, directivity_metrics
from solvers.broadband.fir.peak_gain import peak_metrics
from solvers.broadband.fir.quadratics import output_power, squared
from solvers.broadband.speech.aliasing import aliasing_hz
from solvers.broadband.speech.specification import Goal
from solvers.core.checks import Array
from solvers.geometry import directions

POINTS_PER_RIPPLE = 32  # the fine grid's, in the quickest swing that a response can make
LOG_POINTS = 320
WORTHWHILE_DB = 0.1  # of directivity over a plain sum's
ROUNDING_DB = 1e-9


def loaded_mvdr(noise: Array, transfer: Array, min_wng_db: float) -> tuple[Array, Array]:
    """The responses of endless filters, and the loading that gives each frequency its floor.

    They pass the talker unchanged, with the least noise at that white-noise gain (Cox, Zeskind
    and Owen's robust beamformer). `noise` is frequency × M × M and `transfer` frequency × M.
    """
    values, vectors = np.linalg.eigh(noise)
    values = np.maximum(values, 0)
    parts = (vectors * transfer[..., None]).sum(axis=1).conj()
    powers = squared(parts)
    low = np.full(len(parts), -10.0)
    high = np.full(len(parts), 6.0)
    for _ in range(22):  # the white-noise gain rises with the loading
        middle = (low + high) / 2
        shares = 1 / (values + 10 ** middle[:, None])
        wng = np.vecdot(powers, shares) ** 2 / np.vecdot(powers, shares**2)
        is_met = wng >= power(min_wng_db)
        low = np.where(is_met, low, middle)
        high = np.where(is_met, middle, high)
    loading = 10**low  # the side that flatters the result, so that it is a bound
    shares = 1 / (values + loading[:, None])
    responses = (vectors @ (parts * shares)[..., None])[..., 0]
    return responses / np.vecdot(powers, shares)[:, None], loading


class Curve(NamedTuple):
    """What one method gives at rising budgets."""

    multiplications: Array
    directivity_db: Array
    is_met: Array


class SpeechModel:
    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.microphones = goal.microphones
        self.field = goal.field
        self.rate_hz = goal.rate_hz
        self.band_hz = goal.band_hz
        self.curves: dict[str, Curve] = {}  # by method, as each is traced
        low_hz, high_hz = goal.band_hz
        ripples = (goal.taps + goal.crossing_samples) * (high_hz - low_hz) / goal.rate_hz
        self.fine = self.look(np.linspace(low_hz, high_hz, int(POINTS_PER_RIPPLE * ripples) + 64))
        self.octaves = self.look(np.geomspace(low_hz, high_hz, LOG_POINTS))
        self.diffuse = goal.field.diffuse(self.octaves.frequencies_hz)

    def look(self, frequencies_hz: Array) -> Look:
        goal = self.goal
        return Look(frequencies_hz, goal.look_transfer(frequencies_hz), goal.rate_hz, goal.taps)

    def transfer_from(self, place: float, frequencies_hz: Array) -> Array:
        """From an azimuth, at the talker's elevation."""
        return self.field.transfer(frequencies_hz, directions([place], self.goal.look[1]))[:, 0]

    @cached_property
    def bounds_db(self) -> Array:
        """At the `octaves`: the directivity that no filter passes while it holds the floor."""
        responses, _ = loaded_mvdr(self.diffuse, self.octaves.transfer, self.goal.min_wng_db)
        return -power_db(output_power(self.diffuse, responses))

    @property
    def bound_db(self) -> float:
        return band_mean(self.bounds_db)

    @cached_property
    def plain_sum_db(self) -> float:
        """The directivity of the microphones' sum, after exact delays."""
        aligned = np.exp(-1j * np.angle(self.octaves.transfer))
        return band_mean(self.octaves.directivity_db(aligned, self.diffuse))

    @cached_property
    def aliasing_hz(self) -> float:
        return aliasing_hz(self.goal)

    @property
    def is_plain_sum_best(self) -> bool:
        return self.bound_db - self.plain_sum_db < WORTHWHILE_DB

    def directivity_db(self, taps: Array) -> float:
        return band_mean(self.octaves.directivity_db(self.octaves.responses(taps), self.diffuse))

    def limited_figures(self, taps: Array) -> tuple[float, float]:
        """The band's lowest white-noise gain, and its largest look error; both in dB."""
        responses = self.fine.responses(taps)
        error_db = np.abs(self.fine.gain_db(responses)).max()
        return float(self.fine.wng_db(responses).min()), float(error_db)

    def miss_db(self, taps: Array) -> float:
        """By how much the worse of the two limits is broken; negative if both have room."""
        wng_db, error_db = self.limited_figures(taps)
        return max(self.goal.min_wng_db - wng_db, error_db - self.goal.flatness_db) - ROUNDING_DB

    def is_met(self, taps: Array) -> bool:
        return self.miss_db(taps) <= 0

    def is_safely_met(self, taps: Array) -> bool:
        """With a margin for what lies between the fine grid's points."""
        wng_db, error_db = self.limited_figures(taps)
        return wng_db >= self.goal.min_wng_db + 0.01 and error_db <= 0.99 * self.goal.flatness_db

    def mean_gains_db(self, taps: Array, towards: Array, stride: int = 1) -> Array:
        """For each direction, the power that passes of noise with equal power in each octave."""
        responses = self.octaves.responses(taps)[::stride]
        transfer = self.field.transfer(self.octaves.frequencies_hz[::stride], towards)
        return power_db(squared(transfer @ responses[..., None])[..., 0].mean(axis=0))

    def metrics(self, taps: Array) -> dict[str, float]:
        goal = self.goal
        used = int(np.count_nonzero(taps))
        metrics: dict[str, float] = {
            "multiplications": used,
            "multiplications_per_s": used * goal.rate_hz,
            "zeros": taps.size - used,
            "microphones": int(taps.any(axis=1).sum()),
        }
        if not used:
            return metrics
        metrics |= directivity_metrics(self.octaves, self.diffuse, taps)
        metrics["wng_db"], metrics["look_error_db"] = self.limited_figures(taps)
        metrics |= peak_metrics(goal.field, goal.rate_hz, taps)
        if goal.reject:
            rejected = directions(*np.transpose(goal.reject))
            metrics["rejected_db"] = float(self.mean_gains_db(taps, rejected).max())
        return metrics


speech_model_of = lru_cache(maxsize=6)(SpeechModel)
