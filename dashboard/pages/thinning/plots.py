"""The thinning page's plots under a mask: for the fewest elements, and for free positions."""

from functools import partial

import numpy as np

from dashboard.pages.thinning.common_plots import candidate_plots, sinr_plot
from dashboard.pages.thinning.convergence import counts_plot, rounds_plot
from dashboard.pages.thinning.mask_plots import pattern_plot
from dashboard.plots.elements import element_plots
from dashboard.plots.model import PlotsByName
from solvers.scenarios.scenario import MAIN_ROLES
from solvers.scenarios.solving import Outcome
from solvers.thinning.free.problem import PlacingProblem


def _placed_plots(outcome: Outcome) -> PlotsByName:
    """Each design's own elements, inside the aperture's outline."""
    placing: PlacingProblem = outcome.problem
    half_x, half_y = np.append(placing.aperture_wl / 2, 0)[:2]
    corners = np.array([(x * half_x, y * half_y, 0) for x in (-1, 1) for y in (-1, 1)])
    designs = {role: outcome.designs[role] for role in MAIN_ROLES if role in outcome.designs}
    return element_plots(
        corners,
        {role: design.weights for role, design in designs.items()},
        outcome.method_names,
        "Elements",
        tip="The size is the weight.",
        placed={role: outcome.scenario.positions_of(design) for role, design in designs.items()},
    )


def fewest_plots(outcome: Outcome) -> PlotsByName:
    return {
        "beampattern": pattern_plot(outcome),
        **candidate_plots(outcome),
        "sinr": sinr_plot(outcome),
        "convergence": rounds_plot(outcome),
        "progress": partial(counts_plot, outcome),
    }


def free_plots(outcome: Outcome) -> PlotsByName:
    return {
        "beampattern": pattern_plot(outcome),
        **_placed_plots(outcome),
        "sinr": sinr_plot(outcome),
        "convergence": counts_plot(outcome),
    }
