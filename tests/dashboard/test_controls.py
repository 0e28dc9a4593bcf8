"""No dead control: each changes something, and one that belongs to some methods with each."""

from urllib.parse import parse_qsl

import numpy as np
import pytest

from dashboard.pages import PAGES, controls_of, view_of
from solvers import InputError, solve
from solvers.files.scenarios import scenario_from_link
from solvers.scenarios.inputs import Choice, Integer, Number, Numbers, Switch
from tests.controls import SLIDER_SHARES, STARTS
from tests.solvers.thinning.dense import shorten_searches


def drawn(scenario):
    view = view_of(solve(scenario))
    figures = [str(design.metrics) for design in view.outcome.designs.values()]
    traces = [trace for plot in view.plots.values() for trace in plot.traces]
    columns = [column.tobytes() for trace in traces for column in trace.columns.values()]
    # A built-in array's frequency changes only its exports, and the wavelength shown under it.
    return figures, columns, view.hints.get("frequency_hz")


def moves(controls, name):
    """The changes that using a control can make, one way after another."""
    match kind := controls.control(name):
        case Number():
            low, high = controls.slider_ranges().get(name) or kind.get_soft_bounds()
            for share in SLIDER_SHARES:
                value = low * (high / low) ** share if kind.log else low + share * (high - low)
                yield controls.edited(
                    name,
                    round(value) if isinstance(kind, Integer) else float(np.clip(value, low, high)),
                )
        case Choice():
            yield from (controls.edited(name, key) for key in controls.options(name))
        case Switch():
            yield controls.edited(name, not controls.value(name))
        case Numbers() if not kind.row_label:
            yield controls.edited(name, controls.typed(name, (), "1, 5"))
        case _:
            yield controls.row_added(name)
            yield controls.row_removed(name, len(controls.value(name)) - 1)


def changes_something(controls, name, before):
    for changes in moves(controls, name):
        try:
            if drawn(controls.scenario.copy(**changes)) != before:
                return True
        except InputError:
            continue
    return False


def visible_controls(controls):
    names = (name for group in controls.grouped().values() for name in group)
    ignored = controls.scenario.ignored()
    return [name for name in names if name not in ignored and controls.value(name) is not None]


@pytest.mark.parametrize("page", PAGES)
def test_every_visible_control_changes_a_plot_or_a_figure(page, monkeypatch):
    shorten_searches(monkeypatch, newton_small_us=4e5)  # until the seed counts
    start, _, complaints = scenario_from_link(page, dict(parse_qsl(STARTS[page])))
    of_methods = start.unread_by(start.recommended) | {"replay_percent", "trace_view"}
    dead = []
    tried = {"method"}
    for method in controls_of(start).options("method"):
        controls = controls_of(controls_of(start).after("method", method))
        before = drawn(controls.scenario)
        for name in visible_controls(controls):
            is_due = name in of_methods or name not in tried
            if is_due and not changes_something(controls, name, before):
                dead.append((method, name))
            tried.add(name)
    assert complaints == dead == [] and len(tried) > 20
