import csv
import io
import json
import shutil
import subprocess
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

from dashboard.pages import view_of
from dashboard.plots.render.spreadsheet import plots_csv
from solvers import InputError, solve
from solvers.adaptive import AdaptiveScenario
from solvers.broadband import BroadbandScenario
from solvers.catalog import SCENARIOS
from solvers.files import (
    load_scenario,
    read_positions,
    read_recording,
    read_weights,
    save_scenario,
    write_design,
)
from solvers.files.export.scripts import python_script
from solvers.files.export.spreadsheets import csv_bytes
from solvers.files.formats.source import Source
from solvers.files.scenarios import link_query, scenario_from_link
from solvers.files.uploads.guessing import likely_kind
from solvers.files.uploads.interpreting import interpret
from solvers.geometry import circle
from solvers.masks import Mask, Sector
from solvers.robust import RobustScenario, check
from solvers.selection import SelectionScenario
from solvers.thinning import ThinningScenario

SAVED = Path(__file__).parents[1] / "saved"
STEERED = {"mode": "count", "count": 7, "look_deg": 35, "interferers_deg": (-20, 60)}


def table_of(path):
    rows = list(csv.DictReader(line for line in path.read_text().splitlines() if line[0] != "#"))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


@pytest.mark.parametrize("page", SCENARIOS)
def test_files_and_links_of_format_1_keep_opening(page):
    """These fixtures are promises to users: add new ones, and never edit these."""
    saved, scenario = (
        json.loads((SAVED / f"{page}-1.json").read_text()),
        load_scenario(SAVED / f"{page}-1.json"),
    )
    for name, value in saved["inputs"].items():
        reread = scenario.inputs()[name].to_json(getattr(scenario, name))
        assert json.loads(json.dumps(reread)) == value, name
    query = dict(parse_qsl(json.loads((SAVED / "links-1.json").read_text())[page], True))
    linked, _, complaints = scenario_from_link(query.pop("page"), query)
    assert not complaints
    assert linked.differences(scenario).keys() <= {"positions_m", "measured_covariance"}
    assert solve(scenario).designs["recommended"].weights.any()


def test_the_presets_that_links_build_on_stay_as_they_are():
    for page, presets in json.loads((SAVED / "presets-1.json").read_text()).items():
        defaults = load_scenario(SAVED / f"{page}-1.json").copy(**presets.pop("defaults"))
        for key, changes in presets.items():
            assert not SCENARIOS[page].from_preset(key).differences(defaults.copy(**changes)), key


@pytest.mark.parametrize("length", [40, 4000])
def test_uploaded_data_survive_saving(tmp_path, length):
    data = np.random.default_rng(0).standard_normal((length, 12)).view(complex)
    scenario = AdaptiveScenario(
        geometry="uploaded", positions_m=circle(6, 1), measured_snapshots=data
    )
    save_scenario(scenario, tmp_path / "a.json")
    assert not load_scenario(tmp_path / "a.json").differences(scenario)
    assert "measured" not in link_query(scenario, "faults")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "newer Sparsebeam"),
        ({"colour": 1}, "unknown key 'colour'"),
        ({"inputs": {"self": 1}}, "no input named 'self'"),
        ({"inputs": {"elements": 10**9}}, "from 2 to 512"),
        (
            {"inputs": {"positions_m": {"shape": [10**9, 3], "dtype": "<f8", "base64": ""}}},
            "packed",
        ),
        ({"page": "other"}, "choose one of"),
    ],
)
def test_a_bad_scenario_file_names_its_fault(tmp_path, change, cause):
    saved = {"format": "sparsebeam-scenario", "version": 1, "page": "selection", **change}
    (tmp_path / "a.json").write_text(json.dumps(saved))
    with pytest.raises(InputError, match=cause):
        load_scenario(tmp_path / "a.json")


def test_a_links_bad_values_are_reported_and_its_good_ones_kept():
    query = {"snr_db": "7", "elements": "1e9", "inr_db": "nan", "other": "1", "positions_m": "1"}
    scenario, preset, complaints = scenario_from_link("selection", query)
    assert scenario.differences(SelectionScenario.from_preset(preset)) == {"snr_db": 7}
    assert len(complaints) == 4


def test_the_three_formats_hold_the_same_design(tmp_path):
    scenario = SelectionScenario(geometry="uploaded", positions_m=circle(12, 1.5), **STEERED)
    outcome = solve(scenario)
    design = outcome.designs["paper"]
    for suffix in ("csv", "npz", "mat"):
        write_design(outcome, tmp_path / f"w.{suffix}", "paper")
    table = table_of(tmp_path / "w.csv")
    np.testing.assert_array_equal(table["w_real"] + 1j * table["w_imag"], design.weights)
    np.testing.assert_array_equal(np.flatnonzero(table["active"]), design.active)
    np.testing.assert_allclose(read_positions(tmp_path / "w.csv"), circle(12, 1.5), atol=1e-12)
    for found in (np.load(tmp_path / "w.npz"), loadmat(tmp_path / "w.mat", squeeze_me=True)):
        np.testing.assert_array_equal(found["excitations"], design.weights.conj())
        assert found["sinr_db"] == design.metrics["sinr_db"]
        assert "y = w^H x" in str(found["convention"])


@pytest.mark.parametrize("geometry", ["line", "circle"])
def test_exported_excitations_give_our_pattern_in_another_tool(tmp_path, geometry):
    import phased_array

    outcome = solve(SelectionScenario(geometry=geometry, phase_bits=5, **STEERED))
    write_design(outcome, tmp_path / "w.csv")
    table = table_of(tmp_path / "w.csv")
    ours = next(
        t for t in view_of(outcome).plots["beampattern"].traces if t.role == "recommended"
    ).columns
    excitations = table["excitation_magnitude"] * np.exp(
        1j * np.radians(table["excitation_phase_deg"])
    )
    phi = np.radians(90 - ours["x"])  # theirs runs from +x, ours from +y
    theirs = phased_array.array_factor_vectorized(
        np.full_like(phi, np.pi / 2), phi, table["x_wl"], table["y_wl"], excitations, 2 * np.pi
    )
    at_look = theirs[np.argmin(np.abs(ours["x"] - outcome.scenario.look_deg))]  # the plot's 0 dB
    np.testing.assert_allclose(np.abs(theirs / at_look), 10 ** (ours["y"] / 20), atol=1e-9)
    steps = table["excitation_phase_deg"] / (360 / 32)
    np.testing.assert_allclose(steps, np.rint(steps), atol=1e-9)


def test_rounding_is_what_the_mask_check_sees():
    scenario = ThinningScenario.from_preset("example1")
    exact, rounded = (solve(scenario.copy(phase_bits=n)).designs["recommended"] for n in (0, 3))
    assert scenario.meets_mask(exact) and not scenario.meets_mask(rounded)


@pytest.mark.parametrize("bits", [0, 12])
def test_taps_as_wav_and_as_a_c_header(tmp_path, bits):
    outcome = solve(BroadbandScenario(tap_bits=bits))
    taps = outcome.designs["recommended"].weights
    write_design(outcome, tmp_path / "taps.wav")
    np.testing.assert_allclose(read_recording(tmp_path / "taps.wav").samples.T, taps, atol=1e-7)
    if not shutil.which("cc"):
        pytest.skip("no C compiler to read the header")
    write_design(outcome, tmp_path / "taps.h")
    scale = "(1 << SPARSEBEAM_FRACTION_BITS)" if bits else "1"
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "taps.h"\nint main(void) { for (int k = 0; k < 140; k++) '
        f'printf("%.9g\\n", (double) sparsebeam_taps[k / 20][k % 20] / {scale}); }}'
    )
    subprocess.run(["cc", "-Wall", "-Werror", "main.c"], cwd=tmp_path, check=True)
    printed = np.loadtxt(io.BytesIO(subprocess.check_output(tmp_path / "a.out")))
    np.testing.assert_allclose(printed, taps.ravel(), atol=1e-7)


@pytest.mark.parametrize("page", SCENARIOS)
def test_copy_as_python_reproduces_the_design(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAVED / f"{page}-1.json", f"{page}-scenario.json")
    outcome, names = solve(load_scenario(f"{page}-scenario.json")), {}
    exec(python_script(outcome), names)
    assert not names["scenario"].differences(outcome.scenario)
    np.testing.assert_array_equal(names["design"].weights, outcome.designs["recommended"].weights)


def test_plot_data_hold_the_curves_and_the_map():
    plots = view_of(solve(BroadbandScenario())).plots
    rows = list(csv.DictReader(io.StringIO(plots_csv(plots).decode("utf-8-sig"))))
    cut = [float(r["y"]) for r in rows if (r["plot"], r["role"]) == ("cut", "recommended")]
    worst, thin = (t.columns["y"] for t in plots["cut"].traces if t.role == "recommended")
    np.testing.assert_array_equal(cut, [*worst, *thin])
    middle = [
        r
        for r in rows
        if r["role"] == "map" and np.allclose([float(r["x"]), float(r["y"])], [0, 1200])
    ]
    assert float(middle[0]["value"]) == pytest.approx(thin[len(thin) // 2])


def test_plot_data_tell_excel_their_encoding():
    data = plots_csv(view_of(solve(SelectionScenario(**STEERED))).plots)
    assert data.startswith(b"\xef\xbb\xbfplot,")
    assert pd.read_csv(io.BytesIO(data))["x_axis"].str.contains("°").any()


def test_pandas_and_numpy_read_the_csv_as_the_manual_says(tmp_path):
    outcome = solve(SelectionScenario(**STEERED))
    write_design(outcome, path := tmp_path / "weights.csv")
    frame = pd.read_csv(path, comment="#")
    lines = [line for line in path.read_text("ascii").splitlines() if not line.startswith("#")]
    for table in (frame, np.genfromtxt(lines, delimiter=",", names=True)):
        weights = table["w_real"] + 1j * table["w_imag"]
        np.testing.assert_allclose(weights, outcome.designs["recommended"].weights, atol=1e-15)
    assert frame["element"].dtype.kind == frame["active"].dtype.kind == "i"


def test_the_header_holds_the_look_the_method_and_whole_counts(tmp_path):
    positions_m = np.c_[[-6.33, -4.1, -2.7, -1.029, 0.363, 1.9, 3.277, 5.52], np.zeros((8, 2))]
    scenario = AdaptiveScenario(
        geometry="uploaded",
        faulty=0,
        positions_m=positions_m,
        frequency_hz=68.359375e6,
        look_deg=12.5,
        length=40,
    )
    outcome = solve(scenario)
    for suffix in ("csv", "npz"):
        write_design(outcome, tmp_path / f"w.{suffix}", "paper")
    lines = (tmp_path / "w.csv").read_text().splitlines()
    header = dict(line[2:].split(": ", 1) for line in lines if line.startswith("#"))
    assert (header["look_deg"], header["method_name"]) == ("12.5", "C-ARH")
    assert header["sensors"].isdigit() and np.load(tmp_path / "w.npz")["sensors"].dtype.kind == "i"
    for suffix in ("csv", "npz"):
        np.testing.assert_array_equal(read_positions(tmp_path / f"w.{suffix}"), positions_m)
    assert '"paper" is C-ARH' in python_script(outcome)


@pytest.mark.parametrize(("spread", "elements"), [("equal", 12), ("random", 200)])
def test_a_guarantee_is_exported_with_its_mask_and_errors(spread, elements, tmp_path):
    quick = {"method": "chebyshev", "show_baselines": False}
    outcome = solve(RobustScenario(elements=elements, spread=spread, mask=[(20, 90, -9)], **quick))
    write_design(outcome, path := tmp_path / "w.csv")
    lines = path.read_text().splitlines()
    header = dict(line[2:].split(": ", 1) for line in lines if line.startswith("#"))
    mask = Mask([eval(region, {"Sector": Sector}) for region in header["mask_regions"].split(";")])
    errors = (
        np.array(header[name].split(), float).squeeze()
        for name in ("amplitude_errors", "phase_errors_deg")
    )
    positions_wl = pd.read_csv(path, comment="#")["x_wl"].to_numpy()
    again = check(positions_wl, read_weights(path), mask, 0, *errors)
    assert again.metrics["side_lobe_db"] == pytest.approx(float(header["side_lobe_db"]), abs=1e-3)


def test_a_formula_stays_text_in_csv():
    assert csv_bytes([["=1+1", -2, "@a"]]) == b"'=1+1,-2,'@a\n"


def test_an_upload_of_bounds_or_of_a_mask_sets_the_scenario():
    scenario = RobustScenario(elements=2)
    for text, expected in (
        ("U,phase\n0.1,2\n0.2,3\n", {"element_bounds": ((0, 0.1, 2), (1, 0.2, 3))}),
        ("from,to,level\n40,90,-9\n", {"mask": ((40, 90, -9),)}),
    ):
        source = Source("a.csv", text.encode())
        assert (
            interpret(scenario, [source], likely_kind(source), {}).scenario.differences(scenario)
            == expected
        )
    with pytest.raises(InputError, match="robust and thinning pages"):
        interpret(SelectionScenario(), [source], "mask", {})


@pytest.mark.parametrize("kind", [SelectionScenario, BroadbandScenario])
def test_positions_are_written_without_the_noise_of_a_cosine(tmp_path, kind):
    square = circle(4, 0.1 * np.sqrt(2))
    sizes = {"mode": "count", "count": 3} if kind is SelectionScenario else {}
    outcome = solve(kind(geometry="uploaded", positions_m=square, **sizes))
    expected = [[0, 0.1, 0], [0.1, 0, 0], [0, -0.1, 0], [-0.1, 0, 0]]
    assert square.tolist() != expected
    for suffix in ("csv", "npz"):
        write_design(outcome, tmp_path / f"w.{suffix}")
        assert read_positions(tmp_path / f"w.{suffix}").tolist() == expected
    if kind is BroadbandScenario:
        write_design(outcome, tmp_path / "w.h")
        assert "microphone 1 (m): [0.1, 0.0, 0.0]" in (tmp_path / "w.h").read_text()


def test_csv_writes_a_count_without_a_point():
    rows = [[np.float64(8), -0.0, 0.5, np.inf]]
    assert csv_bytes(rows, {"taps": 11.0}) == b"# taps: 11\n8,0,0.5,inf\n"


def test_a_wrong_kind_of_argument_is_named(tmp_path):
    with pytest.raises(InputError, match=r"of type .*Design; give what solve"):
        write_design(solve(SelectionScenario()).designs["paper"], tmp_path / "w.csv")
    with pytest.raises(InputError, match=r"The scenario is 'a\.json'"):
        save_scenario("a.json", SelectionScenario())
    with pytest.raises(InputError, match="load_scenario"):
        solve("a.json")
    with pytest.raises(InputError, match="give a whole number"):
        circle(2.5)
