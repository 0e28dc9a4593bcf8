"""From the robust page's opening line to a steered panel, and its mask dragged on the map."""

import pytest

from tests.browser.checking import assert_shows


def test_a_panel_is_set_up_steered_and_its_mask_dragged(window):
    window.open("page=robust&amplitude_error=0.02&phase_error_deg=1&method=chebyshev")
    window.choose("geometry", "rectangle").type("off_boresight_deg", 30)
    handles = window.layers("beampattern")["handles"]
    edge = handles["name"].index("sky_rings")
    u = handles["x"][edge]
    window.drag_on("beampattern", (u, handles["y"][edge]), (u, handles["y"][edge] - 0.1), steps=2)
    scenario = window.release().scenario()
    assert scenario.elevation_deg == 60
    radius_u = 0.5 - handles["y"][edge]  # the handle is under the look, at v = sin 30°
    assert scenario.sky_rings[0][0] == pytest.approx(radius_u + 0.1, abs=0.02)
    assert_shows(window, scenario)
    table = window.press("All figures").find(".results table").first.bounding_box()
    assert table["x"] + table["width"] <= 1440
