"""Earlier designs, kept on a plot to compare with."""

from dataclasses import replace

from dashboard.plots.model import Axis, Plot, Trace
from dashboard.plots.polar import bent
from dashboard.plots.style import PINNED
from solvers.scenarios.scenario import MAIN_ROLES


def with_pinned(plot: Plot, pinned: Plot | None) -> Plot:
    """The pinned designs' lines and elements, wherever the axes still mean the same.

    A cut and its polar form share their pins. A map takes none.
    """
    if pinned is None:
        return plot
    straight = plot.unbent or plot
    earlier = pinned.unbent or pinned
    if _meaning(earlier) != _meaning(straight):
        return plot
    pins = [_pin(layer) for layer in earlier.traces if _is_a_design(layer)]
    if not pins:
        return plot
    if plot.unbent:
        return replace(plot, traces=[*plot.traces, *(bent(pin, plot.unbent) for pin in pins)])
    x_axis = _widened(plot.x, earlier.x)
    y_axis = _widened(plot.y, earlier.y)
    return replace(plot, x=x_axis, y=y_axis, traces=[*plot.traces, *pins])


def with_room_of(plot: Plot, earlier: Plot | None) -> Plot:
    """For the plot of an unfinished solve: it grows inside the axes that are already shown."""
    if earlier is None or _meaning(earlier) != _meaning(plot):
        return plot
    return replace(plot, x=_roomier(plot.x, earlier.x), y=_roomier(plot.y, earlier.y))


def _roomier(axis: Axis, earlier: Axis) -> Axis:
    """The earlier axis, with its ticks, if it holds this one."""
    return earlier if axis.limits and _widened(axis, earlier).limits == earlier.limits else axis


def _meaning(plot: Plot) -> tuple[str, str, bool]:
    return plot.x.label, plot.y.label, plot.square


def _is_a_design(layer: Trace) -> bool:
    is_named = bool(layer.label) and len(layer.columns["x"]) > 0
    return is_named and layer.role in MAIN_ROLES and layer.mark in ("line", "dots", "rings")


def pin_label(name: str) -> str:
    return f"Pinned: {name}"


def _pin(layer: Trace) -> Trace:
    mark = layer.mark if layer.mark == "line" else "triangles"
    return Trace(mark, PINNED + layer.role, pin_label(layer.label), layer.columns)


def _widened(axis: Axis, earlier: Axis) -> Axis:
    """So that no pin is cut off."""
    if not (axis.limits and earlier.limits):
        return axis
    ends = (*axis.limits, *earlier.limits)
    return replace(axis, limits=(min(ends), max(ends)))
