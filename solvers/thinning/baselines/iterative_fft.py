"""The lattice baseline: clip the pattern to the mask, transform back, keep the largest weights."""

import numpy as np
from scipy import fft
from scipy.ndimage import minimum_filter

from solvers.beams.metrics import amplitude, amplitude_db
from solvers.core.checks import Array, InputError
from solvers.core.design import Status, Steps
from solvers.thinning.paper.rounds import round_history
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.problem import Problem

ITERATIONS = 3000
RESTART = 150
MOST_BINS = 300_000


def _lattice(positions_wl: Array) -> tuple[Array, Array]:
    """Each element's place along x and y, and the two pitches."""
    offsets = positions_wl[:, :2] - positions_wl[:, :2].min(axis=0)
    gaps = np.diff(np.sort(offsets, axis=0), axis=0)
    pitch = np.array(
        [gap[gap > 1e-9].min() if gap.max(initial=0) > 1e-9 else 1.0 for gap in gaps.T]
    )
    places = np.rint(offsets / pitch)
    if (
        np.abs(places * pitch - offsets).max() > 1e-6
        or np.ptp(positions_wl[:, 2])
        or places.max() > 8 * len(places)
    ):
        raise InputError(
            "The iterative FFT needs elements on a flat, regular lattice; choose another method."
        )
    return places.astype(int), pitch


def _bounds_by_bin(
    problem: Problem, towards: Array, pitch: Array, shape: list[int]
) -> tuple[Array, Array]:
    """The tightest lower and upper bound on the array factor in each bin of the transform."""
    bins = tuple((np.rint(-towards[:, :2] * pitch * shape).astype(int) % shape).T)
    element_gain = problem.gains(towards)[:, 0] + 1e-9
    lowest, highest = problem.bounds(towards)
    lower = np.zeros(shape)
    upper = np.full(shape, np.inf)
    np.maximum.at(lower, bins, lowest / element_gain)
    np.minimum.at(upper, bins, highest / element_gain)
    # A side-lobe bound takes one more bin, since its edge lies between two.
    widened = minimum_filter(upper, 3, mode="wrap")
    return lower, np.where(lower > 0, np.maximum(upper, lower), widened)


def iterative_fft(problem: Problem, options: Options) -> Steps:
    """The nearest to the mask of many designs with `front_ends` elements."""
    if options.front_ends is None:
        raise InputError("The iterative FFT needs the number of elements; give front_ends.")
    if not problem.has_one_pattern:
        raise InputError(
            "The iterative FFT needs one pattern for all the elements; choose another method."
        )
    places, pitch = _lattice(problem.positions_wl)
    oversampling = 16 if (places.max(axis=0) == 0).any() else 6
    shape = [
        fft.next_fast_len(oversampling * (last + 1)) if last else 1 for last in places.max(axis=0)
    ]
    if np.prod(shape) > MOST_BINS:
        raise InputError("This lattice is too large for the iterative FFT; choose another method.")
    towards = problem.samples(2 * oversampling)
    lower, upper = _bounds_by_bin(problem, towards, pitch, shape)
    main = lower > 0
    middle = (lower + np.where(main, upper, 0)) / 2
    rank = np.where(problem.forced_in, np.inf, np.where(problem.forced_out, -np.inf, 0))
    count = min(options.front_ends, int((~problem.forced_out).sum()))
    grid = np.zeros(shape, complex)
    where = tuple(places.T)
    # A beam at the main lobe's centre, on a random choice of elements.
    beam = towards[problem.bounds(towards)[0] > 0].mean(axis=0)
    phases = np.exp(-2j * np.pi * problem.positions_wl @ beam)
    rng = np.random.default_rng(options.seed)
    best = phases
    best_excess_db = np.inf
    trace = []
    for done in range(1, ITERATIONS + 1):
        if done % RESTART == 1:  # the choice of elements soon freezes, so several starts are tried
            values = phases * rng.random(len(places))
        values[np.argsort(-np.abs(values) - rank)[count:]] = 0
        grid[where] = values
        pattern = fft.fftn(grid)
        pattern /= max(np.abs(pattern[main] / upper[main]).max(), 1e-300)
        gains = np.maximum(np.abs(pattern), 1e-300)
        trace.append(float(amplitude_db(max((gains / upper).max(), (lower / gains).max()))))
        if trace[-1] < best_excess_db:
            best = values
            best_excess_db = trace[-1]
        # Offending side lobes go well under the mask, since thinning raises them again.
        pushed = np.where(gains > upper * amplitude(-1), upper * amplitude(-4), gains)
        values = fft.ifftn(pattern / gains * np.where(main, middle, pushed))[where]
        finished = done == ITERATIONS
        if finished or done % 250 == 0:
            elements = int(np.count_nonzero(best))
            history = round_history([(excess_db, elements) for excess_db in trace])
            yield problem.design(best, None if finished else Status.RUNNING, history)
        yield None
