from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import InputError, Status, solve
from solvers.broadband import Band, BroadbandScenario, Room, Setup, apply, design
from solvers.broadband.bands import elimination
from solvers.broadband.bands.model import model_of
from solvers.broadband.fir import least_squares
from solvers.broadband.fir.least_squares import LeastSquares
from solvers.broadband.fir.propagation import paths, transfer
from solvers.broadband.scenario.scene import Scene
from solvers.core.design import drain
from solvers.geometry import circle
from solvers.scenarios import solving


def misfit(model, taps):
    """½‖Aw − b‖², from the normal equations."""
    flat = taps.ravel()
    return flat @ (model.gram @ flat / 2 - model.rhs) + model.energy / 2


def matrices(setup=None):
    model = model_of(setup or Setup())
    rows = model.rows(model.split("all", 0))
    return model, rows[:, :-1], rows[:, -1]


def test_the_default_model_has_its_reference_values():
    model, a, b = matrices()
    assert a.shape == (1800, 140)
    assert b @ b == pytest.approx(150)
    assert np.linalg.eigvalsh(model.gram)[-1] == pytest.approx(2272.36, abs=0.01)
    assert np.abs(model.rhs).max() == pytest.approx(126.204, abs=0.01)
    assert misfit(model, design(method="least_squares").weights) == pytest.approx(0.2305, abs=1e-4)
    taps = design(method="lasso", sparsity=1).weights
    assert misfit(model, taps) + np.abs(taps).sum() == pytest.approx(3.92236, abs=1e-4)


@pytest.mark.parametrize(
    "setup",
    [Setup(), Setup(taps=9, positions_m=circle(5, 0.1), far_field=True), Setup(3, 40, room=Room())],
)
def test_the_normal_equations_are_those_of_the_rows(setup):
    model, a, b = matrices(setup)
    np.testing.assert_allclose(model.gram, a.T @ a, atol=1e-8)
    np.testing.assert_allclose(model.rhs, a.T @ b, atol=1e-8)
    assert model.energy == pytest.approx(b @ b)


@pytest.mark.parametrize(
    ("options", "zeros", "gain", "ripple", "stopband_db", "wng_db"),
    [
        ({"method": "least_squares"}, 0, 1.0033, 0.137, -19.20, -59.1),
        ({"method": "lasso", "sparsity": 1}, 53, 0.9823, 0.197, -12.18, 2.5),
        ({"method": "admm"}, 37, 0.9999, 0.180, -15.75, -1.0),
        ({"method": "admm", "sparsity": 1.781, "proximity": 0.01}, 62, 0.9731, 0.238, -10.68, 2.3),
        ({"method": "active_set", "split": "last"}, 33, 0.9996, 0.180, -16.04, 0.0),
        ({"zeros": 45, "ridge": 0.3}, 45, 1.0014, 0.174, -18.41, -1.7),
        ({"zeros": 70, "ridge": 0.3}, 70, 1.0017, 0.187, -17.61, -0.9),
        ({"zeros": 90, "ridge": 0.3}, 90, 0.9981, 0.191, -15.08, -0.2),
    ],
)
def test_reference_figures(options, zeros, gain, ripple, stopband_db, wng_db):
    found = design(Setup(), **options)
    assert found.metrics["zeros"] == (found.weights == 0).sum() == zeros
    assert found.metrics["passband_gain"] == pytest.approx(gain, abs=5e-4)
    assert found.metrics["ripple"] == pytest.approx(ripple, abs=2e-3)
    assert found.metrics["stopband_db"] == pytest.approx(stopband_db, abs=0.05)
    assert found.metrics["wng_db"] == pytest.approx(wng_db, abs=0.15)
    assert any("unusable" in text for text in found.warnings) == (wng_db < -10)


@pytest.mark.parametrize(
    ("split", "zeros", "stopband_db"), [("odd", 36, -16.12), ("even", 35, -15.79)]
)
def test_row_splits(split, zeros, stopband_db):
    metrics = design(method="active_set", split=split).metrics
    assert metrics["zeros"] == zeros
    assert metrics["stopband_db"] == pytest.approx(stopband_db, abs=0.05)


@pytest.fixture(scope="module")
def cvxpy_taps():
    import cvxpy as cp

    _, a, b = matrices()
    w, centre = cp.Variable(140), np.linalg.lstsq(a, b)[0]
    cost = cp.sum_squares(a @ w - b) / 2 + 0.144 * cp.norm1(w) + 5e-4 * cp.sum_squares(w - centre)
    cp.Problem(cp.Minimize(cost)).solve("CLARABEL", tol_gap_abs=1e-13, tol_gap_rel=1e-13)
    return w.value


@pytest.mark.parametrize("method", ["admm", "fbsm", "drsm", "active_set"])
def test_the_papers_model_agrees_with_cvxpy(method, cvxpy_taps):
    found = design(method=method, iterations=2_000_000)
    assert found.status in (Status.CONVERGED, Status.OPTIMAL)
    np.testing.assert_allclose(
        found.weights.ravel(), cvxpy_taps, atol=2e-5 if method == "fbsm" else 1e-6
    )


@given(st.integers(1, 6), st.integers(1, 12), st.floats(-2, 2), st.sampled_from([0, 1e-3]))
def test_the_active_set_meets_the_optimality_conditions(microphones, taps, log_sparsity, proximity):
    setup, sparsity = Setup(microphones, taps), 10**log_sparsity
    model, a, b = matrices(setup)
    w = design(setup, method="active_set", sparsity=sparsity, proximity=proximity).weights.ravel()
    slope = a.T @ (a @ w - b) + proximity * (w - drain(model.centre("all", 0)))
    np.testing.assert_allclose(slope[w != 0], -sparsity * np.sign(w[w != 0]), atol=1e-5)
    assert np.all(np.abs(slope[w == 0]) <= sparsity + 1e-5)


def test_elimination_order_and_costs():
    model = model_of(Setup())
    assert list(design(zeros=6, ridge=0.3).history["order"]) == [79, 21, 101, 55, 36, 95]
    misfits = [misfit(model, design(zeros=zeros, ridge=0.3).weights) for zeros in (45, 70, 90)]
    np.testing.assert_allclose(misfits, [0.66058, 0.75441, 0.97809], atol=1e-4)


def test_the_lp_baseline_beats_the_papers_model_at_as_many_zeros():
    baseline, model = design(method="lp", sparsity=0.02), design(method="admm", sparsity=0.56)
    assert baseline.metrics["zeros"] >= model.metrics["zeros"]
    assert baseline.metrics["stopband_db"] < model.metrics["stopband_db"] - 2


def test_whole_microphones_against_brute_force(monkeypatch):
    _, a, b = matrices()

    def cost(subset):
        columns = a.reshape(-1, 7, 20)[:, list(subset)].reshape(len(a), -1)
        stacked = np.vstack([columns, np.sqrt(0.3) * np.eye(100)])
        return np.linalg.lstsq(stacked, np.r_[b, np.zeros(100)])[1][0]

    best = min(map(cost, combinations(range(7), 5)))
    assert cost(design(microphones=5).active) == pytest.approx(best)
    monkeypatch.setattr(elimination, "MOST_ENUMERATED_FLOPS", 0)
    greedy = design(microphones=5)
    assert greedy.status is Status.BEST_FOUND
    assert cost(greedy.active) < 1.1 * best


def test_a_rooms_echoes_come_from_the_mirrored_source():
    setup = Setup(1, room=Room(8, 4, 3, 0.5))
    images = [(1, 1, 0), (7, 1, 0), (-9, 1, 0), (1, 5, 0), (1, -3, 0), (1, 1, 3), (1, 1, -3)]
    lengths = np.linalg.norm(images, axis=1)
    expected = (
        np.r_[1, [0.5] * 6] / lengths @ np.exp(-2j * np.pi * 900 * (lengths - lengths[0]) / 343)
    )
    assert transfer(setup, np.array([1.0]), np.array([900.0]))[0, 0, 0] == pytest.approx(expected)
    assert paths(Setup(room=Room(order=2)), np.zeros(1))[0].shape == (1, 7, 25)


def test_the_simulated_scene_loses_its_interferer():
    taps = design(ridge=0.3).weights
    talker, interferer = (
        Scene(model_of(Setup()), 2, *db).recording(0) for db in ((60, -20), (-20, 60))
    )
    passed = [apply(taps, scene).std() / scene.std() for scene in (talker, interferer)]
    assert passed[0] == pytest.approx(1, abs=0.1)
    assert passed[1] < 0.25


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Setup(stop_bands=[Band(0, 1, 1000, 3000)]), "Pass band 1 and stop band 1 overlap"),
        (lambda: Setup(pass_bands=[Band(0, 0.1, 100, 4500)]), "above the Nyquist"),
        (lambda: Setup(distance_m=0), "a source on microphone"),
        (lambda: Setup(room=Room(width_m=5)), "outside the room"),
        (lambda: Setup(64, 64), "4096 coefficients"),
        (lambda: design(Setup(), zeros=141), "make only 140"),
        (
            lambda: apply(design(ridge=1).weights, np.ones((99, 4))),
            "4 channels, but the design has 7",
        ),
        (lambda: apply(np.ones((2, 0)), np.ones((9, 2))), "Give taps as microphone × tap"),
        (
            lambda: apply(np.ones((2, 3)), np.ones((9, 2)), 8000, 16_000),
            "must be a broadband.Setup",
        ),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_an_early_guess_at_the_papers_zeros_gives_way_to_its_final_count(monkeypatch):
    monkeypatch.setattr(solving, "SIZING_S", 0)
    monkeypatch.setattr(solving, "PATIENCE_S", 1e9)
    scenario = BroadbandScenario(method="fbsm", ridge=1, sparsity=0.7, seed=123)
    frames = [frame().designs for frame in filter(None, solving.LiveSolver().frames(scenario))]
    zeros = [[designs[role].metrics["zeros"] for role in designs] for designs in frames]
    assert frames[0]["paper"].status is Status.RUNNING
    assert zeros[0][1] != zeros[-1][0] == zeros[-1][1]


@pytest.mark.parametrize("method", ["admm", "fbsm", "lasso"])
def test_a_page_stops_a_long_solve_at_its_limit_of_work_and_says_so(monkeypatch, own_cache, method):
    monkeypatch.setattr("solvers.broadband.scenario.inputs.filters.PAGE_WORK", 5e6)
    monkeypatch.setattr("solvers.broadband.scenario.inputs.bands.PAGE_WORK", 1e9)
    # Minimax cannot meet the ripple, so it would search on.
    scenario = BroadbandScenario(method=method, max_ripple=0.0011, pitch_m=0.0551)
    outcome = solve(scenario)
    assert outcome.designs["paper"].status is Status.WORK_LIMIT
    assert outcome.designs["recommended"].status is Status.LIMITS_MISSED
    assert sum("stopped at the limit of work" in text for text in outcome.warnings()) == 2


def test_a_large_singular_fit_is_the_same_from_another_process(monkeypatch):
    setup = Setup(12, 12, pitch_m=0.005)
    here = drain(LeastSquares(setup).centre("first", 0))
    monkeypatch.setattr("solvers.broadband.fir.least_squares.MOST_DECOMPOSED_HERE", 0)
    calls = []
    call = least_squares.call_in_process
    monkeypatch.setattr(
        least_squares, "call_in_process", lambda *a, **k: calls.append(a) or call(*a, **k)
    )
    np.testing.assert_allclose(drain(LeastSquares(setup).centre("first", 0)), here, rtol=1e-6)
    assert calls
