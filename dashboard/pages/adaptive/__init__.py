"""The adaptive page."""

from dashboard.live.page import Page
from dashboard.pages.adaptive.controls import AdaptiveControls
from dashboard.pages.adaptive.plots import adaptive_plots
from dashboard.pages.adaptive.sentence import adaptive_sentence
from solvers.adaptive.scenario.scenario import AdaptiveScenario

PAGE = Page(
    AdaptiveScenario,
    "Adaptive",
    "Sensors fail while you listen, and the beamformer must notice and carry on.",
    AdaptiveControls,
    adaptive_plots,
    adaptive_sentence,
    class_controls=(
        *("method", "stop_ratio", "snapshot", "faulty", "snr_db"),
        *("pointing_error_deg", "detection", "pattern_view", "replay_percent"),
    ),
    class_figures=("sinr_db", "mean_db", "output_power_db", "misjudged"),
    tabs=("design", "3-D", "compare", "study", "listen", "learn"),
)
