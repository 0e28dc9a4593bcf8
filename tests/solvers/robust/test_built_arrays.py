"""What hardware does to a design: steps of phase and amplitude, and random errors."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.beams.rounding import round_weights
from solvers.geometry import directions, line
from solvers.masks import Mask, Sector
from solvers.robust import check, synthesize
from tests import brute_force


def around(look_deg, half_width_deg, level_db):
    left = Sector(-90, look_deg - half_width_deg, level_db)
    return Mask([left, Sector(look_deg + half_width_deg, 90, level_db)])


@settings(max_examples=8)
@given(st.integers(-30, 30), st.sampled_from([(2, 0), (3, 0), (0, 2), (3, 3), (5, 4)]))
def test_the_search_stays_on_the_steps_and_never_loses_to_rounding(look_deg, bits):
    inputs = around(look_deg, 12, -20), look_deg, 0.02, 1
    plain = round_weights(synthesize(line(16), *inputs).weights, *bits)
    found = synthesize(line(16), *inputs, phase_bits=bits[0], amplitude_bits=bits[1])
    assert found.weights == pytest.approx(round_weights(found.weights, *bits), abs=1e-12)
    assert found.metrics["excess_db"] <= check(line(16), plain, *inputs).metrics["excess_db"] + 1e-9


def test_the_search_nears_the_best_of_all_two_bit_weights():
    rows = brute_force.responses(line(5), brute_force.on_horizon((-90, -18), (52, 90), count=60))
    look = brute_force.responses(line(5), directions([17]))[0]
    values = np.r_[0, np.outer([1, 2, 3], 1j ** np.arange(4)).ravel()]
    every = np.array(list(product([0, 1, 2, 3], *[values] * 4)), np.complex64)[1:]
    levels = abs(every @ rows.T.astype(np.complex64)).max(axis=1) / (abs(every @ look) + 1e-9)
    mask = around(17, 35, -10)
    found = synthesize(line(5), mask, 17, phase_bits=2, amplitude_bits=2).metrics["side_lobe_db"]
    plain = round_weights(synthesize(line(5), mask, 17).weights, 2, 2)
    assert -0.01 < found - 20 * np.log10(levels.min()) < 1
    assert found < check(line(5), plain, mask, 17).metrics["side_lobe_db"] - 1


@pytest.mark.parametrize("level_db", [-29, -27, -25])
def test_the_yield_is_that_of_an_independent_simulation(level_db):
    mask = around(10, 14, level_db)
    weights = synthesize(line(16), mask, 10, 0.1, 5).weights
    gain, turn = np.random.default_rng(7).uniform(-1, 1, (2, 4000, 16))
    built = weights.conj() * (1 + 0.1 * gain) * np.exp(1j * np.radians(5) * turn)
    rows = brute_force.responses(
        line(16), brute_force.on_horizon((10, 10), (-90, -4), (24, 90), count=200)
    )
    gains = abs(built @ rows.T)
    share = np.mean(20 * np.log10(gains[:, 200:].max(axis=1) / gains[:, 0]) <= level_db)
    assert 0.02 < share < 0.99
    assert check(line(16), weights, mask, 10, 0.1, 5).metrics["yield"] == pytest.approx(
        share, abs=0.05
    )


def test_the_yield_counts_a_flat_tops_ripple():
    mask = Mask([Sector(-12, 12, 0, -2), *around(0, 30, -5).regions])
    weights = synthesize(line(16), mask, 0, 0.01).weights
    gain = np.random.default_rng(7).uniform(-1, 1, (4000, 16))
    rows = brute_force.responses(line(16), brute_force.on_horizon((-12, 12), count=200))
    tops = abs((weights.conj() * (1 + 0.15 * gain)) @ rows.T)
    share = np.mean(20 * np.log10(tops.max(axis=1) / tops.min(axis=1)) <= 2)
    assert 0.02 < share < 0.98
    assert check(line(16), weights, mask, 0, 0.15).metrics["yield"] == pytest.approx(
        share, abs=0.05
    )


def test_check_gives_a_design_its_own_figures_at_any_scale():
    inputs = around(0, 12, -24), 0, 0.1, 5
    design = synthesize(line(16), *inputs)
    checked = check(line(16), 1e-6j * design.weights, *inputs).metrics
    assert {**checked, "gap": design.metrics["gap"]} == pytest.approx(design.metrics)
