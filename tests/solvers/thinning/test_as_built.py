"""Thinning for a band, a scan range and a yield, against the check in `built`."""

import numpy as np
import pytest

from solvers import Hardware, InputError, solve, sweep, thinning
from solvers.elements import cosine
from solvers.files import write_design
from solvers.geometry import line, rectangle
from solvers.masks import Mask, Sector
from solvers.thinning import ThinningScenario
from tests.brute_force import drawn_gains
from tests.solvers.thinning.built import (
    STEPS,
    cone_shifts,
    is_on_steps,
    levels_db,
    line_mask,
    line_shifts,
)
from tests.solvers.thinning.dense import beam, sines

TYPICAL = Hardware(0.5, 3, **STEPS)
STEERINGS = [{}, {"true_delay": True}, {"fixed_mask": True}]
LINE = {"geometry": "line", "elements": 24}
PENCIL = ((0, 0, 0, 0), (-90, -10, -20, None), (10, 90, -20, None))


@pytest.mark.parametrize("steering", STEERINGS, ids=["squint", "delay", "fixed"])
@pytest.mark.parametrize(("look_u", "exponent"), [(0, 0), (0.2, 1)])
def test_a_line_states_its_worst_side_lobe_over_scan_and_band(quick, steering, look_u, exponent):
    positions = line(40, 0.3)
    band = {"bandwidth": 0.12, **steering}
    mask = line_mask(look_u, 0.2, -18)
    design = thinning.thin(positions, mask, scan_deg=25, cosine_exponent=exponent, **band)
    check = {"look_u": look_u, "exponent": exponent, "density": 40, **band}
    (level_db,) = levels_db(positions, design.weights, 0.2, shifts=line_shifts(25, 41), **check)
    assert design.meets_mask and level_db <= -18 and "over a band of 12%" in design.covers
    assert level_db - 0.01 < design.metrics["side_lobe_db"] < level_db + 0.3
    worst = [np.sin(np.radians(design.metrics["worst_scan_deg"]))]
    (there_db,) = levels_db(positions, design.weights, 0.2, shifts=worst, **check)
    assert there_db == pytest.approx(level_db, abs=0.3)


@pytest.mark.parametrize("steering", STEERINGS, ids=["squint", "delay", "fixed"])
def test_equal_amplitudes_state_their_level_over_scan_and_band(quick, steering):
    positions = rectangle(6, 6, 0.45)
    band = {"bandwidth": 0.1, **steering}
    design = thinning.equal_amplitude(positions, 26, 0.6, scan_deg=30, element=cosine(1), **band)
    shifts = np.outer([1, 0.5], cone_shifts(30, 12)).ravel()
    (level_db,) = levels_db(positions, design.weights, 0.6, shifts=shifts, exponent=1, **band)
    assert level_db - 0.02 < design.metrics["side_lobe_db"] < level_db + 0.3


@pytest.mark.parametrize(
    ("hardware", "request_"),
    [
        (Hardware(0.4, 3, 0.005, **STEPS), {"min_yield": 0.8}),
        (Hardware(1, 4, uniform=True, phase_bits=4, step_db=2, range_db=8), {}),
        (TYPICAL, {"scan_deg": 30, "bandwidth": 0.08}),
    ],
)
def test_fresh_arrays_have_the_yield_and_the_level_stated(quick, hardware, request_):
    positions = line(36, 0.45)
    design = thinning.thin(positions, line_mask(0.1, 0.14, -18), hardware=hardware, **request_)
    share = request_.get("min_yield", 0.9)
    found_db = levels_db(
        positions,
        design.weights,
        0.14,
        drawn_gains(hardware, 36, 1500),
        look_u=0.1,
        shifts=line_shifts(30, 100) if "scan_deg" in request_ else (0,),
        phase_bits=hardware.phase_bits,
        bandwidth=request_.get("bandwidth", 0),
    )
    assert design.meets_mask and len(design.active) < 36 and is_on_steps(design.weights, hardware)
    assert np.mean(found_db <= -18) >= share
    assert design.metrics["level_at_yield_db"] == pytest.approx(
        np.quantile(found_db, share), abs=0.3
    )


def test_a_flat_top_over_a_sloped_side_lobe_keeps_both_in_built_arrays(quick):
    positions = line(24)
    hardware = Hardware(0.15, 1)
    mask = Mask([Sector(-12, 12, 0, -1.5), Sector(-90, -22, -20), Sector(22, 90, -18, tilt_db=-6)])
    design = thinning.thin(positions, mask, hardware=hardware)
    built = drawn_gains(hardware, 24, 3000) * design.weights.conj()
    right_deg = np.linspace(22, 90, 300)
    top, left, right = (
        20 * np.log10(abs(built @ np.exp(2j * np.pi * np.outer(positions[:, 0], u))))
        for u in (sines(-12, 12, 100), sines(-90, -22, 300), np.sin(np.radians(right_deg)))
    )
    over_db = np.maximum(
        left.max(axis=1) + 20, (right + 18 + 6 * (right_deg - 22) / 68).max(axis=1)
    )
    share = np.mean((np.ptp(top, axis=1) <= 1.5) & (over_db <= top.max(axis=1)))
    assert design.meets_mask and share >= 0.9
    assert design.metrics["yield"] == pytest.approx(share, abs=0.025)


def test_coarse_phase_steps_cost_an_unsteered_beam_nothing(quick):
    request = line(24), line_mask(0, 0.16, -35)
    design = thinning.thin(*request, hardware=Hardware(phase_bits=2))
    assert design.meets_mask and len(design.active) <= len(thinning.thin(*request).active) + 1


def test_the_papers_method_is_judged_as_built_but_leaves_no_margin():
    design = thinning.thin(line(12), line_mask(0, 0.28, -25), method="gso", hardware=TYPICAL)
    assert is_on_steps(design.weights, TYPICAL)
    assert design.metrics["yield"] < 0.9 and not design.meets_mask


def test_errors_that_forbid_the_yield_are_named_with_a_level_that_holds(quick):
    scenario = ThinningScenario(**LINE, mask=PENCIL, gain_spread_db=1.5, phase_spread_deg=15)
    outcome = solve(scenario)
    assert any("The errors alone forbid this yield" in text for text in outcome.warnings())
    (changes,) = [changes for label, changes in outcome.remedies() if "Relax the side" in label]
    assert solve(scenario.copy(**changes)).designs["recommended"].metrics["yield"] >= 0.9


def test_a_short_attenuator_is_named_with_the_range_that_will_do(quick):
    mask = [(0, 0, 0, 0), (-90, -12, -32, None), (12, 90, -32, None)]
    scenario = ThinningScenario(**LINE, mask=mask, attenuator_step_db=0.25, attenuator_range_db=1)
    outcome = solve(scenario)
    assert any("attenuator's range of 1 dB is too short" in text for text in outcome.warnings())
    ((_, changes),) = outcome.remedies()
    assert scenario.meets_mask(solve(scenario.copy(**changes)).designs["recommended"])


def test_a_grating_lobe_in_the_band_is_named_with_a_scan_that_is_clear_of_it(quick):
    request = {"positions_wl": line(16, 0.6), "mask": beam(0, 0, 10, -20, -20), "bandwidth": 0.2}
    (warning, *_) = thinning.thin(**request, scan_deg=40).warnings
    # The lobe lies 1 / 0.6 from the beam, and its flank must stay beyond 1.1 + sin(scan).
    clear_deg = int(np.degrees(np.arcsin(1 / 0.6 - 1.1 - np.sin(np.radians(10)))))
    assert "grating lobe" in warning and f"scan to {clear_deg}° at most" in warning
    assert thinning.thin(**request, scan_deg=clear_deg).meets_mask


@pytest.mark.parametrize(
    ("mask", "request_", "message"),
    [
        (line_mask(0, 0.1, -20), {"bandwidth": 0.3, "fixed_mask": True}, "squint is wider"),
        (beam(0, 20, 1, -20, -20), {"bandwidth": 0.3}, "spreads or squints"),
        (line_mask(0, 0.1, -20), {"bandwidth": 2}, "bandwidth"),
        (line_mask(0, 0.1, -20), {"hardware": 0.5}, "hardware"),
        (line_mask(0, 0.1, -20), {"hardware": TYPICAL, "min_yield": 90}, "min_yield"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(mask, request_, message):
    with pytest.raises(InputError, match=message):
        thinning.thin(line(32), mask, scan_deg=45, **request_)


def test_held_weights_keep_their_figures_and_lose_yield_as_the_errors_grow(quick):
    hardware = {"phase_spread_deg": 2, "phase_bits": 5, "attenuator_step_db": 1}
    scenario = ThinningScenario(**LINE, mask=PENCIL, scan_deg=20, **hardware)
    table = sweep(scenario, "phase_spread_deg", [2, 8], methods=["newton"], hold="weights")
    metrics = solve(scenario).designs["recommended"].metrics
    assert table["level_at_yield_db"][0] == pytest.approx(metrics["level_at_yield_db"])
    assert table["side_lobe_db"].tolist() == pytest.approx([metrics["side_lobe_db"]] * 2)
    assert table["yield"][0] >= 0.9 > table["yield"][1]


def test_a_steered_export_lies_on_the_steps_and_says_what_it_covers(quick, tmp_path):
    hardware = {"phase_bits": 3, "attenuator_step_db": 1, "attenuator_range_db": 20}
    request = {"scan_deg": 20, "steer_deg": 13, "bandwidth_percent": 5, "replay_percent": 0}
    mask = ((0, 0, 0, 0), (-90, -12, -12, None), (12, 90, -12, None))
    outcome = solve(ThinningScenario(**LINE, mask=mask, phase_spread_deg=2, **hardware, **request))
    write_design(outcome, path := tmp_path / "design.npz")
    saved = np.load(path)
    assert is_on_steps(saved["weights"], outcome.scenario.hardware())
    assert "band of 5%" in str(saved["covers"]) and "90% of simulated" in str(saved["covers"])
    assert (saved["phase_spread_deg"], saved["yield_percent"]) == (2, 90)
    look_u = np.sin(np.radians(13))
    edge_u = np.sin(np.radians(12))
    (level_db,) = levels_db(line(24), saved["weights"], edge_u, look_u=look_u, density=60)
    assert saved["steered_db"] == pytest.approx(level_db, abs=0.1)


def test_equal_amplitudes_name_a_scan_that_is_clear_of_the_grating_lobe(quick):
    (warning,) = thinning.equal_amplitude(
        line(16, 0.6), 12, 0.2, scan_deg=40, bandwidth=0.2
    ).warnings
    assert f"scan to {int(np.degrees(np.arcsin(1 / 0.6 - 1.1 - 0.2)))}° at most" in warning


def test_the_search_on_the_steps_gives_up_no_lobe_for_the_others():
    hardware = Hardware(0.25, 1.5, phase_bits=4, step_db=1.5)
    positions, edge_u = line(160), 3.84 / 160
    weights = thinning.thin(positions, line_mask(0.3, edge_u, -20), hardware=hardware).weights
    found_db = levels_db(positions, weights, edge_u, drawn_gains(hardware, 160, 1000), look_u=0.3)
    assert np.mean(found_db <= -20) >= 0.88
    assert np.count_nonzero(weights) <= 78
