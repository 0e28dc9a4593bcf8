"""Selection from a sampled covariance, with the wanted signal taken out."""

import numpy as np
import pytest

from solvers import InputError
from solvers.geometry import circle, line, steering
from solvers.selection import select
from solvers.signals.scene import Scene, sample_covariance, sensor_errors
from tests.solvers.selection.uncalibrated import TABLE, sinrs_db

UNLISTED = {"positions_wl": circle(18), "interferers_deg": (-70, 120, 170), "errors": (10, 1)}


def sampled(scene, snapshots=100):
    return sample_covariance(sum(scene.draw(snapshots, 0)))


@pytest.mark.parametrize("changes", [*TABLE.values(), UNLISTED])
def test_the_subset_is_near_the_oracles(changes):
    oracle, plain, ours = np.mean([sinrs_db(seed, **changes) for seed in range(50, 53)], axis=0)
    assert plain + 3 < oracle - 0.5 < ours < oracle + 0.01


@pytest.mark.parametrize(("snr_db", "is_warned"), [(10, True), (-10, False)])
def test_a_strong_signal_in_a_sampled_covariance_is_warned_of(snr_db, is_warned):
    scene = Scene(line(16), 10, snr_db, (-25, 40), 30)
    look = steering(line(16), 10)
    warnings = select(sampled(scene), look, 6).warnings
    assert any("strong signal" in warning for warning in warnings) == is_warned
    assert not select(scene.covariance(), look, 6).warnings


def test_the_rebuild_keeps_unit_gain_forcing_and_dead_sensors():
    covariance = sampled(Scene(line(16), 11, 10, (-25, 40), 30))
    covariance[5] = covariance[:, 5] = 0
    look = steering(line(16), 10)
    design = select(
        1e9 * covariance,
        look,
        6,
        include=iter([2]),
        exclude=[0],
        positions_wl=line(16),
        snapshots=100,
    )
    assert np.vdot(design.weights, look) == pytest.approx(1)
    assert 2 in design.active and not {0, 5} & set(design.active)
    assert list(np.flatnonzero(np.isnan(design.history["sensor_gains"]))) == [5]
    assert design.objective == "SINR on the rebuilt covariance"


def test_the_fallback_keeps_a_wanted_source_that_is_the_loudest():
    scene = Scene(line(12), 10, 25, (), 0, gains=sensor_errors(12, 5, 0.5, 0))
    design = select(
        sampled(scene, 6), steering(line(12), 10), 4, positions_wl=line(12), snapshots=6
    )
    assert any("fewer than 8 snapshots" in warning for warning in design.warnings)
    assert scene.sinr_db(design.weights) > 25 + 10 * np.log10(4) - 1


def test_snapshots_need_positions():
    with pytest.raises(InputError, match="positions_wl"):
        select(np.eye(4), np.ones(4), 2, snapshots=100)


def test_data_without_noise_still_give_a_subset_that_nulls():
    signals = np.random.default_rng(0).standard_normal((50, 4)).view(complex)
    vectors = steering(line(8), [10, -30])
    for sources in (1, 2):
        covariance = sample_covariance(signals[:, :sources] @ vectors[:sources])
        design = select(covariance, vectors[0], 4, positions_wl=line(8), snapshots=50)
        gains = np.abs(vectors[:sources] @ design.weights.conj())
        assert gains == pytest.approx([1, 0][:sources], abs=1e-3)
