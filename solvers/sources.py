"""Find point sources in a covariance, and rebuild it without the wanted one.

MVDR on a covariance that holds the wanted signal cancels that signal as soon as the estimate or
the steering vector is slightly off. A covariance rebuilt from the interferers alone cannot.
"""

from dataclasses import dataclass

import numpy as np

from solvers.checks import Array
from solvers.geometry import azimuth_limit_deg, directions, steering, steering_towards
from solvers.patterns import azimuth_grid_deg

GUARD_DEG = 3.0  # a source this close to the look direction is taken for the wanted one


@dataclass(frozen=True)
class Scan:
    """The azimuths that MUSIC searches, with their steering vectors."""

    positions_wl: Array
    elevation_deg: float
    azimuth_deg: Array
    vectors: Array

    def on(self, sensors: Array) -> "Scan":
        return Scan(
            self.positions_wl[sensors],
            self.elevation_deg,
            self.azimuth_deg,
            self.vectors[:, sensors],
        )

    def steering(self, azimuth_deg: Array) -> Array:
        return steering_towards(self.positions_wl, directions(azimuth_deg, self.elevation_deg))


def scan_for(positions_wl: Array, elevation_deg: float = 0.0) -> Scan:
    limit = azimuth_limit_deg(positions_wl)
    azimuths = azimuth_grid_deg(positions_wl, -limit, limit, 6)
    return Scan(
        positions_wl, elevation_deg, azimuths, steering(positions_wl, azimuths, elevation_deg)
    )


def count_sources(eigenvalues: Array, snapshots: float) -> int:
    """Wax and Kailath's minimum description length, on falling eigenvalues."""
    size = min(len(eigenvalues), int(snapshots))
    samples = max(snapshots, len(eigenvalues))  # with few snapshots the two roles swap
    rising = np.maximum(eigenvalues[:size], 1e-14 * eigenvalues[0])[::-1]
    left, sources = np.arange(1, size + 1), np.arange(size)[::-1]
    misfit = left * np.log(np.cumsum(rising) / left) - np.cumsum(np.log(rising))
    length = samples * misfit + 0.5 * sources * (2 * size - sources) * np.log(samples)
    return int(sources[np.argmin(length)])


def music_directions(scan: Scan, signal_space: Array) -> Array:
    """Azimuths whose steering vectors lie closest to the span of the columns, best first."""

    def fit(vectors: Array) -> Array:
        return (np.abs(vectors @ signal_space.conj()) ** 2).sum(axis=-1)

    coarse = fit(scan.vectors)
    # A line's spectrum mirrors at ±90°; any other array's wraps around at ±180°.
    before, after = (1, -2) if scan.azimuth_deg[-1] == 90 else (-2, 1)
    padded = np.concatenate([coarse[[before]], coarse, coarse[[after]]])
    peaks = np.flatnonzero((coarse > padded[:-2]) & (coarse >= padded[2:]))
    peaks = peaks[np.argsort(-coarse[peaks])[: 2 * signal_space.shape[1]]]
    angles, step = scan.azimuth_deg[peaks], scan.azimuth_deg[1] - scan.azimuth_deg[0]
    for width in (step, step / 8):  # two parabolas put a deep null where it belongs
        probes = angles + width * np.array([[-1], [0], [1]])
        low, middle, high = fit(scan.steering(probes))
        curvature = np.minimum(low - 2 * middle + high, -1e-12)
        angles = angles + width * np.clip(0.5 * (low - high) / curvature, -1, 1)
    vectors = scan.steering(angles)
    order = np.argsort(-fit(vectors))
    # A grating lobe repeats a source's steering vector; it must not take another source's place.
    overlap = np.abs(vectors[order].conj() @ vectors[order].T) / vectors.shape[1]
    return angles[order[~np.tril(overlap > 0.999, -1).any(axis=1)]][: signal_space.shape[1]]


@dataclass(frozen=True)
class Sources:
    """Point sources fitted to a covariance."""

    vectors: Array  # one steering vector a row
    powers: Array
    noise: float
    wanted: int | None  # the source taken for the wanted one, if any

    def interference(self) -> Array:
        """The covariance of everything but the wanted source."""
        powers = np.where(np.arange(len(self.powers)) == self.wanted, 0, self.powers)
        return (self.vectors.T * powers) @ self.vectors.conj() + self.noise * np.eye(
            self.vectors.shape[1]
        )


def _wanted(scan: Scan, vectors: Array, look_deg: float) -> int | None:
    """The source nearest the look direction, if it or an alias is in the guard around that."""
    step_deg = scan.azimuth_deg[1] - scan.azimuth_deg[0]
    offsets = np.linspace(-GUARD_DEG, GUARD_DEG, 2 * int(GUARD_DEG / step_deg) + 3)
    overlap = np.abs(vectors.conj() @ scan.steering(look_deg + offsets).T) / vectors.shape[1]
    guarded = np.flatnonzero(overlap.max(axis=1) > 0.9)
    if not guarded.size:
        return None
    return int(
        guarded[
            np.argmin(
                np.abs(offsets)[overlap[guarded].argmax(axis=1)] - overlap[guarded].max(axis=1)
            )
        ]
    )


def fit_sources(
    eigenvalues: Array, eigenvectors: Array, count: int, scan: Scan, look_deg: float
) -> Sources:
    """`count` sources at most, from a covariance's falling eigenvalues and their vectors."""
    noise = float(max(eigenvalues[count:].mean(), 1e-10 * eigenvalues[0]))
    vectors = scan.steering(music_directions(scan, eigenvectors[:, :count]))
    gram = vectors.conj() @ vectors.T + 1e-9 * np.eye(len(vectors))
    unmixed = np.linalg.solve(gram, vectors.conj() @ eigenvectors[:, :count])
    powers = np.abs(unmixed) ** 2 @ np.maximum(eigenvalues[:count] - noise, 0)
    return Sources(vectors, powers, noise, _wanted(scan, vectors, look_deg))


def rebuild_interference(covariance: Array, scan: Scan, look_deg: float, snapshots: int) -> Array:
    """The interference-plus-noise covariance, from estimated directions and powers."""
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    count = count_sources(eigenvalues[::-1], snapshots)
    return fit_sources(
        eigenvalues[::-1], eigenvectors[:, ::-1], count, scan, look_deg
    ).interference()
