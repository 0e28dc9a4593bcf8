"""The one converter from a plot's description to HoloViews, for pages, notebooks and print."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import holoviews as hv
import numpy as np
from bokeh.palettes import interp_palette

from dashboard.plots.model import POINT_MARKS, TEXT_MARKS, Axis, Plot, Trace
from dashboard.plots.render.columns import element_columns
from dashboard.plots.style import LIGHT, Style

Backend = Literal["bokeh", "matplotlib"]
Options = dict[str, Any]

# HoloViews keeps every object's options in one store, and Matplotlib its settings in another.
HOLOVIEWS_LOCK = threading.RLock()
COLOUR_MAP = "cividis"
POINTS_PER_PX = 0.65  # in print
_BOKEH_MARKERS = {
    "dots": "circle",
    "rings": "circle",
    "crosses": "x",
    "squares": "square",
    "triangles": "triangle",
}
MATPLOTLIB_MARKERS = {
    "dots": "o",
    "rings": "o",
    "crosses": r"$\times$",
    "squares": "s",
    "triangles": "^",
}


def with_limits(plot: Plot) -> Plot:
    """The plot with both axes' limits given: where one has none, just beyond the data."""
    if plot.x.limits and plot.y.limits:
        return plot
    return replace(
        plot, x=_limited(plot.x, plot.traces, ["x"]), y=_limited(plot.y, plot.traces, ["y", "low"])
    )


def _limited(axis: Axis, traces: Sequence[Trace], names: Sequence[str]) -> Axis:
    if axis.limits:
        return axis
    columns = [trace.columns[name] for trace in traces for name in names if name in trace.columns]
    values = np.concatenate([np.zeros(0), *columns])
    if axis.log:
        values = np.log10(values[values > 0])
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    margin = 0.05 * (high - low) or 0.5
    ends = np.array([low - margin, high + margin])
    if axis.log:
        ends = 10**ends
    return replace(axis, limits=(float(ends[0]), float(ends[1])))


def element(trace: Trace, style: Style) -> hv.Element:
    columns = element_columns(trace, style)
    if trace.mark == "image":
        left, right = columns["x"]
        bottom, top = columns["y"]
        return hv.Image(columns["values"][::-1], bounds=(left, bottom, right, top))
    if trace.mark == "band":
        return hv.Area(columns, "x", ["low", "y"], label=trace.label)
    if trace.mark == "rules":
        return hv.VLines({"x": columns["x"]}, label=trace.label)
    if trace.mark in TEXT_MARKS:
        return hv.Labels(columns, ["x", "y"], "note")
    values = ["y", *(name for name in columns if name not in ("x", "y"))]
    kind = hv.Scatter if trace.mark in POINT_MARKS else hv.Curve
    return kind(columns, "x", values, label=trace.label)


def _bokeh_look(trace: Trace, plot: Plot, style: Style) -> Options:
    if trace.mark == "image":
        return {**_map_look(plot, style), "colorbar_opts": {"width": 8, "padding": 2}}
    colour, width, dash, alpha = style.stroke(trace.mark, trace.role)
    if trace.mark == "band":
        return {"fill_color": colour, "fill_alpha": alpha, "line_color": None}
    if trace.mark in TEXT_MARKS:
        is_name = trace.mark != "text" and trace.role != "muted"
        return {
            "text_color": colour,
            "text_font_size": f"{11.5 * style.scale}px",
            "text_font_style": "bold" if is_name else "normal",
            "text_baseline": "top" if trace.mark == "text" else "middle",
            "text_align": "left" if trace.mark == "heading" else "center",
        }
    line = {"line_color": colour, "line_width": width, "line_alpha": alpha}
    if trace.mark in POINT_MARKS:
        points = {"marker": _BOKEH_MARKERS[trace.mark], "size": "size"}
        if trace.mark == "dots":
            rim = None if trace.role == "candidate" else style.colour("surface")  # parts neighbours
            return {**points, "fill_color": colour, "fill_alpha": alpha, "line_color": rim}
        return {**points, **line, "fill_color": None}
    return {**line, "line_dash": " ".join(map(str, dash)) or "solid", "line_join": "bevel"}


def _matplotlib_look(trace: Trace, plot: Plot, style: Style) -> Options:
    if trace.mark == "image":
        return _map_look(plot, style)
    colour, width, dash, alpha = style.stroke(trace.mark, trace.role)
    if trace.mark == "band":
        return {"facecolor": colour, "alpha": alpha, "linewidth": 0}
    if trace.mark in TEXT_MARKS:
        return {
            "color": colour,
            "size": 7,
            "verticalalignment": "top" if trace.mark == "text" else "center",
            "horizontalalignment": "left" if trace.mark == "heading" else "center",
        }
    line = {"linewidth": POINTS_PER_PX * width, "alpha": alpha}
    if trace.mark in POINT_MARKS:
        area = (POINTS_PER_PX * hv.dim("size")) ** 2
        points = {**line, "marker": MATPLOTLIB_MARKERS[trace.mark], "s": area}
        if trace.mark in ("rings", "squares", "triangles"):
            return {**points, "facecolors": "none", "edgecolors": colour}
        return {**points, "color": colour, "linewidth": 0}
    lengths = tuple(length / width for length in dash)  # Matplotlib counts in line widths
    return {**line, "color": colour, "linestyle": (0, lengths) if dash else "-"}


def colour_label(plot: Plot) -> str:
    assert plot.colour is not None
    return "Gain (dB)" if plot.colour.label == "dB" else plot.colour.label


def _map_look(plot: Plot, style: Style) -> Options:
    assert plot.colour is not None
    limits = plot.colour.limits or (np.nan, np.nan)
    colours: Any = COLOUR_MAP
    if "dB" not in plot.colour.label:  # a wave's height, whose zero is the background
        colours = list(interp_palette([*map(style.colour, ("candidate", "surface", "good"))], 63))
    return {"cmap": colours, "colorbar": True, "clabel": colour_label(plot), "clim": limits}


def _frame_options(plot: Plot, backend: Backend) -> Options:
    options: Options = {"title": _literal(plot.title), "show_grid": plot.colour is None}
    for side, axis in (("x", plot.x), ("y", plot.y)):
        options[f"{side}label"] = axis.label
        options[f"log{side}"] = axis.log
        options[f"{side}lim"] = tuple(map(float, axis.limits or ()))
        if axis.ticks:
            options[f"{side}ticks"] = sorted(axis.ticks.items())
        elif axis.ticks is not None:
            options[f"{side}axis"] = None
            options["show_grid"] = False
    options["legend_position"] = "right"
    if backend == "matplotlib":
        return {
            **options,
            "aspect": "equal" if plot.square else 1.6,
            "fig_inches": 6,
            "show_frame": True,
        }
    if plot.square:
        return {**options, "frame_height": 300, "data_aspect": 1}
    return {**options, "frame_height": 300, "frame_width": 520}


def _literal(title: str) -> str:
    """HoloViews takes a title as a format string."""
    return title.replace("{", "{{").replace("}", "}}")


def back_to_front(traces: Sequence[Trace]) -> list[Trace]:
    return sorted(traces, key=depth)


def depth(trace: Trace) -> int:
    """Layers are drawn in this order, so that no baseline or broad line hides a main design."""
    if trace.mark == "image":
        return 0
    if trace.mark == "band" or trace.role == "surface":
        return 1
    if trace.mark in TEXT_MARKS:
        return 6
    if trace.role.startswith(("pinned", "candidate", "other", "grid")):
        return 2
    if trace.mark in POINT_MARKS and trace.role not in ("paper", "recommended"):
        return 5
    return 3 if trace.role == "paper" else 4


def overlay(
    plot: Plot, style: Style = LIGHT, backends: Sequence[Backend] = ("bokeh",)
) -> hv.Overlay:
    """One element for each trace, `back_to_front`, with a title and a legend but no handles."""
    plot = with_limits(plot)
    traces = back_to_front(plot.traces)
    with HOLOVIEWS_LOCK:
        elements = [element(trace, style) for trace in traces]
        for backend in backends:
            load_backend(backend)
            look = _bokeh_look if backend == "bokeh" else _matplotlib_look
            for trace, one in zip(traces, elements, strict=True):
                legend = (
                    {}
                    if trace.mark in ("image", *TEXT_MARKS)
                    else {"show_legend": bool(trace.label)}
                )
                one.opts(backend=backend, **look(trace, plot, style), **legend)
        whole = hv.Overlay(elements or [hv.Curve([])])
        for backend in backends:
            whole.opts(backend=backend, **_frame_options(plot, backend))
    return whole


def load_backend(backend: str) -> None:
    """Without changing which back end a notebook has chosen."""
    if backend not in hv.Store.loaded_backends():
        chosen = hv.Store.current_backend if hv.Store.loaded_backends() else "bokeh"
        hv.renderer(backend)
        if chosen in hv.Store.loaded_backends():
            hv.Store.set_current_backend(chosen)
