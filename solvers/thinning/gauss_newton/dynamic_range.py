"""A cap on dynamic range, as a penalty: the weights' distance from the nearest window [m, D·m]."""

import numpy as np

from solvers.core.checks import Array

AIM_SHARE = 0.96  # of D − 1, so that the least squares end inside the cap


def _aimed(cap: float) -> float:
    return 1 + AIM_SHARE * (cap - 1)


def window_misses(sizes: Array, cap: float, counts: Array) -> Array:
    """How far each size is outside the window that fits best, with `counts` elements of each."""
    ratio = _aimed(cap)
    if sizes.max() <= ratio * sizes.min():
        return np.zeros(len(sizes))
    low = np.sqrt(max(sizes.min(), sizes.max() / ratio**2) * sizes.max() / ratio)
    for _ in range(6):
        under = counts * (sizes < low)
        over = counts * (sizes > ratio * low)
        low = (under + ratio * over) @ sizes / (under.sum() + ratio**2 * over.sum() + 1e-300)
    return sizes - sizes.clip(low, ratio * low)


def window_rows(
    values: Array, owner: Array, misses: Array, penalty_weights: Array, cap: float
) -> tuple[Array, Array]:
    """The Jacobian and the residuals of Σ penalty·miss², in the real unknowns `values`.

    `owner` names the weight that each unknown is a part of. The window slides with a step, so its
    direction is projected out.
    """
    outside = np.flatnonzero(misses)
    roots = np.sqrt(penalty_weights[outside])
    sizes = np.sqrt(np.bincount(owner, values**2))
    rows = (owner == outside[:, None]) * (values / np.maximum(sizes[owner], 1e-300))
    rows *= roots[:, None]
    slide = np.where(misses[outside] > 0, _aimed(cap), 1) * roots
    slide /= max(np.linalg.norm(slide), 1e-300)
    return rows - np.outer(slide, slide @ rows), misses[outside] * roots
