"""A study's curves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dashboard.plots.model import LIMIT, Axis, Plot, Trace, trace
from solvers.scenarios.scenario import MAIN_ROLES, RECOMMENDED, Scenario
from solvers.scenarios.studies import Point, Study, averages, curve_label, left_out

MOST_MARKED = 40  # a longer curve is drawn without dots
FEWEST_FOR_BAND = 5  # trials; Student's t makes the band of two 13 standard errors wide


def study_plot(study: Study, scenario: Scenario, points: Sequence[Point]) -> Plot:
    means = averages(study, points)
    uprights = {curve: mean for curve, mean in means.items() if _is_upright(curve, mean, scenario)}
    curves = [curve for curve in means if curve not in uprights]
    traces: list[Trace] = []
    for curve, role in _roles(scenario, curves).items():
        traces += _curve_traces(study, role, curve_label(scenario, curve), means[curve])
    for curve, mean in uprights.items():
        is_ours = curve.startswith(curve_label(scenario, scenario.recommended))
        traces.append(trace("rules", RECOMMENDED if is_ours else LIMIT, curve, mean["x"][0]))
    x_axis = Axis(study.x.label, log=study.x.log)
    y_axis = Axis(study.y.label, log=study.y.log)
    conditions = study.conditions(scenario) if points else {}
    notes = [f"{label} = {value:g} throughout." for label, value in conditions.items()]
    return Plot(study.label, x_axis, y_axis, traces, notes=notes + left_out(scenario, points))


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


def _curve_traces(study: Study, role: str, label: str, mean: Mapping[str, Any]) -> list[Trace]:
    traces = [trace("line", role, label, mean["x"], mean["y"])]
    if study.repeats > 1 and min(mean["trials"]) >= FEWEST_FOR_BAND and not study.y.log:
        traces.append(trace("band", role, "", mean["x"], mean["high"], low=mean["low"]))
    if len(mean["x"]) <= MOST_MARKED:
        traces.append(trace("dots", role, "", mean["x"], mean["y"], size=0.15))
    return traces
