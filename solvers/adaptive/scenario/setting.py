"""What the adaptive page's methods run on: a simulation's snapshots, or a user's own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.adaptive.checkpoint import Options
from solvers.adaptive.paper.homotopy import homotopy_path
from solvers.adaptive.scenario.simulation import Simulation
from solvers.adaptive.stream import Stream
from solvers.beams.metrics import amplitude_db, power_db
from solvers.core.checks import Array, InputError
from solvers.signals.hearing import SILENCE

FRAME = 512
HOP = 256
POWER_WINDOW = 50


@dataclass(frozen=True, eq=False)
class Setting:
    stream: Stream
    simulation: Simulation | None  # None for uploaded data
    every: int

    def path(self, options: Options, snapshot: int, live: Array) -> Array:
        """A homotopy's iterates at one snapshot, one a row, from zero."""
        covariance = self.stream.paper_covariance(snapshot)
        return homotopy_path(covariance, self.stream.look * live, options)[0]

    @cached_property
    def oracle_sinr_db(self) -> tuple[Array, Array]:
        """The snapshots that are solved, and the oracle's SINR at each. It needs a simulation."""
        assert self.simulation is not None
        oracle = self.simulation.oracle(self.every)
        snapshots = oracle.history["snapshot"]
        return snapshots, self.simulation.sinr_db(oracle.weights, snapshots)

    def working(self, snapshot: int) -> Array:
        """One flag a sensor: whether it hears the sources. Of measured data, none is ruled out."""
        if self.simulation is None:
            return np.ones(len(self.stream.look), bool)
        return self.simulation.health[snapshot - 1]

    def merit_db(self, weights: Array, snapshots: Array) -> Array:
        """For each row of weights: its SINR, or its output power where the scene is unknown."""
        if self.simulation is not None:
            return self.simulation.sinr_db(weights, snapshots)
        recent = (self.stream.data[max(stop - POWER_WINDOW, 0) : stop] for stop in snapshots)
        powers = [np.mean(np.abs(x @ w.conj()) ** 2) for x, w in zip(recent, weights, strict=True)]
        look_gains = np.abs(weights.conj() @ self.stream.look)  # rounding moves them off 1
        return power_db(np.maximum(powers, SILENCE)) - amplitude_db(look_gains)


def frequency_bin(samples: Array, rate_hz: float, frequency_hz: float) -> Array:
    """Snapshots from time × channel samples: one for each half-overlapping Hann frame."""
    if not frequency_hz < rate_hz / 2:
        raise InputError(
            f"The frequency is {frequency_hz:g} Hz, but the recording holds nothing above "
            f"{rate_hz / 2:g} Hz. Lower the frequency."
        )
    if len(samples) < FRAME:
        raise InputError(f"The recording has {len(samples)} samples; it needs at least {FRAME}.")
    window = np.hanning(FRAME + 1)[:-1]
    tone = window * np.exp(-2j * np.pi * frequency_hz / rate_hz * np.arange(FRAME))
    halves = samples[: len(samples) // HOP * HOP].reshape(-1, HOP, samples.shape[1])
    parts = tone.view(float).reshape(2, HOP, 2).swapaxes(1, 2)  # real and imaginary, by half
    real, imag = (parts[0] @ halves[:-1] + parts[1] @ halves[1:]).swapaxes(0, 1)
    return (real + 1j * imag) / (FRAME / 4)
