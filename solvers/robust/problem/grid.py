"""A pencil beam's problem on finitely many directions."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.checks import Array

EXACT_RADIUS = 1e-6  # an element with a smaller one counts as having no errors


@dataclass(frozen=True, eq=False)
class Grid:
    """The problem on finitely many directions, in the excitations x = conj(w) × centre:

    minimise t, with |rows·x| + r ≤ mask·t, Re(look·x) ≥ 1 + r, and r = Σ radius·|x|.

    With `sphere`, r = ‖radius‖·‖x‖ instead: one ball holds the errors of all elements.
    With `embedded`, each element has a pattern of its own. No entry of a row or of `look` is then
    over 1 in size, and each has its own error radius, Σ radius·|row|·|x|, which r overstates.
    """

    rows: Array  # M × N steering vectors
    mask: Array
    look: Array
    radius: Array
    sphere: bool = False
    real: bool = False  # x is real, and each row stands for its conjugate too
    embedded: bool = False

    def parts_of(self, values: Array) -> Array:
        """Complex values as the real unknowns that they meet."""
        return np.ascontiguousarray(values.real) if self.real else values.view(float)

    def folded(self) -> "Grid | None":
        """Half the grid, for the real x × look, if it is its own mirror image about the look.

        The conjugate of an optimum is then one too, and so is the mean of the two.
        """
        if self.embedded or self.real:
            return None
        # An irregular sum of its entries identifies a row; a mirror image has the conjugate sum.
        sums = self.rows @ (self.look.conj() * np.sqrt(np.arange(2, len(self.look) + 2)))
        marks = sums.real + np.pi * np.abs(sums.imag) + np.e * np.log(self.mask)
        is_upper = sums.imag > 0
        upper = np.flatnonzero(is_upper)
        lower = np.flatnonzero(~is_upper)
        if len(upper) != len(lower):
            return None
        upper = upper[np.argsort(marks[upper])]
        lower = lower[np.argsort(marks[lower])]
        rows = self.rows[upper] * self.look.conj()
        mask = self.mask[upper]
        apart = np.abs(self.rows[lower] - rows.conj() * self.look).max()
        if apart > 1e-9 or not np.array_equal(mask, self.mask[lower]):
            return None
        return replace(self, rows=rows, mask=mask, look=np.ones_like(self.look), real=True)

    def error_radius(self, excitations: Array, rows: Array) -> Array | float:
        if self.sphere:
            return float(np.linalg.norm(self.radius) * np.linalg.norm(excitations))
        if self.embedded:
            return np.abs(rows) @ (self.radius * np.abs(excitations))
        return float(self.radius @ np.abs(excitations))

    def levels(self, excitations: Array) -> Array:
        """In each direction, the worst side lobe over the mask and the worst main lobe."""
        main = abs(self.look @ excitations) - self.error_radius(excitations, self.look)
        if not main > 0:
            return np.full(len(self.mask), np.inf)
        upper_bounds = np.abs(self.rows @ excitations) + self.error_radius(excitations, self.rows)
        return upper_bounds / self.mask / main

    def level(self, excitations: Array) -> float:
        return float(self.levels(excitations).max())

    def part(self, chosen: Array) -> "Grid":
        return replace(self, rows=self.rows[chosen], mask=self.mask[chosen])

    def joined(self, other: "Grid") -> "Grid":
        rows = np.vstack([self.rows, other.rows])
        return replace(self, rows=rows, mask=np.append(self.mask, other.mask))
