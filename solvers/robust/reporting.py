"""What `synthesize` and `check` warn of: why a design misses its mask, and its stray lobes."""

import math
from dataclasses import replace
from functools import partial
from typing import cast

from solvers.core.budget import PAGE_WORK, Budget
from solvers.core.design import Design, Warnings, drain, last_design
from solvers.robust.analysis import relaxation
from solvers.robust.analysis.metrics import stray_lobe_warnings
from solvers.robust.for_yield import findings
from solvers.robust.interior_point.certified import certified
from solvers.robust.problem.problem import Problem
from solvers.robust.problem.validation import with_levels

MOST_ELEMENTS_RELAXED = 256  # the search for a level that can be met costs about ten solves


def _reachable_levels_db(
    problem: Problem, excess_db: float, is_rounded: bool
) -> list[float] | None:
    if levels_db := relaxation.flat_levels_db(problem.side_regions, excess_db):
        return levels_db
    if len(problem.look) > MOST_ELEMENTS_RELAXED or is_rounded or problem.mains is not None:
        return None

    budget = Budget(PAGE_WORK)

    def excess_at(levels_db: list[float]) -> relaxation.Trial:
        if budget.is_spent:
            return math.inf
        relaxed = with_levels(problem, levels_db)
        design = yield from last_design(certified(relaxed.held, budget=budget))
        return relaxed.held.excess_db(design.weights)

    return drain(relaxation.reachable_levels_db(problem.side_regions, excess_db, excess_at))


def _finding(problem: Problem, design: Design, is_ambiguous: bool, is_rounded: bool) -> str:
    """What the recommended method's miss says of the mask itself."""
    main_excess_db = design.metrics.get("main_excess_db", 0)
    if main_excess_db > 0:
        return relaxation.main_miss_sentence(main_excess_db)
    excess_db = design.metrics["excess_db"]
    if math.isinf(excess_db):
        return ""
    levels_db = None if is_ambiguous else _reachable_levels_db(problem, excess_db, is_rounded)
    return relaxation.finding(design, problem.side_regions, levels_db)


def _worst_case_miss(problem: Problem, design: Design, is_recommended: bool) -> list[str]:
    ambiguity = relaxation.ambiguity_sentence(problem)
    is_rounded = problem.build.has_steps
    finding = _finding(problem, design, bool(ambiguity), is_rounded) if is_recommended else ""
    return [finding, relaxation.miss_sentence(design.metrics["excess_db"]), ambiguity]


def _yield_miss(problem: Problem, design: Design, seed: int, is_recommended: bool) -> list[str]:
    if not is_recommended:
        return [findings.miss_sentence(problem, design), relaxation.ambiguity_sentence(problem)]
    cause = drain(findings.cause_sentence(problem, design, seed))
    return [findings.miss_sentence(problem, design), cause]


def _warnings(problem: Problem, design: Design, seed: int, is_recommended: bool) -> Warnings:
    warnings = (*design.warnings, *stray_lobe_warnings(problem, design))
    if design.metrics["excess_db"] <= 0:
        return warnings
    if problem.is_for_yield:
        sentences = _yield_miss(problem, design, seed, is_recommended)
    else:
        sentences = _worst_case_miss(problem, design, is_recommended)
    return " ".join(filter(None, sentences)), *warnings


def with_warnings(problem: Problem, design: Design, seed: int, is_recommended: bool) -> Design:
    """For a measured design. A miss is its first warning.

    To explain a miss can take ten more solves, so that waits until the warnings are read.
    """
    as_found = replace(design, weights=design.weights.copy())  # the caller may scale them in place
    explain = partial(_warnings, problem, as_found, seed, is_recommended)
    is_missed = design.metrics["excess_db"] > 0
    return replace(design, warnings=cast(Warnings, explain) if is_missed else explain())
