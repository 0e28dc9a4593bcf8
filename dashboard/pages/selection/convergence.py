"""The selection page's plots of progress. Each axis holds one kind of quantity."""

import numpy as np

from dashboard.plots.convergence import (
    STILL_WORKING,
    convergence_plot,
    ending,
    history_trace,
    stairs,
    without_iterations,
)
from dashboard.plots.model import LIMIT, Axis, Plot, trace
from solvers.core.checks import Array
from solvers.core.design import Design, Status
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome
from solvers.selection.direct_search.search import USEFUL_GAP_DB
from solvers.selection.paper.admm import TOLERANCE

CLOSED_DB = 1e-4  # where a gap of zero is drawn
SPIKE = 10.0  # times the lowest residual so far


def _run_numbers(tried: Array, left: Array) -> list[str]:
    """A run that lands on top of an earlier one has no number."""
    is_near = (np.abs(np.log(tried / tried[:, None])) < 0.7) & (
        np.abs(np.log(left / left[:, None])) < 0.2
    )
    return ["" if is_near[run, :run].any() else str(run + 1) for run in range(len(tried))]


def _bisection_plot(design: Design, count: int, size: int) -> Plot:
    history = design.history
    tried = history["tried_sparsity"]
    left = history["tried_count"]
    ends = (min(tried.min() / 2, tried[0] / 100), max(tried.max() * 2, tried[0] * 100))
    traces = [
        trace("dotted", LIMIT, "Wanted count", ends, count),
        trace("thin", PAPER, "", tried, left),
        trace("rings", PAPER, "Runs, numbered in order", tried, left, size=0.4),
        trace("text", "muted", "", tried, left, note=_run_numbers(tried, left)),
    ]
    ticks = {float(n): str(n) for n in {*(2 ** np.arange(size.bit_length())), count}}
    y_axis = Axis("Sensors left", (0.7, 1.3 * size), log=True, ticks=ticks)
    note = f"Stopped at run {len(tried)}, which leaves {count}."
    if not history["found_exactly"][0]:
        note = f"Out of runs at {len(tried)}; the nearest is kept."
    notes = [STILL_WORKING if design.status is Status.RUNNING else note]
    return Plot("Bisection on λ", Axis("λ", ends, log=True), y_axis, traces, notes=notes)


def _admm_plot(design: Design, name: str, view: str) -> Plot:
    residual = design.history["residual"]
    notes = [ending(design.status, len(residual))]
    if view == "lagrangian":
        line = history_trace("line", PAPER, "Augmented Lagrangian", design.history["lagrangian"])
        return convergence_plot("ADMM's cost", "Cost (noise power 1)", [line], notes)
    has_spikes = (residual > SPIKE * np.minimum.accumulate(residual)).any()
    is_explained = has_spikes and design.status is not Status.COLLAPSED
    notes.append("It spikes when a weight suddenly drops." if is_explained else "")
    line = history_trace("line", PAPER, name, residual)
    return convergence_plot("Convergence", "Residual ‖w − v‖", [line], notes, tolerance=TOLERANCE)


def _starts_plot(design: Design, name: str) -> Plot:
    powers = design.history["search_power"]
    return convergence_plot(
        "Best so far",
        "Power over noise",
        [history_trace("line", PAPER, name, powers)],
        [f"Stopped after its {len(powers)} starts."],
        x_label="Start",
    )


def _reweighting_plot(design: Design, name: str) -> Plot:
    costs = design.history["cost"]
    return convergence_plot(
        "Re-weighted cost",
        "Cost (noise power 1)",
        [history_trace("line", PAPER, name, costs)],
        [f"It has no tolerance, and takes {len(costs)} rounds."],
        x_label="Round",
    )


def method_plot(outcome: Outcome) -> Plot:
    """The chosen method's iterations."""
    design = outcome.designs.get(PAPER)
    name = outcome.method_names[PAPER]
    view = outcome.scenario.trace_view
    if design is None:
        return without_iterations(name, design)
    if "tried_count" in design.history and view == "bisection":
        return _bisection_plot(design, outcome.scenario.count, len(outcome.problem.candidates))
    if "residual" in design.history:
        return _admm_plot(design, name, view)
    if "search_power" in design.history:
        return _starts_plot(design, name)
    if "cost" in design.history:
        return _reweighting_plot(design, name)
    return without_iterations(name, design)


def _proof_ending(design: Design | None) -> str:
    if design is None or not design.status.is_final:
        return STILL_WORKING
    gap_db = design.metrics["gap_db"]
    if gap_db == 0:
        return "Stopped: the gap is closed."
    if gap_db <= USEFUL_GAP_DB:
        return "Stopped: the gap is under its tolerance."
    return "Over its tolerance; its budget of work is fixed."


def proof_plot(outcome: Outcome) -> Plot:
    """The recommended method's proven gap, against the work spent on it."""
    design = outcome.designs.get(RECOMMENDED)
    history = {} if design is None else design.history
    nodes = 1 + history.get("proof_nodes", np.zeros(0))
    gaps_db = np.maximum(history.get("proof_gap_db", np.zeros(0)), CLOSED_DB)
    ends = (0.7, 10 ** np.ceil(np.log10(1.2 * nodes.max(initial=50))))
    traces = []
    if nodes.size:
        traces = [
            trace("dotted", LIMIT, "Tolerance", ends, USEFUL_GAP_DB),
            trace("line", RECOMMENDED, outcome.method_names[RECOMMENDED], *stairs(nodes, gaps_db)),
            trace("dots", RECOMMENDED, "", nodes[-1], gaps_db[-1], size=0.4),
        ]
    ticks = {CLOSED_DB: "0", 0.01: "0.01", 0.1: "0.1", 1.0: "1", 10.0: "10"}
    return Plot(
        "Proven gap" if design is None else f"Proven gap in {design.objective.split(' on ')[0]}",
        Axis("Branches searched", ends, log=True),
        Axis("Gap to the best subset (dB)", (CLOSED_DB / 2, 50), log=True, ticks=ticks),
        traces,
        empty="" if design is None or not design.status.is_final else "There is only one subset.",
        notes=[_proof_ending(design)],
    )
