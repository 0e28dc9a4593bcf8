"""An xlsx sheet as rows of cells, and the checks that any zip archive must pass."""

import io
import zipfile

from solvers.core.checks import InputError, one_of
from solvers.files.formats.delimited import MOST_CELLS, MOST_LINES, Row, is_numeric
from solvers.files.formats.source import Ambiguous, Source, damaged_unless_read, plain

MOST_UNZIPPED_BYTES = 30_000_000
MOST_MEMBERS = 2000
_TOO_LARGE = f"It has over {MOST_CELLS:,} cells or {MOST_LINES:,} rows, the limit for a table."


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


def _check_size(archive: zipfile.ZipFile) -> None:
    """Counting tags takes milliseconds, where parsing them would take seconds."""
    parts = [archive.read(member) for member in archive.infolist() if ".xml" in member.filename]
    for tag, most in ((b"<c ", MOST_CELLS), (b"<row ", MOST_LINES), (b"<", 8 * MOST_CELLS)):
        if sum(part.count(tag) for part in parts) > most:
            raise InputError(_TOO_LARGE)


def _sheets(source: Source) -> dict[str, list[Row]]:
    import openpyxl  # slow to import

    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    sheets: dict[str, list[Row]] = {}
    cell_count = 0
    line_count = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        sheets[sheet.title] = []
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cell_count += len(values)
            line_count += 1
            if cell_count > MOST_CELLS or line_count > MOST_LINES:
                raise InputError(_TOO_LARGE)
            cells = ["" if value is None else plain(str(value)).strip() for value in values]
            if any(cells):
                sheets[sheet.title].append(Row(number, cells, cells[0].startswith("# ")))
    return sheets


def sheet_rows(source: Source, part: str | None = None) -> list[Row]:
    with damaged_unless_read("xlsx workbook"):
        _check_size(unzipped(source, MOST_UNZIPPED_BYTES))
        sheets = {
            name: rows
            for name, rows in _sheets(source).items()
            if any(is_numeric(cell) for row in rows for cell in row.cells)
        }
    if part is not None:
        return sheets[one_of("part", part, sheets)]
    if len(sheets) > 1:
        raise Ambiguous("Which sheet?", "part", {name: name for name in sheets})
    return next(iter(sheets.values()), [])
