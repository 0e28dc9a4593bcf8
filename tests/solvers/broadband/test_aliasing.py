"""Where a speech beam aliases, against the closed form and a sum over the sphere."""

import numpy as np
import pytest

from dashboard.pages.broadband import PAGE
from solvers import solve
from solvers.broadband import BroadbandScenario, aim
from solvers.geometry import circle, line, rectangle, triangular
from tests.brute_force import gain, responses, sphere_spiral, unit_vectors


def summed(positions_m, look_deg, **more):
    return aim(positions_m, look_deg, taps=8, method="delay_and_sum", **more)


@pytest.mark.parametrize(
    ("count", "pitch_m", "look_deg"), [(2, 0.07, 0), (4, 0.04, 45), (6, 0.2, -90)]
)
def test_a_line_aliases_at_the_textbook_frequency(count, pitch_m, look_deg):
    expected_hz = 343 / (pitch_m * (1 + abs(np.sin(np.radians(look_deg)))))
    positions_m = line(count, pitch_m)
    design = summed(positions_m, look_deg)
    assert design.metrics["aliasing_hz"] == pytest.approx(expected_hz)
    is_told = f"aliasing begins at {expected_hz:.0f} Hz" in " ".join(design.warnings)
    assert is_told == (expected_hz < 3500)


def test_the_page_states_it_without_a_warning_while_it_is_in_the_top_octave():
    outcome = solve(BroadbandScenario.from_preset("speech_laptop"))
    assert "aliasing begins at 4900 Hz" in PAGE.sentence(outcome)
    assert "aliasing" not in " ".join(outcome.warnings())


@pytest.mark.parametrize(
    ("positions_m", "aliases"),
    [
        (circle(4, 0.045), True),
        (triangular(3, 3, 0.06)[:, [0, 2, 1]], True),
        (rectangle(4, 4, 0.042) + np.random.default_rng(0).normal(0, 4e-4, (16, 3)), True),
        (0.04 * np.vstack([np.eye(3), -np.eye(3)]), True),
        (circle(9, 0.04), False),
    ],
    ids=["square", "upright", "uncalibrated", "octahedron", "ring"],
)
def test_a_grating_lobe_is_there_at_that_frequency_and_not_well_before(positions_m, aliases):
    look = unit_vectors(30, 20)
    sphere = sphere_spiral(20_000)

    def highest_lobe(hz):
        positions_wl = positions_m * hz / 343
        is_off_beam = np.ptp((sphere - look) @ positions_wl.T, axis=1) > 0.75
        weights = responses(positions_wl, look) / len(positions_m)
        return gain(weights, positions_wl, sphere[is_off_beam]).max(initial=0)

    found_hz = summed(positions_m, 30, elevation_deg=20).metrics["aliasing_hz"]
    assert (found_hz <= 7000) == aliases
    if aliases:
        assert highest_lobe(found_hz) > 0.95
    assert max(map(highest_lobe, np.linspace(1000, 0.85 * min(found_hz, 7000), 6))) < 0.95
