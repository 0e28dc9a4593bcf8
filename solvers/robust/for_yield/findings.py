"""Why a yield is missed, and what can be had."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.core.budget import PAGE_WORK, Budget
from solvers.core.checks import with_minus_signs
from solvers.core.design import Design, last_design
from solvers.robust.analysis.monte_carlo import built_yield, errors_alone_db
from solvers.robust.analysis.relaxation import ambiguity_sentence
from solvers.robust.for_yield.search import for_yield
from solvers.robust.problem.problem import Problem

LEAST_BLAMED_DB = 0.5  # that the attenuator's range must cost before it is named


def miss_sentence(problem: Problem, design: Design) -> str:
    """For a measured design."""
    metrics = design.metrics
    passing = (
        f"{metrics['yield']:.1%} of simulated arrays meet the mask {problem.scan.words}".rstrip()
        + f", and {_wanted(problem)} should."
    )
    if math.isinf(metrics["excess_db"]):
        lost = "lose their beam" if problem.mains is None else "break the main lobes' bounds"
        return f"{passing} Too many of them {lost}."
    level = f"{metrics['level_at_yield_db']:z.1f} dB"
    return with_minus_signs(f"{passing} That share stays under {level}.")


def _wanted(problem: Problem) -> str:
    return f"{100 * (problem.build.min_yield or 0):g}%"


def _floor_sentence(problem: Problem, seed: int) -> str:
    """Even weights pass on the least of the errors, and this is their level without side lobes."""
    if problem.mains is not None or not problem.build.hardware.variance:
        return ""
    floor_db = errors_alone_db(problem, seed)
    if floor_db <= 0:
        return ""
    level_db = min(floor_db + amplitude_db(problem.coverage.upper.max()), 0)
    return with_minus_signs(
        f"The errors alone forbid this yield: even with no side lobes of the design's own, they "
        f"reach about {level_db:z.1f} dB at {_wanted(problem)}. Lower them, or use more elements."
    )


def _range_sentence(problem: Problem, design: Design, seed: int) -> Generator[None, None, str]:
    hardware = problem.build.hardware
    sizes = np.abs(design.weights[design.active])
    if amplitude_db(sizes.max() / sizes.min()) < hardware.deepest_db - 1e-6:
        return ""
    build = replace(problem.build, hardware=replace(hardware, range_db=None))
    unlimited = replace(problem, build=build)
    weights = (yield from last_design(for_yield(unlimited, seed, Budget(PAGE_WORK)))).weights
    excess_db = built_yield(unlimited, weights, seed).excess_db
    if excess_db > max(design.metrics["excess_db"] - LEAST_BLAMED_DB, 0):
        return ""
    sizes = np.abs(weights[weights != 0])
    needed_db = math.ceil(amplitude_db(sizes.max() / sizes.min()) - 1e-6)
    level_db = excess_db + amplitude_db(problem.coverage.upper.max())
    gained = "meets it" if excess_db <= 0 else f"reaches {level_db:z.1f} dB"
    return with_minus_signs(
        f"The attenuator's range of {hardware.range_db:g} dB is too short for the mask: a taper "
        f"that spans {needed_db} dB {gained}."
    )


def cause_sentence(problem: Problem, design: Design, seed: int) -> Generator[None, None, str]:
    """For the recommended design, measured. Empty if the mask simply asks too much of the array."""
    if plain := ambiguity_sentence(problem) or _floor_sentence(problem, seed):
        return plain
    return (yield from _range_sentence(problem, design, seed))
