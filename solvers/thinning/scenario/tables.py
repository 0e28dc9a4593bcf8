"""The page's tables of regions: sloped sectors, and the way back from a relaxed mask."""

from collections.abc import Iterable, Mapping
from typing import Any

from solvers.masks import HIGHEST_DB, LOWEST_DB, Mask, Region, Sector
from solvers.scenarios.inputs import Number, Rows, declare
from solvers.scenarios.mask_inputs import Row, Table

END_DB = 4  # the column of a tilted sector's upper bound at its second edge
_EDGE = Number(-180, 180, "°")
_LEVEL = Number(LOWEST_DB, HIGHEST_DB, "dB")
_COLUMNS = {
    "From °": _EDGE,
    "To °": _EDGE,
    "Upper dB": _LEVEL,
    "Lower dB": Number(LOWEST_DB, HIGHEST_DB, "dB", optional=True),
}


def tilted_input() -> Any:
    kind = Rows({**_COLUMNS, "End dB": _LEVEL}, (40, 90, -30, None, -40))
    doc = "The bounds hold at the first edge; the upper one reaches End dB at the second."
    return declare((), kind, "Tilted regions", doc)


def cosecants_input() -> Any:
    doc = "The bounds hold at the first edge, and then follow the cosecant of the angle."
    return declare((), Rows(_COLUMNS, (30, 90, -30, None)), "Cosecant regions", doc)


def sloped_sectors(tilted: Table, cosecants: Table) -> list[Sector]:
    return [
        *(Sector(*row[:END_DB], tilt_db=round(row[END_DB] - row[2], 9)) for row in tilted),
        *(Sector(*row, cosecant=True) for row in cosecants),
    ]


def _cells(region: Region) -> Row:
    return *region.edges, region.upper_db, region.lower_db


def relaxed_tables(tables: Mapping[str, Table], mask: Mask, relaxed: Mask) -> dict[str, Table]:
    """The tables that change. Their rows, in order, are the first regions of both masks."""
    pairs: Iterable[tuple[Region, Region]] = zip(mask.regions, relaxed.regions, strict=True)
    changed = {}
    for name, table in tables.items():
        rows = []
        for row, (before, after) in zip(table, pairs, strict=False):
            cells = zip(row, _cells(before), _cells(after), strict=False)
            rest = row[END_DB:]
            if name == "tilted" and isinstance(after, Sector):
                rest = (round(after.upper_db + after.tilt_db, 6),)
            rows.append((*(own if old == new else new for own, old, new in cells), *rest))
        if tuple(rows) != table:
            changed[name] = tuple(rows)
    return changed
