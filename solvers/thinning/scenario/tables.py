"""The page's tables of regions: sloped sectors, and the way back from a relaxed mask."""

from collections.abc import Iterable, Mapping
from typing import Any

from solvers.masks import HIGHEST_DB, LOWEST_DB, Mask, Region, Sector
from solvers.scenarios.inputs import Number, declare
from solvers.scenarios.mask_edits import END_DB, MaskTable
from solvers.scenarios.mask_inputs import MaskRows

_EDGE = Number(-180, 180, "°")
_LEVEL = Number(LOWEST_DB, HIGHEST_DB, "dB")
_COLUMNS = {
    "From °": _EDGE,
    "To °": _EDGE,
    "Upper dB": _LEVEL,
    "Lower dB": Number(LOWEST_DB, HIGHEST_DB, "dB", optional=True),
}


def tilted_input() -> Any:
    kind = MaskRows({**_COLUMNS, "End dB": _LEVEL}, (40, 90, -30, None, -40))
    doc = "The bounds hold at the first edge; the upper one reaches End dB at the second."
    return declare((), kind, "Tilted regions", doc)


def cosecants_input() -> Any:
    doc = "The bounds hold at the first edge, and then follow the cosecant of the angle."
    return declare((), MaskRows(_COLUMNS, (30, 90, -30, None)), "Cosecant regions", doc)


def sloped_sectors(tilted: MaskTable, cosecants: MaskTable) -> list[Sector]:
    return [
        *(Sector(*row[:END_DB], tilt_db=round(row.end_db - row.upper_db, 9)) for row in tilted),
        *(Sector(*row, cosecant=True) for row in cosecants),
    ]


def _cells(region: Region) -> dict[str, float | None]:
    start, stop = region.edges
    return {"start": start, "stop": stop, "upper_db": region.upper_db, "lower_db": region.lower_db}


def relaxed_tables(
    tables: Mapping[str, MaskTable], mask: Mask, relaxed: Mask
) -> dict[str, MaskTable]:
    """The tables that change. Their rows, in order, are the first regions of both masks."""
    pairs: Iterable[tuple[Region, Region]] = zip(mask.regions, relaxed.regions, strict=True)
    changed = {}
    for name, table in tables.items():
        rows = []
        for row, (before, after) in zip(table, pairs, strict=False):
            # A row may reach further than its region, so only what was relaxed is written back.
            old = _cells(before)
            cells = {key: cell for key, cell in _cells(after).items() if cell != old[key]}
            if name == "tilted" and isinstance(after, Sector):
                cells["end_db"] = round(after.upper_db + after.tilt_db, 6)
            rows.append(row.replaced(**cells))
        if tuple(rows) != table:
            changed[name] = tuple(rows)
    return changed
