"""The highest gain of some filters, over all far directions and all frequencies."""

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.beams.peaks.search import Strides, climb
from solvers.broadband.fir.quadratics import tap_phases
from solvers.broadband.fir.sound_fields import Field, FreeField
from solvers.core.checks import Array

MOST_DIRECTIONS = 3000
FREQUENCIES_AT_ONCE = 48
NEGLIGIBLE = 1.002  # a frequency that could raise the peak by less is not searched
# No start stops early, so that a climb's rows stay those of the frequencies.
STRIDES = Strides(most_steps=6, first=0.6, after_stay=0.6, after_move=0.6)
_MOVES = np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])


def spread_directions(field: Field, step_rad: float, most: int = MOST_DIRECTIONS) -> Array:
    """Unit vectors about `step_rad` apart, without those that the array's symmetry repeats."""
    positions = field.positions_m - field.positions_m[0]
    spreads, axes = np.linalg.eigh(positions.T @ positions)
    rank = (spreads > 1e-9 * spreads[-1]).sum() if isinstance(field, FreeField) else 3
    if rank <= 1:
        along = np.linspace(-1, 1, min(int(4 / step_rad) + 3, most))
        return np.outer(along, axes[:, 2]) + np.outer(np.sqrt(1 - along**2), axes[:, 1])
    lowest = 0 if rank == 2 else -1
    count = min(int(2 * np.pi * (1 - lowest) / step_rad**2) + 8, most)
    heights = lowest + (1 - lowest) * (np.arange(count) + 0.5) / count
    turns = np.pi * (3 - np.sqrt(5)) * np.arange(count)  # a Fibonacci spiral
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([heights, radii * np.cos(turns), radii * np.sin(turns)]) @ axes.T


def lobe_rad(field: Field, frequency_hz: float) -> float:
    """About the width of the array's narrowest lobe."""
    from_mean = field.positions_m - field.positions_m.mean(axis=0)
    diameter_wl = 2 * np.linalg.norm(from_mean, axis=1).max() * frequency_hz / field.sound_speed_m_s
    return float(1 / (diameter_wl + 0.7))


def _highest_gains(field: Field, frequencies_hz: Array, responses: Array) -> Array:
    """At each frequency: the best of a grid of directions, and a climb from there."""

    def gains(towards: Array) -> Array:
        return np.abs(field.transfer(frequencies_hz, towards) @ responses[..., None])[..., 0]

    step_rad = lobe_rad(field, frequencies_hz.max()) / 3
    grid = spread_directions(field, step_rad)

    def neighbours(towards: Array, strides: Array) -> Array:
        probes = towards[:, None] + step_rad * strides[:, None] * _MOVES
        return probes / np.linalg.norm(probes, axis=2, keepdims=True)

    return climb(gains, neighbours, grid[gains(grid).argmax(axis=1)], STRIDES).heights


def peak_metrics(field: Field, rate_hz: float, taps: Array) -> dict[str, float]:
    """The gain over the sound at the array's centre, and its frequency, from 0 Hz to Nyquist.

    No gain passes Σ|W|, so only frequencies at which that is above the peak so far are searched.
    """

    def responses_at(frequencies_hz: Array) -> Array:
        return tap_phases(frequencies_hz, rate_hz, taps.shape[1]) @ taps.T

    frequencies_hz, step_hz = np.linspace(0, rate_hz / 2, 2 * taps.shape[1] + 9, retstep=True)
    responses = responses_at(frequencies_hz)
    upper_bounds = field.most_gain * np.abs(responses).sum(axis=1)
    peaks = np.zeros(len(frequencies_hz))
    for start in range(0, len(peaks), FREQUENCIES_AT_ONCE):
        rows = np.arange(start, min(start + FREQUENCIES_AT_ONCE, len(peaks)))
        rows = rows[upper_bounds[rows] > NEGLIGIBLE * peaks.max()]
        if rows.size:
            peaks[rows] = _highest_gains(field, frequencies_hz[rows], responses[rows])
    highest_hz = frequencies_hz[np.argsort(peaks)[-4:], None]
    between_hz = np.clip(
        highest_hz + step_hz * np.array([-2, -1, 1, 2]) / 5, 0, rate_hz / 2
    ).ravel()
    peaks = np.append(peaks, _highest_gains(field, between_hz, responses_at(between_hz)))
    peak_hz = np.append(frequencies_hz, between_hz)[peaks.argmax()]
    return {"peak_gain_db": float(amplitude_db(peaks.max())), "peak_gain_hz": float(peak_hz)}
