"""The robust page's plot of progress: ADMM's residuals, or else the recommended method's trace."""

import numpy as np

from dashboard.plots.convergence import (
    convergence_plot,
    ending,
    history_trace,
    once_final,
    without_iterations,
)
from dashboard.plots.model import LIMIT, Axis, Plot, round_limits, trace
from solvers.core.design import Design, Status
from solvers.robust.interior_point import certified
from solvers.robust.paper import admm
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome


def progress_plot(outcome: Outcome) -> Plot:
    role = PAPER if outcome.scenario.method == "admm" else RECOMMENDED
    design = outcome.designs.get(role)
    name = outcome.method_names[role]
    history = {} if design is None else design.history
    if design is not None and "primal_residual" in history:
        return _residual_plot(design, outcome.designs.get(RECOMMENDED))
    if design is not None and len(history.get("tuning_excess_db", ())):
        return _tuning_plot(design, name)
    if design is not None and "side_excess_db" in history:
        return _search_plot(design, role, name)
    if design is not None and len(history.get("duality_gap", ())):
        return _gap_plot(design, name)
    return without_iterations(name, design)


def _residual_plot(design: Design, best: Design | None) -> Plot:
    primal = design.history["primal_residual"]
    traces = [
        history_trace("line", PAPER, "Primal", primal),
        history_trace("dashed", PAPER, "Dual", design.history["dual_residual"]),
    ]
    notes = [ending(design.status, len(primal)), _shortfall(design, best)]
    return convergence_plot("Convergence", "Residual", traces, notes, tolerance=admm.TOLERANCE)


def _shortfall(design: Design, best: Design | None) -> str:
    """What stopping there has cost."""
    if best is None or best.status is not Status.OPTIMAL:
        return ""
    gap_db = design.metrics["excess_db"] - best.metrics["excess_db"]
    if not np.isfinite(gap_db):
        return ""
    return f"It is {max(gap_db, 0):.2f} dB above the proven optimum."


def _gap_ending(design: Design) -> str:
    if design.status is Status.WORK_LIMIT:
        return design.status.sentence
    if design.status is Status.BEST_FOUND:
        return "Stopped without a proof that it is the best."
    return once_final(design, "Stopped: within tolerance over the whole mask.")


def _gap_plot(design: Design, name: str) -> Plot:
    traces = [history_trace("line", RECOMMENDED, "On its grid", design.history["duality_gap"])]
    leaps = ""
    if len(refined_at := design.history["refined_at"]):
        traces.append(trace("rules", "muted", "Peaks added to the grid", refined_at + 1))
        leaps = "The gap reopens with each finer grid."
    notes = [_gap_ending(design), leaps]
    return convergence_plot(name, "Duality gap", traces, notes, tolerance=certified.GAP)


def _tuning_plot(design: Design, name: str) -> Plot:
    excesses_db = design.history["tuning_excess_db"]
    excesses_db = np.where(np.isfinite(excesses_db), excesses_db, np.nan)
    trials = np.arange(1, len(excesses_db) + 1)
    x_limits = (0, len(trials) + 1)
    traces = [
        trace("dotted", LIMIT, "Yield met", x_limits, 0),
        trace("line", RECOMMENDED, name, trials, excesses_db),
        trace("dots", RECOMMENDED, "", trials, excesses_db),
    ]
    ending = "It keeps the passing trial with the most gain, or else the nearest miss."
    return Plot(
        "Trial designs",
        Axis("Trial", x_limits),
        Axis("Over mask (dB)", round_limits([[-1, 1], excesses_db], 2)),
        traces,
        notes=[once_final(design, ending)],
    )


def _search_plot(design: Design, role: str, name: str) -> Plot:
    levels_db = design.history["side_excess_db"]
    steps = np.arange(1, len(levels_db) + 1)
    x_limits = (0, len(steps) + 1)
    traces = [
        trace("dotted", LIMIT, "Mask met", x_limits, 0),
        trace("line", role, name, steps, levels_db),
        trace("dots", role, "", steps, levels_db),
    ]
    if len(restarted_at := design.history["restarted_at"]):
        traces.append(trace("rules", "muted", "New start", restarted_at + 1))
    note = once_final(design, "Stopped after its last start; the best is kept.")
    return Plot(
        "Local search",
        Axis("Convex program", x_limits),
        Axis("Over mask (dB)", round_limits([[0], levels_db], 2)),
        traces,
        notes=[design.status.sentence if design.status is Status.WORK_LIMIT else note],
    )
