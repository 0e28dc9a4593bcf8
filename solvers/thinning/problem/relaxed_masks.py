"""Easier forms of a mask, to offer when no design meets it."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from solvers.masks import LOWEST_DB, Cone, Mask, Region, Ring, Sector


def _raised(region: Region, by_db: float) -> Region:
    if region.upper_db >= 0:
        return region
    return replace(region, upper_db=min(round(region.upper_db + by_db, 6), 0))


def with_side_lobes_raised(mask: Mask, by_db: float) -> Mask:
    """Every side-lobe bound raised alike, to 0 dB at most."""
    return Mask(_raised(r, by_db) if r.lower_db is None else r for r in mask.regions)


def with_every_bound_loosened(mask: Mask, by_db: float) -> Mask:
    """The mask that a design meets if it misses this one by `by_db`."""
    regions = []
    for region in mask.regions:
        if region.lower_db is not None:
            region = replace(region, lower_db=max(round(region.lower_db - by_db, 6), LOWEST_DB))
        regions.append(_raised(region, by_db))
    return Mask(regions)


def _centre(region: Region) -> Hashable:
    """Equal for regions whose edges are measured from the same place."""
    if isinstance(region, Cone):
        return region.azimuth_deg, region.elevation_deg
    return (region.centre_u, region.facing) if isinstance(region, Ring) else None


def _clearances(mask: Mask, region: Region) -> tuple[float, float]:
    """How far a side-lobe region's start and its stop are from the nearest main lobe.

    Both are infinite for a region that overlaps a main lobe, which has no transition.
    """
    start, stop = region.edges
    turns = (-360, 0, 360) if isinstance(region, Sector) else (0,)
    mains = [
        (main.edges[0] + turn, main.edges[1] + turn)
        for main in mask.regions
        if main.lower_db is not None and _centre(main) == _centre(region)
        for turn in turns
    ]
    before = [start - last for _, last in mains if last <= start]
    after = [first - stop for first, _ in mains if first >= stop]
    if len(before) + len(after) < len(mains):
        return float("inf"), float("inf")
    return min(before, default=float("inf")), min(after, default=float("inf"))


def _last_seen(region: Region) -> float:
    """A ring that reaches past the horizon has nothing to give up there."""
    if isinstance(region, Ring) and not region.is_about_zenith:
        return min(region.to_u, 1 + float(np.hypot(*region.centre_u)))
    return region.edges[1]


def transition_range(mask: Mask) -> tuple[float, float] | None:
    """The narrowest transition, and the widest that leaves half of every side-lobe region.

    They are in u for rings, and else in degrees. None if there is no transition to widen.
    """
    if len({type(region) for region in mask.regions if region.lower_db is not None}) > 1:
        return None
    narrowest = widest = float("inf")
    for region in mask.regions:
        if region.lower_db is None:
            near, far = sorted(_clearances(mask, region))
            half = (_last_seen(region) - region.edges[0]) / 2
            narrowest = min(narrowest, near)
            widest = min(widest, near + half, (near + far + half) / 2)
    return (narrowest, widest) if narrowest < widest else None


def with_transition(mask: Mask, width: float) -> Mask:
    """The side-lobe regions cut back to at least `width` from every main lobe."""
    regions = []
    for region in mask.regions:
        if region.lower_db is None:
            before, after = _clearances(mask, region)
            start, stop = region.edges
            if before < width:
                start = round(start + width - before, 6)
            if after < width:
                stop = round(stop - width + after, 6)
            region = _cut_back(region, start, stop)
        regions.append(region)
    return Mask(regions)


def _cut_back(region: Region, start: float, stop: float) -> Region:
    """A part of a side-lobe region, which keeps to its slope."""
    if isinstance(region, Sector) and region.is_sloped:
        first_db, last_db = region.rise_db(np.array([start, stop])).tolist()
        tilt_db = 0 if region.cosecant else round(last_db - first_db, 6)
        region = replace(region, upper_db=round(region.upper_db + first_db, 6), tilt_db=tilt_db)
    if isinstance(region, Ring):
        return replace(region, from_u=start, to_u=stop)
    return replace(region, from_deg=start, to_deg=stop)


def transition_unit(mask: Mask) -> str:
    return edge_unit(next(region for region in mask.regions if region.lower_db is not None))


def edge_unit(region: Region) -> str:
    return " in u" if isinstance(region, Ring) else "°"
