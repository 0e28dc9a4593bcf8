"""A cut of a beampattern, bent round the origin: the array there, and the sources on the rim."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dashboard.plots.labels import degrees, rounded
from dashboard.plots.model import LIMIT, Axis, Handle, Mark, Plot, Trace, segments, trace
from solvers.core.checks import Array
from solvers.scenarios.scenario import MAIN_ROLES, RECOMMENDED

# Lengths are in radii of the rim.
SOURCE_RADIUS = 1.07
AXIS_END = 1.18
NAME_HEIGHT = 0.11  # over its source
WORD_ROOM = (0.3, 0.11)  # between the middles of two words, across and up, on a phone
SCENE_FLOOR_DB = -40.0  # deeper, and the lobes would fill the half circle
OVERSHOOT_DB = 2.5  # a pattern may pass the rim by this, before the rim's level is raised
_NAMED_ROLES = ("good", "bad")
_Place = tuple[float, float]


class _Scale(NamedTuple):
    """The levels at the origin and on the rim."""

    floor_db: float
    rim_db: float

    def place(
        self, angle_deg: ArrayLike, level_db: ArrayLike, most: float = SOURCE_RADIUS
    ) -> tuple[Array, Array]:
        share = (np.asarray(level_db) - self.floor_db) / (self.rim_db - self.floor_db)
        return _at(angle_deg, np.minimum(np.maximum(share, 0), most))


def _at(angle_deg: ArrayLike, radius: float | Array) -> tuple[Array, Array]:
    angle_rad = np.radians(angle_deg)
    return radius * np.sin(angle_rad), radius * np.cos(angle_rad)


def _scale(cut: Plot) -> _Scale:
    assert cut.y.limits is not None
    floor_db, top_db = cut.y.limits
    curves = [one for one in cut.traces if one.role in MAIN_ROLES and one.mark == "line"]
    peak_db = max((np.nanmax(one.columns["y"], initial=0) for one in curves), default=0)
    return _Scale(floor_db, min(10 * np.ceil(peak_db / 10), top_db) * (peak_db > OVERSHOOT_DB))


def _is_whole(cut: Plot) -> bool:
    """Whether it goes all round, and not over a half circle."""
    assert cut.x.limits is not None
    return cut.x.limits[1] >= 180


def on_cut(plot: Plot, x: float, y: float) -> tuple[float, float]:
    """A point of a polar plot as an angle and a level. That of any other plot stays as it is."""
    if plot.unbent is None:
        return x, y
    floor_db, rim_db = _scale(plot.unbent)
    limit_deg = 180 if _is_whole(plot.unbent) else 90
    angle_deg = np.clip(np.degrees(np.arctan2(x, y)), -limit_deg, limit_deg)
    return float(angle_deg), float(floor_db + np.hypot(x, y) * (rim_db - floor_db))


def bent(layer: Trace, cut: Plot) -> Trace:
    """A layer of the straight `cut`, as its polar form shows it."""
    return _bent(layer, _scale(cut))


def _bent(layer: Trace, scale: _Scale) -> Trace:
    columns = layer.columns
    angle_deg = columns["x"]
    if layer.mark == "rules":
        spokes = segments(0, 0, *_at(angle_deg, SOURCE_RADIUS))
        mark: Mark = "dashed" if layer.role in _NAMED_ROLES else "dotted"
        return trace(mark, layer.role, layer.label, *spokes)
    if layer.mark == "band":
        angles_deg = np.r_[angle_deg, angle_deg[::-1], angle_deg[:1]]
        levels_db = np.r_[columns["y"], columns["low"][::-1], columns["y"][:1]]
        return _filled(layer.role, layer.label, *scale.place(angles_deg, levels_db, most=1))
    x, y = scale.place(angle_deg, columns["y"])
    others = {name: column for name, column in columns.items() if name not in ("x", "y")}
    levels = {"azimuth_deg": angle_deg, "gain_db": columns["y"]}
    return trace(layer.mark, layer.role, layer.label, x, y, **others, **levels)


def _filled(role: str, label: str, x: Array, y: Array) -> Trace:
    """The inside of an outline. A band comes back along `low`, which here adds no area."""
    return trace("band", role, label, x, y, low=0.0)


def _bent_handle(handle: Handle, scale: _Scale) -> Handle:
    if handle.role == LIMIT:
        x, y = scale.place(handle.x, min(handle.y, 0))
    else:
        x, y = _at(handle.x, SOURCE_RADIUS)
    along = "angle" if handle.along == "x" else handle.along
    return handle._replace(x=float(x), y=float(y), along=along)


def _is_clear(place: ArrayLike, taken: ArrayLike, share: float = 1.0) -> bool:
    gaps = np.abs(np.reshape(taken, (-1, 2)) - np.asarray(place))
    return not (gaps < share * np.array(WORD_ROOM)).all(axis=1).any()


def _with_names(cut: Plot, scale: _Scale) -> tuple[list[Trace], list[_Place]]:
    """The bent layers, and the places of the names on them.

    One source of each kind is named where there is room. Otherwise the legend names it.
    """
    names: list[_Place] = []
    layers = []
    for layer in cut.traces:
        layers.append(_bent(layer, scale))
        if layer.mark != "rules" or layer.role not in _NAMED_ROLES:
            continue
        places = [_name_place(angle_deg) for angle_deg in layer.columns["x"]]
        free = [place for place in places if _is_clear(place, names, 1.2)][-1:]
        if free:
            layers[-1] = replace(layers[-1], label="")
        names += free
        layers.append(
            trace("label", layer.role, "", *np.reshape(free, (-1, 2)).T, note=layer.label)
        )
    return layers, names


def _name_place(angle_deg: float) -> _Place:
    x, y = _at(angle_deg, SOURCE_RADIUS)
    widest = AXIS_END - 0.19
    return float(np.clip(1.1 * x, -widest, widest)), float(y + np.copysign(NAME_HEIGHT, y + 0.01))


@lru_cache(maxsize=64)  # most sliders leave it as it is
def _graticule(
    scale: _Scale, is_whole: bool, sources_deg: tuple[float, ...], names: tuple[_Place, ...]
) -> list[Trace]:
    """An angle's number gives way to a source, and to a name."""
    sources = np.column_stack(_at(sources_deg, SOURCE_RADIUS))
    limit_deg = 180 if is_whole else 90
    depth_db = scale.rim_db - scale.floor_db
    step_db = 5 * max(depth_db // 20, 1)  # four to seven rings
    levels_db = np.arange(scale.rim_db, scale.floor_db, -step_db)
    arc_deg = np.append(np.linspace(-limit_deg, limit_deg, 91), np.nan)
    rings = scale.place(np.tile(arc_deg, len(levels_db)), np.repeat(levels_db, len(arc_deg)))
    spokes_deg = np.arange(-150 if is_whole else -90, limit_deg + 1, 30)
    spokes = segments(0, 0, *_at(spokes_deg, 1))
    words = []
    for angle_deg in spokes_deg.tolist():
        sideways = abs(np.sin(np.radians(angle_deg)))  # a word is wider than it is high
        across, up = _at(angle_deg, 1.055 + 0.03 * sideways)
        place = across, up if is_whole else np.maximum(up, 0.06)  # over the base's levels
        if _is_clear(place, sources, 0.5) and _is_clear(place, names):
            words.append((*place, degrees(angle_deg)))
    for level_db in levels_db[:3:2]:  # the inner rings are too near the array
        across, up = scale.place(165 if is_whole else 90, level_db, most=0.98)
        words.append((across, up if is_whole else up - 0.055, f"{rounded(level_db)} dB"))
    x, y, notes = zip(*words, strict=True)
    return [
        trace("thin", "grid", "", *np.hstack([rings, spokes])),
        trace("label", "muted", "", x, y, note=notes),
    ]


def polar_plot(cut: Plot) -> Plot:
    """From gain in dB against an angle of ±90° or ±180°. Handles of levels are left out."""
    scale = _scale(cut)
    layers, names = _with_names(cut, scale)
    rules = [one for one in cut.traces if one.mark == "rules"]
    sources_deg = tuple(angle_deg for one in rules for angle_deg in one.columns["x"].tolist())
    graticule = _graticule(scale, _is_whole(cut), sources_deg, tuple(names))
    layers = [one for one in layers if (one.mark, one.role) != ("label", "muted")]  # no room
    has_band = any(layer.mark == "band" for layer in layers)
    beams = [one for one in layers if one.role in MAIN_ROLES and one.mark == "line"]
    best = sorted(beams, key=lambda one: one.role == RECOMMENDED)[-1:]
    fills = [_filled(one.role, "", one.columns["x"], one.columns["y"]) for one in best]
    top = AXIS_END + 0.06
    return Plot(
        cut.title,
        Axis("", (-AXIS_END, AXIS_END), ticks={}),
        Axis("", (-top if _is_whole(cut) else -0.19, top), ticks={}),
        [*graticule, *layers, *([] if has_band else fills)],
        square=True,
        handles=[_bent_handle(handle, scale) for handle in cut.handles if handle.along != "y"],
        unbent=cut,
    )


def with_array(plot: Plot, places: Array, used: ArrayLike, words: str = "") -> Plot:
    """With the elements drawn small at the origin, and `words` under a half circle.

    `places` is N × 2, along the plot's directions of 90° and 0°.
    """
    assert plot.unbent is not None
    is_whole = _is_whole(plot.unbent)
    centred = places - (places.max(axis=0) + places.min(axis=0)) / 2
    x, y = centred.T * (0.12 if is_whole else 0.26) / (np.abs(centred).max() or 1)
    if not is_whole:
        y = np.full(len(x), -0.05)
    size = min(0.35, 4.5 / len(x))
    used = np.asarray(used, int)
    layers = [
        trace("dots", "candidate", "", x, y, size=0.7 * size),
        trace("dots", RECOMMENDED, "", x[used], y[used], size=size),
    ]
    if words and not is_whole:
        layers.append(trace("label", "muted", "", 0, -0.135, note=words))
    return replace(plot, traces=[*plot.traces, *layers])
