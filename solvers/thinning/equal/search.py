"""The recommended method for equal amplitudes: a relaxation if the array is large, then swaps."""

from collections.abc import Generator

import numpy as np

from solvers.core.design import Design, Status, Steps
from solvers.thinning.equal import relaxation
from solvers.thinning.equal.problem import EqualProblem
from solvers.thinning.equal.record import Record
from solvers.thinning.equal.spectrum import spectrum_of
from solvers.thinning.equal.tabu import Tabu, is_affordable
from solvers.thinning.problem.options import Options

MOST_UNRELAXED = 400  # candidates
RELAXATIONS_SHOWN = 10
SWAPS_A_CHOICE = 30  # a small problem has been searched through long before its budget ends
STALL_SHARE = 0.5  # of the budget; the search ends when so much has not lowered the peak
LEAST_GAIN = 0.998  # of the peak, which is 0.02 dB; less does not prolong the search
STEP_US = 3000.0
FIRST_SHOWN_US = 9000.0


def tabu_search(problem: EqualProblem, options: Options) -> Steps:
    rng = np.random.default_rng(options.seed)
    record = Record(problem)
    steps = 0
    is_large = len(problem.plane_wl) > MOST_UNRELAXED
    if is_large:
        steps = yield from _relaxing(problem, record, rng, options.budget.relaxation_us)
        start = record.best
    else:
        start = problem.best_of(rng.random(len(problem.plane_wl)) - problem.radii())
    if is_affordable(problem):
        tabu = Tabu(problem, start, rng)
        budget_us = options.budget.tabu_large_us if is_large else options.budget.tabu_small_us
        spent_us = 0.0
        due_us = 0.1 * budget_us if is_large else FIRST_SHOWN_US
        checked_peak = np.inf
        limit_us = STALL_SHARE * budget_us
        while spent_us < limit_us and tabu.swaps < SWAPS_A_CHOICE * tabu.choices:
            peak_before = tabu.lowest_peak
            spent_us += tabu.advance(STEP_US)
            if tabu.lowest_peak < LEAST_GAIN * peak_before:
                limit_us = min(spent_us + STALL_SHARE * budget_us, budget_us)
            if spent_us < due_us or tabu.lowest_peak >= checked_peak:
                yield None
                continue
            yield record.offer(tabu.best(), steps + tabu.swaps)
            checked_peak = tabu.lowest_peak
            due_us = 1.4 * spent_us
        steps += tabu.swaps
        start = tabu.best()
    record.offer(start, steps)
    yield record.design(Status.BEST_FOUND, steps)


def _relaxing(
    problem: EqualProblem, record: Record, rng: np.random.Generator, budget_us: float
) -> Generator[Design | None, None, int]:
    """Offer the relaxation's largest amplitudes as it goes, and return its number of steps."""
    spectrum = spectrum_of(problem)
    steps = int(np.clip(budget_us / spectrum.cost_us, 100, relaxation.STEPS))
    shown = np.linspace(1, steps, RELAXATIONS_SHOWN).astype(int)
    for step, amplitudes in enumerate(relaxation.relaxed(problem, spectrum, steps, rng), 1):
        yield record.offer(problem.best_of(amplitudes), step) if step in shown else None
    return steps
