import re
from types import SimpleNamespace

import pytest

from dashboard.pages import PAGES
from dashboard.plots.render.overlay import with_limits
from dashboard.tabs import lessons
from dashboard.tabs.lessons import CELL, experiments, theory
from dashboard.widgets.results import key_figures
from solvers import InputError, solve

RELEASED_FORM = """[[experiment]]
title = "Louder interferers"
predict = "How much SINR do 20 dB more interference cost?"
after = { inr_db = 40 }
look = "The nulls of the beampattern."
outcome = "Under {1} dB."
"""


def observed(outcome):
    """An outcome as the `holds` of a lesson file read it."""
    designs = {
        role: SimpleNamespace(
            **d.metrics, status=d.status.name, history=d.history, weights=d.weights, active=d.active
        )
        for role, d in outcome.designs.items()
    }
    return SimpleNamespace(
        **designs, limit=SimpleNamespace(**(outcome.limits.values if outcome.limits else {}))
    )


def cell_of(table, role, figure):
    row = re.search(f'<tr data-role="{role}">.*?</tr>', table)[0]
    return re.search(f'data-figure="{figure}"[^>]*>([^<]*)<', row)[1]


@pytest.mark.parametrize(
    ("page", "experiment"),
    [
        pytest.param(page, one, id=f"{name}-{key}")
        for name, page in PAGES.items()
        for key, one in experiments(name).items()
    ],
)
def test_an_experiment_is_true_agrees_with_its_table_and_marks_its_plot(page, experiment):
    before, after = (solve(experiment.scenario(page, tried=tried)) for tried in (False, True))
    names = {"before": observed(before), "after": observed(after)}
    assert experiment.holds and len(experiment.choices) > 1
    assert [claim for claim in experiment.holds if not eval(claim, names)] == []

    focus = experiment.focus(page)
    metrics = [metric for metric in after.metrics() if metric.key in focus.figures]
    table = key_figures(after, metrics, pinned=before, roles=focus.roles)
    pinned = {"before": "pinned ", "after": ""}
    from_table, quoted = CELL.subn(
        lambda cell: cell_of(table, pinned[cell["when"]] + cell["role"], cell["figure"]),
        experiment.outcome,
    )
    assert quoted and experiment.told(before, after) == from_table
    assert "–" not in from_table  # a cell that is empty

    plot = focus.plots_of(page.view(after))[experiment.plot]
    plot = with_limits(plot.unbent or plot)
    x, _ = experiment.mark.point(plot)
    assert plot.x.limits[0] <= x <= plot.x.limits[1]
    assert not set(experiment.after) & set(after.scenario.ignored())  # its controls are shown


@pytest.mark.parametrize("name", PAGES)
def test_every_task_has_an_experiment(name):
    page = PAGES[name]
    tried = [one.scenario(page, tried=True) for one in experiments(name).values()]
    assert len(tried) >= 3
    if "task" in page.kind.inputs():
        assert {one.task for one in tried} == set(page.kind.inputs()["task"].options)


@pytest.mark.parametrize("name", PAGES)
def test_the_theory_has_equations_and_symbols(name):
    text = theory(name)
    assert 'display="block"' in text and "<table>" in text
    assert "$" not in text and "\\" not in text


@pytest.fixture
def read(tmp_path, monkeypatch):
    def read(text):
        (tmp_path / "selection-mine.toml").write_text(text, "utf-8")
        return experiments.__wrapped__("selection")

    monkeypatch.setattr(lessons, "LESSONS", tmp_path)
    return read


def test_a_lesson_file_needs_no_key_choices_or_mark(read):
    experiment = read(RELEASED_FORM)["louder-interferers"]
    assert experiment.told(None, None) == "Under {1} dB."
    assert experiment.focus(PAGES["selection"]).plots == ["beampattern"]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ('choices = ["A", "B"]\nanswer = "C"', "not among its choices"),
        (RELEASED_FORM, "two experiments have the key 'louder-interferers'"),
        ('mark = { layer = "paper line" }', "'at' and 'note'"),
        ('mark = { layer = "paper line", at = "top", note = "" }', "'top'"),
    ],
)
def test_a_bad_lesson_file_is_refused_with_its_cause(read, more, cause):
    with pytest.raises(InputError, match=f"selection-mine.toml.*{cause}"):
        read(RELEASED_FORM + more)
