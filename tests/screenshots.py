"""`python -m tests.screenshots` redraws the home page's cards and the manual's pictures."""

from dataclasses import replace

from dashboard.pages import PAGES, view_of
from dashboard.plots.model import TEXT_MARKS, Axis
from dashboard.plots.render.thumbnail import thumbnail
from dashboard.plots.style import Style
from dashboard.tabs.lessons import experiments
from solvers import solve
from solvers.catalog import SCENARIOS
from tests.driving import ROOT, Window, chromium, served

CARD_PLOTS = {
    "selection": "beampattern",
    "broadband": "cut",
    "robust": "beampattern",
    "adaptive": "sinr",
    "thinning": "beampattern",
}


def draw_card(name, plot):
    roles = (
        ("paper", "recommended") if plot.unbent is None else ("paper", "recommended", "good", "bad")
    )
    traces = [one for one in plot.traces if one.role in roles and one.mark not in TEXT_MARKS]
    # The dark theme's colours read on a white card too.
    picture = thumbnail(replace(plot, traces=traces), Style(dark=True), 320, 170)
    (ROOT / f"assets/cards/{name}.svg").write_text(picture + "\n", "utf-8")


def draw_cards():
    for page, name in CARD_PLOTS.items():
        draw_card(page, view_of(solve(PAGES[page].from_preset())).plots[name])
    first = experiments("robust")["steering"]
    view = view_of(solve(first.scenario(PAGES["robust"], tried=True)))
    waves = first.focus(PAGES["robust"]).plots_of(view)["waves"]
    traces = [
        replace(one, role="recommended") if one.mark == "thin" else one for one in waves.traces
    ]
    draw_card("lesson", replace(waves, traces=traces, y=Axis("", (-0.2, 5.6))))


def take_screenshots():
    with served() as server, chromium() as browser:
        window = Window(browser, server.url)
        for page in SCENARIOS:
            window.open(f"page={page}").tab.screenshot(path=ROOT / f"docs/images/{page}.png")
        window = Window(browser, server.url, 1024, 768).open("page=adaptive&presenter=on")
        window.tab.screenshot(path=ROOT / "docs/images/present.png")
        window = Window(browser, server.url, 1280, 720).open("page=robust&experiment=spacing")
        window.press("A second beam appears", "radio").press("Try it")
        window.tab.screenshot(path=ROOT / "docs/images/learn.png")


if __name__ == "__main__":
    draw_cards()
    take_screenshots()
