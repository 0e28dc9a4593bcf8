"""Exact selection: every subset, depth first, one Cholesky column a level."""

import math
from collections.abc import Generator

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import squared

WORK_A_CALL = 2_000_000


def enumeration_work(size: int, count: int) -> int:
    """Multiplications, roughly: the nodes of the search tree times its depth."""
    return math.comb(size + 1, count) * count


@kernel(fastmath=True)
def _descend(
    covariance: Array,
    factor: Array,
    unexplained: Array,
    variance: Array,
    value: Array,
    path: Array,
    best: Array,
    depth: int,
    top: float,
) -> tuple[int, float]:
    """Walk on from `path` for a while. Returns the depth (−1 at the end) and the best value.

    Row d of `unexplained` and `variance` holds what the first d sensors leave of each other
    sensor's steering entry and power; adding sensor j gains |unexplained|² / variance.
    """
    count, size = unexplained.shape
    work = 0
    while depth >= 0 and work < WORK_A_CALL:
        if depth == count - 1:
            for last in range(path[depth] + 1, size):
                if squared(unexplained[depth, last]) > (top - value[depth]) * variance[depth, last]:
                    top = value[depth] + squared(unexplained[depth, last]) / variance[depth, last]
                    for level in range(depth):
                        best[level] = path[level]
                    best[depth] = last
            depth -= 1
            continue
        path[depth] += 1
        sensor = path[depth]
        if sensor > size - count + depth:
            depth -= 1
            continue
        scale = 1 / np.sqrt(variance[depth, sensor])
        gained = unexplained[depth, sensor] * scale
        value[depth + 1] = value[depth] + squared(gained)
        for other in range(sensor + 1, size):
            entry = covariance[other, sensor]
            for level in range(depth):
                entry -= factor[other, level] * factor[sensor, level].conjugate()
            entry *= scale
            factor[other, depth] = entry
            variance[depth + 1, other] = variance[depth, other] - squared(entry)
            unexplained[depth + 1, other] = unexplained[depth, other] - entry * gained
        work += (size - sensor) * (depth + 4)
        depth += 1
        path[depth] = sensor
    return depth, top


def best_subset(covariance: Array, look: Array, count: int) -> Generator[None, None, Array]:
    """Return the `count` indices that maximise aᴴR⁻¹a, for R of M × M and a of M."""
    size = len(look)
    unexplained = np.tile(look, (count, 1))
    variance = np.zeros((count, size))
    variance[0] = covariance.diagonal().real
    factor = np.zeros((size, count), complex)
    value = np.zeros(count)
    path = np.full(count, -1)
    best = np.arange(count)
    depth = 0
    top = 0.0
    while depth >= 0:
        depth, top = _descend(
            covariance, factor, unexplained, variance, value, path, best, depth, top
        )
        yield None
    return best
