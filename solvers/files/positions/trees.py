"""A part of a tree as a table: a matrix, a list of records, or lists side by side."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from solvers.core.checks import Array, InputError, quoted
from solvers.files.formats.delimited import MOST_CELLS, Row, is_numeric
from solvers.files.formats.documents import Document, Tree
from solvers.files.positions.layouts import by_element, check_count, table_by_element
from solvers.files.tables.table import Table
from solvers.files.tables.units import title_parts
from solvers.files.tables.vocabulary import coordinate_named, is_other, mentions_position

_OTHER_SYSTEMS = ("spherical", "polar", "cylindrical", "geodetic")


def variables_tree(variables: Mapping[str, Array]) -> Document:
    """Names such as "array.pos" become levels, and text and single numbers become cells."""
    root: dict[str, Tree] = {}
    for name, array in variables.items():
        *parents, key = name.split(".")
        level = root
        for parent in parents[:20]:
            inner = level.setdefault(parent, {})
            level = inner if isinstance(inner, dict) else level
        if array.size == 1:
            level[key] = str(array.item())
        elif array.dtype.kind == "U":
            level[key] = [str(text) for text in array.ravel()[:MOST_CELLS]]
        elif array.dtype.kind != "c" or len(variables) == 1:
            level[key] = array
    return Document(root)


def as_list(value: Tree) -> Tree:
    """pandas writes a column as {"0": 0.1, "1": 0.2}; that is a list."""
    if not isinstance(value, dict) or not value:
        return value
    is_column = all(key.isdigit() and isinstance(entry, str) for key, entry in value.items())
    return list(value.values()) if is_column else value


def shape_of(value: Tree) -> tuple[int, ...]:
    """Of a list or a table that holds numbers, without its sides of length one; else ()."""
    if isinstance(value, np.ndarray):
        return tuple(side for side in value.shape if side != 1)
    if not isinstance(value, list) or not value:
        return ()
    if all(isinstance(entry, str) for entry in value):
        return (len(value),) if any(is_numeric(str(entry)) for entry in value) else ()
    inner = next(filter(None, map(shape_of, value[:3] + value[-1:])), ())
    if not inner:
        return ()
    return (len(value),) if inner == (1,) else inner if len(value) == 1 else (len(value), *inner)


def _cell(value: Tree) -> str:
    if isinstance(value, list) and len(value) == 1:
        return _cell(value[0])
    return value if isinstance(value, str) else "[…]"


def cells_of(value: Tree) -> list[str]:
    if isinstance(value, np.ndarray):
        check_count(value.size)
        return [str(number) for number in value.ravel().tolist()]
    if isinstance(value, list):
        return cells_of(value[0]) if len(value) == 1 else [_cell(entry) for entry in value]
    return [_cell(value)]


def table_from(titles: list[str], grid: list[list[str]]) -> Table:
    if len(grid) * len(titles) > MOST_CELLS:
        raise InputError(f"It has over {MOST_CELLS:,} cells, the limit for a table.")
    rows = [Row(number, cells) for number, cells in enumerate(grid, 1)]
    return Table(titles, rows, is_text=False)


def _grid(value: Tree) -> list[list[str]]:
    shape = shape_of(value)
    if len(shape) > 2 or math.prod(shape) > MOST_CELLS:
        raise InputError(
            f"The positions have shape {shape}, beyond the limit; give one row an element."
        )
    check_count(max(shape))
    if len(shape) == 1:
        cells = cells_of(value)
        return [cells] if len(value) == 1 else [[cell] for cell in cells]
    while isinstance(value, list) and len(value) == 1:
        value = value[0]
    rows = value.reshape(shape) if isinstance(value, np.ndarray) else value
    return [cells_of(row) for row in rows]


def matrix_table(value: Tree, titles: list[str], layout: str | None) -> Table:
    """`titles` are those of a field beside it, if there is one; they may be for either side."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "c":
        raise InputError("It holds complex numbers, as snapshots do; positions are real.")
    grid = _grid(value)
    width = max(map(len, grid))
    if len(titles) == width:
        return by_element(table_from(titles, grid), layout)
    if len(titles) == len(grid):
        titled_rows = [[title, *row] for title, row in zip(titles, grid, strict=True)]
        return table_from([""] * (width + 1), titled_rows).turned()
    table = table_from([""] * width, grid)
    has_titles = not any(map(is_numeric, grid[0])) or not any(map(is_numeric, table.cells(0)))
    if has_titles and len(shape_of(value)) == 2 and "[…]" not in grid[0]:
        rows = [row for row in table.rows if any(row.cells)]
        return replace(table_by_element(rows, layout, "data"), is_text=False)
    return by_element(table, layout, is_array=isinstance(value, np.ndarray))


def is_position_key(key: str) -> bool:
    words = title_parts(key)[0]
    is_short = words in (["p"], ["r"], ["mu"], ["point"], ["center"], ["centre"], ["origin"])
    return is_short or (mentions_position(words) and not is_other(words))


def record_cells(record: Tree, prefix: str = "") -> Iterator[tuple[str, str]]:
    """An element's fields as titles and cells; each number of a position gets a title."""
    if not isinstance(record, dict):
        raise InputError(f"Among its entries is {quoted(_cell(record))}; give each the same keys.")
    for key, value in record.items():
        title = f"{prefix} {key}".strip()
        if isinstance(value, dict):
            yield from record_cells(value, title)
        elif isinstance(value, str) or shape_of(value) in ((), (1,)):
            yield title, _cell(value)
        else:
            yield from _vector_cells(title, cells_of(value), is_position_key(key))


def _vector_cells(title: str, cells: list[str], is_position: bool) -> Iterator[tuple[str, str]]:
    words, unit = title_parts(title)
    if is_position and len(cells) <= 3 and not is_other(words):
        words = [] if words[-1:] == ["r"] else words
        for axis, cell in zip("xyz", cells, strict=False):
            yield " ".join([*words, axis, unit]).strip(), cell
    else:
        for number, cell in enumerate(cells[:16], 1):
            yield f"{title} {number}", cell


def records_table(records: list[Tree], layout: str | None) -> Table:
    check_count(len(records))
    entries = [dict(record_cells(record)) for record in records]
    titles = list({title.lower(): title for entry in entries for title in entry}.values())
    if len(titles) * len(entries) > MOST_CELLS:
        raise InputError(f"It has over {MOST_CELLS:,} cells, the limit for a table.")
    lowered = [{title.lower(): cell for title, cell in entry.items()} for entry in entries]
    grid = [[entry.get(title.lower(), "") for title in titles] for entry in lowered]
    first = records[0]
    assert isinstance(first, dict)
    said = [cell[:200] for cell in entries[0].values() if cell.lower().startswith(_OTHER_SYSTEMS)]
    table = replace(
        table_from(titles, grid), remarks="\n".join(said), is_ordered=not _has_axis_key(first)
    )
    return by_element(table, layout or "rows")


def _has_axis_key(record: dict[str, Tree]) -> bool:
    return any(
        _has_axis_key(value)
        if isinstance(value, dict)
        else names_axis(key) and shape_of(value) <= (1,)
        for key, value in record.items()
    )


def columns_table(columns: dict[str, Tree], layout: str | None) -> Table:
    """Lists side by side; a single number, such as one height, holds for every element."""
    cells = {title: cells_of(value) for title, value in columns.items()}
    length = max(map(len, cells.values()))
    check_count(length)
    if any(len(column) not in (1, length) for column in cells.values()):
        names = ", ".join(map(quoted, list(cells)[:6]))
        raise InputError(f"Its {names} must be equally long, with one value an element.")
    grid = [[column[k % len(column)] for column in cells.values()] for k in range(length)]
    return by_element(table_from(list(cells), grid), layout or "rows")


def names_axis(key: str) -> bool:
    return coordinate_named(title_parts(key)[0]) is not None
