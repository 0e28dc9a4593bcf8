"""A primal-dual interior-point method for one `Grid`."""

from dataclasses import replace

import numpy as np
from numba import njit

from solvers.checks import Array
from solvers.robust import cones
from solvers.robust.constraints import Operator, field, forward
from solvers.robust.newton import Factors, factorise, solve
from solvers.robust.problem import Grid


def is_uniform(positions_wl: Array) -> bool:
    """Whether the elements are evenly spaced along a straight line, in order."""
    if len(positions_wl) < 2:
        return False
    even = np.linspace(positions_wl[0], positions_wl[-1], len(positions_wl))
    return bool(np.abs(positions_wl - even).max() < 1e-11)


@njit(cache=True, nogil=True)
def _backward(
    operator: Operator, factors: Factors, multipliers: Array
) -> tuple[Array, Array, Array]:
    """The moves of (x, t, r), of u and of the slack that balance some multipliers."""
    move, on_reach = field(operator, multipliers)
    bound_move = np.empty(len(operator.radius))
    width = (len(move) - 2) // len(bound_move)
    for n in range(len(bound_move)):
        bound_move[n] = multipliers[n * (width + 1)] - operator.radius[n] * on_reach
    for i in range(len(move) - 2):
        move[i] += multipliers[i + 1 + i // width]
    move[-2] -= 1  # the objective is t
    solve(factors, operator.radius, move, bound_move)
    return move, bound_move, forward(operator, move, bound_move)


class InteriorPoint:
    """Mehrotra's predictor-corrector steps with Nesterov-Todd scaling.

    The unknowns are (x, t) and the bounds u. The slack and the dual are points of the cones.
    A grid that mirrors itself is folded, which halves both the rows and the unknowns.
    """

    def __init__(self, grid: Grid, uniform: bool = False) -> None:
        self._turn = np.ones(len(grid.look))
        if (folded := grid.folded()) is not None:
            grid, self._turn = folded, grid.look.conj()
        (count, elements), parts = grid.rows.shape, 1 if grid.real else 2
        # A row's phase is free. Referred to the first element, a uniform line's rows are powers.
        rows = grid.rows * grid.rows[:, :1].conj() if uniform else grid.rows
        self._uniform, self._scale = uniform, float(grid.mask.max())
        radius = np.atleast_1d(np.linalg.norm(grid.radius)) if grid.sphere else grid.radius
        bounds, size = len(radius), parts * elements
        self._look_at = size + bounds  # the elements' cones come before it
        self._grid = grid = replace(grid, rows=rows, mask=grid.mask / self._scale)
        self._operator = Operator(rows, grid.mask, grid.look.copy(), radius.copy(), parts)
        self._unknowns, self._bounds = np.zeros(size + 2), np.zeros(bounds)
        self._matrix = np.zeros((size + 2, size + 2))
        self._starts = np.r_[
            np.arange(0, self._look_at + 1, self._look_at // bounds),
            self._look_at + 1 + 3 * np.arange(count + 1),
        ]
        # The few cones of the elements and the main lobe must balance many side lobes; giving
        # them more of the central path's weight cuts the iterations to a third for a sphere.
        own_weight = np.full(bounds, max(elements * parts / 2, count / 4) / bounds)
        self._weight = np.r_[own_weight, max(1, count / 4), np.ones(count)]
        heads = np.r_[
            np.full(bounds, elements ** (-0.5 if grid.sphere else -1.0)), np.ones(count + 1)
        ]
        self._slack, self._dual = np.zeros((2, self._starts[-1]))
        self._slack[self._starts[:-1]] = heads
        self._dual[self._starts[:-1]] = self._weight / heads / grid.mask.sum()
        self._weight /= self._weight.sum()

    @property
    def excitations(self) -> Array:
        return self._turn * self._unknowns[:-2].view(float if self._grid.real else complex) + 0j

    @property
    def complementarity(self) -> float:
        """The duality gap over the level; it says how near the optimum is, but proves nothing."""
        return float(self._slack @ self._dual / max(self._unknowns[-2], 1e-300))

    def step(self) -> bool:
        """One iteration. Returns False, and changes nothing, when rounding leaves no step."""
        with np.errstate(all="ignore"):  # a breakdown shows as a move that is not finite
            length, moves = self._moves()
        if not (length > 1e-9 and np.isfinite(moves[3]).all()):
            return False
        now = self._unknowns, self._bounds, self._slack, self._dual
        for value, move in zip(now, moves, strict=True):
            value += length * move
        return True

    def _moves(self) -> tuple[float, tuple[Array, ...]]:
        operator, starts, slack, dual = self._operator, self._starts, self._slack, self._dual
        boost, size = np.empty(len(slack)), np.empty(len(self._weight))
        cones.scaling(slack, dual, starts, boost, size)
        stiffness = 1 / (size * size)
        factors = factorise(
            self._grid, operator.radius, boost, stiffness, self._uniform, self._matrix
        )
        residual = forward(operator, self._unknowns, self._bounds) - slack
        residual[self._look_at] -= 1

        def unscaled(point: Array) -> Array:
            return cones.unscaled(point, starts, boost, size)

        centre, scaled_residual = unscaled(slack), unscaled(residual)

        def direction(aim: Array) -> tuple[float, Array, Array, Array, Array, Array]:
            multipliers = dual + unscaled(aim - scaled_residual)
            move, bound_move, slack_move = _backward(operator, factors, multipliers)
            slack_move += residual
            scaled_slack = unscaled(slack_move)
            scaled_dual = aim - scaled_slack
            room = min(cones.longest_step(centre, m, starts) for m in (scaled_slack, scaled_dual))
            return room, scaled_slack, scaled_dual, move, bound_move, slack_move

        room, scaled_slack, scaled_dual, *_ = direction(-centre)
        targets = (1 - min(room, 1)) ** 3 * (slack @ dual) * self._weight
        aim = cones.corrected(centre, scaled_slack, scaled_dual, targets, starts)
        room, _, scaled_dual, *moves = direction(aim)
        return min(1, 0.99 * room), (*moves, unscaled(scaled_dual))

    def lower_bound(self) -> float:
        """A level that no weights can beat, by weak duality; it needs no converged iterate.

        Whatever the multipliers leave unbalanced is charged against r ≤ level × the lowest mask.
        """
        dual, grid, kind = self._dual.copy(), self._grid, float if self._grid.real else complex
        exact = np.flatnonzero(grid.radius < 1e-6)
        if exact.size:  # an element without errors can absorb nothing, so balance it exactly
            sides = dual[self._look_at + 1 :].reshape(-1, 3)
            left, root = field(self._operator, dual)[0][:-2].view(kind)[exact], np.sqrt(sides[:, 0])
            levers = np.ascontiguousarray(grid.rows[:, exact].T * root)
            shift = np.linalg.lstsq(levers.view(float) if grid.real else levers.conj(), -left)[0]
            sides[:, 1:] += shift.view(float).reshape(-1, 2) * root[:, None]
            sides[:, 0] = np.hypot(sides[:, 1], sides[:, 2])
        force, on_reach = field(self._operator, dual)
        need = np.linalg.norm(force[:-2]) if grid.sphere else np.abs(force[:-2].view(kind))
        unbalanced = max((need / self._operator.radius).max() - on_reach, 0)
        return float(dual[self._look_at] / (force[-2] + unbalanced * grid.mask.min()) / self._scale)
