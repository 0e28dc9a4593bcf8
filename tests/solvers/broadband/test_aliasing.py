"""Where a speech beam aliases, against the closed form and a sum over the sphere."""

import re

import numpy as np
import pytest

from solvers import solve
from solvers.broadband import BroadbandScenario, aim
from solvers.geometry import circle, line, rectangle, triangular
from tests.brute_force import gain, responses, sphere_spiral, unit_vectors


def told_hz(warnings):
    found = re.search(r"aliasing begins at (\d+) Hz", " ".join(warnings))
    return found and int(found[1])


def aliasing_hz(positions_m, look_deg, **more):
    return told_hz(aim(positions_m, look_deg, taps=8, method="delay_and_sum", **more).warnings)


@pytest.mark.parametrize(
    ("count", "pitch_m", "look_deg"), [(2, 0.07, 0), (4, 0.04, 45), (6, 0.2, -90)]
)
def test_a_line_aliases_at_the_textbook_frequency(count, pitch_m, look_deg):
    expected_hz = 343 / (pitch_m * (1 + abs(np.sin(np.radians(look_deg)))))
    positions_m = line(count, pitch_m)
    assert aliasing_hz(positions_m, look_deg) == round(expected_hz)
    assert aliasing_hz(positions_m, look_deg, band_hz=(200, expected_hz - 5)) is None


def test_the_page_says_so_too():
    assert told_hz(solve(BroadbandScenario.from_preset("speech_laptop")).warnings()) == 4900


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

    found_hz = aliasing_hz(positions_m, 30, elevation_deg=20)
    assert (found_hz is not None) == aliases
    if aliases:
        assert highest_lobe(found_hz) > 0.95
    assert max(map(highest_lobe, np.linspace(1000, 0.85 * (found_hz or 7000), 6))) < 0.95
