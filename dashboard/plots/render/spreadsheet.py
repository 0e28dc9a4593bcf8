"""The data of plots, as CSV."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dashboard.plots.model import Plot, Trace
from solvers.core.checks import Array
from solvers.files.export.spreadsheets import csv_bytes


def plots_csv(plots: Mapping[str, Plot]) -> bytes:
    """Every point of every trace. A band adds its lower edge, and a map its level, as `value`."""
    rows: list[Sequence[Any]] = [("plot", "trace", "role", "x_axis", "x", "y_axis", "y", "value")]
    for name, plot in plots.items():
        for layer in plot.traces:
            if layer.mark == "text" or layer.role == "candidate":  # these only decorate
                continue
            label = layer.label or layer.mark
            rows += [
                (name, label, layer.role, plot.x.label, x, plot.y.label, y, value)
                for x, y, value in zip(*_columns(layer), strict=True)
                if np.isfinite(x)
            ]
    return csv_bytes(rows)


def _columns(layer: Trace) -> list[list[Any]]:
    """x, y and the value, which are blank where the trace has none."""
    columns = layer.columns
    if layer.mark == "image":
        height, width = columns["values"].shape
        x, y = np.meshgrid(_centres(columns["x"], width), _centres(columns["y"], height))
        return [column.ravel().tolist() for column in (x, y, columns["values"])]
    blank = [""] * len(columns["x"])
    return [columns[name].tolist() if name in columns else blank for name in ("x", "y", "low")]


def _centres(ends: Array, cells: int) -> Array:
    return np.linspace(ends[0], ends[1], 2 * cells + 1)[1::2]
