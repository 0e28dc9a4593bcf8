"""CH, C-ARH and MC-C-ARH, from Neto, Nascimento, Zakharov and de Lamare, "Adaptive Re-weighting
Homotopy for Sparse Beamforming" (2014).

Each grows the support of x for min ½‖Rx − y‖² + Σ wᵢ|xᵢ|, with R of M × M and y the look vector
on the working sensors. They take G = R², and the residue's correlations p = R(y − Rx), which start
at Ry. The wᵢ are the penalty weights. docs/adaptive.md lists the corrections.
"""

from collections.abc import Sequence

import numpy as np

from solvers.adaptive.checkpoint import Beamformer, Checkpoint, Options, Solution
from solvers.adaptive.recursion import PAPER_NOISE
from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part
from solvers.core.proximal import squared

TARGET = 2 * PAPER_NOISE  # ζ
HOMOTOPIES = ("carh", "mc_carh", "ch")


@kernel_part(fastmath=True)
def _admit(factor: Array, gram: Array, support: Array, size: int, newcomer: int) -> bool:
    """Add a row to the Cholesky factor of G on the support. False if that would be singular."""
    left = gram[newcomer, newcomer].real
    for a in range(size):
        entry = gram[newcomer, support[a]]
        for b in range(a):
            entry -= factor[size, b] * factor[a, b].conjugate()
        factor[size, a] = entry * (1 / factor[a, a].real)
        left -= squared(factor[size, a])
    if left <= 1e-14 * gram[newcomer, newcomer].real:
        return False
    factor[size, size] = np.sqrt(left)
    support[size] = newcomer
    return True


@kernel_part(fastmath=True)
def _solve(
    factor: Array, gram: Array, support: Array, size: int, direction: Array, change: Array
) -> None:
    """Turn `direction` into G_SS⁻¹ × direction, and set `change` to G[:, S] times that."""
    for a in range(size):
        for b in range(a):
            direction[a] -= factor[a, b] * direction[b]
        direction[a] *= 1 / factor[a, a].real
    for i in range(len(change)):
        change[i] = 0
    for a in range(size - 1, -1, -1):
        value = direction[a] = direction[a] * (1 / factor[a, a].real)
        for b in range(a):
            direction[b] -= factor[a, b].conjugate() * value
        row = gram[support[a]]
        for i in range(len(change)):
            change[i] += row[i].conjugate() * value


@kernel(fastmath=True)
def _reweighting(gram: Array, correlations: Array, stop: float, stride: float, path: Array) -> int:
    """Table 1, corrected. Row k of `path` is x after k iterations; returns their number."""
    sensors = len(correlations)
    factor = np.empty((sensors, sensors), np.complex128)
    support = np.empty(sensors, np.int64)
    penalty_weights = np.zeros(sensors)
    inside = np.zeros(sensors, np.bool_)
    direction = np.empty(sensors, np.complex128)
    change = np.empty(sensors, np.complex128)
    size = 0
    for done in range(len(path) - 1):
        strongest = highest = total = squares = 0.0
        newcomer = -1
        for i in range(sensors):
            strongest = max(strongest, squared(correlations[i]))
            highest = max(highest, penalty_weights[i])
            if not inside[i] and (
                newcomer < 0 or squared(correlations[i]) > squared(correlations[newcomer])
            ):
                newcomer = i
            path[done + 1, i] = path[done, i]
            total += np.sqrt(squared(path[done, i]))
            squares += squared(path[done, i])
        if strongest == 0 or (done and max(np.sqrt(strongest), highest) <= stop):
            return done
        if newcomer >= 0:
            if not _admit(factor, gram, support, size, newcomer):
                return done
            # The paper sets this weight only after the step, which leaves it stale.
            inside[newcomer] = True
            penalty_weights[newcomer] = np.sqrt(strongest)
            size += 1
        spread = sensors * squares / (total * total) if total > 0 else 0.0  # β
        for a in range(size):
            i = support[a]
            target = TARGET / max(1.0, spread * np.sqrt(squared(path[done, i])))
            direction[a] = correlations[i] * (stride * (1 - target / penalty_weights[i]))
            penalty_weights[i] += stride * (target - penalty_weights[i])
        _solve(factor, gram, support, size, direction, change)
        for a in range(size):
            path[done + 1, support[a]] += direction[a]
        for i in range(sensors):
            correlations[i] -= change[i]
    return len(path) - 1


@kernel(fastmath=True)
def _plain(gram: Array, correlations: Array, stop: float, two_norm: bool, path: Array) -> int:
    """One common weight falls until an outsider's correlation reaches it; that one then joins."""
    sensors = len(correlations)
    factor = np.empty((sensors, sensors), np.complex128)
    support = np.empty(sensors, np.int64)
    inside = np.zeros(sensors, np.bool_)
    direction = np.empty(sensors, np.complex128)
    change = np.empty(sensors, np.complex128)
    size = 0
    newcomer = 0
    for i in range(sensors):
        if squared(correlations[i]) > squared(correlations[newcomer]):
            newcomer = i
    penalty_weight = np.sqrt(squared(correlations[newcomer]))
    while newcomer >= 0 and penalty_weight > 0 and _admit(factor, gram, support, size, newcomer):
        inside[newcomer] = True
        size += 1
        for a in range(size):
            direction[a] = correlations[support[a]] * (1 / penalty_weight)
        _solve(factor, gram, support, size, direction, change)
        step = penalty_weight
        newcomer = -1
        left = 0.0
        for i in range(sensors):  # the first root of |pᵢ − step × changeᵢ| = w − step
            linear = (correlations[i].conjugate() * change[i]).real - penalty_weight
            constant = squared(correlations[i]) - penalty_weight * penalty_weight
            discriminant = linear * linear - (squared(change[i]) - 1) * constant
            below = linear - np.sqrt(max(discriminant, 0.0))
            if not inside[i] and below < 0 and constant / below < step:
                step = max(constant / below, 0.0)
                newcomer = i
        for i in range(sensors):
            path[size, i] = path[size - 1, i]
            correlations[i] = correlations[i] - step * change[i]
            left += squared(correlations[i])
        for a in range(size):
            path[size, support[a]] += step * direction[a]
        penalty_weight -= step
        if (np.sqrt(left) if two_norm else penalty_weight) < stop:
            break
    return size


def complex_homotopy(
    covariance: Array, look: Array, stop: float, two_norm: bool
) -> tuple[Array, int]:
    """CH. Returns the path, one row an iteration from x = 0, and the iterations spent."""
    path = np.zeros((len(look) + 1, len(look)), complex)
    done = _plain(covariance @ covariance, covariance @ look, stop, two_norm, path)
    return path[: done + 1], done


def reweighting_homotopy(
    covariance: Array, look: Array, stop_ratio: float, strides: Sequence[float]
) -> tuple[Array, int]:
    """C-ARH for each stride δ̃, stopping at τ = `stop_ratio` × ζ; several strides are MC-C-ARH.

    Returns the path whose end passes the least noise, and the iterations of all.
    """
    gram = covariance @ covariance
    paths = []
    for stride in strides:
        path = np.empty((4 * len(look) + 1, len(look)), complex)
        path[0] = 0
        done = _reweighting(gram, covariance @ look, stop_ratio * TARGET, stride, path)
        paths.append(path[: done + 1])

    def quietness(path: Array) -> float:
        return float(abs(np.vdot(look, path[-1])) / max(float(np.linalg.norm(path[-1])), 1e-300))

    return max(paths, key=quietness), sum(len(path) - 1 for path in paths)


def homotopy_path(covariance: Array, look: Array, options: Options) -> tuple[Array, int]:
    if options.method == "ch":
        return complex_homotopy(covariance, look, options.ch_limit, options.two_norm)
    return reweighting_homotopy(covariance, look, options.stop_ratio, options.strides)


def _path_end(point: Checkpoint, options: Options) -> Solution:
    path, iterations = homotopy_path(point.covariance, point.look, options)
    return Solution(path[-1], {"iterations": iterations})


HOMOTOPY = Beamformer(_path_end, lambda sensors: {"iterations": 0})
