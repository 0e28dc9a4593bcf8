"""Masks, and brute-force checks that share no code with the product's."""

import numpy as np

from solvers.masks import Mask, Ring, Sector
from solvers.thinning import ThinningScenario
from solvers.thinning.equal import baselines
from solvers.thinning.equal import search as tabu_search
from solvers.thinning.free import search as free_search
from solvers.thinning.gauss_newton import search

COSECANT = Mask([Sector(10, 50, 1, -1, cosecant=True), Sector(-90, -2, -25), Sector(62, 90, -25)])


def _region_samples(region):
    """Directions in a region, and how far its bounds there are above those that it states."""
    if isinstance(region, Sector):
        angles = np.radians(np.linspace(region.from_deg, region.to_deg, 20_000))
        rise_db = np.linspace(0, region.tilt_db, len(angles))
        if region.cosecant:
            rise_db = 20 * np.log10(np.sin(angles[0]) / np.sin(angles))
        return np.column_stack([np.sin(angles), np.cos(angles), 0 * angles]), rise_db
    radius, turn = np.meshgrid(
        np.unique(np.linspace(*region.edges, 150)), np.radians(np.arange(0, 360, 0.5))
    )
    radius = radius.ravel()
    around = np.column_stack([np.cos(turn).ravel(), np.sin(turn).ravel()])
    if isinstance(region, Ring):
        u = region.centre_u + radius[:, None] * around
        if any(region.centre_u):
            u = u[np.hypot(*u.T) <= 1]
        return np.column_stack([u, np.sqrt(np.maximum(1 - np.hypot(*u.T) ** 2, 0))]), 0
    azimuth, elevation = np.radians([region.azimuth_deg, region.elevation_deg])
    axis = np.append(
        np.cos(elevation) * np.array([np.sin(azimuth), np.cos(azimuth)]), np.sin(elevation)
    )
    across = np.linalg.svd(axis[None])[2][1:]
    off_axis = np.radians(radius)[:, None]
    return np.cos(off_axis) * axis + np.sin(off_axis) * around @ across, 0


def dense_excess_db(weights, positions, mask, element=lambda u: 1, shift=0.0, field=None):
    """A brute-force check that shares no code with the product's.

    `element` is a function of u_x; `field`, of whole directions, may have a column an element.
    """
    positions = np.asarray(positions).reshape(len(weights), -1)
    used = np.flatnonzero(weights)
    levels = []
    for region in mask.regions:
        u, rise_db = _region_samples(region)
        phases = (u - [shift, 0, 0])[:, : positions.shape[1]] @ positions[used].T
        rows = np.exp(2j * np.pi * phases)
        if field is not None:
            gains = field(u).reshape(len(u), -1)
            rows *= gains if gains.shape[1] == 1 else gains[:, used]
        gains = abs(rows @ weights[used].conj()) * element(u[:, 0])
        levels.append((region, 20 * np.log10(gains + 1e-300), rise_db))
    peak_db = max(level.max() for region, level, _ in levels if region.lower_db is not None)
    misses = []
    for region, level_db, rise_db in levels:
        misses.append((level_db - peak_db - rise_db - region.upper_db).max())
        if region.lower_db is not None:
            misses.append((region.lower_db + rise_db - level_db + peak_db).max())
    return max(misses)


def dense_side_lobe_db(positions, edge_u, reach_u=1.0):
    """Of equal weights along x or in the x-y plane, from the main lobe's edge out to `reach_u`."""
    x, y = positions.T[:2]
    radii = np.resize(edge_u, 2)
    if not np.ptp(y):
        u = np.linspace(radii[0], reach_u, int(200 * np.ptp(x) * reach_u) + 2000)
        return 20 * np.log10(abs(np.exp(2j * np.pi * np.outer(u, x)).mean(axis=1)).max())
    steps = int(24 * max(np.ptp(x), np.ptp(y), 4) * reach_u)
    u = np.linspace(-reach_u, reach_u, 2 * steps + 1)
    v = u[steps:]
    grid = abs(np.exp(2j * np.pi * np.outer(u, x)) @ np.exp(2j * np.pi * np.outer(y, v)))
    is_side = (np.hypot(u[:, None] / radii[0], v / radii[1]) >= 1) & (
        np.hypot(u[:, None], v) <= reach_u
    )
    turns = np.linspace(0, np.pi, 3 * steps)
    circle = np.column_stack([np.cos(turns), np.sin(turns)])
    rims = np.vstack([radii * circle, reach_u * circle])
    on_rims = abs(np.exp(2j * np.pi * rims @ positions[:, :2].T).sum(axis=1))
    return 20 * np.log10(max(grid[is_side].max(), on_rims.max()) / len(x))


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


def line_level_db(weights, positions, u, steer_deg=0.0, exponent=0):
    """A line's pencil beam, steered from broadside, against its response in that direction."""
    look_u = np.sin(np.radians(steer_deg))
    u = np.append(u, look_u)
    factor = np.exp(2j * np.pi * np.outer(u - look_u, positions[:, 0])) @ weights.conj()
    gains = abs(factor) * np.maximum(1 - u**2, 1e-30) ** (exponent / 2)
    return 20 * np.log10(gains[:-1] / gains[-1] + 1e-15)


def sines(from_deg, to_deg, count=8000):
    return np.linspace(*np.sin(np.radians([from_deg, to_deg])), count)


def chebyshev_db(count, edge_deg):
    """The lowest side lobes that a half-wave line can have beyond that angle."""
    stretch = 1 / np.cos(np.pi / 2 * np.sin(np.radians(edge_deg)))
    return -20 * np.log10(np.cosh((count - 1) * np.arccosh(stretch)))


def sphere(rings=400):
    """Unit vectors at the middles of cells, rings × 2·rings × 3, and each cell's share."""
    polar, turn = np.meshgrid(
        (np.arange(rings) + 0.5) * np.pi / rings,
        (np.arange(2 * rings) + 0.5) * np.pi / rings,
        indexing="ij",
    )
    parts = np.sin(polar) * np.cos(turn), np.sin(polar) * np.sin(turn), np.cos(polar)
    return np.stack(parts, -1), np.sin(polar) / np.sin(polar).sum()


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
