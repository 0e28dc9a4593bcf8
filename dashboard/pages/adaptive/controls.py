"""The adaptive page's controls and gestures."""

from typing import Any, ClassVar

import numpy as np

from dashboard.pages.scenes.controls import SceneControls
from dashboard.pages.scenes.words import index_list
from dashboard.widgets.controls import ARRAY, ELEMENT, METHOD, ROUNDING, SCENE, Changes, Range
from solvers.adaptive.scenario.metrics import at_row
from solvers.adaptive.scenario.scenario import AdaptiveScenario
from solvers.scenarios.scenario import RECOMMENDED
from solvers.scenarios.solving import Outcome


class AdaptiveControls(SceneControls[AdaptiveScenario]):
    sections: ClassVar = {
        SCENE: ["snr_db", "inr_db", "look_deg", "elevation_deg"],
        "The faults": ["faulty", "snapshot", "pointing_error_deg"],
        METHOD: ["method", "stop_ratio", "ch_limit", "sparsity"],
    }
    paper_methods = ("carh", "mc_carh")
    groups: ClassVar = {
        "Array": ["elements", *ARRAY, *ELEMENT],
        "Errors": [
            *("phase_error_deg", "gain_error_db"),
            *("detection", "fault_kind", "extra_fault", "fault_events"),
        ],
        "Scene": [
            "elevation_deg",
            "guard_deg",
            "interferers_deg",
            "interferer_elevations_deg",
            "spread_deg",
            "closing_deg",
            "echo",
            "echo_deg",
            "length",
            "seed",
            "recording_rate_hz",
            "signal_free_to",
            "signal_free_from",
        ],
        "View": ["pattern_view", "replay_percent"],
        "Advanced": ["forgetting", "stride", "candidates", "ch_residue", "every", *ROUNDING],
    }

    def value(self, name: str) -> Any:
        """A moment past the end of a shorter run shows as its last snapshot."""
        if name == "snapshot":
            return min(self.scenario.snapshot, self.scenario.run_length())
        return super().value(name)

    def slider_ranges(self) -> dict[str, Range]:
        ranges = super().slider_ranges()
        ranges["faulty"] = (0, self.scenario.usual_most_faulty())
        ranges["snapshot"] = ranges["signal_free_from"] = (1, self.scenario.run_length())
        ranges["signal_free_to"] = (0, self.scenario.run_length())
        if self.scenario.recording is not None:
            ranges["frequency_hz"] = (100, 0.49 * self.scenario.recording_rate_hz)
        return ranges

    def remarks(self, outcome: Outcome) -> list[str]:
        design = outcome.designs.get(RECOMMENDED)
        if design is None:
            return []
        name = outcome.method_names[RECOMMENDED]
        live = np.flatnonzero(at_row(design, "live"))
        return [f"{name} uses sensors {index_list(live)}."]

    def element_clicked(self, element: int) -> Changes:
        """Fail or repair a sensor from the chosen snapshot on; a second click takes that back."""
        if not self.scenario.simulated:
            return {}
        moment = self.scenario.shown_snapshot()
        kept = [event for event in self.scenario.fault_events if event[:2] != (element, moment)]
        if len(kept) == len(self.scenario.fault_events):
            kept.append((element, moment, int(not self.scenario.health()[moment - 1, element])))
        return {"fault_events": kept}
