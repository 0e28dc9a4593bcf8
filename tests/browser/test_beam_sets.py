"""Sets of beams in the browser: spread them, read their figures, and export them."""

import numpy as np
import pandas as pd

from solvers import solve


def test_speech_beams_are_spread_round_the_circle_and_exported_under_a_prefix(window, tmp_path):
    window.open("page=broadband&preset=speech_circle&taps=24&multiplications=32")
    scenario = window.type("beam_count", 4).scenario()
    assert scenario.beams == ((0, 0), (90, 0), (180, 0), (270, 0))
    figures = solve(scenario).beams.figures
    assert window.figures()["beams"]["directivity_db"] == f"{figures['directivity_db']:.2f}"
    assert f"up to {figures['crossover_db']:.1f} dB is lost" in window.text("answer")
    assert f"0.75 ms, {figures['table_bytes']} bytes" in window.text("hint-beam_count")
    assert np.isnan(window.layers("beampattern")["beams thin"]["x"]).sum() == 4

    prefix = window.press("Export").find(".prefix input")
    for text in ("desk", "2 fast"):
        prefix.fill(text)
        prefix.press("Enter")
        window.settle()
    window.find(".script", has_text="give a C name").wait_for()
    header = window.download(".export-recommended-h button", tmp_path).read_text()
    assert "#define DESK_BEAMS 4" in header and "sparsebeam_" not in header


def test_a_table_of_codes_is_exported_and_one_of_its_beams_is_loaded(window, tmp_path):
    window.open("page=robust&preset=simple&phase_bits=5&attenuator_step_db=0.5&scan_deg=10")
    assert window.type("beam_count", 3).scenario().beams == ((-10, 0), (0, 0), (10, 0))
    path = window.press("Export").download(".export-recommended-csv button", tmp_path)
    table = pd.read_csv(path, comment="#")
    assert table.groupby("beam").size().tolist() == [16] * 3 and table.phase_code.max() < 32
    window.press("Close").upload(path)
    window.find(".dialog", has_text="Which one?").wait_for()
