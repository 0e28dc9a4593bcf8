"""A user's array follows them from page to page, and a design can be turned in three dimensions."""

import numpy as np

from solvers.catalog import SCENARIOS
from solvers.robust import RobustScenario
from solvers.scenarios import sending
from tests.browser.checking import assert_shows

POSITIONS_M = np.column_stack([[0, 1.4, 3, 4.3, 6, 7.6, 9.1], np.zeros(7), np.zeros(7)])
_SURFACE = "(plot) => ['x', 'y', 'surfacecolor'].map((name) => plot.data[0][name])"


def test_a_loaded_array_outlives_a_preset_and_a_reload_and_is_offered_elsewhere(window, tmp_path):
    np.savetxt(
        path := tmp_path / "seven.csv",
        POSITIONS_M,
        delimiter=",",
        header="x_m,y_m,z_m",
        comments="",
    )
    window.open("page=selection&preset=teaching").upload(path).press("Use it")
    preset = SCENARIOS["selection"].presets["example3"]
    window.find(".preset select").select_option(label=preset.label)
    expected = sending.with_positions(SCENARIOS["selection"].from_preset("example3"), POSITIONS_M)
    assert_shows(window.settle(), expected)
    window.tab.wait_for_url("**preset=example3*")
    window.tab.reload()
    assert_shows(window.settle(), expected)
    window.press("Robust", "link").press("Use your array (7 elements)")
    assert_shows(window, sending.with_positions(RobustScenario.from_preset("simple"), POSITIONS_M))
    assert not window.find(".offer").is_visible()


def test_the_3d_view_is_loaded_on_demand_and_points_where_the_beam_does(window):
    window.open("page=robust&preset=notch")
    assert window.tab.evaluate("window.Plotly") is None and len(window.tab.frames) == 1
    frame = window.press("3-D", "tab").tab.frame_locator(".sphere iframe")
    frame.locator("canvas").first.wait_for(state="attached")
    x, y, levels_db = map(np.array, frame.locator(".js-plotly-plot").evaluate(_SURFACE))
    horizon = len(x) // 2
    ahead = np.where(y[horizon] > 0, levels_db[horizon], -np.inf).argmax()
    assert abs(np.degrees(np.arctan2(x[horizon, ahead], y[horizon, ahead])) - 20) < 0.5
    window.drag((800, 600), (950, 560), steps=2, hold_ms=0)
    window.release()
    assert (
        frame.locator(".js-plotly-plot").evaluate("(plot) => plot.layout.scene.camera.eye.x")
        != 1.25
    )
