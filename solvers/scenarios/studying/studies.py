"""Studies: many independent trials of a scenario, averaged into curves."""

from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from solvers.beams.metrics import power, power_db
from solvers.core.checks import Array, InputError
from solvers.scenarios.runs import Run
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.solving import Comparison, compare

MOST_REPEATS = 500


class Variable(NamedTuple):
    """What a study varies, or measures. A `log` one spans decades."""

    label: str
    log: bool = False
    former_label: str = ""  # a released title, under which the CSV repeats the column


class Point(NamedTuple):
    """One trial's value on one curve. A curve is named by a method's key, or by free text.

    A solve that fails gives a y of NaN, so that it can be counted, and its `reason`. One that
    ends gives all its `figures`, so that another can be drawn without a new run.
    """

    curve: str
    x: float
    y: float
    figures: Mapping[str, float] = {}
    reason: str = ""
    family: float | None = None  # a second input's value
    repeat: int = 0
    is_limit: bool = False  # of a bound or a requirement, and not of a design


def point_json(point: Point) -> list[Any]:
    """For a journal, or a browser's storage."""
    return [point.curve, float(point.x), float(point.y), dict(point.figures), *point[4:]]


def point_from_json(saved: Sequence[Any]) -> Point:
    """It raises if the list has the wrong form. A release's journal has the first three alone."""
    point = Point(*saved)
    if not (isinstance(point.curve, str) and isinstance(point.reason, str)):
        raise TypeError("not a point")
    return point._replace(
        x=float(point.x),
        y=float(point.y),
        figures={key: float(value) for key, value in dict(point.figures).items()},
        family=None if point.family is None else float(point.family),
        repeat=int(point.repeat),
    )


def point_of(row: Comparison, x: float, metric: str = "") -> Point:
    """Its y is that metric, or the "milliseconds" of the solve."""
    if row.design is None:
        return Point(row.method, x, np.nan, reason=row.reason)
    figures = {key: float(value) for key, value in row.design.metrics.items()}
    y = 1e3 * row.seconds if metric == "milliseconds" else figures.get(metric, np.nan)
    return Point(row.method, x, y, figures)


def needs_simulation(scenario: Any) -> str:
    """An `obstacle` for a study of the true SINR."""
    is_fine = scenario.simulated
    return "" if is_fine else "This study needs a simulated scene; remove the measured data."


def needs_effect_of(name: str) -> Callable[[Scenario], str]:
    """An `obstacle` for a study that varies the input `name`."""

    def obstacle(scenario: Scenario) -> str:
        if name not in scenario.ignored():
            return ""
        label = scenario.inputs()[name].label
        return f"'{label}' has no effect with the present inputs, so it cannot be swept."

    return obstacle


@dataclass(frozen=True)
class Study:
    """`trial` runs once for each of `cases` and each repeat, with the seed raised by the repeat.

    A trial depends on nothing else, so trials can run in any order and on any worker.
    """

    label: str
    about: str
    x: Variable
    y: Variable
    cases: Callable[[Any], Sequence[Any]]
    trial: Callable[[Any, Any], Iterator[Point | None]]
    repeats: int = 1  # the default; 1 marks a study with nothing random to average
    mean_of_power: bool = False  # y is in dB, and is averaged as a power ratio
    obstacles: Sequence[Callable[[Any], str]] = ()  # each says why it cannot run, if it cannot
    held_input: str = ""  # a size that the page may take from the paper's design, such as "count"
    # Of a sweep: the keys of its inputs along x and from curve to curve, and of the metric in y.
    varied: str = ""
    family: str = ""
    family_title: str = ""
    figure: str = ""

    def obstacle(self, scenario: Scenario) -> str:
        """Why the study cannot run on these inputs; empty if it can."""
        return next(filter(None, (obstacle(scenario) for obstacle in self.obstacles)), "")

    def prepared(self, scenario: Scenario) -> Generator[None, None, Scenario]:
        """The scenario for the trials, with `held_input` at the value that the page shows."""
        if reason := self.obstacle(scenario):
            raise InputError(reason)
        scenario.problem()  # inputs that are at fault already give an error, and not only gaps
        return (yield from sized_as_shown(scenario)) if self.held_input else scenario

    def conditions(self, prepared: Scenario) -> dict[str, float]:
        """What is held through all the trials, by its label."""
        if not self.held_input:
            return {}
        return {prepared.inputs()[self.held_input].label: getattr(prepared, self.held_input)}

    def trials(self, scenario: Scenario, repeats: int) -> list[tuple[int, int]]:
        """(repeat, case) pairs, a whole curve first."""
        cases = range(len(self.cases(scenario)))
        return [(repeat, case) for repeat in range(repeats) for case in cases]

    def run_trial(self, scenario: Scenario, repeat: int, case: int) -> Iterator[Point | None]:
        seeded = scenario.copy(seed=(scenario.seed + repeat) % 10**6)
        for point in self.trial(seeded, self.cases(scenario)[case]):
            yield point and point._replace(repeat=repeat)


def sized_as_shown(scenario: Scenario) -> Generator[None, None, Scenario]:
    """With the size fixed that the designs would take from the paper's method."""
    if not scenario.follows_paper():
        return scenario
    paper = Run(scenario, scenario.problem(), scenario.method)
    yield from paper.to_end()
    return scenario.matched_to(paper.result)


def method_points(
    scenario: Scenario, methods: Iterable[str], x: float, metric: str
) -> Iterator[Point | None]:
    """One metric, or "milliseconds", of each method that applies to the scenario."""
    for row in compare(scenario, list(dict.fromkeys(methods)), cached=False, briefly=True):
        yield None if row is None else point_of(row, x, metric)


def _confidence_reach(values: Array) -> float:
    """Half the width of the mean's 95% interval, by Student's t; zero for a single value."""
    freedom = max(len(values) - 1, 1)
    return float(stdtrit(freedom, 0.975) * values.std() / np.sqrt(freedom))


def averages(study: Study, points: Iterable[Point]) -> dict[str, dict[str, Any]]:
    """For each curve: x, the mean y, its 95% confidence limits and the number of trials."""
    samples: dict[str, dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for point in points:
        if np.isfinite(point.y):
            samples[point.curve][point.x].append(point.y)
    curves = {}
    for curve, by_x in samples.items():
        x = sorted(by_x)
        groups = [np.sort(by_x[value]) for value in x]  # sorted: the same sum in any order
        if study.mean_of_power:
            groups = [power(group) for group in groups]
        mean = np.array([group.mean() for group in groups])
        reach = np.array([_confidence_reach(group) for group in groups])
        if study.mean_of_power:  # to first order in dB, which keeps the lower limit finite
            reach = 10 / np.log(10) * reach / mean
            mean = power_db(mean)
        curves[curve] = {
            "x": x,
            "y": mean,
            "low": mean - reach,
            "high": mean + reach,
            "trials": list(map(len, groups)),
        }
    return curves


def curve_label(scenario: Scenario, curve: str) -> str:
    return scenario.methods[curve].label if curve in scenario.methods else curve


def left_out(scenario: Scenario, points: Sequence[Point]) -> list[str]:
    """A sentence on the solves that `averages` leaves out, if there are any."""
    solves = Counter(point.curve for point in points)
    lost = Counter(point.curve for point in points if not np.isfinite(point.y))
    counts = [f"{n} of {solves[key]} by {curve_label(scenario, key)}" for key, n in lost.items()]
    return [f"Solves that gave no value are left out: {'; '.join(counts)}."] if lost else []


def study_rows(study: Study, prepared: Scenario, points: Iterable[Point]) -> list[Sequence[Any]]:
    """A header, then one row for each point of each curve."""
    conditions = study.conditions(prepared)
    former = {axis.former_label: key for key, axis in (("x", study.x), ("y", study.y))}
    former.pop("", None)
    titles = ("curve", study.x.label, study.y.label, "low", "high", "trials", *former, *conditions)
    rows: list[Sequence[Any]] = [titles]
    for curve, mean in sorted(averages(study, points).items()):
        columns = [np.asarray(mean[key]).tolist() for key in (*mean, *former.values())]
        rows += [(curve, *row, *conditions.values()) for row in zip(*columns, strict=True)]
    return rows
