"""The same problem through CVXPY: the paper's baseline, and the fallback."""

from typing import Any

from solvers.core.convex import Ending, Solving, check_convex_size, require_found, solve_convex
from solvers.core.design import Status, Steps
from solvers.robust.problem.grid import Grid
from solvers.robust.problem.options import Options
from solvers.robust.problem.problem import Problem

MOST_ENTRIES = 200_000
PER_BEAMWIDTH = (16, 8, 4, 2.5)  # the first whose grid fits is used


def cvxpy_model(grid: Grid) -> tuple[Any, Any]:
    """The CVXPY problem of a grid of discs, and its excitations."""
    import cvxpy as cp

    excitations = cp.Variable(len(grid.look), complex=True)
    level = cp.Variable()
    error_radius = cp.Variable(len(grid.look) if grid.embedded else ())
    if grid.embedded:
        moves = cp.multiply(grid.radius, cp.abs(excitations))
        side_radius = abs(grid.rows) @ error_radius
        look_radius = abs(grid.look) @ error_radius
    else:
        moves = grid.radius @ cp.abs(excitations)
        side_radius = look_radius = error_radius
    limits = [
        moves <= error_radius,
        cp.abs(grid.rows @ excitations) + side_radius <= grid.mask / grid.mask.max() * level,
        cp.real(grid.look @ excitations) >= 1 + look_radius,
    ]
    return cp.Problem(cp.Minimize(level), limits), excitations


def solve_through_cvxpy(grid: Grid) -> Solving:
    """The solution's values are the excitations."""
    return solve_convex(cvxpy_model, grid)


def convex_baseline(problem: Problem, options: Options) -> Steps:
    """Solve the problem that `Grid` states on one grid, as dense as fits, with Clarabel."""
    for density in PER_BEAMWIDTH:
        entries = problem.coverage.sample_count(density) * len(problem.look)
        if entries <= MOST_ENTRIES:
            break
    check_convex_size("This baseline", entries, MOST_ENTRIES, "directions × elements")
    solution = yield from solve_through_cvxpy(problem.grid(density))
    require_found(solution, "CVXPY with Clarabel")
    status = Status.CONVERGED if solution.ending is Ending.OPTIMAL else Status.INACCURATE
    coarse = (
        f"CVXPY was given only {density:g} directions to a beamwidth, as the problem is large. "
        "Peaks may rise between them; the figures include that."
    )
    warnings = (coarse,) if density < PER_BEAMWIDTH[0] else ()
    yield problem.design(solution.values, status, warnings=warnings)
