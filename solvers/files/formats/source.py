"""A file's bytes: getting them, telling their format, and putting them away safely."""

import codecs
import os
import re
import unicodedata
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from solvers.core.checks import Array, InputError

MOST_BYTES = 100_000_000
MOST_TEXT_BYTES = 2_000_000
PathLike = str | os.PathLike[str]
_SIGNATURES = {
    b"\x93NUMPY": "npy", b"MATLAB ": "mat", b"\x89HDF": "hdf5", b"RIFF": "wav", b"RIFX": "wav",
    b"RF64": "wav", b"fLaC": "flac", b"PK\x03\x04": "zip",
}  # fmt: skip
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_LOOKALIKES = {
    **dict.fromkeys(map(ord, "\u2212\u2013\u2010\u2011"), "-"),
    **dict.fromkeys(map(ord, "\u201c\u201d"), '"'),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a")),
}


class Ambiguous(InputError):
    """A file that can be read in several ways. `keyword` takes one of the `options`' keys.

    Where the answer is no choice from a list, `options` is empty and `example` shows its form.
    """

    def __init__(
        self, question: str, keyword: str, options: Mapping[str, str], example: str = ""
    ) -> None:
        ways = " or ".join(f"{keyword}={key!r}" for key in list(options)[:12])
        super().__init__(f"{question} Give {ways or f'{keyword}={example}'}.")
        self.question = question
        self.keyword = keyword
        self.options = options


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes = field(repr=False)
    # An array file's variables, kept so that each answer to a question does not unpack it again.
    variables: dict[str, Array] = field(default_factory=dict, repr=False, compare=False)

    @property
    def format(self) -> str:
        """From the content, since suffixes mislead: npy, npz, mat, hdf5, xlsx, wav, flac, text."""
        found = next((kind for mark, kind in _SIGNATURES.items() if self.data.startswith(mark)), "")
        if found == "zip":
            return "xlsx" if b"xl/workbook" in self.data else "npz"
        if found == "mat" and b"MAT-file" not in self.data[:24] and b"\0" not in self.data[:400]:
            return "text"  # a table whose title begins with that word
        is_old_mat = self.name.lower().endswith(".mat") and b"\0" in self.data[:20]
        return found or ("mat" if is_old_mat else "text")

    def text(self, most_bytes: int = MOST_TEXT_BYTES) -> str:
        if len(self.data) > most_bytes:
            raise InputError(f"It is over {most_bytes / 1e6:g} MB, the limit for such a text file.")
        try:
            text = self.data.decode(_encoding(self.data[:400]))
        except UnicodeDecodeError:  # an old code page: its letters may be wrong, its digits not
            text = re.sub("[^\0-\x7f°µ\xa0–]", "?", self.data.decode("cp1252", "replace"))
        if len(re.findall("[\0-\x08]", text.rstrip("\0")[:10_000])) > 3:
            raise InputError("It is neither text nor a known format; save it as CSV, xlsx or NPY.")
        return re.sub(r"\r+\n?", "\n", plain(text.replace("\0", "")))

    def opening(self, most_bytes: int = 20_000) -> str:
        """The start of the text, whatever the file's size."""
        return Source(self.name, self.data[:most_bytes]).text()


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if start.count(0) > len(start) // 4:  # UTF-16 without its mark
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def plain(text: str) -> str:
    """Text with typographic minus signs, spaces and digits as ASCII ones."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)


def load(path: PathLike) -> Source:
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size  # zero for a pipe
            data = file.read(size or MOST_BYTES + 1) if size <= MOST_BYTES else None
    except OSError as error:
        raise InputError(f"{os.fspath(path)} cannot be opened: {error.strerror}.") from None
    if data is None or len(data) > MOST_BYTES:
        raise InputError(
            f"{os.fspath(path)} is over {MOST_BYTES / 1e6:g} MB, the limit for a file."
        )
    return Source(Path(path).name, data)


@contextmanager
def about(source: Source) -> Iterator[None]:
    """Name the file in every complaint."""
    try:
        if not source.data:
            raise InputError("It is empty.")
        yield
    except InputError as error:
        error.args = (f"{source.name[:80]}: {error}",)
        raise


@contextmanager
def damaged_unless_read(kind: str) -> Iterator[None]:
    """Around a library's parser, which may raise anything at all on a broken file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        detail = str(error)[:120] or type(error).__name__
        raise InputError(f"It is not a readable {kind} ({detail}); save it again.") from None


def write_atomically(path: PathLike, data: bytes) -> None:
    """The file is either whole or as it was."""
    partial = Path(path).with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{os.fspath(path)} cannot be written: {error.strerror}.") from None
    finally:
        if partial.exists():
            partial.unlink()
