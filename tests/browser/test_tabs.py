"""The tabs, the groups of controls, and small windows."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.io import wavfile

from solvers.catalog import SCENARIOS, STUDIES
from solvers.scenarios.solving import compare
from solvers.scenarios.studying.studies import averages
from tests.driving import Window


def assert_compared(window, label, column, text):
    """A cell of the Compare tab. Waits for it, since Tabulator draws after a pause of its own."""
    name = re.compile(rf"^{re.escape(label)}( \(recommended\))?$")
    row = window.find(".compared .tabulator-row", has=window.tab.get_by_text(name))
    expect(row.locator(f"[tabulator-field={column}]")).to_have_text(text, timeout=20_000)


def test_compare_gives_table_two_beside_the_published_column(window):
    scenario = SCENARIOS["selection"].from_preset("example6")
    labels = {key: method.label for key, method in scenario.methods.items()}
    window.open("page=selection&preset=example6").press("Compare", "tab")
    assert_compared(window, labels["sdr"], "status", "Not run yet.")
    window.press("Run the slow methods too")
    for row in filter(None, compare(scenario, list(scenario.methods))):
        sinr = f"{row.design.metrics['sinr_db']:.2f}".replace("-", "−")
        assert_compared(window, labels[row.method], "sinr_db", sinr)
    assert_compared(window, labels["best"], "published_sinr_db", "5.39")


def test_a_study_draws_the_librarys_curve_and_gives_its_table(window, tmp_path):
    name, study = next(iter(STUDIES["robust"].items()))
    scenario = SCENARIOS["robust"].from_preset()
    trials = study.trials(scenario, study.repeats)
    points = [point for trial in trials for point in study.run_trial(scenario, *trial) if point]
    window.open(f"page=robust&preset=teaching&tab=study&study.name={name}").press("Run")
    assert window.text("progress") == f"{len(trials)} of {len(trials)} trials"
    expected = averages(study, points)[scenario.recommended]["y"]
    np.testing.assert_allclose(window.layers("study")["recommended line"]["y"], expected, 1e-5)
    table = window.download("button:has-text('Download CSV')", tmp_path)
    assert table.name == f"robust-{name}.csv"
    assert len(table.read_text("utf-8").splitlines()) == 1 + sum(np.isfinite(p.y) for p in points)


@pytest.mark.parametrize("size", [(1024, 768), (390, 844)])
def test_nothing_overflows_a_small_window(browser, server, size):
    window = Window(browser, server.url, *size).open()
    for page in SCENARIOS:
        window.press(page.title(), "link")
        for box in [one.bounding_box() for one in window.find(".plots figure:visible").all()]:
            assert box["width"] > 300 and box["x"] + box["width"] <= size[0]
        assert window.find(".main-area").evaluate("(main) => main.scrollWidth <= main.clientWidth")
    window.context.close()
    assert window.faults == []


def test_listen_says_when_there_is_nothing_to_play(window):
    assert window.open("page=broadband").press("Listen", "tab").find("audio").count() == 3
    window.type("rate_hz", 1000)
    assert "nothing to play" in window.text("about") and window.find("audio").count() == 0


def test_adaptive_plays_a_recording_and_keeps_it_while_the_snapshot_moves(window, tmp_path):
    window.open("page=adaptive&elements=4&faulty=0").press("Listen", "tab")
    assert "Load your array with a multichannel recording" in window.text("about")
    samples = np.random.default_rng(0).uniform(-0.5, 0.5, (6000, 4))
    wavfile.write(path := tmp_path / "noise.wav", 16000, samples.astype("float32"))
    window.upload(path).press("Use it").choose("method", "delay_and_sum")
    window.find(".sound-paper", has_text="Delay-and-sum").wait_for()
    window.find(".sound-recommended").wait_for()
    # The mean of four unrelated noises has a quarter of their power.
    level_db = float(window.find(".sound-paper .level").inner_text()[:-3].replace("−", "-"))
    assert level_db == pytest.approx(-6, abs=0.4)
    assert wavfile.read(window.download(".sound-recommended button", tmp_path))[1].shape == (6000,)
    player = window.find(".sound-recommended audio").element_handle()
    window.type("snapshot", 10)
    assert player.evaluate("(node) => node.isConnected")


def test_arrow_keys_walk_the_tabs(window):
    window.open("page=robust").tab.get_by_role("tab", name="Design").press("ArrowLeft")
    assert window.settle().tab.get_by_role("tab", selected=True).inner_text() == "Learn"


def test_a_group_goes_and_comes_back_with_its_task(window):
    groups = window.open("page=broadband").find(".group > summary")
    before = groups.all_inner_texts()
    window.choose("task", "speech")
    assert groups.all_inner_texts() != before
    window.press("Undo")
    assert groups.all_inner_texts() == before
