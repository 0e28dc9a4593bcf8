"""Masks: bounds on a beampattern, in dB, over sectors of azimuth, rings in u, or cones."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass

import numpy as np

from solvers.core.checks import Array, InputError, finite_array, number, quoted
from solvers.geometry import ZENITH, angle_between, directions, named_direction

__all__ = ["Cone", "Mask", "Ring", "Sector"]

MOST_REGIONS = 8192
LOWEST_DB = -200.0
HIGHEST_DB = 60.0


def _check_region(region: "Region", low: float, high: float) -> None:
    start, stop = (number(f"An edge of {region}", edge, low, high) for edge in region.edges)
    if start > stop:
        advice = "swap its edges"
        if isinstance(region, Sector):
            turn = 0 if stop <= 0 else 360  # no edge may pass 360°
            advice += f", or give {start - turn:g} to {stop + 360 - turn:g} if it wraps round"
        raise InputError(f"The region from {start:g} to {stop:g} is reversed; {advice}.")
    upper = number(f"The upper bound of {region}", region.upper_db, LOWEST_DB, HIGHEST_DB)
    if region.lower_db is not None:
        lower = number(f"The lower bound of {region}", region.lower_db, LOWEST_DB, HIGHEST_DB)
        if lower > upper:
            raise InputError(
                f"The region from {start:g} to {stop:g} contradicts itself: its lower bound, "
                f"{lower:g} dB, is above its upper bound, {upper:g} dB. Swap or widen them."
            )


@dataclass(frozen=True)
class Sector:
    """Azimuths from `from_deg` to `to_deg`, ends included. Equal ends are one direction.

    The bounds are those at `from_deg`. From there they change evenly with the angle, by `tilt_db`
    in all, or with `cosecant` by 20·log10(sin from / sin θ). Only thinning follows a slope.

    >>> side_lobes = Sector(20, 90, upper_db=-30)
    >>> flat_top = Sector(-10, 10, upper_db=0, lower_db=-1)
    >>> print(flat_top)
    the sector -10° to 10°
    """

    from_deg: float
    to_deg: float
    upper_db: float
    lower_db: float | None = None
    _: KW_ONLY
    tilt_db: float = 0.0
    cosecant: bool = False

    def __post_init__(self) -> None:
        _check_region(self, -360, 360)
        number(f"The tilt of {self}", self.tilt_db, LOWEST_DB, -LOWEST_DB)
        if self.tilt_db and self.cosecant:
            raise InputError(f"Both a tilt and a cosecant law are set on {self}; keep one.")
        if self.cosecant and np.floor(self.to_deg / 180) >= np.ceil(self.from_deg / 180):
            raise InputError(
                f"A cosecant is infinite at 0° and 180°, which {self} touches. Move its nearer "
                "edge a few degrees away."
            )

    @property
    def is_sloped(self) -> bool:
        return bool(self.tilt_db or self.cosecant) and self.to_deg > self.from_deg

    def rise_db(self, azimuth_deg: Array) -> Array:
        """How far the bounds at these azimuths, which lie in the sector, are above its first."""
        if self.cosecant:
            sines = np.sin(np.radians(azimuth_deg))
            return 20 * np.log10(np.sin(np.radians(self.from_deg)) / sines)
        return np.interp(azimuth_deg, self.edges, (0, self.tilt_db))

    @property
    def edges(self) -> tuple[float, float]:
        return self.from_deg, self.to_deg

    def __str__(self) -> str:
        return f"the sector {quoted(self.from_deg)}° to {quoted(self.to_deg)}°"


@dataclass(frozen=True)
class Ring:
    """Distances from `from_u` to `to_u` from `centre_u` in the (u_x, u_y) plane, above the array.

    The horizon is 1 from the origin. Off centre, only the visible part counts. For an array in
    another plane, `facing` is its normal: facing +y, the ring lies in (u_x, u_z).

    >>> print(Ring(0, 0.1, upper_db=-40, centre_u=(0.5, 0)))  # a notch 30° off the zenith
    the ring 0 to 0.1 about (0.5, 0)
    """

    from_u: float
    to_u: float
    upper_db: float
    lower_db: float | None = None
    _: KW_ONLY
    centre_u: tuple[float, float] = (0.0, 0.0)
    facing: tuple[float, ...] = ZENITH

    def __post_init__(self) -> None:
        centre = finite_array("A ring's centre_u", self.centre_u, real=True)
        if centre.shape != (2,) or np.abs(centre).max() > 2:
            raise InputError(
                f"A ring's centre_u is {quoted(self.centre_u)}; give two numbers from -2 to 2."
            )
        facing = finite_array("A ring's facing", self.facing, real=True)
        if facing.shape != (3,) or not facing.any():
            raise InputError(f"A ring's facing is {quoted(self.facing)}; give a vector (x, y, z).")
        unit_facing = (facing / np.linalg.norm(facing)).round(14)
        object.__setattr__(self, "centre_u", tuple(centre.tolist()))
        object.__setattr__(self, "facing", tuple(unit_facing.tolist()))
        _check_region(self, 0, 2)
        offset = np.hypot(*centre)
        is_unseen = max(self.from_u - offset, offset - self.to_u) > 1 + 1e-12
        if is_unseen and not self.is_about_zenith:
            raise InputError(f"No direction lies in {self}: it is beyond the horizon. Move it in.")

    @property
    def edges(self) -> tuple[float, float]:
        return self.from_u, self.to_u

    @property
    def is_about_zenith(self) -> bool:
        return not any(self.centre_u) and self.facing == ZENITH

    def __str__(self) -> str:
        name = f"the ring {quoted(self.from_u)} to {quoted(self.to_u)}"
        along, across = self.centre_u
        return f"{name} about ({along:.3g}, {across:.3g})" if along or across else name


@dataclass(frozen=True)
class Cone:
    """Directions from `from_deg` to `to_deg` off an axis, on the whole sphere.

    >>> behind = Cone(90, 180, upper_db=-20, azimuth_deg=0, elevation_deg=0)
    >>> behind.axis.tolist()  # it covers the half-space opposite to this
    [0.0, 1.0, 0.0]
    """

    from_deg: float
    to_deg: float
    upper_db: float
    lower_db: float | None = None
    _: KW_ONLY
    azimuth_deg: float
    elevation_deg: float

    def __post_init__(self) -> None:
        number("A cone's azimuth_deg", self.azimuth_deg, -360, 360)
        number("A cone's elevation_deg", self.elevation_deg, -90, 90)
        _check_region(self, 0, 180)

    @property
    def edges(self) -> tuple[float, float]:
        return self.from_deg, self.to_deg

    @property
    def axis(self) -> Array:
        return directions(self.azimuth_deg, self.elevation_deg)

    def __str__(self) -> str:
        axis = named_direction(self.azimuth_deg, self.elevation_deg)
        return f"the cone {quoted(self.from_deg)}° to {quoted(self.to_deg)}° about {axis}"


Region = Sector | Ring | Cone


def reaches_behind(region: Region) -> bool:
    """Whether it may hold directions behind a line along x, which its element can tell apart."""
    if isinstance(region, Sector):
        return max(map(abs, region.edges)) > 90
    return isinstance(region, Cone)


@dataclass(frozen=True, init=False)
class Mask:
    """Regions with bounds. Where they overlap, the tighter bound holds.

    A region with a lower bound is a main lobe; one without is a side-lobe region.

    >>> mask = Mask([Sector(-90, -15, -30), Sector(-5, 5, 0, -1), Sector(15, 90, -30)])
    >>> [region.lower_db for region in mask.regions]
    [None, -1, None]
    """

    regions: tuple[Region, ...]

    def __init__(self, regions: Iterable[Region]) -> None:
        given = tuple(regions) if isinstance(regions, Iterable) else (None,)
        if not all(isinstance(region, Region) for region in given):
            raise InputError("A mask takes a list of Sector, Ring and Cone regions.")
        if len(given) > MOST_REGIONS:
            raise InputError(f"The mask has {len(given)} regions; the limit is {MOST_REGIONS}.")
        object.__setattr__(self, "regions", given)
        for kind in (Sector, Ring, Cone):
            _check_overlaps([region for region in self.regions if isinstance(region, kind)])


def _check_overlaps(regions: list[Region]) -> None:
    # A slope is compared with its neighbours where it is laid over an array.
    regions = [r for r in regions if not (isinstance(r, Sector) and r.is_sloped)]
    start, stop, upper = np.reshape([(*r.edges, r.upper_db) for r in regions], (-1, 3)).T
    for main in regions:
        if main.lower_db is None or main.lower_db <= upper.min():
            continue
        nearest, furthest = _reaches(main, regions)
        clashes = (start <= furthest) & (stop >= nearest) & (upper < main.lower_db)
        if clashes.any():
            other = regions[int(clashes.argmax())]
            raise InputError(
                f"The mask is contradictory: {main} must stay above {main.lower_db:g} dB, but "
                f"{other}, which overlaps it, must stay below {other.upper_db:g} dB. "
                "Leave a gap between them."
            )


def _reaches(main: Region, regions: list[Region]) -> tuple[Array | float, Array | float]:
    """The range that `main` covers in each region's own coordinate; NaN where it is not known."""
    if isinstance(main, Cone):
        return cone_reach(main, np.array([cone.axis for cone in regions if isinstance(cone, Cone)]))
    if isinstance(main, Sector):
        return main.edges
    rings = [ring for ring in regions if isinstance(ring, Ring)]
    apart = np.hypot(*(np.array([ring.centre_u for ring in rings]) - main.centre_u).T)
    apart[[ring.facing != main.facing for ring in rings]] = np.nan
    if np.hypot(*main.centre_u) + main.to_u > 1:  # they may meet beyond the horizon alone
        apart[apart > 0] = np.nan
    return np.maximum(main.from_u - apart, apart - main.to_u), apart + main.to_u


def cone_reach(cone: Cone, axes: Array) -> tuple[Array, Array]:
    """The least and the greatest angle, in degrees, from each axis to a direction of the cone."""
    apart = np.degrees(angle_between(axes, cone.axis))
    nearest = np.maximum(cone.from_deg - apart, apart - cone.to_deg)
    furthest = np.minimum(apart + cone.to_deg, 360 - apart - cone.from_deg)
    return nearest.clip(0, 180), furthest.clip(0, 180)


def checked_mask(mask: object) -> Mask:
    if not isinstance(mask, Mask):
        raise InputError(f"The mask is {quoted(mask)}; give a Mask([...]) of regions.")
    if not mask.regions:
        raise InputError("The mask is empty; add a region.")
    return mask
