"""The robust page's controls and gestures."""

from collections.abc import Mapping
from typing import ClassVar

from dashboard.pages.robust.sliders import DERIVED
from dashboard.widgets.beam_sliders import BEAM_GROUP, BEAM_SLIDERS
from dashboard.widgets.controls import (
    ARRAY,
    ELEMENT,
    HARDWARE,
    MASK,
    METHOD,
    SCENE,
    ArrayControls,
    Changes,
    Range,
)
from dashboard.widgets.gestures import toggled_notch
from solvers.robust.scenario.scenario import RobustScenario
from solvers.scenarios.built_inputs import SCAN_INPUTS
from solvers.scenarios.solving import Outcome

LONGEST_ROW = 64  # of a lattice, on its slider


class RobustControls(ArrayControls[RobustScenario]):
    sections: ClassVar = {
        "The errors": ["amplitude_error", "phase_error_deg", "gain_spread_db", "phase_spread_deg"],
        MASK: [
            *("side_level_db", "half_width_deg", "main_lobe_u", "main_lobe_deg"),
            *("look_deg", "off_boresight_deg"),
        ],
        SCENE: ["snr_db", "inr_db"],
        METHOD: ["method", "penalty", "taper_db"],
    }
    paper_methods = ("admm",)
    groups: ClassVar = {
        "Array": ["elements", *ARRAY, *ELEMENT],
        "Errors": [
            "spread",
            *HARDWARE,
            "seed",
            "shifted_disc",
            "chosen_element",
            "own_amplitude",
            "own_phase_deg",
            "element_bounds",
        ],
        "Band and scan": SCAN_INPUTS,
        "Scene": ["look_deg", "elevation_deg", "interferer_deg", "interferer_elevation_deg"],
        "Mask": ["notch_db", "mask", "main_lobes", "sky_rings", "cones"],
        **BEAM_GROUP,
        "View": ["pattern_view", "show_baselines", "replay_percent"],
        "Advanced": ["iterations", "suggested_edge"],
    }
    derived = DERIVED | BEAM_SLIDERS

    def folded(self) -> set[str]:
        return {"look_deg"} if self.shown(["off_boresight_deg"]) else set()

    def slider_ranges(self) -> dict[str, Range]:
        limit = 75 if self.scenario.on_line() else 150  # leaves room for the main lobe
        if not self.scenario.mask:
            limit = 180
        own = {"chosen_element": (0, self.scenario.array_size() - 1), "look_deg": (-limit, limit)}
        if self.scenario.is_lattice:
            own["elements"] = (
                2,
                min(self.scenario.most_elements // self.scenario.rows, LONGEST_ROW),
            )
        return {**super().slider_ranges(), **own}

    def options(self, name: str) -> Mapping[str, str]:
        options = dict(super().options(name))
        scenario = self.scenario
        if name == "method" and scenario.own_weights is None and scenario.method != "own":
            del options["own"]
        return options

    def hints(self, outcome: Outcome) -> dict[str, str]:
        """Whoever types a datasheet's tolerance would take the guarantee to cover all of it."""
        if self.scenario.spread != "random" or "phase_error_deg" in self.scenario.ignored():
            return {}
        return {"phase_error_deg": "Each element draws its own bounds up to these; see Errors."}

    def element_clicked(self, element: int) -> Changes:
        return {"chosen_element": element} if self.shown(["chosen_element"]) else {}

    def double_clicked(self, x: float, y: float) -> Changes:
        if self.scenario.covers_sky and not self.scenario.on_line():
            return self.sky_double_clicked(x, y)
        if self.scenario.pattern_view.startswith("map_"):  # a point there has no level
            return {}
        limit_deg = 90 if self.scenario.on_line() else 180
        return {"mask": toggled_notch(self.scenario.mask, x, y, (-limit_deg, limit_deg))}
