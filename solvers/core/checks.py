"""The one error for bad input, and the checks that every problem shares."""

import math
import re
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class InputError(ValueError):
    """Bad input. The message names the input, what was found and the remedy."""


def quoted(value: object) -> str:
    """A user's value, short enough to stand in a message."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 48 else text[:45] + "..."


def with_minus_signs(text: str) -> str:
    """With a true minus sign, and not a hyphen, in front of each negative number."""
    return re.sub(r"(?<![\w.])-(?=\d|inf)", "−", text)


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float in [low, high]."""
    # The plain types go first, since asking `Real` is slow and a list has thousands of entries.
    is_real = isinstance(value, (float, int, Real)) and not isinstance(value, bool)
    if not (is_real and -1e300 < value < 1e300):
        raise InputError(f"{name} is {quoted(value)}; give a finite number.")
    if not low <= float(value) <= high:
        wanted = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} is {float(value):g}; give a value {wanted}.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise InputError(f"{name} is {value:g}; give a value above zero.")
    return float(value)


def whole_number(name: str, value: Any, low: float = 0, high: float = math.inf) -> int:
    if not number(name, value, low, high).is_integer():
        raise InputError(f"{name} is {value:g}; give a whole number.")
    return int(value)


def one_of(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} is {quoted(value)}; choose one of: {', '.join(options)}.")
    return value


def finite_array(name: str, values: Any, *, real: bool = False) -> Array:
    """A C-ordered copy of `values`, complex unless `real`, with no NaN or infinity."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of unequal length; give a regular array.") from None
    if array.dtype.kind not in ("iuf" if real else "iufc"):
        wanted = "real numbers" if real else "numbers"
        raise InputError(f"{name} holds values of type {array.dtype}; give {wanted}.")
    if not np.isfinite(array).all():
        where = ", ".join(map(str, np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]))
        raise InputError(
            f"{name} is not finite: it holds NaN or infinity, first at index {where}. "
            "Remove or replace those values."
        )
    return np.array(array, dtype=float if real else complex, order="C")


def element_flags(name: str, indices: Iterable[int], size: int) -> Array:
    """One flag an element, true at `indices`."""
    if not np.iterable(indices):
        raise InputError(f"{name} is {quoted(indices)}; give a list of elements, such as [0, 3].")
    flags = np.zeros(size, bool)
    for index in indices:
        if whole_number(f"An entry of {name}", index) >= size:
            raise InputError(
                f"{name} names element {index}, but the array has elements 0 to {size - 1}. "
                "Remove it from the list."
            )
        flags[int(index)] = True
    return flags


def forced_flags(include: Iterable[int], exclude: Iterable[int], size: int) -> tuple[Array, Array]:
    """Flags of the elements forced in, and of those forced out."""
    forced_in = element_flags("The forced-in list", include, size)
    forced_out = element_flags("The forced-out list", exclude, size)
    both = np.flatnonzero(forced_in & forced_out)
    if both.size:
        raise InputError(f"Element {both[0]} is forced both in and out; keep it in one list.")
    return forced_in, forced_out


def listed(indices: Iterable[int], most: int = 16) -> str:
    """Element numbers for a sentence."""
    names = [str(index) for index in indices]
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
