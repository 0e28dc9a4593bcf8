"""The Load dialog's first rows, its roles, its switch and a recording's fields."""

from pathlib import Path

import numpy as np

from solvers.files import load_scenario

CASES = Path(__file__).parents[1] / "solvers" / "files" / "cases"


def columns(window):
    return [
        cells.locator("*").all_text_contents()
        for cells in window.find("div.cells:has(> span)").all()
    ]


def roles(window):
    return [menu.input_value() for menu in window.find(".role select").all()]


def choose(window, label, value):
    window.find(".dialog").get_by_label(label).select_option(value)
    return window.settle()


def fill(window, label, text):
    box = window.find(".dialog").get_by_label(label)
    box.fill(text)
    box.press("Enter")
    return window.settle()


def used_scenario(window, folder):
    window.press("Use it").press("Export")
    return load_scenario(window.download(".export-scenario-json button", folder))


def test_columns_that_are_not_understood_are_given_their_roles(window, tmp_path):
    title = "<img onerror=alert(1)> $$a$$"
    rows = "".join(f"<i>M{k}</i>,{k / 2},{k % 2 * 0.25},7.5,90\n" for k in range(7))
    (path := tmp_path / "array.csv").write_text(f"name,y,{title},Spannung,Rotation\n{rows}")
    window.open("page=robust&preset=teaching").upload(path)
    assert columns(window)[0] == ["name", *(f"<i>M{k}</i>" for k in range(5))]
    assert columns(window)[2] == [title, "0.0", "0.25", "0.0", "0.25", "0.0"]
    assert roles(window) == ["ID", "y", "Choose…", "Choose…", "Ignore"]
    assert window.text("extent") == "5 of 7 rows"
    assert f"'{title}', 'Spannung' are not understood" in window.text("echo")
    assert window.tab.get_by_role("button", name="Use it").is_disabled()

    choose(choose(window, "Column 2", "Radius"), "Column 3", "Azimuth").press("Ignore the rest")
    assert title in window.find(".ask-azimuth_zero label").inner_text()
    choose(choose(window, "Column 2", "y"), "Column 3", "x")
    assert "7 elements, spanning 3 m" in window.text("echo")
    assert roles(choose(window, "Column 2", "x")) == ["ID", "x", "y", "Ignore", "Ignore"]
    assert window.find(".dialog img, .dialog i, .dialog mjx-container").count() == 0
    assert used_scenario(window, tmp_path).positions_m[3].tolist() == [1.5, 0.25, 0]


def test_a_table_is_transposed_and_then_read_as_angles(window, tmp_path):
    np.save(path := tmp_path / "array.npy", [[0, 90, 180], [2, 2, 2]])
    window.open("page=robust&preset=teaching").upload(path)
    assert columns(window) == [["0", "2"], ["90", "2"], ["180", "2"]]
    window.tab.get_by_role("switch", name="Transpose").locator(".bk-body").click()
    assert columns(window.settle()) == [["0", "90", "180"], ["2", "2", "2"]]
    assert window.find(".ask-layout select").input_value() == "One column an element"

    choose(choose(window, "Column 1", "Azimuth"), "Column 2", "Radius")
    compass = "At +y, turning towards +x, as on a compass and on these pages"
    assert "3 elements, spanning 4 m" in choose(window, "Where is 0 in column 1?", compass).text(
        "echo"
    )
    assert used_scenario(window, tmp_path).positions_m.tolist() == [
        [0, 2, 0],
        [2, 0, 0],
        [0, -2, 0],
    ]


def test_a_recordings_channels_and_stretch_are_chosen(window):
    files = (CASES / "positions/ring_100mm.csv", CASES / "recordings/six_channels_four_mics.wav")
    echo = window.open("page=adaptive&preset=faults").upload(*files).text("echo")
    assert (
        f"spanning 0.1 m, or {0.1 * 1000 / 343:.4g} wavelengths" in echo
    )  # of sound, not of radio
    assert "choose their channels" in window.press("Use it").text("echo")
    assert "Silent: channel 5" in window.text("echo")
    assert "channels 0 to 5" in fill(window, "Channels", "1-9").text("echo")
    fill(fill(fill(window, "Channels", "1-4"), "Start", "0.005"), "Length", "0.01")
    assert window.text("echo") == (
        "4 channels × 160 samples at 16000 Hz: 0.01 s. Channels 1, 2, 3, 4 of the 6 in the "
        "recording. From 0.005 s to 0.015 s of 0.025 s."
    )


def test_the_home_page_offers_the_pages_that_can_use_every_file(window):
    files = (CASES / "positions/ring_100mm.csv", CASES / "recordings/four_channels.flac")
    pages = window.open().upload(*files).find(".ask-page option")
    assert pages.all_text_contents() == ["Broadband", "Adaptive"]
    assert "Faulty sensors: 1 → 0" in choose(window, "Open on", "Adaptive").text("echo")
    assert "4 channels × 400 samples" in window.press("Use it").text("echo")
    assert window.press("Use it").find(window.STATE).get_attribute("data-page") == "adaptive"


def test_the_dropper_goes_without_the_pdf_preview_that_fails_as_it_closes(window):
    window.open().upload(CASES / "positions/ring_100mm.csv")
    options = window.tab.evaluate("Object.keys(FilePond.getOptions())")
    assert "maxTotalFileSize" in options  # the plug-ins are registered by now
    assert "allowPdfPreview" not in options


def test_one_click_takes_the_frequency_that_was_just_typed(window):
    window.open("page=selection&preset=teaching").upload(CASES / "positions/ring_100mm.csv")
    assert "Give the frequency" in window.text("echo")
    for delay_ms, frequency in ((0, "2G"), (400, "3G")):  # a quick click, and a slow one
        box = window.find(".dialog").get_by_label("Frequency")
        box.fill(frequency)
        window.tab.get_by_role("button", name="Use it").click(delay=delay_ms)
        window.find(".dialog").wait_for(state="detached")
        assert window.settle().scenario().frequency_hz == float(frequency[0]) * 1e9
        window.upload(CASES / "positions/ring_100mm.csv")
