"""From a mask's regions to the zones that a design must hold, over its whole scan range.

Steering by s moves the array factor at u to u + s. One set of weights therefore serves every scan
angle if the zones, which are fixed to the beam, are stretched to cover what steering brings in.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import amplitude
from solvers.beams.regions.from_regions import zones_of
from solvers.beams.regions.zones import (
    LineInterval,
    PathZone,
    SphericalBand,
    SphericalPatch,
    SphericalZone,
    Zone,
)
from solvers.core.checks import Array, InputError
from solvers.elements import Element
from solvers.geometry import FLAT_WL, ZENITH, principal_axes
from solvers.masks import Cone, Mask, Region, Sector
from solvers.thinning.problem.slopes import levelled

UNCOVERED_DB = 0.5  # the bound between regions, where a design could otherwise grow a second beam
FLANK = 0.5  # a bound above this amplitude shapes the main lobe's flank, not the side lobes
HORIZON_U = 1 - 1e-9


class Laid(NamedTuple):
    zones: list[Zone]
    regions: list[Region]  # the one that each zone comes from


def laid_over(
    mask: Mask, positions_wl: Array, elevation_deg: float, element: Element | None
) -> Laid:
    """A line's zones are ranges of u_x, unless the mask reaches behind an `element`."""
    if not any(map(_reaches_behind, mask.regions)):
        element = None
    laid = Laid([], [])
    for region in mask.regions:
        zones = zones_of([levelled(region)], positions_wl, elevation_deg, element)
        laid.zones.extend(zones)
        laid.regions.extend([region] * len(zones))
    if len({zone.is_area or type(zone) for zone in laid.zones}) > 1:
        raise InputError("The mask mixes sectors and rings or cones; on this array use one kind.")
    _check_main_lobe(laid.zones)
    return laid


def _reaches_behind(region: Region) -> bool:
    if isinstance(region, Sector):
        return max(map(abs, region.edges)) > 90
    return isinstance(region, Cone)


def held_zones(zones: list[Zone], scan_u: float, fixed_notches: bool) -> list[Zone]:
    if scan_u and all(zone.shifts_with_steering for zone in zones):
        zones = _scanned(zones, scan_u, fixed_notches)
    return [replace(zone, upper=min(zone.upper, 1)) if zone.lower else zone for zone in zones]


def sky_cap(zones: list[Zone], positions_wl: Array, has_one_pattern: bool) -> Zone:
    """A zone that caps the whole sphere, or only the front where the back is its image."""
    axes, extents_wl = principal_axes(positions_wl)
    if extents_wl[2] > FLAT_WL or extents_wl[1] <= FLAT_WL or not has_one_pattern:
        return SphericalBand(0, np.pi, amplitude(UNCOVERED_DB), 0)
    beam = next(zone for zone in zones if zone.lower)
    beam_axis = beam.axis if isinstance(beam, SphericalZone) else ZENITH
    front = axes[2] if axes[2] @ beam_axis >= 0 else -axes[2]
    return SphericalPatch(0, 1, amplitude(UNCOVERED_DB), 0, tuple(front.tolist()))


def gaps(zones: list[Zone], visible_u: float) -> list[Zone]:
    """Zones that cap every direction which `zones` leave out."""
    shape = type(zones[0])
    assert issubclass(shape, PathZone)
    start, stop = shape.whole_range(visible_u)
    turns = {-shape.period, 0, shape.period}
    covered = sorted((zone.start + turn, zone.stop + turn) for zone in zones for turn in turns)
    found: list[Zone] = []
    for first, last in [*covered, (stop, stop)]:
        if min(first, stop) > start + 1e-12:
            found.append(shape(start, min(first, stop), amplitude(UNCOVERED_DB), 0))
        start = max(start, last)
    return found


def steered_zones(drawn: list[Zone], shift_u: float, fixed_notches: bool) -> list[tuple[int, Zone]]:
    """The visible part of lines or rings, in u along the cut in which they are steered.

    Each comes with its index among those drawn.
    """
    fixed = _notches(drawn) if fixed_notches else set()
    visible: list[tuple[int, Zone]] = []
    for index, held in enumerate(held_zones(drawn, abs(shift_u), False)):
        zone = drawn[index] if index in fixed else held
        shift = 0 if index in fixed else shift_u
        for side in [zone, *_mirrored([zone])] if zone.is_area else [zone]:
            start = max(side.start + shift, -1)
            stop = min(side.stop + shift, 1)
            if start <= stop:
                visible.append((index, LineInterval(start, stop, side.upper, side.lower)))
    return visible


def notched_regions(laid: Laid) -> list[Region]:
    return list(dict.fromkeys(laid.regions[index] for index in sorted(_notches(laid.zones))))


def _check_main_lobe(zones: list[Zone]) -> None:
    mains = [zone for zone in zones if zone.lower]
    if not mains:
        raise InputError("The mask has no main lobe; give one region a lower bound.")
    if max(zone.lower for zone in mains) > 1 or max(zone.upper for zone in mains) < 1:
        raise InputError(
            "The mask is contradictory: 0 dB is the main lobe's peak, so no lower bound may be "
            "above it, and one main lobe must reach it. Shift the levels."
        )
    for main in mains:
        if main.stop > main.start and main.lower >= min(main.upper, 1):
            raise InputError(
                "A main lobe with some width needs some ripple; lower its lower bound."
            )
        if not main.is_area and any(_contradicts(other, main) for other in zones):
            raise InputError(
                "The mask is contradictory: a line array cannot tell front from back, so a "
                "side-lobe region falls on the main lobe. Keep the regions within ±90°."
            )


def _contradicts(zone: Zone, main: Zone) -> bool:
    return zone.start <= main.stop and zone.stop >= main.start and zone.upper < main.lower


def _side_lobes(zones: list[Zone]) -> list[int]:
    return [index for index, zone in enumerate(zones) if not zone.lower and zone.upper < FLANK]


def _notches(zones: list[Zone]) -> set[int]:
    """The side-lobe zones that lie in or behind a wider and higher one, as seen from the beam."""
    sides = _side_lobes(zones)
    mains = np.sort([(zone.start + zone.stop) / 2 for zone in zones if zone.lower])
    rows = [(zones[index].start, zones[index].stop, zones[index].upper) for index in sides]
    start, stop, upper = np.reshape(rows, (-1, 3)).T
    stretch = np.searchsorted(mains, (start + stop) / 2)  # between which two main lobes
    bounded = np.concatenate([[-np.inf], mains, [np.inf]])
    distance = np.minimum(start - bounded[stretch], bounded[stretch + 1] - stop)
    width = stop - start
    found = set()
    for at, index in enumerate(sides):
        is_nearer = (stretch == stretch[at]) & (distance <= distance[at])
        if (is_nearer & (width > width[at]) & (upper > upper[at])).any():
            found.add(index)
    return found


def _scanned(zones: list[Zone], scan_u: float, fixed_notches: bool) -> list[Zone]:
    notches = _notches(zones)
    scanned = _extended(zones, notches, scan_u)
    if not zones[0].is_area:
        scanned = _mirrored(_extended(_mirrored(scanned), notches, scan_u))
    if fixed_notches:
        for index in notches:
            scanned[index] = _fixed(zones[index], zones, scan_u)
    return scanned


def _mirrored(zones: list[Zone]) -> list[Zone]:
    return [replace(zone, start=-zone.stop, stop=-zone.start) for zone in zones]


def _extended(zones: list[Zone], notches: set[int], scan_u: float) -> list[Zone]:
    """Towards +u, the last side-lobe zone goes on to `scan_u` past the mask's outer edge.

    That edge thus stays where it was drawn when the beam is steered away from it.
    """
    beam_edge = max(zone.stop for zone in zones if zone.lower)
    beyond = [index for index, zone in enumerate(zones) if zone.stop > beam_edge]
    if not beyond:
        return zones
    side_lobes = set(_side_lobes(zones)) - notches
    plain = [index for index in beyond if index in side_lobes] or beyond
    last_stop = max(zones[index].stop for index in plain)
    outer_edge = max(zones[index].stop for index in beyond)
    extended = list(zones)
    for index in beyond:
        zone = zones[index]
        if zone.stop >= HORIZON_U or (index in plain and zone.stop == last_stop):
            extended[index] = replace(zone, stop=max(zone.stop, min(outer_edge, 1) + scan_u))
    return extended


def _fixed(notch: Zone, zones: list[Zone], scan_u: float) -> Zone:
    """A notch wide enough to cover its own directions at every scan angle."""
    start = notch.start - scan_u
    wide = replace(notch, start=max(start, 0) if notch.is_area else start, stop=notch.stop + scan_u)
    if any(_contradicts(wide, main) for main in zones if main.lower):
        raise InputError(
            "The scan range steers the main lobe into a fixed notch. Scan less far, move the "
            "notch, or let the notches travel with the beam."
        )
    return wide
