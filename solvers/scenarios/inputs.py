"""The kinds of input that a scenario declares.

Each is one of param's own kinds, so Panel can make a widget for it. It also knows its text in a URL
and its form in a saved file, so that widgets, links, files and scripts all pass the same check.
"""

import copy
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from solvers.core.checks import InputError, finite_array, number, one_of, quoted, whole_number
from solvers.geometry import MAX_ELEMENTS

MOST_CHARACTERS = 100  # of one typed number or word; the longest float takes 24
_PREFIXES = {"k": "e3", "M": "e6", "G": "e9"}
_ENDS_IN_THOUSANDS = re.compile(r"[1-9]0*,\d{3}$")


def _check_length(label: str, text: str, values: int = 1) -> None:
    """Before any work on a typed text, which has room for that many values."""
    most = values * MOST_CHARACTERS
    if len(text) > most:
        raise InputError(f"{label} is {len(text):,} characters long; the limit is {most:,}.")


class Input(param.Parameter):
    """A parameter that raises `InputError`. Its values are immutable, so they can key a cache.

    Messages call it `label`, which is not its own label where it stands for a cell of a table.
    """

    def __set__(self, owner: Any, value: Any) -> None:
        super().__set__(owner, self.clean(self.label, value))

    def clean(self, label: str, value: Any) -> Any:
        """The value as it is stored, if it is within the limits."""
        raise NotImplementedError

    def parse(self, label: str, text: str) -> Any:
        """The value of a text, not yet checked against the limits."""
        _check_length(label, text)
        return text

    def text(self, value: Any) -> str:
        return str(value)

    def to_json(self, value: Any) -> Any:
        return value


class Number(Input, param.Number):
    """A value in [low, high]. The slider covers `soft`; a typed value may go beyond it."""

    __slots__ = ["log", "unit"]
    bounds: tuple[float, float]

    def __init__(
        self,
        low: float,
        high: float,
        unit: str = "",
        step: float | None = None,
        *,
        log: bool = False,
        soft: tuple[float, float] | None = None,
        optional: bool = False,
    ) -> None:
        super().__init__(low, bounds=(low, high), softbounds=soft, step=step, allow_None=optional)
        self.unit = unit
        self.log = log

    def clean(self, label: str, value: Any) -> float | None:
        if value is None and self.allow_None:
            return None
        return number(label, value, *self.bounds)

    def parse(self, label: str, text: str) -> float | None:
        _check_length(label, text)
        if self.allow_None and not text.strip():
            return None
        plain = text.strip().replace("−", "-").removesuffix(self.unit).strip()
        if "." not in plain and not _ENDS_IN_THOUSANDS.search(plain):  # 1,000 is ambiguous
            plain = plain.replace(",", ".")
        if plain[-1:] in _PREFIXES:
            plain = plain[:-1].strip() + _PREFIXES[plain[-1]]
        try:
            return float(plain)
        except ValueError:
            raise InputError(f"{label} is {quoted(text)}; give a number.") from None

    def text(self, value: float | None) -> str:
        return "" if value is None else repr(value).removesuffix(".0")


class Integer(Number, param.Integer):
    def __init__(self, low: int, high: int, unit: str = "", **how: Any) -> None:
        super().__init__(low, high, unit, step=1, **how)

    def clean(self, label: str, value: Any) -> int | None:
        if value is None and self.allow_None:
            return None
        return whole_number(label, value, *self.bounds)


class Choice(Input, param.Selector):
    """One of `options`, which are labels by key. The value is the key."""

    __slots__ = ["options"]

    def __init__(self, options: Mapping[str, str]) -> None:
        keys_by_label: dict[str, str] = {}
        for key, label in options.items():  # two tasks may each have a method of one name
            keys_by_label[f"{label} ({key})" if label in keys_by_label else label] = key
        super().__init__(objects=keys_by_label)
        self.options = options

    def clean(self, label: str, value: Any) -> str:
        return one_of(label, value, self.options)


class Switch(Input, param.Boolean):
    def clean(self, label: str, value: Any) -> bool:
        if not isinstance(value, bool):
            raise InputError(f"{label} is {quoted(value)}; give true or false.")
        return value

    def parse(self, label: str, text: str) -> bool:
        _check_length(label, text)
        return one_of(label, text.lower(), ("true", "false")) == "true"

    def text(self, value: bool) -> str:
        return str(value).lower()


def _entries(label: str, value: Any, most: int) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{label} is {quoted(value)}; give a list.")
    if len(value) > most:
        raise InputError(f"{label} has {len(value)} entries; the limit is {most}.")
    return list(value)


class Numbers(Input):
    """A list of numbers. With a `row_label`, each gets a slider of its own."""

    __slots__ = ["entry", "most", "row_label"]

    def __init__(self, entry: Number, most: int, row_label: str = "") -> None:
        super().__init__(())
        self.entry = entry
        self.most = most
        self.row_label = row_label

    def clean(self, label: str, value: Any) -> tuple[Any, ...]:
        entries = _entries(label, value, self.most)
        name = f"An entry of {label}"
        return tuple(self.entry.clean(name, entry) for entry in entries)

    def parse(self, label: str, text: str) -> list[Any]:
        _check_length(label, text, self.most)
        parts = _entries(label, text.replace(",", " ").split(), self.most)
        name = f"An entry of {label}"
        return [self.entry.parse(name, part) for part in parts]

    def text(self, value: tuple[float, ...]) -> str:
        return ",".join(map(self.entry.text, value))


class Rows(Input):
    """A small table. `blank` is the row that the add button appends."""

    __slots__ = ["blank", "columns", "most"]

    def __init__(
        self, columns: Mapping[str, Number], blank: tuple[float | None, ...], most: int = 32
    ) -> None:
        super().__init__(())
        self.columns = columns
        self.blank = blank
        self.most = most

    def _cells(self, label: str, index: int, row: Any) -> list[tuple[str, Number, Any]]:
        if not isinstance(row, list | tuple) or len(row) != len(self.columns):
            raise InputError(
                f"Row {index + 1} of {label} is {quoted(row)}; give {', '.join(self.columns)}."
            )
        return [
            (f"{title} in row {index + 1} of {label}", kind, cell)
            for (title, kind), cell in zip(self.columns.items(), row, strict=True)
        ]

    def clean(self, label: str, value: Any) -> tuple[tuple[Any, ...], ...]:
        return tuple(
            tuple(kind.clean(name, cell) for name, kind, cell in self._cells(label, index, row))
            for index, row in enumerate(_entries(label, value, self.most))
        )

    def parse(self, label: str, text: str) -> list[list[Any]]:
        _check_length(label, text, self.most * len(self.columns))
        lines = _entries(label, [line for line in text.split("_") if line], self.most)
        rows = [line.split(",") for line in lines]
        return [
            [kind.parse(name, cell) for name, kind, cell in self._cells(label, index, row)]
            for index, row in enumerate(rows)
        ]

    def text(self, value: tuple[tuple[Any, ...], ...]) -> str:
        kinds = self.columns.values()
        return "_".join(",".join(map(Number.text, kinds, row)) for row in value)


class Data(Input):
    """An uploaded table, or None. It is saved in a scenario file, but never in a URL."""

    __slots__ = ["most", "real"]

    def __init__(self, real: bool, most: int) -> None:
        super().__init__(None, precedence=-1)  # too large for any widget of `pn.Param`
        self.real = real
        self.most = most

    def clean(self, label: str, value: Any) -> Any:
        if value is None:
            return None
        if isinstance(value, dict) and set(value) == {"real", "imag"}:
            real = finite_array(label, value["real"], real=True)
            imag = finite_array(label, value["imag"], real=True)
            if real.shape != imag.shape:
                raise InputError(f"{label} has real and imaginary parts of different shapes.")
            value = real + 1j * imag
        if isinstance(value, np.ndarray) and not value.flags.writeable and value.base is None:
            table = value  # already cleaned: copies of a scenario share it
        else:
            table = finite_array(label, value, real=self.real)
        if table.ndim != 2 or not 0 < table.size <= self.most:
            raise InputError(
                f"{label} has shape {table.shape}; give a table of at most {self.most:,} values."
            )
        table.flags.writeable = False
        return table

    def parse(self, label: str, text: str) -> Any:
        raise InputError(f"{label} cannot travel in a link; open a saved scenario instead.")

    def to_json(self, value: Any) -> Any:
        if value is None:
            return None
        if self.real:
            return value.tolist()
        return {"real": value.real.tolist(), "imag": value.imag.tolist()}


# The factories return Any so that a scenario can annotate each input with its value's type.
def declare(default: Any, kind: Input, label: str, doc: str) -> Any:
    """An input like `kind`, which other inputs may share, with a default and words of its own."""
    declared = copy.copy(kind)
    declared.default = kind.clean(label, default)
    declared.label = label
    declared.doc = doc
    return declared


def quantity(default: float, low: float, high: float, label: str, doc: str, **how: Any) -> Any:
    return declare(default, Number(low, high, **how), label, doc)


def integer(default: int, low: int, high: int, label: str, doc: str, **how: Any) -> Any:
    return declare(default, Integer(low, high, **how), label, doc)


def choice(options: Mapping[str, str], label: str, doc: str) -> Any:
    """The first option is the default."""
    return declare(next(iter(options)), Choice(options), label, doc)


def switch(default: bool, label: str, doc: str) -> Any:
    return declare(default, Switch(), label, doc)


def element_list(label: str, doc: str) -> Any:
    return declare((), Numbers(Integer(0, MAX_ELEMENTS - 1), MAX_ELEMENTS), label, doc)
