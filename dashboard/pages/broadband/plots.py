"""The broadband page's plots."""

from functools import partial

import numpy as np

from dashboard.pages.broadband.band_plots import response_plot, worst_case_plot
from dashboard.pages.broadband.convergence import progress_plot
from dashboard.pages.broadband.filter_plots import gains_plot, sinr_plot, tap_plot
from dashboard.pages.broadband.speech_plots import budget_plot, loss_plot, pattern_plot, scan_plot
from dashboard.plots.model import PlotsByName
from solvers.broadband.speech.methods import PAPER_RHS
from solvers.core.checks import Array
from solvers.scenarios.scenario import MAIN_ROLES
from solvers.scenarios.solving import Outcome


def _taps(outcome: Outcome) -> dict[str, Array]:
    designs = outcome.designs
    roles = [role for role in MAIN_ROLES if role in designs] or list(designs)[:1]
    return {role: designs[role].weights for role in roles}


def band_plots(outcome: Outcome) -> PlotsByName:
    taps = _taps(outcome)
    return {
        "beampattern": response_plot(outcome, taps),
        "elements": tap_plot(outcome, taps),
        "sinr": sinr_plot(outcome, taps),
        "convergence": progress_plot(outcome, np.abs(outcome.problem.rhs).max()),
        "cut": partial(worst_case_plot, outcome, taps),
        "gains": partial(gains_plot, outcome, taps),
    }


def speech_plots(outcome: Outcome) -> PlotsByName:
    taps = _taps(outcome)
    plots: PlotsByName = {
        "beampattern": pattern_plot(outcome),
        "elements": tap_plot(outcome, taps),
        "sinr": sinr_plot(outcome, taps),
        "convergence": progress_plot(outcome, PAPER_RHS),
        "budget": partial(budget_plot, outcome),
    }
    if outcome.scenario.asked_beams():
        plots["neighbours"] = partial(loss_plot, outcome)
    if outcome.scenario.recording is not None:
        return plots | {"scan": partial(scan_plot, outcome)}
    return plots | {"gains": partial(gains_plot, outcome, taps)}
