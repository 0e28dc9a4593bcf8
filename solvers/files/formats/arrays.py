"""The variables in NPY, NPZ, MAT and HDF5 files. Nothing is ever unpickled."""

import io
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from solvers.core.checks import Array, InputError
from solvers.files.formats import matlab_reader
from solvers.files.formats.source import Source, damaged_unless_read, parsed_once
from solvers.files.formats.workbooks import unzipped

ARRAY_FORMATS = ("npy", "npz", "mat", "hdf5")
MOST_VALUES = 8_000_000
MAT_SECONDS = 30
_TOO_LARGE = f"It holds over {MOST_VALUES:,} values, the limit; save a part of it."


def _npy(stream: IO[bytes]) -> Array | None:
    """None for an array of objects. The header is checked before anything is read."""
    if npy.read_magic(stream) == (1, 0):
        shape, _, kind = npy.read_array_header_1_0(stream)
    else:
        shape, _, kind = npy.read_array_header_2_0(stream)
    if kind.hasobject:
        return None
    if math.prod(shape) * max(1, kind.itemsize // 16) > MOST_VALUES:
        raise InputError(_TOO_LARGE)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _npz(source: Source) -> dict[str, Array | None]:
    archive = unzipped(source, 17 * MOST_VALUES)
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    return {member.filename[:-4]: _npy(archive.open(member)) for member in members}


def _mat(source: Source) -> dict[str, Array | None]:
    ended = subprocess.run(
        [sys.executable, "-P", str(Path(matlab_reader.__file__)), str(MOST_VALUES)],
        input=source.data,
        capture_output=True,
        timeout=MAT_SECONDS,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        check=False,
    )
    if ended.returncode == matlab_reader.TOO_LARGE:
        raise InputError(_TOO_LARGE)
    if ended.returncode:
        raise InputError(f"It is not a readable {source.format.upper()} file; save it again.")
    return {name[len("mat.") :]: array for name, array in _npz(Source("", ended.stdout)).items()}


def _plain_arrays(name: str, array: Array) -> Iterator[tuple[str, Array]]:
    """Numbers and text; each field of a record array under a name of its own."""
    for field in array.dtype.names or ():
        yield from _plain_arrays(f"{name}.{field}" if name else field, array[field])
    if array.size and array.dtype.kind == "S":
        yield name, np.char.decode(array, "latin-1")
    elif array.size and array.dtype.kind in "iufcU":
        yield name, array


@parsed_once
def variables_in(source: Source) -> dict[str, Array]:
    """Arrays of numbers or of text. A field of a struct or a record is named "outer.inner"."""
    if source.format not in ARRAY_FORMATS:
        raise InputError("It is not an NPY, NPZ, MAT or HDF5 file.")
    found: dict[str, Array] = {}
    with damaged_unless_read(f"{source.format.upper()} file"):
        if source.format == "npy":
            stored = {"": _npy(io.BytesIO(source.data))}
        else:
            stored = _npz(source) if source.format == "npz" else _mat(source)
        for name, array in stored.items():
            if array is not None:
                found.update(_plain_arrays(name, array))
    if all(array.dtype.kind == "U" for array in found.values()):
        raise InputError(
            "It holds no plain numeric array. Pickled objects and MATLAB's tables are not read; "
            "save the numbers alone."
        )
    return found


def arrays_in(source: Source) -> dict[str, Array]:
    """The variables that are numbers."""
    return {name: a for name, a in variables_in(source).items() if a.dtype.kind != "U"}
