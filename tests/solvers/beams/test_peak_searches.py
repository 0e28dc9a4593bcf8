"""The peak searches on random arrays and regions, against dense sums.

No direction of the dense grid may beat a search, and what a search reports must be the pattern in
a direction of its region. test_areas.py does this for cones and off-centre rings.
"""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from solvers.beams.peaks.in_mask import turning_points
from solvers.beams.peaks.side_lobes import peak_lobe
from solvers.beams.regions.coverage import Coverage
from solvers.beams.scanning import ScanAndBand
from solvers.broadband.fir.peak_gain import peak_metrics
from solvers.broadband.fir.sound_fields import FreeField
from solvers.elements import cardioid
from solvers.masks import Ring, Sector
from solvers.thinning.equal.check import highest_side_lobe
from solvers.thinning.equal.problem import prepare_equal
from tests import brute_force
from tests.brute_force import gain

SEEDS = st.integers(0, 10**6)
DIMENSIONS = st.integers(1, 3)
SPHERE = brute_force.sphere_spiral(40_000)


def decibels(ratio):
    return 20 * np.log10(ratio)


def scattered(rng, dimensions, counts, widths):
    positions = np.zeros((rng.integers(*counts), 3))
    extents = rng.uniform(*widths, dimensions)
    positions[:, :dimensions] = extents * rng.uniform(-0.5, 0.5, (len(positions), dimensions))
    return positions


def rough_beam(rng, positions):
    steered = brute_force.responses(positions, rng.choice(SPHERE))
    return steered + rng.normal(0, 0.3, len(positions))


def assert_extremes(region, positions, weights, element):
    found = turning_points(Coverage.of([region], positions, element=element), weights)
    towards = brute_force.region_samples(region)[0]
    if isinstance(region, Ring):  # even steps in u are long ones near the horizon
        radii = np.hypot(*SPHERE[:, :2].T)
        is_inside = (SPHERE[:, 2] > 0) & (radii >= region.from_u) & (radii <= region.to_u)
        towards = np.vstack([towards, SPHERE[is_inside]])
    dense = gain(weights, positions, towards, element)
    assert decibels(found.gain.max() / dense.max()) == pytest.approx(0.004, abs=0.006)
    assert found.gain.min() <= max(1.002 * dense.min(), 0.02 * dense.max())  # a null is a cusp
    assert found.gain == pytest.approx(gain(weights, positions, found.towards, element), abs=1e-9)


@given(SEEDS, DIMENSIONS, st.booleans())
def test_the_extremes_along_a_sector(seed, dimensions, has_element):
    rng = np.random.default_rng(seed)
    positions = scattered(rng, dimensions, (3, 24), (1, 20))
    sector = Sector(*np.sort(rng.uniform(-180, 180, 2)), 0, -50)
    element = cardioid((0, 1, 1)) if has_element else None
    assert_extremes(sector, positions, rough_beam(rng, positions), element)


@given(SEEDS, st.integers(2, 3), st.booleans())
@example(26, 2, False)  # its lowest point lies far along a narrow valley
@settings(max_examples=20)
def test_the_extremes_in_a_ring_about_the_zenith(seed, dimensions, has_element):
    rng = np.random.default_rng(seed)
    positions = scattered(rng, dimensions, (4, 16), (1, 4))
    ring = Ring(rng.choice([0, rng.uniform(0, 0.5)]), rng.choice([1, rng.uniform(0.6, 1)]), 0, -50)
    element = cardioid((0, 1, 1)) if has_element else None
    assert_extremes(ring, positions, rough_beam(rng, positions), element)


@given(SEEDS, st.sampled_from([0.2, 1, 3, 6]), st.sampled_from([1, 1.3]))
def test_a_ring_holds_a_deep_arrays_beam_near_the_horizon(seed, depth_wl, to_u):
    rng = np.random.default_rng(seed)
    positions = rng.uniform(-0.5, 0.5, (12, 3)) * [3, 3, depth_wl]
    beam = brute_force.unit_vectors(rng.uniform(0, 360), rng.uniform(0, 12))
    weights = brute_force.responses(positions, beam) / 12
    found = turning_points(Coverage.of([Ring(0.3, to_u, 0)], positions), weights)
    assert decibels(found.gain.max()) == pytest.approx(0, abs=0.005)


@given(SEEDS, DIMENSIONS)
@settings(max_examples=20)
def test_the_highest_lobe_on_the_sphere(seed, dimensions):
    """With the look in a deep null, every peak is outside the main beam."""
    rng = np.random.default_rng(seed)
    positions = scattered(rng, dimensions, (4, 16), (1, 4))
    look = rng.choice(SPHERE)
    null = brute_force.responses(positions, look)
    weights = rough_beam(rng, positions)
    weights -= null * np.vdot(null, weights) / len(null)
    lobe = peak_lobe(weights, positions, look, reference=1)
    assert lobe.level_db >= decibels(gain(weights, positions, SPHERE).max()) - 0.002
    assert lobe.level_db == pytest.approx(decibels(gain(weights, positions, lobe.towards)))


@given(SEEDS, st.integers(1, 2), st.sampled_from([0, 25]))
def test_the_highest_side_lobe_of_equal_amplitudes(seed, dimensions, scan_deg):
    rng = np.random.default_rng(seed)
    positions = scattered(rng, dimensions, (20, 60), (4, 8))
    problem = prepare_equal(
        positions, 10, rng.uniform(0.2, 0.5), span=ScanAndBand(scan_deg=scan_deg)
    )
    is_on = rng.permutation(len(positions)) < 15
    lobe = highest_side_lobe(problem, is_on)
    edge_u = problem.main_lobe_u[0]
    reach_u = 1 + np.sin(np.radians(scan_deg))
    assert (
        lobe.level_db >= brute_force.dense_side_lobe_db(positions[is_on], edge_u, reach_u) - 0.002
    )
    assert edge_u - 1e-9 <= np.hypot(*lobe.u) <= reach_u + 1e-9
    there = gain(is_on / 15, positions, lobe.u @ problem.axes[:2])
    assert lobe.level_db == pytest.approx(decibels(there))


@given(SEEDS, DIMENSIONS)
@settings(max_examples=15)
def test_the_peak_gain_of_filters(seed, dimensions):
    rng = np.random.default_rng(seed)
    positions_m = scattered(rng, dimensions, (2, 7), (0.03, 0.12))
    taps = rng.standard_normal((len(positions_m), rng.integers(2, 12)))
    found = peak_metrics(FreeField(positions_m, 343), 16_000, taps)
    hz = np.linspace(0, 8000, 161)
    dense = brute_force.filter_gains(positions_m, taps, 16_000, hz, brute_force.sphere_spiral(4000))
    assert found["peak_gain_db"] == pytest.approx(decibels(dense.max()), abs=0.15)
