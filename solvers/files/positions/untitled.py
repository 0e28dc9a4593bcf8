"""Columns without titles: x, y and z in that order, unless something casts doubt on it."""

import re

import numpy as np

from solvers.core.checks import Array, one_of
from solvers.files.formats.delimited import counts_up, is_numeric
from solvers.files.formats.source import Ambiguous
from solvers.files.positions.coordinate_systems import is_earth_centred
from solvers.files.tables.roles import ID, IGNORE, OPEN, Proposal
from solvers.files.tables.table import Table
from solvers.files.tables.units import ANGLE_UNITS, LENGTH_UNITS, title_parts, unit_remarked
from solvers.files.tables.vocabulary import title_meaning

FIRST_COLUMNS = {"x": "The x coordinate", "id": "A number for each element"}
_NUMBERED = re.compile(r"([^\W\d]{0,20})[ _.(\[]{0,2}(\d{1,4})[)\]]?")
_PLACEHOLDER = re.compile(r"|v|var|x|c|f|col|column|field|dim|axis|p|pos\w*|coord\w*|xyz|loc\w*")
_AXIS = r"(?:[xyz]|east|north)"
_AXIS_LIST = re.compile(
    rf"\b{_AXIS}\b(?:(?:[ ,;/-]|and|then|\(\w{{1,9}}\)){{1,6}}{_AXIS}\b){{1,2}}"
)
_ANGLE_HINT = re.compile(
    r"sph|spher\w*|polar|cyl|cylind\w*|az|azi|azimuth\w*|theta|phi|angles|lat|lon|latlon|"
    r"latitudes?|longitudes?|geodetic|lla|llh|wgs84|degrees?|radians?"
)


def numbered_stem(titles: list[str]) -> str | None:
    """The stem of titles that only count: "mic" for mic1, mic2, mic3."""
    matches = [_NUMBERED.fullmatch(" ".join(title_parts(title)[0])) for title in titles]
    found = [match for match in matches if match]
    if len(found) < max(len(titles), 1) or len({match[1] for match in found}) > 1:
        return None
    return found[0][1] if counts_up([int(match[2]) for match in found], least=1) else None


def untitled_columns(table: Table) -> list[int] | None:
    """The columns of numbers, if their titles say nothing; a column titled as IDs is left out."""
    columns = [k for k in range(len(table.titles)) if table.holds_numbers(k)]
    columns = [k for k in columns if not _is_titled_id(table, k)]
    titles = [table.titles[k] for k in columns]
    if not any(title_parts(title)[0] or title == "?" for title in titles):
        return columns
    is_indexed = not titles[0] and counts_up(table.whole_numbers(columns[0]))
    stem = numbered_stem(titles[1:] if is_indexed else titles)
    if stem is not None and _PLACEHOLDER.fullmatch(stem) and (len(titles) > 1 or stem != "x"):
        return columns[1:] if is_indexed else columns
    return None


def _is_titled_id(table: Table, column: int) -> bool:
    if title_meaning(table.titles[column]) != "id":
        return False
    return column not in table.numeric_columns or table.whole_numbers(column) is not None


def values_of(table: Table, columns: list[int]) -> Array:
    values = np.array([table.numbers(column)[0] for column in columns]).T
    return np.clip(values, -1e100, 1e100)  # so that squares stay finite


def _tell_apart(values: Array) -> bool:
    return len(np.unique(values, axis=0)) == len(values)


def could_be_on_a_map(values: Array) -> bool:
    """Latitudes and longitudes of one site are far from zero, and nearly all the same."""
    if values.shape[1] < 2 or len(values) < 2:
        return False
    sizes = np.abs(values[:, :2]).max(axis=0)
    extent = np.ptp(values[:, :2], axis=0).max()
    return bool(sizes.min() <= 90 and 10 < sizes.max() <= 180 and 0 < extent < sizes.max() / 200)


def _could_be_angles(values: Array) -> bool:
    """One column goes round a circle, beside an elevation, a radius or both."""
    if len(values) < 3 or values.shape[1] < 2:
        return False
    for column, azimuths in enumerate(values.T):
        turn = 360 if np.ptp(azimuths) > 6.3 else 2 * np.pi
        low, high = azimuths.min() / turn, azimuths.max() / turn
        if high - low < 0.66 or not (0 <= low < high <= 1 or -0.501 <= low < high <= 0.501):
            continue
        others = np.delete(values, column, axis=1).T
        radii = [other for other in others if np.ptp(other) == 0 and other[0] > 0]
        tilts = [
            other
            for other in others
            if np.ptp(other) > 0
            and (
                np.abs(other).max() <= turn / 3.99 or 0 <= other.min() < other.max() <= turn / 1.99
            )
        ]
        steps = np.diff(np.unique(azimuths))
        is_ring = len(steps) > 1 and np.allclose(steps * (len(steps) + 1), turn, rtol=0.01)
        if radii and (is_ring or (tilts and turn == 360)):
            return True
        if turn == 360 and len(others) == len(tilts) == 1 and (is_ring or high > 0.75):
            return True
    return False


def _named_as_angles(table: Table, values: Array, file_name: str) -> bool:
    remarks = table.remarks[:5000]
    if table.unit:  # the file calls them lengths, so only the name of another system casts doubt
        remarks = " ".join(re.findall(r"spherical|polar|cylindrical|geodetic", remarks.lower()))
    text = " ".join([table.name, file_name, remarks])
    words = {word for token in text.split() for word in title_parts(token)[0]}
    words |= set(re.findall(r"degrees|radians", text.lower()))
    if title_parts(table.name)[1] in ANGLE_UNITS:
        return True
    if words & {"cart", "cartesian", "xyz"} or not any(map(_ANGLE_HINT.fullmatch, words)):
        return False
    radii = np.linalg.norm(values, axis=1)
    is_on_a_sphere = values.shape[1] == 3 and np.ptp(radii) <= 0.02 * radii.max()
    is_in_range = (np.ptp(values, axis=0) > 1.5) & (np.abs(values).max(axis=0) <= 360)
    return could_be_on_a_map(values) or (bool(is_in_range.any()) and not is_on_a_sphere)


def _other_order_remarked(table: Table, count: int) -> bool:
    if re.search(
        r"(?<![a-z])(?:ned|neu|yxz|zyx|xzy)(?![a-z])", f"{table.name} {table.remarks}".lower()
    ):
        return True
    for listing in _AXIS_LIST.finditer(table.remarks.lower()):
        named = re.findall(rf"\b{_AXIS}\b", listing[0])
        axes = [{"east": "x", "north": "y"}.get(name, name) for name in dict.fromkeys(named)]
        is_a_list = len(axes) == count or (len(axes) == 2 < count and "z" not in axes)
        if is_a_list and axes != list("xyz")[: len(axes)]:
            return True
    return False


def has_length_unit(table: Table, columns: list[int]) -> bool:
    stated = any(table.numbers(column)[1][0] for column in columns)
    return bool(stated or table.unit or unit_remarked(table.remarks, LENGTH_UNITS))


def doubt_about_order(table: Table, columns: list[int], file_name: str, has_unit: bool) -> str:
    """Why columns without titles may not be x, y and z, in that order; "" if nothing says so."""
    values = values_of(table, columns)
    has_angle_unit = any(table.numbers(column)[1][0] in ANGLE_UNITS for column in columns)
    if has_angle_unit or _named_as_angles(table, values, file_name):
        return "The file speaks of angles, and does not say which column is which."
    if not has_unit and not has_length_unit(table, columns):
        if could_be_on_a_map(values):
            return "The numbers could be latitude and longitude."
        if _could_be_angles(values):
            return "The numbers could be angles."
    if _other_order_remarked(table, len(columns)):
        return "The file names the axes in another order."
    if len(columns) == 1 and len(values) > 3 and not _tell_apart(values):
        return "Its values repeat, so they may be several coordinates run together."
    return ""


def _may_be_ids(table: Table, columns: list[int]) -> bool:
    """Whole numbers that count, while the other columns tell the elements apart."""
    numbers = table.whole_numbers(columns[0])
    others = values_of(table, columns[1:])
    if numbers is None or len(numbers) < 2 or not _tell_apart(others):
        return False
    is_typed_whole = table.is_text and all(cell.isdigit() for cell in table.cells(columns[0]))
    if is_typed_whole and counts_up(numbers):
        return True
    steps = np.diff(sorted(float(number) for number in numbers))
    stands_out = bool((others % 1).any()) and len(numbers) > (2 if is_typed_whole else 3)
    return stands_out and min(numbers) >= 0 and steps.min() == 1


def _without_ids(table: Table, columns: list[int], first_column: str | None) -> list[int] | None:
    """The columns, less a first one that numbers the elements; None if it may or may not."""
    if first_column is not None:
        is_id = one_of("first_column", first_column, FIRST_COLUMNS) == "id"
        return columns[1:] if is_id and len(columns) > 1 else columns
    if len(columns) == 4 and counts_up(table.whole_numbers(columns[0])):
        # Or a short line at x = 0, 1, 2, with a weight in its fourth column.
        values = values_of(table, columns)
        may_be_a_line = len(values) <= 16 and not _tell_apart(values[:, 1:])
        return columns if may_be_a_line else columns[1:]
    return None if len(columns) in (2, 3) and _may_be_ids(table, columns) else columns


def _three_of_many(table: Table, columns: list[int]) -> list[int]:
    """Those that hold x, y and z, in the lists where that is known; or else none."""
    if len(columns) == 4 and "coordsys" in table.remarks.lower():
        return columns[:3]  # CASA's station lists: x, y, z, the dish's diameter, a name
    values = values_of(table, columns)
    starts = [k for k in range(len(columns) - 2) if is_earth_centred(values[:, k : k + 3])]
    return columns[starts[0] : starts[0] + 3] if len(starts) == 1 else []


def proposal_by_order(
    table: Table, columns: list[int], first_column: str | None, file_name: str, has_unit: bool
) -> Proposal:
    """`columns` are those of `untitled_columns`."""
    if not columns:  # every title says ID
        return Proposal(
            [OPEN if table.holds_numbers(k) else IGNORE for k in range(len(table.titles))]
        )
    roles = [ID if table.holds_numbers(k) else IGNORE for k in range(len(table.titles))]
    unsettled = [OPEN if k in columns else role for k, role in enumerate(roles)]
    if set(columns) - set(table.numeric_columns):
        return Proposal(unsettled, "Its rows hold different counts of numbers.")
    if len(columns) > 3 and not all(is_numeric(cell) for k in columns for cell in table.cells(k)):
        return Proposal(unsettled, "Some of its cells hold no number.")
    kept = _without_ids(table, columns, first_column)
    if kept is None:
        question = Ambiguous("What is the first column?", "first_column", FIRST_COLUMNS)
        return Proposal(unsettled, question=question)
    axes = kept if len(kept) <= 3 else _three_of_many(table, kept)
    if not axes:
        return Proposal(unsettled, f"There are {len(kept)} numbers for each element.")
    doubt = doubt_about_order(table, axes, file_name, has_unit)
    for column in kept:
        roles[column] = IGNORE
    for column, axis in zip(axes, "xyz", strict=False):
        roles[column] = OPEN if doubt else axis
    return Proposal(roles, doubt)
