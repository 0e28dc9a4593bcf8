"""The excitations with the most white-noise gain whose error-free pattern stays under a bound.

    minimise ‖x‖, with Re(look·x) ≥ 1 and |F(x)| + k·σ·‖x₀‖ ≤ level × mask

Each peak over its bound adds the tangent of that constraint. With tangents alone this is a
least-distance program, whose dual is non-negative least squares (Lawson and Hanson, "Solving Least
Squares Problems", chapter 23).
"""

from collections.abc import Generator

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from solvers.beams.gain_budget import taper_loss_db
from solvers.beams.metrics import amplitude
from solvers.beams.peaks.sampled import sampled_mask
from solvers.core.budget import PAGE_WORK, Budget
from solvers.core.checks import Array
from solvers.robust.interior_point.symmetric import folding_of
from solvers.robust.problem.problem import Problem

CUT_DENSITY = 24
AREA_DENSITY = 12
CELL = 0.6  # beamwidths: one tangent is added in each
DEVIATIONS = 1.5  # k
LEAST_ROOM = 0.3  # of a direction's bound: the errors never take all of it
TOLERANCE = 0.004  # 0.035 dB
ROUNDS = 30
MOST_NEW = 400
RIDGE = 1e-11
MOST_LOSS_DB = 0.5  # of gain beyond the lowest design's; more is taken for a bound out of reach
TANGENT_WORK = 33  # for the cube of their number


class LeastNorm:
    """For one problem, at one level after another: each starts from the tangents of the last."""

    def __init__(self, problem: Problem, lowest: Array, budget: Budget) -> None:
        """`lowest` are weights with about the lowest side lobes that are worth their gain."""
        self._least_gain = amplitude(-taper_loss_db(lowest, problem.look) - MOST_LOSS_DB) ** 2
        self._budget = budget
        self._work = 0.0
        self._problem = problem
        density = AREA_DENSITY if problem.covers_area else CUT_DENSITY
        self._mask = sampled_mask(problem.coverage, density)
        folding = folding_of(problem)
        self._folding = folding if folding is not None and folding.is_exact else None
        self._look_gain = float(np.linalg.norm(problem.look))
        self._look = self._parts(problem.look[None] / self._look_gain)
        self._places = np.empty(0, int)
        self._tangents = self._look[:0]

    def _parts(self, rows: Array) -> Array:
        """Real rows r, with r·z = Re(row·x) for the unknowns z, and ‖z‖ = ‖x‖."""
        if self._folding is None:
            return np.ascontiguousarray(rows.conj()).view(float)
        return self._folding.orthonormal(rows)

    def _excitations(self, unknowns: Array) -> Array:
        if self._folding is None:
            return unknowns.view(complex)
        return self._folding.from_orthonormal(unknowns)

    def _peaks(self, overshoots: Array) -> Array:
        """The sample that is furthest over its bound in each cell, the furthest first."""
        over = np.flatnonzero(overshoots > TOLERANCE / 2)
        over = over[np.argsort(-overshoots[over])]
        places = self._mask.towards[over]
        if self._folding is not None:
            places = self._folding.in_wedge(places)
        cells = np.rint(places * self._problem.coverage.aperture_wl / CELL)
        keys = cells @ (1e5 ** np.arange(cells.shape[1]))
        return over[np.sort(np.unique(keys, return_index=True)[1])[:MOST_NEW]]

    def _nearest(self, bounds: Array) -> Array | None:
        """The least unknowns under the tangents so far. Slack tangents are dropped."""
        rows = np.vstack([self._look, -self._tangents])
        floors = np.append(1, -bounds[self._places])
        work = TANGENT_WORK * len(rows) ** 3
        self._work += work
        self._budget.spent += work
        if self._work > PAGE_WORK:  # over all levels, even where the budget has no limit
            return None
        sizes = np.linalg.norm(rows, axis=1)
        rows /= sizes[:, None]
        floors /= sizes
        gram = rows @ rows.T + np.outer(floors, floors) + RIDGE * np.eye(len(rows))
        root = cholesky(gram, check_finite=False)
        target = solve_triangular(root, floors, trans="T", check_finite=False)
        try:
            multipliers = nnls(root, target, maxiter=10 * len(rows))[0]
        except RuntimeError:  # it cycles only where the tangents all but contradict each other
            return None
        slack = 1 - floors @ multipliers  # it is 1 / (1 + ‖z‖²)
        if slack / (1 - slack) < self._least_gain:
            return None
        is_tight = multipliers[1:] > 0
        self._places = self._places[is_tight]
        self._tangents = self._tangents[is_tight]
        return multipliers @ rows / slack

    def under(self, level: float, norm: float) -> Generator[None, None, Array | None]:
        """N excitations, or None. `level` is over the mask, and `norm` is ‖x₀‖ at a gain of 1."""
        deviation = np.sqrt(self._problem.build.hardware.variance)
        room = np.maximum(
            level - DEVIATIONS * deviation * norm * self._mask.spread, LEAST_ROOM * level
        )
        bounds = room * self._look_gain
        start = self._places, self._tangents
        for _ in range(ROUNDS):
            if (unknowns := self._nearest(bounds)) is None:
                self._places, self._tangents = start
                return None
            excitations = self._excitations(unknowns)
            overshoots = self._mask.levels(excitations) / bounds - 1
            if overshoots.max() <= TOLERANCE:
                break
            places = self._peaks(overshoots)
            rows = self._mask.rows(places) * self._mask.scale[places, None]
            turned = rows * np.exp(-1j * np.angle(rows @ excitations))[:, None]
            self._places = np.append(self._places, places)
            self._tangents = np.vstack([self._tangents, self._parts(turned)])
            yield None
        return excitations
