"""The manual's examples run, and its links and names exist."""

import re
import tomllib
from pathlib import Path

import pytest

from dashboard.pages import selection
from dashboard.tabs.lessons import experiment_from
from solvers import solve
from solvers.catalog import FIGURES, STUDIES
from solvers.files.scenarios import scenario_from_text

ROOT = Path(__file__).parents[2]
PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}


def blocks(language):
    return [
        pytest.param(code, id=path.name)
        for path, text in sorted(PAGES.items())
        for code in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    ]


@pytest.mark.parametrize("code", blocks("python"))
def test_an_example_runs(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert "assert" in code or capsys.readouterr().out


@pytest.mark.parametrize("text", blocks("json"))
def test_the_example_scenario_opens(text):
    assert scenario_from_text(text)[0].amplitude_error == 0.1


@pytest.mark.parametrize("text", blocks("toml"))
def test_the_example_experiment_is_true(text):
    experiment = experiment_from(tomllib.loads(text)["experiment"][0])
    before, after = (
        solve(experiment.scenario(selection.PAGE, tried=tried)) for tried in (False, True)
    )
    from_db, to_db = map(float, re.findall(r"\d+\.\d+", experiment.told(before, after)))
    assert 0 <= from_db - to_db < 1
    assert experiment.mark.point(selection.PAGE.plots(after)[experiment.plot])[1] < -40


def test_every_link_leads_to_a_file():
    links = [
        path.parent / target
        for path, text in PAGES.items()
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", text)
    ]
    assert len(links) > 20 and [link for link in links if not link.exists()] == []


def test_every_link_to_a_section_finds_its_heading():
    sections = {
        (path, re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-"))
        for path, text in PAGES.items()
        for heading in re.findall(r"^#+ (.*)", text, re.MULTILINE)
    }
    links = {
        ((path.parent / target).resolve() if target else path, anchor)
        for path, text in PAGES.items()
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", text)
    }
    assert len(links) > 20 and links - sections == set()


def test_every_picture_is_shown():
    shown = set(re.findall(r"images/([^)]+)\)", "".join(PAGES.values())))
    assert shown == {path.name for path in ROOT.glob("docs/images/*")}


def test_the_manual_lists_the_studies():
    text = PAGES[ROOT / "docs/studies.md"]
    for page, studies in STUDIES.items():
        assert f"| {page.title()} | {', '.join(f'`{name}`' for name in studies)} |" in text


def test_the_manual_lists_the_figures_of_the_papers():
    sections = PAGES[ROOT / "docs/figures.md"].split("\n## ")[1:]
    listed = [re.findall(r"`(\w+)`", section) for section in sections]
    assert list(map(sorted, listed)) == [sorted(figures) for figures in FIGURES.values()]
