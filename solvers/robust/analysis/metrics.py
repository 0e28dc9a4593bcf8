"""A design's figures, recomputed from its weights."""

from dataclasses import replace

import numpy as np

from solvers.beams.gain_budget import scan_figures, taper_loss_db
from solvers.beams.metrics import (
    amplitude,
    amplitude_db,
    beamwidth_deg,
    directivity_db,
    white_noise_gain_db,
)
from solvers.beams.peaks.in_mask import turning_points
from solvers.beams.peaks.side_lobes import NEAR_DB, Lobe, beam_directions, lobe_warnings, peak_lobe
from solvers.beams.yields import yield_figures
from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.elements import field_of
from solvers.robust.analysis.monte_carlo import built_yield, highest_rounded_lobe, mask_yield
from solvers.robust.problem.problem import Problem, WorstCase


def measured(problem: Problem, design: Design, seed: int = 0, *, briefly: bool = False) -> Design:
    """`briefly` leaves out the figures that need random errors or the whole sphere."""
    weights = design.weights
    gain = _peak_gain(problem, weights)
    if problem.is_for_yield:
        metrics = _as_built(problem, weights, gain, seed, briefly)
    else:
        metrics = _at_its_worst(problem, design, gain, seed, briefly)
    metrics["wng_db"] = white_noise_gain_db(weights, gain)
    if problem.mains is None:
        metrics["taper_loss_db"] = taper_loss_db(weights, problem.look)
    setting = problem.positions_wl, problem.look_direction, problem.element
    metrics |= scan_figures(weights, *setting, problem.scan)
    if not briefly:
        metrics |= _lobe(problem, weights).metrics
        metrics["beamwidth_deg"] = _beamwidth_deg(problem, weights)
        metrics["directivity_db"] = directivity_db(
            weights, problem.positions_wl, gain, problem.element
        )
    return replace(design, metrics=metrics)


def _at_its_worst(
    problem: Problem, design: Design, gain: float, seed: int, briefly: bool
) -> dict[str, float]:
    weights = design.weights
    worst = problem.worst_case(weights)
    error_free = _error_free_peak(problem.held, problem.unsteered(weights), worst)
    metrics = {
        "side_lobe_db": float(worst.levels_db.max()),
        "excess_db": worst.excess_db,
        "error_free_db": _over_zero_db(problem, weights, error_free, gain),
        **_worst_view(problem, worst.peaks.towards[worst.excesses_db.argmax()]),
    }
    if problem.mains is not None:
        metrics["main_excess_db"] = worst.main_excess_db
    for bound in design.history.get("lower_bound", ()):
        metrics["gap"] = max(1 - float(bound) / amplitude(worst.excess_db), 0.0)
    if not briefly:
        metrics["yield"] = mask_yield(problem, weights, worst, seed)
    return metrics


def _as_built(
    problem: Problem, weights: Array, gain: float, seed: int, briefly: bool
) -> dict[str, float]:
    """`briefly` draws fewer arrays, since a yield has no verdict without any."""
    coverage = problem.held.coverage
    peaks = turning_points(coverage, problem.unsteered(weights))
    found = built_yield(problem, weights, seed, peaks=peaks, briefly=briefly)
    highest = (peaks.gain / coverage.upper[peaks.zone]).argmax()
    return {
        **yield_figures(found, float(amplitude_db(coverage.upper.max()))),
        "excess_db": found.excess_db,
        "error_free_db": _over_zero_db(problem, weights, float(peaks.gain.max()), gain),
        **_worst_view(problem, peaks.towards[highest]),
    }


def _over_zero_db(problem: Problem, weights: Array, lobe: float, gain: float) -> float:
    """Over a scan range or a band, 0 dB is the least that the beam has there."""
    lobe = max(lobe, highest_rounded_lobe(problem, weights))
    if problem.held_mask is not None:
        gain = np.abs(problem.held.references @ problem.unsteered(weights).conj()).min()
    return float(amplitude_db(lobe) - amplitude_db(gain))


def _worst_view(problem: Problem, towards: Array) -> dict[str, float]:
    return {} if problem.held_mask is None else problem.held_mask.view_of(towards).metrics


def _peak_gain(problem: Problem, weights: Array) -> float:
    """0 dB without errors."""
    if problem.mains is None:
        return float(abs(np.vdot(weights, problem.look)))
    return float(turning_points(problem.mains, weights).gain.max())


def _error_free_peak(problem: Problem, weights: Array, worst: WorstCase) -> float:
    if problem.element is None and not problem.uncertainty.shifted:  # the peaks are the same
        highest = worst.peaks.towards[worst.peaks.gain.argmax()]
        return float(abs(np.vdot(weights, problem.responses(highest))))
    return float(turning_points(problem.coverage, weights).gain.max())


def _lobe(problem: Problem, weights: Array) -> Lobe:
    beam = problem.look_direction if problem.mains is None else beam_directions(problem.mains)
    return peak_lobe(weights, problem.positions_wl, beam, element=problem.element)


def _beamwidth_deg(problem: Problem, weights: Array) -> float:
    """In azimuth, or on the cut through the boresight, which is a turned frame's horizon."""
    if not problem.is_cut_through_boresight:
        return beamwidth_deg(
            weights,
            problem.positions_wl,
            problem.look_deg,
            problem.coverage.elevation_deg,
            problem.element,
        )
    view = problem.viewpoint
    axes = np.array([view.cut_bearing, view.facing, np.cross(view.cut_bearing, view.facing)])
    element = problem.element
    turned = None if element is None else lambda towards: field_of(element, towards @ axes)
    look_deg = float(view.on_cut_deg(view.look))
    return beamwidth_deg(weights, problem.positions_wl @ axes.T, look_deg, 0, turned)


def stray_lobe_warnings(problem: Problem, design: Design) -> tuple[str, ...]:
    """For a measured design. Its level spares most designs a second search for the direction."""
    near_db = NEAR_DB
    if problem.covers_area:  # such a mask reads as a promise about every side lobe
        near_db = min(near_db, float(amplitude_db(problem.coverage.upper.max())))
    if design.metrics.get("peak_lobe_db", near_db) < near_db:
        return ()
    return lobe_warnings(_lobe(problem, design.weights), problem.coverage, near_db)
