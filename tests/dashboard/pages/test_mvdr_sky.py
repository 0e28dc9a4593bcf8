"""Elevations, elements, the sky's power and the calibration, on the two MVDR pages."""

import numpy as np
import pandas as pd
import pytest

from dashboard.pages import controls_of, view_of
from dashboard.pages.scenes.words import index_list
from solvers import solve
from solvers.adaptive import AdaptiveScenario
from solvers.files import read_positions, read_weights, write_design
from solvers.geometry import rectangle
from solvers.selection import SelectionScenario
from solvers.signals.scene import Scene, sample_covariance

SMALL = {
    SelectionScenario: {"elements": 5, "rows": 4, "mode": "count", "count": 8},
    AdaptiveScenario: {
        "elements": 5,
        "rows": 4,
        "faulty": 0,
        "length": 300,
        "every": 300,
        "snapshot": 300,
    },
}


@pytest.mark.parametrize("kind", SMALL)
@pytest.mark.parametrize("element", ["isotropic", "cosine"])
def test_a_rectangle_is_aimed_at_its_boresight_and_a_line_at_the_horizon(kind, element):
    start = kind(**SMALL[kind], element_pattern=element)
    panel = start.after("geometry", "rectangle")
    assert panel.elevation_deg == 90
    outcome = solve(panel)
    assert outcome.designs["recommended"].metrics["sinr_db"] > outcome.limits.values["sinr_db"] - 1
    assert view_of(outcome).plots["beampattern"].colour is not None
    assert not panel.after("geometry", "line").differences(start).keys() - {"count"}


def test_a_loaded_upright_panel_is_aimed_along_its_own_boresight():
    upright = SelectionScenario(positions_m=rectangle(4, 4, 1.5)[:, [2, 0, 1]])
    assert upright.after("geometry", "uploaded").towards() == pytest.approx([1, 0, 0])


def test_a_click_on_the_brightest_spot_of_the_sky_aims_at_its_source():
    data = sum(Scene(rectangle(6, 6), 130, 20, (-20,), 5, 55).draw(200, 0))
    scenario = SelectionScenario(
        geometry="rectangle",
        elements=6,
        rows=6,
        mode="count",
        measured_covariance=sample_covariance(data),
    )
    levels_db = view_of(solve(scenario)).plots["sinr"].traces[0].columns["values"]
    row, column = np.unravel_index(np.nanargmax(levels_db), levels_db.shape)
    axis = np.linspace(-1, 1, len(levels_db))
    aim = controls_of(scenario).clicked("sinr", axis[column], axis[row])
    assert aim == pytest.approx({"look_deg": 130, "elevation_deg": 55}, abs=2)


@pytest.mark.parametrize("kind", SMALL)
def test_the_estimated_errors_are_drawn_beside_the_true_ones_and_exported(kind, tmp_path):
    outcome = solve(kind.from_preset("uncalibrated"))
    layers = {layer.label: layer.columns for layer in view_of(outcome).plots["gains"].traces}
    assert layers["True"]["x"].std() > 3
    np.testing.assert_allclose(layers["Estimated"]["x"], layers["True"]["x"], atol=1)
    write_design(outcome, tmp_path / "design.csv")
    gains_db = pd.read_csv(tmp_path / "design.csv", comment="#")["sensor_gain_db"]
    np.testing.assert_allclose(gains_db - gains_db.mean(), layers["True"]["y"], atol=0.15)


def test_an_export_with_no_gain_for_a_faulty_sensor_loads_again(tmp_path):
    inputs = {"elements": 16, "faulty": 3, "length": 200, "every": 200, "frequency_hz": 1e9}
    outcome = solve(AdaptiveScenario(**inputs))
    write_design(outcome, path := tmp_path / "design.csv")
    assert pd.read_csv(path, comment="#")["sensor_phase_deg"].isna().sum() == 3
    assert np.array_equal(read_weights(path), outcome.designs["recommended"].weights)
    assert len(read_positions(path)) == 16


def test_the_chosen_sensors_are_listed():
    assert index_list(np.array([0, 1, 2, 3, 7, 8, 11])) == "0–3, 7, 8, 11"
    shown = view_of(solve(SelectionScenario()))
    assert index_list(shown.outcome.designs["recommended"].active) in shown.remarks[0]
