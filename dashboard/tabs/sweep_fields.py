"""The Study tab's fields for a sweep of any input."""

from collections.abc import Callable
from functools import partial

import panel as pn

from dashboard.live.sweeping import SweepForm, sweepable, varied_control
from dashboard.widgets import stock
from dashboard.widgets.controls import Controls
from solvers import InputError
from solvers.scenarios.studying.holding import HOLDS, obstacle_to_holding

_HOLD_LABELS = {"": "Nothing: design anew", **HOLDS}
# Another input has other values, so these follow the page again.
_RESET_BY = {"vary": ("start", "stop", "values"), "by": ("by_values",)}


def usable(form: SweepForm, controls: Controls) -> SweepForm:
    """Without the choices that other inputs have since ruled out."""
    scenario = controls.scenario
    methods = [key for key in form.methods.split(",") if key in scenario.methods]
    form = form._replace(methods=",".join(methods))
    for field in _RESET_BY:
        try:
            if key := getattr(form, field):
                varied_control(controls, key)
        except InputError:
            form = _with(form, field, "")
    filled = form.filled(controls)
    if form.by == filled.vary:
        form = _with(form, "by", "")
    return form if form.hold in _holds(form.filled(controls), controls) else form._replace(hold="")


def _with(form: SweepForm, field: str, text: str) -> SweepForm:
    return form._replace(**dict.fromkeys(_RESET_BY.get(field, ()), ""), **{field: text})


def _holds(filled: SweepForm, controls: Controls) -> dict[str, str]:
    both = [varied_control(controls, key) for key in (filled.vary, filled.by) if key]
    return {
        hold: label
        for hold, label in _HOLD_LABELS.items()
        if not any(obstacle_to_holding(controls.scenario, one, hold or None) for one in both)
    }


class SweepFields:
    """`change` is given a function from the present form to the new one."""

    def __init__(self, change: Callable[[Callable[[SweepForm], SweepForm]], None]) -> None:
        self._change = change
        self._shown: object = None
        self._menus = {
            field: stock.menu(
                label, {"": ""}, "", partial(self._set, field), f"sweep-{field} stacked"
            )
            for field, label in (("vary", "Vary"), ("hold", "Hold"), ("by", "One curve for each"))
        }
        boxes = {"start": "From", "stop": "To", "points": "Points", "by_values": "At (up to five)"}
        self._boxes = {
            field: stock.text_box(label, "", partial(self._set, field), f"sweep-{field} stacked")
            for field, label in boxes.items()
        }
        stock.toggle_class(self._boxes["by_values"].widget, "listed", True)
        ticks = pn.widgets.CheckBoxGroup(inline=True, **stock.widget_look("sweep-methods ticks"))
        self._methods = stock.Field(ticks, lambda keys: self._set("methods", ",".join(keys)))
        fields = self._menus | self._boxes
        order = ("vary", "start", "stop", "points", "hold", "by", "by_values")
        row = stock.row("bar form", *(fields[name].widget for name in order))
        self.view = stock.column("fields", row, ticks)

    def _set(self, field: str, text: str) -> None:
        self._shown = None  # a refused value must leave its box
        self._change(lambda form: _with(form, field, text.strip()))

    def show(self, form: SweepForm, controls: Controls) -> None:
        if self._shown == (form, controls.scenario):
            return
        self._shown = (form, controls.scenario)
        filled = form.filled(controls)
        chosen = {key: varied_control(controls, key) for key in (filled.vary, filled.by) if key}
        titles = {key: varied.title for key, varied in (sweepable(controls) | chosen).items()}
        others = {key: title for key, title in titles.items() if key != filled.vary}
        options = {"vary": titles, "hold": _holds(filled, controls), "by": {"": "–", **others}}
        for field, menu in self._menus.items():
            menu.show(options=stock.by_label(options[field]), value=getattr(filled, field))
        for field, box in self._boxes.items():
            box.show(value=getattr(filled, field), visible=field != "by_values" or bool(filled.by))
        labels = {key: method.label for key, method in controls.scenario.methods.items()}
        self._methods.show(options=stock.by_label(labels), value=filled.methods.split(","))
