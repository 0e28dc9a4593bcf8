"""A cut of a beampattern, bent round the origin."""

import numpy as np
from numpy.typing import ArrayLike

from dashboard.plots.model import Axis, Handle, Plot, Trace, segments, trace
from solvers.core.checks import Array, with_minus_signs

RING_STEP_DB = 20.0
REACH = 1.3  # of the axes; 0 dB is at radius 1


def _place(angle_deg: ArrayLike, level_db: ArrayLike, floor_db: float) -> tuple[Array, Array]:
    radius = np.clip(1 - np.asarray(level_db) / floor_db, 0, 1.1)
    return radius * np.sin(np.radians(angle_deg)), radius * np.cos(np.radians(angle_deg))


def _signed(values: Array, unit: str) -> list[str]:
    return [with_minus_signs(f"{value + 0:g}{unit}") for value in values]


def _graticule(floor_db: float, limit_deg: float) -> list[Trace]:
    arc_deg = np.append(np.linspace(-limit_deg, limit_deg, 91), np.nan)
    levels_db = np.arange(0, floor_db, -RING_STEP_DB * np.ceil(-floor_db / 100))
    rings = _place(np.tile(arc_deg, len(levels_db)), np.repeat(levels_db, len(arc_deg)), floor_db)
    first_deg = -150 if limit_deg > 90 else -limit_deg
    spokes_deg = np.arange(first_deg, limit_deg + 1, 30)
    tips_x, tips_y = _place(spokes_deg, 0, floor_db)
    # A text hangs under its point. A half circle has room for its levels under its base.
    level_x, level_y = _place(165 if limit_deg > 90 else -90, levels_db, floor_db)
    if limit_deg > 90:
        level_y += 0.1
    return [
        trace("thin", "candidate", "", *rings),
        trace("thin", "candidate", "", *segments(0, 0, tips_x, tips_y)),
        trace(
            "text", "muted", "", 1.2 * tips_x, 1.17 * tips_y + 0.1, note=_signed(spokes_deg, "°")
        ),
        trace("text", "muted", "", level_x, level_y, note=_signed(levels_db, " dB")),
    ]


def _floor_db(cut: Plot) -> float:
    assert cut.y.limits is not None
    return cut.y.limits[0]


def bent(layer: Trace, cut: Plot) -> Trace:
    """A layer of the straight `cut`, as its polar form shows it."""
    floor_db = _floor_db(cut)
    angle_deg = layer.columns["x"]
    if layer.mark == "rules":
        spokes = segments(0, 0, *_place(angle_deg, 0, floor_db))
        return trace("dashed", layer.role, layer.label, *spokes)
    mark = "thin" if layer.mark == "band" else layer.mark  # a band keeps its upper edge
    level_db = layer.columns["y"]
    places = _place(angle_deg, level_db, floor_db)
    return trace(mark, layer.role, layer.label, *places, azimuth_deg=angle_deg, gain_db=level_db)


def _bent_handle(handle: Handle, floor_db: float) -> Handle:
    x, y = _place(handle.x, min(handle.y, 0), floor_db)
    along = "angle" if handle.along == "x" else handle.along
    return handle._replace(x=float(x), y=float(y), along=along)


def polar_plot(cut: Plot) -> Plot:
    """From gain in dB against an angle of ±90° or ±180°. Handles of levels are left out."""
    assert cut.x.limits is not None
    limit_deg = 180 if cut.x.limits[1] >= 180 else 90
    floor_db = _floor_db(cut)
    return Plot(
        cut.title,
        Axis("", (-REACH, REACH), ticks={}),
        Axis("", (-REACH if limit_deg > 90 else -0.2, REACH), ticks={}),
        [*_graticule(floor_db, limit_deg), *(bent(layer, cut) for layer in cut.traces)],
        square=True,
        handles=[_bent_handle(handle, floor_db) for handle in cut.handles if handle.along != "y"],
        unbent=cut,
    )
