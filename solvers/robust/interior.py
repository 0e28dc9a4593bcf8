"""A primal-dual interior-point method for one `Grid`."""

from dataclasses import replace

import numpy as np

from solvers.checks import Array
from solvers.robust import cones
from solvers.robust.newton import factorise
from solvers.robust.problem import Grid


def is_uniform(positions_wl: Array) -> bool:
    """Whether the elements are evenly spaced along a straight line, in order."""
    if len(positions_wl) < 2:
        return False
    even = np.linspace(positions_wl[0], positions_wl[-1], len(positions_wl))
    return bool(np.abs(positions_wl - even).max() < 1e-11)


class InteriorPoint:
    """Mehrotra's predictor-corrector steps with Nesterov-Todd scaling.

    The unknowns are (x, t) and the bounds u. The slack holds, cone by cone, (uₙ, xₙ) for each
    element, Re(look·x) − r − 1, and (mask·t − r, row·x) for each direction.
    """

    def __init__(self, grid: Grid, uniform: bool = False) -> None:
        count, elements = grid.rows.shape
        # A row's phase is free. Referred to the first element, a uniform line's rows are powers.
        rows = grid.rows * grid.rows[:, :1].conj() if uniform else grid.rows
        self._uniform, self._scale = uniform, float(grid.mask.max())
        self._radius = np.atleast_1d(np.linalg.norm(grid.radius)) if grid.sphere else grid.radius
        bounds = len(self._radius)
        self._look_at = 2 * elements + bounds  # the elements' cones come before it
        self._grid = replace(grid, rows=rows, mask=grid.mask / self._scale)
        self._unknowns, self._bounds = np.zeros(2 * elements + 2), np.zeros(bounds)
        self._matrix = np.zeros((2 * elements + 2,) * 2)
        self._starts = np.r_[
            np.arange(0, self._look_at + 1, self._look_at // bounds),
            self._look_at + 1 + 3 * np.arange(count + 1),
        ]
        # The few cones of the elements and the main lobe must balance many side lobes; giving
        # them more of the central path's weight cuts the iterations to a third for a sphere.
        own_weight = np.full(bounds, max(elements, count / 4) / bounds)
        self._weight = np.r_[own_weight, max(1, count / 4), np.ones(count)]
        heads = np.r_[
            np.full(bounds, elements ** (-0.5 if grid.sphere else -1.0)), np.ones(count + 1)
        ]
        self._slack, self._dual = np.zeros((2, self._starts[-1]))
        self._slack[self._starts[:-1]] = heads
        self._dual[self._starts[:-1]] = self._weight / heads / self._grid.mask.sum()

    @property
    def excitations(self) -> Array:
        return self._unknowns[:-2].view(complex)

    @property
    def complementarity(self) -> float:
        """The duality gap over the level; it says how near the optimum is, but proves nothing."""
        return float(self._slack @ self._dual / max(self._unknowns[-2], 1e-300))

    def _forward(self, unknowns: Array, bounds: Array) -> Array:
        grid, excitations, reach = self._grid, unknowns[:-2].view(complex), self._radius @ bounds
        point = np.empty(len(self._slack))
        own, sides = self._parts(point)
        own[:, 0], own[:, 1:] = bounds, unknowns[:-2].reshape(len(bounds), -1)
        point[self._look_at] = (grid.look @ excitations).real - reach
        sides[:, 0] = grid.mask * unknowns[-2] - reach
        sides[:, 1:] = (grid.rows @ excitations).view(float).reshape(-1, 2)
        return point

    def _parts(self, point: Array) -> tuple[Array, Array]:
        own = point[: self._look_at].reshape(len(self._radius), -1)
        return own, point[self._look_at + 1 :].reshape(-1, 3)

    def _field(self, point: Array) -> tuple[Array, float, float]:
        """What multipliers on the directions exert on x, on t and on r."""
        sides, main = self._parts(point)[1], point[self._look_at]
        on_excitations = (sides[:, 1] - 1j * sides[:, 2]) @ self._grid.rows + main * self._grid.look
        return on_excitations.conj(), float(self._grid.mask @ sides[:, 0]), sides[:, 0].sum() + main

    def step(self) -> bool:
        """One iteration. Returns False, and changes nothing, when rounding leaves no step."""
        with np.errstate(all="ignore"):  # a breakdown shows as a move that is not finite
            length, moves = self._moves()
        if not (length > 1e-9 and np.isfinite(moves[3]).all()):
            return False
        now = self._unknowns, self._bounds, self._slack, self._dual
        self._unknowns, self._bounds, self._slack, self._dual = (
            value + length * move for value, move in zip(now, moves, strict=True)
        )
        return True

    def _moves(self) -> tuple[float, tuple[Array, ...]]:
        starts, slack, dual = self._starts, self._slack, self._dual
        boost, size = np.empty(len(slack)), np.empty(len(self._weight))
        cones.scaling(slack, dual, starts, boost, size)
        solve = factorise(self._grid, self._radius, boost, size**-2, self._uniform, self._matrix)
        residual = self._forward(self._unknowns, self._bounds) - slack
        residual[self._look_at] -= 1

        def unscaled(point: Array) -> Array:
            return cones.unscaled(point, starts, boost, size)

        centre, scaled_residual = unscaled(slack), unscaled(residual)

        def direction(aim: Array) -> tuple[float, Array, Array, Array, Array, Array]:
            multipliers = dual + unscaled(aim - scaled_residual)
            own, (on_x, on_level, on_reach) = self._parts(multipliers)[0], self._field(multipliers)
            right = np.append(on_x.view(float) + own[:, 1:].ravel(), [on_level - 1, 0])
            move, bound_move = solve(right, own[:, 0] - self._radius * on_reach)
            slack_move = self._forward(move, bound_move) + residual
            scaled_slack = unscaled(slack_move)
            scaled_dual = aim - scaled_slack
            room = min(cones.longest_step(centre, m, starts) for m in (scaled_slack, scaled_dual))
            return room, scaled_slack, scaled_dual, move, bound_move, slack_move

        room, scaled_slack, scaled_dual, *_ = direction(-centre)
        targets = (1 - min(room, 1)) ** 3 * (slack @ dual) / self._weight.sum() * self._weight
        aim = cones.corrected(centre, scaled_slack, scaled_dual, targets, starts)
        room, _, scaled_dual, *moves = direction(aim)
        return min(1, 0.99 * room), (*moves, unscaled(scaled_dual))

    def lower_bound(self) -> float:
        """A level that no weights can beat, by weak duality; it needs no converged iterate.

        Whatever the multipliers leave unbalanced is charged against r ≤ level × the lowest mask.
        """
        dual, grid = self._dual.copy(), self._grid
        exact = np.flatnonzero(grid.radius < 1e-6)
        if exact.size:  # an element without errors can absorb nothing, so balance it exactly
            sides, left = self._parts(dual)[1], self._field(dual)[0][exact]
            shift = np.linalg.lstsq(grid.rows[:, exact].conj().T * np.sqrt(sides[:, 0]), -left)[0]
            sides[:, 1:] += (shift * np.sqrt(sides[:, 0])).view(float).reshape(-1, 2)
            sides[:, 0] = np.hypot(sides[:, 1], sides[:, 2])
        on_x, on_level, on_reach = self._field(dual)
        need = np.linalg.norm(on_x) if grid.sphere else np.abs(on_x)
        unbalanced = max((need / self._radius).max() - on_reach, 0)
        return float(dual[self._look_at] / (on_level + unbalanced * grid.mask.min()) / self._scale)
