"""Slopes and the cap on dynamic range, against direct summation."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError
from solvers.geometry import circle, line
from solvers.masks import Mask, Sector
from solvers.thinning import thin
from solvers.thinning.problem.validation import prepare
from tests.brute_force import dense_excess_db
from tests.solvers.thinning.dense import COSECANT, beam, pencil

pytestmark = pytest.mark.usefixtures("quick")


@given(st.integers(0, 10**6), st.floats(-25, 25), st.booleans())
@settings(max_examples=15)
def test_the_check_follows_a_slope_for_any_weights(seed, tilt_db, on_line):
    rng = np.random.default_rng(seed)
    positions = line(12) if on_line else circle(12)
    weights = rng.standard_normal(12) + 1j * rng.standard_normal(12)
    sides = [Sector(-80, -20, -25, cosecant=True), Sector(15, 85, -30, tilt_db=tilt_db)]
    mask = Mask([Sector(0, 0, 0, 0), *sides])
    problem = prepare(positions, mask)
    points, excess_db, _ = problem.check(weights)
    drawn_db = excess_db[points.zone < 3].max()
    assert drawn_db == pytest.approx(dense_excess_db(weights, positions, mask), abs=0.005)


def test_a_cosecant_beam_is_met_and_its_ripple_is_about_the_slope():
    design = thin(line(16), COSECANT)
    assert design.meets_mask and dense_excess_db(design.weights, line(16), COSECANT) <= 1e-6
    u = np.sin(np.radians(np.linspace(10, 50, 4000)))
    gain = abs(np.exp(2j * np.pi * np.outer(u, line(16)[:, 0])) @ design.weights.conj())
    assert design.metrics["ripple_db"] <= np.ptp(20 * np.log10(gain * u)) + 0.01 <= 2.01


@pytest.mark.parametrize(
    ("regions", "message"),
    [
        ([Sector(10, 50, 1, -1, cosecant=True), Sector(5, 15, -8)], "contradictory"),
        ([Sector(10, 50, 0, -2, tilt_db=6)], "contradictory"),
        ([Sector(0, 0, 0, 0), Sector(20, 120, -20, tilt_db=-5)], "within ±90°"),
    ],
)
def test_a_slope_that_cannot_hold_is_refused(regions, message):
    with pytest.raises(InputError, match=message):
        thin(line(16), Mask(regions))


def test_a_slope_may_share_directions_with_a_bound_that_it_keeps_under():
    mask = Mask([*COSECANT.regions, Sector(40, 50, -9)])
    assert prepare(line(16), mask).bounds(np.array([[0.7, 0, 0]]))[0] < 10 ** (-9 / 20)


@pytest.mark.parametrize("seed", range(3))
def test_a_cap_is_held_on_a_seeded_line(seed):
    rng = np.random.default_rng(seed)
    positions = line(30, 0.45) + rng.uniform(-0.08, 0.08, (30, 1)) * [1, 0, 0]
    mask = beam(rng.uniform(-10, 10), 0, 8, -22, -22)
    design = thin(positions, mask, max_dynamic_range=2.2)
    sizes = np.abs(design.weights[design.active])
    assert dense_excess_db(design.weights, positions, mask) <= 1e-6
    assert sizes.max() <= 2.2 * sizes.min() and not design.warnings


def test_a_cap_that_leaves_no_design_names_one_that_does():
    mask = pencil(20, -35)
    design = thin(line(10), mask, max_dynamic_range=1.5)
    cap = float(re.search(r"raise the cap on dynamic range to ([\d.]+)\.", design.warnings[0])[1])
    eased = thin(line(10), mask, max_dynamic_range=cap)
    assert design.metrics["dynamic_range"] > 1.5
    assert eased.meets_mask and eased.metrics["dynamic_range"] <= cap


def test_a_missed_mask_says_which_remedy_is_cheaper():
    design = thin(line(41, 0.25), pencil(3, -30))
    said = re.search(
        r"keeps (\d+) elements with the wider .* (\d+) with the higher", design.warnings[0]
    )
    said_wider, said_higher = map(int, said.groups())
    wider = thin(line(41, 0.25), pencil(float(design.history["transition"][0]), -30))
    higher = thin(line(41, 0.25), pencil(3, -30 + float(design.history["relax_db"][0])))
    assert (said_wider < said_higher) == (len(wider.active) < len(higher.active))
    assert len(wider.active) <= said_wider and len(higher.active) <= said_higher
