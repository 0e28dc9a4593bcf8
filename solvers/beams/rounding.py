"""Weights as hardware holds them."""

import numpy as np

from solvers.core.checks import Array


def round_weights(weights: Array, phase_bits: int, amplitude_bits: int) -> Array:
    """Round to even phase steps and to even amplitude steps up to the largest weight.

    Zero bits leaves that part exact. Each row of a table is scaled on its own.
    """
    if not (phase_bits or amplitude_bits):
        return weights
    size = np.abs(weights)
    phase = np.angle(weights)
    if amplitude_bits:
        step = np.maximum(size.max(axis=-1, keepdims=True), 1e-300) / (2**amplitude_bits - 1)
        size = np.rint(size / step) * step
    if phase_bits:
        phase_step = 2 * np.pi / 2**phase_bits
        phase = np.rint(phase / phase_step) * phase_step
    return size * np.exp(1j * phase)


def fixed_point_step(taps: Array, bits: int) -> float:
    """The smallest power of two at which the largest tap fits a signed word of `bits` bits."""
    largest = max(float(np.abs(taps).max()), 1e-30)
    return float(2.0 ** np.ceil(np.log2(largest / (2 ** (bits - 1) - 1))))


def round_taps(taps: Array, bits: int) -> Array:
    """Round real taps to signed fixed point. Zero bits leaves them exact."""
    if not bits:
        return taps
    step = fixed_point_step(taps, bits)
    return np.rint(taps / step) * step + 0.0  # adding zero turns −0 into 0
