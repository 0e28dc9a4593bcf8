"""Three jobs in the Study tab, each checked against NumPy."""

import numpy as np
import pandas as pd
import pytest

from solvers import broadband
from tests.brute_force import filter_gains, gain, line_sinr_db, sphere_cells


def pick(window, field, label):
    window.find(f".{field} select").select_option(label=label)
    return window.settle()


def fill(window, **texts):
    for field, text in texts.items():
        window.find(f".sweep-{field} input").fill(str(text))
        window.find(f".sweep-{field} input").press("Enter")
        window.settle()
    return window


def curve(window):
    line = window.layers("study")["recommended line"]
    return np.array(line["x"]), np.array(line["y"], float)


def exported(window, folder):
    window.press("Export")
    with np.load(window.download(":nth-match(button:has-text('NPZ'), 1)", folder)) as saved:
        design = dict(saved)
    window.tab.keyboard.press("Escape")
    return design


def test_six_of_sixteen_antennas_are_held_while_a_jammer_moves(window, tmp_path):
    scene = "elements=16&mode=count&count=6&interferers_deg=-20,35&covariance=true"
    subset = exported(window.open(f"page=selection&{scene}"), tmp_path)["active"]
    window.control("interferers_deg", "button.more").nth(1).click()
    window.press("Sweep this")
    assert window.text("progress") == "21 of 21 trials"
    pick(window, "sweep-hold", "The elements")
    fill(window, start=10, stop=60, points=11).press("Run")
    angles_deg, shown_db = curve(window)
    expected_db = [line_sinr_db(None, 16, [-20, at], 20, subset) for at in range(10, 61, 5)]
    np.testing.assert_allclose(angles_deg, range(10, 61, 5))
    np.testing.assert_allclose(shown_db, expected_db, atol=1e-4)
    assert window.layers("study")["muted rules"]["x"] == [35]

    table = pd.read_csv(window.download("button:has-text('Download CSV')", tmp_path))
    ours = table[table["method_name"] == "Calibrated search"]
    np.testing.assert_allclose(ours["sinr_db"], expected_db)
    pick(window, "study-figure", "White-noise gain (dB)")
    np.testing.assert_allclose(curve(window)[1], ours["wng_db"], atol=1e-4)

    window.tab.mouse.click(*window.on_plot("study", 50.5, ours["wng_db"].mean()))
    assert window.settle().layers("study")["muted rules"]["x"] == [50]
    assert window.text("progress") == "11 of 11 trials"
    link = window.link()
    assert "interferers_deg=-20,50" in link and "study.hold=elements" in link
    window.tab.wait_for_url("**interferers_deg=-20,50*study.figure=wng_db*")
    window.tab.reload()
    np.testing.assert_allclose(curve(window.settle())[1], ours["wng_db"], atol=1e-4)


def test_a_panels_weights_are_held_over_a_band(window, tmp_path):
    sweep = "study.vary=frequency_hz&study.start=26.6G&study.stop=29.4G&study.points=5"
    window.open(f"page=robust&preset=panel&tab=study&{sweep}&study.hold=weights")
    design = exported(window, tmp_path)
    pick(window.press("Run"), "study-figure", "Squint (°)")
    frequencies_hz, shown_deg = curve(window)
    np.testing.assert_allclose(frequencies_hz, np.linspace(26.6e9, 29.4e9, 5), rtol=1e-6)
    off = np.radians(np.linspace(20, 40, 20_001))  # from the zenith, towards +x
    towards = np.column_stack([np.sin(off), 0 * off, np.cos(off)])
    positions_wl = (design["positions_m"] * hz / 299_792_458 for hz in frequencies_hz)
    peaks = np.array([off[gain(design["weights"], one, towards).argmax()] for one in positions_wl])
    np.testing.assert_allclose(shown_deg, np.degrees(abs(peaks - peaks[2])), atol=0.01)
    assert shown_deg[0] > 1.5
    holds = pick(window, "sweep-vary", "Rows").find(".sweep-hold option").all_inner_texts()
    assert holds == ["Nothing: design anew"]


def test_directivity_against_the_microphones_on_an_85_mm_circle(window):
    window.open(
        "page=broadband&preset=speech_circle&taps=24&multiplications=40&method=delay_and_sum"
    )
    window.choose("geometry", "ring").type("diameter_m", "0.085").press("Study", "tab")
    pick(window, "sweep-vary", "Microphones")
    fill(window, start=3, stop=5).press("Run")
    counts, shown_db = curve(pick(window, "study-figure", "Directivity (dB)"))
    assert counts.tolist() == [3, 4, 5]
    scenario = window.scenario()
    towards, shares = sphere_cells(40)
    hz = np.geomspace(scenario.from_hz, scenario.to_hz, 60)
    for count, directivity_db in zip((3, 4, 5), shown_db, strict=True):
        ring_m = scenario.copy(microphones=count).positions()
        assert np.linalg.norm(ring_m, axis=1) == pytest.approx(0.0425)
        taps = broadband.aim(ring_m, scenario.look_deg, taps=24, multiplications=40).weights
        look = np.radians(scenario.look_deg)
        ahead = filter_gains(ring_m, taps, 16_000, hz, np.array([[np.sin(look), np.cos(look), 0]]))
        around = (
            filter_gains(ring_m, taps, 16_000, hz, towards.reshape(-1, 3)) ** 2 @ shares.ravel()
        )
        assert directivity_db == pytest.approx(
            np.mean(10 * np.log10(ahead[:, 0] ** 2 / around)), abs=0.1
        )
