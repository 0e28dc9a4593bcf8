"""Sloped sectors, laid over an array."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solvers.beams.metrics import amplitude
from solvers.core.checks import Array, InputError
from solvers.masks import HIGHEST_DB, LOWEST_DB, Region, Sector


def is_sloped(region: Region) -> bool:
    return isinstance(region, Sector) and region.is_sloped


def levelled(region: Region) -> Region:
    """The level region that holds every pattern which a sloped one does."""
    if not (isinstance(region, Sector) and region.is_sloped):
        return region
    rise_db = region.rise_db(np.linspace(*region.edges, 181))
    upper_db = min(region.upper_db + rise_db.max(), HIGHEST_DB)
    if region.lower_db is None:
        return Sector(*region.edges, upper_db)
    return Sector(*region.edges, upper_db, max(region.lower_db + rise_db.min(), LOWEST_DB))


def check_within_front(regions: Iterable[Region]) -> None:
    for region in regions:
        if is_sloped(region) and max(map(abs, region.edges)) > 90:
            raise InputError(f"On a line, a slope must stay within ±90°, and {region} does not.")


@dataclass(frozen=True)
class Slope:
    """Past the sector's edges, where a scan may stretch it, the bounds stay as they are there."""

    sector: Sector
    ground: float | None  # for a zone in u_x, the cosine of the cut's elevation

    def rise(self, towards: Array) -> Array:
        """The bounds in these directions over those at the sector's first edge."""
        start, stop = self.sector.edges
        if self.ground is None:
            middle = (start + stop) / 2
            azimuth_deg = np.degrees(np.arctan2(towards[:, 0], towards[:, 1]))
            azimuth_deg = middle + (azimuth_deg - middle + 180) % 360 - 180
        else:
            azimuth_deg = np.degrees(np.arcsin(np.clip(towards[:, 0] / self.ground, -1, 1)))
        return amplitude(self.sector.rise_db(azimuth_deg.clip(start, stop)))

    def bounds(self, towards: Array) -> tuple[Array, Array]:
        """The lower and the upper amplitude. A main lobe's upper bound ends at 0 dB."""
        rise = self.rise(towards)
        upper = amplitude(self.sector.upper_db) * rise
        if self.sector.lower_db is None:
            return np.zeros(len(rise)), upper
        return amplitude(self.sector.lower_db) * rise, np.minimum(upper, 1)
