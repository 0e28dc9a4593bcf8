"""Fig. 2 and Table II of Yang, Lin, Shi and Li."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.robust.paper.convex import MOST_ENTRIES
from solvers.robust.scenario.scenario import RobustScenario
from solvers.robust.scenario.studies import TABLE_II, solve_times_s, table_two_grid
from solvers.scenarios.studying.figures import SECONDS, Curves, Figure, Row, differences, span_text
from solvers.scenarios.studying.studies import Point, Study, Variable, method_points

_SIZES = list(TABLE_II)
_QUICK_ROWS = 5


def _levels(scenario: RobustScenario, bound: float) -> Iterator[Point | None]:
    changed = scenario.copy(amplitude_error=bound)
    return method_points(changed, ("admm", "sphere", "nominal"), bound, "side_lobe_db")


def _judge_levels(curves: Curves) -> str:
    sphere, nominal = (differences(curves[key], curves["admm"]) for key in ("sphere", "nominal"))
    return (
        f"The sphere design's level is {span_text(sphere, '+z.1f')} dB from ADMM's, and the "
        f"nominal design's {span_text(nominal, '+z.1f')} dB."
    )


def _times(with_cvxpy: bool, scenario: RobustScenario, row: int) -> Iterator[Point | None]:
    grid = table_two_grid(*_SIZES[row])
    return solve_times_s(grid, scenario.penalty, row, with_cvxpy and grid.rows.size <= MOST_ENTRIES)


def _judge_times(curves: Curves) -> str:
    def ratios(method: str) -> str:
        admm = curves["admm"]
        return span_text((s / admm[row] for row, s in curves[method].items() if row in admm), ".2g")

    text = f"Our interior point takes {ratios('interior')} times as long as ADMM."
    return f"CVXPY takes {ratios('cvxpy')} times as long. {text}" if "cvxpy" in curves else text


_TIMES = Study(
    "Table II: time against size",
    "Every δₙ is 0.15, and ρ is 1. The paper gives no accuracy for ADMM; ours runs until it is "
    "within 1e-4 of the optimum, and the others to 1e-6. Clarabel, without the time of modelling, "
    "stands in for CVX. The two largest grids are over our limit for CVXPY. Published times are "
    "from the authors' machine.",
    Variable("Row"),
    Variable(""),
    lambda _: range(_QUICK_ROWS),
    partial(_times, False),
)
FIGURES = {
    "fig2": Figure(
        scenario=partial(RobustScenario.from_preset, "figure2", iterations=5000),
        study=Study(
            "Fig. 2: worst-case side lobes of three designs",
            "30 elements, side lobes from ±1°, and phase errors up to 5°. The paper does not give "
            "its random bounds, so we draw our own. ±1° lies inside the natural main lobe, so no "
            "design gets far under 0 dB. ADMM stops after 5000 iterations.",
            Variable("Largest amplitude error Uₙ"),
            Variable("Worst-case side-lobe level (dB)"),
            lambda _: np.linspace(0.12, 0.41, 8).tolist(),
            _levels,
        ),
        reported="The element-wise design has lower worst-case side lobes than the sphere design.",
        judge=_judge_levels,
    ),
    "table2": Figure(
        scenario=partial(RobustScenario, penalty=1),
        study=_TIMES,
        slow_study=replace(_TIMES, cases=lambda _: range(len(_SIZES)), trial=partial(_times, True)),
        reported="CVX takes 8 to 27 times as long as ADMM.",
        judge=_judge_times,
        rows=[
            Row(f"{directions} directions, {elements} elements", {"admm": admm_s, "cvxpy": cvx_s})
            for (directions, elements), (admm_s, cvx_s) in TABLE_II.items()
        ],
        columns=[
            replace(SECONDS, key=key, label=label)
            for key, label in {
                "admm": "ADMM",
                "cvxpy": "CVXPY",
                "interior": "Interior point",
            }.items()
        ],
    ),
}
