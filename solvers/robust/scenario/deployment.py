"""A robust design in service, for a sweep that holds its weights."""

from solvers.beams.metrics import amplitude_db
from solvers.robust.problem.problem import Problem
from solvers.scenarios.deployment import ArrayDeployment


class RobustDeployment(ArrayDeployment):
    operating_inputs = ArrayDeployment.operating_inputs.union(
        ("amplitude_error", "phase_error_deg", "element_bounds"),
        ("interferer_deg", "interferer_elevation_deg"),
        ("mask", "main_lobes", "sky_rings", "cones"),
    )
    plot_inputs = frozenset({"chosen_element"})

    def requirements(self, problem: Problem) -> dict[str, float]:
        highest_db = float(amplitude_db(problem.coverage.upper.max()))
        return {"excess_db": 0.0, "side_lobe_db": highest_db, "error_free_db": highest_db}
