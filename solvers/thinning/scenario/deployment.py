"""A thinned array in service, for a sweep and a report."""

from typing import Any

import numpy as np

from solvers.beams.yields import BEAMS
from solvers.core.design import Design, Status, Steps, last_design
from solvers.scenarios.built_inputs import ATTENUATOR_INPUTS, SCAN_INPUTS, YIELD_INPUTS
from solvers.scenarios.deployment import ArrayDeployment, Requirement
from solvers.thinning.free.problem import placed
from solvers.thinning.problem.problem import ROUNDING_DB
from solvers.thinning.problem.report import covered
from solvers.thinning.scenario.request import TABLE_NAMES


class ThinningDeployment(ArrayDeployment):
    operating_inputs = ArrayDeployment.operating_inputs.union(
        TABLE_NAMES,
        YIELD_INPUTS,
        SCAN_INPUTS,
        (
            "element_power_dbm",
            "steer_deg",
            "cut_deg",
            "cosine_exponent",
            "main_lobe_u",
            "main_lobe_ratio",
        ),
        ("interferer_deg", "interferer_elevation_deg"),
    )
    choosing_inputs = frozenset({"elements", "rows", "front_ends"})
    rounding_inputs = (*ArrayDeployment.rounding_inputs, *ATTENUATOR_INPUTS)
    error_inputs = YIELD_INPUTS

    @property
    def can_hold_elements(self) -> bool:
        task = self.scenario.chosen_task
        return task.has_mask and task.has_candidates

    def unrounded(self) -> dict[str, Any]:
        """None: plain rounding leaves them alone, and scanned beams still need the phase steps."""
        return {}

    def reweighted(self, problem: Any, method: str, held: Design) -> Steps:
        """A design touches its mask, and a search may not find it again; so it competes too."""
        others = np.setdiff1d(np.arange(len(held.weights)), held.active)
        wired = self.scenario.copy(
            forced_in=held.active.tolist(), forced_out=others.tolist(), front_ends=len(held.active)
        )
        found = yield from last_design(wired.steps(wired.problem(), method))
        kept = Design(held.weights, held.active, Status.COMPUTED)
        yield min(found, kept, key=lambda one: problem.check(one.weights).excess_db.max())

    def programmed(self, held: Design, made_for: Any) -> Design:
        design = super().programmed(held, made_for)
        if (placed_wl := held.placed_wl()) is None:
            return design
        return placed(design, placed_wl * made_for.wavelength_m / self.scenario.wavelength_m)

    def requirements(self, problem: Any) -> list[Requirement]:
        if not self.scenario.has_mask:
            return []
        masked = self.scenario.masked(problem)
        asked = self.scenario.chosen_task.constraints()
        covers = f"The rounded weights without errors, {covered(masked)}."
        weights = "The weights as they are exported."
        found = [
            Requirement("Pattern over the mask", "excess_db", 0, covers, tolerance=ROUNDING_DB),
            Requirement("White-noise gain", "wng_db", asked.min_wng_db, weights, is_floor=True),
            Requirement("Dynamic range", "dynamic_range", asked.max_dynamic_range, weights),
        ]
        sides = [region for region in masked.mask.regions if region.lower_db is None]
        if sides and not (
            self.scenario.tilted or self.scenario.cosecants
        ):  # they have no one level
            level_db = max(region.upper_db for region in sides)
            covers = "The same regions, against the highest level of their side lobes."
            side = Requirement("Highest side lobe", "side_lobe_db", level_db, covers)
            found.insert(1, side._replace(tolerance=ROUNDING_DB))
        if masked.built is not None and masked.built.has_errors:
            covers = f"Simulated built arrays that the design never saw, {covered(masked)}."
            found.insert(
                0, Requirement("Yield", "yield", masked.built.min_yield, covers, is_floor=True)
            )
        elif masked.rounds_each_beam:
            covers = f"Without errors, in {BEAMS} beams whose phases are each rounded anew."
            scanned = Requirement("Scanned beams over the mask", "built_excess_db", 0, covers)
            found.insert(0, scanned._replace(tolerance=ROUNDING_DB))
        return [one for one in found if np.isfinite(one.limit)]
