"""A primal-dual interior-point method for one `Grid`."""

from dataclasses import replace

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part
from solvers.robust.problem.grid import EXACT_RADIUS, Grid
from solvers.robust.socp import cones
from solvers.robust.socp.constraints import Operator, field, forward
from solvers.robust.socp.kkt import Factors, factorise, solve


def is_uniform(positions_wl: Array) -> bool:
    """Whether the elements are evenly spaced along a straight line, in order."""
    if len(positions_wl) < 2:
        return False
    even = np.linspace(positions_wl[0], positions_wl[-1], len(positions_wl))
    return bool(np.abs(positions_wl - even).max() < 1e-11)


@kernel_part(error_model="numpy")
def _balancing(operator: Operator, factors: Factors, multipliers: Array) -> tuple[Array, Array]:
    """The moves of (x, t, r) and of u that balance some multipliers."""
    move, on_radius = field(operator, multipliers)
    bound_move = np.empty(len(operator.radius))
    width = (len(move) - 2) // len(bound_move)
    for n in range(len(bound_move)):
        bound_move[n] = multipliers[n * (width + 1)] - operator.radius[n] * on_radius
    for i in range(len(move) - 2):
        move[i] += multipliers[i + 1 + i // width]
    move[-2] -= 1  # the objective is t
    solve(factors, operator.radius, move, bound_move)
    return move, bound_move


@kernel_part
def _add(point: Array, share: float, move: Array) -> Array:
    """In place. An array expression would take far longer to compile."""
    for i in range(len(point)):
        point[i] += share * move[i]
    return point


@kernel(error_model="numpy")
def _step(
    operator: Operator,
    factors: Factors,
    starts: Array,
    boost: Array,
    size: Array,
    weight: Array,
    unknowns: Array,
    bounds: Array,
    slack: Array,
    dual: Array,
) -> bool:
    """Predict, correct, and move the last four arguments in place; False if no move is finite."""
    residual = _add(forward(operator, unknowns, bounds), -1.0, slack)
    residual[starts[len(bounds)]] -= 1
    centre = cones.unscaled(slack, starts, boost, size)
    scaled_residual = cones.unscaled(residual, starts, boost, size)
    aim = np.empty(len(slack))
    gap = 0.0
    for i in range(len(aim)):
        aim[i] = -centre[i]
        gap += slack[i] * dual[i]
    for is_prediction in (True, False):
        rhs = cones.unscaled(_add(aim, -1.0, scaled_residual), starts, boost, size)
        move, bound_move = _balancing(operator, factors, _add(rhs, 1.0, dual))
        slack_move = _add(forward(operator, move, bound_move), 1.0, residual)
        scaled_slack = cones.unscaled(slack_move, starts, boost, size)
        scaled_dual = _add(_add(aim, 1.0, scaled_residual), -1.0, scaled_slack)
        room = min(
            cones.longest_step(centre, scaled_slack, starts),
            cones.longest_step(centre, scaled_dual, starts),
        )
        if is_prediction:
            left = 1 - min(room, 1.0)
            target = left * left * left * gap
            aim = cones.corrected(centre, scaled_slack, scaled_dual, target, weight, starts)
    length = min(1.0, 0.99 * room)
    dual_move = cones.unscaled(scaled_dual, starts, boost, size)
    for value in dual_move:
        length = length if np.isfinite(value) else 0.0
    if length > 1e-9:
        _add(unknowns, length, move)
        _add(bounds, length, bound_move)
        _add(slack, length, slack_move)
        _add(dual, length, dual_move)
    return length > 1e-9


class InteriorPoint:
    """Mehrotra's predictor-corrector steps with Nesterov-Todd scaling.

    The unknowns are (x, t) and the bounds u. The slack and the dual are points of the cones.
    A grid that mirrors itself is folded, which halves both the rows and the unknowns.
    """

    def __init__(self, grid: Grid, uniform: bool = False) -> None:
        self._turn = np.ones(len(grid.look))
        if (folded := grid.folded()) is not None:
            self._turn = grid.look.conj()
            grid = folded
        count, elements = grid.rows.shape
        parts = 1 if grid.real else 2
        # A row's phase is free. Referred to the first element, a uniform line's rows are powers.
        rows = grid.rows * grid.rows[:, :1].conj() if uniform else grid.rows
        self._uniform = uniform
        self._scale = float(grid.mask.max())
        radius = np.atleast_1d(np.linalg.norm(grid.radius)) if grid.sphere else grid.radius
        bounds = len(radius)
        size = parts * elements
        self._look_at = size + bounds  # the elements' cones come before it
        self._grid = grid = replace(grid, rows=rows, mask=grid.mask / self._scale)
        self._operator = Operator(rows, grid.mask, grid.look.copy(), radius.copy(), parts)
        self._unknowns = np.zeros(size + 2)
        self._bounds = np.zeros(bounds)
        self._matrix = np.zeros((size + 2, size + 2))
        self._starts = np.r_[
            np.arange(0, self._look_at + 1, self._look_at // bounds),
            self._look_at + 1 + 3 * np.arange(count + 1),
        ].astype(cones.INDEX)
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
        matrix_work = 0 if uniform else 2 * count * size**2
        self.step_work = matrix_work + size**3 / 3 + 300 * rows.size + cones.LEAST_STEP_WORK

    @property
    def excitations(self) -> Array:
        return self._turn * self._unknowns[:-2].view(float if self._grid.real else complex) + 0j

    @property
    def complementarity(self) -> float:
        """The duality gap over the level; it says how near the optimum is, but proves nothing."""
        return float(self._slack @ self._dual / max(self._unknowns[-2], 1e-300))

    def step(self) -> bool:
        """One iteration. Returns False, and changes nothing, when rounding leaves no step."""
        boost = np.empty(len(self._slack))
        size = np.empty(len(self._weight))
        cones.scaling(self._slack, self._dual, self._starts, boost, size)
        with np.errstate(all="ignore"):  # a breakdown shows as a move that is not finite
            factors = factorise(
                self._grid, self._operator.radius, boost, size**-2, self._uniform, self._matrix
            )
        state = self._unknowns, self._bounds, self._slack, self._dual
        return _step(self._operator, factors, self._starts, boost, size, self._weight, *state)

    def lower_bound(self) -> float:
        """A level that no weights can beat, by weak duality; it needs no converged iterate.

        Whatever the multipliers leave unbalanced is charged against r ≤ level × the lowest mask.
        """
        dual = self._dual.copy()
        grid = self._grid
        kind = float if self._grid.real else complex
        exact = np.flatnonzero(grid.radius < EXACT_RADIUS)
        if exact.size:  # an element without errors can absorb nothing, so balance it exactly
            sides = dual[self._look_at + 1 :].reshape(-1, 3)
            left = field(self._operator, dual)[0][:-2].view(kind)[exact]
            root = np.sqrt(sides[:, 0])
            levers = np.ascontiguousarray(grid.rows[:, exact].T * root)
            shift = np.linalg.lstsq(levers.view(float) if grid.real else levers.conj(), -left)[0]
            sides[:, 1:] += shift.view(float).reshape(-1, 2) * root[:, None]
            sides[:, 0] = np.hypot(sides[:, 1], sides[:, 2])
        force, on_radius = field(self._operator, dual)
        need = np.linalg.norm(force[:-2]) if grid.sphere else np.abs(force[:-2].view(kind))
        unbalanced = max((need / self._operator.radius).max() - on_radius, 0)
        return float(dual[self._look_at] / (force[-2] + unbalanced * grid.mask.min()) / self._scale)
