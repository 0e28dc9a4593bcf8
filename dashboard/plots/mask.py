"""A mask, drawn on a beampattern."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dashboard.plots.model import LIMIT, Handle, Trace, trace
from solvers.core.checks import Array
from solvers.masks import LOWEST_DB
from solvers.scenarios.mask_edits import LOWER_DB, START, STOP, UPPER_DB, MaskTable, Row

MOST_WITH_HANDLES = 24
BEYOND_DB = 400.0  # past either end of any axis


class Bound(NamedTuple):
    """A region's limits at rising places along a cut: one level, or one for each place."""

    x: Array
    upper_db: float | Array
    lower_db: float | Array | None = None


def level_bound(start: float, stop: float, upper_db: float, lower_db: float | None) -> Bound:
    """Points along the bar let the polar view bend it."""
    return Bound(np.linspace(start, stop, 24), upper_db, lower_db)


def table_bounds(table: MaskTable, *, mirrored: bool = False) -> list[Bound]:
    """A cut through rings shows them `mirrored` about zero."""
    bounds = [level_bound(row.start, row.stop, row.upper_db, row.lower_db) for row in table]
    return bounds + [one._replace(x=-one.x[::-1]) for one in bounds if mirrored]


def mask_traces(bounds: Sequence[Bound]) -> list[Trace]:
    """A line for each limit, and the forbidden area beyond it, shaded."""
    if not bounds:
        return []
    uppers = [(one.x, np.broadcast_to(one.upper_db, one.x.shape)) for one in bounds]
    lowers = [
        (one.x, np.broadcast_to(one.lower_db, one.x.shape))
        for one in bounds
        if one.lower_db is not None
    ]
    lines = np.hstack([np.c_[np.array(limit), [np.nan, np.nan]] for limit in (*uppers, *lowers)])
    x, upper_db = _tightest(uppers, BEYOND_DB, np.min)
    traces = [
        trace("line", LIMIT, "Mask", *lines),
        trace("band", "muted", "", x, BEYOND_DB, low=upper_db),
    ]
    if lowers:
        x, lower_db = _tightest(lowers, -BEYOND_DB, np.max)
        traces.append(trace("band", "muted", "", x, lower_db, low=-BEYOND_DB))
    if sides := [one for one in bounds if one.lower_db is None]:
        widest = max(reversed(sides), key=lambda one: np.ptp(one.x))
        level_db = 0.4 * np.max(widest.upper_db)
        traces.append(trace("label", "muted", "", widest.x.mean(), level_db, note="Stay out"))
    return traces


def _tightest(
    limits: Sequence[tuple[Array, Array]], free_db: float, pick: Callable[..., Array]
) -> tuple[Array, Array]:
    """One outline for regions that may overlap, at `free_db` where there is none."""
    just_outside = [(x[0] - 1e-6, x[-1] + 1e-6) for x, _ in limits]
    places = np.unique(np.concatenate([*(x for x, _ in limits), *just_outside]))
    levels_db = [np.interp(places, x, level_db, free_db, free_db) for x, level_db in limits]
    return places, pick(levels_db, axis=0)


def mask_handles(name: str, table: MaskTable, axis_end: float) -> list[Handle]:
    """Each region's two edges and its level. Edges stay within ±`axis_end`; rings start at zero."""
    handles = []
    for index, row in enumerate(table[:MOST_WITH_HANDLES]):
        handles += _edge_handles(name, index, row, axis_end) + _level_handles(name, index, row)
    return handles


def _edge_handles(name: str, index: int, row: Row, axis_end: float) -> list[Handle]:
    start, stop, upper_db = row.start, row.stop, row.upper_db
    if start >= stop:
        return []
    first = 0.0 if name == "rings" else -axis_end
    step = 0.005 if name == "rings" else 0.1
    title = f"Region {index + 1}"
    return [
        Handle(
            start, upper_db, "x", name, (index, START), first, stop - step, step, f"{title}: from"
        ),
        Handle(
            stop, upper_db, "x", name, (index, STOP), start + step, axis_end, step, f"{title}: to"
        ),
    ]


def _level_handles(name: str, index: int, row: Row) -> list[Handle]:
    """A main lobe's upper bound is 0 dB by definition, so its handle is on its floor."""
    start, stop, upper_db = row.start, row.stop, row.upper_db
    lower_db = row.lower_db
    middle = (start + stop) / 2
    if lower_db is None:
        note = f"Region {index + 1}: level"
        return [Handle(middle, upper_db, "y", name, (index, UPPER_DB), LOWEST_DB, 0, 0.5, note)]
    if start >= stop:
        return []
    note = f"Region {index + 1}: floor"
    highest_db = upper_db - 0.05
    return [
        Handle(middle, lower_db, "y", name, (index, LOWER_DB), LOWEST_DB, highest_db, 0.05, note)
    ]


def mask_floor_db(table: MaskTable, others_db: Sequence[float] = ()) -> float:
    """An axis floor well under the deepest bound, in steps of 20 dB."""
    return float(
        20 * np.floor((min([-30, *others_db, *(row.upper_db for row in table)]) - 15) / 20)
    )


def ring_outlines(table: MaskTable) -> list[Trace]:
    turn = np.append(np.linspace(0, 2 * np.pi, 91), np.nan)
    radii = np.unique([edge for row in table for edge in (row.start, row.stop) if edge > 0])
    x = np.outer(radii, np.cos(turn)).ravel()
    y = np.outer(radii, np.sin(turn)).ravel()
    return [trace("dashed", "bad", "Mask edges", x, y)]
