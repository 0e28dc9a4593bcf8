"""The selection page's controls and gestures."""

from typing import ClassVar

from dashboard.pages.scenes.controls import SceneControls
from dashboard.pages.scenes.words import index_list, replay_position
from dashboard.plots.labels import rounded
from dashboard.widgets.controls import ARRAY, ELEMENT, METHOD, ROUNDING, SCENE, Changes, Range
from dashboard.widgets.gestures import next_forcing
from solvers.beams.uv_frame import Viewpoint
from solvers.core.design import Design, Status
from solvers.geometry import angles_deg
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome
from solvers.selection.paper.admm import ITERATIONS, penalty_bound
from solvers.selection.problem import Candidates
from solvers.selection.scenario.scenario import SelectionScenario


class SelectionControls(SceneControls[SelectionScenario]):
    sections: ClassVar = {
        SCENE: ["snr_db", "inr_db", "look_deg", "elevation_deg", "elements", "count"],
        METHOD: ["method", "mode", "sparsity", "penalty"],
    }
    paper_methods = ("admm", "admm_plain")
    groups: ClassVar = {
        "Array": [*ARRAY, *ELEMENT, "forced_in", "forced_out", "max_lobe_db"],
        "Errors": ["pointing_error_deg", "phase_error_deg", "gain_error_db"],
        "Scene": [
            "elevation_deg",
            "interferers_deg",
            "interferer_elevations_deg",
            "spread_deg",
            "echo",
            "echo_deg",
            "snapshots",
            "covariance",
            "guard_deg",
            "loading_db",
            "seed",
        ],
        "View": ["pattern_view", "trace_view", "replay_percent"],
        "Advanced": ["start", *ROUNDING],
    }

    def slider_ranges(self) -> dict[str, Range]:
        return {**super().slider_ranges(), "count": (1, self.scenario.array_size())}

    def clicked(self, plot_name: str, x: float, y: float) -> Changes:
        """With a measured covariance, a click on the sky's power aims there."""
        scenario = self.scenario
        if plot_name != "sinr" or scenario.simulated:
            return super().clicked(plot_name, x, y)
        if scenario.on_line():
            return {"look_deg": round(min(max(x, -90), 90), 1)}
        if x**2 + y**2 > 1.05**2:
            return {}
        view = Viewpoint(scenario.positions(), scenario.look_deg, scenario.elevation_deg)
        azimuth_deg, elevation_deg = angles_deg(view.from_map(x, y)[0])
        return {"look_deg": round(azimuth_deg, 1), "elevation_deg": round(elevation_deg, 1)}

    def element_clicked(self, element: int) -> Changes:
        return next_forcing(element, self.scenario.forced_in, self.scenario.forced_out)

    def remarks(self, outcome: Outcome) -> list[str]:
        remarks = []
        if ours := outcome.designs.get(RECOMMENDED):
            name = outcome.method_names[RECOMMENDED]
            remarks.append(f"{name} keeps sensors {index_list(ours.active)}.")
        if self.shown(["penalty"]):
            remarks.append(_penalty_remark(self.scenario.penalty, outcome.problem.candidates))
        return remarks

    def hints(self, outcome: Outcome) -> dict[str, str]:
        hints: dict[str, str] = {}
        paper = outcome.designs.get(PAPER)
        if paper is None:
            return hints
        if "found_sparsity" in paper.history:
            hints["count"] = _bisection_hint(paper)
        if paper.status is Status.REPLAYED:
            hints["replay_percent"] = (
                f"At {replay_position(paper)}. The scale is logarithmic: most happens early."
            )
        return hints


def _penalty_remark(penalty: float, candidates: Candidates) -> str:
    bound = penalty_bound(candidates)
    need = f"The paper's proof of convergence needs ρ ≥ {rounded(bound, 2)}"
    if penalty < bound:
        return f"{need}. It is not enforced: a larger ρ switches sensors off more slowly."
    return f"{need}. That holds, but {ITERATIONS} iterations may still be too few."


def _bisection_hint(design: Design) -> str:
    sparsity = design.history["found_sparsity"][0]
    if design.history["found_exactly"][0]:
        return f"Bisection found λ = {rounded(sparsity)}."
    if design.status is Status.RUNNING:
        return "Bisection is looking for λ…"
    return f"Bisection missed this count; λ = {rounded(sparsity)} came nearest."
