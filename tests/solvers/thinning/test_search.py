"""The recommended search."""

import numpy as np
import pytest

from solvers.geometry import circle, line, rectangle
from solvers.masks import Mask, Ring, Sector
from solvers.thinning import thin
from solvers.thinning.gauss_newton import search
from solvers.thinning.gauss_newton.dynamic_range import add_window, window_misses
from solvers.thinning.gauss_newton.method import gauss_newton
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.validation import prepare
from tests.brute_force import dense_excess_db
from tests.solvers.thinning.dense import beam, chebyshev_db, example, pencil


@pytest.mark.parametrize(
    ("number", "most"), [(1, 21), (2, 175), (3, 23), (4, 25), (5, 30), (6, 64)]
)
def test_the_examples(number, most):
    positions, mask, floor_db = example(number)
    design = thin(positions, mask, floor_db)
    assert design.meets_mask
    assert len(design.active) == np.count_nonzero(design.weights) <= most
    assert dense_excess_db(design.weights, positions, mask) <= 1e-3
    assert -20 * np.log10(np.linalg.norm(design.weights)) >= floor_db


@pytest.mark.parametrize("seed", range(12))
def test_random_steered_and_asymmetric_masks(quick, seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(30, 60)
    positions = line(size, 0.45)[:, 0] + (seed % 2) * rng.uniform(-0.12, 0.12, size)
    mask = beam(
        rng.uniform(-25, 25), rng.uniform(4, 12) * (seed % 3 > 0), 11, *-rng.uniform(18, 28, 2)
    )
    design = thin(positions, mask, seed=seed)
    assert design.meets_mask
    assert dense_excess_db(design.weights, positions, mask) <= 1e-3
    assert len(design.active) < 0.7 * size


@pytest.mark.parametrize("jitter", [0, 0.08])
def test_a_lattice_that_is_not_square(quick, jitter):
    positions = rectangle(10, 7)[:, :2] + jitter * np.random.default_rng(0).uniform(-1, 1, (70, 2))
    mask = Mask([Ring(0, 0, 0, 0), Ring(0.4, 1, -18)])
    design = thin(positions, mask)
    assert design.meets_mask
    assert dense_excess_db(design.weights, positions, mask) <= 1e-3
    assert len(design.active) < 45


def test_sectors_on_a_circle_and_two_exact_beams(quick):
    around = Mask([Sector(30, 30, 0, 0), Sector(-180, 5, -15), Sector(55, 180, -15)])
    twins = Mask([Sector(-20, -20, 0, 0), Sector(35, 35, 0, 0), Sector(-10, 22, -20)])
    for positions, mask in ((circle(24, 0.4), around), (line(24), twins)):
        design = thin(positions, mask)
        assert design.meets_mask
        assert dense_excess_db(design.weights, positions, mask) <= 1e-3


def test_forced_elements_and_the_floor(quick):
    positions, mask, _ = example(6)
    design = thin(positions, mask, 13, include=[1], exclude=[220])
    assert design.meets_mask
    assert design.weights[1] != 0 == design.weights[220]
    assert design.metrics["wng_db"] >= 13


def test_an_even_pitch_is_found_on_a_fine_grid(monkeypatch):
    """Twelve Chebyshev weights at a pitch of 0.85 meet this mask, with 0.05 dB to spare."""
    monkeypatch.setattr(search, "MOST_RESTARTS", 3)
    positions = line(191, 0.05)
    mask = pencil(np.degrees(np.arcsin(0.1385)), -30)
    design = thin(positions, mask)
    assert len(design.active) <= 12
    assert dense_excess_db(design.weights, positions, mask) <= 1e-3
    assert design.metrics["min_spacing_wl"] > 0.5
    assert not design.warnings


@pytest.mark.parametrize(("count", "edge_deg"), [(20, 7.94), (9, 14), (33, 6), (64, 2.5)])
def test_a_mask_just_above_the_chebyshev_limit_is_met(quick, count, edge_deg):
    limit_db = chebyshev_db(count, edge_deg)
    mask = pencil(edge_deg, limit_db + 0.02)
    design = thin(line(count), mask)
    assert design.meets_mask
    assert dense_excess_db(design.weights, line(count), mask) <= 1e-3
    assert not thin(line(count), pencil(edge_deg, limit_db - 0.02)).meets_mask


def test_the_most_candidates_fit_with_a_beam_off_broadside():
    """With no symmetry to halve it, this is the largest table that a half-wave line needs."""
    mask = beam(10, 0, 2, -15, -15)
    design = next(filter(None, gauss_newton(prepare(line(1500), mask), Options())))
    assert dense_excess_db(design.weights, line(1500), mask) <= 1e-3


def test_the_caps_gradient_is_that_of_its_loss():
    rng = np.random.default_rng(0)
    values = rng.normal(size=12)
    owner = np.arange(12) % 6
    counts = rng.integers(1, 5, 6).astype(float)

    def sizes(values):
        return np.sqrt(np.bincount(owner, values**2))

    def loss(values):
        return 3 * counts @ window_misses(sizes(values), 1.5, counts) ** 2 / 2

    gradient = np.zeros(12)
    add_window(np.zeros((12, 12)), gradient, values, owner, sizes(values), counts, 3.0, 1.5)
    slopes = [(loss(values + step) - loss(values - step)) / 2e-6 for step in 1e-6 * np.eye(12)]
    assert gradient.any() and gradient == pytest.approx(slopes, abs=1e-6)
