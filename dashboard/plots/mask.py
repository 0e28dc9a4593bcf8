"""A mask, drawn on a beampattern."""

from collections.abc import Sequence

import numpy as np

from dashboard.plots.model import LIMIT, Handle, Trace, trace
from solvers.masks import LOWEST_DB
from solvers.scenarios.mask_edits import LOWER_DB, START, STOP, UPPER_DB, MaskTable, Row

MOST_WITH_HANDLES = 24


def mask_traces(table: MaskTable, *, mirrored: bool = False) -> list[Trace]:
    """One bar for each bound. A cut through rings shows them `mirrored` about zero."""
    bars = [
        (row.start, row.stop, level)
        for row in table
        for level in (row.upper_db, row.lower_db)
        if level is not None
    ]
    if mirrored:
        bars += [(-stop, -start, level) for start, stop, level in bars]
    # Points along each bar let the polar view bend it.
    x = [np.append(np.linspace(start, stop, 24), np.nan) for start, stop, _ in bars]
    return [
        trace("line", LIMIT, "Mask", np.concatenate(x), np.repeat([bar[2] for bar in bars], 25))
    ]


def mask_handles(name: str, table: MaskTable, reach: float) -> list[Handle]:
    """Each region's two edges and its level. Edges stay within ±`reach`; rings start at zero."""
    handles = []
    for index, row in enumerate(table[:MOST_WITH_HANDLES]):
        handles += _edge_handles(name, index, row, reach) + _level_handles(name, index, row)
    return handles


def _edge_handles(name: str, index: int, row: Row, reach: float) -> list[Handle]:
    start, stop, upper_db = row.start, row.stop, row.upper_db
    if start >= stop:
        return []
    first = 0.0 if name == "rings" else -reach
    step = 0.005 if name == "rings" else 0.1
    title = f"Region {index + 1}"
    return [
        Handle(
            start, upper_db, "x", name, (index, START), first, stop - step, step, f"{title}: from"
        ),
        Handle(stop, upper_db, "x", name, (index, STOP), start + step, reach, step, f"{title}: to"),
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
