"""A plot as plain records, which every page fills and one converter draws."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from solvers.core.checks import Array

LIMIT = "limit"  # the role of a mask, a ceiling or an oracle
PICTURE_FORMATS = ("svg", "pdf", "png")

# Columns beside x and y: `band` has `low`; the `POINT_MARKS` may have `size` (0 to about 1) and
# `note`; the `TEXT_MARKS` have `note`; `rules` has x alone; `image` has `values`, over the ends x
# and y. A `text` hangs under its point, a `label` is centred on it, and a `heading` begins at it.
Mark = Literal[
    "line", "thin", "dashed", "dotted", "band", "dots", "rings", "crosses", "squares",
    "triangles", "text", "label", "heading", "rules", "image",
]  # fmt: skip
POINT_MARKS = ("dots", "rings", "crosses", "squares", "triangles")
TEXT_MARKS = ("text", "label", "heading")


@dataclass(frozen=True)
class Axis:
    label: str
    limits: tuple[float, float] | None = None  # None follows the data
    log: bool = False
    ticks: Mapping[float, str] | None = None  # names in place of numbers; empty hides the axis


@dataclass(frozen=True)
class Trace:
    """One layer of a plot. The role picks its colour; without a label it has no legend entry."""

    mark: Mark
    role: str
    label: str
    columns: Mapping[str, Array]


def trace(mark: Mark, role: str, label: str, x: Any, y: Any = None, **more: Any) -> Trace:
    """A trace whose columns are broadcast to the length of `x`."""
    x = np.atleast_1d(np.asarray(x, float))
    columns = more if y is None else {"y": np.asarray(y, float), **more}
    spread = {name: _spread(np.asarray(column), x.shape) for name, column in columns.items()}
    return Trace(mark, role, label, {"x": x, **spread})


def _spread(column: Array, shape: tuple[int, ...]) -> Array:
    """A frame has a hundred columns, and `np.broadcast_to` takes longer than filling one."""
    return column if column.shape == shape else np.full(shape, column)


def image(x_ends: Sequence[float], y_ends: Sequence[float], values: Array) -> Trace:
    """A map whose rows run along y, with its outer cell edges at the given ends."""
    return Trace(
        "image", "map", "", {"x": np.array(x_ends), "y": np.array(y_ends), "values": values}
    )


def segments(x0: Any, y0: Any, x1: Any, y1: Any) -> tuple[Array, Array]:
    """Separate straight lines as the x and y of one trace, with NaN between them."""
    x, y = np.full((2, np.broadcast(x0, y0, x1, y1).size, 3), np.nan)
    x[:, 0], x[:, 1] = x0, x1
    y[:, 0], y[:, 1] = y0, y1
    return x.ravel(), y.ravel()


class Handle(NamedTuple):
    """A point that a user drags, to set an input or one `cell` of it."""

    x: float
    y: float
    # An angle is an azimuth in degrees, about a polar plot's origin. A point moves in both x and y;
    # it has no limits or step of its own, and `Controls.point_dragged` says what it means.
    along: Literal["x", "y", "angle", "point"]
    name: str
    cell: tuple[int, ...]  # empty for a number, (index,) in a list, (row, column) in a table
    low: float
    high: float
    step: float
    note: str

    @property
    def role(self) -> str:
        """A source's handle has the source's colour."""
        if self.name == "look_deg":
            return "good"
        return "bad" if self.name.startswith("interferer") else LIMIT


@dataclass(frozen=True)
class Plot:
    title: str
    x: Axis
    y: Axis
    traces: Sequence[Trace]
    colour: Axis | None = None  # the scale of an image
    square: bool = False  # equal scales on both axes
    empty: str = ""  # shown when there are no traces
    handles: Sequence[Handle] = ()  # a plot that has some also takes double clicks
    tip: str = ""  # what a click or a drag does; shown on a page, but not in print
    notes: Sequence[str] = ()  # short lines under the title, such as why a method stopped
    unbent: "Plot | None" = None  # of a polar plot, the straight cut that it shows


PlotsByName = dict[str, Plot | Callable[[], Plot]]  # for one that is seldom in view, its maker


class Plots(Mapping[str, Plot]):
    """Each is made when it is first read, so an unfinished frame pays only for those in view."""

    def __init__(self, plots: PlotsByName) -> None:
        self._plots = plots

    def __getitem__(self, name: str) -> Plot:
        plot = self._plots[name]
        if not isinstance(plot, Plot):
            plot = self._plots[name] = plot()
        return plot

    def __contains__(self, name: object) -> bool:
        return name in self._plots

    def __iter__(self) -> Iterator[str]:
        return iter(self._plots)

    def __len__(self) -> int:
        return len(self._plots)


def round_limits(values: Any, step: float, depth: float = np.inf) -> tuple[float, float]:
    """Limits on multiples of `step`, so that an axis seldom moves during a drag."""
    flat = np.concatenate([np.ravel(part) for part in values])
    flat = flat[np.isfinite(flat)]
    if not flat.size:
        return -step, step
    top = step * np.floor(flat.max() / step + 1.1)
    return float(max(step * np.ceil(flat.min() / step - 1.1), top - depth)), float(top)
