"""A study or a comparison that is stopped, or whose solves fail, says so."""

from types import SimpleNamespace

import pytest

from dashboard.live.workspace import Workspace
from dashboard.pages import PAGES
from dashboard.plots.study import study_plot
from dashboard.tabs.compare import Compare
from dashboard.tabs.study import StudyTab
from solvers import solve
from solvers.catalog import STUDIES
from solvers.robust import RobustScenario
from solvers.selection import SelectionScenario
from tests.dashboard.live.test_workspace import Browser, on_a_loop, until


def drawn(scenario, name, cases):
    study = STUDIES[scenario.page][name]
    points = [point for case in cases for point in study.run_trial(scenario, 0, case) if point]
    return study_plot(study, scenario, points)


def frame():
    return SimpleNamespace(is_fresh=False, columns={})


def test_a_study_counts_the_solves_that_are_refused():
    plot = drawn(SelectionScenario(count=10), "snr", [0, 1])
    assert "2 of 2 by Nested layout" in plot.notes[-2]
    assert "spans 30 places" in plot.notes[-1]
    assert [layer.columns["x"].tolist() for layer in plot.traces if layer.mark == "crosses"] == [
        [-16, -20]
    ]
    assert "Nested layout" not in [layer.label for layer in plot.traces]


def test_a_study_counts_the_designs_that_have_no_guarantee():
    scenario = RobustScenario.from_preset()
    assert not drawn(scenario, "amplitude", [0]).notes
    assert drawn(scenario, "amplitude", [0, 20]).notes == [
        "Solves that gave no value are left out: 1 of 2 by Nominal design."
    ]


def test_the_histogram_marks_the_mask_and_the_guarantee_and_keeps_the_tables_colours():
    scenario = RobustScenario.from_preset()
    traces = drawn(scenario, "histogram", [1, 3]).traces
    rules = {layer.role: layer.columns["x"][0] for layer in traces if layer.mark == "rules"}
    guarantee_db = solve(scenario).designs["recommended"].metrics["side_lobe_db"]
    assert rules == pytest.approx({"limit": -18, "recommended": guarantee_db})
    lines = {layer.role: layer.label for layer in traces if layer.mark == "line"}
    assert lines == {"recommended": "Interior point", "other1": "Bounded sphere"}


def test_a_study_that_is_stopped_at_once_says_so():
    async def empty_plots():
        session = Browser().session
        tab = StudyTab(Workspace(PAGES["robust"], RobustScenario(), "teaching", session), session)
        words = []
        for action in (tab.close, tab._start, tab.close):
            action()
            tab.show(frame())
            words.append(tab._board.plots["study"].empty)
        return words

    assert on_a_loop(empty_plots()) == [
        "Press Run to start.",
        "Waiting for the first point…",
        "Stopped before the first point.",
    ]


def test_a_stopped_comparison_keeps_the_designs_that_the_page_shows():
    async def rows():
        session = Browser().session
        workspace = Workspace(PAGES["robust"], RobustScenario.from_preset(), "teaching", session)
        await until(lambda: workspace.settled)
        tab = Compare(workspace, session)
        tab.show(frame())
        tab.close()
        tab.show(frame())
        return tab._table.value.set_index("method")

    table = on_a_loop(rows())
    assert table.loc["Interior point (recommended)", "side_lobe_db"] == "−18.22"
    assert table.loc["Taylor taper", "status"] == "Stopped before it ended."
    assert table.loc["CVXPY with Clarabel", "status"] == "Not run yet."
