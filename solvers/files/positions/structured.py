"""Which part of a tree holds the positions, and what the levels around it say of their unit."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from itertools import filterfalse

from solvers.core.checks import InputError, quoted
from solvers.files.formats.delimited import counts_up, is_numeric, number_in
from solvers.files.formats.documents import Document, Tree
from solvers.files.formats.matlab_reader import UNREADABLE
from solvers.files.positions.layouts import check_count
from solvers.files.positions.trees import (
    as_list,
    cells_of,
    columns_table,
    is_position_key,
    matrix_table,
    names_axis,
    record_cells,
    records_table,
    shape_of,
    table_from,
)
from solvers.files.tables.roles import chosen_part, part_question
from solvers.files.tables.table import Table
from solvers.files.tables.units import ANGLE_UNITS, LENGTH_UNITS, UNCLEAR, title_parts, unit_named
from solvers.files.tables.vocabulary import (
    is_id,
    is_other,
    mentions_elements,
    mentions_position,
    names_elements,
    title_meaning,
)
from solvers.geometry import MAX_ELEMENTS

MOST_PARTS = 2000
_METADATA = re.compile(r"meta(?:data)?|header|info|config|settings|attrs|attributes|general", re.I)
_MOST_UNIT_FIELDS = 200
_SCALE_KEY = re.compile(r"scale|scale.?factor|scaling|factor", re.I)
_WRAPPERS = ("data", "value", "values", "row", "rows", "item", "items")
_TITLE_KEYS = ("columns", "fields", "header", "headers", "axes", "order", "format", "titles")


class Likeness(IntEnum):
    """How much a part's name says that it holds the positions."""

    OTHER = 0
    UNKNOWN = 1
    NAMED = 2


@dataclass(frozen=True)
class Place:
    """Where a part lies in the tree, with what the levels above it have said."""

    path: tuple[str, ...] = ()
    unit: str = ""
    remarks: tuple[str, ...] = ()

    @property
    def words(self) -> list[str]:
        """Of the nearest key that is more than a wrapper."""
        keys = [key for key in self.path if key.lower() not in _WRAPPERS]
        return title_parts(keys[-1])[0] if keys else []

    def within(self, key: str) -> "Place":
        unit = title_parts(key)[1] if len(key) > 1 else ""  # M alone is a matrix
        return replace(
            self, path=(*self.path, key), unit=unit if unit in LENGTH_UNITS else self.unit
        )


@dataclass(frozen=True)
class Part:
    name: str
    place: Place
    likeness: Likeness
    is_line: bool  # it has one number an element
    table: Callable[[str | None], Table]  # from the layout


def _unreadable_table(name: str, layout: str | None) -> Table:
    raise InputError(
        f"{quoted(name)} is a MATLAB table or object, which only MATLAB reads; save its numbers "
        "as a matrix, or use writetable."
    )


def _likeness(place: Place, *, has_axes: bool = False) -> Likeness:
    words = place.words
    parents = [title_parts(key)[0] for key in place.path[:-1]]
    if any(is_other(parent) and not mentions_elements(parent) for parent in parents):
        return Likeness.UNKNOWN if mentions_elements(words) else Likeness.OTHER
    if is_other(words) or (is_id(words) and not names_elements(words) and not has_axes):
        return Likeness.OTHER
    if has_axes or mentions_position(words) or mentions_elements(words):
        return Likeness.NAMED
    return Likeness.UNKNOWN


def _part(
    place: Place, likeness: Likeness, table: Callable[[str | None], Table], is_line: bool = False
) -> Part:
    return Part(".".join(place.path), place, likeness, is_line, table)


def _is_unit_key(key: str) -> bool:
    return "unit" in key.lower() and bool({"unit", "units"}.intersection(title_parts(key)[0]))


def _unit_fields(level: dict[str, Tree]) -> dict[str, str]:
    """The fields that state a unit, each as text."""
    fields = {}
    for key, value in level.items():
        if not _is_unit_key(key):
            continue
        if isinstance(value, dict):
            value = value.get("length", value.get("position", value.get("distance", "")))
        fields[key] = ", ".join(dict.fromkeys(cells_of(value)))[:200]
    if len(fields) > _MOST_UNIT_FIELDS:
        raise InputError(f"It states over {_MOST_UNIT_FIELDS} units in one place, the limit.")
    return fields


def _subject(unit_key: str) -> list[str]:
    return [word for word in title_parts(unit_key)[0] if word not in ("unit", "units", "of")]


def _with_unit(place: Place, text: str) -> Place:
    unit = unit_named(text)
    if unit in ANGLE_UNITS:
        return replace(place, remarks=(*place.remarks, f"angles in {text}"))
    if unit in LENGTH_UNITS and not re.search(r"deg|rad", text):
        return replace(place, unit=unit)
    return replace(place, unit=UNCLEAR, remarks=(*place.remarks, text))


def _with_fields(place: Place, level: dict[str, Tree], unit_fields: dict[str, str]) -> Place:
    """The place, with the unit and the remarks that this level's own fields give."""
    texts = {key: value for key, value in level.items() if isinstance(value, str)}
    remarks = [text[:500] for key, text in texts.items() if key not in unit_fields]
    place = replace(place, remarks=(*place.remarks, *filterfalse(is_numeric, remarks[:50])))
    for key, text in unit_fields.items():
        subject = _subject(key)
        is_general = subject in ([], ["length"], ["distance"], ["spatial"], ["angle"])
        if text and (is_general or (mentions_position(subject) and not is_other(subject))):
            place = _with_unit(place, text)
    for key, text in texts.items():
        if _SCALE_KEY.fullmatch(key) and number_in(text) != (1, ""):
            place = replace(place, unit=UNCLEAR)
    return place


def _side_by_side(level: dict[str, Tree]) -> dict[str, Tree]:
    """The lists of a level that form a table with its lists named x, y, azimuth and so on."""
    lists = {key: value for key, value in level.items() if len(shape_of(value)) == 1}
    axes = [key for key in lists if names_axis(key)]
    cartesian = [key for key in axes if title_meaning(key) in ("x", "y", "z")]
    if not axes:
        return {}
    axes = cartesian or axes  # beside x, an angle is as likely a direction to look in
    shared = ("x", "y", "z") if cartesian else ("radius", "elevation", "z")
    lengths = {shape_of(lists[key]) for key in axes}
    columns = {}
    for key, value in level.items():
        is_shared = isinstance(value, str) and is_numeric(value) and title_meaning(key) in shared
        # A list that is named as the positions competes with these, instead of joining them.
        is_column = key in lists and shape_of(value) in lengths and not is_position_key(key)
        if key in axes or is_column or is_shared:
            columns[key] = value
    return columns


def _stem(key: str) -> str:
    return key.rstrip("0123456789")


def _by_name(level: dict[str, Tree], place: Place) -> tuple[list[Tree], bool]:
    """A level's entries as records, if they are alike; and whether they surely are elements."""
    entries = {key: value for key, value in level.items() if not isinstance(value, str)}
    stems = set(map(_stem, entries))
    if len(entries) < 2:
        return [], False
    is_numbered = len(stems) == 1 and (stems == {""} or not is_other(title_parts(min(stems))[0]))
    has_roles = any(title_meaning(key) in ("other", "position") for key in entries)
    is_sure = is_numbered or (_likeness(place) == Likeness.NAMED and not has_roles)
    if {shape_of(value) for value in entries.values()} in ({(2,)}, {(3,)}):
        records: dict[str, Tree] = {
            key: {"name": f"{key}:", "p": value} for key, value in entries.items()
        }
    elif all(isinstance(value, dict) and _is_point(value) for value in entries.values()):
        records = dict(entries)
    else:
        return [], False
    # Beside m2: [1, 2], m1: null is an element without a position, to be named when it is read.
    numbered = {key for key in level if key != _stem(key) and _stem(key) in stems}
    keys = [key for key in level if key in records or key in numbered]
    return [records.get(key, {"name": f"{key}:"}) for key in keys], is_sure


def _is_point(record: dict[str, Tree]) -> bool:
    """Whether a record gives one position, and no list of them."""
    found = False
    for key, value in record.items():
        shape = shape_of(value)
        if isinstance(value, dict):
            found |= _is_point(value)
        elif isinstance(value, str):
            found |= names_axis(key) and title_parts(key)[0] != ["n"]
        elif is_position_key(key) or names_axis(key) or names_elements(title_parts(key)[0]):
            if shape not in ((1,), (2,), (3,)) or (
                names_axis(key) and key != "r" and shape != (1,)
            ):
                return False
            found = True
    return found


def _columns_part(columns: dict[str, Tree], place: Place, own_units: dict[str, str]) -> Part:
    titled = {f"{key} {own_units.get(key, '')}".strip(): value for key, value in columns.items()}
    axes = [key for key in columns if names_axis(key) and not isinstance(columns[key], str)]
    name = ".".join((*place.path, ", ".join(axes[:4])))
    are_directions = {title_meaning(key) for key in axes} <= {"azimuth", "elevation", "angle"}
    likeness = _likeness(place, has_axes=len(axes) > 1 and not are_directions)
    return Part(name, place, likeness, len(axes) == 1, partial(columns_table, titled))


def _level_parts(level: dict[str, Tree], outer: Place) -> Iterator[Part]:
    if len(level) > 2 * MAX_ELEMENTS:
        raise InputError(f"It has {len(level)} keys in one place; the limit is {MAX_ELEMENTS}.")
    for key, value in level.items():  # what a header says holds for its neighbours
        if isinstance(value, dict) and _METADATA.fullmatch(key):
            outer = _with_fields(outer, value, _unit_fields(value))
    unit_fields = _unit_fields(level)
    place = _with_fields(outer, level, unit_fields)
    level = {key: as_list(value) for key, value in level.items() if key not in unit_fields}
    nested = {k: v for k, v in level.items() if not isinstance(v, str) or v == UNREADABLE}
    by_subject = {" ".join(_subject(key)): text for key, text in unit_fields.items()}
    own_units = {key: by_subject.get(" ".join(title_parts(key)[0]), "") for key in nested}

    columns = _side_by_side(level)
    records, are_elements = _by_name(level, place)
    if columns:
        yield _columns_part(columns, place, own_units)
    elif records:
        likeness = _likeness(place, has_axes=True) if are_elements else Likeness.UNKNOWN
        name = ".".join(place.path) or "all entries"
        yield Part(name, place, likeness, False, partial(records_table, records))
        if are_elements:
            return
    elif any(isinstance(value, str) and key.lower() == "x" for key, value in level.items()):
        yield _part(place, Likeness.OTHER, partial(records_table, [level]))  # one element

    listed_titles = (_titles(value) for key, value in level.items() if key.lower() in _TITLE_KEYS)
    titles = next(filter(None, listed_titles), [])
    for key, value in nested.items():
        inner = (_with_unit(place, own_units[key]) if own_units[key] else place).within(key)
        if not isinstance(value, str):
            for part in _parts(value, inner, titles):
                yield replace(part, likeness=Likeness.OTHER) if key in columns else part
        elif _likeness(inner) == Likeness.NAMED:
            yield _part(inner, Likeness.NAMED, partial(_unreadable_table, key))


def _titles(value: Tree) -> list[str]:
    """The columns' titles, from a field such as "columns": ["y", "x"] or "order": "yxz"."""
    if isinstance(value, str):
        titles = (
            list(value) if set(value.lower()) <= set("xyzenud") else value.replace(",", " ").split()
        )
        return titles if sum(map(names_axis, titles[:20])) > 1 else []
    return cells_of(value) if isinstance(value, list) and not shape_of(value) else []


def _is_table(value: Tree) -> bool:
    """More than one element's position could be."""
    is_records = isinstance(value, list) and any(isinstance(entry, dict) for entry in value[:1])
    return is_records or math.prod(shape_of(value)) > 3


def _record_parts(records: list[Tree], place: Place) -> Iterator[Part]:
    first = next(entry for entry in records if isinstance(entry, dict))
    is_point = _is_point(first)
    if is_point or not any(map(_is_table, first.values())):
        has_numbers = any(is_numeric(cell) for _, cell in record_cells(first))
        likeness = _likeness(place, has_axes=is_point) if has_numbers else Likeness.OTHER
        yield _part(place, likeness, partial(records_table, records))
        return
    check_count(len(records))
    for number, entry in enumerate(records):  # several arrays, each with its own positions
        yield from _parts(entry, replace(place, path=(*place.path, str(number))), [])


def _parts(tree: Tree, place: Place, titles: list[str]) -> Iterator[Part]:
    if isinstance(tree, dict):
        yield from _level_parts(tree, place)
    elif isinstance(tree, list) and any(isinstance(entry, dict) for entry in tree):
        yield from _record_parts(tree, place)
    elif shape := shape_of(tree):
        likeness = _likeness(place)
        if len(shape) > 1 and min(shape) > 4 and not mentions_position(place.words):
            likeness = Likeness.OTHER
        if len(shape) == 1 and names_elements(place.words) and _is_counter(tree):
            likeness = Likeness.OTHER
        yield _part(place, likeness, partial(matrix_table, tree, titles), len(shape) == 1)


def _is_counter(value: Tree) -> bool:
    if shape_of(value)[0] > MOST_PARTS:
        return False
    return counts_up(table_from([""], [[cell] for cell in cells_of(value)]).whole_numbers(0))


def _likeliest(parts: list[Part]) -> list[Part]:
    """Those that could be the positions. A name decides, but never for a list against a table."""
    possible = [part for part in parts if part.likeness > Likeness.OTHER]
    named = [part for part in possible if part.likeness == Likeness.NAMED]
    if not possible:
        is_lone = len(parts) == 1 and not is_other(parts[0].place.words[-1:])
        return parts if is_lone else []
    if named and all(part.is_line for part in named):
        return [part for part in possible if part.likeness == Likeness.NAMED or not part.is_line]
    stems = {(part.place.path[:-1], tuple(part.place.words)) for part in named}
    if len(stems) == 1 and sorted(part.place.unit for part in named) == ["m", "wl"]:
        return [part for part in named if part.place.unit == "m"]  # as in our own exports
    return named or possible


def positions_table(document: Document, part: str | None, layout: str | None) -> Table:
    """With one row an element."""
    parts: dict[str, Part] = {}
    for found in _parts(document.tree, Place(), []):
        parts.setdefault(found.name, found)
        if len(parts) > MOST_PARTS:
            raise InputError(
                f"It has over {MOST_PARTS:,} lists, the limit; save the positions alone."
            )
    names = (
        list(parts)
        if part is not None
        else [found.name for found in _likeliest(list(parts.values()))]
    )
    if parts and not names:
        raise part_question(parts, "the positions")
    chosen = parts[chosen_part(names, part, "the positions")]
    table = chosen.table(layout)
    remarks = "\n".join([document.comments, *chosen.place.remarks, table.remarks])
    return replace(table, name=chosen.name, unit=chosen.place.unit, remarks=remarks)
