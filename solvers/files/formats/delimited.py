"""Delimited text, as rows of cells; and the number in a cell."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from solvers.core.checks import InputError, one_of
from solvers.files.formats.source import Ambiguous, Source, parsed_once

MOST_CELLS = 200_000
MOST_LINES = 50_000
_COMMENT = re.compile(r"\s*(?:#+(?![A-Z/0]{3,}[!?]|N/A)|%+|//+)")  # but #N/A and #DIV/0! are cells
_PLAIN_NUMBER = re.compile(r"[-+]?\d{1,30}(?:\.\d{0,30})?(?:[eE][-+]?\d{1,4})?")
_NUMBER = re.compile(
    r"'?([-+]?) ?(\d[\d.,' ]{0,60}|[.,]\d{1,60})(?:[ed]([-+]?\d{1,4}))?"
    r" ?([mckuμ]?m|ft|in|mil|wl|λ|db[cim]?|deg|rad|°|%)?",
    re.I,
)
# A row as Python, NumPy or C prints it: (1, 2), [[1. 2.], {1, 2},
_BRACKETED_ROW = re.compile(r"[ \t]*[\[({]{1,2}([-+\d.eE, \t]{3,2000})[\])}]{1,2}[,;]?[ \t]*")
_LABELLED = re.compile(r"([^\W\d][\w ]{0,40}?) ?(?:=|: ) ?(\S{1,40})")
_DECIMALS = {",": "Decimals: 1,5 is one and a half", ".": "Separators: 1,5 is two numbers"}


class Row(NamedTuple):
    line: int
    cells: list[str]
    commented: bool = False
    text: str = ""  # the line as it was written
    separator: str = ""

    @property
    def width(self) -> int:
        """How many of its cells are not empty."""
        return sum(map(bool, self.cells))

    @property
    def number_count(self) -> int:
        return sum(map(is_numeric, self.cells))


def number_in(cell: str, decimal: str = ".") -> tuple[float, str] | None:
    """The value, and the unit that follows it, if any."""
    if decimal == "." and _PLAIN_NUMBER.fullmatch(cell):
        return float(cell), ""
    if not (match := _NUMBER.fullmatch(cell)):
        return None
    sign, digits, exponent, unit = match.groups("")
    whole, _, fraction = digits.strip().partition(decimal)
    if re.fullmatch(r"[1-9]\d{0,2}(?:[.,' ]\d{3})+", whole):
        whole = re.sub(r"\D", "", whole)
    if not re.fullmatch(r"\d+", whole + fraction):
        return None
    return float(f"{sign}{whole}.{fraction}e{exponent or 0}"), unit.lower()


def is_numeric(cell: str) -> bool:
    return bool(number_in(cell) or number_in(cell, ","))


def counts_up(numbers: Sequence[int | str] | None, least: int = 2) -> bool:
    """Whether they go 0, 1, 2 or 1, 2, 3, as values or as text."""
    texts = [str(number) for number in numbers or ()]
    counted = ([str(start + k) for k in range(len(texts))] for start in (0, 1))
    return len(texts) >= least and texts in counted


def decimal_mark(cells: list[str]) -> str:
    """The mark that reads more of the cells. 1,234 alone reads either way; it counts as decimal."""
    marked = [cell for cell in cells if ("," in cell or "." in cell) and is_numeric(cell)]
    if not any("," in cell for cell in marked):
        return "."
    points = sum(bool(number_in(cell, ".")) for cell in marked)
    commas = sum(bool(number_in(cell, ",")) for cell in marked)
    if points == commas:
        return "." if any("." in cell for cell in marked) else ","
    return "." if points > commas else ","


def split(line: str, separator: str) -> list[str]:
    if separator == " ":  # a unit in brackets belongs to the title before it
        cells = re.findall(r'"[^"]*"|\S+(?: [(\[](?![-+.\d])\S+)?', line)
        return [cell.strip('"') for cell in cells]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"It is not a readable table ({error}); save it again.") from None
    return [cell.strip().removeprefix('="').strip('"').strip() for cell in cells]


def _most(flags: list[bool]) -> bool:
    return 2 * sum(flags) > len(flags)


def _separator(lines: list[str], decimal: str | None) -> str:
    # Commas within quotes, or in a name such as A[1,2], separate nothing.
    bare = [re.sub(r'"[^"]*"|(?<=\w)[(\[]\d+,\d+[)\]]', "0.0", line).strip(" ") for line in lines]
    bare = [line.replace("±", "") for line in bare]  # as tolerances are written
    data = [line for line in bare if re.search(r"(?<![^\W\d])\d", line)] or bare
    marks = [mark for mark in ";|\t," if _most([mark in line.strip() for line in data])]
    for at, mark in enumerate(marks):
        if mark == "\t" and _most([",\t" in line for line in data]):
            continue
        if mark in ";|" and _lies_within_names(mark, marks[at + 1 :], data[-50:]):
            continue
        return mark if mark != "," or _commas_separate(bare, data, decimal) else " "
    return " "


def _lies_within_names(mark: str, others: list[str], lines: list[str]) -> bool:
    """As in "A|1,0.5,0.2", where another mark sets more numbers apart."""

    def number_count(separator: str | None) -> int:
        cells = (cell for line in lines for cell in line.split(separator)[:50])
        return sum(is_numeric(cell.strip()) for cell in cells)

    own = number_count(mark)
    return any(number_count(other) > own for other in others) or own == 0 < number_count(None)


def _commas_separate(lines: list[str], data: list[str], decimal: str | None) -> bool:
    if _most([bool(re.search(r"(?:^|\s)[-+]?\d+,\d+\s+[-+]?\d", line)) for line in data]):
        return False  # 1,5 2,5
    pairs = [line for line in data if re.fullmatch(r"[-+]?\d+(,\d+)?", line)]
    if not pairs or any(re.fullmatch(r"[-+\d.,eE ]+", line) for line in set(data) - set(pairs)):
        return True
    if decimal is not None:
        return one_of("decimal", decimal, _DECIMALS) == "."
    if len({"," in line for line in pairs}) == 2 or any(re.search(r",0\d|^-0,", p) for p in pairs):
        return False
    if start := lines.index(pairs[0]):  # the header tells one column from two
        if "," in lines[start - 1]:
            return True
        if re.match(r"[xX]\b|[xX]_", lines[start - 1]):
            return False
    raise Ambiguous(
        f"What are the commas in lines such as '{pairs[-1][:20]}'?", "decimal", _DECIMALS
    )


def _records(text: str) -> list[tuple[int, str]]:
    """Numbered lines. A quoted cell that runs over a few lines is joined up."""
    lines = text.split("\n")
    records = []
    at = 0
    while at < len(lines):
        more = 0
        line = lines[at]
        if line.count('"') % 2 and re.search(r'(?:^|[,;\t|])"[^"]*$', line.replace('""', "")):
            next_lines = enumerate(lines[at + 1 : at + 6], 1)
            more = next((k for k, later in next_lines if later.count('"') % 2), 0)
        records.append((at + 1, " ".join(lines[at : at + more + 1])))
        at += more + 1
    return records


@parsed_once
def _uncut_rows(source: Source) -> list[Row]:
    """Data and comments told apart; a comment at a line's end becomes a row of its own."""
    text = source.text()
    if text.count("\n") > MOST_LINES:
        raise InputError(f"It has over {MOST_LINES:,} lines, the limit for a table.")
    rows = []
    for number, line in _records(text):
        if comment := _COMMENT.match(line):
            rows.append(Row(number, [], True, line[comment.end() :]))
        elif line.strip() and not re.fullmatch(r'"?sep=."?\s*', line, re.I):
            data, *remark = re.split(r"\s(?:#|//)\s", line, maxsplit=1)
            if data.count(";") == 1 and re.search(r"\d[ \t,]{1,20}[-+]?\d*\.\d", data[-200:]):
                data = data.rstrip().removesuffix(";")  # as a row ends in MATLAB
            bracketed = _BRACKETED_ROW.fullmatch(data)
            if bracketed and re.search(r"[\d.](?:, | |\t)|\.\d*,|,.*,", bracketed[1].strip()):
                data = bracketed[1]
            rows.append(Row(number, [], False, data))
            rows += [Row(number, [], True, words) for words in remark]
    return rows


def _without_alignment(rows: list[Row]) -> list[Row]:
    """Tabs that only align columns leave empty cells in varying places."""
    body = [row for row in rows if not row.commented and any(map(is_numeric, row.cells))]
    lengths = {len(row.cells) for row in body}
    filled = {row.width for row in body}
    if len(lengths) > 1 and len(filled) == 1:
        return [row._replace(cells=list(filter(None, row.cells))) for row in rows]
    return rows


def _with_labels_apart(rows: list[Row]) -> list[Row]:
    """In "mic1 = 1.5, 2.5" the first number shares a cell with the name."""
    lines = [row for row in rows if not row.commented and len(row.cells) > 1]
    found = {row.line: _LABELLED.fullmatch(row.cells[0]) for row in lines}
    labels = {line: match for line, match in found.items() if match and is_numeric(match[2])}
    if 2 * len(labels) <= len(lines):
        return rows
    return [
        row._replace(cells=[*labels[row.line].groups(), *row.cells[1:]])
        if row.line in labels and not row.commented
        else row
        for row in rows
    ]


@parsed_once
def text_rows(source: Source, decimal: str | None) -> list[Row]:
    lines = [row.text for row in _uncut_rows(source) if not row.commented]
    return _cut_rows(source, _separator(lines[:5000], decimal))


@parsed_once
def _cut_rows(source: Source, separator: str) -> list[Row]:
    rows = []
    cell_count = 0
    for row in _uncut_rows(source):
        cells = split(row.text, separator)
        cell_count += len(cells)
        if cell_count > MOST_CELLS:
            raise InputError(f"It has over {MOST_CELLS:,} cells, the limit for a table.")
        if any(cells):
            rows.append(Row(row.line, cells, row.commented, row.text, separator))
    return _with_labels_apart(_without_alignment(rows) if separator == "\t" else rows)
