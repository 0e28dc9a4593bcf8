"""Why no design was found, where the cause has a name: the errors, the attenuator or the pitch."""

import math
from dataclasses import replace

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.beams.peaks.grating_lobes import PARALLEL
from solvers.beams.peaks.in_mask import turning_points
from solvers.beams.peaks.side_lobes import beam_directions
from solvers.beams.regions.coverage import Coverage
from solvers.beams.regions.zones import Zone
from solvers.beams.yields import error_floor_db
from solvers.core.advice import Advice, Remedy
from solvers.core.checks import with_minus_signs
from solvers.core.design import Design
from solvers.geometry import steering_towards
from solvers.thinning.problem.constraints import Built
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.scan import beam_centre_u, nearest_side_lobes, side_lobe_indices


def grating_lobe_finding(problem: Problem) -> str:
    """Empty unless the scan or the band brings one into the mask."""
    if problem.is_one_beam:
        return ""
    sides = [problem.mask_zones[index] for index in side_lobe_indices(problem.mask_zones)]
    if not sides:
        return ""
    centre = beam_centre_u(problem.laid.zones)
    factor = Coverage(problem.positions_wl[~problem.forced_out], sides)
    points = turning_points(factor, steering_towards(factor.positions_wl, np.array([centre, 0, 0])))
    offsets_u = np.hypot(points.towards[:, 0] - centre, points.towards[:, 1])
    is_grating = points.gain > PARALLEL * len(factor.positions_wl)
    if not is_grating.any():
        return ""
    period_u = offsets_u[is_grating].min()
    edge_u, _ = nearest_side_lobes(problem.laid.zones)
    return problem.grating_lobe_sentence(period_u, edge_u, centre)


def missed_as_built(
    problem: Problem, built: Built, design: Design, cap: float, more: tuple[Remedy, ...]
) -> Design:
    """The search has tried its own remedies with the margin in. `cap` is the attenuator's."""
    if "max_dynamic_range" in design.history:
        is_own_cap = problem.max_dynamic_range < cap
        return design if is_own_cap else _attenuator_too_short(problem, built, design)
    held = f"in {100 * built.min_yield:g}% of built arrays" if built.has_errors else "once rounded"
    cause = grating_lobe_finding(problem) or _errors_alone(problem, built)
    finding = f"{cause} No design was found that meets this mask {held}.".lstrip()
    return _advised(
        design, Advice(finding, more + (design.advice.remedies if design.advice else ()))
    )


def _advised(design: Design, advice: Advice) -> Design:
    way_out = "Ease the mask, or enlarge the array."
    if advice.remedies:
        way_out = f"One is found if you {advice.ways}."
    return replace(design, advice=advice, warnings=(f"{advice.finding} {way_out}",))


def _attenuator_too_short(problem: Problem, built: Built, design: Design) -> Design:
    hardware = built.hardware
    cap = float(design.history["max_dynamic_range"][0])
    step_db = hardware.step_db or 0.5
    range_db = round(step_db * math.ceil(amplitude_db(cap) / step_db), 6)
    changes: dict[str, object] = {"hardware": replace(hardware, range_db=range_db)}
    if cap > problem.max_dynamic_range:
        changes["max_dynamic_range"] = cap
    finding = (
        f"The attenuator's range of {hardware.range_db:g} dB is too short: no design was found "
        "for this mask."
    )
    remedy = Remedy(f"Give the attenuator {range_db:g} dB", changes)
    return _advised(design, Advice(finding, (remedy,)))


def _errors_alone(problem: Problem, built: Built) -> str:
    """A sentence if they pass a side-lobe bound whatever the weights, and else nothing."""
    zones = [problem.mask_zones[index] for index in side_lobe_indices(problem.mask_zones)]
    if not (built.has_errors and zones):
        return ""
    floors_db = np.array([_floor_db(problem, built, zone) for zone in zones])
    bounds_db = amplitude_db([zone.upper / problem.squint_floor for zone in zones])
    worst = (floors_db - bounds_db).argmax()
    if floors_db[worst] <= bounds_db[worst]:
        return ""
    return with_minus_signs(
        f"The errors alone forbid this yield: they reach about {floors_db[worst]:.0f} dB where "
        f"the mask is {bounds_db[worst]:.3g} dB. That takes smaller errors, or more elements."
    )


def _floor_db(problem: Problem, built: Built, zone: Zone) -> float:
    """With every element equally strong, and the element's typical field in that zone."""
    ones = np.ones(np.count_nonzero(~problem.forced_out))
    coverage = replace(problem.coverage, zones=[zone])
    lobes = min(coverage.sample_count(1), len(ones))
    field = np.abs(problem.gains(coverage.samples(2)[0])).mean()
    beam_field = np.abs(problem.gains(beam_directions(problem.coverage))).mean()
    floor_db = error_floor_db(ones, built.hardware.variance, lobes, built.min_yield)
    return floor_db + float(amplitude_db(field / beam_field))
