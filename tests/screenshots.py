"""`python -m tests.screenshots` redraws the home page's cards and the manual's pictures."""

from dataclasses import replace
from io import BytesIO

import numpy as np
from PIL import Image, ImageDraw

from dashboard.pages import PAGES, view_of
from dashboard.plots.model import TEXT_MARKS, Axis
from dashboard.plots.render.thumbnail import thumbnail
from dashboard.plots.style import Style
from dashboard.tabs.lessons import experiments
from solvers import solve
from solvers.catalog import SCENARIOS
from tests.driving import ROOT, Window, chromium, served

IMAGES = ROOT / "docs/images"
POINTER = np.array([(0, 0), (0, 24), (6, 19), (10, 28), (14, 26), (10, 18), (17, 18)])  # pixels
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


def take_screenshots(browser, url):
    window = Window(browser, url)
    for page in SCENARIOS:
        window.open(f"page={page}").tab.screenshot(path=IMAGES / f"{page}.png")
    window = Window(browser, url, 1024, 768).open("page=adaptive&presenter=on")
    window.tab.screenshot(path=IMAGES / "present.png")
    window = Window(browser, url, 1280, 720).open("page=robust&experiment=spacing")
    window.press("A second beam appears", "radio").press("Try it")
    window.tab.screenshot(path=IMAGES / "learn.png")


def picture_with_pointer(window, point):
    """A screenshot leaves the pointer out, so it is drawn in."""
    picture = Image.open(BytesIO(window.tab.screenshot())).convert("RGB")
    corners = (POINTER + point).ravel().tolist()
    ImageDraw.Draw(picture).polygon(corners, fill="black", outline="white")
    return picture


def record_drag(browser, url):
    """Drags a slider up and back. Each frame waits for the final designs: this shows no speed."""
    window = Window(browser, url, 1440, 810).open("page=robust&presenter=on")
    up = np.linspace(0, 0.36, 13)  # shares of the slider's track
    window.tab.mouse.move(*window.on_slider("amplitude_error", up[0]))
    window.tab.mouse.down()
    pictures = []
    for share in [*up, *up[-3:0:-2]]:
        point = window.on_slider("amplitude_error", share)
        window.tab.mouse.move(*point)
        pictures.append(picture_with_pointer(window.settle(), point))
    durations_ms = [150] * len(pictures)
    durations_ms[0] = durations_ms[len(up) - 1] = 1200  # time to read both ends
    first, *others = pictures
    first.save(IMAGES / "drag.webp", append_images=others, duration=durations_ms, quality=75)


if __name__ == "__main__":
    draw_cards()
    with served() as server, chromium() as browser:
        take_screenshots(browser, server.url)
        record_drag(browser, server.url)
