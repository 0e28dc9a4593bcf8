"""The thinning page's plots under a mask: for the fewest elements, and for free positions."""

from dataclasses import replace

import numpy as np

from dashboard.pages.thinning.common_plots import candidate_map, sinr_plot
from dashboard.pages.thinning.convergence import counts_plot, rounds_plot
from dashboard.pages.thinning.mask_plots import pattern_plot
from dashboard.plots.elements import element_map
from dashboard.plots.model import Plot, trace
from solvers.scenarios.solving import Outcome
from solvers.thinning.free.problem import PlacingProblem


def _placed_map(outcome: Outcome) -> Plot:
    """Each design's own elements, inside the aperture's outline."""
    placing: PlacingProblem = outcome.problem
    frame = element_map(placing.grid.positions_wl, {}, {}, "Elements")
    half_x, half_y = np.append(placing.aperture_wl / 2, 0)[:2]
    outline = half_x * np.array([-1, 1, 1, -1, -1]), half_y * np.array([-1, -1, 1, 1, -1])
    traces = [trace("dashed", "candidate", "Aperture", *outline)]
    for role, design in outcome.designs.items():
        positions = outcome.scenario.positions_of(design)
        own = element_map(positions, {role: design.weights}, outcome.method_names, "")
        traces += [layer for layer in own.traces if layer.role == role]
    return replace(frame, traces=traces)


def fewest_plots(outcome: Outcome) -> dict[str, Plot]:
    return {
        "beampattern": pattern_plot(outcome),
        "elements": candidate_map(outcome),
        "sinr": sinr_plot(outcome),
        "convergence": rounds_plot(outcome),
        "progress": counts_plot(outcome),
    }


def free_plots(outcome: Outcome) -> dict[str, Plot]:
    return {
        "beampattern": pattern_plot(outcome),
        "elements": _placed_map(outcome),
        "sinr": sinr_plot(outcome),
        "convergence": counts_plot(outcome),
    }
