"""A thinned design as it is built: rounded, steered, and with errors drawn for many arrays."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import amplitude, amplitude_db
from solvers.beams.peaks.sampled import LARGE, sampled_for_yield
from solvers.beams.regions.coverage import Coverage
from solvers.beams.yields import at_yield, draws_for, scanned_beams, yield_figures
from solvers.core.checks import Array
from solvers.core.design import Design, Steps
from solvers.geometry import steering_towards
from solvers.thinning.problem.problem import ROUNDING_DB, Problem, verdict
from solvers.thinning.problem.progress import Progress, Work, designs_of
from solvers.thinning.problem.sampled_mask import element_responses
from solvers.thinning.problem.scan import beam_centre_u, side_lobe_indices

MAIN_LOBE_DENSITY = 8  # directions a beamwidth
NEAR_BOUND_DB = 6  # a flank's peak that is further under its bound stays there
DRAWS_A_STEP = 500
FIGURES = ("built_excess_db", "level_at_yield_db", "level_error_db", "yield", "yield_error")


class Excesses(NamedTuple):
    """Of each built array, in dB."""

    side_lobes_db: Array
    main_lobe_db: Array  # zero or less where the main lobe and its flanks hold

    @property
    def level_db(self) -> Array:
        """An array whose main lobe misses has no level."""
        return np.where(self.main_lobe_db > ROUNDING_DB, np.inf, self.side_lobes_db)


@lru_cache(maxsize=2)  # a search judges several designs
def _side_lobes(problem: Problem) -> list[tuple[list[int], Coverage]]:
    """The level zones together, and each sloped one alone; with their indices in the mask."""
    sides = side_lobe_indices(problem.mask_zones)
    found = []
    for index in sorted(problem.slopes.keys() & sides):
        first_bound = amplitude(problem.slopes[index].sector.upper_db)
        zone = replace(problem.mask_zones[index], upper=first_bound)
        found.append(([index], replace(problem.over_slopes[index], zones=[zone])))
    if level := [index for index in sides if index not in problem.slopes]:
        zones = [problem.mask_zones[index] for index in level]
        found.append((level, replace(problem.coverage, zones=zones)))
    return found


def _main_lobe_directions(problem: Problem, weights: Array) -> Array:
    """The main lobes' directions, and the peaks of their flanks that are near a bound."""
    mains = [zone for zone in problem.mask_zones if zone.lower]
    points, excess_db, _ = problem.check(weights)
    is_side = np.isin(points.zone, side_lobe_indices(problem.mask_zones))
    is_near = (points.zone < len(problem.mask_zones)) & ~is_side & (excess_db > -NEAR_BOUND_DB)
    inside, _ = replace(problem.coverage, zones=mains).samples(MAIN_LOBE_DENSITY)
    return np.vstack([inside, points.towards[is_near]])


def _scanned_beams(problem: Problem, weights: Array) -> Array | None:
    """B × N excitations: steered, rounded and steered back, so that only the rounding differs."""
    if problem.built is None or not problem.rounds_each_beam:
        return None
    positions = problem.positions_wl
    look_response = steering_towards(positions, np.array([beam_centre_u(problem.laid.zones), 0, 0]))
    return scanned_beams(weights, positions, look_response, problem, problem.built.on_steps).conj()


def excesses(problem: Problem, weights: Array, *, tuning: bool = False) -> Work[Excesses]:
    """For rounded weights. A search asks with `tuning`, which draws other arrays."""
    built = problem.built
    assert built is not None
    draws = draws_for(built.min_yield) if built.has_errors else 1
    if len(weights) > LARGE:
        draws = (draws + 1) // 2
    gains = built.hardware.gains(len(weights), draws, built.seed, tuning=tuning)
    excitations = weights.conj()
    beams = _scanned_beams(problem, weights)
    towards = _main_lobe_directions(problem, weights)
    rows = element_responses(problem, towards).T.astype(np.complex64)
    bounds = problem.bounds(towards)
    zero_db, main_lobe_db = _main_lobe(problem, gains @ (rows * excitations).T, *bounds)
    for beam in () if beams is None or problem.has_pencil_mask else beams:
        _, steered_db = _main_lobe(problem, gains @ (rows * beam).T, *bounds)
        main_lobe_db = np.maximum(main_lobe_db, steered_db)
        yield Progress(draws * rows.size / 3000)
    points = problem.check(weights).points
    peaks = np.zeros(draws)
    for indices, coverage in _side_lobes(problem):
        is_own = np.isin(points.zone, indices)
        sampled = sampled_for_yield(coverage)
        own_zones = np.searchsorted(indices, points.zone[is_own])
        sampled = sampled.with_directions(points.towards[is_own], own_zones)
        for at in range(0, draws, DRAWS_A_STEP):
            some = slice(at, at + DRAWS_A_STEP)
            own_peaks = sampled.built_peaks(excitations, gains[some], beams)
            peaks[some] = np.maximum(peaks[some], own_peaks)
            yield Progress(len(own_peaks) * len(sampled.scale) / 40)
    return Excesses(amplitude_db(peaks / zero_db), main_lobe_db)


def _main_lobe(problem: Problem, fields: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
    """For each row: the gain that the zones' bounds refer to, and the dB by which it misses them.

    A pencil beam has nothing to miss but its flanks. If it squints, its lowest response counts.
    """
    gains = np.abs(fields) + 1e-12
    inside = gains[:, lower > 0]
    is_squinted = problem.squint_floor < 1
    zero_db = inside.min(axis=1) / problem.squint_floor if is_squinted else inside.max(axis=1)
    levels = gains / zero_db[:, None]
    misses = np.maximum(levels / upper * (upper < 1), lower / levels)
    if problem.has_pencil_mask:
        misses[:, lower > 0] = 0
    return zero_db, amplitude_db(misses.max(axis=1))


def built_figures(problem: Problem, weights: Array) -> Work[dict[str, float]]:
    """Of rounded weights, on draws that no search has seen."""
    built = problem.built
    if built is None or not weights.any():
        return {}
    each = yield from excesses(problem, weights)
    worst_db = np.where(each.main_lobe_db > ROUNDING_DB, np.maximum(*each), each.side_lobes_db)
    figures = {"built_excess_db": at_yield(worst_db, built.min_yield).excess_db}
    drawn = problem.laid.zones
    bounds = [drawn[index].upper for index in side_lobe_indices(drawn)]
    with np.errstate(invalid="ignore"):  # too few arrays have a level, and so it has no error
        found = at_yield(each.level_db, built.min_yield)
    figures |= yield_figures(found, float(amplitude_db(max(bounds))) if bounds else np.nan)
    kept = FIGURES if built.has_errors else FIGURES[:2]
    return {key: float(figures[key]) for key in kept if np.isfinite(figures[key])}


def as_built(problem: Problem, design: Design) -> Work[Design]:
    """A finished design with its weights rounded, and its verdict on the built arrays."""
    assert problem.built is not None
    rounded = problem.design(problem.built.on_steps(design.weights).conj())
    metrics = {**rounded.metrics, **(yield from built_figures(problem, rounded.weights))}
    if problem.is_met(metrics):  # a search asks for some yield to spare
        design = replace(design, advice=None, warnings=() if design.advice else design.warnings)
    return replace(
        design,
        history={"unrounded_weights": design.weights, **design.history},
        weights=rounded.weights,
        active=rounded.active,
        status=verdict(metrics),
        metrics=metrics,
    )


def built_steps(problem: Problem, steps: Steps) -> Steps:
    """A method's designs, the last of them as built."""
    for design in steps:
        if problem.built is not None and design is not None and design.status.is_final:
            design = yield from designs_of(as_built(problem, design))
        yield design
