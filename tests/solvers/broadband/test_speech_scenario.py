"""The speech task as a scenario: presets, loading, the scan of a recording, and advice."""

import numpy as np
import pytest

from solvers import InputError, Status, solve
from solvers.broadband import BroadbandScenario, aim
from solvers.files import read_recording
from solvers.geometry import circle, directions, rectangle
from solvers.scenarios.solving import compare

preset = BroadbandScenario.from_preset


def loaded(positions_m, samples, rate_hz):
    scenario = preset().after("positions_m", np.array(positions_m))
    return scenario.after("recording", samples).after("recording_rate_hz", rate_hz)


def talkers_deg(scenario):
    found = scenario.scan(scenario.problem())
    return list(found.azimuths_deg[found.talkers])


@pytest.mark.parametrize("name", ["speech_circle", "speech_line", "speech_panel"])
def test_a_preset_beats_both_classical_beams_at_its_budget(name):
    scenario = preset(name)
    rows = filter(None, compare(scenario, ["directive", "delay_and_sum", "superdirective"]))
    ours, *others = (row.design for row in rows)
    assert ours.status is Status.LIMITS_MET
    for other in others:
        assert other.metrics["multiplications"] == ours.metrics["multiplications"]
        for key in ("directivity_db", "mismatch_directivity_db"):
            assert ours.metrics[key] > other.metrics[key] + 0.9


def test_loading_an_array_opens_a_speech_beam_that_is_aims():
    ring = circle(4, 0.045)
    outcome = solve(preset("room").after("positions_m", ring).after("look_deg", 120))
    beam = aim(ring, 120, multiplications=64)
    np.testing.assert_array_equal(outcome.designs["recommended"].weights, beam.weights)
    assert outcome.limits.values["directivity_db"] == beam.metrics["bound_db"]
    assert not any("unusable" in text for text in outcome.warnings())


@pytest.mark.parametrize("columns", [1, 2, 4, 8])
@pytest.mark.parametrize("start", ["teaching", "far", "room", "speech_panel"])
def test_changing_array_task_and_rate_keeps_a_scenario_valid(start, columns):
    scenario = preset(start).after("positions_m", rectangle(columns, columns, 0.02))
    for edit in [("rate_hz", 48_000), ("rate_hz", 8000), ("task", "bands"), ("task", "speech")]:
        scenario = scenario.after(*edit)
        assert scenario.problem().rate_hz == scenario.rate_hz


def test_bands_on_a_loaded_array_do_not_copy_the_zeros_of_the_papers_model():
    scenario = preset().after("positions_m", rectangle(4, 4, 0.042)).after("task", "bands")
    assert not scenario.follows_paper() and scenario.zeros == 320 * 45 // 140


def test_filters_keep_their_length_in_time_and_follow_a_recording():
    assert preset().after("rate_hz", 48_000).taps == 120
    scenario = loaded(circle(4, 0.045), np.ones((2000, 4)), 32_000)
    assert (scenario.rate_hz, scenario.taps) == (32_000, 128)


def test_each_task_hides_the_others_inputs_and_refuses_its_methods():
    assert {"look_deg", "multiplications", "reject"} <= preset().ignored()
    speech = preset("speech_circle")
    assert {"pass_bands", "zeros", "field", "split"} <= speech.ignored()
    assert not {"sparsity", "penalty", "snr_db", "multiplications"} & speech.ignored()
    with pytest.raises(InputError, match="a method of the other task"):
        solve(speech.copy(method="elimination"))
    assert preset(method="elimination").after("task", "speech").method == "admm"


def test_the_remedy_for_too_small_a_budget_works():
    scenario = preset("speech_line", taps=16, multiplications=2, wng_floor_db=4)
    outcome = solve(scenario)
    assert not scenario.meets_mask(outcome.designs["recommended"])
    assert "A budget of 2 is too small" in outcome.warnings()[0]
    (remedy,) = outcome.remedies()
    design = outcome.designs["recommended"]
    assert design.advice.remedies == (remedy,)
    assert design.history["enough"].tolist() == [remedy.changes["multiplications"]]
    mended = solve(scenario.copy(**remedy.changes))
    assert mended.designs["recommended"].status is Status.LIMITS_MET and not mended.remedies()


@pytest.mark.parametrize("azimuths_deg", [(120,), (180,), (-100, 35)])
def test_the_scan_finds_made_up_talkers(azimuths_deg):
    ring = circle(6, 0.05)
    random = np.random.default_rng(0)
    hz = np.fft.rfftfreq(8000, 1 / 16_000)
    turns = []
    for azimuth_deg in azimuths_deg:
        heard = np.exp(2j * np.pi * np.outer(hz, ring @ directions(azimuth_deg)) / 343)
        turns.append(
            np.fft.irfft(np.fft.rfft(random.standard_normal(8000))[:, None] * heard, axis=0)
        )
    samples = np.vstack(turns)
    found = talkers_deg(loaded(ring, samples + 0.1 * random.standard_normal(samples.shape), 16_000))
    np.testing.assert_allclose(
        np.sort(np.mod(found, 360)), np.sort(np.mod(azimuths_deg, 360)), atol=3
    )


@pytest.mark.parametrize(
    ("name", "positions_m", "azimuth_deg"),
    [
        ("kinect_U1001_1M.wav", [[-0.113], [0.036], [0.076], [0.113]], 15),
        ("setk_circle.wav", [[0.05, 0], [0, 0.05], [-0.05, 0], [0, -0.05]], -10),
    ],
)
def test_the_scan_finds_the_talker_of_a_real_recording(samples, name, positions_m, azimuth_deg):
    scenario = loaded(positions_m, *read_recording(samples / name))
    assert talkers_deg(scenario)[0] == pytest.approx(azimuth_deg, abs=5)


@pytest.mark.parametrize(
    ("samples", "cause"),
    [(np.ones((10, 4)), "32 ms"), (np.zeros((900, 4)), "of sound"), (np.ones((900, 3)), "3 chan")],
)
def test_a_recording_that_cannot_be_scanned_says_why(samples, cause):
    with pytest.raises(InputError, match=cause):
        talkers_deg(loaded(circle(4, 0.045), samples, 16_000))
