"""A narrowband scene: one wanted source and some interferers, in white noise of power 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.metrics import TINY, amplitude, power, power_db
from solvers.core.checks import Array
from solvers.elements import Element, array_response
from solvers.geometry import directions

RAYS = 9  # of a spread interferer


def complex_noise(seed: int, stream: int, shape: tuple[int, ...]) -> Array:
    """Circular Gaussian values of unit power. A longer draw starts with the shorter one."""
    parts = np.random.default_rng([seed, stream]).standard_normal((*shape, 2))
    return parts.view(complex)[..., 0] / np.sqrt(2)


def sample_covariance(snapshots: Array) -> Array:
    """The mean of x xᴴ over the rows."""
    return snapshots.T @ snapshots.conj() / len(snapshots)


def mvdr(covariance: Array, look: Array) -> Array:
    """The weights of least output power with wᴴa = 1."""
    weights = np.linalg.solve(covariance, look)
    return weights / np.vdot(look, weights)


def output_power(weights: Array, covariance: Array) -> float:
    return float(np.vdot(weights, covariance @ weights).real)


def sensor_errors(sensors: int, phase_rms_deg: float, gain_rms_db: float, seed: int) -> Array:
    """Each sensor's complex gain, with fixed Gaussian errors."""
    phases_deg = phase_rms_deg * np.random.default_rng([seed, 51]).standard_normal(sensors)
    gains_db = gain_rms_db * np.random.default_rng([seed, 52]).standard_normal(sensors)
    return amplitude(gains_db) * np.exp(1j * np.radians(phases_deg))


@dataclass(frozen=True, eq=False)
class Scene:
    """The powers are those at an isotropic sensor without errors."""

    positions_wl: Array
    source_deg: float
    snr_db: float
    interferers_deg: tuple[float, ...]
    inr_db: float
    elevation_deg: float = 0.0
    interferer_elevations_deg: tuple[float, ...] = ()  # any left out are at `elevation_deg`
    element: Element | None = None
    gains: Array | None = None  # the sensors' errors
    echo: float = 0.0  # the amplitude of the wanted signal's second path, over the first's
    echo_deg: float = 0.0
    spread_deg: float = 0.0  # each interferer fills this much azimuth on either side
    source_elevation_deg: float | None = None  # where it differs from `elevation_deg`

    @property
    def elevations_deg(self) -> Array:
        """One for each interferer."""
        count = len(self.interferers_deg)
        return np.array([*self.interferer_elevations_deg, *[self.elevation_deg] * count][:count])

    @property
    def rays(self) -> int:
        """Of each interferer."""
        return RAYS if self.spread_deg else 1

    def response(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Array:
        """What the sensors, with their errors, hear from those directions; shape (..., M)."""
        towards = directions(*np.broadcast_arrays(azimuth_deg, elevation_deg))
        vectors = array_response(self.positions_wl, towards, self.element)
        return vectors if self.gains is None else vectors * self.gains

    def interferer_arrivals(self, azimuths_deg: Array) -> Array:
        """With the interferers at (..., K) azimuths: (..., rays, M). Each ray is its own signal."""
        rays_deg = np.linspace(-1, 1, self.rays) * self.spread_deg
        vectors = self.response(azimuths_deg[..., None] + rays_deg, self.elevations_deg[:, None])
        rays = len(self.interferers_deg) * len(rays_deg)
        shape = (*azimuths_deg.shape[:-1], rays, len(self.positions_wl))
        return amplitude(self.inr_db) / np.sqrt(len(rays_deg)) * vectors.reshape(shape)

    @cached_property
    def arrivals(self) -> Array:
        """Steering vectors times amplitudes: one row a signal, the wanted one first."""
        own_deg = self.source_elevation_deg
        elevations_deg = [self.elevation_deg if own_deg is None else own_deg, self.elevation_deg]
        direct, echoed = self.response([self.source_deg, self.echo_deg], elevations_deg)
        wanted = amplitude(self.snr_db) * (direct + self.echo * echoed)
        return np.vstack([wanted, self.interferer_arrivals(np.array(self.interferers_deg))])

    def covariance(self, *, with_signal: bool = True) -> Array:
        rows = self.arrivals if with_signal else self.arrivals[1:]
        return rows.T @ rows.conj() + np.eye(rows.shape[1])

    def draw(self, snapshots: int, seed: int) -> tuple[Array, Array]:
        """Snapshots in two parts that add up: the wanted signal, and all the rest."""
        sources, sensors = self.arrivals.shape
        # A stream for each source, so that adding an interferer leaves the others' draws alone.
        signals = np.array([complex_noise(seed, 1 + k, (snapshots,)) for k in range(sources)])
        rest = signals[1:].T @ self.arrivals[1:] + complex_noise(seed, 0, (snapshots, sensors))
        return np.outer(signals[0], self.arrivals[0]), rest

    def sinr_db(self, weights: Array) -> Array:
        """Output SINR of one weight vector, or of each row of a table."""
        outputs = np.abs(weights.conj() @ self.arrivals.T) ** 2
        unwanted = outputs[..., 1:].sum(axis=-1) + (np.abs(weights) ** 2).sum(axis=-1)
        return power_db(outputs[..., 0] / np.maximum(unwanted, TINY))

    def best_sinr_db(self) -> float:
        """What MVDR reaches on the whole array when it knows the scene."""
        wanted = self.arrivals[0]
        others = self.arrivals[1:]
        overlap = others.conj() @ wanted  # by the matrix inversion lemma: K × K, not N × N
        lost = np.linalg.solve(others.conj() @ others.T + np.eye(len(others)), overlap)
        return float(power_db((np.vdot(wanted, wanted) - np.vdot(overlap, lost)).real))


def one_interferer_sinr_db(
    look_gain: float, interferer_gain: Array, weights: Array, snr_db: float, inr_db: float
) -> Array:
    """SINR of fixed weights, from their amplitude gains towards the source and an interferer."""
    unwanted = power(inr_db) * interferer_gain**2 + np.vdot(weights, weights).real
    return power_db(power(snr_db) * look_gain**2 / np.maximum(unwanted, TINY))
