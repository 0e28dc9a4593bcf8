"""From the user's files to the exported ones."""

import csv
import zipfile

import numpy as np
import pytest

from solvers import selection
from solvers.catalog import SCENARIOS
from solvers.files import load_scenario, read_positions, read_recording
from solvers.geometry import steering
from tests.browser.checking import assert_shows


def answer(window, label, value):
    field = window.find(".dialog").get_by_label(label)
    if field.evaluate("(node) => node.tagName") == "SELECT":
        field.select_option(value)
    else:
        field.fill(value)
        field.press("Enter")
    return window.settle()


def test_a_lofar_station_goes_from_upload_to_weights(window, samples, tmp_path):
    files = [samples / f"lofar_rs509_{name}" for name in ("covariance.npy", "positions.csv")]
    window.open("page=selection&mode=count&count=8").upload(*files)
    assert "48 elements" in answer(window, "Frequency", "68.359375M").text("echo")
    assert "sensor 46" in window.press("Use it").text("echo")
    window.press("Use it").type("elevation_deg", 60).type("look_deg", 30)
    assert "46" in window.text("notices") and "measured covariance" in window.text("summary")
    assert {"output_power_db", "gain_db"} < window.figures()["recommended"].keys()
    window.link()
    assert "uploaded data are not in it" in window.find(".share .toast").inner_text()

    window.press("Export")
    lines = window.download(".export-recommended-csv button", tmp_path).read_text("utf-8-sig")
    rows = list(csv.DictReader(line for line in lines.splitlines() if line[0] not in '#"'))
    weights = np.array([complex(float(row["w_real"]), float(row["w_imag"])) for row in rows])
    look = steering(read_positions(files[1]) * 68.359375e6 / 299_792_458, 30, 60)
    proven = selection.select(np.load(files[0]), look, 8, gap_db=0.01)
    np.testing.assert_allclose(weights, proven.weights, 1e-6)
    assert weights[46] == 0

    saved = window.download(".export-scenario-json button", tmp_path)
    window.open("page=robust&preset=teaching").upload(saved).press("Use it")
    assert_shows(window, load_scenario(saved))


def test_a_kinect_recording_is_heard_through_the_design(window, samples, tmp_path):
    window.open("page=broadband").upload(
        samples / "kinect_ds.json", samples / "kinect_U1001_1M.wav"
    )
    assert "states no unit" in window.text("echo")
    assert "0.226 m" in answer(window, "Unit", "millimetres").text("echo")
    assert "4 channels × 156128 samples" in window.press("Use it").text("echo")
    window.press("Use it").press("Listen", "tab")
    levels_db = []
    for look_deg in (15, -40):
        cell = window.type("look_deg", look_deg).find(".sound-recommended .level")
        levels_db.append(float(cell.inner_text().split()[0].replace("−", "-")))
    assert levels_db[0] > levels_db[1] + 1
    sound = read_recording(window.download(".sound-recommended button", tmp_path))
    assert len(sound.samples) / sound.rate_hz == pytest.approx(156128 / 32000, abs=0.01)


def test_a_failed_upload_keeps_the_design_and_its_name_stays_text(window, tmp_path):
    (path := tmp_path / "<img src=x onerror=alert(1)>.csv").write_text("x,y\n0,0\n<b>1</b>,nan\n")
    window.open("page=selection&preset=teaching").upload(path)
    assert window.find(".dialog h2").inner_text() == path.name
    assert "Error" in window.text("echo") and window.find(".dialog img").count() == 0
    assert window.tab.get_by_role("button", name="Use it").is_disabled()
    assert_shows(window.press("Cancel"), SCENARIOS["selection"].from_preset())


def test_an_ambiguous_file_is_asked_about(window, tmp_path):
    np.savez(path := tmp_path / "two.npz", near=np.arange(6.0) * 0.1, far=np.arange(9.0) * 0.1)
    assert "several ways" in window.open("page=robust&preset=teaching").upload(path).text("echo")
    window.find(".ask-part select").select_option("far")
    assert "9 elements, spanning 0.8 m" in window.settle().text("echo")


def test_the_report_opens_offline_and_the_images_and_script_come_out(window, tmp_path):
    figures = window.open("page=robust&phase_bits=4").figures()
    report = window.press("Export").download(".export-report-html button", tmp_path)
    with zipfile.ZipFile(window.download(".export-png-zip button", tmp_path)) as images:
        assert {"elements.png", "sinr.png", "convergence.png", "weights.png"} < set(
            images.namelist()
        )
        assert images.read("beampattern.png").startswith(b"\x89PNG")
        assert images.getinfo("beampattern.png").file_size > 20_000
    window.press("Copy as Python")
    assert "phase_bits=4" in window.tab.evaluate("navigator.clipboard.readText()")
    window.context.set_offline(True)
    window.tab.goto(report.as_uri())
    widths = window.find("img").evaluate_all("(all) => all.map((one) => one.naturalWidth)")
    assert len(widths) == 2 and min(widths) > 300
    window.tab.set_viewport_size({"width": 673, "height": 900})  # A4, less its margins
    window.tab.emulate_media(media="print")
    assert window.tab.evaluate("document.documentElement.scrollWidth") == 673
    for key, shown in figures["recommended"].items():
        assert shown in window.find(f"[data-figure={key}] td").all_inner_texts(), key


def test_a_file_larger_than_a_websocket_message_arrives_whole(window, tmp_path):
    snapshots = np.random.default_rng(0).standard_normal((30_000, 128)).view(complex)
    np.save(path := tmp_path / "snapshots.npy", snapshots)
    assert path.stat().st_size > 30e6
    echo = window.open("page=selection&elements=64").upload(path).text("echo")
    assert "30000" in echo.replace(",", "") and "Error" not in echo


def test_escape_closes_a_dialog_and_it_opens_again(window):
    window.open("page=robust&preset=teaching")
    for _ in range(2):
        assert window.press("Export").tab.get_by_role("dialog").count() == 1
        assert window.find(".header").evaluate("(node) => node.inert")
        window.tab.keyboard.press("Escape")
        assert window.settle().tab.get_by_role("dialog").count() == 0
