"""Masks for the tests of thinning, and shorter searches."""

import numpy as np

from solvers.masks import Mask, Ring, Sector
from solvers.thinning import ThinningScenario
from solvers.thinning.equal import baselines
from solvers.thinning.equal import search as tabu_search
from solvers.thinning.free import search as free_search
from solvers.thinning.gauss_newton import search

COSECANT = Mask([Sector(10, 50, 1, -1, cosecant=True), Sector(-90, -2, -25), Sector(62, 90, -25)])


def beam(centre, half_width, gap, left_db, right_db, ripple=1.0):
    return Mask(
        [
            Sector(centre - half_width, centre + half_width, 0, -ripple if half_width else 0),
            Sector(-90, centre - half_width - gap, left_db),
            Sector(centre + half_width + gap, 90, right_db),
        ]
    )


def example(number):
    scenario = ThinningScenario.from_preset(f"example{number}")
    kind = Ring if scenario.table_name == "rings" else Sector
    return scenario.positions(), Mask([kind(*row) for row in scenario.table]), scenario.min_wng_db


def pencil(edge_deg, level_db, outer_deg=90, *more):
    sides = [Sector(-outer_deg, -edge_deg, level_db), Sector(edge_deg, outer_deg, level_db)]
    return Mask([Sector(0, 0, 0, 0), *sides, *more])


def sines(from_deg, to_deg, count=8000):
    return np.linspace(*np.sin(np.radians([from_deg, to_deg])), count)


def chebyshev_db(count, edge_deg):
    """The lowest side lobes that a half-wave line can have beyond that angle."""
    stretch = 1 / np.cos(np.pi / 2 * np.sin(np.radians(edge_deg)))
    return -20 * np.log10(np.cosh((count - 1) * np.arccosh(stretch)))


def shorten_searches(monkeypatch):
    for module, budgets_us in (
        (search, {"SMALL_BUDGET_US": 1e5, "LARGE_BUDGET_US": 2e5}),
        (
            tabu_search,
            {"SMALL_BUDGET_US": 5e4, "LARGE_BUDGET_US": 5e4, "RELAXATION_BUDGET_US": 1e5},
        ),
        (baselines, {"FFT_BUDGET_US": 2e4}),
        (free_search, {"LINE_BUDGET_US": 1.5e5, "PLANE_BUDGET_US": 4e5}),
    ):
        for name, budget_us in budgets_us.items():
            monkeypatch.setattr(module, name, budget_us)
