"""Masks for the tests of thinning, and shorter searches."""

from dataclasses import replace
from functools import cache
from weakref import WeakValueDictionary

import numpy as np

from solvers.masks import Mask, Ring, Sector
from solvers.scenarios import runs
from solvers.thinning import ThinningScenario
from solvers.thinning.problem import options
from solvers.thinning.problem.options import Budget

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


SHORT = Budget(
    newton_small_us=1e5,
    newton_large_us=2e5,
    tabu_small_us=5e4,
    tabu_large_us=5e4,
    relaxation_us=1e5,
    fft_us=2e4,
    free_line_us=1.5e5,
    free_plane_us=4e5,
)


def shorten_searches(monkeypatch, **budgets_us):
    """For tests that go through the public functions, which take no budget."""
    budget = replace(SHORT, **budgets_us)
    monkeypatch.setattr(options, "BUDGET", budget)
    designs, unfinished = _caches_for(budget)
    monkeypatch.setattr(runs, "_CACHE", designs)
    monkeypatch.setattr(runs, "_UNFINISHED", unfinished)


@cache
def _caches_for(budget):
    """A test must not be given the design of a search with another budget."""
    return runs.DesignCache(10**8), WeakValueDictionary()
