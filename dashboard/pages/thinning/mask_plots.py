"""The beampattern under a mask, for the fewest elements and for free positions."""

from dataclasses import replace

import numpy as np

from dashboard.pages.thinning.slopes import slope_bounds, slope_handles
from dashboard.plots import beampattern as beam
from dashboard.plots import sky
from dashboard.plots.beam_set import beam_dots, beam_lines
from dashboard.plots.labels import at_elevation
from dashboard.plots.mask import (
    Bound,
    mask_floor_db,
    mask_handles,
    mask_traces,
    ring_outlines,
    table_bounds,
)
from dashboard.plots.model import Axis, Handle, Plot, Trace, trace
from dashboard.plots.polar import polar_plot
from dashboard.plots.tips import NOTCH, with_tip
from solvers.beams.metrics import amplitude_db
from solvers.beams.patterns import pattern_towards, sky_pattern
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.geometry import ZENITH, plane_axes
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome
from solvers.thinning.problem.cuts import SteeredCut
from solvers.thinning.problem.problem import ROUNDING_DB
from solvers.thinning.scenario.scenario import ThinningScenario


def _cut(outcome: Outcome, design: Design | None = None) -> SteeredCut:
    return outcome.scenario.cut(outcome.scenario.masked(outcome.problem, design))


def _floor_db(scenario: ThinningScenario) -> float:
    rows = tuple(row for table in scenario.tables.values() for row in table)
    return mask_floor_db(rows)


def _missed(cut: SteeredCut, design: Design) -> tuple[Array, Array, str]:
    """The directions and levels at which a design is outside the mask, and their label.

    With none a trace is empty, not absent: adding a layer would stall the first move of a drag.
    """
    points, excess_db, peak = cut.problem.check(design.weights)
    missed = excess_db > ROUNDING_DB
    if cut.steer_deg or not design.weights.any():
        missed[:] = False
    label = "Missed" if missed.any() else ""
    return points.towards[missed], amplitude_db(points.gain[missed] / peak), label


def _misses_on_cut(cut: SteeredCut, role: str, design: Design) -> Trace:
    """A ring's misses are shown at their radius."""
    towards, level_db, label = _missed(cut, design)
    x, y, _ = towards.T
    if cut.problem.on_rings:
        place = np.hypot(x, y)
    elif cut.problem.on_azimuths:
        place = np.degrees(np.arctan2(x, y))
    else:
        sine = x / max(np.cos(np.radians(cut.problem.elevation_deg)), 1e-9)
        place = np.degrees(np.arcsin(np.where(abs(sine) <= 1, sine, np.nan)))
    return trace("crosses", role, label, place, level_db, size=0.2)


def _steered_mask(cut: SteeredCut) -> list[Trace]:
    """The mask as the steered beam carries it, in the unit of the plot's axis."""
    bounds = []
    for index, zone in cut.zones:
        u = np.linspace(zone.start, zone.stop, 24)
        angles_deg = np.degrees(np.arcsin(u))
        lower, upper = cut.bounds(index, angles_deg)
        lower_db = amplitude_db(lower) if zone.lower else None
        bounds.append(
            Bound(angles_deg if cut.problem.on_line else u, amplitude_db(upper), lower_db)
        )
    return mask_traces(bounds)


def _drawn_mask(scenario: ThinningScenario, axis_end: float) -> tuple[list[Trace], list[Handle]]:
    has_rings = scenario.mask_kind == "rings"
    bounds = table_bounds(scenario.table, mirrored=has_rings)
    handles = mask_handles(scenario.table_name, scenario.table, axis_end)
    if not has_rings:
        bounds += slope_bounds(scenario.tilted, scenario.cosecants)
        handles += slope_handles(scenario.tilted, scenario.cosecants, axis_end)
    return mask_traces(bounds), handles


def _beam_curves(outcome: Outcome, places: Array, towards: Array) -> list[Trace]:
    """A set's beams, against the 0 dB of the recommended design, which they are steered from."""

    def level_db(weights: Array) -> Array:
        design = outcome.designs[RECOMMENDED]
        masked = outcome.scenario.masked(outcome.problem, design)
        gain = pattern_towards(weights, masked.positions_wl, towards, masked.element)
        return amplitude_db(gain / masked.check(design.weights).peak)

    return beam_lines(outcome, places, level_db)


def _map_gain(cut: SteeredCut, design: Design, facing: Array) -> Array:
    problem = cut.problem
    weights = cut.steered(design.weights)
    gain = sky_pattern(weights, problem.positions_wl, sky.MAP_U, problem.element, facing)
    return gain / cut.peak(design.weights)


def _map_plot(outcome: Outcome, role: str) -> Plot:
    scenario: ThinningScenario = outcome.scenario
    design = outcome.designs[role]
    cut = _cut(outcome, design)
    marks = ring_outlines(scenario.table) if cut.problem.on_rings and not cut.steer_deg else []
    towards, _, label = _missed(cut, design)
    marks.append(trace("crosses", "bad", label, *towards.T[:2], size=0.2))
    marks += beam_dots(outcome, plane_axes(ZENITH))
    title = f"Beampattern: {outcome.method_names[role]}"
    gain = _map_gain(cut, design, np.array(ZENITH))
    return beam.map_plot(title, gain, marks, _floor_db(scenario) + 10)


def _in_degrees(line: Trace) -> Trace:
    angles_deg = np.degrees(np.arcsin(np.clip(line.columns["x"], -1, 1)))
    return replace(line, columns={**line.columns, "x": angles_deg})


def _cut_plot(outcome: Outcome) -> Plot:
    scenario: ThinningScenario = outcome.scenario
    cut = _cut(outcome)
    positions = cut.problem.positions_wl
    has_rings = cut.problem.on_rings
    limit_deg = 180 if cut.problem.on_azimuths else 90
    angles_deg = beam.plot_azimuths_deg(positions, [scenario.interferer_deg, cut.steer_deg])
    angles_deg = angles_deg[np.abs(angles_deg) <= limit_deg]
    places = np.sin(np.radians(angles_deg)) if has_rings else angles_deg
    handles: list[Handle] = []
    if cut.steer_deg:
        traces = _steered_mask(cut)
    else:
        traces, handles = _drawn_mask(scenario, 1 if has_rings else places[-1])
    traces += _beam_curves(outcome, places, cut.towards(angles_deg))
    for role, design in outcome.designs.items():
        own = _cut(outcome, design)
        level_db = own.level_db(design.weights, angles_deg)
        traces.append(trace("line", role, outcome.method_names[role], places, level_db))
        traces.append(_misses_on_cut(own, role, design))
    floor_db = _floor_db(scenario)
    is_polar = scenario.pattern_view == "polar"
    if not has_rings:
        title = "Beampattern: the horizontal cut" if scenario.on_horizon else "Beampattern"
        if scenario.elevation_deg:
            title = f"Beampattern {at_elevation(scenario.elevation_deg)}"
        return beam.cut_plot(title, positions, traces, floor_db, is_polar, handles=handles)
    title = "Beampattern: a cut through the zenith"
    if is_polar:
        x_axis = Axis("From the zenith (°)", (-90, 90))
        lines = [_in_degrees(line) for line in traces]
        return polar_plot(Plot(title, x_axis, sky.gain_axis(floor_db), lines))
    x_axis = Axis("u along the cut (direction cosine)", (-1.03, 1.03))
    return Plot(title, x_axis, sky.gain_axis(floor_db), traces, handles=handles)


def _sky_plot(outcome: Outcome) -> Plot:
    scenario: ThinningScenario = outcome.scenario
    view = Viewpoint(scenario.positions(), scenario.look_deg, scenario.elevation_deg)
    rows = sky.mask_rows(view, scenario.sky_rings, scenario.cones)
    interferer = scenario.interferers_at(np.array([scenario.interferer_deg]))[0]
    sources = [sky.Source(interferer, "interferer_deg")]
    floor_db = _floor_db(scenario)
    if role := beam.mapped_role(scenario.pattern_view, outcome.designs):
        design = outcome.designs[role]
        cut = _cut(outcome, design)
        towards, _, label = _missed(cut, design)
        misses = trace("crosses", PAPER, label, *view.on_map(towards).T, size=0.2)
        gain = _map_gain(cut, design, view.facing)
        title = outcome.method_names[role]
        return sky.sky_map(
            title,
            view,
            gain,
            floor_db + 10,
            sources,
            rows,
            [misses, *beam_dots(outcome, view.axes)],
        )
    angles_deg = sky.cut_angles_deg(view)
    curves = _beam_curves(outcome, angles_deg, view.from_cut(angles_deg))
    for role, design in outcome.designs.items():
        cut = _cut(outcome, design)
        gain = cut.gain(design.weights, view.from_cut(angles_deg)) / cut.peak(design.weights)
        curves.append(
            trace("line", role, outcome.method_names[role], angles_deg, amplitude_db(gain))
        )
    is_polar = scenario.pattern_view == "polar"
    return sky.sky_cut("Beampattern", view, curves, floor_db, is_polar, sources, rows)


def pattern_plot(outcome: Outcome) -> Plot:
    if outcome.scenario.mask_kind == "sky":
        return with_tip(_sky_plot(outcome), NOTCH)
    role = beam.mapped_role(outcome.scenario.pattern_view, outcome.designs)
    return _map_plot(outcome, role) if role else with_tip(_cut_plot(outcome), NOTCH)
