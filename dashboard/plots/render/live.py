"""A rendered figure that follows a plot from frame to frame, through its sources."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from bokeh import models
from bokeh.core.properties import validate

from dashboard.plots.model import TEXT_MARKS, Axis, Plot, Trace
from dashboard.plots.render.columns import Columns, changed_columns, source_columns
from dashboard.plots.render.handles import handle_columns, handle_renderer
from dashboard.plots.render.overlay import depth, with_limits
from dashboard.plots.render.templates import new_frame, new_glyph, render_templates, shape_of
from dashboard.plots.style import Style

Outbox = dict[str, Columns]  # changed columns, by their source's id
_WITHOUT_HOVER = (*TEXT_MARKS, "band", "thin", "rules")


@dataclass
class _Layer:
    renderer: models.GlyphRenderer
    depth: int
    hover_column: str | None
    shown: Columns


def _keyed(plot: Plot) -> dict[Hashable, Trace]:
    """Each trace under a key that stays the same from frame to frame."""
    seen = Counter[Hashable]()
    traces: dict[Hashable, Trace] = {}
    for trace in plot.traces:
        look = (trace.mark, trace.role, frozenset(trace.columns))
        seen[look] += 1
        traces[look, seen[look]] = trace
    return traces


class LiveFigure:
    """Changed columns go to an outbox, for the caller to send in one message.

    Bokeh would send two messages for each column, which takes longer than most solves. A source's
    `data` on the server is therefore only its first, except for a map.
    """

    def __init__(self, name: str, plot: Plot, style: Style) -> None:
        self.shape = shape_of(plot, style)
        self.figure = new_frame(plot, style)
        self.figure.name = name
        self._style = style
        self._axes: dict[str, Axis] = {}
        self._layers: dict[Hashable, _Layer] = {}
        # Each model takes a millisecond to make and send, so the layers share those that they can.
        self._all_points = models.AllIndices()
        self._selecting = {
            "selected": models.Selection(),
            "selection_policy": models.UnionRenderers(),
        }
        if plot.square:
            self._add_corners()
        self.draw(plot, {})

    def fits(self, plot: Plot, style: Style) -> bool:
        return shape_of(plot, style) == self.shape

    def needs_new_layers(self, plot: Plot) -> bool:
        lacks_handles = bool(plot.handles) and "handles" not in self._layers
        return lacks_handles or not _keyed(plot).keys() <= self._layers.keys()

    def forget_what_is_shown(self) -> None:
        """For a browser that has begun again from the server's sources."""
        for layer in self._layers.values():
            layer.shown = {}

    def draw(self, plot: Plot, outbox: Outbox, *, hold_axes: bool = False) -> None:
        plot = with_limits(plot)
        if self.needs_new_layers(plot):
            self._add_layers(plot)
        wanted = {key: source_columns(trace, self._style) for key, trace in _keyed(plot).items()}
        if plot.handles:
            wanted["handles"] = handle_columns(plot.handles, self._style)
        if plot.square:
            wanted["corners"] = self._corner_columns(plot, hold_axes)
        for key, layer in self._layers.items():
            if layer.renderer.visible != (key in wanted):  # hidden, since it may soon be back
                layer.renderer.visible = key in wanted
            if key in wanted:
                _update(layer, wanted[key], outbox)
        if not hold_axes:
            self._set_axis("x", plot.x, self.figure.below, self.figure.x_range)
            self._set_axis("y", plot.y, self.figure.left, self.figure.y_range)
        if plot.colour and plot.colour.limits:
            low, high = plot.colour.limits
            self.figure.right[0].color_mapper.update(low=low, high=high)

    def _renderer(
        self, name: str | None, glyph: models.Glyph, columns: Columns
    ) -> models.GlyphRenderer:
        with validate(False):  # Bokeh would look at each number
            source = models.ColumnDataSource(columns, syncable=False, **self._selecting)
        view = models.CDSView(filter=self._all_points)
        return models.GlyphRenderer(
            name=name,
            glyph=glyph,
            data_source=source,
            view=view,
            selection_glyph=None,
            nonselection_glyph=None,
        )

    def _add_corners(self) -> None:
        """Two invisible points, which hold the ranges of a plot with equal scales."""
        glyph = models.Scatter(x="x", y="y", size=0, line_color=None)
        renderer = self._renderer(None, glyph, {"x": [], "y": []})
        self.figure.x_range.renderers = [renderer]
        self.figure.y_range.renderers = [renderer]
        self.figure.renderers = [renderer]
        self._layers["corners"] = _Layer(renderer, -1, None, {})

    def _corner_columns(self, plot: Plot, hold_axes: bool) -> Columns:
        corners = self._layers["corners"]
        if hold_axes and corners.shown:
            return corners.shown
        columns = {
            "x": list(map(float, plot.x.limits or ())),
            "y": list(map(float, plot.y.limits or ())),
        }
        if not self._axes:  # the first travel with the figure
            corners.renderer.data_source.data = columns
            corners.shown = columns
        return columns

    def _add_layers(self, plot: Plot) -> None:
        render_templates(plot, self._style)
        for key, trace in _keyed(plot).items():
            if key not in self._layers:
                self._layers[key] = self._new_layer(trace)
        if plot.handles and "handles" not in self._layers:
            columns = handle_columns(plot.handles, self._style)
            self._layers["handles"] = _Layer(handle_renderer(columns), 9, "note", columns)
        layers = sorted(self._layers.values(), key=lambda layer: layer.depth)
        self.figure.renderers = [layer.renderer for layer in layers]
        for tool in self.figure.toolbar.tools:
            if isinstance(tool, models.HoverTool):
                tool.renderers = [
                    layer.renderer for layer in layers if layer.hover_column in tool.tags
                ]

    def _new_layer(self, trace: Trace) -> _Layer:
        columns = source_columns(trace, self._style)
        renderer = self._renderer(
            f"{trace.role} {trace.mark}", new_glyph(trace, self._style), columns
        )
        if trace.mark == "image":
            renderer.level = "image"
            renderer.glyph.color_mapper = self.figure.right[0].color_mapper
        telling = [name for name in ("image", "note", "gain_db", "y") if name in columns]
        hover_column = None if trace.mark in _WITHOUT_HOVER else telling[0]
        return _Layer(renderer, depth(trace), hover_column, columns)

    def _set_axis(
        self, side: str, axis: Axis, built: Sequence[models.Axis], span: models.Range
    ) -> None:
        """It is touched only where its description changes, so that a zoom survives."""
        old = self._axes.get(side)
        self._axes[side] = axis
        if axis.limits and not self.shape.square and (old is None or axis.limits != old.limits):
            low, high = map(float, axis.limits)
            span.update(start=low, end=high, reset_start=low, reset_end=high)
        if built and (old is None or (axis.ticks, axis.label) != (old.ticks, old.label)):
            _set_ticks(built[0], axis)


def _set_ticks(built: models.Axis, axis: Axis) -> None:
    if axis.ticks and isinstance(built.ticker, models.FixedTicker):
        built.ticker.ticks = sorted(axis.ticks)  # for a new ticker, Bokeh walks the whole document
    else:
        built.ticker = _ticker(axis)
    built.update(axis_label=axis.label, major_label_overrides=dict(axis.ticks or {}))


def _ticker(axis: Axis) -> models.Ticker:
    if axis.ticks:
        return models.FixedTicker(ticks=sorted(axis.ticks))
    if axis.log:
        return models.LogTicker(desired_num_ticks=4, num_minor_ticks=0)
    if axis.label.endswith("(°)"):
        return models.BasicTicker(mantissas=[1, 3, 6], desired_num_ticks=7, num_minor_ticks=0)
    return models.BasicTicker(desired_num_ticks=4, num_minor_ticks=0)


def _update(layer: _Layer, columns: Columns, outbox: Outbox) -> None:
    changed = changed_columns(columns, layer.shown)
    layer.shown = columns
    source = layer.renderer.data_source
    if changed and "image" in columns:  # only Bokeh can make its own kind of 2-D array
        source.data = columns
    elif changed:
        outbox[source.id] = changed
