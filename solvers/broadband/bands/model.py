"""The figures of any taps in a set-up, on a finer grid than that of the fit."""

from functools import cached_property, lru_cache

import numpy as np

from solvers.beams.metrics import amplitude_db, power_db
from solvers.broadband.fir.least_squares import MOST_ENTRIES, LeastSquares
from solvers.broadband.fir.metrics import Look, directivity_metrics, mismatch_draws
from solvers.broadband.fir.peak_gain import peak_metrics
from solvers.broadband.fir.propagation import Patch, paths, range_m, transfer
from solvers.broadband.fir.quadratics import squared, tap_phases
from solvers.broadband.fir.sound_fields import Field, FreeField
from solvers.broadband.fir.specification import Setup
from solvers.core.checks import Array
from solvers.geometry import phasors

MISMATCH_DRAWS = 41
DIRECTIVITY_POINTS = 96


class Model(LeastSquares):
    """The fit, with what measures taps against its set-up."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.field: Field = FreeField(setup.layout_m, setup.sound_speed_m_s)
        self.rate_hz = setup.rate_hz
        self.band_hz = setup.passes[0].from_hz, setup.passes[0].to_hz

    @cached_property
    def _fine(self) -> list[Patch]:
        return self._patches(4 if 16 * self._entries <= MOST_ENTRIES else 2)

    @property
    def fine_stops(self) -> list[Patch]:
        return self._fine[len(self.setup.passes) :]

    def transfer_from(self, place: float, frequencies_hz: Array) -> Array:
        return transfer(self.setup, np.array([place]), frequencies_hz)[:, 0]

    def look(self, frequencies_hz: Array, pass_band: int = 0) -> Look:
        """Towards the middle of a pass band, at any frequencies."""
        middle = np.array([self.setup.passes[pass_band].middle_place])
        delays_s, gains = (part[0].T for part in paths(self.setup, middle))
        heard = sum(
            gain * phasors(-np.outer(frequencies_hz, delay_s))
            for gain, delay_s in zip(gains, delays_s, strict=True)
        )
        heard *= range_m(self.setup, middle)
        return Look(frequencies_hz, heard, self.rate_hz, self.setup.taps)

    @cached_property
    def _looks(self) -> list[Look]:
        return [self.look(self._fine[n].frequencies_hz, n) for n in range(len(self.setup.passes))]

    @cached_property
    def _octaves(self) -> tuple[Look, Array]:
        """The first pass band on a log scale, and diffuse noise there."""
        high_hz = max(self.band_hz[1], 1)
        hz = np.geomspace(max(self.band_hz[0], high_hz / 100), high_hz, DIRECTIVITY_POINTS)
        return self.look(hz), self.field.diffuse(hz)

    def _pass_gains(self, taps: Array) -> Array:
        return np.concatenate([p.gains(taps).ravel() for p in self._fine[: len(self.setup.passes)]])

    def ripple(self, taps: Array) -> float:
        return float(np.abs(self._pass_gains(taps) - 1).max())

    def wng_db(self, taps: Array) -> float:
        """At the middle of the pass bands, at the worst frequency."""
        return min(float(look.wng_db(look.responses(taps)).min()) for look in self._looks)

    def noise_gain_db(self, taps: Array) -> float:
        """The most that the microphones' own noise gains at any frequency, over the talker's."""
        responses = np.fft.rfft(taps / self.talker_range_m, 32 * self.setup.taps)
        return float(power_db(squared(responses).sum(axis=0).max()))

    def phase_error_deg(self, taps: Array) -> float:
        """How far the talker's phase strays from the delay, in half samples, that fits it best."""
        look = self._looks[0]
        gains = look.gains(look.responses(taps))
        delays = tap_phases(look.frequencies_hz, 2 * self.rate_hz, 2 * self.setup.taps)
        return float(np.abs(np.angle(gains[:, None] / delays, deg=True)).max(axis=0).min())

    def _look_error_db(self, taps: Array) -> float:
        errors_db = []
        for band, look in zip(self.setup.passes, self._looks, strict=True):
            wanted_db = amplitude_db(range_m(self.setup, np.array([band.middle_place])))
            errors_db.append(np.abs(look.gain_db(look.responses(taps)) - wanted_db).max())
        return float(max(errors_db))

    def _stopband_metrics(self, taps: Array) -> dict[str, float]:
        passes = len(self.setup.passes)
        draws = mismatch_draws(self.setup.microphones, MISMATCH_DRAWS)
        peaks = [
            np.abs(patch.transfer @ (patch.filters(taps)[..., None] * draws)).max(axis=(0, 1))
            for patch in self.patches[passes:]
        ]
        peak = max(patch.gains(taps).max() for patch in self.fine_stops)
        return {
            "stopband_db": float(amplitude_db(peak)),
            "mismatch_stopband_db": float(amplitude_db(np.median(np.max(peaks, axis=0)))),
        }

    def metrics(self, taps: Array) -> dict[str, float]:
        used = int(np.count_nonzero(taps))
        passed = self._pass_gains(taps)
        metrics = {
            "zeros": taps.size - used,
            "microphones": int(taps.any(axis=1).sum()),
            "passband_gain": float(passed.mean()),
            "ripple": float(np.abs(passed - 1).max()),
            "multiplications_per_s": used * self.setup.rate_hz,
        }
        if not used:
            return metrics
        if self.setup.stops:
            metrics |= self._stopband_metrics(taps)
        metrics["wng_db"] = self.wng_db(taps)
        metrics["noise_gain_db"] = self.noise_gain_db(taps)
        metrics["look_error_db"] = self._look_error_db(taps)
        metrics |= directivity_metrics(*self._octaves, taps)
        return metrics | peak_metrics(self.field, self.setup.rate_hz, taps / self.talker_range_m)


model_of = lru_cache(maxsize=6)(Model)
