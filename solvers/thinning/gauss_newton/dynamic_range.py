"""A cap on dynamic range, as a penalty: the weights' distance from the nearest window [m, D·m]."""

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel

AIM_SHARE = 0.96  # of D − 1, so that the least squares end inside the cap


@kernel(fastmath=True)
def window_misses(sizes: Array, cap: float, counts: Array) -> Array:
    """How far each size is outside the window that fits best, with `counts` elements of each."""
    ratio = 1 + AIM_SHARE * (cap - 1)
    smallest = largest = sizes[0]
    for size in sizes:
        smallest = min(smallest, size)
        largest = max(largest, size)
    misses = np.zeros(len(sizes))
    if largest <= ratio * smallest:
        return misses
    low = np.sqrt(max(smallest, largest / ratio**2) * largest / ratio)
    for _ in range(6):
        total = 0.0
        weight = 1e-300
        for n in range(len(sizes)):
            slide = (sizes[n] < low) + ratio * (sizes[n] > ratio * low)
            total += counts[n] * slide * sizes[n]
            weight += counts[n] * slide * slide
        low = total / weight
    for n in range(len(sizes)):
        misses[n] = sizes[n] - min(max(sizes[n], low), ratio * low)
    return misses


@kernel(fastmath=True)
def add_window(
    matrix: Array,
    gradient: Array,
    values: Array,
    owner: Array,
    sizes: Array,
    counts: Array,
    penalty: float,
    cap: float,
) -> None:
    """Add the Gauss-Newton terms of penalty × Σ counts·miss², in the real unknowns `values`.

    `owner` names the weight that each unknown is a part of. The window slides with a step, so its
    direction is projected out.
    """
    misses = window_misses(sizes, cap, counts)
    slides = np.zeros(len(sizes))
    slide_weight = 1e-300
    slide_miss = 0.0
    for n in range(len(sizes)):
        slides[n] = (misses[n] < 0) + (1 + AIM_SHARE * (cap - 1)) * (misses[n] > 0)
        slide_weight += counts[n] * slides[n] ** 2
        slide_miss += counts[n] * slides[n] * misses[n]
    outward = np.empty(len(values))  # d size / d value, for the sizes outside the window
    for i in range(len(values)):
        outward[i] = values[i] / max(sizes[owner[i]], 1e-300) * (misses[owner[i]] != 0)
    for i in range(len(values)):
        n = owner[i]
        pull = penalty * counts[n] * outward[i]
        if pull:
            gradient[i] += pull * (misses[n] - slides[n] * slide_miss / slide_weight)
            for j in range(len(values)):
                shared = slides[n] * slides[owner[j]] * counts[owner[j]] / slide_weight
                matrix[i, j] += pull * outward[j] * ((owner[j] == n) - shared)
