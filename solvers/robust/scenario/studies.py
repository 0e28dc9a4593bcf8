"""Sweeps of the error bounds, sampled errors, and the paper's timing table."""

from collections.abc import Generator, Iterator

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.core.checks import Array
from solvers.core.compiling import solver_clock_s
from solvers.core.convex import Ending
from solvers.core.design import drain
from solvers.geometry import line, steering
from solvers.robust.analysis.monte_carlo import built_excesses_db, sampled_gains
from solvers.robust.interior_point.certified import solve_grid
from solvers.robust.methods import METHODS
from solvers.robust.paper.admm import admm_iterates
from solvers.robust.paper.convex import solve_through_cvxpy
from solvers.robust.problem.grid import Grid
from solvers.robust.problem.problem import Problem
from solvers.robust.problem.validation import with_levels
from solvers.robust.scenario.scenario import RobustScenario
from solvers.scenarios.solving import compare
from solvers.scenarios.studying.studies import Point, Study, Variable
from solvers.scenarios.studying.sweeps import preset_sweep

BASELINES = ("nominal", "sphere")
# (directions, elements): seconds for ADMM and for CVX, on the authors' machine.
TABLE_II = {
    (30, 16): (0.04, 0.95),
    (60, 30): (0.06, 1.55),
    (90, 30): (0.11, 1.95),
    (180, 80): (0.29, 4.64),
    (360, 200): (3.29, 27.54),
    (720, 500): (18.65, 259.77),
    (1440, 1120): (92.54, 2497.87),
}
QUICK_SIZES = ((30, 16), (60, 30), (180, 80), (360, 200))
ADMM_ACCURACY = 1e-4
DRAWS = 5000
MARKER_PERCENT = 25


def table_two_grid(directions: int, elements: int) -> Grid:
    """A half-wave line at broadside, with side lobes from ±1° and δ = 0.15."""
    half = np.linspace(1, 90, directions // 2)
    rows = steering(line(elements), np.r_[-half, half])
    return Grid(rows, np.ones(directions), np.ones(elements, complex), np.full(elements, 0.15))


def solve_times_s(grid: Grid, penalty: float, x: float, with_cvxpy: bool) -> Iterator[Point | None]:
    """Each method's time to the grid's optimum; NaN if it does not get there."""
    started = solver_clock_s()
    optimum = drain(solve_grid(grid, uniform=True)).level
    yield Point("interior", x, solver_clock_s() - started)
    spent = 0.0
    started = solver_clock_s()
    for excitations, _ in filter(None, admm_iterates(grid, penalty, 20_000)):
        spent += solver_clock_s() - started
        if grid.level(excitations) <= optimum * (1 + ADMM_ACCURACY):
            yield Point("admm", x, spent)
            break
        yield None
        started = solver_clock_s()
    else:
        yield Point("admm", x, np.nan)
    if with_cvxpy:
        solution = yield from solve_through_cvxpy(grid)
        yield Point("cvxpy", x, solution.solver_s if solution.ending is Ending.OPTIMAL else np.nan)


def _times(scenario: RobustScenario, size: tuple[int, int]) -> Iterator[Point | None]:
    elements = size[1]
    for point in solve_times_s(table_two_grid(*size), scenario.penalty, elements, with_cvxpy=True):
        yield point and point._replace(y=1e3 * point.y)
    yield Point("Published: ADMM", elements, 1e3 * TABLE_II[size][0])
    yield Point("Published: CVX", elements, 1e3 * TABLE_II[size][1])


def _sampled_levels_db(problem: Problem, weights: Array, seed: int) -> Generator[None, None, Array]:
    """Each array's highest side lobe in the mask, whatever the mask's levels."""
    levelled = with_levels(problem, [0.0] * len(problem.side_regions))
    levels_db = []
    for gains in np.array_split(sampled_gains(problem, DRAWS, seed), 25):
        levels_db.append(built_excesses_db(levelled, weights, gains, with_main_lobes=False))
        yield None
    return np.concatenate(levels_db)


def _histogram(scenario: RobustScenario, method: str) -> Iterator[Point | None]:
    problem = scenario.problem()
    for row in compare(scenario, [method], briefly=True):
        if row is None or row.design is None:
            yield Point(method, np.nan, np.nan) if row else None
            continue
        levels_db = yield from _sampled_levels_db(problem, row.design.weights, scenario.seed)
        levels_db = levels_db[np.isfinite(levels_db)]
        edges = np.arange(np.floor(min(levels_db)) - 1, max(levels_db) + 1.5, 0.5)
        for edge, count in zip(edges, np.histogram(levels_db, edges)[0], strict=False):
            yield Point(method, edge + 0.25, 100 * count / DRAWS)
        if method == scenario.recommended:
            yield from _marker("Mask's highest level", amplitude_db(problem.coverage.upper.max()))
            label = METHODS[method].label
            metrics = row.design.metrics
            if problem.is_for_yield:
                yield from _marker(f"{label}: level at yield", metrics["level_at_yield_db"])
            else:
                yield from _marker(f"{label}: guarantee", metrics["side_lobe_db"])


def _marker(name: str, level_db: float) -> Iterator[Point]:
    """An upright line, as a curve of two points."""
    if np.isfinite(level_db):
        yield Point(name, level_db, 0)
        yield Point(name, level_db + 1e-3, MARKER_PERCENT)


GUARANTEED_LEVEL = Variable(
    "Guaranteed level in the mask (dB)", former_label="Guaranteed side-lobe level (dB)"
)
UNBOUNDED = " A curve ends where errors can cancel that design's main lobe."
STUDIES = {
    "amplitude": preset_sweep(
        "amplitude_error",
        "side_lobe_db",
        BASELINES,
        label="Worst case against Uₙ",
        about="Each design is made anew for each bound." + UNBOUNDED,
        x=Variable("Amplitude error Uₙ"),
        y=GUARANTEED_LEVEL,
        cases=lambda _: list(np.linspace(0, 0.5, 21)),
    ),
    "phase": preset_sweep(
        "phase_error_deg",
        "side_lobe_db",
        BASELINES,
        label="Worst case against Φₙ",
        about="Each design is made anew for each bound." + UNBOUNDED,
        x=Variable("Phase error Φₙ (°)"),
        y=GUARANTEED_LEVEL,
        cases=lambda _: range(21),
    ),
    "histogram": Study(
        "Histogram of sampled side lobes",
        f"{DRAWS} arrays with errors drawn evenly from the sectors or, for a yield, as set. "
        "Chance is kinder than the worst case.",
        Variable("Highest side lobe in the mask (dB)", former_label="Highest side lobe (dB)"),
        Variable("Share of arrays (% in 0.5 dB)"),
        lambda scenario: list(dict.fromkeys([scenario.method, scenario.recommended, *BASELINES])),
        _histogram,
    ),
    "time": Study(
        "Solve time against size (Table II)",
        "Four of the paper's seven grids, not this page's inputs; Compare has the whole table. "
        "ADMM runs, at this page's ρ, until it is within 1e-4 of the optimum; the others to 1e-6. "
        "Published times are from another machine.",
        Variable("Elements", log=True),
        Variable("Solve time (ms)", log=True),
        lambda _: QUICK_SIZES,
        _times,
    ),
}
