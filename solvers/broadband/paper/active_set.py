"""The exact minimiser of the paper's model: solve with the signs fixed, then mend the signs."""

import numpy as np

from solvers.broadband.fir.solution import Solution, Solutions
from solvers.broadband.paper.admm import admm
from solvers.broadband.paper.lasso import Lasso
from solvers.core.design import Status

OPENING_ITERATIONS = 150
OPENING_PENALTY = 10.0


def active_set(lasso: Lasso) -> Solutions:
    taps = np.zeros(len(lasso.pull))
    for rough in admm(lasso, OPENING_PENALTY, OPENING_ITERATIONS):  # a guess at the signs
        taps = taps if rough is None else rough.taps
        yield None
    signs = np.sign(taps)
    residuals = []
    status = Status.ITERATION_LIMIT
    jitter = 1e-15 * lasso.gram.trace()  # without α, a support's matrix can be singular
    for _ in range(20 * len(taps)):
        kept = np.flatnonzero(signs)
        block = lasso.gram[np.ix_(kept, kept)] + jitter * np.eye(len(kept))
        aim = np.linalg.solve(block, lasso.pull[kept] - lasso.sparsity * signs[kept])
        flips = np.flatnonzero(aim * signs[kept] < 0)
        shares = taps[kept[flips]] / (taps[kept] - aim)[flips]
        taps[kept] += shares.min(initial=1) * (aim - taps[kept])  # up to the first change of sign
        if flips.size:
            leaving = kept[flips[shares.argmin()]]
            taps[leaving] = signs[leaving] = 0
        slope = lasso.gram @ taps - lasso.pull
        misses = np.abs(slope + lasso.sparsity * signs) - lasso.sparsity * (signs == 0)
        residuals.append(max(misses.max(), 0))
        if not flips.size:
            outside = np.where(signs == 0, misses, 0)
            if outside.max() <= lasso.tolerance:
                status = Status.OPTIMAL
                break
            signs[outside.argmax()] = -np.sign(slope[outside.argmax()])
        yield None
    yield Solution(taps, status, {"optimality": np.array(residuals)})
