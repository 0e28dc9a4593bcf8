"""A MAT file on standard input becomes an NPZ of its numeric arrays on standard output.

It runs as a process of its own, because a damaged file can crash the libraries that read it.
"""

import contextlib
import io
import math
import sys
from typing import Any

import numpy as np

NUMERIC = ("double", "single", "int", "uint")
TOO_LARGE = 3  # an exit status


def _check(shapes: list[tuple[int, ...]], most_values: int) -> None:
    if sum(map(math.prod, shapes)) > most_values:
        sys.exit(TOO_LARGE)


def _classic(data: bytes, most_values: int) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    listed = whosmat(io.BytesIO(data))
    shapes = {name: shape for name, shape, kind in listed if kind.startswith(NUMERIC)}
    _check(list(shapes.values()), most_values)
    found = loadmat(io.BytesIO(data), variable_names=list(shapes))
    return {name: found[name] for name in shapes}


def _version_7_3(data: bytes, most_values: int) -> dict[str, Any]:
    import h5py

    with h5py.File(io.BytesIO(data)) as file:
        # Links and external storage would reach outside the upload.
        own = {k: file[k] for k in file if isinstance(file.get(k, getlink=True), h5py.HardLink)}
        sets = {
            name: entry
            for name, entry in own.items()
            if isinstance(entry, h5py.Dataset)
            and not (entry.external or entry.is_virtual)
            and (entry.dtype.kind in "iufc" or entry.dtype.names == ("real", "imag"))
            and entry.attrs.get("MATLAB_class") not in (b"char", b"logical", "char", "logical")
        }
        _check([entry.shape for entry in sets.values()], most_values)
        found = {name: entry[()] for name, entry in sets.items()}
    # MATLAB stores its columns first.
    return {k: (v["real"] + 1j * v["imag"] if v.dtype.names else v).T for k, v in found.items()}


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has the limit
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000, 1_500_000_000))
    data, packed = sys.stdin.buffer.read(), io.BytesIO()
    is_hdf5 = b"\x89HDF" in (data[:4], data[512:516])
    found = (_version_7_3 if is_hdf5 else _classic)(data, int(sys.argv[1]))
    arrays: dict[str, Any] = {f"mat.{name}": array for name, array in found.items()}
    np.savez(packed, **arrays)
    sys.stdout.buffer.write(packed.getvalue())


if __name__ == "__main__":
    main()
