"""The figures that show a design's damage, against sums over directions that are written here."""

import numpy as np
import pytest

from solvers import InputError
from solvers.broadband import Setup, design
from solvers.geometry import circle, directions
from tests.brute_force import filter_gains, sphere_spiral

RING = circle(8, 0.08)


@pytest.fixture(scope="module")
def far():
    return design(Setup(positions_m=RING, far_field=True), 60, method="elimination")


def test_directivity_and_look_error(far):
    hz = np.geomspace(500, 2000, 60)
    look = filter_gains(RING, far.weights, 8000, hz, directions([0.0]))[:, 0]
    noise = (filter_gains(RING, far.weights, 8000, hz, sphere_spiral(20_000)) ** 2).mean(axis=1)
    directivity_db = 10 * np.log10(look**2 / noise).mean()
    assert far.metrics["directivity_db"] == pytest.approx(directivity_db, abs=0.1)
    assert far.metrics["look_error_db"] == pytest.approx(
        np.abs(20 * np.log10(look)).max(), abs=0.01
    )


def test_a_loud_lobe_outside_the_bands_is_reported_and_warned_of(far):
    loudest = filter_gains(
        RING, far.weights, 8000, np.linspace(0, 4000, 161), sphere_spiral(3000)
    ).max()
    assert far.metrics["peak_gain_db"] == pytest.approx(20 * np.log10(loudest), abs=0.1)
    assert any("amplifies sound from some direction" in text for text in far.warnings)


def test_the_stopband_under_mismatch_is_that_of_other_draws(far):
    random = np.random.default_rng(7)
    towards = directions(np.r_[-90:-54:5.0, 55:91:5.0])
    peaks = []
    for _ in range(80):
        gain_db, phase_deg = random.standard_normal((2, 8)) * [[1], [5]]
        taps = far.weights * (10 ** (gain_db / 20) * np.exp(1j * np.radians(phase_deg)))[:, None]
        sides = filter_gains(RING, taps, 8000, np.r_[500:2001:100, 2500:4001:100], towards)
        ahead = filter_gains(RING, taps, 8000, np.r_[2500:4001:100], directions(np.r_[-20:21:5.0]))
        peaks.append(max(np.abs(sides).max(), np.abs(ahead).max()))
    expected_db = 20 * np.log10(np.median(peaks))
    assert far.metrics["mismatch_stopband_db"] == pytest.approx(expected_db, abs=1)
    assert expected_db > far.metrics["stopband_db"] + 2


def turned(azimuth_deg, pass_places):
    stops = [(azimuth_deg + 60, azimuth_deg + 300, 500, 2000)]
    passes = [(*pass_places, 500, 2000)]
    return Setup(taps=9, positions_m=RING, far_field=True, pass_bands=passes, stop_bands=stops)


@pytest.mark.parametrize("places", [(170, 190), (170, -170), (-190, -170)])
def test_a_band_behind_a_ring_gives_the_figures_of_one_in_front(places):
    ahead = design(turned(0, (-10, 10)), 0, method="elimination").metrics
    behind = design(turned(180, places), 0, method="elimination").metrics
    for key in ("stopband_db", "ripple", "wng_db", "directivity_db"):
        assert behind[key] == pytest.approx(ahead[key], abs=1e-6)


def test_bands_that_meet_behind_the_array_overlap():
    with pytest.raises(InputError, match="overlap"):
        Setup(far_field=True, pass_bands=[(180, 180, 1, 9)], stop_bands=[(-180, -180, 1, 9)])


def test_stop_bands_may_be_left_out():
    metrics = design(Setup(stop_bands=[])).metrics
    assert metrics["ripple"] <= 0.2 and "stopband_db" not in metrics


def test_bands_lie_at_the_set_ups_elevation():
    found = design(Setup(taps=9, positions_m=RING, far_field=True, elevation_deg=40), 0, ridge=1)
    hz = np.linspace(500, 2000, 60)
    passed = filter_gains(RING, found.weights, 8000, hz, directions(np.linspace(-20, 20, 40), 40))
    assert found.metrics["ripple"] == pytest.approx(np.abs(np.abs(passed) - 1).max(), abs=2e-3)
