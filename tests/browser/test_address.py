"""The address holds the page and its inputs."""

import numpy as np

from solvers.catalog import SCENARIOS
from solvers.files import load_scenario, save_scenario
from solvers.files.scenarios import MOST_LINK, link_query
from tests.browser.checking import assert_shows
from tests.driving import Window

SELECTION, ROBUST = SCENARIOS["selection"], SCENARIOS["robust"]


def test_the_home_page_has_a_card_for_each_problem(window):
    cards = window.open().find("a.card:not(.first-lesson)")
    assert cards.locator("h2").all_inner_texts() == [page.title() for page in SCENARIOS]
    cards.nth(2).click()
    assert_shows(window.settle(), ROBUST.from_preset("simple"))


def test_back_and_forward_walk_through_inputs_and_pages(window):
    window.open("page=selection&preset=teaching").type("snr_db", 7)
    window.tab.wait_for_url("**snr_db=7*")
    window.press("Robust", "link")
    for step, scenario in (
        (window.tab.go_back, SELECTION.from_preset(snr_db=7)),
        (window.tab.go_back, SELECTION.from_preset()),
        (window.tab.go_forward, SELECTION.from_preset(snr_db=7)),
    ):
        step()
        assert_shows(window.settle(), scenario)


def test_a_bad_value_is_reported_as_text_and_the_good_ones_are_kept(window):
    window.open("page=selection&snr_db=<img src=x>&inr_db=31&elements=1e9&colour=red")
    assert_shows(window, SELECTION.from_preset(inr_db=31))
    notices = window.text("notices")
    assert all(text in notices for text in ("<img src=x>", "512", "colour"))
    assert "nowhere" in window.open("page=nowhere").text("home .error")


def test_a_page_comes_back_as_it_was_left_and_keys_undo_and_redo(window):
    window.open("page=selection&preset=teaching").type("snr_db", 7).press("Robust", "link")
    assert window.tab.title() == "Robust · Sparsebeam"
    assert_shows(window.press("Selection", "link"), SELECTION.from_preset(snr_db=7))
    window.type("inr_db", 12).control("inr_db", "input[type=range]").press("Control+z")
    assert_shows(window.settle(), SELECTION.from_preset(snr_db=7))
    window.tab.keyboard.press("Control+Shift+Z")
    assert_shows(window.settle(), SELECTION.from_preset(snr_db=7, inr_db=12))
    window.press("Undo").type("inr_db", 5)
    assert window.tab.get_by_role("button", name="Redo").is_disabled()


def test_share_keeps_the_tab_and_the_pin(window):
    window.open("page=robust&preset=notch").press("Pin").type("phase_error_deg", 1)
    figures, pinned_line = window.figures(), window.layers("beampattern")["pinned recommended line"]
    window.open(window.press("Compare", "tab").link().split("?")[1])
    assert window.tab.get_by_role("tab", selected=True).inner_text() == "Compare"
    assert window.figures() == figures and figures["pinned paper"] != figures["paper"]
    assert (
        window.press("Design", "tab").layers("beampattern")["pinned recommended line"]
        == pinned_line
    )
    assert "pin." not in window.press("Unpin").link()


def test_a_bad_tab_experiment_or_pin_is_reported_and_the_inputs_are_kept(window):
    window.open("page=selection&snr_db=3&experiment=<b>&pin.inr_db=loud")
    assert all(text in window.text("notices") for text in ("<b>", "In the pin", "loud"))
    assert_shows(window.open("page=selection&snr_db=3&tab=listen"), SELECTION.from_preset(snr_db=3))
    assert "listen" in window.text("notices")


def test_inputs_too_long_for_a_link_are_offered_as_a_file(window, tmp_path):
    rng = np.random.default_rng(0)
    starts = 10 + np.sort(rng.uniform(0, 70, 256))
    mask = [(start, start + rng.uniform(), -rng.uniform(1, 3)) for start in starts]
    bounds = [(element, rng.uniform(0, 0.01), rng.uniform(0, 0.1)) for element in range(220)]
    scenario = ROBUST(
        elements=220, mask=mask, element_bounds=bounds, method="nominal", show_baselines=False
    )
    assert len(link_query(scenario, "teaching")) > MOST_LINK
    save_scenario(scenario, tmp_path / "long.json")
    window.open("page=robust&preset=teaching").upload(tmp_path / "long.json")
    window.tab.get_by_role("button", name="Use it").click()
    window.control("elements", "input[aria-valuetext='220']").wait_for()
    window.tab.get_by_role("button", name="Share").click()
    assert "too long for a link" in window.find(".share .toast").inner_text()
    assert not load_scenario(window.download(".share .toast button", tmp_path)).differences(
        scenario
    )
    assert len(window.tab.url) < 200  # a reload must not give a blank page


def test_the_browsers_dark_preference_holds_until_the_user_chooses(browser, server):
    window = Window(browser, server.url, color_scheme="dark").open()
    assert window.find(".app.dark").count() == 1
    window.press("Light").tab.reload()
    assert window.settle().find(".app.dark").count() == 0
    window.context.close()
