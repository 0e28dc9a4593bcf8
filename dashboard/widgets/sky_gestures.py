"""What a drag or a double click means on the u-v map, and on the cut through the boresight."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.plots.sky import MaskRow, mask_rows
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import Array
from solvers.geometry import angle_between, angles_deg, directions
from solvers.scenarios.array_scenario import ArrayScenario
from solvers.scenarios.mask_edits import (
    CENTRE,
    START,
    MaskTable,
    Row,
    side_level_db,
    with_row,
    with_start,
    with_stop,
    without_row,
)
from solvers.scenarios.scene_scenario import SceneScenario

MASK_TABLES = ("sky_rings", "cones")
NEAR_DEG = 5.0  # a double click this close to an interferer removes it
NOTCH_DEPTH_DB = 15.0
NOTCH_U = 0.08
NOTCH_DEG = 5.0
# A drag stops short of the array's plane, beyond which the view would turn to its other side.
RIM_U = 0.99999
RIM_DEG = 0.2


def _viewpoint(scenario: ArrayScenario) -> Viewpoint:
    return Viewpoint(scenario.positions(), getattr(scenario, "look_deg", 0), scenario.elevation_deg)


def _pointed_at(scenario: ArrayScenario, x: float, y: float) -> Array:
    view = _viewpoint(scenario)
    if scenario.pattern_view.startswith("map_"):
        shrink = RIM_U / max(np.hypot(x, y), RIM_U)
        return view.from_map(shrink * x, shrink * y)[0]
    angle_deg = np.degrees(np.arctan2(x, y)) if scenario.pattern_view == "polar" else x
    limit_deg = view.cut_limit_deg - RIM_DEG
    return view.from_cut(np.clip(round(angle_deg, 1), -limit_deg, limit_deg))


def _rounded_angles(towards: Array) -> tuple[float, float]:
    azimuth_deg, elevation_deg = angles_deg(towards)
    return round(azimuth_deg, 1) + 0.0, round(elevation_deg, 1) + 0.0


def dragged(
    scenario: ArrayScenario, name: str, cell: Sequence[int], x: float, y: float
) -> dict[str, Any]:
    """The inputs that change when the handle of `name` is dragged to a point of the plot."""
    towards = _pointed_at(scenario, x, y)
    if name in MASK_TABLES:
        return {name: _reshaped(scenario, name, cell, towards)}
    azimuth_deg, elevation_deg = _rounded_angles(towards)
    if name == "look_deg":
        if abs(elevation_deg) < 90:  # at the zenith, the azimuth keeps the cut where it is
            changes = scenario.edited("look_deg", azimuth_deg)
            return changes | scenario.copy(**changes).edited("elevation_deg", elevation_deg)
        return scenario.edited("elevation_deg", elevation_deg)
    if isinstance(scenario, SceneScenario):
        sources = _interferers(scenario)
        sources[cell[0]] = azimuth_deg, elevation_deg
        return _interferer_inputs(sources)
    return {"interferer_deg": azimuth_deg, "interferer_elevation_deg": elevation_deg}


def _interferers(scenario: SceneScenario) -> list[tuple[float, float]]:
    return list(zip(scenario.interferers_deg, scenario.interferer_elevations(), strict=True))


def _interferer_inputs(sources: Sequence[tuple[float, float]]) -> dict[str, Any]:
    return {
        "interferers_deg": [azimuth_deg for azimuth_deg, _ in sources],
        "interferer_elevations_deg": [elevation_deg for _, elevation_deg in sources],
    }


def _rows(scenario: ArrayScenario, name: str) -> list[MaskRow]:
    tables = (getattr(scenario, name) if other == name else () for other in MASK_TABLES)
    return mask_rows(_viewpoint(scenario), *tables)


def _centre_cells(scenario: ArrayScenario, name: str, towards: Array) -> tuple[float, ...]:
    if name == "cones":
        return _rounded_angles(towards)
    return tuple((_viewpoint(scenario).on_map(towards).round(3) + 0.0).tolist())


def _reshaped(scenario: ArrayScenario, name: str, cell: Sequence[int], towards: Array) -> MaskTable:
    table: MaskTable = getattr(scenario, name)
    index, column = cell
    if column == CENTRE:
        return with_row(table, index, centre=_centre_cells(scenario, name, towards))
    radius = float(_rows(scenario, name)[index].zone.coordinate(towards))
    edge = round(float(np.degrees(radius)), 1) if name == "cones" else round(radius, 3)
    return (with_start if column == START else with_stop)(table, index, edge)


def double_clicked(scenario: ArrayScenario, x: float, y: float) -> dict[str, Any]:
    """Add an interferer or a notch there, or remove the one that is there."""
    towards = _pointed_at(scenario, x, y)
    if isinstance(scenario, SceneScenario):
        return _toggled_interferer(scenario, towards) if scenario.simulated else {}
    in_use = scenario.inputs().keys() - scenario.ignored()
    for name in MASK_TABLES:
        if name in in_use and getattr(scenario, name):
            return {name: _toggled_notch(scenario, name, towards)}
    return {}


def _toggled_interferer(scenario: SceneScenario, towards: Array) -> dict[str, Any]:
    sources = _interferers(scenario)
    gaps_deg = [np.degrees(angle_between(towards, directions(*source))) for source in sources]
    if min(gaps_deg, default=180) <= NEAR_DEG:
        del sources[int(np.argmin(gaps_deg))]
    else:
        sources.append(_rounded_angles(towards))
    return _interferer_inputs(sources)


def _toggled_notch(scenario: ArrayScenario, name: str, towards: Array) -> MaskTable:
    table: MaskTable = getattr(scenario, name)
    for row in _rows(scenario, name):
        is_notch = not row.follows_look and row.zone.start == 0 and row.region.lower_db is None
        if is_notch and row.zone.contains(towards):
            return without_row(table, row.row)
    level_db = (side_level_db(table) or -20) - NOTCH_DEPTH_DB
    radius = NOTCH_DEG if name == "cones" else NOTCH_U
    return (*table, Row((0, radius, level_db, None, *_centre_cells(scenario, name, towards))))
