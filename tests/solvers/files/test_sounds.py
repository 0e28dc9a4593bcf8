"""Sounds to save are at full scale, and say what that has added."""

import io

import numpy as np
import pytest
from scipy.io import wavfile

from solvers import solve
from solvers.broadband import BroadbandScenario, apply
from solvers.files.export.sounds import MOST_PLAYED, sounds


def test_a_download_is_at_full_scale_and_its_gain_gives_the_true_level():
    samples = np.random.default_rng(0).uniform(-0.5, 0.5, (4000, 7))
    scenario = BroadbandScenario(method="least_squares", recording=samples, recording_rate_hz=8000)
    outcome = solve(scenario)
    made = sounds(outcome)
    assert made["paper"].download_gain_db < -40
    assert made["paper"].file_name("paper").endswith(f"{made['paper'].download_gain_db:.1f}dB.wav")
    for role, design in outcome.designs.items():
        saved = wavfile.read(io.BytesIO(made[role].download))[1]
        assert np.abs(saved).max() == pytest.approx(1)
        true = apply(design.weights, samples)
        np.testing.assert_allclose(
            saved, true * 10 ** (made[role].download_gain_db / 20), atol=1e-6
        )


def test_a_design_without_taps_is_saved_as_silence():
    scenario = BroadbandScenario.from_preset("speech_laptop", sparsity=1000)
    made = sounds(solve(scenario))
    assert not wavfile.read(io.BytesIO(made["paper"].download))[1].any()
    assert made["paper"].download_gain_db == 0 and len(made) == 5


def test_a_long_recording_is_played_in_part_and_saved_whole():
    samples = np.ones((MOST_PLAYED + 5, 2))
    made = sounds(solve(BroadbandScenario.from_preset("speech_laptop", recording=samples)))
    sound = made["recommended"]
    lengths = [len(wavfile.read(io.BytesIO(wav))[1]) for wav in (sound.playable, sound.download)]
    assert lengths == [MOST_PLAYED, MOST_PLAYED + 5] and sound.is_cut_short
