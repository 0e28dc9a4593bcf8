"""The manual's walkthrough of a 16 × 16 panel for 27.5 to 31 GHz, thinned as it is built."""

import re

import numpy as np
import pandas as pd
import pytest

from solvers import Hardware
from tests.brute_force import drawn_gains
from tests.driving import ROOT
from tests.solvers.thinning.built import STEPS, cone_shifts, is_on_steps, levels_db

WAVELENGTH_M = 299_792_458 / 29.25e9
HARDWARE = Hardware(0.5, 4, 0.02, **STEPS)
EDGE_U = 0.24


def number(text):
    return float(text.replace("−", "-").rstrip("%"))


def test_a_panel_is_thinned_for_its_band_scan_and_errors_in_one_request(window, tmp_path):
    walkthrough = (ROOT / "docs/walkthrough.md").read_text("utf-8")
    window.open(re.search(r"/app\?(page=thinning[^)>\s]*)", walkthrough)[1])
    shown = window.figures()["recommended"]
    answer = window.text("answer")
    assert f"{shown['elements']} of 256 meet the mask" in answer
    assert "scanned by up to 45° over a band of 12%" in answer and number(shown["yield"]) >= 67

    path = window.press("Export").download(".export-recommended-csv button", tmp_path)
    assert "in 67% of simulated built arrays" in path.read_text("utf-8")
    table = pd.read_csv(path, comment="#")
    positions = table[["x_m", "y_m"]].to_numpy() / WAVELENGTH_M
    drive = table.excitation_magnitude * np.exp(1j * np.radians(table.excitation_phase_deg))
    weights = drive.to_numpy().conj()
    assert np.count_nonzero(weights) == int(shown["elements"]) <= 170
    assert is_on_steps(weights, HARDWARE)

    scanned = {"shifts": cone_shifts(45, 4)[:3], "bandwidth": 0.12, "exponent": 1, "density": 8}
    (error_free_db,) = levels_db(positions, weights, EDGE_U, **scanned)
    assert -26.6 > error_free_db == pytest.approx(number(shown["side_lobe_db"]), abs=0.6)
    gains = drawn_gains(HARDWARE, 256, 300)
    at_centre_db = levels_db(positions, weights, EDGE_U, gains, exponent=1, density=8)
    assert np.mean(at_centre_db <= -25) > 2 / 3
    assert (
        np.mean(levels_db(positions, weights, EDGE_U, gains, phase_bits=6, **scanned) <= -20)
        > 2 / 3
    )

    window.press("Close").type("steer_deg", 45)
    assert number(window.figures()["recommended"]["steered_db"]) < -20
    window.plot_menu("beampattern")
    drawing = window.download(".plot-beampattern [data-suffix=svg]", tmp_path)
    assert "Gauss-Newton search" in drawing.read_text("utf-8")
