import re
from textwrap import dedent

from dashboard.pages import view_of
from solvers import solve
from tests.driving import ROOT


def assert_shows(window, scenario):
    """The figures on the page are those that the library gives for the scenario."""
    outcome, shown = solve(scenario), window.figures()
    for role, design in outcome.designs.items():
        assert shown[role] == {f.key: f.text(design.metrics.get(f.key)) for f in outcome.metrics()}
    view = view_of(outcome)
    assert (window.text("answer"), window.text("summary")) == (view.answer, view.sentence)
    return outcome


def walkthrough_file(name, folder):
    """The file that the manual's walkthrough tells its reader to save."""
    text = (ROOT / "docs/walkthrough.md").read_text("utf-8")
    lines = re.search(rf"`{name}`.*?```csv\n(.*?) *```", text, re.DOTALL)[1]
    (path := folder / name).write_text(dedent(lines))
    return path


def assert_figures_fill_their_cards(window):
    """Waits for it, since a figure follows its card a frame or two later."""
    fills = """(room) => {
        const plot = room.firstElementChild.shadowRoot
        const drawn = plot.querySelector(".bk-Canvas").shadowRoot.querySelector("canvas")
        return Math.abs(drawn.clientWidth - room.clientWidth) < 2
            && Math.abs(drawn.clientHeight - room.clientHeight) < 2
    }"""
    rooms = window.find(".plots .canvas:visible").element_handles()
    assert rooms
    for room in rooms:
        window.tab.wait_for_function(fills, arg=room, timeout=20_000)
