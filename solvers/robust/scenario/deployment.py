"""A robust design in service, for a sweep and a report."""

from solvers.beams.metrics import amplitude_db
from solvers.robust.problem.problem import Problem
from solvers.scenarios.deployment import ArrayDeployment, Requirement


class RobustDeployment(ArrayDeployment):
    operating_inputs = ArrayDeployment.operating_inputs.union(
        ("amplitude_error", "phase_error_deg", "element_bounds"),
        ("interferer_deg", "interferer_elevation_deg"),
        ("mask", "main_lobes", "sky_rings", "cones"),
    )
    plot_inputs = frozenset({"chosen_element"})
    error_inputs = ("amplitude_error", "phase_error_deg", "spread", "element_bounds")

    def requirements(self, problem: Problem) -> list[Requirement]:
        highest_db = float(amplitude_db(problem.coverage.upper.max()))
        covers = (
            "Any gain and phase errors within the bounds, after rounding. Only the mask's regions "
            "count, and its sectors lie at the look's elevation."
        )
        return [
            Requirement("Worst case over the mask", "excess_db", 0, covers),
            Requirement(
                "Highest side lobe in the mask",
                "side_lobe_db",
                highest_db,
                "The same errors and regions, against the mask's highest level.",
            ),
        ]
