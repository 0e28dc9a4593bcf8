"""A plot's title, tip, notes and legend. They are HTML, which wraps where a canvas would clip."""

from collections.abc import Collection
from functools import lru_cache

from markupsafe import Markup

from dashboard.markup import tag
from dashboard.plots.model import Mark, Plot
from dashboard.plots.style import Style

_SHAPES = {
    "dots": "M8 6a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "rings": "M7.5 6a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
    "crosses": "M8 2l8 8m0-8l-8 8",
    "squares": "M8 2h8v8h-8z",
    "triangles": "M12 1.5l5 9h-10z",
    "band": "M1 1h22v10h-22z",
    "rules": "M12 0v12",
}


@lru_cache(maxsize=256)
def _swatch(mark: Mark, role: str, style: Style) -> Markup:
    colour, width, dash, alpha = style._replace(presenter=False).stroke(mark, role)
    filled = mark in ("dots", "band")
    path = tag(
        "path",
        d=_SHAPES.get(mark, "M0 6h24"),
        fill=colour if filled else "none",
        stroke=not filled and colour,
        stroke_width=max(width, 1.2),  # a thinner one fades
        stroke_dasharray=" ".join(str(0.7 * length) for length in dash) or None,
        opacity=alpha,
    )
    narrow = mark in _SHAPES and mark != "band"
    box = "6 0 12 12" if narrow else "0 0 24 12"
    return tag("svg", path, viewBox=box, width=12 if narrow else 24, height=12, aria_hidden="true")


def caption(plot: Plot, style: Style, unnamed: Collection[str] = ()) -> Markup:
    """The legend leaves out the labels in `unnamed`, whose colours are known from elsewhere."""
    named = {one.label: one for one in plot.traces if one.label and one.label not in unnamed}
    entries = (
        tag("span", _swatch(trace.mark, trace.role, style), label) for label, trace in named.items()
    )
    return tag(
        "div",
        tag("h3", plot.title),
        bool(plot.tip) and tag("div", plot.tip, class_="tip"),
        (tag("div", note, class_="note") for note in plot.notes),
        tag("div", entries, class_="legend"),
        not plot.traces and tag("p", plot.empty, class_="empty"),
        class_="line",
    )
