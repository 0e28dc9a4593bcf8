"""The selection page."""

from dashboard.live.page import Page, TaskView
from dashboard.pages.selection.controls import SelectionControls
from dashboard.pages.selection.plots import selection_plots
from dashboard.pages.selection.sentence import selection_answer, selection_sentence
from solvers.selection.scenario.scenario import SelectionScenario

SUBSET = TaskView(
    "Which sensors deserve a receiver?",
    selection_answer,
    selection_sentence,
    {
        "sensors": "Sensors",
        "sinr_db": "SINR",
        "output_power_db": "Power",
        "peak_lobe_db": "Peak lobe",
    },
    SelectionControls,
    selection_plots,
)
PAGE = Page(
    SelectionScenario,
    "Selection",
    "You have more sensors than receivers, and want the few that reject interference best.",
    "simple",
    {"subset": SUBSET},
    class_controls=(
        *("method", "mode", "sparsity", "count", "penalty", "snr_db", "inr_db"),
        *("covariance", "pattern_view", "replay_percent"),
    ),
)
