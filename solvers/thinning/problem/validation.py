"""From the arguments of `thin` to a checked problem."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.peaks.side_lobes import beam_directions
from solvers.beams.regions.zones import Interval
from solvers.core.checks import InputError, forced_flags, number
from solvers.elements import DEAF, Element, check_heard, element_gains, is_shared
from solvers.geometry import FLAT_WL, angles_deg, centred, named_direction, principal_axes
from solvers.masks import Mask, checked_mask
from solvers.thinning.problem.candidates import checked_candidates
from solvers.thinning.problem.constraints import USUAL_CONSTRAINTS, Constraints
from solvers.thinning.problem.elements import broadside_cosine
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.scan import HORIZON_U, contradicts, is_pencil

MOST_CANDIDATES = 1500


def prepare(
    positions_wl: ArrayLike,
    mask: Mask,
    constraints: Constraints = USUAL_CONSTRAINTS,
    *,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    cosine_exponent: float = 0.0,
    baffled: bool | None = None,
    element: Element | None = None,
    elevation_deg: float = 0.0,
) -> Problem:
    """Check the arguments of `thin`, and lay its mask over its array."""
    positions = centred(checked_candidates(positions_wl, MOST_CANDIDATES))
    broadside = broadside_cosine(positions, cosine_exponent, baffled)
    if broadside is not None and element is not None:
        raise InputError("Both an element and a cosine exponent or baffle are given; keep one.")
    forced_in, forced_out = forced_flags(include, exclude, len(positions))
    problem = Problem(
        positions_wl=positions,
        mask=checked_mask(mask),
        element=element if broadside is None else broadside,
        has_front_only=broadside is not None,
        elevation_deg=number("elevation_deg", elevation_deg, -90, 90),
        forced_in=forced_in,
        forced_out=forced_out,
        **vars(constraints),
    )
    check_scan(problem)
    if problem.element is not None:
        _check_beam_is_heard(problem)
    if problem.slopes:
        _check_slopes(problem)
    if problem.on_sphere:
        _check_sky(problem)
    _check_floor(problem)
    return problem


def check_scan(problem: Problem) -> None:
    """Scanning is a shift in u, which only some arrays, masks and elements allow."""
    is_shiftable = problem.shape.shifts_with_steering and not np.ptp(problem.positions_wl[:, 2])
    if problem.has_front_only and problem.on_azimuths:
        raise InputError(
            "Cosine elements and a baffle need a line array, or a flat one with a ring mask."
        )
    if problem.is_one_beam:
        return
    asked = "Scanning" if problem.scan_deg else "A band"
    if not is_shiftable or (problem.on_line and problem.elevation_deg):
        raise InputError(
            f"{asked} and its masks need a line array at elevation 0, or a flat one with a ring "
            "mask about the zenith."
        )
    if problem.slopes and problem.fixed_notches:
        raise InputError("Fixed notches need level regions. Remove the slopes, or let them travel.")
    if problem.bandwidth:
        _check_band(problem)
    if problem.element is None:
        return
    if not is_shared(problem.element, len(problem.positions_wl)):
        raise InputError(
            f"{asked} needs one pattern and one facing for all the elements. Use such an element, "
            "or no scan and no band."
        )
    mains = [zone for zone in problem.laid.zones if zone.lower]
    is_one_direction = is_pencil(mains) and (problem.on_line or mains[0].start == 0)
    if problem.is_shaped_by_element and not is_one_direction:
        raise InputError(
            f"{asked} tilts a shaped beam of such elements, so no fixed weights hold its mask. "
            "Use a pencil beam, isotropic elements, or no scan and no band."
        )
    furthest_u = problem.anchor(abs(mains[0].start) + problem.scan_u, problem.edge_ratios).max()
    if problem.is_shaped_by_element and furthest_u >= HORIZON_U:
        raise InputError("The main lobe reaches the horizon when it is scanned; scan less far.")


def _check_band(problem: Problem) -> None:
    """A band spreads every region, and so closes the gaps between them."""
    if problem.slopes:
        raise InputError("A band needs level regions. Remove the slopes, or the band.")
    mains = [zone for zone in problem.mask_zones if zone.lower]
    if any(main.stop > main.start and main.lower >= main.upper for main in mains):
        raise InputError("Over a band these main lobes need some ripple; lower their lower bounds.")
    if any(contradicts(zone, main) for zone in problem.mask_zones for main in mains):
        raise InputError(
            "Over this band the main lobe spreads or squints into the side lobes. Widen the "
            "transition, narrow the band, or use true delays."
        )


def _check_beam_is_heard(problem: Problem) -> None:
    assert problem.element is not None
    count = len(problem.positions_wl)
    beam = beam_directions(problem.coverage)
    if problem.scan_deg and is_pencil(problem.laid.zones):
        turns = np.linspace(0, 2 * np.pi, 3 if problem.on_line else 25)
        shifts = problem.scan_u * np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
        beam = np.vstack([beam, problem.in_front(beam.mean(axis=0) + shifts)])
    gains = np.abs(element_gains(problem.element, beam, count)).max(axis=1)
    if problem.has_front_only and gains.min() <= DEAF:
        raise InputError("The main lobe reaches the horizon, where a cosine element has no gain.")
    check_heard(problem.element, beam[gains.argmin()], count)


def _check_slopes(problem: Problem) -> None:
    """A slope's bounds change, so they are compared with the other regions' point by point."""
    for index, slope in problem.slopes.items():
        zone = problem.mask_zones[index]
        ends = [end for other in problem.mask_zones for end in (other.start, other.stop)]
        places = np.append(np.linspace(zone.start, zone.stop, 400), ends)
        assert isinstance(zone, Interval)
        lower, upper = problem.bounds(zone.towards(places, problem.coverage.sampling))
        if (lower > upper + 1e-12).any():
            raise InputError(
                f"The mask is contradictory: along {slope.sector}, a lower bound passes above "
                "0 dB or above another region's upper bound. Shift the levels, or leave a gap."
            )


def _check_sky(problem: Problem) -> None:
    """Regions about different centres can clash, and a flat array's beam has a mirror image."""
    beam = beam_directions(problem.coverage)
    lower, upper = problem.bounds(beam)
    if (clashes := lower > upper + 1e-12).any():
        raise InputError(
            "The mask is contradictory: a side-lobe region covers the main lobe, at "
            f"{named_direction(*angles_deg(beam[clashes.argmax()]))}. Leave a gap between them."
        )
    axes, extents_wl = principal_axes(problem.positions_wl)
    if extents_wl[2] > FLAT_WL or not is_shared(problem.element, len(problem.positions_wl)):
        return
    images = beam - 2 * np.outer(beam @ axes[2], axes[2])
    share = (problem.gains(images) / np.maximum(problem.gains(beam), 1e-300))[:, 0]
    if (clashes := lower * share > problem.bounds(images)[1] + 1e-12).any():
        raise InputError(
            "A flat array's beam has a mirror lobe behind it that no weights remove, and the mask "
            f"forbids it, at {named_direction(*angles_deg(images[clashes.argmax()]))}. End the "
            "region short of it, or use elements that face forwards."
        )


def _check_floor(problem: Problem) -> None:
    usable = int((~problem.forced_out).sum())
    if not usable:
        raise InputError("Every element is forced out. Release some.")
    gain = 1.0
    if problem.element is not None and not problem.has_front_only:
        gain = float(np.abs(problem.gains(beam_directions(problem.coverage))).max())
    if problem.min_wng_db > (most_db := 10 * math.log10(usable * gain**2)):
        raise InputError(
            f"The floor on white-noise gain is {problem.min_wng_db:g} dB, but {usable} elements "
            f"give at most {most_db:.1f} dB. Lower it."
        )
