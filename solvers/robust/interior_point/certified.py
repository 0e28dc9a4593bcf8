"""The recommended method: interior-point solves, with the grid refined around the pattern's peaks.

A bound from any set of directions holds for the whole mask, and the level is measured at the
true peaks, so the gap between the two is certified for the mask itself and not for a grid.
"""

from collections.abc import Callable, Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.beams.peaks.in_mask import Points, turning_points
from solvers.core.budget import Budget
from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps
from solvers.robust.interior_point.symmetric import Folding, folding_of
from solvers.robust.paper.convex import MOST_ENTRIES, solve_through_cvxpy
from solvers.robust.problem.grid import EXACT_RADIUS, Grid
from solvers.robust.problem.options import GAP
from solvers.robust.problem.problem import FAINT, Problem
from solvers.robust.problem.uncertainty import discs
from solvers.robust.socp.embedded import EmbeddedSolver
from solvers.robust.socp.general import Iterate
from solvers.robust.socp.pencil import InteriorPoint, is_uniform

GRID_GAP = 1e-6
FIRST_GAP = 2e-2
ITERATIONS = 50
ROUNDS = 16
SEARCH_WORK = 2e4  # of finding one peak, for each element
FAINTEST = 1e-4  # of the gain at the loudest peak: a neighbour behind a baffle is left out
PER_BEAMWIDTH = 5
AREA_PER_BEAMWIDTH = 3.5
EMBEDDED_PER_BEAMWIDTH = 2.5  # its steps cost more, but resume from round to round
AREA_PEAK_WIDTH = 0.3  # wider, as a peak on the sky can slide along a ridge
PEAK_WIDTH = 0.04  # in beamwidths: how far to each side of a peak the next grid has a direction

FOLDED_GAP = 3e-3  # 0.026 dB: a large panel has hundreds of peaks to settle
MOST_UNFOLDED = 400  # elements of a panel; the whole problem of a larger one takes minutes
FORCED_WARNING = (
    "The array is so large that its taper was made symmetric, though the look direction, the mask "
    "or the errors are not. Weights without that symmetry may do a little better."
)


class Result(NamedTuple):
    excitations: Array
    level: float
    bound: float
    complementarity: list[float]
    iterates: tuple[Iterate, ...] = ()  # where the solver can resume from them
    refined_at: tuple[int, ...] = ()  # the iterations done before each finer grid

    @property
    def gap(self) -> float:
        return max(1 - self.bound / self.level, 0.0)


def solve_grid(
    grid: Grid,
    uniform: bool,
    gap: float = GRID_GAP,
    start: Iterate | None = None,
    budget: Budget | None = None,
    frame: Callable[[Array, list[float]], Design | None] = lambda *_: None,
) -> Generator[Design | None, None, Result]:
    """Iterate until the level on this grid is certified to within `gap`, or rounding ends it.

    A long solve yields what `frame` makes of its excitations and its trace.
    """
    budget = budget or Budget()
    solver: EmbeddedSolver | InteriorPoint
    if grid.embedded and not grid.sphere:
        solver = EmbeddedSolver(grid)
        if start is not None:
            solver.resume(start)
    else:
        solver = InteriorPoint(grid, uniform and not grid.embedded)
    # The bound takes a least-squares fit over the elements that have no errors.
    bound_work = 40 * len(grid.mask) * np.count_nonzero(grid.radius < EXACT_RADIUS) ** 2
    trace: list[float] = []
    best = Result(grid.look.conj(), np.inf, 0.0, trace)
    going = True
    while going and best.gap > gap:
        budget.spent += solver.step_work
        going = solver.step() and solver.complementarity > 1e-2 * gap
        going = going and len(trace) < ITERATIONS and not budget.is_spent
        trace.append(min(solver.complementarity, 1e3))
        if isinstance(solver, EmbeddedSolver):
            best = best._replace(iterates=(*best.iterates, solver.iterate))
        if trace[-1] < 3 * gap or not going:
            level = grid.level(solver.excitations)
            if level < best.level:
                best = best._replace(excitations=solver.excitations, level=level)
            if not budget.is_spent:
                budget.spent += bound_work
                best = best._replace(bound=max(best.bound, solver.lower_bound()))
        yield frame(solver.excitations, trace) if going and budget.is_frame_due() else None
    return best


def _peaks(problem: Problem, excitations: Array, sphere: bool) -> tuple[Points, Array]:
    """The pattern's true peaks, and their levels as a `Grid` has them."""
    peaks = turning_points(problem.upper_envelope, excitations.conj())
    if sphere:
        return peaks, problem.grid_at(peaks.towards, peaks.zone, sphere).levels(excitations)
    main = problem.gain_bounds(excitations.conj() / problem.uncertainty.centre, problem.look)[0]
    if not main > 0:
        return peaks, np.full(len(peaks.gain), np.inf)
    return peaks, peaks.gain / problem.coverage.upper[peaks.zone] / main


def _design(
    problem: Problem, result: Result, status: Status, certify: bool, *warnings: str
) -> Design:
    history = {
        "duality_gap": np.array(result.complementarity),
        "refined_at": np.array(result.refined_at),
    }
    if certify:
        history["lower_bound"] = np.array([result.bound])
    return problem.design(result.excitations, status, history, warnings)


def _leads_its_cell(peaks: Points, levels: Array, cell_u: float) -> Array:
    """Several climbs often end on one summit, and one of them is enough for the next grid."""
    order = np.argsort(-levels)
    cells = np.column_stack([np.rint(peaks.towards / cell_u).astype(int), peaks.zone])
    leads = np.zeros(len(levels), bool)
    leads[order[np.unique(cells[order], axis=0, return_index=True)[1]]] = True
    return leads


def _near_high_peaks(
    problem: Problem, peaks: Points, shares: Array, turn: int
) -> tuple[Array, Array]:
    """Directions for the next grid, and their zones. `shares` are of the last grid's level."""
    spare = 0 if problem.is_embedded else 0.05 / 4**turn
    is_high = shares >= min(1 - spare, shares.max())
    width = PEAK_WIDTH / 2**turn
    if problem.covers_area:
        width = AREA_PEAK_WIDTH / 1.6**turn
        cell_u = AREA_PEAK_WIDTH / 2 ** (turn - 1) / problem.coverage.aperture_wl
        is_high &= _leads_its_cell(peaks, shares, cell_u)
    return problem.coverage.around(peaks.towards[is_high], peaks.zone[is_high], width)


def _last_inside(iterates: tuple[Iterate, ...], overshoot: float) -> Iterate | None:
    """An iterate can take new directions if it is further from the optimum than they overshoot."""
    return next((each for each in reversed(iterates) if each.complementarity > overshoot), None)


def _next_directions(
    problem: Problem, near: tuple[Array, Array], turn: int, sphere: bool, folding: Folding | None
) -> Grid:
    if folding is None:
        return problem.grid_at(*near, sphere, FAINTEST)
    return folding.grid(*near, _folded_cell_u(problem) / 3 / 1.6**turn, FAINTEST)


def _folded_cell_u(problem: Problem) -> float:
    return 0.7 / AREA_PER_BEAMWIDTH / problem.coverage.aperture_wl


def _refine(
    problem: Problem,
    grid: Grid,
    gap: float,
    certify: bool,
    budget: Budget,
    folding: Folding | None = None,
) -> Generator[Design | None, None, tuple[Result, Grid]]:
    """With a `folding` the grid is the folded one, but the result is for all elements."""
    uniform = folding is None and is_uniform(problem.positions_wl)
    unfolded = np.asarray if folding is None else folding.unfolded
    best = Result(unfolded(grid.look.conj()), np.inf, 0.0, [])

    def frame(excitations: Array, trace: list[float]) -> Design:
        shown = best._replace(complementarity=best.complementarity + trace)
        if np.isinf(best.level):
            shown = shown._replace(excitations=unfolded(excitations))
        return _design(problem, shown, Status.RUNNING, certify)

    # Single directions are their own grid; a sector's first solve only has to find its peaks.
    is_pointwise = all(zone.start == zone.stop for zone in problem.coverage.zones)
    exact = is_pointwise and not problem.covers_area and problem.element is None
    start = None
    for turn in range(ROUNDS):
        wanted = gap / 5 if turn else FIRST_GAP
        if problem.covers_area:  # its peaks take several rounds to settle
            wanted = max(wanted, min(best.gap / 10, FIRST_GAP))
        if exact:
            wanted = min(GRID_GAP, gap)
        found = yield from solve_grid(grid, uniform, wanted, start, budget, frame)
        found = found._replace(excitations=unfolded(found.excitations))
        if problem.covers_area and not turn and np.isfinite(found.level):  # the search is slow
            yield _design(problem, found, Status.RUNNING, certify)
        peaks, levels = _peaks(problem, found.excitations, grid.sphere)
        budget.spent += SEARCH_WORK * len(problem.look) * len(levels)
        if levels.max() < best.level:
            best = best._replace(excitations=found.excitations, level=levels.max())
        best = best._replace(bound=max(best.bound, found.bound))
        best.complementarity.extend(found.complementarity)
        is_settled = wanted < gap and levels.max() <= found.level * (1 + gap / 2)
        stuck = is_settled or found.gap > 10 * max(gap, wanted)
        broke_down = not np.isfinite(found.level)
        if exact or broke_down or best.gap <= gap or (turn and stuck) or budget.is_spent:
            break
        yield _design(problem, best, Status.RUNNING, certify)
        best = best._replace(refined_at=(*best.refined_at, len(best.complementarity)))
        near = _near_high_peaks(problem, peaks, levels / found.level, turn)
        grid = grid.joined(_next_directions(problem, near, turn, grid.sphere, folding))
        start = _last_inside(found.iterates, levels.max() / found.level - 1)
    return best, grid


def without_errors(problem: Problem) -> Problem:
    return replace(problem, uncertainty=discs(0, len(problem.look)))


def _by_symmetry(
    problem: Problem, folding: Folding, gap: float, certify: bool, budget: Budget
) -> Steps:
    """The folded grid's bound is for all weights only if the folding is exact."""
    gap = max(gap, FOLDED_GAP) if gap >= GAP else gap
    certify = certify and folding.is_exact
    samples = problem.coverage.samples(AREA_PER_BEAMWIDTH)
    grid = folding.grid(*samples, _folded_cell_u(problem), FAINT)
    result, _ = yield from _refine(problem, grid, gap, certify, budget, folding)
    if result.gap <= gap:
        status = Status.OPTIMAL if certify else Status.BEST_FOUND
    else:
        status = Status.WORK_LIMIT if budget.is_spent else Status.BEST_FOUND
    yield _design(problem, result, status, certify, *([] if folding.is_exact else [FORCED_WARNING]))


def certified(
    problem: Problem,
    model: str = "discs",
    gap: float = GAP,
    budget: Budget | None = None,
    most_unfolded: int = MOST_UNFOLDED,
) -> Steps:
    """Minimise the worst-case level under errors in "discs", a "sphere" or, as "nominal", none.

    See `Grid` for the problem.
    """
    budget = budget or Budget()
    if model == "nominal":
        problem = without_errors(problem)
    certify = model == "discs"  # a baseline's bound is for another problem than it is scored on
    folding = None if model == "sphere" else folding_of(problem)
    if folding is not None:
        is_large = len(problem.look) > most_unfolded or not problem.fits(AREA_PER_BEAMWIDTH)
        if folding.is_exact or is_large:
            yield from _by_symmetry(problem, folding, gap, certify, budget)
            return
    density: float = PER_BEAMWIDTH
    if problem.covers_area:
        density = EMBEDDED_PER_BEAMWIDTH if problem.is_embedded else AREA_PER_BEAMWIDTH
    first = problem.grid(density, sphere=model == "sphere", thinned=True)
    result, grid = yield from _refine(problem, first, gap, certify, budget)
    if result.gap <= gap:
        yield _design(problem, result, Status.OPTIMAL if certify else Status.COMPUTED, certify)
    elif budget.is_spent:
        yield _design(problem, result, Status.WORK_LIMIT, certify)
    elif certify:
        yield from _second_try(problem, grid, result)
    else:
        yield _design(problem, result, Status.INACCURATE, certify)


def _second_try(problem: Problem, grid: Grid, result: Result) -> Steps:
    """Where the gap stays open, Clarabel gets the last grid, and the better design is kept."""
    fallback = "the problem is too large for Clarabel"
    if grid.rows.size <= MOST_ENTRIES:
        yield _design(problem, result, Status.RUNNING, certify=True)
        other = yield from solve_through_cvxpy(grid)
        fallback = f"Clarabel was tried too, but {other.trouble or 'did no better'}"
        level = _peaks(problem, other.values, sphere=False)[1].max() if other.is_found else np.inf
        if level < result.level:
            result = result._replace(excitations=other.values, level=level)
            fallback = "the design is Clarabel's, which did better"
    warning = (
        f"The interior-point method could not certify the optimum (gap {result.gap:.1e}); "
        f"{fallback}. The guaranteed level still holds."
    )
    yield _design(problem, result, Status.BEST_FOUND, True, warning)
