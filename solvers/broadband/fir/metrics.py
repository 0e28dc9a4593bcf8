"""The figures that show what a design costs, for both tasks.

Directivity is against noise that comes evenly from the whole sphere. Over a band it is averaged in
dB over log frequency, so that each octave counts alike.
"""

from functools import cached_property, lru_cache

import numpy as np

from solvers.beams.metrics import TINY, power_db
from solvers.broadband.fir.quadratics import output_power, squared, tap_phases
from solvers.core.checks import Array

MISMATCH_DB = 1.0  # the standard deviation of each microphone's gain
MISMATCH_DEG = 5.0  # and of its phase
# Of a microphone's complex gain, over its squared mean.
MISMATCH_VARIANCE = float(
    np.expm1((MISMATCH_DB * np.log(10) / 20) ** 2 + np.radians(MISMATCH_DEG) ** 2)
)


@lru_cache(maxsize=4)
def mismatch_draws(microphones: int, count: int) -> Array:
    """Complex gains; microphone × draw. Always the same, so that designs can be compared."""
    gains, phases = np.random.default_rng(0).standard_normal((2, microphones, count))
    return 10 ** (MISMATCH_DB * gains / 20) * np.exp(1j * np.radians(MISMATCH_DEG) * phases)


def log_shares(frequencies_hz: Array) -> Array:
    """Each of some rising frequencies' share of their range on a log scale, by trapezoids."""
    gaps = np.diff(np.log(frequencies_hz))
    shares = np.append(gaps, 0) + np.append(0, gaps)
    return shares / shares.sum()


class Look:
    """Gains towards the talker at some frequencies, against the sound at the array's centre."""

    def __init__(self, frequencies_hz: Array, transfer: Array, rate_hz: float, taps: int) -> None:
        self.frequencies_hz = frequencies_hz
        self.transfer = transfer  # frequency × microphone
        self._rate_hz = rate_hz
        self._taps = taps

    @cached_property
    def _phases(self) -> Array:
        return tap_phases(self.frequencies_hz, self._rate_hz, self._taps)

    def responses(self, taps: Array) -> Array:
        """Of each microphone's filter; frequency × microphone."""
        return self._phases @ taps.T

    def gains(self, responses: Array) -> Array:
        return (self.transfer * responses).sum(axis=1)

    def power(self, responses: Array) -> Array:
        return squared(self.gains(responses))

    def gain_db(self, responses: Array) -> Array:
        return power_db(self.power(responses))

    def wng_db(self, responses: Array) -> Array:
        return power_db(self.power(responses) / (squared(responses).sum(axis=1) + TINY))

    def directivity_db(self, responses: Array, diffuse: Array, variance: float = 0.0) -> Array:
        """With a `variance` of mismatch, the talker's mean power over the noise's mean power."""
        strays = variance * squared(responses)
        talker = self.power(responses) + (strays * squared(self.transfer)).sum(axis=1)
        noise = output_power(diffuse, responses)
        noise += (strays * diffuse.diagonal(axis1=1, axis2=2)).sum(axis=1)
        return power_db(talker) - power_db(noise)


def directivity_metrics(look: Look, diffuse: Array, taps: Array) -> dict[str, float]:
    """The means over a `look` whose frequencies are evenly spaced on a log scale."""
    responses = look.responses(taps)
    variances = {"directivity_db": 0.0, "mismatch_directivity_db": MISMATCH_VARIANCE}
    return {
        name: band_mean(look.directivity_db(responses, diffuse, variance))
        for name, variance in variances.items()
    }


def band_mean(values: Array) -> float:
    """Of values at evenly spaced points, by trapezoids."""
    return float(np.trapezoid(values) / (len(values) - 1))
