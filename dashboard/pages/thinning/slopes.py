"""Sloped regions, drawn on a beampattern."""

from collections.abc import Iterator

import numpy as np

from dashboard.plots.mask import Bound
from dashboard.plots.model import Handle
from solvers.core.checks import Array
from solvers.masks import HIGHEST_DB, LOWEST_DB, Sector
from solvers.scenarios.mask_edits import END_DB, LOWER_DB, START, STOP, UPPER_DB, MaskTable
from solvers.thinning.scenario.tables import sloped_sectors

EDGE_STEP_DEG = 0.1
BESIDE_DB = 5.0  # an edge's handle stands this far from the bound, whose own handle is there
NEAREST_POLE_DEG = 0.5


def _bounds_db(sector: Sector, angles_deg: Array) -> list[Array]:
    """The upper bound, and any lower one. A main lobe's upper bound ends at 0 dB."""
    rise_db = sector.rise_db(angles_deg)
    if sector.lower_db is None:
        return [sector.upper_db + rise_db]
    return [np.minimum(sector.upper_db + rise_db, 0), sector.lower_db + rise_db]


def slope_bounds(tilted: MaskTable, cosecants: MaskTable) -> list[Bound]:
    bounds = []
    for sector in sloped_sectors(tilted, cosecants):
        angles_deg = np.linspace(*sector.edges, 60)
        bounds.append(Bound(angles_deg, *_bounds_db(sector, angles_deg)))
    return bounds


def _handles(name: str, row: int, sector: Sector, limit_deg: float) -> Iterator[Handle]:
    start, stop = sector.edges
    title = f"{'Cosecant' if sector.cosecant else 'Tilt'} {row + 1}"
    bounds_db = _bounds_db(sector, np.array(sector.edges))
    first_db, last_db = bounds_db[-1] + (BESIDE_DB if sector.lower_db is None else -BESIDE_DB)
    low = NEAREST_POLE_DEG if sector.cosecant and start > 0 else -limit_deg
    high = -NEAREST_POLE_DEG if sector.cosecant and stop < 0 else limit_deg
    step = EDGE_STEP_DEG
    yield Handle(start, first_db, "x", name, (row, START), low, stop - step, step, f"{title}: from")
    yield Handle(stop, last_db, "x", name, (row, STOP), start + step, high, step, f"{title}: to")
    upper = Handle(
        start,
        sector.upper_db,
        "y",
        name,
        (row, UPPER_DB),
        LOWEST_DB,
        HIGHEST_DB,
        0.1,
        f"{title}: upper",
    )
    if sector.lower_db is None:
        yield upper
    else:
        yield upper._replace(low=sector.lower_db + 0.1)
        highest_db = min(sector.upper_db - 0.1, 0)
        yield upper._replace(
            y=sector.lower_db, cell=(row, LOWER_DB), high=highest_db, note=f"{title}: lower"
        )
    if name == "tilted":
        end_db = sector.upper_db + sector.tilt_db
        yield upper._replace(x=stop, y=end_db, cell=(row, END_DB), note=f"{title}: end")


def slope_handles(tilted: MaskTable, cosecants: MaskTable, limit_deg: float) -> list[Handle]:
    sectors = {"tilted": sloped_sectors(tilted, ()), "cosecants": sloped_sectors((), cosecants)}
    return [
        handle
        for name, own in sectors.items()
        for row, sector in enumerate(own)
        for handle in _handles(name, row, sector, limit_deg)
    ]
