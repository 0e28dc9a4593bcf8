"""The outer loop of Wang, Aboutanios and Amin, "Thinned Array Beampattern Synthesis by Iterative
Soft-Thresholding based Optimization Algorithms" (2014).

Each round minimises λ‖x‖₁ + ½ Σ wₘ (|aₘᵀx| − levelₘ)² with FISTA, GSO or ASO, then raises the
weights w where the mask is missed. docs/thinning.md lists the repairs to the printed algorithms.
"""

from dataclasses import dataclass, replace

import numpy as np

from solvers.beams.metrics import amplitude, amplitude_db
from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps
from solvers.thinning.paper.aso import aso
from solvers.thinning.paper.fista import fista
from solvers.thinning.paper.gso import gso
from solvers.thinning.paper.rounds import Round, round_history
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.sampled_mask import density_for, design_directions, entries, responses
from solvers.thinning.problem.symmetry import symmetries

ALGORITHMS = {"fista": fista, "gso": gso, "aso": aso}
ROUNDS = {"fista": 150, "gso": 150, "aso": 400}
LARGE_ROUNDS = 60
RUNGS = 6
MAIN_GAIN = {"fista": 40, "gso": 40, "aso": 400}  # the paper's kₘ
SIDE_GAIN = 4000
NOTCH_GAIN = 1e5
ASO_COOLING = 0.99
# The repaired rounds aim inside the mask.
SIDE_MARGIN_DB = 1.0
RING_MARGIN_DB = 1.7
RIPPLE_SHARE = 0.7
DENSITIES = (10, 8, 6, 4)
UNREDUCED_ENTRIES = 400_000


@dataclass(frozen=True)
class Options:
    algorithm: str
    sparsity: float  # λ = 1/β₂
    penalty: float | None = None  # GSO's β₁; None takes the paper's rule
    as_printed: bool = False
    keep_aperture: bool = False
    front_ends: int | None = None


class _Sampled:
    """The problem on the paper's grid. A large one is cut down by its symmetry, to stay quick."""

    def __init__(self, problem: Problem, options: Options) -> None:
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
        self.rows = np.ascontiguousarray(responses(problem, self.basis, towards[used]).T)
        # A direction stands for all its mirror images, and the centre for itself.
        self.copies = np.where(towards[used, :2].any(axis=1), len(symmetry.pattern_maps), 1)
        distance = np.linalg.norm(problem.positions_wl, axis=1) * ~problem.forced_out
        outermost = distance >= distance.max() - 1e-9
        free = problem.forced_in | (outermost & options.keep_aperture)
        self.prices = np.sqrt(self.sizes) * ~symmetry.orbits_of(free)

    def excess_db(self, gains: Array) -> float:
        level_db = amplitude_db(gains) - amplitude_db(gains[self.main].max())
        under = amplitude_db(self.lower[self.main]) - level_db[self.main]
        return float(max((level_db - amplitude_db(self.upper)).max(), under.max()))

    def largest(self, values: Array, count: int) -> Array:
        """`values` without all but its `count` largest elements."""
        order = np.argsort(
            -np.where(self.prices == 0, np.inf, np.abs(values) / np.sqrt(self.sizes))
        )
        return values * np.isin(
            np.arange(len(values)), order[np.cumsum(self.sizes[order]) <= count]
        )


def _aims(problem: Problem, grid: _Sampled, options: Options) -> tuple[Array, Array, Array]:
    """In each direction: the level aimed at, the ripple allowed, and the gain of its weight."""
    margin_db = RING_MARGIN_DB if problem.is_area else SIDE_MARGIN_DB
    side_level = grid.upper * amplitude(0 if options.as_printed else -margin_db)
    level = np.where(grid.main, (grid.lower + grid.upper) / 2, side_level)
    ripple = (grid.upper - grid.lower) / 2 * (1 if options.as_printed else RIPPLE_SHARE)
    side_gain = np.where(grid.upper < amplitude(-55), NOTCH_GAIN, SIDE_GAIN)
    return level, ripple, np.where(grid.main, MAIN_GAIN[options.algorithm], side_gain)


def soft_threshold(problem: Problem, options: Options) -> Steps:
    """Stop at the first round that meets the mask; otherwise end with the closest round."""
    grid = _Sampled(problem, options)
    is_repaired = not options.as_printed
    wanted = options.front_ends
    level, ripple, gain = _aims(problem, grid, options)
    weights = 1 / level if options.algorithm == "aso" else np.ones(len(level))
    penalty = options.penalty or 10 / level.mean()
    sparsity = options.sparsity
    stride = 0.5
    prices = grid.prices
    state = np.zeros((3, len(grid.sizes)), complex)
    trace: list[tuple[float, int]] = []  # each round's excess in dB, and its elements
    iterates: dict[int, Array] = {}
    best = np.zeros(len(grid.sizes), complex)
    best_rank = (np.inf, np.inf)

    def design_of(values: Array, status: Status | None) -> Design:
        return problem.design(values @ grid.basis, status, round_history(trace), (), {**iterates})

    rounds = ROUNDS[options.algorithm] if len(grid.sizes) <= 128 else LARGE_ROUNDS
    for done in range(1, rounds + 1):
        task = Round(grid.rows, weights * grid.copies, level, grid.main, prices, sparsity, penalty)
        values = yield from ALGORITHMS[options.algorithm](task, state)
        count = int(grid.sizes @ (values != 0))
        kept = values
        missing = 0
        if wanted is not None:  # continuation: steps of λ, halved whenever the count is overshot
            if trace and (count - wanted) * (trace[-1][1] - wanted) < 0:
                stride = max(stride / 2, 0.05)
            factor = np.exp(stride * np.sign(count - wanted))
            sparsity = float(np.clip(sparsity * factor, 1e-9, 1e9))
            kept = grid.largest(values, wanted)
            missing = max(wanted - count, 0)
        gains = np.abs(grid.rows @ kept)
        excess_db = grid.excess_db(gains) if kept.any() else np.nan
        trace.append((excess_db, count))
        if kept.any() and done >= 1.25 * max(iterates, default=0):
            iterates[done] = (kept @ grid.basis).conj() / gains[grid.main].max()
        if kept.any() and (missing, excess_db) < best_rank:
            best = kept
            best_rank = (missing, excess_db)
        if excess_db <= 1e-9 and not missing:
            design = design_of(kept, None)
            if design.status is Status.MASK_MET:
                yield design
                return
        # Checking every round densely would cost more than the rounds do.
        is_shown = done in (2, 4) or done % 8 == 0 or grid.rows.size > UNREDUCED_ENTRIES / 2
        yield design_of(kept, Status.RUNNING) if is_shown else None
        if is_repaired and done > 3 and values.any():  # plain ℓ1 hardly thins a pencil beam
            sizes = np.abs(values) / np.sqrt(grid.sizes)
            prices = grid.prices * 0.3 / (sizes / sizes.max() + 0.1)
        if is_repaired and options.algorithm == "aso":  # its exact solves overshoot at a fixed gain
            gain = gain * ASO_COOLING
        error = np.abs(grid.rows @ values) - level
        # As printed, a side lobe's weight vanishes once it complies, and so it rises again.
        sides = np.maximum((weights if is_repaired else 0) + gain * error, 0)
        mains = weights + gain * np.abs(error) * (np.abs(error) > ripple)
        weights = np.where(grid.main, mains, sides)
    yield design_of(best, None)


def ladder(problem: Problem, options: Options) -> Steps:
    """Divide λ by three, up to five times, until the mask is met."""
    for rung in range(RUNGS):
        lowered = replace(options, sparsity=options.sparsity / 3**rung)
        for design in soft_threshold(problem, lowered):
            if design is not None and design.status is Status.MASK_MET:
                yield design
                return
            is_last_rung = rung == RUNGS - 1
            yield (
                design if design is None or is_last_rung else replace(design, status=Status.RUNNING)
            )
