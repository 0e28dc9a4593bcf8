"""Rows of cells as a table: where its header and its body are, and the numbers in a column."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from solvers.core.checks import InputError, one_of, quoted
from solvers.files.cells import Row, decimal_mark, is_numeric, number_in, split, text_rows
from solvers.files.source import Ambiguous, Source
from solvers.files.titles import UNITS, title_parts, unit_named
from solvers.files.workbooks import sheet_rows

FIRST_ROWS = {"titles": "Numbers for the columns, as pandas writes them", "data": "Data"}
_BLANKS = ("", "-", "none", "nan", "n/a", "na", "null", "-inf")
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.I)
_NOTES = re.compile(r"comments?|notes?|remarks?|description|", re.I)
# Not a number that can be read, but too like one to pass for a name: [0.5, 12.5", 47°12'.
_NUMBER_LIKE = re.compile(r"(?<![\w.])\d{0,20}[.,]\d{1,20}(?![.\d])|\d°|^[\[({][-+]?\d|^[-+]\d")
# Where a number should be: (12.5), 90-, ~3, a spreadsheet's error, or a mark for a missing value.
_SPOILT_NUMBER = re.compile(
    r"\W{0,3}(\d{1,30}(?:[.,]\d{1,30})?)\W{0,3}|#[a-z/0]{3,12}[!?]?|[-+]?(?:nan|inf)"
    r"|n/?a|null|none|tbd|\?{1,3}",
    re.I,
)
Meaning = Callable[[list[str]], str | None]  # from a title's words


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
    def _decimal(self) -> str:
        return decimal_mark([cell for row in self.rows for cell in row.cells])

    def numbers(self, column: int, *, optional: bool = False) -> tuple[list[float], list[str]]:
        """A column's values, with each one's unit. An optional blank is NaN."""
        values = []
        units = []
        title_unit = title_parts(self.titles[column])[1]
        for row, cell in zip(self.rows, self.cells(column), strict=True):
            is_blank = optional and cell.lower() in _BLANKS
            found = (math.nan, "") if is_blank else number_in(cell, self._decimal)
            if found is None or math.isinf(found[0]):
                raise InputError(
                    f"{'Line' if self.is_text else 'Entry'} {row.line}, column "
                    f"{self.label(column)} {f'holds {quoted(cell)}' if cell else 'is empty'}; give "
                    f"a number, with '{self._decimal}' as its decimal mark like the others."
                )
            values.append(found[0])
            units.append(unit_named(found[1]) if found[1] else title_unit)
        return values, units

    def whole_numbers(self, column: int) -> list[int] | None:
        """None unless the column holds nothing else."""
        found = [number_in(cell, self._decimal) for cell in self.cells(column)]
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
    return text_rows(source.text(), decimal)


def _numbers_in(row: Row) -> int:
    return sum(map(is_numeric, row.cells))


def _width(row: Row) -> int:
    return sum(map(bool, row.cells))


def _is_remark(row: Row) -> bool:
    """A comment, a rule, or a bracket on a line of its own."""
    return row.commented or not "".join(row.cells).strip("-=_:+ []{}(),;")


def _has_spoilt_numbers(row: Row, sound: Row) -> bool:
    """Whether all that it holds in the columns of a sound row's numbers stands for a number."""
    pairs = zip(row.cells, sound.cells, strict=False)
    found = [_SPOILT_NUMBER.fullmatch(cell) for cell, other in pairs if cell and is_numeric(other)]
    digits = [match[1] for match in found if match]
    counts_columns = len(found) > 1 and _counts_up(digits)  # (1), (2), (3)
    return bool(found) and all(found) and not counts_columns


def _counts_up(cells: list[str]) -> bool:
    return any(cells == [str(k + start) for k in range(len(cells))] for start in (0, 1))


def _is_named_alike(row: Row, sound: Row) -> bool:
    """As mic5 is like mic1, and B like A: an element, even if its numbers are missing."""
    name = row.cells[0]
    other = sound.cells[0]
    if not name or name == other or is_numeric(other):
        return False
    are_letters = len(name) == len(other) == 1 and (name + other).isalpha()
    return are_letters or re.sub(r"\d+", "0", name) == re.sub(r"\d+", "0", other)


def _is_spoilt_data(row: Row, sound: Row) -> bool:
    """For a row without numbers, which at either end of the data could pass for units or a note."""
    return _has_spoilt_numbers(row, sound) or _is_named_alike(row, sound)


def _named(cells: list[str], meaning: Meaning) -> int:
    return sum(bool(meaning(title_parts(cell)[0])) for cell in cells)


def _other_cuts(row: Row) -> Iterator[list[str]]:
    """A header is often typed with other separators than the rows that a program wrote."""
    text = re.sub(r"^[\w ]{1,20}[:=] ", "", row.text.strip())  # Columns: x y z
    yield re.split(r"\s{2,}|\t", text)
    for separator in " ,;":
        yield split(text, separator)
    joined: list[str] = []
    for word in split(text, " "):
        if joined and word.lower() in (*UNITS, "in", "pos", "position", "coord", "coordinate"):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    yield joined


def _cut_again(row: Row, first: Row, meaning: Meaning) -> Row | None:
    """The row with one title for each cell of the first row of data, if some cut gives that."""
    for titles in _other_cuts(row):
        if len(titles) not in (len(first.cells), _width(first)) or _named(titles, meaning) < 2:
            continue
        if len(titles) < len(first.cells):  # the data have empty cells between them
            remaining = iter(titles)
            titles = [next(remaining) if cell else "" for cell in first.cells]
        return row._replace(cells=titles)
    return None


def _header(above: list[Row], first: Row, meaning: Meaning) -> Row | None:
    """The nearest row whose titles mean something; failing that, one that fits the columns."""
    for row in above[::-1][:50]:
        fits = len(row.cells) == len(first.cells)
        is_miscut = not fits or _width(row) < _width(first) - 1
        if is_miscut and (header := _cut_again(row, first, meaning)):
            return header
        is_wide_enough = _width(row) > 1 or _numbers_in(first) == 1 or (fits and not row.cells[0])
        could_be_header = is_wide_enough and (fits or not row.commented)
        if could_be_header and _named(row.cells, meaning) > _numbers_in(row):
            return row
    nearest = next((row for row in reversed(above) if not _is_remark(row)), None)
    if nearest is None or _numbers_in(nearest) or _is_spoilt_data(nearest, first):
        return None
    leaves_corner = len(nearest.cells) == len(first.cells) and _width(nearest) == _width(first) - 1
    return nearest if _width(nearest) == _width(first) or leaves_corner else None


def _numbers_the_columns(rows: list[Row], first_row: str | None) -> bool:
    """Whether the first row is the 0, 1, 2 that pandas writes over a table without titles."""
    if first_row is not None:
        return one_of("first_row", first_row, FIRST_ROWS) == "titles"
    cells = rows[0].cells
    numbers = [cell for cell in cells if is_numeric(cell)]
    body = [row.cells for row in rows[1:] if _numbers_in(row)]
    if not body or numbers != [str(k) for k in range(len(numbers))]:
        return False
    if not cells[0] and all(row[0] for row in body) and len(numbers) > 1:
        return True
    has_floats = not any(cell.lstrip("-").isdigit() for row in body for cell in row)
    if len(numbers) == 1:  # a line may well start at 0, but does not come back to it
        is_doubtful = has_floats and body[0][0].startswith(("-", "0.0")) and _returns_to_zero(body)
    else:
        is_doubtful = has_floats or (len(numbers) == 3 and len(body) > 2)
    if is_doubtful:
        raise Ambiguous(
            f"What is the first row, {', '.join(numbers[:4])}?", "first_row", FIRST_ROWS
        )
    return False


def _returns_to_zero(body: list[list[str]]) -> bool:
    values = [found[0] for row in body if (found := number_in(row[0]))]
    return bool(values) and min(values) <= 0 <= max(values) and values == sorted(values)


def _starts_with_row_names(body: list[Row]) -> bool:
    if len(body) < 2 or not all(is_numeric(row.cells[-1]) for row in body):
        return False
    names = [row.cells[0] for row in body]
    has_points = any("." in cell for row in body for cell in row.cells)  # so no decimal commas
    return (_counts_up(names) and has_points) or not any(map(is_numeric, names))


def _fitted_titles(titles: list[str], body: list[Row], header: Row) -> list[str]:
    """One title a column, or an error if it is unclear which belongs to which."""
    lengths = {len(row.cells) for row in body}
    if lengths == {len(titles) + 1} and _starts_with_row_names(body):  # R gives them no title
        return ["", *titles]
    for row in body:
        if any(map(is_numeric, row.cells[len(titles) :])):
            raise InputError(
                f"Line {row.line} has {len(row.cells)} cells, but the header has {len(titles)}. "
                "Check the separators and decimal marks."
            )
    spare = titles[max(lengths) :]
    if header.separator == " " and not all(_NOTES.fullmatch(title) for title in spare):
        return ["?"] * max(lengths)  # some title holds a space, and there is no telling which
    return titles


def table_of(rows: list[Row], meaning: Meaning, first_row: str | None = None) -> Table:
    """No row that could be data is dropped: a faulty one stays, to be named when it is read."""
    counts = [0 if row.commented else _numbers_in(row) for row in rows]
    tally = Counter(filter(None, counts))
    if not tally:
        raise InputError("It holds no rows of numbers.")
    usual = max(tally, key=lambda count: (tally[count], count))
    start = next(k for k, count in enumerate(counts) if count >= usual)
    last = max(k for k, count in enumerate(counts) if count)
    first = rows[start]
    header = _header(rows[:start], first, meaning)
    if header is None:
        opening = next(k for k, count in enumerate(counts) if count >= max(usual - 1, 1))
        data = [row for row in rows[opening:] if not row.commented]
        if len(data) > 1 and _numbers_the_columns(data, first_row):
            header = data[0]

    titles = list(header.cells) if header else []
    body: list[Row] = []
    remarks = []
    for index, (row, count) in enumerate(zip(rows, counts, strict=True)):
        is_header = header and (row.line, row.commented) == (header.line, header.commented)
        if header and (is_header or row.cells == header.cells):
            continue
        is_above_header = header and row.line < header.line
        if _is_remark(row):
            remarks.append(row)
        elif not count and not is_above_header and _is_spoilt_data(row, first):
            body.append(row)
        elif row.line < (header or first).line:
            is_damaged = not header and count and 2 * count >= _width(row) >= _width(first) - 1
            (body if is_damaged else remarks).append(row)
        elif header and index < start and not count:  # a row of units
            if len(row.cells) < len(titles) and row.separator == " ":
                row = row._replace(cells=[""] * (len(titles) - len(row.cells)) + row.cells)
            titles = [f"{title} {''.join(row.cells[k : k + 1])}" for k, title in enumerate(titles)]
        else:
            is_footer = index > last and _width(row) != _width(first)
            is_total = index == last and _TOTAL.fullmatch(next(filter(None, row.cells)))
            (remarks if is_footer or is_total else body).append(row)
    if not body:
        raise InputError("It holds no rows of numbers.")
    if header:
        titles = _fitted_titles([title.strip() for title in titles], body, header)
    width = max(len(row.cells) for row in body)
    text = "\n".join(row.text or ", ".join(filter(None, row.cells)) for row in remarks)
    table = Table(titles + [""] * (width - len(titles)), body)
    stray = [title for k, title in enumerate(titles) if not any(table.cells(k))]  # x,y,,[mm]
    return replace(table, remarks="\n".join([text, *stray]))
