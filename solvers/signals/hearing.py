"""Which sensors hear the sources: a working one correlates with some other, beyond chance."""

import math

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.proximal import squared

SILENCE = 1e-250  # a power under this has decayed to nothing, and cannot be divided by
FACING_AWAY = 0.3  # an element's field towards the look, over the best one's


def facing_away(look: Array) -> Array:
    """One flag a sensor. Such a one may rightly hear nothing."""
    fields = np.abs(look)
    return fields < FACING_AWAY * fields.max()


@kernel(error_model="numpy", fastmath={"reassoc"})
def best_ties(covariance: Array) -> Array:
    """Each sensor's largest squared correlation with another; −1 if it is silent."""
    size = len(covariance)
    loudest = 0.0
    for i in range(size):
        loudest = max(loudest, covariance[i, i].real)
    scale = np.zeros(size)
    for i in range(size):
        if covariance[i, i].real > max(1e-12 * loudest, SILENCE):
            scale[i] = covariance[i, i].real ** -0.5
    ties = np.empty(size)
    for i in range(size):
        ties[i] = 0.0 if scale[i] else -1.0
        for k in range(size):
            if k != i and scale[i]:
                ties[i] = max(ties[i], squared(covariance[i, k] * (scale[i] * scale[k])))
    return ties


def hearing_sensors(ties: Array, snapshots: float, faces_away: Array, was_live: Array) -> Array:
    """One flag a sensor, from `best_ties`. Unless some clearly correlate, only silent ones fail."""
    chance = (math.log(len(ties)) + 5) / snapshots
    ranked = sorted(ties.tolist())
    leading = ranked[-min(3, len(ties))]
    clear = 4 * chance
    if ranked[len(ties) // 2] < 0.75 * chance:  # most hear nothing, so a few stand out sooner
        are_most_out = 2 * np.count_nonzero(was_live) < len(ties)
        clear = chance if are_most_out else 1.5 * chance
    if leading <= min(clear, 0.8):
        return ties >= 0
    # A tracker tries each sensor that is out again and again, so chance must not bring one back.
    beyond_doubt = (3 * math.log(len(ties)) + 5) / snapshots
    needed = np.where(was_live, min(chance, 0.5), min(beyond_doubt, 0.5))
    return (ties > needed) | (faces_away & (ties >= 0))
