"""The model of Chen, Li, Cai and Han, "Sparse Broadband Beamformer Design via Proximal
Optimization Techniques" (2022), and the loop that its three splitting methods share.

    minimise ½‖Aw − b‖² + γ‖w‖₁ + ½α‖w − w̄‖²   (3.2),  with w̄ a least-squares fit (3.1).

The paper may thin the rows of both fits, as A₂ and A₁. Here only those of w̄ are thinned.
docs/broadband.md lists where this departs from the printed algorithms.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solvers.broadband.fir.solution import Solution, Solutions
from solvers.broadband.paper.options import NormalEquations, PaperOptions
from solvers.core.checks import Array
from solvers.core.compiling import kernel_part
from solvers.core.design import Status, stretches

TOLERANCE = 1e-8  # on the optimality residual, relative to the largest entry of Aᵀb
ITERATION_WORK = 26  # for each entry of the Gram matrix


@dataclass(frozen=True, eq=False)
class Lasso:
    data_gram: Array  # AᵀA
    data_rhs: Array  # Aᵀb
    sparsity: float  # γ
    proximity: float = 0.0  # α
    centre: Array = field(default_factory=lambda: np.zeros(1))  # w̄

    @cached_property
    def gram(self) -> Array:
        """With `rhs`, the whole model: ½ wᵀ·gram·w − rhsᵀw + γ‖w‖₁."""
        return self.data_gram + self.proximity * np.eye(len(self.data_rhs))

    @cached_property
    def rhs(self) -> Array:
        return self.data_rhs + self.proximity * self.centre

    @cached_property
    def tolerance(self) -> float:
        return TOLERANCE * float(np.abs(self.data_rhs).max())


def proximal_lasso(
    equations: NormalEquations, options: PaperOptions
) -> Generator[None, None, Lasso]:
    """Model (3.2). Finding w̄ is step 2 of each algorithm."""
    if not options.proximity:
        return Lasso(equations.gram, equations.rhs, options.sparsity)
    centre = yield from equations.centre(options.split, options.seed)
    return Lasso(equations.gram, equations.rhs, options.sparsity, options.proximity, centre)


def least_squares(equations: NormalEquations, options: PaperOptions) -> Solutions:
    """The paper's (2.4), which is w̄ from all rows."""
    taps = yield from equations.centre("all", 0)
    yield Solution(taps.copy(), Status.COMPUTED)


@kernel_part(fastmath=True)
def record(new: Array, taps: Array, gradient: Array, sparsity: float, row: Array) -> None:
    """Move `taps` to `new`. `row` gets how far zero is from the subgradient there, and the step."""
    residual = step = 0.0
    for i in range(len(new)):
        miss = abs(gradient[i] + sparsity * np.sign(new[i])) - sparsity * (new[i] == 0)
        residual = max(residual, miss)
        step += (new[i] - taps[i]) ** 2
        taps[i] = new[i]
    row[0] = residual
    row[1] = np.sqrt(step)


def iterate(
    lasso: Lasso, advance: Callable[[Array, Array], int], options: PaperOptions
) -> Solutions:
    """One stopping rule for all three methods, in place of the printed ones, so that they compare.

    `advance(taps, trace)` fills rows of the trace up to the tolerance, and returns how many.
    """
    taps = np.zeros(len(lasso.rhs))
    affordable = options.most_work / (ITERATION_WORK * lasso.gram.size)
    limit = int(min(options.iterations, affordable))
    trace = np.empty((limit, 2))
    iterates: dict[int, Array] = {}
    longest = max(20_000_000 // lasso.gram.size, 1)

    def solution(done: int, status: Status) -> Solution:
        history = {"optimality": trace[:done, 0].copy(), "step": trace[:done, 1].copy()}
        return Solution(taps.copy(), status, history, {**iterates})

    for turn, (start, stop) in enumerate(stretches(limit, longest), 1):
        done = start + advance(taps, trace[start:stop])
        if done >= 1.25 * max(iterates, default=0):
            iterates[done] = taps.copy()
        if trace[done - 1, 0] <= lasso.tolerance:
            yield solution(done, Status.CONVERGED)
            return
        yield solution(done, Status.RUNNING) if turn % 10 == 0 else None
    yield solution(
        limit, Status.WORK_LIMIT if limit < options.iterations else Status.ITERATION_LIMIT
    )
