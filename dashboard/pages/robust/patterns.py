"""The robust page's beampattern and SINR plots: on one cut of the sky, or over its map."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dashboard.plots import beampattern as beam
from dashboard.plots import sky
from dashboard.plots.beam_set import beam_dots, beam_lines
from dashboard.plots.mask import mask_floor_db, mask_handles, mask_traces, table_bounds
from dashboard.plots.model import LIMIT, Axis, Mark, Plot, Trace, round_limits, trace
from dashboard.plots.tips import NOTCH, with_tip
from solvers.beams.metrics import amplitude_db
from solvers.beams.patterns import sky_pattern
from solvers.core.checks import Array
from solvers.geometry import azimuth_limit_deg, directions
from solvers.robust.analysis.monte_carlo import PER_BEAMWIDTH, sampled_gains
from solvers.robust.problem.problem import Problem
from solvers.robust.scenario.metrics import sinr_db
from solvers.robust.scenario.scenario import RobustScenario
from solvers.scenarios.scenario import MAIN_ROLES, PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome

SAMPLED_PATTERNS = 100
MAP_FLOOR_DB = -50.0
RAISED_TOP_DB = 30.0  # for a main design whose worst case lies wholly above the usual axis
COINCIDING_DB = 1.0  # two curves this near everywhere are drawn as one
MARGIN_DEPTH_DB = 2.0  # how far under the lowest design's peak the magnified plot reaches
MARGIN_HEIGHT_DB = 6.0  # how far over the main designs a baseline may stretch it


class Cut(NamedTuple):
    """The drawn directions: in azimuth, or through the boresight if the mask covers the sky."""

    angles_deg: Array
    vectors: Array  # their steering vectors, one a row
    mask_db: Array  # the side lobes' bound; infinite where there is none
    is_through_boresight: bool


def drawn_cut(outcome: Outcome) -> Cut:
    scenario: RobustScenario = outcome.scenario
    problem: Problem = outcome.problem
    is_through_boresight = scenario.covers_sky and not scenario.on_line()
    if is_through_boresight:
        angles_deg = sky.cut_angles_deg(problem.viewpoint)
        towards = problem.viewpoint.from_cut(angles_deg)
    else:
        exact_deg = [scenario.look_deg, scenario.interferer_deg]
        angles_deg = beam.plot_azimuths_deg(problem.positions_wl, exact_deg)
        towards = directions(angles_deg, scenario.elevation_deg)
    bounds = [
        np.where(zone.contains(towards), zone.upper, np.inf) for zone in problem.coverage.zones
    ]
    mask_db = amplitude_db(np.min(bounds, axis=0))
    return Cut(angles_deg, problem.responses(towards), mask_db, is_through_boresight)


def main_weights(outcome: Outcome) -> dict[str, Array]:
    return {role: design.weights for role, design in outcome.designs.items() if role in MAIN_ROLES}


def _title(problem: Problem) -> str:
    """The figures cover the scan range and the band, but one beam is drawn."""
    subject = "Beampattern" if problem.scan.is_one_beam else "Unsteered beam, mid-band,"
    return f"{subject} as built" if problem.is_for_yield else f"{subject} at its worst"


def pattern_plot(outcome: Outcome, cut: Cut) -> Plot:
    scenario: RobustScenario = outcome.scenario
    problem: Problem = outcome.problem
    view = problem.viewpoint
    interferers = [sky.Source(scenario.interferer_direction(), "interferer_deg")]
    sky_rows = []
    if cut.is_through_boresight:
        sky_rows = sky.mask_rows(view, scenario.sky_rings, scenario.cones)
    if role := beam.mapped_role(scenario.pattern_view, outcome.designs):
        weights = outcome.designs[role].weights
        gain = sky_pattern(weights, problem.positions_wl, sky.MAP_U, problem.element, view.facing)
        gain /= problem.zero_db_gain(weights)
        title = f"{outcome.method_names[role]}, error-free"
        dots = beam_dots(outcome, view.axes)
        plot = sky.sky_map(title, view, gain, MAP_FLOOR_DB, interferers, sky_rows, dots)
        return with_tip(plot, NOTCH if scenario.covers_sky else "")
    curves, top_db = (_built_curves if problem.is_for_yield else _curves)(outcome, cut)
    curves = [*_beam_curves(outcome, cut), *curves]
    floor_db = mask_floor_db((*scenario.mask, *scenario.sky_rings, *scenario.cones))
    is_polar = scenario.pattern_view == "polar"
    if cut.is_through_boresight:
        plot = sky.sky_cut(
            _title(problem), view, curves, floor_db, is_polar, interferers, sky_rows, top_db
        )
    else:
        plot = _azimuth_plot(outcome, curves, floor_db, top_db)
    return with_tip(plot, NOTCH)


def _azimuth_plot(
    outcome: Outcome, curves: Sequence[Trace], floor_db: float, top_db: float
) -> Plot:
    scenario: RobustScenario = outcome.scenario
    positions_wl = outcome.problem.positions_wl
    sectors = (*scenario.mask, *scenario.main_lobes)
    limit_deg = azimuth_limit_deg(positions_wl)
    handles = mask_handles("mask", scenario.mask, limit_deg)
    handles += mask_handles("main_lobes", scenario.main_lobes, limit_deg)
    return beam.cut_plot(
        beam.cut_title(_title(outcome.problem), positions_wl, scenario.elevation_deg),
        positions_wl,
        [*mask_traces(table_bounds(sectors)), *curves],
        floor_db,
        scenario.pattern_view == "polar",
        top_db,
        handles,
    )


def _coincides(role: str, levels_db: Mapping[str, Array]) -> bool:
    """Whether this is the chosen method's curve, and would only blur the recommended one."""
    if role != PAPER or not levels_db.keys() >= set(MAIN_ROLES):
        return False
    return np.allclose(levels_db[PAPER], levels_db[RECOMMENDED], 0, COINCIDING_DB, equal_nan=True)


def _hidden_line(name: str) -> Trace:
    """Empty, not absent: adding a layer would stall a drag."""
    return trace("line", PAPER, f"{name} (coincides)", [], [])


def _error_free_trace(role: str, cut: Cut, levels_db: Array) -> Trace:
    label = "Error-free" if role == RECOMMENDED else ""  # one entry explains both thin lines
    return trace("thin", role, label, cut.angles_deg, levels_db)


def _sampled_band(problem: Problem, weights: Array, cut: Cut, seed: int) -> Trace:
    built = sampled_gains(problem, SAMPLED_PATTERNS, seed) * weights.conj()
    patterns = np.abs(built @ cut.vectors.T)
    label = "Sampled errors"
    if problem.is_for_yield:  # each array is judged against its own 0 dB
        zero_db_gains = np.abs(built @ problem.beams(PER_BEAMWIDTH).rows.T).max(axis=1)
        patterns /= np.maximum(zero_db_gains, 1e-9)[:, None]
        label = f"{SAMPLED_PATTERNS} built arrays"
    high_db = amplitude_db(patterns.max(axis=0))
    low_db = amplitude_db(patterns.min(axis=0))
    return trace("band", RECOMMENDED, label, cut.angles_deg, high_db, low=low_db)


def _unit_weights(outcome: Outcome, role: str) -> Array:
    weights = outcome.designs[role].weights
    return weights / outcome.problem.zero_db_gain(weights)


def _worst_cases_db(outcome: Outcome, cut: Cut, roles: Iterable[str]) -> dict[str, Array]:
    """A design whose main lobe can be cancelled has none."""
    return {
        role: amplitude_db(
            outcome.problem.gain_bounds(_unit_weights(outcome, role), cut.vectors)[1]
        )
        for role in roles
        if np.isfinite(outcome.designs[role].metrics["side_lobe_db"])
    }


def _lowest_trace(problem: Problem, weights: Array, cut: Cut) -> Trace:
    assert problem.mains is not None
    floors = problem.gain_bounds(weights, cut.vectors)[0]
    floor_db = np.where(floors > problem.mains.lower.min() / 4, amplitude_db(floors), np.nan)
    return trace("dotted", RECOMMENDED, "Lowest under errors", cut.angles_deg, floor_db)


def _curves(outcome: Outcome, cut: Cut) -> tuple[list[Trace], float]:
    """The two main designs' patterns, and the top of the axis that they need."""
    problem: Problem = outcome.problem
    worst_db = _worst_cases_db(outcome, cut, main_weights(outcome))
    curves = []
    for role in main_weights(outcome):
        name = outcome.method_names[role]
        if _coincides(role, worst_db):
            curves.append(_hidden_line(name))
            continue
        weights = _unit_weights(outcome, role)
        if role in worst_db:
            curves.append(trace("line", role, name, cut.angles_deg, worst_db[role]))
        if role == RECOMMENDED:
            curves.append(_sampled_band(problem, weights, cut, outcome.scenario.seed))
        curves.append(_error_free_trace(role, cut, amplitude_db(cut.vectors @ weights.conj())))
        if role == RECOMMENDED and role in worst_db and problem.mains is not None:
            curves.append(_lowest_trace(problem, weights, cut))
    curves += _nominal_curves(outcome, cut)
    is_above = any(levels_db.min() > sky.TOP_DB for levels_db in worst_db.values())
    return curves, RAISED_TOP_DB if is_above else sky.TOP_DB


def _beam_curves(outcome: Outcome, cut: Cut) -> list[Trace]:
    """A set's beams have the scale of the recommended weights, whose 0 dB is 1."""
    return beam_lines(
        outcome, cut.angles_deg, lambda weights: amplitude_db(cut.vectors @ weights.conj())
    )


def _built_curves(outcome: Outcome, cut: Cut) -> tuple[list[Trace], float]:
    """The error-free patterns, over the band that the recommended design's arrays fall in."""
    curves: list[Trace] = []
    for role in main_weights(outcome):
        weights = _unit_weights(outcome, role)
        if role == RECOMMENDED:
            curves.insert(0, _sampled_band(outcome.problem, weights, cut, outcome.scenario.seed))
        levels_db = amplitude_db(cut.vectors @ weights.conj())
        curves.append(trace("line", role, outcome.method_names[role], cut.angles_deg, levels_db))
    return curves, sky.TOP_DB


def _nominal_curves(outcome: Outcome, cut: Cut) -> list[Trace]:
    """The baseline that ignores the errors shows what both designs are for."""
    roles = [role for role in outcome.designs if role not in MAIN_ROLES]
    nominal = [role for role in roles if outcome.method_key(role) == "nominal"]
    return [
        trace("line", role, outcome.method_names[role], cut.angles_deg, levels_db)
        for role, levels_db in _worst_cases_db(outcome, cut, nominal).items()
        if levels_db.min() < sky.TOP_DB
    ]


def _cut_axis(cut: Cut, subject: str = "") -> Axis:
    way = "off boresight" if cut.is_through_boresight else "azimuth"
    limit_deg = 1.03 * cut.angles_deg[-1]
    return Axis(f"{subject} {way} (°)".strip().capitalize(), (-limit_deg, limit_deg))


def margin_plot(outcome: Outcome, cut: Cut) -> Plot:
    """Every design's worst side lobes less the mask, on an axis fine enough to part them."""
    excesses_db = {
        role: np.where(np.isfinite(cut.mask_db), levels_db - cut.mask_db, np.nan)
        for role, levels_db in _worst_cases_db(outcome, cut, outcome.designs).items()
        if np.isfinite(cut.mask_db).any()
    }
    peaks_db = {role: float(np.nanmax(excess_db)) for role, excess_db in excesses_db.items()}
    ceiling_db = max([0.0, *(peaks_db.get(role, 0) for role in MAIN_ROLES)]) + MARGIN_HEIGHT_DB
    shown_db = [0.0, *(peak_db for peak_db in peaks_db.values() if peak_db <= ceiling_db)]
    x_axis = _cut_axis(cut)
    traces = [trace("line", LIMIT, "Mask", x_axis.limits, 0)] if excesses_db else []
    for role, excess_db in excesses_db.items():
        label = outcome.method_names[role]
        if peaks_db[role] > ceiling_db:
            label += f" (up to {peaks_db[role]:+.0f} dB)"
        mark: Mark = "line" if role in MAIN_ROLES else "dashed"
        traces.append(trace(mark, role, label, cut.angles_deg, excess_db))
    limits = round_limits([shown_db, min(shown_db) - MARGIN_DEPTH_DB], 1)
    y_axis = Axis("Worst side lobes over mask (dB)", limits)
    empty = "No design has a worst case in the mask on this cut."
    return Plot("Near the mask, magnified", x_axis, y_axis, traces, empty=empty)


def sinr_plot(outcome: Outcome, cut: Cut) -> Plot:
    scenario: RobustScenario = outcome.scenario
    problem: Problem = outcome.problem
    free_db = {}
    worst_db = {}
    for role, weights in main_weights(outcome).items():
        free_db[role], lowest_db = sinr_db(
            problem, weights, cut.vectors, scenario.snr_db, scenario.inr_db, scenario.seed
        )
        worst_db[role] = np.where(lowest_db > -np.inf, lowest_db, np.nan)
    curves = []
    for role in worst_db:
        name = outcome.method_names[role]
        if _coincides(role, worst_db):
            curves.append(_hidden_line(name))
        else:
            curves.append(trace("line", role, name, cut.angles_deg, worst_db[role]))
            curves.append(_error_free_trace(role, cut, free_db[role]))
    # The first frames may hold only a baseline, which has no curve here.
    levels_db = [*free_db.values(), *worst_db.values()] or [np.array(scenario.snr_db)]
    return Plot(
        "SINR at yield" if problem.is_for_yield else "Guaranteed SINR",
        _cut_axis(cut, "Interferer"),
        Axis("SINR (dB)", round_limits(levels_db, 10, 100)),
        [*_interferer_rules(outcome, cut), *curves],
    )


def _interferer_rules(outcome: Outcome, cut: Cut) -> list[Trace]:
    """None if the interferer is off the cut."""
    scenario: RobustScenario = outcome.scenario
    view = outcome.problem.viewpoint
    towards = scenario.interferer_direction()
    if cut.is_through_boresight:
        is_on_cut = view.is_on_cut(towards)
        angle_deg = view.on_cut_deg(towards)
    else:
        is_on_cut = scenario.interferer_elevation_deg in (None, scenario.elevation_deg)
        angle_deg = scenario.interferer_deg
    return [trace("rules", "bad", "Interferer", angle_deg)] if is_on_cut else []
