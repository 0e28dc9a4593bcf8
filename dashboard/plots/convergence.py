"""What the convergence plots share: the axes, the tolerance, and the words on how a run ended."""

from collections.abc import Sequence

import numpy as np

from dashboard.plots.model import LIMIT, Axis, Mark, Plot, Trace, trace
from solvers.core.checks import Array
from solvers.core.design import Design, Status

MOST_POINTS = 400
FLOOR = 1e-14
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
STILL_WORKING = Status.RUNNING.sentence


def history_trace(mark: Mark, role: str, label: str, values: Array) -> Trace:
    """`values` against the iteration from 1, thinned evenly on a logarithmic axis."""
    steps = np.unique(np.rint(np.geomspace(1, len(values), MOST_POINTS)).astype(int))
    sizes = np.abs(values[steps - 1])
    has_place = (sizes > 0) | (steps == len(values))  # a zero is drawn only at the end
    shown = np.where(np.isfinite(sizes) & has_place, sizes, np.nan)
    return trace(mark, role, label, steps, np.maximum(shown, FLOOR))


def convergence_plot(
    title: str,
    y_label: str,
    traces: Sequence[Trace],
    notes: Sequence[str],
    *,
    tolerance: float | None = None,
    x_label: str = "Iteration",
) -> Plot:
    """Traces of one kind of quantity, on logarithmic axes that end on whole decades."""
    longest = max([10.0, *(layer.columns["x"].max() for layer in traces)])
    x_limits = (1, 10 ** np.ceil(np.log10(longest)))
    if tolerance and traces:
        traces = [*traces, trace("dotted", LIMIT, "Tolerance", x_limits, tolerance)]
    values = np.concatenate([[1.0], *(layer.columns.get("y", ()) for layer in traces)])
    low = 2 * np.ceil(np.log10(np.nanmin(values)) / 2 - 1)
    high = 2 * np.floor(np.log10(np.nanmax(values)) / 2 + 1)
    return Plot(
        title,
        _decade_axis(x_label, 0, round(np.log10(x_limits[1]))),
        _decade_axis(y_label, int(low), int(high)),
        traces,
        notes=notes,
    )


def _decade_axis(label: str, low: int, high: int) -> Axis:
    """From 10^low to 10^high, with few enough ticks for a small plot."""
    stride = 1 + (high - low) // 5
    powers = [power for power in range(low, high + 1) if power % stride == 0]
    ticks = {
        10.0**power: f"{10**power}" if 0 <= power <= 3 else f"10{str(power).translate(_RAISED)}"
        for power in powers
    }
    return Axis(label, (10.0**low, 10.0**high), log=True, ticks=ticks)


def without_iterations(name: str, design: Design | None) -> Plot:
    """In place of the plot of a method that has no history, or none yet."""
    is_done = design is not None and design.status.is_final
    note = f"{name} has no iterations to show." if is_done else STILL_WORKING
    return convergence_plot("Convergence", "", [], [note])


def ending(status: Status, iterations: int) -> str:
    """Why a method stopped that runs until its tolerance or its limit of iterations."""
    endings = {
        Status.RUNNING: STILL_WORKING,
        Status.REPLAYED: "Paused by the replay.",
        Status.ITERATION_LIMIT: f"Stopped at its limit of {iterations:,} iterations.",
        Status.WORK_LIMIT: f"Stopped at the limit of work, after {iterations:,} iterations.",
        Status.COLLAPSED: "Collapsed: λ removed every weight.",
    }
    return endings.get(status, f"Reached its tolerance at iteration {iterations:,}.")


def once_final(design: Design, sentence: str) -> str:
    return sentence if design.status.is_final else STILL_WORKING


def stairs(x: Array, y: Array) -> tuple[Array, Array]:
    """Each value holds until the next, as a best so far does."""
    return np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
