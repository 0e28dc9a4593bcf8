"""The outer loop of Wang, Aboutanios and Amin, "Thinned Array Beampattern Synthesis by Iterative
Soft-Thresholding based Optimization Algorithms" (2014).

Each round solves (6), min λ‖x‖₁ + ½ Σ wₘ (|aₘᵀx| − fₘ)², with FISTA, GSO or ASO, and then raises
the weights w where the mask is missed. `_outer_iteration` is the paper's procedure, with each of
our repairs marked; docs/thinning.md gives their reasons.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solvers.beams.metrics import amplitude, amplitude_db
from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps
from solvers.thinning.paper.rounds import Algorithm, Round, round_history
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.progress import Meter
from solvers.thinning.problem.sampled_mask import (
    density_for,
    design_directions,
    entries,
    is_real,
    responses,
)
from solvers.thinning.problem.symmetry import symmetries

LARGE_ROUNDS = 60
RUNGS = 6
FEWEST_ROUNDS = 15  # at one λ, before it gives way to the next for want of budget
SIDE_GAIN = 4000  # kₛ of (24)
NOTCH_GAIN = 1e5  # kₙ of (25)
NOTCH_DB = -55  # a region that is lower is a null
PLAIN_ROUNDS = 4  # before the repaired rounds re-weight the norm
# The repaired rounds aim inside the mask.
SIDE_MARGIN_DB = 1.0
RING_MARGIN_DB = 1.7
RIPPLE_SHARE = 0.7
DENSITIES = (10, 8, 6, 4)
UNREDUCED_ENTRIES = 400_000
SHOWN_EVERY_US = 200_000


class _Sampled:
    """The problem on the paper's grid. A large one is cut down by its symmetry, to stay quick."""

    def __init__(self, algorithm: Algorithm, problem: Problem, options: Options) -> None:
        choices = [s for s in symmetries(problem) if s.kind != "conjugate"]
        small = entries(problem, choices[-1], DENSITIES[0]) <= UNREDUCED_ENTRIES
        symmetry = choices[-1] if small or choices[0].sizes.max() == 1 else choices[0]
        towards = design_directions(problem, symmetry, density_for(problem, symmetry, DENSITIES))
        lower, upper = problem.bounds(towards)
        used = (lower > 0) | (upper < 1)
        self.lower = lower[used]
        self.upper = upper[used]
        self.main = self.lower > 0
        if problem.is_pencil:
            self.lower = self.upper * self.main
        self.sizes = symmetry.sizes
        self.basis = (
            symmetry.basis[0][: len(self.sizes)].multiply(self.sizes[:, None] ** -0.5).tocsr()
        )
        rows = responses(problem, self.basis, towards[used]).T
        self.rows = np.ascontiguousarray(
            rows.real if algorithm.stays_real and is_real(rows) else rows
        )
        # A direction stands for all its mirror images, and the centre for itself.
        self.copies = np.where(towards[used, :2].any(axis=1), len(symmetry.pattern_maps), 1)
        distance = np.linalg.norm(problem.positions_wl, axis=1) * ~problem.forced_out
        outermost = distance >= distance.max() - 1e-9
        free = problem.forced_in | (outermost & options.keep_aperture)
        self.penalty_weights = np.sqrt(self.sizes) * ~symmetry.orbits_of(free)

    def excess_db(self, gains: Array) -> float:
        level_db = amplitude_db(gains) - amplitude_db(gains[self.main].max())
        under = amplitude_db(self.lower[self.main]) - level_db[self.main]
        return float(max((level_db - amplitude_db(self.upper)).max(), under.max()))

    def count(self, values: Array) -> int:
        """Of the elements in use."""
        return int(self.sizes @ (values != 0))

    def largest(self, values: Array, count: int) -> Array:
        """`values` without all but its `count` largest elements."""
        order = np.argsort(
            -np.where(self.penalty_weights == 0, np.inf, np.abs(values) / np.sqrt(self.sizes))
        )
        return values * np.isin(
            np.arange(len(values)), order[np.cumsum(self.sizes[order]) <= count]
        )


def _aims(problem: Problem, grid: _Sampled, as_printed: bool) -> tuple[Array, Array]:
    """f_dM and δ of (22): in each direction, the level aimed at and the ripple allowed."""
    side_level = grid.upper
    ripple = (grid.upper - grid.lower) / 2
    if not as_printed:  # aim inside the mask, since the rounds only approach their aim
        side_level = side_level * amplitude(
            -(RING_MARGIN_DB if problem.is_area else SIDE_MARGIN_DB)
        )
        ripple = ripple * RIPPLE_SHARE
    return np.where(grid.main, (grid.lower + grid.upper) / 2, side_level), ripple


def _outer_iteration(
    algorithm: Algorithm, problem: Problem, grid: _Sampled, options: Options, sparsity: float
) -> Iterator[Array | float]:
    """Yield each round's x, and before it the work of that round's steps."""
    level, ripple = _aims(problem, grid, options.as_printed)
    side_gain = np.where(grid.upper < amplitude(NOTCH_DB), NOTCH_GAIN, SIDE_GAIN)
    gain = np.where(grid.main, algorithm.main_gain, side_gain)
    sample_weights = algorithm.first_sample_weights(level)
    penalty_weights = grid.penalty_weights
    penalty = options.penalty or 10 / level.mean()
    continuation = _Continuation(options.front_ends)
    state = np.zeros((3, len(grid.sizes)), grid.rows.dtype)
    rounds = algorithm.most_rounds if len(grid.sizes) <= 128 else LARGE_ROUNDS
    for done in range(1, rounds + 1):
        # Step 1: the inner iteration.
        counted = sample_weights * grid.copies
        inner = Round(grid.rows, counted, level, grid.main, penalty_weights, sparsity, penalty)
        values = yield from algorithm.solve(inner, state)
        yield values

        if not options.as_printed:
            gain = gain * algorithm.cooling
            if done >= PLAIN_ROUNDS and values.any():  # plain ℓ1 hardly thins a pencil beam
                sizes = np.abs(values) / np.sqrt(grid.sizes)
                penalty_weights = grid.penalty_weights * 0.3 / (sizes / sizes.max() + 0.1)

        # Step 2: the weights of the samples.
        error = np.abs(grid.rows @ values) - level
        main_weights = sample_weights + gain * np.abs(error) * (np.abs(error) > ripple)  # (23)
        if options.as_printed:  # (24), (25)
            side_weights = np.maximum(gain * error, 0)
        else:  # accumulate, or a lobe that complies rises again
            side_weights = np.maximum(sample_weights + gain * error, 0)
        sample_weights = np.where(grid.main, main_weights, side_weights)

        # Step 3: the continuation strategy.
        sparsity = continuation.next_sparsity(sparsity, grid.count(values))


@dataclass
class _Continuation:
    """Steps of λ towards K elements, halved whenever K is overshot.

    The paper adds its steps to β₂, which can then turn negative. We multiply.
    """

    wanted: int | None  # K; with None, λ stays
    stride: float = 0.5
    surplus: int = 0  # of the last round's elements over K

    def next_sparsity(self, sparsity: float, count: int) -> float:
        if self.wanted is None:
            return sparsity
        if (count - self.wanted) * self.surplus < 0:
            self.stride = max(self.stride / 2, 0.05)
        self.surplus = count - self.wanted
        return float(np.clip(sparsity * np.exp(self.stride * np.sign(self.surplus)), 1e-9, 1e9))


def _prunings(grid: _Sampled, values: Array) -> list[Array]:
    """`values` less its smallest weights, as far as the samples keep the mask; sparsest first.

    A repair: weights near zero survive the thresholds, and ruin the dynamic range.
    """
    found: list[Array] = []
    while True:
        values = grid.largest(values, grid.count(values) - 1)
        keeps_forced = np.all(values[grid.penalty_weights == 0])
        if not (keeps_forced and values.any()) or grid.excess_db(np.abs(grid.rows @ values)) > 1e-9:
            return found[::-1]
        found.append(values)


def _designs(
    algorithm: Algorithm,
    problem: Problem,
    grid: _Sampled,
    options: Options,
    rung: int,
    meter: Meter,
) -> Steps:
    """Stop at the first round that meets the mask; otherwise end with the closest round.

    Each rung of λ may use its share of the budget, and what those before it have left.
    """
    sparsity = (options.sparsity or algorithm.first_sparsity) / 3**rung
    budget_us = options.budget.paper_us
    share_us = budget_us * (rung + 1) / RUNGS if options.lower_until_met else budget_us
    wanted = options.front_ends
    trace: list[tuple[float, int]] = []  # each round's excess in dB, and its elements
    iterates: dict[int, Array] = {}
    best = np.zeros(len(grid.sizes), complex)
    best_rank = (np.inf, np.inf)
    shown_us = -np.inf if grid.rows.size > UNREDUCED_ENTRIES / 2 else meter.spent_us

    def design_of(values: Array, status: Status | None) -> Design:
        return problem.design(values @ grid.basis, status, round_history(trace), (), {**iterates})

    for values in _outer_iteration(algorithm, problem, grid, options, sparsity):
        if isinstance(values, float):
            meter.spent_us += values
            yield None
            continue
        count = grid.count(values)
        kept = values if wanted is None else grid.largest(values, wanted)
        missing = 0 if wanted is None else max(wanted - count, 0)
        gains = np.abs(grid.rows @ kept)
        excess_db = grid.excess_db(gains) if kept.any() else np.nan
        trace.append((excess_db, count))
        done = len(trace)
        if kept.any() and done >= 1.25 * max(iterates, default=0):
            iterates[done] = (kept @ grid.basis).conj() / gains[grid.main].max()
        if kept.any() and (missing, excess_db) < best_rank:
            best = kept
            best_rank = (missing, excess_db)
        if excess_db <= 1e-9 and not missing:
            design = design_of(kept, None)
            if design.status is Status.MASK_MET:
                for fewer in _prunings(grid, kept) if options.prune else ():
                    yield None
                    if (pruned := design_of(fewer, None)).status is Status.MASK_MET:
                        design = pruned
                        break
                yield design
                return
        if meter.spent_us > (budget_us if done < FEWEST_ROUNDS else share_us):
            warning = (
                f"{algorithm.label} stopped after round {done}, at the limit of work for one "
                "solve. Try a lower λ, or fewer candidates."
            )
            yield replace(design_of(best, None), warnings=(warning,))
            return
        # Checking every round densely would cost more than the rounds do.
        is_shown = done in (2, 4) or done % 8 == 0 or meter.spent_us > shown_us + SHOWN_EVERY_US
        shown_us = meter.spent_us if is_shown else shown_us
        yield design_of(kept, Status.RUNNING) if is_shown else None
    yield design_of(best, None)


def soft_threshold(algorithm: Algorithm, problem: Problem, options: Options) -> Steps:
    """With `lower_until_met`, λ is divided by three, up to five times, until the mask is met."""
    grid = _Sampled(algorithm, problem, options)
    meter = Meter()
    rungs = RUNGS if options.lower_until_met else 1
    for rung in range(rungs):
        for design in _designs(algorithm, problem, grid, options, rung, meter):
            if design is None or not design.status.is_final:
                yield design
                continue
            is_last = rung == rungs - 1 or meter.spent_us > options.budget.paper_us
            if is_last or design.status is Status.MASK_MET:
                yield design
                return
            yield replace(design, status=Status.RUNNING, warnings=())
