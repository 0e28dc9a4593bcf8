"""Kernels: a pattern on the sampled mask, how far it lies outside, and the slopes of that.

`limits` are a `Model`'s. `taken` is margin × ‖x‖, the room that is left for the array's errors.
"""

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.thinning.problem.sampled_mask import (
    ACCEPT_HIGH,
    ACCEPT_LOW,
    AIM_HIGH,
    AIM_LOW,
    MAIN_SCALE,
    MARGIN,
)


@kernel(fastmath=True)
def pattern_of(table: Array, live: Array, values: Array) -> Array:
    """Σ values[k] × table[live[k]], without a copy of those rows; four at a time, for speed."""
    _, parts, count = table.shape
    pattern = np.zeros((parts, count))
    in_fours = len(live) - len(live) % 4
    for part in range(parts):
        for k in range(0, in_fours, 4):
            a, b, c, d = live[k], live[k + 1], live[k + 2], live[k + 3]
            of_a, of_b, of_c, of_d = values[k], values[k + 1], values[k + 2], values[k + 3]
            for m in range(count):
                pair = of_a * table[a, part, m] + of_b * table[b, part, m]
                pattern[part, m] += pair + of_c * table[c, part, m] + of_d * table[d, part, m]
        for k in range(in_fours, len(live)):
            a, of_a = live[k], values[k]
            for m in range(count):
                pattern[part, m] += of_a * table[a, part, m]
    return pattern


@kernel(fastmath=True)
def fill_misses(
    pattern: Array, limits: Array, taken: float, pinned: int, gains: Array, misses: Array
) -> float:
    """Fill in |F| and its signed distance from the aimed band; return the sum of squares."""
    parts, count = pattern.shape
    last = parts - 1
    share = parts - 1.0  # of the imaginary part; a factor, since a branch would not vectorise
    total = 0.0
    for m in range(count):
        gain = np.sqrt(pattern[0, m] * pattern[0, m] + share * pattern[last, m] * pattern[last, m])
        room = taken * limits[MARGIN, m]
        low = limits[AIM_LOW, m] - min(room, 0.0)
        high = limits[AIM_HIGH, m] - max(room, 0.0)
        miss = gain - min(max(gain, low), high)
        gains[m] = gain
        misses[m] = miss
        total += miss * miss
    if pinned >= 0:
        total -= misses[pinned] * misses[pinned]
        misses[pinned] = gains[pinned] - limits[AIM_HIGH, pinned]
        total += misses[pinned] * misses[pinned]
    return total


@kernel(fastmath=True)
def judge(gains: Array, limits: Array, taken: float) -> tuple[bool, float, int]:
    """Whether the pattern is accepted, its main-lobe peak, and the direction to hold at 0 dB."""
    peak = 1e-300
    highest = -1.0
    pinned = 0
    for m in range(len(gains)):
        if limits[MAIN_SCALE, m] > 0:
            gain = gains[m] * limits[MAIN_SCALE, m]
            peak = max(peak, gain)
            if gain > highest and limits[ACCEPT_HIGH, m] * limits[MAIN_SCALE, m] > 1 - 1e-9:
                highest = gain
                pinned = m
    for m in range(len(gains)):
        room = taken * limits[MARGIN, m]
        low = limits[ACCEPT_LOW, m] - min(room, 0.0)
        high = limits[ACCEPT_HIGH, m] - max(room, 0.0)
        # Several single directions can only be brought near their exact levels here.
        slack = 0.05 if low >= high - 1e-9 else 1e-9
        if not low - slack <= gains[m] / peak <= high + slack:
            return False, peak, pinned
    return True, peak, pinned


@kernel(fastmath=True)
def gain_slopes(
    table: Array, live: Array, pattern: Array, gains: Array, misses: Array, with_bends: bool
) -> tuple[Array, Array]:
    """The missed directions, and d|F|/dc in them, with one row for each of the `live` unknowns.

    `with_bends` adds as many columns again, for a complex |F|'s curvature across its phase.
    """
    missed = np.empty(len(misses), np.uint64)  # unsigned indices are quicker
    count = 0
    for m in range(len(misses)):
        missed[count] = m
        count += misses[m] != 0
    last = len(pattern) - 1
    cosines = np.empty(count)
    sines = np.empty(count)
    bends = np.empty(count)
    for a in range(count):
        gain = max(gains[missed[a]], 1e-12)
        cosines[a] = pattern[0, missed[a]] / gain
        sines[a] = pattern[last, missed[a]] / gain
        bends[a] = np.sqrt(max(misses[missed[a]], 0.0) / gain)
    slopes = np.empty((len(live), 2 * count if last and with_bends else count))
    for k in range(len(live)):
        row = np.uint64(live[k])
        if not last:
            for a in range(count):
                slopes[k, a] = table[row, 0, missed[a]] * cosines[a]
            continue
        for a in range(count):
            real = table[row, 0, missed[a]]
            imag = table[row, 1, missed[a]]
            slopes[k, a] = real * cosines[a] + imag * sines[a]
            if with_bends:
                slopes[k, count + a] = (imag * cosines[a] - real * sines[a]) * bends[a]
    return missed[:count], slopes
