"""Sliders, handles and clicks, and the numbers that follow them."""

import numpy as np
import pytest

from dashboard.pages import PAGES, view_of
from solvers.catalog import SCENARIOS
from tests.browser.checking import assert_figures_fill_their_cards, assert_shows
from tests.driving import Window

SLIDERS = {
    "selection": ("sparsity", "snr_db"),
    "broadband": ("sparsity", "inr_db"),
    "robust": ("amplitude_error", "phase_error_deg"),
    "adaptive": ("stop_ratio", "faulty"),
    "thinning": ("sparsity", "snr_db"),
}


@pytest.mark.parametrize("page", SLIDERS)
def test_a_page_follows_its_sliders_and_shows_the_librarys_figures(window, page):
    opening = PAGES[page].from_preset()
    assert_shows(window.open(f"page={page}"), opening)
    for name in SLIDERS[page]:
        window.drag(window.on_slider(name, 0.25), window.on_slider(name, 0.6))
        frames = window.frames()
        window.tab.mouse.move(*window.on_slider(name, 0.47))
        window.find(f".frame-channel:not([data-frames='{frames}'])").wait_for(state="attached")
        window.release()
    typed = {n: float(window.control(n, "input[type=text]").input_value()) for n in SLIDERS[page]}
    assert all(value != getattr(opening, name) for name, value in typed.items())
    outcome = assert_shows(window, opening.copy(**typed))
    for name in ("beampattern", "elements", "sinr", "convergence"):
        drawn, traces = window.layers(name), view_of(outcome).plots[name].traces
        assert {f"{trace.role} {trace.mark}" for trace in traces} <= drawn.keys()
        box = window.find(".plots figure:visible").last.bounding_box()
        assert box["y"] + box["height"] <= 900
    line = next(
        trace
        for trace in view_of(outcome).plots["sinr"].traces
        if (trace.role, trace.mark) == ("recommended", "line")
    )
    np.testing.assert_allclose(
        window.layers("sinr")["recommended line"]["y"], line.columns["y"], atol=1e-3
    )


@pytest.mark.parametrize("view", ["scene", "cut"])
def test_an_interferer_is_dragged_added_and_removed_on_the_beampattern(window, view):
    def at(angle_deg):
        on_rim = 1.07 * np.exp(1j * np.radians(90 - angle_deg))
        return (angle_deg, 6) if view == "cut" else (on_rim.real, on_rim.imag)

    window.open("page=selection&preset=teaching" + "&pattern_view=cut" * (view == "cut"))
    window.drag_on("beampattern", at(40), at(60))
    moved = window.release().scenario().interferers_deg
    assert moved == pytest.approx((-8, 14, 60), abs=0.6)
    assert_shows(window, SCENARIOS["selection"].from_preset(interferers_deg=moved))
    for expected in ((*moved, -50), moved):
        window.tab.mouse.dblclick(*window.on_plot("beampattern", *at(-50)))
        assert window.settle().scenario().interferers_deg == pytest.approx(expected, abs=0.6)


def test_a_click_forces_an_element_in_then_out_and_shows_the_cost(window):
    scenario = SCENARIOS["selection"].from_preset("example3")
    window.open("page=selection&preset=example3")
    for forced in ("forced_in", "forced_out"):
        window.tab.mouse.click(*window.on_plot("elements", 0.25, 0.2))
        outcome = assert_shows(window.settle(), scenario.copy(**{forced: (6,)}))
        assert (6 in outcome.designs["recommended"].active) == (forced == "forced_in")
        assert "cost_db" in window.figures()["recommended"]


def test_a_mask_is_dragged_notched_typed_and_undone(window):
    opening = SCENARIOS["robust"].from_preset()
    start, stop, level = window.open("page=robust&preset=teaching").scenario().mask[1]
    window.drag_on("beampattern", (start, level), (15, level))
    dragged = window.release().scenario()
    assert dragged.mask[1] == pytest.approx((15, stop, level), abs=0.6)
    assert_shows(window, dragged)
    window.tab.mouse.dblclick(*window.on_plot("beampattern", 50, -40))
    assert window.settle().scenario().mask[2][2] == pytest.approx(-40, abs=1)
    assert window.type("mask", -33, index=8).scenario().mask[2][2] == -33
    window.control("mask", ".tabulator-cell:has-text('✕')").last.click()
    assert window.settle().scenario().mask == dragged.mask
    for _ in range(4):  # the whole drag is one step
        window.press("Undo")
    assert_shows(window, opening)


def test_a_band_is_dragged_on_the_response_map(window):
    before = window.open("page=broadband").scenario()
    handles = window.layers("beampattern")["handles"]
    x, y = next(
        (x, y)
        for x, y, name in zip(handles["x"], handles["y"], handles["name"], strict=True)
        if name == "pass_bands" and y == 2000
    )
    window.drag_on("beampattern", (x, y), (x, 1600))
    after = window.release().scenario()
    assert after.pass_bands[0] == pytest.approx((*before.pass_bands[0][:3], 1600), abs=40)
    assert_shows(window, after)


def test_a_clicked_sensor_fails_and_the_time_slider_plays(window):
    window.open("page=adaptive&preset=healthy")
    assert window.figures()["recommended"]["faults_found"] == "0"
    window.tab.mouse.click(*window.on_plot("elements", 0.25, 0.2))
    assert window.settle().scenario().fault_events == ((32, 500, 0),)
    window.press("Play: Snapshot")
    window.control("snapshot", "input[aria-valuetext='1000']").wait_for()
    assert_shows(window.settle(), window.scenario())
    assert window.figures()["recommended"]["faults_found"] == "1"


def test_an_impossible_request_keeps_the_last_design_and_says_why(window):
    figures = window.open("page=selection&preset=example3").figures()
    window.type("count", 13)
    assert "13" in window.text("notices") and "12" in window.text("notices")
    assert window.figures() == figures and window.text("summary").startswith("Out of date")
    window.type("count", "many")
    assert "many" in window.text("notices")
    window.type("count", 5)
    assert "Error" not in window.text("notices")
    assert window.figures()["recommended"]["sensors"] == "5"


def test_a_zoom_survives_an_update_and_a_key_moves_a_slider(window):
    window.open("page=selection&preset=teaching")
    corners = [window.on_plot("sinr", 0, 0), window.on_plot("sinr", 10, 20)]
    window.drag(*corners, hold_ms=0)
    zoomed = window.release().on_plot("sinr", 10, 20)
    window.control("inr_db", "input[type=range]").press("ArrowRight")
    assert window.settle().scenario().inr_db > 20
    assert window.on_plot("sinr", 10, 20) == zoomed != window.on_plot("sinr", 0, 0)
    assert zoomed[0] - window.on_plot("sinr", 0, 0)[0] > 4.5 * (corners[1][0] - corners[0][0])


def test_a_second_user_is_answered_during_a_long_study_and_sees_their_own_state(window, browser):
    window.open("page=adaptive&preset=faults&tab=study&study.name=time")
    box = window.tab.get_by_label("Realisations")
    box.fill("500")
    box.press("Enter")
    window.settle().tab.get_by_role("button", name="Run").click()
    other = Window(browser, window.url).open("page=adaptive&preset=faults").type("snr_db", 3)
    assert_shows(other, SCENARIOS["adaptive"].from_preset(snr_db=3))
    other.context.close()
    assert 0 < int(window.press("Stop").text("progress").split()[0]) < 500
    assert_shows(window, SCENARIOS["adaptive"].from_preset())


def test_a_plot_is_enlarged_and_saved_for_a_paper(window, tmp_path):
    card = window.open("page=robust&preset=teaching").find(".plot-beampattern")
    small = card.locator("canvas").first.bounding_box()
    window.plot_menu("beampattern").get_by_text("Enlarge").click()
    assert_figures_fill_their_cards(window)
    large = card.locator("canvas").first.bounding_box()
    assert large["width"] > 1.4 * small["width"] and large["height"] > 1.3 * small["height"]
    window.plot_menu("beampattern")
    drawing = window.download(".plot-beampattern [data-suffix=svg]", tmp_path)
    assert drawing.name == "robust-beampattern.svg"
    assert ">Interior point</text>" in drawing.read_text("utf-8")
    window.plot_menu("beampattern")
    assert (
        window.download(".plot-beampattern [data-suffix=pdf]", tmp_path).read_bytes()[:5]
        == b"%PDF-"
    )
    window.tab.set_viewport_size({"width": 1600, "height": 1000})
    window.tab.keyboard.press("Escape")
    assert window.find(".plots figure:visible").count() == 4
    assert_figures_fill_their_cards(window)


def test_an_impossible_mask_is_mended_in_one_click(window):
    window.open("page=robust&mask=-90,-8,-18_8,90,-18_-44.8,-35.8,-45")
    assert float(window.figures()["recommended"]["excess_db"]) > 5
    window.find(".remedy").first.click()
    outcome = assert_shows(window.settle(), window.scenario())
    assert outcome.designs["recommended"].metrics["excess_db"] <= 0
    assert window.find(".remedy:visible").count() == 0


def test_an_edited_preset_says_so_and_a_rectangle_has_columns(window):
    note = SCENARIOS["adaptive"].presets["faults"].note
    assert window.open("page=adaptive&preset=faults").text("note") == note
    window.choose("geometry", "rectangle")
    assert window.text("note") == "Edited; Reset brings the preset back."
    assert window.control("elements", "input[type=range]").get_attribute("aria-label") == "Columns"
    box = window.type("frequency_hz", "68.359375M").control("frequency_hz", "input[type=text]")
    assert box.evaluate("(node) => node.scrollWidth <= node.clientWidth"), "its number is cut"


def test_the_help_line_follows_the_pointer_and_the_keyboard(window):
    inputs = SCENARIOS["robust"].inputs()
    window.open("page=robust&preset=teaching").control("penalty", "input[type=range]").hover()
    assert window.text("help") == inputs["penalty"].doc
    window.control("snr_db", "button.more").press("Tab")
    assert window.text("help") == inputs["inr_db"].doc
