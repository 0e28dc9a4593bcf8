"""The report's table of requirements, and what it holds to make the design again."""

import base64
import html
import re

import pytest

from dashboard.dialogs import report
from dashboard.pages import PAGES, view_of
from solvers import solve
from solvers.broadband import BroadbandScenario
from solvers.files.scenarios import scenario_from_text
from solvers.robust import RobustScenario
from solvers.selection import SelectionScenario
from solvers.thinning import ThinningScenario

SMALL_MASK = [(0, 0, 0, 0), (-90, -25, -15, None), (25, 90, -15, None)]
THINNED = ThinningScenario(geometry="line", elements=12, spacing_wl=0.3, mask=SMALL_MASK)
SPEECH = BroadbandScenario.from_preset("speech_circle", taps=24, multiplications=40)


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(report, "picture_bytes", lambda *_: b"")


def written(scenario, role="recommended"):
    outcome = solve(scenario)
    return outcome, report.report_html(view_of(outcome), PAGES[scenario.page], role)


def lines_of(text):
    found = re.findall(r'<tbody[^>]*data-key="(\w+)">(.*?)</tbody>', text)
    return {key: re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", html.unescape(row)) for key, row in found}


def test_a_line_gives_its_limit_result_margin_and_verdict():
    """A taper for −20 dB, with gains that stray by 0.1, has (0.1 + 0.1) / 0.9 at worst."""
    errors = {"amplitude_error": 0.1, "phase_error_deg": 0, "spread": "equal"}
    taper = RobustScenario(elements=16, mask=[(12, 90, -15)], method="chebyshev", taper_db=-20)
    lines = lines_of(written(taper.copy(**errors), "paper")[1])
    assert lines["side_lobe_db"][1:5] == ["≤ −15.00 dB", "−13.06 dB", "−1.94 dB", "Missed"]
    assert "errors within the bounds" in lines["excess_db"][5]
    assert lines["peak_lobe_db"][4] == "No limit set"


@pytest.mark.parametrize("role", ["paper", "recommended"])
@pytest.mark.parametrize(
    "scenario",
    [
        RobustScenario(),
        RobustScenario(amplitude_error=0.4),
        THINNED,
        THINNED.copy(max_dynamic_range=3),
        SPEECH,
        SPEECH.copy(multiplications=4, flatness_db=0.1),
        BroadbandScenario(microphones=5, taps=12, max_ripple=0.3, min_wng_db=-3),
    ],
)
def test_the_verdicts_agree_with_the_pages(scenario, role):
    outcome, text = written(scenario, role)
    verdicts = {key: cells[4] for key, cells in lines_of(text).items()}
    assert {"Met", "Missed"} & set(verdicts.values())
    if role == "recommended":
        assert ("Missed" not in verdicts.values()) == scenario.meets_mask(outcome.designs[role])
    elif not scenario.meets_mask(outcome.designs[role]):
        assert "Missed" in verdicts.values()


def test_it_holds_its_scenario_and_says_that_it_is_simulated():
    scenario = SelectionScenario(elements=9, seed=7, interferers_deg=[-33])
    _, text = written(scenario)
    saved = base64.b64decode(re.search(r'href="data:application/json;base64,(.*?)"', text)[1])
    assert not scenario_from_text(saved.decode())[0].differences(scenario)
    assert "with seed 7" in text and "one simulated scene" in text
    assert "<script" not in text and "http" not in re.sub(
        r"<style>.*</style>", "", text, flags=re.S
    )


def test_a_set_of_beams_has_a_column_and_its_own_headroom():
    looks = [(0, 0), (45, 0)]
    outcome, text = written(SPEECH.copy(beams=looks, wng_floor_db=-20, look_deg=20))
    peak_db = max(design.metrics["peak_gain_db"] for design in outcome.beams.designs)
    row = re.search(r'data-figure="peak_gain_db">(.*?)</tr>', text)[1]
    assert ">Worst beam<" in text and row.endswith(f"<td>+{peak_db:.1f}</td>")
    assert f"beam of the set amplifies sound from some direction by {peak_db:.1f} dB" in text
