"""The thinning page's sentence, remedies and sliders, beside the numbers that they stand for."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard.pages import controls_of, view_of
from dashboard.pages.thinning.sentence import mask_answer, mask_sentence
from solvers import Status, solve
from solvers.thinning import ThinningScenario
from solvers.thinning.scenario.presets import beam
from tests.brute_force import line_level_db
from tests.solvers.thinning.dense import shorten_searches, sines

SEED = 77  # keeps these short searches apart from other tests' in the cache of designs


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    shorten_searches(monkeypatch)


def solved(preset=None, **changes):
    return solve(ThinningScenario.from_preset(preset, seed=SEED, **changes))


def test_the_search_leaves_a_margin_for_rounding_and_the_papers_method_does_not():
    outcome = solved(amplitude_bits=7)
    paper = outcome.designs["paper"]
    sentence = mask_sentence(outcome)
    assert "after rounding, Gauss-Newton search meets the mask" in sentence
    assert f"FISTA misses it by {paper.metrics['excess_db']:.2f}" in sentence
    assert "met it before rounding" in sentence
    assert any(trace.label == "Missed" for trace in view_of(outcome).plots["beampattern"].traces)


@pytest.mark.parametrize(
    "changes", [{}, {"preset": "free", "aperture_wl": 5, "mask": beam(10, 30, -30, 1)}]
)
def test_a_miss_by_rounding_gets_bits_that_meet_the_mask(changes):
    outcome = solved(**changes, amplitude_bits=4)
    assert outcome.designs["recommended"].status is Status.MASK_NOT_MET
    label, finer = outcome.remedies()[0]
    assert label == f"Round to {finer['amplitude_bits']} bits"
    mended = solved(**changes, **finer)
    assert mended.designs["recommended"].status is Status.MASK_MET and not mended.remedies()


def test_the_answer_gives_the_yield_or_else_the_level_that_can_be_had():
    request = {"elements": 16, "mask": beam(0, 14, -20), "method": "gso"}
    met = solved("as_built", **request)
    assert (
        f"meet the mask in {100 * met.designs['recommended'].metrics['yield']:.1f}"
        in mask_answer(met)
    )
    missed = solved("as_built", **request, phase_spread_deg=20)
    level_db = missed.designs["recommended"].metrics["level_at_yield_db"]
    assert f"90% of simulated built arrays stay under −{-level_db:.1f} dB" in mask_answer(missed)


def test_a_beam_steered_out_of_its_mask_is_said_to_be_and_one_click_mends_it():
    outcome = solved("scanning", steer_deg=50)
    design = outcome.designs["recommended"]
    u = sines(-90, 40)
    excess_db = line_level_db(design.weights, outcome.scenario.positions(), u, 50).max() + 20
    sentence = mask_sentence(outcome)
    assert excess_db > 5
    assert design.metrics["steered_excess_db"] == pytest.approx(excess_db, abs=0.01)
    assert sentence.startswith("With the beam unsteered, Gauss-Newton search meets")
    assert f"side lobe {design.metrics['steered_excess_db']:.2f} dB over the mask" in sentence
    assert any("interferer lies in the main lobe" in text for text in outcome.warnings())
    (remedy,) = outcome.remedies()
    mended = solve(outcome.scenario.copy(**remedy.changes))
    assert mask_sentence(mended).startswith("With the beam scanned by up to 50°")
    assert mended.designs["recommended"].metrics["steered_db"] <= -20
    assert not mended.remedies()


@pytest.mark.parametrize(
    ("changes", "first"),
    [
        ({"geometry": "rectangle", "rows": 7, "elements": 7}, "Widen the transition"),
        ({"geometry": "line", "elements": 12}, "Widen the transition"),
        ({"min_wng_db": 9}, "Lower the floor"),
    ],
)
def test_every_remedy_for_a_missed_mask_gives_a_design(changes, first):
    outcome = solved(**changes)
    assert outcome.remedies()[0].label.startswith(first)
    for remedy in outcome.remedies():
        eased = outcome.scenario.copy(**remedy.changes)
        problem = eased.problem()
        first_design = next(filter(None, eased.steps(problem, "newton")))
        assert problem.is_met(first_design.metrics), remedy.label


def test_a_fixed_notch_is_drawn_where_it_stays():
    mask = ((0, 0, 0, 0), (-90, -7, -20, None), (7, 90, -20, None), (40, 50, -45, None))
    outcome = solved(geometry="line", elements=32, mask=mask, scan_deg=30, steer_deg=10)
    (remedy,) = outcome.remedies()
    fixed = solve(outcome.scenario.copy(**remedy.changes))
    bars = view_of(fixed).plots["beampattern"].traces[0].columns
    notch_deg = bars["x"][np.isclose(bars["y"], -45)]
    assert (np.nanmin(notch_deg), np.nanmax(notch_deg)) == pytest.approx((40, 50))
    assert fixed.designs["recommended"].metrics["steered_excess_db"] <= 0
    assert not any("travel" in text for text in fixed.warnings())


def test_each_method_is_named_with_its_own_count():
    outcome = solved(geometry="line", elements=41, method="fft")
    for role, name in (("paper", "Iterative FFT"), ("recommended", "Gauss-Newton search")):
        design = outcome.designs[role]
        sentence = mask_sentence(replace(outcome, designs={role: design}))
        verb = "meets" if design.status is Status.MASK_MET else "misses"
        assert f"{name} {verb} the mask" in sentence
        assert f"with {len(design.active)} of 41 elements" in sentence


@pytest.mark.parametrize(
    ("slider", "value", "columns", "expected"),
    [
        ("side_level_db", -35, slice(2, 3), [(0,), (-35,), (-35,), (-55,)]),
        ("gap_deg", 9, slice(2), [(-20, 20), (-90, -29), (29, 90), (40, 50)]),
        ("width_deg", 30, slice(2), [(-15, 15), (-90, -22), (22, 90), (40, 50)]),
    ],
)
def test_mask_sliders_move_levels_and_edges(slider, value, columns, expected):
    controls = controls_of(ThinningScenario.from_preset("example4"))
    assert [row[columns] for row in controls.edited(slider, value)["mask"]] == expected
