"""From a mask's regions to the zones that a design must hold, over its scan range and band.

Steering by s moves the array factor at u to u + s. One set of weights therefore serves every scan
angle if the zones, which are fixed to the beam, are stretched to cover what steering brings in.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import amplitude
from solvers.beams.regions.from_regions import zones_of
from solvers.beams.regions.zones import (
    FLANK,
    LineInterval,
    PathZone,
    SphericalBand,
    SphericalPatch,
    SphericalZone,
    Zone,
)
from solvers.beams.scanning import HORIZON_U, ScanAndBand
from solvers.core.checks import Array, InputError
from solvers.elements import Element
from solvers.geometry import FLAT_WL, ZENITH, principal_axes
from solvers.masks import Mask, Region, reaches_behind
from solvers.thinning.problem.slopes import levelled

UNCOVERED_DB = 0.5  # the bound between regions, where a design could otherwise grow a second beam
SQUINT_SLACK = 1.1  # in dB; a thinned array's beam falls a little faster than a Chebyshev one
HIGHEST_FLOOR = 0.99  # a main lobe with some width needs some ripple


class Laid(NamedTuple):
    zones: list[Zone]
    regions: list[Region]  # the one that each zone comes from


def laid_over(
    mask: Mask, positions_wl: Array, elevation_deg: float, element: Element | None
) -> Laid:
    """A line's zones are ranges of u_x, unless the mask reaches behind an `element`."""
    if not any(map(reaches_behind, mask.regions)):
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


def held_zones(zones: list[Zone], span: ScanAndBand, fixed_notches: bool) -> list[Zone]:
    if not span.is_one_beam and all(zone.shifts_with_steering for zone in zones):
        zones = _with_floor(_scanned(zones, span, fixed_notches), squint_floor(zones, span))
    return [replace(zone, upper=min(zone.upper, 1)) if zone.lower else zone for zone in zones]


def is_pencil(zones: list[Zone]) -> bool:
    mains = [zone for zone in zones if zone.lower]
    return len(mains) == 1 and mains[0].stop <= mains[0].start


def beam_centre_u(zones: list[Zone]) -> float:
    """The place that the mask moves with: the middle of its main lobes."""
    mains = [zone for zone in zones if zone.lower]
    if mains[0].is_area:
        return 0.0
    return (min(zone.start for zone in mains) + max(zone.stop for zone in mains)) / 2


def nearest_side_lobes(zones: list[Zone]) -> tuple[float, float]:
    """How far from the beam's centre the side lobes begin, and their bound there."""
    centre = beam_centre_u(zones)
    sides = [zones[index] for index in side_lobe_indices(zones)]
    found = [(max(zone.start - centre, centre - zone.stop), zone.upper) for zone in sides]
    return min(found, default=(1.0, 1.0))


def squint_floor(zones: list[Zone], span: ScanAndBand) -> float:
    """What a search may let a pencil beam fall to, where its squint leaves the mask behind.

    That response is 0 dB, so the side lobes must be lower by as much. The estimate is the flank of
    a Chebyshev beam. Only the search relies on it: the check measures the true fall.
    """
    squint_u = span.squint_u(beam_centre_u(zones))
    if not (squint_u and is_pencil(zones)):
        return 1.0
    edge_u, level = nearest_side_lobes(zones)
    span.check_squint(edge_u, beam_centre_u(zones))
    flank = np.sqrt(1 - (squint_u / (span.edge_ratios[0] * edge_u - squint_u)) ** 2)
    floor = 1.0
    for _ in range(8):
        steepness = np.arccosh(1 / min(level * floor, FLANK))
        floor = float(np.cosh(steepness * flank) / np.cosh(steepness)) ** SQUINT_SLACK
    return min(floor, HIGHEST_FLOOR)


def _with_floor(zones: list[Zone], floor: float) -> list[Zone]:
    if floor == 1:
        return zones
    return [
        replace(zone, lower=floor) if zone.lower else replace(zone, upper=zone.upper * floor)
        for zone in zones
    ]


def sky_cap(zones: list[Zone], positions_wl: Array, has_one_pattern: bool) -> Zone:
    """A zone that caps the whole sphere, or only the front where the back is its image."""
    axes, extents_wl = principal_axes(positions_wl)
    if extents_wl[2] > FLAT_WL or extents_wl[1] <= FLAT_WL or not has_one_pattern:
        return SphericalBand(0, np.pi, amplitude(UNCOVERED_DB), 0)
    beam = next(zone for zone in zones if zone.lower)
    beam_axis = beam.axis if isinstance(beam, SphericalZone) else ZENITH
    front = axes[2] if axes[2] @ beam_axis >= 0 else -axes[2]
    return SphericalPatch(0, 1, amplitude(UNCOVERED_DB), 0, tuple(front.tolist()))


def gaps(zones: list[Zone], span: ScanAndBand) -> list[Zone]:
    """Zones that cap every direction which `zones` leave out."""
    shape = type(zones[0])
    assert issubclass(shape, PathZone)
    in_view = span.in_place(-1, 1, beam_centre_u(zones))
    start, stop = shape.whole_range(max(map(abs, in_view)))
    turns = {-shape.period, 0, shape.period}
    covered = sorted((zone.start + turn, zone.stop + turn) for zone in zones for turn in turns)
    found: list[Zone] = []
    for first, last in [*covered, (stop, stop)]:
        if min(first, stop) > start + 1e-12:
            found.append(shape(start, min(first, stop), amplitude(UNCOVERED_DB), 0))
        start = max(start, last)
    return found


def steered_zones(
    drawn: list[Zone], steer_deg: float, fixed_notches: bool
) -> list[tuple[int, Zone]]:
    """The visible part of lines or rings, in u along the cut in which they are steered.

    Each comes with its index among those drawn.
    """
    fixed = _notches(drawn) if fixed_notches else set()
    visible: list[tuple[int, Zone]] = []
    shift_u = float(np.sin(np.radians(steer_deg)))
    for index, held in enumerate(held_zones(drawn, ScanAndBand(scan_deg=abs(steer_deg)), False)):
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
        if not main.is_area and any(contradicts(other, main) for other in zones):
            raise InputError(
                "The mask is contradictory: a line array cannot tell front from back, so a "
                "side-lobe region falls on the main lobe. Keep the regions within ±90°."
            )


def contradicts(zone: Zone, main: Zone) -> bool:
    return zone.start <= main.stop and zone.stop >= main.start and zone.upper < main.lower


def side_lobe_indices(zones: list[Zone]) -> list[int]:
    return [index for index, zone in enumerate(zones) if not zone.lower and zone.upper < FLANK]


def _notches(zones: list[Zone]) -> set[int]:
    """The side-lobe zones that lie in or behind a wider and higher one, as seen from the beam."""
    sides = side_lobe_indices(zones)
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


def _scanned(zones: list[Zone], span: ScanAndBand, fixed_notches: bool) -> list[Zone]:
    notches = _notches(zones)
    centre = beam_centre_u(zones)
    scanned = [_over(zone, *span.travelling(zone.start, zone.stop, centre)) for zone in zones]
    for index, stop in _outer_stops(zones, notches, span).items():
        scanned[index] = replace(scanned[index], stop=stop)
    if not zones[0].is_area:
        for index, stop in _outer_stops(_mirrored(zones), notches, span).items():
            scanned[index] = replace(scanned[index], start=-stop)
    if fixed_notches:
        for index in notches:
            scanned[index] = _fixed(zones[index], zones, span)
    return scanned


def _over(zone: Zone, start: float, stop: float) -> Zone:
    return replace(zone, start=max(start, 0) if zone.is_area else start, stop=stop)


def _mirrored(zones: list[Zone]) -> list[Zone]:
    return [replace(zone, start=-zone.stop, stop=-zone.start) for zone in zones]


def _outer_stops(zones: list[Zone], notches: set[int], span: ScanAndBand) -> dict[int, float]:
    """Towards +u, the last side-lobe zones go on to all that passes the mask's outer edge.

    That edge thus stays where it was drawn when the beam is steered away from it.
    """
    beam_edge = max(zone.stop for zone in zones if zone.lower)
    beyond = [index for index, zone in enumerate(zones) if zone.stop > beam_edge]
    if not beyond:
        return {}
    side_lobes = set(side_lobe_indices(zones)) - notches
    plain = [index for index in beyond if index in side_lobes] or beyond
    last_stop = max(zones[index].stop for index in plain)
    outer_edge = max(zones[index].stop for index in beyond)
    _, reach = span.in_place(-1, min(outer_edge, 1), beam_centre_u(zones))
    stops = {index: zones[index].stop for index in beyond}
    return {
        index: max(stop, reach)
        for index, stop in stops.items()
        if stop >= HORIZON_U or (index in plain and stop == last_stop)
    }


def _fixed(notch: Zone, zones: list[Zone], span: ScanAndBand) -> Zone:
    """A notch wide enough to cover its own directions at every scan angle and frequency."""
    wide = _over(notch, *span.in_place(notch.start, notch.stop, beam_centre_u(zones)))
    if any(contradicts(wide, main) for main in zones if main.lower):
        raise InputError(
            "The scan range steers the main lobe into a fixed notch. Scan less far, move the "
            "notch, or let the notches travel with the beam."
        )
    return wide
