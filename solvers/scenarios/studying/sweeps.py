"""One input over a range, with each method's design made anew or held: every sweep is this."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from solvers.core.checks import InputError, number, one_of, quoted, with_minus_signs
from solvers.core.design import Design
from solvers.scenarios.inputs import Integer
from solvers.scenarios.metrics import SQUINT, Metric
from solvers.scenarios.scenario import PAPER, Scenario
from solvers.scenarios.solving import Comparison, compare
from solvers.scenarios.studying.holding import HOLDS, HeldDesigns, obstacle_to_holding
from solvers.scenarios.studying.studies import Point, Study, Variable, needs_effect_of, point_of
from solvers.scenarios.studying.varying import Varied, varied_input

MOST_VALUES = 10_000
MOST_FAMILY = 5
Case = tuple[float, float | None]  # the varied value, and the family's


def _is_wide(varied: Varied, values: Sequence[float]) -> bool:
    return varied.kind.log and 0 < 4 * min(values) < max(values)


def spread(varied: Varied, first: float, last: float, count: int) -> list[float]:
    """Even steps, or even ratios where the input's slider has them. Counts are not repeated."""
    values = (np.geomspace if _is_wide(varied, (first, last)) else np.linspace)(first, last, count)
    if isinstance(varied.kind, Integer):
        values = np.rint(values)
    return list(dict.fromkeys(float(f"{value:.10g}") for value in values.round(12) + 0.0))


def checked_values(varied: Varied, values: Any, most: int = MOST_VALUES) -> tuple[float, ...]:
    if isinstance(values, str) or not np.iterable(values):
        raise InputError(f"The values are {quoted(values)}; give a list of numbers.")
    values = list(values)
    if not 0 < len(values) <= most:
        raise InputError(f"'{varied.label}' has {len(values)} values; give from 1 to {most:,}.")
    cleaned: list[Any] = [varied.kind.clean(varied.label, number(varied.label, x)) for x in values]
    return tuple(cleaned)


def obstacle_to_sweeping(
    scenario: Scenario, varied: Varied, methods: Sequence[str], hold: str | None
) -> str:
    """Why that sweep would show nothing, or make no sense; empty if it can run."""
    others = set(methods) - set(scenario.methods_by_role().values())
    unused = scenario.ignored() - {name for key in others for name in scenario.methods[key].uses}
    if varied.inputs <= unused | scenario.deployment.plot_inputs | {"beams"}:
        return f"'{varied.label}' changes no figure with the present inputs and methods."
    return obstacle_to_holding(scenario, varied, hold)


def _limits(scenario: Scenario, design: Design) -> dict[str, dict[str, float]]:
    """What the user asks of the figures, and the best that any design could have."""
    problem = scenario.problem()
    required = scenario.deployment(scenario).requirements(problem)
    found = {"Your limit": {one.key: float(one.limit) for one in required}}
    if (best := scenario.limits(problem, {PAPER: design})) is not None:
        found[best.label] = {key: float(value) for key, value in best.values.items()}
    return found


@dataclass(frozen=True, eq=False)
class Sweep:
    """A second input, `family`, gives one curve for each of its values."""

    scenario: Scenario
    varied: Varied
    values: Sequence[float]
    methods: Sequence[str]
    hold: str | None = None
    family: Varied | None = None
    family_values: Sequence[float] = ()
    with_limits: bool = False  # also give the points of a bound or a requirement
    briefly: bool = False  # leave out the costly figures

    def __post_init__(self) -> None:
        checked_values(self.varied, self.values)
        if isinstance(self.methods, str) or not self.methods:
            raise InputError("Give a list of one method or more.")
        for method in self.methods:
            one_of("The method", method, self.scenario.methods)
        if len(set(self.methods)) < len(self.methods):
            raise InputError("A method is listed twice; give each once.")
        if self.family is not None:
            checked_values(self.family, self.family_values, MOST_FAMILY)
            if self.family.key == self.varied.key:
                raise InputError("The second input must differ from the one that is swept.")
        for varied in filter(None, (self.varied, self.family)):
            if reason := obstacle_to_sweeping(self.scenario, varied, self.methods, self.hold):
                raise InputError(reason)

    def study(self, repeats: int = 1) -> Study:
        """Its points have every figure and no y; `as_figure` picks one."""
        others: Sequence[float | None] = self.family_values if self.family else [None]
        cases = [(x, other) for other in others for x in self.values]
        return Study(
            f"Sweep of {self.varied.label}",
            self._what_is_held(),
            Variable(self.varied.title, _is_wide(self.varied, self.values)),
            Variable(""),
            lambda _: cases,
            self.points,
            repeats,
            varied=self.varied.key,
            family=self.family.key if self.family else "",
            family_title=self.family.title if self.family else "",
        )

    def _what_is_held(self) -> str:
        if not self.hold:
            return "Each point is designed anew."
        present = self.varied.present
        where = "" if present is None else f" at {present:g} {self.varied.kind.unit}".rstrip()
        where = with_minus_signs(where.replace(" °", "°"))
        return f"{HOLDS[self.hold]} are held, as they were designed{where}."

    def at(self, scenario: Scenario, case: Case) -> Scenario:
        """Under a held design nothing follows the value: not the mask, nor the look."""
        x, other = case
        for varied, value in ((self.family, other), (self.varied, x)):
            if varied is not None and value is not None:
                scenario = (varied.alone if self.hold else varied.as_edited)(scenario, value)
        return scenario

    @cached_property
    def _held(self) -> HeldDesigns | None:
        return HeldDesigns(self.scenario, self.methods, self.hold) if self.hold else None

    def _rows(self, changed: Scenario) -> Iterator[Comparison | None]:
        if self._held is not None:
            return self._held.under(changed)
        return compare(changed, list(self.methods), cached=False, briefly=self.briefly)

    def points(self, seeded: Scenario, case: Case) -> Iterator[Point | None]:
        x, other = case
        waiting = list(self.methods)
        design = None
        try:
            changed = self.at(seeded, case)
            for row in self._rows(changed):
                if row is not None:
                    waiting.remove(row.method)
                    design = row.design or design
                yield None if row is None else point_of(row, x)._replace(family=other)
        except InputError as error:
            yield from (Point(key, x, np.nan, reason=str(error), family=other) for key in waiting)
        if self.with_limits and design is not None:
            for label, figures in _limits(changed, design).items():
                yield Point(label, x, np.nan, figures, family=other, is_limit=True)

    def table(self, points: Iterable[Point]) -> list[list[Any]]:
        """Titles, and then one row for each value, method and repeat, in that order."""
        points = [point for point in points if not point.is_limit]
        places = {value: place for place, value in enumerate(self.values)}
        points.sort(
            key=lambda p: (p.family or 0, places[p.x], self.methods.index(p.curve), p.repeat)
        )
        inputs = [varied.key for varied in (self.varied, self.family) if varied is not None]
        found = dict.fromkeys(key for point in points for key in point.figures)
        listed = [metric.key for metric in figures_of(self.scenario) if metric.key in found]
        keys = list(dict.fromkeys([*listed, *found]))
        # An input and a figure may share a name, as the candidates and the elements kept do.
        figures = [f"{key}_achieved" if key in inputs else key for key in keys]
        rows = [
            [
                *(point.x, point.family)[: len(inputs)],
                point.curve,
                self.scenario.methods[point.curve].label,
                point.repeat,
                *(point.figures.get(key, np.nan) for key in keys),
                point.reason,
            ]
            for point in points
        ]
        return [[*inputs, "method", "method_name", "repeat", *figures, "reason"], *rows]


def figures_of(scenario: Scenario) -> list[Metric]:
    """The figures that a sweep's points may have."""
    return list({metric.key: metric for metric in (*scenario.metrics, SQUINT)}.values())


def as_figure(study: Study, points: Iterable[Point], metric: Metric) -> tuple[Study, list[Point]]:
    """A sweep and its points, with that figure as their y."""
    if metric.key != study.figure:
        study = replace(study, y=Variable(metric.title), figure=metric.key, mean_of_power=False)
    return study, [point._replace(y=point.figures.get(metric.key, np.nan)) for point in points]


def preset_sweep(
    name: str,
    figure: str,
    baselines: Sequence[str] = (),
    fixed: Mapping[str, Any] | None = None,
    obstacles: Sequence[Callable[[Any], str]] = (),
    **words: Any,
) -> Study:
    """A named study that sweeps the input `name`, for both designs and some baselines.

    It first sets the inputs in `fixed`. `words` are the other fields of `Study`.
    """

    def trial(scenario: Scenario, value: float) -> Iterator[Point | None]:
        base = scenario.copy(**fixed or {})
        methods = list(dict.fromkeys([base.method, base.recommended, *baselines]))
        plan = Sweep(base, varied_input(base, name), [value], methods, briefly=True)
        for point in plan.points(base, (value, None)):
            yield point and point._replace(y=point.figures.get(figure, np.nan))

    def has_no_effect(scenario: Scenario) -> str:
        return needs_effect_of(name)(scenario.copy(**fixed or {}))

    obstacles = [*obstacles, has_no_effect]
    return Study(trial=trial, obstacles=obstacles, varied=name, figure=figure, **words)
