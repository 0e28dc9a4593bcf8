"""What to change when the recommended subset has a high lobe. Each remedy is tried first."""

import math
from collections.abc import Generator

from solvers.core.advice import Advice, Remedy, least_relaxation
from solvers.core.checks import with_minus_signs
from solvers.core.design import Design, Status, last_design
from solvers.selection.direct_search.capped import WORK, Cap, capped
from solvers.selection.direct_search.search import MOST_UNSTREAMED, search
from solvers.selection.problem import Candidates, Options

TRIAL_WORK = WORK // 10  # the full search goes the same way, so it finds whatever a trial does


def _trial(
    candidates: Candidates, count: int, cap: Cap, seed: int
) -> Generator[None, None, Design]:
    best = yield from last_design(search(candidates, Options(count, seed)))
    return (yield from last_design(capped(candidates, best, cap, seed, TRIAL_WORK)))


def lobe_advice(
    candidates: Candidates, design: Design, cap: Cap, seed: int
) -> Generator[None, None, Advice]:
    """For a design that has missed `cap`, or that had no cap and might be given that one."""
    count = len(design.active)
    level = with_minus_signs(f"{cap.level_db:g} dB")
    finding = ""
    remedies = []
    if design.status is not Status.LIMITS_MISSED:
        tried = yield from _trial(candidates, count, cap, seed)
        if tried.status is not Status.LIMITS_MISSED:
            finding = f"A cap of {level} costs about {tried.metrics['cap_cost_db']:.1f} dB."
            remedy = Remedy(f"Cap the lobe at {level}", {"max_lobe_db": cap.level_db})
            return Advice(finding, (remedy,))
        finding = f"No {count} sensors were found that keep it under {level}."
    elif (looser_db := math.ceil(design.history["lowest_lobe_db"])) < 0:
        tried = yield from _trial(candidates, count, cap._replace(level_db=looser_db), seed)
        if tried.status is not Status.LIMITS_MISSED:
            label = with_minus_signs(f"Cap the lobe at {looser_db} dB")
            remedies.append(Remedy(label, {"max_lobe_db": looser_db}))

    def miss_with(more: int) -> Generator[None, None, float]:
        tried = yield from _trial(candidates, count + more, cap, seed)
        return math.inf if tried.status is Status.LIMITS_MISSED else 0

    is_slow = len(candidates) > MOST_UNSTREAMED  # each trial would take seconds
    spare = len(candidates) - count
    if more := (yield from least_relaxation(miss_with, spare, is_late=lambda: is_slow)):
        changes = {"mode": "count", "count": count + more, "max_lobe_db": cap.level_db}
        remedies.append(Remedy(f"Keep {count + more} and cap the lobe at {level}", changes))
    elif count < len(candidates):
        finding += " More sensors did not meet that cap either."
    return Advice(finding.strip(), tuple(remedies))
