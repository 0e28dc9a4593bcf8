"""The array factor of real weights as an FFT, for the methods that take many steps over it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft, sparse

from solvers.core.checks import Array
from solvers.thinning.equal.problem import EqualProblem

LINE_DENSITY = 16  # bins a beamwidth
PLANE_DENSITY = 5
SPLINE_NODES = 3.5  # in each 1/visible_u wavelengths; the spline's aliases are then under 3%
MOST_BINS = 4_000_000


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Weights are spread on a lattice: their own if they have one, and else by a cubic spline."""

    spread: sparse.csr_array  # nodes × elements
    nodes: tuple[int, int]  # across and along
    shape: tuple[int, int]  # of the padded transform
    weights: Array  # of a lobe in each bin of the half spectrum; zero outside the side lobes

    @property
    def cost_us(self) -> float:
        """Of a transform there and back, with a pass over its bins."""
        return 90 + self.weights.size / 55

    @cached_property
    def _gather(self) -> sparse.csc_array:
        return self.spread.T

    def factor(self, amplitudes: Array) -> Array:
        lattice = (self.spread @ amplitudes.astype(np.float32)).reshape(self.nodes)
        rows = fft.rfft(lattice, self.shape[1])
        return rows if self.shape[0] == 1 else fft.fft(rows, self.shape[0], axis=0)

    def back(self, factor: Array) -> Array:
        """The inverse transform, read at the elements."""
        rows = factor if self.shape[0] == 1 else fft.ifft(factor, axis=0)[: self.nodes[0]]
        return self._gather @ fft.irfft(rows, self.shape[1])[:, : self.nodes[1]].ravel()

    def peak(self, factor: Array) -> float:
        return float((np.abs(factor) * self.weights).max())


def _spread_along(x_wl: Array, spline_pitch_wl: float) -> tuple[Array, Array, float]:
    """Each element's nodes and its shares of them, both N × 1 or N × 4, and the nodes' pitch."""
    offsets_wl = x_wl - x_wl.min()
    gaps_wl = np.diff(np.sort(offsets_wl))
    pitch_wl = gaps_wl[gaps_wl > 1e-4].min(initial=1e3)
    if offsets_wl.any():
        pitch_wl = offsets_wl.max() / max(np.rint(offsets_wl.max() / pitch_wl), 1)
    places = offsets_wl / pitch_wl
    if pitch_wl > spline_pitch_wl / 2 and np.abs(places - np.rint(places)).max() < 1e-3:
        return np.rint(places).astype(int)[:, None], np.ones((len(x_wl), 1)), pitch_wl
    places = offsets_wl / spline_pitch_wl + 1
    nodes = places.astype(int)[:, None] + np.arange(-1, 3)
    distance = np.abs(nodes - places[:, None])
    shares = ((2 - distance) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6
    return nodes, shares, spline_pitch_wl


@lru_cache(maxsize=2)  # all three methods ask
def spectrum_of(problem: EqualProblem) -> Spectrum:
    visible_u = problem.visible_u
    (columns, column_shares, along_wl), (rows, row_shares, across_wl) = (
        _spread_along(x_wl, 1 / (SPLINE_NODES * visible_u)) for x_wl in problem.plane_wl.T
    )
    nodes = int(rows.max()) + 1, int(columns.max()) + 1
    numbers = (rows[:, :, None] * nodes[1] + columns[:, None, :]).reshape(len(rows), -1)
    shares = (row_shares[:, :, None] * column_shares[:, None, :]).astype(np.float32)
    owners = np.repeat(np.arange(len(rows)), numbers.shape[1])
    spread = sparse.csr_array(
        (shares.ravel(), (numbers.ravel(), owners)), (nodes[0] * nodes[1], len(rows))
    )
    density: float = LINE_DENSITY if problem.on_line else PLANE_DENSITY
    density = min(density, np.sqrt(MOST_BINS / (nodes[0] * nodes[1])))
    height = 1 if problem.on_line else fft.next_fast_len(int(density * nodes[0]), real=True)
    width = fft.next_fast_len(int(density * nodes[1]), real=True)
    # Directions a grating lobe apart share a bin, which takes the largest of their weights.
    last_column = int(visible_u * width * along_wl)
    last_row = 0 if problem.on_line else int(visible_u * height * across_wl)
    bins = np.arange(-last_column, last_column + 1)
    bins = bins[bins % width <= width // 2]
    weights = np.zeros((height, width // 2 + 1), np.float32)
    for row in range(-last_row, last_row + 1):
        u = np.column_stack([bins / width, np.full(len(bins), row / height)])
        droop = np.sinc(u[:, 0]) ** 4 if columns.shape[1] > 1 else 1
        droop = droop * (np.sinc(u[:, 1]) ** 4 if rows.shape[1] > 1 else 1)
        u /= [along_wl, across_wl]
        found = problem.holds(u) * problem.lobe_weights(u) / droop
        np.maximum.at(weights[row % height], bins % width, found.astype(np.float32))
    return Spectrum(spread, nodes, (height, width), weights)
