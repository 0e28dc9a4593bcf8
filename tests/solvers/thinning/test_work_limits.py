"""Every search ends: when it stalls, and at its limit of work. Its verdict stays true."""

import numpy as np
import pytest

from solvers import Hardware
from solvers.geometry import line
from solvers.thinning import place, thin
from solvers.thinning.free import even
from solvers.thinning.gauss_newton import margin, relaxation, search
from tests.brute_force import dense_excess_db
from tests.solvers.thinning.dense import example, pencil, shorten_searches

LIMIT = "limit of work"


@pytest.mark.parametrize("method", ["fista", "gso", "aso"])
def test_the_papers_rounds_stop_at_their_budget_and_say_so(method, monkeypatch):
    shorten_searches(monkeypatch, paper_us=1)
    positions, mask, _ = example(3)
    design = thin(positions, mask, method=method)
    assert len(design.history["round_excess_db"]) == 1 and LIMIT in design.warnings[0]
    excess_db = dense_excess_db(design.weights, positions, mask)
    assert not design.meets_mask and design.metrics["excess_db"] == pytest.approx(excess_db, 0.01)


def test_a_stalled_search_leaves_most_of_its_budget(monkeypatch):
    shorten_searches(monkeypatch, newton_small_us=4e5)
    stalled = thin(line(16), pencil(12, -20))
    monkeypatch.setattr(search, "STALL_SHARE", 1)
    full = thin(line(16), pencil(12, -20))
    assert len(stalled.active) == len(full.active)
    assert stalled.history["search_step"][-1] < 0.6 * full.history["search_step"][-1]


def test_advice_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(relaxation, "MOST_US", 1)
    design = thin(line(16), pencil(3, -30))
    assert not design.meets_mask and LIMIT in design.warnings[0]
    assert not design.advice.remedies


def test_a_margin_that_is_cut_short_says_so(quick, monkeypatch):
    monkeypatch.setattr(margin, "MOST_US", 1)
    design = thin(line(12), pencil(20, -30), hardware=Hardware(phase_deg=10, phase_bits=3))
    assert not design.meets_mask and LIMIT in design.warnings[-1]


def test_even_spacing_that_is_cut_short_still_meets_the_mask(monkeypatch):
    monkeypatch.setattr(even, "MOST_US", 1)
    mask = pencil(20, -20)
    design = place(5, mask, method="even")
    assert np.diff(design.positions_wl[:, 0]) == pytest.approx(0.5)
    assert dense_excess_db(design.weights, design.positions_wl, mask) <= 1e-3
