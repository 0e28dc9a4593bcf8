"""A file's bytes: getting them, telling their format, and putting them away safely."""

import math
import os
import re
import unicodedata
import uuid
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import charset_normalizer

from solvers.core.checks import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

MOST_BYTES = 100_000_000
MOST_TEXT_BYTES = 2_000_000
PathLike = str | os.PathLike[str]
_SIGNATURES = {
    b"\x93NUMPY": "npy", b"MATLAB ": "mat", b"\x89HDF": "hdf5", b"RIFF": "wav", b"RIFX": "wav",
    b"RF64": "wav", b"fLaC": "flac", b"PK\x03\x04": "zip",
}  # fmt: skip
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
_LOOKALIKES = {
    **dict.fromkeys(map(ord, "\u2212\u2013\u2010\u2011"), "-"),
    **dict.fromkeys(map(ord, "\u201c\u201d"), '"'),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a")),
}


class Ambiguous(InputError):
    """A file that can be read in several ways. `keyword` takes one of the `options`' keys.

    Where the answer is no choice from a list, `options` is empty and `example` shows its form.
    `usual` is the answer that Python takes with a warning, since programs rely on it.
    With `numeric`, the keys are numbers, written as text for a menu.
    """

    def __init__(
        self,
        question: str,
        keyword: str,
        options: Mapping[str, str],
        example: str = "",
        *,
        usual: str | None = None,
        numeric: bool = False,
    ) -> None:
        literal = str if numeric else repr
        ways = " or ".join(f"{keyword}={literal(key)}" for key in list(options)[:12])
        super().__init__(f"{question} Give {ways or f'{keyword}={example}'}.")
        self.question = question
        self.keyword = keyword
        self.options = options
        self.usual = usual


def with_usual_answers(read: Callable[..., Result], **keywords: Any) -> Result:
    """`read(**keywords)`, in which a question that has a usual answer becomes a warning."""
    while True:
        try:
            return read(**keywords)
        except Ambiguous as asked:
            if asked.usual is None or keywords[asked.keyword] is not None:
                raise
            warnings.warn(f"{asked} It is read with {asked.usual!r}.", stacklevel=3)
            keywords[asked.keyword] = asked.usual


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes = field(repr=False)
    parsed: dict[Hashable, Any] = field(default_factory=dict, repr=False, compare=False)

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
        return _decoded(self)

    def opening(self, most_letters: int = 20_000) -> str:
        """The start of the text, whatever the file's size; empty if it is no text."""
        is_large = len(self.data) > MOST_TEXT_BYTES  # decoding all of it would hold up the page
        head = Source(self.name, self.data[: 4 * most_letters]) if is_large else self
        try:
            return _decoded(head)[:most_letters] if self.format == "text" else ""
        except InputError:
            return ""


def parsed_once(
    parse: Callable[Concatenate[Source, Arguments], Result],
) -> Callable[Concatenate[Source, Arguments], Result]:
    """Keep the result on the source, for every later question about it. Nobody may alter it."""

    @wraps(parse)
    def cached(source: Source, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        key = (parse, repr((args, kwargs)))  # a caller's bad keyword may be a list
        if key not in source.parsed:
            source.parsed[key] = parse(source, *args, **kwargs)
        return source.parsed[key]

    return cached


@parsed_once
def _decoded(source: Source) -> str:
    # Numbers are no prose. Scored as prose, UTF-8's "−1" loses to a code page's "âˆ’1", so the
    # sample that is scored is as short as it can be, and no score is too bad.
    match = charset_normalizer.from_bytes(
        source.data, cp_isolation=_ENCODINGS, steps=1, chunk_size=1, threshold=math.inf
    ).best()
    text = str(match).replace("\0", "")
    if match is None or len(re.findall("[\1-\x08]", text[:10_000])) > 3:
        raise InputError("It is neither text nor a known format; save it as CSV, xlsx or NPY.")
    return re.sub(r"\r+\n?", "\n", plain(text))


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


def _is_unreadable_octave(data: bytes) -> bool:
    """Octave's text is a table only if it holds one real matrix."""
    if data.startswith(b"# Created by Octave"):
        return re.findall(rb"(?m)^# type: ([\w ]+)", data) != [b"matrix"] or b"# ndims:" in data
    return data.startswith(b"Octave-1-")


@contextmanager
def about(source: Source) -> Iterator[None]:
    """Name the file in every complaint."""
    try:
        if not source.data:
            raise InputError("It is empty.")
        if _is_unreadable_octave(source.data):
            raise InputError("It is in Octave's own format; save it again with save -v7.")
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
