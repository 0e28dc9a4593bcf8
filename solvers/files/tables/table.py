"""Rows of cells as a table, and the numbers in its columns."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solvers.core.checks import Array, InputError, quoted
from solvers.files.formats.delimited import (
    MOST_CELLS,
    Row,
    decimal_mark,
    is_numeric,
    number_in,
    text_rows,
)
from solvers.files.formats.source import Source
from solvers.files.formats.workbooks import sheet_rows
from solvers.files.tables.headers import (
    Meaning,
    fitted_titles,
    is_remark,
    is_spoilt_data,
    known_header,
    numbers_the_columns,
    unknown_header,
)
from solvers.files.tables.units import title_parts, unit_named

_MOST_OUTLINE_CELLS = 10 * MOST_CELLS  # room for a wordy title over a long table
_BLANKS = ("", "-", "none", "nan", "n/a", "na", "null", "-inf")
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.I)
# Not a number that can be read, but too like one to pass for a name: [0.5, 12.5", 47°12'.
_NUMBER_LIKE = re.compile(r"(?<![\w.])\d{0,20}[.,]\d{1,20}(?![.\d])|\d°|^[\[({][-+]?\d|^[-+]\d")


@dataclass(frozen=True)
class Table:
    """What every format is turned into, before any of its numbers is given a meaning."""

    titles: list[str]  # one for each column; empty where there is none
    rows: list[Row]
    remarks: str = ""  # the text around it
    name: str = ""  # of the variable or key that held it
    unit: str = ""  # of length, where the file has a field for it
    is_text: bool = True  # its rows are lines of the file, not entries of a list
    is_ordered: bool = False  # its titles x, y and z come from nothing but the numbers' order
    is_turned: bool = False  # its rows are the file's columns

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def label(self, column: int) -> str:
        return quoted(self.titles[column]) if self.titles[column] else str(column + 1)

    @cached_property
    def numeric_columns(self) -> list[int]:
        columns = range(len(self.titles))
        return [k for k in columns if 2 * sum(map(is_numeric, self.cells(k))) >= len(self.rows)]

    def holds_numbers(self, column: int) -> bool:
        """Even one, or something much like them: such a column cannot pass for names."""
        cells = self.cells(column)
        if any(map(is_numeric, cells)):
            return True
        alike = sum(bool(_NUMBER_LIKE.search(cell[:80])) for cell in cells)
        return alike > (len(cells) / 2 if self.titles[column] else 0)

    @cached_property
    def decimal(self) -> str:
        return decimal_mark([cell for row in self.rows for cell in row.cells])

    def numbers(self, column: int, *, optional: bool = False) -> tuple[list[float], list[str]]:
        """A column's values, with each one's unit. An optional blank is NaN."""
        values = []
        units = []
        title_unit = title_parts(self.titles[column])[1]
        for row, cell in zip(self.rows, self.cells(column), strict=True):
            is_blank = optional and cell.lower() in _BLANKS
            found = (math.nan, "") if is_blank else number_in(cell, self.decimal)
            if found is None or math.isinf(found[0]):
                raise InputError(
                    f"{'Line' if self.is_text else 'Entry'} {row.line}, column "
                    f"{self.label(column)} {f'holds {quoted(cell)}' if cell else 'is empty'}; give "
                    f"a number, with '{self.decimal}' as its decimal mark like the others."
                )
            values.append(found[0])
            units.append(unit_named(found[1]) if found[1] else title_unit)
        return values, units

    def fractions(self, column: int) -> Array:
        """A column's values, with 5% as 0.05."""
        values, units = self.numbers(column)
        return np.array(values) / np.where(np.array(units) == "%", 100, 1)

    def whole_numbers(self, column: int) -> list[int] | None:
        """None unless the column holds nothing else."""
        found = [number_in(cell, self.decimal) for cell in self.cells(column)]
        whole = [int(entry[0]) for entry in found if entry and entry[0].is_integer()]
        return whole if len(whole) == len(found) else None

    def turned(self) -> "Table":
        """Rows for columns. A first column of text becomes the titles."""
        columns = [k for k in range(len(self.titles)) if any(self.cells(k))]
        titles = [""] * len(self.rows)
        if columns and not any(map(is_numeric, self.cells(columns[0]))):
            titles = self.cells(columns.pop(0))
        elif columns and not self.titles[0] and all(self.titles[1:]) and self.whole_numbers(0):
            columns = columns[1:]  # the index that pandas writes
        rows = [Row(k + 1, self.cells(k)) for k in columns if self.holds_numbers(k)]
        if not rows:
            raise InputError("It holds no columns of numbers.")
        units = {title_parts(title)[1] for title in self.titles} - {""}
        remarks = "\n".join([self.remarks, *(f"unit: {unit}" for unit in units)])
        return replace(
            self, titles=titles, rows=rows, remarks=remarks, is_text=False, is_turned=True
        )


def file_rows(source: Source, part: str | None, decimal: str | None) -> list[Row]:
    if source.format == "xlsx":
        return sheet_rows(source, part)
    if source.format != "text":
        raise InputError("It is not a table; give CSV, plain text or xlsx.")
    return text_rows(source, decimal)


def _check_outline(rows: list[Row]) -> None:
    """The work grows with rows times columns, however few of the cells are there."""
    lengths = [len(row.cells) for row in rows if not row.commented]
    longest = max(lengths, default=0)
    if len(lengths) * longest > _MOST_OUTLINE_CELLS:
        raise InputError(
            f"It has {len(lengths):,} rows of up to {longest:,} cells, which is over the limit for "
            "a table. Check the separators."
        )


def table_of(rows: list[Row], meaning: Meaning, first_row: str | None = None) -> Table:
    """No row that could be data is dropped: a faulty one stays, to be named when it is read."""
    _check_outline(rows)
    counts = [0 if row.commented else row.number_count for row in rows]
    tally = Counter(filter(None, counts))
    if not tally:
        raise InputError("It holds no rows of numbers.")
    usual = max(tally, key=lambda count: (tally[count], count))
    start = next(k for k, count in enumerate(counts) if count >= usual)
    last = max(k for k, count in enumerate(counts) if count)
    first = rows[start]
    most_cells = max(len(row.cells) for row, count in zip(rows, counts, strict=True) if count)
    header = known_header(rows[:start], first, meaning)
    header = header or unknown_header(rows[:start], first, most_cells)
    if header is None:
        opening = next(k for k, count in enumerate(counts) if count >= max(usual - 1, 1))
        data = [row for row in rows[opening:] if not row.commented]
        if len(data) > 1 and numbers_the_columns(data, first_row):
            header = data[0]

    titles = list(header.cells) if header else []
    body: list[Row] = []
    remarks = []
    for index, (row, count) in enumerate(zip(rows, counts, strict=True)):
        is_header = header and (row.line, row.commented) == (header.line, header.commented)
        if header and (is_header or row.cells == header.cells):
            continue
        is_above_header = header and row.line < header.line
        if is_remark(row):
            remarks.append(row)
        elif not count and not is_above_header and is_spoilt_data(row, first):
            body.append(row)
        elif row.line < (header or first).line:
            is_damaged = not header and count and 2 * count >= row.width >= first.width - 1
            (body if is_damaged else remarks).append(row)
        elif header and index < start and not count:  # a row of units
            if len(row.cells) < len(titles) and row.separator == " ":
                row = row._replace(cells=[""] * (len(titles) - len(row.cells)) + row.cells)
            titles = [f"{title} {''.join(row.cells[k : k + 1])}" for k, title in enumerate(titles)]
        else:
            is_footer = index > last and row.width != first.width
            is_total = index == last and _TOTAL.fullmatch(next(filter(None, row.cells)))
            (remarks if is_footer or is_total else body).append(row)
    if not body:
        raise InputError("It holds no rows of numbers.")
    if header:
        titles = fitted_titles([title.strip() for title in titles], body, header)
    width = max(len(row.cells) for row in body)
    text = "\n".join(row.text or ", ".join(filter(None, row.cells)) for row in remarks)
    table = Table(titles + [""] * (width - len(titles)), body)
    stray = [title for k, title in enumerate(titles) if not any(table.cells(k))]  # x,y,,[mm]
    return replace(table, remarks="\n".join([text, *stray]))
