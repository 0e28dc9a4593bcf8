"""Directivity and lobes with element patterns, against plain sums over the sphere."""

import numpy as np
import pytest
from scipy.ndimage import maximum_filter

from solvers import InputError
from solvers.beams.metrics import directivity_db
from solvers.beams.peaks.grating_lobes import forbidden_ambiguity
from solvers.beams.peaks.side_lobes import peak_lobe
from solvers.beams.regions.coverage import Coverage
from solvers.elements import array_response, cardioid, check_heard, cosine, outward
from solvers.geometry import circle, directions, line, rectangle, triangular
from solvers.masks import Cone, Ring, Sector
from tests.brute_force import gain, sphere_spiral

SPHERE = sphere_spiral(100_000)
ZENITH = np.array([0, 0, 1.0])
PANEL = rectangle(5, 4)
SOLID = np.random.default_rng(1).uniform(-1, 1, (10, 3))
SLOPES = np.random.default_rng(2).normal(0, 0.1, (2, 20)) * (1 + 1j)


def embedded(towards):
    return np.sqrt(towards[:, 2:].clip(0)) * (1 + towards[:, :2] @ SLOPES)


@pytest.mark.parametrize(
    ("element", "directivity"),
    [
        (cosine(0), 2),
        (cosine(1), 6),
        (cosine(2.5, (1, 2, 3)), 12),
        (cosine(1, baffled=False), 3),
        (cardioid((0, 1, 0)), 3),
    ],
)
def test_one_element_has_its_textbook_directivity(element, directivity):
    found_db = directivity_db(np.ones(1), np.zeros((1, 3)), 1, element)
    assert found_db == pytest.approx(10 * np.log10(directivity), abs=1e-6)


@pytest.mark.parametrize(
    ("positions", "element"),
    [
        (line(20, 0.7), cosine(1.5, (0, 1, 0))),
        (line(20, 0.7), cardioid((1, 0, 0))),
        (triangular(5, 4), cosine(0.5)),
        (PANEL, cosine(1, (0, 1, 1))),
        (PANEL, embedded),
        (circle(16), cardioid(outward(circle(16)))),
        (circle(16), cosine(1, outward(circle(16)))),
        (SOLID, cosine(1)),
    ],
)
def test_directivity_agrees_with_a_sum_over_the_sphere(positions, element):
    rng = np.random.default_rng(0)
    weights = rng.normal(size=len(positions)) + 1j * rng.normal(size=len(positions))
    weights[1] = 0
    mean_power = np.mean(gain(weights, positions, SPHERE, element) ** 2)
    found_db = directivity_db(weights, positions, 1, element)
    assert found_db == pytest.approx(-10 * np.log10(mean_power), abs=0.003)


@pytest.mark.parametrize(
    ("positions", "element", "look"),
    [
        (PANEL, embedded, directions(40, 70)),
        (circle(16), cardioid(outward(circle(16))), directions(10, 0)),
    ],
)
def test_the_peak_lobe_with_a_pattern_for_each_element(positions, element, look):
    weights = array_response(positions, look, element)
    weights[3] = 0
    towards = directions(np.arange(0, 360, 0.75), np.arange(-85, 85, 0.75)[:, None])
    gains = gain(weights, positions, towards.reshape(-1, 3), element).reshape(towards.shape[:2])
    summits = gains[1:-1][(gains == maximum_filter(gains, 9, mode=("nearest", "wrap")))[1:-1]]
    highest = summits[summits < 0.9 * summits.max()].max()
    expected_db = 20 * np.log10(highest / gain(weights, positions, look[None], element)[0])
    lobe = peak_lobe(weights, positions, look, element=element)
    assert lobe.level_db == pytest.approx(expected_db, abs=0.02)


def test_the_nadir_lobe_of_two_layers_is_no_part_of_the_main_beam():
    positions = np.vstack([rectangle(6, 6), rectangle(6, 6) + 0.115 * ZENITH])
    lobe = peak_lobe(array_response(positions, ZENITH), positions, ZENITH)
    assert lobe.elevation_deg == pytest.approx(-90, abs=0.5)
    assert lobe.level_db == pytest.approx(20 * np.log10(np.cos(2 * np.pi * 0.115)), abs=0.001)


ALL_ROUND = Cone(30, 180, -20, azimuth_deg=90, elevation_deg=60)
FRONT = Ring(0.4, 2, -20, centre_u=(0.5, 0))
LOOK = directions(90, 60)


@pytest.mark.parametrize(
    ("positions", "region", "element", "kind", "towards", "field"),
    [
        (PANEL, ALL_ROUND, None, "mirror", LOOK * (1, 1, -1), 1),
        (PANEL, ALL_ROUND, cardioid((0, 1, 1)), "mirror", LOOK * (1, 1, -1), 0.2404),
        (rectangle(6, 6, 0.8), FRONT, None, "grating", (-0.75, 0, 0.4375**0.5), 1),
        (rectangle(6, 6, 0.8), FRONT, cosine(2), "grating", (-0.75, 0, 0.4375**0.5), 0.4375 / 0.75),
        (line(8, 0.8), Sector(-90, 0, -20), None, "grating", (-0.75, 0.4375**0.5, 0), 1),
    ],
)
def test_a_lobe_that_no_weights_can_remove_is_named(
    positions, region, element, kind, towards, field
):
    ambiguity = forbidden_ambiguity(Coverage.of([region], positions, element=element), LOOK)
    assert ambiguity.kind == kind
    assert kind in ambiguity.sentence
    assert ambiguity.towards == pytest.approx(towards, abs=0.003)
    assert ambiguity.level_db == pytest.approx(20 * np.log10(field), abs=0.05)


@pytest.mark.parametrize(
    ("positions", "region", "element"),
    [
        (PANEL, FRONT, None),
        (PANEL, ALL_ROUND, cosine()),
        (PANEL, ALL_ROUND, cardioid()),  # its mirror image is 23 dB down
        (PANEL, Ring(0, 2, -20, centre_u=(0.5, 0)), None),  # the look is not its own ambiguity
        (SOLID, ALL_ROUND, None),
    ],
)
def test_no_ambiguity_is_blamed_where_the_mask_allows_it(positions, region, element):
    assert forbidden_ambiguity(Coverage.of([region], positions, element=element), LOOK) is None


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: check_heard(cosine(), directions(30, 0), 4), "null or behind"),
        (lambda: check_heard(cardioid(), -ZENITH, 4), "null or behind"),
        (lambda: array_response(line(4), ZENITH, embedded), "20 element patterns.*has 4"),
        (lambda: array_response(line(4), ZENITH, "cosine"), "give a function"),
        (lambda: array_response(line(4), ZENITH, lambda u: 1.0), "one gain a direction"),
        (lambda: array_response(line(4), ZENITH, lambda u: u[:, 0] * np.nan), "covers"),
        (lambda: cosine(1, (0, 0, 0)), "length zero"),
        (lambda: cosine(-1), "exponent"),
    ],
)
def test_bad_elements_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()
