"""The dense check of equal amplitudes: the highest side lobe, between any grid's samples too."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solvers.beams.metrics import amplitude_db
from solvers.beams.patterns import line_pattern, pattern_towards
from solvers.beams.peaks.search import Strides, climb, grid_maxima, peak_estimates
from solvers.beams.regions.arcs import COMPASS
from solvers.core.checks import Array
from solvers.geometry import phasors
from solvers.thinning.equal.problem import EqualProblem

LINE_DENSITY = 24  # samples a beamwidth
PLANE_DENSITY = 8
RIM_DENSITY = 12
FEWEST_SAMPLES = 48  # along an axis; a small array's lobes are narrower than a beamwidth
MOST_CLIMBED = 24  # of the grid's peaks, ranked by a parabola's estimate
MOST_CLIMBED_ON_RIM = 8
STRIDES = Strides(most_steps=7)
BLOCK_ROWS = 128


class SideLobe(NamedTuple):
    level_db: float
    u: Array  # two direction cosines, from the beam


def grid_factor(plane_wl: Array, u: Array, v: Array) -> Array:
    """|Σ exp(j2π p·(u, v))|, one row for each u. Elements of one row are summed first."""
    rows_wl, row = np.unique(plane_wl[:, 1].round(9), return_inverse=True)
    members = sparse.csr_array((np.ones(len(row)), (row, np.arange(len(row)))))
    across = phasors(np.outer(rows_wl, v)).astype(np.complex64)
    factor = np.empty((len(u), len(v)), np.float32)
    for at in range(0, len(u), BLOCK_ROWS):
        along = members @ phasors(np.outer(plane_wl[:, 0], u[at : at + BLOCK_ROWS]))
        factor[at : at + BLOCK_ROWS] = np.abs(along.T.astype(np.complex64) @ across)
    return factor


class _Grid(NamedTuple):
    u: Array
    v: Array
    weights: Array  # the element's
    is_side: Array
    rims: list[tuple[Array, Array]]  # directions, and the element's weights there


@lru_cache(maxsize=2)
def _grid(problem: EqualProblem) -> _Grid:
    """Half of the directions, since real weights give u and −u the same factor."""
    visible_u = problem.visible_u
    density = LINE_DENSITY if problem.on_line else PLANE_DENSITY
    along, across = np.maximum(density * visible_u * problem.extents_wl, FEWEST_SAMPLES).astype(int)
    if problem.on_line:
        u = np.linspace(0, visible_u, along + 1)
        v = np.zeros(1)
    else:
        u = np.linspace(-visible_u, visible_u, 2 * along + 1)
        v = visible_u * np.arange(-1, across + 1) / across
    weights = np.zeros((len(u), len(v)), np.float32)
    is_side = np.empty(weights.shape, bool)
    for column, across_u in enumerate(v):
        directions = np.column_stack([u, np.full(len(u), across_u)])
        weights[:, column] = problem.lobe_weights(directions)
        is_side[:, column] = problem.holds(directions)
    rims = [(rim, problem.lobe_weights(rim)) for rim in problem.rims(RIM_DENSITY)]
    return _Grid(u, v, weights, is_side, rims)


def _highest(gains: Array, is_maximum: Array, count: int) -> tuple[Array, ...]:
    """The indices of the maxima with the highest peaks."""
    at = np.nonzero(is_maximum)
    highest = np.argsort(-peak_estimates(gains, at))[:count]
    return tuple(index[highest] for index in at)


def _into_side_lobes(problem: EqualProblem, u: Array) -> Array:
    u = u / np.clip(np.hypot(*(u / problem.inner_u).T), 1e-12, 1)[:, None]
    return u / np.maximum(np.hypot(*u.T) / problem.visible_u, 1)[:, None]


def highest_side_lobe(problem: EqualProblem, is_on: Array) -> SideLobe:
    """Against the beam's own gain, over the whole sphere and the whole scan range and band."""
    return _highest_side_lobe(problem, np.asarray(is_on, bool).tobytes())


@lru_cache(maxsize=16)  # a design is checked as it is made, and again as it is assessed
def _highest_side_lobe(problem: EqualProblem, flag_bytes: bytes) -> SideLobe:
    plane_wl = problem.plane_wl[np.frombuffer(flag_bytes, bool)]
    ones = np.ones(len(plane_wl))
    grid = _grid(problem)
    if problem.on_line:
        factor = line_pattern(ones, plane_wl[:, 0], 0, grid.u[-1], len(grid.u))[:, None]
    else:
        factor = grid_factor(plane_wl, grid.u, grid.v)
    gains = factor * grid.weights
    rows, columns = _highest(gains, grid_maxima(gains) & grid.is_side, MOST_CLIMBED)
    starts = [np.column_stack([grid.u[rows], grid.v[columns]])]
    for rim, weights in grid.rims:
        gains = pattern_towards(ones, plane_wl, rim) * weights
        starts.append(rim[_highest(gains, grid_maxima(gains, wraps=True), MOST_CLIMBED_ON_RIM)])
    if problem.on_line:
        stencil = np.array([[0, 0], [-1, 0], [1, 0]]) * grid.u[1]
    else:
        stencil = COMPASS * [grid.u[1] - grid.u[0], grid.v[2]]

    def neighbours(spots: Array, strides: Array) -> Array:
        probes = spots[:, None] + strides[:, None] * stencil
        return _into_side_lobes(problem, probes.reshape(-1, 2)).reshape(probes.shape)

    def height(probes: Array) -> Array:
        u = probes.reshape(-1, 2)
        return (pattern_towards(ones, plane_wl, u) * problem.lobe_weights(u)).reshape(
            len(probes), -1
        )

    spots = climb(height, neighbours, np.concatenate(starts), STRIDES).points
    gains = pattern_towards(ones, plane_wl, spots) * problem.lobe_weights(spots, exactly=True)
    level_db = float(amplitude_db(gains.max() / _lowest_beam(problem, plane_wl)))
    return SideLobe(level_db, spots[gains.argmax()])


def _lowest_beam(problem: EqualProblem, plane_wl: Array) -> float:
    """The array factor in the commanded direction, from which the beam may squint away."""
    if not (squint_u := problem.span.squint_u()):
        return len(plane_wl)
    turns = np.radians(np.arange(0, 180, 5))
    rim = squint_u * np.column_stack([np.cos(turns), np.sin(turns)])
    return float(pattern_towards(np.ones(len(plane_wl)), plane_wl, rim).min())
