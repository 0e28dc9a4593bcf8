"""Covariances and snapshots."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array, InputError, finite_array, one_of, quoted
from solvers.files.formats.arrays import ARRAY_FORMATS, arrays_in
from solvers.files.formats.complex_text import COMPLEX_NUMBER, holds_complex_text, with_points
from solvers.files.formats.delimited import counts_up, text_rows
from solvers.files.formats.source import Ambiguous, PathLike, Source, about, load, parsed_once
from solvers.files.readers import captures
from solvers.files.tables.roles import (
    IGNORE,
    OPEN,
    SENSOR,
    Columns,
    Proposal,
    chosen_part,
    columns_question,
    settled_roles,
)
from solvers.files.tables.table import Table, file_rows, table_of
from solvers.files.tables.units import title_parts
from solvers.files.tables.vocabulary import mentions_position

COVARIANCE = "a covariance"
ROLES = {SENSOR: "Samples", IGNORE: "Ignore"}
TIME_LAYOUTS = {"rows": "One row a time step", "columns": "One column a time step"}
IQ_ORDERS = {
    "real": "Real samples, one column a sensor",
    "pairs": "I and Q in turn: I, Q, I, Q",
    "halves": "Every I, then every Q",
}
_PARTS = {
    **dict.fromkeys(("i", "re", "real", "r", "inphase"), "real"),
    **dict.fromkeys(("q", "im", "imag", "imaginary", "quadrature"), "imag"),
}
_CLOCKS = {
    "t",
    "time",
    "timestamp",
    "index",
    "idx",
    "n",
    "sample",
    "snapshot",
    "unnamed",
    "seconds",
}
_SAMPLE_WORDS = {"rx", "data", "iq", "signal", "signals", "samples", "snapshots", "capture"}


@dataclass(frozen=True)
class Choices:
    """The keywords of `read_snapshots` that give its matrix."""

    part: str | None = None
    iq: str | None = None
    columns: Columns | None = None
    sensor_axis: int | str | None = None
    offset: float | None = None
    sensors: int | None = None


class Matrix(NamedTuple):
    values: Array
    is_by_time: bool = False  # its rows are known to be time steps; else it is as in the file
    is_unsigned: bool = False  # in the file


def _part_named(name: str) -> tuple[str, str]:
    """Whether a name says "real" or "imag", and what is left of it: rx_I is the real part of rx."""
    spaced = re.sub(r"(?<=\d)(?=\D)|(?<=\D)(?=\d)", " ", name[:200])
    words = title_parts(re.sub(r"^([IQ])(?=[A-Za-z]{4})(?!mag|npha|uadr|ndex)", r"\1 ", spaced))[0]
    for at in reversed(range(len(words))):
        if words[at] in _PARTS:
            return _PARTS[words[at]], " ".join(words[:at] + words[at + 1 :])
    glued = re.fullmatch(r"(\w+)(real|imag|re|im)", " ".join(words))
    return (_PARTS[glued[2]], glued[1]) if glued else ("", "")


def iq_pairs(names: list[str]) -> list[tuple[int, int]]:
    """The indices of each real part and of its imaginary part."""
    places: dict[tuple[str, str], list[int]] = {}
    for index, name in enumerate(names):
        places.setdefault(_part_named(name), []).append(index)
    return [
        pair
        for (part, stem), reals in places.items()
        if part == "real" and len(reals) == len(places.get(("imag", stem), []))
        for pair in zip(reals, places["imag", stem], strict=True)
    ]


def _joined(real: Array, imaginary: Array) -> Array:
    joined = real.astype(complex)
    joined.imag = imaginary
    return joined


def matrices_in(arrays: Mapping[str, Array]) -> dict[str, list[Array]]:
    """The arrays of two axes or more, each alone; or as its I and its Q, where those are apart."""
    found = {}
    for name, array in arrays.items():
        squeezed = np.squeeze(array)
        if array.dtype.kind != "c" and array.ndim > 2 and array.shape[-1] == 2:
            parts = squeezed[:, None] if squeezed.ndim == 2 else squeezed
            if parts.ndim > 2:
                found[name] = [parts[..., 0], parts[..., 1]]
        elif squeezed.ndim > 1:
            found[name] = [squeezed]
    real = [name for name, parts in found.items() if not is_complex(parts)]
    for first, second in iq_pairs(real):
        parts_of_pair = found[real[first]] + found[real[second]]
        if parts_of_pair[0].shape == parts_of_pair[1].shape:
            found[f"{real[first]} + j {real[second]}"] = parts_of_pair
    return found


def is_complex(parts: list[Array]) -> bool:
    return len(parts) == 2 or parts[0].dtype.kind == "c"


def _could_be_samples(name: str, array: Array) -> bool:
    """For a real array beside a complex one. Up to three columns are more likely positions."""
    words = title_parts(name.rpartition(".")[2])[0]
    is_wide = min(array.shape) > 3 and not mentions_position(words)
    return is_wide or bool(_SAMPLE_WORDS.intersection(words))


def _candidates(matrices: Mapping[str, list[Array]], is_square: bool) -> list[str]:
    """The arrays that could be meant. The I or the Q of a pair is not, by itself."""
    if is_square:
        squares = {n: p for n, p in matrices.items() if p[0].shape == p[0].shape[:1] * 2}
        matrices = squares or matrices
    if not any(map(is_complex, matrices.values())):
        return list(matrices)
    halves = {half for name in matrices if " + j " in name for half in name.split(" + j ")}
    return [
        name
        for name, parts in matrices.items()
        if is_complex(parts) or (name not in halves and _could_be_samples(name, parts[0]))
    ]


def _among_arrays(source: Source, what: str, choices: Choices) -> Matrix:
    matrices = matrices_in(arrays_in(source))
    is_square = what == COVARIANCE
    candidates = list(matrices) if choices.part else _candidates(matrices, is_square)
    if choices.part is None and len(candidates) > 1:
        options = {name: f"{name}: {_described(matrices[name])}" for name in candidates}
        raise Ambiguous(f"Which part holds {what}?", "part", options)
    parts = matrices[chosen_part(candidates, choices.part, what)]
    if is_square and parts[0].ndim > 2:
        raise InputError(f"Its array is {_described(parts)}; save one covariance, N × N.")
    if not is_complex(parts) and parts[0].ndim > 2:
        parts = captures.iq_planes(parts[0], choices.iq)
    array = _joined(*parts) if len(parts) == 2 else parts[0]
    is_by_time = array.ndim > 2
    if is_by_time:
        is_matlab = source.format == "mat"
        array = captures.time_by_sensor(array, choices.sensor_axis, choices.sensors, is_matlab)
    if choices.iq is not None and not is_complex(parts):
        array = _paired(array, choices.iq)
    return Matrix(array, is_by_time, parts[0].dtype.kind == "u")


def _described(parts: list[Array]) -> str:
    return f"{' × '.join(map(str, parts[0].shape))}, {'complex' if is_complex(parts) else 'real'}"


def _split_complex(match: re.Match[str]) -> str:
    """A complex number as one cell that looks real; its imaginary part follows the mark."""
    sign = "-" if "-" in (match[2] or match[3]) else ""
    return f"{match[1] or 0}@{sign}{match[4]}"


@parsed_once
def sample_tables(source: Source, part: str | None) -> tuple[Table, Table | None]:
    """The real parts; and the imaginary parts, with blanks for real cells, if there are any."""
    if source.format != "text" or not holds_complex_text(source.text()):
        return table_of(file_rows(source, part, "."), _is_clock), None
    text = COMPLEX_NUMBER.sub(_split_complex, with_points(source.text()))
    text = re.sub(r"\( ?([-+\d.eE]{1,70}@[-\d.eE+]{1,70}) ?\)", r"\1", text)
    rows = text_rows(Source(source.name, text.encode()), ".")
    real_rows = [row._replace(cells=[cell.partition("@")[0] for cell in row.cells]) for row in rows]
    opening = next((row.cells for row in rows if not row.commented), [])
    numbers = [cell for cell in opening if cell[:1].isdigit() or "@" in cell]
    is_numbered = bool(numbers) and numbers == [str(k) for k in range(len(numbers))]
    real = table_of(real_rows, _is_clock, "titles" if is_numbered else "data")
    written = {row.line: row.cells for row in rows if not row.commented}
    imaginary = [
        row._replace(cells=[cell.partition("@")[2] for cell in written[row.line]])
        for row in real.rows
    ]
    return real, Table(real.titles, imaginary)


def as_written(real: Table, imaginary: Table | None) -> Table:
    """The two tables as one of complex numbers, to be shown."""
    if imaginary is None:
        return real
    rows = []
    for row, other in zip(real.rows, imaginary.rows, strict=True):
        parts = zip(row.cells, other.cells, strict=True)
        cells = [f"{a}+{b}j".replace("+-", "-") if b else a for a, b in parts]
        rows.append(row._replace(cells=cells))
    return Table(real.titles, rows)


def _is_clock(words: list[str]) -> str | None:
    return "clock" if words and words[0] in _CLOCKS and not words[-1].strip("0").isdigit() else None


def proposed_sensors(table: Table, imaginary: Table | None) -> Proposal:
    roles = []
    for column, title in enumerate(table.titles):
        is_complex = imaginary is not None and any(imaginary.cells(column))
        counts = column == 0 and counts_up(table.whole_numbers(0), least=3)
        if is_complex:
            roles.append(SENSOR)
        elif _is_clock(title_parts(title)[0]) or not table.holds_numbers(column):
            roles.append(IGNORE)
        elif counts:
            roles.append(IGNORE if imaginary or (not title and any(table.titles)) else OPEN)
        else:
            is_silent = set(table.whole_numbers(column) or [1]) == {0}
            roles.append(SENSOR if imaginary is None or is_silent else OPEN)
    return Proposal(roles)


def _from_real_table(table: Table, used: list[int], iq: str | None) -> Array:
    values = np.array([table.fractions(column) for column in used]).T
    titles = [table.titles[column] for column in used]
    pairs = iq_pairs(titles)
    if iq is None and pairs:
        if unpaired := set(range(len(used))).difference(*pairs):
            problem = f"Column {quoted(titles[min(unpaired)])} has no partner, as I has in Q."
            raise columns_question(problem, ROLES)
        real, imaginary = zip(*sorted(pairs), strict=True)
        return _joined(values[:, real], values[:, imaginary])
    if iq is None and (len(used) % 2 or is_covariance(values)):
        return values
    if iq is None:
        raise Ambiguous("What are its columns of real numbers?", "iq", IQ_ORDERS)
    return _paired(values, iq)


def _paired(values: Array, iq: str) -> Array:
    if one_of("iq", iq, IQ_ORDERS) == "real":
        return values
    if (width := values.shape[1]) % 2:
        raise InputError(f"It has {width} columns, so they are not I and Q for each sensor.")
    if iq == "pairs":
        return _joined(values[:, ::2], values[:, 1::2])
    return _joined(*np.hsplit(values, 2))


def _from_table(source: Source, choices: Choices) -> Array:
    table, imaginary = sample_tables(source, choices.part)
    roles = settled_roles(table, proposed_sensors(table, imaginary), choices.columns, ROLES)
    used = [column for column, role in enumerate(roles) if role == SENSOR]
    if not used:
        raise columns_question("No column holds samples.", ROLES)
    if imaginary is None:
        return _from_real_table(table, used, choices.iq)
    real = np.array([table.numbers(column)[0] for column in used]).T
    parts = [imaginary.numbers(column, optional=True)[0] for column in used]
    return _joined(real, np.nan_to_num(parts).T)


def matrix_in(source: Source, what: str, choices: Choices) -> Matrix:
    """Its values are complex, and without a converter's offset."""
    if source.format in ARRAY_FORMATS:
        found = _among_arrays(source, what, choices)
    else:
        found = Matrix(_from_table(source, choices))
    values = finite_array(f"The matrix of {what}", found.values)
    if max(np.abs(values.real).max(), np.abs(values.imag).max()) > 1e100:
        raise InputError("It holds a value beyond 1e100; check how it was saved.")
    if what != COVARIANCE and not is_covariance(values):
        values = captures.centred(values, choices.offset, found.is_unsigned)
    return found._replace(values=values)


def is_covariance(matrix: Array) -> bool:
    if matrix.shape[0] != matrix.shape[1]:
        return False
    halved = matrix / 2  # so that the difference cannot overflow
    return bool(np.abs(halved - halved.conj().T).max() <= 1e-4 * np.abs(halved).max())


def by_time(matrix: Array, sensors: int | None, layout: str | None = None) -> Array:
    """One row a time step. Without a layout or a count of sensors, time is the longer side."""
    if layout is None:
        is_turned = matrix.shape[1] != (sensors or min(matrix.shape))
    else:
        is_turned = one_of("layout", layout, TIME_LAYOUTS) == "columns"
    snapshots = np.ascontiguousarray(matrix.T) if is_turned else matrix
    if sensors not in (None, snapshots.shape[1]):
        raise InputError(
            f"The snapshots are {matrix.shape[0]} × {matrix.shape[1]}, but the array has {sensors} "
            "sensors. Load the positions that belong to them first."
        )
    return snapshots


def read_covariance(
    path: PathLike,
    *,
    part: str | None = None,
    iq: str | None = None,
    columns: Columns | None = None,
) -> Array:
    """A Hermitian matrix, N × N, from the files and with these keywords of `read_snapshots`.

    >>> import numpy as np
    >>> np.save("covariance.npy", [[2, 1 + 1j], [1 - 1j, 2]])
    >>> read_covariance("covariance.npy").tolist()
    [[(2+0j), (1+1j)], [(1-1j), (2+0j)]]
    """
    with about(source := load(path)):
        matrix = matrix_in(source, COVARIANCE, Choices(part, iq, columns)).values
        if not is_covariance(matrix):
            height, width = matrix.shape
            fault = "not Hermitian" if height == width else f"{height} × {width}, not square"
            raise InputError(f"The matrix is {fault}, so it is no covariance.")
        return matrix


def read_snapshots(
    path: PathLike,
    sensors: int | None = None,
    *,
    part: str | None = None,
    layout: str | None = None,
    iq: str | None = None,
    columns: Columns | None = None,
    sensor_axis: int | None = None,
    offset: float | None = None,
) -> Array:
    """Complex snapshots, time × sensor, from NPY, NPZ, MAT, HDF5 or a table.

    part: one of several arrays.
    layout: "rows" or "columns", whichever are the time steps. Left out, the side that is not
        `sensors` long is time; without `sensors`, the longer side.
    iq: for real numbers, "real", "pairs" (I, Q, I, Q) or "halves" (I, I, Q, Q); or "axis", for an
        array with I and Q on an axis other than its last.
    sensor_axis: of an array with more than two axes, counted from 0. The others are time.
    offset: what is subtracted from I and from Q, such as 127.5 for unsigned bytes.
    columns: for a table, "sensor" or "ignore" for each column, or a dict of them by title or index.

    >>> import numpy as np
    >>> np.save("capture.npy", np.ones((4, 100), complex))  # one row a sensor
    >>> read_snapshots("capture.npy").shape
    (100, 4)
    """
    with about(source := load(path)):
        choices = Choices(part, iq, columns, sensor_axis, offset, sensors)
        found = matrix_in(source, "snapshots", choices)
        return by_time(found.values, sensors, "rows" if found.is_by_time else layout)
