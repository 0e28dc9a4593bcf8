"""A set of beams: its progress, its refusals, and its figures against sums of the test's own."""

import numpy as np
import pytest
from scipy.io import loadmat

from solvers import InputError, solve
from solvers.broadband import BroadbandScenario, aim
from solvers.files import write_design
from solvers.scenarios.beam_sets import MOST_BEAMS, neighbours
from solvers.scenarios.solving import FinalFrame, LiveSolver

TWELVE = [(30 * k, 0) for k in range(12)]


def speech(**changes):
    small = {"taps": 24, "multiplications": 32}
    return BroadbandScenario.from_preset("speech_circle", **small | changes)


@pytest.mark.parametrize(
    ("beams", "pairs"),
    [
        ([(0, 30), (180, 30), (90, 30), (270, 30)], {(0, 2), (0, 3), (1, 2), (1, 3)}),
        ([(-90, 0), (0, 0), (90, 0)], {(0, 1), (1, 2)}),
        ([(0, 0), (180, 0)], {(0, 1)}),
        ([(10, 0), (10, 0), (20, 0)], {(0, 2)}),
        ([(10, 0)], set()),
    ],
)
def test_neighbours_have_no_beam_between_them(beams, pairs):
    assert {(first, second) for first, second, _ in neighbours(beams)} == pairs


def test_each_speech_beam_is_the_one_for_its_direction_and_the_loss_is_as_summed(tmp_path):
    scenario = speech(beams=TWELVE)
    outcome = solve(scenario)
    positions_m = scenario.positions()
    alone = aim(positions_m, -120, taps=24, multiplications=32)
    np.testing.assert_allclose(outcome.beams.weights[8], alone.weights, atol=1e-9)
    figures = outcome.beams.figures
    assert figures["wng_db"] == min(beam.metrics["wng_db"] for beam in outcome.beams.designs)
    assert figures["latency_ms"] == 0.75

    hz = outcome.beams.frequencies_hz

    def gains_db(beam, azimuth_deg):
        towards = [np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg)), 0]
        delays_s = np.arange(24) / 16_000 - (positions_m @ towards)[:, None] / 343
        terms = outcome.beams.weights[beam % 12] * np.exp(
            -2j * np.pi * hz[:, None, None] * delays_s
        )
        return 20 * np.log10(np.abs(terms.sum(axis=(1, 2))))

    losses_db = [
        min((gains_db(b, 30 * b) - gains_db(b, 30 * k + 15) for b in (k, k + 1)), key=np.mean)
        for k in range(12)
    ]
    np.testing.assert_allclose(outcome.beams.losses_db, np.max(losses_db, axis=0), atol=1e-6)

    write_design(outcome, tmp_path / "set.npz")
    write_design(outcome, tmp_path / "set.mat")
    with np.load(tmp_path / "set.npz") as npz:
        for saved in (npz, loadmat(tmp_path / "set.mat")):
            assert np.array_equal(saved["beam_weights"], outcome.beams.weights)
            assert np.array_equal(saved["beam_directions_deg"], TWELVE)


def test_a_direction_that_cannot_be_served_is_named_and_the_others_are_kept():
    outcome = solve(speech(beams=[(0, 0), (150, 0), (60, 0)], reject=[(155, 0)]))
    assert outcome.beams.directions_deg == ((0, 0), (60, 0)) and not outcome.beams.is_met
    assert outcome.warnings()[0].startswith("No beam towards (150°, 0°). The rejected direction")


def test_only_the_finished_set_is_final_or_exported(tmp_path):
    frames = list(filter(None, LiveSolver().frames(speech(beams=[(1, 0), (61, 0)]))))
    early = [frame() for frame in frames if not isinstance(frame, FinalFrame)]
    assert [len(outcome.beams.designs) for outcome in early if outcome.beams] == [0, 1]
    assert all(frame().beams.is_finished for frame in frames if isinstance(frame, FinalFrame))
    with pytest.raises(InputError, match="still being worked on"):
        write_design(early[-1], tmp_path / "set.h")


def test_too_many_beams_are_refused_before_any_work():
    with pytest.raises(InputError, match=f"the limit is {MOST_BEAMS}"):
        speech(beams=[(0, 0)] * (MOST_BEAMS + 1))


def test_beams_leave_the_page_s_own_design_as_it_is():
    assert speech(beams=TWELVE).solve_key("directive") == speech().solve_key("directive")
    assert solve(speech()).beams is None
    assert solve(BroadbandScenario(microphones=2, taps=3, zeros=1, beams=TWELVE)).beams is None
