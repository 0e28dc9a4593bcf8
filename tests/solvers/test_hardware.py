"""The hardware's errors and steps, the level at a yield, and the figures of a scanned beam."""

import numpy as np
import pytest
from scipy.stats import norm

from solvers import Hardware, InputError
from solvers.beams.gain_budget import eirp_dbm, scan_figures, taper_loss_db
from solvers.beams.scanning import ScanAndBand
from solvers.beams.yields import at_yield
from solvers.elements import cosine
from solvers.geometry import line, rectangle


@pytest.mark.parametrize("uniform", [False, True])
def test_drawn_gains_have_the_stated_errors(uniform):
    hardware = Hardware(0.5, 4, 0.02, uniform=uniform)
    gains = hardware.gains(100, 2000, seed=3)
    alive = gains[gains != 0]
    share = 3**-0.5 if uniform else 1
    assert np.std(20 * np.log10(abs(alive))) == pytest.approx(0.5 * share, rel=0.01)
    assert np.std(np.angle(alive, deg=True)) == pytest.approx(4 * share, rel=0.01)
    assert np.mean(gains == 0) == pytest.approx(0.02, rel=0.05)
    assert np.var(gains / gains.mean()) == pytest.approx(hardware.variance, rel=0.05)
    assert not np.allclose(gains, hardware.gains(100, 2000, seed=3, tuning=True))


def test_rounded_weights_lie_on_the_steps_and_stay_there():
    weights = np.random.default_rng(0).standard_normal((200, 2)) @ [1, 1j]
    hardware = Hardware(phase_bits=3, step_db=2, range_db=9)
    rounded = hardware.rounded(weights)
    losses_db = -20 * np.log10(abs(rounded) / abs(weights).max())
    assert set(losses_db.round(9)) == {0, 2, 4, 6, 8}
    assert np.allclose(np.exp(8j * np.angle(rounded)), 1)
    assert abs(np.angle(rounded / weights)).max() <= np.pi / 8
    assert np.allclose(hardware.rounded(rounded), rounded)


@pytest.mark.parametrize(
    "wrong",
    [{"gain_db": -1}, {"failure_rate": 2}, {"phase_bits": 2.5}, {"range_db": "9"}, {"uniform": 3}],
)
def test_bad_hardware_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Hardware(**wrong)


def test_standard_errors_match_the_scatter_of_repeats():
    samples = np.random.default_rng(1).normal(-1, 1, (300, 1000))
    level, level_error, share, share_error = np.array([at_yield(x, 0.9) for x in samples]).T
    assert level.mean() == pytest.approx(norm.ppf(0.9) - 1, abs=0.015)
    assert share.mean() == pytest.approx(norm.cdf(1), abs=0.003)
    assert level_error.mean() == pytest.approx(level.std(), rel=0.15)
    assert share_error.mean() == pytest.approx(share.std(), rel=0.15)


def test_figures_of_a_scanned_panel_have_their_closed_forms():
    panel = rectangle(8, 8)
    zenith = np.array([0.0, 0, 1])
    delayed = scan_figures(np.ones(64), panel, zenith, cosine(1), ScanAndBand(60, 0.1, True))
    assert delayed == pytest.approx({"squint_deg": 0, "scan_loss_db": 6.0206}, abs=1e-3)
    shifted = scan_figures(np.ones(64), panel, zenith, None, ScanAndBand(30, 0.1))
    assert shifted["squint_deg"] == pytest.approx(np.degrees(np.arcsin(0.5 / 0.95)) - 30)
    assert shifted["scan_loss_db"] == pytest.approx(0, abs=1e-9)


def test_a_fixed_mask_counts_the_loss_by_squint():
    steering = ScanAndBand(30, 0.1, fixed_mask=True)
    figures = scan_figures(np.ones(32), line(32), np.array([0.0, 1, 0]), None, steering)
    half_phase = np.pi / 2 * 0.05 * 0.5
    dirichlet = np.sin(32 * half_phase) / (32 * np.sin(half_phase))
    assert figures["scan_loss_db"] == pytest.approx(-20 * np.log10(dirichlet))


def test_taper_loss_and_eirp():
    weights = np.array([1, 2, 1.0])
    assert taper_loss_db(weights, np.ones(3)) == pytest.approx(-10 * np.log10(16 / 18))
    assert eirp_dbm(np.ones(10), 5, 10) == pytest.approx(25)
