"""Which sensors work. A detector sees each block of snapshots, with the covariance after it."""

from typing import Protocol

import numpy as np

from solvers.adaptive.recursion import advanced, effective_snapshots, recursion_weight
from solvers.core.checks import Array
from solvers.core.compiling import kernel, kernel_part
from solvers.core.proximal import squared
from solvers.signals.fitting import invert_positive
from solvers.signals.hearing import SILENCE, best_ties, hearing_sensors

BLOCK = 10
QUIET_SHARE = 10**-0.6  # the paper's threshold on a sensor's power
FREEZE_AT = 100
SETTLING = 50
SURPRISE = 8.0  # of a sensor's prediction error over the median one's
HUSH = 0.02  # a sensor's energy against its own past, over the median one's
FEW_SENSORS = 6  # among so few, one fault spoils every prediction, and the median with them


class Detector(Protocol):
    live: Array

    def update(self, block: Array, covariance: Array, seen: int) -> None: ...


class EnergyDetector:
    """The paper's test: a sensor 6 dB under the loudest is faulty. It stops at snapshot 100."""

    def __init__(self, sensors: int) -> None:
        self.live = np.ones(sensors, bool)

    def update(self, block: Array, covariance: Array, seen: int) -> None:
        if seen <= FREEZE_AT:
            powers = covariance.diagonal().real
            self.live = powers >= QUIET_SHARE * powers.max()


class KnownHealth:
    """An oracle: it reads the simulation's own record."""

    def __init__(self, health: Array) -> None:
        self._health = health
        self.live = health[0]

    def update(self, block: Array, covariance: Array, seen: int) -> None:
        self.live = self._health[seen - 1]


@kernel_part(error_model="numpy")
def _median(values: Array) -> float:
    """The upper one. Counting compiles in a tenth of the time that a sort takes."""
    for value in values:
        below = equal = 0
        for other in values:
            below += other < value
            equal += other == value
        if below <= len(values) // 2 < below + equal:
            return value
    return np.nan


@kernel(error_model="numpy")
def _correlations(covariance: Array, block: Array, live: Array) -> tuple[Array, Array]:
    """The live sensors' covariance, slightly loaded, and their block; each sensor at power 1."""
    scale = np.empty(len(live))
    heard = np.empty((len(block), len(live)), np.complex128)
    for i in range(len(live)):
        scale[i] = max(covariance[live[i], live[i]].real, SILENCE) ** -0.5
        for t in range(len(block)):
            heard[t, i] = block[t, live[i]] * scale[i]
    matrix = np.empty((len(live), len(live)), np.complex128)
    for i in range(len(live)):
        for k in range(len(live)):
            matrix[i, k] = covariance[live[i], live[k]] * (scale[i] * scale[k])
        matrix[i, i] += 1e-2
    return matrix, heard


@kernel(error_model="numpy", fastmath={"reassoc"})
def _sudden_faults(heard: Array, inverse: Array, ties: Array, usual_error: float) -> Array:
    """Flags the sensors that jump, and stop agreeing with what the others predict for them."""
    size = len(inverse)
    errors = np.zeros(size)
    energies = np.zeros(size)
    expected = np.zeros(size)
    agreement = np.zeros(size)
    for i in range(size):
        precision = inverse[i, i].real
        common = 0j
        for snapshot in heard:
            missed = 0j
            for k in range(size):
                missed += inverse[i, k] * snapshot[k]
            predicted = snapshot[i] - missed * (1 / precision)
            errors[i] += squared(missed) / precision
            energies[i] += squared(snapshot[i])
            expected[i] += squared(predicted)
            common += predicted.conjugate() * snapshot[i]
        agreement[i] = squared(common) / (expected[i] * energies[i] + SILENCE)
    surprise = max(SURPRISE * _median(errors), 3 * usual_error)
    hush = HUSH * _median(energies)
    is_spoilt = size <= FEW_SENSORS and _median(agreement) > 0.6
    worst = 0
    for i in range(size):
        if errors[i] > errors[worst]:
            worst = i
    flags = np.empty(size, np.bool_)
    for i in range(size):
        jumps = errors[i] > surprise or energies[i] < min(hush, expected[i] / 4)
        stands_out = is_spoilt and i == worst and agreement[i] < 0.25 and ties[i] > 0.6
        flags[i] = stands_out or (jumps and agreement[i] < 0.5)
    return flags


class ContinuousDetector:
    """Never freezes, finds loud faults too, and never compares one sensor's power with another's.

    A working sensor hears what some other one hears. So a sensor is out while chance explains its
    correlations, and as soon as the others stop predicting it. It returns after a clean spell, long
    enough for the covariance to forget its fault. A sensor that `faces_away` from the look
    direction may rightly hear nothing, so it need not correlate.
    """

    def __init__(self, forgetting: float, faces_away: Array) -> None:
        sensors = len(faces_away)
        self.live = np.ones(sensors, bool)
        self._faces_away = faces_away
        self._probation = max(4 / max(1 - forgetting, 0.004), 100.0)
        self._forgetting = forgetting
        self._failed_at = np.full(sensors, -np.inf)
        self._pending: list[Array] = []
        self._before = np.zeros((sensors, sensors), complex)
        # It forgets a sensor's past at its fault. Old, loud interference would keep that sensor
        # correlated, and bring it back while still deaf.
        self._since_fault = np.zeros((sensors, sensors), complex)

    def update(self, block: Array, covariance: Array, seen: int) -> None:
        self._pending.append(block)
        if seen % BLOCK:  # its own pace, so that its verdicts do not depend on who asks when
            return
        block = np.concatenate(self._pending)
        self._pending = []
        self._since_fault = advanced(self._since_fault, block, self._forgetting)
        ties = best_ties(self._since_fault)
        if ties.max() < 0:
            return
        sound = ties >= 0
        if seen > BLOCK:  # one block proves little
            snapshots = effective_snapshots(seen, self._forgetting)
            sound = hearing_sensors(ties, snapshots, self._faces_away, self.live)
        live = self.live.nonzero()[0]
        if seen > SETTLING and len(live) > 3:
            before, heard = _correlations(self._before, block, live)
            usual_error = BLOCK / recursion_weight(seen - BLOCK, self._forgetting)
            failed = live[_sudden_faults(heard, invert_positive(before), ties[live], usual_error)]
            if failed.size:
                self._failed_at[failed] = seen
                self._since_fault[failed] = 0
                self._since_fault[:, failed] = 0
        rested = sound & (seen - self._failed_at >= self._probation)
        # When nearly all seem to fail at once, it is the scene that has changed.
        has_scene_changed = 4 * np.count_nonzero(rested) <= len(live)
        self.live = sound if has_scene_changed else rested
        self._before = covariance
