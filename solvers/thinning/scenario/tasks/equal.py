"""The lowest side lobes from a given count of elements, all with the same amplitude."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.scenarios.built_inputs import SCAN_INPUTS
from solvers.scenarios.scenario import RECOMMENDED, Changes
from solvers.signals.scene import one_interferer_sinr_db
from solvers.thinning.equal import claims
from solvers.thinning.equal.methods import METHODS
from solvers.thinning.equal.problem import MOST_CANDIDATES, EqualProblem, prepare_equal
from solvers.thinning.scenario.metrics import EQUAL_METRICS
from solvers.thinning.scenario.request import CANDIDATE_INPUTS, ThinningRequest, ThinningTask

# A main lobe's edge that suits equal amplitudes, in beamwidths.
LINE_EDGE = 1.25
PLANE_EDGE = 1.5


def _main_lobe(edge_u: float, ratio: float) -> Changes:
    edge_u = float(np.clip(float(f"{edge_u:.4g}"), 1e-4, 0.9))
    ratio = float(np.clip(float(f"{min(ratio, 0.9 / edge_u):.4g}"), 0.01, 100))
    return {"main_lobe_u": edge_u, "main_lobe_ratio": ratio, "suggested_main_lobe_u": edge_u}


class EqualAmplitudes(ThinningTask[EqualProblem]):
    label = "Equal amplitudes"
    methods = METHODS
    recommended = "tabu"
    metrics = EQUAL_METRICS
    most_elements = MOST_CANDIDATES
    inputs = CANDIDATE_INPUTS | {
        *("fill_percent", "main_lobe_u", "main_lobe_ratio", "symmetric"),
        *("phase_bits", "element_power_dbm", *SCAN_INPUTS),
    }
    has_mask = False

    def ignored(self) -> set[str]:
        """Only a steered beam has phases to round."""
        return set() if self.scenario.values()["beams"] else {"phase_bits"}

    def baselines(self) -> tuple[str, ...]:
        return tuple(key for key in METHODS if key not in (self.scenario.method, self.recommended))

    def on_arrival(self, old: ThinningRequest) -> Changes:
        return self.for_new_array()

    def for_new_array(self) -> Changes:
        if (extents_wl := self.scenario.extents_wl()) is None:
            return {}
        along_wl, across_wl = np.maximum(extents_wl, 1e-3)
        if across_wl <= 1e-3:
            return _main_lobe(LINE_EDGE / along_wl, 1)
        return _main_lobe(PLANE_EDGE / along_wl, along_wl / across_wl)

    def for_new_size(self) -> Changes:
        is_suggested = self.scenario.main_lobe_u == self.scenario.suggested_main_lobe_u
        return self.for_new_array() if is_suggested else {}

    def problem(self) -> EqualProblem:
        scenario = self.scenario
        ratio = 1 if scenario.on_line() else scenario.main_lobe_ratio
        return prepare_equal(
            scenario.positions(),
            scenario.count,
            (scenario.main_lobe_u, scenario.main_lobe_u * ratio),
            span=scenario.scan_and_band(),
            element=scenario.element_model(),
            symmetric=scenario.symmetric,
            include=scenario.forced_in,
            exclude=scenario.forced_out,
        )

    def sinr_db(self, problem: EqualProblem, design: Design, angles_deg: Array) -> Array:
        scenario = self.scenario
        weights = design.weights
        towards = np.vstack([problem.axes[2], scenario.interferers_at(angles_deg)])
        gains = claims.gain(problem, weights, towards)
        return one_interferer_sinr_db(
            gains[0], gains[1:], weights, scenario.snr_db, scenario.inr_db
        )

    def covers(self, problem: EqualProblem) -> str:
        return claims.covered(problem)

    def measured(self, problem: EqualProblem, design: Design) -> Design:
        metrics = claims.metrics(problem, design.weights, in_full=design.status.is_final)
        return replace(design, metrics=metrics)

    def warnings(self, problem: EqualProblem, designs: Mapping[str, Design]) -> list[str]:
        best = designs.get(RECOMMENDED)
        if best is None or not best.status.is_final:
            return []
        return list(claims.warnings(problem, best.weights))
