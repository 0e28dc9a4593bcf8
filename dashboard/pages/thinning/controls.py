"""The thinning page's controls and gestures."""

from collections.abc import Mapping
from typing import Any, ClassVar

from dashboard.pages.scenes.words import index_list
from dashboard.pages.thinning.sliders import DERIVED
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
from dashboard.widgets.gestures import next_forcing, toggled_notch
from solvers.core.checks import with_minus_signs
from solvers.scenarios.built_inputs import SCAN_INPUTS
from solvers.scenarios.scenario import RECOMMENDED
from solvers.scenarios.solving import Outcome
from solvers.thinning.free.problem import PlacedDesign
from solvers.thinning.methods import ALGORITHMS
from solvers.thinning.scenario.scenario import ThinningScenario

MOST_LISTED = 150
_MASK_SLIDERS = (
    *("side_level_db", "width_deg", "width_u", "gap_deg", "gap_u", "edge_deg", "edge_u"),
    *("off_boresight_deg", "steer_deg"),
)


def _listed(entries: list[str]) -> str:
    shown = with_minus_signs(", ".join(entries[:MOST_LISTED]))
    return f"{shown} and more; the export has them all" if len(entries) > MOST_LISTED else shown


class ThinningControls(ArrayControls[ThinningScenario]):
    """What the tasks share."""

    groups: ClassVar = {
        "Array": [
            *("aperture_shape", "aperture_y_wl", "elements", *ARRAY, *ELEMENT),
            *("cosine_exponent", "baffle"),
        ],
        "Elements": ["max_dynamic_range", "symmetric", "forced_in", "forced_out"],
        "Scene": ["look_deg", "elevation_deg", "interferer_deg", "interferer_elevation_deg"],
        "Mask": [
            *("ripple_db", "mask_shape", "mask", "tilted", "cosecants", "rings", "sky_rings"),
            *("cones", "min_wng_db"),
        ],
        "Band and scan": [*SCAN_INPUTS, "fixed_notches"],
        "Hardware": HARDWARE,
        **BEAM_GROUP,
        "View": ["pattern_view", "cut_deg", "replay_percent"],
        "Advanced": ["as_printed", "keep_aperture", "seed"],
    }
    derived = DERIVED | BEAM_SLIDERS
    paper_methods = tuple(ALGORITHMS)
    most_columns = 32  # on the slider, of a flat array

    def value(self, name: str) -> Any:
        return self.scenario.mask_kind if name == "mask_shape" else super().value(name)

    def label(self, name: str) -> str:
        if name == "elements" and self.scenario.geometry == "disc":
            return "Across the disc"
        return super().label(name)

    def slider_ranges(self) -> dict[str, Range]:
        scenario = self.scenario
        ranges = super().slider_ranges()
        ranges |= dict.fromkeys(("front_ends", "count"), (1, scenario.array_size()))
        if scenario.has_interferer_on_cut:
            ranges["interferer_deg"] = (-90, 90)
        if scenario.is_lattice or scenario.geometry == "disc":
            ranges["elements"] = (4, self.most_columns)
        return ranges

    def hints(self, outcome: Outcome) -> dict[str, str]:
        """The recommended design's elements, as a list."""
        if (design := outcome.designs.get(RECOMMENDED)) is None:
            return {}
        runs = index_list(design.active).split(", ")
        return {"forced_out": f"{outcome.method_names[RECOMMENDED]} keeps {_listed(runs)}."}

    def element_clicked(self, element: int) -> Changes:
        return next_forcing(element, self.scenario.forced_in, self.scenario.forced_out)

    def double_clicked(self, x: float, y: float) -> Changes:
        scenario = self.scenario
        if scenario.mask_kind == "sky":
            return self.sky_double_clicked(x, y)
        if scenario.mask_kind == "rings":
            return {"rings": toggled_notch(scenario.rings, abs(x), y, (0, 1))}
        limit_deg = 180 if scenario.on_horizon else 90
        rows = toggled_notch(scenario.mask, x, y, (-limit_deg, limit_deg))
        return {"mask": tuple((*row, None)[:4] for row in rows)}


class FewestControls(ThinningControls):
    sections: ClassVar = {
        MASK: _MASK_SLIDERS,
        SCENE: ["snr_db", "inr_db"],
        METHOD: ["method", "mode", "sparsity", "front_ends", "penalty"],
    }


class EqualControls(ThinningControls):
    sections: ClassVar = {
        "The elements": ["fill_percent", "count"],
        "The beam": ["main_lobe_u", "main_lobe_ratio", "scan_deg"],
        SCENE: ["snr_db", "inr_db"],
        METHOD: ["method"],
    }
    most_columns = 100

    def value(self, name: str) -> Any:
        if name == "interferer_elevation_deg":
            return self.scenario.interferer_elevation_deg or 0.0
        return super().value(name)

    def slider_ranges(self) -> dict[str, Range]:
        ranges = super().slider_ranges() | {"rows": (2, self.most_columns)}
        if (extents_wl := self.scenario.extents_wl()) is not None and extents_wl[0] > 1:
            ranges["main_lobe_u"] = (max(0.8 / extents_wl[0], 1e-4), min(4 / extents_wl[0], 0.9))
        return ranges

    def double_clicked(self, x: float, y: float) -> Changes:
        return {}


class FreeControls(ThinningControls):
    sections: ClassVar = {
        "The aperture": ["aperture_wl", "min_spacing_wl"],
        MASK: _MASK_SLIDERS,
        SCENE: ["snr_db", "inr_db"],
        METHOD: ["method"],
    }

    def options(self, name: str) -> Mapping[str, str]:
        options = super().options(name)
        if name == "mask_shape" and not self.scenario.on_line():
            offered = self.scenario.chosen_task.plane_masks
            return {key: label for key, label in options.items() if key in offered}
        return options

    def slider_ranges(self) -> dict[str, Range]:
        return super().slider_ranges() | (
            {} if self.scenario.on_line() else {"aperture_wl": (2, 8)}
        )

    def hints(self, outcome: Outcome) -> dict[str, str]:
        design = outcome.designs.get(RECOMMENDED)
        if not isinstance(design, PlacedDesign):
            return {}
        name = outcome.method_names[RECOMMENDED]
        form = "{:.3f}" if outcome.scenario.on_line() else "({:.3f}, {:.3f})"
        places = [form.format(*place) for place in design.positions_wl.round(3) + 0.0]
        return {"max_dynamic_range": f"{name} places them, in wavelengths, at {_listed(places)}."}

    def clicked(self, plot_name: str, x: float, y: float) -> Changes:
        return {}
