"""An xlsx sheet as rows of cells, and the checks that any zip archive must pass."""

import io
import re
import zipfile
from typing import Any, NamedTuple

from solvers.core.checks import InputError, one_of, quoted
from solvers.files.formats.delimited import MOST_CELLS, MOST_LINES, Row, is_numeric
from solvers.files.formats.source import Ambiguous, Source, damaged_unless_read, parsed_once, plain

MOST_UNZIPPED_BYTES = 30_000_000
MOST_MEMBERS = 2000
_TOO_LARGE = f"It has over {MOST_CELLS:,} cells or {MOST_LINES:,} rows, the limit for a table."


class Sheet(NamedTuple):
    rows: list[Row]
    fault: str  # why it cannot be read, if it cannot


def unzipped(source: Source, most_bytes: int) -> zipfile.ZipFile:
    """The archive, once its members are known to be small; zipfile holds them to their sizes."""
    if source.data.count(b"PK\x01\x02") > MOST_MEMBERS:
        raise InputError(f"It has over {MOST_MEMBERS:,} parts, the limit.")
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    members = archive.infolist()
    if sum(member.file_size for member in members) > most_bytes:
        raise InputError(f"Unpacked, it is over {most_bytes / 1e6:g} MB, the limit.")
    if {member.compress_type for member in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError("It uses an unusual compression; save it again.")
    return archive


def _check_size(parts: list[bytes]) -> None:
    """Counting tags takes milliseconds, where parsing them would take seconds."""
    for tag, most in ((b"<c ", MOST_CELLS), (b"<row ", MOST_LINES), (b"<", 8 * MOST_CELLS)):
        if sum(part.count(tag) for part in parts) > most:
            raise InputError(_TOO_LARGE)


def _cell_text(cell: Any) -> str:
    """A cell that is shown as 5% holds 0.05, and is written as a CSV file would have it."""
    if cell.value is None:
        return ""
    if cell.data_type == "n" and "%" in cell.number_format:
        is_scaled = "%" in re.sub(r'"[^"]*"|[\\_*].', "", cell.number_format)  # else a mere label
        return f"{cell.value * (100 if is_scaled else 1):.15g}%"
    return plain(str(cell.value)).strip()


def _cells(source: Source, *, formulas: bool) -> dict[str, list[tuple[Any, ...]]]:
    """Each sheet's rows, which hold either the formulas or their stored results."""
    import openpyxl  # slow to import

    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=not formulas)
    sheets: dict[str, list[tuple[Any, ...]]] = {}
    cell_count = 0
    line_count = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        sheets[sheet.title] = []
        for cells in sheet.iter_rows():
            cell_count += len(cells)
            line_count += 1
            if cell_count > MOST_CELLS or line_count > MOST_LINES:
                raise InputError(_TOO_LARGE)
            sheets[sheet.title].append(cells)
    return sheets


def _uncalculated(
    written: list[tuple[Any, ...]], stored: list[tuple[Any, ...]], is_stale: bool
) -> str:
    """A complaint about a formula without a result, if the sheet has one.

    openpyxl stores no results. XlsxWriter stores 0 for all, and marks the workbook as stale.
    """
    results = [
        result
        for rows in zip(written, stored, strict=True)
        for cell, result in zip(*rows, strict=True)
        if cell.data_type == "f"
    ]
    are_placeholders = is_stale and all(result.value == 0 for result in results)
    for result in results:
        if are_placeholders or (result.value is None and result.data_type == "n"):
            return (
                f"Cell {result.coordinate} holds a formula that was never calculated. Open the "
                "file in a spreadsheet program, and save it there."
            )
    return ""


def _percent_as_text(lines: list[tuple[Any, ...]]) -> str:
    """A complaint about a cell whose 0.05 may mean 5% or 0.05%, if the sheet has one."""
    for cell in (cell for cells in lines for cell in cells if cell.data_type == "s"):
        text = _cell_text(cell)
        if "%" in cell.number_format and is_numeric(text) and "%" not in text:
            return (
                f"Cell {cell.coordinate} is formatted as a percentage, but holds {quoted(text)} "
                "as text. Type it again as a number, with its % sign."
            )
    return ""


@parsed_once
def _sheets(source: Source) -> dict[str, Sheet]:
    """Those that hold numbers, or formulas that would give some."""
    archive = unzipped(source, MOST_UNZIPPED_BYTES)
    parts = [archive.read(member) for member in archive.infolist() if ".xml" in member.filename]
    _check_size(parts)
    stored = _cells(source, formulas=False)
    has_formulas = any(re.search(rb"<(?:\w+:)?f[ >]", part) for part in parts)
    written = _cells(source, formulas=True) if has_formulas else stored
    is_stale = any(b'fullCalcOnLoad="1"' in part for part in parts)
    sheets = {}
    for name, lines in stored.items():
        texts = enumerate((list(map(_cell_text, cells)) for cells in lines), 1)
        rows = [Row(line, cells, cells[0].startswith("# ")) for line, cells in texts if any(cells)]
        fault = _uncalculated(written[name], lines, is_stale) or _percent_as_text(lines)
        if fault or any(is_numeric(cell) for row in rows for cell in row.cells):
            sheets[name] = Sheet(rows, fault)
    return sheets


def sheet_rows(source: Source, part: str | None = None) -> list[Row]:
    with damaged_unless_read("xlsx workbook"):
        sheets = _sheets(source)
    if part is not None:
        sheets = {part: sheets[one_of("part", part, sheets)]}
    if len(sheets) > 1:
        raise Ambiguous("Which sheet?", "part", {name: name for name in sheets})
    sheet = next(iter(sheets.values()), Sheet([], ""))
    if sheet.fault:
        raise InputError(sheet.fault)
    return sheet.rows
