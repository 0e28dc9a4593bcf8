"""The broadband page's plot of progress: the chosen method's, or else the recommended one's."""

import numpy as np

from dashboard.plots.convergence import (
    convergence_plot,
    ending,
    history_trace,
    once_final,
    without_iterations,
)
from dashboard.plots.model import LIMIT, Axis, Plot, round_limits, trace
from solvers.beams.metrics import amplitude_db
from solvers.broadband.paper import lasso, smoothed_lp
from solvers.broadband.speech import directive
from solvers.core.design import Design, Status
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome

DIRECT_METHODS = ("least_squares", "microphones", "delay_and_sum", "superdirective")


def progress_plot(outcome: Outcome, largest_rhs: float) -> Plot:
    """The paper's methods have a tolerance relative to `largest_rhs`, of their normal equations."""
    role = RECOMMENDED if outcome.scenario.method in DIRECT_METHODS else PAPER
    design = outcome.designs.get(role)
    name = outcome.method_names[role]
    if design is None:
        return without_iterations(name, design)
    if "optimality" in design.history:
        return _residual_plot(outcome, lasso.TOLERANCE * largest_rhs)
    if "step" in design.history:
        return _step_plot(design, name)
    if "peak" in design.history:
        return _minimax_plot(design, role, name)
    if "ridge_cost" in design.history:
        return _elimination_plot(design, role, name)
    if len(design.history.get("excess", ())):
        return _limits_plot(design, role, name)
    return without_iterations(name, design)


def _endings(designs: dict[str, Design]) -> list[str]:
    """Of several methods, only those that fall short of the tolerance are named."""
    endings = {
        name: ending(design.status, len(design.history["optimality"]))
        for name, design in designs.items()
    }
    if len(designs) == 1:
        return list(endings.values())
    short = [name for name, design in designs.items() if design.status is not Status.CONVERGED]
    return [f"{name}: {endings[name]}" for name in short] or ["All reached the tolerance."]


def _residual_plot(outcome: Outcome, tolerance: float) -> Plot:
    """Every method on the paper's model has the same stopping rule, so they share the plot."""
    designs = {
        role: design for role, design in outcome.designs.items() if "optimality" in design.history
    }
    traces = [
        history_trace("line", role, outcome.method_names[role], design.history["optimality"])
        for role, design in designs.items()
    ]
    notes = _endings({outcome.method_names[role]: design for role, design in designs.items()})
    return convergence_plot("Convergence", "Residual", traces, notes, tolerance=tolerance)


def _step_plot(design: Design, name: str) -> Plot:
    steps = design.history["step"]
    traces = [history_trace("line", PAPER, name, steps)]
    if len(sharpened_at := np.arange(0, len(steps), smoothed_lp.STEPS_EACH)[1:]):
        traces.append(trace("rules", "muted", "Less smoothing", sharpened_at + 1))
    note = once_final(design, f"It has no tolerance, and takes {len(steps):,} steps.")
    return convergence_plot("Convergence", "Length of a step", traces, [note])


def _elimination_plot(design: Design, role: str, name: str) -> Plot:
    costs = design.history["ridge_cost"]
    zeros = len(costs) - 1
    return Plot(
        "The cost of each zero",
        Axis("Taps removed", (0, max(zeros, 1))),
        Axis("Least-squares cost"),
        [trace("line", role, name, np.arange(len(costs)), costs)],
        notes=[f"Stopped at the number of zeros asked for, {zeros}."],
    )


def _minimax_plot(design: Design, role: str, name: str) -> Plot:
    peaks_db = amplitude_db(design.history["peak"])
    rounds = np.arange(1, len(peaks_db) + 1)
    x_limits = (0, 50 * np.ceil(len(rounds) / 50))
    traces = [trace("line", role, name, rounds, peaks_db)]
    label = "Peak gain (dB)"
    if "stopband_db" in design.metrics:
        label = "Stopband (dB)"
        traces.append(trace("dotted", LIMIT, "Kept", x_limits, design.metrics["stopband_db"]))
    return Plot(
        name,
        Axis("Round", x_limits),
        Axis(label, round_limits([layer.columns["y"] for layer in traces], 5)),
        traces,
        notes=[
            once_final(design, "Stopped when its rounds ran out."),
            "It rises when taps are removed or a limit is enforced.",
        ],
    )


def _limits_plot(design: Design, role: str, name: str) -> Plot:
    excesses = design.history["excess"]
    rounds = np.arange(1, len(excesses) + 1)
    x_limits = (0, 10 * np.ceil(len(rounds) / 10))
    note = f"Stopped after {directive.PATIENCE} rounds without a gain."
    if len(rounds) == directive.MOST_ROUNDS:
        note = f"Stopped at its limit of {len(rounds)} rounds."
    return Plot(
        name,
        Axis("Round", x_limits),
        Axis("Worst metric ÷ its limit", (0, round_limits([[1], excesses], 0.5)[1])),
        [
            trace("dotted", LIMIT, "Limits met", x_limits, 1),
            trace("line", role, name, rounds, excesses),
        ],
        notes=[note],
    )
