"""A mask laid over one array: its zones, and the directions to design on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from solvers.beams.patterns import pattern_towards, with_element
from solvers.beams.regions.from_regions import zones_of
from solvers.beams.regions.zones import AzimuthInterval, LineInterval, Sampling, SphericalZone, Zone
from solvers.core.checks import Array, InputError
from solvers.elements import Element, PartlyKnown, check_covered
from solvers.geometry import span
from solvers.masks import Region

MOST_RING_SPAN_WL = 64
Shape = TypeVar("Shape", bound=Zone)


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

    @cached_property
    def sampling(self) -> Sampling:
        return Sampling(self.aperture_wl, self.elevation_deg, self.element is not None)

    def zones_like(self, shape: type[Shape]) -> dict[int, Shape]:
        """By their indices."""
        return {index: zone for index, zone in enumerate(self.zones) if isinstance(zone, shape)}

    @cached_property
    def spherical_zones(self) -> dict[int, SphericalZone]:
        return {k: zone for k, zone in enumerate(self.zones) if isinstance(zone, SphericalZone)}

    def gain(self, weights: Array, towards: Array) -> Array:
        return pattern_towards(weights, self.positions_wl, towards, self.element)

    def gain_from_factor(self, weights: Array, array_factor: Array, towards: Array) -> Array:
        """`gain`, where the elements share a pattern and the array factor is known."""
        return with_element(array_factor, towards, self.element)

    def sample_count(self, per_beamwidth: float) -> float:
        """About how many directions `samples` gives; ask before allocating them."""
        return sum(zone.sample_count(self.aperture_wl * per_beamwidth) for zone in self.zones)

    @cached_property
    def ends(self) -> tuple[Array, Array]:
        """The ends of the intervals, which is all there is to a single direction."""
        parts = []
        for shape in (LineInterval, AzimuthInterval):
            zones = self.zones_like(shape).items()
            ends = [
                (index, end) for index, zone in zones for end in sorted({zone.start, zone.stop})
            ]
            index, place = np.reshape(ends, (-1, 2)).T
            parts.append((shape.towards(place, self.sampling), index.astype(int)))
        return joined(parts)

    def samples(self, per_beamwidth: float) -> tuple[Array, Array]:
        """Directions that cover every zone evenly, edges included, and the zone of each."""
        parts = [self.ends]
        for index, zone in enumerate(self.zones):
            parts.append(in_zone(zone.samples(self.sampling, per_beamwidth), index))
        return joined(parts)

    def around(self, towards: Array, zone: Array, beamwidths: float) -> tuple[Array, Array]:
        """The given directions with their neighbours on every side, kept inside their zones."""
        step = beamwidths / self.aperture_wl
        parts = []
        for index in np.unique(zone):
            near = self.zones[index].around(towards[zone == index], step, self.sampling)
            parts.append(in_zone(near, index))
        return joined(parts)


def in_zone(towards: Array, index: int) -> tuple[Array, Array]:
    return towards, np.full(len(towards), index)


def joined(parts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
