"""A plot as a small picture without axes, for the home page and for the echo of an upload."""

import numpy as np
from markupsafe import Markup

from dashboard.markup import joined, tag
from dashboard.plots.model import POINT_MARKS, TEXT_MARKS, Plot, Trace
from dashboard.plots.style import Style
from solvers.core.checks import Array


def thumbnail(plot: Plot, style: Style, width: int, height: int) -> Markup:
    """For plots with linear axes whose limits are given."""
    limits = np.array([plot.x.limits, plot.y.limits], float)
    size = np.array([width, height - 24])  # the rest is for numbers under the lowest points
    scale = size / np.ptp(limits, axis=1)
    if plot.square:
        scale[:] = scale.min()
    scale[1] *= -1  # a picture's y runs down
    shapes = []
    for trace in plot.traces:
        if trace.mark in ("image", "band", "rules") or not len(trace.columns["x"]):
            continue
        points = np.column_stack([trace.columns["x"], np.clip(trace.columns["y"], *limits[1])])
        points = np.round((points - limits.mean(axis=1)) * scale + size / 2 + [0, 6], 1)
        draw = _texts if trace.mark in TEXT_MARKS else _path
        shapes.append(draw(trace, points, style))
    box = f"0 0 {width} {height}"
    return tag(
        "svg",
        shapes,
        viewBox=box,
        xmlns="http://www.w3.org/2000/svg",
        role="img",
        aria_label=plot.title,
    )


def _texts(trace: Trace, points: Array, style: Style) -> Markup:
    colour = style.colour(trace.role)
    return joined(
        tag("text", note, x=x, y=y + 15, fill=colour, font_size=10, text_anchor="middle")
        for (x, y), note in zip(points, trace.columns["note"], strict=True)
    )


def _path(trace: Trace, points: Array, style: Style) -> Markup:
    colour, width, _, alpha = style.stroke(trace.mark, trace.role)
    is_drawn = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
    if trace.mark in POINT_MARKS:  # a line of no length, with round ends
        path = "".join(f"M{x} {y}h0" for x, y in points[is_drawn])
        width = 3 if trace.mark == "crosses" or len(points) > 200 else 6
    else:
        pens = np.where(np.r_[False, is_drawn[:-1]], "L", "M")[is_drawn]
        path = "".join(f"{pen}{x} {y}" for pen, (x, y) in zip(pens, points[is_drawn], strict=True))
    return tag(
        "path",
        d=path,
        fill="none",
        stroke=colour,
        stroke_width=width,
        opacity=alpha,
        stroke_linecap="round",
        stroke_linejoin="round",
    )
