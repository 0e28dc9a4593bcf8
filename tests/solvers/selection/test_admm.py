"""The paper's ADMM and its convex baselines."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import Status
from solvers.geometry import line, steering
from solvers.selection import SelectionScenario, select
from solvers.selection.paper.admm import penalty_bound, restore_gain
from solvers.selection.paper.bisection import Attempt
from solvers.selection.problem import prepare
from solvers.signals.scene import Scene, complex_noise, sample_covariance
from tests.solvers.selection.scenes import random_scene


@given(st.integers(0, 10**6))
def test_the_gain_projection_is_feasible_and_nearest(seed):
    look, before = complex_noise(seed, 0, (6,)), 0.05 * complex_noise(seed, 1, (6,))
    after = before.copy()
    restore_gain(after, look)
    shortfall = max(1 - abs(np.vdot(before, look)), 0)
    assert abs(np.vdot(after, look)) >= 1 - 1e-12
    assert np.linalg.norm(after - before) == pytest.approx(shortfall / np.linalg.norm(look))


def test_plain_admm_approaches_the_convex_optimum():
    covariance = Scene(line(12), 10, 0, (-3, 17, 40), 20).covariance()
    look, weights = steering(line(12), 10), cp.Variable(12, complex=True)
    cost = cp.sum_squares(np.linalg.cholesky(covariance).conj().T @ weights) + 100 * cp.norm1(
        weights
    )
    optimum = cp.Problem(cp.Minimize(cost), [cp.real(look.conj() @ weights) >= 1]).solve("CLARABEL")
    design = select(
        covariance, look, None, method="admm_plain", sparsity=100, penalty=2e4, start="mvdr"
    )
    assert optimum == pytest.approx(102.7485, abs=1e-3)
    assert optimum < design.history["lagrangian"][-1] < 1.01 * optimum


def test_the_lagrangian_trace_is_the_papers_formula():
    _, covariance, look = random_scene(1, 8)
    smooth, dual, expected = complex_noise(0, 100, (8,)), np.zeros(8), []
    for _ in range(5):
        price, target = 0.5 / (abs(smooth) + 1e-10), smooth - dual
        weights = target / abs(target) * np.maximum(abs(target) - price / 1e3, 0)
        restore_gain(weights, look)
        smooth = np.linalg.solve(2 * covariance + 1e3 * np.eye(8), 1e3 * (weights + dual))
        dual = dual + weights - smooth
        coupling = np.linalg.norm(weights - smooth + dual) ** 2 - np.linalg.norm(dual) ** 2
        expected.append(
            price @ abs(weights) + np.vdot(smooth, covariance @ smooth).real + 500 * coupling
        )
    design = select(covariance, look, None, method="admm", sparsity=0.5)
    assert design.history["lagrangian"][:5] == pytest.approx(expected)


@pytest.mark.parametrize(("sparsity", "mean"), [(1e-3, 11.4), (0.03, 8.4), (0.1, 4.7), (0.3, 3.0)])
def test_mean_survivors_against_sparsity(sparsity, mean):
    scene, look = Scene(line(12), 0, 0, (-10, 10), 20), steering(line(12), 0)
    counts = [
        len(
            select(
                sample_covariance(sum(scene.draw(100, seed))),
                look,
                None,
                seed,
                method="admm",
                sparsity=sparsity,
            ).active
        )
        for seed in range(100)
    ]
    assert np.mean(counts) == pytest.approx(mean, abs=0.5)


def test_collapse_is_named_and_bisection_survives_it():
    _, covariance, look = random_scene(0, 12)
    design = select(covariance, look, None, method="admm", sparsity=100)
    assert design.status is Status.COLLAPSED
    assert "Lower λ" in design.warnings[0]
    runs = [select(*random_scene(seed, 12)[1:], 4, seed, method="admm") for seed in range(60)]
    assert all(len(run.active) == 4 for run in runs)
    assert np.mean([not run.warnings for run in runs]) >= 0.9


def test_the_penalty_bound_of_example_three():
    covariance = Scene(line(12), 0, 0, (-10, 10), 20).covariance()
    assert penalty_bound(prepare(covariance, np.ones(12))) == pytest.approx(3.13e6, rel=0.01)


@pytest.mark.parametrize("method", ["sca", "sdr", "sdr_v"])
def test_convex_baselines_come_near_the_optimum(method):
    scene = Scene(line(8), 5, 0, (-40, 30), 20)
    inputs = scene.covariance(), steering(line(8), 5), 4
    design = select(*inputs, method=method)
    assert len(design.active) == 4
    assert scene.sinr_db(design.weights) > scene.sinr_db(select(*inputs).weights) - 1


@pytest.mark.parametrize(("sensors", "on_the_page"), [(20, 12), (21, 6)])
def test_the_page_bisects_a_large_relaxation_for_fewer_steps(monkeypatch, sensors, on_the_page):
    def never_sparse(candidates, method, sparsity):
        yield Attempt(sparsity, np.ones(len(candidates)), Status.COMPUTED)

    monkeypatch.setattr("solvers.selection.paper.convex._attempt", never_sparse)
    scenario = SelectionScenario(elements=sensors, method="sdr")
    *_, shown = scenario.steps(scenario.problem(), "sdr")
    assert f"in {on_the_page} steps" in shown.warnings[0]
    design = select(np.eye(sensors), np.ones(sensors), 4, method="sdr")
    assert len(design.history["tried_sparsity"]) == 12
