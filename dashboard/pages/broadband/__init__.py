"""The broadband page."""

from dashboard.live.page import Page
from dashboard.pages.broadband.controls import BroadbandControls
from dashboard.pages.broadband.plots import broadband_plots
from dashboard.pages.broadband.sentence import broadband_sentence
from solvers.broadband.scenario.scenario import BroadbandScenario

PAGE = Page(
    BroadbandScenario,
    "Broadband",
    "You want short FIR filters that pick a talker out of a room, with few multiplications.",
    BroadbandControls,
    broadband_plots,
    broadband_sentence,
    class_controls=(
        *("task", "method", "mode", "sparsity", "penalty", "kept_microphones", "zeros"),
        *("look_deg", "multiplications", "wng_floor_db", "map_of", "replay_percent"),
    ),
    class_figures=("zeros", "multiplications", "stopband_db", "directivity_db", "wng_db"),
    tabs=("design", "compare", "study", "listen", "learn"),
)
