"""The test scene: a talker, an interferer and the microphones' own noise."""

from typing import NamedTuple, Protocol

import numpy as np

from solvers.beams.metrics import TINY, amplitude, power, power_db
from solvers.broadband.fir.metrics import Look
from solvers.broadband.fir.quadratics import squared
from solvers.broadband.fir.sound_fields import Field
from solvers.core.checks import Array

SINR_POINTS = 161
SOUND_SECONDS = 3.0
MOST_SOUND_SAMPLES = 200_000
TUNE = (0, 4, 7, 12, 9, 7, 4, 0)  # semitones


class Surroundings(Protocol):
    """What the models of both tasks know of the sound around the array."""

    field: Field
    rate_hz: float
    band_hz: tuple[float, float]  # the talker's

    def look(self, frequencies_hz: Array) -> Look: ...

    def transfer_from(self, place: float, frequencies_hz: Array) -> Array:
        """Frequency × microphone, at evenly spaced frequencies."""
        ...


class Scene(NamedTuple):
    """Levels are those at a mean microphone."""

    model: Surroundings
    interferer_place: float
    snr_db: float
    inr_db: float

    def output_powers(self, taps: Array, frequencies_hz: Array) -> tuple[Array, Array]:
        """Of the talker, and of all the rest, at each frequency."""
        look = self.model.look(frequencies_hz)
        responses = look.responses(taps)
        interferer = self.model.transfer_from(self.interferer_place, frequencies_hz)
        wanted = power(self.snr_db) * look.power(responses) / squared(look.transfer).mean()
        leaked = squared((interferer * responses).sum(axis=1)) / squared(interferer).mean()
        return wanted, power(self.inr_db) * leaked + squared(responses).sum(axis=1) + TINY

    def sinr_db(self, taps: Array) -> float:
        wanted, unwanted = self.output_powers(taps, np.linspace(*self.model.band_hz, SINR_POINTS))
        return float(power_db(wanted.sum() / unwanted.sum()))

    def recording(self, seed: int) -> Array:
        """A tune from the talker, bursts of hiss from the interferer, and noise; time × channel."""
        model = self.model
        count = min(int(SOUND_SECONDS * model.rate_hz), MOST_SOUND_SAMPLES)
        time_s = np.arange(count) / model.rate_hz
        hz = np.fft.rfftfreq(count, 1 / model.rate_hz)
        in_band = (hz >= model.band_hz[0]) & (hz <= model.band_hz[1])
        random = np.random.default_rng(seed)
        hiss = random.standard_normal(count) * (0.6 + 0.4 * np.sin(2 * np.pi * 1.3 * time_s))
        heard = random.standard_normal((count, len(model.field.positions_m)))
        sources = (
            (_tune(time_s, model), model.look(hz).transfer, self.snr_db),
            (hiss, model.transfer_from(self.interferer_place, hz), self.inr_db),
        )
        for sound, transfer, level_db in sources:
            spectra = (np.fft.rfft(sound) * in_band)[:, None] * transfer
            arriving = np.fft.irfft(spectra, count, axis=0)
            heard += amplitude(level_db) * arriving / max(arriving.std(), 1e-12)
        return heard / np.abs(heard).max() / 2


def _tune(time_s: Array, model: Surroundings) -> Array:
    """Hummed, with harmonics that fill the talker's band."""
    note, within = np.divmod(time_s / (time_s[-1] * 1.0001) * len(TUNE), 1)
    harmonics = 12 if model.band_hz[1] <= 2500 else 36  # so that the pitch stays a voice's
    base_hz = model.band_hz[1] / harmonics * 2 ** (np.array(TUNE)[note.astype(int)] / 12)
    phase = 2 * np.pi * np.cumsum(base_hz * (1 + 0.01 * np.sin(31 * time_s))) / model.rate_hz
    orders = np.arange(1, harmonics + 1)[:, None]
    is_audible = orders * base_hz < model.rate_hz / 2
    hum = (is_audible * np.sin(orders * phase) / orders**0.5).sum(axis=0)
    return np.sin(np.pi * within) ** 0.5 * hum
