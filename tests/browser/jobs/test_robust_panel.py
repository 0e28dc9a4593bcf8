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


def test_a_missed_worst_case_leads_to_a_design_for_yield(window):
    window.open("page=robust&preset=notch&phase_error_deg=3&spread=equal")
    assert window.text("answer").startswith("Not always")
    window.press("Design for yield instead").settle()
    window.unfold("Band and scan").type("bandwidth_percent", 4)
    window.unfold("Errors").type("yield_percent", 80)
    scenario = window.scenario()
    assert (scenario.task, scenario.yield_percent, scenario.bandwidth_percent) == ("yield", 80, 4)
    assert_shows(window, scenario)
    assert window.text("answer").startswith("Yes.") and "band of 4%" in window.text("answer")
    assert "guarantee" not in window.text("answer")
    assert len(window.layers("beampattern")["recommended band"]["x"]) > 100
