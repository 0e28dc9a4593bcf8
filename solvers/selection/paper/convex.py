"""The paper's convex baselines (29) to (31): SDR, SDR-V and SCA, re-weighted, through CVXPY."""

from functools import partial
from typing import Any

import numpy as np

from solvers.core.checks import Array
from solvers.core.convex import Ending, Solving, check_convex_size, require_found, solve_convex
from solvers.core.design import Status, Steps
from solvers.selection.paper.bisection import MOST_STEPS, Attempt, Running, bisect
from solvers.selection.problem import Candidates, Options
from solvers.signals.scene import mvdr

REWEIGHTINGS = 8
REWEIGHT_FLOOR = 1e-3
MOST_SENSORS = {"sdr": 24, "sdr_v": 24, "sca": 256}
NAMES = {"sdr": "SDR", "sdr_v": "SDR-V", "sca": "SCA"}
SPARSITY_RANGE = (1e-5, 1e2)
MOST_QUICKLY_RELAXED = 20  # sensors; with 24, one step of the bisection takes nine seconds


def _relaxed_model(covariance: Array, look: Array, is_variant: bool) -> tuple[Any, Any]:
    """min Tr(RW) + λ Tr(B|W|) with Tr(aaᴴW) ≥ 1, W ⪰ 0. The variant bounds |W| by a variable."""
    import cvxpy as cp

    lifted = cp.Variable(covariance.shape, hermitian=True)
    penalty_weights = cp.Parameter(covariance.shape, "penalty_weights", nonneg=True)
    limits = [lifted >> 0, cp.real(look.conj() @ lifted @ look) >= 1]
    if is_variant:
        moduli = cp.Variable(covariance.shape, symmetric=True)
        limits.append(moduli >= cp.abs(lifted))
    else:
        moduli = cp.abs(lifted)
    cost = cp.real(cp.trace(covariance @ lifted)) + cp.sum(cp.multiply(penalty_weights, moduli))
    return cp.Problem(cp.Minimize(cost), limits), lifted


def _relaxed_round(
    candidates: Candidates, sparsity: float, last: Array | None, *, is_variant: bool
) -> Solving:
    penalty_weights = sparsity * ~np.outer(candidates.forced, candidates.forced)
    if last is not None:
        penalty_weights = penalty_weights / (np.abs(last) + REWEIGHT_FLOOR)
    data = candidates.covariance, candidates.look, is_variant
    return solve_convex(_relaxed_model, *data, parameters={"penalty_weights": penalty_weights})


def _successive_model(covariance: Array, look: Array) -> tuple[Any, Any]:
    """min wᴴRw + λ‖b ⊙ w‖₁, with |wᴴa|² ≥ 1 linearised at the last solution."""
    import cvxpy as cp

    weights = cp.Variable(len(look), complex=True)
    penalty_weights = cp.Parameter(len(look), "penalty_weights", nonneg=True)
    least_gain = cp.Parameter(name="least_gain", nonneg=True)  # real, as the start's gain is
    root = np.linalg.cholesky(covariance).conj().T
    cost = cp.sum_squares(root @ weights) + penalty_weights @ cp.abs(weights)
    return cp.Problem(cp.Minimize(cost), [cp.real(look.conj() @ weights) >= least_gain]), weights


def _successive_round(candidates: Candidates, sparsity: float, last: Array | None) -> Solving:
    if last is None:
        last = mvdr(candidates.covariance, candidates.look)
    gain = abs(np.vdot(candidates.look, last))
    parameters = {
        "penalty_weights": sparsity * ~candidates.forced / (np.abs(last) + REWEIGHT_FLOOR),
        "least_gain": (1 + gain**2) / (2 * gain),
    }
    return solve_convex(
        _successive_model, candidates.covariance, candidates.look, parameters=parameters
    )


def _attempt(candidates: Candidates, method: str, sparsity: float) -> Running:
    """Re-weight at one λ. The last round gives the weights, and so the status."""
    last = None
    costs = []
    for _ in range(REWEIGHTINGS):
        if method == "sca":
            solving = _successive_round(candidates, sparsity, last)
        else:
            solving = _relaxed_round(candidates, sparsity, last, is_variant=method == "sdr_v")
        solution = yield from solving
        require_found(solution, NAMES[method])
        last = solution.values
        costs.append(solution.cost)
        weights = last if method == "sca" else np.linalg.eigh(last)[1][:, -1]
        status = Status.COMPUTED if solution.ending is Ending.OPTIMAL else Status.INACCURATE
        if len(costs) < REWEIGHTINGS:
            status = Status.RUNNING
        yield Attempt(sparsity, np.abs(weights), status, {"cost": np.array(costs)})


def convex_baseline(candidates: Candidates, options: Options, *, method: str) -> Steps:
    """Select `count` sensors by "sdr", "sdr_v" or "sca", with a bisection on λ."""
    count = options.count_among(candidates)
    check_convex_size(NAMES[method], len(candidates), MOST_SENSORS[method], "sensors")
    if len(candidates) == 1:
        yield candidates.design(np.arange(1), Status.COMPUTED)
        return
    is_slow = method != "sca" and len(candidates) > MOST_QUICKLY_RELAXED
    most_steps = MOST_STEPS // 2 if is_slow and options.is_awaited else MOST_STEPS
    attempt = partial(_attempt, candidates, method)
    yield from bisect(candidates, count, attempt, *SPARSITY_RANGE, most_steps)
