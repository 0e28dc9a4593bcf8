"""The thinning page."""

from dashboard.live.page import Page, TaskView
from dashboard.pages.thinning import controls, sentence
from dashboard.pages.thinning.equal_plots import equal_plots
from dashboard.pages.thinning.plots import fewest_plots, free_plots
from solvers.thinning.scenario.scenario import ThinningScenario

FEWEST = TaskView(
    "How few elements can make this beam?",
    sentence.mask_answer,
    sentence.mask_sentence,
    {
        "elements": "Elements",
        "yield": "Yield",
        "level_at_yield_db": "As built",
        "excess_db": "Mask",
        "side_lobe_db": "Side lobes",
    },
    controls.FewestControls,
    fewest_plots,
)
EQUAL = TaskView(
    "Which elements should stay on, all equally strong?",
    sentence.equal_answer,
    sentence.equal_sentence,
    {"elements": "Elements", "side_lobe_db": "Side lobes", "beamwidth_deg": "Width"},
    controls.EqualControls,
    equal_plots,
)
FREE = TaskView(
    "How few elements, placed freely, can make this beam?",
    sentence.mask_answer,
    sentence.mask_sentence,
    {
        "elements": "Elements",
        "excess_db": "Mask",
        "scan_limit_deg": "Scans to",
        "side_lobe_db": "Side lobes",
    },
    controls.FreeControls,
    free_plots,
)
PAGE = Page(
    ThinningScenario,
    "Thinning",
    "You have a beampattern mask to meet, and want to build as few elements as you can.",
    "example3",
    {"fewest": FEWEST, "equal": EQUAL, "free": FREE},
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
)
