"""How steering vectors lie to a signal subspace, and the equations of a step towards it.

The matrices are small and a tracker needs thousands of them, so the loops are compiled.
"""

import statistics
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part
from solvers.core.proximal import squared
from solvers.signals.subspace import Subspace

LEAST_MISFIT = 1e-9


class Fit(NamedTuple):
    """Of K whitened vectors."""

    inside: Array  # their coordinates in the signal subspace, one row each
    outside: Array  # what is left of them
    sampling: Array  # the power along one noise dimension that sampling error explains
    leftover: Array  # and that which is found


def powers_of(values: Array) -> Array:
    return np.abs(values) ** 2


def row_powers(rows: Array) -> Array:
    return np.vecdot(rows, rows).real.copy()


def solve_positive(matrix: Array, right: Array) -> Array:
    """For a small positive definite matrix, in a third of the time that NumPy takes."""
    solver = lapack.zposv if matrix.dtype.kind == "c" else lapack.dposv
    _, solution, failure = solver(matrix, right)
    return np.linalg.lstsq(matrix, right)[0] if failure else solution


def invert_positive(matrix: Array) -> Array:
    factor, failure = lapack.zpotrf(matrix, lower=True)
    if failure:  # rounding, where the weights span many decades
        return np.linalg.pinv(matrix, hermitian=True)
    root = lapack.ztrtri(factor, lower=True)[0]
    return root.conj().T @ root


@kernel_part(fastmath=True)
def _take_out(vector: Array, basis: Array, coordinates: Array) -> None:
    """Remove from a vector its part in the span of some orthonormal rows."""
    for row in range(len(basis)):
        overlap = 0j
        for m in range(len(vector)):
            overlap += basis[row, m].conjugate() * vector[m]
        for m in range(len(vector)):
            vector[m] -= overlap * basis[row, m]
        coordinates[row] = overlap


@kernel(fastmath=True)
def _fit(
    vectors: Array, basis: Array, blur: Array, freedom: float
) -> tuple[Array, Array, Array, Array]:
    inside = np.empty((len(vectors), len(basis)), np.complex128)
    outside = vectors.copy()
    sampling = np.zeros(len(vectors))
    leftover = np.zeros(len(vectors))
    for k in range(len(vectors)):
        _take_out(outside[k], basis, inside[k])
        for row in range(len(basis)):
            sampling[k] += blur[row] * squared(inside[k, row])
        for value in outside[k]:
            leftover[k] += squared(value) / freedom
    return inside, outside, sampling, leftover


def fit_of(vectors: Array, subspace: Subspace, fitted_dimensions: float = 0.0) -> Fit:
    freedom = vectors.shape[1] - subspace.sources - fitted_dimensions
    return Fit(*_fit(vectors, subspace.signal, subspace.blur, freedom))


@kernel(fastmath=True)
def direction_equations(
    nominal: Array, gains: Array, outside: Array, basis: Array, places_wl: Array, weights: Array
) -> tuple[Array, Array, Array]:
    """For the K·d coordinates of the directions: normal matrix, rhs, coupling to the M gains."""
    size, spanned = places_wl.shape
    unknowns = len(nominal) * spanned
    curvature = np.zeros((unknowns, unknowns))
    rhs = np.zeros(unknowns)
    coupling = np.empty((unknowns, size), np.complex128)
    slopes = np.empty((spanned, size), np.complex128)
    unused = np.empty(len(basis), np.complex128)
    for k in range(len(nominal)):
        for axis in range(spanned):
            at = k * spanned + axis
            slope = slopes[axis]
            for m in range(size):
                slope[m] = 2j * np.pi * places_wl[m, axis] * gains[m] * nominal[k, m]
            _take_out(slope, basis, unused)
            for m in range(size):
                rhs[at] -= weights[k] * (slope[m].conjugate() * outside[k, m]).real
                coupling[at, m] = weights[k] * nominal[k, m].conjugate() * slope[m]
            for other in range(axis + 1):
                overlap = 0.0
                for m in range(size):
                    overlap += (slope[m].conjugate() * slopes[other, m]).real
                curvature[at, k * spanned + other] = weights[k] * overlap
                curvature[k * spanned + other, at] = weights[k] * overlap
            curvature[at, at] += 1e-3
    return curvature, rhs, coupling


@kernel(fastmath=True)
def gain_equations(
    nominal: Array, gains: Array, projector: Array, weights: Array, variance: float
) -> tuple[Array, Array, Array]:
    """For the M gains: the data's curvature, that with the prior's, and the right-hand side."""
    size = len(gains)
    mean_penalty = 0.0  # or the gains would shrink to zero
    for weight in weights:
        mean_penalty += 1e3 * weight / size
    own = np.zeros((size, size), np.complex128)
    whole = np.empty((size, size), np.complex128)
    rhs = np.empty(size, np.complex128)
    for i in range(size):
        for k in range(len(nominal)):
            factor = weights[k] * nominal[k, i].conjugate()
            for m in range(size):
                own[i, m] += factor * nominal[k, m]
        total = (1 - gains[i]) * (1 / variance)
        for m in range(size):
            own[i, m] *= projector[i, m]
            whole[i, m] = own[i, m] + mean_penalty
            total -= own[i, m] * gains[m]
        whole[i, i] += 1 / variance
        rhs[i] = total
    return own, whole, rhs


def misfit_of(fit: Fit, spent: float = 0.0) -> Array:
    """Beyond sampling error. `spent` is the share of the leftover's freedom that gains took up."""
    misfit = np.maximum(fit.leftover / (1 - min(spent, 0.8)) - fit.sampling, LEAST_MISFIT)
    return np.maximum(misfit, statistics.median(misfit.tolist()) / 2)
