"""The adaptive page."""

from dashboard.live.page import Page, TaskView
from dashboard.pages.adaptive.controls import AdaptiveControls
from dashboard.pages.adaptive.plots import adaptive_plots
from dashboard.pages.adaptive.sentence import adaptive_answer, adaptive_sentence
from solvers.adaptive.scenario.scenario import AdaptiveScenario

TRACKING = TaskView(
    "Can the array keep listening as sensors fail?",
    adaptive_answer,
    adaptive_sentence,
    {
        "sensors": "In use",
        "sinr_db": "SINR",
        "output_power_db": "Power",
        "misjudged": "Misjudged",
        "faults_found": "Faults",
    },
    AdaptiveControls,
    adaptive_plots,
)
PAGE = Page(
    AdaptiveScenario,
    "Adaptive",
    "Sensors fail while you listen, and the beamformer must notice and carry on.",
    "simple",
    {"tracking": TRACKING},
    class_controls=(
        *("method", "stop_ratio", "snapshot", "faulty", "snr_db"),
        *("pointing_error_deg", "detection", "pattern_view", "replay_percent"),
    ),
    tabs=("design", "details", "3-D", "compare", "study", "listen", "learn"),
)
