"""Find point sources in a covariance, and rebuild it without the wanted one.

MVDR on a covariance that holds the wanted signal cancels that signal as soon as the estimate or
the steering vector is slightly off. A covariance rebuilt from the interferers alone cannot.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from solvers.checks import Array
from solvers.geometry import azimuth_limit_deg, directions, phasor, steering, steering_towards
from solvers.patterns import azimuth_grid_deg
from solvers.proximal import squared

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
            self.vectors.compress(sensors, axis=1),
        )

    @property
    def step_deg(self) -> float:
        return self.azimuth_deg[1] - self.azimuth_deg[0]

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


_kernel = njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})


@_kernel
def _aim(positions_wl: Array, elevation_deg: float, azimuth_deg: float, vector: Array) -> None:
    azimuth, elevation = np.pi / 180 * azimuth_deg, np.pi / 180 * elevation_deg
    east, north = np.sin(azimuth) * np.cos(elevation), np.cos(azimuth) * np.cos(elevation)
    up = np.sin(elevation)
    for n in range(len(vector)):
        place = positions_wl[n]
        vector[n] = phasor(place[0] * east + place[1] * north + place[2] * up)


@_kernel
def _inside(vector: Array, space: Array) -> float:
    """The power of a vector within the span of some orthonormal rows."""
    power = 0.0
    for row in space:
        overlap = 0j
        for n in range(len(vector)):
            overlap += row[n].conjugate() * vector[n]
        power += squared(overlap)
    return power


@_kernel
def _refined(
    positions_wl: Array, elevation_deg: float, space: Array, peaks_deg: Array, step_deg: float
) -> tuple[Array, Array]:
    """Each peak's steering vector and fit. Two parabolas put a deep null where it belongs."""
    vectors, fits = (
        np.empty((len(peaks_deg), len(positions_wl)), np.complex128),
        np.empty(len(peaks_deg)),
    )
    probes = np.empty(3)
    for k in range(len(peaks_deg)):
        angle, vector = peaks_deg[k], vectors[k]
        for width in (step_deg, step_deg / 8):
            for i in range(3):
                _aim(positions_wl, elevation_deg, angle + (i - 1) * width, vector)
                probes[i] = _inside(vector, space)
            curvature = min(probes[0] - 2 * probes[1] + probes[2], -1e-12)
            angle += width * min(max(0.5 * (probes[0] - probes[2]) / curvature, -1.0), 1.0)
        _aim(positions_wl, elevation_deg, angle, vector)
        fits[k] = _inside(vector, space)
    return vectors, fits


def music_vectors(scan: Scan, signal_space: Array) -> Array:
    """The steering vectors that lie closest to the span of the columns, best first."""
    space, count = np.ascontiguousarray(signal_space.T), signal_space.shape[1]
    parts = (scan.vectors @ signal_space.conj()).view(float)
    coarse = np.einsum("ij,ij->i", parts, parts)
    # A line's spectrum mirrors at ±90°; any other array's wraps around at ±180°.
    before, after = (1, -2) if scan.azimuth_deg[-1] == 90 else (-2, 1)
    padded = np.concatenate([[coarse[before]], coarse, [coarse[after]]])
    peaks = ((coarse > padded[:-2]) & (coarse >= padded[2:])).nonzero()[0]
    peaks_deg = scan.azimuth_deg[peaks[(-coarse[peaks]).argsort()[: 2 * count]]]
    vectors, fits = _refined(
        scan.positions_wl, float(scan.elevation_deg), space, peaks_deg, scan.step_deg
    )
    vectors = vectors[(-fits).argsort()]
    # A grating lobe repeats a source's steering vector; it must not take another source's place.
    alike = np.abs(vectors.conj() @ vectors.T) > 0.999 * vectors.shape[1]
    return vectors[alike.argmax(axis=1) == np.arange(len(alike))][:count] if len(alike) else vectors


@dataclass(frozen=True)
class Sources:
    """Point sources fitted to a covariance."""

    vectors: Array  # one steering vector a row
    powers: Array
    noise: float
    wanted: int | None  # the source taken for the wanted one, if any
    explained: Array  # the share of each signal eigenvector that lies in the sources' span

    def interference(self) -> Array:
        """The covariance of everything but the wanted source."""
        powers = np.where(np.arange(len(self.powers)) == self.wanted, 0, self.powers)
        return (self.vectors.T * powers) @ self.vectors.conj() + self.noise * np.eye(
            self.vectors.shape[1]
        )


def _wanted(scan: Scan, vectors: Array, look_deg: float) -> int | None:
    """The source nearest the look direction, if it or an alias is in the guard around that."""
    steps = int(GUARD_DEG / scan.step_deg) + 1
    offsets = np.arange(-steps, steps + 1) * (GUARD_DEG / steps)
    overlap = np.abs(vectors.conj() @ scan.steering(look_deg + offsets).T) / vectors.shape[1]
    best = overlap.max(axis=1)
    distance = np.where(best > 0.9, np.abs(offsets[overlap.argmax(axis=1)]) - best, np.inf)
    return int(distance.argmin()) if (best > 0.9).any() else None


def fit_sources(
    eigenvalues: Array, eigenvectors: Array, count: int, scan: Scan, look_deg: float
) -> Sources:
    """`count` sources at most, from a covariance's falling eigenvalues and their vectors."""
    noise = float(max(eigenvalues[count:].mean(), 1e-10 * eigenvalues[0]))
    vectors = music_vectors(scan, eigenvectors[:, :count])
    gram = vectors.conj() @ vectors.T + 1e-9 * np.eye(len(vectors))
    unmixed = np.linalg.solve(gram, heard := vectors.conj() @ eigenvectors[:, :count])
    explained = (heard.conj() * unmixed).real.sum(axis=0)
    powers = np.abs(unmixed) ** 2 @ np.maximum(eigenvalues[:count] - noise, 0)
    return Sources(vectors, powers, noise, _wanted(scan, vectors, look_deg), explained)


def rebuild_interference(covariance: Array, scan: Scan, look_deg: float, snapshots: int) -> Array:
    """The interference-plus-noise covariance, from estimated directions and powers."""
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    count = count_sources(eigenvalues[::-1], snapshots)
    return fit_sources(
        eigenvalues[::-1], eigenvectors[:, ::-1], count, scan, look_deg
    ).interference()
