"""The adaptive page's plots."""

from functools import partial

import numpy as np

from dashboard.pages.scenes.gains import gains_plot
from dashboard.pages.scenes.plots import pattern_plot
from dashboard.plots.elements import Flag, element_plots
from dashboard.plots.model import LIMIT, Axis, Plot, PlotsByName, Trace, round_limits, trace
from solvers.adaptive.paper.homotopy import HOMOTOPIES
from solvers.adaptive.scenario.metrics import at_row
from solvers.adaptive.scenario.scenario import AdaptiveScenario
from solvers.adaptive.scenario.setting import Setting
from solvers.beams.metrics import TINY
from solvers.core.checks import Array
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome

_FAILING_TIP = "The size is the weight. Click one to fail or repair it from this snapshot."


def _time_axis(setting: Setting) -> Axis:
    return Axis("Snapshot", (0, 1.01 * len(setting.stream.data)))


def _moments(outcome: Outcome, now: int) -> list[Trace]:
    setting: Setting = outcome.problem
    marks = [trace("rules", "muted", "", now)]
    if stretch := outcome.scenario.signal_free_stretch():
        marks.append(trace("rules", "good", "Signal-free", [stretch.start + 1, stretch.stop]))
    if setting.simulation is not None:
        change = np.diff(setting.simulation.health.astype(np.int8), axis=0)
        for role, label, sign in (("bad", "Fault", -1), ("good", "Repair", 1)):
            if (when := np.flatnonzero((change == sign).any(axis=1))).size:
                marks.append(trace("rules", role, label, when + 2))
    return marks


def _merit_plot(outcome: Outcome, now: int) -> Plot:
    setting: Setting = outcome.problem
    curves = []
    if setting.simulation is None:
        title = "Output power (true SINR unknown)"
        label = "Output power (dB)"
    else:
        title = "SINR over time"
        label = "SINR (dB)"
        curves.append(trace("dotted", LIMIT, "Oracle", *setting.oracle_sinr_db))
    for role, design in outcome.designs.items():
        whole = design.history["snapshot"], design.history["merit_db"]
        shown = at_row(design, "snapshot"), at_row(design, "merit_db")
        curves.append(trace("line", role, outcome.method_names[role], *whole))
        curves.append(trace("dots", role, "", *shown, size=0.4))
    limits = round_limits([curve.columns["y"] for curve in curves], 10, 70)
    return Plot(title, _time_axis(setting), Axis(label, limits), _moments(outcome, now) + curves)


def _work_plot(outcome: Outcome, now: int) -> Plot:
    """A homotopy's iterations. Other methods have none, and show the sensors that they use."""
    paper = outcome.designs.get(PAPER)
    names = outcome.method_names
    curves = []
    if _is_homotopy(outcome):
        title = "Work per snapshot"
        label = "Iterations"
        note = "Each solve runs from zero to the stop level."
        if paper is not None:
            work = paper.history["snapshot"], paper.history["iterations"]
            curves.append(trace("line", PAPER, names[PAPER], *work))
    else:
        title = "Sensors over time"
        label = "Sensors"
        note = f"{names[PAPER]} has no iterations to show."
        for role, design in outcome.designs.items():
            used = np.count_nonzero(design.history["rows"], axis=1)
            curves.append(trace("line", role, names[role], design.history["snapshot"], used))
    top = round_limits([[0], *(curve.columns["y"] for curve in curves)], 10)[1]
    traces = [trace("rules", "muted", "", now), *curves]
    return Plot(title, _time_axis(outcome.problem), Axis(label, (0, top)), traces, notes=[note])


def _is_homotopy(outcome: Outcome) -> bool:
    return outcome.scenario.options(outcome.scenario.method).method in HOMOTOPIES


def _path_ending(path: Array) -> str:
    iterations = len(path) - 1
    if iterations == 4 * path.shape[1]:  # the length of the table in `reweighting_homotopy`
        return f"Stopped at its limit of {iterations} iterations."
    return "It ends at the stop level, or if no sensor can join."


def _path_traces(sizes: Array) -> list[Trace]:
    """From the sizes of a homotopy's weights, one row an iteration."""
    used = np.flatnonzero(sizes.any(axis=0))
    shares = sizes[:, used].T / max(sizes.max(), TINY)
    lines = np.column_stack([shares, np.full(len(used), np.nan)])  # NaN parts the sensors' lines
    iterations = np.tile(np.arange(lines.shape[1]), len(used))
    entered = (shares > 0).argmax(axis=1)
    heights = shares[np.arange(len(used)), entered]
    notes = [f"sensor {sensor} joins" for sensor in used]
    return [
        trace("thin", PAPER, "A sensor's weight", iterations, lines.ravel()),
        trace("dots", PAPER, "It joins", entered, heights, size=0.1, note=notes),
    ]


def _path_plot(outcome: Outcome) -> Plot:
    options = outcome.scenario.options(outcome.scenario.method)
    design = outcome.designs.get(PAPER)
    traces = []
    notes = []
    axis_end = 10
    if design is not None and _is_homotopy(outcome):
        moment = int(at_row(design, "snapshot"))
        path = outcome.problem.path(options, moment, at_row(design, "live"))
        traces = _path_traces(np.abs(path))
        notes.append(_path_ending(path))
        axis_end = 10 * (len(path) // 10 + 1)
        if "replayed" in design.history:
            traces.append(trace("rules", "muted", "Replay", design.history["replayed"]))
    return Plot(
        "Homotopy path",
        Axis("Iteration", (0, axis_end)),
        Axis("Weight / largest", (-0.03, 1.05)),
        traces,
        empty="" if _is_homotopy(outcome) else "Only the homotopy methods have a path.",
        notes=notes,
    )


def _fault_flags(outcome: Outcome, working: Array) -> list[Flag]:
    """The true faults, and those that each design's detector has found."""
    flags: list[Flag] = [("crosses", "bad", "Faulty", np.flatnonzero(~working))]
    for role, design in outcome.designs.items():
        flags.append(("squares", role, "Taken as faulty", np.flatnonzero(~at_row(design, "live"))))
    return flags


def adaptive_plots(outcome: Outcome) -> PlotsByName:
    scenario: AdaptiveScenario = outcome.scenario
    setting: Setting = outcome.problem
    positions = setting.stream.positions_wl
    now = scenario.shown_snapshot()
    working = setting.working(now)
    weights = {role: design.weights for role, design in outcome.designs.items()}
    # A faulty sensor hears no source, whatever weight it is given.
    heard = {role: vector * working for role, vector in weights.items()}
    truth = setting.simulation
    moved_deg = truth.interferers_deg(np.array([now]))[0] if truth and truth.closing_deg else ()
    plots: PlotsByName = {
        "beampattern": pattern_plot(outcome, positions, heard, moved_deg),
        **element_plots(
            positions,
            weights,
            outcome.method_names,
            "Sensors in use",
            _fault_flags(outcome, working),
            _FAILING_TIP if scenario.simulated else "",
            channels=scenario.channel_numbers(),
        ),
        "sinr": _merit_plot(outcome, now),
        "convergence": _work_plot(outcome, now),
        "path": partial(_path_plot, outcome),
    }
    if scenario.may_have_errors:
        ours = outcome.designs.get(RECOMMENDED)
        estimated = None if ours is None else ours.history.get("sensor_gains")
        true = None if truth is None else truth.scene.gains
        plots["gains"] = partial(gains_plot, positions, estimated, true)
    return plots
