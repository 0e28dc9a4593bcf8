"""Where the talkers of a recording are: steered response power with the phase transform."""

from typing import NamedTuple

import numpy as np

from solvers.broadband.fir.quadratics import squared
from solvers.broadband.fir.sound_fields import Field
from solvers.core.checks import Array, InputError
from solvers.core.memo import once_per_array
from solvers.geometry import azimuth_limit_deg, directions

BAND_HZ = (300.0, 3500.0)  # where speech is strong
FRAME_S = 0.032
MOST_FRAMES = 400  # spread over the whole recording
LEAST_SHARE = 0.5  # of the highest peak's rise over the scan's lowest point, for another talker
MOST_TALKERS = 3


class Coherence(NamedTuple):
    frequencies_hz: Array
    matrices: Array  # frequency × M × M: the mean of x·xᴴ, with each x scaled to modulus 1


class Scan(NamedTuple):
    azimuths_deg: Array
    power: Array  # 1 for a lone plane wave from that direction, and 1/M for independent noise
    talkers: Array  # indices of the peaks, the highest first


def coherence(samples: Array, rate_hz: float) -> Coherence:
    """Of the louder half of the frames of time × channel `samples`."""
    length = max(round(FRAME_S * rate_hz), 8)
    frequencies_hz = np.fft.rfftfreq(length, 1 / rate_hz)
    in_band = (frequencies_hz >= BAND_HZ[0]) & (frequencies_hz <= BAND_HZ[1])
    if len(samples) < length or not in_band.any() or not samples.any():
        raise InputError(
            f"A scan needs {1000 * FRAME_S:g} ms of sound or more, with some above "
            f"{BAND_HZ[0]:g} Hz."
        )
    count = min(2 * len(samples) // length - 1, MOST_FRAMES)
    starts = np.linspace(0, len(samples) - length, count).astype(int)
    frames = samples[starts[:, None] + np.arange(length)] / np.abs(samples).max()
    spectra = np.fft.rfft(frames * np.hanning(length)[:, None], axis=1)[:, in_band]
    powers = squared(spectra).sum(axis=(1, 2))
    spectra = spectra[powers >= np.median(powers)]
    phases = (spectra / (np.abs(spectra) + 1e-30)).transpose(1, 2, 0)
    return Coherence(frequencies_hz[in_band], phases @ phases.conj().swapaxes(1, 2) / len(spectra))


# A scenario's copies share their read-only recording, so it is analysed once.
coherence_of = once_per_array(coherence)


def scan(field: Field, heard: Coherence, elevation_deg: float = 0.0) -> Scan:
    """Over azimuth, at one elevation. A line's scan covers its front, which its back mirrors."""
    from scipy.signal import find_peaks  # slow to import

    microphones = len(field.positions_m)
    limit_deg = azimuth_limit_deg(field.positions_m)
    azimuths_deg = np.arange(-limit_deg, limit_deg + 1)
    transfer = field.transfer(heard.frequencies_hz, directions(azimuths_deg, elevation_deg))
    transfer /= np.abs(transfer)
    power = np.vecdot(transfer, transfer @ heard.matrices.swapaxes(1, 2)).real
    power = power.mean(axis=0) / microphones**2
    # With a copy on each side, a peak at an end of the range is found like any other.
    beyond = power[:-1] if limit_deg == 180 else power[::-1][1:-1]
    middle = power[:-1] if limit_deg == 180 else power
    rise = np.ptp(power)
    peaks, _ = find_peaks(
        np.concatenate([beyond, middle, beyond]),
        height=power.min() + LEAST_SHARE * rise,
        prominence=max(0.1 * rise, 1e-6),
    )
    peaks = peaks[(peaks >= len(beyond)) & (peaks < len(beyond) + len(middle))] - len(beyond)
    return Scan(azimuths_deg, power, peaks[np.argsort(-power[peaks])][:MOST_TALKERS])
