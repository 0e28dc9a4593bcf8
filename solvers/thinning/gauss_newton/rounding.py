"""Weights on the hardware's steps, moved a step at a time to lower the search's own loss."""

import numpy as np

from solvers.beams.metrics import amplitude
from solvers.core.checks import Array
from solvers.thinning.problem.constraints import Built
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.progress import Progress, Work
from solvers.thinning.problem.sampled_mask import (
    AIM_HIGH,
    AIM_LOW,
    DENSITIES,
    MAIN_SCALE,
    MARGIN,
    element_responses,
    scaled_limits,
)

MOST_ENTRIES = 1_500_000  # directions × elements; the more elements, the less rounding costs
TURNS = 8  # common phases within one step: they change the rounding, but not the pattern
MOST_SWEEPS = 6
# Of the overshoots. With squares, a search gives up the mask's edge to lower all the other lobes.
POWER = 8


def stepped(problem: Problem, built: Built, weights: Array) -> Work[Array]:
    """Plain rounding where the array is large, or where each scanned beam is rounded anew."""
    used = np.flatnonzero(weights)
    sizes = {density: problem.coverage.sample_count(density) * len(used) for density in DENSITIES}
    density = next((density for density, size in sizes.items() if size <= MOST_ENTRIES), None)
    if density is None or problem.rounds_each_beam or not built.hardware.has_steps:
        return built.on_steps(weights)
    towards = problem.samples(density)
    limits, scale = scaled_limits(problem, towards, DENSITIES[0])
    columns = element_responses(problem, towards)[used] / scale

    def losses(patterns: Array, norms: Array) -> Array:
        gains = np.abs(patterns)
        peaks = (gains * limits[MAIN_SCALE]).max(axis=1, keepdims=True)
        taken = problem.margin * norms[:, None] / peaks * limits[MARGIN]
        over = gains / peaks - limits[AIM_HIGH] + np.maximum(taken, 0)
        under = limits[AIM_LOW] - gains / peaks - np.minimum(taken, 0)
        return (np.maximum(over, under).clip(0) ** POWER).sum(axis=1)

    hardware = built.hardware
    turns = np.exp(1j * hardware.phase_step_rad * np.arange(TURNS) / TURNS)
    starts = built.on_steps(np.outer(turns, weights[used].conj()))
    excitations = starts[losses(starts @ columns, np.linalg.norm(starts, axis=1)).argmin()]
    steps = np.array([np.exp(1j * hardware.phase_step_rad), amplitude(hardware.step_db)])
    moves = np.concatenate([[1], steps, 1 / steps])
    largest = np.abs(excitations).max() * (1 + 1e-9)
    smallest = largest * amplitude(-hardware.deepest_db) * (1 - 1e-8)
    for _ in range(MOST_SWEEPS):
        before = excitations.copy()
        pattern = excitations @ columns
        for n, column in enumerate(columns):
            values = excitations[n] * moves
            values = values[(np.abs(values) <= largest) & (np.abs(values) >= smallest)]
            patterns = pattern + np.outer(values - excitations[n], column)
            power = np.linalg.norm(excitations) ** 2 - abs(excitations[n]) ** 2
            best = losses(patterns, np.sqrt(power + np.abs(values) ** 2)).argmin()
            excitations[n] = values[best]
            pattern = patterns[best]
            yield Progress(80 + patterns.size / 50)
        if np.array_equal(excitations, before):
            break
    rounded = np.zeros_like(weights)
    rounded[used] = excitations.conj()
    return rounded
