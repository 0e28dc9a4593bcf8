"""Which columns of a table are coordinates, by their titles."""

import re

import numpy as np

from solvers.core.checks import InputError
from solvers.files.formats.delimited import counts_up
from solvers.files.positions.untitled import (
    could_be_on_a_map,
    doubt_about_order,
    has_length_unit,
    proposal_by_order,
    untitled_columns,
    values_of,
)
from solvers.files.tables.roles import ID, IGNORE, OPEN, Proposal
from solvers.files.tables.table import Table
from solvers.files.tables.units import ANGLE_UNITS, LENGTH_UNITS, title_parts
from solvers.files.tables.vocabulary import coordinate_named, title_meaning

MOST_TITLES = 1000
_ANGLES = {"azimuth", "elevation", "polar", "angle"}
_HORIZONTAL = {"x", "y", "east", "north"}


def _prefixed_axes(titles: list[str], meanings: list[str]) -> dict[int, str]:
    """Titles such as board_x and board_y, or dx and dy, whose shared prefix we do not know."""
    matches = {}
    for column, title in enumerate(titles):
        match = re.fullmatch(r"(.+ |d)([xyz])", " ".join(title_parts(title)[0]))
        if match and not meanings[column]:
            matches[column] = match
    prefixes = {match[1].strip() for match in matches.values()}
    if len(matches) < 2 or len(prefixes) > 1 or prefixes & {"grid", "pixel", "k", "u"}:
        return {}
    return {column: match[2] for column, match in matches.items()}


def _in_context(column: int, titles: list[str], meanings: list[str]) -> str:
    """A title's meaning, where the other titles change it."""
    words, unit = title_parts(titles[column])
    meaning = meanings[column]
    present = set(meanings)
    is_survey = {"east", "north"} <= present
    if words == ["n"]:
        rivals = [titles[k] for k, other in enumerate(meanings) if other == "north" and k != column]
        return "north" if is_survey and set(rivals) <= {"n"} else "id"
    if words in (["e"], ["u"]) and not is_survey:
        return ""
    if words in (["distance"], ["dist"]) and present <= {"radius", "id", "other"}:
        return "position"  # along a line
    if words in (["row"], ["col"], ["column"]) and not present & {"x", "y", "east"}:
        return ""  # the place in a grid may be all that says where an element is
    if meaning == "elevation" and unit not in ANGLE_UNITS:
        if unit in LENGTH_UNITS or not present & {"azimuth", "angle"}:
            return "" if words == ["el"] and not unit else "up"  # el may count the elements
        return meaning
    if words in (["alt"], ["altitude"]) and "azimuth" in present and unit not in LENGTH_UNITS:
        return ""  # to an astronomer it is an angle
    if meaning in (*_HORIZONTAL, "z", "up") and unit in ANGLE_UNITS:
        return ""
    return meaning


def _meanings(table: Table) -> list[str]:
    if len(table.titles) > MOST_TITLES:
        raise InputError(f"It has {len(table.titles)} titled columns; the limit is {MOST_TITLES}.")
    alone = [title_meaning(title) for title in table.titles]
    if not {"x", "y"} & set(alone):
        for column, axis in _prefixed_axes(table.titles, alone).items():
            alone[column] = axis
    meanings = [_in_context(column, table.titles, alone) for column in range(len(alone))]
    for column in table.numeric_columns:
        if meanings[column] == "id" and table.whole_numbers(column) is None:
            meanings[column] = ""
    return meanings


def _angle_roles(table: Table, meanings: list[str]) -> dict[int, str]:
    """Roles for titles such as θ and φ, where the values leave only one reading."""
    vague = [k for k, meaning in enumerate(meanings) if meaning == "angle"]
    if len(vague) == 1 and "azimuth" not in meanings:
        return {vague[0]: "azimuth"}
    if len(vague) != 2 or set(vague) - set(table.numeric_columns):
        return {}
    values = values_of(table, vague)
    half_turn = 180.01 if np.abs(values).max() > 6.3 else 3.1416
    low = values.min(axis=0) / half_turn
    high = values.max(axis=0) / half_turn
    is_polar = (low >= 0) & (high <= 1)
    is_elevation = (low >= -0.5) & (high <= 0.5)
    for tilt, azimuth in ((0, 1), (1, 0)):
        if is_polar[tilt] != is_elevation[tilt] and not (is_polar | is_elevation)[azimuth]:
            return {
                vague[azimuth]: "azimuth",
                vague[tilt]: "polar" if is_polar[tilt] else "elevation",
            }
    return {}


def _system(meanings: set[str]) -> dict[str, str]:
    """The role of each meaning that belongs to the system of coordinates that the titles give."""
    heights = ("up", "z") if "east" in meanings and "x" not in meanings else ("z", "up")
    height = next((name for name in (*heights, "down") if name in meanings), "z")
    vertical = {height: "down" if height == "down" else "z"}
    if {"x", "y"} <= meanings:
        return {"x": "x", "y": "y"} | vertical
    if {"east", "north"} <= meanings:
        return {"east": "x", "north": "y"} | vertical
    if meanings & {"latitude", "longitude"} and not meanings & {"x", "y"}:
        return {"latitude": "latitude", "longitude": "longitude"} | vertical
    if meanings & _ANGLES and not meanings & _HORIZONTAL:
        return {name: name for name in ("azimuth", "elevation", "polar", "radius")} | vertical
    if not meanings & {*_HORIZONTAL, height}:
        return {"position": "x"}
    return {"x": "x", "y": "y", "east": "x", "north": "y"} | vertical


def _has_three_coordinates(roles: set[str]) -> bool:
    if {"azimuth", "radius"} <= roles:
        return bool(roles & {"elevation", "polar"})
    has_plane = {"x", "y"} <= roles or {"latitude", "longitude"} <= roles
    return has_plane and bool(roles & {"z", "down"})


def _counts_before_coordinates(table: Table, column: int, roles: list[str]) -> bool:
    numbers = table.whole_numbers(column)
    if numbers is None or set(roles[:column]) - {ID, IGNORE}:
        return False
    if not table.titles[column]:  # the index that pandas writes
        return len(set(numbers)) == len(numbers)
    return {"x", "y"} <= set(roles) and counts_up(sorted(numbers))


def _role_of_the_rest(table: Table, column: int, meaning: str, roles: list[str]) -> str:
    """For a column that is no coordinate of the system: open, unless known to be something else."""
    if meaning == "id" or _counts_before_coordinates(table, column, roles):
        return ID
    if meaning == "other" or not table.holds_numbers(column):
        return IGNORE
    if table.titles[column] and _has_three_coordinates(set(roles)):
        return IGNORE
    is_second_system = meaning not in ("", "position")
    is_zero = set(table.whole_numbers(column) or [1]) == {0}  # as a height it would change nothing
    return IGNORE if {"x", "y"} <= set(roles) and (is_second_system or is_zero) else OPEN


def _doubt_about_axes(table: Table, axes: list[int], file_name: str, has_unit: bool) -> str:
    if table.is_ordered:
        return doubt_about_order(table, axes, file_name, has_unit)
    if has_unit or has_length_unit(table, axes) or not could_be_on_a_map(values_of(table, axes)):
        return ""
    return "The numbers could be longitude and latitude."


def _proposal_by_titles(table: Table, file_name: str, has_unit: bool) -> Proposal:
    meanings = _meanings(table)
    system = _system(set(meanings))
    roles = [system.get(meaning, OPEN) for meaning in meanings]
    if "azimuth" in system:
        for column, role in _angle_roles(table, meanings).items():
            roles[column] = role
    for column, meaning in enumerate(meanings):
        if roles[column] == OPEN:
            roles[column] = _role_of_the_rest(table, column, meaning, roles)
    axes = [roles.index(axis) for axis in "xyz" if roles.count(axis) == 1]
    if axes and (doubt := _doubt_about_axes(table, axes, file_name, has_unit)):
        return Proposal([OPEN if k in axes else role for k, role in enumerate(roles)], doubt)
    if any(role == OPEN and name in _ANGLES for role, name in zip(roles, meanings, strict=True)):
        return Proposal(roles, "Angles go by different names in different fields.")
    return Proposal(roles)


def proposed_coordinates(
    table: Table, first_column: str | None = None, file_name: str = "", has_unit: bool = False
) -> Proposal:
    """`has_unit` says that the user gave a unit of length, so that the numbers are no angles."""
    columns = untitled_columns(table)
    others = [title for k, title in enumerate(table.titles) if k not in (columns or [])]
    if columns is None or any(coordinate_named(title_parts(title)[0]) for title in others):
        return _proposal_by_titles(table, file_name, has_unit)
    return proposal_by_order(table, columns, first_column, file_name, has_unit)
