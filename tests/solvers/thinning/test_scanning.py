"""A design is steered for real, and checked where the mask was drawn."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError
from solvers.geometry import line, rectangle
from solvers.masks import Mask, Ring, Sector
from solvers.thinning import thin
from solvers.thinning.problem.constraints import checked_constraints
from solvers.thinning.problem.cuts import SteeredCut
from solvers.thinning.problem.validation import prepare
from tests.brute_force import line_level_db
from tests.solvers.thinning.dense import pencil, sines


def side_lobes_db(weights, positions, edge_deg, outer_deg, steer_deg, exponent=0):
    u = sines(-outer_deg, outer_deg)
    u = u[abs(u - np.sin(np.radians(steer_deg))) >= np.sin(np.radians(edge_deg))]
    return line_level_db(weights, positions, u, steer_deg, exponent).max()


@pytest.mark.parametrize(("outer_deg", "exponent"), [(60, 0), (89, 0), (90, 0), (60, 1), (90, 1.5)])
def test_side_lobes_hold_at_every_scan_angle_wherever_the_mask_ends(quick, outer_deg, exponent):
    positions = line(61, 0.2)
    design = thin(positions, pencil(7, -20, outer_deg), scan_deg=45, cosine_exponent=exponent)
    assert design.meets_mask
    assert "45°" in design.covers
    for steer_deg in range(-45, 46, 5):
        found_db = side_lobes_db(design.weights, positions, 7, outer_deg, steer_deg, exponent)
        assert found_db <= -20 + 1e-3


def test_without_a_scan_range_the_mask_holds_only_unsteered(quick):
    design = thin(line(61, 0.2), pencil(7, -20))
    assert "unsteered" in design.covers
    assert side_lobes_db(design.weights, line(61, 0.2), 7, 90, 45) > -10


def test_a_ring_that_ends_before_the_horizon_holds_when_steered(quick):
    positions = rectangle(9, 9, 0.4)
    design = thin(positions, Mask([Ring(0, 0, 0, 0), Ring(0.35, 0.8, -15)]), scan_deg=30)
    axis = np.linspace(-0.8, 0.8, 161)
    u = np.stack(np.meshgrid(axis, axis), -1).reshape(-1, 2)
    assert design.meets_mask
    for turn in np.arange(12) * np.pi / 6:
        offsets = u - 0.5 * np.array([np.cos(turn), np.sin(turn)])
        offsets = offsets[(np.hypot(*u.T) <= 0.8) & (np.hypot(*offsets.T) >= 0.35)]
        gains = abs(np.exp(2j * np.pi * offsets @ positions[:, :2].T) @ design.weights.conj())
        assert 20 * np.log10(gains.max() / abs(design.weights.sum())) <= -15 + 1e-3


def test_a_notch_beyond_the_side_lobes_does_not_open_a_gap(quick):
    positions = line(61, 0.2)
    design = thin(positions, pencil(7, -20, 40, Sector(60, 65, -35)), scan_deg=45)
    assert design.meets_mask
    for steer_deg in range(-45, 46, 5):
        assert side_lobes_db(design.weights, positions, 7, 40, steer_deg) <= -20 + 1e-3


@pytest.mark.parametrize("fixed", [False, True])
def test_a_notch_stays_in_place_or_is_said_to_travel(quick, fixed):
    mask = pencil(7, -20, 90, Sector(40, 50, -45))
    design = thin(line(32), mask, scan_deg=30, fixed_notches=fixed)
    levels_db = [
        line_level_db(design.weights, line(32), sines(40, 50), steer_deg).max()
        for steer_deg in range(-30, 31, 2)
    ]
    assert design.meets_mask
    assert (max(levels_db) <= -45 + 1e-3) == fixed
    assert any("from 40 to 50°" in warning for warning in design.warnings) != fixed


def test_a_beam_cannot_be_scanned_into_a_fixed_notch():
    with pytest.raises(InputError, match="into a fixed notch"):
        thin(line(32), pencil(7, -20, 90, Sector(40, 50, -45)), scan_deg=45, fixed_notches=True)


@given(st.integers(0, 10**6), st.integers(30, 90), st.integers(-60, 60), st.sampled_from([0, 1]))
@settings(max_examples=15)
def test_the_check_of_a_scan_range_bounds_each_steered_cut(seed, outer_deg, steer_deg, exponent):
    rng = np.random.default_rng(seed)
    positions = rng.uniform(0, 8, (12, 1))
    weights = rng.random(12) + 0j
    scan = checked_constraints(scan_deg=abs(steer_deg))
    problem = prepare(positions, pencil(7, -20, outer_deg), scan, cosine_exponent=exponent)
    steered_db = SteeredCut(problem, steer_deg, 0).side_lobes(weights)["steered_db"]
    dense_db = side_lobes_db(weights, positions, 7, outer_deg, steer_deg, exponent)
    assert dense_db - 0.01 <= steered_db <= problem.metrics(weights)["side_lobe_db"] + 0.01
