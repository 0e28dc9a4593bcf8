"""The handles of masks, bands and interferers. assets/scripts/dragging.js moves them."""

from collections.abc import Sequence

import numpy as np
from bokeh import models

from dashboard.plots.model import LIMIT, Handle
from dashboard.plots.render.columns import Columns
from dashboard.plots.style import Style

_SIZES_PX = {"good": 16, "bad": 21, LIMIT: 11}  # a diamond looks smaller than its size


def handle_columns(handles: Sequence[Handle], style: Style) -> Columns:
    """Plain lists, which keep every digit."""
    columns: Columns = {"cell": [list(map(int, handle.cell)) for handle in handles]}
    for name in Handle._fields:
        if name != "cell":
            columns[name] = np.array([getattr(handle, name) for handle in handles]).tolist()
    roles = [handle.role for handle in handles]
    columns["marker"] = ["diamond" if role == "bad" else "circle" for role in roles]
    columns["size"] = [_SIZES_PX[role] * style.scale for role in roles]
    columns["fill"] = [style.colour("surface" if role == LIMIT else role) for role in roles]
    columns["edge"] = [style.colour(role if role == LIMIT else "surface") for role in roles]
    return columns


def handle_renderer(columns: Columns) -> models.GlyphRenderer:
    source = models.ColumnDataSource(columns, name="handles", syncable=False)
    glyph = models.Scatter(
        x="x",
        y="y",
        marker="marker",
        size="size",
        fill_color="fill",
        line_color="edge",
        line_width=1.5,
    )
    return models.GlyphRenderer(data_source=source, glyph=glyph, level="annotation")
