"""The address holds the page and its inputs."""

from solvers.catalog import SCENARIOS
from tests.browser.checking import assert_shows

SELECTION, ROBUST = SCENARIOS["selection"], SCENARIOS["robust"]


def test_the_home_page_has_a_card_for_each_problem(window):
    cards = window.open().find(".card")
    assert cards.locator("h2").all_inner_texts() == [page.title() for page in SCENARIOS]
    cards.nth(2).click()
    assert_shows(window.settle(), ROBUST.from_preset())


def test_back_and_forward_walk_through_inputs_and_pages(window):
    window.open("page=selection").type("snr_db", 7)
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
    assert "nowhere" in window.open("page=nowhere").text("notices")
