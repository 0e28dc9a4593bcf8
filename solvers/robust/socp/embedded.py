"""A pencil beam's grid with embedded element patterns, as a `Program` with a certificate."""

import numpy as np

from solvers.robust.problem.grid import EXACT_RADIUS, Grid
from solvers.robust.socp.general import BoundRows, Program, ProgramSolver


class EmbeddedSolver(ProgramSolver):
    """Like `InteriorPoint`, for a grid whose error radius depends on the direction."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._spreads = grid.radius * np.abs(grid.rows)
        self._look_spread = grid.radius * np.abs(grid.look)
        levels = grid.mask / grid.mask[0]  # the same scale after more directions are added
        upper_bounds = BoundRows(
            grid.rows, np.column_stack([-self._spreads, levels]), np.zeros(len(levels))
        )
        lower_bound = BoundRows(
            grid.look[None], np.append(-self._look_spread, 0)[None], -np.ones(1)
        )
        super().__init__(Program(upper_bounds, lower_bound, np.append(np.zeros(len(grid.look)), 1)))

    def lower_bound(self) -> float:
        """A level that no weights can beat, by weak duality; it needs no converged iterate.

        Whatever the multipliers leave unbalanced is charged against the side lobes' error
        radius, which cannot pass level × mask.
        """
        grid = self._grid
        sides, (main,) = self.multipliers()
        exact = np.flatnonzero(grid.radius < EXACT_RADIUS)
        if exact.size:  # an element without errors can absorb nothing, so balance it exactly
            root = np.sqrt(np.abs(sides))
            left = (sides @ grid.rows + main * grid.look)[exact]
            sides += root * np.linalg.lstsq(grid.rows[:, exact].T * root, -left)[0]
        sizes = np.abs(sides)
        by_sides = sizes @ self._spreads
        need = np.abs(sides @ grid.rows + main * grid.look) - main * self._look_spread
        with np.errstate(over="ignore"):
            overdraft = max((need / np.maximum(by_sides, 1e-300)).max(), 1)
            return float(main / (overdraft * (sizes @ grid.mask)))
