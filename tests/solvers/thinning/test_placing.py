"""Free positions, against direct summation and Chebyshev's bound."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from solvers import InputError
from solvers.masks import Mask, Ring
from solvers.thinning import place
from tests.brute_force import dense_excess_db, line_level_db
from tests.solvers.thinning.dense import COSECANT, beam, pencil, sines

pytestmark = pytest.mark.usefixtures("quick")


def check_limits(design, aperture_wl, mask, spacing_wl, cap=np.inf):
    sizes = np.abs(design.weights)
    assert design.meets_mask and dense_excess_db(design.weights, design.positions_wl, mask) <= 1e-6
    assert pdist(design.positions_wl).min() >= spacing_wl - 1e-9
    half_wl = np.append(aperture_wl, [0, 0])[:3] / 2
    assert (np.abs(design.positions_wl) <= half_wl + 1e-9).all()
    assert sizes.max() <= cap * sizes.min()


@pytest.mark.parametrize("seed", range(4))
def test_a_seeded_line_holds_every_limit_with_fewer_than_a_full_one(seed):
    rng = np.random.default_rng(seed)
    aperture_wl = rng.uniform(7, 10)
    spacing_wl = rng.uniform(0.4, 0.55)
    mask = beam(rng.uniform(-15, 15), 8 * (seed % 2), 14, *rng.uniform(-26, -18, 2))
    design = place(aperture_wl, mask, min_spacing_wl=spacing_wl, max_dynamic_range=8, seed=seed)
    check_limits(design, aperture_wl, mask, spacing_wl, 8)
    assert len(design.active) < 1.5 * aperture_wl


def test_a_rectangle_needs_no_more_than_its_even_lattice():
    mask = Mask([Ring(0, 0, 0, 0), Ring(0.45, 1, -18)])
    free, even = (place((3, 2.5), mask, method=method) for method in ("free", "even"))
    for design in (free, even):
        check_limits(design, (3, 2.5), mask, 0.5)
    assert len(free.active) < len(even.active)


def test_a_cosecant_beam_is_placed():
    design = place(7.5, COSECANT)
    check_limits(design, 7.5, COSECANT, 0.5)
    assert len(design.active) <= 10


def test_even_spacing_finds_the_fewest_that_chebyshev_allows():
    edge_u = np.sin(np.radians(8))
    pitches = np.linspace(0.5, 1, 2001)
    # The polynomial leaves its ripple at the edge, and must not leave it again by the horizon.
    stretch = 1 / np.cos(np.pi * pitches * edge_u)
    usable = np.cos(np.pi * pitches) * stretch >= -1
    fewest = 1 + np.ceil(np.arccosh(10 ** (25 / 20)) / np.arccosh(stretch[usable])).min()
    design = place(12, pencil(8, -25), method="even")
    assert len(design.active) == fewest
    assert np.ptp(np.diff(design.positions_wl[:, 0])) < 1e-9


@pytest.mark.parametrize("scan_deg", [0, 25])
def test_the_scan_limit_is_where_a_lobe_comes_over_the_mask(scan_deg):
    design = place(8, pencil(9, -20), scan_deg=scan_deg)
    limit_deg = design.metrics["scan_limit_deg"]

    def far_side_db(steer_deg):
        u = sines(-90, -10)
        return line_level_db(design.weights, design.positions_wl, u, steer_deg).max()

    assert limit_deg >= scan_deg
    assert far_side_db(limit_deg) <= -20 + 1e-6 < far_side_db(limit_deg + 0.5)


def test_a_spacing_that_leaves_no_design_is_named():
    design = place(8, pencil(10, -25), min_spacing_wl=1)
    assert not design.meets_mask and "lower the least spacing to 0.5" in design.warnings[0]
    assert pdist(design.positions_wl).min() >= 1 - 1e-9


@pytest.mark.parametrize(
    ("aperture_wl", "options", "message"),
    [
        (2, {"min_spacing_wl": 3}, "Lower the spacing"),
        (500, {}, "free positions take 100"),
        (np.array(500), {}, "free positions take 100"),
        ((1, 2, 3), {}, "one length, or two"),
        ((3, 3), {}, "rings or cones"),
        (5, {"max_dynamic_range": 1}, "equal amplitudes"),
    ],
)
def test_bad_input_names_the_limit(aperture_wl, options, message):
    with pytest.raises(InputError, match=message):
        place(aperture_wl, pencil(20, -20), **options)


def test_the_search_never_keeps_more_elements_than_even_spacing():
    aperture_wl, cap = 20.4, 25
    mask = beam(0, 20, 5, -30, -30, 0.4455)
    free, even = (
        place(aperture_wl, mask, max_dynamic_range=cap, method=method)
        for method in ("free", "even")
    )
    for design in (free, even):
        assert design.meets_mask and design.metrics["dynamic_range"] <= cap
    assert len(free.active) <= len(even.active)
