"""A trace's columns: as HoloViews takes them, and as it lays them out in a Bokeh source."""

from typing import Any

import numpy as np

from dashboard.plots.model import POINT_MARKS, Trace
from dashboard.plots.style import Style
from solvers.core.checks import Array

USUAL_SIZE = 0.35  # of a point that states none
_SMALLEST_PX = {"rings": 6.0, "triangles": 7.0}  # they go round a dot
Columns = dict[str, Any]  # an array of numbers, or a list of texts, for each name


def element_columns(trace: Trace, style: Style) -> dict[str, Array]:
    """The trace's own, with the size of its points in pixels."""
    columns = dict(trace.columns)
    if trace.mark in POINT_MARKS:
        share = columns.get("size", np.full(len(columns["x"]), USUAL_SIZE))
        smallest_px = _SMALLEST_PX.get(trace.mark, 3.5)
        columns["size"] = (smallest_px + 14 * share) * style.scale
    return columns


def _single(column: Array) -> Array:
    """Single precision halves what a frame sends; figures and exports do not come from here."""
    return np.minimum(np.maximum(column, -1e30), 1e30).astype(np.float32)


def source_columns(trace: Trace, style: Style) -> Columns:
    """What HoloViews would put in the source of the trace's glyph, at far less cost."""
    columns = element_columns(trace, style)
    if trace.mark == "image":
        left, right = columns["x"].tolist()
        bottom, top = columns["y"].tolist()
        picture = columns["values"].astype(np.float32)
        return {
            "image": [picture],
            "x": [left],
            "y": [bottom],
            "dw": [right - left],
            "dh": [top - bottom],
        }
    if trace.mark == "band":  # a polygon: out along the upper edge, and back along the lower
        x = np.concatenate([columns["x"], columns["x"][::-1]])
        y = np.concatenate([columns["y"], columns["low"][::-1]])
        columns = {"x": x, "y": y}
    return {
        name: column.tolist() if name == "note" else _single(column)
        for name, column in columns.items()
    }


def changed_columns(new: Columns, old: Columns) -> Columns:
    return {name: column for name, column in new.items() if not _is_same(column, old.get(name))}


def _is_same(new: Any, old: Any) -> bool:
    """Arrays are compared as bytes, which is quick, and makes NaN equal to NaN."""
    if isinstance(new, np.ndarray):
        return isinstance(old, np.ndarray) and new.tobytes() == old.tobytes()
    if old is not None and len(new) == 1 and isinstance(new[0], np.ndarray):
        return new[0].shape == old[0].shape and _is_same(new[0], old[0])
    return bool(new == old)
