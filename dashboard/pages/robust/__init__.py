"""The robust page."""

from dashboard.live.page import Page
from dashboard.pages.robust.controls import RobustControls
from dashboard.pages.robust.plots import robust_plots
from dashboard.pages.robust.sentence import robust_sentence
from solvers.robust.scenario.scenario import RobustScenario

PAGE = Page(
    RobustScenario,
    "Robust",
    "Your elements have gain and phase errors, and the side lobes must hold all the same.",
    RobustControls,
    robust_plots,
    robust_sentence,
    class_controls=(
        *("method", "amplitude_error", "phase_error_deg", "penalty", "side_level_db"),
        *("half_width_deg", "main_lobe_u", "main_lobe_deg", "pattern_view", "replay_percent"),
    ),
    class_figures=("side_lobe_db", "error_free_db", "yield"),
)
