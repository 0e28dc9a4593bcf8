"""A main lobe that the page chose follows the array and the frequency, until the user sets it."""

import numpy as np
import pytest

from solvers import solve
from solvers.files import load_scenario, save_scenario
from solvers.geometry import line, rectangle
from solvers.robust import RobustScenario
from solvers.scenarios.mask_edits import half_width_deg, with_main_lobe_edge, with_side_level
from solvers.scenarios.sending import with_positions
from solvers.thinning import ThinningScenario

PANEL_M = rectangle(10, 10, 0.015)
KINDS = [RobustScenario, ThinningScenario]


def chebyshev_edge_u(count, level_db, spacing_wl=0.5):
    """Where a Dolph-Chebyshev beam has fallen to its side lobes. No taper is narrower."""
    stretch = np.cosh(np.arccosh(10 ** (-level_db / 20)) / (count - 1))
    return np.arccos(1 / stretch) / (np.pi * spacing_wl)


def assert_suits(ring, count):
    assert 1.2 < ring.start / chebyshev_edge_u(count, ring.upper_db) < 1.9


@pytest.mark.parametrize("kind", KINDS)
def test_it_follows_a_frequency_that_is_typed_after_loading(kind):
    (ring,) = with_positions(kind(), PANEL_M).after("frequency_hz", 10e9).sky_rings
    assert_suits(ring, 10)


@pytest.mark.parametrize("kind", KINDS)
def test_it_follows_the_size_even_after_a_change_of_level_and_a_saved_file(kind, tmp_path):
    panel = kind().after("geometry", "rectangle")
    save_scenario(panel.copy(sky_rings=with_side_level(panel.sky_rings, -24)), tmp_path / "s.json")
    (ring,) = load_scenario(tmp_path / "s.json").after("elements", 10).after("rows", 6).sky_rings
    assert ring.upper_db == -24
    assert ring.start > panel.sky_rings[0].start * (1.2 if kind is RobustScenario else 1)
    assert_suits(ring, 6)


@pytest.mark.parametrize("kind", KINDS)
def test_an_edge_that_the_user_set_stays(kind):
    panel = kind().after("geometry", "rectangle")
    own = panel.copy(sky_rings=with_main_lobe_edge(panel.sky_rings, 0.333))
    assert own.after("rows", 5).after("spacing_wl", 0.6).sky_rings == own.sky_rings


@pytest.mark.parametrize("kind", KINDS)
def test_the_panel_preset_follows_its_size_but_not_a_frequency_that_leaves_it_alone(kind):
    panel = kind.from_preset("panel")
    (before,) = panel.sky_rings + panel.cones
    same = panel.after("frequency_hz", 3e9)
    larger = panel.after("elements", 16).after("rows", 16)
    assert same.sky_rings + same.cones == (before,)
    assert (larger.sky_rings + larger.cones)[0].start < 0.6 * before.start


@pytest.mark.parametrize("preset", ["teaching", "simple"])
def test_a_loaded_line_gets_a_main_lobe_for_its_own_length(preset):
    loaded = with_positions(RobustScenario.from_preset(preset), line(8, 0.015))
    loaded = loaded.after("frequency_hz", 10e9)
    edge_u = np.radians(half_width_deg(loaded.mask, loaded.look_deg))
    assert 1.2 < edge_u / chebyshev_edge_u(8, loaded.side_level_db()) < 1.9


def test_a_teaching_line_keeps_its_mask():
    assert RobustScenario().after("elements", 12).mask == RobustScenario().mask


def test_the_edge_for_equal_amplitudes_follows_until_it_is_set():
    loaded = with_positions(ThinningScenario(task="equal"), PANEL_M).after("frequency_hz", 10e9)
    assert loaded.main_lobe_u == pytest.approx(1.5 / 4.5, rel=0.01)
    assert loaded.after("main_lobe_u", 0.25).after("frequency_hz", 12e9).main_lobe_u == 0.25


def test_a_remedy_widens_a_main_lobe_that_is_too_narrow():
    errors = {"amplitude_error": 0.01, "phase_error_deg": 0, "spread": "equal"}
    mask = [(-90, -10, -25), (10, 90, -25)]
    scenario = RobustScenario(elements=10, mask=mask, show_baselines=False, **errors)
    (wider,) = (way for way in solve(scenario).remedies() if way.label.startswith("Widen"))
    widened = scenario.copy(**wider.changes)
    assert solve(widened).designs["recommended"].metrics["excess_db"] <= 0
    # The errors take 0.01 of the 0.056 that the mask allows.
    least_deg = np.degrees(np.arcsin(chebyshev_edge_u(10, 20 * np.log10(0.0562 * 0.99 - 0.01))))
    assert least_deg <= half_width_deg(widened.mask, 0) <= 1.08 * least_deg
