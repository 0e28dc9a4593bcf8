"""An interior-point method for cone programs in which each direction has its own error radius.

`pencil.py` is several times as fast, but needs one radius for all directions and one look
direction. Embedded element patterns break the first condition, and lower bounds the second.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.robust.socp import cones


class BoundRows(NamedTuple):
    """One bound a row, on its response rows·x and on its room, slopes·v + offsets."""

    rows: Array  # K × N, complex
    slopes: Array  # K × (N + E)
    offsets: Array

    @classmethod
    def joined(cls, *parts: "BoundRows") -> "BoundRows":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost·v over N complex excitations x and N + E reals v, where |xₙ| ≤ vₙ.

    `upper_bounds` ask for |response| ≤ room, and `lower_bounds` for Re(response) + room ≥ 0.
    """

    upper_bounds: BoundRows
    lower_bounds: BoundRows
    cost: Array


class Iterate(NamedTuple):
    unknowns: Array
    slack: Array
    dual: Array
    complementarity: float


@kernel(error_model="numpy")
def _unscaled(point: Array, starts: Array, boost: Array, size: Array) -> Array:
    return cones.unscaled(point, starts, boost, size)


@kernel(error_model="numpy")
def _corrected(
    centre: Array, slack_move: Array, dual_move: Array, gap: float, weight: Array, starts: Array
) -> Array:
    return cones.corrected(centre, slack_move, dual_move, gap, weight, starts)


@kernel(error_model="numpy")
def _longest_step(centre: Array, move: Array, starts: Array) -> float:
    return cones.longest_step(centre, move, starts)


def _gram(factor: Array, onto: Array | None = None) -> Array:
    """The upper triangle of factorᵀ factor, added in place to `onto` if there is one."""
    if onto is None:
        return blas.dsyrk(1.0, factor.T, lower=1).T
    return blas.dsyrk(1.0, factor.T, beta=1.0, c=onto.T, lower=1, overwrite_c=1).T


def _leading(buffer: Array, shape: tuple[int, ...]) -> Array:
    return buffer.ravel()[: np.prod(shape)].reshape(shape)


class ProgramSolver:
    """Mehrotra's predictor-corrector steps with Nesterov-Todd scaling.

    The unknowns are the real and imaginary parts of x in turn, then v. A point of the cones has
    three entries for each element, three for each upper bound, and one for each lower bound.
    """

    def __init__(self, program: Program, dual_size: float = 1.0) -> None:
        """`dual_size` scales the starting multipliers, which must not be far too small."""
        self.program = program
        upper_count, elements = program.upper_bounds.rows.shape
        lower_count = len(program.lower_bounds.rows)
        self._parts = 2 * elements
        self._elements = elements
        self._lower_at = 3 * (elements + upper_count)
        starts = np.r_[0 : self._lower_at : 3, self._lower_at + np.arange(lower_count + 1)]
        self._starts = starts.astype(cones.INDEX)
        self._lower_map = np.hstack(
            [program.lower_bounds.rows.conj().view(float), program.lower_bounds.slopes]
        )
        self._cost = np.r_[np.zeros(self._parts), program.cost]
        self._unknowns = np.zeros(len(self._cost))
        self._offsets = np.zeros(self._starts[-1])
        self._offsets[3 * elements : self._lower_at : 3] = program.upper_bounds.offsets
        self._offsets[self._lower_at :] = program.lower_bounds.offsets
        # As in `pencil.py`, the few cones that balance many others get more of the path's weight.
        weight = np.r_[
            np.full(elements, max(1, upper_count / 4 / elements)),
            np.ones(upper_count),
            np.full(lower_count, max(1, upper_count / 4 / lower_count)),
        ]
        heads = np.r_[np.full(elements, 1 / elements), np.ones(upper_count + lower_count)]
        self._weight = weight / weight.sum()
        self._slack = np.zeros(self._starts[-1])
        self._slack[self._starts[:-1]] = heads
        self._dual = np.zeros(self._starts[-1])
        self._dual[self._starts[:-1]] = dual_size * weight / heads / upper_count
        # Fresh arrays of this size at every step would spend much of it on page faults.
        self._conjugates = program.upper_bounds.rows.conj()
        self._factor = np.empty((upper_count, len(self._cost)))
        self.infeasibility = 1.0  # the share of the start's that is left
        matrix_work = (14 * elements + 600) * elements * upper_count
        self.step_work = matrix_work + 9 * elements**3 + cones.LEAST_STEP_WORK

    @property
    def excitations(self) -> Array:
        return self._unknowns[: self._parts].view(complex).copy()

    @property
    def objective(self) -> float:
        return float(self._cost @ self._unknowns)

    @property
    def complementarity(self) -> float:
        """The duality gap over the objective; it proves nothing."""
        return float(self._slack @ self._dual / max(self.objective, 1e-300))

    @property
    def iterate(self) -> Iterate:
        state = self._unknowns.copy(), self._slack.copy(), self._dual.copy()
        return Iterate(*state, self.complementarity)

    def resume(self, earlier: Iterate) -> None:
        """Start from an iterate of this program without its last upper bounds: half the steps."""
        end = self._lower_at
        first_new = len(earlier.slack) - (len(self._slack) - end)
        self._unknowns = earlier.unknowns.copy()
        point = self._forward(self._unknowns) + self._offsets
        slack = point[first_new:end].reshape(-1, 3)
        tails = np.hypot(slack[:, 1], slack[:, 2])
        margins = np.maximum(np.abs(slack[:, 0] - tails), earlier.complementarity * tails + 1e-12)
        slack[:, 0] = tails + margins
        # On the central path, each cone's multiplier is its share of the gap over its slack.
        share = self._weight[first_new // 3 - 1] * (earlier.slack @ earlier.dual)
        dual = slack * (1, -1, -1) * (share / (margins * (2 * tails + margins)))[:, None]
        self._slack = np.insert(earlier.slack, first_new, slack.ravel())
        self._dual = np.insert(earlier.dual, first_new, dual.ravel())

    def multipliers(self) -> tuple[Array, Array]:
        """The complex ones of the upper bounds, and the real ones of the lower."""
        upper_bounds = self._dual[3 * self._elements : self._lower_at].reshape(-1, 3)
        return upper_bounds[:, 1] - 1j * upper_bounds[:, 2], self._dual[self._lower_at :].copy()

    def _forward(self, unknowns: Array) -> Array:
        upper_bounds = self.program.upper_bounds
        excitations = unknowns[: self._parts].view(complex)
        reals = unknowns[self._parts :]
        tails = np.concatenate([excitations, upper_bounds.rows @ excitations])
        heads = np.concatenate([reals[: self._elements], upper_bounds.slopes @ reals])
        triples = np.column_stack([heads, tails.real, tails.imag])
        return np.concatenate([triples.ravel(), self._lower_map @ unknowns])

    def _transposed(self, point: Array) -> Array:
        upper_bounds = self.program.upper_bounds
        elements = self._elements
        triples = point[: self._lower_at].reshape(-1, 3)
        tails = triples[:, 1] - 1j * triples[:, 2]
        on_excitations = (tails[:elements] + tails[elements:] @ upper_bounds.rows).conj()
        on_reals = triples[elements:, 0] @ upper_bounds.slopes
        on_reals[:elements] += triples[:elements, 0]
        from_lower = point[self._lower_at :] @ self._lower_map
        return np.concatenate([on_excitations.view(float), on_reals]) + from_lower

    def _matrix(self, boost: Array, size: Array) -> Array:
        """The upper triangle of GᵀW⁻²G. A cone's W⁻² is (2ωωᵀ − J)/size², with ω = J·boost."""
        upper_bounds = self.program.upper_bounds
        elements = self._elements
        parts = self._parts
        count = self._lower_at // 3
        leans = boost[: self._lower_at].reshape(-1, 3) * (1, -1, -1) / size[:count, None]
        own = leans[:elements]
        lean = np.sqrt(2) * leans[elements:]
        shrink = 1 / size[elements:count, None]

        factor = self._factor
        turned = factor[:, :parts].view(complex)
        np.multiply(self._conjugates, (lean[:, 1] + 1j * lean[:, 2])[:, None], out=turned)
        np.multiply(upper_bounds.slopes, lean[:, :1], out=factor[:, parts:])
        matrix = _gram(self._lower_map / size[count:, None], _gram(factor))
        slopes = np.multiply(
            upper_bounds.slopes, shrink, out=_leading(factor, upper_bounds.slopes.shape)
        )
        matrix[parts:, parts:] -= _gram(slopes)
        rows = np.multiply(
            upper_bounds.rows.view(float), shrink, out=_leading(factor, (len(lean), parts))
        )
        hermitian = blas.zherk(1.0, rows.view(complex).T, lower=1).T
        matrix[0:parts:2, 0:parts:2] += hermitian.real
        matrix[1:parts:2, 1:parts:2] += hermitian.real
        matrix[0:parts:2, 1:parts:2] -= hermitian.imag
        matrix[1:parts:2, 0:parts:2] += hermitian.imag

        numbers = np.arange(elements)
        places = np.column_stack([parts + numbers, 2 * numbers, 2 * numbers + 1])
        blocks = 2 * own[:, :, None] * own[:, None]
        blocks -= np.diag([1, -1, -1]) / size[:elements, None, None] ** 2
        matrix[places[:, :, None], places[:, None]] += blocks
        return matrix

    def _factorised(self, boost: Array, size: Array) -> Array:
        matrix = self._matrix(boost, size)
        for ridge in (1e-14, 1e-12, 1e-10, 1e-8):  # near the optimum it is all but singular
            matrix.flat[:: len(matrix) + 1] *= 1 + ridge
            root, failed = lapack.dpotrf(matrix.T, lower=1, clean=0)
            if not failed:
                break
        return root

    @np.errstate(all="ignore")  # a breakdown shows as a move that is not finite
    def step(self) -> bool:
        """One iteration. Returns False, and changes nothing, when rounding leaves no step."""
        starts = self._starts
        boost = np.empty(len(self._slack))
        size = np.empty(len(self._weight))
        cones.scaling(self._slack, self._dual, starts, boost, size)
        root = self._factorised(boost, size)
        residual = self._forward(self._unknowns) + self._offsets - self._slack
        scaled_residual = _unscaled(residual, starts, boost, size)
        centre = _unscaled(self._slack, starts, boost, size)
        aim = -centre
        for is_prediction in (True, False):
            rhs = _unscaled(aim - scaled_residual, starts, boost, size)
            force = self._transposed(rhs + self._dual) - self._cost
            move = lapack.dpotrs(root, force, lower=1)[0]
            slack_move = self._forward(move) + residual
            scaled_slack = _unscaled(slack_move, starts, boost, size)
            scaled_dual = aim - scaled_slack
            room = min(_longest_step(centre, way, starts) for way in (scaled_slack, scaled_dual))
            if is_prediction:
                target = (1 - min(room, 1)) ** 3 * (self._slack @ self._dual)
                aim = _corrected(centre, scaled_slack, scaled_dual, target, self._weight, starts)
        length = min(1.0, 0.99 * room)
        dual_move = _unscaled(scaled_dual, starts, boost, size)
        if not (length > 1e-9 and np.isfinite(dual_move).all()):
            return False
        self._unknowns += length * move
        self._slack += length * slack_move
        self._dual += length * dual_move
        self.infeasibility *= 1 - length
        return True
