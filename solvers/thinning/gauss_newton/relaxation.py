"""When no design is found: the one that misses least, and the changes under which one is found.

Each change is tried by the same steps with which a search begins, so that following the advice
does give a design. The amounts are what this search needed, not proofs that less is impossible.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.advice import Advice, Remedy, least_relaxation
from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Status
from solvers.thinning.gauss_newton.feasibility import attempts
from solvers.thinning.gauss_newton.findings import grating_lobe_finding
from solvers.thinning.gauss_newton.starts import first_design
from solvers.thinning.problem import relaxed_masks
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.progress import Meter, Progress, Work

BUDGET_US = 1.5e6  # for each kind of change; when it is spent, the amount is left as it stands
MOST_US = 15e6  # for all the kinds; a large array spends it before it has tried them all
TRIAL_BUDGET_US = 0.3e6  # for one start of the search under a relaxed limit
HIGHEST_SIDE_LOBE_DB = -3.0  # relaxing beyond this leaves no beam
LOWEST_FLOOR_DB = -60.0
CUT_SHORT = "The search reached the limit of work for one solve before it had tried every change."


@dataclass(frozen=True)
class Relaxation:
    """One way to relax a problem. Its amount is kept under `key` in the design's history."""

    key: str
    amounts: Callable[[Problem, Design], Sequence[float]]  # to try, the mildest first
    remedy: Callable[[Problem, float], Remedy]  # its changes are arguments of `thin`

    def applied(self, problem: Problem, amount: float) -> Problem:
        return replace(problem, **self.remedy(problem, amount).changes)


def _tenths(most_db: float) -> list[float]:
    return [tenth / 10 for tenth in range(1, int(np.ceil(10 * most_db)) + 1)]


def _transitions(problem: Problem, nearest: Design) -> list[float]:
    if (limits := relaxed_masks.transition_range(problem.mask)) is None:
        return []
    narrowest, widest = limits
    widths = {float(f"{width:.2g}") for width in np.geomspace(widest / 1e4, widest, 2000)}
    return sorted(width for width in widths if narrowest + 1e-9 < width <= widest)


def _side_lobe_rises(problem: Problem, nearest: Design) -> list[float]:
    levels_db = [r.upper_db for r in problem.mask.regions if r.lower_db is None]
    most_db = HIGHEST_SIDE_LOBE_DB - min(levels_db, default=0)
    if problem.is_pencil and problem.holds_floor(nearest.metrics):
        # The nearest design shows that so much will do; a search that is late tries only this.
        most_db = min(most_db, nearest.metrics["excess_db"] + 3)
    return _tenths(most_db)


def _loosenings(problem: Problem, nearest: Design) -> list[float]:
    """A pencil beam has only its side lobes to loosen."""
    return [] if problem.is_pencil else _tenths(min(nearest.metrics["excess_db"] + 1, 60))


def _floors(problem: Problem, nearest: Design) -> list[float]:
    if nearest.metrics.get("wng_db", np.inf) > problem.min_wng_db + 1:
        return []
    return np.arange(np.ceil(problem.min_wng_db) - 1, LOWEST_FLOOR_DB - 1, -1).tolist()


def _caps(problem: Problem, uncapped: Design) -> list[float]:
    """Half as much again each time, up to what a design without the cap has."""
    highest = float(np.ceil(uncapped.metrics["dynamic_range"]))
    caps = (float(f"{problem.max_dynamic_range * 1.5**rung:.2g}") for rung in range(1, 7))
    return [*(cap for cap in caps if cap < highest), highest]


def _wider_transition(problem: Problem, width: float) -> Remedy:
    label = f"Widen the transition to {width:g}{relaxed_masks.transition_unit(problem.mask)}"
    return Remedy(label, {"mask": relaxed_masks.with_transition(problem.mask, width)})


def _higher_side_lobes(problem: Problem, by_db: float) -> Remedy:
    mask = relaxed_masks.with_side_lobes_raised(problem.mask, by_db)
    return Remedy(f"Relax the side lobes by {by_db:g} dB", {"mask": mask})


def _looser_bounds(problem: Problem, by_db: float) -> Remedy:
    mask = relaxed_masks.with_every_bound_loosened(problem.mask, by_db)
    return Remedy(f"Loosen both the main lobe and the side lobes by {by_db:g} dB", {"mask": mask})


def _lower_floor(problem: Problem, floor_db: float) -> Remedy:
    label = f"Lower the floor on white-noise gain to {floor_db:g} dB"
    return Remedy(label, {"min_wng_db": floor_db})


def _higher_cap(problem: Problem, cap: float) -> Remedy:
    return Remedy(f"Raise the cap on dynamic range to {cap:g}", {"max_dynamic_range": cap})


TRANSITION = Relaxation("transition", _transitions, _wider_transition)
SIDE_LOBES = Relaxation("relax_db", _side_lobe_rises, _higher_side_lobes)
EVERY_BOUND = Relaxation("loosen_db", _loosenings, _looser_bounds)
FLOOR = Relaxation("floor_db", _floors, _lower_floor)
CAP = Relaxation("max_dynamic_range", _caps, _higher_cap)
Amounts = Mapping[Relaxation, float]


class Nearest:
    """Of all the excitations seen, those that miss the mask least; the floor comes first."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.design: Design | None = None

    @property
    def excess_db(self) -> float:
        return np.inf if self.design is None else self.design.metrics["excess_db"]

    def _rank(self, design: Design) -> tuple[bool, bool, float]:
        breaks_floor = not self.problem.holds_floor(design.metrics)
        return not len(design.active), breaks_floor, design.metrics["excess_db"]

    def see(self, excitations: Array) -> Progress:
        """Keep these excitations if they are the nearest yet, and then give their design."""
        design = self.problem.design(excitations, Status.RUNNING)
        if self.design is not None and self._rank(design) >= self._rank(self.design):
            return Progress()
        self.design = design
        return Progress(design=design)


def shortfall(problem: Problem, nearest: Nearest) -> Work[Design]:
    """The final design of a search that has failed; `nearest` holds what it has seen so far."""
    amounts = {}
    meter = Meter()
    for relaxation in (EVERY_BOUND, SIDE_LOBES, TRANSITION, FLOOR):
        amount = yield from meter.within(MOST_US, _least(problem, relaxation, nearest))
        if amount is not None:
            amounts[relaxation] = amount
    assert nearest.design is not None
    if problem.is_met(nearest.design.metrics):  # a design for an easier mask had room to spare
        return replace(nearest.design, status=Status.MASK_MET)
    if amounts.get(EVERY_BOUND, -np.inf) > nearest.excess_db + 1:
        del amounts[EVERY_BOUND]  # the nearest design itself does far better than that advice
    asked = "this mask" if problem.holds_floor(nearest.design.metrics) else "this mask and floor"
    finding = f"No design was found that meets {asked}, even with every element."
    finding = f"{grating_lobe_finding(problem)} {finding}".lstrip()
    remark = ""
    if TRANSITION in amounts and SIDE_LOBES in amounts:
        remark = (yield from meter.within(MOST_US, _compared(problem, amounts))) or ""
    if meter.spent_us > MOST_US:
        remark = f" {CUT_SHORT}"
    return _advised(problem, nearest.design, finding, amounts, remark)


def _advised(
    problem: Problem, design: Design, finding: str, amounts: Amounts, remark: str = ""
) -> Design:
    """The design as a final one, with its advice as a record, a warning and its history."""
    offered = [way for way in (TRANSITION, SIDE_LOBES, EVERY_BOUND, FLOOR, CAP) if way in amounts]
    advice = Advice(finding, tuple(way.remedy(problem, amounts[way]) for way in offered))
    way_out = "No single change that was tried is enough; ease the mask or enlarge the array."
    if offered:
        way_out = f"One is found if you {advice.ways}."
    history = {way.key: np.array([amount]) for way, amount in amounts.items()}
    final = problem.design(design.weights.conj(), None, history, (f"{finding} {way_out}{remark}",))
    return replace(final, advice=advice)


def _compared(problem: Problem, amounts: Amounts) -> Work[str]:
    """A sentence on how many elements a wider transition and a higher level each need."""
    counts = []
    for relaxation in (TRANSITION, SIDE_LOBES):
        relaxed = relaxation.applied(problem, amounts[relaxation])
        design = yield from first_design(relaxed, TRIAL_BUDGET_US)
        counts.append(int((~problem.forced_out).sum()) if design is None else len(design.active))
    wider, higher = counts
    return (
        f" A quick search keeps {wider} elements with the wider transition, and {higher} with the "
        "higher side lobes."
    )


def cap_shortfall(problem: Problem, uncapped: Design) -> Work[Design]:
    """When `uncapped` meets the mask but nothing held the cap: a design under a higher one."""
    *caps, cap = CAP.amounts(problem, uncapped)
    design = uncapped
    for tried in caps:
        found = yield from first_design(CAP.applied(problem, tried), TRIAL_BUDGET_US, pruned=False)
        if found is not None:
            design = found
            cap = tried
            break
    finding = (
        "No design was found that meets this mask with a dynamic range of "
        f"{problem.max_dynamic_range:g}."
    )
    return _advised(problem, design, finding, {CAP: cap})


def _least(problem: Problem, relaxation: Relaxation, nearest: Nearest) -> Work[float | None]:
    """The mildest amount at which a design is found."""
    assert nearest.design is not None
    amounts = relaxation.amounts(problem, nearest.design)
    meter = Meter()

    def trial(step: int) -> Work[float]:
        is_found = yield from meter.counted(
            _is_found(problem, relaxation, amounts[step - 1], nearest)
        )
        return 0 if is_found else np.inf  # a failed search does not say how far off it is

    step = yield from least_relaxation(
        trial, len(amounts), is_late=lambda: meter.spent_us > BUDGET_US
    )
    return None if step is None else amounts[step - 1]


def _is_found(
    problem: Problem, relaxation: Relaxation, amount: float, nearest: Nearest
) -> Work[bool]:
    try:
        tried = yield from attempts(relaxation.applied(problem, amount))
    except InputError:  # the relaxed mask has, say, lost a symmetry that kept its table small
        return False
    for attempt in tried:
        yield nearest.see(attempt.excitations)
    return tried[-1].design is not None
