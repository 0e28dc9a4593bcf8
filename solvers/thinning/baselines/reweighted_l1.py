"""The convex baseline: re-weighted ℓ1 through CVXPY, with the main lobe's phase held at zero."""

from typing import Any

import numpy as np

from solvers.core.checks import Array
from solvers.core.convex import Ending, Solving, check_convex_size, require_found, solve_convex
from solvers.core.design import Status, Steps
from solvers.thinning.paper.rounds import round_history
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.sampled_mask import (
    AIM_HIGH,
    AIM_LOW,
    DENSITIES,
    NORM_MARGIN,
    Model,
    build_model,
    entries,
)
from solvers.thinning.problem.symmetry import symmetries

NAME = "Re-weighted ℓ1"
ROUNDS = 8
MOST_ENTRIES = 300_000
REWEIGHT_FLOOR = 0.01  # of the largest weight
UNUSED_SHARE = 1e-5  # of the largest weight
INFEASIBLE = (
    f"{NAME} holds the main lobe's phase fixed and keeps a small margin; on those terms no "
    "weights meet these limits. Relax them, or use another method."
)


def _cvxpy_model(
    table: Array, limits: Array, owner: Array, sizes: Array, largest_norm: float | None
) -> tuple[Any, Any]:
    """The weighted ℓ1 norm of the orbits, least inside the mask. The arrays are a `Model`'s."""
    import cvxpy as cp

    unknowns = cp.Variable(len(owner))
    penalty_weights = cp.Parameter(len(sizes), "penalty_weights", nonneg=True)
    parts = [part.T @ unknowns for part in table.swapaxes(0, 1)]
    gains = cp.abs(parts[0]) if len(parts) == 1 else cp.norm(cp.vstack(parts), axis=0)
    main = limits[AIM_LOW] > 0
    constraints = [gains <= limits[AIM_HIGH], parts[0][main] >= limits[AIM_LOW][main]]
    if largest_norm is not None:
        constraints.append(cp.norm(cp.multiply(np.sqrt(sizes[owner]), unknowns)) <= largest_norm)
    if len(owner) > len(sizes):  # complex weights: two unknowns an orbit
        moduli = cp.hstack([cp.norm(unknowns[owner == orbit]) for orbit in range(len(sizes))])
    else:
        moduli = cp.abs(unknowns)
    return cp.Problem(cp.Minimize(penalty_weights @ moduli), constraints), unknowns


def _solve_round(model: Model, penalty_weights: Array) -> Solving:
    has_floor = model.problem.min_wng_db > -np.inf
    largest_norm = NORM_MARGIN * model.problem.largest_norm if has_floor else None
    data = model.table, model.limits, model.owner, model.sizes, largest_norm
    return solve_convex(_cvxpy_model, *data, parameters={"penalty_weights": penalty_weights})


def reweighted_l1(problem: Problem, options: Options) -> Steps:
    """Minimise a weighted ℓ1 norm inside the mask; each round penalises small weights more."""
    symmetry = symmetries(problem)[0]
    check_convex_size(NAME, entries(problem, symmetry, DENSITIES[0]), MOST_ENTRIES, "table entries")
    model = build_model(problem, symmetry)
    first_weights = model.sizes * ~model.forced
    solution = yield from _solve_round(model, first_weights)
    require_found(solution, NAME, INFEASIBLE)
    rounds = []
    warnings = []
    while True:
        power = model.orbit_power(solution.values)
        share = np.sqrt(power / power.max())
        is_used = (share > UNUSED_SHARE) | model.forced
        excitations = model.excitations(solution.values * is_used[model.owner])
        metrics = problem.metrics(excitations.conj())
        rounds.append((metrics["excess_db"], metrics["elements"]))
        if len(rounds) == ROUNDS:
            break
        yield problem.design(excitations, Status.RUNNING, round_history(rounds))
        next_solution = yield from _solve_round(model, first_weights / (share + REWEIGHT_FLOOR))
        if not next_solution.is_found:  # the limits are unchanged, so the last design stands
            warnings.append(
                f"{NAME} ended after round {len(rounds)} of {ROUNDS}: {next_solution.trouble}."
            )
            break
        solution = next_solution
    if solution.ending is Ending.INACCURATE:
        warnings.append(
            f"{NAME} is approximate: the solver fell short of its tolerance. "
            "Its figures are measured from its weights, and hold."
        )
    yield problem.design(excitations, None, round_history(rounds), tuple(warnings))
