"""Flat tops and second beams that hold under errors."""

import numpy as np
import pytest

from solvers import InputError, Status, solve
from solvers.elements import cosine
from solvers.geometry import circle, directions, line, rectangle
from solvers.masks import Mask, Ring, Sector
from solvers.robust import RobustScenario, synthesize
from tests import brute_force


@pytest.mark.parametrize(
    ("positions", "top_deg", "sides_deg", "ripple_db", "errors", "clarabel_db"),
    [
        (line(24), 15, (22, 90), 1.5, (0.01, 0.5), -29.2),
        (line(24), 15, (22, 90), 2, (0.02, 1), -24.4),
        (circle(24, 0.4), 30, (50, 180), 1.5, (0.01, 0.5), -22.5),
    ],
)
def test_a_flat_top_holds_its_ripple(positions, top_deg, sides_deg, ripple_db, errors, clarabel_db):
    """`clarabel_db` is the level under the floor that the same search reaches with Clarabel."""
    spans = sides_deg, (-sides_deg[1], -sides_deg[0])
    mask = Mask([Sector(-top_deg, top_deg, 0, -ripple_db), *(Sector(*s, -20) for s in spans)])
    design = synthesize(positions, mask, 0, *errors)

    def limits(*spans_deg):
        rows = brute_force.responses(positions, brute_force.on_horizon(*spans_deg))
        return brute_force.gain_bounds(design.weights, rows, brute_force.disc_radius(*errors))

    floors, roofs = limits((-top_deg, top_deg))
    side = limits(*spans)[1].max()
    assert 20 * np.log10(roofs.max() / floors.min()) <= ripple_db
    assert 20 * np.log10(side / floors.min()) < clarabel_db + 0.05
    assert design.metrics["side_lobe_db"] == pytest.approx(
        20 * np.log10(side / floors.max()), abs=0.002
    )
    assert design.status is Status.BEST_FOUND
    assert np.isnan(design.metrics["gap"])


@pytest.mark.parametrize("look_rows", [[], [Sector(0, 0, 0, 0)]])
def test_a_second_beam_stays_between_its_levels(look_rows):
    sides = [Sector(-90, -12, -20), Sector(12, 25, -20), Sector(60, 90, -20)]
    design = synthesize(line(16), Mask([*sides, *look_rows, Sector(40, 40, -5, -7)]), 0, 0.02, 1)
    rows = brute_force.responses(line(16), directions([0, 40]))
    floors, roofs = brute_force.gain_bounds(design.weights, rows, brute_force.disc_radius(0.02, 1))
    assert 20 * np.log10(floors[1] / roofs[0]) >= -7
    assert 20 * np.log10(roofs[1] / floors[0]) <= -5
    assert design.metrics["excess_db"] < 0


def test_one_direction_at_the_look_stays_a_proven_pencil_beam():
    sides = [Sector(-90, 5, -20), Sector(35, 90, -20)]
    plain = synthesize(line(12), Mask(sides), 20, 0.02)
    marked = synthesize(line(12), Mask([*sides, Sector(20, 20, 0, -1)]), 20, 0.02)
    assert marked.status is Status.OPTIMAL
    assert marked.weights == pytest.approx(plain.weights)


def test_a_panels_flat_top_includes_the_element():
    positions = rectangle(5, 5)
    mask = Mask([Ring(0, 0.25, 0, -2), Ring(0.75, 1, -15)])
    design = synthesize(positions, mask, 0, 0.02, 1, elevation_deg=90, element=cosine())
    top = directions(*np.meshgrid(np.arange(360), np.linspace(np.degrees(np.arccos(0.25)), 90)))
    rows = brute_force.responses(positions, top.reshape(-1, 3), cosine())
    floors, roofs = brute_force.gain_bounds(design.weights, rows, brute_force.disc_radius(0.02, 1))
    assert 20 * np.log10(roofs.max() / floors.min()) <= 2
    assert design.metrics["excess_db"] < 0


def test_a_ripple_that_errors_alone_exceed_is_reported_and_eased():
    scenario = RobustScenario.from_preset(
        "flat_top",
        elements=12,
        main_lobes=[(-8, 8, 0, -0.1)],
        mask=[(35, 90, -10)],
        method="taylor",
    )
    outcome = solve(scenario)
    assert outcome.designs["recommended"].metrics["main_excess_db"] > 0
    remedy = outcome.remedies()[0]
    assert remedy.changes["main_lobes"][0].lower_db < -0.1
    assert solve(scenario.copy(**remedy.changes)).designs["recommended"].metrics["excess_db"] <= 0


def test_main_lobes_that_leave_out_0_db_are_refused():
    with pytest.raises(InputError, match="leave 0 dB out"):
        synthesize(line(8), Mask([Sector(-5, 5, -3, -6), Sector(30, 90, -20)]))


def test_there_is_no_certificate_but_its_keys_are_there():
    mask = Mask([Sector(-10, 10, 0, -3), Sector(-90, -35, -10), Sector(35, 90, -10)])
    design = synthesize(line(8), mask)
    assert np.isnan(design.metrics["gap"])
    assert np.isnan([design.history["lower_bound"][0], design.history["duality_gap"][-1]]).all()


def test_a_ripple_that_errors_rule_out_still_gives_a_beam_and_remedies_that_work():
    """Gains that stray by 0.234 make any pattern swing by 4.1 dB, and the mask allows 1.5."""
    scenario = RobustScenario.from_preset(
        "flat_top", elements=16, amplitude_error=0.234, shifted_disc=True
    )
    outcome = solve(scenario)
    design = outcome.designs["recommended"]
    assert design.metrics["error_free_db"] < -15
    assert any("design that ignores the errors" in warning for warning in design.warnings)
    assert outcome.remedies()
    for remedy in outcome.remedies():
        assert (
            solve(scenario.copy(**remedy.changes)).designs["recommended"].metrics["excess_db"] <= 0
        )
