"""The manual's walkthrough of an 8 × 8 panel at 28 GHz: design it, thin it, and check it."""

import numpy as np
import pandas as pd
import pytest

from tests.browser.checking import walkthrough_file

WAVELENGTH_M = 299_792_458 / 28e9


def number(text):
    return float(text.replace("−", "-").rstrip("%"))


def send(window, selector):
    window.press("Send to").find(f"{selector} button").click()
    return window.settle()


def exported(window, folder):
    path = window.press("Export").download(".export-recommended-csv button", folder)
    window.press("Close")
    return pd.read_csv(path, comment="#")


def side_lobe_db(table, patch, phase_error_deg=0):
    """The worst case beyond 0.37 from the look at (0.5, 0), by brute force over the disc."""
    u, v = (part.ravel() for part in np.meshgrid(*[np.linspace(-1, 1, 401)] * 2))
    side = (np.hypot(u, v) <= 1) & (np.hypot(u - 0.5, v) >= 0.37)
    u, v = np.append(0.5, u[side]), np.append(0, v[side])
    field = np.interp(
        np.degrees(np.arcsin(np.hypot(u, v))), patch.theta, 10 ** (patch.gain_dbi / 20)
    )
    turns = (np.outer(u, table.x_m) + np.outer(v, table.y_m)) / WAVELENGTH_M
    drive = table.excitation_magnitude * np.exp(1j * np.radians(table.excitation_phase_deg))
    factor = abs(np.exp(2j * np.pi * turns) @ drive.to_numpy())
    reach = 2 * np.sin(np.radians(phase_error_deg) / 2) * table.excitation_magnitude.sum()
    return 20 * np.log10((field * (factor + reach))[1:].max() / (field[0] * (factor[0] - reach)))


def test_a_steered_panel_is_designed_thinned_and_checked(window, tmp_path):
    patch_file = walkthrough_file("patch.csv", tmp_path)
    patch = pd.read_csv(patch_file)
    window.waits_for_advice = False  # the walkthrough takes none, so nothing may wait for it
    window.open("page=robust&preset=panel&phase_error_deg=2").upload(patch_file)
    round_front = "The pattern is much the same all round its front"
    window.find(".ask-symmetry select").select_option(label=round_front)
    whole = window.settle().press("Use it").figures()["recommended"]
    assert number(whole["side_lobe_db"]) == pytest.approx(-25, abs=0.5)

    thinned = send(window, ".send-thinning-array").figures()["recommended"]
    assert "misses the mask only through rounding" in window.text("notices")
    thinned_table = exported(window, tmp_path)
    assert thinned_table.active.sum() == int(thinned["elements"]) < 40

    checked = send(window, ".send-robust-weights").type("side_level_db", -20).figures()
    assert "Interior point meets the mask" in window.text("summary")
    error_free_db = number(checked["paper"]["error_free_db"])
    assert error_free_db == pytest.approx(side_lobe_db(thinned_table, patch), abs=0.1)

    table = exported(window, tmp_path)
    steps = table.excitation_phase_deg / (360 / 2**6)
    assert len(table) == int(thinned["elements"]) and np.allclose(steps, steps.round())
    guaranteed_db = number(checked["recommended"]["side_lobe_db"])
    assert -20 > guaranteed_db == pytest.approx(side_lobe_db(table, patch, 2), abs=0.1)

    assert window.find(".plot-beampattern").get_by_text("Your weights").count()
    window.choose("pattern_view", "u-v map, recommended")
    window.plot_menu("beampattern")
    drawing = window.download(".plot-beampattern [data-suffix=svg]", tmp_path)
    assert "Interior point" in drawing.read_text("utf-8")

    assert window.press("Undo").press("Undo").press("Undo").figures()["recommended"] == whole
