"""A robust design in service, for a sweep and a report."""

from typing import Any

from solvers.beams.metrics import amplitude_db
from solvers.core.design import Design, Status
from solvers.robust.problem.problem import Problem
from solvers.robust.scenario.tasks import RobustDesign
from solvers.scenarios.built_inputs import ATTENUATOR_INPUTS, ERROR_INPUTS, YIELD_INPUTS
from solvers.scenarios.deployment import ArrayDeployment, Requirement


class RobustDeployment(ArrayDeployment):
    operating_inputs = ArrayDeployment.operating_inputs.union(
        ("amplitude_error", "phase_error_deg", "element_bounds"),
        (*YIELD_INPUTS, "scan_deg", "bandwidth_percent", "element_power_dbm"),
        ("interferer_deg", "interferer_elevation_deg"),
        ("mask", "main_lobes", "sky_rings", "cones"),
    )
    plot_inputs = frozenset({"chosen_element"})
    error_inputs = ("amplitude_error", "phase_error_deg", "spread", "element_bounds", *ERROR_INPUTS)
    rounding_inputs = (*ArrayDeployment.rounding_inputs, *ATTENUATOR_INPUTS)

    def unrounded(self) -> dict[str, Any]:
        """None: steered beams are still rounded, and `programmed` spares the weights themselves."""
        return {}

    def programmed(self, held: Design, made_for: Any) -> Design:
        return RobustDesign(held.weights, held.active, Status.COMPUTED, is_on_steps=True)

    def drift(self, design: Design, held: Design, made_for: Any) -> dict[str, float]:
        """A band has a squint of its own."""
        return {} if "squint_deg" in design.metrics else super().drift(design, held, made_for)

    def basis(self) -> str:
        if self.scenario.task == "guarantee":
            return super().basis()
        return "The figures come from simulated arrays with independent errors; none was measured."

    def requirements(self, problem: Problem) -> list[Requirement]:
        highest_db = float(amplitude_db(problem.coverage.upper.max()))
        span = f" {problem.scan.words}".rstrip()
        regions = f"Only the mask's regions count{span}; its sectors lie at the look's elevation."
        if (min_yield := problem.build.min_yield) is not None:
            covers = f"Simulated arrays that the design never saw, after rounding. {regions}"
            level = "The same arrays and regions, against the mask's highest level."
            return [
                Requirement("Yield", "yield", min_yield, covers, is_floor=True),
                Requirement("Side lobes at that yield", "level_at_yield_db", highest_db, level),
            ]
        covers = f"Any gain and phase errors within the bounds, after rounding. {regions}"
        return [
            Requirement("Worst case over the mask", "excess_db", 0, covers),
            Requirement(
                "Highest side lobe in the mask",
                "side_lobe_db",
                highest_db,
                "The same errors and regions, against the mask's highest level.",
            ),
        ]
