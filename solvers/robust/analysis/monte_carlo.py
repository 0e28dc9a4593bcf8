"""The yield: the share of built arrays, with random errors, whose pattern meets the mask."""

from functools import lru_cache

import numpy as np

from solvers.core.checks import Array
from solvers.robust.problem.problem import Problem, Sides, WorstCase
from solvers.robust.problem.uncertainty import Uncertainty

DRAWS = 1000  # the standard error is 1.6 points at most
PER_BEAMWIDTH = 12  # a peak between two directions is then under 0.1 dB higher
DEVIATIONS = 5  # of the errors' rms; a direction that is further under the mask is not checked
DIRECTIONS_A_BLOCK = 512


@lru_cache(maxsize=4)  # every design of a frame meets the same errors
def _drawn_gains(errors: Uncertainty, seed: int) -> Array:
    return errors.sampled_gains(DRAWS, seed)


def _gains(excitations: Array, rows: Array) -> Array:
    return np.abs(excitations @ rows.T.astype(np.complex64))


def mask_yield(problem: Problem, weights: Array, worst: WorstCase, seed: int) -> float:
    """From 0 to 1. Each array is judged on its own 0 dB; `worst` is that of these weights."""
    if worst.excess_db <= 0:
        return 1.0
    unit = weights.conj() / np.abs(weights).max()
    built = _drawn_gains(problem.uncertainty, seed) * unit.astype(np.complex64)
    beams = problem.beams(PER_BEAMWIDTH)
    mains = _gains(built, beams.rows)
    holds = beams.misses(mains, mains).max(axis=1) <= 1
    zero_db_gains = np.maximum(mains[holds].max(axis=1, keepdims=True), 1e-12)
    built = built[holds] * (1 / zero_db_gains)
    # Most arrays that fail do so at the design's own peaks, which are few.
    built = _passing(built, problem.sides_at(worst.peaks.towards, worst.peaks.zone))
    if not len(built):
        return 0.0
    errors = problem.uncertainty
    least_zero_db = zero_db_gains.min()
    variances = np.abs(unit) ** 2 * (errors.amplitude**2 + errors.phase_rad**2) / 3
    towards, zone = problem.coverage.samples(PER_BEAMWIDTH)
    for at in range(0, len(zone), DIRECTIONS_A_BLOCK):
        block = slice(at, at + DIRECTIONS_A_BLOCK)
        sides = problem.sides_at(towards[block], zone[block])
        rms = np.sqrt((sides.rows.real**2 + sides.rows.imag**2) @ variances)
        is_near = np.abs(sides.rows @ unit) + DEVIATIONS * rms > sides.upper * least_zero_db
        built = _passing(built, Sides(sides.rows[is_near], sides.upper[is_near]))
    return len(built) / DRAWS


def _passing(built: Array, sides: Sides) -> Array:
    return built[(_gains(built, sides.rows) <= sides.upper.astype(np.float32)).all(axis=1)]
