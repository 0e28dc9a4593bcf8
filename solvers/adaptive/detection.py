"""Which sensors work. A detector sees each block of snapshots, with the covariance after it."""

from typing import Protocol

import numpy as np

from solvers.adaptive.recursion import effective_snapshots
from solvers.checks import Array

BLOCK = 10
QUIET_SHARE = 10**-0.6  # the paper's threshold on a sensor's power
FREEZE_AT = 100
SETTLING = 50
SURPRISE = 8.0  # of a sensor's prediction error over the median one's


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
        self._health, self.live = health, health[0]

    def update(self, block: Array, covariance: Array, seen: int) -> None:
        self.live = self._health[seen - 1]


def _coherence(covariance: Array, group: Array, snapshots: float) -> Array:
    """Each sensor's squared correlations with the others in the group; about 0 for pure noise."""
    scale = group / np.maximum(covariance.diagonal().real, 1e-30)
    squares = (covariance.real**2 + covariance.imag**2) @ scale * scale
    return np.where(group, squares - 1 - (group.sum() - 1) / snapshots, -np.inf)


def _leaders(coherence: Array, snapshots: float) -> tuple[Array, bool]:
    """The most coherent sensors, and whether chance could not have made them so."""
    size = np.isfinite(coherence).sum()
    leaders = np.argsort(-coherence)[: min(max(3, size // 12), size)]
    return leaders, size > 2 and coherence[leaders].mean() > 6 * np.sqrt(size - 1) / snapshots


def _steady(covariance: Array, snapshots: float) -> Array:
    """The sensors whose power and coherence are like those of the most coherent ones."""
    powers = covariance.diagonal().real
    heard, loud = powers > 1e-30, powers >= QUIET_SHARE * powers.max()
    coherence = _coherence(covariance, heard, snapshots)
    leaders, clear = _leaders(coherence, snapshots)
    if not clear:  # a few working sensors are lost among many faulty ones, unless taken alone
        among_loud, stand_out = _leaders(_coherence(covariance, loud, snapshots), snapshots)
        leaders = among_loud if stand_out else leaders
    level = np.sort(powers[leaders])[len(leaders) // 2]
    sound = (powers >= QUIET_SHARE * level) & (powers <= level / QUIET_SHARE)
    if clear:
        sound &= coherence > 0.125 * coherence[leaders].mean()
    return sound if sound.any() else heard


class ContinuousDetector:
    """Never freezes, and also finds sensors that fail into loud noise.

    A working sensor hears what the others hear. So the level of reference is that of the most
    coherent sensors, not of the loudest; and a sensor is out as soon as the others stop predicting
    it. It returns after a clean spell, long enough for the covariance to forget its fault.
    """

    def __init__(self, sensors: int, forgetting: float) -> None:
        self.live = np.ones(sensors, bool)
        self._probation = max(4 / max(1 - forgetting, 0.004), 100)
        self._forgetting, self._failed_at = forgetting, np.full(sensors, -np.inf)
        self._pending: list[Array] = []
        self._before: Array | None = None

    def update(self, block: Array, covariance: Array, seen: int) -> None:
        self._pending.append(block)
        if seen % BLOCK:  # its own pace, so that its verdicts do not depend on who asks when
            return
        block, self._pending = np.concatenate(self._pending), []
        if covariance.trace().real < 1e-250:
            return
        covariance = covariance / covariance.trace().real
        sound = _steady(covariance, effective_snapshots(seen, self._forgetting))
        if seen > SETTLING:
            self._failed_at[~sound | self._sudden(block)] = seen
        rested = sound & (seen - self._failed_at >= self._probation)
        # When nearly all fail at once, it was the scene that changed.
        self.live = rested if 4 * rested.sum() > self.live.sum() else sound
        self._before = covariance

    def _sudden(self, block: Array) -> Array:
        sudden, live = np.zeros(len(self.live), bool), np.flatnonzero(self.live)
        energies = (np.abs(block[:, live]) ** 2).sum(axis=0)
        sudden[live] = energies < 0.05 * np.sort(energies)[3 * len(live) // 4]
        if self._before is not None and len(live) > 4:
            known = self._before[live][:, live]
            inverse = np.linalg.inv(
                known + (1e-2 * known.trace().real / len(live) + 1e-30) * np.eye(len(live))
            )
            errors = (np.abs(block[:, live] @ inverse.T) ** 2).sum(axis=0) / inverse.diagonal().real
            sudden[live] |= errors > SURPRISE * np.sort(errors)[len(live) // 2]
        return sudden
