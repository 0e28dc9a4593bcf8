"""What HoloViews renders, kept once for each process and copied for each user.

Rendering a page's plots takes a second, and copying them a tenth of that. The templates are few:
there is one frame for each `Shape`, and one layer for each mark, role and style.
"""

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import holoviews as hv
from bokeh import models
from bokeh.core import properties
from bokeh.document import Document
from bokeh.model import Model

from dashboard.assets import TYPEFACE
from dashboard.plots.model import Plot, Trace
from dashboard.plots.render.overlay import HOLOVIEWS_LOCK, back_to_front, overlay
from dashboard.plots.style import NOTICE, Style

_FONT = f"{TYPEFACE}, sans-serif"
_VALUE = "{0,0.[0000]}"


class Shape(NamedTuple):
    """What a figure cannot change once it is built."""

    style: Style
    log_x: bool
    log_y: bool
    square: bool
    bare: bool  # without axes, as a polar plot is
    colour_label: str | None


class _Recipe(NamedTuple):
    """A Bokeh model's class and settings. The settings hold further recipes."""

    kind: type[Model]
    settings: dict[str, Any]


_FRAMES: dict[Shape, _Recipe] = {}
_GLYPHS: dict[Hashable, _Recipe] = {}


def shape_of(plot: Plot, style: Style) -> Shape:
    colour_label = plot.colour.label if plot.colour else None
    return Shape(style, plot.x.log, plot.y.log, plot.square, plot.x.ticks == {}, colour_label)


def render_templates(plot: Plot, style: Style) -> None:
    """Render the plot if any part of it is new to this process. Safe on any thread."""
    shape = shape_of(plot, style)
    traces = back_to_front(plot.traces)
    if shape in _FRAMES and all((trace.mark, trace.role, style) in _GLYPHS for trace in traces):
        return
    with HOLOVIEWS_LOCK:
        drawing = overlay(plot, style)
        for trace, element in zip(traces, drawing, strict=False):  # an empty plot has a stand-in
            element.opts(backend="bokeh", hooks=[partial(_keep_glyph, trace, style)])
        drawing.opts(backend="bokeh", **_PAGE_OPTIONS)
        figure = _rendered(drawing)
        _fit_to_page(figure, shape)
        _FRAMES.setdefault(shape, _recipe(figure, {}))


def _rendered(drawing: hv.Overlay) -> models.Plot:
    """In a document of its own: on a worker, `hv.render` would alter that of some user."""
    renderer = hv.renderer("bokeh").instance(mode="server")  # the mode that heeds `doc`
    return renderer.get_plot(drawing, doc=Document()).state


def new_frame(plot: Plot, style: Style) -> models.Plot:
    """The plot's axes, grid, tools and colour bar, without its layers."""
    render_templates(plot, style)
    return _built(_FRAMES[shape_of(plot, style)], {})


def new_glyph(trace: Trace, style: Style) -> models.Glyph:
    """For a trace of a plot that `render_templates` has seen."""
    return _built(_GLYPHS[trace.mark, trace.role, style], {})


# On a page the card sets the size, and holds the title and the legend.
_PAGE_OPTIONS = {
    "responsive": True,
    "frame_width": None,
    "frame_height": None,
    "data_aspect": None,
    "show_legend": False,
    "shared_axes": False,
}


def _keep_glyph(trace: Trace, style: Style, rendering: Any, _: hv.Element) -> None:
    """A hook: the one moment at which HoloViews tells which glyph belongs to which element."""
    glyph = rendering.handles["glyph"]
    glyph.tags = []
    if isinstance(glyph, models.Scatter):
        glyph.size = "size"  # HoloViews makes a constant of equal sizes, which later frames change
    if isinstance(glyph, models.Text):
        glyph.text_font = properties.value(_FONT)
        glyph.y_offset = 11 * style.scale if trace.mark == "text" else 0
    if isinstance(glyph, models.Text) and trace.role == NOTICE:
        glyph.update(
            y_offset="down_px",
            text_baseline="middle",
            text_font_size=f"{13 * style.scale}px",
            text_font_style="bold",
            background_fill_color=style.colour("surface"),
            background_fill_alpha=0.85,
            padding=3,
        )
    _GLYPHS.setdefault((trace.mark, trace.role, style), _recipe(glyph, {}))


def _text(style: Style, prefix: str, size_px: float) -> dict[str, str]:
    return {
        f"{prefix}_text_font": _FONT,
        f"{prefix}_text_color": style.colour("muted"),
        f"{prefix}_text_font_size": f"{size_px * style.scale}px",
        f"{prefix}_text_font_style": "normal",
    }


def _fit_to_page(figure: models.Plot, shape: Shape) -> None:
    """What has no HoloViews option: the theme's colours, close margins and the tools."""
    style = shape.style
    figure.update(
        renderers=[],
        title=None,
        tags=[],
        syncable=False,  # or the browser would report each change of its size
        margin=0,
        sizing_mode="stretch_both",
        output_backend="canvas",
        lod_threshold=None,
        background_fill_color=None,
        border_fill_color=style.colour("surface"),
        outline_line_color=None,
        min_border_top=8,
        min_border_right=0 if shape.bare else 14,
        min_border_bottom=0,
        min_border_left=0,
        toolbar=_toolbar(shape),
        toolbar_location=None,  # the card's menu stands in for it
    )
    has_grid = not shape.bare and shape.colour_label is None
    grids = [part for part in figure.center if isinstance(part, models.Grid)]
    figure.center = [grid for grid in grids if has_grid and grid.dimension == 1]  # levels only
    for grid in figure.center:
        grid.update(grid_line_color=style.colour("grid"), ticker=None)
    if shape.bare:  # at each paint, even a hidden axis costs the browser a new style sheet
        figure.update(below=[], left=[])
    apart = models.NoOverlap(min_distance=2)
    for axis in (*figure.below, *figure.left):
        axis.update(
            axis_line_color=None,
            major_tick_line_color=None if has_grid else style.colour("candidate"),
            minor_tick_line_color=None,
            major_tick_in=0,
            major_tick_out=3,
            major_label_policy=apart,
            axis_label_standoff=3,
            major_label_overrides={},
            **_text(style, "axis_label", 11.5),
            **_text(style, "major_label", 11.5),
        )
    figure.right = [part for part in figure.right if isinstance(part, models.ColorBar)]
    for bar in figure.right:
        bar.update(
            visible=not shape.bare,
            background_fill_color=None,
            bar_line_color=None,
            major_tick_line_color=None,
            **_text(style, "title", 11.5),
            **_text(style, "major_label", 10.5),
        )
    if shape.square:  # equal scales need ranges that follow data
        figure.x_range = models.DataRange1d(range_padding=0, syncable=False)
        figure.y_range = models.DataRange1d(range_padding=0, syncable=False)
        figure.match_aspect = True


def _toolbar(shape: Shape) -> models.Toolbar:
    """Zoom, and a hover for each column that can tell a value, named after it."""
    tips = {"note": "@note"}
    if shape.bare:
        tips["gain_db"] = "@azimuth_deg{0.0}°, @gain_db{0.00} dB"
    else:
        tips["y"] = f"@x{_VALUE}, @y{'{%.3g}' if shape.log_y else _VALUE}"
    if shape.colour_label is not None and not shape.bare:
        tips["image"] = f"$x{_VALUE}, $y{_VALUE}: @image{{0.0}} dB"
    formats = {"@y": "printf"} if shape.log_y else {}
    hovers = [
        models.HoverTool(
            tags=[column], tooltips=tip, renderers=[], formatters=formats, visible=False, limit=2
        )
        for column, tip in tips.items()
    ]
    zoom = models.BoxZoomTool(match_aspect=shape.square)
    return models.Toolbar(tools=[zoom, *hovers], active_drag=zoom)


def _recipe(value: Any, seen: dict[str, _Recipe]) -> Any:
    """`Model.clone` is shallow, and a model can be in one user's document only."""
    if isinstance(value, Model):
        if value.id not in seen:
            # A `figure` would add a second pair of axes as it is built.
            kind = models.Plot if isinstance(value, models.Plot) else type(value)
            settings = value.properties_with_values(include_defaults=False)
            if kind is models.BoxZoomTool:
                del settings["overlay"]  # the default, which each copy makes for itself anyway
            seen[value.id] = _Recipe(kind, _recipe(settings, seen))
        return seen[value.id]
    if isinstance(value, list):
        return [_recipe(item, seen) for item in value]
    if isinstance(value, dict):
        return {key: _recipe(item, seen) for key, item in value.items()}
    return value


def _built(value: Any, built: dict[int, Model]) -> Any:
    if isinstance(value, _Recipe):
        if id(value) not in built:
            built[id(value)] = value.kind(**_built(value.settings, built))
        return built[id(value)]
    if isinstance(value, list):
        return [_built(item, built) for item in value]
    if isinstance(value, dict):
        return {key: _built(item, built) for key, item in value.items()}
    return value
