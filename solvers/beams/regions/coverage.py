"""A mask laid over one array: its zones, and the directions to design on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.beams.patterns import pattern_towards, sky_directions, with_element
from solvers.beams.regions import areas
from solvers.beams.regions.zones import Zone, zones_of
from solvers.core.checks import Array, InputError
from solvers.elements import Element, PartlyKnown, check_covered
from solvers.geometry import directions, span
from solvers.masks import Region

MOST_RING_SPAN_WL = 64
STENCIL = np.array([(x, y) for x in (0, -1, 1) for y in (0, -1, 1)])


@dataclass(frozen=True, eq=False)
class Coverage:
    positions_wl: Array
    zones: Sequence[Zone]
    elevation_deg: float = 0.0
    element: Element | None = None

    def __post_init__(self) -> None:
        if self.aperture_wl > MOST_RING_SPAN_WL and any(zone.is_area for zone in self.zones):
            raise InputError(
                f"The array spans {self.aperture_wl:.0f} wavelengths; rings and cones take at most "
                f"{MOST_RING_SPAN_WL}. Check the unit and frequency, or use sectors."
            )
        if isinstance(self.element, PartlyKnown) and self.zones:
            check_covered(self.element, self.samples(2)[0], "the mask")

    @classmethod
    def of(
        cls,
        regions: Iterable[Region],
        positions_wl: Array,
        elevation_deg: float = 0.0,
        element: Element | None = None,
    ) -> "Coverage":
        zones = zones_of(regions, positions_wl, elevation_deg, element)
        return cls(positions_wl, zones, elevation_deg, element)

    @cached_property
    def upper(self) -> Array:
        return np.array([zone.upper for zone in self.zones], float)

    @cached_property
    def lower(self) -> Array:
        return np.array([zone.lower for zone in self.zones], float)

    @cached_property
    def edges(self) -> Array:
        return np.array([(zone.start, zone.stop) for zone in self.zones], float)

    @cached_property
    def aperture_wl(self) -> float:
        """A beamwidth is 1/aperture in u. A tiny array's lobes are narrower than that."""
        widest = np.ptp(self.positions_wl, axis=0).max()
        return float(
            max(widest, 0.75 * span(self.positions_wl), min(len(self.positions_wl) / 4, 2))
        )

    def towards(self, kind: str, place: Array, radius: Array | float = 0.0) -> Array:
        """Directions at `place` along a zone; on a ring that is the angle at `radius`."""
        if kind == "line" and self.element is None:
            return np.multiply.outer(place, (1.0, 0.0, 0.0))
        if kind == "line":  # an element needs a whole direction
            return in_front_of_line(place, self.elevation_deg)
        if kind == "azimuth":
            return directions(np.degrees(place), self.elevation_deg)
        return sky_directions(radius * np.sin(place), radius * np.cos(place))

    def gain(self, weights: Array, towards: Array) -> Array:
        return pattern_towards(weights, self.positions_wl, towards, self.element)

    def gain_from_factor(self, weights: Array, array_factor: Array, towards: Array) -> Array:
        """`gain`, where the elements share a pattern and the array factor is known."""
        return with_element(array_factor, towards, self.element)

    def steps(self, start: float, stop: float, per_beamwidth: float) -> Array:
        count = int(np.ceil((stop - start) * self.aperture_wl * per_beamwidth))
        return np.linspace(start, stop, max(count, 2) + 1 if stop > start else 1)

    def sample_count(self, per_beamwidth: float) -> float:
        """About how many directions `samples` gives; ask before allocating them."""
        density = self.aperture_wl * per_beamwidth
        return sum(_sample_count(zone, density) for zone in self.zones)

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """The ends of the zones that have ends, which is all there is to a single direction."""
        parts = []
        for kind in ("line", "azimuth"):
            ends = [
                (index, place)
                for index, zone in enumerate(self.zones)
                if zone.kind == kind
                for place in sorted({zone.start, zone.stop})
            ]
            index, place = np.reshape(ends, (-1, 2)).T
            parts.append((self.towards(kind, place), index.astype(int)))
        return joined(parts)

    def samples(self, per_beamwidth: float) -> tuple[Array, Array]:
        """Directions that cover every zone evenly, edges included, and the zone of each."""
        parts = [self.ends]
        for index, zone in enumerate(self.zones):
            if zone.kind == "ring":
                # Each circle has a multiple of eight points, so that it keeps a lattice's symmetry.
                radii = self.steps(zone.start, zone.stop, per_beamwidth)
                eighths = np.ceil(np.pi / 4 * radii * self.aperture_wl * per_beamwidth).astype(int)
                angles = [np.arange(max(8 * n, 1)) * np.pi / 4 / max(n, 1) for n in eighths]
                radius = np.repeat(radii, [len(circle) for circle in angles])
                towards = self.towards("ring", np.concatenate(angles), radius)
            elif zone.is_spherical:
                towards = areas.filling(zone, self.aperture_wl * per_beamwidth)
            elif zone.stop > zone.start:
                towards = self.towards(
                    zone.kind, self.steps(zone.start, zone.stop, per_beamwidth)[1:-1]
                )
            else:
                continue
            parts.append((towards, np.full(len(towards), index)))
        return joined(parts)

    def around(self, towards: Array, zone: Array, beamwidths: float) -> tuple[Array, Array]:
        """The given directions with their neighbours on every side, kept inside their zones."""
        step = beamwidths / self.aperture_wl
        parts = []
        for index in np.unique(zone):
            kind, start, stop, *_ = self.zones[index]
            x, y, _ = towards[zone == index].T
            if kind == "ring":
                spots = np.column_stack([x, y])[:, None] + step * STENCIL[[0, 1, 2, 3, 6]]
                near = sky_directions(*into_ring(spots.reshape(-1, 2), start, stop).T)
            elif self.zones[index].is_spherical:
                near = _around_on_sphere(self.zones[index], towards[zone == index], step)
            else:
                middle = (start + stop) / 2  # an azimuth is taken within half a turn of it
                azimuth = middle + np.angle((y + 1j * x) * np.exp(-1j * middle))
                place = x if kind == "line" else azimuth
                places = np.clip(np.add.outer(place, [-step, 0, step]), start, stop)
                near = self.towards(kind, np.unique(places))
            parts.append((near, np.full(len(near), index)))
        return joined(parts)


def in_front_of_line(u_x: Array, elevation_deg: float) -> Array:
    """Unit vectors on the side of +y, as near to the elevation as each u_x allows."""
    left = np.maximum(1 - u_x**2, 0)
    u_z = np.clip(np.sin(np.radians(elevation_deg)), -np.sqrt(left), np.sqrt(left))
    return np.column_stack([u_x, np.sqrt(np.maximum(left - u_z**2, 0)), u_z])


def _sample_count(zone: Zone, density: float) -> float:
    steps = 1 + density * (zone.stop - zone.start)
    if zone.kind == "ring":
        return np.pi * density * (zone.stop + zone.start) * steps
    return areas.filling_count(zone, density) if zone.is_spherical else steps


def _around_on_sphere(zone: Zone, towards: Array, step: float) -> Array:
    down, around = areas.tangents(towards, np.array(zone.axis))
    near = areas.moved(towards, step * down, step * around, STENCIL[[1, 2, 3, 6]]).reshape(-1, 3)
    return np.concatenate([towards, near[zone.holds(near)]])


def joined(parts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def into_ring(spots: Array, inner: float, outer: float) -> Array:
    radius = np.maximum(np.hypot(*spots.T), 1e-12)
    return spots * (np.clip(radius, inner, outer) / radius)[:, None]
