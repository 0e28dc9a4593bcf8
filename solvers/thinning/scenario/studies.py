"""What a lower side-lobe level costs in elements, and what a fill gives in side lobes."""

import math
from collections.abc import Iterator

from solvers.core.design import Status
from solvers.scenarios.mask_edits import side_level_db, with_side_level
from solvers.scenarios.solving import compare
from solvers.scenarios.studying.studies import Point, Study, Variable
from solvers.thinning.scenario.scenario import ThinningScenario


def _needs_side_lobes(scenario: ThinningScenario) -> str:
    if scenario.table_name in scenario.ignored():
        return "This study moves a mask, and this task has none. Change the task."
    if side_level_db(scenario.table) is None:
        return "This study moves the side-lobe regions, and the mask has none."
    return ""


def _levels(scenario: ThinningScenario) -> list[float]:
    now = side_level_db(scenario.table)
    assert now is not None
    return [now + step for step in range(15, -10, -3) if -120 <= now + step <= -6]


def _elements(scenario: ThinningScenario, level_db: float) -> Iterator[Point | None]:
    table = with_side_level(scenario.table, level_db)
    changed = scenario.copy(mode="ladder", **{scenario.table_name: table})
    for row in compare(changed, [scenario.method, scenario.recommended], cached=False):
        if row and row.design and row.design.status is Status.MASK_MET:
            yield Point(row.method, level_db, row.design.metrics["elements"])
        else:
            yield Point(row.method, level_db, math.nan) if row else None


def _fills(scenario: ThinningScenario) -> list[float]:
    return [float(percent) for percent in range(30, 101, 10)]


def _side_lobes(scenario: ThinningScenario, fill_percent: float) -> Iterator[Point | None]:
    """From another task, it takes that one's array and a main lobe to suit it."""
    changed = scenario.after("task", "equal").copy(fill_percent=fill_percent, symmetric=False)
    for row in compare(changed, list(changed.methods), cached=False):
        if row is None:
            yield None
        else:
            level_db = row.design.metrics["side_lobe_db"] if row.design else math.nan
            is_own = row.method in scenario.methods
            curve = row.method if is_own else changed.methods[row.method].label
            yield Point(curve, fill_percent, level_db)


STUDIES = {
    "level": Study(
        "Elements against side-lobe level",
        "Each point is a full search, of a few seconds. A design that misses its mask has none.",
        Variable("Side-lobe level (dB)"),
        Variable("Elements needed"),
        _levels,
        _elements,
        obstacles=[_needs_side_lobes],
    ),
    "fill": Study(
        "Side-lobe level against fill",
        "Equal amplitudes, with one main-lobe edge throughout and no symmetry. Each point is a "
        "full search.",
        Variable("Fill (%)"),
        Variable("Side-lobe level (dB)"),
        _fills,
        _side_lobes,
    ),
}
