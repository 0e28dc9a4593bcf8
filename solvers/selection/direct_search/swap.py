"""Swap search: exchange one chosen sensor for one outsider while that raises aᴴR⁻¹a.

The state is the bordered matrix [[R, a], [aᴴ, 0]] swept on the chosen sensors (Goodnight, "A
Tutorial on the SWEEP Operator"), of which only the chosen rows and the diagonal are kept:

- `rows[i, m]` is R_SS⁻¹ R[S, m] at an outsider m, and −R_SS⁻¹ at a member;
- `column[m]` is the unexplained steering entry at an outsider, and R_SS⁻¹ a_S at a member;
- `variance[m]` is an outsider's unexplained power.

Every exchange can be priced from these, and applying one costs O(LM).
"""

import numpy as np

from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part
from solvers.core.proximal import squared

GAIN_TOLERANCE = 1e-10


@kernel_part(fastmath=True)
def _enter(
    covariance: Array,
    members: Array,
    rows: Array,
    column: Array,
    variance: Array,
    slot: int,
    sensor: int,
) -> float:
    """Sweep `sensor` into the empty `slot`, and return the gain in aᴴR⁻¹a."""
    size = len(column)
    row = rows[slot]
    for m in range(size):
        row[m] = covariance[sensor, m]
    for i in range(len(members)):
        if members[i] >= 0:
            coupling = covariance[sensor, members[i]]
            for m in range(size):
                row[m] -= coupling * rows[i, m]
    for i in range(len(members)):
        if members[i] >= 0:
            row[members[i]] = rows[i, sensor].conjugate()
    inverse = 1 / max(variance[sensor], 1e-300)
    gain = squared(column[sensor]) * inverse
    _pivot(members, rows, column, variance, slot, sensor, inverse, 1.0)
    members[slot] = sensor
    return gain


@kernel_part(fastmath=True)
def _pivot(
    members: Array,
    rows: Array,
    column: Array,
    variance: Array,
    slot: int,
    sensor: int,
    inverse: float,
    sign: float,
) -> None:
    """One sweep (sign 1) or its reverse (sign −1) on `sensor`, whose row is `rows[slot]`."""
    size = len(column)
    row = rows[slot]
    for i in range(len(members)):
        if members[i] >= 0 and i != slot:
            ratio = rows[i, sensor] * inverse
            for m in range(size):
                rows[i, m] -= ratio * row[m]
            rows[i, sensor] = sign * ratio
    ratio = column[sensor] * inverse
    for m in range(size):
        column[m] -= row[m].conjugate() * ratio
        variance[m] -= squared(row[m]) * inverse
        row[m] *= sign * inverse
    column[sensor] = sign * ratio
    variance[sensor] = -inverse
    row[sensor] = -inverse


@kernel_part(fastmath=True)
def _best_outsider(column: Array, variance: Array, outside: Array) -> int:
    """The sensor whose entry would raise aᴴR⁻¹a most."""
    best = -1
    top = 0.0
    for m in range(len(column)):
        if outside[m] and (best < 0 or squared(column[m]) > top * variance[m]):
            best = m
            top = squared(column[m]) / max(variance[m], 1e-300)
    return best


@kernel(fastmath=True)
def climb(covariance: Array, look: Array, members: Array, rows: Array) -> float:
    """Improve `members` in place and return aᴴR⁻¹a. Entries of −1 are first filled greedily.

    R is M × M, a has M entries, and `rows` is L × M scratch space.
    """
    count, size = rows.shape
    column = look.copy()
    variance = np.empty(size)
    outside = np.ones(size, np.bool_)
    for m in range(size):
        variance[m] = covariance[m, m].real
    start = members.copy()
    value = 0.0
    for slot in range(count):
        members[slot] = -1
    for slot in range(count):
        sensor = start[slot]
        if sensor < 0:
            sensor = _best_outsider(column, variance, outside)
        value += _enter(covariance, members, rows, column, variance, slot, sensor)
        outside[sensor] = False
    for _ in range(10 * size):  # a bound, in case rounding lets two subsets trade places
        top = GAIN_TOLERANCE * value
        slot = -1
        sensor = -1
        for i in range(count):
            inverse = -1 / rows[i, members[i]].real
            freed = column[members[i]] * inverse
            loss = squared(column[members[i]]) * inverse
            for m in range(size):
                if outside[m]:
                    signal = squared(column[m] + rows[i, m].conjugate() * freed)
                    noise = variance[m] + squared(rows[i, m]) * inverse
                    if signal > (top + loss) * noise and noise > 0:
                        top = signal / noise - loss
                        slot = i
                        sensor = m
        if slot < 0:
            break
        leaver = members[slot]
        _pivot(members, rows, column, variance, slot, leaver, 1 / rows[slot, leaver].real, -1.0)
        members[slot] = -1
        outside[leaver] = True
        outside[sensor] = False
        _enter(covariance, members, rows, column, variance, slot, sensor)
        value += top
    return value
