"""The robust page."""

from dashboard.live.page import Page, TaskView
from dashboard.pages.robust.controls import RobustControls
from dashboard.pages.robust.plots import robust_plots, yield_plots
from dashboard.pages.robust.sentence import robust_answer, robust_sentence
from dashboard.pages.robust.yield_sentence import yield_answer, yield_sentence
from solvers.robust.scenario.scenario import RobustScenario

GUARANTEE = TaskView(
    "Do the side lobes stay low despite errors?",
    robust_answer,
    robust_sentence,
    {"excess_db": "Mask", "side_lobe_db": "Worst lobe", "yield": "Yield"},
    RobustControls,
    robust_plots,
    foil="nominal",
)
FOR_YIELD = TaskView(
    "Do enough built arrays meet the mask?",
    yield_answer,
    yield_sentence,
    {
        "yield": "Yield",
        "level_at_yield_db": "Lobes at yield",
        "taper_loss_db": "Taper loss",
        "excess_db": "Mask",
    },
    RobustControls,
    yield_plots,
)
PAGE = Page(
    RobustScenario,
    "Robust",
    "Your elements have gain and phase errors, and the side lobes must hold all the same.",
    "simple",
    {"guarantee": GUARANTEE, "yield": FOR_YIELD},
    class_controls=(
        *("method", "amplitude_error", "phase_error_deg", "penalty", "side_level_db"),
        *("gain_spread_db", "phase_spread_deg"),
        *("half_width_deg", "main_lobe_u", "main_lobe_deg", "pattern_view", "replay_percent"),
    ),
)
