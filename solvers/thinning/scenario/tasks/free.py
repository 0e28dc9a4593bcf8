"""The fewest elements that meet a mask, anywhere in an aperture."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solvers.core.advice import Remedy
from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.scenarios.scenario import RECOMMENDED, Changes
from solvers.thinning.free.methods import METHODS
from solvers.thinning.free.problem import (
    LONGEST_LINE_WL,
    PlacingProblem,
    fullest_lattice,
    prepare_placing,
    scan_limit_metrics,
)
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.validation import MOST_CANDIDATES
from solvers.thinning.scenario.metrics import FREE_METRICS
from solvers.thinning.scenario.request import ThinningRequest
from solvers.thinning.scenario.rounding import (
    finer_rounding,
    is_missed_by_rounding,
    rounding_warning,
)
from solvers.thinning.scenario.tasks.masked import MASK_INPUTS, MaskedTask


class FreePositions(MaskedTask[PlacingProblem]):
    label = "Free positions"
    methods = METHODS
    recommended = "free"
    metrics = FREE_METRICS
    most_elements = MOST_CANDIDATES
    inputs = MASK_INPUTS | {"aperture_shape", "aperture_wl", "aperture_y_wl", "min_spacing_wl"}
    has_candidates = False
    plane_masks = ("rings", "sky")

    def layout_wl(self) -> Array:
        """There are no candidates, and a full lattice stands for them."""
        sides_wl = self.scenario.aperture_sides_wl
        return fullest_lattice(sides_wl, min(self.scenario.min_spacing_wl, sides_wl.min()))

    def array_size(self) -> int:
        return len(self.layout_wl())

    def on_line(self) -> bool:
        return self.scenario.aperture_shape == "line"

    def on_arrival(self, old: ThinningRequest) -> Changes:
        """The candidates' own aperture, as far as free positions allow."""
        if (extents_wl := old.extents_wl()) is None:
            return {}
        if old.on_line():
            length_wl = np.clip(round(extents_wl[0], 2), 1, LONGEST_LINE_WL)
            return {"aperture_shape": "line", "aperture_wl": length_wl}
        along_wl, across_wl = extents_wl.round(2).clip(1, 10)
        return {"aperture_shape": "rectangle", "aperture_wl": along_wl, "aperture_y_wl": across_wl}

    def for_whole_sky(self) -> Changes:
        return {"pattern_view": "map_recommended"}

    def problem(self) -> PlacingProblem:
        scenario = self.scenario
        return prepare_placing(
            scenario.aperture_sides_wl.tolist(),
            scenario.drawn_mask(),
            self.constraints(),
            min_spacing_wl=scenario.min_spacing_wl,
            element=scenario.element_model(),
            elevation_deg=scenario.cut_elevation_deg,
        )

    def masked(self, problem: PlacingProblem, design: Design | None = None) -> Problem:
        placed_wl = None if design is None else design.placed_wl()
        return problem.grid if placed_wl is None else problem.over(placed_wl)

    def measured(self, problem: PlacingProblem, design: Design) -> Design:
        built = super().measured(problem, design)
        masked = self.masked(problem, design)
        if masked.is_area and not design.status.is_final:  # too dear for each frame
            return built
        return replace(
            built, metrics={**built.metrics, **scan_limit_metrics(masked, built.weights)}
        )

    def warnings(self, problem: PlacingProblem, designs: Mapping[str, Design]) -> list[str]:
        warnings = super().warnings(problem, designs)
        if (design := designs.get(RECOMMENDED)) is None or not is_missed_by_rounding(design):
            return warnings
        return [rounding_warning(self.methods[self.recommended].label, design), *warnings]

    def remedies(self, problem: PlacingProblem, designs: Mapping[str, Design]) -> list[Remedy]:
        remedies = super().remedies(problem, designs)
        if (design := designs.get(RECOMMENDED)) is None or not is_missed_by_rounding(design):
            return remedies
        bits = self.scenario.phase_bits, self.scenario.amplitude_bits
        return [finer_rounding(self.masked(problem, design), design, *bits), *remedies]
