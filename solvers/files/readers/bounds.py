"""Each element's error bounds, from a table."""

import re
import warnings
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array, InputError
from solvers.files.formats.far_fields import field_sizes
from solvers.files.formats.source import (
    Ambiguous,
    PathLike,
    Source,
    about,
    load,
    parsed_once,
    with_usual_answers,
)
from solvers.files.positions.layouts import check_row_count
from solvers.files.tables.roles import (
    ID,
    IGNORE,
    OPEN,
    Columns,
    Proposal,
    angles_deg,
    columns_question,
    element_order,
    is_pandas_index,
    roles_in_order,
    settled_columns,
    settled_units,
    stated_units,
)
from solvers.files.tables.table import Table, file_rows, table_of
from solvers.files.tables.units import title_parts
from solvers.files.tables.vocabulary import numbers_elements, title_meaning

ROLES = {"amplitude": "Amplitude error", "phase": "Phase error", ID: "Element", IGNORE: "Ignore"}
AMPLITUDE_UNITS = {"share": "Shares: 0.1 is a tenth", "%": "Per cent", "db": "Decibels"}
_WORDS = {
    "phase": {"phase", "phi", "φ", "φn"},
    "amplitude": {"amplitude", "amp", "ampl", "gain", "magnitude", "mag", "u", "un"},
}
_EITHER_WAY = re.compile(r"^(?:±|\+/?-) ?")
_LIKE_A_TAPER = 0.3  # a median amplitude; hardware is seldom wrong by as much
_LIKE_SHARES = 0.003  # the largest amplitude; hardware is seldom as good
_LIKE_RADIANS = 0.35  # the largest phase; hardware is seldom right to as few degrees


class Bounds(NamedTuple):
    amplitude: Array
    phase_deg: Array
    cautions: list[str]


def bound_column(words: list[str]) -> str | None:
    return next((role for role, known in _WORDS.items() if known.intersection(words)), None)


@parsed_once
def bounds_table(source: Source, part: str | None) -> Table:
    rows = file_rows(source, part, ".")
    check_row_count(rows)
    rows = [row._replace(cells=[_EITHER_WAY.sub("", cell) for cell in row.cells]) for row in rows]
    return table_of(rows, bound_column, "data")


def proposed_bounds(table: Table) -> Proposal:
    if not any(table.titles):
        is_numbered = len(table.numeric_columns) == 3
        return roles_in_order(
            table, [ID, "amplitude", "phase"] if is_numbered else ["amplitude", "phase"]
        )
    roles = []
    for column, title in enumerate(table.titles):
        if role := bound_column(title_parts(title)[0]):
            roles.append(role)
        elif numbers_elements(title):
            roles.append(ID)
        elif title_meaning(title) or not table.holds_numbers(column):
            roles.append(IGNORE)
        else:
            roles.append(IGNORE if is_pandas_index(table, column) else OPEN)
    return Proposal(roles)


def _amplitudes(table: Table, column: int, amplitude_unit: str | None) -> Array:
    values, stated = stated_units(table, [column], ("db", "%"))
    stated[stated == "linear"] = "share"
    question = "What are its amplitude errors in?"
    units = settled_units(stated, amplitude_unit, "amplitude_unit", AMPLITUDE_UNITS, question)
    if ((units == "") & (values > 1)).any():
        raise Ambiguous(question, "amplitude_unit", AMPLITUDE_UNITS)
    units = np.where([cell.endswith("%") for cell in table.cells(column)], "%", units[:, 0])
    sizes = values[:, 0]
    in_db = units == "db"
    sizes[in_db] = np.abs(field_sizes(np.where(in_db, sizes, 0), "db") - 1)[in_db]
    return sizes / np.where(units == "%", 100, 1)


def bounds_in(
    table: Table,
    columns: Columns | None = None,
    angle_unit: str | None = None,
    amplitude_unit: str | None = None,
) -> Bounds:
    found = settled_columns(table, proposed_bounds(table), columns, ROLES)
    if missing := [role for role in ("amplitude", "phase") if role not in found]:
        raise columns_question(f"It has no column for {missing[0]}.", ROLES)
    for column, unit in ((found["amplitude"], amplitude_unit), (found["phase"], angle_unit)):
        if unit is None and {"lsb", "lsbs", "steps"} & set(title_parts(table.titles[column])[0]):
            raise InputError(
                f"Column {table.label(column)} counts a device's steps. Multiply it by the size "
                "of a step, and give it in dB or degrees."
            )
    amplitude = _amplitudes(table, found["amplitude"], amplitude_unit)
    phase_deg = angles_deg(table, [found["phase"]], angle_unit, _LIKE_RADIANS, "deg")[:, 0]
    order = element_order(table, found[ID]) if ID in found else np.arange(len(amplitude))
    cautions = []
    if np.mean(amplitude >= _LIKE_A_TAPER) > 0.5:
        cautions.append(
            f"Errors of {amplitude.min():.0%} to {amplitude.max():.0%} look like weights or gains. "
            "The file should hold how far each element may be off."
        )
    if 0 < amplitude.max() < _LIKE_SHARES and "%" in table.numbers(found["amplitude"])[1]:
        cautions.append(
            f"Its largest amplitude error is only {amplitude.max():.2%}. Check that 0.05 in the "
            "file means 0.05%, and not 5%."
        )
    return Bounds(amplitude[order], phase_deg[order], cautions)


def read_error_bounds(
    path: PathLike,
    *,
    part: str | None = None,
    columns: Columns | None = None,
    angle_unit: str | None = None,
    amplitude_unit: str | None = None,
) -> tuple[Array, Array]:
    r"""N amplitude errors U, as shares, and N phase errors Φ in degrees, from one row an element.

    columns: amplitude, phase, id or ignore for each column, or a dict of them by title or index.
    angle_unit: "deg" or "rad". amplitude_unit: "share", "%" or "db"; ±0.5 dB is U = 0.059.

    >>> from pathlib import Path
    >>> _ = Path("bounds.csv").write_text("amplitude (%),phase (deg)\n5,2\n10,4\n")
    >>> amplitude, phase_deg = read_error_bounds("bounds.csv")
    >>> amplitude.tolist(), phase_deg.tolist()
    ([0.05, 0.1], [2.0, 4.0])
    """
    source = load(path)

    def read(**units: str | None) -> Bounds:
        with about(source):
            return bounds_in(bounds_table(source, part), columns, **units)

    bounds = with_usual_answers(read, angle_unit=angle_unit, amplitude_unit=amplitude_unit)
    for caution in bounds.cautions:
        warnings.warn(f"{source.name}: {caution}", stacklevel=2)
    return bounds.amplitude, bounds.phase_deg
