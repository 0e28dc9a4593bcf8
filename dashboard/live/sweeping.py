"""A sweep as people ask for it: in the Study tab, in a link, or on the command line."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

from dashboard.widgets.controls import Controls
from solvers import InputError
from solvers.scenarios.inputs import Integer, Number, Numbers, Rows
from solvers.scenarios.scenario import Changes, Scenario
from solvers.scenarios.studying.sweeps import (
    MOST_FAMILY,
    MOST_VALUES,
    Sweep,
    checked_values,
    obstacle_to_sweeping,
    spread,
)
from solvers.scenarios.studying.varying import Varied, varied_input, vary_of

USUAL_POINTS = 21
USUAL_HELD_POINTS = 61  # with the weights held, a point needs no solve
USUAL_FAMILY = 3
MOST_ROWS_OFFERED = 4  # the cells of a longer table can still be named in a link
WAVE_SPAN = 0.1  # either way; the sliders of frequency and speed cover many decades
_POINTS = Integer(2, MOST_VALUES)


def varied_control(controls: Controls, key: str) -> Varied:
    """By a `Varied.key`, or the name of a slider that stands for other inputs."""
    if key not in controls.derived:
        varied = varied_input(controls.scenario, vary_of(key))
        return varied if "." in key else replace(varied, label=controls.label(key))
    kind = controls.control(key)
    assert isinstance(kind, Number)
    if (present := controls.value(key)) is None:
        raise InputError(f"'{kind.label}' does not apply to the present inputs.")
    changes = partial(_derived_changes, type(controls), key)
    inputs = frozenset(changes(controls.scenario, present))
    return Varied(key, controls.label(key), kind, present, changes, inputs, has_rules=False)


def _derived_changes(kind: type[Controls], key: str, scenario: Scenario, value: float) -> Changes:
    return kind(scenario).edited(key, value)


def _keys(controls: Controls, name: str) -> list[str]:
    value = controls.value(name)
    match controls.control(name):
        case Number():
            return [name]
        case Numbers():
            return [f"{name}.{index}" for index in range(len(value))]
        case Rows() if len(value) <= MOST_ROWS_OFFERED:
            cells = ((i, k, cell) for i, row in enumerate(value) for k, cell in enumerate(row))
            return [f"{name}.{i}.{k}" for i, k, cell in cells if cell is not None]
    return []


def sweepable(controls: Controls) -> dict[str, Varied]:
    """Every number that changes a figure at present, in the order of the sidebar."""
    scenario = controls.scenario
    methods = [scenario.method, scenario.recommended]
    names = controls.shown(name for group in controls.grouped().values() for name in group)
    found = {}
    for key in (key for name in names for key in _keys(controls, name)):
        with suppress(InputError):  # such as the seed
            varied = varied_control(controls, key)
            if not obstacle_to_sweeping(scenario, varied, methods, None):
                found[key] = varied
    return dict(sorted(found.items(), key=lambda item: item[0].count(".") == 2))  # cells last


def _usual_range(controls: Controls, varied: Varied) -> tuple[float, float]:
    """The slider's, widened to the present value. A table's cell has none, so half that value."""
    low, high = varied.kind.bounds
    present = varied.present or 0.0
    if varied.key in ("frequency_hz", "wave_speed_m_s") or varied.key.count(".") == 2:
        reach = abs(present) * (0.5 if "." in varied.key else WAVE_SPAN) or 1.0
        return max(present - reach, low), min(present + reach, high)
    name = varied.key.partition(".")[0]
    start, stop = controls.slider_ranges().get(name) or varied.kind.get_soft_bounds()
    return (start, stop) if varied.present is None else (min(start, present), max(stop, present))


def _text(varied: Varied, value: float) -> str:
    return varied.kind.text(float(f"{value:.10g}"))


def _numbers(varied: Varied, text: str, most: int) -> tuple[float, ...]:
    return checked_values(varied, Numbers(varied.kind, most).parse(varied.label, text), most)


class SweepForm(NamedTuple):
    """Each field as it was typed. An empty one follows the page."""

    vary: str = ""
    start: str = ""
    stop: str = ""
    points: str = ""
    values: str = ""  # a list, in place of the range
    methods: str = ""
    hold: str = ""
    by: str = ""  # the second input
    by_values: str = ""

    def filled(self, controls: Controls) -> Self:
        scenario = controls.scenario
        varied = varied_control(controls, self.vary or next(iter(sweepable(controls))))
        start, stop = (_text(varied, end) for end in _usual_range(controls, varied))
        methods = [scenario.recommended] if self.by else [scenario.method, scenario.recommended]
        points = USUAL_HELD_POINTS if self.hold == "weights" else USUAL_POINTS
        usual = {"vary": varied.key, "start": start, "stop": stop, "points": str(points)}
        usual["methods"] = ",".join(methods)
        if self.by:
            family = varied_control(controls, self.by)
            values = spread(family, *_usual_range(controls, family), USUAL_FAMILY)
            usual["by_values"] = ", ".join(_text(family, value) for value in values)
        return self._replace(**{name: getattr(self, name) or usual[name] for name in usual})

    def sweep(self, controls: Controls, *, with_limits: bool = False) -> Sweep:
        form = self.filled(controls)
        varied = varied_control(controls, form.vary)
        family = varied_control(controls, form.by) if form.by else None
        return Sweep(
            controls.scenario,
            varied,
            _numbers(varied, form.values, MOST_VALUES) if form.values else form._range(varied),
            form.methods.replace(",", " ").split(),
            form.hold or None,
            family,
            _numbers(family, form.by_values, MOST_FAMILY) if family else (),
            with_limits=with_limits,
        )

    def _range(self, varied: Varied) -> tuple[float, ...]:
        ends = [varied.kind.parse(varied.label, text) for text in (self.start, self.stop)]
        first, last = checked_values(varied, ends)
        count = _POINTS.clean("The number of points", _POINTS.parse("Points", self.points))
        values = spread(varied, first, last, count or USUAL_POINTS)
        # A held design is often best just where it was made, as in a null, so that is a point too.
        if self.hold and varied.present is not None and min(values) < varied.present < max(values):
            values = sorted({*values, varied.present})
        return checked_values(varied, values)
