"""A thinned array in service, for a sweep that holds its elements or its weights."""

from typing import Any

import numpy as np

from solvers.core.design import Design, Status, Steps, last_design
from solvers.scenarios.deployment import ArrayDeployment
from solvers.scenarios.mask_edits import side_level_db
from solvers.thinning.free.problem import placed
from solvers.thinning.scenario.request import TABLE_NAMES


class ThinningDeployment(ArrayDeployment):
    operating_inputs = ArrayDeployment.operating_inputs.union(
        TABLE_NAMES,
        ("scan_deg", "steer_deg", "cut_deg", "cosine_exponent", "main_lobe_u", "main_lobe_ratio"),
        ("interferer_deg", "interferer_elevation_deg"),
    )
    choosing_inputs = frozenset({"elements", "rows", "front_ends"})

    @property
    def can_hold_elements(self) -> bool:
        task = self.scenario.chosen_task
        return task.has_mask and task.has_candidates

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

    def requirements(self, problem: Any) -> dict[str, float]:
        if not self.scenario.has_mask:
            return {}
        level_db = side_level_db(self.scenario.table)
        return {"excess_db": 0.0} | ({} if level_db is None else {"side_lobe_db": level_db})
