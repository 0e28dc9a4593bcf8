"""What the C header's code costs on a device."""

import numpy as np

from solvers.core.checks import Array

INDEX_BYTES = 3  # a tap's microphone and delay
WORD_BYTES = 4  # of a sample, a float, and a place in the lists or the history


def storage_bits(tap_bits: int) -> int:
    """Of the C type that holds a tap. Zero bits stands for floats."""
    return max(8, 1 << (tap_bits - 1).bit_length()) if tap_bits else 8 * WORD_BYTES


def firmware_cost(beam_taps: Array, tap_bits: int, delay: int, rate_hz: float) -> dict[str, float]:
    """For taps that are beam × microphone × tap. One beam runs at a time, or all of them."""
    beams, microphones, length = beam_taps.shape
    counts = np.count_nonzero(beam_taps, axis=(1, 2))
    total = int(counts.sum())
    list_bytes = max(total, 1) * (INDEX_BYTES + storage_bits(tap_bits) // 8)
    return {
        "latency_ms": 1000 * delay / rate_hz,
        "table_bytes": list_bytes + WORD_BYTES * (beams + 1),
        "state_bytes": WORD_BYTES * (microphones * length + 1),
        "multiplications": int(counts.max()),
        "all_multiplications": total,
    }
