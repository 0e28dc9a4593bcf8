"""A cap on the peak lobe, against enumeration with a plain search of the pattern."""

import itertools

import numpy as np
import pytest

from solvers import InputError, Status, solve
from solvers.beams.peaks.side_lobes import peak_lobe
from solvers.geometry import circle, directions, line, rectangle, steering
from solvers.scenarios.solving import LiveSolver
from solvers.selection import SelectionScenario, select
from solvers.selection.scenario.advice import lobe_advice
from solvers.signals.scene import Scene, mvdr
from tests.solvers.selection.uncalibrated import CAPPED, capped_design

CUBE = 0.4 * np.indices((2, 2, 2)).reshape(3, 8).T


def subsets_by_merit(covariance, look, count):
    """Every subset's MVDR weights, the least output power first."""
    found = []
    for subset in map(list, itertools.combinations(range(len(look)), count)):
        weights = np.zeros(len(look), complex)
        weights[subset] = mvdr(covariance[np.ix_(subset, subset)], look[subset])
        found.append(weights)
    return sorted(found, key=lambda weights: np.vdot(weights, covariance @ weights).real)


def line_lobe_db(weights, look_deg):
    """The highest local maximum but the one that the look direction climbs to."""
    angles_deg = np.linspace(-90, 90, 1801)
    gains = np.r_[0, np.abs(steering(line(len(weights)), angles_deg) @ weights.conj()), 0]
    peaks = np.flatnonzero((gains[1:-1] > gains[:-2]) & (gains[1:-1] >= gains[2:]))
    main = np.abs(angles_deg[peaks] - look_deg).argmin()
    return 20 * np.log10(gains[np.delete(peaks, main) + 1].max())


@pytest.mark.parametrize("seed", range(6))
def test_a_capped_line_is_the_best_that_enumeration_finds(seed):
    random = np.random.default_rng(seed)
    look_deg, cap_db = random.uniform(-20, 20), random.uniform(-9, -4)
    jammers_deg = look_deg + random.uniform(20, 60, 2) * [-1, 1]
    covariance = Scene(line(10), look_deg, 0, tuple(jammers_deg), 20).covariance(with_signal=False)
    look = steering(line(10), look_deg)
    ranked = subsets_by_merit(covariance, look, 5)
    best = next(weights for weights in ranked if line_lobe_db(weights, look_deg) <= cap_db)
    design = select(covariance, look, 5, positions_wl=line(10), max_lobe_db=cap_db)
    least_db, best_db = (10 * np.log10(np.vdot(w, covariance @ w).real) for w in (ranked[0], best))
    assert design.metrics["output_power_db"] == pytest.approx(best_db, abs=1e-6)
    assert design.metrics["gap_db"] == pytest.approx(best_db - least_db, abs=1e-4)
    assert line_lobe_db(design.weights, look_deg) <= cap_db and not design.warnings


@pytest.mark.parametrize(
    ("positions", "elevation_deg", "cap_db"),
    [(circle(9, 0.4), 0, -3.5), (rectangle(3, 3), 70, -7), (CUBE, 20, -4)],
)
def test_so_is_a_ring_a_panel_or_a_cube(positions, elevation_deg, cap_db):
    scene = Scene(positions, 10, 0, (130,), 20, elevation_deg, (10,))
    covariance, look = scene.covariance(with_signal=False), scene.arrivals[0]
    towards = directions(10, elevation_deg)
    ranked = subsets_by_merit(covariance, look, 6)
    best = next(w for w in ranked if peak_lobe(w, positions, towards).level_db <= cap_db)
    design = select(covariance, look, 6, positions_wl=positions, max_lobe_db=cap_db)
    assert scene.sinr_db(design.weights) == pytest.approx(scene.sinr_db(best))


@pytest.mark.parametrize("row", CAPPED, ids=str)
def test_a_cap_that_can_be_met_costs_little(row):
    design = capped_design(*row)
    assert line_lobe_db(design.weights, 0) <= row[-1]
    assert design.metrics["cap_cost_db"] <= 0.3


def test_a_cap_that_is_missed_says_so_and_the_offer_of_more_sensors_meets_it():
    scenario = SelectionScenario.from_preset("teaching", mode="count", count=4, max_lobe_db=-6)
    outcome = solve(scenario)
    design = outcome.designs["recommended"]
    assert design.status is Status.LIMITS_MISSED and not scenario.meets_mask(design)
    assert any("No 4 sensors were found" in warning for warning in outcome.warnings())
    assert outcome.remedies()
    for remedy in outcome.remedies():
        changed = scenario.copy(**remedy.changes)
        mended = solve(changed).designs["recommended"]
        assert line_lobe_db(mended.weights, 0) <= changed.max_lobe_db and changed.meets_mask(mended)


@pytest.mark.parametrize("preset", ["teaching", "uncalibrated"])
def test_a_high_lobe_brings_a_warning_and_an_offer_that_lowers_it(preset):
    scenario = SelectionScenario.from_preset(preset)
    outcome = solve(scenario)
    assert any("has a lobe of 0.0 dB" in warning for warning in outcome.warnings())
    (remedy,) = (one for one in outcome.remedies() if "max_lobe_db" in one.changes)
    mended = solve(scenario.copy(**remedy.changes))
    assert line_lobe_db(mended.designs["recommended"].weights, scenario.look_deg) <= -6
    assert not any("lobe" in warning for warning in mended.warnings())


def test_rounding_that_breaks_the_cap_is_named():
    scenario = SelectionScenario.from_preset("uncalibrated", max_lobe_db=-7, phase_bits=1)
    outcome = solve(scenario)
    assert not scenario.meets_mask(outcome.designs["recommended"])
    assert any("Rounding lifts the peak lobe" in warning for warning in outcome.warnings())


def test_forced_sensors_stay_under_a_cap():
    covariance = Scene(line(24), 0, 0, (-40, 25), 20).covariance(with_signal=False)
    forced = {"include": [0, 23], "exclude": [11]}
    design = select(covariance, np.ones(24), 12, positions_wl=line(24), max_lobe_db=-9, **forced)
    assert {0, 23} <= set(design.active) and 11 not in design.active
    assert line_lobe_db(design.weights, 0) <= -9


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_lobe_db": -6}, "positions_wl"),
        ({"max_lobe_db": 6, "positions_wl": line(4)}, "max_lobe_db"),
        ({"max_lobe_db": -6, "positions_wl": line(4), "method": "admm"}, "no use for max_lobe_db"),
    ],
)
def test_a_bad_cap_names_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        select(np.eye(4), np.ones(4), 2, **options)


def test_solve_leaves_the_search_for_advice_until_it_is_read(monkeypatch):
    searches = []

    def counted(*arguments):
        searches.append(arguments)
        return lobe_advice(*arguments)

    monkeypatch.setattr("solvers.selection.scenario.scenario.lobe_advice", counted)
    scenario = SelectionScenario.from_preset("uncalibrated")
    outcome = solve(scenario)
    assert not searches
    read = outcome.warnings(), outcome.remedies()
    assert len(searches) == 1
    *_, on_the_page = filter(None, LiveSolver().frames(scenario))
    assert read == (on_the_page().warnings(), on_the_page().remedies())
    assert len(searches) == 2
