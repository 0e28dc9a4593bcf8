"""A mask as a scenario's input: a table with one row a region."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from solvers.beams.uv_frame import facing_the_look
from solvers.core.checks import Array
from solvers.geometry import angles_deg, boresight, is_thin, plane_axes
from solvers.masks import HIGHEST_DB, LOWEST_DB, Cone, Mask, Region, Ring, Sector
from solvers.scenarios.inputs import Number, Rows, declare
from solvers.scenarios.mask_edits import (
    CENTRE,
    LOWER_DB,
    MaskTable,
    Row,
    main_lobe_edge,
    main_lobes,
    side_lobes,
    with_main_lobe_edge,
)
from solvers.scenarios.scenario import Changes, Scenario

MOST_ROWS = 256
Table = tuple[tuple[Any, ...], ...]  # cells as they are written, in a preset or a file

_LEVEL = Number(LOWEST_DB, HIGHEST_DB, "dB")
_LOWER = {"Lower dB": Number(LOWEST_DB, HIGHEST_DB, "dB", optional=True)}
_HELP = "One row a region. Drag its handles; a double click adds or deletes a region."


class MaskRows(Rows):
    """Its rows have named fields."""

    def clean(self, label: str, value: Any) -> MaskTable:
        return tuple(map(Row, super().clean(label, value)))


def sectors_input(default: Table, *, with_lower: bool) -> Any:
    edge = Number(-180, 180, "°")
    columns = {"From °": edge, "To °": edge, "Upper dB": _LEVEL, **(_LOWER if with_lower else {})}
    return declare(
        default, MaskRows(columns, (40, 50, -40, None)[: len(columns)], MOST_ROWS), "Mask", _HELP
    )


def rings_input(default: Table) -> Any:
    columns = {"From u": Number(0, 2), "To u": Number(0, 2), "Upper dB": _LEVEL, **_LOWER}
    return declare(default, MaskRows(columns, (0.6, 0.7, -35, None), MOST_ROWS), "Ring mask", _HELP)


def mask_of(table: Table, *, rings: bool = False) -> Mask:
    return Mask([(Ring if rings else Sector)(*row) for row in table])


def with_pencil(table: MaskTable, place: float) -> MaskTable:
    """Thinning measures its levels from a main lobe, which a mask of side lobes leaves implicit."""
    return table if main_lobes(table) else (Row((place, place, 0, 0)), *table)


def as_sector_inputs(scenario: Scenario, sectors: MaskTable, look_deg: float) -> Changes:
    """Robust has a table of side lobes beside one of flat tops, and Thinning one for both."""
    if "main_lobes" in scenario.inputs():
        sides = tuple(row[:LOWER_DB] for row in side_lobes(sectors))
        return {"mask": sides, "main_lobes": main_lobes(sectors)}
    return {"mask": with_pencil(sectors, look_deg), "mask_shape": "sectors"}


def about_the_look(table: MaskTable) -> MaskTable:
    """From a table of four columns to rings on the sky, or cones, that follow the look."""
    return tuple(Row((*row, None, None)) for row in table)


def sky_rings_input(default: Table = ()) -> Any:
    """Rings in the array's own plane. The first four columns are those of any mask's table."""
    centre = Number(-1, 1, optional=True)
    columns = {"From u": Number(0, 2), "To u": Number(0, 2), "Upper dB": _LEVEL, **_LOWER}
    columns |= {"Centre u": centre, "Centre v": centre}
    doc = "Distances from a centre on the u-v map. With no centre, a ring follows the look."
    return declare(
        default, MaskRows(columns, (0, 0.1, -40, None, -0.6, 0.4)), "Rings on the sky", doc
    )


def cones_input(default: Table = ()) -> Any:
    """The first four columns are those of any mask's table."""
    edge = Number(0, 180, "°")
    columns = {"From °": edge, "To °": edge, "Upper dB": _LEVEL, **_LOWER}
    columns["Azimuth °"] = Number(-180, 180, "°", optional=True)
    columns["Elevation °"] = Number(-90, 90, "°", optional=True)
    doc = "Angles from an axis, on the whole sphere. With no axis, a cone follows the look."
    return declare(default, MaskRows(columns, (0, 6, -40, None, -60, 40)), "Cones", doc)


def sky_regions(sky_rings: MaskTable, cones: MaskTable, look: Array, facing: Array) -> list[Region]:
    """One region a row, rings first. `look` and `facing`, the boresight, are unit vectors.

    The rings lie on the side of the array that holds the look direction.
    """
    front = facing_the_look(facing, look)
    return [*(_ring(row, look, front) for row in sky_rings), *(_cone(row, look) for row in cones)]


def _ring(row: Row, look: Array, facing: Array) -> Ring:
    stop = row.stop
    along, across = _filled(row.centre, (plane_axes(facing)[:2] @ look).round(12) + 0.0)
    if not (along or across):  # such a `Ring` would count what lies beyond the horizon too
        stop = min(stop, max(row.start, 1))
    return Ring(
        row.start, stop, row.upper_db, row.lower_db, centre_u=(along, across), facing=tuple(facing)
    )


def _cone(row: Row, look: Array) -> Cone:
    azimuth_deg, elevation_deg = _filled(row.centre, angles_deg(look))
    return Cone(*row[:CENTRE], azimuth_deg=azimuth_deg, elevation_deg=elevation_deg)


def _filled(cells: Iterable[float | None], defaults: Iterable[float]) -> list[float]:
    pairs = zip(cells, defaults, strict=True)
    return [float(default if cell is None else cell) for cell, default in pairs]


def whole_sky(positions_wl: Array, look: Array, level_db: float) -> dict[str, MaskTable]:
    """The inputs `sky_rings` and `cones` of a mask over all the sky outside the look's beam.

    A flat array gets a ring, since its back is its front's mirror image; a solid one gets a cone.
    """
    is_flat = is_thin(positions_wl)
    edge = suitable_edge("sky_rings" if is_flat else "cones", positions_wl, look, level_db)
    rows = (Row((edge, 2 if is_flat else 180, level_db, None, None, None)),)
    return {"sky_rings": rows if is_flat else (), "cones": () if is_flat else rows}


def suitable_edge(table_name: str, positions_wl: Array, look: Array, level_db: float) -> float:
    """Where side lobes at that level may begin: in u for "sky_rings", in degrees for "cones"."""
    if table_name == "sky_rings":
        return round(min(main_lobe_u(positions_wl, boresight(positions_wl), level_db), 0.9), 2)
    return round(float(np.degrees(min(main_lobe_u(positions_wl, look, level_db), np.pi / 2))))


def suggested_edge_input() -> Any:
    """An edge that equals this value was never set by the user, by whatever control or gesture."""
    doc = "The main lobe's edge as the page chose it. While it is that, it follows the array."
    declared = declare(None, Number(0, 180, optional=True), "Suggested edge", doc)
    declared.precedence = -1  # `pn.Param` gives it no widget
    return declared


def as_suggested(sky: Mapping[str, MaskTable]) -> Changes:
    """The inputs of `whole_sky`, marked as the page's own choice."""
    return {**sky, "suggested_edge": main_lobe_edge(sky["sky_rings"] or sky["cones"])}


def resized_sky(
    inputs: Mapping[str, Any], positions_wl: Array, look: Array, level_db: float
) -> Changes:
    """The main lobe's edge for an array of another size, unless the user has set it."""
    for name in ("sky_rings", "cones"):
        edge = main_lobe_edge(inputs[name])
        if edge is not None and edge == inputs["suggested_edge"]:
            suitable = suitable_edge(name, positions_wl, look, level_db)
            table = with_main_lobe_edge(inputs[name], suitable)
            return {name: table, "suggested_edge": main_lobe_edge(table)}
    return {}


def main_lobe_u(positions_wl: Array, facing: Array, level_db: float) -> float:
    """A radius in u that leaves room for the beam of a taper with side lobes at `level_db`.

    It is the edge of a Chebyshev beam across the array's narrower side, and 45% more, which
    leaves something to spend on errors or on thinning.
    """
    across = (positions_wl - positions_wl.mean(axis=0)) @ plane_axes(facing)[:2].T
    narrow, wide = np.linalg.eigvalsh(across.T @ across / len(across))
    variance = narrow if narrow > 1e-9 * wide else wide  # a line has one side only
    width_wl = max(np.sqrt(12 * variance), 1e-9)  # of a filled strip with the same spread
    ratio = max(10 ** (-level_db / 20), 2)
    return max(float(1.45 * np.arccosh(ratio) / (np.pi * width_wl)), 0.01)


def aim_at(towards: Array) -> dict[str, float]:
    """The inputs `look_deg` and `elevation_deg` of a unit vector."""
    azimuth_deg, elevation_deg = angles_deg(towards)
    return {"look_deg": round(azimuth_deg, 2) + 0.0, "elevation_deg": round(elevation_deg, 2) + 0.0}
