"""The two classical ways to thin with equal amplitudes."""

import numpy as np
from scipy.special import i0

from solvers.beams.metrics import amplitude
from solvers.core.checks import Array
from solvers.core.design import Status, Steps
from solvers.thinning.equal.problem import EqualProblem
from solvers.thinning.equal.record import Record
from solvers.thinning.equal.spectrum import spectrum_of
from solvers.thinning.problem.options import Options

RUN = 40  # transforms from one start
CLIPS_DB = (-14.0, -2.0)  # the range of the level clipped to, about √count
KAISER_BETAS = np.arange(0, 6.1, 0.5)


def iterative_fft(problem: EqualProblem, options: Options) -> Steps:
    """Clip the side lobes, transform back, and switch on the largest; the best of many starts.

    A choice of the final count soon freezes, so each start thins the full array by degrees.
    """
    rng = np.random.default_rng(options.seed)
    spectrum = spectrum_of(problem)
    record = Record(problem)
    size = len(problem.plane_wl)
    usable = int((~problem.forced_out).sum())
    starts = max(int(options.budget.fft_us / spectrum.cost_us / RUN), 2)
    counts = np.rint(np.linspace(usable, problem.count, RUN + 1)[1:]).astype(int)
    lowest_peak = np.inf
    for start in range(1, starts + 1):
        is_on = rng.random(size) < 0.99
        level = np.sqrt(problem.count) * amplitude(rng.uniform(*CLIPS_DB))
        for count in counts:
            factor = spectrum.factor(is_on)
            factor *= level / np.maximum(np.abs(factor) * spectrum.weights, level)
            is_on = problem.best_of(spectrum.back(factor), count)
            yield None
        if (peak := spectrum.peak(spectrum.factor(is_on))) < lowest_peak:
            lowest_peak = peak
            yield record.offer(is_on, start * RUN)
    yield record.design(Status.BEST_FOUND, starts * RUN)


def _densities(problem: EqualProblem, beta: float) -> Array:
    """Shares of at most 1 that follow a Kaiser taper, and sum to the count."""
    taper = i0(beta * np.sqrt(np.maximum(1 - problem.radii() ** 2, 0))) * ~problem.forced_out
    taper[problem.forced_in] = 1e12
    low = 0.0
    high = 1.0
    for _ in range(40):
        scale = (low + high) / 2
        if np.minimum(scale * taper, 1).sum() < problem.count:
            low = scale
        else:
            high = scale
    return np.minimum(high * taper, 1)


def density_taper(problem: EqualProblem, options: Options) -> Steps:
    """Let the elements' density follow a taper; the best of a range of Kaiser tapers.

    Going outwards from the centre, or along a line, an element is switched on each time that the
    densities add up to one more.
    """
    rng = np.random.default_rng(options.seed)
    spectrum = spectrum_of(problem)
    record = Record(problem)
    size = len(problem.plane_wl)
    jitter = 1e-6 * rng.random(size)
    order = np.argsort(problem.plane_wl[:, 0] if problem.on_line else problem.radii() + jitter)
    lowest_peak = np.inf
    for done, beta in enumerate(KAISER_BETAS, 1):
        totals = np.floor(np.cumsum(_densities(problem, beta)[order]) + 0.5)
        scores = rng.random(size) / 2
        scores[order] += np.diff(totals, prepend=0)
        is_on = problem.best_of(scores)
        if (peak := spectrum.peak(spectrum.factor(is_on))) < lowest_peak:
            lowest_peak = peak
            record.offer(is_on, done)
        yield None
    yield record.design(Status.COMPUTED, len(KAISER_BETAS))
