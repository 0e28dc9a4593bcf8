"""Advice for freely placed elements, which leave no margin for the rounding of their weights."""

import math

from solvers.beams.rounding import round_weights
from solvers.core.design import Design, Status
from solvers.hardware import MOST_BITS
from solvers.scenarios.scenario import Remedy
from solvers.thinning.problem.problem import ROUNDING_DB, Problem


def is_missed_by_rounding(design: Design) -> bool:
    was_met = design.metrics.get("unrounded_excess_db", math.inf) <= ROUNDING_DB
    return was_met and design.status is Status.MASK_NOT_MET


def rounding_warning(name: str, design: Design) -> str:
    margin_db = math.ceil(design.metrics["excess_db"])
    return (
        f"{name} misses the mask only through rounding. Use more bits, or thin for a mask about "
        f"{margin_db} dB stricter than you need."
    )


def finer_rounding(
    problem: Problem, design: Design, phase_bits: int, amplitude_bits: int
) -> Remedy:
    """The fewest bits at which these same weights meet the mask; rounding starts no new search."""
    exact = design.history["unrounded_weights"]
    bits = {"phase_bits": phase_bits, "amplitude_bits": amplitude_bits}
    used = {name: count for name, count in bits.items() if count}
    for least in range(min(used.values()) + 1, MOST_BITS + 1):
        changes = {name: least for name, count in used.items() if count < least}
        weights = round_weights(exact, **(bits | changes))
        if problem.check(weights).excess_db.max() <= ROUNDING_DB:
            return Remedy(f"Round to {least} bits", changes)
    return Remedy("Leave the weights unrounded", dict.fromkeys(used, 0))
