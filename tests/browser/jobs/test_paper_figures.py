"""Figures of the paper, in the Compare tab."""

import csv

import numpy as np
from playwright.sync_api import expect

from solvers.catalog import FIGURES

MENU = "Figures of the paper"


def test_a_table_has_a_link_a_csv_and_rows_that_open_on_the_page(window, tmp_path):
    window.open("page=broadband").press("Compare", "tab")
    assert "Table 3" not in window.find(".preset select").inner_text()
    window.tab.get_by_label(MENU).select_option(label=FIGURES["broadband"]["table3"].study.label)
    row = window.find(".of-paper tbody tr", has_text="Odd 900")
    expect(row.locator("[data-figure=stopband_db]")).to_have_text("−16.12")
    expect(row.locator("[data-figure=stopband_db] + .published")).to_have_text("−18.58")
    window.settle()
    assert "The first half is +59 dB" in window.text("closeness")
    saved = window.download("button:has-text('Download CSV')", tmp_path)
    rows = list(csv.DictReader(saved.read_text("utf-8-sig").splitlines()))
    assert [one["Published: Zeros"] for one in rows] == ["45", "26", "45", "30", "32"]

    window.open(window.link().partition("?")[2])
    row.get_by_role("link").click()
    expect(window.find(".face")).to_contain_text("Fit from the odd rows")
    assert window.settle().figures()["paper"]["stopband_db"] == "−16.12"


def test_a_curve_is_the_librarys_and_slow_methods_can_be_stopped(window):
    figure = FIGURES["selection"]["fig12"]
    scenario = figure.scenario()
    trials = figure.study.trials(scenario, figure.study.repeats)
    points = [p for trial in trials for p in figure.study.run_trial(scenario, *trial) if p]
    window.open("page=selection&snr_db=17&tab=compare&compare.figure=fig12")
    expected = list(figure.curves(points)["admm"].values())
    np.testing.assert_allclose(window.layers("figure")["paper line"]["y"], expected, 1e-5)
    assert figure.closeness(points) in window.text("closeness")

    window.tab.get_by_role("button", name="Run with the slow methods").click()
    expect(window.find(".progress:visible")).to_contain_text("of 20 trials")
    window.press("Stop")
    expect(window.find(".progress:visible")).to_contain_text("Stopped.")
    assert "under the best subset" not in window.text("closeness")


def test_a_presented_figure_fits_a_small_projector(window):
    window.tab.set_viewport_size({"width": 1280, "height": 720})
    window.open("page=selection&sparsity=4&presenter=on&tab=compare&compare.figure=fig2")
    box = window.find(".plot-figure").bounding_box()
    assert box["height"] > 360 and box["y"] + box["height"] <= 720
    expect(window.find(".key-figures")).to_be_hidden()
    window.press("Design", "tab")
    expect(window.find(".key-figures")).to_be_visible()
