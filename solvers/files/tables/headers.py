"""The rows around a table's numbers: which is its header, which a remark, and which spoilt data."""

import re
from collections.abc import Callable, Iterator
from itertools import takewhile

from solvers.core.checks import InputError, one_of
from solvers.files.formats.delimited import Row, counts_up, is_numeric, number_in, split
from solvers.files.formats.source import Ambiguous
from solvers.files.tables.units import UNITS, title_parts
from solvers.files.tables.vocabulary import title_meaning

FIRST_ROWS = {"titles": "Numbers for the columns, as pandas writes them", "data": "Data"}
_NOTES = re.compile(r"comments?|notes?|remarks?|description|", re.I)
# Where a number should be: (12.5), 90-, ~3, a spreadsheet's error, or a mark for a missing value.
_SPOILT_NUMBER = re.compile(
    r"\W{0,3}(\d{1,30}(?:[.,]\d{1,30})?)\W{0,3}|#[a-z/0]{3,12}[!?]?"
    r"|(?:[-+]?(?:nan|inf)[ij]?){1,2}|n/?a|null|none|tbd|\?{1,3}",
    re.I,
)
Meaning = Callable[[list[str]], str | None]  # from a title's words


def is_remark(row: Row) -> bool:
    """A comment, a rule, a bracket on a line of its own, or columns numbered (1), (2), (3)."""
    filled = list(filter(None, row.cells))
    if len(filled) > 1 and filled == [f"({k + 1})" for k in range(len(filled))]:
        return True
    return row.commented or not "".join(row.cells).strip("-=_:+ []{}(),;")


def _has_spoilt_numbers(row: Row, sound: Row) -> bool:
    """Whether all that it holds in the columns of a sound row's numbers stands for a number."""
    pairs = zip(row.cells, sound.cells, strict=False)
    found = [_SPOILT_NUMBER.fullmatch(cell) for cell, other in pairs if cell and is_numeric(other)]
    digits = [match[1] for match in found if match]
    counts_columns = counts_up(digits)  # titles such as #1, #2 or [0], [1]
    return bool(found) and all(found) and not counts_columns


def _is_named_alike(row: Row, sound: Row) -> bool:
    """As mic5 is like mic1, and B like A: an element, even if its numbers are missing."""
    name = row.cells[0][:80]
    other = sound.cells[0][:80]
    if not name or name == other or is_numeric(other):
        return False
    are_letters = len(name) == len(other) == 1 and (name + other).isalpha()
    return are_letters or re.sub(r"\d+", "0", name) == re.sub(r"\d+", "0", other)


def is_spoilt_data(row: Row, sound: Row) -> bool:
    """For a row without numbers, which at either end of the data could pass for units or a note."""
    is_lone = len(row.cells) == 1 < len(sound.cells)  # such as a page's number
    return _is_named_alike(row, sound) or (not is_lone and _has_spoilt_numbers(row, sound))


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
        if len(titles) not in (len(first.cells), first.width) or _named(titles, meaning) < 2:
            continue
        if len(titles) < len(first.cells):  # the data have empty cells between them
            remaining = iter(titles)
            titles = [next(remaining) if cell else "" for cell in first.cells]
        return row._replace(cells=titles)
    return None


def _holds_units_with_watts(row: Row) -> bool:
    """In "-, W, deg" the W is no title of a weight."""
    parts = [title_parts(cell) for cell in row.cells]
    are_units = all(words in ([], ["w"], ["mw"], ["kw"]) for words, _ in parts)
    has_other_unit = "-" in row.cells or any(unit for _, unit in parts)
    return are_units and has_other_unit and any(words for words, _ in parts)


def known_header(above: list[Row], first: Row, meaning: Meaning) -> Row | None:
    """The nearest row whose titles mean something."""
    for row in above[::-1][:50]:
        if row is not above[0] and _holds_units_with_watts(row):
            continue
        fits = len(row.cells) == len(first.cells)
        is_miscut = not fits or row.width < first.width - 1
        if is_miscut and (header := _cut_again(row, first, meaning)):
            return header
        is_wide_enough = row.width > 1 or first.number_count == 1 or (fits and not row.cells[0])
        could_be_header = is_wide_enough and (fits or not row.commented)
        if could_be_header and _named(row.cells, meaning) > row.number_count:
            return row
    return None


def unknown_header(above: list[Row], first: Row, most_cells: int) -> Row | None:
    """The titles over the columns though none means anything, so that they are asked about."""
    rows = [row for row in above if not is_remark(row) or _is_commented_header(row, first)]
    fitting = list(takewhile(lambda row: _fits_over(row, first, most_cells), reversed(rows)))
    if len(fitting) > 1 and _holds_units(fitting[0]) and _means_nothing(fitting[1]):
        return fitting[1]
    return fitting[0] if fitting else None


def _holds_units(row: Row) -> bool:
    return all(title_parts(cell)[1] for cell in row.cells if cell)


def _means_nothing(row: Row) -> bool:
    """Such titles only raise a question. Those of a remark, "scale,mm", would cost a column."""
    return not any(title_meaning(cell) or title_parts(cell)[1] for cell in row.cells)


def _is_commented_header(row: Row, first: Row) -> bool:
    """As NumPy writes one. Between spaces, it cannot be told from a remark."""
    are_words = all(re.fullmatch(r"\w{1,40}", cell) for cell in row.cells)
    fits = row.separator != " " and len(row.cells) == len(first.cells) > 1
    return fits and are_words and _means_nothing(row)


def _states_the_unit(row: Row) -> bool:
    """As "units,mm" does. Taken for titles, it would make the first column one of units."""
    return row.width == 2 and bool({"unit", "units"}.intersection(title_parts(row.cells[0])[0]))


def _fits_over(row: Row, first: Row, most_cells: int) -> bool:
    """A header may leave its corner empty, and the first row of data any of its cells."""
    if row.number_count or is_spoilt_data(row, first) or _states_the_unit(row):
        return False
    leaves_corner = len(row.cells) == len(first.cells) and row.width == first.width - 1
    return leaves_corner or first.width <= row.width <= most_cells


def numbers_the_columns(rows: list[Row], first_row: str | None) -> bool:
    """Whether the first row is the 0, 1, 2 that pandas writes over a table without titles."""
    if first_row is not None:
        return one_of("first_row", first_row, FIRST_ROWS) == "titles"
    cells = rows[0].cells
    numbers = [cell for cell in cells if is_numeric(cell)]
    body = [row.cells for row in rows[1:] if row.number_count]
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
    return (counts_up(names) and has_points) or not any(map(is_numeric, names))


def fitted_titles(titles: list[str], body: list[Row], header: Row) -> list[str]:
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
