"""Weights from our own exports and from other people's tables."""

import numpy as np
import pytest

from solvers import InputError, solve
from solvers.files import read_weights, write_design
from solvers.files.formats.source import load
from solvers.files.uploads.guessing import likely_kind
from solvers.files.uploads.interpreting import interpret
from solvers.robust import RobustScenario
from solvers.selection import SelectionScenario


def upload(scenario, path, **answers):
    return interpret(scenario, [source := load(path)], likely_kind(source), answers)


@pytest.mark.parametrize(
    ("content", "keywords"),
    [
        ("re,im\n1,0\n0,0.1\n0,0\n", {}),
        ("I;Q\n1;0\n0;0,1\n0;0\n", {}),
        ("element,magnitude,phase_deg\n2,0.1,90\n1,1,0\n3,0,0\n", {}),
        ("x,y,Amplitude (dB),Phase (rad),active\n0,0,0,0,1\n1,0,-20,1.5707963,1\n2,0,0,0,0\n", {}),
        ("excitation_magnitude,excitation_phase_deg\n1,0\n0.1,-90\n0,0\n", {}),
        ("re,im\n1,0\n0,-0.1\n0,0\n", {"form": "excitations"}),
        ("Amplitude (%),Phase (deg)\n100,0\n10,90\n0,0\n", {}),
        ("Port,Power,Phase\n-,W,deg\n1,1,0\n2,0.01,90\n3,0,0\n", {}),
        ("Power,Phase\n0 dBm,0\n-20 dBm,90\n-300 dBm,0\n", {}),
        ("w\n1+0j\n0+0.1j\n0\n", {}),
        ("1+0i, 0+0.1i, 0+0i\n", {}),
        ("1 0\n0.1 90\n0 0\n", {"columns": ["magnitude", "phase"]}),
    ],
)
def test_tables(file, content, keywords):
    assert read_weights(file(content), **keywords) == pytest.approx([1, 0.1j, 0], abs=1e-7)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("1 0\n0.1 90\n0 0\n", "real and imaginary parts, or magnitude and phase"),
        ("re,im,Wert\n1,0,3\n0,1,4\n", "'Wert' is not understood"),
        ("magnitude,phase\n1,0\n1,3.1\n", "angle_unit"),
        ("magnitude,phase\n0,0\n-3,30\n", "level_unit"),
        ("# magnitudes in dB\nmagnitude,phase\n3,0\n-3,30\n", "level_unit"),
        ("re,im\n0,0\n0,0\n", "all zero"),
        ("re,im,active\n1,0,2\n0,1,1\n", "1 or 0"),
    ],
)
def test_what_is_not_accounted_for_is_refused(file, content, words):
    with pytest.raises(InputError, match=words):
        read_weights(file(content))


@pytest.mark.parametrize("suffix", ["csv", "npz", "mat"])
@pytest.mark.parametrize("frequency_hz", [1e8, 28e9])
def test_an_export_loads_again_whole(tmp_path, suffix, frequency_hz):
    inputs = {"look_deg": 20, "elevation_deg": 50, "frequency_hz": frequency_hz}
    inputs |= {"element_pattern": "cosine", "element_exponent": 1.5}
    scenario = SelectionScenario(geometry="triangular", elements=4, rows=3, **inputs)
    outcome = solve(scenario)
    design = outcome.designs["recommended"]
    write_design(outcome, path := tmp_path / f"weights.{suffix}")
    assert 0 < len(design.active) < 12
    assert np.array_equal(read_weights(path), design.weights)

    examined = upload(RobustScenario(), path).scenario
    assert np.array_equal(examined.own_weights[:, 0], design.weights)
    assert examined.positions() == pytest.approx(scenario.positions())
    assert {name: getattr(examined, name) for name in inputs} == inputs
    kept = upload(SelectionScenario(), path).scenario
    assert kept.positions() == pytest.approx(scenario.positions()[design.active])


def test_a_built_in_array_is_exported_in_metres_once_it_has_a_frequency(tmp_path):
    write_design(solve(SelectionScenario(frequency_hz=28e9)), tmp_path / "weights.npz")
    pitch_m = np.diff(np.load(tmp_path / "weights.npz")["positions_m"][:, 0])
    assert pitch_m == pytest.approx(5.3534e-3, rel=1e-4)


def test_an_upload_must_fit_the_array_and_points_out_a_mirrored_beam(file):
    path = file("re,im\n1,0\n0,-1\n-1,0\n0,1\n")
    with pytest.raises(InputError, match="4 weights, but the array has 5 elements"):
        upload(RobustScenario(elements=5), path)
    scenario = RobustScenario(elements=4, look_deg=30)
    assert "conjugates" in upload(scenario, path).cautions[0]
    assert not upload(scenario, path, form="excitations").cautions


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("Element,Amplitude,Phase (deg)\n1,0.5,-45\n2,1,45\n", "weights"),
        ("Gain (dB),Phase (deg)\n-6,10\n0,20\n", "weights"),
        ("Element,Amplitude,Phase (deg)\n1,0.05,2\n2,0.1,4\n", "bounds"),
    ],
)
def test_a_value_below_zero_tells_weights_from_error_bounds(file, content, kind):
    assert likely_kind(load(file(content))) == kind


@pytest.mark.parametrize(
    ("ending", "encoding"), [("\r", "ascii"), (",,,\r\n", "utf-8-sig"), ("\r\n", "utf-16")]
)
def test_an_export_that_was_saved_again_still_brings_its_array(file, ending, encoding):
    scenario = SelectionScenario(elements=6, look_deg=12.5, frequency_hz=2.4e9)
    write_design(solve(scenario), path := file(""))
    path.write_bytes(path.read_text().replace("\n", ending).encode(encoding))
    examined = upload(RobustScenario(), path).scenario
    assert (examined.look_deg, examined.frequency_hz) == (12.5, 2.4e9)
    assert examined.positions() == pytest.approx(scenario.positions())


def test_the_elements_of_an_exported_ring_face_as_they_did(file):
    ring = SelectionScenario(geometry="circle", element_pattern="cardioid", mode="count", count=5)
    outcome = solve(ring)
    write_design(outcome, path := file(""))
    assert upload(RobustScenario(), path).scenario.facing() == pytest.approx(ring.facing())
    kept = ring.facing()[outcome.designs["recommended"].active]
    assert upload(SelectionScenario(), path).scenario.facing() == pytest.approx(kept)


HALF_THEN_WHOLE = [0.5, 1j]


@pytest.mark.parametrize(
    ("title", "cells", "answers"),
    [
        *(
            (title, (0.25, 1), {})
            for title in ("Power (mW)", "P [W]", "pwr_w", "Pout_W", "power, watts", "P (kW)")
        ),
        ("Power (%)", (25, 100), {}),
        ("Power (dBm)", (-6.0206, 0), {}),
        ("tx_power_dBW", (-6.0206, 0), {}),
        ("Atten (dB)", (6.0206, 0), {}),
        ("Attenuation (dB)", (-6.0206, 0), {}),
        ("abs(W)", (0.5, 1), {}),
        ("Power", (0.25, 1), {"level_unit": "power"}),
        ("Leistung (W)", (0.25, 1), {"level_unit": "power"}),
        ("Amplitude (mW)", (0.25, 1), {"level_unit": "power"}),
        ("atten_code", (12, 0), {"level_unit": "db", "level_step_db": -6.0206 / 12}),
    ],
)
def test_powers_and_attenuations(file, title, cells, answers):
    path = file(f'Port,"{title}",Phase (deg)\n1,{cells[0]},0\n2,{cells[1]},90\n')
    assert likely_kind(load(path)) == "weights"
    given = {}
    for keyword, answer in answers.items():
        with pytest.raises(InputError, match=f"Give {keyword}="):
            read_weights(path, **given)
        given[keyword] = answer
    np.testing.assert_allclose(read_weights(path, **given), HALF_THEN_WHOLE, atol=1e-5)


@pytest.mark.parametrize(
    "title", ["Phase state", "phaseWord", "phase_idx", "Phase (6 bit)", "phase [LSB]", "phase_reg"]
)
def test_a_phase_shifters_codes_are_not_degrees(file, title):
    path = file(f"amplitude,{title}\n0.5,0\n1,16\n")
    assert likely_kind(load(path)) == "weights"
    with pytest.raises(InputError, match=r"codes, not angles.*phase_step_deg="):
        read_weights(path)
    typed = upload(RobustScenario(elements=2), path, phase_step_deg="5,625").scenario.own_weights
    np.testing.assert_allclose(typed[:, 0], HALF_THEN_WHOLE, atol=1e-12)


@pytest.mark.parametrize(
    "text", ["mag,phase state (deg)\n0.5,0\n1,90\n", "mag,phase_code,phase\n0.5,0,0\n1,16,90\n"]
)
def test_degrees_that_are_stated_need_no_step(file, text):
    np.testing.assert_allclose(read_weights(file(text)), HALF_THEN_WHOLE, atol=1e-12)
