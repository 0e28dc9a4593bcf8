"""The element map, of who is chosen and how strongly, and the plot of the weights to scale."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from dashboard.plots.labels import rounded
from dashboard.plots.model import Axis, Mark, Plot, PlotsByName, Trace, segments, trace
from solvers.beams.metrics import TINY
from solvers.core.checks import Array
from solvers.core.memo import RecentResults
from solvers.geometry import boresight, is_line, plane_axes, span
from solvers.scenarios.scenario import MAIN_ROLES, PAPER, RECOMMENDED

MOST_NUMBERED = 48  # on a plane
MOST_HOLLOW = 150  # more unused elements are drawn as dots
NUMBER_ROOM = 0.06  # of the array's span, between two numbers that do not overlap
ROW_HEIGHTS = {PAPER: 1.0, RECOMMENDED: 0.0}
UNDER_ROW = 0.14  # which keeps the numbers clear of the largest mark
APART = 1.25  # of a plane's span, from one design's copy of it to the other's
FORCING_TIP = "The size is the weight. Click one to force it in, then out, then free."
Flag = tuple[Mark, str, str, Sequence[int] | Array]  # mark, role, label, elements


def forced_marks(forced_in: Sequence[int], forced_out: Sequence[int]) -> list[Flag]:
    return [
        ("squares", "good", "Forced in", forced_in),
        ("crosses", "bad", "Forced out", forced_out),
    ]


def drawing_axes(positions: Array) -> Array:
    """Two rows: the plane in which the array is drawn. It is its own, or else x-y."""
    if np.ptp(positions[:, 2]) <= 1e-9 * span(positions):
        return np.eye(3)[:2]
    return plane_axes(boresight(positions))[:2]


def axis_names(positions: Array) -> list[str]:
    axes = drawing_axes(positions)
    if (axes.max(axis=1) == 1).all():
        return ["xyz"[axis.argmax()] for axis in axes]
    return ["Along the array", "Across the array"]


def _places(positions: Array) -> Array:
    return positions @ drawing_axes(positions).T


class _Sheet(NamedTuple):
    """What the drawing of an array takes from its positions alone."""

    axes: Array  # as `drawing_axes` gives them
    places: Array  # N × 2
    on_line: bool
    extent: float
    numbered: Array  # the elements whose numbers are shown

    def moved(self, places: Array, role: str) -> Array:
        """To a design's own part of the map: its row for a line, and its side for a plane."""
        if self.on_line:
            return places * (1, 0) + (0, ROW_HEIGHTS[role])
        return places + np.array([APART * self.extent * (role == RECOMMENDED), 0])


_SHEETS = RecentResults[_Sheet]()  # most sliders leave the array as it is


def _new_sheet(positions: Array) -> _Sheet:
    axes = drawing_axes(positions)
    places = positions @ axes.T
    extent = float(np.ptp(places, axis=0).max()) or 1.0
    return _Sheet(axes, places, is_line(positions), extent, _numbered(positions))


def _sheet(positions: Array) -> _Sheet:
    return _SHEETS.of(positions, _new_sheet)


class _Layout(NamedTuple):
    """A design's elements: their places in the drawing, N × 2, and their weights."""

    places: Array
    weights: Array
    used: Array
    shares: Array  # of the largest weight, for those used
    notes: list[str]


def _labels(count: int, channels: Array | None) -> list[str]:
    """The page's own numbers, which its inputs take, with the user's where they differ."""
    if channels is None or np.array_equal(channels, range(count)):
        return [f"element {number}" for number in range(count)]
    return [f"element {number} (channel {channel})" for number, channel in enumerate(channels)]


def _layout(places: Array, weights: Array, channels: Array | None) -> _Layout:
    labels = _labels(len(places), channels)
    used = np.flatnonzero(weights)
    sizes = np.abs(weights[used])
    polar = zip(used.tolist(), sizes.tolist(), np.angle(weights[used], True).tolist(), strict=True)
    notes = [f"{labels[n]}: {size:.3g} ∠ {deg:.1f}°" for n, size, deg in polar]
    return _Layout(places, weights, used, sizes / sizes.max(initial=TINY), notes)


def element_plots(
    positions: Array,
    weights: Mapping[str, Array],
    names: Mapping[str, str],
    title: str,
    flags: Sequence[Flag] = (),
    tip: str = "",
    placed: Mapping[str, Array] | None = None,
    channels: Array | None = None,
) -> PlotsByName:
    """The plots "elements" and "weights".

    Designs that have `placed` their own elements, within the extent of `positions`, have no
    candidates.
    """
    own = placed or dict.fromkeys(weights, positions)
    sheet = _sheet(positions)
    layouts = {
        role: _layout(own[role] @ sheet.axes.T, vector, channels)
        for role, vector in weights.items()
    }
    labels = _labels(len(positions), channels)
    traces = list(_map_traces(sheet, layouts, names, labels, has_candidates=not placed))
    traces += [_flagged(sheet, labels, *flag) for flag in flags if len(flag[-1])]
    x_limits, y_limits = _map_limits(sheet)
    x_axis, y_axis = Axis("", x_limits, ticks={}), Axis("", y_limits, ticks={})
    return {
        "elements": Plot(title, x_axis, y_axis, traces, square=not sheet.on_line, tip=tip),
        "weights": partial(_weight_plot, positions, layouts, names, is_numbered=not placed),
    }


def _map_limits(sheet: _Sheet) -> tuple[tuple[float, float], tuple[float, float]]:
    extent = sheet.extent
    (left, bottom), (right, top) = sheet.places.min(axis=0), sheet.places.max(axis=0)
    if sheet.on_line:
        return (left - 0.04 * extent, right + 0.04 * extent), (-0.66, 1.62)
    x_limits = left - 0.08 * extent, left + (APART + 1.08) * extent
    return x_limits, (bottom - 0.24 * extent, top + 0.3 * extent)


def _dot_size(sheet: _Sheet, count: int) -> float:
    """Of the largest weight, so that neighbours seldom touch."""
    if sheet.on_line:
        return min(1.3, 50 / count)
    return min(1.15, 11 / np.sqrt(count) - 0.17) if count < 4000 else 0.0


def _map_traces(
    sheet: _Sheet,
    layouts: Mapping[str, _Layout],
    names: Mapping[str, str],
    labels: list[str],
    has_candidates: bool,
) -> Iterator[Trace]:
    places = sheet.places
    on_line = sheet.on_line
    copies = [sheet.moved(places, role) for role in MAIN_ROLES]
    if on_line or not has_candidates:
        yield trace(
            "thin", "grid" if on_line else "candidate", "", *np.hstack([*map(_box, copies)])
        )
    if has_candidates:
        mark: Mark = "rings" if len(places) <= MOST_HOLLOW else "dots"
        notes = labels * len(copies)
        yield trace(mark, "candidate", "", *np.vstack(copies).T, size=0.0, note=notes)
    for role, one in layouts.items():
        sizes = _dot_size(sheet, len(one.weights)) * (0.15 + 0.85 * np.sqrt(one.shares))
        dots = sheet.moved(one.places[one.used], role)
        yield trace("dots", role, names[role], *dots.T, size=sizes, note=one.notes)
        corner = sheet.moved(places, role)
        x = corner[:, 0].min() - 0.035 * sheet.extent
        y = corner[:, 1].max() + (0.44 if on_line else 0.18 * sheet.extent)
        count = f"{len(one.used)} of {len(places)}" if has_candidates else str(len(one.used))
        heading = f"{names[role]}: {count}" if on_line else f"{names[role]}\n{count}"
        yield trace("heading", role, "", x, y, note=heading)
    if on_line and not has_candidates:
        ends = copies[1][[places[:, 0].argmin(), places[:, 0].argmax()]]
        width = f"An aperture of {rounded(sheet.extent)} wavelengths"
        yield trace("text", "muted", "", *ends.mean(axis=0), note=width)
    elif has_candidates and sheet.numbered.size:
        yield _numbers(copies[1] - (0, UNDER_ROW * on_line), sheet.numbered)


def _box(places: Array) -> Array:
    """The x and y of an outline round the places, which for a row is a line."""
    (left, bottom), (right, top) = places.min(axis=0), places.max(axis=0)
    x = [left, right, right, left, left, np.nan]
    return np.array([x, [bottom, bottom, top, top, bottom, np.nan]])


def _flagged(
    sheet: _Sheet,
    labels: list[str],
    mark: Mark,
    role: str,
    label: str,
    elements: Sequence[int] | Array,
) -> Trace:
    """A flag in a design's own colour marks that design's part alone."""
    chosen = np.asarray(elements, int)
    parts = [role] if role in MAIN_ROLES else MAIN_ROLES
    places = np.vstack([sheet.moved(sheet.places[chosen], part) for part in parts])
    size = _dot_size(sheet, len(sheet.places))
    notes = [labels[number] for number in chosen] * len(parts)
    size = 0.5 * size if mark == "crosses" else size + 0.15  # a frame goes round the largest dot
    return trace(mark, role, label, *places.T, size=size, note=notes)


def _weight_plot(
    positions: Array, layouts: Mapping[str, _Layout], names: Mapping[str, str], is_numbered: bool
) -> Plot:
    """Both designs on the same axes: a line's weights stand on stems, and a plane's are sizes."""
    sheet = _sheet(positions)
    on_line = sheet.on_line
    places = sheet.places * (1, not on_line)
    scale = min(1.0, (30 / len(places)) ** (0.5 if on_line else 0.3))
    traces = [trace("dots", "candidate", "", *places.T, size=0.0)] if is_numbered else []
    for role, one in layouts.items():
        mark: Mark = "rings" if role == PAPER else "dots"
        x, y = one.places[one.used].T
        sizes = scale * np.sqrt(one.shares)
        if on_line:
            y, sizes = one.shares, np.full(len(x), 0.4 * scale)
            traces.append(trace("thin", role, "", *segments(x, 0, x, y)))
        traces.append(trace(mark, role, names[role], x, y, size=sizes, note=one.notes))
    if is_numbered and sheet.numbered.size:
        traces.append(_numbers(places, sheet.numbered))
    margin = 0.07 * span(positions) or 1.0
    x_axis, y_axis = (
        Axis(f"{name} (wavelengths)", (along.min() - margin, along.max() + margin))
        for name, along in zip(axis_names(positions), places.T, strict=True)
    )
    if on_line:
        y_axis = Axis("Weight / largest", (-0.18, 1.1))
    return Plot("Weights and positions", x_axis, y_axis, traces, square=not on_line)


def _numbered(positions: Array) -> Array:
    """The elements whose numbers are shown: round ones first, then those that keep clear."""
    places = _places(positions)
    if not is_line(positions):
        if len(places) > MOST_NUMBERED:
            return np.zeros(0, int)
        return _uncrowded(places, 2 * NUMBER_ROOM * span(positions))
    stride = next((step for step in (1, 2, 5, 10, 20, 50, 100) if len(places) <= 17 * step), 500)
    return stride * _uncrowded(places[::stride], NUMBER_ROOM * span(positions))


def _numbers(places: Array, shown: Array) -> Trace:
    return trace("text", "muted", "", *places[shown].T, note=shown.astype(str))


def _uncrowded(places: Array, room: float) -> Array:
    """The elements whose numbers keep clear of the lower numbers that are shown."""
    is_near = cdist(places, places) < room
    shown: list[int] = []
    for element in range(len(places)):
        if not is_near[element, shown].any():
            shown.append(element)
    return np.array(shown)


def numbered_map(positions: Array) -> Plot:
    """The positions alone, to scale. A large array has only some of its numbers."""
    places = _places(positions)
    margin = 0.06 * span(positions) or 1.0
    shown = np.arange(0, len(places), int(np.ceil(len(places) / 64)))
    traces = [trace("dots", "recommended", "", *places.T), _numbers(places, shown)]
    x_axis, y_axis = (Axis("", (along.min() - margin, along.max() + margin)) for along in places.T)
    return Plot("The elements, numbered", x_axis, y_axis, traces, square=True)


def map_caption(positions: Array) -> str:
    """Which way `numbered_map` looks at the array."""
    right, up = axis_names(positions)
    if (right, up) == ("x", "y"):
        return "Seen from +z: x to the right, y up. Broadside is +y."
    if len(right) == 1:
        return f"Seen in its own plane: {right} to the right, {up} up."
    return "Seen in its own plane, which is tilted against the axes."


def nearest_element(positions: Array, x: float, y: float) -> int:
    """The element that a click on the map means, in either design's part of it."""
    sheet = _sheet(positions)
    copies = np.vstack([sheet.moved(sheet.places, role) for role in MAIN_ROLES])
    return int(np.argmin(np.hypot(*(copies - (x, y)).T))) % len(positions)
