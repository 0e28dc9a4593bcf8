"""The figures of a design with equal amplitudes, and what they cover."""

from functools import partial

import numpy as np

from solvers.beams.beamwidth import half_power_width_deg
from solvers.beams.gain_budget import scan_figures
from solvers.beams.metrics import amplitude_db, directivity_db, white_noise_gain_db
from solvers.beams.patterns import pattern_towards
from solvers.beams.peaks.side_lobes import NEAR_DB, peak_lobe
from solvers.beams.scanning import View
from solvers.core.checks import Array
from solvers.thinning.equal.check import highest_side_lobe
from solvers.thinning.equal.problem import EqualProblem
from solvers.thinning.problem.candidates import min_spacing_wl

MOST_WITH_DIRECTIVITY = 3200  # elements kept; it takes a table of every pair
MOST_QUICK = 400  # elements kept; beyond it, the whole sphere is left to the finished design
WIDEST_WITH_ELEMENT_WL = 200.0  # beyond it, the integral over an element's pattern takes too long


def covered(problem: EqualProblem) -> str:
    """The directions and scan angles that the side-lobe level is about."""
    along, across = problem.main_lobe_u
    edge = f"u = {along:.3g}"
    if not problem.on_line and across != along:
        edge = f"an ellipse of {along:.3g} by {across:.3g} in u"
    return f"beyond {edge} and {problem.span.beam_words}"


def cut(problem: EqualProblem, cut_deg: float, angles_deg: Array) -> Array:
    """Directions at angles from boresight, in a plane turned by `cut_deg` from the first axis."""
    angles = np.radians(angles_deg)
    turn = np.radians(cut_deg)
    own = [np.sin(angles) * np.cos(turn), np.sin(angles) * np.sin(turn), np.cos(angles)]
    return np.column_stack(own) @ problem.axes


def gain(problem: EqualProblem, weights: Array, towards: Array) -> Array:
    return pattern_towards(weights, problem.positions_wl, towards, problem.element)


def _worst_view(problem: EqualProblem, is_on: Array) -> View:
    lobe_u = highest_side_lobe(problem, is_on).u
    edge_u = np.hypot(*lobe_u) / np.hypot(*(lobe_u / problem.main_lobe_u))
    field = None if problem.envelope is None else problem.envelope.field_at
    return problem.span.worst_view(complex(*lobe_u), 0, edge_u, field, on_line=problem.on_line)


def metrics(problem: EqualProblem, weights: Array, *, in_full: bool = True) -> dict[str, float]:
    is_on = weights != 0
    count = int(is_on.sum())
    peak = gain(problem, weights, problem.axes[2:])[0]
    found = {
        "elements": float(count),
        "fill_percent": 100 * count / len(is_on),
        "side_lobe_db": highest_side_lobe(problem, is_on).level_db,
        "wng_db": white_noise_gain_db(weights, peak),
    }
    if not problem.span.is_one_beam:
        found |= _worst_view(problem, is_on).metrics
        look = problem.axes[2]
        found |= scan_figures(weights, problem.positions_wl, look, problem.element, problem.span)
    cuts_deg = {"beamwidth_deg": 0}
    if not problem.on_line:
        cuts_deg["beamwidth_across_deg"] = 90
    for key, cut_deg in cuts_deg.items():
        along = partial(cut, problem, cut_deg)
        width_deg = half_power_width_deg(
            partial(gain, problem, weights), along, problem.extents_wl.max()
        )
        if width_deg is not None:
            found[key] = width_deg
    if count > 1:
        found["min_spacing_wl"] = min_spacing_wl(problem.positions_wl[is_on])
    if not in_full and count > MOST_QUICK:
        return found
    is_integrable = problem.element is None or problem.extents_wl.sum() <= WIDEST_WITH_ELEMENT_WL
    if count <= MOST_WITH_DIRECTIVITY and is_integrable:
        found["directivity_db"] = directivity_db(
            weights, problem.positions_wl, peak, problem.element
        )
    lobe = peak_lobe(weights, problem.positions_wl, problem.axes[2], element=problem.element)
    return found | lobe.metrics


def warnings(problem: EqualProblem, weights: Array) -> tuple[str, ...]:
    """A sentence if the level is set by something that no choice of elements changes."""
    lobe = highest_side_lobe(problem, weights != 0)
    if lobe.level_db < NEAR_DB:
        return ()
    whole_db = amplitude_db(np.exp(2j * np.pi * problem.plane_wl @ lobe.u).mean())
    if np.hypot(*(lobe.u / problem.inner_u)) < 1.001:
        return ("The highest level is the main lobe's own flank. Widen the main lobe.",)
    if whole_db > NEAR_DB and not problem.span.is_one_beam:
        return (problem.span.grating_lobe_sentence(np.hypot(*lobe.u), problem.main_lobe_u.max()),)
    if whole_db > NEAR_DB:
        return (
            "The candidates have a grating lobe in view, which no choice of them removes. Use a "
            "finer pitch.",
        )
    return ()
