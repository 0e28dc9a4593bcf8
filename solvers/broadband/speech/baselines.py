"""The speech beams that one would otherwise use: delay-and-sum, and windowed superdirective."""

from functools import lru_cache

import numpy as np

from solvers.broadband.fir.solution import Solution, Solutions
from solvers.broadband.speech.model import SpeechModel
from solvers.broadband.speech.specification import Goal
from solvers.core.checks import Array
from solvers.core.design import Status
from solvers.geometry import directions

LOADINGS = 10 ** np.arange(-4, 2.1, 0.5)
KAISER_BETAS = (0.0, 2.0, 5.0)
SPECTRUM_POINTS = 257


def _nearest_microphones(goal: Goal, count: int) -> Array:
    """A budget under one tap a microphone goes to those nearest the centre."""
    distances_m = np.linalg.norm(goal.field.positions_m, axis=1).round(9)
    return np.sort(np.argsort(distances_m, kind="stable")[:count])


def delay_and_sum(model: SpeechModel, count: int) -> Solutions:
    yield Solution(delay_and_sum_taps(model.goal, count), Status.COMPUTED)


def delay_and_sum_taps(goal: Goal, count: int) -> Array:
    """At most `count` taps. Whole samples of delay are free; a windowed sinc makes the rest."""
    used = _nearest_microphones(goal, count)
    each = count // len(used)
    leads_m = goal.field.positions_m[used] @ directions(*goal.look)
    delays = goal.delay + leads_m / goal.sound_speed_m_s * goal.rate_hz
    offsets = np.arange(goal.taps) - np.clip(delays, 0, goal.taps - 1).round(9)[:, None]
    is_near = (-each / 2 < offsets) & (offsets <= each / 2)
    window = np.i0(2 * np.sqrt(1 - is_near * (2 * offsets / (each + 1)) ** 2))
    filters = is_near * np.sinc(offsets).round(12) * window
    taps = np.zeros((goal.microphones, goal.taps))
    taps[used] = filters / filters.sum(axis=1, keepdims=True) / len(used)
    return taps + 0.0


@lru_cache(maxsize=4)
def _endless_filters(goal: Goal, microphones: int) -> Array:
    """MVDR against diffuse noise, for each of `LOADINGS`; loading × microphone × lag."""
    used = _nearest_microphones(goal, microphones)
    frequencies_hz = np.linspace(0, goal.rate_hz / 2, SPECTRUM_POINTS)
    transfer = goal.look_transfer(frequencies_hz)[:, used]
    values, vectors = np.linalg.eigh(goal.field.diffuse(frequencies_hz)[:, used[:, None], used])
    parts = vectors.swapaxes(1, 2) @ transfer.conj()[..., None]
    responses = vectors @ (parts / (values[..., None] + LOADINGS))
    responses /= transfer[:, None] @ responses
    filters = np.zeros((len(LOADINGS), goal.microphones, 2 * (SPECTRUM_POINTS - 1)))
    filters[:, used] = np.fft.irfft(responses.T)
    return filters


def superdirective(model: SpeechModel, count: int) -> Solutions:
    """At most `count` taps: endless filters with one loading, cut short by a Kaiser window.

    Loading and window are tuned: the most directive that holds the goal's limits, or else the
    one that misses them least.
    """
    goal = model.goal
    filters = _endless_filters(goal, min(count, goal.microphones))
    length = min(max(count // goal.microphones, 1), goal.taps)
    first = int(np.clip(goal.delay - length // 2, 0, goal.taps - length))
    lags = np.arange(first, first + length) - goal.delay
    reach = np.abs(lags).max()
    tried = []
    for beta in KAISER_BETAS:
        window = np.kaiser(2 * reach + 1, beta)[lags + reach]
        for loaded in filters:  # from the most directive
            taps = np.zeros((goal.microphones, goal.taps))
            taps[:, first : first + length] = loaded[:, lags] * window
            taps[np.abs(taps) < 1e-12] = 0
            tried.append((max(model.miss_db(taps), 0), taps))
            if not tried[-1][0]:
                break
        yield None
    least_db = min(miss_db for miss_db, _ in tried)
    nearest = [taps for miss_db, taps in tried if miss_db == least_db]
    yield Solution(max(nearest, key=model.directivity_db), Status.BEST_FOUND)
