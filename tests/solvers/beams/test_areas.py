"""The extremes in cones and off-centre rings, against a brute-force search of the sphere."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError
from solvers.beams.peaks.in_mask import turning_points
from solvers.beams.regions.coverage import Coverage
from solvers.elements import cardioid, cosine, outward
from solvers.geometry import circle, line, rectangle, triangular
from solvers.masks import Cone, Mask, Ring
from tests.brute_force import gain, sphere_spiral

SPHERE = sphere_spiral(60_000)
ARRAYS = {
    "line": line(9),
    "panel": rectangle(6, 5),
    "upright": triangular(5, 4)[:, [0, 2, 1]],
    "ring": circle(12),
    "solid": np.random.default_rng(0).uniform(-1, 1, (14, 3)),
}


def holds(region, towards, slack=0.0):
    """From the definitions, without zones."""
    if isinstance(region, Cone):
        place = np.degrees(np.arccos((towards @ region.axis).clip(-1, 1)))
        return (place >= region.from_deg - slack) & (place <= region.to_deg + slack)
    u, v, height = towards.T[[0, 1, 2] if region.facing[2] else [0, 2, 1]]
    place = np.hypot(u - region.centre_u[0], v - region.centre_u[1])
    return (height >= -slack) & (place >= region.from_u - slack) & (place <= region.to_u + slack)


@given(
    name=st.sampled_from(list(ARRAYS)),
    is_cone=st.booleans(),
    element_kind=st.integers(0, 2),
    seed=st.integers(0, 10**6),
)
@settings(max_examples=40)
def test_no_direction_of_a_region_beats_its_turning_points(name, is_cone, element_kind, seed):
    rng = np.random.default_rng(seed)
    positions = ARRAYS[name]
    element = [None, cosine(0.5, (0, 1, 2)), cardioid(outward(positions))][element_kind]
    weights = np.exp(-2j * np.pi * positions @ rng.uniform(-1, 1, 3))
    weights += rng.normal(0, 0.3, len(weights))
    start = rng.choice([0, rng.uniform(0, 0.4)])
    stop = rng.choice([1, start + rng.uniform(0.1, 0.5)])
    if is_cone or name == "line":
        axis = {"azimuth_deg": rng.uniform(-180, 180), "elevation_deg": rng.uniform(-90, 90)}
        region = Cone(180 * start, 180 * stop, 0, -50, **axis)
    else:
        facing = (0, 1, 0) if name == "upright" else (0, 0, 1)
        region = Ring(start, 2 * stop, 0, -50, centre_u=rng.uniform(-0.8, 0.8, 2), facing=facing)
    coverage = Coverage.of([region], positions, element=element)
    found = turning_points(coverage, weights)
    dense = gain(weights, positions, SPHERE[holds(region, SPHERE)], element)
    assert found.gain.max() >= dense.max() * (1 - 2e-4)
    assert found.gain.min() <= max(1.002 * dense.min(), 0.02 * dense.max())  # a null is a cusp
    assert found.gain == pytest.approx(gain(weights, positions, found.towards, element), abs=1e-9)
    if not coverage.zones[0].is_area:
        assert found.gain.max() <= dense.max() * 1.1
    else:
        assert holds(region, found.towards, 1e-5).all()
        samples = coverage.samples(3)[0]
        assert holds(region, samples, 1e-5).all()
        assert holds(region, coverage.around(found.towards, found.zone, 0.2)[0], 1e-5).all()


def test_a_grating_lobe_beyond_the_horizon_is_outside_an_off_centre_ring():
    positions = rectangle(8, 8)
    weights = np.exp(2j * np.pi * 0.5 * positions[:, 0])  # its grating lobe is at u_x = −1.5
    coverage = Coverage.of([Ring(0.25, 2, -10, centre_u=(0.5, 0))], positions)
    first_side_lobe_db = 20 * np.log10(turning_points(coverage, weights).gain.max() / 64)
    assert first_side_lobe_db == pytest.approx(-12.797, abs=0.002)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Ring(0, 0.1, -20, centre_u=(1, 1)), "beyond the horizon"),
        (lambda: Ring(0, 0.1, -20, centre_u=(1,)), "two numbers"),
        (lambda: Ring(0, 0.1, -20, facing=(0, 0, 0)), "give a vector"),
        (lambda: Cone(0, 190, -20, azimuth_deg=0, elevation_deg=0), "from 0 to 180"),
        (lambda: Cone(0, 10, -20, azimuth_deg=0, elevation_deg=100), "elevation_deg"),
        (lambda: Mask([Ring(0, 0.2, 0, -1), Ring(0, 0.2, -9, centre_u=(0.3, 0))]), "contradictory"),
        (lambda: two_cones(19), "contradictory"),
    ],
)
def test_an_impossible_region_is_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()


def two_cones(apart_deg):
    main = Cone(0, 10, 0, -1, azimuth_deg=0, elevation_deg=0)
    return Mask([main, Cone(0, 10, -30, azimuth_deg=apart_deg, elevation_deg=0)])


def test_regions_with_the_same_edges_about_other_centres_do_not_clash():
    assert len(two_cones(21).regions) == 2
    assert len(Mask([Ring(0, 0.2, 0, -1), Ring(0, 0.2, -30, centre_u=(0.5, 0))]).regions) == 2
