"""The robust page's plots."""

from functools import partial

import numpy as np

from dashboard.pages.robust.convergence import progress_plot
from dashboard.pages.robust.patterns import (
    drawn_cut,
    main_weights,
    margin_plot,
    pattern_plot,
    sinr_plot,
)
from dashboard.plots.elements import Flag, element_plots
from dashboard.plots.model import LIMIT, Axis, Plot, PlotsByName, trace
from solvers.robust.problem.uncertainty import Uncertainty
from solvers.robust.scenario.scenario import RobustScenario
from solvers.scenarios.solving import Outcome


def robust_plots(outcome: Outcome) -> PlotsByName:
    cut = drawn_cut(outcome)
    chosen = min(outcome.scenario.chosen_element, len(outcome.problem.positions_wl) - 1)
    return {
        "beampattern": pattern_plot(outcome, cut),
        "margin": partial(margin_plot, outcome, cut),
        **_element_plots(outcome, chosen),
        "sector": partial(_sector_plot, outcome.problem.uncertainty, chosen),
        "sinr": sinr_plot(outcome, cut),
        "convergence": progress_plot(outcome),
    }


def yield_plots(outcome: Outcome) -> PlotsByName:
    cut = drawn_cut(outcome)
    weights = main_weights(outcome)
    tip = "The size is the weight."
    return {
        "beampattern": pattern_plot(outcome, cut),
        **element_plots(
            outcome.problem.positions_wl,
            weights,
            outcome.method_names,
            "Elements",
            [],
            tip,
            channels=outcome.scenario.channel_numbers(),
        ),
        "sinr": sinr_plot(outcome, cut),
        "convergence": progress_plot(outcome),
    }


def _element_plots(outcome: Outcome, chosen: int) -> PlotsByName:
    scenario: RobustScenario = outcome.scenario
    flags: list[Flag] = [
        ("squares", "bad", "Chosen", [chosen]),
        ("crosses", "muted", "Own bounds", [row[0] for row in scenario.element_bounds]),
    ]
    return element_plots(
        outcome.problem.positions_wl,
        main_weights(outcome),
        outcome.method_names,
        "Elements",
        flags,
        "The size is the weight. Click one to set its errors, which Details draws.",
        channels=scenario.channel_numbers(),
    )


def _sector_plot(errors: Uncertainty, element: int) -> Plot:
    gain = errors.amplitude[element]
    phase_rad = errors.phase_rad[element]
    radius = errors.radius[element]
    arc = np.exp(1j * np.linspace(-phase_rad, phase_rad, 30))
    sector = np.concatenate([(1 + gain) * arc, (1 - gain) * arc[::-1], (1 + gain) * arc[:1]])
    disc = errors.centre[element] * (1 + radius * np.exp(2j * np.pi * np.linspace(0, 1, 90)))
    # The axes fit every element's disc, so that they hold still when another is chosen.
    half_width = 0.1 * np.ceil(11 * (errors.centre * (1 + errors.radius) - 1).max())
    traces = [
        trace("line", "bad", "Sector", sector.real, sector.imag),
        trace("dashed", LIMIT, f"Disc, δ = {radius:.3f}", disc.real, disc.imag),
        trace("dots", LIMIT, "", 1, 0, size=0.05),
    ]
    real_axis = Axis("Real", (1 - half_width, 1 + half_width))
    imaginary_axis = Axis("Imaginary", (-half_width, half_width))
    return Plot(f"Gain of element {element}", real_axis, imaginary_axis, traces, square=True)
