"""A thinned design as a table of beams."""

from solvers.beams.steering.steered_mask import DrawnMask
from solvers.core.design import Design
from solvers.scenarios.beam_tables import TableBeams
from solvers.thinning.problem.cuts import SteeredCut
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.scan import notched_regions
from solvers.thinning.scenario.request import ThinningRequest


def table_beams(scenario: ThinningRequest, masked: Problem, design: Design) -> TableBeams:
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
