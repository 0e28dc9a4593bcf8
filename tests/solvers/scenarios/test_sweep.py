"""`solvers.sweep`, against sums of the test's own."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import InputError, solve, sweep
from solvers.adaptive import AdaptiveScenario
from solvers.broadband import BroadbandScenario
from solvers.catalog import SCENARIOS
from solvers.robust import RobustScenario
from solvers.scenarios import runs
from solvers.selection import SelectionScenario
from solvers.thinning import ThinningScenario
from tests.brute_force import gain, line_sinr_db, unit_vectors

SIX = SelectionScenario(elements=16, mode="count", count=6, interferers_deg=(-20, 35), inr_db=30)
JAMMER = ("interferers_deg", 1)


def recommended(scenario):
    return solve(scenario).designs["recommended"]


@given(st.floats(-90, 90))
def test_held_weights_meet_a_moved_jammer_as_they_are(jammer_deg):
    table = sweep(SIX, JAMMER, [jammer_deg], methods=["calibrated"], hold="weights")
    expected_db = line_sinr_db(recommended(SIX).weights, 16, [-20, jammer_deg], 30)
    assert table["sinr_db"].item() == pytest.approx(expected_db)


def test_held_elements_get_the_best_weights_for_each_scene():
    exact = SIX.copy(covariance="true")
    table = sweep(exact, JAMMER, range(10, 60, 7), methods=["calibrated"], hold="elements")
    subset = recommended(exact).active
    expected_db = [line_sinr_db(None, 16, [-20, at], 30, subset) for at in range(10, 60, 7)]
    np.testing.assert_allclose(table["sinr_db"], expected_db)
    assert (sweep(exact, JAMMER, [17])["sinr_db"][1] > table["sinr_db"][1] + 0.01).all()


def test_without_a_hold_each_row_is_what_the_page_would_show():
    table = sweep(SIX, "count", [3, 5], repeats=2)
    assert list(table.columns[:4]) == ["count", "method", "method_name", "repeat"]
    assert table[["count", "method", "repeat"]].values.tolist() == [
        [count, method, repeat]
        for count in (3, 5)
        for method in ("admm", "calibrated")
        for repeat in (0, 1)
    ]
    metrics = recommended(SIX.copy(count=5, seed=1)).metrics
    assert table.iloc[-1][list(metrics)].to_dict() == pytest.approx(metrics)


def test_workers_change_no_number():
    alone, shared = (sweep(SIX, JAMMER, [5, 50], hold="elements", workers=n) for n in (1, 2))
    pd.testing.assert_frame_equal(alone, shared)


def test_a_sweep_of_frequency_keeps_the_metres_and_so_the_beam_squints():
    line = RobustScenario(elements=20, frequency_hz=1e10).after("look_deg", 40)
    ratios = np.array([0.95, 1, 1.05, 1.5])
    table = sweep(line, "frequency_hz", 1e10 * ratios, methods=["interior"], hold="weights")
    angles_deg = np.linspace(0, 90, 90_001)
    pattern = gain(recommended(line).weights, line.positions(), unit_vectors(angles_deg))
    peak_deg = angles_deg[pattern.argmax()]
    squints_deg = np.abs(np.degrees(np.arcsin(np.sin(np.radians(peak_deg)) / ratios)) - peak_deg)
    np.testing.assert_allclose(table["squint_deg"][:3], squints_deg[:3], atol=0.005)
    assert table["error_free_db"][3] > 0 > table["error_free_db"][1]  # a grating lobe


@pytest.mark.parametrize(
    ("scenario", "vary"),
    [
        (SIX.copy(phase_bits=3), "snr_db"),
        (BroadbandScenario(microphones=4, taps=8, tap_bits=6), "pitch_m"),
        (RobustScenario(elements=12, phase_bits=4).after("look_deg", 20), "amplitude_error"),
        (AdaptiveScenario(elements=12, faulty=3, length=100), "pointing_error_deg"),
        (ThinningScenario.from_preset("example3", phase_bits=5), "frequency_hz"),
        (ThinningScenario.from_preset("free", aperture_wl=4), "frequency_hz"),
    ],
)
def test_held_weights_have_the_pages_figures_where_they_were_made(scenario, vary):
    row = sweep(scenario, vary, [getattr(scenario, vary)], hold="weights").iloc[-1]
    metrics = recommended(scenario).metrics
    for key in {"sinr_db", "wng_db", "side_lobe_db", "stopband_db", "yield"} & metrics.keys():
        assert row[key] == pytest.approx(metrics[key]), key


def test_a_thinned_array_keeps_its_elements_and_gains_by_new_weights():
    mask = [(0, 0, 0, 0), (-90, -25, -15, None), (25, 90, -15, None)]
    line = ThinningScenario(geometry="line", elements=12, spacing_wl=0.3, mask=mask)
    arguments = (line, ("mask", 2, 2), [-15, -22])
    fixed, adapted = (
        sweep(*arguments, methods=["newton"], hold=h) for h in ("weights", "elements")
    )
    assert set(adapted["elements"]) == {len(recommended(line).active)}
    assert adapted["excess_db"][0] <= 0 < adapted["excess_db"][1] < fixed["excess_db"][1] - 1


def test_a_value_with_no_design_is_a_gap_with_its_reason():
    table = sweep(SIX, "count", [4, 17], methods=["compact"])
    assert table["reason"][0] == "" and "only 16" in table["reason"][1]
    assert table["sinr_db"].isna().tolist() == [False, True]


def test_an_input_and_a_figure_of_one_name_each_keep_their_column():
    mask = [(0, 0, 0, 0), (-90, -55, -20, None), (55, 90, -20, None)]
    line = ThinningScenario(geometry="line", elements=5, spacing_wl=0.25, mask=mask)
    table = sweep(line, "elements", [5], methods=["newton"])
    assert table[["elements", "elements_achieved"]].values.tolist() == [[5, 3]]


def test_a_sweep_solves_each_point_once_and_keeps_no_design(monkeypatch):
    solved, steps = [], SelectionScenario.steps

    def counted(scenario, problem, method, previous=None):
        solved.append(method)
        return steps(scenario, problem, method, previous)

    monkeypatch.setattr(SelectionScenario, "steps", counted)
    monkeypatch.setattr(runs._CACHE, "put", lambda *_: pytest.fail("a design was kept"))
    sweep(SelectionScenario(), "snr_db", [1.25, 2.25])
    assert solved == ["admm", "calibrated"] * 2


@pytest.mark.parametrize(
    ("scenario", "vary", "options", "words"),
    [
        (SIX, "elements", {"hold": "weights"}, "weights cannot be held while 'Array size M'"),
        (SIX, "count", {"hold": "elements"}, "elements cannot be held"),
        (RobustScenario(), "snr_db", {"hold": "elements"}, "no subset of elements"),
        (SIX, "snr_db", {"hold": "all"}, "choose one of: elements, weights"),
        (SIX, "sparsity", {}, "changes no figure"),
        (RobustScenario(), "chosen_element", {}, "changes no figure"),
        (SIX, "seed", {}, "give repeats instead"),
        (SIX, "geometry", {}, "is not one number"),
        (SIX, "interferers_deg", {}, r"\(name, index\)"),
        (SIX, ("interferers_deg", 2), {}, "from 0 to 1"),
        (SIX, ("snr_db", 0), {}, "has no entry"),
        (SIX, "snr", {}, "no input named"),
        (SIX, "echo", {}, "from 0 to 1"),
        (SIX, "snr_db", {"methods": ["best guess"]}, "choose one of"),
        (SIX, "snr_db", {"methods": "admm"}, "list of one method or more"),
        (SIX, "snr_db", {"repeats": 0}, "repeats is 0"),
    ],
)
def test_what_makes_no_sense_is_refused_with_its_cause(scenario, vary, options, words):
    with pytest.raises(InputError, match=words):
        sweep(scenario, vary, [4], **options)


@pytest.mark.parametrize("kind", SCENARIOS.values())
def test_a_deployment_names_only_inputs_that_exist(kind):
    deployment = kind.deployment
    named = deployment.operating_inputs | deployment.choosing_inputs | deployment.plot_inputs
    assert named | set(deployment.rounding_inputs) <= kind.inputs().keys()
