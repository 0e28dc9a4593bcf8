"""What every page must do, whichever of its designs a frame holds."""

from dataclasses import replace
from functools import cache
from itertools import combinations, islice

import pytest

from dashboard.pages import PAGES
from dashboard.plots.render.columns import source_columns
from dashboard.plots.style import LIGHT
from dashboard.widgets.results import better_role, figure_table
from solvers import solve
from solvers.geometry import line
from solvers.scenarios.inputs import Number
from solvers.scenarios.metrics import SINR
from solvers.scenarios.sending import with_positions
from solvers.scenarios.solving import LiveSolver

MOST_FRAMES = 6


def views_of(kind):
    """The inputs that change what is drawn."""
    yield {}
    if "pattern_view" in kind.inputs():
        yield from ({"pattern_view": view} for view in ("polar", "map_paper", "map_recommended"))
    if "overlay" in kind.inputs():
        yield {"overlay": True}


@cache
def opening_outcome(name):
    return solve(PAGES[name].kind.from_preset())


def assert_draws(page, outcome):
    view = page.view(outcome)
    assert {"beampattern", "elements", "sinr", "convergence"} <= view.plots.keys()
    for words in (view.answer, view.sentence):
        assert words and "nan" not in words.split()
    assert figure_table(outcome).count("<tr") > len(outcome.designs)
    for plot in view.plots.values():
        for trace in plot.traces:
            assert len({len(column) for column in source_columns(trace, LIGHT).values()}) == 1


def in_each_task(page):
    first = page.kind.from_preset()
    return [first.after("task", task) for task in page.tasks] if len(page.tasks) > 1 else [first]


@pytest.mark.parametrize("name", PAGES)
def test_every_input_has_one_control_in_each_task_that_reads_it(name):
    page = PAGES[name]
    anywhere = set()
    for scenario in in_each_task(page):
        controls = page.controls(scenario)
        every = [*page.kind.inputs(), *controls.derived]
        placed = [one for group in controls.grouped().values() for one in group]
        assert len(placed) == len(set(placed)) and set(controls.shown(every)) <= set(placed)
        anywhere |= set(placed)
    unoffered = {"suggested_edge", "suggested_main_lobe_u"}  # the page's own notes
    assert anywhere - unoffered == set(every) - unoffered


@pytest.mark.parametrize("name", PAGES)
def test_no_preset_or_method_has_over_eight_sliders_in_view(name):
    page = PAGES[name]
    for preset in page.kind.presets:
        start = page.controls(page.kind.from_preset(preset))
        for method in start.options("method"):
            controls = page.controls(start.after("method", method))
            sliders = [one for one in controls.main if isinstance(controls.control(one), Number)]
            assert len(sliders) <= 8, (preset, method, sliders)
            assert {"snr_db", "inr_db"} <= set(sliders)


@pytest.mark.parametrize("name", PAGES)
def test_every_subset_of_the_designs_is_drawn(name):
    page = PAGES[name]
    for changes in views_of(page.kind):
        whole = solve(page.kind.from_preset(**changes))
        for count in range(1, len(whole.designs) + 1):
            for roles in combinations(whole.designs, count):
                assert_draws(
                    page, replace(whole, designs={role: whole.designs[role] for role in roles})
                )


@pytest.mark.parametrize(
    ("name", "preset"),
    [(name, preset) for name, page in PAGES.items() for preset in page.kind.presets],
)
def test_the_first_frames_of_every_preset_are_drawn(name, preset, monkeypatch):
    monkeypatch.setattr("solvers.scenarios.solving.PATIENCE_S", 0)  # as on a busy server
    solver = LiveSolver()
    scenario = PAGES[name].kind.from_preset(preset, seed=4321)  # which no cache holds
    frames = list(islice(filter(None, solver.frames(scenario)), MOST_FRAMES))
    solver.close()
    assert frames
    for frame in frames:
        assert_draws(PAGES[name], frame())


@pytest.mark.parametrize("name", PAGES)
def test_every_frame_of_a_solve_is_drawn(name, monkeypatch):
    monkeypatch.setattr("solvers.scenarios.solving.PATIENCE_S", 0)
    frames = list(filter(None, LiveSolver().frames(PAGES[name].kind.from_preset(seed=1234))))
    assert len(frames) > 1
    for frame in frames:
        assert_draws(PAGES[name], frame())


@pytest.mark.parametrize(
    ("paper_db", "recommended_db", "winner"),
    [(5.0, 3.0, "paper"), (3.0, 5.0, "recommended"), (5.001, 5.002, None), (float("nan"), 1, None)],
)
def test_the_better_figure_is_the_one_marked(paper_db, recommended_db, winner):
    designs = opening_outcome("selection").designs
    values = {"paper": paper_db, "recommended": recommended_db}
    designs = {role: replace(designs[role], metrics={"sinr_db": values[role]}) for role in values}
    assert better_role(SINR, designs) == winner


@pytest.mark.parametrize("page", ["selection", "robust", "adaptive", "thinning"])
def test_a_dot_of_the_map_names_the_users_channel(page):
    scenario = PAGES[page].kind.from_preset()
    positions_m = scenario.wavelength_m * line(5)
    scenario = with_positions(scenario, positions_m).copy(channels=[[11], [12], [21], [22], [31]])
    frames = filter(None, LiveSolver().frames(scenario))
    outcome = next(found for frame in frames if len((found := frame()).designs) > 1)
    traces = PAGES[page].view(outcome).plots["elements"].traces
    assert any("element 2 (channel 21)" in one.columns.get("note", ()) for one in traces)
