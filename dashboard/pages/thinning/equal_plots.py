"""The plots of equal amplitudes."""

import numpy as np

from dashboard.pages.thinning.common_plots import candidate_plots, sinr_plot
from dashboard.pages.thinning.convergence import levels_plot
from dashboard.plots import beampattern as beam
from dashboard.plots import sky
from dashboard.plots.beam_set import beam_dots, beam_lines
from dashboard.plots.model import LIMIT, Axis, Handle, Plot, PlotsByName, Trace, trace
from dashboard.plots.polar import polar_plot
from dashboard.plots.style import line_mark
from dashboard.plots.tips import with_tip
from solvers.beams.metrics import amplitude_db
from solvers.beams.patterns import line_pattern, sky_directions
from solvers.core.checks import Array
from solvers.scenarios.solving import Outcome
from solvers.thinning.equal import claims
from solvers.thinning.equal.check import grid_factor
from solvers.thinning.equal.problem import EqualProblem

FLOOR_DB = -50.0
MOST_POINTS = 8001


def _map_plot(outcome: Outcome, role: str) -> Plot:
    problem: EqualProblem = outcome.problem
    plane_wl = problem.plane_wl[outcome.designs[role].active]
    gain = grid_factor(plane_wl, sky.MAP_U, sky.MAP_U).T / len(plane_wl)
    if problem.envelope is not None:
        u = sky_directions(*(axis.ravel() for axis in np.meshgrid(sky.MAP_U, sky.MAP_U)))[:, :2]
        element = problem.envelope.in_front(u) / problem.envelope.in_front(np.zeros((1, 2)))
        gain = gain * element.reshape(gain.shape)
    turn = np.linspace(0, 2 * np.pi, 91)
    along, across = problem.main_lobe_u
    if problem.on_line:
        edge = [-along, -along, np.nan, along, along], [-1, 1, np.nan, -1, 1]
    else:
        edge = along * np.cos(turn), across * np.sin(turn)
    return Plot(
        f"Beampattern, unsteered: {outcome.method_names[role]}",
        Axis("u (cosine along the array)", (-1.05, 1.05)),
        Axis("v (cosine across it)", (-1.05, 1.05)),
        [
            sky.map_picture(gain),
            sky.horizon(),
            trace("dashed", "bad", "Main-lobe edge", *edge),
            *beam_dots(outcome, problem.axes),
        ],
        colour=Axis("dB", (FLOOR_DB + 10, 0)),
        square=True,
    )


def _beam_curves(outcome: Outcome, cut_deg: float, places: Array, angles_deg: Array) -> list[Trace]:
    """A set's beams, against the unsteered one."""
    problem: EqualProblem = outcome.problem

    def level_db(weights: Array) -> Array:
        gain = claims.gain(problem, weights, claims.cut(problem, cut_deg, angles_deg))
        return amplitude_db(gain / claims.gain(problem, np.abs(weights), problem.axes[2:]))

    return beam_lines(outcome, places, level_db)


def _polar_plot(outcome: Outcome, cut_deg: float) -> Plot:
    problem: EqualProblem = outcome.problem
    angles_deg = np.linspace(-90, 90, int(np.clip(25 * problem.extents_wl.max(), 540, 2000)) | 1)
    lines = _beam_curves(outcome, cut_deg, angles_deg, angles_deg)
    for role, design in outcome.designs.items():
        gain = claims.gain(problem, design.weights, claims.cut(problem, cut_deg, angles_deg))
        level_db = amplitude_db(gain / gain[len(gain) // 2])
        lines.append(trace(line_mark(role), role, outcome.method_names[role], angles_deg, level_db))
    x_axis = Axis("Off boresight (°)", (-90, 90))
    return polar_plot(Plot("Beampattern, unsteered", x_axis, sky.gain_axis(FLOOR_DB), lines))


def _cut_plot(outcome: Outcome, cut_deg: float) -> Plot:
    """Out to where a scan reaches, so that it shows what the level is taken over."""
    problem: EqualProblem = outcome.problem
    visible_u = problem.visible_u
    heading = np.array([np.cos(np.radians(cut_deg)), np.sin(np.radians(cut_deg))])
    count = int(np.clip(16 * visible_u * problem.extents_wl.max(), 601, MOST_POINTS)) | 1
    u = np.linspace(-visible_u, visible_u, count)
    element = problem.lobe_weights(np.outer(u, heading))
    edge = 1 / np.hypot(*(heading / problem.main_lobe_u))
    traces = [trace("rules", LIMIT, "Main-lobe edge", [-edge, edge])]
    seen = u[np.abs(u) <= 1]
    traces += _beam_curves(outcome, cut_deg, seen, np.degrees(np.arcsin(seen)))
    for role, design in outcome.designs.items():
        factor = line_pattern(
            design.weights, problem.plane_wl @ heading, -visible_u, visible_u, count
        )
        level_db = amplitude_db(factor * element / len(design.active))
        traces.append(trace(line_mark(role), role, outcome.method_names[role], u, level_db))
    handles = []
    if cut_deg % 180 == 0:
        lowest = float(f"{0.51 / problem.extents_wl[0]:.3g}")
        step = float(10 ** np.floor(np.log10(lowest) - 1))
        note = "Main-lobe edge"
        handles.append(Handle(edge, sky.HANDLE_DB, "x", "main_lobe_u", (), lowest, 0.9, step, note))
    title = "Beampattern" if problem.on_line else "Beampattern: a cut through the boresight"
    if not problem.span.is_one_beam:
        title += ", at its worst over the scan" + (" and band" if problem.span.bandwidth else "")
    x_axis = Axis("u from the beam (direction cosine)", (-1.03 * visible_u, 1.03 * visible_u))
    plot = Plot(title, x_axis, sky.gain_axis(FLOOR_DB), traces, handles=handles)
    return with_tip(plot, limits="the main lobe's edge")


def _pattern_plot(outcome: Outcome) -> Plot:
    view = outcome.scenario.pattern_view
    cut_deg = 0 if outcome.problem.on_line else outcome.scenario.cut_deg
    if role := beam.mapped_role(view, outcome.designs):
        return _map_plot(outcome, role)
    return _polar_plot(outcome, cut_deg) if view == "polar" else _cut_plot(outcome, cut_deg)


def equal_plots(outcome: Outcome) -> PlotsByName:
    return {
        "beampattern": _pattern_plot(outcome),
        **candidate_plots(outcome),
        "sinr": sinr_plot(outcome),
        "convergence": levels_plot(outcome),
    }
