"""Masks, from tables."""

import math

import numpy as np

from solvers.core.checks import Array, InputError, one_of
from solvers.files.formats.source import Ambiguous, PathLike, Source, about, load, parsed_once
from solvers.files.tables.roles import (
    ANGLE_NAMES,
    IGNORE,
    OPEN,
    Columns,
    Proposal,
    columns_question,
    is_pandas_index,
    roles_in_order,
    settled_columns,
    settled_units,
    stated_units,
)
from solvers.files.tables.table import Table, file_rows, table_of
from solvers.files.tables.units import ANGLE_UNITS, title_parts, unit_remarked
from solvers.files.tables.vocabulary import is_id
from solvers.masks import LOWEST_DB, Mask
from solvers.scenarios.mask_edits import MaskTable, Row
from solvers.scenarios.mask_inputs import MOST_ROWS, mask_of

ROLES = {
    "from": "From", "to": "To", "upper": "Upper bound", "lower": "Lower bound", IGNORE: "Ignore",
}  # fmt: skip
EDGE_UNITS = {**ANGLE_NAMES, "sin": "Sines of the angle", "u": "Radii of rings in u"}
LEVEL_UNITS = {"db": "Decibels", "amplitude": "Linear, in amplitude", "power": "Linear, in power"}
BACKWARD_SECTORS = {
    "wrap": "It runs on, through ±180° or 360°",
    "swap": "Its edges are in the wrong order",
}
_WORDS = {
    "from": {"from", "start", "begin"},
    "to": {"to", "stop", "end"},
    "lower": {"lower", "low", "min", "minimum", "floor"},
    "upper": {"upper", "high", "max", "maximum", "level", "sll", "ceiling", "limit"},
}
_ANGLE_WORDS = {"angle", "az", "azimuth", "theta", "θ", "phi", "φ"}
# With one of these, a column is not the azimuth or the level that its other words suggest.
_FOREIGN_WORDS = {
    "hz", "khz", "mhz", "ghz", "freq", "frequency", "time", "el", "elev", "elevation", "cos", "v",
    "attenuation", "rejection", "suppression", "ripple",
}  # fmt: skip
_NOTE_WORDS = {"region", "sector", "ring", "zone", "comment", "note", "type", "weight", "priority"}


def mask_column(words: list[str]) -> str | None:
    role = next((role for role, known in _WORDS.items() if known.intersection(words)), None)
    if _ANGLE_WORDS.intersection(words):  # the least angle is where a region starts
        return {"lower": "from", "upper": "to"}.get(role or "", role)
    return role


@parsed_once
def mask_table(source: Source, part: str | None) -> Table:
    rows = file_rows(source, part, ".")
    count = sum(not row.commented for row in rows)
    table = None if count > 2 * MOST_ROWS else table_of(rows, mask_column, "data")
    if table is None or len(table.rows) > MOST_ROWS:
        raise InputError(f"It has {count} rows; the limit is {MOST_ROWS} regions.")
    return table


def proposed_regions(table: Table) -> Proposal:
    if not any(table.titles):
        return roles_in_order(table, ["from", "to", "upper", "lower"])
    roles = []
    for column, title in enumerate(table.titles):
        words, unit = title_parts(title)
        role = mask_column(words)
        if role and unit in ANGLE_UNITS:
            role = {"lower": "from", "upper": "to"}.get(role, role)
        if role and not _FOREIGN_WORDS.intersection(words):
            roles.append(role)
        elif is_id(words) or _NOTE_WORDS.intersection(words) or not table.holds_numbers(column):
            roles.append(IGNORE)
        else:
            roles.append(IGNORE if is_pandas_index(table, column) else OPEN)
    return Proposal(roles)


def _edges(table: Table, columns: list[int], angle_unit: str | None) -> tuple[Array, bool]:
    """Region × 2, in degrees; or, if the second value is true, as radii in u."""
    values, stated = stated_units(table, columns, ANGLE_UNITS)
    words = {word for column in columns for word in title_parts(table.titles[column])[0]}
    if words & {"sin", "sine", "sintheta", "sinθ"}:
        stated[:] = "sin"
    elif "u" in words:
        stated[:] = "u"
    own = set(stated.ravel().tolist()) - {""}
    if len(own) == 1:
        stated[:] = own.pop()
    question = "What are the edges of its regions in?"
    units = settled_units(stated, angle_unit, "angle_unit", EDGE_UNITS, question)
    if (units == "").all() and np.abs(values).max() < 3.15:
        raise Ambiguous(question, "angle_unit", EDGE_UNITS)
    if (units == "sin").any():
        if np.abs(values).max() > 1:
            raise InputError("Its edges are sines, but one lies beyond ±1; check them.")
        return np.degrees(np.arcsin(values)).round(10), False
    degrees = np.where(units == "rad", np.degrees(np.clip(values, -1e300, 1e300)), values)
    return degrees, bool((units == "u").any())


def _levels_db(table: Table, columns: list[int], level_unit: str | None) -> Array:
    """Region × 1 or 2; a missing lower bound is NaN."""
    read = [table.numbers(column, optional=column != columns[0]) for column in columns]
    values = np.array([numbers for numbers, _ in read]).T
    stated = np.array([units for _, units in read], dtype=object).T
    stated[stated == ""] = unit_remarked(table.remarks, ("db", "linear", "%"))
    could_be_linear = (values[:, 0] > 0).all() and not (np.abs(values - 0.75) > 0.75).any()
    if could_be_linear and (stated == "").all():
        stated[:] = "linear"
    question = "Its levels look linear. What are they in?"
    units = settled_units(stated, level_unit, "level_unit", LEVEL_UNITS, question)
    if level_unit in (None, "db"):
        return values
    if (values < 0).any():
        raise InputError("It has a linear level below zero; check whether its levels are in dB.")
    shares = values / np.where(stated == "%", 100, 1)
    with np.errstate(divide="ignore"):
        levels_db = np.where(units == "power", 10, 20) * np.log10(shares)
    levels_db[:, 1:][shares[:, 1:] == 0] = np.nan  # at least nothing is no bound
    return np.maximum(levels_db, LOWEST_DB)


def _forwards(edges_deg: Array, backward_sectors: str | None) -> Array:
    """Each sector from its lesser edge to its greater. 150 to −150 is 150 to 210, or the rest."""
    is_backward = edges_deg[:, 0] > edges_deg[:, 1]
    if not is_backward.any():
        return edges_deg
    wrapped = edges_deg + np.outer(is_backward, [0, 360])
    wrapped[is_backward & (wrapped[:, 1] > 360)] -= 360  # 350 to 10 is −10 to 10
    if backward_sectors is None:
        start, stop = edges_deg[is_backward][0]
        first, last = wrapped[is_backward][0]
        question = (
            f"The sector from {start:g}° to {stop:g}° runs backwards. Does it wrap round, as "
            f"{first:g} to {last:g}, or is it {stop:g} to {start:g}?"
        )
        raise Ambiguous(question, "backward_sectors", BACKWARD_SECTORS)
    wraps = one_of("backward_sectors", backward_sectors, BACKWARD_SECTORS) == "wrap"
    return wrapped if wraps else np.sort(edges_deg)


def regions_in(
    table: Table,
    columns: Columns | None = None,
    angle_unit: str | None = None,
    level_unit: str | None = None,
    backward_sectors: str | None = None,
) -> tuple[MaskTable, bool]:
    """Rows of start, stop, upper and lower; and whether the edges are radii in u."""
    found = settled_columns(table, proposed_regions(table), columns, ROLES)
    if missing := [role for role in ("from", "to", "upper") if role not in found]:
        raise columns_question(f"It has no column for '{missing[0]}'.", ROLES)
    edges, rings = _edges(table, [found["from"], found["to"]], angle_unit)
    if not rings:
        edges = _forwards(edges, backward_sectors)
    levels = _levels_db(table, [found[k] for k in ("upper", "lower") if k in found], level_unit)
    regions = tuple(
        Row((start, stop, upper, lower[0] if lower and not math.isnan(lower[0]) else None))
        for start, stop, upper, *lower in np.hstack([edges, levels]).tolist()
    )
    mask_of(regions, rings=rings)
    return regions, rings


def read_mask(
    path: PathLike,
    *,
    part: str | None = None,
    columns: Columns | None = None,
    angle_unit: str | None = None,
    level_unit: str | None = None,
    backward_sectors: str | None = None,
) -> Mask:
    r"""A table of from_deg, to_deg, upper_db and perhaps lower_db; from_u and to_u give rings.

    columns: from, to, upper, lower or ignore for each column, or a dict of them by title or index.
    angle_unit: "deg", "rad", "sin" or "u". level_unit: "db", "amplitude" or "power".
    backward_sectors: whether 150 to -150 is 150 to 210, "wrap", or -150 to 150, "swap".

    >>> from pathlib import Path
    >>> _ = Path("mask.csv").write_text("from_deg,to_deg,upper_db\n-90,-20,-30\n20,90,-25\n")
    >>> [(region.edges, region.upper_db) for region in read_mask("mask.csv").regions]
    [((-90.0, -20.0), -30.0), ((20.0, 90.0), -25.0)]
    """
    with about(source := load(path)):
        table = mask_table(source, part)
        regions, rings = regions_in(table, columns, angle_unit, level_unit, backward_sectors)
    return mask_of(regions, rings=rings)
