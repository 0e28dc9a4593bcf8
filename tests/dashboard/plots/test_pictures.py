"""The scene, the shaded mask, the element map and the waves show what is so."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path

from dashboard.plots.beampattern import cut_plot
from dashboard.plots.elements import element_plots, forced_marks, nearest_element
from dashboard.plots.mask import level_bound, mask_traces
from dashboard.plots.model import Axis, Plot, Plots, trace
from dashboard.plots.polar import on_cut
from dashboard.plots.render.columns import source_columns
from dashboard.plots.style import LIGHT, Style
from dashboard.plots.waves import wave_plots
from solvers.beams.patterns import near_field
from solvers.geometry import circle, line, rectangle, steering

NAMES = {"paper": "ADMM", "recommended": "Search"}
REGIONS = [(-20, 20, 0, -3), (25, 90, -20, None), (40, 50, -35, None), (-90, -30, -25, None)]


def layer(plot, role, mark):
    return next(one.columns for one in plot.traces if (one.role, one.mark) == (role, mark))


def is_shaded(plot, x, y):
    outlines = [source_columns(one, LIGHT) for one in plot.traces if one.mark == "band"]
    return any(Path(np.c_[one["x"], one["y"]]).contains_point((x, y)) for one in outlines)


@pytest.mark.parametrize("polar", [False, True])
def test_exactly_the_forbidden_area_is_shaded(polar):
    traces = mask_traces([level_bound(*region) for region in REGIONS])
    plot = cut_plot("", line(4), traces, -60, polar)
    for angle_deg in np.arange(-87.3, 90, 5):
        for level_db in (-1.5, -10, -22, -30, -50):
            is_forbidden = any(
                start < angle_deg < stop and not (lower or -np.inf) < level_db < upper
                for start, stop, upper, lower in REGIONS
            )
            point = (1 + level_db / 60) * np.exp(1j * np.radians(90 - angle_deg))
            place = (point.real, point.imag) if polar else (angle_deg, level_db)
            assert is_shaded(plot, *place) == is_forbidden, (angle_deg, level_db)


@given(st.floats(-89, 89), st.floats(-39, 29))
def test_a_point_of_the_scene_tells_its_angle_and_level_however_high(angle_deg, level_db):
    curve = trace("line", "paper", "", angle_deg, level_db)
    plot = cut_plot("", line(4), [curve], -40, polar=True, top_db=30)
    drawn = layer(plot, "paper", "line")
    assert on_cut(plot, drawn["x"][0], drawn["y"][0]) == pytest.approx((angle_deg, level_db))


@pytest.mark.parametrize("positions", [line(9), rectangle(3, 3), circle(9)])
def test_each_design_has_its_own_elements_sized_by_weight_and_a_click_finds_them(positions):
    weights = {"paper": np.eye(9)[[1, 4]].T @ [1, 0.2j], "recommended": np.eye(9)[[4, 8]].sum(0)}
    plot = element_plots(positions, weights, NAMES, "", forced_marks([4], []))["elements"]
    places = {}
    for role, vector in weights.items():
        dots = layer(plot, role, "dots")
        places[role] = list(zip(dots["x"], dots["y"], strict=True))
        clicked = [nearest_element(positions, *place) for place in places[role]]
        assert clicked == np.flatnonzero(vector).tolist()
        assert layer(plot, role, "heading")["note"][0].endswith("2 of 9")
    strong, weak = layer(plot, "paper", "dots")["size"]
    assert strong > 1.5 * weak
    forced = layer(plot, "good", "squares")
    shared = [places["paper"][1], places["recommended"][0]]
    assert list(zip(forced["x"], forced["y"], strict=True)) == shared and len(set(shared)) == 2


def test_far_away_the_waves_are_as_high_as_the_array_factor():
    positions = line(6)
    weights = steering(positions, 25) * np.hanning(8)[1:-1]
    for angle in np.radians([25, 0, -25, 50]):
        distances = 2000 + np.array([0, 0.25])  # a quarter of a wave apart: cosine and sine
        heights = near_field(
            weights, positions, distances * np.sin(angle), distances * np.cos(angle)
        )
        factor = abs(np.vdot(weights, np.exp(2j * np.pi * positions[:, 0] * np.sin(angle))))
        assert np.hypot(*heights.diagonal()) * 2000**0.5 == pytest.approx(factor, abs=0.02)


def test_the_drawn_crests_touch_one_front_that_faces_the_look():
    positions = line(8)
    arcs = layer(
        wave_plots(positions, steering(positions, 30), 30, "paper", "")["waves"], "muted", "thin"
    )
    ahead = (0.5 * arcs["x"] + 0.75**0.5 * arcs["y"]).reshape(8, -1)
    assert np.ptp(np.nanmax(ahead, axis=1)) < 0.01


# Viénot, Brettel and Mollon's projections of linear RGB, for the two common kinds of dichromat.
DICHROMATS = {
    "protan": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    "deutan": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize("kind", DICHROMATS)
def test_the_colour_blind_can_tell_the_two_designs_apart(kind, dark):
    def seen(role):
        rgb = np.frombuffer(bytes.fromhex(Style(dark).colour(role)[1:]), np.uint8) / 255
        return np.clip(DICHROMATS[kind] @ rgb**2.2, 0, 1) ** (1 / 2.2)

    assert np.linalg.norm(seen("paper") - seen("recommended")) > 0.5


def test_a_plot_that_nobody_reads_is_not_made_and_one_that_is_read_is_made_once():
    made = []

    def make():
        made.append(Plot("Late", Axis("x"), Axis("y"), []))
        return made[-1]

    plots = Plots({"late": make})
    assert (list(plots), "late" in plots, made) == (["late"], True, [])
    assert [plots["late"].title, plots["late"].title, len(made)] == ["Late", "Late", 1]
