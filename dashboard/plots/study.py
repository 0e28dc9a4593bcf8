"""A study's curves."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.plots.model import LIMIT, Axis, Plot, Trace, trace
from solvers.core.checks import with_minus_signs
from solvers.scenarios.scenario import MAIN_ROLES, RECOMMENDED, Scenario
from solvers.scenarios.studying.studies import Point, Study, averages, curve_label, left_out

MOST_MARKED = 40  # a longer curve is drawn without dots
FEWEST_FOR_BAND = 5  # trials; Student's t makes the band of two 13 standard errors wide


def study_plot(study: Study, scenario: Scenario, points: Sequence[Point]) -> Plot:
    limits = [point for point in points if point.is_limit]
    points = [_in_family(study, scenario, point) for point in points if not point.is_limit]
    gaps = [point for point in points if study.varied and not np.isfinite(point.y)]
    means = averages(study, points)
    uprights = {curve: mean for curve, mean in means.items() if _is_upright(curve, mean, scenario)}
    curves = [curve for curve in means if curve not in uprights]
    traces: list[Trace] = []
    for curve, role in _roles(scenario, curves).items():
        missing = {gap.x for gap in gaps if gap.curve == curve} - set(means[curve]["x"])
        traces += _curve_traces(study, role, curve_label(scenario, curve), means[curve], missing)
    if traces:
        traces += _limit_traces(study, limits) + _gap_traces(scenario, gaps, means)
    for curve, mean in uprights.items():
        is_ours = curve.startswith(curve_label(scenario, scenario.recommended))
        traces.append(trace("rules", RECOMMENDED if is_ours else LIMIT, curve, mean["x"][0]))
    x_axis = Axis(study.x.label, log=study.x.log)
    y_axis = Axis(study.y.label, log=study.y.log)
    conditions = study.conditions(scenario) if points else {}
    notes = [f"{label} = {value:g} throughout." for label, value in conditions.items()]
    notes += left_out(scenario, points)
    notes += [_gap_note(scenario, gap) for gap in gaps if gap.reason][:1]
    return Plot(study.label, x_axis, y_axis, traces, notes=notes)


def with_present_value(plot: Plot, present: float | None) -> Plot:
    if present is None or not plot.traces or (plot.x.log and present <= 0):
        return plot
    mark = trace("rules", "muted", "Present value", present)
    return replace(plot, traces=[*plot.traces, mark], tip="Click a point to take the page there")


def nearest_point(study: Study, points: Sequence[Point], x: float, y: float) -> Point | None:
    """The nearest along x, and of those along y."""
    along = math.log if study.x.log else float

    def distance(point: Point) -> tuple[float, float]:
        return abs(along(point.x) - along(x)), np.nan_to_num(abs(point.y - y), nan=np.inf)

    return min((point for point in points if not point.is_limit), key=distance, default=None)


def _in_family(study: Study, scenario: Scenario, point: Point) -> Point:
    """With a second input, each of its values has a curve of its own."""
    if point.family is None:
        return point
    value = with_minus_signs(f"{point.family:g}")
    name = f"{curve_label(scenario, point.curve)}, {study.family_title} = {value}"
    return point._replace(curve=name)


def _limit_traces(study: Study, limits: Sequence[Point]) -> list[Trace]:
    """One for each bound, and for each of a family's values. The first of them has the name."""
    traces: list[Trace] = []
    for family in dict.fromkeys(point.family for point in limits):
        for name, mean in averages(study, [p for p in limits if p.family == family]).items():
            label = "" if any(layer.label == name for layer in traces) else name
            traces.append(trace("dashed", LIMIT, label, mean["x"], mean["y"]))
    return traces


def _gap_note(scenario: Scenario, gap: Point) -> str:
    reason = gap.reason or "The design has no finite value of this figure."
    return f"{curve_label(scenario, gap.curve)}, at {with_minus_signs(f'{gap.x:g}')}: {reason}"


def _gap_traces(scenario: Scenario, gaps: Sequence[Point], means: Mapping[str, Any]) -> list[Trace]:
    """Crosses under the curves, which give their reasons to the pointer."""
    notes = {gap.x: _gap_note(scenario, gap) for gap in reversed(gaps)}
    if not notes:
        return []
    values = np.concatenate([mean["y"] for mean in means.values()])
    under = values.min() - 0.08 * (np.ptp(values) or 1)
    reasons = np.array(list(notes.values()))
    return [trace("crosses", "bad", "No value", list(notes), under, size=0.5, note=reasons)]


def _is_upright(curve: str, mean: Mapping[str, Any], scenario: Scenario) -> bool:
    """A study marks a level on its x axis by two points, one above the other."""
    return curve not in scenario.methods and len(mean["x"]) == 2 and np.ptp(mean["x"]) < 0.01


def _roles(scenario: Scenario, curves: Sequence[str]) -> dict[str, str]:
    """A method has the colour of its row in the page's table; the rest take new ones."""
    methods = scenario.methods_by_role()
    known = {method: role for role, method in methods.items()}
    taken = len(methods.keys() - MAIN_ROLES)
    others = [curve for curve in curves if curve not in known]
    known |= {curve: f"other{number}" for number, curve in enumerate(others, taken)}
    return {curve: known[curve] for curve in curves}


def _curve_traces(
    study: Study, role: str, label: str, mean: Mapping[str, Any], missing: Collection[float]
) -> list[Trace]:
    """The line is broken at each `missing` x."""
    x = np.array([*mean["x"], *missing])
    y = np.append(mean["y"], [np.nan] * len(missing))
    traces = [trace("line", role, label, x[x.argsort()], y[x.argsort()])]
    if study.repeats > 1 and min(mean["trials"]) >= FEWEST_FOR_BAND and not study.y.log:
        traces.append(trace("band", role, "", mean["x"], mean["high"], low=mean["low"]))
    if len(mean["x"]) <= MOST_MARKED:
        traces.append(trace("dots", role, "", mean["x"], mean["y"], size=0.15))
    return traces
