"""The one rule of reading: numbers are returned only from a file that is accounted for.

A reader proposes what each part, column and unit of a file is, and leaves open what it does not
understand. The functions here take the user's answers, and ask about whatever is still open.
"""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array, InputError, listed, one_of, quoted
from solvers.files.formats.source import Ambiguous
from solvers.files.tables.table import Table
from solvers.files.tables.units import ANGLE_UNITS, unit_remarked

OPEN = ""  # the role of a column that is not understood
ID = "id"
IGNORE = "ignore"
SENSOR = "sensor"
TRACE = "trace"
SHARED_ROLES = (OPEN, ID, IGNORE, SENSOR, TRACE)  # any number of columns may have these
ANGLE_NAMES = {"deg": "Degrees", "rad": "Radians"}
# A role for each column in turn, perhaps as one text with commas; or roles by title or by index.
Columns = str | Sequence[str] | Mapping[str, str] | Mapping[int, str]


class Proposal(NamedTuple):
    """What a reader makes of a table's columns."""

    roles: list[str]  # one a column
    doubt: str = ""  # a sentence on why some are open, where their titles do not show it
    question: Ambiguous | None = None  # a simpler way to ask than column by column


def chosen_part(candidates: Collection[str], part: str | None, what: str) -> str:
    """The name of the one array, or list, that can be `what`."""
    if not candidates:
        raise InputError(f"Nothing in it has the shape of {what}.")
    if part is not None:
        nested = [name for name in candidates if name.endswith(f".{part}")]
        is_short_form = part not in candidates and len(nested) == 1
        return nested[0] if is_short_form else one_of("part", part, candidates)
    if len(candidates) > 1:
        raise part_question(candidates, what)
    return next(iter(candidates))


def part_question(candidates: Collection[str], what: str) -> Ambiguous:
    return Ambiguous(f"Which part holds {what}?", "part", {name: name for name in candidates})


def roles_in_order(table: Table, order: Sequence[str]) -> Proposal:
    """For a table without titles: its columns of numbers in the usual order, unless too many."""
    columns = [k for k in range(len(table.titles)) if table.holds_numbers(k)]
    usual = dict(zip(columns, order, strict=False)) if len(columns) <= len(order) else {}
    return Proposal(
        [usual.get(k, OPEN if k in columns else IGNORE) for k in range(len(table.titles))]
    )


def is_pandas_index(table: Table, column: int) -> bool:
    """Whole numbers in a first column that has no title, where other columns have one."""
    is_corner = column == 0 and not table.titles[0] and any(table.titles)
    return is_corner and table.whole_numbers(0) is not None


def element_order(table: Table, column: int) -> Array:
    """The rows, from the first element to the last."""
    in_file = np.arange(len(table.rows))
    numbers = table.whole_numbers(column)
    is_named = column not in table.numeric_columns
    if is_named:  # M1, M2 and so on
        endings = [re.findall(r"\d+", cell[-12:]) for cell in table.cells(column)]
        numbers = [int(digits[-1]) for digits in endings] if all(endings) else None
    if numbers is not None:
        first = min(numbers)
        if first in (0, 1) and sorted(numbers) == list(range(first, first + len(numbers))):
            return np.argsort(numbers)
        if first > 1 and numbers == sorted(set(numbers)):  # serial numbers, not places
            return in_file
    if is_named:
        return in_file
    raise InputError("It must list every element once, numbered from 0 or from 1.")


def _column_named(table: Table, key: str | int) -> int:
    if isinstance(key, int) and 0 <= key < len(table.titles):
        return key
    matching = [k for k, title in enumerate(table.titles) if title.lower() == str(key).lower()]
    if len(matching) != 1:
        raise InputError(
            f"columns names {quoted(key)}, which is not the title of one column, nor an index "
            f"from 0 to {len(table.titles) - 1}."
        )
    return matching[0]


def answered_roles(
    table: Table, proposal: Proposal, columns: Columns | None, roles: Collection[str]
) -> list[str]:
    """The proposal with the user's answers; a role that two columns claim is open for both."""
    found = list(proposal.roles)
    given: dict[int, str] = {}
    if isinstance(columns, Mapping):
        given = {_column_named(table, key): role for key, role in columns.items()}
    elif columns is not None:
        if not isinstance(columns, Sequence):
            raise InputError(f"columns is {quoted(columns)}; give a list of roles, or a dict.")
        in_turn = (
            [role.strip() for role in columns.split(",")] if isinstance(columns, str) else columns
        )
        if len(in_turn) != len(found):
            raise InputError(
                f"It has {len(found)} columns, but columns gives {len(in_turn)} roles."
            )
        given = dict(enumerate(in_turn))
    for column, role in given.items():
        found[column] = role if role == OPEN else one_of("A role in columns", role, roles)
    taken = set(given.values()) - set(SHARED_ROLES)
    found = [IGNORE if role in taken and k not in given else role for k, role in enumerate(found)]
    claims = Counter(role for k, role in enumerate(found) if k not in given)
    return [OPEN if claims[role] > 1 and role not in SHARED_ROLES else role for role in found]


def columns_question(problem: str, roles: Collection[str]) -> Ambiguous:
    example = f"[...], with one of {', '.join(roles)} for each column"
    return Ambiguous(problem, "columns", {}, example)


def settled_roles(
    table: Table, proposal: Proposal, columns: Columns | None, roles: Collection[str]
) -> list[str]:
    """Each column's role, once none is open."""
    if proposal.question and columns is None:
        raise proposal.question
    found = answered_roles(table, proposal, columns, roles)
    if unclear := [table.label(k) for k, role in enumerate(found) if role == OPEN]:
        subject = "Column {} is" if len(unclear) == 1 else "Columns {} are"
        shown = ", ".join(unclear[:8]) + (" and more" if len(unclear) > 8 else "")
        problem = f"{subject.format(shown)} not understood. {proposal.doubt}"
        raise columns_question(problem.strip(), roles)
    for role, count in Counter(found).items():
        if count > 1 and role not in SHARED_ROLES:
            numbers = listed(k + 1 for k, other in enumerate(found) if other == role)
            raise columns_question(f"Columns {numbers} cannot all be {role}.", roles)
    return found


def settled_columns(
    table: Table, proposal: Proposal, columns: Columns | None, roles: Collection[str]
) -> dict[str, int]:
    """The column of each role in use. The first ID column stands for them all."""
    found = settled_roles(table, proposal, columns, roles)
    return {role: found.index(role) for role in found if role != IGNORE}


def settled_units(
    stated: Array, given: str | None, keyword: str, options: Mapping[str, str], question: str
) -> Array:
    """Each value's unit: the user's if given, or else the file's, if it is among `options`."""
    if given is not None:
        return np.full(stated.shape, one_of(keyword, given, options))
    if set(stated.ravel().tolist()) - {"", *options}:
        raise Ambiguous(question, keyword, options)
    return stated


def stated_units(
    table: Table, columns: Sequence[int], units: Collection[str]
) -> tuple[Array, Array]:
    """The columns' values and units, row × column; the comments speak for cells that state none."""
    read = [table.numbers(column) for column in columns]
    values = np.array([numbers for numbers, _ in read]).T
    stated = np.array([names for _, names in read], dtype=object).T
    if (stated == "").any():
        stated[stated == ""] = unit_remarked(table.remarks, units)
    return values, stated


def angles_deg(
    table: Table,
    columns: Sequence[int],
    angle_unit: str | None,
    most_radians: float = 6.3,
    usual: str | None = None,
) -> Array:
    """Row × column. Without a unit they are degrees, unless all are small enough for radians."""
    values, stated = stated_units(table, columns, ANGLE_UNITS)
    question = f"What unit are the angles of column {table.label(columns[0])} in?"
    units = settled_units(stated, angle_unit, "angle_unit", ANGLE_NAMES, question)
    unstated = np.abs(values[units == ""])
    could_be_radians = (
        unstated.any() and unstated.max() < most_radians and not (units == "deg").any()
    )
    if could_be_radians:
        raise Ambiguous(question, "angle_unit", ANGLE_NAMES, usual=usual)
    return np.where(units == "rad", np.degrees(np.clip(values, -1e300, 1e300)), values)
