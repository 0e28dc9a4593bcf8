"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Mapping, Sequence


def _written(cell: object) -> object:
    """A count is 8, not 8.0. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return int(cell)
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def _comment(name: str, value: object) -> str:
    """In ASCII, so that a table of weights needs no byte-order mark before its first #."""
    value = value if isinstance(value, str) else _written(value)
    line = " ".join(
        f"# {name}: {value}".replace("°", " deg").replace("−", "-").replace("±", "+/-").split()
    )
    return unicodedata.normalize("NFKD", line).encode("ascii", "namereplace").decode() + "\n"


def csv_bytes(
    rows: Iterable[Sequence[object]], comments: Mapping[str, object] | None = None
) -> bytes:
    """UTF-8. Beyond ASCII it starts with a byte-order mark, without which Excel garbles a °."""
    file = io.StringIO()
    file.writelines(_comment(name, value) for name, value in (comments or {}).items())
    csv.writer(file, lineterminator="\n").writerows(map(_written, row) for row in rows)
    text = file.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
