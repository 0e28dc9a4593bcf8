"""The yield: the share of built arrays, with random errors, whose pattern meets the mask."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.beams.peaks.in_mask import Points
from solvers.beams.peaks.sampled import LARGE, sampled_for_yield
from solvers.beams.yields import AtYield, at_yield, draws_for, scanned_beams
from solvers.core.checks import Array
from solvers.hardware import Hardware
from solvers.robust.problem.problem import Problem, Sides, WorstCase
from solvers.robust.problem.uncertainty import Uncertainty

DRAWS = 1000  # the standard error is 1.6 points at most
PER_BEAMWIDTH = 12  # a peak between two directions is then under 0.1 dB higher
DEVIATIONS = 5  # of the errors' rms; a direction that is further under the mask is not checked
DIRECTIONS_A_BLOCK = 512
MOST_SCREENED = 256  # elements; a larger array is likely a lattice, which is quicker judged whole
SMALL = 64  # elements
LOOSE_DB = 0.12  # a level with a larger standard error is drawn again, from more arrays
MORE_DRAWS = 16
MOST_FIRST_DRAWS = 20_000
MOST_DRAWN_GAINS = 1_500_000
FAILING_DRAWS = 200  # those beyond the level at the yield
FEWEST_FAILING = 2
MOST_YIELD_WORK = 8e10  # of one estimate
DIRECTION_WORK = 250  # of one built array in one direction, without the sum over its elements
BEAMS_WORK = 700  # more, to find the worst of the steered beams' roundings


@lru_cache(maxsize=4)  # every design of a frame meets the same errors
def _drawn_gains(errors: Uncertainty, seed: int) -> Array:
    return errors.sampled_gains(DRAWS, seed)


def _gains(excitations: Array, rows: Array) -> Array:
    return np.abs(excitations @ rows.T.astype(np.complex64))


def mask_yield(problem: Problem, weights: Array, worst: WorstCase, seed: int) -> float:
    """From 0 to 1. Each array is judged on its own 0 dB; `worst` is that of these weights."""
    if worst.excess_db <= 0:
        return 1.0
    if problem.held_mask is not None or len(weights) > MOST_SCREENED:
        gains = _drawn_gains(_random_part(problem), seed)
        return float(np.mean(built_excesses_db(problem, weights, gains, worst.peaks) <= 0))
    unit = weights.conj() / np.abs(weights).max()
    built = _drawn_gains(problem.uncertainty, seed) * unit.astype(np.complex64)
    beams = problem.beams(PER_BEAMWIDTH)
    mains = _gains(built, beams.rows)
    holds = beams.misses(mains, mains).max(axis=1) <= 1
    zero_db_gains = np.maximum(mains[holds].max(axis=1, keepdims=True), 1e-12)
    built = built[holds] * (1 / zero_db_gains)
    # Most arrays that fail do so at the design's own peaks, which are few.
    built = _passing(built, problem.sides_at(worst.peaks.towards, worst.peaks.zone))
    if not len(built):
        return 0.0
    errors = problem.uncertainty
    least_zero_db = zero_db_gains.min()
    variances = np.abs(unit) ** 2 * (errors.amplitude**2 + errors.phase_rad**2) / 3
    towards, zone = problem.coverage.samples(PER_BEAMWIDTH)
    for at in range(0, len(zone), DIRECTIONS_A_BLOCK):
        block = slice(at, at + DIRECTIONS_A_BLOCK)
        sides = problem.sides_at(towards[block], zone[block])
        rms = np.sqrt((sides.rows.real**2 + sides.rows.imag**2) @ variances)
        is_near = np.abs(sides.rows @ unit) + DEVIATIONS * rms > sides.upper * least_zero_db
        built = _passing(built, Sides(sides.rows[is_near], sides.upper[is_near]))
    return len(built) / DRAWS


def _passing(built: Array, sides: Sides) -> Array:
    return built[(_gains(built, sides.rows) <= sides.upper.astype(np.float32)).all(axis=1)]


def _random_part(problem: Problem) -> Uncertainty:
    """Over a scan the bounds include each beam's rounding, which is judged as it is."""
    errors = problem.uncertainty
    if not problem.rounds_each_beam:
        return errors
    phase_rad = errors.phase_rad - problem.build.hardware.phase_step_rad / 2
    return Uncertainty(errors.amplitude, phase_rad.clip(0))


def _scanned_beams(problem: Problem, weights: Array) -> Array | None:
    if not problem.rounds_each_beam:
        return None
    on_steps = Hardware(phase_bits=problem.build.hardware.phase_bits).rounded
    beams = scanned_beams(weights, problem.held.positions_wl, problem.look, problem.scan, on_steps)
    return problem.unsteered(beams).conj()


def highest_rounded_lobe(problem: Problem, weights: Array) -> float:
    """Without errors, in the mask, of the steered beams whose phases are rounded; else 0."""
    if (beams := _scanned_beams(problem, weights)) is None:
        return 0.0
    held = problem.held
    top = held.coverage.upper.max()
    if held.coverage.upper.min() < top:
        zones = [replace(zone, upper=top) for zone in held.coverage.zones]
        held = replace(held, coverage=replace(held.coverage, zones=zones))
    sampled = sampled_for_yield(held.coverage)
    return float(top * (np.abs(sampled.fields(beams)) * sampled.scale).max())


def built_excesses_db(
    problem: Problem,
    weights: Array,
    gains: Array,
    peaks: Points | None = None,
    *,
    with_main_lobes: bool = True,
) -> Array:
    """Each built array's largest excess over the side lobes' bounds, in any beam and frequency.

    `with_main_lobes`, it is infinite for one that breaks their bounds. `peaks` are the design's
    own, in the directions of `problem.held`; they make the verdict exact where errors are slight.
    """
    held = problem.held
    sampled = sampled_for_yield(held.coverage)
    if peaks is not None:
        sampled = sampled.with_directions(peaks.towards, peaks.zone)
    weights = weights / np.abs(weights).max()
    excitations = problem.unsteered(weights).conj()
    lobes = sampled.built_peaks(excitations, gains, _scanned_beams(problem, weights))
    built = gains * excitations.astype(np.complex64)
    if held.mains is None:
        zero_db_gains = _gains(built, held.references).min(axis=1)
        holds = zero_db_gains > 0
    else:
        beams = held.beams(PER_BEAMWIDTH).joined(held.beams_at_turns(weights))
        mains = _gains(built, beams.rows)
        zero_db_gains = mains.max(axis=1)
        holds = zero_db_gains > 0
        if with_main_lobes:
            holds &= beams.misses(mains, mains).max(axis=1) <= 1
    return np.where(holds, amplitude_db(lobes) - amplitude_db(zero_db_gains), np.inf)


@lru_cache(maxsize=5)
def _built_gains(hardware: Hardware, size: int, draws: int, seed: int, tuning: bool) -> Array:
    return hardware.gains(size, draws, seed, tuning=tuning)


def sampled_gains(problem: Problem, draws: int, seed: int) -> Array:
    """The elements' gains in built arrays, one a row, under the errors of either task."""
    if problem.is_for_yield:
        return _built_gains(problem.build.hardware, len(problem.look), draws, seed, False)
    return _random_part(problem).sampled_gains(draws, seed)


def _failing_draws(problem: Problem) -> int:
    """More where they are cheap, since a design gives up gain for the level's uncertainty."""
    size = len(problem.look)
    if size <= SMALL and not (problem.covers_area or problem.rounds_each_beam):
        return 4 * FAILING_DRAWS
    return FAILING_DRAWS // 2 if size > LARGE else FAILING_DRAWS


def _draw_work(problem: Problem) -> float:
    sampled = sampled_for_yield(problem.held.coverage)
    sum_work = 4 * len(problem.look) if sampled.grid is None else 0
    beams_work = BEAMS_WORK if problem.rounds_each_beam else 0
    return len(sampled.scale) * (DIRECTION_WORK + sum_work + beams_work)


def _first_draws(problem: Problem, briefly: bool) -> int:
    """Fewer where they are costly, as the standard errors then show."""
    min_yield = problem.build.min_yield
    assert min_yield is not None
    share = 4 if briefly else 1
    wanted = min(draws_for(min_yield, _failing_draws(problem) // share), MOST_FIRST_DRAWS)
    affordable = MOST_YIELD_WORK / share / _draw_work(problem)
    return min(wanted, int(max(affordable, FEWEST_FAILING / (1 - min_yield))))


def yield_work(problem: Problem, briefly: bool) -> float:
    """About what `built_yield` takes, for a `Budget`."""
    return _first_draws(problem, briefly) * _draw_work(problem)


def built_yield(
    problem: Problem,
    weights: Array,
    seed: int,
    *,
    peaks: Points | None = None,
    briefly: bool = False,
    tuning: bool = False,
) -> AtYield:
    """For a problem with a yield. A search is `tuning`, and has other draws than the verdict."""
    hardware = problem.build.hardware
    min_yield = problem.build.min_yield
    assert min_yield is not None

    def estimate(draws: int) -> AtYield:
        gains = _built_gains(hardware, len(weights), draws, seed, tuning)
        return at_yield(built_excesses_db(problem, weights, gains, peaks), min_yield)

    draws = _first_draws(problem, briefly)
    found = estimate(draws)
    most_draws = MOST_DRAWN_GAINS // len(weights)
    if briefly or not found.excess_error_db > LOOSE_DB or most_draws < 2 * draws:
        return found
    return estimate(min(MORE_DRAWS * draws, most_draws))  # as where a few dead elements decide


def errors_alone_db(problem: Problem, seed: int) -> float:
    """The excess at the yield of what errors add to the pattern of even weights, on its own."""
    held = problem.held
    min_yield = problem.build.min_yield
    assert min_yield is not None
    draws = draws_for(min_yield, FAILING_DRAWS // 8)
    gains = problem.build.hardware.gains(len(held.look), draws, seed)
    excitations = held.look.conj()
    lobes = sampled_for_yield(held.coverage).built_peaks(excitations, gains - gains.mean())
    excesses_db = amplitude_db(lobes) - amplitude_db(gains @ (excitations * held.look))
    return at_yield(excesses_db, min_yield).excess_db
