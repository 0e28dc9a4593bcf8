"""A recording through an adaptive beamformer: one tracker for each frequency of its frames."""

from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from solvers.adaptive.scenario.setting import FRAME, HOP
from solvers.adaptive.stream import Stream
from solvers.adaptive.tracker import at_unit_gain
from solvers.core.checks import Array
from solvers.core.design import Design, Steps
from solvers.signals.beam import SignalFree
from solvers.signals.scene import sample_covariance

MOST_HEARD = 250_000  # samples of each channel
MOST_HEARD_IN_ALL = 4_000_000  # since all their spectra are held at once


def heard_part(samples: Array) -> Array:
    return samples[: min(MOST_HEARD, MOST_HEARD_IN_ALL // samples.shape[1])]


def _frame_weights(stream: Stream, design: Design | None) -> Array:
    """A row for each frame: the latest weights that were solved from earlier frames alone."""
    weights = np.tile(at_unit_gain(stream.look, stream.look), (len(stream.data), 1))
    if design is not None:
        solves = np.searchsorted(design.history["snapshot"], range(len(weights)), side="right")
        weights[solves > 0] = design.weights[solves[solves > 0] - 1]
    return weights


def beamformed(
    samples: Array,
    rate_hz: float,
    stream: Stream,
    stream_hz: float,
    track: Callable[[Stream], Steps],
    signal_free: Array | None = None,
) -> Generator[float, None, Array]:
    """Yields the share of the work that is done, and returns the T samples of the output.

    `samples` are T × M. `stream` gives the array, in wavelengths at `stream_hz`, and the settings.
    As in a device, a frame gets the weights that were solved before it. Until the first solve,
    those are delay-and-sum. `signal_free` holds samples without the wanted signal, if any.
    """
    from scipy.signal import ShortTimeFFT  # slow to import

    transform = ShortTimeFFT.from_window("hann", rate_hz, FRAME, FRAME - HOP)
    spectra = transform.stft(samples.T)  # channel × frequency × frame
    known = []
    if signal_free is not None:  # only the frames that lie wholly within it
        whole = transform.stft(signal_free.T, p0=1, p1=len(signal_free) // HOP).transpose(1, 2, 0)
        known = [SignalFree(sample_covariance(frames), len(frames)) for frames in whole]
    output = np.zeros(spectra.shape[1:], complex)
    # A far origin would delay the output by more than a frame can hold.
    centred_wl = stream.positions_wl - stream.positions_wl.mean(axis=0)
    for index, frequency_hz in enumerate(transform.f):
        data = spectra[:, index].T
        at_bin = replace(stream, data=data, positions_wl=centred_wl * (frequency_hz / stream_hz))
        if known:
            at_bin = replace(at_bin, signal_free=known[index])
        design = None
        has_phase = 0 < index < len(output) - 1  # the first and the last bin are real
        if has_phase and data.any():
            for step in track(at_bin):
                design = step or design
                yield index / len(output)
        output[index] = np.vecdot(_frame_weights(at_bin, design), data)
    return transform.istft(output, k1=len(samples))
