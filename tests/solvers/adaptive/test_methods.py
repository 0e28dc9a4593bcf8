"""Each adaptive method, against independent values and the oracle."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.adaptive import track
from solvers.adaptive.mvdr.loading import loaded_mvdr
from solvers.adaptive.mvdr.rebuilt import rebuilt_mvdr
from solvers.adaptive.paper.homotopy import complex_homotopy, reweighting_homotopy
from solvers.adaptive.paper.rls import sparse_rls
from solvers.adaptive.recursion import PAPER_NOISE, advanced, effective_snapshots
from solvers.adaptive.scenario.simulation import Simulation
from solvers.geometry import circle, line, steering
from solvers.signals.sources import scan_for
from tests.solvers.adaptive.simulations import simulate

LIVE = [0, 3, 4, 9, 15, 18, 22, 27, 31, 38, 41, 47, 50, 56, 58, 63]


def settled_db(simulation, method=None, look_deg=20):
    """A method's mean SINR from snapshot 200 on, and the oracle's."""
    design = track(
        simulation.snapshots(), simulation.scene.positions_wl, look_deg, every=100, method=method
    )
    when = design.history["snapshot"]
    both = (design.weights, simulation.oracle(100).weights)
    return np.array([simulation.sinr_db(weights, when)[1:].mean() for weights in both])


def test_values_on_the_exact_covariance():
    live, scene = np.isin(np.arange(64), LIVE), simulate().scene
    truth = Simulation(scene, live[None], 1.0, 0)
    heard, look = scene.arrivals * live, steering(line(64), 20) * live
    covariance = 50 * PAPER_NOISE * (heard.T @ heard.conj() + np.eye(64))
    block, snapshots = covariance[live][:, live], effective_snapshots(1000, 0.98)

    def sinr_db(weights):
        whole = np.zeros(64, complex)
        whole[live if len(weights) < 64 else slice(None)] = weights
        return pytest.approx(truth.sinr_db(whole[None], np.array([1]))[0], abs=0.01)

    assert sinr_db(truth.oracle(1).weights[0]) == 19.281
    scan = scan_for(line(64), 20).on(live)
    assert sinr_db(rebuilt_mvdr(block, look[live], snapshots, scan)[0]) == 19.281
    assert sinr_db(loaded_mvdr(block, look[live], snapshots)) == 19.112
    ratio = 0.36 / (2 * PAPER_NOISE)
    for (path, iterations), expected in [
        (complex_homotopy(covariance, look, 1.8, False), (15.470, 12)),
        (reweighting_homotopy(covariance, look, ratio, [1.0]), (17.569, 14)),
        (reweighting_homotopy(covariance, look, ratio, [0.8]), (15.173, 12)),
    ]:
        assert (sinr_db(path[-1]), iterations) == expected
    assert scene.best_sinr_db() == pytest.approx(26.056, abs=0.01)
    assert scene.sinr_db(steering(line(64), 20)) == pytest.approx(17.817, abs=0.01)


def test_sparse_rls_solves_its_lasso():
    import cvxpy as cp

    data = simulate(0, positions_wl=line(10), inr_db=5).snapshots()[:50]
    covariance, look = advanced(np.zeros((10, 10), complex), data, 1.0), steering(line(10), 20)
    x = cp.Variable(10, complex=True)
    cost = cp.sum_squares(data.conj() @ x) / 2 - cp.real(look.conj() @ x) + 0.3 * cp.norm1(x)
    cp.Problem(cp.Minimize(cost)).solve(solver="CLARABEL")
    np.testing.assert_allclose(sparse_rls(covariance, look, 0.3), x.value, atol=2e-5)


@pytest.mark.parametrize(
    ("method", "expected_db"), [("carh", 9.4), ("ch", 10.1), ("rls", 1.2), ("rr_rls", 8.1)]
)
def test_mean_sinr_in_the_first_simulation(method, expected_db):
    """Against an independent implementation's means over 100 runs."""
    ratios = []
    for seed in range(100):
        simulation = simulate(seed=seed, length=500)
        design = track(
            simulation.snapshots(), line(64), 20, every=500, method=method, noise_power=PAPER_NOISE
        )
        ratios.append(10 ** (simulation.sinr_db(design.weights, np.array([500]))[0] / 10))
    assert 10 * np.log10(np.mean(ratios)) == pytest.approx(expected_db, abs=0.7)


@pytest.mark.parametrize("faulty", [48, 0])
def test_recommended_is_near_the_oracle_in_the_papers_scenes(faulty):
    ours, oracle = np.mean([settled_db(simulate(faulty, seed)) for seed in range(8)], axis=0)
    assert oracle - 0.5 < ours <= oracle


@given(st.integers(0, 10**6))
def test_recommended_is_near_the_oracle_on_random_lines(seed):
    random = np.random.default_rng(seed)
    x = np.cumsum(random.uniform(0.3, 0.7, random.integers(32, 49)))
    angles = random.permutation(np.arange(-60, 61, 10))[: random.integers(2, 6)]
    angles = angles + random.uniform(-2, 2, len(angles))
    simulation = simulate(
        8,
        seed,
        positions_wl=np.outer(x, [1, 0, 0]),
        source_deg=angles[0],
        interferers_deg=tuple(angles[1:]),
        snr_db=random.uniform(0, 20),
        inr_db=random.uniform(10, 30),
    )
    ours, oracle = settled_db(simulation, look_deg=angles[0])
    assert ours > oracle - 1


@pytest.mark.parametrize(
    "setting",
    [
        {"phase": 10.0},
        {"phase": 10.0, "faulty": 0, "snr_db": -10, "inr_db": 40},
        {"phase": 30.0, "faulty": 24},
        {"source_deg": 22.5, "phase": 5.0},
        {"faulty": 56},
        {"faulty": 44, "interferers_deg": tuple(range(-80, 10, 8))},
        {"faulty": 8, "positions_wl": circle(24)},
    ],
)
def test_recommended_is_never_far_under_loading(setting):
    runs = [simulate(seed=seed, **setting) for seed in range(6)]
    ours, loaded = (np.mean([settled_db(r, m)[0] for r in runs]) for m in (None, "loaded"))
    assert ours > loaded - 1
