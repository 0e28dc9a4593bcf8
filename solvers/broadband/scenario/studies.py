"""What each further zero costs, for every method of the task of bands."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from solvers.broadband.scenario.scenario import BroadbandScenario
from solvers.scenarios.solving import compare
from solvers.scenarios.studying.studies import Point, Study, Variable


def _cases(scenario: BroadbandScenario) -> list[dict[str, Any]]:
    """A λ gives whatever count it gives: the count is not monotone in λ, so none is aimed at."""
    size = scenario.array_size()
    levels = np.geomspace(0.01, 10, 13)
    counts = np.unique(np.linspace(0, 0.75 * size * scenario.taps, 22).astype(int))
    model = scenario.method if "proximity" in scenario.methods[scenario.method].uses else "admm"
    return [
        *({"method": "elimination", "zeros": int(zeros)} for zeros in counts),
        *({"method": "minimax", "zeros": int(zeros)} for zeros in counts[::3]),
        *({"method": key, "sparsity": level} for key in (model, "lasso") for level in levels),
        *({"method": "lp", "sparsity": level / 5} for level in levels),
        *({"method": "microphones", "kept_microphones": n} for n in range(size, size // 4, -1)),
        {"method": "least_squares"},
    ]


def _point(
    metric: str, scenario: BroadbandScenario, case: dict[str, Any]
) -> Iterator[Point | None]:
    changed = scenario.copy(mode="count", **{k: v for k, v in case.items() if k != "method"})
    for row in compare(changed, [case["method"]], cached=False):
        if row and row.design and metric in row.design.metrics:
            yield Point(row.method, row.design.metrics["zeros"], row.design.metrics[metric])
        else:
            yield Point(row.method, np.nan, np.nan) if row else None


def _needs_bands(scenario: BroadbandScenario) -> str:
    return "This study is of pass and stop bands; change the task." if scenario.is_speech else ""


_ABOUT = "The three splitting methods and the active set solve one model, so they share a curve."
STUDIES = {
    "stopband": Study(
        "Stopband against zeros",
        _ABOUT,
        Variable("Zeros"),
        Variable("Stopband level (dB)"),
        _cases,
        partial(_point, "stopband_db"),
        obstacles=[_needs_bands],
    ),
    "ripple": Study(
        "Ripple against zeros",
        _ABOUT,
        Variable("Zeros"),
        Variable("Passband ripple"),
        _cases,
        partial(_point, "ripple"),
        obstacles=[_needs_bands],
    ),
}
