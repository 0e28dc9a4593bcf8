"""The plots of a speech beam: its polar pattern, what each budget gives, and a recording's scan."""

from dataclasses import replace
from functools import partial

import numpy as np

from dashboard.plots.beam_set import BEAMS, beam_lines
from dashboard.plots.labels import at_elevation, degrees
from dashboard.plots.model import LIMIT, Axis, Handle, Plot, round_limits, trace
from dashboard.plots.polar import polar_plot, with_array
from dashboard.plots.sky import gain_axis
from dashboard.plots.style import line_mark
from solvers.broadband.fir.specification import wrapped_deg
from solvers.broadband.scenario.scenario import BroadbandScenario
from solvers.broadband.speech.methods import LONGEST_CURVE
from solvers.broadband.speech.model import SpeechModel
from solvers.core.checks import InputError
from solvers.geometry import directions
from solvers.scenarios.scenario import RECOMMENDED
from solvers.scenarios.solving import Outcome

FLOOR_DB = -25.0  # at the polar plot's centre
FREQUENCY_STRIDE = 5


def _handle(azimuth_deg: float, name: str, cell: tuple[int, ...], note: str) -> Handle:
    return Handle(azimuth_deg, 0, "x", name, cell, -180, 180, 1, note)


def pattern_plot(outcome: Outcome) -> Plot:
    scenario: BroadbandScenario = outcome.scenario
    model: SpeechModel = outcome.problem
    azimuths_deg = np.linspace(-180, 180, 121)
    towards = directions(azimuths_deg, scenario.elevation_deg)
    level_db = partial(model.mean_gains_db, towards=towards, stride=FREQUENCY_STRIDE)
    traces = beam_lines(outcome, azimuths_deg, level_db, top_db=-2)
    for role, design in outcome.designs.items():
        gain_db = level_db(design.weights)
        traces.append(
            trace(line_mark(role), role, outcome.method_names[role], azimuths_deg, gain_db)
        )
    traces.append(trace("rules", "good", "Talker", scenario.look_deg))
    traces.append(trace("rules", "bad", "Interferer", scenario.interferer_place))
    handles = [
        _handle(scenario.look_deg, "look_deg", (), "Talker"),
        _handle(scenario.interferer_place, "interferer_place", (), "Interferer"),
    ]
    if scenario.reject:
        rejected_deg = [azimuth_deg for azimuth_deg, _ in scenario.reject]
        traces.append(trace("rules", LIMIT, "Rejected", rejected_deg))
        handles += [
            _handle(azimuth_deg, "reject", (row, 0), f"Rejected direction {row + 1}")
            for row, azimuth_deg in enumerate(rejected_deg)
        ]
    title = "Mean gain over the band"
    if scenario.elevation_deg:
        title += f", {at_elevation(scenario.elevation_deg)}"
    cut = Plot(
        title, Axis("Azimuth (°)", (-180, 180)), gain_axis(FLOOR_DB), traces, handles=handles
    )
    used = outcome.designs[RECOMMENDED].active if RECOMMENDED in outcome.designs else np.zeros(0)
    scene = with_array(polar_plot(cut), scenario.positions()[:, :2], used)
    return replace(scene, tip="Click to aim, or drag a source.")


def loss_plot(outcome: Outcome) -> Plot:
    beams = outcome.beams
    line = trace("line", BEAMS, "", [], [])
    if beams and beams.losses_db is not None:
        line = trace("line", BEAMS, "", beams.frequencies_hz, beams.losses_db)
    return Plot(
        "Worst loss midway between neighbouring beams",
        Axis("Frequency (Hz)", outcome.problem.band_hz),
        Axis("Loss (dB)", round_limits([[0], line.columns["y"]], 2)),
        [line],
    )


def budget_plot(outcome: Outcome) -> Plot:
    """Each method's curve, once it is traced, and the designs that are shown."""
    model: SpeechModel = outcome.problem
    most = min(model.goal.size, LONGEST_CURVE)
    least = model.goal.microphones
    lines = []
    marks = []
    missed = np.zeros((2, 0))
    for role, method in outcome.scenario.methods_by_role().items():
        name = outcome.method_names[role]
        if curve := model.curves.get(method):
            points = np.array(curve[:2])
            lines.append(trace("line", role, name, *points))
            missed = np.hstack([missed, points[:, ~curve.is_met]])
        design = outcome.designs.get(role)
        if design is not None and design.weights.any():
            point = np.array([[design.metrics[k]] for k in ("multiplications", "directivity_db")])
            marks.append(trace("dots", role, "" if curve else name, *point, size=0.4, note=name))
            if not model.is_met(design.weights):
                missed = np.hstack([missed, point])
            most = max(most, int(point[0, 0]))
            least = min(least, int(point[0, 0]))
    ends = (least / 1.15, most * 1.15)
    traces = [trace("dotted", LIMIT, "Bound", ends, model.bound_db), *lines, *marks]
    if missed.size:
        traces.append(trace("crosses", "muted", "Misses a limit", *missed, size=0.15))
    top_db = max(float(layer.columns["y"].max()) for layer in traces)
    ticks = {float(2**n): str(2**n) for n in range(12) if ends[0] <= 2**n <= ends[1]}
    return Plot(
        "Directivity against cost",
        Axis("Multiplications a sample", ends, log=True, ticks=ticks),
        Axis("Directivity (dB)", (0, np.ceil(top_db + 0.3))),
        traces,
        tip="Click to set the budget.",
    )


def scan_plot(outcome: Outcome) -> Plot:
    scenario: BroadbandScenario = outcome.scenario
    plot = Plot("Talkers in the recording", Axis("Azimuth (°)"), Axis("Coherence"), [])
    try:
        azimuths_deg, power, talkers = scenario.scan(outcome.problem)
    except InputError as error:
        return replace(plot, empty=str(error))
    look_deg = scenario.look_deg
    if abs(look_deg) > azimuths_deg[-1]:  # behind a line, which hears its mirror image
        look_deg = wrapped_deg(180 - look_deg)
    notes = [degrees(azimuth) for azimuth in azimuths_deg[talkers]]
    traces = [
        trace("rules", "good", "Aim", look_deg),
        trace("line", LIMIT, "", azimuths_deg, power),
        trace("dots", LIMIT, "", azimuths_deg[talkers], power[talkers], size=0.25, note=notes),
        trace("label", LIMIT, "", azimuths_deg[talkers], power[talkers] + 0.1, note=notes),
    ]
    return replace(
        plot,
        x=replace(plot.x, limits=(azimuths_deg[0], azimuths_deg[-1])),
        y=replace(plot.y, limits=(0, 1.2)),
        traces=traces,
        tip="Click to aim there.",
    )
