"""The proof, the calibration and the guard, as a user meets them."""

import numpy as np

from dashboard.pages import view_of
from solvers.catalog import SCENARIOS
from tests.browser.checking import assert_shows


def test_the_proven_gap_closes_after_the_first_answer(window):
    window.open("page=selection&preset=proof").press("Details", "tab")
    gaps_db = window.layers("proof")["recommended line"]["y"]
    assert gaps_db[0] > 1 > 0.01 >= gaps_db[-1]
    assert float(window.figures()["recommended"]["gap_db"]) <= 0.01
    assert "for SINR on the rebuilt covariance" in window.text("summary")


def test_a_source_outside_the_guard_is_named_and_won_back(window):
    window.open("page=adaptive&preset=uncalibrated&pointing_error_deg=10")
    assert "is being nulled" in window.text("notices")
    window.press("Widen the guard to 11°").press("Details", "tab")
    guarded = SCENARIOS["adaptive"].from_preset("uncalibrated", pointing_error_deg=10, guard_deg=11)
    estimated = view_of(assert_shows(window, guarded)).plots["gains"].traces[-1].columns
    drawn = window.layers("gains")["recommended dots"]
    np.testing.assert_allclose(drawn["x"], estimated["x"], atol=1e-3)


def test_a_high_lobe_is_named_and_capped(window):
    window.open("page=selection&preset=uncalibrated")
    window.tab.get_by_role("button", name="Cap the lobe at −6 dB").wait_for()
    assert "has a lobe of 0.0 dB" in window.text("notices")
    window.press("Cap the lobe at −6 dB")
    capped = SCENARIOS["selection"].from_preset("uncalibrated", max_lobe_db=-6)
    assert assert_shows(window, capped).designs["recommended"].metrics["peak_lobe_db"] <= -6
    assert "has a lobe" not in window.text("notices")
