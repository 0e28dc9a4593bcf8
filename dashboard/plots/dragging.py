"""Handles and clicks on a chart: the editor of masks, bands and interferers on every page."""

from collections.abc import Sequence
from typing import Any

from bokeh import models

from dashboard.markup import ASSETS
from dashboard.plots.style import Style
from solvers.views.model import Handle

_DRAG = (ASSETS / "scripts" / "dragging.js").read_text("utf-8")


def handle_data(handles: Sequence[Handle]) -> dict[str, list[Any]]:
    data = {name: [getattr(handle, name) for handle in handles] for name in Handle._fields}
    return {
        **data,
        "marker": ["diamond" if handle.along == "x" else "circle" for handle in handles],
    }


def add_handles(figure: Any, style: Style) -> Any:
    """The handles' renderer. Diamonds move sideways; circles move up and down."""
    source = models.ColumnDataSource(handle_data([]), name="handles")
    glyph = models.Scatter(
        x="x", y="y", marker="marker", size=10 * style.scale, line_width=1.5,
        fill_color=style.colour("surface"), line_color=style.colour("limit"),
    )  # fmt: skip
    callback = models.CustomJS(args={"figure": figure, "handles": source}, code=_DRAG)
    for event in ("panstart", "pan", "panend", "doubletap"):
        figure.js_on_event(event, callback)
    return models.GlyphRenderer(data_source=source, glyph=glyph, level="annotation")


def send_clicks(figure: Any) -> None:
    detail = "{do: 'page.click', x: cb_obj.x, y: cb_obj.y}"
    code = f"dispatchEvent(new CustomEvent('sparsebeam', {{detail: {detail}}}))"
    figure.js_on_event("tap", models.CustomJS(code=code))
