"""Rings, cones and element patterns, against brute force, Clarabel and quadrature."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.integrate import lebedev_rule

from solvers import InputError, Status
from solvers.core.design import drain
from solvers.elements import cardioid, cosine, outward
from solvers.geometry import circle, directions, line, rectangle
from solvers.masks import Cone, Mask, Ring, Sector
from solvers.robust import check, synthesize
from solvers.robust.interior_point.certified import solve_grid
from solvers.robust.problem.grid import Grid
from tests import brute_force

LOOK = directions(40, 60)
RING = Mask([Ring(0.6, 2, -12, centre_u=tuple(LOOK[:2]))])
CONE = Mask([Cone(60, 180, -6, azimuth_deg=40, elevation_deg=60)])


def coupled(rng, size):
    """Embedded patterns that differ in gain and phase."""
    slopes = 0.15 * rng.standard_normal((3, size, 2)).view(complex)[..., 0]
    return lambda towards: (1.5 + towards[:, 2:]) * (1 + towards @ slopes)


def random_case(is_solid, kind):
    rng = np.random.default_rng([is_solid, len(kind)])
    positions = rectangle(4, 3, 0.45) + rng.uniform(-0.08, 0.08, (12, 3)) * (1, 1, 5 * is_solid)
    element = {"isotropic": None, "cardioid": cardioid(), "embedded": coupled(rng, 12)}[kind]
    return positions, element, 0.1 * rng.random(12), 5 * rng.random(12)


def clarabel_level(rows, look, radius):
    excitations = cp.Variable(len(look), complex=True)
    moves = cp.Variable(len(look))
    level = cp.Variable()
    limits = [
        cp.multiply(radius, cp.abs(excitations)) <= moves,
        cp.abs(rows @ excitations) + abs(rows) @ moves <= level,
        cp.real(look @ excitations) - abs(look) @ moves >= 1,
    ]
    return cp.Problem(cp.Minimize(level), limits).solve("CLARABEL")


@pytest.mark.parametrize("kind", ["isotropic", "cardioid", "embedded"])
@pytest.mark.parametrize("is_solid", [False, True])
def test_the_level_the_optimum_and_the_directivity_are_true(is_solid, kind):
    positions, element, *errors = random_case(is_solid, kind)
    mask = CONE if is_solid else RING
    design = synthesize(positions, mask, 40, *errors, elevation_deg=60, element=element)
    assert design.status is Status.OPTIMAL
    assert design.metrics["gap"] <= 1e-3

    radius = brute_force.disc_radius(*errors)
    sky = (
        brute_force.beyond_cone(LOOK, 60, 150)
        if is_solid
        else brute_force.beyond_ring(LOOK, 0.6, 250)
    )
    rows = brute_force.responses(positions, sky, element)
    look = brute_force.responses(positions, LOOK[None], element)[0]
    roofs = brute_force.gain_bounds(design.weights, rows, radius)[1]
    assert brute_force.gain_bounds(design.weights, look, radius)[0] == pytest.approx(1)
    assert -0.002 < design.metrics["side_lobe_db"] - 20 * np.log10(roofs.max()) < 0.02

    # The optimum on any few directions is a bound, and a close one on each cell's highest.
    order = np.argsort(-roofs)
    chosen = order[np.unique(np.rint(5 * sky[order]) + 0.0, axis=0, return_index=True)[1]]
    assert 0.99 * roofs.max() < clarabel_level(rows[chosen], look, radius) <= roofs.max()

    nodes, shares = lebedev_rule(59)
    power = abs(brute_force.responses(positions, nodes.T, element) @ design.weights.conj()) ** 2
    directivity = abs(look @ design.weights.conj()) ** 2 / np.average(power, weights=shares)
    assert design.metrics["directivity_db"] == pytest.approx(10 * np.log10(directivity), abs=0.01)


@pytest.mark.parametrize("exact_share", [0, 0.5, 1])
def test_the_embedded_certificate_brackets_clarabels_optimum(exact_share):
    rng = np.random.default_rng(0)
    rows = rng.standard_normal((41, 10, 2)).view(complex)[..., 0] / 4
    radius = np.where(np.arange(10) < 10 * exact_share, 1e-8, 0.2 * rng.random(10))
    found = drain(solve_grid(Grid(rows[1:], np.ones(40), rows[0], radius, embedded=True), False))
    optimum = clarabel_level(rows[1:], rows[0], radius)
    assert found.bound <= optimum * (1 + 1e-7) <= found.level * (1 + 2e-7)
    assert found.gap < 1e-5


@pytest.mark.parametrize(("method", "within_db"), [("cvxpy", 0.03), ("admm", 3)])
def test_other_methods_take_outward_elements(method, within_db):
    ring = circle(12, 0.45)
    inputs = ring, Mask([Sector(-180, -40, -15), Sector(40, 180, -15)]), 0, 0.05, 2
    element = cardioid(outward(ring))
    best = synthesize(*inputs, element=element).metrics["side_lobe_db"]
    other = synthesize(*inputs, element=element, method=method).metrics["side_lobe_db"]
    assert best - 0.01 <= other < best + within_db


def test_a_mirror_lobe_is_named_until_the_elements_are_baffled():
    inputs = rectangle(4, 4), CONE, 40, 0.02, 1
    assert "mirror image" in synthesize(*inputs, elevation_deg=60).warnings[0]
    assert not synthesize(*inputs, elevation_deg=60, element=cosine()).warnings


def test_a_grating_lobe_on_the_sky_is_named_for_given_weights_too():
    positions = rectangle(4, 4, 0.9)
    weights = brute_force.responses(positions, LOOK[None])[0]
    assert "grating lobe" in check(positions, weights, RING, 40, elevation_deg=60).warnings[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"element": cosine(facing=(0, 0, -1))}, "element's null"),
        ({"element": cardioid(np.ones((5, 3)))}, "5 element patterns"),
        ({"element": lambda u: np.where(u[:, 0] < -0.5, np.nan, 1)}, "covers that direction"),
        ({"element": "cosine"}, "give a function"),
        ({"look_deg": -140}, "azimuth −140° and elevation 60°, lies inside"),
        (
            {"element": cosine(), "mask": Mask([Cone(0, 9, -9, azimuth_deg=0, elevation_deg=-80)])},
            "hear nothing",
        ),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    given = {"positions_wl": rectangle(4, 4), "mask": RING, "look_deg": 40, "elevation_deg": 60}
    with pytest.raises(InputError, match=cause):
        synthesize(**given | changes)


def test_a_line_of_forward_elements_holds_a_mask_behind_it():
    element = cardioid((0, 1, 0))
    mask = Mask([Sector(-180, -20, -20), Sector(20, 180, -20)])
    design = synthesize(line(10), mask, 0, 0.03, 1, element=element)
    rows = brute_force.responses(line(10), brute_force.on_horizon((-180, -20), (20, 180)), element)
    roofs = brute_force.gain_bounds(design.weights, rows, brute_force.disc_radius(0.03, 1))[1]
    assert design.metrics["side_lobe_db"] == pytest.approx(20 * np.log10(roofs.max()), abs=0.002)
    assert design.metrics["excess_db"] < 0


def test_a_narrow_panel_reaches_the_same_optimum_from_fewer_directions(monkeypatch):
    sky = Mask([Ring(0.7, 2, -12, centre_u=(0.5, 0))])
    inputs = rectangle(12, 3), sky, 90, 0.05
    options = {"elevation_deg": 60, "element": cosine(1, (0, 0, 1))}
    thinned = synthesize(*inputs, **options)
    monkeypatch.setattr("solvers.robust.problem.problem.NARROW", 0)
    whole = synthesize(*inputs, **options)
    assert thinned.status is whole.status is Status.OPTIMAL
    assert thinned.metrics["excess_db"] == pytest.approx(whole.metrics["excess_db"], abs=0.009)
