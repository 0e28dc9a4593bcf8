"""Cones, off-centre rings and element patterns, against direct summation."""

import numpy as np
import pytest

from solvers import InputError
from solvers.elements import cardioid, cosine, outward
from solvers.geometry import circle, line, rectangle
from solvers.masks import Cone, Mask, Ring, Sector
from solvers.thinning import thin
from tests.brute_force import dense_excess_db
from tests.solvers.thinning.dense import pencil

pytestmark = pytest.mark.usefixtures("quick")
UPRIGHT = rectangle(6, 6)[:, [0, 2, 1]]
RING = circle(14)


def cones(edge_deg, last_deg, level_db, azimuth_deg, elevation_deg):
    axis = {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg}
    return Mask([Cone(0, 0, 0, 0, **axis), Cone(edge_deg, last_deg, level_db, **axis)])


def lopsided(towards):
    return np.maximum(towards[:, 2], 0) * (1 + 0.5 * towards[:, 0]) * np.exp(2j * towards[:, 1])


@pytest.mark.parametrize(
    ("positions", "mask", "element"),
    [
        (rectangle(8, 8), cones(27, 180, -20, 90, 60), cosine(1)),
        (UPRIGHT, cones(32, 90, -17, 20, 10), None),
        (
            rectangle(6, 6),
            Mask([Ring(0, 0, 0, 0, centre_u=(0.3, -0.2)), Ring(0.5, 2, -17, centre_u=(0.3, -0.2))]),
            None,
        ),
        (rectangle(6, 6), Mask([Ring(0, 0, 0, 0), Ring(0.5, 1, -20)]), lopsided),
        (RING, Mask([Sector(0, 0, 0, 0), Sector(35, 325, -15)]), cardioid(outward(RING))),
        (line(16), Mask([*pencil(14, -20).regions, Sector(120, 240, -20)]), cardioid((0, 1, 0))),
    ],
    ids=["panel", "upright", "off centre", "lopsided element", "outward ring", "behind a line"],
)
def test_a_design_meets_its_mask_with_its_element(positions, mask, element):
    design = thin(positions, mask, element=element, min_wng_db=-3)
    assert design.meets_mask and len(design.active) < len(positions)
    assert dense_excess_db(design.weights, positions, mask, field=element) <= 1e-3


def test_a_cosine_element_and_the_exponent_give_one_design():
    by_element = thin(line(24), pencil(9, -22), element=cosine(1.5, (0, 1, 0)), scan_deg=20)
    by_exponent = thin(line(24), pencil(9, -22), cosine_exponent=1.5, baffled=True, scan_deg=20)
    assert by_element.meets_mask and np.allclose(by_element.weights, by_exponent.weights)


def test_sectors_lie_on_the_cut_at_their_elevation():
    design = thin(line(24), pencil(14, -22), elevation_deg=50)
    shrunk = line(24) * np.cos(np.radians(50))
    assert dense_excess_db(design.weights, shrunk, pencil(14, -22)) <= 1e-6
    assert "50° elevation" in design.covers


@pytest.mark.parametrize(
    ("mask", "options", "message"),
    [
        (cones(30, 180, -20, 90, 60), {}, "mirror lobe"),
        (cones(30, 90, -20, 90, -40), {"element": cosine(1)}, "element's null"),
        (cones(30, 90, -20, 90, 60), {"scan_deg": 10}, "Scanning"),
        (cones(30, 90, -20, 90, 60), {"element": cosine(1), "cosine_exponent": 1}, "keep one"),
        (cones(30, 90, -20, 90, 60), {"element": cardioid(np.eye(3))}, "3 element patterns"),
        (Mask([*cones(30, 90, -20, 90, 60).regions, Ring(0.4, 0.6, -30)]), {}, "covers the main"),
    ],
)
def test_bad_input_names_its_cause(mask, options, message):
    with pytest.raises(InputError, match=message):
        thin(rectangle(4, 4), mask, **options)
