"""The thinning page's controls and gestures."""

from collections.abc import Mapping
from typing import Any, ClassVar

from dashboard.pages.scenes.words import index_list
from dashboard.pages.thinning.sliders import DERIVED
from dashboard.widgets.controls import ARRAY, ELEMENT, ROUNDING, ArrayControls, Changes, Range
from dashboard.widgets.gestures import next_forcing, toggled_notch
from solvers.scenarios.scenario import RECOMMENDED
from solvers.scenarios.solving import Outcome
from solvers.thinning.free.problem import PlacedDesign
from solvers.thinning.scenario.scenario import ThinningScenario

MOST_LISTED = 150


def _listed(entries: list[str]) -> str:
    shown = ", ".join(entries[:MOST_LISTED]).replace("-", "−")
    return f"{shown} and more; the export has them all" if len(entries) > MOST_LISTED else shown


class ThinningControls(ArrayControls[ThinningScenario]):
    main = (
        *("mode", "sparsity", "penalty", "front_ends"),
        *("fill_percent", "count", "main_lobe_u", "main_lobe_ratio"),
        *("aperture_shape", "aperture_wl", "aperture_y_wl", "min_spacing_wl"),
        *("side_level_db", "ripple_db", "gap_deg", "gap_u", "width_deg", "width_u"),
        *("edge_deg", "edge_u", "off_boresight_deg", "steer_deg", "snr_db", "inr_db"),
    )
    groups: ClassVar = {
        "Array": ["elements", *ARRAY, *ELEMENT, "cosine_exponent", "baffle"],
        "Elements": ["max_dynamic_range", "symmetric", "forced_in", "forced_out"],
        "Scene": ["look_deg", "elevation_deg", "interferer_deg", "interferer_elevation_deg"],
        "Mask": [
            *("mask_shape", "mask", "tilted", "cosecants", "rings", "sky_rings", "cones"),
            *("scan_deg", "fixed_notches", "min_wng_db"),
        ],
        "View": ["pattern_view", "cut_deg", "replay_percent"],
        "Advanced": ["as_printed", "keep_aperture", "seed", *ROUNDING],
    }
    derived = DERIVED

    def options(self, name: str) -> Mapping[str, str]:
        scenario = self.scenario
        options = super().options(name)
        if name == "mask_shape" and scenario.task == "free" and not scenario.on_line():
            return {key: label for key, label in options.items() if key != "sectors"}
        return options

    def value(self, name: str) -> Any:
        if name == "mask_shape":
            return self.scenario.mask_kind
        if name == "interferer_elevation_deg" and self.scenario.task == "equal":
            return self.scenario.interferer_elevation_deg or 0.0
        return super().value(name)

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
            ranges["elements"] = (4, 100 if scenario.task == "equal" else 32)
        if scenario.task == "equal":
            ranges["rows"] = (2, 100)
            if (extents_wl := scenario.extents_wl()) is not None and extents_wl[0] > 1:
                ranges["main_lobe_u"] = (
                    max(0.8 / extents_wl[0], 1e-4),
                    min(4 / extents_wl[0], 0.9),
                )
        if not scenario.on_line():
            ranges["aperture_wl"] = (2, 8)
        return ranges

    def hints(self, outcome: Outcome) -> dict[str, str]:
        """The recommended design's elements, as a list."""
        if (design := outcome.designs.get(RECOMMENDED)) is None:
            return {}
        name = outcome.method_names[RECOMMENDED]
        if not isinstance(design, PlacedDesign):
            runs = index_list(design.active).split(", ")
            return {"forced_out": f"{name} keeps {_listed(runs)}."}
        form = "{:.3f}" if outcome.scenario.on_line() else "({:.3f}, {:.3f})"
        places = [form.format(*place) for place in design.positions_wl.round(3) + 0.0]
        return {"max_dynamic_range": f"{name} places them, in wavelengths, at {_listed(places)}."}

    def clicked(self, plot_name: str, x: float, y: float) -> Changes:
        return {} if self.scenario.task == "free" else super().clicked(plot_name, x, y)

    def element_clicked(self, element: int) -> Changes:
        return next_forcing(element, self.scenario.forced_in, self.scenario.forced_out)

    def double_clicked(self, x: float, y: float) -> Changes:
        scenario = self.scenario
        if scenario.task == "equal":
            return {}
        if scenario.mask_kind == "sky":
            return self.sky_double_clicked(x, y)
        if scenario.mask_kind == "rings":
            return {"rings": toggled_notch(scenario.rings, abs(x), y, (0, 1))}
        reach = 180 if scenario.on_horizon else 90
        rows = toggled_notch(scenario.mask, x, y, (-reach, reach))
        return {"mask": tuple((*row, None)[:4] for row in rows)}
