"""What a robust design says of the directions that its mask leaves out."""

import numpy as np
import pytest

from solvers import solve
from solvers.geometry import circle, line, rectangle, steering
from solvers.masks import Mask, Ring, Sector
from solvers.robust import RobustScenario, check, synthesize

RING_MASK = ((-180, -25, -20), (25, 180, -20))


@pytest.mark.parametrize("method", ["interior", "admm", "sphere"])
def test_a_ring_warns_of_its_lobe_above_the_horizon(method):
    positions = circle(24, 0.4)
    design = synthesize(
        positions, Mask(Sector(*row) for row in RING_MASK), 0, 0.02, 1, method=method
    )
    sky = steering(positions, *np.meshgrid(np.arange(-180, 180), np.arange(0, 90, 0.5)))
    look = abs(steering(positions, 0) @ design.weights.conj())
    highest_db = 20 * np.log10(np.abs(sky @ design.weights.conj()).max() / look)
    assert highest_db > 3
    assert design.metrics["peak_lobe_db"] == pytest.approx(highest_db, abs=0.02)
    assert f"is {highest_db:.1f} dB above the main beam" in design.warnings[-1]


def test_a_line_warns_of_a_lobe_on_its_unmasked_side():
    design = synthesize(line(16), Mask([Sector(5, 90, -20)]), 0, 0.01, 0.5)
    assert design.warnings == (
        "A lobe outside the mask, at azimuth −6° and elevation 0°, is 7.0 dB above the main beam.",
    )


def test_a_second_beam_is_not_dropped_in_silence():
    regions = [Sector(-90, -15, -10), Sector(0, 0, 0, 0), Sector(15, 30, -10)]
    unused = "ignores the mask's lower bounds"
    assert unused not in "".join(synthesize(line(16), Mask(regions), method="admm").warnings)
    two_beams = Mask([*regions, Sector(50, 50, 0, -1)])
    assert unused in "".join(synthesize(line(16), two_beams, method="admm").warnings)


def test_the_page_measures_every_design_and_names_the_method_that_it_warns_of():
    scenario = RobustScenario.from_preset(
        "circle", mask=RING_MASK, spread="equal", amplitude_error=0.02, phase_error_deg=1
    )
    designs = solve(scenario.copy(show_baselines=True)).designs
    assert all("peak_lobe_db" in design.metrics for design in designs.values())
    assert designs["recommended"].warnings[0].startswith("Interior point: A lobe outside the mask")
    assert designs["other1"].warnings == ()


def test_a_side_lobe_inside_a_rings_hole_is_named_once_it_passes_the_mask():
    """An even 16 × 16 panel has its first side lobe at u = 0.18, of −13.1 dB."""
    panel, even = rectangle(16, 16), np.ones(256)
    strict, loose = (
        check(panel, even, Mask([Ring(0.5, 1, level_db)]), elevation_deg=90).warnings
        for level_db in (-14, -10)
    )
    assert any("outside the mask" in text and "13.1 dB under" in text for text in strict)
    assert not any("outside the mask" in text for text in loose)
