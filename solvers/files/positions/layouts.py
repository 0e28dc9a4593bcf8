"""Whether a table of positions has one row an element, or one column."""

from itertools import zip_longest

from solvers.core.checks import InputError, one_of
from solvers.files.formats.delimited import Row, counts_up, is_numeric, number_in
from solvers.files.formats.source import Ambiguous
from solvers.files.positions.untitled import numbered_stem, untitled_columns
from solvers.files.tables.table import Table, table_of
from solvers.files.tables.units import title_parts
from solvers.files.tables.vocabulary import coordinate_named, is_id
from solvers.geometry import MAX_ELEMENTS

LAYOUTS = {"rows": "One row an element", "columns": "One column an element"}
_MOST_TITLED_ROWS = 12  # in a table with one column an element


def check_count(count: int) -> None:
    if count > MAX_ELEMENTS:
        raise InputError(f"It has {count} elements; the limit is {MAX_ELEMENTS}.")


def check_row_count(rows: list[Row]) -> None:
    """For a table with one row an element, before the slow look at its cells."""
    check_count(sum(not row.commented and row.cells[-1][-1:].isdigit() for row in rows))


def _names_coordinate(cell: str) -> bool:
    return not is_numeric(cell) and coordinate_named(title_parts(cell)[0]) is not None


def _table_of_titled_rows(rows: list[Row]) -> Table | None:
    """A table whose rows are titled x, y and z, turned; None for any other."""
    lines = [row for row in rows if not row.commented]
    if len(lines) > 4 * _MOST_TITLED_ROWS:
        return None
    margin = min((next(k for k, cell in enumerate(row.cells) if cell) for row in lines), default=0)
    lines = [row._replace(cells=row.cells[margin:]) for row in lines]
    data = [row for row in lines if any(map(is_numeric, row.cells[1:]))]
    titled = [row for row in data if _names_coordinate(row.cells[0])]
    has_header = any(
        sum(map(_names_coordinate, row.cells[1:40])) > (1 if row.commented else 0)
        for row in rows
        if not any(map(is_numeric, row.cells[:40]))
    )
    if not titled or has_header or len(data) > _MOST_TITLED_ROWS:
        return None
    if numbered_stem([row.cells[0] for row in data]) is not None:
        return None  # elements named X1, X2
    length = max(len(row.cells) for row in titled)
    data = [row for row in data if row in titled or 2 * row.number_count >= length - 1]
    check_count(length - 2)
    titles, *columns = (
        list(cells) for cells in zip_longest(*(row.cells for row in data), fillvalue="")
    )
    if columns and not any(map(is_numeric, columns[0])):  # a column of units
        titles = [
            f"{title} {unit}".strip() for title, unit in zip(titles, columns.pop(0), strict=True)
        ]
    used = {row.line for row in data}
    around = [row for row in rows if row.commented or row.line not in used]
    return Table(
        titles,
        [Row(number, cells) for number, cells in enumerate(columns, 1) if any(cells)],
        "\n".join(row.text or ", ".join(filter(None, row.cells)) for row in around),
        is_text=False,
        is_turned=True,
    )


def _is_constant(cells: list[str]) -> bool:
    return len({number_in(cell) or cell for cell in cells}) == 1


def _runs_in_columns(table: Table, is_array: bool) -> bool | None:
    """None if the table could be read either way."""
    numeric = table.numeric_columns
    stem = numbered_stem([table.titles[k] for k in numeric])
    if stem and is_id([stem]) and len(numeric) > 1 and len(table.rows) <= 4:
        return True  # mic1, mic2, mic3
    columns = untitled_columns(table)
    if not columns or len(table.rows) > 4:
        return False
    has_names = any(any(table.cells(k)) for k in range(len(table.titles)) if k not in columns)
    grid = [table.cells(k) for k in columns]
    across = [list(cells) for cells in zip(*grid, strict=True)]
    if len(table.rows) == 4:
        return None if len(columns) > 4 and counts_up(table.turned().whole_numbers(0)) else False
    if len(columns) > 3:
        if has_names:
            return False if len(columns) == 4 and "coordsys" in table.remarks.lower() else None
        is_numbered = counts_up(table.whole_numbers(columns[0]))
        # One more number that all share, such as a dish's diameter.
        last = grid[-1][0]
        is_apart = number_in(last) != (0, "") and all(last not in cells for cells in grid[:-1])
        ends_alike = len(across) > 1 and _is_constant(grid[-1]) and is_apart
        return None if len(columns) == 4 and (is_numbered or ends_alike) else True
    if len(table.rows) == 1:
        return len(columns) > 1
    if has_names or len(columns) == 1 or grid == across:
        return False
    # Three by three, or less. A flat array has a last axis that is the same for every element.
    is_flat_by_rows = _is_constant(grid[-1])
    is_flat_by_columns = _is_constant(across[-1])
    if is_array:
        return False if is_flat_by_rows and not is_flat_by_columns else None
    rows_repeat = len(set(map(tuple, across))) < len(across)
    return None if rows_repeat or (is_flat_by_columns and not is_flat_by_rows) else False


def _is_usually_by_rows(table: Table) -> bool:
    """Three pairs are; and so is a square, unless its last row could be a flat array's z."""
    height = len(table.rows)
    width = len(table.numeric_columns)
    return (height, width) == (3, 2) or (height == width and not _is_constant(table.rows[-1].cells))


def by_element(table: Table, layout: str | None, *, is_array: bool = False) -> Table:
    """The table with one row an element. Programs hold an array either way round."""
    if layout is None:
        turn = _runs_in_columns(table, is_array)
        if turn is None:
            size = f"{len(table.rows)} × {len(table.numeric_columns)}"
            question = f"How do the elements run in its {size} numbers?"
            usual = "rows" if is_array and _is_usually_by_rows(table) else None
            raise Ambiguous(question, "layout", LAYOUTS, usual=usual)
    else:
        turn = one_of("layout", layout, LAYOUTS) == "columns"
    found = table.turned() if turn else table
    check_count(len(found.rows))
    return found


def table_by_element(rows: list[Row], layout: str | None, first_row: str | None) -> Table:
    # Before the cells are looked at, which takes long. Titles and footers are a few rows more.
    longest = max([sum(not row.commented for row in rows), *(len(row.cells) for row in rows)])
    if longest > MAX_ELEMENTS + 200:
        raise InputError(f"It has {longest} rows or columns; the limit is {MAX_ELEMENTS} elements.")
    if layout != "rows" and (turned := _table_of_titled_rows(rows)):
        return turned
    return by_element(table_of(rows, coordinate_named, first_row), layout)
