"""The broadband page's task of a speech beam: its sentence, plots and gestures."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.pages import controls_of, view_of
from solvers import InputError, solve
from solvers.broadband import BroadbandScenario
from solvers.scenarios.solving import LiveSolver

CIRCLE = BroadbandScenario.from_preset("speech_circle")


@pytest.fixture(scope="module")
def view():
    return view_of(solve(CIRCLE))


def layers(plot, mark):
    return {trace.role: trace.columns for trace in plot.traces if trace.mark == mark}


def test_the_sentence_gives_the_figures_and_the_bound(view):
    ours = view.outcome.designs["recommended"].metrics
    assert f"{ours['directivity_db']:.1f} dB of directivity towards 30°, within" in view.sentence
    assert "no filters with this floor on white-noise gain can exceed 6.0 dB" in view.sentence
    assert "taps, and misses the limits." in view.sentence


def test_an_interferer_at_the_talker_is_pointed_out_and_moved(view):
    outcome = solve(CIRCLE.copy(interferer_place=CIRCLE.look_deg))
    design = outcome.designs["recommended"]
    assert design.metrics["sinr_db"] == pytest.approx(CIRCLE.snr_db - CIRCLE.inr_db, abs=0.1)
    assert np.array_equal(design.weights, view.outcome.designs["recommended"].weights)
    assert "interferer is within 10° of the talker" in outcome.warnings()[-1]
    assert outcome.remedies() == [("Move the interferer to 150°", {"interferer_place": 150})]
    assert not any("interferer" in warning for warning in view.warnings) and not view.remedies


def test_the_polar_pattern_points_at_the_talker(view):
    pattern = layers(view.plots["beampattern"], "line")["recommended"]
    farthest = np.hypot(pattern["x"], pattern["y"]).argmax()
    azimuth_deg = np.degrees(np.arctan2(pattern["x"][farthest], pattern["y"][farthest]))
    assert azimuth_deg == pytest.approx(30, abs=10)


def test_each_direction_has_a_handle_on_its_spoke():
    plot = view_of(solve(CIRCLE.copy(taps=12, reject=[(-70, 0)]))).plots["beampattern"]
    found = {h.name: round(np.degrees(np.arctan2(h.x, h.y))) for h in plot.handles}
    assert found == {"look_deg": 30, "interferer_place": 150, "reject": -70}
    assert {handle.along for handle in plot.handles} == {"angle"}


def test_the_curves_pass_through_the_designs_and_under_the_bound(view):
    plot = view.plots["budget"]
    curves = layers(plot, "line")
    assert set(curves) == {"recommended", "other0", "other1"}
    for role, curve in curves.items():
        shown_db = view.outcome.designs[role].metrics["directivity_db"]
        assert curve["y"][curve["x"] == 64] == pytest.approx(shown_db)
        assert curve["y"].max() < layers(plot, "dotted")["limit"]["y"][0]
    assert np.diff(curves["recommended"]["y"]).min() > -0.01
    assert layers(plot, "dots")["paper"]["x"] == 73


def test_any_of_the_designs_can_be_drawn_alone(view):
    designs = view.outcome.designs
    for roles in (*combinations(designs, 1), *combinations(designs, 2)):
        part = view_of(replace(view.outcome, designs={role: designs[role] for role in roles}))
        assert any(view.outcome.method_names[role] in part.sentence for role in roles)
        assert {"beampattern", "elements", "sinr", "convergence"} < set(part.plots)


def test_clicks_aim_and_set_the_budget():
    controls = controls_of(CIRCLE)
    assert controls.clicked("beampattern", 0.5, -0.5) == {"look_deg": 135}
    assert controls.clicked("budget", 31.7, 4) == {"multiplications": 32}
    assert controls_of(BroadbandScenario()).clicked("beampattern", 1, 900) == {}


def test_a_click_near_a_scanned_talker_aims_at_the_talker():
    heard = CIRCLE.scene(CIRCLE.problem())._replace(snr_db=-20, inr_db=30).recording(0)
    scenario = CIRCLE.copy(recording=heard)
    assert list(layers(view_of(solve(scenario)).plots["scan"], "dots")["limit"]["x"]) == [150]
    assert controls_of(scenario).clicked("scan", 145.2, 0.5) == {"look_deg": 150}
    assert controls_of(scenario).clicked("scan", -20.4, 0.5) == {"look_deg": -20}
    wrong = view_of(solve(scenario.copy(recording=heard[:, :3]))).plots["scan"]
    assert "3 channels" in wrong.empty and not wrong.traces


def test_the_menu_offers_each_tasks_own_methods():
    assert "superdirective" in controls_of(CIRCLE).options("method")
    assert "elimination" not in controls_of(CIRCLE).options("method")
    assert "superdirective" not in controls_of(BroadbandScenario()).options("method")


_EXTREMES = {
    "microphones": [1, 2],
    "taps": [1, 2, 9],
    "pitch_m": [0.001, 2],
    "rate_hz": [100, 48_000],
    "sound_speed_m_s": [100, 1e4],
    "elevation_deg": [-90, 90],
    "from_hz": [1, 6999],
    "to_hz": [201, 8000],
    "multiplications": [1, 2048],
    "wng_floor_db": [-40, 0, 6],
    "flatness_db": [0.05, 12],
    "delay_percent": [0, 100],
    "reject": [[(-70, 0)], [(180, 0), (100, 90)]],
    "mismatch": [False],
    "body": ["sphere"],
    "tap_bits": [1],
    "method": ["lp", "least_squares", "superdirective"],
}


@given(st.lists(st.sampled_from([(k, v) for k, vs in _EXTREMES.items() for v in vs]), max_size=6))
@settings(max_examples=25)
def test_extreme_inputs_give_a_finite_page_or_a_clear_error(edits):
    scenario = CIRCLE.copy(taps=12, iterations=100)
    for edit in edits:
        scenario = scenario.after(*edit)
    with suppress(InputError):
        frames = list(filter(None, islice(LiveSolver().frames(scenario), 600)))
        drawn = view_of(frames[-1]())
        assert "nan" not in drawn.sentence
        for design in drawn.outcome.designs.values():
            assert np.isfinite([*design.weights.ravel(), *design.metrics.values()]).all()
        for plot in drawn.plots.values():
            for low, high in filter(None, (plot.x.limits, plot.y.limits)):
                assert -np.inf < low < high < np.inf, plot.title
