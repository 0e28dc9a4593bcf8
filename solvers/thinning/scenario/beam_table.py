"""A thinned design as a table of beams."""

from solvers.beams.steering.steered_mask import DrawnMask
from solvers.core.checks import InputError
from solvers.core.design import Design
from solvers.geometry import is_line
from solvers.masks import Ring
from solvers.scenarios.beam_tables import TableBeams
from solvers.thinning.equal.problem import EqualProblem
from solvers.thinning.problem.cuts import SteeredCut
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.scan import notched_regions
from solvers.thinning.scenario.request import ThinningRequest


def masked_beams(scenario: ThinningRequest, masked: Problem, design: Design) -> TableBeams:
    are_fixed = scenario.fixed_notches and "fixed_notches" not in scenario.ignored()
    mask = DrawnMask(
        masked.positions_wl,
        masked.element,
        masked.mask.regions,
        SteeredCut(masked).source[0],
        masked.elevation_deg,
        notched_regions(masked.laid) if are_fixed else (),
    )
    has_errors = masked.built is not None and masked.built.has_errors
    yield_key = "built_excess_db" if has_errors else ""
    return TableBeams(scenario, design.weights, mask, yield_key=yield_key)


def equal_beams(scenario: ThinningRequest, problem: EqualProblem, design: Design) -> TableBeams:
    """There is no level to meet, so the mask only says where the side lobes are."""
    edge_u, edge_v = problem.main_lobe_u
    if not (is_line(problem.positions_wl) if problem.on_line else edge_u == edge_v):
        raise InputError(
            "With equal amplitudes, a set of beams needs a line along x, or a round main lobe. "
            "Set 'Edge in v over u' to 1, or remove the beams."
        )
    boresight = problem.axes[2]
    ring = Ring(edge_u, 2, 0) if problem.on_line else Ring(edge_u, 2, 0, facing=tuple(boresight))
    mask = DrawnMask(problem.positions_wl, problem.element, [ring], boresight, 0)
    return TableBeams(scenario, design.weights, mask, has_limits=False)
