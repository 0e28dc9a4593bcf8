"""When no design is found: the one that misses least, and the changes under which one is found.

Each change is tried by the same steps with which a search begins, so that following the advice
does give a design. The amounts are what this search needed, not proofs that less is impossible.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Status
from solvers.thinning.gauss_newton.feasibility import attempts
from solvers.thinning.gauss_newton.progress import Meter, Progress, Work
from solvers.thinning.gauss_newton.starts import first_design
from solvers.thinning.problem import mask_relaxations
from solvers.thinning.problem.problem import Problem

BUDGET_US = 1.5e6  # for each kind of change; when it is spent, the amount is left as it stands
TRIAL_BUDGET_US = 0.3e6  # for one start of the search under an eased limit
HIGHEST_SIDE_LOBE_DB = -3.0  # relaxing beyond this leaves no beam
LOWEST_FLOOR_DB = -60.0


@dataclass(frozen=True)
class Change:
    """One way to ease a problem. Its amount is kept under `key` in the design's history."""

    key: str
    amounts: Callable[[Problem, Design], Sequence[float]]  # to try, the mildest first
    apply: Callable[[Problem, float], Problem]
    advice: Callable[[Problem, float], str]


def _tenths(most_db: float) -> list[float]:
    return [tenth / 10 for tenth in range(1, int(np.ceil(10 * most_db)) + 1)]


def _transitions(problem: Problem, nearest: Design) -> list[float]:
    if (limits := mask_relaxations.transition_range(problem.mask)) is None:
        return []
    narrowest, widest = limits
    widths = {float(f"{width:.2g}") for width in np.geomspace(widest / 1e4, widest, 2000)}
    return sorted(width for width in widths if narrowest + 1e-9 < width <= widest)


def _side_lobe_rises(problem: Problem, nearest: Design) -> list[float]:
    levels_db = [r.upper_db for r in problem.mask.regions if r.lower_db is None]
    return _tenths(HIGHEST_SIDE_LOBE_DB - min(levels_db, default=0))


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


TRANSITION = Change(
    "transition",
    _transitions,
    lambda problem, width: problem.with_mask(mask_relaxations.with_transition(problem.mask, width)),
    lambda problem, width: (
        f"widen the transition to {width:g}{mask_relaxations.transition_unit(problem.mask)}"
    ),
)
SIDE_LOBES = Change(
    "relax_db",
    _side_lobe_rises,
    lambda problem, by_db: problem.with_mask(
        mask_relaxations.with_side_lobes_raised(problem.mask, by_db)
    ),
    lambda _, by_db: f"relax the side lobes by {by_db:g} dB",
)
EVERY_BOUND = Change(
    "loosen_db",
    _loosenings,
    lambda problem, by_db: problem.with_mask(
        mask_relaxations.with_every_bound_loosened(problem.mask, by_db)
    ),
    lambda _, by_db: f"loosen both the main lobe and the side lobes by {by_db:g} dB",
)
FLOOR = Change(
    "floor_db",
    _floors,
    lambda problem, floor_db: replace(problem, min_wng_db=floor_db),
    lambda _, floor_db: f"lower the floor on white-noise gain to {floor_db:g} dB",
)
CAP = Change(
    "max_dynamic_range",
    _caps,
    lambda problem, cap: replace(problem, max_dynamic_range=cap),
    lambda _, cap: f"raise the cap on dynamic range to {cap:g}",
)
CHANGES = (EVERY_BOUND, SIDE_LOBES, TRANSITION, FLOOR)


def advised(problem: Problem, history: Mapping[str, Array]) -> list[tuple[str, Problem]]:
    """Each change that a design's history records, in words, with the problem that it makes."""
    found = []
    for change in (TRANSITION, SIDE_LOBES, EVERY_BOUND, FLOOR, CAP):
        if change.key in history:
            amount = float(history[change.key][0])
            found.append((change.advice(problem, amount), change.apply(problem, amount)))
    return found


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
    history = {}
    for change in CHANGES:
        amount = yield from _least(problem, change, nearest)
        if amount is not None:
            history[change.key] = np.array([amount])
    assert nearest.design is not None
    if problem.is_met(nearest.design.metrics):  # a design for an easier mask had room to spare
        return replace(nearest.design, status=Status.MASK_MET)
    if EVERY_BOUND.key in history and history[EVERY_BOUND.key][0] > nearest.excess_db + 1:
        del history[EVERY_BOUND.key]  # the nearest design itself does far better than that advice
    advice = [words for words, _ in advised(problem, history)]
    asked = "this mask" if problem.holds_floor(nearest.design.metrics) else "this mask and floor"
    warning = f"No design was found that meets {asked}, even with every element. " + (
        f"One is found if you {', or '.join(advice)}."
        if advice
        else "No single change that was tried is enough; ease the mask or enlarge the array."
    )
    if TRANSITION.key in history and SIDE_LOBES.key in history:
        warning += yield from _cheaper(problem, history)
    return problem.design(nearest.design.weights.conj(), None, history, (warning,))


def _cheaper(problem: Problem, history: Mapping[str, Array]) -> Work[str]:
    """A sentence on which of a wider transition and a higher level keeps fewer elements."""
    counts = []
    for change in (TRANSITION, SIDE_LOBES):
        eased = change.apply(problem, float(history[change.key][0]))
        design = yield from first_design(eased, TRIAL_BUDGET_US)
        counts.append(int((~problem.forced_out).sum()) if design is None else len(design.active))
    wider, higher = counts
    if wider == higher:
        return (
            f" A wider transition and a higher level cost alike: {wider} elements at a first try."
        )
    ways = [(wider, "wider transition"), (higher, "higher level")]
    (fewer, cheaper), (more, dearer) = sorted(ways)
    return (
        f" The {cheaper} is the cheaper: {fewer} elements at a first try, against "
        f"{more} for the {dearer}."
    )


def cap_shortfall(problem: Problem, uncapped: Design) -> Work[Design]:
    """When `uncapped` meets the mask but nothing held the cap: a design under a higher one."""
    *caps, cap = CAP.amounts(problem, uncapped)
    design = uncapped
    for tried in caps:
        found = yield from first_design(CAP.apply(problem, tried), TRIAL_BUDGET_US, pruned=False)
        if found is not None:
            design = found
            cap = tried
            break
    warning = (
        f"No design was found that meets this mask with a dynamic range of "
        f"{problem.max_dynamic_range:g}. One is found if you {CAP.advice(problem, cap)}."
    )
    return problem.design(design.weights.conj(), None, {CAP.key: np.array([cap])}, (warning,))


def _least(problem: Problem, change: Change, nearest: Nearest) -> Work[float | None]:
    """The mildest amount at which a design is found: by ever longer strides, then by bisection."""
    assert nearest.design is not None
    amounts = change.amounts(problem, nearest.design)
    failed = -1
    found = None
    meter = Meter()
    while failed + 1 < (len(amounts) if found is None else found):
        is_late = meter.spent_us > BUDGET_US
        if found is None:
            index = min(len(amounts) if is_late else max(4 * failed + 3, 7), len(amounts) - 1)
        elif is_late:
            break
        else:
            index = (failed + found) // 2
        if (yield from meter.counted(_is_found(problem, change, amounts[index], nearest))):
            found = index
        else:
            failed = index
    return None if found is None else amounts[found]


def _is_found(problem: Problem, change: Change, amount: float, nearest: Nearest) -> Work[bool]:
    try:
        for work in attempts(change.apply(problem, amount)):
            attempt = yield from work
            yield nearest.see(attempt.excitations)
            if attempt.design is not None:
                return True
    except InputError:  # the eased mask has, say, lost a symmetry that kept its table small
        return False
    return False
