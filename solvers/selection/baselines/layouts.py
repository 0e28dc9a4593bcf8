"""Baselines that ignore the data: fixed patterns over the sensors, in their listed order."""

import math

import numpy as np

from solvers.core.checks import Array, InputError
from solvers.core.design import Status, Steps
from solvers.selection.problem import Candidates, Options


def _pattern(layout: str, size: int, count: int, seed: int) -> Array:
    if layout == "whole":
        return np.arange(size)
    if layout == "random":
        return np.random.default_rng([seed, 101]).permutation(size)[:count]
    if layout == "compact" or count < 2:
        return np.arange(count)
    if layout == "sparse":
        return np.arange(count) * (size // count)
    if layout == "nested":
        inner = count // 2
        return np.r_[np.arange(inner), (inner + 1) * np.arange(1, count - inner + 1) - 1]
    # Two combs with coprime pitches share only their first sensor.
    small = max(p for p in range(1, (count + 1) // 2 + 1) if math.gcd(p, count + 1 - p) == 1)
    large = count + 1 - small
    return np.union1d(small * np.arange(large), large * np.arange(small))


def fixed_layout(candidates: Candidates, options: Options, *, layout: str) -> Steps:
    count = options.count_among(candidates)
    size = int((~candidates.forced).sum())
    picks = _pattern(layout, size, count - int(candidates.forced.sum()), options.seed)
    if picks.size and picks.max() >= size:
        raise InputError(
            f"A {layout} layout of {len(picks)} sensors spans {picks.max() + 1} places, but there "
            f"are {size}. Choose fewer sensors or a longer array."
        )
    yield candidates.design(candidates.with_forced(picks), Status.COMPUTED)
