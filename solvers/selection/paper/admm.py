"""Algorithms 1 and 2 of Huang, So and Zoubir, "Sparse Array Beamformer Design via ADMM" (2022).

Minimise wᴴRw + λ‖w‖₁ subject to |wᴴa| ≥ 1, for R of M × M. Algorithm 2 re-weights the norm.
docs/selection.md lists where this departs from the printed algorithms.
"""

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.design import Design, Status, Steps, stretches
from solvers.core.proximal import shrink, squared
from solvers.selection.paper.bisection import Attempt, Running, bisect, survivors
from solvers.selection.problem import Candidates, Options
from solvers.signals.scene import complex_noise, mvdr

STARTS = {"random": "Random, as in the paper", "mvdr": "MVDR weights"}
ITERATIONS = 1000
TOLERANCE = 1e-12
REWEIGHT_FLOOR = 1e-10
WORK_A_CALL = 3_000_000  # multiplications: a few milliseconds
COLLAPSE_WARNING = (
    "Collapse: λ/ρ is so large that a step of ADMM removed every weight, and the gain constraint "
    "then refilled them all, so its sensor count says nothing of λ. Lower λ or raise ρ."
)


@kernel(fastmath=True)
def restore_gain(weights: Array, look: Array) -> bool:
    """Project onto |wᴴa| ≥ 1, in place. Returns whether the weights had no gain at all."""
    gain = 0j
    look_power = 0.0
    for i in range(len(look)):
        gain += look[i].conjugate() * weights[i]  # aᴴw; the paper prints its conjugate
        look_power += squared(look[i])
    size = np.sqrt(squared(gain))
    step = max(1 - size, 0.0) / look_power * (gain / size if size > 0 else 1 + 0j)
    for i in range(len(look)):
        weights[i] += step * look[i]
    return size == 0


@kernel(fastmath=True)
def _iterate(
    smoother: Array,
    look: Array,
    thresholds: Array,
    reweight: bool,
    state: Array,
    traces: Array,
    start: int,
    stop: int,
) -> tuple[int, bool]:
    """Advance `state` (w, v, u, scratch). Traces: the Lagrangian over ρ, and ‖w − v‖."""
    weights = state[0]
    smooth = state[1]
    dual = state[2]
    target = state[3]
    size = len(look)
    collapsed = False
    for step in range(start, stop):
        for i in range(size):
            scale = np.sqrt(squared(smooth[i])) + REWEIGHT_FLOOR if reweight else 1.0
            target[i] = thresholds[i] / scale  # the paper multiplies, which never thins
            weights[i] = shrink(smooth[i] - dual[i], target[i].real)
        collapsed |= restore_gain(weights, look)
        lagrangian = residual = 0.0
        for i in range(size):
            lagrangian += target[i].real * np.sqrt(squared(weights[i]))
            target[i] = weights[i] + dual[i]
        for i in range(size):
            total = 0j
            for j in range(size):
                total += smoother[i, j] * target[j]
            smooth[i] = total
            dual[i] = target[i] - total
            gap = weights[i] - total
            residual += squared(gap)
            # The v-step leaves 2Rv = ρu, which gives vᴴRv without a second product.
            lagrangian += (dual[i].conjugate() * (total / 2 + gap)).real + squared(gap) / 2
        traces[0, step] = lagrangian
        traces[1, step] = np.sqrt(residual)
        if residual <= TOLERANCE**2:
            return step + 1, collapsed
    return stop, collapsed


def penalty_bound(candidates: Candidates) -> float:
    """The ρ above which the paper proves convergence, its (24)."""
    smallest, largest = candidates.eigenvalues[[0, -1]]
    return float(max(2 * np.sqrt(2) * largest, 2 * largest**2 / smallest))


def _start_vector(candidates: Candidates, start: str, seed: int) -> Array:
    noise = complex_noise(seed, 100, (candidates.array_size,))[candidates.sensors]
    if start == "random":
        return noise
    # Without the jitter, sensors drop out in mirror pairs and odd counts are out of reach.
    return mvdr(candidates.covariance, candidates.look) * (1 + 0.1 * noise)


def admm(candidates: Candidates, options: Options, *, reweight: bool) -> Steps:
    """Run at `sparsity` (λ) and `penalty` (ρ), or, given a count, bisect on λ."""
    count = None if options.count is None else options.count_among(candidates)
    penalty = options.penalty
    size = len(candidates)
    smoother = penalty * np.linalg.inv(2 * candidates.covariance + penalty * np.eye(size))
    first = _start_vector(candidates, options.start, options.seed)

    def attempt(weight: float) -> Running:
        state = np.zeros((4, size), complex)
        traces = np.zeros((2, ITERATIONS))
        state[1] = first
        thresholds = weight / penalty * ~candidates.forced
        collapsed = False
        iterates = {}
        for begin, end in stretches(ITERATIONS, WORK_A_CALL // size**2):
            done, lost = _iterate(
                smoother, candidates.look, thresholds, reweight, state, traces, begin, end
            )
            collapsed |= lost
            sizes = np.abs(state[0])
            iterates[done] = candidates.on_array(state[0] * survivors(sizes))
            converged = traces[1, done - 1] <= TOLERANCE
            if converged:
                break
            yield None
        if collapsed:
            status = Status.COLLAPSED
        else:
            status = Status.CONVERGED if converged else Status.ITERATION_LIMIT
        history = {"lagrangian": penalty * traces[0, :done], "residual": traces[1, :done]}
        yield Attempt(weight, sizes, status, history, iterates)

    if count is not None:
        lowest = penalty * (1e-6 if reweight else 1e-5)
        yield from bisect(candidates, count, attempt, lowest, 1e4 * lowest)
        return
    for run in attempt(options.sparsity):
        yield None if run is None else _survivors_design(candidates, run)


def _survivors_design(candidates: Candidates, run: Attempt) -> Design:
    subset = candidates.strongest(run.sizes, run.count(candidates.forced))
    warnings = (COLLAPSE_WARNING,) if run.status is Status.COLLAPSED else ()
    return candidates.design(subset, run.status, run.history, warnings, run.iterates)
