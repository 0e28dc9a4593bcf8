"""A chosen subset in service, for a sweep that holds it or its weights."""

import numpy as np

from solvers.core.checks import InputError, listed
from solvers.core.design import Design, Status, Steps
from solvers.scenarios.deployment import Requirement
from solvers.scenarios.scene_scenario import SceneDeployment
from solvers.selection.scenario.setting import Setting


class SelectionDeployment(SceneDeployment):
    choosing_inputs = frozenset({"elements", "rows", "count", "sparsity", "penalty"})

    @property
    def can_hold_elements(self) -> bool:
        return True

    def requirements(self, problem: Setting) -> list[Requirement]:
        cap_db = self.scenario.max_lobe_db
        covers = "The whole sphere, after rounding, for sensors without errors, in this scene."
        return [Requirement("Peak lobe", "peak_lobe_db", cap_db, covers)] if cap_db else []

    def reweighted(self, problem: Setting, method: str, held: Design) -> Steps:
        """MVDR on the subset, from the covariance that the method would choose by."""
        is_own = method == self.scenario.recommended
        candidates = problem.own_candidates if is_own else problem.candidates
        subset = np.flatnonzero(np.isin(candidates.sensors, held.history["subset"]))
        if not subset.size:
            raise InputError(f"None of the held sensors ({listed(held.active)}) is live here.")
        yield candidates.design(subset, Status.COMPUTED)
