"""The sky's map and cut: things are drawn where they are, and a handle moves what it stands for."""

import numpy as np
import pytest

from dashboard.pages.scenes.sources import source_pattern_plot
from dashboard.plots.elements import element_plots, nearest_element
from dashboard.plots.sky import MAP_U, mask_rows, sky_cut, sky_map
from dashboard.widgets import sky_gestures
from solvers.beams.uv_frame import Viewpoint
from solvers.geometry import directions, rectangle, steering
from solvers.scenarios import array_scenario
from solvers.scenarios.mask_inputs import cones_input, sky_rings_input
from solvers.selection import SelectionScenario

UPRIGHT = rectangle(6, 6)[:, [0, 2, 1]]


class Masked(array_scenario.ArrayScenario):
    page = "masked"
    most_elements = 100
    look_deg = array_scenario.look_input(30)
    sky_rings = sky_rings_input(((0.3, 2, -20, None, None, None), (0, 0.1, -40, None, -0.6, 0)))
    cones = cones_input(((5, 15, -30, None, -60, 10),))

    def ignored(self):
        return set()

    def positions(self):
        return UPRIGHT


def drawn(scenario):
    view = Viewpoint(UPRIGHT, scenario.look_deg, scenario.elevation_deg)
    mask = mask_rows(view, scenario.sky_rings, scenario.cones)
    if scenario.pattern_view.startswith("map"):
        return sky_map("", view, np.ones((len(MAP_U),) * 2), -40, mask=mask)
    return sky_cut("", view, [], -60, scenario.pattern_view == "polar", mask=mask)


@pytest.mark.parametrize("view", ["cut", "polar", "map_recommended"])
def test_a_handle_dropped_where_it_stands_changes_nothing(view):
    scenario = Masked(pattern_view=view)
    handles = [handle for handle in drawn(scenario).handles if handle.along == "point"]
    assert {handle.name for handle in handles} == {"look_deg", "sky_rings", "cones"}
    for x, y, _, name, cell, *_ in handles:
        for changed, value in sky_gestures.dragged(scenario, name, cell, x, y).items():
            before = np.array(getattr(scenario, changed), float)
            slack = 0.003 if changed == "sky_rings" else 0.11
            assert np.array(value, float) == pytest.approx(before, abs=slack, nan_ok=True)


def test_the_cut_shows_the_mask_where_it_crosses():
    plot = drawn(Masked(cones=()))
    assert "30° off boresight" in plot.title
    bars = next(layer for layer in plot.traces if layer.label == "Mask").columns
    ends_u = np.sin(np.radians(bars["x"].reshape(-1, 25)[:, [0, -2]]))
    assert ends_u == pytest.approx(np.array([[-1, 0.2], [0.8, 1], [-0.7, -0.5]]), abs=0.002)


def test_a_double_click_adds_a_notch_and_removes_it():
    scenario = Masked(pattern_view="map_recommended")
    notched = scenario.copy(**sky_gestures.double_clicked(scenario, 0.1, -0.5))
    assert notched.sky_rings[2] == (0, 0.08, -35, None, 0.1, -0.5)
    assert sky_gestures.double_clicked(notched, 0.12, -0.5) == {"sky_rings": scenario.sky_rings}


def test_an_interferer_is_dragged_in_both_angles():
    scenario = SelectionScenario(geometry="rectangle", elevation_deg=70, pattern_view="map_paper")
    moved = scenario.copy(**sky_gestures.dragged(scenario, "interferers_deg", [1], -0.5, 0))
    assert moved.interferers_deg == (scenario.interferers_deg[0], -90)
    assert moved.interferer_elevations() == (70, 60)


def test_an_upright_panels_beam_is_drawn_at_its_look():
    weights = {"recommended": steering(UPRIGHT, 20, 40)}
    names = {"recommended": "Uniform"}
    plot = source_pattern_plot("map_recommended", UPRIGHT, weights, names, 20, [], 40)
    levels_db = plot.traces[0].columns["values"]
    row, column = np.unravel_index(np.nanargmax(levels_db), levels_db.shape)
    assert (MAP_U[column], MAP_U[row]) == pytest.approx(directions(20, 40)[[0, 2]], abs=0.01)
    assert "along z" in plot.y.label

    cut = source_pattern_plot(
        "cut", UPRIGHT, weights, names, 20, [0], 40, interferer_elevations_deg=[0]
    ).traces[-1]
    off_deg = np.degrees(np.arccos(directions(20, 40)[1]))
    assert cut.columns["x"][cut.columns["y"].argmax()] == pytest.approx(off_deg)


def test_an_upright_panels_elements_are_drawn_and_clicked_in_its_plane():
    plot = element_plots(UPRIGHT, {}, {}, "")["weights"]()
    dots = plot.traces[0].columns
    assert np.array_equal(np.column_stack([dots["x"], dots["y"]]), UPRIGHT[:, [0, 2]])
    assert plot.y.label == "z (wavelengths)"
    assert nearest_element(UPRIGHT, dots["x"][20], dots["y"][20]) == 20
