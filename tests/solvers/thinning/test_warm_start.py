"""What is shown while a mask is dragged."""

import pytest

from solvers import Status
from solvers.core.design import finish
from solvers.masks import Mask, Sector
from solvers.thinning import ThinningScenario, thin
from solvers.thinning.gauss_newton.method import gauss_newton
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.validation import prepare
from solvers.thinning.scenario.presets import IRREGULAR_LINES_WL
from solvers.thinning.scenario.presets import beam as beam_table
from tests.brute_force import dense_excess_db
from tests.solvers.thinning.dense import beam


def test_history_speeds_up_the_first_design_and_leaves_the_last_alone(quick):
    positions = IRREGULAR_LINES_WL["line41"]
    before, problem = (
        thin(positions, beam(0, 20, 5, -30, -30)),
        prepare(positions, beam(0, 20, 5, -29.5, -29.5)),
    )
    designs = [design for design in gauss_newton(problem, Options(previous=before)) if design]
    assert designs[0].meets_mask
    assert len(designs[0].active) <= len(before.active)
    assert (designs[-1].weights == finish(gauss_newton(problem, Options())).weights).all()


def test_the_last_design_stands_in_with_true_figures_while_none_meets_the_new_mask(quick):
    before = ThinningScenario()
    last = finish(before.steps(before.problem(), "newton"))
    after = before.copy(mask=beam_table(20, 22, -30, 0.3845))
    shown = next(filter(None, after.steps(after.problem(), "newton", last)))
    assert shown.status is Status.RUNNING and list(shown.active) == list(last.active)
    mask = Mask([Sector(*row) for row in after.mask])
    excess_db = dense_excess_db(shown.weights, after.positions(), mask)
    assert shown.metrics["excess_db"] == pytest.approx(excess_db, abs=0.01) and excess_db > 3


def test_a_half_done_mend_is_nearer_to_the_mask_than_the_last_design(quick, monkeypatch):
    monkeypatch.setattr("solvers.thinning.gauss_newton.warm_start.STAND_IN_US", 3000)
    before = ThinningScenario()
    last = finish(before.steps(before.problem(), "newton"))
    after = before.copy(mask=beam_table(25, 30, -30, 0.3845))
    shown = next(filter(None, after.steps(after.problem(), "newton", last)))
    mask = Mask([Sector(*row) for row in after.mask])
    now_db, last_db = (dense_excess_db(d.weights, after.positions(), mask) for d in (shown, last))
    assert 0 < now_db < last_db / 2
