"""An array keeps its shape, its elements and its frequency from one problem to the next."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from solvers import solve
from solvers.catalog import SCENARIOS
from solvers.elements import array_response
from solvers.files import read_positions, write_design
from solvers.geometry import directions
from solvers.robust import RobustScenario
from solvers.scenarios import sending
from solvers.scenarios.sending_aim import look_of, mask_of, with_aim
from solvers.selection import SelectionScenario
from tests.brute_force import gain, on_horizon
from tests.solvers.thinning.dense import shorten_searches

THINNING = SCENARIOS["thinning"]
POSITIONS_M = np.random.default_rng(3).uniform(-0.2, 0.2, (9, 3)) * [1, 1, 0]
SOUND = {"frequency_hz": 2000, "wave_speed_m_s": 340}


def loaded(page):
    scenario = SCENARIOS[page].from_preset()
    if page != "broadband":
        scenario = scenario.copy(**SOUND, element_pattern="cardioid")
    return sending.with_positions(scenario, POSITIONS_M)


@pytest.mark.parametrize(("start", "end"), list(permutations(SCENARIOS, 2)))
def test_a_loaded_array_arrives_whole_and_can_be_designed_for(start, end):
    source = loaded(start)
    target = sending.with_array(SCENARIOS[end].from_preset(), source)
    np.testing.assert_array_equal(sending.positions_m(target), POSITIONS_M)
    assert sending.has_same_array(target, source)
    assert target.problem() is not None
    if "broadband" not in (start, end):
        assert (target.element_pattern, target.wavelength_m) == ("cardioid", 0.17)


def test_a_loaded_array_is_guaranteed_under_the_whole_of_the_errors_that_are_set():
    teaching = RobustScenario.from_preset(**SOUND)
    assert teaching.bounds()[0].min() < teaching.amplitude_error
    amplitude_errors, phase_errors_deg = sending.with_positions(teaching, POSITIONS_M).bounds()
    assert amplitude_errors.tolist() == [teaching.amplitude_error] * 9
    assert phase_errors_deg.tolist() == [teaching.phase_error_deg] * 9


def test_a_built_in_lattice_stays_one_and_so_fits_a_link():
    source = (
        RobustScenario.from_preset()
        .after("geometry", "triangular")
        .copy(elements=5, rows=4, spacing_wl=0.6)
    )
    target = sending.with_array(SCENARIOS["thinning"].from_preset(), source)
    assert target.geometry == "triangular" and target.positions_m is None
    np.testing.assert_allclose(target.positions(), source.positions())


def test_sent_weights_give_the_same_pattern_on_the_kept_elements():
    source = SelectionScenario.from_preset(mode="count", count=5, look_deg=20, frequency_hz=2.4e9)
    design = solve(source).designs["recommended"]
    target = sending.with_weights(RobustScenario.from_preset(), source, design)
    towards = directions(np.linspace(-90, 90, 37))
    before = array_response(source.positions(), towards) @ design.weights.conj()
    after = array_response(target.positions(), towards) @ target.own_weights[:, 0].conj()
    assert (target.array_size(), target.look_deg, target.method) == (5, 20, "own")
    np.testing.assert_allclose(abs(after), abs(before), atol=1e-9)


def test_a_loaded_array_and_its_data_outlive_a_change_of_preset():
    covariance = np.eye(9) + 0j
    before = loaded("selection").after("measured_covariance", covariance)
    after = sending.with_uploads(SelectionScenario.from_preset("example3"), before)
    assert sending.has_same_array(after, before) and after.mode == "count"
    np.testing.assert_array_equal(after.problem().observed, covariance)


@pytest.mark.parametrize("page", ["robust", "selection", "adaptive"])
def test_freely_placed_elements_are_sent_where_the_design_put_them(page):
    source = SCENARIOS["thinning"].from_preset(task="free", frequency_hz=1e9)
    design = next(filter(None, source.steps(source.problem(), source.recommended)))
    target = with_aim(sending.with_array(SCENARIOS[page].from_preset(), source, design), source)
    np.testing.assert_allclose(target.positions(), design.positions_wl[design.active], atol=1e-9)
    assert target.problem() is not None


def test_what_a_design_keeps_of_a_ring_gives_the_same_pattern_once_it_is_sent():
    source = SelectionScenario(geometry="circle", element_pattern="cardioid", mode="count", count=5)
    design = solve(source).designs["recommended"]
    target = sending.with_weights(RobustScenario.from_preset(), source, design)
    towards = directions(np.arange(0, 360, 10))
    before = array_response(source.positions(), towards, source.element_model())
    after = array_response(target.positions(), towards, target.element_model())
    np.testing.assert_allclose(after, before[:, design.active], atol=1e-9)


def sent(source, target, **how):
    return with_aim(sending.with_array(target, source), source, **how)


def test_a_notched_mask_is_thinned_for_and_comes_back_as_it_went(monkeypatch):
    shorten_searches(monkeypatch)
    source = RobustScenario.from_preset("notch")
    target = sent(source, THINNING.from_preset())
    weights = solve(target).designs["recommended"].weights
    peak = gain(weights, source.positions(), on_horizon((20, 20), count=1))[0]
    for start, stop, level_db in source.mask:
        highest = gain(weights, source.positions(), on_horizon((start, stop))).max()
        assert 20 * np.log10(highest / peak) <= level_db + 0.05
    assert {"Amplitude error Uₙ", "Phase error Φₙ"} <= set(sending.left_behind(source, target))
    back = sent(target, RobustScenario.from_preset())
    assert (back.look_deg, back.mask, back.main_lobes) == (20, source.mask, ())


def bounds_of(regions):
    """A pencil beam is a region on one page, and the look direction on the other."""
    return {(one.edges[0], one.upper_db, one.lower_db) for one in regions if np.ptp(one.edges)}


@pytest.mark.parametrize("preset", RobustScenario.presets)
def test_a_robust_mask_arrives_whole(preset):
    source = RobustScenario.from_preset(preset)
    target = sent(source, THINNING.from_preset())
    assert bounds_of(target.drawn_mask().regions) == bounds_of(source.regions())
    assert not {"Mask", "Look direction"} & set(sending.left_behind(source, target))
    assert target.problem() is not None


def fits_robust(scenario):
    return scenario.has_mask and scenario.array_size() <= RobustScenario.most_elements


@pytest.mark.parametrize(
    "preset", [key for key in THINNING.presets if fits_robust(THINNING.from_preset(key))]
)
def test_a_thinning_mask_arrives_whole_or_its_slopes_are_named(preset):
    source = THINNING.from_preset(preset)
    target = sent(source, RobustScenario.from_preset())
    if source.tilted or source.cosecants:
        assert any(label.endswith("regions") for label in sending.left_behind(source, target))
    else:
        assert bounds_of(target.regions()) == bounds_of(source.drawn_mask().regions)
        assert target.problem() is not None


def test_a_look_without_a_mask_steers_the_other_pages_own_and_the_scene_goes_along():
    source = SelectionScenario(elements=30, look_deg=25, interferers_deg=(-40,), snr_db=3)
    thinned = sent(source, THINNING.from_preset())
    lower_edge, upper_edge = np.sin(np.radians(next(r for r in thinned.mask if r[3])[:2]))
    assert (lower_edge + upper_edge) / 2 == pytest.approx(np.sin(np.radians(25)), abs=1e-3)
    assert "Look direction" not in sending.left_behind(source, thinned)
    tracked = sent(source, SCENARIOS["adaptive"].from_preset())
    assert (tracked.look_deg, tracked.interferers_deg, tracked.snr_db) == (25, (-40,), 3)
    assert "Interferers" in sending.left_behind(source, thinned)
    assert "Interferers" not in sending.left_behind(source, tracked)


def test_the_beams_go_to_a_page_that_has_them():
    source = RobustScenario(beams=[(-20, 0), (15, 0)])
    thinned = sent(source, THINNING.from_preset())
    assert thinned.asked_beams() == source.beams
    assert "Beam directions" not in sending.left_behind(source, thinned)
    assert "Beam directions" in sending.left_behind(source, sent(source, SelectionScenario()))


def test_a_level_that_the_user_set_is_named_before_it_is_replaced_and_can_stay():
    source = RobustScenario.from_preset("notch")
    opening = THINNING.from_preset("scanning")
    own = opening.copy(mask=[(0, 0, 0, 0), (-90, -9, -17, None), (9, 90, -17, None)])
    assert sending.replaced(opening, "scanning", sent(source, opening)) == []
    assert sending.replaced(own, "scanning", sent(source, own)) == ["Mask (−17 dB → −22 dB)"]
    kept = sent(source, own, with_mask=False)
    assert mask_of(kept).level_db() == -17 and look_of(kept)["look_deg"] == 20
    assert "Mask" in sending.left_behind(source, kept)


def test_kept_elements_export_under_their_first_numbers_until_other_positions_come(tmp_path):
    first = SelectionScenario(elements=16, mode="count", count=8)
    design = solve(first).designs["recommended"]
    second = sending.with_array(SelectionScenario(mode="count", count=4), first, design)
    third = sending.with_weights(RobustScenario(), second, solve(second).designs["recommended"])
    write_design(solve(third), tmp_path / "w.csv", "paper")
    table = pd.read_csv(tmp_path / "w.csv", comment="#")
    np.testing.assert_allclose(table.x_m, first.positions()[table.element, 0] * first.wavelength_m)
    assert len(table) == len(read_positions(tmp_path / "w.csv")) == 4
    assert sending.with_positions(third, POSITIONS_M[:4]).channel_numbers().tolist() == [0, 1, 2, 3]


def test_an_array_in_wavelengths_becomes_microphones_at_one_kilohertz():
    target = sent(SelectionScenario(elements=6), SCENARIOS["broadband"].from_preset())
    assert np.diff(target.positions()[:, 0]) == pytest.approx([0.343 / 2] * 5)
    assert target.problem() is not None
