"""Snapshots and covariances, with I and Q however they were saved."""

import io
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from solvers import InputError
from solvers.files import read_covariance, read_snapshots

DATA = np.random.default_rng(0).integers(-900, 900, (9, 6)).astype(float).view(complex)
PAIRS = DATA.view(float)


def numpy_text(values, **options):
    np.savetxt(text := io.StringIO(), values, **options)
    return text.getvalue()


def typed(cell, separator=","):
    return "\n".join(separator.join(cell(value) for value in row) for row in DATA)


@pytest.mark.parametrize(
    "variables",
    [
        {"I": DATA.real, "Q": DATA.imag, "fs": 1e6, "pos": np.ones((3, 3))},
        {"rx_imag": DATA.imag.T, "rx_real": DATA.real.T},
        {"Xre": DATA.real, "Xim": DATA.imag},
        {"dataI": DATA.real, "dataQ": DATA.imag},
        {"Idata": DATA.real, "Qdata": DATA.imag},
        {"iq": PAIRS.reshape(9, 3, 2).astype(np.int16)},
        {"iq": PAIRS.view([("i", float), ("q", float)])},
    ],
)
def test_i_and_q_in_arrays(tmp_path, variables):
    np.savez(tmp_path / "a.npz", **variables)
    np.testing.assert_array_equal(read_snapshots(tmp_path / "a.npz"), DATA)


@pytest.mark.parametrize(
    "text",
    [
        numpy_text(DATA),
        numpy_text(DATA, delimiter=",", header="a capture"),
        numpy_text(DATA.T, delimiter="\t", fmt="%g"),
        typed(lambda v: f"{v.real:g}{v.imag:+g}i"),
        typed(lambda v: f"{v.real:.4f} {'-+'[int(v.imag > 0)]} {abs(v.imag):.4f}i", "   "),
        typed(lambda v: f"({v.real:e}+{v.imag:e}j)", " "),
        typed(lambda v: f"{v.real:.1f}{v.imag:+.1f}i".replace(".", ","), ";"),
        pd.DataFrame(DATA).to_csv(),
        pd.DataFrame(DATA).to_csv(index=False),
        pd.DataFrame(DATA, np.arange(9) / 8, ["a", "b", "c"]).to_csv(index_label="time (s)"),
        pd.DataFrame(PAIRS, columns=["I0", "Q0", "I1", "Q1", "I2", "Q2"]).to_csv(),
        pd.DataFrame(PAIRS, columns=[f"ch{k}_{p}" for k in "123" for p in ("re", "im")]).to_csv(),
        "I,Q,I,Q,I,Q\n" + numpy_text(PAIRS, delimiter=","),
    ],
    ids=lambda text: text[:24],
)
def test_complex_numbers_in_text(file, text):
    np.testing.assert_array_equal(read_snapshots(file(text)), DATA)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("I0,Q0,I1,Q1\n1.5,2,3,\n5,6,7,\n9,1,2,\n4,4,1,\n", "'I1' has no partner"),
        ("NaN+NaNi,NaN+NaNi\n5+6i,7+8i\n9+1i,2+3i\n4+4i,1+2i\n", "Line 1, column 1 holds 'NaN"),
    ],
)
def test_missing_samples_change_no_meaning_and_cost_no_row(file, text, cause):
    with pytest.raises(InputError, match=cause):
        read_snapshots(file(text))


def test_comments_do_not_count_as_rows_of_a_wide_table(file):
    text = "# gain\n" * 500 + (",".join(["1+2i"] * 5000) + "\n") * 2
    np.testing.assert_array_equal(read_snapshots(file(text)), np.full((5000, 2), 1 + 2j))


def test_a_cell_may_leave_out_a_part_that_is_zero(file):
    snapshots = read_snapshots(file("1+2j,3j\n-4j,5\n6-1j,0j\n"))
    assert snapshots.tolist() == [[1 + 2j, 3j], [-4j, 5], [6 - 1j, 0]]


@pytest.mark.parametrize(
    ("values", "answer"), [(PAIRS, "pairs"), (np.c_[DATA.real, DATA.imag], "halves")]
)
def test_real_columns_without_titles_are_asked_about(file, values, answer):
    path = file(numpy_text(values))
    with pytest.raises(InputError, match="iq="):
        read_snapshots(path)
    np.testing.assert_array_equal(read_snapshots(path, iq=answer), DATA)


def test_a_real_column_among_complex_ones_is_asked_about(file):
    path = file(pd.DataFrame(DATA).assign(Spannung=3.3).to_csv(index=False))
    with pytest.raises(InputError, match="'Spannung' is not understood"):
        read_snapshots(path)
    np.testing.assert_array_equal(read_snapshots(path, columns={"Spannung": "ignore"}), DATA)


def test_layout_says_which_way_time_runs(tmp_path):
    np.save(tmp_path / "a.npy", DATA)
    np.testing.assert_array_equal(read_snapshots(tmp_path / "a.npy", layout="columns"), DATA.T)


def test_a_covariance_in_text_or_in_two_parts(file, tmp_path):
    covariance = DATA.T @ DATA.conj()
    np.savez(tmp_path / "a.npz", R_re=covariance.real, R_im=covariance.imag)
    for path in (tmp_path / "a.npz", file(numpy_text(covariance))):
        np.testing.assert_array_equal(read_covariance(path), covariance)


def test_half_of_a_signal_is_never_taken_unasked(tmp_path):
    np.savez(tmp_path / "a.npz", magnitude=np.abs(DATA), phase=np.angle(DATA))
    with pytest.raises(InputError, match="part="):
        read_snapshots(tmp_path / "a.npz")
    np.save(tmp_path / "a.npy", np.stack([DATA.real, DATA.imag]))
    with pytest.raises(InputError, match="iq='axis'"):
        read_snapshots(tmp_path / "a.npy")
    np.testing.assert_array_equal(read_snapshots(tmp_path / "a.npy", iq="axis"), DATA)


STREAM = np.random.default_rng(1).standard_normal((35, 8)).view(complex)  # 5 packets of 7 samples


@pytest.mark.parametrize("axis", [0, 1, 2])
@pytest.mark.parametrize("with_iq_axis", [False, True])
def test_packets_are_joined_in_time(tmp_path, axis, with_iq_axis):
    packets = np.moveaxis(STREAM.reshape(5, 7, 4), 2, axis)
    stored = np.stack([packets.real, packets.imag], -1) if with_iq_axis else packets
    np.save(path := tmp_path / "a.npy", stored)
    with pytest.raises(InputError, match="sensor_axis=0 or"):
        read_snapshots(path)
    np.testing.assert_array_equal(read_snapshots(path, sensor_axis=axis), STREAM)
    np.testing.assert_array_equal(read_snapshots(path, 4), STREAM)


def test_matlab_keeps_its_packets_last(tmp_path):
    savemat(tmp_path / "a.mat", {"cube": STREAM.reshape(5, 7, 4).transpose(1, 2, 0)})
    np.testing.assert_array_equal(read_snapshots(tmp_path / "a.mat", 4), STREAM)


def test_two_axes_as_long_as_the_array_are_asked_about(tmp_path):
    for shape in set(permutations((4, 4, 8))):
        np.save(tmp_path / "a.npy", STREAM[:32].reshape(shape))
        with pytest.raises(InputError, match="sensor_axis="):
            read_snapshots(tmp_path / "a.npy", 4)


def test_a_stack_of_covariances_is_no_capture(tmp_path):
    np.save(tmp_path / "a.npy", [STREAM.T @ STREAM.conj()] * 3)
    with pytest.raises(InputError, match="stack of covariances"):
        read_snapshots(tmp_path / "a.npy", sensor_axis=1)


@pytest.mark.parametrize(
    ("kind", "bits"), [("u1", 8), ("u2", 12), ("u2", 14), ("u2", 16), ("u4", 24), ("f8", 8)]
)
def test_unsigned_samples_lose_their_offset(tmp_path, file, kind, bits):
    signed = np.rint(20 * STREAM)
    half = 2 ** (bits - 1)
    codes = (signed.view(float) + half).astype(kind)
    np.save(tmp_path / "axis.npy", codes.reshape(35, 4, 2))
    np.save(tmp_path / "pairs.npy", codes)
    table = file(numpy_text(codes, fmt="%d"))
    for path, iq in (
        (tmp_path / "axis.npy", None),
        (tmp_path / "pairs.npy", "pairs"),
        (table, "pairs"),
    ):
        with pytest.raises(InputError, match=f"offset={half - 0.5} or offset={half} or offset=0"):
            read_snapshots(path, iq=iq)
        np.testing.assert_array_equal(read_snapshots(path, iq=iq, offset=half), signed)


@pytest.mark.parametrize(
    ("name", "shape", "is_asked"),
    [("rx", (30, 2), True), ("A", (30, 4), True), ("pos", (4, 4), False), ("p", (4, 3), False)],
)
def test_a_real_array_beside_a_complex_one(tmp_path, name, shape, is_asked):
    np.savez(path := tmp_path / "a.npz", **{name: np.ones(shape)}, Z=STREAM)
    if is_asked:
        with pytest.raises(InputError, match=f"part='{name}' or part='Z'"):
            read_snapshots(path)
    np.testing.assert_array_equal(read_snapshots(path, part="Z" if is_asked else None), STREAM)
