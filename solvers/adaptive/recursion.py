"""The covariance recursion and the checks on snapshots, once for every method."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.checks import Array, InputError
from solvers.core.compiling import kernel

PAPER_NOISE = 10**-0.8  # the paper's stop levels are absolute, and assume this noise power
PAPER_START = 1e-3  # R(0) = this × I
ROWS_AT_ONCE = 512


def checked_snapshots(snapshots: ArrayLike, sensors: int, name: str = "The snapshots") -> Array:
    """The snapshots themselves, read in blocks: a long recording is never copied."""
    try:
        data = np.asarray(snapshots)
    except ValueError:
        raise InputError(f"{name} have rows of unequal length; give a regular array.") from None
    if data.dtype.kind not in "iufc" or data.ndim != 2 or not data.size:
        raise InputError(
            f"{name} have shape {data.shape} and type {data.dtype}; give numbers, with one "
            "row a time step and one column a sensor."
        )
    if data.shape[1] != sensors:
        remedy = "Transpose them" if len(data) == sensors else "Give one column for each position"
        raise InputError(
            f"{name} have {data.shape[1]} channels, but the array has {sensors} sensors. {remedy}."
        )
    largest = 0.0
    for start in range(0, len(data), ROWS_AT_ONCE):
        block = np.abs(data[start : start + ROWS_AT_ONCE].astype(complex))
        if not np.isfinite(block).all():
            row, column = np.argwhere(~np.isfinite(block))[0]
            raise InputError(
                f"{name} hold NaN or infinity, first at snapshot {start + row}, sensor "
                f"{column}. Remove those rows, or set a dead channel to zero."
            )
        largest = max(largest, block.max())
    if largest == 0:
        raise InputError(f"{name} are all zero: every sensor is dead. Check the recording.")
    if not 1e-100 < largest < 1e100:
        raise InputError(f"{name} reach {largest:.1g}; scale them to between 1e-100 and 1e100.")
    return data


@kernel(fastmath=True)
def advanced(covariance: Array, block: Array, forgetting: float) -> Array:
    """R ← νR + x xᴴ for each row of `block`. It is not normalised, as in the paper's (26).

    Both are complex and contiguous. For a block of ten, these loops beat a call to BLAS.
    """
    size = len(covariance)
    kept = 1.0
    real = np.empty(block.shape)
    imag = np.empty(block.shape)
    ages = np.empty(len(block))
    for t in range(len(block) - 1, -1, -1):
        ages[t] = kept
        kept = kept * forgetting
        for i in range(size):
            real[t, i] = block[t, i].real
            imag[t, i] = block[t, i].imag
    result = np.empty_like(covariance)
    row_real = np.empty(size)
    row_imag = np.empty(size)
    for i in range(size):
        for k in range(size):
            row_real[k] = kept * covariance[i, k].real
            row_imag[k] = kept * covariance[i, k].imag
        for t in range(len(block)):
            own_real = ages[t] * real[t, i]
            own_imag = ages[t] * imag[t, i]
            for k in range(size):
                row_real[k] += own_real * real[t, k] + own_imag * imag[t, k]
                row_imag[k] += own_imag * real[t, k] - own_real * imag[t, k]
        for k in range(size):
            result[i, k] = complex(row_real[k], row_imag[k])
    return result


def recursion_weight(count: int, forgetting: float) -> float:
    """R over the mean of x xᴴ, after `count` snapshots."""
    return float(count) if forgetting == 1 else (1 - forgetting**count) / (1 - forgetting)


def effective_snapshots(count: int, forgetting: float) -> float:
    """How many equally weighted snapshots would give as steady an estimate."""
    if forgetting == 1:
        return float(count)
    return (1 + forgetting) * (1 - forgetting**count) / ((1 - forgetting) * (1 + forgetting**count))


def estimated_noise(data: Array) -> float:
    """The noise power: the lower quartile of the eigenvalues, over the first snapshots."""
    starts = range(0, len(data), ROWS_AT_ONCE)
    first = next(start for start in starts if data[start : start + ROWS_AT_ONCE].any())
    block = data[first : first + 2048].astype(complex)
    eigenvalues = np.linalg.eigvalsh(block.T @ block.conj()) / len(block)
    return float(np.quantile(eigenvalues[eigenvalues > 1e-12 * eigenvalues[-1]], 0.25))
