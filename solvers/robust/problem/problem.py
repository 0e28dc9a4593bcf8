"""The worst-case synthesis problem, and the worst case of given weights."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.beams.peaks.in_mask import Points, turning_points
from solvers.beams.regions.coverage import Coverage, joined
from solvers.beams.regions.zones import Zone
from solvers.beams.scanning import ONE_BEAM, ScanAndBand
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Status
from solvers.elements import DEAF, Element, array_response, element_gains, is_shared
from solvers.geometry import directions, is_line, principal_axes, steering_towards
from solvers.masks import Region
from solvers.robust.problem.build import Build
from solvers.robust.problem.grid import Grid
from solvers.robust.problem.held import HeldMask
from solvers.robust.problem.main_lobes import Beams
from solvers.robust.problem.uncertainty import Uncertainty
from solvers.robust.problem.worst_case import Envelope, envelope

MOST_ENTRIES = 12_000_000  # of the steering table: 190 MB
FAINT = 0.02  # of the elements' best: a first grid leaves fainter directions to the peak search
NARROW = 0.6  # an array's width over its length


class Sides(NamedTuple):
    """Directions in the side-lobe regions."""

    rows: Array  # M × N responses
    upper: Array  # amplitudes

    def joined(self, other: "Sides") -> "Sides":
        return Sides(*map(np.concatenate, zip(self, other, strict=True)))


class WorstCase(NamedTuple):
    """What errors in the discs can do to a design. Levels are infinite if they can cancel 0 dB."""

    peaks: Points  # of the highest pattern that errors can cause in the side-lobe regions
    levels_db: Array  # one a peak
    excesses_db: Array
    main_excess_db: float  # over the main lobes' bounds; −∞ for a pencil beam

    @property
    def side_excess_db(self) -> float:
        return float(self.excesses_db.max())

    @property
    def excess_db(self) -> float:
        """Main lobes use up their bounds by design, so they count only when they miss."""
        if self.main_excess_db > 0:
            return max(self.side_excess_db, self.main_excess_db)
        return self.side_excess_db

    def high_peaks(self, within_db: float) -> tuple[Array, Array]:
        """The directions and zones of the peaks nearest to the mask."""
        is_high = self.excesses_db >= self.side_excess_db - within_db
        return self.peaks.towards[is_high], self.peaks.zone[is_high]


@dataclass(frozen=True, eq=False)
class Problem:
    coverage: Coverage  # of the side-lobe regions, one or two zones each
    side_regions: tuple[Region, ...]
    look_deg: float
    uncertainty: Uncertainty
    mains: Coverage | None = None  # of the regions with a lower bound; None for a pencil beam
    build: Build = field(default_factory=Build)
    held_mask: HeldMask | None = None  # for a scan range or a band
    squinted: Array | None = None  # K × N phasors on the look's response: 0 dB is the least of them

    @cached_property
    def held(self) -> "Problem":
        """The one beam whose mask stands for the whole scan range and band. See `unsteered`."""
        if (mask := self.held_mask) is None:
            return self
        return replace(
            self,
            coverage=mask.coverage,
            look_deg=mask.look_deg,
            held_mask=None,
            squinted=mask.squinted(),
        )

    def unsteered(self, weights: Array) -> Array:
        """These weights, as those of `held`."""
        return weights if self.held_mask is None else weights * self.held_mask.steering.conj()

    def steered(self, held_weights: Array) -> Array:
        return held_weights if self.held_mask is None else held_weights * self.held_mask.steering

    @property
    def scan(self) -> ScanAndBand:
        return ONE_BEAM if self.held_mask is None else self.held_mask.scan

    @property
    def is_for_yield(self) -> bool:
        """If so, `uncertainty` holds the small discs that the optimisers are given."""
        return self.build.min_yield is not None

    @property
    def rounds_each_beam(self) -> bool:
        return bool(self.scan.scan_deg and self.build.hardware.phase_bits)

    @property
    def positions_wl(self) -> Array:
        return self.coverage.positions_wl

    @property
    def element(self) -> Element | None:
        return self.coverage.element

    @cached_property
    def is_embedded(self) -> bool:
        return not is_shared(self.element, len(self.positions_wl))

    @cached_property
    def covers_area(self) -> bool:
        return any(zone.is_area for zone in self.coverage.zones)

    @property
    def is_cut_through_boresight(self) -> bool:
        """A mask of sectors has its own cut, in azimuth, and a line needs no other."""
        return self.covers_area and not is_line(self.positions_wl)

    @cached_property
    def viewpoint(self) -> Viewpoint:
        return Viewpoint(self.positions_wl, self.look_deg, self.coverage.elevation_deg)

    @cached_property
    def look_direction(self) -> Array:
        return directions(self.look_deg, self.coverage.elevation_deg)

    @cached_property
    def look(self) -> Array:
        return self.responses(self.look_direction)

    @cached_property
    def references(self) -> Array:
        """The responses of a pencil beam, of which the least is 0 dB."""
        return self.look[None] if self.squinted is None else self.look * self.squinted

    def element_sizes(self, towards: Array) -> Array:
        """Of a shared element's field; never quite zero."""
        if self.element is None:
            return np.ones(len(towards))
        sizes = np.abs(element_gains(self.element, towards, 1)[:, 0])
        return np.maximum(sizes, DEAF * np.abs(self.look).max())

    def responses(self, towards: Array) -> Array:
        return array_response(self.positions_wl, towards, self.element)

    # The problem on finitely many directions.

    def fits(self, per_beamwidth: float) -> bool:
        """Whether a table of the side lobes' responses is within the limit."""
        return self.coverage.sample_count(per_beamwidth) * len(self.look) <= MOST_ENTRIES

    def _samples(
        self, coverage: Coverage, per_beamwidth: float, thinned: bool = False
    ) -> tuple[Array, Array]:
        """`thinned` directions suit a caller that adds the pattern's peaks to them."""
        count = coverage.sample_count(per_beamwidth)
        if count * len(self.look) > MOST_ENTRIES:
            raise InputError(
                f"The mask needs {count:,.0f} directions for {len(self.look)} elements; the limit "
                f"on their product is {MOST_ENTRIES:,}. Use a smaller array or narrower regions."
            )
        towards, zone = coverage.samples(per_beamwidth)
        is_thinned = thinned and self.covers_area
        kept = self._told_apart(towards, zone, per_beamwidth) if is_thinned else slice(None)
        return towards[kept], zone[kept]

    def _told_apart(self, towards: Array, zone: Array, per_beamwidth: float) -> Array | slice:
        """Areas are sampled for an array's length. Across a narrow one, the lobes are wider."""
        axes, extents_wl = principal_axes(self.positions_wl)
        if extents_wl[1] > NARROW * extents_wl[0]:
            return slice(None)
        cells = np.rint(towards @ axes.T * np.maximum(extents_wl, 2) * per_beamwidth).astype(int)
        return np.sort(np.unique(np.column_stack([cells, zone]), axis=0, return_index=True)[1])

    def sides(self, per_beamwidth: float, *, thinned: bool = False) -> Sides:
        return self.sides_at(*self._samples(self.coverage, per_beamwidth, thinned))

    def sides_at(self, towards: Array, zone: Array) -> Sides:
        return Sides(self.responses(towards), self.coverage.upper[zone])

    def main_samples(self, per_beamwidth: float) -> tuple[Array, Array]:
        assert self.mains is not None
        return self._samples(self.mains, per_beamwidth)

    def beams(self, per_beamwidth: float) -> Beams:
        if self.mains is None:
            return Beams.pencil(self.look)
        return self.beams_at(*self.main_samples(per_beamwidth))

    def beams_at(self, towards: Array, zone: Array) -> Beams:
        mains = self.mains
        assert mains is not None
        is_look = np.array([is_look_alone(each, self.look_direction) for each in mains.zones])
        return Beams(self.responses(towards), mains.upper[zone], mains.lower[zone], is_look[zone])

    def beams_at_turns(self, weights: Array) -> Beams:
        """The main lobes' directions in which the worst cases of these weights are extreme."""
        centred = weights * self.uncertainty.centre
        turns = [turning_points(each, centred)[:2] for each in self._main_envelopes]
        return self.beams_at(*joined(turns))

    def grid(self, per_beamwidth: float, *, sphere: bool = False, thinned: bool = False) -> Grid:
        """For a pencil beam."""
        radius = self.uncertainty.radius
        if sphere and radius @ radius >= len(radius):
            raise InputError("Errors inside the sphere can cancel the main lobe. Lower Uₙ or Φₙ.")
        return self.grid_at(*self._samples(self.coverage, per_beamwidth, thinned), sphere, FAINT)

    def grid_at(self, towards: Array, zone: Array, sphere: bool, faintest: float = 0) -> Grid:
        """The elements' largest gain in each direction moves from its row into the mask."""
        rows = steering_towards(self.positions_wl, towards)
        look = steering_towards(self.positions_wl, self.look_direction)
        grid = Grid(rows, self.coverage.upper[zone], look, self.uncertainty.radius, sphere)
        if self.element is None:
            return grid
        gains = element_gains(self.element, towards, len(look))
        look_gain = np.abs(self.look).max()
        largest = np.maximum(np.abs(gains).max(axis=1), DEAF * look_gain)
        grid = replace(grid, mask=grid.mask * look_gain / largest)
        if self.is_embedded:
            rows *= gains / largest[:, None]
            grid = replace(grid, rows=rows, look=self.look / look_gain, embedded=True)
        return grid.part(largest >= faintest * largest.max())

    # The worst case of given weights.

    @cached_property
    def upper_envelope(self) -> Envelope:
        return envelope(self.coverage, self.uncertainty.radius)

    @cached_property
    def _main_envelopes(self) -> list[Coverage]:
        assert self.mains is not None
        if self.element is None:  # the error radius is the same everywhere, so the turns are too
            return [self.mains]
        return [envelope(self.mains, sign * self.uncertainty.radius) for sign in (1, -1)]

    def gain_bounds(self, weights: Array, rows: Array) -> tuple[Array, Array]:
        """The least and the most that errors can make of each response; the least may be < 0."""
        centred = weights * self.uncertainty.centre
        gains = np.abs(rows @ centred.conj())
        spreads = self.uncertainty.radius * np.abs(centred)
        error_radius = spreads.sum() if self.element is None else np.abs(rows) @ spreads
        return gains - error_radius, gains + error_radius

    def worst_look_gain(self, weights: Array) -> float:
        """Zero or less if errors can cancel the response in the look direction."""
        rows = self.look if self.squinted is None else self.references
        return float(self.gain_bounds(weights, rows)[0].min())

    def zero_db_gain(self, weights: Array) -> float:
        """The least that a built array's 0 dB can be; if that is nothing, the error-free gain.

        A design for a yield has no worst case, so it takes the error-free gain too.
        """
        rows = self.look if self.mains is None else self.beams_at_turns(weights).rows
        worst = 0 if self.is_for_yield else float(self.gain_bounds(weights, rows)[0].max())
        return worst if worst > 0 else float(np.abs(rows @ weights.conj()).max()) or 1.0

    def worst_case(self, weights: Array) -> WorstCase:
        """Over the scan range and the band; its peaks are directions of `held`."""
        if self.held_mask is not None:
            return self.held.worst_case(self.unsteered(weights))
        peaks = turning_points(self.upper_envelope, weights * self.uncertainty.centre)
        if self.mains is None:
            reference = self.worst_look_gain(weights)
            main_excess_db = -np.inf
        else:
            beams = self.beams_at_turns(weights)
            lower_bounds, upper_bounds = self.gain_bounds(weights, beams.rows)
            reference = lower_bounds.max()
            main_excess_db = float(amplitude_db(beams.misses(lower_bounds, upper_bounds).max()))
            if lower_bounds.min() <= 0:
                main_excess_db = np.inf
        levels_db = np.full(len(peaks.gain), np.inf)
        if reference > 0:
            levels_db = amplitude_db(peaks.gain / reference)
        excesses_db = levels_db - amplitude_db(self.coverage.upper[peaks.zone])
        return WorstCase(peaks, levels_db, excesses_db, main_excess_db)

    def excess_db(self, weights: Array) -> float:
        return self.worst_case(weights).excess_db

    def weights_of(self, excitations: Array) -> Array:
        return self.scaled(excitations.conj() / self.uncertainty.centre)

    def scaled(self, weights: Array) -> Array:
        """With a real look gain, and with 1 as the worst case of 0 dB."""
        turn = np.exp(1j * np.angle(np.vdot(weights, self.look)))
        return weights * turn / self.zero_db_gain(weights)

    def design(
        self,
        excitations: Array,
        status: Status,
        history: Mapping[str, Array] | None = None,
        warnings: tuple[str, ...] = (),
        iterates: Mapping[int, Array] | None = None,
    ) -> Design:
        """A design without metrics, which are left until it is shown or returned."""
        weights = self.weights_of(excitations)
        return Design(
            weights,
            np.flatnonzero(weights),
            status,
            history=history or {},
            warnings=warnings,
            iterates=iterates or {},
        )


def is_look_alone(zone: Zone, look: Array) -> bool:
    is_point = (zone.stop if zone.is_area else zone.stop - zone.start) < 1e-9
    return is_point and bool(zone.contains(look))
