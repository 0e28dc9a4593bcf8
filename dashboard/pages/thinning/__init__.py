"""The thinning page."""

from dashboard.live.page import Page
from dashboard.pages.thinning.controls import ThinningControls
from dashboard.pages.thinning.plots import thinning_plots
from dashboard.pages.thinning.sentence import thinning_sentence
from solvers.thinning.scenario.scenario import ThinningScenario

PAGE = Page(
    ThinningScenario,
    "Thinning",
    "You have a beampattern mask to meet, and want to build as few elements as you can.",
    ThinningControls,
    thinning_plots,
    thinning_sentence,
    class_controls=(
        *(
            "task",
            "method",
            "mode",
            "sparsity",
            "front_ends",
            "fill_percent",
            "count",
            "aperture_wl",
        ),
        *("side_level_db", "steer_deg", "scan_deg", "pattern_view", "replay_percent"),
    ),
    class_figures=("elements", "excess_db", "side_lobe_db"),
)
