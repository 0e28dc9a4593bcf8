"""The highest lobe outside the main beam, against closed forms and a dense search of the sphere."""

import numpy as np
import pytest
from scipy.ndimage import maximum_filter
from scipy.optimize import minimize
from scipy.signal import remez
from scipy.signal.windows import chebwin
from scipy.spatial.transform import Rotation

from solvers.beams.peaks.side_lobes import Lobe, beam_directions, lobe_warnings, peak_lobe
from solvers.beams.regions.coverage import Coverage
from solvers.geometry import circle, directions, line, rectangle, steering
from solvers.masks import Ring, Sector
from tests.brute_force import gain

BROADSIDE = directions(0)
ZENITH = directions(0, 90)


def brute_force_db(weights, positions, look, element=None):
    """Polish the maxima of a 1° grid, highest first, until they cannot be the highest lobe.

    The weights must be in phase at the look, so that the main beam is where the array factor
    stays near its top all the way from there. A shoulder of the main beam, which no dip of
    0.02 dB parts from it, is no lobe.
    """
    grid = np.stack(np.meshgrid(np.arange(-180, 180.0), np.arange(-89.5, 90)), axis=-1)
    gains = gain(weights, positions, directions(grid[..., 0], grid[..., 1]), element)
    is_peak = gains == maximum_filter(gains, 3, mode=("nearest", "wrap"))
    top = gain(weights, positions, look)
    highest = 0.0
    for start_gain, start in sorted(zip(gains[is_peak], map(tuple, grid[is_peak]), strict=True))[
        ::-1
    ]:
        if start_gain <= 0.97 * highest:
            break
        way = np.linspace(look, directions(*start), 200)
        if gain(weights, positions, way).min() > 0.7 * top:
            continue
        found = minimize(lambda at: -gain(weights, positions, directions(*at), element), start)
        way = np.linspace(look, directions(*found.x), 200)
        on_sphere = way / np.linalg.norm(way, axis=1, keepdims=True)
        is_shoulder = gain(weights, positions, on_sphere, element).min() > -0.998 * found.fun
        if gain(weights, positions, way).min() < 0.7 * top and not is_shoulder:
            highest = max(highest, -found.fun)
    return 20 * np.log10(highest / gain(weights, positions, look, element))


def random_case(dimensions, seed):
    rng = np.random.default_rng([dimensions, seed])
    count = rng.integers(8, 20)
    positions = np.zeros((count, 3))
    positions[:, :dimensions] = rng.random((count, dimensions)) * rng.uniform(1.5, 4, dimensions)
    positions = Rotation.random(random_state=seed).apply(positions)
    look_deg = rng.uniform(-180, 180), rng.uniform(-80, 80)
    weights = steering(positions, *look_deg) * rng.uniform(0.3, 1, count)
    return weights, positions, directions(*look_deg)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_any_array_in_any_attitude_agrees_with_brute_force(dimensions, seed):
    weights, positions, look = random_case(dimensions, seed)

    def cardioid(towards):
        return (1 + towards @ look) / 2

    element = cardioid if seed % 2 else None
    lobe = peak_lobe(weights, positions, look, element=element)
    assert lobe.level_db == pytest.approx(
        brute_force_db(weights, positions, look, element), abs=0.02
    )
    there, ahead = gain(weights, positions, np.array([lobe.towards, look]), element)
    assert lobe.level_db == pytest.approx(20 * np.log10(there / ahead))


@pytest.mark.parametrize(("count", "level_db"), [(8, 50), (30, 60), (1500, 70)])
def test_a_chebyshev_line_has_its_stated_level_and_its_cone_does_not_count(count, level_db):
    lobe = peak_lobe(chebwin(count, level_db) + 0j, line(count), BROADSIDE)
    assert lobe.level_db == pytest.approx(-level_db, abs=0.01)
    assert lobe.elevation_deg == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("roughness_wl", [0, 1e-5])
def test_a_panel_has_its_rows_level_and_its_mirror_does_not_count(roughness_wl):
    positions = rectangle(16, 12)
    positions[:, 2] = roughness_wl * np.random.default_rng(0).normal(size=192)
    weights = np.outer(chebwin(12, 46), chebwin(16, 55)).ravel() * steering(positions, 40, 75)
    assert peak_lobe(weights, positions, directions(40, 75)).level_db == pytest.approx(-46, abs=0.1)


def test_a_uniform_ring_has_the_first_lobe_of_a_bessel_function():
    assert peak_lobe(np.ones(64), circle(64), ZENITH).level_db == pytest.approx(-7.90, abs=0.01)


@pytest.mark.parametrize("pitch", [1, 20])
def test_a_grating_lobe_counts(pitch):
    positions = line(12, pitch)
    lobe = peak_lobe(steering(positions, 30), positions, directions(30))
    assert lobe.level_db == pytest.approx(0, abs=0.01)
    orders = (0.5 - lobe.towards[0]) * pitch
    assert round(orders) != 0
    assert orders == pytest.approx(round(orders), abs=0.01)


def test_the_flank_of_a_grating_lobe_counts_at_the_horizon():
    positions = rectangle(16, 16, 0.6)
    weights = np.outer(chebwin(16, 50), chebwin(16, 50)).ravel() * steering(positions, 90, 61)
    lobe = peak_lobe(weights, positions, directions(90, 61))
    rim, ahead = gain(weights, positions, directions([-90, 90], [0, 61]))
    assert lobe.level_db == pytest.approx(20 * np.log10(rim / ahead), abs=0.01)
    assert (lobe.azimuth_deg, lobe.elevation_deg) == pytest.approx((-90, 0), abs=0.5)


def test_the_ripples_of_a_flat_top_are_its_main_beam():
    weights = remez(41, [0, 0.15, 0.19, 0.5], [1, 0], weight=[1, 10]) + 0j
    positions = line(41)
    inside = gain(weights, positions, directions(np.linspace(0, 17.4, 2000))).max()
    outside = gain(weights, positions, directions(np.linspace(22.4, 90, 9000))).max()
    mask = Coverage.of([Sector(-17.4, 17.4, 0, -2)], positions)
    for beam in (BROADSIDE, beam_directions(mask)):
        lobe = peak_lobe(weights, positions, beam, reference=inside)
        assert lobe.level_db == pytest.approx(20 * np.log10(outside / inside), abs=0.01)


def test_a_second_beam_counts_unless_it_is_wanted():
    positions = line(32)
    weights = chebwin(32, 50) * (steering(positions, -30) + steering(positions, 30))
    assert peak_lobe(weights, positions, directions(30)).level_db == pytest.approx(0, abs=0.01)
    assert peak_lobe(weights, positions, directions([-30, 30])).level_db < -43


def test_a_peak_that_has_slid_off_the_look_counts():
    weights = np.ones(16, complex)
    assert peak_lobe(weights, line(16), directions(2)).level_db < -10
    lobe = peak_lobe(weights, line(16), directions(5))
    assert lobe.azimuth_deg == pytest.approx(0, abs=0.05)
    assert lobe.level_db > 3


@pytest.mark.parametrize("weights", [[0, 0, 0], [0, 1, 0], [1, 1, 0], [1, 2, 1]])
def test_a_pattern_without_a_lobe_reports_none(weights):
    lobe = peak_lobe(np.array(weights, complex), line(3, 0.4), BROADSIDE)
    assert lobe.metrics == {}
    assert lobe_warnings(lobe) == ()


def test_an_array_too_wide_to_search_says_so():
    lobe = peak_lobe(np.ones(9), rectangle(3, 3, 1000), ZENITH)
    assert lobe.metrics == {}
    assert "too many wavelengths" in lobe_warnings(lobe)[0]


@pytest.mark.parametrize(
    ("positions", "region", "level_db", "place_deg", "words"),
    [
        (circle(8), Sector(25, 180, -20), 6.4, (90, 63), "elevation 63°, is 6.4 dB above"),
        (circle(8), Sector(25, 180, -20), 6.4, (90, 0), None),
        (circle(8), Sector(25, 180, -20), -9, (90, 63), None),
        (circle(8), Ring(0.2, 0.6, -20), -2, (90, 63), None),
        (circle(8), Ring(0.2, 0.6, -20), -2, (90, 10), "only 2.0 dB under"),
        (line(8), Sector(5, 90, -20), 0, (-6, 0), "azimuth −6° and elevation 0°, is as high as"),
        (line(8), Sector(5, 90, -20), 0, (40, 30), None),
    ],
)
def test_only_a_high_lobe_outside_the_mask_is_warned_of(
    positions, region, level_db, place_deg, words
):
    coverage = Coverage.of([region], positions)
    warnings = lobe_warnings(Lobe(level_db, directions(*place_deg)), coverage)
    assert [words in warning for warning in warnings] == ([True] if words else [])
