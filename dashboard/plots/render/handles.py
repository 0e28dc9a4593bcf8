"""The handles of masks, bands and interferers. assets/scripts/dragging.js moves them."""

from collections.abc import Sequence

import numpy as np
from bokeh import models

from dashboard.plots.model import Handle
from dashboard.plots.render.columns import Columns
from dashboard.plots.style import Style


def handle_columns(handles: Sequence[Handle]) -> Columns:
    """Plain lists, which keep every digit."""
    columns: Columns = {"cell": [list(map(int, handle.cell)) for handle in handles]}
    for name in Handle._fields:
        if name != "cell":
            columns[name] = np.array([getattr(handle, name) for handle in handles]).tolist()
    columns["marker"] = ["diamond" if handle.is_diamond else "circle" for handle in handles]
    return columns


def handle_renderer(columns: Columns, style: Style) -> models.GlyphRenderer:
    source = models.ColumnDataSource(columns, name="handles", syncable=False)
    glyph = models.Scatter(
        x="x",
        y="y",
        marker="marker",
        size=10 * style.scale,
        line_width=1.5,
        fill_color=style.colour("surface"),
        line_color=style.colour("limit"),
    )
    return models.GlyphRenderer(data_source=source, glyph=glyph, level="annotation")
