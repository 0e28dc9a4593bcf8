"""Directions dragged over the sky, and an element pattern through the Load dialog."""

import numpy as np
import pytest

from solvers.geometry import directions

PANEL = "page=selection&geometry=rectangle&elements=4&rows=4&look_deg=90&elevation_deg=60"


def test_the_look_is_dragged_over_the_map(window):
    window.open(f"{PANEL}&pattern_view=map_recommended")
    window.drag_on("beampattern", (0.5, 0), (-0.3, -0.4))
    scenario = window.release().scenario()
    look = directions(scenario.look_deg, scenario.elevation_deg)
    assert look[:2] == pytest.approx([-0.3, -0.4], abs=0.02)

    window.tab.mouse.dblclick(*window.on_plot("beampattern", 0.6, -0.3))
    added = window.settle().scenario()
    source = directions(added.interferers_deg[-1], added.interferer_elevations()[-1])
    assert source[:2] == pytest.approx([0.6, -0.3], abs=0.02)


def test_a_pattern_is_loaded_in_the_chosen_polarisation(window, tmp_path):
    rows = np.tile([0.6, 0, 0.8, 0], (5 * 9, 1))
    np.savetxt(path := tmp_path / "even.ffd", rows, header="0 180 5\n0 360 9", comments="")
    assert "peak of 0.00 dB" in window.open(PANEL).upload(path).text("echo").replace("-", "")
    window.find(".dialog").get_by_label("Polarisation").select_option(label="θ")
    assert "peak of -4.44 dB" in window.settle().text("echo").replace("−", "-")
