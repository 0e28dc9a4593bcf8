"""A mask that cannot be met: the nearest design, and advice that works."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import Status
from solvers.geometry import circle, line, rectangle
from solvers.masks import Mask, Ring, Sector
from solvers.thinning import thin
from solvers.thinning.gauss_newton.method import gauss_newton
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.relaxed_masks import transition_range, with_transition
from solvers.thinning.problem.validation import prepare
from tests.brute_force import dense_excess_db
from tests.solvers.thinning.dense import beam, chebyshev_db, pencil

FLAT_TOP = Mask([Ring(0, 0.2, 0, -1.72), Ring(0.4, 1, -26.68)])


def test_the_advice_for_a_pencil_is_near_the_chebyshev_limit(quick):
    design = thin(line(16), pencil(10, -35))
    relax_db = design.history["relax_db"][0]
    edge_deg = design.history["transition"][0]
    shortfall_db = 35 + chebyshev_db(16, 10)
    assert design.status is Status.MASK_NOT_MET
    assert f"transition to {edge_deg:g}°" in design.warnings[0]
    assert f"by {relax_db:g} dB" in design.warnings[0]
    assert shortfall_db <= design.metrics["excess_db"] <= relax_db <= shortfall_db + 0.6
    assert chebyshev_db(16, edge_deg) < -35 < chebyshev_db(16, edge_deg - 1) + 0.6
    assert thin(line(16), pencil(10, relax_db - 35)).meets_mask
    assert thin(line(16), pencil(edge_deg, -35)).meets_mask


@pytest.mark.parametrize(
    ("positions", "mask"),
    [
        (rectangle(6, 6), FLAT_TOP),
        (circle(12), FLAT_TOP),
        (line(12), beam(5, 15, 6, -30, -35, 0.5)),
    ],
)
def test_the_design_misses_by_no_more_than_any_seen_or_than_fistas(quick, positions, mask):
    *seen, last = filter(None, gauss_newton(prepare(positions, mask), Options()))
    excess_db = last.metrics["excess_db"]
    assert last.status is Status.MASK_NOT_MET
    assert excess_db <= min(design.metrics["excess_db"] for design in seen) + 1e-6
    assert excess_db <= thin(positions, mask, method="fista", sparsity=1).metrics["excess_db"]
    assert dense_excess_db(last.weights, positions, mask) == pytest.approx(excess_db, abs=0.05)


def test_a_floor_that_is_in_the_way_is_named(quick):
    mask = beam(0, 20, 10, -20, -20)
    design = thin(line(24), mask, min_wng_db=10)
    floor_db = design.history["floor_db"][0]
    assert f"white-noise gain to {floor_db:g} dB" in design.warnings[0]
    eased = thin(line(24), mask, min_wng_db=floor_db)
    assert eased.meets_mask
    assert eased.metrics["wng_db"] >= floor_db


@given(st.integers(-170, 170), st.integers(0, 5), st.floats(0.01, 1))
def test_a_wider_transition_only_cuts_back_the_side_lobes(centre_deg, half_deg, share):
    main = Sector(centre_deg - half_deg, centre_deg + half_deg, 0, -1)
    sides = [Sector(-180, main.from_deg - 2, -20), Sector(main.to_deg + 2, 180, -20)]
    mask = Mask([main, *sides])
    narrowest, widest = transition_range(mask)
    width = narrowest + share * (widest - narrowest)
    kept, *cut = with_transition(mask, width).regions
    assert (narrowest, kept) == (2, main)
    for old, new in zip(sides, cut, strict=True):
        assert old.from_deg <= new.from_deg <= new.to_deg <= old.to_deg
        for edge in new.edges:
            assert abs((edge - centre_deg + 180) % 360 - 180) >= half_deg + width - 1e-5
