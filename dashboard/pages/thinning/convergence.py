"""The thinning page's plots of progress, for each of its tasks."""

import numpy as np

from dashboard.plots.convergence import STILL_WORKING, once_final, stairs
from dashboard.plots.model import LIMIT, Axis, Plot, Trace, round_limits, trace
from solvers.core.checks import Array
from solvers.core.design import Design, Status
from solvers.scenarios.scenario import PAPER
from solvers.scenarios.solving import Outcome
from solvers.thinning.baselines.iterative_fft import RESTART
from solvers.thinning.methods import ALGORITHMS
from solvers.thinning.paper.soft_threshold import PLAIN_ROUNDS

# The methods count in rounds, transforms or swaps, which cannot share an axis.
SHARE_OF_RUN = Axis("Share of each run (%)", (-2, 102))
_SEARCH_ENDINGS = {
    "newton": "found no smaller design",
    "free": "found no smaller design",
    "even": "found no smaller design",
    "ift": "tried all its starts",
    "density": "tried all its tapers",
    "tabu": "found no lower level",
}


def _run_trace(outcome: Outcome, role: str, steps: Array, values: Array) -> Trace:
    return trace("line", role, outcome.method_names[role], 100 * steps / max(steps[-1], 1), values)


def _search_ending(outcome: Outcome, role: str) -> str:
    design = outcome.designs[role]
    ending = _SEARCH_ENDINGS.get(outcome.method_key(role), "has ended")
    words = ending if design.status.is_final else "is still working"
    return f"{outcome.method_names[role]} {words}."


def _rounds_ending(design: Design, method: str) -> str:
    excess_db = design.history["round_excess_db"]
    rounds = len(excess_db)
    if design.status is Status.COLLAPSED:
        return "λ is so large that no element is left."
    if method not in ALGORITHMS:
        return once_final(design, f"Stopped after its {rounds:,} rounds.")
    if design.status is Status.MASK_MET and excess_db[-1] <= 1e-9:
        return f"Stopped at round {rounds}, which meets the mask."
    return once_final(design, f"Stopped at round {rounds}; the closest round is kept.")


def _leaps(outcome: Outcome, rounds: int) -> list[Trace]:
    """The rounds at which the chosen method changes course."""
    method = outcome.scenario.method
    if method == "fft":
        return [trace("rules", "muted", "New start", np.arange(1, rounds, RESTART))]
    if method in ALGORITHMS and not outcome.scenario.as_printed:
        return [trace("rules", "muted", "Re-weighting begins", PLAIN_ROUNDS + 1)]
    return []


def rounds_plot(outcome: Outcome) -> Plot:
    """How far the chosen method's rounds are from the mask."""
    design = outcome.designs.get(PAPER)
    name = outcome.method_names[PAPER]
    excess_db = np.zeros(0)
    if design is not None:
        excess_db = design.history.get("round_excess_db", excess_db)
    rounds = np.arange(1, len(excess_db) + 1)
    x_limits = (0, 25 * np.ceil(max(len(rounds), 1) / 25))
    traces = []
    note = STILL_WORKING if design is None else once_final(design, f"{name} has no rounds to show.")
    if design is not None and len(rounds):
        traces.append(trace("dotted", LIMIT, "Mask met", x_limits, 0))
        traces.append(trace("line", PAPER, name, rounds, excess_db))
        traces += _leaps(outcome, len(rounds))
        note = _rounds_ending(design, outcome.scenario.method)
    # The first two rounds lie far above the rest, and set the scale only if no other will come.
    is_short = len(rounds) <= 2 and design is not None and design.status.is_final
    top = round_limits([[1], np.abs(excess_db if is_short else excess_db[2:])], 5)[1]
    y_axis = Axis("Over mask (dB)", (-0.1 * top, top))
    return Plot("Convergence", Axis("Round", x_limits), y_axis, traces, notes=[note])


def counts_plot(outcome: Outcome) -> Plot:
    """A search's line holds only designs that meet the mask; a line of rounds holds every round."""
    lines = []
    notes = []
    for role, design in outcome.designs.items():
        history = design.history
        name = outcome.method_names[role]
        if "round_elements" in history:
            counts = history["round_elements"]
            lines.append(_run_trace(outcome, role, np.arange(1, len(counts) + 1), counts))
            notes.append(f"{name}: every round, whether or not it meets the mask.")
        elif "search_step" in history:
            best_so_far = stairs(history["search_step"], history["search_elements"])
            lines.append(_run_trace(outcome, role, *best_so_far))
            notes.append(_search_ending(outcome, role))
        else:
            notes.append(f"{name} has no counts to show{'' if design.status.is_final else ' yet'}.")
    y_axis = Axis("Elements", (0, 1.05 * outcome.scenario.array_size()))
    empty = "No design meets the mask."
    return Plot(
        "Elements as the methods run", SHARE_OF_RUN, y_axis, lines, empty=empty, notes=notes
    )


def levels_plot(outcome: Outcome) -> Plot:
    """For equal amplitudes, whose searches have a budget and no tolerance."""
    lines = [
        _run_trace(outcome, role, *stairs(design.history["step"], design.history["side_lobe_db"]))
        for role, design in outcome.designs.items()
    ]
    y_axis = Axis("Lobes (dB)", round_limits([[-15], *(line.columns["y"] for line in lines)], 5))
    notes = [_search_ending(outcome, role) for role in outcome.designs]
    return Plot("The lowest level so far", SHARE_OF_RUN, y_axis, lines, notes=notes)
