"""The least-squares fit ½‖Aw − b‖² of a set-up.

w holds the taps microphone by microphone. A has two rows, real and imaginary, for each sampled
frequency and place; b asks for a pure delay in the pass bands and for silence in the stop bands.
"""

from collections.abc import Generator
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, solve_triangular

from solvers.broadband.fir.propagation import Patch, paths, range_m, sources_m
from solvers.broadband.fir.quadratics import Quadratic, Support, tap_phases
from solvers.broadband.fir.specification import Band, Setup
from solvers.core.checks import Array, InputError
from solvers.core.memo import StepCache
from solvers.core.processes import call_in_process
from solvers.geometry import span

PLACES = 10  # with FREQUENCIES, the least that a band gets; each band weighs as this many points
FREQUENCIES = 15
MOST_ENTRIES = 1_500_000  # points × microphones
MOST_DECOMPOSED_HERE = 1400  # taps; a larger SVD takes seconds, so a process that can stop does it
SPLITS = {
    "all": "All rows",
    "first": "First half",
    "last": "Last half",
    "odd": "Odd rows",
    "even": "Even rows",
    "random500": "500 at random",
    "random1000": "1000 at random",
}


def _counts(setup: Setup, band: Band) -> tuple[int, int]:
    """Places and frequencies enough that the response cannot swing between them."""
    places = np.linspace(band.from_place, band.to_place, 9)
    x, y, _ = sources_m(setup, places).T
    azimuths = np.radians(places) if setup.far_field else np.arctan2(x, y)
    across = np.abs(np.diff(np.sin(azimuths))).max() * np.ptp(setup.layout_m[:, 0])
    along = np.abs(np.diff(np.cos(azimuths))).max() * np.ptp(setup.layout_m[:, 1])
    if setup.room is not None:  # echoes come from all sides
        across += np.ptp(places) / 32
    lobes = 8 * (across + along) * band.to_hz / setup.sound_speed_m_s
    echo_s = np.ptp(paths(setup, places)[0]) / 2 if setup.room else 0.0
    spread_s = setup.taps / setup.rate_hz + span(setup.layout_m) / setup.sound_speed_m_s + echo_s
    ripples = spread_s * (band.to_hz - band.from_hz)
    return max(PLACES, int(3 * lobes)), max(FREQUENCIES, int(2.5 * ripples))


def _least_squares(triangle: Array, cutoff: float) -> Generator[None, None, Array]:
    """From the R of [A b]. Only a triangle that is close to singular needs the slow SVD."""
    size = triangle.shape[1] - 1
    square = triangle[:size, :size]
    right = triangle[:size, size]
    if lapack.dgecon(square, np.abs(square).sum(0).max())[0] > size * cutoff:
        return solve_triangular(square, right)
    if size <= MOST_DECOMPOSED_HERE:
        return np.linalg.lstsq(square, right, cutoff)[0]
    found = yield from call_in_process(np.linalg.lstsq, square, right, cutoff, time_limit_s=3600)
    return found[0]


def band_patch(setup: Setup, band: Band, places: int, frequencies: int) -> Patch:
    frequencies_hz = np.linspace(band.from_hz, band.to_hz, frequencies)
    return Patch(setup, np.linspace(*band.places, places), frequencies_hz)


class LeastSquares:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.microphones = setup.microphones
        self._bands = (*setup.passes, *setup.stops)
        self.counts = np.array([_counts(setup, band) for band in self._bands])
        self._entries = int(self.counts.prod(axis=1).sum()) * setup.microphones
        if self._entries > MOST_ENTRIES:
            raise InputError(
                f"These bands need {self._entries:,} samples for an array so large; the limit is "
                f"{MOST_ENTRIES:,}. Check the positions' unit, or narrow the bands."
            )
        self.patches = self._patches(1)
        self.gram, self.rhs = self._normal_equations()
        self.energy = float(PLACES * FREQUENCIES * len(setup.passes))  # bᵀb
        # Taps grow with the talker's range, so whatever limits them is scaled by it.
        self.talker_range_m = float(range_m(setup, np.array([setup.talker_place]))[0])
        self._centres = StepCache[Array](most=8)

    def _patches(self, fineness: int) -> list[Patch]:
        counts = fineness * self.counts
        return [band_patch(self.setup, b, *n) for b, n in zip(self._bands, counts, strict=True)]

    def _target(self, index: int) -> tuple[Array, float]:
        """A band's wanted response at each frequency, and the weight of each of its points."""
        delay_s = (self.setup.taps - 1) / (2 * self.setup.rate_hz)
        wanted = np.exp(-2j * np.pi * self.patches[index].frequencies_hz * delay_s)
        if index >= len(self.setup.passes):
            wanted[:] = 0
        return wanted, PLACES * FREQUENCIES / self.counts[index].prod()

    def _normal_equations(self) -> tuple[Array, Array]:
        """AᵀA and Aᵀb, without A."""
        blocks = []
        vectors = []
        for index, patch in enumerate(self.patches):
            wanted, weight = self._target(index)
            blocks.append(weight * patch.transfer.conj().swapaxes(1, 2) @ patch.transfer)
            vectors.append(weight * patch.transfer.sum(axis=1).conj() * wanted[:, None])
        quadratic = Quadratic(np.concatenate(blocks), np.concatenate(vectors))
        phases = np.concatenate([patch.phases for patch in self.patches])
        support = Support(phases, self.setup.microphones, np.arange(self.setup.size))
        return support.gram(quadratic), support.rhs(quadratic)

    @cached_property
    def _points(self) -> tuple[Array, Array, Array]:
        """Each point's frequency, weighted transfer and target; by frequency, then by place."""
        parts = []
        for index, patch in enumerate(self.patches):
            wanted, weight = self._target(index)
            places, frequencies = map(np.ravel, np.meshgrid(patch.places, patch.frequencies_hz))
            heard = np.sqrt(weight) * patch.transfer.reshape(len(places), -1)
            wanted = np.sqrt(weight) * wanted.repeat(len(patch.places))
            parts.append((places, frequencies, heard, wanted))
        places, frequencies, heard, wanted = map(np.concatenate, zip(*parts, strict=True))
        order = np.lexsort([places, frequencies])
        # The flight to the array changes no fit, but it decides which part of a row is real.
        flight_s = range_m(self.setup, places) / self.setup.sound_speed_m_s
        turn = np.exp(-2j * np.pi * frequencies * flight_s)
        return frequencies[order], (heard * turn[:, None])[order], (wanted * turn)[order]

    def rows(self, chosen: Array) -> Array:
        """Those rows of [A b], stored by column, so that LAPACK needs no copy."""
        frequencies, heard, wanted = (part[chosen // 2] for part in self._points)
        turn = np.where(chosen % 2, -1j, 1)  # it makes the wanted part of a row the real one
        taps = self.setup.taps
        phases = tap_phases(frequencies, self.setup.rate_hz, taps).T.copy()
        columns = np.empty((self.setup.size + 1, len(chosen)))
        for microphone, turned in enumerate(turn * heard.T):
            columns[microphone * taps : (microphone + 1) * taps] = (turned * phases).real
        columns[-1] = (turn * wanted).real
        return columns.T

    def split(self, split: str, seed: int) -> Array:
        every = np.arange(2 * len(self._points[0]))
        if split.startswith("random"):
            return np.random.default_rng(seed).permutation(every)[: int(split[len("random") :])]
        half = len(every) // 2
        ways = {"first": every[:half], "last": every[half:], "odd": every[::2], "even": every[1::2]}
        return ways.get(split, every)

    def centre(self, split: str, seed: int) -> Generator[None, None, Array]:
        """The paper's (3.1): least squares on some rows."""
        key = split, seed if split.startswith("random") else 0
        return self._centres.result(key, self._fitted(split, seed))

    def _fitted(self, split: str, seed: int) -> Generator[None, None, Array]:
        """By QR. The paper inverts AᵀA, which can be singular."""
        chosen = self.split(split, seed)
        columns = self.setup.size + 1
        triangle = np.zeros((columns, columns), order="F")
        for block in np.array_split(chosen, 1 + len(chosen) // 512):
            triangle = lapack.dtpqrt(
                0, min(16, columns), triangle, self.rows(block), overwrite_a=1, overwrite_b=1
            )[0]
            yield None
        cutoff = np.finfo(float).eps * max(len(chosen), self.setup.size)
        return (yield from _least_squares(triangle, cutoff))
