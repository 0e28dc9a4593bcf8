"""A scene whose sensors fail, and the scoring against it. No method but an oracle may read it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solvers.adaptive.recursion import PAPER_NOISE
from solvers.beams.metrics import TINY, power_db
from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Status
from solvers.signals.scene import Scene, complex_noise

EXTRA_FAULT = slice(300, 700)
BATCH = 100  # snapshots whose moving interferers are held in memory at once


def health_record(
    length: int,
    sensors: int,
    faulty: int,
    extra_fault: bool,
    events: Iterable[tuple[int, int, int]],
    seed: int,
) -> Array:
    """Which sensors work at each snapshot. An event is (sensor, first snapshot, 1 if it works)."""
    order = np.random.default_rng([seed, 50]).permutation(sensors)
    health = np.ones((length, sensors), bool)
    health[:, order[:faulty]] = False
    if extra_fault and faulty < sensors:
        health[EXTRA_FAULT, order[faulty]] = False
    for sensor, snapshot, works in sorted(events, key=lambda event: event[1]):
        health[snapshot - 1 :, sensor : sensor + 1] = works
    return health


@lru_cache(maxsize=2)  # most sliders leave the draws alone
def _draws(seed: int, sources: int, shape: tuple[int, int]) -> tuple[Array, Array]:
    """Symbols of ±1, one column a source; and noise of unit power, one column a sensor."""
    streams = [np.random.default_rng([seed, 1 + k]) for k in range(sources)]
    symbols = np.column_stack([2.0 * stream.integers(2, size=shape[0]) - 1 for stream in streams])
    return symbols, complex_noise(seed, 0, shape)


@dataclass(frozen=True, eq=False)
class Simulation:
    scene: Scene  # in units of the noise power
    health: Array
    fault_noise: float  # what a faulty sensor puts out, in the same units; 1 is the paper's fault
    seed: int
    closing_deg: float = 0.0  # how far each interferer turns towards the source, in one snapshot

    def __post_init__(self) -> None:
        working = self.health.any(axis=1)
        if not working.all():
            raise InputError(
                f"All {self.health.shape[1]} sensors are dead at snapshot {working.argmin() + 1}. "
                "Lower the number of faulty sensors, or repair one."
            )

    def interferers_deg(self, snapshots: Array) -> Array:
        """T × K azimuths. A moving interferer starts at the scene's, and passes the source by."""
        first_deg = np.array(self.scene.interferers_deg)
        ways = np.sign((self.scene.source_deg - first_deg + 180) % 360 - 180)
        return first_deg + self.closing_deg * np.outer(snapshots - 1, ways)

    def _interference(self, snapshots: Array) -> Iterator[tuple[slice, Array]]:
        """Batches of snapshots, with the interferers' arrivals: T × rays × M, or 1 × rays × M."""
        for start in range(0, len(snapshots), BATCH):
            batch = slice(start, start + BATCH)
            if self.closing_deg:
                yield batch, self.scene.interferer_arrivals(self.interferers_deg(snapshots[batch]))
            else:
                yield batch, self.scene.arrivals[None, 1:]

    def snapshots(self) -> Array:
        """Binary symbols from every source, at the paper's noise power."""
        arrivals = self.scene.arrivals
        symbols, noise = _draws(self.seed, len(arrivals), self.health.shape)
        if self.closing_deg:
            heard = np.outer(symbols[:, 0], arrivals[0])
            for batch, others in self._interference(np.arange(1, len(heard) + 1)):
                heard[batch] += (symbols[batch, None, 1:] @ others)[:, 0]
        else:
            heard = (symbols @ arrivals.view(float)).view(complex)
        heard *= self.health
        heard += noise * np.where(self.health, 1, np.sqrt(self.fault_noise))
        heard *= np.sqrt(PAPER_NOISE)
        return heard

    def sinr_db(self, weights: Array, snapshots: Array) -> Array:
        """Each row of weights against the sensors that truly work at its snapshot."""
        health = self.health[snapshots - 1]
        hearing = weights.conj() * health
        unwanted = (np.abs(weights) ** 2 * np.where(health, 1, self.fault_noise)).sum(axis=1)
        for batch, others in self._interference(snapshots):
            unwanted[batch] += (np.abs(others @ hearing[batch, :, None]) ** 2).sum(axis=(1, 2))
        wanted = np.abs(hearing @ self.scene.arrivals[0]) ** 2
        return power_db(np.maximum(wanted / np.maximum(unwanted, TINY), 1e-12))

    def oracle(self, every: int) -> Design:
        """MVDR that knows the sources, the sensors' errors and their health."""
        snapshots = np.arange(every, len(self.health) + 1, every)
        live = self.health[snapshots - 1]
        is_new = np.append(True, (live[1:] != live[:-1]).any(axis=1)) | bool(self.closing_deg)
        weights = self._best_weights(snapshots[is_new])[np.cumsum(is_new) - 1]
        history = {"snapshot": snapshots, "live": live}
        return Design(weights, np.flatnonzero(weights[-1]), Status.TRACKED, history)

    def _best_weights(self, snapshots: Array) -> Array:
        live = self.health[snapshots - 1]
        wanted = self.scene.arrivals[0] * live
        weights = wanted.copy()
        for batch, arrivals in self._interference(snapshots):
            others = arrivals * live[batch, None]
            gram = others.conj() @ others.swapaxes(1, 2) + np.eye(others.shape[1])
            leaks = np.linalg.solve(gram, others.conj() @ wanted[batch, :, None])
            weights[batch] -= (leaks * others).sum(axis=1)
        gains = (weights * wanted.conj()).sum(axis=1, keepdims=True).real
        return weights * (np.abs(wanted).max() / np.maximum(gains, TINY))
