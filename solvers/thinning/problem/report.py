"""What "meets the mask" covers, and what to know about a design beyond that."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.beams.gain_budget import scan_figures, taper_loss_db
from solvers.beams.metrics import amplitude_db, directivity_db
from solvers.beams.peaks.in_mask import turning_points
from solvers.beams.peaks.side_lobes import Lobe, beam_directions, lobe_warnings, peak_lobe
from solvers.beams.regions.coverage import Coverage
from solvers.beams.regions.zones import Annulus
from solvers.core.checks import Array, with_minus_signs
from solvers.core.design import Design
from solvers.elements import array_response
from solvers.geometry import FLAT_WL, steering_towards
from solvers.masks import Cone
from solvers.thinning.problem.as_built import FIGURES
from solvers.thinning.problem.candidates import min_spacing_wl
from solvers.thinning.problem.cuts import beamwidth_metrics
from solvers.thinning.problem.problem import Problem, ThinnedDesign
from solvers.thinning.problem.relaxed_masks import edge_unit
from solvers.thinning.problem.scan import (
    beam_centre_u,
    nearest_side_lobes,
    notched_regions,
    side_lobe_indices,
)

CLOSE_WL = 0.25  # nearer than this, most elements touch or couple strongly


def covered(problem: Problem) -> str:
    """The directions and scan angles that the dense check covers, to follow "meets the mask"."""
    cut = "in the horizontal cut"
    if problem.elevation_deg:
        cut = with_minus_signs(f"in the cut at {problem.elevation_deg:g}° elevation")
    if problem.on_azimuths:
        return cut
    if problem.on_sphere:
        has_cones = any(isinstance(region, Cone) for region in problem.mask.regions)
        return "over the regions drawn " + ("on the sphere" if has_cones else "in front")
    scan = problem.beam_words
    if problem.on_rings:
        return f"above the horizon and with the beam {scan}"
    is_one_cut = problem.elevation_deg or (problem.element and not problem.has_front_only)
    return f"{cut}, in front, with the beam {scan}" if is_one_cut else f"with the beam {scan}"


def built_words(problem: Problem) -> str:
    """What a verdict says of rounding and errors, to follow `covered`."""
    if problem.built is None:
        return ""
    rounding = ", after rounding" if problem.built.has_steps else ""
    share = f"{100 * problem.built.min_yield:g}%"
    return rounding + (
        f", in {share} of simulated built arrays" if problem.built.has_errors else ""
    )


def metrics(problem: Problem, weights: Array) -> dict[str, float]:
    """The problem's metrics, and those that are too dear for each step of a search."""
    found = problem.metrics(weights)
    if weights.any():
        peak = problem.check(weights).peak
        positions = problem.positions_wl
        found["directivity_db"] = directivity_db(weights, positions, peak, problem.element)
        found |= _worst_view_metrics(problem, weights) | _loss_metrics(problem, weights)
    if np.count_nonzero(weights) > 1:
        found |= beamwidth_metrics(problem, weights)
        found["min_spacing_wl"] = min_spacing_wl(problem.positions_wl[weights != 0])
        levels_db = [seen.lobe.level_db for seen in _lobes(problem, weights.tobytes())]
        if np.isfinite(highest_db := np.max(levels_db)):
            found["peak_lobe_db"] = float(highest_db)
    return found


def _worst_view_metrics(problem: Problem, weights: Array) -> dict[str, float]:
    """The beam and the frequency at which a side lobe comes closest to its bound, or is over it."""
    points, excess_db, _ = problem.check(weights)
    is_side = np.isin(points.zone, side_lobe_indices(problem.mask_zones))
    if problem.is_one_beam or not is_side.any():
        return {}
    u_x, u_y, _ = points.towards[np.where(is_side, excess_db, -np.inf).argmax()]
    zones = problem.laid.zones
    return problem.worst_view(
        u_x if problem.on_line else complex(u_x, u_y),
        beam_centre_u(zones),
        nearest_side_lobes(zones)[0],
        None if problem.envelope is None else problem.envelope.field_at,
        on_line=problem.on_line,
    ).metrics


def _loss_metrics(problem: Problem, weights: Array) -> dict[str, float]:
    """Of a pencil beam that is built, scanned or used over a band."""
    if not problem.has_pencil_mask or (problem.is_one_beam and problem.built is None):
        return {}
    look = next(zone for zone in problem.laid.zones if zone.lower).middle(problem.coverage.sampling)
    response = array_response(problem.positions_wl, look, problem.element)
    used = np.flatnonzero(weights)
    figures = scan_figures(weights, problem.positions_wl, look, problem.element, problem)
    return figures | {"taper_loss_db": taper_loss_db(weights[used], response[used])}


def built_metrics(design: Design) -> dict[str, float]:
    """Those that `as_built` has measured; they are too dear to measure twice."""
    return {key: design.metrics[key] for key in FIGURES if key in design.metrics}


def claimed(problem: Problem, design: Design) -> ThinnedDesign:
    """A finished design with all its figures, its warnings and what its verdict covers."""
    return ThinnedDesign(
        weights=design.weights,
        active=design.active,
        status=design.status,
        history=design.history,
        metrics=metrics(problem, design.weights) | built_metrics(design),
        warnings=(*design.warnings, *design_warnings(problem, design), *mask_warnings(problem)),
        iterates=design.iterates,
        advice=design.advice,
        covers=covered(problem) + built_words(problem),
    )


def design_warnings(problem: Problem, design: Design) -> list[str]:
    warnings = problem.breaches(design.metrics)
    if len(design.active) < 2:
        return warnings
    warnings += _stray_lobe_warnings(problem, design.weights)
    if (spacing_wl := min_spacing_wl(problem.positions_wl[design.active])) < CLOSE_WL - 1e-9:
        warnings.append(
            f"Two elements are only {spacing_wl:.3g} wavelengths apart, and their coupling is not "
            "modelled. Use coarser candidates if they cannot be built so close."
        )
    return warnings


def travelling_notches(problem: Problem) -> list[str]:
    """The names of the notches that leave their directions when the beam is scanned."""
    if not problem.scan_deg or problem.fixed_notches:
        return []
    return [
        f"the region from {region.edges[0]:g} to {region.edges[1]:g}{edge_unit(region)}"
        for region in notched_regions(problem.laid)
    ]


def mask_warnings(problem: Problem) -> list[str]:
    if not (notches := travelling_notches(problem)):
        return []
    named = notches[0] if len(notches) == 1 else f"{notches[0]}, and {len(notches) - 1} more,"
    return [
        f"Notches travel with the beam: {named} is held at its depth only while the beam is "
        "unsteered. Fixed notches stay in place, at a cost in elements."
    ]


class _Seen(NamedTuple):
    shift: Array  # in u, of the steering that shows the lobe
    lobe: Lobe


def _shifts(problem: Problem, weights: Array) -> list[Array]:
    """No steering, and the ends of the scan range that bring the most into view."""
    if not problem.scan_deg:
        return [np.zeros(3)]
    if problem.on_line:
        return [np.array([sign * problem.scan_u, 0, 0]) for sign in (0, 1, -1)]
    points = problem.check(weights).points
    radii = np.hypot(points.towards[:, 0], points.towards[:, 1])
    highest = np.where(radii > 1, points.gain, -1).argmax()
    away = -points.towards[highest] * [1, 1, 0] / max(radii[highest], 1e-12)
    return [np.zeros(3), problem.scan_u * away]


@lru_cache(maxsize=8)  # a page asks for both of its designs in every frame
def _lobes(problem: Problem, weight_bytes: bytes) -> list[_Seen]:
    weights = np.frombuffer(weight_bytes, complex)
    found = []
    for shift in _shifts(problem, weights):
        beam = beam_directions(problem.coverage)
        reference = None
        if shift.any():
            beam = _moved(problem, beam, shift)
        else:
            reference = problem.check(weights).peak
        if len(beam):
            steered = weights * steering_towards(problem.positions_wl, shift)
            lobe = peak_lobe(
                steered, problem.positions_wl, beam, element=problem.element, reference=reference
            )
            found.append(_Seen(shift, lobe))
    if problem.on_rings and np.ptp(problem.positions_wl[:, 2]) > FLAT_WL:
        below = _lobe_below(problem, weights)
        if below.level_db > found[0].lobe.level_db:
            found[0] = found[0]._replace(lobe=below)
    return found


def _lobe_below(problem: Problem, weights: Array) -> Lobe:
    """The highest lobe below the horizon, which rings do not bound.

    `peak_lobe` takes the beam's mirror image for part of the beam. Among candidates that are not
    flat, other weights could lower it, and so it counts.
    """
    upside_down = np.array([1, 1, -1])
    whole_sky = Coverage(problem.positions_wl * upside_down, [Annulus(0, 1, 1, 0)])
    points = turning_points(whole_sky, weights)
    gains = np.where(points.towards[:, 2] > 1e-6, points.gain, 0)
    level_db = amplitude_db(gains.max() / problem.check(weights).peak) if gains.any() else -np.inf
    return Lobe(float(level_db), points.towards[gains.argmax()] * upside_down)


def _moved(problem: Problem, towards: Array, shift: Array) -> Array:
    """Directions in front of the array after steering, without those that leave the sky."""
    moved = towards + shift
    moved[:, problem.front_axis] = 0
    left = 1 - np.square(moved).sum(axis=1)
    moved[:, problem.front_axis] = np.sqrt(np.maximum(left, 0))
    return moved[left >= 0]


def _stray_lobe_warnings(problem: Problem, weights: Array) -> list[str]:
    """One sentence at most: of the unsteered pattern, or else of the worst steered one."""
    unsteered, *steered = _lobes(problem, weights.tobytes())
    drawn = Coverage(problem.positions_wl, problem.mask_zones, problem.elevation_deg)
    if warnings := lobe_warnings(unsteered.lobe, drawn):
        return list(warnings)
    for shift, lobe in sorted(steered, key=lambda seen: -seen.lobe.level_db):
        if any(zone.contains(lobe.towards - shift) for zone in drawn.zones):
            continue
        if warnings := lobe_warnings(lobe):
            return [f"{warnings[0]} It lies outside the mask, at the end of the scan range."]
    return []
