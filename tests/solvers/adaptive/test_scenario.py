"""The adaptive scenario: its frames, its clicks and its recordings."""

import numpy as np
import pytest

from dashboard.pages import controls_of
from solvers.adaptive import AdaptiveScenario, track
from solvers.adaptive.scenario.setting import frequency_bin
from solvers.geometry import line, steering
from solvers.scenarios.solving import solve


def test_the_page_shows_what_track_gives():
    scenario = AdaptiveScenario(snapshot=437)
    tracked = track(scenario.problem().stream.data, line(64), 20)
    np.testing.assert_array_equal(
        solve(scenario).designs["recommended"].weights, tracked.weights[42]
    )


def test_a_click_fails_a_sensor_from_that_moment_and_a_second_takes_it_back():
    scenario = AdaptiveScenario(faulty=0, extra_fault=False, snapshot=200)
    failed = scenario.copy(**controls_of(scenario).element_clicked(5))
    assert list(failed.problem().simulation.health[198:200, 5]) == [True, False]
    assert controls_of(failed).element_clicked(5) == {"fault_events": []}


def test_a_run_that_ends_before_the_extra_fault_hides_its_switch():
    for length in (300, 301):
        scenario = AdaptiveScenario(faulty=0, length=length)
        assert ("extra_fault" in scenario.ignored()) == scenario.health().all() == (length == 300)


def test_a_frequency_bin_has_the_products_sign_convention():
    x_m, time_s = np.array([0, 0.05, 0.13]), np.arange(4000)[:, None] / 8000
    samples = np.cos(2 * np.pi * 1100 * (time_s + x_m * np.sin(np.radians(25)) / 343))
    snapshots = frequency_bin(samples, 8000, 1100)
    expected = np.tile(steering(x_m * 1100 / 343, 25), (len(snapshots), 1))
    np.testing.assert_allclose(snapshots / snapshots[:, :1], expected, atol=1e-4)


@pytest.mark.parametrize(("length", "every"), [(1000, 10), (437, 7), (250, 10), (90, 10)])
def test_the_rough_frames_are_rows_of_the_final_design(length, every):
    scenario = AdaptiveScenario(length=length, every=every)
    *rough, final = filter(None, scenario.steps(scenario.problem(), "calibrated"))
    tracked = track(scenario.problem().stream.data, line(64), 20, every=every)
    np.testing.assert_array_equal(final.weights, tracked.weights)
    assert bool(rough) == (length // every >= 20)
    for design in rough:
        rows = design.history["snapshot"] // every - 1
        np.testing.assert_array_equal(design.weights, final.weights[rows])


def test_a_slow_run_shows_its_rows_as_they_come_and_ends_the_same(monkeypatch):
    scenario = AdaptiveScenario.from_preset("simple", length=300)
    problem = scenario.problem()
    *_, usual = scenario.steps(problem, "carh")
    monkeypatch.setattr("solvers.adaptive.tracker.PROGRESS_S", -1)
    *early, final = filter(None, scenario.steps(problem, "carh"))
    assert {len(design.weights) for design in early} == set(range(1, 31))
    assert np.array_equal(final.weights, usual.weights)


@pytest.mark.parametrize(("elements", "rows"), [(80, 1000), (128, 384), (256, 100)])
def test_a_larger_array_is_solved_less_often(elements, rows):
    scenario = AdaptiveScenario(elements=elements, length=5000, every=1)
    assert 5000 // scenario.solve_interval() == rows
