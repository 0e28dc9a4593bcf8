"""A robust design as a table of beams, each of which is judged as the task judges the design."""

from functools import partial

import numpy as np

from solvers.beams.steering.steered_mask import DrawnMask, SteeredMask
from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.geometry import angles_deg
from solvers.robust.problem.problem import Problem
from solvers.robust.problem.uncertainty import Uncertainty
from solvers.robust.scenario.inputs import RobustInputs
from solvers.scenarios.beam_tables import TableBeams


def _worst_case(errors: Uncertainty, mask: SteeredMask, weights: Array) -> dict[str, float]:
    worst = Problem(mask.sides, (), angles_deg(mask.look)[0], errors, mask.mains).worst_case(
        weights
    )
    return {"side_lobe_db": float(worst.levels_db.max()), "excess_db": worst.excess_db}


def table_beams(scenario: RobustInputs, problem: Problem, design: Design) -> TableBeams:
    mask = DrawnMask(
        problem.positions_wl,
        problem.element,
        scenario.regions(),
        problem.look_direction,
        scenario.elevation_deg,
    )
    if problem.is_for_yield:
        return TableBeams(scenario, design.weights, mask, yield_key="excess_db")
    # Not the problem's own bounds: over a scan they allow for a rounding that is known here.
    amplitude, phase_deg = scenario.bounds()
    errors = Uncertainty(amplitude, np.radians(phase_deg), scenario.shifted_disc)
    return TableBeams(scenario, design.weights, mask, worst_case=partial(_worst_case, errors))
