"""A tab's work outlives a change of page, Back, a reload and a restart of the server."""

import numpy as np

from dashboard.shell import KEPT_SCREENS
from solvers.catalog import SCENARIOS
from solvers.files import save_scenario
from solvers.scenarios.sending import with_positions
from tests.browser.checking import assert_shows
from tests.browser.test_one_array import POSITIONS_M
from tests.driving import Window, served

SELECTION, ROBUST = SCENARIOS["selection"], SCENARIOS["robust"]


def load(window, scenario, folder):
    save_scenario(scenario, folder / "own.json")
    return window.upload(folder / "own.json").press("Use it")


def test_inputs_pin_undo_plots_and_a_study_outlive_a_restart_on_another_page(browser, tmp_path):
    own = with_positions(ROBUST.from_preset(), POSITIONS_M)
    with served() as first:
        window = load(Window(browser, first.url).open("page=robust&preset=teaching"), own, tmp_path)
        window.press("Pin").type("phase_error_deg", 3).press("Present")
        window.tab.get_by_label("Second plot").select_option(index=1)
        assert "presenter=on&plots=beampattern," in window.settle().link()
        figures = window.press("Present").figures()
        menu = window.press("Study", "tab").tab.get_by_label("Study", exact=True)
        menu.select_option(index=1)
        curves = window.settle().press("Run").layers("study")
        menu.select_option(index=0)
        assert window.settle().layers("study") == {} != curves
        menu.select_option(index=1)
        assert window.settle().layers("study") == curves
        selected = window.press("Selection", "link").type("snr_db", 7).figures()
    window.find(".share .toast", has_text="connection to the server is lost").wait_for()
    window.link()
    assert "connection to the server is lost" in window.find(".share .toast").inner_text()
    with served(port=first.port):
        window.tab.reload()
        assert window.settle().figures() == selected and window.scenario().snr_db == 7
        assert window.press("Robust", "link").figures() == figures
        assert window.press("Study", "tab").layers("study") == curves
        window.tab.wait_for_url("**tab=study*")
        window.tab.reload()
        assert window.settle().layers("study") == curves
        assert_shows(window.press("Design", "tab").press("Unpin").press("Undo"), own)
        assert window.press("Present").find(".plots .plot:visible").count() == 2
        window.context.close()


def test_both_kinds_of_back_from_an_experiment_bring_the_array_and_the_pin(window, tmp_path):
    own = with_positions(SELECTION.from_preset(), POSITIONS_M)
    load(window.open("page=selection&preset=teaching").press("Pin"), own, tmp_path).press(
        "Learn", "tab"
    )
    figures = window.figures()
    window.tab.wait_for_url("**tab=learn*")
    for go_back in (window.tab.go_back, lambda: window.press("Back")):
        window.find(".entry").first.click()
        window.tab.wait_for_url("**experiment=*")
        assert "pinned paper" not in window.settle().figures()
        go_back()
        assert window.settle().figures() == figures and "pinned paper" in figures


def test_a_smaller_array_offers_to_remove_what_no_longer_fits(window):
    window.open("page=selection&preset=teaching&elements=12&forced_in=1,11").type("elements", 8)
    window.press("Remove 'Forced in' beyond element 7")
    assert_shows(window, SELECTION.from_preset("teaching", elements=8, forced_in=[1]))


def test_a_new_link_in_an_old_tab_means_its_own_inputs_and_undo_brings_the_old_ones(window):
    window.open("page=selection&preset=teaching").type("snr_db", 7).open("page=selection&inr_db=12")
    assert_shows(window, SELECTION.from_preset(inr_db=12))
    assert_shows(window.press("Undo"), SELECTION.from_preset(snr_db=7))


def test_what_is_too_large_to_keep_is_named_before_and_after_a_reload(window, tmp_path):
    opening = SCENARIOS["broadband"].from_preset()
    recording = np.random.default_rng(0).normal(
        size=(400_000 // opening.array_size(), opening.array_size())
    )
    load(
        window.open(f"page=broadband&preset={next(iter(opening.presets))}"),
        opening.copy(recording=recording),
        tmp_path,
    )
    assert "Recording" in window.find(".share .toast").inner_text()
    asked = []
    window.tab.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    window.tab.reload()
    assert "could not keep Recording" in window.settle().text("notices")
    assert asked == ["beforeunload"]


def test_a_visited_page_comes_back_with_its_own_plots_and_the_oldest_is_built_anew(window):
    def plots_id():
        return window.find(".plots").evaluate("(grid) => grid.dataset.mark ??= Math.random()")

    window.open("page=selection&preset=teaching").type("snr_db", 4)
    first_id, curves = str(plots_id()), window.layers("beampattern")
    window.press("Robust", "link")
    assert window.tab.get_by_role("slider", name="SNR", exact=True).count() == 1
    window.press("Selection", "link")
    assert (plots_id(), window.layers("beampattern")) == (first_id, curves)
    assert_shows(window.type("snr_db", 6), SELECTION.from_preset("teaching", snr_db=6))
    for page in ("Robust", "Broadband", "Adaptive", "Thinning", "Selection"):
        window.press(page, "link")
    assert str(plots_id()) != first_id
    assert window.tab.locator(".screen").count() == KEPT_SCREENS
    assert_shows(window, SELECTION.from_preset("teaching", snr_db=6))
