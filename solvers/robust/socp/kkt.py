"""The interior-point method's linear system, reduced to 2N + 2 unknowns, or N + 2 for a real grid.

They are the excitations (real and imaginary parts in turn), the level t and the error radius r. The
element bounds u ≥ |x|, with r = δᵀu, are eliminated in closed form.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part
from solvers.robust.problem.grid import Grid


class Factors(NamedTuple):
    root: Array  # upper triangular; rootᵀ root is the reduced matrix
    coupling: Array  # how each unknown moves the error radius that the bounds leave
    lean: Array  # how each part of an excitation moves its own bound
    compliance: Array  # of each bound


@kernel(error_model="numpy", fastmath={"reassoc", "contract"})
def _side_factors(
    boosts: Array, stiffness: Array, mask: Array, last: Array, matrix: Array
) -> Array:
    """Five weights for each row; the corner of `matrix`, for t and r, is filled on the way."""
    factors = np.empty((5, len(mask)), np.complex128)
    levels = 0.0
    mixed = 0.0
    radii = 0.0
    for m in range(len(mask)):
        head = boosts[3 * m]
        tail = complex(boosts[3 * m + 1], -boosts[3 * m + 2])
        along = stiffness[m] * (2 * head * head - 1)
        factors[1, m] = 2 * stiffness[m] * head * tail
        factors[0, m] = -mask[m] * factors[1, m]
        factors[2, m] = stiffness[m] * head * head
        factors[3, m] = stiffness[m] * tail * tail
        factors[4, m] = factors[3, m] * last[m]
        levels += along * mask[m] ** 2
        mixed += along * mask[m]
        radii += along
    matrix[-2, -2] = levels
    matrix[-2, -1] = -mixed
    matrix[-1, -1] = radii
    return factors


@kernel(error_model="numpy", fastmath={"reassoc", "contract"})
def _fill_structured(matrix: Array, toeplitz: Array, hankel: Array) -> None:
    """The upper triangle of the form Σ conj(xᵢ) xₖ T[k − i] + Re Σ xᵢ xₖ K[i + k]."""
    for i in range(len(toeplitz)):
        for k in range(i, len(toeplitz)):
            lag = toeplitz[k - i]
            total = hankel[i + k]
            if len(matrix) == len(toeplitz) + 2:
                matrix[i, k] = lag.real + total.real
            else:
                matrix[2 * i, 2 * k] = lag.real + total.real
                matrix[2 * i, 2 * k + 1] = -lag.imag - total.imag
                matrix[2 * i + 1, 2 * k] = lag.imag - total.imag
                matrix[2 * i + 1, 2 * k + 1] = lag.real - total.real


def _side_terms(grid: Grid, boosts: Array, stiffness: Array, uniform: bool, matrix: Array) -> None:
    size = len(matrix) - 2
    last = grid.rows[:, -1].copy()
    factors = _side_factors(boosts, stiffness, grid.mask, last, matrix)
    if uniform:  # rows[m, n] = rows[m, 1]ⁿ, so five weighted sums of the rows give every entry
        sums = factors @ grid.rows
        _fill_structured(matrix, sums[2], np.concatenate([sums[3], sums[4, 1:]]))
    else:
        sums = factors[:2] @ grid.rows
        along = 2 * factors[2].real - stiffness
        scales = np.array([np.sqrt(along), 1j * np.sqrt(stiffness)])
        turned = (scales * np.exp(1j * np.angle(factors[1])))[:, :, None] * grid.rows
        turned = grid.parts_of(np.conjugate(turned, out=turned)).reshape(-1, size)
        matrix[:size, :size] = blas.dsyrk(1.0, turned.T, lower=1).T
    matrix[:size, size:] = grid.parts_of(sums[:2].conj()).T


@kernel(error_model="numpy", fastmath={"reassoc", "contract"})
def _add_bounds(
    matrix: Array, boost: Array, stiffness: Array, radius: Array, look: Array
) -> tuple[Array, Array, Array]:
    """Add the cones of the elements and of the look direction; return the last three `Factors`."""
    size = len(look)
    width = len(look) // len(radius)
    total_compliance = 0.0
    coupling = np.empty(size + 2)
    lean = np.empty(size)
    compliance = np.empty(len(radius))
    for n in range(len(radius)):
        at = n * width
        head = n * (width + 1)
        spread = 2 * boost[head] ** 2 - 1
        compliance[n] = 1 / (stiffness[n] * spread)
        total_compliance += radius[n] ** 2 * compliance[n]
        for i in range(width):  # d (I − 2ωωᵀ/k), written without cancelling
            tail = boost[head + 1 + i]
            others = 0.0
            lean[at + i] = -2 * boost[head] * tail / spread
            coupling[at + i] = lean[at + i] * radius[n]
            for k in range(width):
                others += boost[head + 1 + k] ** 2 if k != i else 0.0
            matrix[at + i, at + i] += stiffness[n] * (1 + 2 * others) / spread
            for k in range(i + 1, width):
                matrix[at + i, at + k] -= 2 * stiffness[n] * tail * boost[head + 1 + k] / spread
    row = np.empty(size + 2)
    for i in range(size):
        row[i] = look[i]
    coupling[size] = 0.0
    coupling[size + 1] = 1.0
    row[size] = 0.0
    row[size + 1] = -1.0
    for i in range(size + 2):
        by_look = stiffness[len(radius)] * row[i]
        by_link = coupling[i] / total_compliance
        for k in range(np.uintp(i), np.uintp(size + 2)):  # unsigned, so that it vectorises
            matrix[i, k] += by_look * row[k] + by_link * coupling[k]
    return coupling, lean, compliance


def factorise(
    grid: Grid, radius: Array, boost: Array, stiffness: Array, uniform: bool, matrix: Array
) -> Factors:
    """Build GᵀW⁻²G in the upper triangle of `matrix`, and factor it.

    The cones are the elements' (one for a sphere), the look direction's, then the side lobes'.
    `stiffness` is 1/size² of each cone's scaling.
    """
    size = len(matrix) - 2
    bounds = len(radius)
    look = grid.parts_of(grid.look.conj())
    _side_terms(grid, boost[size + bounds + 1 :], stiffness[bounds + 1 :], uniform, matrix)
    eliminated = _add_bounds(matrix, boost, stiffness, radius, look)
    for ridge in (1e-15, 1e-13, 1e-11, 1e-9):  # near the optimum the matrix is all but singular
        matrix.flat[:: size + 3] *= 1 + ridge
        root, failed = lapack.dpotrf(matrix.T, lower=1, clean=0)
        if not failed:
            break
    return Factors(root.T, *eliminated)


@kernel_part(error_model="numpy", fastmath={"reassoc", "contract"})
def solve(factors: Factors, radius: Array, move: Array, bound_move: Array) -> None:
    """In place: from the right-hand sides for (x, t, r) and for u, to the moves of both."""
    root, coupling, lean, compliance = factors
    width = len(lean) // len(radius)
    free_radius = 0.0
    total_compliance = 0.0
    for n in range(len(radius)):
        free_radius += radius[n] * bound_move[n] * compliance[n]
        total_compliance += radius[n] ** 2 * compliance[n]
    for i in range(len(move)):
        move[i] += coupling[i] * free_radius / total_compliance
        move[i] -= lean[i] * bound_move[i // width] if i < len(lean) else 0.0
    for i in range(len(move)):
        move[i] = known = move[i] / root[i, i]
        for k in range(np.uintp(i + 1), np.uintp(len(move))):
            move[k] -= known * root[i, k]
    radius_move = -free_radius
    for i in range(len(move) - 1, -1, -1):
        left = move[i]
        for k in range(np.uintp(i + 1), np.uintp(len(move))):
            left -= root[i, k] * move[k]
        move[i] = left / root[i, i]
        radius_move += coupling[i] * move[i]
    for n in range(len(radius)):
        bound_move[n] = (bound_move[n] + radius[n] * radius_move / total_compliance) * compliance[n]
    for i in range(len(lean)):
        bound_move[i // width] -= lean[i] * move[i]
