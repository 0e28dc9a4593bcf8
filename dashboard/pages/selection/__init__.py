"""The selection page."""

from dashboard.live.page import Page
from dashboard.pages.selection.controls import SelectionControls
from dashboard.pages.selection.plots import selection_plots
from dashboard.pages.selection.sentence import selection_sentence
from solvers.selection.scenario.scenario import SelectionScenario

PAGE = Page(
    SelectionScenario,
    "Selection",
    "You have more sensors than receivers, and want the few that reject interference best.",
    SelectionControls,
    selection_plots,
    selection_sentence,
    class_controls=(
        *("method", "mode", "sparsity", "count", "penalty", "snr_db", "inr_db"),
        *("covariance", "pattern_view", "replay_percent"),
    ),
    class_figures=("sensors", "sinr_db", "output_power_db"),
)
