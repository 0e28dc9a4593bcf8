"""The minimax design for bands, measured on grids and by a convex solver of this file's own."""

import numpy as np
import pytest

from solvers import InputError, Status, solve
from solvers.broadband import BroadbandScenario, Setup, design
from solvers.geometry import circle, line


def response(setup, band, places=61, frequencies=121):
    """Each tap's part in the gain; frequency × place × tap of each microphone."""
    x = np.linspace(*band[:2], places)[:, None]
    hz = np.linspace(*band[2:], frequencies)[:, None, None, None]
    positions = setup.layout_m
    if setup.far_field:
        path_m = -np.sin(np.radians(x)) * positions[:, 0] - np.cos(np.radians(x)) * positions[:, 1]
        gain = np.ones_like(path_m)
    else:
        gain = 1 / np.hypot(x - positions[:, 0], 1)
        path_m = 1 / gain - np.hypot(x, 1)
    delay_s = path_m[..., None] / 343 + np.arange(setup.taps) / setup.rate_hz
    return (gain[..., None] * np.exp(-2j * np.pi * hz * delay_s)).reshape(frequencies, places, -1)


def measured(setup, taps):
    """Ripple, stopband, white-noise gain, and the highest gain for noise."""
    passed = np.abs(response(setup, setup.passes[0]) @ taps.ravel())
    stopped = max(np.abs(response(setup, band) @ taps.ravel()).max() for band in setup.stops)
    phases = np.outer(np.linspace(*setup.passes[0][2:], 121), np.arange(setup.taps)) / setup.rate_hz
    norms = (np.abs(np.exp(-2j * np.pi * phases) @ taps.T) ** 2).sum(axis=1)
    noise = (np.abs(np.fft.rfft(taps, 4096)) ** 2).sum(axis=0).max()
    levels = [stopped**2, (passed[:, 30] ** 2 / norms).min(), noise]
    return np.abs(passed - 1).max(), *(10 * np.log10(np.maximum(levels, 1e-30)))


def test_the_papers_set_up_at_70_zeros():
    found = design(Setup(), 70)
    ripple, stopband_db, wng_db, noise_db = measured(Setup(), found.weights)
    assert (found.weights == 0).sum() == 70 and found.status is Status.LIMITS_MET
    assert stopband_db <= -21 and ripple <= 0.2 and wng_db >= 0 and noise_db <= 0
    assert found.metrics["stopband_db"] == pytest.approx(stopband_db, abs=0.05)
    assert found.metrics["noise_gain_db"] == pytest.approx(noise_db, abs=0.01)
    assert not found.warnings


@pytest.mark.parametrize(("max_ripple", "min_wng_db"), [(0.1, 0), (0.2, 3), (0.3, -10)])
def test_other_limits_are_held(max_ripple, min_wng_db):
    found = design(Setup(), 45, max_ripple=max_ripple, min_wng_db=min_wng_db)
    ripple, _, wng_db, noise_db = measured(Setup(), found.weights)
    assert 0.9 * max_ripple < ripple <= max_ripple
    assert wng_db >= min_wng_db and noise_db <= max(0, -min_wng_db)


def test_a_dense_design_is_near_the_convex_optimum():
    import cvxpy as cp

    setup = Setup(5, 9, 0.08)
    w = cp.Variable(setup.size)
    passing = response(setup, setup.passes[0], 7, 16)
    delayed = np.exp(-2j * np.pi * np.linspace(500, 2000, 16) * 4 / 8000).repeat(7)
    stopping = np.vstack([response(setup, band, 7, 16).reshape(-1, 45) for band in setup.stops])
    spectra = cp.reshape(w, (5, 9), order="C") @ np.fft.rfft(np.eye(9), 40)
    # With the gain at 0.7 or more, this cap holds a floor of −3.1 dB, so the optimum is a bound.
    limits = [cp.abs(passing.reshape(-1, 45) @ w - delayed) <= 0.3]
    limits.append(cp.norm(cp.abs(spectra), axis=0) <= 10 ** (3 / 20))
    peak = cp.Problem(cp.Minimize(cp.max(cp.abs(stopping @ w))), limits).solve("CLARABEL")
    found = design(setup, 0, max_ripple=0.3, min_wng_db=-3)
    assert found.metrics["stopband_db"] == pytest.approx(20 * np.log10(peak), abs=1)


def test_a_ring_amplifies_no_direction_much():
    setup = Setup(positions_m=circle(8, 0.08), far_field=True)
    found = design(setup, 44)
    all_round = np.abs(response(setup, (-180, 180, 0, 4000), 181) @ found.weights.ravel())
    assert 20 * np.log10(all_round.max()) < 3
    assert found.metrics["directivity_db"] > 6.7


def test_speech_bands_keep_the_talker_on_an_array_with_no_microphone_at_its_centre():
    bands = {"pass_bands": [(5, 25, 200, 7000)], "stop_bands": [(-90, -45, 200, 7000)]}
    setup = Setup(
        positions_m=[-0.113, 0.036, 0.076, 0.113], rate_hz=16_000, far_field=True, **bands
    )
    ripple, _, wng_db, _ = measured(setup, design(setup, 0).weights)
    assert ripple <= 0.2 and wng_db >= 0


@pytest.mark.parametrize("taps", [20, 21])
def test_two_taps_pass_a_wide_band_at_any_length(taps):
    bands = {"pass_bands": [(0, 0, 200, 7000)], "stop_bands": [(90, 90, 2450, 2450)]}
    setup = Setup(taps=taps, positions_m=line(2, 0.07), rate_hz=16_000, far_field=True, **bands)
    ripple, stopband_db, *_ = measured(setup, design(setup, 2 * taps - 2).weights)
    assert ripple <= 0.2 and stopband_db < -60


def test_a_limit_that_was_not_asked_for_gives_first_and_says_so():
    found = design(Setup(), 70, min_wng_db=7)
    ripple, _, wng_db, _ = measured(Setup(), found.weights)
    assert wng_db >= 7 and 0.2 < ripple < 0.45
    assert found.status is Status.LIMITS_MISSED
    assert f"a ripple of {found.metrics['ripple']:.3f} (limit 0.2)" in found.warnings[0]


def test_a_ridge_asks_for_elimination():
    by_name = design(Setup(), 45, method="elimination", ridge=3).weights
    np.testing.assert_array_equal(design(Setup(), 45, ridge=3).weights, by_name)
    outcome = solve(BroadbandScenario(ridge=3, mode="count", iterations=10))
    np.testing.assert_allclose(outcome.designs["recommended"].weights, by_name)
    tried = BroadbandScenario(method="elimination", ridge=3)
    assert tried.recommended == tried.after("method", "admm").recommended == "minimax"
    with pytest.raises(InputError, match="would ignore them"):
        design(ridge=3, max_ripple=0.1)


def test_rounding_that_breaks_the_limits_changes_the_status():
    scenario = BroadbandScenario(taps=8, mode="count", zeros=10, iterations=10)
    assert solve(scenario).designs["recommended"].status is Status.LIMITS_MET
    coarse = solve(scenario.copy(tap_bits=2))
    assert coarse.designs["recommended"].status is Status.LIMITS_MISSED
    assert any("rounded to 2 bits" in text for text in coarse.warnings())


def test_the_recommended_design_carries_the_history_of_elimination():
    """The values are those that the first release gave for `design(zeros=6)`."""
    costs = [0.73970379, 0.73970388, 0.73970593, 0.73970806, 0.73971285, 0.73971613, 0.73972215]
    on_page = solve(BroadbandScenario(mode="count", zeros=6)).designs["recommended"]
    for history in (design(zeros=6).history, on_page.history):
        assert history["order"].tolist() == [79, 21, 101, 55, 36, 95]
        assert history["ridge_cost"] == pytest.approx(costs, abs=1e-8)
    assert len(design(Setup(2, 3), zeros=6).history["order"]) == 6


def test_a_design_is_the_same_whether_or_not_its_opening_rounds_were_kept():
    setup = Setup(4, 9, pitch_m=0.0613)
    first, again = design(setup, 10), design(setup, 10)
    np.testing.assert_array_equal(first.weights, again.weights)
    np.testing.assert_array_equal(first.history["peak"], again.history["peak"])
