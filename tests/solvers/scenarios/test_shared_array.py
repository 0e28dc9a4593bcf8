"""The inputs that describe an array and its sky, the same on every narrowband page."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from solvers.beams.peaks.in_mask import turning_points
from solvers.beams.regions.coverage import Coverage
from solvers.elements import array_response
from solvers.geometry import boresight, directions, plane_axes, rectangle
from solvers.scenarios.mask_inputs import sky_regions, whole_sky
from solvers.selection import SelectionScenario

PANEL = rectangle(8, 8)


@pytest.mark.parametrize(
    "angles_deg", [(0, 0, 0), (90, 0, 0), (90, 0, 90), (35, 0, 0), (20, 0, 90)]
)
def test_a_panel_has_the_same_sky_in_any_plane(angles_deg):
    turn = Rotation.from_euler("xyz", angles_deg, degrees=True)
    positions = turn.apply(PANEL)
    facing = boresight(positions)
    assert abs(facing @ turn.apply([0, 0, 1])) == pytest.approx(1)
    look = directions(90, 60) @ plane_axes(facing)
    assert look @ facing == pytest.approx(np.cos(np.radians(30)), abs=2e-4)
    tables = whole_sky(positions, look, -20)
    assert tables == whole_sky(PANEL, directions(0, 90), -20)
    coverage = Coverage.of(sky_regions(*tables.values(), look, facing), positions)
    highest = turning_points(coverage, array_response(positions, look)).gain.max()
    assert 20 * np.log10(highest / 64) == pytest.approx(-12.797, abs=0.002)  # the first side lobe


def test_a_solid_array_is_masked_over_the_whole_sphere():
    positions = np.random.default_rng(0).uniform(-2, 2, (30, 3))
    look = directions(40, 10)
    (cone,) = sky_regions(*whole_sky(positions, look, -20).values(), look, boresight(positions))
    assert cone.axis == pytest.approx(look)
    assert 0 < cone.from_deg < cone.to_deg == 180


def test_a_triangular_lattice_has_neighbours_on_six_sides():
    positions = SelectionScenario(geometry="triangular", elements=3, rows=3).positions()
    assert pdist(positions).min() == pytest.approx(0.5)
    assert np.isclose(np.linalg.norm(positions - positions[4], axis=1), 0.5).sum() == 6


@pytest.mark.parametrize(("geometry", "axis"), [("line", 1), ("rectangle", 2), ("triangular", 2)])
def test_elements_face_the_boresight(geometry, axis):
    element = SelectionScenario(geometry=geometry, element_pattern="cosine").element_model()
    assert element(np.eye(3)) == pytest.approx(np.eye(3)[axis])


def test_a_circles_elements_face_outward():
    scenario = SelectionScenario(geometry="circle", elements=4, element_pattern="cardioid")
    assert scenario.element_model()(directions([90]))[0] == pytest.approx([0.5, 1, 0.5, 0])


def test_interferers_lie_at_the_looks_elevation_until_they_have_their_own():
    scenario = SelectionScenario(elevation_deg=30, interferers_deg=(10, 20, 40))
    assert scenario.interferer_elevations() == (30, 30, 30)
    scenario = scenario.after("interferer_elevations_deg", (5, 6))
    assert scenario.after("interferers_deg", (20, 40)).interferer_elevations() == (6, 30)
