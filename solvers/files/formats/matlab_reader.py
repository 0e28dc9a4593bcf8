"""A MAT or HDF5 file on standard input becomes an NPZ of its variables on standard output.

It runs as a process of its own, because a damaged file can crash the libraries that read it.
A struct's fields are named "struct.field"; those of a list of structs are stacked, one row each.
"""

import contextlib
import io
import math
import struct
import sys
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

TOO_LARGE = 3  # an exit status
UNREADABLE = "<MATLAB object>"  # stands for a string, a table or another object
MOST_DEPTH = 8
MOST_ENTRIES = 50_000  # cells, fields and datasets
_COMPRESSED = 15
_CELL_CLASS = 1
_STRUCT_CLASS = 2
_OPAQUE_CLASS = 17
_READ_CLASSES = {_CELL_CLASS, _STRUCT_CLASS, 4, *range(6, 16)}  # and characters, and numbers
Variables = Iterator[tuple[str, NDArray[Any]]]


class Budget:
    """Ends the process once the file has claimed more than its limits."""

    def __init__(self, most_values: int) -> None:
        self.values = most_values
        self.entries = MOST_ENTRIES

    def spend(self, values: int, entries: int = 1) -> None:
        self.values -= values
        self.entries -= entries
        if self.values < 0 or self.entries < 0:
            sys.exit(TOO_LARGE)


def _stacked(name: str, entries: list[dict[str, NDArray[Any]]]) -> Variables:
    """The entries of a cell or a struct array: as one array where they are alike, or else apart."""
    if len(entries) == 1:
        yield from ((name + key, array) for key, array in entries[0].items())
        return
    for key in dict.fromkeys(key for entry in entries for key in entry):
        arrays = {k: np.squeeze(entry[key]) for k, entry in enumerate(entries) if key in entry}
        kinds = {(array.shape, array.dtype.kind == "U") for array in arrays.values()}
        if len(arrays) == len(entries) and len(kinds) == 1 and arrays[0].ndim < 2:
            yield name + key, np.stack(list(arrays.values()))
        else:
            yield from ((f"{name}.{k + 1}{key}", array) for k, array in arrays.items())


def _classic_value(name: str, value: Any, budget: Budget, depth: int = 0) -> Variables:
    budget.spend(0)
    if type(value).__name__ == "MatlabOpaque":
        yield name, np.array(UNREADABLE)
    elif type(value) is not np.ndarray or not value.size or depth > MOST_DEPTH:
        return
    elif value.dtype.names:
        entries = [
            {
                key: array
                for field in value.dtype.names
                for key, array in _classic_value(f".{field}", entry[field], budget, depth + 1)
            }
            for entry in value.ravel(order="F")
        ]
        yield from _stacked(name, entries)
    elif value.dtype.kind == "O":
        cells = value.ravel(order="F")
        entries = [dict(_classic_value("", cell, budget, depth + 1)) for cell in cells]
        is_grid = min(value.shape) > 1 and all(entry.get("", value).size == 1 for entry in entries)
        for key, array in _stacked(name, entries):
            yield key, array.reshape(value.shape, order="F") if is_grid and key == name else array
    elif value.dtype.kind in "iufcU":
        budget.spend(value.size, 0)
        yield name, value


def readable_variables(data: bytes, budget: Budget) -> tuple[bytes, list[str]]:
    """A version 5 file without the objects that SciPy stumbles on; and the objects' names.

    Each variable begins with its class and its size, so that a large one is refused unread.
    """
    order = "<" if data[126:128] == b"IM" else ">"
    kept = [data[:128]]
    objects = []
    claimed = Budget(budget.values)
    at = 128
    while at + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        element = data[at : at + 8 + length]
        at += 8 + length
        head = element[:256]
        if kind == _COMPRESSED:
            head = zlib.decompressobj().decompress(element[8:], 256)
        _, size, _, _, flags, _, tag, count = struct.unpack_from(f"{order}8I", head)
        matlab_class = flags & 0xFF
        claimed.spend(0)
        if matlab_class == _OPAQUE_CLASS:  # its name follows at once, within the tag if it is short
            name = head[28 : 28 + (tag >> 16)] if tag >> 16 else head[32 : 32 + count]
            objects.append(name.decode("latin-1"))
        elif matlab_class in _READ_CLASSES and not flags & 0x200:  # that flag marks a logical
            values = math.prod(struct.unpack_from(f"{order}{min(count // 4, 32)}I", head, 32))
            is_nested = matlab_class in (_CELL_CLASS, _STRUCT_CLASS)
            claimed.spend(size // 16 if is_nested else values, values if is_nested else 0)
            kept.append(element)
    return b"".join(kept), objects


def _classic(data: bytes, budget: Budget) -> Variables:
    if b"\0" not in data[:4]:  # version 4 begins with a zero, and has nothing but matrices
        data, objects = readable_variables(data, budget)
        yield from ((name, np.array(UNREADABLE)) for name in objects)
    from scipy.io import loadmat  # slow to import, so only once the sizes are known

    for name, value in loadmat(io.BytesIO(data)).items():
        if not name.startswith("__"):
            yield from _classic_value(name, value, budget)


def _attribute(node: Any, name: str) -> str:
    value = np.ravel(node.attrs.get(name, ""))[:1].tolist()
    text = value[0] if value else ""
    return text.decode("utf-8", "replace") if isinstance(text, bytes) else str(text)


def _dataset(name: str, node: Any, budget: Budget, is_matlab: bool, depth: int) -> Variables:
    import h5py

    # External storage would reach outside the upload. An empty array holds its shape as its data.
    if node.external or node.is_virtual or not node.size or "MATLAB_empty" in node.attrs:
        return
    matlab_class = _attribute(node, "MATLAB_class")
    if matlab_class == "logical":
        return
    is_object = not matlab_class.startswith(("double", "single", "int", "uint", "char", "cell"))
    if matlab_class and is_object:
        yield name, np.array(UNREADABLE)
        return
    budget.spend(node.size * max(1, node.dtype.itemsize // 16))
    value = np.asarray(node[()])
    if h5py.check_ref_dtype(node.dtype):
        entries = [
            dict(_hdf5_value("", node.file[link], budget, is_matlab, depth + 1))
            for link in value.ravel()
        ]
        yield from _stacked(name, entries)
    elif matlab_class == "char":
        yield name, np.array("".join(map(chr, value.T.ravel()[:1000])))
    elif h5py.check_string_dtype(node.dtype):
        yield name, np.array(node.asstr(errors="replace")[()], dtype="U200")
    else:
        if value.dtype.names == ("real", "imag"):
            value = value["real"] + 1j * value["imag"]
        if not value.dtype.hasobject:
            # MATLAB stores its columns first; other programs' files are taken as they stand.
            yield name, value.T if is_matlab or matlab_class else value


def _hdf5_value(name: str, node: Any, budget: Budget, is_matlab: bool, depth: int = 0) -> Variables:
    import h5py

    budget.spend(0)
    if depth > MOST_DEPTH or "MATLAB_sparse" in node.attrs:
        return
    is_group = isinstance(node, h5py.Group)
    for key in node.attrs:
        if is_group and not key.startswith(("MATLAB", "H5")):
            yield f"{name}.{key}", np.array(_attribute(node, key)[:500])
        elif key.lower() in ("unit", "units"):
            yield f"{name} unit", np.array(_attribute(node, key)[:500])
    if isinstance(node, h5py.Dataset):
        yield from _dataset(name, node, budget, is_matlab, depth)
    elif is_group:
        for key in node:  # other links would reach outside the upload
            if not key.startswith("#") and isinstance(node.get(key, getlink=True), h5py.HardLink):
                yield from _hdf5_value(f"{name}.{key}", node[key], budget, is_matlab, depth + 1)


def _hdf5(data: bytes, budget: Budget) -> Variables:
    import h5py

    with h5py.File(io.BytesIO(data)) as file:
        for name, array in _hdf5_value("", file, budget, data.startswith(b"MATLAB")):
            yield name.removeprefix("."), array


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has the limit
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (1_500_000_000, 1_500_000_000))
    data = sys.stdin.buffer.read()
    reader = _hdf5 if b"\x89HDF" in (data[:4], data[512:516]) else _classic
    found = reader(data, Budget(int(sys.argv[1])))
    arrays: dict[str, Any] = {f"mat.{name}": array for name, array in found}
    packed = io.BytesIO()
    np.savez(packed, **arrays)
    sys.stdout.buffer.write(packed.getvalue())


if __name__ == "__main__":
    main()
