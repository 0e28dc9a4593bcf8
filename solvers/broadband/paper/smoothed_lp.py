"""The paper's baseline (2.6): ½‖Aw − b‖² + γ Σ|w|ᵖ, smoothed, by Barzilai-Borwein gradient steps.

The paper gives only the model and the method's name, so the schedule here is our own.
"""

import numpy as np

from solvers.broadband.fir.solution import Solution, Solutions
from solvers.broadband.paper.options import NormalEquations, PaperOptions
from solvers.core.checks import Array
from solvers.core.design import Status

SMOOTHINGS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
STEPS_EACH = 400
MEMORY = 10  # costs that a step is compared with
ZERO = 1e-4  # a smaller tap counts as none


def smoothed_lp(equations: NormalEquations, options: PaperOptions) -> Solutions:
    exponent = options.exponent

    def cost_and_gradient(point: Array, smoothing: float) -> tuple[float, Array]:
        squares = point**2 + smoothing**2
        image = equations.gram @ point
        penalties = options.sparsity * squares ** (exponent / 2)
        cost = point @ (image / 2 - equations.rhs) + penalties.sum()
        return float(cost), image - equations.rhs + exponent * point * penalties / squares

    taps = np.linalg.solve(equations.gram + np.eye(len(equations.rhs)), equations.rhs)
    moves = []
    safe_step = 1 / equations.gram.trace()
    for smoothing in SMOOTHINGS:
        cost, gradient = cost_and_gradient(taps, smoothing)
        costs = [cost]
        step = safe_step
        for done in range(STEPS_EACH):
            size = gradient @ gradient
            while True:  # the cost may rise, but not above its recent worst
                cost, new_gradient = cost_and_gradient(taps - step * gradient, smoothing)
                if cost <= max(costs[-MEMORY:]) - 1e-4 * step * size or step < 1e-14:
                    break
                step /= 2
            taps = taps - step * gradient
            curvature = size - gradient @ new_gradient
            costs.append(cost)
            moves.append(step * np.sqrt(size))
            step = step * size / curvature if curvature > 0 else safe_step
            gradient = new_gradient
            if done % 20 == 0:
                yield None
        status = Status.BEST_FOUND if smoothing == SMOOTHINGS[-1] else Status.RUNNING
        yield Solution(np.where(np.abs(taps) < ZERO, 0, taps), status, {"step": np.array(moves)})
