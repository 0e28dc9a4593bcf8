"""A figure or table of a paper: a study on the paper's own inputs, beside what was published."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from solvers.core.checks import Array, with_minus_signs
from solvers.core.design import Design
from solvers.scenarios.metrics import Metric
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.solving import compare
from solvers.scenarios.studying.studies import Point, Study, Variable, averages

# Each curve's mean y by its x. In a table a curve is a column, and x is the row's index.
Curves = Mapping[str, Mapping[float, float]]
SECONDS = Metric("seconds", "Time", "s", ",.3f", "The solve's time.")


class Row(NamedTuple):
    """One line of a table. With a `preset`, it is one method's design, which the page can show."""

    label: str
    published: Mapping[str, float]  # by column
    preset: str = ""
    changes: Mapping[str, Any] = {}  # of the preset's inputs, the method among them
    slow: bool = False

    def scenario(self, kind: type[Scenario]) -> Scenario:
        return kind.from_preset(self.preset, **self.changes)


@dataclass(frozen=True, kw_only=True)
class Figure:
    """The study's label gives the paper's number, and its `about` what we assume."""

    scenario: Callable[[], Scenario]
    study: Study
    slow_study: Study | None = None  # the same with the slow methods, which runs on request
    reported: str  # what the paper finds
    judge: Callable[[Curves], str]  # how close a finished run comes
    rows: Sequence[Row] = ()  # of a table
    columns: Sequence[Metric] = ()

    def curves(self, points: Iterable[Point]) -> Curves:
        means = averages(self.study, points)
        return {key: dict(zip(mean["x"], mean["y"], strict=True)) for key, mean in means.items()}

    def closeness(self, points: Iterable[Point]) -> str:
        return with_minus_signs(self.judge(self.curves(points)))

    def published_columns(self) -> set[str]:
        return {key for row in self.rows for key in row.published}

    def table_rows(self, points: Iterable[Point]) -> list[Sequence[Any]]:
        """A header, then each row's values: ours, and the published one beside it."""
        curves = self.curves(points)
        columns: dict[str, list[Any]] = {"row": [row.label for row in self.rows]}
        for column in self.columns:
            ours = curves.get(column.key, {})
            columns[column.title] = [ours.get(index, "") for index in range(len(self.rows))]
            if column.key in self.published_columns():
                theirs = [row.published.get(column.key, "") for row in self.rows]
                columns[f"Published: {column.title}"] = theirs
        return [tuple(columns), *zip(*columns.values(), strict=True)]


def table(
    label: str,
    about: str,
    *,
    kind: type[Scenario],
    rows: Sequence[Row],
    columns: Sequence[Metric],
    reported: str,
    judge: Callable[[Curves], str],
    repeats: int = 1,
) -> Figure:
    """A table with one design in each row. The slow rows come last in a run."""

    def study(indices: list[int]) -> Study:
        trial = partial(_cells, rows, columns)
        return Study(label, about, Variable("Row"), Variable(""), lambda _: indices, trial, repeats)

    quick = [index for index, row in enumerate(rows) if not row.slow]
    slow = [index for index, row in enumerate(rows) if row.slow]
    return Figure(
        scenario=kind,
        study=study(quick),
        slow_study=study(quick + slow) if slow else None,
        reported=reported,
        judge=judge,
        rows=rows,
        columns=columns,
    )


def _cells(
    rows: Sequence[Row], columns: Sequence[Metric], seeded: Scenario, index: int
) -> Iterator[Point | None]:
    """Of `seeded` only the seed counts, which each repeat raises."""
    scenario = rows[index].scenario(type(seeded))
    scenario = scenario.copy(seed=scenario.seed + seeded.seed)
    for found in compare(scenario, [scenario.method], briefly=True):
        if found is None or found.design is None:
            yield None
            continue
        values = {**found.design.metrics, SECONDS.key: found.seconds}
        if "step" in found.design.history:
            values["iterations"] = len(found.design.history["step"])
        yield from (Point(c.key, index, values[c.key]) for c in columns if c.key in values)


def design_by(method: str, scenario: Scenario) -> Generator[None, None, Design | None]:
    """That method's design, briefly assessed; None if it has none for these inputs."""
    for row in compare(scenario, [method], briefly=True):
        if row is not None:
            return row.design
        yield None
    return None


def values_of(curve: Mapping[float, float]) -> Array:
    return np.array(list(curve.values()))


def differences(curve: Mapping[float, float], other: Mapping[float, float]) -> Array:
    """The first curve less the other, wherever both have a value."""
    return np.array([y - other[x] for x, y in curve.items() if x in other])


def published_column(rows: Sequence[Row], key: str) -> dict[float, float]:
    """In the form of one of `Curves`."""
    return {index: row.published[key] for index, row in enumerate(rows) if key in row.published}


def span_text(values: Iterable[float], form: str) -> str:
    """Such as "2.1 to 3.4", or one number if they all print alike."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(end, form) for end in (ordered[0], ordered[-1])))
