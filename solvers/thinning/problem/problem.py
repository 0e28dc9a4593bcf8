"""A checked thinning problem, and the dense check that alone decides whether a mask is met."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import amplitude_db, dynamic_range, white_noise_gain_db
from solvers.beams.patterns import sky_directions
from solvers.beams.peaks.in_mask import Points, turning_points
from solvers.beams.peaks.side_lobes import beam_directions
from solvers.beams.regions.coverage import Coverage
from solvers.beams.regions.zones import (
    Annulus,
    AzimuthInterval,
    LineInterval,
    SphericalZone,
    Zone,
    in_front_of_line,
)
from solvers.beams.scan_envelope import LINE_AXES, ScanEnvelope
from solvers.core.checks import Array
from solvers.core.design import Design, Status
from solvers.core.memo import RecentResults
from solvers.elements import Cosine, Element, element_gains, is_shared
from solvers.masks import Mask, Sector
from solvers.thinning.problem.constraints import Constraints
from solvers.thinning.problem.scan import (
    FLANK,
    Laid,
    beam_centre_u,
    gaps,
    held_zones,
    is_pencil,
    laid_over,
    sky_cap,
    squint_floor,
)
from solvers.thinning.problem.slopes import Slope, check_within_front

ROUNDING_DB = 1e-9
MAIN_LOBE_MARGIN = 1.2  # of the side lobes'; errors move both a main lobe's peak and its dips


@dataclass(frozen=True, eq=False)
class ThinnedDesign(Design):
    covers: str = ""  # in words, the directions and scan angles that `meets_mask` is about

    @property
    def meets_mask(self) -> bool:
        return is_inside(self.metrics)


class Check(NamedTuple):
    points: Points  # where the pattern turns, and the zones' edges
    excess_db: Array  # over the mask, at each of them
    peak: float  # the main lobe's, which is 0 dB unless it squints under a fixed mask


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(Constraints):
    """A mask and its constraints, laid over an array."""

    positions_wl: Array
    mask: Mask
    element: Element | None
    has_front_only: bool  # a line's sectors and cones stay ranges of u_x, whatever the element
    elevation_deg: float  # of the cut that sectors lie on
    forced_in: Array
    forced_out: Array
    margin: float = 0.0  # what each unit of ‖x‖ takes from the mask, to leave room for errors

    @cached_property
    def laid(self) -> Laid:
        """The mask as it is drawn, before any scan."""
        element = None if self.has_front_only else self.element
        return laid_over(self.mask, self.positions_wl, self.elevation_deg, element)

    @cached_property
    def mask_zones(self) -> list[Zone]:
        """As the weights must hold them. A sloped zone has its loosest bounds."""
        return held_zones(self.laid.zones, self, self.fixed_notches)

    @cached_property
    def squint_floor(self) -> float:
        """Under 1 for a pencil beam that squints under a fixed mask, as `mask_zones` allow."""
        return squint_floor(self.laid.zones, self)

    @cached_property
    def slopes(self) -> dict[int, Slope]:
        """By the index of their zones."""
        ground = None
        if self.on_line:
            check_within_front(self.mask.regions)
            ground = max(math.cos(math.radians(self.elevation_deg)), 1e-12)
        return {
            index: Slope(region, ground)
            for index, region in enumerate(self.laid.regions)
            if isinstance(region, Sector) and region.is_sloped
        }

    @cached_property
    def shape(self) -> type[Zone]:
        """Of its zones. Rings about the zenith go with any cones or off-centre rings."""
        zones = self.laid.zones
        return type(next((zone for zone in zones if isinstance(zone, SphericalZone)), zones[0]))

    @property
    def on_line(self) -> bool:
        return self.shape is LineInterval

    @property
    def on_azimuths(self) -> bool:
        return self.shape is AzimuthInterval

    @property
    def on_rings(self) -> bool:
        return self.shape is Annulus

    @property
    def on_sphere(self) -> bool:
        return issubclass(self.shape, SphericalZone)

    @property
    def is_area(self) -> bool:
        return self.shape.is_area

    @property
    def front_axis(self) -> int:
        """The coordinate of a direction that a line or a plane does not sense."""
        return 2 if self.is_area else 1

    @property
    def is_pencil(self) -> bool:
        return is_pencil(self.mask_zones)

    @property
    def has_pencil_mask(self) -> bool:
        """As it is drawn, before a squint gives the beam some width."""
        return is_pencil(self.laid.zones)

    @property
    def has_one_pattern(self) -> bool:
        return is_shared(self.element, len(self.positions_wl))

    @property
    def is_shaped_by_element(self) -> bool:
        """Whether the element is more than a baffle."""
        if isinstance(self.element, Cosine) and self.has_front_only:
            return self.element.exponent > 0
        return self.element is not None

    @cached_property
    def coverage(self) -> Coverage:
        """The mask's zones, then those that cap the directions between them.

        Over a scan or a band, its element is the worst that the true one does to each lobe.
        """
        zones = self.mask_zones
        element = self.element if self.is_shaped_by_element or self.on_sphere else None
        if self.on_sphere:
            caps = [sky_cap(zones, self.positions_wl, self.has_one_pattern)]
        else:
            caps = gaps(zones, self)
        if self.envelope is not None:
            element = partial(
                _worst, self.envelope, self.built is not None and self.built.has_errors
            )
        return Coverage(self.positions_wl, zones + caps, self.elevation_deg, element)

    @cached_property
    def envelope(self) -> ScanEnvelope | None:
        """Of an element that changes the side lobes as the beam or the frequency moves."""
        if self.is_one_beam or self.element is None or not self.is_shaped_by_element:
            return None
        beam_u = np.array([beam_centre_u(self.laid.zones), 0])
        axes = LINE_AXES if self.on_line else np.eye(3)
        return ScanEnvelope(self.element, axes, self.on_line, self, beam_u)

    def in_front(self, towards: Array) -> Array:
        """Unit vectors in front of a line or a plane, with the same u along the array."""
        if self.on_line:
            return in_front_of_line(towards[:, 0], self.elevation_deg)
        return sky_directions(towards[:, 0], towards[:, 1])

    def gains(self, towards: Array) -> Array:
        """The coverage's element: K × 1 sizes if all share a pattern, and else K × N fields."""
        if (element := self.coverage.element) is None:
            return np.ones((len(towards), 1))
        if self.on_line:
            towards = self.in_front(towards)
        gains = element_gains(element, towards, len(self.positions_wl))
        return np.abs(gains) if gains.shape[1] == 1 else gains

    def samples(self, per_beamwidth: float) -> Array:
        """Directions to design on. The cap over the sky needs none where the mask has its own."""
        towards, zone = self.coverage.samples(per_beamwidth)
        if not self.on_sphere:
            return towards
        is_covered = np.any([drawn.contains(towards) for drawn in self.mask_zones], axis=0)
        is_heard = np.abs(self.gains(towards)).max(axis=1) > 0
        return towards[is_heard & ((zone < len(self.mask_zones)) | ~is_covered)]

    def zone_bounds(self, index: int, towards: Array) -> tuple[Array, Array]:
        """One zone's lower and upper amplitude, in directions that lie in it."""
        if index in self.slopes:
            return self.slopes[index].bounds(towards)
        zone = self.coverage.zones[index]
        return np.full(len(towards), zone.lower), np.full(len(towards), zone.upper)

    def bounds(self, towards: Array) -> tuple[Array, Array]:
        """The tightest lower and upper amplitude in each direction; infinity outside all zones."""
        lower = np.zeros(len(towards))
        upper = np.full(len(towards), np.inf)
        for index, zone in enumerate(self.coverage.zones):
            inside = zone.contains(towards)
            own_lower, own_upper = self.zone_bounds(index, towards[inside])
            lower[inside] = np.maximum(lower[inside], own_lower)
            upper[inside] = np.minimum(upper[inside], own_upper)
        return lower, upper

    def with_margin(self, margin: float, max_dynamic_range: float) -> "Problem":
        """The zones and the element's envelope stay as they are, and are not laid out again."""
        changed = replace(self, margin=margin, max_dynamic_range=max_dynamic_range)
        for name in ("envelope", "coverage", "_checked"):
            vars(changed)[name] = getattr(self, name)
        return changed

    def margin_shares(self, towards: Array, lower: Array, upper: Array) -> Array:
        """Times margin·‖x‖: what comes off the upper bound or, if negative, goes on the lower."""
        on_main_lobe = 0 if self.has_pencil_mask else -MAIN_LOBE_MARGIN
        shares = np.where(lower > 0, on_main_lobe, upper < FLANK)
        return shares * np.sqrt(np.mean(np.abs(self.gains(towards)) ** 2, axis=1))

    def with_positions(self, positions_wl: Array) -> "Problem":
        """The same problem for other elements, none of them forced."""
        unforced = np.zeros(len(positions_wl), bool)
        return replace(self, positions_wl=positions_wl, forced_in=unforced, forced_out=unforced)

    @cached_property
    def _checked(self) -> RecentResults[Points]:
        """A design is checked as it is made, assessed and drawn."""
        return RecentResults()

    @cached_property
    def over_slopes(self) -> dict[int, Coverage]:
        """For each sloped zone, a coverage whose pattern is the true one over the slope."""
        return {
            index: replace(
                self.coverage,
                zones=[self.mask_zones[index]],
                element=partial(_over_slope, self, slope),
            )
            for index, slope in self.slopes.items()
        }

    def _turning_points(self, weights: Array) -> Points:
        """Those of the pattern, and under a slope also those of the pattern over its bounds."""
        parts = [turning_points(self.coverage, weights)]
        for index, coverage in self.over_slopes.items():
            towards = turning_points(coverage, weights).towards
            gain = self.coverage.gain(weights, towards)
            parts.append(Points(towards, np.full(len(towards), index), gain))
        return Points(*map(np.concatenate, zip(*parts, strict=True)))

    def _point_bounds(self, points: Points) -> tuple[Array, Array]:
        lower = self.coverage.lower[points.zone]
        upper = self.coverage.upper[points.zone]
        for index, slope in self.slopes.items():
            inside = points.zone == index
            lower[inside], upper[inside] = slope.bounds(points.towards[inside])
        return lower, upper

    def check(self, weights: Array) -> Check:
        points = self._checked.of(weights, self._turning_points)
        lower, upper = self._point_bounds(points)
        peak = float(points.gain[lower > 0].max()) or 1.0
        level_db = amplitude_db(points.gain / peak)
        if self.margin:
            norm = np.linalg.norm(weights) / peak
            taken = self.margin * norm * self.margin_shares(points.towards, lower, upper)
            level_db = amplitude_db(points.gain / peak + np.maximum(taken, 0))
            lower = lower - np.minimum(taken, 0)
        if self.squint_floor < 1:
            spare_db = level_db[lower > 0].min() - amplitude_db(self.squint_floor)
            over_db = level_db - amplitude_db(upper) - spare_db
            return Check(points, np.where(lower > 0, 0.0, over_db), peak)
        under = np.where(lower > 0, amplitude_db(lower) - level_db, -np.inf)
        return Check(points, np.maximum(level_db - amplitude_db(upper), under), peak)

    def metrics(self, weights: Array) -> dict[str, float]:
        points, excess_db, peak = self.check(weights)
        metrics = {
            "elements": float(np.count_nonzero(weights)),
            "excess_db": float(excess_db.max()),
        }
        if not weights.any():
            return metrics
        level_db = amplitude_db(points.gain / peak)
        bounds_db = amplitude_db(np.column_stack(self._point_bounds(points)))
        if self.squint_floor < 1:
            level_db -= level_db[self.coverage.lower[points.zone] > 0].min()
        else:
            metrics |= _ripple(self.mask_zones, points.zone, level_db[:, None] - bounds_db)
        metrics |= _side_lobes(self.mask_zones, points.zone, level_db)
        return metrics | {
            "dynamic_range": dynamic_range(weights),
            "wng_db": white_noise_gain_db(weights, peak),
        }

    def design(
        self,
        excitations: Array,
        status: Status | None = None,
        history: Mapping[str, Array] | None = None,
        warnings: tuple[str, ...] = (),
        iterates: Mapping[int, Array] | None = None,
    ) -> ThinnedDesign:
        """Weights with a main-lobe peak of 1. Without a status, the check gives the verdict."""
        weights = np.asarray(excitations, complex).conj()
        weights = weights / self._peak(weights)
        metrics = self.metrics(weights)
        return ThinnedDesign(
            weights,
            np.flatnonzero(weights),
            status or verdict(metrics),
            history or {},
            metrics,
            warnings,
            iterates or {},
        )

    @cached_property
    def _only_beam_direction(self) -> Array | None:
        """1 × 3, if the main lobe is a single direction."""
        towards = beam_directions(self.coverage) if self.is_pencil else None
        return None if towards is None or np.ptp(towards, axis=0).any() else towards[:1]

    def _peak(self, weights: Array) -> float:
        if (towards := self._only_beam_direction) is None:
            return self.check(weights).peak
        return float(self.coverage.gain(weights, towards)[0]) or 1.0

    def is_met(self, metrics: Mapping[str, float]) -> bool:
        """Whether a design holds the mask and every constraint."""
        return is_inside(metrics) and not self.breaches(metrics)


def _worst(envelope: ScanEnvelope, has_errors: bool, towards: Array) -> Array:
    """Within the squint, the pattern is 0 dB itself, which the element does not change.

    A verdict from drawn errors is far coarser than the envelope's table, which is much quicker.
    """
    gains = (envelope.interpolated if has_errors else envelope.in_mask)(towards[:, :2])
    if squint_u := envelope.span.squint_u(envelope.beam_u[0]):
        offsets = (towards[:, :2] - envelope.beam_u)[:, : 1 if envelope.on_line else 2]
        is_beam = np.linalg.norm(offsets, axis=1) <= squint_u + 1e-9
        gains[is_beam] = envelope.in_front(envelope.beam_u[None])[0]
    return gains


def _over_slope(problem: Problem, slope: Slope, towards: Array) -> Array:
    return problem.gains(towards) / slope.rise(towards)[:, None]


def is_inside(metrics: Mapping[str, float]) -> bool:
    """Without errors and, once they are judged, in the wanted share of the built arrays."""
    return bool(max(metrics["excess_db"], metrics.get("built_excess_db", 0)) <= ROUNDING_DB)


def verdict(metrics: Mapping[str, float]) -> Status:
    if not metrics["elements"]:
        return Status.COLLAPSED
    return Status.MASK_MET if is_inside(metrics) else Status.MASK_NOT_MET


def _ripple(zones: list[Zone], zone_of: Array, over_bounds_db: Array) -> dict[str, float]:
    """The largest peak-to-peak swing of any main lobe, from each point's level over both bounds.

    Zones that touch are steps of one sloped lobe. Its swing is measured about the slope: about its
    upper or its lower bound, whichever it follows more closely.
    """
    wide = [index for index, zone in enumerate(zones) if zone.lower and zone.stop > zone.start]
    lobes: list[list[int]] = []
    reached = -np.inf
    for index in sorted(wide, key=lambda index: zones[index].start):
        if zones[index].start > reached + 1e-9:
            lobes.append([])
        lobes[-1].append(index)
        reached = max(reached, zones[index].stop)
    if not lobes:
        return {}
    swings_db = [np.ptp(over_bounds_db[np.isin(zone_of, lobe)], axis=0).min() for lobe in lobes]
    return {"ripple_db": float(max(swings_db))}


def _side_lobes(zones: list[Zone], zone_of: Array, level_db: Array) -> dict[str, float]:
    """The highest level in the side-lobe zones, and in the deepest of them."""
    sides = [index for index, zone in enumerate(zones) if not zone.lower]
    sides = [index for index in sides if zones[index].upper < FLANK] or sides
    if not sides:
        return {}
    levels = {"side_lobe_db": float(level_db[np.isin(zone_of, sides)].max())}
    lowest = min(zones[index].upper for index in sides)
    deepest = [index for index in sides if zones[index].upper == lowest]
    if len(deepest) < len(sides):
        levels["null_db"] = float(level_db[np.isin(zone_of, deepest)].max())
    return levels
