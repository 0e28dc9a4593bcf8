"""The interior-point method's linear system, reduced to 2N + 2 unknowns.

They are the excitations (real and imaginary parts in turn), the level t and the reach r. The
element bounds u ≥ |x|, with r = δᵀu, are eliminated in closed form.
"""

from collections.abc import Callable

import numpy as np
from numba import njit
from scipy.linalg import blas, lapack

from solvers.checks import Array
from solvers.robust.problem import Grid

# From the right-hand sides for (x, t, r) and for u, to the moves of both.
Solver = Callable[[Array, Array], tuple[Array, Array]]


@njit(cache=True, nogil=True)
def _fill_structured(matrix: Array, toeplitz: Array, hankel: Array) -> None:
    """The upper triangle of the form Σ conj(xᵢ) xₖ T[k − i] + Re Σ xᵢ xₖ K[i + k]."""
    for i in range(len(toeplitz)):
        for k in range(i, len(toeplitz)):
            lag, total = toeplitz[k - i], hankel[i + k]
            matrix[2 * i, 2 * k], matrix[2 * i, 2 * k + 1] = (
                lag.real + total.real,
                -lag.imag - total.imag,
            )
            matrix[2 * i + 1, 2 * k], matrix[2 * i + 1, 2 * k + 1] = (
                lag.imag - total.imag,
                lag.real - total.real,
            )


@njit(cache=True, nogil=True)
def _add_elements(matrix: Array, boosts: Array, stiffness: Array) -> None:
    """Each element's cone leaves d (I − 2ωωᵀ/k) on its excitation, written without cancelling."""
    for n in range(len(stiffness)):
        head, real, imag = boosts[n, 0], boosts[n, 1], boosts[n, 2]
        share = stiffness[n] / (2 * head * head - 1)
        matrix[2 * n, 2 * n] += share * (1 + 2 * imag * imag)
        matrix[2 * n + 1, 2 * n + 1] += share * (1 + 2 * real * real)
        matrix[2 * n, 2 * n + 1] -= 2 * share * real * imag


def _side_terms(grid: Grid, boosts: Array, stiffness: Array, uniform: bool, matrix: Array) -> None:
    size = 2 * len(grid.look)
    head, tail = boosts[:, 0], boosts[:, 1] - 1j * boosts[:, 2]
    along, coupling = stiffness * (2 * head**2 - 1), -2 * stiffness * head * tail
    if uniform:  # rows[m, n] = rows[m, 1]ⁿ, so five weighted sums of the rows give every entry
        twisted = stiffness * tail**2
        factors = [
            coupling * grid.mask,
            -coupling,
            stiffness * head**2,
            twisted,
            twisted * grid.rows[:, -1],
        ]
        sums = np.array(factors) @ grid.rows
        _fill_structured(matrix, sums[2], np.concatenate([sums[3], sums[4, 1:]]))
    else:
        sums = np.array([coupling * grid.mask, -coupling]) @ grid.rows
        scales = np.exp(1j * np.angle(tail)) * np.array([np.sqrt(along), 1j * np.sqrt(stiffness)])
        turned = scales[:, :, None] * grid.rows
        turned = np.conjugate(turned, out=turned).view(float).reshape(-1, size)
        matrix[:size, :size] = blas.dsyrk(1.0, turned.T, lower=1).T
    matrix[:size, size:] = sums[:2].conj().view(float).T
    matrix[size:, size:] = [[along @ grid.mask**2, -along @ grid.mask], [0, along.sum()]]


def factorise(
    grid: Grid, radius: Array, boost: Array, stiffness: Array, uniform: bool, matrix: Array
) -> Solver:
    """Build GᵀW⁻²G in the upper triangle of `matrix`, and return a solver for it.

    The cones are the elements' (one for a sphere), the look direction's, then the side lobes'.
    `stiffness` is 1/size² of each cone's scaling.
    """
    size, bounds = 2 * len(grid.look), len(radius)
    own, own_stiffness = boost[: size + bounds].reshape(bounds, -1), stiffness[:bounds]
    _side_terms(
        grid, boost[size + bounds + 1 :].reshape(-1, 3), stiffness[bounds + 1 :], uniform, matrix
    )
    spread = 2 * own[:, 0] ** 2 - 1
    if grid.sphere:
        tail = own[0, 1:]
        matrix[:size, :size] += own_stiffness * (np.eye(size) - 2 / spread * np.outer(tail, tail))
    else:
        _add_elements(matrix, own, own_stiffness)
    lean, give = own[:, 1:] * (-2 * own[:, 0] / spread)[:, None], 1 / (own_stiffness * spread)
    link, total_give = np.append(lean * radius[:, None], [0, 1]), radius**2 @ give
    look_row = np.append(grid.look.conj().view(float), [0, -1])
    blas.dsyr(stiffness[bounds], look_row, lower=1, a=matrix.T, overwrite_a=1)
    blas.dsyr(1 / total_give, link, lower=1, a=matrix.T, overwrite_a=1)
    for ridge in (1e-15, 1e-13, 1e-11, 1e-9):  # near the optimum the matrix is all but singular
        matrix.flat[:: size + 3] *= 1 + ridge
        root, failed = lapack.dpotrf(matrix.T, lower=1, clean=0)
        if not failed:
            break

    def solve(right: Array, right_bounds: Array) -> tuple[Array, Array]:
        free_reach = radius @ (right_bounds * give)
        reduced = right + link * (free_reach / total_give)
        reduced[:size] -= (lean * right_bounds[:, None]).ravel()
        move = blas.dtrsv(root, blas.dtrsv(root, reduced, lower=1), lower=1, trans=1)
        pull = (link @ move - free_reach) / total_give
        leaned = (lean * move[:size].reshape(bounds, -1)).sum(axis=1)
        return move, (right_bounds + radius * pull) * give - leaned

    return solve
