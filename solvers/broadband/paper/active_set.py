"""The exact minimiser of the paper's model: solve with the signs fixed, then mend the signs."""

import numpy as np

from solvers.broadband.fir.solution import Solution, Solutions
from solvers.broadband.paper.admm import admm_iterates
from solvers.broadband.paper.lasso import proximal_lasso
from solvers.broadband.paper.options import NormalEquations, PaperOptions
from solvers.core.budget import Budget
from solvers.core.design import Status

OPENING_ITERATIONS = 150
OPENING_PENALTY = 10.0


def plain_lasso(equations: NormalEquations, options: PaperOptions) -> Solutions:
    """The paper's baseline (2.5), which is (3.2) with α = 0."""
    return active_set(equations, options._replace(proximity=0.0))


def active_set(equations: NormalEquations, options: PaperOptions) -> Solutions:
    lasso = yield from proximal_lasso(equations, options)
    budget = Budget(options.most_work)
    taps = np.zeros(len(lasso.rhs))
    opening = options._replace(penalty=OPENING_PENALTY, iterations=OPENING_ITERATIONS)
    for rough in admm_iterates(lasso, opening):  # a guess at the signs
        taps = taps if rough is None else rough.taps
        yield None
    signs = np.sign(taps)
    residuals: list[float] = []

    def solution(status: Status) -> Solution:
        return Solution(taps.copy(), status, {"optimality": np.array(residuals)})

    status = Status.ITERATION_LIMIT
    jitter = 1e-15 * lasso.gram.trace()  # without α, a support's matrix can be singular
    for _ in range(20 * len(taps)):
        kept = np.flatnonzero(signs)
        block = lasso.gram[np.ix_(kept, kept)] + jitter * np.eye(len(kept))
        target = np.linalg.solve(block, lasso.rhs[kept] - lasso.sparsity * signs[kept])
        flips = np.flatnonzero(target * signs[kept] < 0)
        shares = taps[kept[flips]] / (taps[kept] - target)[flips]
        share = shares.min(initial=1)  # of the way, up to the first change of sign
        taps[kept] += share * (target - taps[kept])
        if flips.size:
            leaving = kept[flips[shares.argmin()]]
            taps[leaving] = signs[leaving] = 0
        gradient = lasso.gram @ taps - lasso.rhs
        misses = np.abs(gradient + lasso.sparsity * signs) - lasso.sparsity * (signs == 0)
        residuals.append(max(misses.max(), 0))
        if not flips.size:
            outside = np.where(signs == 0, misses, 0)
            if outside.max() <= lasso.tolerance:
                status = Status.OPTIMAL
                break
            signs[outside.argmax()] = -np.sign(gradient[outside.argmax()])
        budget.spent += len(kept) ** 3 + 500 * block.size + 15 * lasso.gram.size
        if budget.is_spent:
            status = Status.WORK_LIMIT
            break
        yield solution(Status.RUNNING) if budget.is_frame_due() else None
    yield solution(status)
