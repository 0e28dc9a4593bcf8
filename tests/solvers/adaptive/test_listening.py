"""A recording through the trackers, against sources whose delays are known."""

import io

import numpy as np
import pytest
from scipy.io import wavfile

from solvers import adaptive, solve
from solvers.adaptive import AdaptiveScenario
from solvers.adaptive.scenario.listening import MOST_HEARD, heard_part
from solvers.files.export.sounds import tracked_sounds
from solvers.geometry import line, steering

RATE_HZ = 16000
LENGTH = 16000
# A half-wave line of 8 at 4 kHz; the page then looks at that frequency.
ALONG_M = (np.arange(8) - 3.5) * 343 / 8000


def source(azimuth_deg, seed):
    """Noise from 1.5 to 2 kHz: at the line's centre, and at each microphone."""
    frequencies_hz = np.fft.rfftfreq(LENGTH, 1 / RATE_HZ)
    spectrum = np.fft.rfft(np.random.default_rng(seed).standard_normal(LENGTH))
    spectrum *= (frequencies_hz > 1500) & (frequencies_hz < 2000)
    early_s = ALONG_M * np.sin(np.radians(azimuth_deg)) / 343
    spectra = spectrum[:, None] * np.exp(2j * np.pi * np.outer(frequencies_hz, early_s))
    return np.fft.irfft(spectrum), np.fft.irfft(spectra, axis=0)


def scenario_of(samples, **inputs):
    return AdaptiveScenario(
        **{"elements": 8, "look_deg": 20, "frequency_hz": 4000, "wave_speed_m_s": 343, **inputs},
        recording=samples,
        recording_rate_hz=RATE_HZ,
    )


def heard(samples, method, **inputs):
    scenario = scenario_of(samples, **inputs)
    steps = scenario.sound(scenario.problem(), method)
    try:
        while True:
            assert 0 <= next(steps) < 1
    except StopIteration as end:
        return end.value


def fidelity_db(output, wanted):
    late = slice(LENGTH // 2, -1000)
    return 10 * np.log10(np.mean(wanted[late] ** 2) / np.mean((output - wanted)[late] ** 2))


@pytest.fixture(scope="module")
def room():
    wanted, talker = source(20, seed=0)
    noise = 0.01 * np.random.default_rng(2).standard_normal(talker.shape)
    return wanted, talker + 10 * source(-30, seed=1)[1] + noise


def test_delay_and_sum_gives_the_talker_as_heard_at_the_centre():
    wanted, talker = source(20, seed=0)
    assert fidelity_db(heard(talker, "delay_and_sum"), wanted) > 35


def test_the_tracker_takes_out_an_interferer_that_a_sum_leaves(room):
    wanted, samples = room
    assert fidelity_db(heard(samples, "delay_and_sum"), wanted) < 0
    assert fidelity_db(heard(samples, "calibrated"), wanted) > 20


def test_no_frame_is_weighted_with_what_comes_later(room):
    _, samples = room
    changed = samples.copy()
    changed[8000:] = changed[8000:, ::-1]
    early = slice(8000 - 512)
    np.testing.assert_allclose(
        heard(changed, "loaded")[early], heard(samples, "loaded")[early], atol=1e-9
    )


def test_rounded_weights_are_the_ones_heard(room):
    wanted, samples = room
    exact_db = fidelity_db(heard(samples, "loaded"), wanted)
    assert fidelity_db(heard(samples, "loaded", phase_bits=2), wanted) < exact_db - 6


def test_the_shortest_recording_gives_every_sound(room):
    outcome = solve(scenario_of(room[1][:512]))
    *_, last = reports = list(tracked_sounds(outcome))
    shares = [report.share_done for report in reports]
    assert shares == sorted(shares) and shares[-1] == 1
    assert list(last.sounds) == ["microphone", "paper", "recommended"]
    for sound in last.sounds.values():
        saved = wavfile.read(io.BytesIO(sound.download))[1]
        assert saved.shape == (512,) and np.abs(saved).max() == pytest.approx(1)


@pytest.mark.parametrize(("channels", "length"), [(4, MOST_HEARD), (64, 62_500)])
def test_a_long_recording_is_heard_in_part(channels, length):
    assert len(heard_part(np.broadcast_to(1.0, (10**6, channels)))) == length


@pytest.mark.parametrize("spacing_wl", [0.06, 0.1])
def test_an_array_much_smaller_than_a_wavelength_nulls_a_loud_interferer(spacing_wl):
    random = np.random.default_rng(0)
    positions_wl = 2 * spacing_wl * line(4)
    vectors = steering(positions_wl, [20, -40])
    signals = random.standard_normal((300, 4)).view(complex) * [22, 110]
    snapshots = signals @ vectors + random.standard_normal((300, 8)).view(complex)
    weights = adaptive.track(snapshots, positions_wl, 20).weights[-1]
    assert abs(np.vdot(weights, vectors[1])) < 0.1


@pytest.mark.parametrize("interferer_gain", [0, 3])
def test_a_talker_in_a_very_clean_recording_is_not_distorted(interferer_gain):
    wanted, talker = source(20, seed=0)
    noise = 0.003 * np.random.default_rng(2).standard_normal(talker.shape)
    samples = talker + interferer_gain * source(-30, seed=1)[1] + noise
    assert fidelity_db(heard(samples, "calibrated"), wanted) > 35
