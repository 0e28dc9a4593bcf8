"""Positions in NPY, NPZ, MAT and HDF5 files."""

import io
import struct
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from solvers import InputError
from solvers.files import read_covariance, read_positions

POINTS = np.array([[-1.5, 0.25, 0.5], [0.125, 2, 0.75], [3, -0.5, 1.25], [4.5, 1, 0.25]])


def tagged(kind, data):
    """An element of a version 5 MAT file."""
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def matrix(matlab_class, name, kind, data, count):
    head = tagged(6, struct.pack("<II", matlab_class, 0)) + tagged(5, struct.pack("<ii", count, 1))
    return tagged(14, head + tagged(1, name) + tagged(kind, data))


def with_object(variables, name, matlab_class):
    """A MAT file with a string or a table: an opaque variable, and its data in a nameless one."""
    savemat(file := io.BytesIO(), variables)
    handle = matrix(13, b"", 6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1), 6)
    names = b"".join(tagged(1, text) for text in (name, b"MCOS", matlab_class))
    opaque = zlib.compress(tagged(14, tagged(6, struct.pack("<II", 17, 0)) + names + handle))
    saved = file.getvalue()
    compressed = struct.pack("<II", 15, len(opaque)) + opaque
    return saved[:128] + compressed + saved[128:] + matrix(9, b"", 2, bytes(range(16)), 16)


def test_a_mat_file_that_also_holds_a_string_or_a_table(file):
    others = {
        "P": POINTS,
        "nothing": np.zeros((0, 0)),
        "note": "ours",
        "on": np.array([True, False]),
    }
    np.testing.assert_array_equal(
        read_positions(file(with_object(others, b"who", b"string"))), POINTS
    )
    with pytest.raises(InputError, match="unit="):
        read_positions(file(with_object(others, b"unit", b"string")))
    with pytest.raises(InputError, match="MATLAB table"):
        read_positions(file(with_object({"fs": 8000}, b"positions", b"table")))


def test_structs_and_cells(tmp_path):
    fields = [(f"M{k}", *(1000 * point), "mm") for k, point in enumerate(POINTS)]
    cells = np.empty(4, object)
    cells[:] = list(POINTS)
    for variables in (
        {"cfg": {"fs": 8000, "array": {"units": "cm", "pos": 100 * POINTS.T}}},
        {"mics": np.array(fields, [(name, object) for name in ("name", "x", "y", "z", "unit")])},
        {"mics": cells, "gains": np.ones(4)},
    ):
        savemat(tmp_path / "a.mat", variables, do_compression=True)
        np.testing.assert_allclose(read_positions(tmp_path / "a.mat"), POINTS)
    savemat(tmp_path / "a.mat", {"P": POINTS}, format="4")
    np.testing.assert_allclose(read_positions(tmp_path / "a.mat"), POINTS)


def write_7_3(path, fill):
    def add(group, name, values, matlab_class, **marks):
        group[name] = np.transpose(values)
        group[name].attrs.update(MATLAB_class=np.bytes_(matlab_class), **marks)

    with h5py.File(path, "w", userblock_size=512) as file:
        handle = np.array([[0xDD000000, 2, 1, 1, 1, 1]], np.uint32).T
        add(file, "title", handle, "string", MATLAB_object_decode=3)
        add(file, "results", handle, "table", MATLAB_object_decode=3)
        add(file, "mic_positions_old", np.zeros(2, np.uint64), "double", MATLAB_empty=1)
        add(file.create_group("#refs#"), "a", np.ones((3, 3)), "double")
        fill(file, add)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return path


def test_version_7_3_keeps_its_metadata_out_of_the_positions(tmp_path):
    def fill_struct(file, add):
        add(group := file.create_group("array"), "P", 1000 * POINTS, "double")
        add(group, "unit", np.array([[ord("m")] * 2], np.uint16), "char")

    def fill_struct_array(file, add):
        for k, point in enumerate(POINTS):
            add(file["#refs#"], f"p{k}", [point], "double")
        links = [[file[f"#refs#/p{k}"].ref] for k in range(4)]
        file.create_group("mics")["pos"] = np.array(links, h5py.ref_dtype)

    for fill in (fill_struct, fill_struct_array):
        np.testing.assert_allclose(read_positions(write_7_3(tmp_path / "a.mat", fill)), POINTS)
    with pytest.raises(InputError, match="no plain numeric array"):
        read_positions(write_7_3(tmp_path / "a.mat", lambda *_: None))


def test_only_matlabs_hdf5_is_transposed(tmp_path):
    covariance = np.array([[2, 1j], [-1j, 2]])
    stored = covariance.view([("real", float), ("imag", float)])
    write_7_3(tmp_path / "a.mat", lambda file, add: add(file, "R", stored, "double"))
    with h5py.File(tmp_path / "b.mat", "w") as plain:
        plain["run/R"] = covariance
        plain["run/xyz"] = 100 * POINTS
        plain["run/xyz"].attrs["units"] = "cm"
        plain["elsewhere"] = h5py.ExternalLink(tmp_path / "a.mat", "R")
    for name in ("a.mat", "b.mat"):
        np.testing.assert_array_equal(read_covariance(tmp_path / name), covariance)
    np.testing.assert_allclose(read_positions(tmp_path / "b.mat"), POINTS)


def test_record_arrays(tmp_path):
    names = [f"M{k}".encode() for k in range(4)]
    by_axis = np.rec.fromarrays(
        [names, range(4), *(100 * POINTS.T[::-1])], names="name,id,z_cm,y_cm,x_cm"
    )
    by_point = np.array([(1.5, point) for point in POINTS], [("gain", float), ("pos", float, 3)])
    for records in (by_axis, by_point):
        np.save(tmp_path / "a.npy", records)
        np.testing.assert_allclose(read_positions(tmp_path / "a.npy"), POINTS)


@pytest.mark.parametrize(
    ("variables", "answers"),
    [
        ({"xyz": 1000 * POINTS, "unit": "mm"}, {}),
        ({"x": POINTS[:, 0], "y": POINTS[:, 1], "z": POINTS[:, 2], "fs": 1, "w": np.ones(4)}, {}),
        ({**dict(zip("xyz", POINTS.T, strict=True)), "theta": np.arange(181), "elevation": 30}, {}),
        ({"az": np.arange(360), "el": np.arange(90), "pos": POINTS}, {}),
        ({"x": np.sin(np.arange(50)), "R": POINTS.T}, {"part": "R"}),
        ({"x": np.sin(np.arange(50)), "y": np.ones(50), "mic_pos": POINTS}, {"part": "mic_pos"}),
        ({"arr_0": POINTS, "arr_1": np.ones((4, 3))}, {"part": "arr_0"}),
        ({"pos": np.c_[POINTS, np.ones((4, 2))]}, {"layout": "rows", "columns": "x,y,z,id,id"}),
    ],
)
def test_a_variable_is_taken_only_if_nothing_else_could_be_meant(tmp_path, variables, answers):
    np.savez(tmp_path / "a.npz", **variables)
    if answers:
        with pytest.raises(InputError, match="Give "):
            read_positions(tmp_path / "a.npz")
    np.testing.assert_allclose(read_positions(tmp_path / "a.npz", **answers), POINTS)


def test_three_by_three_is_pointed_out_unless_its_rows_are_flat(tmp_path):
    np.save(tmp_path / "a.npy", POINTS[:3] * [1, 1, 0])
    np.testing.assert_array_equal(read_positions(tmp_path / "a.npy"), POINTS[:3] * [1, 1, 0])
    np.save(tmp_path / "a.npy", POINTS[:3].T)
    with pytest.warns(UserWarning, match="layout=.*read with 'rows'"):
        read_positions(tmp_path / "a.npy")
    np.testing.assert_array_equal(read_positions(tmp_path / "a.npy", layout="columns"), POINTS[:3])
    np.save(tmp_path / "a.npy", (POINTS[:3] * [1, 1, 0]).T)
    with pytest.raises(InputError, match="layout="):
        read_positions(tmp_path / "a.npy")
