"""A mask laid over one array: directions to design on, and a pattern's true extremes.

A design holds a mask only on its own grid. `turning_points` finds the peaks between the samples,
so every figure that is reported, and every verdict on a mask, comes from here.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter

from solvers.checks import Array, InputError
from solvers.geometry import directions, is_line, span
from solvers.masks import Region, Ring
from solvers.metrics import amplitude
from solvers.patterns import line_pattern, pattern_towards, sky_directions, sky_pattern

SEARCH_PER_BEAMWIDTH = 16
MOST_RING_SPAN_WL = 64
_STENCIL = np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)])


class Zone(NamedTuple):
    """A range of u_x (line arrays), of azimuth in radians, or of radius. Bounds are amplitudes."""

    kind: Literal["line", "azimuth", "ring"]
    start: float
    stop: float
    upper: float
    lower: float  # zero where there is none

    def holds(self, towards: Array) -> Array:
        """Whether each direction lies in the zone. Azimuth zones ignore the elevation."""
        x, y = towards[..., 0], towards[..., 1]
        if self.kind == "azimuth":
            past_start = (np.arctan2(x, y) - self.start + 1e-12) % (2 * np.pi)
            return past_start <= self.stop - self.start + 2e-12
        place = x if self.kind == "line" else np.hypot(x, y)
        return (place >= self.start - 1e-12) & (place <= self.stop + 1e-12)


class Points(NamedTuple):
    towards: Array  # K × 3
    zone: Array  # the index of each direction's zone
    gain: Array  # the pattern there


def _sine_range(from_deg: float, to_deg: float) -> tuple[float, float]:
    turns = [angle for angle in (-270, -90, 90, 270) if from_deg < angle < to_deg]
    sines = [float(np.sin(np.radians(angle))) for angle in (from_deg, to_deg, *turns)]
    return min(sines), max(sines)


def zones_of(
    regions: Iterable[Region], positions_wl: Array, elevation_deg: float = 0
) -> list[Zone]:
    zones, on_line, ground = [], is_line(positions_wl), float(np.cos(np.radians(elevation_deg)))
    for region in regions:
        start, stop = region.edges
        bounds = (
            amplitude(region.upper_db),
            0 if region.lower_db is None else amplitude(region.lower_db),
        )
        if isinstance(region, Ring) and on_line:
            sides = [(-stop, stop)] if start == 0 else [(-stop, -start), (start, stop)]
            zones += [Zone("line", *side, *bounds) for side in sides]
        elif isinstance(region, Ring):
            zones.append(Zone("ring", start, stop, *bounds))
        elif on_line:
            low, high = _sine_range(start, stop)
            zones.append(Zone("line", ground * low, ground * high, *bounds))
        else:
            zones.append(Zone("azimuth", np.radians(start), np.radians(stop), *bounds))
    return zones


@dataclass(frozen=True, eq=False)
class Coverage:
    positions_wl: Array
    zones: Sequence[Zone]
    elevation_deg: float = 0.0
    element_gain: Callable[[Array], Array] | None = None  # of a K × 3 table; None is isotropic

    def __post_init__(self) -> None:
        if self.aperture_wl > MOST_RING_SPAN_WL and any(z.kind == "ring" for z in self.zones):
            raise InputError(
                f"The array spans {self.aperture_wl:.0f} wavelengths; ring masks take at most "
                f"{MOST_RING_SPAN_WL}. Check the unit and frequency, or use sectors."
            )

    @cached_property
    def upper(self) -> Array:
        return np.array([zone.upper for zone in self.zones], float)

    @cached_property
    def lower(self) -> Array:
        return np.array([zone.lower for zone in self.zones], float)

    @cached_property
    def aperture_wl(self) -> float:
        """A beamwidth is 1/aperture in u. A tiny array's lobes are narrower than that."""
        widest = np.ptp(self.positions_wl, axis=0).max()
        return float(
            max(widest, 0.75 * span(self.positions_wl), min(len(self.positions_wl) / 4, 2))
        )

    def towards(self, kind: str, place: Array, radius: Array | float = 0.0) -> Array:
        """Directions at `place` along a zone; on a ring that is the angle at `radius`."""
        if kind == "line":
            return np.column_stack([place, np.zeros((len(place), 2))])
        if kind == "azimuth":
            return directions(np.degrees(place), self.elevation_deg)
        return sky_directions(radius * np.sin(place), radius * np.cos(place))

    def gain(self, weights: Array, towards: Array) -> Array:
        return self._with_element(pattern_towards(weights, self.positions_wl, towards), towards)

    def _with_element(self, array_factor: Array, towards: Array) -> Array:
        return (
            array_factor if self.element_gain is None else array_factor * self.element_gain(towards)
        )

    def _steps(self, start: float, stop: float, per_beamwidth: float) -> Array:
        count = int(np.ceil((stop - start) * self.aperture_wl * per_beamwidth))
        return np.linspace(start, stop, max(count, 2) + 1 if stop > start else 1)

    def sample_count(self, per_beamwidth: float) -> float:
        """About how many directions `samples` gives; ask before allocating them."""
        density = self.aperture_wl * per_beamwidth
        return sum(
            1 + density * (z.stop - z.start)
            if z.kind != "ring"
            else np.pi * density * (z.stop + z.start) * (1 + density * (z.stop - z.start))
            for z in self.zones
        )

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        """The ends of the zones that have ends, which is all there is to a single direction."""
        ends = [
            (index, place)
            for index, zone in enumerate(self.zones)
            if zone.kind != "ring"
            for place in sorted({zone.start, zone.stop})
        ]
        index, place = np.reshape(ends, (-1, 2)).T
        return self.towards(
            "line" if is_line(self.positions_wl) else "azimuth", place
        ), index.astype(int)

    def samples(self, per_beamwidth: float) -> tuple[Array, Array]:
        """Directions that cover every zone evenly, edges included, and the zone of each."""
        parts = [self._ends]
        for index, zone in enumerate(self.zones):
            if zone.kind == "ring":
                # Each circle has a multiple of eight points, so that it keeps a lattice's symmetry.
                radii = self._steps(zone.start, zone.stop, per_beamwidth)
                eighths = np.ceil(np.pi / 4 * radii * self.aperture_wl * per_beamwidth).astype(int)
                angles = [np.arange(max(8 * n, 1)) * np.pi / 4 / max(n, 1) for n in eighths]
                radius = np.repeat(radii, [len(circle) for circle in angles])
                towards = self.towards("ring", np.concatenate(angles), radius)
            elif zone.stop > zone.start:
                towards = self.towards(
                    zone.kind, self._steps(zone.start, zone.stop, per_beamwidth)[1:-1]
                )
            else:
                continue
            parts.append((towards, np.full(len(towards), index)))
        return _joined(parts)

    def turning_points(self, weights: Array) -> Points:
        """Every zone's edges and peaks, and its dips too where it has a lower bound."""
        parts, sky = [self._ends], None
        for index, zone in enumerate(self.zones):
            if zone.kind == "ring":
                sky = sky or self._sky(weights)
                found = [self._ring_turns(weights, zone, *sky)]
                found += [
                    self._path_turns(weights, zone, r) for r in sorted({zone.start, zone.stop})
                ]
            else:
                found = [self._path_turns(weights, zone)] if zone.stop > zone.start else []
            parts += [(towards, np.full(len(towards), index)) for towards in found]
        towards, zones = _joined(parts)
        return Points(towards, zones, self.gain(weights, towards))

    def around(self, towards: Array, zone: Array, beamwidths: float) -> tuple[Array, Array]:
        """The given directions with their neighbours on every side, kept inside their zones."""
        step, parts = beamwidths / self.aperture_wl, []
        for index in np.unique(zone):
            kind, start, stop, *_ = self.zones[index]
            x, y, _ = towards[zone == index].T
            if kind == "ring":
                spots = np.column_stack([x, y])[:, None] + step * _STENCIL[[0, 1, 2, 3, 6]]
                near = sky_directions(*_into_ring(spots.reshape(-1, 2), start, stop).T)
            else:
                middle = (start + stop) / 2
                place = (
                    x if kind == "line" else middle + np.angle((y + 1j * x) * np.exp(-1j * middle))
                )
                places = np.clip(np.add.outer(place, [-step, 0, step]), start, stop)
                near = self.towards(kind, np.unique(places))
            parts.append((near, np.full(len(near), index)))
        return _joined(parts)

    def _path_turns(self, weights: Array, zone: Zone, radius: float = 0.0) -> Array:
        """Turning points along a zone, or round one edge of a ring."""
        if zone.kind == "ring" and radius == 0:
            return self.towards("ring", np.zeros(1))
        start, stop = (0, 2 * np.pi) if zone.kind == "ring" else (zone.start, zone.stop)
        inside = self._steps(start, stop, SEARCH_PER_BEAMWIDTH * (radius or 1))
        step = inside[1] - inside[0]
        places = np.concatenate([[start - step], inside, [stop + step]])
        towards = self.towards(zone.kind, places, radius)
        if zone.kind == "line":
            factor = line_pattern(
                weights, self.positions_wl[:, 0], places[0], places[-1], len(places)
            )
            gains = self._with_element(factor, towards)
        else:
            gains = self.gain(weights, towards)
        rise = np.diff(gains)
        turns = (rise[:-1] > 0) & (rise[1:] <= 0)
        if zone.lower:
            turns |= (rise[:-1] < 0) & (rise[1:] >= 0)
        turns[np.argmax(gains[1:-1])] = True  # a flat pattern has no turn
        at = 1 + np.flatnonzero(turns)
        places = places[at] + step * _vertex(gains[at - 1], gains[at], gains[at + 1])
        probes = self.towards(
            zone.kind, np.add.outer([-step / 8, 0, step / 8], places).ravel(), radius
        )
        places += step / 8 * _vertex(*self.gain(weights, probes).reshape(3, -1))
        return self.towards(zone.kind, places if radius else np.clip(places, start, stop), radius)

    def _sky(self, weights: Array) -> tuple[Array, Array]:
        reach = max(zone.stop for zone in self.zones if zone.kind == "ring") + 0.02
        axis = self._steps(-reach, reach, SEARCH_PER_BEAMWIDTH)
        gains = sky_pattern(weights, self.positions_wl, axis)
        if self.element_gain is not None:
            grid = sky_directions(np.tile(axis, len(axis)), np.repeat(axis, len(axis)))
            gains = gains * self.element_gain(grid).reshape(gains.shape)
        return axis, gains

    def _ring_turns(self, weights: Array, zone: Zone, axis: Array, gains: Array) -> Array:
        """Peaks and dips inside a ring: found on the grid, then climbed in shrinking steps."""
        step, radii = axis[1] - axis[0], np.hypot(axis, axis[:, None])
        inside = (radii >= zone.start) & (radii <= zone.stop)
        if not inside.any():
            return np.zeros((0, 3))
        found = []
        for sign in (1, -1) if zone.lower else (1,):
            heights = np.where(inside, sign * gains, -np.inf)
            near_top = heights >= heights.max() - 0.3 * abs(heights.max())
            rows, columns = np.nonzero(near_top & (heights == maximum_filter(heights, 3)))
            highest = np.argsort(-heights[rows, columns])[:2000]
            spots = np.column_stack([axis[columns], axis[rows]])[highest]
            for width in step / np.array([2, 4, 8]):
                probes = (spots[:, None] + width * _STENCIL).reshape(-1, 2)
                probes = _into_ring(probes, zone.start, zone.stop)
                values = sign * self.gain(weights, sky_directions(*probes.T)).reshape(-1, 9)
                spots = probes.reshape(-1, 9, 2)[np.arange(len(spots)), values.argmax(axis=1)]
            found.append(sky_directions(*spots.T))
        return np.concatenate(found)


def _joined(parts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def _into_ring(spots: Array, inner: float, outer: float) -> Array:
    radius = np.maximum(np.hypot(*spots.T), 1e-12)
    return spots * (np.clip(radius, inner, outer) / radius)[:, None]


def _vertex(before: Array, middle: Array, after: Array) -> Array:
    """Where a parabola through three powers turns, in steps from the middle one."""
    before, middle, after = before**2, middle**2, after**2
    curvature = before - 2 * middle + after
    return np.clip(0.5 * (before - after) / np.where(curvature == 0, np.inf, curvature), -1, 1)
