"""Learn on a phone, and Present on a projector."""

import pytest

from dashboard.pages import PAGES
from dashboard.tabs.lessons import experiments
from solvers import solve
from tests.browser.checking import assert_figures_fill_their_cards
from tests.driving import Window

SELECTION = PAGES["selection"]


@pytest.fixture
def sized(browser, server):
    opened = []

    def sized(width, height):
        opened.append(Window(browser, server.url, width, height, is_mobile=width < 500))
        return opened[-1]

    yield sized
    for window in opened:
        window.context.close()
        assert window.faults == []


def is_in_view(window, locator):
    box, size = locator.bounding_box(), window.tab.viewport_size
    right, bottom = box["x"] + box["width"], box["y"] + box["height"]
    return min(box["x"], box["y"]) >= 0 and right <= size["width"] and bottom <= size["height"]


def assert_briefly_shows(window, scenario, prefix=""):
    outcome, shown = solve(scenario), window.key_figures()
    metrics = {metric.key: metric for metric in outcome.metrics()}
    for role in ("paper", "recommended"):
        row, values = shown[prefix + role], outcome.designs[role].metrics
        assert 1 <= len(row) <= 4
        for key in row.keys() - {"excess_db"}:  # which may read "met"
            assert row[key] == metrics[key].text(values.get(key))
    return outcome


def test_an_assigned_experiment_on_a_phone_asks_first_and_then_marks_the_answer(sized):
    experiment = experiments("selection")["cancelling"]
    set_up, changed = (experiment.scenario(SELECTION, tried=tried) for tried in (False, True))
    phone = sized(390, 844).open("page=selection&tab=learn&experiment=cancelling")
    assert_briefly_shows(phone, set_up)
    assert phone.tab.get_by_role("button", name="Try it").is_disabled()
    assert "notice rings" not in phone.layers("beampattern")
    assigned = phone.link()
    assert assigned.endswith("?page=selection&tab=learn&experiment=cancelling")

    phone.press("It stays the same", "radio").press("Try it")
    before = assert_briefly_shows(phone, set_up, "pinned ")
    told = experiment.told(before, assert_briefly_shows(phone, changed))
    assert phone.text("verdict") == "The answer: It falls You said: It stays the same"
    assert phone.text("outcome") == told
    ring = phone.layers("beampattern")["notice rings"]
    assert ring["x"] == pytest.approx([1], abs=0.1) and ring["y"][0] < -30
    assert is_in_view(phone, phone.find(".plots figure")) and is_in_view(
        phone, phone.find(".outcome")
    )
    result = phone.link()

    box = phone.find(".lesson .control-snr_db input[type=text]")
    box.fill("12")
    box.press("Enter")
    assert_briefly_shows(phone.settle(), changed.copy(snr_db=12))
    assert "notice rings" not in phone.layers("beampattern") and phone.text("outcome") == told
    phone.press("Copy this experiment's link")
    assert phone.tab.evaluate("navigator.clipboard.readText()") == assigned
    assert phone.open(result.split("?")[1]).text("outcome") == told


def test_learn_keeps_the_inputs_until_an_experiment_starts_and_has_the_theory_at_hand(window):
    own = SELECTION.kind.from_preset(snr_db=3)
    first, second, *_ = experiments("selection").values()
    assert_briefly_shows(window.open("page=selection&snr_db=3").press("Learn", "tab"), own)
    assert window.press("Theory").find("math[display=block]").first.bounding_box()["height"] > 10
    window.press(f"1. {first.title}").press(first.answer, "radio").press("Try it")
    assert window.text("verdict") == f"Right: {first.answer}"
    assert window.find(".plots .plot:visible").count() == window.find(".plot-elements").count() == 1
    assert_figures_fill_their_cards(window)
    assert_briefly_shows(window.press("Next"), second.scenario(SELECTION, tried=False))
    assert "pinned paper" not in window.figures()


@pytest.mark.parametrize("name", PAGES)
def test_present_fits_a_small_projector(sized, name):
    window = sized(1024, 768).open(f"page={name}&presenter=on")
    scenario = PAGES[name].from_preset()
    assert_briefly_shows(window, scenario)
    canvas = window.find(".plots .canvas").bounding_box()
    assert canvas["width"] > 650 and canvas["height"] > 330
    parts = ".plots figure, .picker select, .key-figures, .links a, .sidebar .control:visible"
    assert [one for one in window.find(parts).all() if not is_in_view(window, one)] == []
    assert window.find(".control-replay_percent").is_visible()


def test_the_teachers_plots_and_theme_survive_a_reload_and_every_control_is_in_reach(sized):
    window = sized(1024, 768).open("page=robust&preset=teaching").press("Present").press("Dark")
    window.tab.get_by_label("Second plot").select_option(label="Elements")
    assert_figures_fill_their_cards(window.settle())
    window.tab.reload()
    assert window.settle().find(".app.dark.presenter").count() == 1
    assert window.find(".plots .plot").count() == 2 and "paper dots" in window.layers("elements")
    window.unfold("More").type("elements", 20)
    assert_briefly_shows(window, PAGES["robust"].kind.from_preset(elements=20))
    ring_px = window.layers("elements")["paper dots"]["size"][0]
    window.tab.set_viewport_size({"width": 1920, "height": 1080})
    window.tab.evaluate("new Promise(requestAnimationFrame)")  # which reports the new size
    larger_px = window.settle().layers("elements")["paper dots"]["size"][0]
    assert larger_px == pytest.approx(ring_px * 4 / 3)
    assert window.tab.get_by_label("Second plot").bounding_box()["width"] > 150
