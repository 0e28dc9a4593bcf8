"""A mask that travels with its beam, and how a beam's pattern stands against it.

Steering moves an array factor in u, so a line's regions and a panel's rings move by as much, and
those that reach the horizon still do. Cones, and sectors round an array, turn with the beam.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from solvers.beams.metrics import amplitude_db
from solvers.beams.peaks.in_mask import turning_points
from solvers.beams.regions.coverage import Coverage
from solvers.beams.regions.from_regions import zones_of
from solvers.beams.regions.zones import (
    FLANK,
    SLACK,
    Annulus,
    AzimuthInterval,
    LineInterval,
    SphericalBand,
    SphericalPatch,
    Zone,
)
from solvers.core.checks import Array, InputError
from solvers.elements import Element, array_response
from solvers.geometry import angles_deg, directions, plane_axes
from solvers.masks import Region, Sector, reaches_behind

MAIN_PER_BEAMWIDTH = 16


class MainLobe(NamedTuple):
    """Its M × N responses, of which the highest is 0 dB, and their bounds."""

    rows: Array
    lower: Array
    upper: Array

    def excesses_db(self, side_peaks: Array, excitations: Array) -> Array:
        """Over the mask, for each row of `excitations` and its highest side lobe over its bound.

        Main lobes use up their bounds by design, so they count only when they miss.
        """
        gains = np.abs(excitations @ self.rows.T) + 1e-30
        peaks = gains.max(axis=1)
        shares = gains / peaks[:, None]
        misses = np.maximum(self.lower / shares, shares / self.upper).max(axis=1)
        return amplitude_db(np.maximum(side_peaks / peaks, misses * (misses > 1 + SLACK)))


@dataclass(frozen=True, eq=False)
class SteeredMask:
    sides: Coverage
    mains: Coverage | None  # the zones with a lower bound; None for a pencil beam
    look: Array

    def responses(self, towards: Array) -> Array:
        return array_response(self.sides.positions_wl, towards, self.sides.element)

    def _main_lobe_at(self, towards: Array, zone: Array) -> MainLobe:
        assert self.mains is not None
        return MainLobe(self.responses(towards), self.mains.lower[zone], self.mains.upper[zone])

    @cached_property
    def main_lobe(self) -> MainLobe:
        if self.mains is None:
            return MainLobe(self.responses(self.look[None]), np.zeros(1), np.ones(1))
        return self._main_lobe_at(*self.mains.samples(MAIN_PER_BEAMWIDTH))

    def figures(self, weights: Array) -> dict[str, float]:
        """Without errors, at the pattern's true extremes."""
        main = self.main_lobe
        if self.mains is not None:
            main = self._main_lobe_at(*turning_points(self.mains, weights)[:2])
        points = turning_points(self.sides, weights)
        upper = self.sides.upper[points.zone]
        peak = np.abs(main.rows @ weights.conj()).max() + 1e-30
        lobes = points.gain[upper < FLANK] if (upper < FLANK).any() else points.gain
        highest = (points.gain / upper).max(keepdims=True)
        return {
            "side_lobe_db": float(amplitude_db(lobes.max() / peak)),
            "excess_db": float(main.excesses_db(highest, weights.conj()[None])[0]),
        }


@dataclass(frozen=True, eq=False)
class DrawnMask:
    """A mask as it was drawn, about the unit vector `look`. The `fixed` regions stay in place."""

    positions_wl: Array
    element: Element | None
    regions: Sequence[Region]
    look: Array
    elevation_deg: float  # of the cut that sectors lie on
    fixed: Collection[Region] = ()

    def _zones(self, regions: Sequence[Region]) -> list[Zone]:
        """A line's are ranges of u, unless the mask reaches behind an element."""
        sectors = [region for region in self.regions if isinstance(region, Sector)]
        if any(sector.is_sloped for sector in sectors):
            raise InputError("A set of beams takes no sloped mask; give it level steps.")
        element = self.element if any(map(reaches_behind, sectors)) else None
        zones = zones_of(regions, self.positions_wl, self.elevation_deg, element)
        return [zone.visible() if isinstance(zone, Annulus) else zone for zone in zones]

    def steered(self, azimuth_deg: float, elevation_deg: float) -> SteeredMask:
        look = directions(azimuth_deg, elevation_deg)
        travelling = self._zones([region for region in self.regions if region not in self.fixed])
        zones = [moved for zone in travelling if (moved := self._moved(zone, look))]
        fixed = self._zones(list(self.fixed))
        if any(zone.contains(look) for zone in fixed):
            raise InputError("It lies in a fixed notch of the mask.")
        sides = [zone for zone in (*zones, *fixed) if not zone.lower]
        mains = [zone for zone in zones if zone.lower]
        if not sides:
            raise InputError("None of the mask's side-lobe regions is in view there.")
        coverage = Coverage(self.positions_wl, sides, elevation_deg, self.element)
        is_pencil = len(mains) < 2 and all(zone.stop - zone.start < SLACK for zone in mains)
        return SteeredMask(coverage, None if is_pencil else replace(coverage, zones=mains), look)

    def _moved(self, zone: Zone, look: Array) -> Zone | None:
        """None if it has left the sky."""
        shift = look - self.look
        if isinstance(zone, LineInterval):
            horizon = np.cos(np.radians(self.elevation_deg)) - SLACK
            is_side = not zone.lower
            start = -1 if is_side and zone.start <= -horizon else max(zone.start + shift[0], -1)
            stop = 1 if is_side and zone.stop >= horizon else min(zone.stop + shift[0], 1)
            return replace(zone, start=start, stop=stop) if start <= stop else None
        if isinstance(zone, AzimuthInterval):
            turn = np.radians(angles_deg(look)[0] - angles_deg(self.look)[0])
            return replace(zone, start=zone.start + turn, stop=zone.stop + turn)
        if isinstance(zone, SphericalBand):
            rotation, _ = Rotation.align_vectors(look, self.look)
            return replace(zone, axis=tuple(rotation.apply(zone.axis).tolist()))
        assert isinstance(zone, SphericalPatch)
        centre = zone.centre_u + plane_axes(zone.axis)[:2] @ shift
        offset = np.hypot(*centre)
        stop = 2 if zone.stop >= 1 + np.hypot(*zone.centre_u) - SLACK else zone.stop
        is_seen = offset - 1 < stop and zone.start < offset + 1
        return replace(zone, stop=stop, centre_u=tuple(centre.tolist())) if is_seen else None
