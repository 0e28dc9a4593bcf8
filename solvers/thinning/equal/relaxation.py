"""A start for large arrays: let each amplitude lie in [0, 1], and drive them slowly to the ends.

Projected gradient steps with momentum lower Σ w·max(|F| − t, 0)² under Σx = K. The level t is
steered so that a fixed share of the directions exceeds it, and w grows where they stay above.
"""

from collections.abc import Iterator

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.thinning.equal.problem import EqualProblem
from solvers.thinning.equal.spectrum import Spectrum

STEPS = 1500
MOMENTUM = 0.9
STRIDE = 1.3  # over the largest curvature; three times this diverges
SHARE_OVER = 0.1
LAST_PUSH = 0.05  # away from ½


@kernel(fastmath=True)
def _into_excess(
    parts: Array, gains: Array, level: float, sample_weights: Array
) -> tuple[float, float]:
    """Turn a factor's real and imaginary parts into the loss's slope, and update the weights.

    Returns how many directions are over the level, and the sum of their weights.
    """
    zero = np.float32(0)
    one = np.float32(1)
    top = np.float32(level)
    over = zero
    total_weight = zero
    for m in range(len(gains)):
        size = np.sqrt(parts[2 * m] ** 2 + parts[2 * m + 1] ** 2) * gains[m] + np.float32(1e-9)
        excess = max(size - top, zero)
        growth = np.float32(0.995) + np.float32(0.03) * min(excess / top, np.float32(0.3))
        sample_weights[m] = min(max(sample_weights[m] * growth, one), np.float32(1000))
        slope = sample_weights[m] * excess / size * gains[m] * gains[m]
        parts[2 * m] *= slope
        parts[2 * m + 1] *= slope
        is_over = one if size > top else zero
        over += is_over
        total_weight += is_over * sample_weights[m]
    return float(over), float(total_weight)


@kernel(fastmath=True)
def _projected(values: Array, lowest: Array, highest: Array, total: float) -> Array:
    """The nearest point between the bounds whose entries have that sum."""
    low = values.min() - 1
    high = values.max()
    shift = 0.0
    for _ in range(24):
        shift = (low + high) / 2
        found = 0.0
        for n in range(len(values)):
            found += min(max(values[n] - shift, lowest[n]), highest[n])
        if found > total:
            low = shift
        else:
            high = shift
    return np.minimum(np.maximum(values - shift, lowest), highest)


def _largest_curvature(spectrum: Spectrum, rng: np.random.Generator) -> float:
    vector = rng.standard_normal(spectrum.spread.shape[1])
    for _ in range(12):
        unit = vector / max(np.linalg.norm(vector), 1e-30)
        vector = spectrum.back(spectrum.factor(unit) * spectrum.weights**2)
    return max(float(np.linalg.norm(vector)), 1e-30)


def relaxed(
    problem: EqualProblem, spectrum: Spectrum, steps: int, rng: np.random.Generator
) -> Iterator[Array]:
    """The N amplitudes after each step."""
    lowest = problem.forced_in.astype(float)
    highest = (~problem.forced_out).astype(float)
    start = 0.1 * rng.random(len(lowest)) - 0.5 * problem.radii()
    amplitudes = _projected(start, lowest, highest, problem.count)
    stride = STRIDE / _largest_curvature(spectrum, rng)
    gains = spectrum.weights.ravel()
    sample_weights = np.ones_like(gains)
    wanted_over = SHARE_OVER * max(int(np.count_nonzero(gains)), 1)
    level = 0.5 * np.sqrt(problem.count)
    velocity = np.zeros(len(amplitudes))
    for step in range(steps):
        factor = np.ascontiguousarray(spectrum.factor(amplitudes))
        over, total_weight = _into_excess(
            factor.view(np.float32).ravel(), gains, level, sample_weights
        )
        level *= np.exp(0.05 * np.clip(np.log((over + 1e-9) / wanted_over), -1, 1))
        level = max(level, 1e-6)
        velocity *= MOMENTUM
        velocity -= stride * (over + 1) / (total_weight + 1) * spectrum.back(factor)
        velocity += LAST_PUSH * step / steps * (amplitudes - 0.5)
        moved = amplitudes + velocity
        if problem.opposite is not None:
            moved = (moved + moved[problem.opposite]) / 2
        moved = _projected(moved, lowest, highest, problem.count)
        velocity = moved - amplitudes
        amplitudes = moved
        yield amplitudes
