"""The far fields that HFSS and CST write, as lists of directions with their components."""

import io
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array, InputError, finite_array, one_of, positive, quoted
from solvers.files.formats.source import (
    MOST_BYTES,
    Ambiguous,
    Source,
    damaged_unless_read,
    parsed_once,
)

TOTAL = "total"
LEVEL_UNITS = {"db": "dB or dBi", "amplitude": "Field, linear", "power": "Power, linear"}
SAME_FREQUENCY = 1e-4
_NUMBER = r"[-+]?[\d.]{1,30}(?:[eE][-+]?\d{1,3})?"
_RANGE = rf"\s*({_NUMBER})[ \t]+({_NUMBER})[ \t]+(\d{{1,6}})[ \t]*\n"
_FFD_HEAD = re.compile(rf"{_RANGE}{_RANGE}(?:\s*frequencies[ \t]+(\d{{1,6}})[ \t]*\n)?", re.I)
_FFD_BLOCK = re.compile(rf"^[ \t]*frequency[ \t]+({_NUMBER})[ \t]*\n", re.I | re.M)
_COMMENT_LINE = re.compile(r"(?m)^[ \t]*(?:[#%!]|//)(?![ \t]*Theta\s*\[).*\n?")
# Any lines may stand over the titles, and the rule under them is often deleted.
_CST_HEAD = re.compile(
    r"(?m)^[#%/ \t]*(Theta\s*\[deg\.\]\s*Phi\s*\[deg\.\](?=.*\n\s*-{20}|\s*Abs\(.*Abs\().*)\n"
    r"(?:[#%/\s]*-{20,}\s*\n)?"
)
_CST_TITLE = re.compile(r"(?<![\w.])([\w.]++)\s*+(?:\(([^()]*)\))?\s*+\[([^\[\]]*)\]")
_DECIMAL_COMMA = re.compile(r",(?=\d)")  # since spaces separate the numbers
_CST_GAINS = ("dir", "gain", "grlz", "rlzd", "real")
_CST_COMPONENTS = {"left": "lhcp", "right": "rhcp", "horiz": "x", "verti": "y"}


class FarField(NamedTuple):
    """One pattern, with one entry a direction. θ may be negative, as in a cut."""

    theta_deg: Array
    phi_deg: Array
    components: Mapping[str, Array]  # complex fields by polarisation, or TOTAL alone
    frequency_hz: float | None = None
    is_scaled: bool = True  # false for a field whose input power is not given
    front: str = "z"  # the axis that the antenna faces in these angles
    facing: str = ""  # the axis that it faces in the file, where the angles are not the file's


def chosen_frequency(found_hz: list[float], frequency_hz: float | None) -> int:
    """The index of the frequency to read."""
    options = {f"{value:.12g}": f"{value / 1e6:.9g} MHz" for value in found_hz}
    if frequency_hz is None:
        if len(found_hz) > 1:
            raise Ambiguous(
                "It holds several frequencies. Which one?", "frequency_hz", options, numeric=True
            )
        return 0
    gaps = np.abs(np.array(found_hz) / positive("frequency_hz", frequency_hz) - 1)
    if gaps.min() > SAME_FREQUENCY:
        held = ", ".join(list(options.values())[:12])
        raise InputError(f"It has no pattern at {frequency_hz / 1e6:g} MHz; it holds {held}.")
    return int(gaps.argmin())


def field_sizes(levels: Array, level_unit: str) -> Array:
    if one_of("level_unit", level_unit, LEVEL_UNITS) == "db":
        if levels.max() > 400:
            raise InputError(f"It has a level of {levels.max():g} dB; check the unit.")
        return 10 ** (levels / 20)
    if levels.min() < 0:
        raise InputError("It has a linear level below zero; check the unit.")
    return np.sqrt(levels) if level_unit == "power" else levels


def _rows(text: str, columns: int, kind: str) -> Array:
    if not text.strip():
        raise InputError("It holds no rows of numbers.")
    with damaged_unless_read(kind):
        rows = np.loadtxt(io.StringIO(_DECIMAL_COMMA.sub(".", text)), ndmin=2, comments=None)
    if rows.shape[1] != columns:
        raise InputError(f"Its rows have {rows.shape[1]} numbers; a {kind} has {columns}.")
    if np.abs(finite_array("The pattern", rows, real=True)).max() > 1e15:
        raise InputError("It holds a number over 1e15, which no far field has.")
    return rows


def uncommented(text: str) -> str:
    return _COMMENT_LINE.sub("", text)


def is_ffd(source: Source) -> bool:
    start = uncommented(source.opening())
    head = _FFD_HEAD.match(start)
    if head is None:
        return False
    next_line = start[head.end() :].lstrip().partition("\n")[0]
    return bool(head[7]) or source.name.lower().endswith(".ffd") or len(next_line.split()) == 4


@parsed_once
def ffd_field(source: Source, frequency_hz: float | None) -> FarField:
    """Two ranges, and then for each frequency rows of Eθ and Eφ, with φ running fastest."""
    text = uncommented(source.text(MOST_BYTES))
    head = _FFD_HEAD.match(text)
    assert head is not None
    body, *blocks = _FFD_BLOCK.split(text[head.end() :])
    with damaged_unless_read(".ffd file"):
        theta_from, theta_to, thetas, phi_from, phi_to, phis = map(float, head.groups()[:6])
        found_hz = [float(value) for value in blocks[::2]]
    if len(found_hz) != int(head[7] or 0) or (found_hz and body.strip()):
        raise InputError(f"It announces {head[7] or 0} frequencies, but holds {len(found_hz)}.")
    read_hz = None
    if found_hz:
        index = chosen_frequency(found_hz, frequency_hz)
        read_hz = found_hz[index]
        body = blocks[2 * index + 1]
    rows = _rows(body, 4, ".ffd file")
    if len(rows) != thetas * phis:
        raise InputError(
            f"It announces {thetas:g} × {phis:g} directions, but has {len(rows)} rows; "
            "export it again."
        )
    theta_deg = np.repeat(np.linspace(theta_from, theta_to, int(thetas)), int(phis))
    phi_deg = np.tile(np.linspace(phi_from, phi_to, int(phis)), int(thetas))
    components = {"theta": rows[:, 0] + 1j * rows[:, 1], "phi": rows[:, 2] + 1j * rows[:, 3]}
    return FarField(theta_deg, phi_deg, components, read_hz, is_scaled=False)


def is_cst(source: Source) -> bool:
    return _CST_HEAD.search(source.opening(5000)) is not None


@parsed_once
def cst_field(source: Source, level_unit: str | None) -> FarField:
    """θ, φ, the total, then the size and phase of two components, and the axial ratio."""
    text = source.text(MOST_BYTES)
    head = _CST_HEAD.search(text)
    assert head is not None
    titles = [[part.strip().lower() for part in t] for t in _CST_TITLE.findall(head[1][:1000])]
    if [title[0] for title in titles[2:7]] != ["abs", "abs", "phase", "abs", "phase"]:
        raise InputError(
            "Its columns are not those of CST's far-field export: Abs, and then Abs and Phase of "
            "two components. Export it as plain ASCII."
        )
    rows = _rows(uncommented(text[head.end() :]), len(titles), "CST export")
    quantity = titles[2][1]
    components = {}
    for column in (3, 5):
        _, name, unit = titles[column]
        sizes = field_sizes(rows[:, column], level_unit or _cst_unit(quantity, unit))
        phasors = np.exp(1j * np.radians(rows[:, column + 1]))
        components[_CST_COMPONENTS.get(name, name)] = sizes * phasors
    if not any(field.any() for field in components.values()):
        components = {TOTAL: field_sizes(rows[:, 2], level_unit or _cst_unit(*titles[2][1:]))}
    is_gain = quantity.startswith(_CST_GAINS)
    return FarField(rows[:, 0], rows[:, 1], components, is_scaled=is_gain)


def _cst_unit(quantity: str, unit: str) -> str:
    if unit.startswith("db"):
        return "db"
    if quantity in ("e", "h") or unit in ("v/m", "a/m", "v"):
        return "amplitude"
    if quantity.startswith(_CST_GAINS) or unit.startswith("w/"):
        return "power"
    raise Ambiguous(f"What are its levels of {quoted(quantity)} in?", "level_unit", LEVEL_UNITS)
