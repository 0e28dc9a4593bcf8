"""A plot as a file for a paper: the overlay, through HoloViews' Matplotlib back end."""

import io
import zipfile
from collections.abc import Mapping
from typing import Any

import holoviews as hv
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dashboard.plots.model import PICTURE_FORMATS, POINT_MARKS, Plot, Trace
from dashboard.plots.render.overlay import (
    HOLOVIEWS_LOCK,
    MATPLOTLIB_MARKERS,
    POINTS_PER_PX,
    colour_label,
    overlay,
)
from dashboard.plots.style import LIGHT
from solvers.core.checks import one_of

SIZE_INCHES = (6.5, 4.0)
PNG_DPI = 200
# Text stays text, so that it can be searched and edited; journals refuse Type 3 fonts.
_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "pdf.fonttype": 42, "font.size": 9}


def _swatch(trace: Trace) -> Artist:
    """HoloViews' own legend would leave out bands and rules."""
    colour, width, dash, alpha = LIGHT.stroke(trace.mark, trace.role)
    if trace.mark == "band":
        return Patch(facecolor=colour, alpha=alpha)
    swatch = Line2D([], [], color=colour, alpha=alpha, linewidth=POINTS_PER_PX * width)
    if trace.mark in POINT_MARKS:
        swatch.set(marker=MATPLOTLIB_MARKERS[trace.mark], linestyle="none")
        swatch.set_markerfacecolor(colour if trace.mark == "dots" else "none")
    elif dash:
        swatch.set_dashes([length / width for length in dash])
    return swatch


def picture_bytes(plot: Plot, suffix: str) -> bytes:
    one_of("The picture's format", suffix, PICTURE_FORMATS)
    file = io.BytesIO()
    with HOLOVIEWS_LOCK, rc_context(_SETTINGS):
        drawing = overlay(plot, backends=["matplotlib"])
        drawing.opts(backend="matplotlib", show_legend=False, fontsize={"title": 10})
        for layer in drawing:
            if isinstance(layer, hv.Image):  # HoloViews would place its bar on pyplot's figure
                layer.opts(backend="matplotlib", colorbar=False)
        # A figure of our own, since pyplot's would want a window, and the main thread.
        figure = Figure(SIZE_INCHES)
        axes = figure.add_subplot()
        hv.renderer("matplotlib").get_plot(drawing, fig=figure, axis=axes)
        axes.set_title("\n".join(filter(None, [plot.title, *plot.notes])), fontsize=10)
        axes.set_aspect("equal" if plot.square else "auto")
        for picture in axes.images:
            figure.colorbar(picture, ax=axes, label=colour_label(plot), pad=0.02)
        named = {trace.label: _swatch(trace) for trace in plot.traces if trace.label}
        if named:
            below = (0.5, -0.02 if plot.x.ticks == {} else -0.14)
            axes.legend(
                named.values(),
                named.keys(),
                loc="upper center",
                bbox_to_anchor=below,
                ncols=3,
                frameon=False,
            )
        figure.savefig(file, format=suffix, dpi=PNG_DPI, bbox_inches="tight")
    return file.getvalue()


def pictures_zip(plots: Mapping[str, Plot], suffix: str) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, plot in plots.items():
            archive.writestr(f"{name}.{suffix}", picture_bytes(plot, suffix))
    return file.getvalue()
