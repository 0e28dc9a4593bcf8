"""No dead control: each changes something, and the export then gives the figures shown."""

from urllib.parse import parse_qsl

import numpy as np
import pytest

from dashboard.pages import PAGES, controls_of, view_of
from solvers import InputError, solve
from solvers.files.scenarios import scenario_from_link
from solvers.scenarios.inputs import Choice, Data, Integer, Number, Numbers, Switch
from solvers.scenarios.misfits import misfit_remedies
from solvers.scenarios.sending import with_positions
from tests.controls import SLIDER_SHARES, STARTS
from tests.solvers.thinning.dense import shorten_searches
from tests.summing import mismatches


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
            if kind.log and not isinstance(kind, Integer):  # its far reaches may all be refused
                yield controls.edited(name, max(0.9 * controls.value(name), kind.bounds[0]))
        case Choice():
            yield from (controls.edited(name, key) for key in controls.options(name))
        case Switch():
            yield controls.edited(name, not controls.value(name))
        case Data():
            yield controls.edited(name, None)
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


def flat(start):
    if start.page == "broadband":
        speech = start.after("task", "speech").after("geometry", "rectangle")
        return speech.after("microphones", 3).after("rows", 2).copy(taps=12, multiplications=30)
    panel = start.after("geometry", "rectangle").after("elements", 4).after("rows", 4)
    if "guard_deg" in panel.inputs():  # so wide a beam needs a larger error to give it work
        return panel.copy(pointing_error_deg=10, snr_db=15)
    if start.page == "thinning":  # of 4 × 4 candidates, every seed finds the same design
        return panel.after("elements", 5).after("rows", 5).copy(front_ends=16, min_wng_db=11)
    return panel


def with_uploads(start):
    """A rough ring, with all the data that its page can take."""
    rng = np.random.default_rng(0)
    turns = 2 * np.pi * (np.arange(9) + rng.uniform(-0.2, 0.2, 9)) / 9
    ring = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    if start.page == "broadband":
        loaded = with_positions(start.after("task", "speech"), 0.04 * ring[::2])
        loaded = loaded.copy(taps=12, multiplications=30)
        return loaded.after("recording", rng.normal(size=(8000, 5)))
    loaded = with_positions(start, 0.6 * start.wavelength_m * ring)
    snapshots = rng.normal(size=(400, 9, 2)) @ [1, 1j]
    for u in (0.3, 0.8):  # one source that a wide guard takes in, and one far from it
        arrival = np.exp(2j * np.pi * 0.6 * u * ring[:, 0])
        snapshots += 10 * np.outer(rng.normal(size=(400, 2)) @ [1, 1j], arrival)
    snapshots[110:, 4] = rng.normal(size=290)  # a late fault, on which the detectors differ
    data = {
        "measured_covariance": snapshots[:100].T @ snapshots[:100].conj() / 100,
        "measured_snapshots": snapshots,
        "own_weights": np.ones((9, 1)),
        "element_bounds": [(element, 0.05, 2) for element in range(9)],
    }
    for name in data.keys() & loaded.inputs().keys():
        loaded = loaded.after(name, data[name])
    if (
        start.page == "robust"
    ):  # a mask that the weights just meet, so that the seed moves the yield
        level_db = solve(loaded).designs["paper"].metrics["error_free_db"] + 0.2
        return controls_of(loaded).after("side_level_db", round(level_db, 2))
    if start.page == "thinning":  # limits act only on a mask that can be met
        return controls_of(loaded.copy(min_wng_db=7.5)).after("side_level_db", -6)
    return loaded


ARRAYS = {"line": lambda start: start, "flat": flat, "uploads": with_uploads}


def start_on(page, array):
    return ARRAYS[array](scenario_from_link(page, dict(parse_qsl(STARTS[page])))[0])


def moved(controls, name):
    """The scenarios that a control leads to, once what no longer fits is removed."""
    for changes in moves(controls, name):
        try:
            scenario = controls.scenario.copy(**changes)
            for remedy in misfit_remedies(scenario):
                scenario = scenario.copy(**remedy.changes)
            yield solve(scenario).scenario
        except InputError:
            continue


def wrong_figures(scenario):
    outcome = solve(scenario)
    if outcome.beams is not None and not outcome.beams.designs:
        return {}  # no beam can be served, so the export is refused
    found = {role: mismatches(outcome, role) for role in ("paper", "recommended")}
    return {role: figures for role, figures in found.items() if figures}


def faults_of_controls(start, count=None):
    """By control: "dead", or the figures that the export does not give once it is moved."""
    controls = controls_of(start)
    before = drawn(start)
    faults = {"": wrong_figures(start)}
    for name in np.random.default_rng(0).permutation(visible_controls(controls))[:count].tolist():
        live = next((one for one in moved(controls, name) if drawn(one) != before), None)
        faults[name] = "dead" if live is None else wrong_figures(live)
    return {name: fault for name, fault in faults.items() if fault}


@pytest.mark.parametrize("count", [1, pytest.param(None, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("array", ARRAYS)
@pytest.mark.parametrize("page", PAGES)
def test_a_control_changes_the_page_and_its_export_alike(page, array, count, monkeypatch):
    shorten_searches(monkeypatch, **({} if count else {"newton_small_us": 4e5}))  # for the seed
    assert faults_of_controls(start_on(page, array), count) == {}


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("page", "preset"), [(page, key) for page in PAGES for key in PAGES[page].kind.presets]
)
def test_a_presets_export_gives_its_figures_after_a_move_of_any_control(page, preset, monkeypatch):
    shorten_searches(monkeypatch)
    controls = controls_of(PAGES[page].kind.from_preset(preset))
    faults = {"": wrong_figures(controls.scenario)}
    for name in visible_controls(controls):
        if (scenario := next(moved(controls, name), None)) is not None:
            faults[name] = wrong_figures(scenario)
    assert {name: fault for name, fault in faults.items() if fault} == {}
