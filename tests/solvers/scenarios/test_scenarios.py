"""Every scenario, over its whole bounds: a finite design, or a clear error."""

import subprocess
import sys
from contextlib import suppress
from itertools import islice
from urllib.parse import parse_qsl

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.pages import controls_of, view_of
from dashboard.plots.study import study_plot
from solvers import InputError
from solvers.catalog import SCENARIOS, STUDIES
from solvers.files.scenarios import link_query, scenario_from_link
from solvers.geometry import steering
from solvers.scenarios import solving
from solvers.scenarios.inputs import Choice, Data, Integer, Number, Numbers, Rows
from solvers.scenarios.solving import LiveSolver

MOST_STEPS = 250  # a solver yields every few milliseconds, so this bounds a case


def values_of(kind):
    match kind:
        case Number():
            low, high = kind.get_soft_bounds()
            inner = (
                st.integers(int(low), int(high))
                if isinstance(kind, Integer)
                else st.floats(low, high)
            )
            return st.sampled_from([*kind.bounds, *[None] * kind.allow_None]) | inner
        case Choice():
            return st.sampled_from(list(kind.options))
        case Numbers():
            return st.lists(values_of(kind.entry) | st.just(1), max_size=3)
        case Rows():
            return st.lists(st.tuples(*map(values_of, kind.columns.values())), max_size=3)
    return st.booleans()


@st.composite
def scenarios(draw, page):
    """A preset and a quick method, after a user has set a few controls."""
    kind = SCENARIOS[page]
    scenario = kind.from_preset(draw(st.sampled_from(list(kind.presets)[:4])))
    quick = [k for k, method in kind.methods.items() if not method.slow and k != kind.recommended]
    names = [n for n, entry in kind.inputs().items() if not isinstance(entry, Data)]
    for name in draw(
        st.lists(st.sampled_from([*names, *controls_of(scenario).derived]), min_size=1, max_size=5)
    ):
        with suppress(InputError):
            scenario = controls_of(scenario).after(
                name, draw(values_of(controls_of(scenario).control(name)))
            )
    return controls_of(scenario).after("method", draw(st.sampled_from(quick)))


@st.composite
def corners(draw, page):
    """Many numbers at once at an end of their range, with any choices."""
    kind = SCENARIOS[page]
    scenario = draw(scenarios(page))
    for name, entry in kind.inputs().items():
        if isinstance(entry, Number):
            ends = *entry.bounds, *[getattr(scenario, name)] * 3
            scenario = scenario.copy(**{name: draw(st.sampled_from(ends))})
    return scenario


def check_finite_or_refused(scenario):
    scenario.ignored(), controls_of(scenario).slider_ranges()
    try:
        frames = list(filter(None, islice(LiveSolver().frames(scenario), MOST_STEPS)))
        outcome = frames[-1]() if frames else None
    except InputError as error:
        assert len(str(error).split()) > 4
        return
    for design in outcome.designs.values() if outcome else ():
        assert np.isfinite(design.weights).all()
        assert not np.isnan(list(design.metrics.values())).any(), design.metrics
    for plot in view_of(outcome).plots.values() if outcome else ():
        for low, high in filter(None, (plot.x.limits, plot.y.limits)):
            assert -np.inf < low < high < np.inf, plot.title
    assert outcome is None or "nan" not in view_of(outcome).sentence.split()


@pytest.mark.parametrize("page", SCENARIOS)
@given(data=st.data())
@settings(max_examples=25)
def test_any_inputs_give_a_finite_design_or_a_clear_error(page, data):
    check_finite_or_refused(data.draw(scenarios(page)))


@pytest.mark.parametrize("page", SCENARIOS)
@given(data=st.data())
@settings(max_examples=10)
def test_the_corners_give_a_finite_design_or_a_clear_error(page, data):
    check_finite_or_refused(data.draw(corners(page)))


@pytest.mark.parametrize("page", SCENARIOS)
@given(data=st.data())
def test_a_link_brings_the_inputs_back(page, data):
    scenario = data.draw(scenarios(page))
    query = dict(parse_qsl(link_query(scenario, next(iter(scenario.presets))), True))
    linked, _, complaints = scenario_from_link(query.pop("page"), query)
    assert not complaints and not linked.differences(scenario)


@pytest.mark.parametrize(
    ("page", "name"), [(page, name) for page, studies in STUDIES.items() for name in studies]
)
def test_every_study_draws_a_curve(page, name):
    scenario, study = SCENARIOS[page].from_preset(), STUDIES[page][name]
    points = list(islice(filter(None, study.run_trial(scenario, 0, 0)), 2))
    drawn = [t for t in study_plot(study, scenario, points).traces if t.mark == "line"]
    assert (
        {y for line in drawn for y in np.round(line.columns["y"], 6)}
        == {np.round(p.y, 6) for p in points}
        != set()
    )


def test_solvers_import_no_user_interface():
    script = (
        "import importlib, pkgutil, sys, solvers\n"
        "for module in pkgutil.walk_packages(solvers.__path__, 'solvers.'):\n"
        "    importlib.import_module(module.name)\n"
        "print(*{name.split('.')[0] for name in sys.modules})"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "numba" in loaded
    assert not loaded & {"panel", "bokeh", "holoviews", "dashboard", "cvxpy"}


@given(st.floats(-5000, 5000), st.floats(-180, 180))
def test_a_steering_vector_is_the_complex_exponential(x_wl, azimuth_deg):
    cycles = x_wl * np.sin(np.radians(azimuth_deg))
    expected = np.exp(2j * np.pi * (cycles - round(cycles)))
    assert abs(steering([x_wl], azimuth_deg)[0] - expected) < 1e-14


@pytest.mark.parametrize(("patience_s", "roles"), [(0, {"paper"}), (1e9, {"paper", "recommended"})])
def test_a_design_is_shown_alone_while_the_other_waits_for_the_compiler(
    monkeypatch, patience_s, roles
):
    monkeypatch.setattr(solving, "COMPILING_PATIENCE_S", patience_s)
    monkeypatch.setattr(solving, "PATIENCE_S", 1e9)
    monkeypatch.setattr(solving, "HEAD_START_S", 1e6)
    scenario = SCENARIOS["selection"].from_preset(snr_db=1.234 + len(roles))  # in no cache
    assert set(next(filter(None, LiveSolver().frames(scenario)))().designs) == roles


@pytest.mark.parametrize("kind", SCENARIOS.values())
def test_a_scenario_that_is_altered_in_place_has_new_values_and_a_new_key(kind):
    scenario = kind()
    keys = [scenario.solve_key(scenario.method)]
    watched = []
    scenario.param.watch(lambda _: watched.append(scenario.differences(kind())), "seed")
    scenario.seed = 7
    keys.append(scenario.solve_key(scenario.method))
    scenario.param.update(seed=8)
    scenario.values()["seed"] = 9  # the caller's own copy
    assert watched == [{"seed": 7}, {"seed": 8}]
    assert scenario.copy().seed == 8
    is_read = "seed" not in scenario.unread_by(scenario.method)
    assert (keys[0] != keys[1]) == is_read
