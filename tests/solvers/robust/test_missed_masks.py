"""A mask that is missed: what is said of it, and that each remedy meets it."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import Status, solve
from solvers.core.design import drain
from solvers.geometry import line, rectangle, steering
from solvers.masks import Mask, Sector
from solvers.robust import RobustScenario, synthesize
from solvers.robust.analysis.relaxation import least_relaxation_db
from solvers.robust.socp.pencil import InteriorPoint
from solvers.scenarios.solving import LiveSolver

FLANKS = ((-90, -8, -18), (8, 90, -18))
NOTCH = (-44.8, -35.8, -45)


def page(**changes):
    return RobustScenario.from_preset(show_baselines=False, iterations=10, **changes)


def mask_of(rows):
    return Mask([Sector(*row) for row in rows])


def dense_excess_db(scenario):
    """Of the recommended design, from its weights alone."""
    weights = solve(scenario).designs["recommended"].weights
    gain, phase_deg = scenario.bounds()
    reach = np.abs((1 + gain) * np.exp(1j * np.radians(phase_deg)) - 1) @ np.abs(weights)
    positions = scenario.positions()
    look = abs(steering(positions, scenario.look_deg) @ weights.conj()) - reach
    excesses_db = []
    for start, stop, level_db in scenario.mask:
        side = np.abs(steering(positions, np.linspace(start, stop, 3000)) @ weights.conj()).max()
        excesses_db.append(20 * np.log10((side + reach) / look) - level_db)
    return max(excesses_db)


@pytest.mark.parametrize(
    ("changes", "changed_inputs"),
    [
        ({"mask": (*FLANKS, NOTCH)}, ["mask", "amplitude_error"]),
        ({"mask": (*FLANKS, NOTCH, (50, 60, -30))}, ["mask", "amplitude_error"]),
        ({"amplitude_error": 0.5, "element_bounds": [(3, 0.5, 10)]}, ["mask", "amplitude_error"]),
        ({"elements": 8}, ["mask", "mask"]),  # its main lobe is too wide, even without errors
        ({"amplitude_bits": 2}, ["mask", "amplitude_bits"]),
    ],
)
def test_each_remedy_meets_the_mask_with_little_to_spare(changes, changed_inputs):
    scenario = page(**changes)
    outcome = solve(scenario)
    assert dense_excess_db(scenario) > 0
    assert "The mask is missed" in outcome.designs["recommended"].warnings[0]
    relaxations = [remedy for remedy in outcome.remedies() if "task" not in remedy.changes]
    is_offered = len(relaxations) < len(outcome.remedies())
    assert is_offered == (outcome.designs["recommended"].metrics["yield"] >= 0.9)
    assert [next(iter(remedy.changes)) for remedy in relaxations] == changed_inputs
    for remedy in relaxations:
        mended = scenario.copy(**remedy.changes)
        spare_db = 1.5 if remedy.label.startswith("Widen") else 0.25  # an edge grows by 5% a step
        assert -spare_db < dense_excess_db(mended) <= 0
        assert solve(mended).remedies() == []


def test_only_the_notch_gives_way_and_no_further_than_it_must():
    scenario = page(mask=(*FLANKS, NOTCH))
    *flanks, (start, stop, level_db) = solve(scenario).remedies()[0].changes["mask"]
    assert tuple(flanks) == FLANKS
    assert dense_excess_db(page(mask=(*FLANKS, (start, stop, level_db - 0.1)))) > 0


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_remedies_meet_random_masks(seed):
    rng = np.random.default_rng(seed)
    start = rng.integers(20, 70)
    level_db = rng.integers(-24, -10)
    mask = [(-90, -12, level_db), (12, 90, level_db), (start, start + 8, rng.integers(-70, -40))]
    scenario = page(mask=mask, elements=16, seed=seed, phase_bits=rng.choice([0, 7]))
    remedies = solve(scenario).remedies()
    assert remedies
    assert all(dense_excess_db(scenario.copy(**remedy.changes)) <= 0 for remedy in remedies)


def test_the_finished_designs_are_shown_before_the_search():
    frames = [frame() for frame in LiveSolver().frames(page(mask=(*FLANKS, NOTCH))) if frame]
    shown, advised = frames[-2:]
    assert shown.designs["recommended"].status is Status.OPTIMAL
    assert not shown.remedies()
    assert advised.remedies()
    assert advised.seconds == shown.seconds


@pytest.mark.parametrize(
    ("rows", "words", "eased"),
    [
        (
            [*FLANKS, NOTCH],
            "−45 dB over −44.8° to −35.8° with the rest kept; −19.3 dB can be met",
            [*FLANKS, (-44.8, -35.8, -19.3)],
        ),
        (
            [(-90, -8, -28), (8, 90, -28)],
            "−28 dB; −18.2 dB can be met",
            [(-90, -8, -18.2), (8, 90, -18.2)],
        ),
    ],
)
def test_the_library_names_the_region_and_a_level_that_it_meets(rows, words, eased):
    errors = page().bounds()
    design = synthesize(line(30, 0.4), mask_of(rows), 0, *errors)
    assert design.warnings[0].startswith(f"No weights can guarantee {words}.")
    assert synthesize(line(30, 0.4), mask_of(eased), 0, *errors).warnings == ()


@pytest.mark.parametrize(
    ("positions", "rows", "place"),
    [
        (line(16, 1.2), [(8, 90, -18)], "azimuth 56°"),  # asin(1 / 1.2)
        (rectangle(8, 8), [(25, 180, -18)], "azimuth 180°"),
    ],
)
def test_a_grating_lobe_inside_the_mask_is_named(positions, rows, place):
    warning = synthesize(positions, mask_of(rows), 0, 0.02, 1).warnings[0]
    assert f"The mask holds a grating lobe, at {place} and" in warning


def test_the_library_seeks_a_level_only_when_the_warnings_are_read(monkeypatch):
    solves = []
    step = InteriorPoint.step
    monkeypatch.setattr(InteriorPoint, "step", lambda self: solves.append(self) or step(self))
    inputs = line(26), mask_of([*FLANKS, NOTCH]), 0, 0.05, 2
    design = synthesize(*inputs)
    before = len(set(solves))
    design.weights[:] = 0
    first = design.warnings[0]
    after = len(set(solves))
    assert "dB can be met" in first and after > 3 * before
    assert design.warnings[0] is first and len(set(solves)) == after
    unread = synthesize(*inputs, element=lambda towards: np.ones(len(towards)))
    assert pickle.loads(pickle.dumps(unread)).warnings == design.warnings


def test_a_grating_lobe_that_the_mask_allows_is_not_blamed():
    mask = mask_of([(8, 40, -60), (50, 62, 3)])
    warning = synthesize(line(16, 1.2), mask, 0, 0.02, 1).warnings[0]
    assert "−60 dB over 8° to 40°" in warning
    assert "grating" not in warning


def test_another_methods_miss_is_not_laid_on_the_mask():
    design = synthesize(line(30, 0.4), mask_of(FLANKS), 0, *page().bounds(), method="sphere")
    assert design.warnings == ("These weights miss the mask by 1.44 dB in the worst case.",)


def test_a_breakdown_is_neither_an_impossible_mask_nor_a_finished_solve(monkeypatch):
    monkeypatch.setattr(InteriorPoint, "step", lambda _: False)
    monkeypatch.setattr("solvers.robust.interior_point.certified.MOST_ENTRIES", 0)
    inputs = line(30), mask_of([(-90, -8, -25), (8, 90, -25)]), 0, 0.01
    design = synthesize(*inputs)
    assert design.status is Status.BEST_FOUND
    assert design.warnings[0].startswith("No weights were found")
    for method in ("nominal", "sphere"):
        assert synthesize(*inputs, method=method).status is Status.INACCURATE


@given(st.floats(0.01, 40), st.floats(0.02, 1), st.floats(0, 3))
def test_the_search_finds_the_first_step_that_is_met(excess_db, slope, spare_db):
    def excess_at(by_db):
        return max(excess_db - slope * by_db, -spare_db)

    def trial(by_db):
        yield None
        return excess_at(by_db)

    first = next((step / 10 for step in range(501) if excess_at(step / 10) <= 0), None)
    assert drain(least_relaxation_db(trial, excess_db, 50)) == first
    assert drain(least_relaxation_db(trial, math.inf, 50)) == first


@pytest.mark.parametrize(
    ("preset", "work", "role"),
    [
        ("notch", 1e8, "recommended"),
        ("notch", 1e8, "paper"),
        ("flat_top", 3e8, "recommended"),
        ("as_built", 1e8, "recommended"),
    ],
)
def test_a_solve_that_runs_out_of_work_says_so_and_has_true_figures(
    monkeypatch, own_cache, preset, work, role
):
    monkeypatch.setattr("solvers.robust.scenario.tasks.PAGE_WORK", work)
    monkeypatch.setattr("solvers.core.budget.FRAME_WORK", work / 4)
    scenario = RobustScenario.from_preset(preset, seed=9041)
    design = solve(scenario).designs[role]
    assert design.status is Status.WORK_LIMIT
    assert "stopped at the limit of work" in design.warnings[-1]
    steps = scenario.steps(scenario.problem(), scenario.methods_by_role()[role])
    assert sum(each.status is Status.RUNNING for each in steps if each) >= 2
    if (preset, role) == ("notch", "recommended"):
        assert design.metrics["excess_db"] == pytest.approx(dense_excess_db(scenario), abs=0.01)


def test_remedies_that_were_found_before_the_work_ran_out_still_meet_the_mask(
    monkeypatch, own_cache
):
    monkeypatch.setattr("solvers.robust.scenario.tasks.PAGE_WORK", 6e8)
    scenario = page(mask=(*FLANKS, NOTCH), seed=9042)
    outcome = solve(scenario)
    assert outcome.designs["recommended"].status is Status.OPTIMAL
    assert outcome.warnings()[0].endswith("stopped at its limit of work.")
    (remedy,) = outcome.remedies()
    assert dense_excess_db(scenario.copy(**remedy.changes)) <= 0
    assert solve(scenario).remedies() == [remedy]  # the cached trials count as they did before
