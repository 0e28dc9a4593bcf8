"""A ring and a few words on a plot, at the thing that a student should notice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dashboard.plots.model import Axis, Plot, trace
from dashboard.plots.polar import bent
from dashboard.plots.render.overlay import with_limits
from dashboard.plots.style import NOTICE, Style
from solvers.core.checks import Array

RING_SIZE = 1.5  # where 1 is that of the largest weight on a map
WORDS_APART_PX = 27  # from the ring's centre
LETTER_WIDTH = 0.027  # of a plot on a phone, where words take the largest share
_PICKS: dict[str, Callable[[Array], Any]] = {
    "highest": np.argmax,
    "lowest": np.argmin,
    "first": lambda _: 0,
    "last": lambda _: -1,
}


@dataclass(frozen=True)
class Marker:
    """A point of a layer, which is named by its role and mark, as in "paper line".

    `at` is "highest", "lowest", "first", "last", or the x to which the point is nearest.
    `between` leaves out the points beyond two values of x.
    """

    layer: str
    at: str | float
    note: str
    between: Sequence[float] = (-np.inf, np.inf)

    def __post_init__(self) -> None:
        if isinstance(self.at, str) and self.at not in _PICKS:
            raise ValueError(f"a mark is at a number or one of {[*_PICKS]}, not '{self.at}'")

    def point(self, plot: Plot) -> tuple[float, float] | None:
        """None if the plot has no such point. Of several layers with one name, the first counts."""
        named = [one for one in plot.traces if f"{one.role} {one.mark}" == self.layer]
        if not named or "y" not in named[0].columns:
            return None
        x, y = named[0].columns["x"], named[0].columns["y"]
        low, high = self.between
        is_usable = np.isfinite(y) & (low <= x) & (x <= high)
        x, y = x[is_usable], y[is_usable]
        if not x.size:
            return None
        index = _PICKS[self.at](y) if isinstance(self.at, str) else np.abs(x - self.at).argmin()
        return float(x[index]), float(y[index])


def with_marker(plot: Plot, marker: Marker, style: Style) -> Plot:
    """A point beyond the axes, such as the foot of a deep null, is marked at their edge."""
    if (point := marker.point(plot.unbent or plot)) is None:
        return plot
    if plot.unbent:
        angle_deg, level_db = point
        floor_db = min(plot.unbent.y.limits or ())
        if level_db < floor_db:  # at the origin, the ring would show no direction
            level_db = floor_db / 2
        place = bent(trace("dots", NOTICE, "", angle_deg, level_db), plot.unbent).columns
        point = place["x"][0], place["y"][0]
    plot = with_limits(plot)
    across = _share(plot.x, point[0])
    up = _share(plot.y, point[1])
    half_width = min(LETTER_WIDTH * len(marker.note) / 2, 0.5)
    words_x = _value(plot.x, float(np.clip(across, half_width, 1 - half_width)))
    down_px = WORDS_APART_PX * style.scale * (1 if up > 0.7 else -1)
    x, y = _value(plot.x, across), _value(plot.y, up)
    ring = trace("rings", NOTICE, "", x, y, size=RING_SIZE, note=marker.note)
    words = trace("text", NOTICE, "", words_x, y, note=marker.note, down_px=down_px)
    return replace(plot, traces=[*plot.traces, ring, words])


def _share(axis: Axis, value: float) -> float:
    """How far along an axis a value is drawn, from 0 to 1."""
    assert axis.limits is not None
    points = np.array([*axis.limits, np.clip(value, min(axis.limits), max(axis.limits))])
    start, end, place = np.log(points) if axis.log else points
    return float((place - start) / (end - start))


def _value(axis: Axis, share: float) -> float:
    assert axis.limits is not None
    start, end = axis.limits
    return float(start * (end / start) ** share if axis.log else start + share * (end - start))
