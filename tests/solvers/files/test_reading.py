import io
import json
import pickle
import tracemalloc
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat, wavfile

from solvers import InputError, broadband, selection
from solvers.files import (
    read_covariance,
    read_error_bounds,
    read_mask,
    read_positions,
    read_recording,
    read_snapshots,
)
from solvers.files.formats.source import Source
from solvers.files.positions.positions import positions_in
from solvers.geometry import steering
from solvers.masks import Mask, Ring, Sector

POINTS = np.array([[-1.5, 0.25, 0], [0.125, 2, 0], [3, -0.5, 0], [4.5, 1, 0], [6, 1.75, 0]])


def lines(row, scale=1):
    return "".join(
        row.format(n=n, x=scale * x, y=scale * y) + "\n" for n, (x, y, _) in enumerate(POINTS, 1)
    )


@pytest.mark.parametrize(
    "text",
    [
        lines("{x},{y}"),
        lines("  {x}   {y}  0"),
        lines("{n},{x},{y},0"),
        "name,x,y\n" + lines("A|{n},{x},{y}"),
        "name\tx\ty\n" + lines("{n}|left;a\t{x}\t{y}"),
        "name x y\n" + lines("A|B {x} {y}"),
        "| name | x | y |\n" + lines("| mic {n} | {x} | {y} |"),
        "Array of 5 microphones, 2024\n\nName;ID;Y (mm);X (mm)\n"
        + lines("Mic {n};{n};{y};{x}", 1000).replace(".", ",")
        + ";;;\n",
        "sep=;\nx;y\n" + lines("{x};{y}").replace(".", ","),
        lines("{x} {y}").replace(".", ","),
        "# positions in cm\n# x y\n" + lines("{x} {y}  # good", 100),
        "#,posX,posY\n" + lines("{n},{x},{y}"),
        "x [mm] y [mm]\n" + lines("{x} {y}", 1000),
        "x,y\ncm,cm\n" + lines("{x},{y}", 100) + "\nEnd of file\n",
        "x_mm\ty_m\n" + "".join(f"{1000 * x:,.1f}\t{y}\n" for x, y, _ in POINTS),
        "x,y\n" + lines("{x} mm,{y} mm", 1000).replace("-", "−"),
        "n,East,North\n" + lines('{n},"{x}","{y}"').replace("\n", "\r"),
        "name,x,y\n" + lines('"two\nlines",{x},{y}') + "Total,12.125,4.5\n",
        "\n".join(",".join(map(str, axis)) for axis in POINTS.T),
        "id,1,2,3,4,5\n"
        + "\n".join(
            f"{k}_cm," + ",".join(map(str, 100 * a))
            for k, a in zip("yx", POINTS.T[1::-1], strict=True)
        ),
        json.dumps(POINTS.tolist()),
        "// our array\n"
        + json.dumps({"units": "mm", "array": {"positions": (1000 * POINTS).tolist()}}),
        json.dumps({"x": POINTS[:, 0].tolist(), "y": POINTS[:, 1].tolist()}),
        json.dumps({"mics": [{"id": 1, "X": x, "Y": str(y)} for x, y, _ in POINTS]}),
        '<?xml version="1.1"?><MicArray>'
        + lines('<pos Name="{n}" x=" {x}" y="{y}" z="0"/>')
        + "</MicArray>",
        "rate: { mu = 9; };\nmics = (\n# { mu = (9, 9, 9); }\n"
        + lines("{{ mu = ( {x}, {y}, +0.0 ); }},")
        + ");",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text_as_people_save_it(file, text, encoding):
    np.testing.assert_allclose(read_positions(file(text.encode(encoding))), POINTS)


def test_binary_formats(tmp_path):
    np.save(tmp_path / "a.npy", POINTS.T)
    np.savez_compressed(tmp_path / "b.npz", rate=[1, 2], positions_cm=100 * POINTS)
    savemat(tmp_path / "c.mat", {"x": POINTS[:, 0], "y": POINTS[:, 1], "name": "ours"})
    with h5py.File(tmp_path / "d.mat", "w", userblock_size=512) as matlab:
        matlab["mics"] = POINTS.T
    with open(tmp_path / "d.mat", "r+b") as matlab:
        matlab.write(b"MATLAB 7.3 MAT-file")
    book = openpyxl.Workbook()
    for row in [
        ["Our array"],
        [],
        [None, "X (mm)", "Y (mm)"],
        *([None, *p] for p in 1000 * POINTS[:, :2]),
    ]:
        book.active.append(row)
    book.save(tmp_path / "e.xlsx")
    for path in map(tmp_path.joinpath, ("a.npy", "b.npz", "c.mat", "d.mat", "e.xlsx")):
        np.testing.assert_allclose(read_positions(path), POINTS, err_msg=path.name)


@pytest.mark.parametrize(
    ("text", "answer", "expected_x"),
    [
        ("1,5\n2,5\n4,5\n", {"decimal": ","}, [1.5, 2.5, 4.5]),
        ("1,5\n2,5\n4,5\n", {"decimal": "."}, [1, 2, 4]),
        ("1,0.5,2\n2,0.7,3\n3,0.9,3\n", {"first_column": "id"}, [0.5, 0.7, 0.9]),
        ("1,0.5,2\n2,0.7,3\n3,0.9,3\n", {"first_column": "x"}, [1, 2, 3]),
        ("0 5 1 0\n1 7 2 0\n", {"layout": "rows"}, [5, 7]),
        ("x (px),y (px)\n1.0,2\n", {"unit": "cm"}, [0.01]),
        ('{"left": [1, 2], "right": [3, 4]}', {"part": "right"}, [3, 4]),
        ("x_wl\n0.5\n1\n", {"wavelength_m": 2}, [1, 2]),
    ],
)
def test_an_ambiguous_file_names_the_keyword_that_settles_it(file, text, answer, expected_x):
    with pytest.raises(InputError, match=next(iter(answer))):
        read_positions(file(text))
    np.testing.assert_allclose(read_positions(file(text), **answer)[:, 0], expected_x)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "empty"),
        ("x,y\n", "no rows of numbers"),
        ("x,y\n1,2\n3,\n5,6\n", "Line 3, column 'y' is empty"),
        ("x,y\n#N/A,2\n3,4\n5,6\n", "Line 2, column 'x' holds '#N/A'"),
        ("nan,2.5\n3.5,4\n5,6\n", "Line 1, column 1 holds 'nan'"),
        ("x,y\n1,5,2,5\n", "Line 2 has 4 cells"),
        ("lat,lon\n152.1,6.2\n", "latitude beyond"),
        ("x\n" + "1.5\n" * 5000, "the limit is 4096"),
        ("[" * 100_000, "not a readable JSON"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a><pos x="&b;"/></a>', "not a readable XML"),
        (b"MATLAB 5.0" + bytes(range(200)), "not a readable MAT"),
        (bytes(range(256)), "neither text nor a known format"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_a_bad_file_is_named_with_its_fault(file, data, cause):
    with pytest.raises(InputError, match=f"file.csv: .*{cause}"):
        read_positions(file(data))


@given(st.text('0123456789.,;-+e xyzm()#"\n\t[]{}:', max_size=60))
def test_any_text_gives_positions_or_a_clear_error(text):
    try:
        positions = positions_in(Source("any.csv", text.encode())).positions_m
    except InputError as error:
        assert str(error).startswith("any.csv: ")
    else:
        assert positions.shape[1] == 3 and np.isfinite(positions).all()


def test_earth_centred_coordinates_become_local():
    def earth_centred(latitude, longitude, height):
        latitude, longitude = np.radians([latitude, longitude])
        radius = 6378137 / np.sqrt(1 - 0.00669438 * np.sin(latitude) ** 2)
        flat = (radius + height) * np.cos(latitude)
        return [
            flat * np.cos(longitude),
            flat * np.sin(longitude),
            (radius * (1 - 0.00669438) + height) * np.sin(latitude),
        ]

    places = [(53, 7, 0), (53, 7.0001, 0), (53.0001, 7, 0), (53, 7, 5)]
    text = json.dumps([earth_centred(*place) for place in places])
    local = positions_in(Source("a.json", text.encode())).positions_m
    np.testing.assert_allclose(local[1:] - local[0], np.diag([6.714, 11.129, 5]), atol=2e-3)


def test_nothing_is_unpickled(file, monkeypatch):
    np.save(buffer := io.BytesIO(), np.array([{}], object))
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("unpickled"))
    with pytest.raises(InputError, match="Pickled objects"):
        read_positions(file(buffer.getvalue(), "a.npy"))


def test_huge_arrays_are_refused_before_they_are_allocated(file, tmp_path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(claim := io.BytesIO(), header)
    with zipfile.ZipFile(tmp_path / "bomb.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb:
        bomb.writestr("a.npy", bytes(150_000_000))
    savemat(tmp_path / "bomb.mat", {"a": np.zeros((3000, 3000), np.int8)}, do_compression=True)
    for path in (file(claim.getvalue(), "claim.npy"), tmp_path / "bomb.npz", tmp_path / "bomb.mat"):
        tracemalloc.start()
        with pytest.raises(InputError, match="the limit"):
            read_covariance(path)
        assert tracemalloc.get_traced_memory()[1] < 5e6
        tracemalloc.stop()


def test_covariances_and_snapshots(tmp_path):
    data = np.random.default_rng(0).standard_normal((40, 8)).view(complex)
    covariance = data.T @ data.conj()
    savemat(tmp_path / "both.mat", {"R": covariance, "X": data.T})
    np.testing.assert_array_equal(read_covariance(tmp_path / "both.mat", part="R"), covariance)
    np.testing.assert_array_equal(read_snapshots(tmp_path / "both.mat", part="X"), data)
    with pytest.raises(InputError, match="part='R' or part='X'"):
        read_snapshots(tmp_path / "both.mat")
    np.testing.assert_array_equal(read_covariance(tmp_path / "both.mat"), covariance)
    with pytest.raises(InputError, match="not square"):
        read_covariance(tmp_path / "both.mat", part="X")


@pytest.mark.parametrize(("kind", "full"), [(np.int16, 2**15), (np.int32, 2**31), (np.float32, 1)])
def test_recordings_in_one_file_or_several(tmp_path, kind, full):
    samples = np.array([[0.5, -0.25], [-1, 0.125], [0, 0.75]])
    for name, part in (("both", samples), ("0", samples[:, 0]), ("1", samples[:, 1])):
        wavfile.write(tmp_path / f"{name}.wav", 8000, (full * part).astype(kind))
    for path in (tmp_path / "both.wav", [tmp_path / "0.wav", tmp_path / "1.wav"]):
        np.testing.assert_array_equal(read_recording(path).samples, samples)
    wavfile.write(tmp_path / "1.wav", 16000, samples[:, 1])
    with pytest.raises(InputError, match="must match"):
        read_recording([tmp_path / "0.wav", tmp_path / "1.wav"])


def test_masks_and_bounds(file):
    text = "Mask\nUpper (dB);From (°);To (°);Lower (dB)\n0;-5;5;-0,5\n-30;10,5;90;\n"
    assert read_mask(file(text)) == Mask([Sector(-5, 5, 0, -0.5), Sector(10.5, 90, -30)])
    assert read_mask(file("from_u,to_u,upper_db\n0.4,1,-25\n")) == Mask([Ring(0.4, 1, -25)])
    bounds = read_error_bounds(file("Φₙ (deg),element,Uₙ (%)\n3,2,10\n1.5,1,5\n"))
    np.testing.assert_allclose(bounds, [[0.05, 0.1], [1.5, 3]])


@pytest.mark.parametrize(
    ("name", "unit", "count", "first"),
    [
        ("kinect_ds.json", "mm", 4, (-0.113, 0, 0.002)),
        ("lofar_rs509_positions.csv", None, 48, (1.029, -0.363, -0.004)),
        ("minidsp_uma-16.xml", None, 16, (0.021, -0.063, 0)),
        ("respeaker_usb_4_mic_array.cfg", None, 4, (-0.032, 0, 0)),
        ("EigenmikeManualCart.mat", None, 32, (0.0392, 0, 0.0151)),
        ("mwa_128T_layout.csv", None, 128, (-79.305, 6.8975, 1.259)),
    ],
)
def test_real_arrays(samples, name, unit, count, first):
    positions = read_positions(samples / name, unit)
    assert positions.shape == (count, 3)
    np.testing.assert_allclose(positions[0], first, atol=5e-5)


def test_a_real_station_never_uses_its_dead_antenna(samples):
    positions_wl = read_positions(samples / "lofar_rs509_positions.csv") * 68.359375e6 / 299_792_458
    covariance = read_covariance(samples / "lofar_rs509_covariance.npy")
    design = selection.select(covariance, steering(positions_wl, 30, 60), 12)
    assert 46 not in design.active and any("46" in text for text in design.warnings)


def test_a_design_aimed_at_a_real_talker_passes_more_of_the_speech(samples):
    recording = read_recording(samples / "kinect_U1001_1M.wav")
    assert (recording.samples.shape, recording.rate_hz) == ((156128, 4), 32000)

    def passed_db(aim_deg):
        setup = broadband.Setup(
            taps=32,
            positions_m=read_positions(samples / "kinect_ds.json", "mm"),
            far_field=True,
            pass_bands=[(aim_deg - 5, aim_deg + 5, 600, 3000)],
            stop_bands=[
                (-90, aim_deg - 25, 600, 3000),
                (aim_deg + 25, 90, 600, 3000),
                (-90, 90, 0, 300),
            ],
        )
        output = broadband.apply(broadband.design(setup).weights, *recording, setup)
        return 20 * np.log10(output.std())

    assert passed_db(15) > max(passed_db(-15), passed_db(-45), passed_db(55)) + 1
