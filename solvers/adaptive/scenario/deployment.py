"""One snapshot's weights in service, for a sweep that holds them."""

from typing import Any

import numpy as np

from solvers.adaptive.scenario.metrics import at_row
from solvers.core.design import Design, Status
from solvers.scenarios.scene_scenario import SceneDeployment


class AdaptiveDeployment(SceneDeployment):
    operating_inputs = SceneDeployment.operating_inputs | {"faulty", "closing_deg", "snapshot"}

    def programmed(self, held: Design, made_for: Any) -> Design:
        """The same weights, and the same sensors taken for live, all through the run."""
        snapshots = held.history["snapshot"]
        repeats = (len(snapshots), 1)
        history = {"snapshot": snapshots, "live": np.tile(at_row(held, "live"), repeats)}
        return Design(np.tile(held.weights, repeats), held.active, Status.COMPUTED, history)
