"""What to say of a mask that is missed, and searches for the nearest request that can be met.

The design minimises the largest excess over the mask, so one impossible region raises all the
others with it. Every relaxed request that is offered here has been solved, and was met.
"""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace

import numpy as np

from solvers.beams.peaks.grating_lobes import PARALLEL, forbidden_ambiguity
from solvers.beams.peaks.in_mask import turning_points
from solvers.core.advice import least_relaxation
from solvers.core.checks import Array, with_minus_signs
from solvers.core.design import Design
from solvers.geometry import steering_towards
from solvers.masks import HIGHEST_DB, Cone, Region, Ring
from solvers.robust.problem.problem import Problem

Trial = Generator[None, None, float]  # one solve; it returns the excess over the mask, in dB

STEPS_PER_DB = 10
MOST_GROUPS_TRIED = 3
UNBOUND_DB = 6.0  # a region raised to this level no longer binds the design
MOST_NAMED = 3


def least_relaxation_db(
    excess_after: Callable[[float], Trial],
    excess_db: float,
    most_db: float,
    steps_per_db: int = STEPS_PER_DB,
) -> Generator[None, None, float | None]:
    """The least relaxation, in whole steps up to `most_db`, after which the mask is met.

    `excess_db` is the excess without any. It falls by about a dB for each dB of relaxation at most.
    """

    def trial(step: int) -> Trial:
        return steps_per_db * (yield from excess_after(step / steps_per_db))

    last = math.floor(most_db * steps_per_db)
    step = yield from least_relaxation(trial, last, steps_per_db * excess_db)
    return None if step is None else step / steps_per_db


def flat_levels_db(regions: Sequence[Region], excess_db: float) -> list[float] | None:
    """For a mask of one level, on which no design depends: the level that these weights meet."""
    levels_db = {region.upper_db for region in regions}
    if len(levels_db) > 1 or levels_db.pop() + excess_db >= HIGHEST_DB:
        return None
    reached_db = (math.floor(STEPS_PER_DB * (regions[0].upper_db + excess_db)) + 1) / STEPS_PER_DB
    return [reached_db] * len(regions)


def reachable_levels_db(
    regions: Sequence[Region], excess_db: float, excess_at: Callable[[list[float]], Trial]
) -> Generator[None, None, list[float] | None]:
    """An upper bound for each region under which the mask is met, or None if none is found.

    The regions of one level are raised and the others held, the narrowest such group first, but
    never most of the mask for the sake of a notch. If no group is at fault alone, the deepest
    regions are raised until the mask is met.
    """
    levels_db = np.array([region.upper_db for region in regions], float)
    widths = np.array([_width_rad(region) for region in regions])
    groups = [levels_db == level for level in np.unique(levels_db)]
    groups = [group for group in groups if 2 * widths[group].sum() <= widths.sum()]
    groups = [group for group in groups if not group.all()]
    groups.sort(key=lambda group: widths[group].sum())
    for group in groups[:MOST_GROUPS_TRIED]:
        depth_db = UNBOUND_DB - levels_db[group].min()
        if depth_db > 0 and (yield from excess_at(_raised(levels_db, group, depth_db))) <= 0:
            return (yield from _least_raised(levels_db, group, excess_db, depth_db, excess_at))
    everything = np.ones(len(regions), bool)
    most_db = HIGHEST_DB - levels_db.min()
    return (yield from _least_raised(levels_db, everything, excess_db, most_db, excess_at))


def _width_rad(region: Region) -> float:
    start, stop = region.edges
    return stop - start if isinstance(region, Ring) else math.radians(stop - start)


def _raised(levels_db: Array, group: Array, by_db: float) -> list[float]:
    """With no level of the group under its deepest plus `by_db`."""
    floor_db = round(levels_db[group].min() + by_db, 6)
    return np.where(group, np.maximum(levels_db, floor_db), levels_db).tolist()


def _least_raised(
    levels_db: Array,
    group: Array,
    excess_db: float,
    most_db: float,
    excess_at: Callable[[list[float]], Trial],
) -> Generator[None, None, list[float] | None]:
    def excess_after(by_db: float) -> Trial:
        return excess_at(_raised(levels_db, group, by_db))

    by_db = yield from least_relaxation_db(excess_after, excess_db, most_db)
    return None if by_db is None else _raised(levels_db, group, by_db)


def miss_sentence(excess_db: float) -> str:
    if math.isinf(excess_db):
        return "Errors within these bounds can cancel the main lobe of these weights."
    return f"These weights miss the mask by {excess_db:.2f} dB in the worst case."


def ambiguity_sentence(problem: Problem) -> str:
    """Names a grating or mirror lobe that the mask forbids; empty if there is none."""
    ambiguity = forbidden_ambiguity(problem.coverage, problem.look_direction)
    return _scanned_grating_lobe(problem) if ambiguity is None else ambiguity.sentence


def _scanned_grating_lobe(problem: Problem) -> str:
    """One that only the scan range or the band brings into the mask, or whose flank they do."""
    if (mask := problem.held_mask) is None:
        return ""
    held = problem.held
    flank_u = mask.edge_u
    zones = [
        replace(zone, stop=zone.stop + flank_u)
        if zone.is_area
        else replace(zone, start=zone.start - flank_u, stop=zone.stop + flank_u)
        for zone in held.coverage.zones
    ]
    bare = replace(held.coverage, zones=zones, element=None)
    peaks = turning_points(bare, steering_towards(held.positions_wl, held.look_direction))
    offsets = (peaks.towards - held.look_direction)[:, : 1 if mask.on_line else 2]
    distances_u = np.linalg.norm(offsets, axis=1)
    is_repeat = (peaks.gain >= PARALLEL * len(held.look)) & (distances_u > flank_u)
    if not is_repeat.any():
        return ""
    period_u = float(distances_u[is_repeat].min())
    # The element may silence it, so it counts only where even weights break the mask on its flank.
    even = turning_points(held.coverage, held.look)
    reach_u = np.linalg.norm((even.towards - held.look_direction)[:, : offsets.shape[1]], axis=1)
    over = even.gain / held.coverage.upper[even.zone] > np.vdot(held.look, held.look).real
    if not (over & (reach_u > period_u - flank_u)).any():
        return ""
    return mask.scan.grating_lobe_sentence(period_u, flank_u, mask.centre_u)


def main_miss_sentence(main_excess_db: float) -> str:
    """For a design that has given up its side lobes to hold its main lobes, and still fails."""
    opening = "No weights were found that keep the main lobes within their bounds under errors"
    if math.isinf(main_excess_db):
        return f"{opening}."
    return f"{opening}; the best can leave them by {main_excess_db:.2f} dB."


def finding(design: Design, regions: Sequence[Region], levels_db: Sequence[float] | None) -> str:
    """Which regions are at fault and, if `levels_db` were found, the level that they can have."""
    # Only a lower bound proves that all weights miss; a solver may simply have fallen short.
    is_proven = any(bound > 1 for bound in design.history.get("lower_bound", ()))
    opening = "No weights can guarantee" if is_proven else "No weights were found that guarantee"
    if levels_db is None:
        return f"{opening} this mask."
    raised, level_db = raised_regions(regions, levels_db)
    asked = {region.upper_db for region in raised}
    request = level_text(asked.pop()) if len(asked) == 1 else "the mask's levels"
    place = "" if len(raised) == len(regions) else f" over {names_of(raised)} with the rest kept"
    return with_minus_signs(f"{opening} {request}{place}; {level_text(level_db)} can be met.")


def raised_regions(
    regions: Sequence[Region], levels_db: Sequence[float]
) -> tuple[list[Region], float]:
    """The regions that `reachable_levels_db` has raised, and the one level that they share."""
    raised = [index for index, region in enumerate(regions) if levels_db[index] > region.upper_db]
    return [regions[index] for index in raised], levels_db[raised[0]]


def level_text(level_db: float) -> str:
    return f"{level_db:+g} dB" if level_db else "0 dB"


def names_of(regions: Sequence[Region]) -> str:
    if len(regions) > MOST_NAMED:
        return f"{_name_of(regions[0])} and {len(regions) - 1} more regions"
    return " and ".join(map(_name_of, regions))


def _name_of(region: Region) -> str:
    start, stop = region.edges
    if isinstance(region, Ring):
        return f"the ring {start:g} to {stop:g}"
    if isinstance(region, Cone):
        return f"the cone {start:g}° to {stop:g}°"
    return f"{start:g}° to {stop:g}°" if stop > start else f"the direction {start:g}°"
