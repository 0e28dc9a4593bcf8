"""The paper's baseline: ½‖Aw − b‖² + γ Σ|w|ᵖ, smoothed, by Barzilai-Borwein gradient steps.

The paper gives only the model and the method's name, so the schedule here is our own.
"""

import numpy as np

from solvers.broadband.fir.solution import Solution, Solutions
from solvers.broadband.paper.lasso import Lasso
from solvers.core.checks import Array
from solvers.core.design import Status

SMOOTHINGS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
STEPS_EACH = 400
MEMORY = 10  # costs that a step is compared with
ZERO = 1e-4  # a smaller tap counts as none


def smoothed_lp(fit: Lasso, exponent: float) -> Solutions:
    def cost_and_slope(point: Array, smoothing: float) -> tuple[float, Array]:
        squares = point**2 + smoothing**2
        image = fit.gram @ point
        penalties = fit.sparsity * squares ** (exponent / 2)
        cost = point @ (image / 2 - fit.pull) + penalties.sum()
        return float(cost), image - fit.pull + exponent * point * penalties / squares

    taps = np.linalg.solve(fit.gram + np.eye(len(fit.pull)), fit.pull)
    moves = []
    safe_step = 1 / fit.gram.trace()
    for smoothing in SMOOTHINGS:
        cost, slope = cost_and_slope(taps, smoothing)
        costs = [cost]
        step = safe_step
        for done in range(STEPS_EACH):
            size = slope @ slope
            while True:  # the cost may rise, but not above its recent worst
                cost, new_slope = cost_and_slope(taps - step * slope, smoothing)
                if cost <= max(costs[-MEMORY:]) - 1e-4 * step * size or step < 1e-14:
                    break
                step /= 2
            taps = taps - step * slope
            bend = size - slope @ new_slope
            costs.append(cost)
            moves.append(step * np.sqrt(size))
            step = step * size / bend if bend > 0 else safe_step
            slope = new_slope
            if done % 20 == 0:
                yield None
        status = Status.BEST_FOUND if smoothing == SMOOTHINGS[-1] else Status.RUNNING
        yield Solution(np.where(np.abs(taps) < ZERO, 0, taps), status, {"step": np.array(moves)})
