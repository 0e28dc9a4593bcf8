"""The headline figures that hold on any machine, and the papers' own claims of speed."""

import itertools
import tracemalloc
from functools import partial

import numpy as np

from solvers import adaptive, broadband, selection
from solvers.core.convex import solve_convex
from solvers.core.design import drain, finish
from solvers.geometry import line, steering
from solvers.robust.interior_point.certified import solve_grid
from solvers.robust.paper.convex import cvxpy_model
from solvers.robust.scenario.studies import table_two_grid
from solvers.signals.scene import Scene
from solvers.thinning import ThinningScenario
from tests.benchmarks.measuring import median_ms, timed
from tests.benchmarks.tables import Row


def selection_scene(sensors, seed):
    rng = np.random.default_rng(seed)
    look_deg = rng.uniform(-60, 60)
    others = [x for x in rng.uniform(-90, 90, 40) if abs(x - look_deg) > 5][: rng.integers(1, 5)]
    scene = Scene(line(sensors), look_deg, rng.uniform(-10, 10), others, rng.uniform(10, 30))
    return scene.covariance(), steering(line(sensors), look_deg), scene


def selection_loss(scenes):
    losses_db = {"search": [], "admm": []}
    for seed in range(scenes):
        sensors, count = 12 + seed % 9, 4 + seed % 3
        covariance, look, scene = selection_scene(sensors, seed)
        subsets = np.array(list(itertools.combinations(range(sensors), count)))
        blocks = covariance[subsets[:, :, None], subsets[:, None, :]]
        solved = np.linalg.solve(blocks, look[subsets][..., None])[..., 0]
        best, weights = (look[subsets].conj() * solved).sum(axis=1).real.argmax(), 0 * look
        weights[subsets[best]] = solved[best]
        for method, losses in losses_db.items():
            found = selection.select(covariance, look, count, method=method)
            losses.append(
                round(float(scene.sinr_db(weights) - scene.sinr_db(found.weights)), 6) + 0.0
            )
    ours, theirs = losses_db.values()
    what = f"Selection: mean loss of SINR to brute force, {scenes} scenes"
    yield Row(what, np.mean(ours), "dB", None, "ADMM", np.mean(theirs))
    yield Row("Selection: the largest such loss", max(ours), "dB", 0.01, "ADMM", max(theirs))


def selection_bisection(repeats):
    scenes = [selection_scene(12, seed)[:2] for seed in range(repeats + 1)]
    ours, theirs = (
        median_ms(lambda scene, method=method: selection.select(*scene, 4, method=method), scenes)
        for method in ("admm", "sdr")
    )
    yield Row("Selection: ADMM with bisection, 4 of 12", ours, "ms", None, "SDR", theirs, 0.01)


def _convex_ms(grid, level, solver):
    """Solver time alone, at the loosest tolerance that comes within 1e-6 of our level."""
    names = {
        "CLARABEL": ("tol_gap_abs", "tol_gap_rel", "tol_feas"),
        "ECOS": ("abstol", "reltol", "feastol"),
        "SCS": ("eps_abs", "eps_rel"),
    }[solver]
    for tolerance in (1e-5, 1e-6, 1e-7, 1e-8, 1e-9):
        options = dict.fromkeys(names, tolerance)
        solution = drain(solve_convex(cvxpy_model, grid, solver=solver, **options))
        if solution.is_found and grid.level(solution.values) <= level * (1 + 1e-6):
            return 1e3 * solution.solver_s
    return np.inf


def robust_grid(directions, elements, most_ratio):
    grid = table_two_grid(directions, elements)
    ours = median_ms(lambda _: drain(solve_grid(grid, True)), range(8))
    result = drain(solve_grid(grid, True))
    assert result.gap <= 1e-6
    theirs, peer = min((_convex_ms(grid, result.level, s), s) for s in ("CLARABEL", "ECOS", "SCS"))
    what = f"Robust: interior point on the paper's grid of {directions} × {elements}"
    yield Row(what, ours, "ms", None, f"{peer}, the fastest of three", theirs, most_ratio)


def broadband_stopband(sparsities):
    lassos = [
        broadband.design(method="active_set", sparsity=sparsity).metrics
        for sparsity in np.geomspace(0.3, 3, sparsities)
    ]
    for zeros, most_db in ((45, -18.3), (70, -17.5)):
        lasso = min(lassos, key=lambda metrics, zeros=zeros: abs(metrics["zeros"] - zeros))
        level_db = broadband.design(zeros=zeros, method="elimination").metrics["stopband_db"]
        what = f"Broadband: elimination's stopband at {zeros} zeros of 7 × 20"
        peer = f"The paper's model, {lasso['zeros']:.0f} zeros"
        yield Row(what, level_db, "dB", most_db, peer, lasso["stopband_db"], minor=zeros == 70)


def adaptive_loss(preset, runs):
    sinr = {"calibrated": [], "carh": [], "oracle": []}
    for seed in range(runs):
        scenario = adaptive.AdaptiveScenario.from_preset(preset, seed=seed, snapshot=1000)
        problem = scenario.problem()
        for method, values in sinr.items():
            design = scenario.assess(problem, finish(scenario.steps(problem, method)))
            values.append(10 ** (design.metrics["sinr_db"] / 10))
    loss = {key: 10 * np.log10(np.mean(sinr["oracle"]) / np.mean(sinr[key])) for key in sinr}
    what = f"Adaptive, {scenario.faulty} of 64 faulty: last loss to the oracle, {runs} runs"
    yield Row(what, round(loss["calibrated"], 2), "dB", 0.5, "C-ARH", loss["carh"])


def homotopy_time():
    streams = [adaptive.AdaptiveScenario(seed=seed).problem().stream.data for seed in range(6)]
    track = partial(adaptive.track, positions_wl=line(64), look_deg=20, noise_power=10**-0.8)
    ours, theirs = (median_ms(partial(track, method=name), streams) for name in ("carh", "rls"))
    yield Row("Adaptive: C-ARH, 1000 snapshots", ours, "ms", 50, "RLS", theirs, minor=True)


def tracking_memory(lengths):
    data = adaptive.AdaptiveScenario().problem().stream.data
    adaptive.track(data, line(64), 20)
    for length in lengths:
        stream = np.resize(data, (length, 64))
        tracemalloc.start()
        weights = adaptive.track(stream, line(64), 20).weights
        extra_mb = (tracemalloc.get_traced_memory()[1] - weights.nbytes) / 1e6
        tracemalloc.stop()
        what = f"Adaptive: memory beyond input and weights, {length} snapshots"
        yield Row(what, extra_mb, "MB", minor=True)


def first_valid_design(number):
    scenario = ThinningScenario.from_preset(f"example{number}")
    steps = scenario.steps(scenario.problem(), "newton", None)
    return next(design for design in steps if design and design.meets_mask)


def thinning_start():
    first_valid_design(5)
    for number, most_ms in ((3, 150), (6, 500), (2, 1500)):
        spent_ms, _ = timed(partial(first_valid_design, number))
        what = f"Thinning, example {number}: first valid design"
        yield Row(what, spent_ms, "ms", most_ms, minor=True)


def sections(smoke):
    runs = 1 if smoke else 50
    cases = {
        "Selection's loss": partial(selection_loss, 2 * runs),
        "Bisection": partial(selection_bisection, 1 if smoke else 5),
        "Stopband": partial(broadband_stopband, 2 if smoke else 80),
        "Robust grid": partial(robust_grid, *((30, 16) if smoke else (360, 200)), 0.04),
        "Adaptive, with faults": partial(adaptive_loss, "faults", runs),
        "Adaptive, without": partial(adaptive_loss, "healthy", runs),
        "C-ARH": homotopy_time,
        "Tracking's memory": partial(tracking_memory, [100] if smoke else [1000, 10_000]),
        "Thinning's start": thinning_start,
    }
    return {"papers": cases}
