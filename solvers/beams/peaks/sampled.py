"""A mask on dense fixed directions, for the peaks of thousands of built arrays at once."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from solvers.beams.lattice import FEWEST_ELEMENTS, MOST_PLACES, Lattice, period_u
from solvers.beams.patterns import sky_directions
from solvers.beams.regions.coverage import Coverage, in_zone, joined
from solvers.beams.regions.zones import Annulus, LineInterval
from solvers.core.checks import Array
from solvers.elements import array_response, element_gains, is_shared
from solvers.geometry import FLAT_WL, boresight, plane_axes

# Samples in a beamwidth. With any of them, a built array's peak reads under 0.1 dB low on average.
CUT_DENSITY = 16
AREA_DENSITY = 8
LARGE_AREA_DENSITY = 6
LARGE = 400  # elements: the level scatters less, so half the draws will do
EDGE_DENSITY = 16
BLOCK_ENTRIES = 250_000
MOST_KEPT_ENTRIES = 12_000_000  # of a table of responses: 96 MB
DEVIATIONS = 4  # of the errors' rms: a direction further under the others is never the peak
MOST_BESIDE_A_GRID = 400
NEAR_PEAK = 0.8  # of the most that any beam's rounding could make of a pattern


@dataclass(frozen=True)
class _Grid:
    """Over one period of a lattice's array factor at most."""

    lattice: Lattice
    u_x: Array
    u_y: Array

    @property
    def size(self) -> int:
        return len(self.u_x) * len(self.u_y)

    def fields(self, excitations: Array) -> Array:
        return self.lattice.on_grid(excitations, self.u_x, self.u_y).reshape(len(excitations), -1)


@dataclass(frozen=True)
class _LineGrid:
    """`size` even steps in u_x from 0, over one period of an evenly spaced line's array factor."""

    place: Array  # of each element, in pitches from the first
    size: int

    def fields(self, excitations: Array) -> Array:
        padded = np.zeros((len(excitations), self.size), excitations.dtype)
        padded[:, self.place] = excitations
        return fft.ifft(padded, norm="forward", overwrite_x=True)


@dataclass(frozen=True, eq=False)
class SampledMask:
    """The points of `grid` come first, row by row, and then single directions."""

    coverage: Coverage
    towards: Array  # K × 3
    scale: Array  # a shared element's field over the mask; 0 outside it
    grid: _Grid | _LineGrid | None = None

    @cached_property
    def _is_embedded(self) -> bool:
        return not is_shared(self.coverage.element, len(self.coverage.positions_wl))

    @property
    def _on_grid(self) -> int:
        return 0 if self.grid is None else self.grid.size

    def rows(self, chosen: Array | slice) -> Array:
        """The responses in some of the directions, without `scale`."""
        element = self.coverage.element if self._is_embedded else None
        return array_response(self.coverage.positions_wl, self.towards[chosen], element)

    def _blocks(self) -> list[slice]:
        size = max(BLOCK_ENTRIES // len(self.coverage.positions_wl), 1)
        return [slice(at, at + size) for at in range(self._on_grid, len(self.scale), size)]

    @cached_property
    def _kept_rows(self) -> list[Array] | None:
        if (len(self.scale) - self._on_grid) * len(self.coverage.positions_wl) > MOST_KEPT_ENTRIES:
            return None
        return [self.rows(block).astype(np.complex64) for block in self._blocks()]

    @cached_property
    def spread(self) -> Array:
        """The rms over the mask that errors of unit variance add, for even weights of norm 1."""
        if not self._is_embedded:
            return self.scale
        powers = [np.mean(np.abs(self.rows(block)) ** 2, axis=1) for block in self._blocks()]
        return self.scale * np.sqrt(np.concatenate(powers))

    def fields(self, excitations: Array) -> Array:
        """From D × N to D × K, without `scale`. Single precision is ample, and twice as fast."""
        excitations = excitations.astype(np.complex64, copy=False)
        parts = [] if self.grid is None else [self.grid.fields(excitations)]
        tables = self._kept_rows or (self.rows(at).astype(np.complex64) for at in self._blocks())
        return np.concatenate([*parts, *(excitations @ rows.T for rows in tables)], axis=1)

    def levels(self, excitations: Array) -> Array:
        """One pattern over the mask."""
        return np.abs(self.fields(excitations[None])[0]) * self.scale

    def with_directions(self, towards: Array, zone: Array) -> "SampledMask":
        scale = _element_over(self.coverage, towards, self.coverage.upper[zone])
        return replace(
            self, towards=np.vstack([self.towards, towards]), scale=np.append(self.scale, scale)
        )

    def _near_the_top(self, excitations: Array, deviation: float, reach: Array) -> Array:
        """Flags of the grid, and of the single directions in which a built array may peak."""
        levels = self.levels(excitations)
        rms = deviation * np.linalg.norm(excitations) * self.spread
        highest = levels + reach * self.scale + DEVIATIONS * rms
        is_near = highest >= (levels + rms).max()
        if self.grid is not None:
            is_near[self._on_grid + np.argsort(-highest[self._on_grid :])[MOST_BESIDE_A_GRID:]] = 0
            is_near[: self._on_grid] = True
        return is_near

    def built_peaks(self, excitations: Array, gains: Array, beams: Array | None = None) -> Array:
        """The highest level over the mask of each built array, which is a row of `gains`.

        `beams` are B × N excitations that differ from these by their rounding alone, and an array
        counts with the worst of them. The product of a rounding and an error is left out.
        """
        moves = np.zeros((1, len(self.scale)), np.complex64)
        if beams is not None:
            moves = self.fields(beams - excitations)
        reach = np.abs(moves).max(axis=0)
        deviation = float(np.sqrt(np.mean(np.abs(gains[:100] - 1) ** 2)))
        is_near = self._near_the_top(excitations, deviation, reach)
        near = replace(self, towards=self.towards[is_near], scale=self.scale[is_near])
        scale = near.scale.astype(np.float32)
        reach = reach[is_near] * scale
        moves = moves[:, is_near].T.copy()
        built = gains * excitations.astype(np.complex64)
        size = max(BLOCK_ENTRIES // len(scale), 8 if self.grid else 64)
        if near._kept_rows is None:  # each batch computes all the responses anew
            size = max(MOST_KEPT_ENTRIES // len(scale), size)
        peaks = []
        for at in range(0, len(built), size):
            fields = near.fields(built[at : at + size])
            levels = np.abs(fields)
            levels *= scale
            if beams is None:
                peaks.append(levels.max(axis=1))
            else:
                peaks.append(_worst_of_beams(fields, levels + reach, moves, scale))
        return np.concatenate(peaks)


def _worst_of_beams(fields: Array, ceilings: Array, moves: Array, scale: Array) -> Array:
    """Only where its ceiling is high is a direction tried with every beam's move."""

    def worst(array: Array, place: Array) -> Array:
        return np.abs(fields[array, place, None] + moves[place]).max(axis=1) * scale[place]

    peaks = worst(np.arange(len(fields)), ceilings.argmax(axis=1))
    floors = np.maximum(peaks, NEAR_PEAK * ceilings.max(axis=1))
    array, place = np.nonzero(ceilings > floors[:, None])
    np.maximum.at(peaks, array, worst(array, place))
    return peaks


def _element_over(coverage: Coverage, towards: Array, upper: Array) -> Array:
    if coverage.element is None or not is_shared(coverage.element, len(coverage.positions_wl)):
        return 1 / upper
    return np.abs(element_gains(coverage.element, towards, 1)[:, 0]) / upper


def scale_towards(coverage: Coverage, towards: Array) -> Array:
    """A shared element's field over the tightest bound in each direction; 0 outside the mask."""
    upper = np.full(len(towards), np.inf)
    is_visible = np.einsum("ki,ki->k", towards, towards) <= 1 + 1e-9
    for zone in coverage.zones:
        is_in = zone.contains(towards) & (is_visible | isinstance(zone, Annulus))
        upper[is_in] = np.minimum(upper[is_in], zone.upper)
    scale = np.zeros(len(towards))
    if (is_bound := np.isfinite(upper)).any():
        scale[is_bound] = _element_over(coverage, towards[is_bound], upper[is_bound])
    return scale


def panel_axes(coverage: Coverage) -> Array | None:
    """Rows u, v and the normal, if the array is flat, has one pattern and a mask of areas only."""
    positions = coverage.positions_wl
    axes = plane_axes(boresight(positions))
    is_flat = np.ptp(positions @ axes[2]) <= FLAT_WL
    is_askew = coverage.zones_like(Annulus) and axes[2, 2] != 1
    if not is_flat or is_askew or not all(zone.is_area for zone in coverage.zones):
        return None
    return axes if is_shared(coverage.element, len(positions)) else None


def _axis(places_wl: Array, reach_u: float, density: float) -> tuple[Array, int]:
    """Even values of u out to the reach, and after how many of them the array factor repeats."""
    stretch_u = min(period_u(places_wl), 3 * reach_u)
    count = int(np.ceil(density * stretch_u))
    half = int(np.ceil(reach_u * count / stretch_u))
    u = np.arange(-half, half + 1) * stretch_u / count
    return u, min(count, len(u))


def _on_a_grid(
    coverage: Coverage, axes: Array, lattice: Lattice, per_beamwidth: float
) -> SampledMask:
    """Directions that share an array factor are one point, with the highest of their scales."""
    reach_u = max([1.0, *(ring.stop for ring in coverage.zones_like(Annulus).values())])
    density = per_beamwidth * coverage.aperture_wl
    u_x, columns = _axis(lattice.x_wl, reach_u, density)
    u_y, rows = _axis(lattice.y_wl, reach_u, density)
    own = sky_directions(*map(np.ravel, np.meshgrid(u_x, u_y)))
    point = np.add.outer(np.arange(len(u_y)) % rows * columns, np.arange(len(u_x)) % columns)
    point = point.ravel()
    scale = np.zeros(rows * columns)
    towards = np.zeros((rows * columns, 3))
    for side in (1, -1) if coverage.spherical_zones else (1,):
        sheet = own * (1, 1, side) @ axes
        scales = scale_towards(coverage, sheet)
        np.maximum.at(scale, point, scales)
        is_highest = scales == scale[point]
        towards[point[is_highest]] = sheet[is_highest]
    return SampledMask(coverage, towards, scale, _Grid(lattice, u_x[:columns], u_y[:rows]))


def _edges(coverage: Coverage) -> tuple[Array, Array]:
    """A beam's flank is steep, so a grid would read an edge too low."""
    density = EDGE_DENSITY * coverage.aperture_wl
    parts = [coverage.ends]
    for index, ring in coverage.zones_like(Annulus).items():
        for first, last, radius in ring.paths():
            bearings = coverage.sampling.steps(first, last, EDGE_DENSITY * radius)
            parts.append(in_zone(ring.towards(bearings, coverage.sampling, radius), index))
    for index, zone in coverage.spherical_zones.items():
        parts += [in_zone(arc.samples(density), index) for arc in zone.edges()]
    return joined(parts)


@lru_cache(maxsize=3)  # a solve judges many designs against one mask
def sampled_mask(coverage: Coverage, per_beamwidth: float) -> SampledMask:
    axes = panel_axes(coverage)
    lattice = None if axes is None else Lattice.of(*axes[:2] @ coverage.positions_wl.T)
    if axes is not None and lattice is not None:
        sampled = _on_a_grid(coverage, axes, lattice, per_beamwidth)
    else:
        empty = SampledMask(coverage, np.empty((0, 3)), np.empty(0))
        sampled = empty.with_directions(*coverage.samples(per_beamwidth))
    return sampled.with_directions(*_edges(coverage))


def _line_places(coverage: Coverage) -> Array | None:
    """In pitches from the first, if many elements of one pattern fill a fair share of a line."""
    x_wl = coverage.positions_wl[:, 0]
    is_cut = all(isinstance(zone, LineInterval) for zone in coverage.zones)
    if len(x_wl) < FEWEST_ELEMENTS or not is_cut or not is_shared(coverage.element, len(x_wl)):
        return None
    repeat_u = period_u(x_wl)
    if np.isinf(repeat_u) or repeat_u * np.ptp(x_wl) > MOST_PLACES * len(x_wl):
        return None
    place = np.rint(repeat_u * (x_wl - x_wl.min())).astype(int)
    return place if np.bincount(place).max() == 1 else None


@lru_cache(maxsize=3)
def _sampled_by_fft(coverage: Coverage) -> SampledMask | None:
    """Directions that share an array factor are one point, with the highest of their scales."""
    if (place := _line_places(coverage)) is None:
        return None
    size = fft.next_fast_len(CUT_DENSITY * int(place.max()))
    step_u = place.max() / np.ptp(coverage.positions_wl[:, 0]) / size
    scale = np.zeros(size)
    for zone in coverage.zones:
        steps = np.arange(np.ceil(zone.start / step_u), zone.stop / step_u).astype(int)
        inside = LineInterval.towards(steps * step_u, coverage.sampling)
        np.maximum.at(scale, steps % size, _element_over(coverage, inside, np.array(zone.upper)))
    towards = np.outer(step_u * np.arange(size), (1, 0, 0))
    sampled = SampledMask(coverage, towards, scale, _LineGrid(place, size))
    return sampled.with_directions(*coverage.ends)


def sampled_for_yield(coverage: Coverage) -> SampledMask:
    if not any(zone.is_area for zone in coverage.zones):
        return _sampled_by_fft(coverage) or sampled_mask(coverage, CUT_DENSITY)
    is_large = len(coverage.positions_wl) > LARGE
    return sampled_mask(coverage, LARGE_AREA_DENSITY if is_large else AREA_DENSITY)
