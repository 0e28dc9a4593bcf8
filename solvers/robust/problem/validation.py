"""From a user's arguments to a checked `Problem`."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.peaks.side_lobes import beam_directions
from solvers.beams.regions.coverage import Coverage
from solvers.beams.regions.from_regions import zones_of
from solvers.beams.regions.zones import Annulus, LineInterval, Zone
from solvers.beams.scanning import ONE_BEAM, ScanAndBand
from solvers.core.checks import Array, InputError, number
from solvers.elements import DEAF, Element, check_heard
from solvers.geometry import angles_deg, as_positions_wl, directions, named_direction
from solvers.masks import Mask, Region, Sector, checked_mask
from solvers.robust.problem.build import Build
from solvers.robust.problem.held import held_mask
from solvers.robust.problem.problem import Problem, is_look_alone
from solvers.robust.problem.uncertainty import checked_uncertainty, discs

MOST_ELEMENTS = 1500


def prepare(
    positions_wl: ArrayLike,
    mask: Mask,
    look_deg: float,
    amplitude_error: ArrayLike,
    phase_error_deg: ArrayLike,
    elevation_deg: float = 0.0,
    shifted_disc: bool = False,
    element: Element | None = None,
    build: Build | None = None,
    scan: ScanAndBand = ONE_BEAM,
) -> Problem:
    """With a `build` that has a yield, its errors take the place of the bounds."""
    build = build or Build()
    positions = as_positions_wl(positions_wl, MOST_ELEMENTS)
    look_deg = number("look_deg", look_deg, -360, 360)
    elevation_deg = number("elevation_deg", elevation_deg, -90, 90)
    look = directions(look_deg, elevation_deg)
    check_heard(element, look, len(positions))
    regions = checked_mask(mask).regions
    side_regions = tuple(region for region in regions if region.lower_db is None)
    if not side_regions:
        raise InputError("The mask has no side-lobe region; add one, without a lower bound.")
    sides = _laid(side_regions, positions, elevation_deg, element)
    main_regions = [region for region in regions if region.lower_db is not None]
    mains = _main_lobes(main_regions, sides, look_deg) if main_regions else None
    _check_look_is_free(sides.zones, look, look_deg, elevation_deg)
    if mains is not None and not scan.is_one_beam:
        raise InputError(
            "A scan range or a band needs a pencil beam. Remove the mask's lower bounds, or set "
            "the scan range and the bandwidth to 0."
        )
    if build.min_yield is None:
        # Every steered beam rounds its phases in its own way, by up to half a step.
        rounding_deg = np.degrees(build.hardware.phase_step_rad / 2) if scan.scan_deg else 0
        bounds = amplitude_error, phase_error_deg
        errors = checked_uncertainty(*bounds, len(positions), shifted_disc, rounding_deg)
    else:
        errors = discs(build.disc_radius(len(positions)), len(positions))
    held = held_mask(sides, side_regions, look_deg, scan)
    problem = Problem(sides, side_regions, look_deg, errors, mains, build, held)
    if element is not None:
        _check_regions_are_heard(problem)
    return problem


def with_levels(problem: Problem, levels_db: list[float]) -> Problem:
    """The same problem with another upper bound for each of its `side_regions`."""
    pairs = zip(problem.side_regions, levels_db, strict=True)
    regions = tuple(replace(region, upper_db=level_db) for region, level_db in pairs)
    sides = _laid(regions, problem.positions_wl, problem.coverage.elevation_deg, problem.element)
    held = held_mask(sides, regions, problem.look_deg, problem.scan)
    return replace(problem, coverage=sides, side_regions=regions, held_mask=held)


def _laid(
    regions: Iterable[Region], positions_wl: Array, elevation_deg: float, element: Element | None
) -> Coverage:
    zones = zones_of(regions, positions_wl, elevation_deg, element)
    if element is not None:  # it has no gain beyond the horizon, where a ring may reach
        zones = [zone.visible() if isinstance(zone, Annulus) else zone for zone in zones]
    if not zones:
        raise InputError("No direction that this array tells apart lies in the mask's regions.")
    return Coverage(positions_wl, zones, elevation_deg, element)


def _main_lobes(regions: list[Region], sides: Coverage, look_deg: float) -> Coverage | None:
    """None for a pencil beam. A look direction outside them is a main lobe too, the highest."""
    look = directions(look_deg, sides.elevation_deg)
    setting = sides.positions_wl, sides.elevation_deg, sides.element
    mains = _laid(regions, *setting)
    if all(is_look_alone(zone, look) for zone in mains.zones):
        return None
    if not any(zone.contains(look) for zone in mains.zones):
        mains = _laid([Sector(look_deg, look_deg, 0, 0), *regions], *setting)
    if mains.upper.max() < 1 or mains.lower.max() > 1:
        raise InputError(
            "0 dB is the largest response in the regions with a lower bound, but their bounds "
            "leave 0 dB out. Shift them so that the highest upper bound is 0 dB."
        )
    return mains


def _check_look_is_free(
    sides: Iterable[Zone], look: Array, look_deg: float, elevation_deg: float
) -> None:
    covering = next((zone for zone in sides if zone.contains(look)), None)
    if covering is None:
        return
    place = named_direction(look_deg, elevation_deg) if elevation_deg else f"{look_deg:g}°"
    fault = f"The look direction, {place}, lies inside a side-lobe region"
    if isinstance(covering, LineInterval):
        fault += ", or mirrors into one"
    if isinstance(covering, Annulus):
        raise InputError(
            f"{fault}. This ring surrounds the zenith: look there, at an elevation of 90°, "
            "or centre the ring on the look direction."
        )
    raise InputError(f"{fault}. Move the look direction, or leave a gap in the mask around it.")


def _check_regions_are_heard(problem: Problem) -> None:
    """This also finds a pattern that does not cover the mask, before any solve."""
    faintest = DEAF * np.abs(problem.look).max()
    if np.abs(problem.sides(1).rows).max() <= faintest:
        raise InputError(
            "The elements hear nothing in the mask's side-lobe regions, so any weights meet it. "
            "Move the regions in front of the elements."
        )
    if problem.mains is None:
        return
    towards = beam_directions(problem.mains)
    gains = np.abs(problem.responses(towards)).max(axis=1)
    if gains.min() <= faintest:
        raise InputError(
            f"The mask has a lower bound at {named_direction(*angles_deg(towards[gains.argmin()]))}"
            ", in the element's null or behind its baffle. Narrow that region."
        )
