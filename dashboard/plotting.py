"""A page's plots, for notebooks and scripts."""

import holoviews as hv

from dashboard.pages import PAGES
from dashboard.plots.model import Plot
from dashboard.plots.render.overlay import overlay
from solvers.core.checks import one_of
from solvers.scenarios.solving import Outcome, checked_outcome


def described_plot(outcome: Outcome, name: str) -> Plot:
    plots = PAGES[checked_outcome(outcome).scenario.page].plots(outcome)
    return plots[one_of("The plot", name, plots)]


def plot(outcome: Outcome, name: str) -> hv.Overlay:
    """One plot of the outcome's page, styled for HoloViews' Bokeh and Matplotlib back ends.

    Every page has "beampattern", "elements", "sinr" and "convergence"; a wrong name lists the rest.

    >>> from solvers import solve
    >>> from solvers.robust import RobustScenario
    >>> pattern = plot(solve(RobustScenario(elements=12)), "beampattern")
    >>> type(pattern).__name__
    'Overlay'
    """
    return overlay(described_plot(outcome, name), backends=("bokeh", "matplotlib"))
