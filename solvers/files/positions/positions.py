"""`read_positions`: from any of the formats to metres in a local frame."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array, InputError, one_of, positive, quoted
from solvers.files.formats.arrays import ARRAY_FORMATS, variables_in
from solvers.files.formats.complex_text import holds_complex_text
from solvers.files.formats.documents import document_in
from solvers.files.formats.source import (
    Ambiguous,
    PathLike,
    Source,
    about,
    load,
    parsed_once,
    with_usual_answers,
)
from solvers.files.positions import coordinate_systems
from solvers.files.positions.coordinates import proposed_coordinates
from solvers.files.positions.layouts import table_by_element
from solvers.files.positions.structured import positions_table
from solvers.files.positions.trees import variables_tree
from solvers.files.tables.roles import (
    ID,
    IGNORE,
    Columns,
    Proposal,
    angles_deg,
    columns_question,
    settled_columns,
    settled_units,
    stated_units,
)
from solvers.files.tables.table import Table, file_rows
from solvers.files.tables.units import (
    LENGTH_UNITS,
    METRES,
    UNCLEAR,
    title_parts,
    unit_named,
    unit_remarked,
)
from solvers.files.tables.vocabulary import coordinate_named

UNIT_NAMES = {
    "m": "metres", "cm": "centimetres", "mm": "millimetres", "wl": "wavelengths",
    "km": "kilometres", "ft": "feet", "in": "inches", "um": "micrometres", "dm": "decimetres",
    "yd": "yards", "mil": "thousandths of an inch",
}  # fmt: skip
ROLES = {
    "x": "x", "y": "y", "z": "z", "down": "Depth (−z)", "azimuth": "Azimuth",
    "elevation": "Elevation", "polar": "Angle from +z", "radius": "Radius", "latitude": "Latitude",
    "longitude": "Longitude", ID: "ID", IGNORE: "Ignore",
}  # fmt: skip
_LENGTHS = ("x", "y", "z", "down", "radius")


@dataclass(frozen=True)
class Choices:
    """The keywords of `read_positions`."""

    unit: str | None = None
    wavelength_m: float | None = None
    part: str | None = None
    layout: str | None = None
    first_column: str | None = None
    first_row: str | None = None
    decimal: str | None = None
    columns: Columns | None = None
    azimuth_zero: str | None = None
    angle_unit: str | None = None
    radius_m: float | None = None


class Reading(NamedTuple):
    positions_m: Array
    unit: str  # what the file states, or "" if nothing
    notes: list[str]
    assumes_metres: bool  # for lengths that neither the file nor the user gave a unit
    channels: Array | None  # N × 1: the file's own numbers, unless they count its rows from 0


def table_in(source: Source, choices: Choices) -> Table:
    """The file's table of positions, with one row an element."""
    return _table_in(source, choices.part, choices.layout, choices.decimal, choices.first_row)


@parsed_once
def _table_in(
    source: Source, part: str | None, layout: str | None, decimal: str | None, first_row: str | None
) -> Table:
    if source.format in ARRAY_FORMATS:
        return positions_table(variables_tree(variables_in(source)), part, layout)
    if source.format == "text" and (document := document_in(source)):
        table = positions_table(document, part, layout)
        if table.unit or not document.unit or unit_remarked(table.remarks, LENGTH_UNITS):
            return table
        return replace(table, unit=document.unit)
    if source.format == "text" and holds_complex_text(source.text()):
        raise InputError("It holds complex numbers, as snapshots do; positions are real.")
    return table_by_element(file_rows(source, part, decimal), layout, first_row)


def proposal_for(table: Table, source: Source, choices: Choices) -> Proposal:
    if isinstance(choices.columns, str | list | tuple):  # the user has said what each column is
        return Proposal([IGNORE] * len(table.titles))
    return proposed_coordinates(table, choices.first_column, source.name, choices.unit is not None)


def _units_by_row(table: Table, column: int) -> list[str]:
    """From a column of units: this column's own, such as "x unit", or else one for all lengths."""
    axis = coordinate_named(title_parts(table.titles[column])[0])
    found = {}
    for other, title in enumerate(table.titles):
        *subject, last = title_parts(title)[0] or [""]
        if last in ("unit", "units") and axis and coordinate_named(subject) == axis:
            found["own"] = table.cells(other)
        elif last in ("unit", "units") and set(subject) <= {"length", "pos", "position"}:
            found["all"] = table.cells(other)
    cells = found.get("own") or found.get("all") or [""] * len(table.rows)
    blank = (table.unit or UNCLEAR) if any(cells) else ""
    return [unit_named(cell) if cell else blank for cell in cells]


def _stated_lengths(table: Table, columns: list[int], file_name: str) -> tuple[Array, Array]:
    """Values and their units. The nearest statement counts: cell, title, row, field, comment."""
    values, units = stated_units(replace(table, remarks=""), columns, ())
    by_row = np.array([_units_by_row(table, column) for column in columns], dtype=object).T
    units = np.where(units == "", by_row, units)
    own = set(units.ravel().tolist()) - {""}
    if len(own) > 1:
        rest = UNCLEAR if ((units == "") & (values != 0)).any() else min(own)
    else:
        rest = own.pop() if own else table.unit or unit_remarked(table.remarks, LENGTH_UNITS)
    if not rest:  # mics_mm.csv hints at a unit, but a name is no statement
        words = file_name.lower().replace("-", "_").replace(" ", "_").replace(".", "_").split("_")
        hints = [
            word
            for before, word in zip(["", *words], words, strict=False)
            if word in ("mm", "cm", "km", "ft", "feet", "inch", "inches") and not before.isdigit()
        ]
        rest = UNCLEAR if hints else ""
    units[units == ""] = rest
    return values, units


def _lengths_m(
    table: Table, found: dict[str, int], file_name: str, choices: Choices
) -> tuple[dict[str, Array], set[str]]:
    """The columns that are lengths, by role; and the units that the file states."""
    roles = [role for role in _LENGTHS if role in found]
    if not roles:
        return {}, set()
    values, stated = _stated_lengths(table, [found[role] for role in roles], file_name)
    question = "Its unit is unclear, or not one that is read. What are the numbers in?"
    units = settled_units(stated, choices.unit, "unit", UNIT_NAMES, question)
    metres = {"": 1.0, **METRES}
    if (units == "wl").any():
        if choices.wavelength_m is None:
            raise InputError("Its positions are in wavelengths; give metres, or wavelength_m.")
        metres["wl"] = positive("wavelength_m", choices.wavelength_m)
    if np.abs(values).max() > 1e12:
        raise InputError("It holds a coordinate beyond 1e12; check its columns.")
    scaled = values * np.vectorize(metres.__getitem__)(units)
    return dict(zip(roles, scaled.T, strict=True)), set(stated.ravel().tolist()) - {""}


def _check_frame(roles: set[str]) -> None:
    """The roles must be those of one system of coordinates."""
    height = {"down"} if "down" in roles else {"z"}
    systems: tuple[tuple[set[str], set[str]], ...] = (  # what each needs, and what it may have
        (set(), {"x", "y"} | height),
        ({"latitude", "longitude"}, height),
        ({"azimuth"}, {"radius"} | height),
        ({"azimuth", "elevation"}, {"radius"}),
        ({"azimuth", "polar"}, {"radius"}),
    )
    if not roles:
        raise columns_question("No column holds coordinates.", ROLES)
    if not any(needed <= roles <= needed | optional for needed, optional in systems):
        raise columns_question(
            f"Its columns give {', '.join(sorted(roles))}. A position takes x, y and z; latitude, "
            "longitude and z; or azimuth and radius, with an elevation, a polar angle or z.",
            ROLES,
        )


def _from_map(table: Table, found: dict[str, int], height_m: Array, choices: Choices) -> Array:
    columns = [found["latitude"], found["longitude"]]
    latitude_deg, longitude_deg = angles_deg(table, columns, choices.angle_unit).T
    if np.abs(latitude_deg).max() > 90 or np.abs(longitude_deg).max() > 360:
        raise InputError("It has a latitude beyond ±90° or a longitude beyond ±360°; check them.")
    return coordinate_systems.east_north_up(
        coordinate_systems.earth_centred(latitude_deg, longitude_deg, height_m)
    )


def _from_angles(
    table: Table, found: dict[str, int], radii_m: Array | None, height_m: Array, choices: Choices
) -> Array:
    roles = [role for role in ("azimuth", "elevation", "polar") if role in found]
    columns = [found[role] for role in roles]
    if choices.azimuth_zero is None:
        question = f"Its positions are angles. Where is 0 in column {table.label(columns[0])}?"
        raise Ambiguous(question, "azimuth_zero", coordinate_systems.AZIMUTH_ZEROS)
    zero = one_of("azimuth_zero", choices.azimuth_zero, coordinate_systems.AZIMUTH_ZEROS)
    angles = dict(zip(roles, angles_deg(table, columns, choices.angle_unit).T, strict=True))
    if choices.radius_m is not None:
        radii_m = np.full(len(table.rows), positive("radius_m", choices.radius_m))
    if radii_m is None:
        raise Ambiguous(
            "It gives angles but no radius. What is it, in metres?", "radius_m", {}, "0.05"
        )
    if radii_m.min() < 0:
        raise InputError("It has a radius below zero; check its columns.")
    if len(roles) == 1:
        return coordinate_systems.around_z(radii_m, angles["azimuth"], height_m, zero)
    elevation_deg = angles["elevation"] if "elevation" in angles else 90 - angles["polar"]
    if np.abs(elevation_deg).max() > 90.01:
        ranges = "an elevation runs from −90° to 90°, and a polar angle from 0° to 180°"
        raise columns_question(
            f"Column {table.label(columns[1])} is out of range: {ranges}.", ROLES
        )
    elevation = np.radians(elevation_deg)
    return coordinate_systems.around_z(
        radii_m * np.cos(elevation), angles["azimuth"], radii_m * np.sin(elevation), zero
    )


def _account(table: Table, found: dict[str, int]) -> list[str]:
    """Sentences on how the table was read."""
    has_channels = _channels(table, found) is not None
    used = {column: role for role, column in found.items() if role != ID or has_channels}
    notes = [f"From {quoted(table.name)}."] if table.name else []
    notes.append("One column an element." if table.is_turned else "One row an element.")
    named = {column: "ID" if role == ID else role for column, role in used.items()}
    roles = ", ".join(f"{table.label(column)} as {role}" for column, role in named.items())
    notes.append(f"{'Rows' if table.is_turned else 'Columns'} {roles}.")
    unused = [
        table.label(column)
        for column, title in enumerate(table.titles)
        if column not in used and (title or any(table.cells(column)))
    ]
    if unused:
        notes.append(f"Left out: {', '.join(unused[:8])}{' and more' if unused[8:] else ''}.")
    return notes


def _channels(table: Table, found: dict[str, int]) -> Array | None:
    numbers = table.whole_numbers(found[ID]) if ID in found else None
    if not numbers or len(set(numbers)) < len(numbers) or max(map(abs, numbers)) > 1e12:
        return None
    return None if numbers == list(range(len(numbers))) else np.array(numbers, float)[:, None]


def positions_in(source: Source, choices: Choices | None = None) -> Reading:
    choices = choices or Choices()
    with about(source):
        table = table_in(source, choices)
        found = settled_columns(table, proposal_for(table, source, choices), choices.columns, ROLES)
        _check_frame(set(found) - {ID})
        lengths_m, stated = _lengths_m(table, found, source.name, choices)
        zeros = np.zeros(len(table.rows))
        height_m = lengths_m.get("z", zeros) - lengths_m.get("down", zeros)
        notes = _account(table, found)
        if "latitude" in found:
            positions = _from_map(table, found, height_m, choices)
            notes.append("Latitude and longitude, turned to east, north and up about their mean.")
        elif "azimuth" in found:
            positions = _from_angles(table, found, lengths_m.get("radius"), height_m, choices)
        else:
            positions = np.column_stack(
                [lengths_m.get("x", zeros), lengths_m.get("y", zeros), height_m]
            )
            if coordinate_systems.is_earth_centred(positions):
                positions = coordinate_systems.east_north_up(positions)
                notes.append(
                    "Earth-centred coordinates, turned to east, north and up about their mean."
                )
    unit = ", ".join(UNIT_NAMES.get(name, "another unit") for name in sorted(stated))
    assumes_metres = bool(lengths_m) and not stated and not choices.unit
    return Reading(positions, unit, notes, assumes_metres, _channels(table, found))


def read_positions(
    path: PathLike,
    unit: str | None = None,
    *,
    wavelength_m: float | None = None,
    part: str | None = None,
    layout: str | None = None,
    first_column: str | None = None,
    first_row: str | None = None,
    decimal: str | None = None,
    columns: Columns | None = None,
    azimuth_zero: str | None = None,
    angle_unit: str | None = None,
    radius_m: float | None = None,
) -> Array:
    r"""Positions in metres, N × 3, in the file's order.

    A file that is not fully understood raises an error that names the keyword to settle it.

    unit: "m", "cm", "mm", "um", "dm", "km", "in", "ft", "yd", "mil", or "wl" with `wavelength_m`.
        It overrides the file's; a file that states none is in metres.
    part: a sheet, variable or key, such as "array.positions".
    layout: "rows" or "columns", whichever are the elements.
    columns: a role for each column, or a dict of roles by title or by index from 0. The roles are
        x, y, z, down, azimuth, elevation, polar, radius, latitude, longitude, id and ignore.
    first_column: "x" or "id". first_row: "titles" or "data". decimal: "." or ",".
    azimuth_zero: "x" (towards +y), "y" (towards +x), "x_clockwise" or "y_anticlockwise".
    angle_unit: "deg" or "rad". radius_m: for a file of angles; it overrides the file's.

    >>> from pathlib import Path
    >>> _ = Path("pair.csv").write_text("x (mm),y (mm)\n-20,0\n20,0\n")
    >>> read_positions("pair.csv").tolist()
    [[-0.02, 0.0, 0.0], [0.02, 0.0, 0.0]]
    """
    source = load(path)
    return with_usual_answers(
        lambda **keywords: positions_in(source, Choices(**keywords)).positions_m,
        unit=unit,
        wavelength_m=wavelength_m,
        part=part,
        layout=layout,
        first_column=first_column,
        first_row=first_row,
        decimal=decimal,
        columns=columns,
        azimuth_zero=azimuth_zero,
        angle_unit=angle_unit,
        radius_m=radius_m,
    )
