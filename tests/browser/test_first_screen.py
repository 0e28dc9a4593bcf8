"""What a page shows on opening, what is one click away, and that all of it can be read."""

from pathlib import Path

import pytest

from dashboard.live.page import LIVE_PLOTS
from dashboard.pages import PAGES
from tests.browser.checking import assert_figures_fill_their_cards, assert_shows
from tests.driving import Window

ILLEGIBLE = (Path(__file__).parent / "legibility.js").read_text("utf-8")
SIZES = [(1920, 1080), (1440, 900), (1280, 720), (1024, 768), (390, 844)]
# A scene with a warning and a remedy, and a ring under a mask, with many figures.
USUALLY_CHECKED = [("selection", "cancelling"), ("robust", "circle")]
PRESETS = [
    pytest.param(page, key, marks=[] if (page, key) in USUALLY_CHECKED else pytest.mark.exhaustive)
    for page in PAGES
    for key in PAGES[page].kind.presets
]


@pytest.fixture(scope="module")
def resized(browser, server):
    """It heeds the viewport tag, as a phone does."""
    window = Window(browser, server.url, is_mobile=True)
    yield window
    window.context.close()
    assert window.faults == []


def illegible(window):
    if window.find(".plots .canvas:visible").count():
        assert_figures_fill_their_cards(window)
    return window.tab.evaluate(ILLEGIBLE)


def assert_legible_at_every_size(window, sizes=SIZES):
    faults = {}
    for width, height in sizes:
        window.tab.set_viewport_size({"width": width, "height": height})
        window.tab.wait_for_function(f"innerWidth === {width}", timeout=10_000)
        faults[width] = illegible(window.settle())
    assert not any(faults.values()), str(faults)


@pytest.mark.parametrize(("page", "preset"), PRESETS)
def test_no_text_is_cut_or_covered_at_any_width(resized, page, preset):
    resized.open(f"page={page}&preset={preset}")
    if resized.find(".results").is_hidden():
        resized.press("All figures")
    assert_legible_at_every_size(resized)


def test_a_page_opens_on_little_and_the_rest_is_one_click_away(window):
    page = PAGES["robust"]
    view = page.view(assert_shows(window.open("page=robust"), page.from_preset()))
    assert window.text("page-question") == "Do the side lobes stay low despite errors?"
    assert window.key_figures()["recommended"] == {
        "excess_db": "met",
        **{key: window.figures()["recommended"][key] for key in ("side_lobe_db", "yield")},
    }
    assert window.find("input[type=range]").count() == 8 and window.find(".results").is_hidden()
    boxes = {name: window.find(f".plot-{name} .canvas").bounding_box() for name in LIVE_PLOTS}
    assert window.find(".plot").count() == 4
    assert max(box["y"] + box["height"] for box in boxes.values()) <= 900
    assert boxes["beampattern"]["width"] * boxes["beampattern"]["height"] >= 1440 * 900 / 5
    fonts = window.tab.evaluate("[...document.fonts].map((font) => font.status)")
    assert fonts == ["loaded"] and illegible(window) == []

    window.press("All figures").press("Details", "tab")
    assert window.find(".plot:visible").count() == len(view.plots) - 4 > 0
    hidden = window.layers("sinr")
    window.type("amplitude_error", 0.1)
    assert window.layers("sinr") == hidden != window.press("Design", "tab").layers("sinr")
    window.tab.reload()
    assert window.settle().find(".results").is_visible()

    window.find(".answer").evaluate("(node) => node.style = 'overflow: hidden; height: 1em'")
    window.find(".page-question").evaluate("(node) => node.style.translate = '0 30px'")
    found = " ".join(illegible(window))
    assert "is cut" in found and "covers" in found  # so the check can fail


def test_the_home_page_leads_to_the_first_lesson_even_after_other_work(window):
    window.open("page=robust").press("Sparsebeam home", "link").find(".first-lesson").click()
    assert window.settle().text("question").startswith("1. A little later each")
    window.press("It turns to the right", "radio").press("Try it")
    ring = window.layers("beampattern")["notice rings"]
    assert (ring["x"][0], ring["y"][0]) == pytest.approx((0.5, 0.866), abs=0.01)  # 30°, on the rim
    assert window.find(".plot-waves").is_visible() and window.text("notices") == ""
    assert window.find("input[type=range]:visible").count() == 1


@pytest.mark.exhaustive
@pytest.mark.parametrize("place", ["tab=details", "tab=compare", "presenter=on", "tab=learn"])
@pytest.mark.parametrize("page", PAGES)
def test_no_text_is_cut_or_covered_beyond_the_first_screen(resized, page, place):
    sizes = SIZES[:-1] if place == "presenter=on" else SIZES  # Present is for a projector
    assert_legible_at_every_size(resized.open(f"page={page}&{place}"), sizes)
