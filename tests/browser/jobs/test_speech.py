"""A speech beam in the browser: aim it by hand, hear it, and export its taps."""

import re

import numpy as np
import pytest

from solvers.broadband import BroadbandScenario
from solvers.files import read_recording
from tests.browser.checking import assert_shows, walkthrough_file


def on_rim(azimuth_deg):
    azimuth = np.radians(azimuth_deg)
    return float(1.07 * np.sin(azimuth)), float(1.07 * np.cos(azimuth))


def test_the_talker_is_dragged_behind_the_array(window):
    window.open("page=broadband&preset=speech_circle")
    assert window.find(".group-limits").is_visible() and not window.find(".group-mask").is_visible()
    window.drag_on("beampattern", on_rim(30), on_rim(120))
    look_deg = window.release().scenario().look_deg
    assert look_deg == pytest.approx(120, abs=2)
    assert_shows(window, BroadbandScenario.from_preset("speech_circle", look_deg=look_deg))

    window.tab.mouse.click(*window.on_plot("beampattern", *on_rim(-60)))
    window.find(".summary", has_text="towards −").wait_for(state="attached")
    assert window.settle().scenario().look_deg == pytest.approx(-60, abs=2)


def response_db(taps, positions_m, azimuth_deg):
    """To a plane wave from that azimuth, from 200 to 7000 Hz."""
    hz = np.linspace(200, 7000, 400)
    azimuth = np.radians(azimuth_deg)
    lead_s = positions_m @ [np.sin(azimuth), np.cos(azimuth)] / 343
    delays_s = np.arange(taps.shape[1]) / 16_000 - lead_s[:, None]
    return 20 * np.log10(abs(np.exp(-2j * np.pi * np.outer(hz, delays_s)) @ taps.ravel()))


def test_the_walkthroughs_circle_is_aimed_heard_and_exported(window, tmp_path):
    microphones = walkthrough_file("microphones.csv", tmp_path)
    window.open("page=broadband").upload(microphones).press("Use it").type("look_deg", 120)
    figures = window.press("Move the interferer to −120°").figures()
    assert "Sparse directive has 5.6 dB of directivity towards 120°" in window.text("summary")
    assert float(figures["other0"]["directivity_db"]) == pytest.approx(2.6, abs=0.05)
    assert float(figures["recommended"]["sinr_db"]) > 3

    saved = window.press("Listen", "tab").download(".sound-recommended button", tmp_path)
    assert np.abs(read_recording(saved).samples).max() == pytest.approx(1)
    stated = window.text("sound-recommended .scale").split()[2].replace("−", "-")
    assert f"{stated}dB" in saved.name

    header = window.press("Export").download(".export-recommended-h button", tmp_path)
    table = re.search(r"sparsebeam_taps\[.*?};", header.read_text(), re.DOTALL)[0]
    taps = np.array(re.findall(r"(-?[\d.]+e[-+]\d+)f", table), float).reshape(4, -1)
    positions_m = np.loadtxt(microphones, delimiter=",", skiprows=1) / 1000
    assert header.name == "broadband-recommended.h" and np.count_nonzero(taps) == 64
    assert abs(response_db(taps, positions_m, 120)).max() < 1
    assert response_db(taps, positions_m, -30).mean() < -3  # 120° from +x towards +y
