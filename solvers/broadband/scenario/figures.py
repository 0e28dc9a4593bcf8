"""Fig. 1 and Tables 1 to 4 of Chen, Li, Cai and Han."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from solvers.broadband.bands.model import Model
from solvers.broadband.paper.active_set import active_set
from solvers.broadband.paper.lasso import proximal_lasso
from solvers.broadband.paper.methods import ALGORITHMS, SPLITTING_METHODS
from solvers.broadband.scenario.metrics import BAND_METRICS
from solvers.broadband.scenario.presets import ASSUMED, PRESETS, published_row
from solvers.broadband.scenario.scenario import BroadbandScenario
from solvers.core.design import drain
from solvers.scenarios.metrics import Metric
from solvers.scenarios.studying.figures import (
    SECONDS,
    Curves,
    Figure,
    Row,
    design_by,
    differences,
    published_column,
    span_text,
    table,
)
from solvers.scenarios.studying.studies import Point, Study, Variable

CLOSE_ENOUGH = 1e-6  # the step or the gap at which the methods' iterations are compared
_COLUMNS = [m for m in BAND_METRICS if m.key in (*published_row(0, 0, 0, 0), "wng_db")]
_ITERATIONS = Metric("iterations", "Iterations", "", ",.0f", "Until the method stops.")
_SETTINGS = (
    "We assume γ = 0.144, α = 0.001, β = 1 and a step of 1/β for Douglas-Rachford, and stop all "
    "three at one accuracy. "
)


def _steps(scenario: BroadbandScenario, method: str) -> Iterator[Point | None]:
    if design := (yield from design_by(method, scenario.copy(method=method))):
        lengths = design.history["step"]
        drawn = np.unique(np.geomspace(1, len(lengths), 200).round().astype(int))
        yield from (Point(method, k, lengths[k - 1]) for k in drawn if lengths[k - 1] > 0)


def _gaps(scenario: BroadbandScenario, method: str) -> Iterator[Point | None]:
    """F(x) − F* at the iterates that a design keeps. The exact active set gives F*."""
    problem = scenario.problem()
    assert isinstance(problem, Model)
    lasso = drain(proximal_lasso(problem, scenario.paper_options()))
    *_, exact = filter(None, active_set(problem, scenario.paper_options()))
    best = exact.taps
    slope = lasso.gram @ best - lasso.rhs
    if design := (yield from design_by(method, scenario.copy(method=method))):
        for step, iterate in design.iterates.items():
            move = iterate.ravel() - best  # as a difference, F keeps its small digits
            shrunk = np.sum(np.abs(iterate.ravel()) - np.abs(best))
            gap = move @ (slope + lasso.gram @ move / 2) + lasso.sparsity * shrunk
            yield Point(method, step, gap) if gap > 0 else None


def _judge_iterations(curves: Curves) -> str:
    counts = (
        f"{ALGORITHMS[key][0]} {max(k for k, y in curve.items() if y > CLOSE_ENOUGH):,.0f}"
        for key, curve in curves.items()
    )
    return f"The last iteration drawn above 10⁻⁶: {'; '.join(counts)}."


def _figure_1(label: str, y: str, trial: Callable[..., Iterator[Point | None]]) -> Figure:
    return Figure(
        scenario=partial(BroadbandScenario.from_preset, "converging"),
        study=Study(
            label,
            _SETTINGS + ASSUMED,
            Variable("Iteration k", log=True),
            Variable(y, log=True),
            lambda _: SPLITTING_METHODS,
            trial,
        ),
        reported="ADMM needs fewer iterations than Douglas-Rachford and forward-backward.",
        judge=_judge_iterations,
    )


_TABLE_1 = [
    Row(ALGORITHMS[key][0], {SECONDS.key: seconds}, "converging", {"method": key})
    for key, seconds in {"admm": 4.3730, "fbsm": 1.9483, "drsm": 4.4862, "lp": 17.293}.items()
]


def _judge_times(curves: Curves) -> str:
    seconds = {index: curves[SECONDS.key][index] for index in range(len(SPLITTING_METHODS))}
    order = ", ".join(_TABLE_1[index].label for index in sorted(seconds, key=seconds.__getitem__))
    admm, fbsm = (curves[_ITERATIONS.key][index] for index in (0, 1))
    return (
        f"Here, from the fastest: {order}. Forward-backward takes {fbsm / admm:.0f} times ADMM's "
        "iterations to reach the same accuracy."
    )


def _row(label: str, preset: str, method: str = "admm", **published: float) -> Row:
    return Row(
        label, {**PRESETS[preset].published[method], **published}, preset, {"method": method}
    )


_TABLE_2 = [
    _row("γ 1, α 0", "table2_l1", "lasso"),
    _row("γ 0, α 0: least squares", "table2", "least_squares"),
    _row("γ 1.781, α 0.01", "table2_a"),
    _row("γ 1.091, α 0.001", "table2_b"),
    _row("γ 0.144, α 0.001", "table2"),
    _row("γ 0.147, α 0.001", "table2_c"),
    _row("γ 0.1464, α 0.001", "table2_d"),
    Row("γ 0.144, α 0: not in the paper", {}, "table2", {"method": "lasso"}),
]
_TABLE_3 = [
    _row("All 1800 rows", "table2", seconds=1.948),
    _row("First 900", "table3_first", seconds=1.763),
    _row("Last 900", "table3_last", seconds=1.788),
    _row("Odd 900", "table3_odd", seconds=1.840),
    _row("Even 900", "table3_even", seconds=1.809),
]
_LATER_DRAWS = {  # the presets hold the first
    500: [
        (35, 1.0070, 0.2116, -15.8923),
        (40, 1.0038, 0.1781, -17.9637),
        (39, 1.0022, 0.1761, -16.9803),
        (37, 1.0026, 0.1738, -17.1818),
    ],
    1000: [
        (39, 1.0059, 0.2061, -17.4086),
        (44, 1.0039, 0.1789, -17.6979),
        (44, 1.0039, 0.1784, -17.5778),
        (37, 1.0045, 0.1872, -18.5273),
    ],
}


def _draws(size: int) -> list[Row]:
    preset = f"table4_{size}"
    later = [published_row(*figures) for figures in _LATER_DRAWS[size]]
    return [
        Row(f"{size} rows, draw {seed + 1}", published, preset, {"seed": seed})
        for seed, published in enumerate([PRESETS[preset].published["admm"], *later])
    ]


_TABLE_4 = _draws(500) + _draws(1000)


def _excess_db(rows: Sequence[Row], curves: Curves) -> list[float]:
    return list(differences(curves["stopband_db"], published_column(rows, "stopband_db")))


def _judge_table_2(curves: Curves) -> str:
    stopband_db = curves["stopband_db"]
    return (
        f"Our stopbands are {span_text(_excess_db(_TABLE_2, curves), '+z.1f')} dB from the "
        f"published ones. At γ = 0.144 ours is {stopband_db[4]:.2f} dB with α and "
        f"{stopband_db[7]:.2f} dB without."
    )


def _judge_table_3(curves: Curves) -> str:
    every, first, *others = _excess_db(_TABLE_3, curves)
    return (
        f"The first half is {first:+.0f} dB from the published stopband, and the other four are "
        f"{span_text([every, *others], '+z.1f')} dB from theirs."
    )


def _judge_table_4(curves: Curves) -> str:
    zeros, stopband_db = (curves[key].values() for key in ("zeros", "stopband_db"))
    return (
        f"Our draws give {span_text(zeros, '.0f')} zeros, and stopbands of "
        f"{span_text(stopband_db, '.1f')} dB."
    )


_table = partial(table, kind=BroadbandScenario, columns=_COLUMNS)
FIGURES = {
    "fig1a": _figure_1("Fig. 1a: the step at each iteration", "Step ‖xᵏ⁺¹ − xᵏ‖", _steps),
    "fig1b": _figure_1("Fig. 1b: the objective's gap", "Gap F(xᵏ) − F*", _gaps),
    "table1": _table(
        "Table 1: time of each method",
        f"{_SETTINGS}The paper gives no tolerance or step size. Our ℓ2–ℓp stands in for its SBBG, "
        "and takes a set number of steps. Published times are from the authors' machine.",
        rows=_TABLE_1,
        columns=(SECONDS, _ITERATIONS),
        reported="Forward-backward is the fastest, since its iteration is the simplest.",
        judge=_judge_times,
    ),
    "table2": _table(
        "Table 2 and Figs. 2 to 6: zeros against quality",
        f"{ASSUMED}The paper's γ is λ on the page, where each row's response and taps are drawn.",
        rows=_TABLE_2,
        reported="With α, 45 zeros cost 1.3 dB of stopband; without it, 6.5 dB.",
        judge=_judge_table_2,
    ),
    "table3": _table(
        "Table 3: the centre w̄ from half of the rows",
        f"{ASSUMED}So is the order of the rows, by frequency. Our first half is then the lower "
        "band alone. Its exact fit has taps over 10⁶, and α draws the design towards them. Our "
        "last half is all stopband, and gives w̄ = 0.",
        rows=_TABLE_3,
        columns=(*_COLUMNS, SECONDS),
        reported="Any half does nearly as well as all the rows, and the last does best.",
        judge=_judge_table_3,
    ),
    "table4": _table(
        "Table 4: the centre w̄ from random rows",
        f"{ASSUMED}Our draws are not the paper's, so compare the ranges and not the rows.",
        rows=_TABLE_4,
        reported="Ten draws give 35 to 44 zeros, and stopbands of −18.5 to −15.9 dB.",
        judge=_judge_table_4,
    ),
}
