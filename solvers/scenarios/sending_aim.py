"""Taking the look direction, the mask and the test scene from one problem's scenario to another's.

Robust has a look angle, and a table of side lobes beside one of flat tops. Thinning has one table
for both, in which a pencil beam is a region without width, and only on the sky a look angle.
"""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from solvers.core.checks import InputError
from solvers.scenarios.array_scenario import ArrayScenario
from solvers.scenarios.built_inputs import (
    ATTENUATOR_INPUTS,
    ERROR_INPUTS,
    SCAN_INPUTS,
    YIELD_INPUTS,
)
from solvers.scenarios.mask_edits import MaskTable, Row, main_lobes, side_level_db
from solvers.scenarios.mask_inputs import about_the_look, aim_at, as_sector_inputs
from solvers.scenarios.scenario import Changes, Scenario
from solvers.scenarios.scene_scenario import SCENE_INPUTS

AnyScenario = TypeVar("AnyScenario", bound=Scenario)

LOOK_INPUTS = ("look_deg", "elevation_deg")
MASK_INPUTS = ("mask", "main_lobes", "rings", "sky_rings", "cones")
_SLOPED = ("tilted", "cosecants")
_ALIKE = (
    *("phase_bits", "amplitude_bits", "interferer_deg", "interferer_elevation_deg"),
    *(*YIELD_INPUTS, *ATTENUATOR_INPUTS, *SCAN_INPUTS, "element_power_dbm", "beams"),
    *sorted(SCENE_INPUTS),
)


class CommonMask(NamedTuple):
    """A mask in a form that both pages share. A lone pencil beam is left to the look direction."""

    sectors: MaskTable = ()
    sky_rings: MaskTable = ()
    cones: MaskTable = ()

    def level_db(self) -> float | None:
        """Of its widest side-lobe region, on the sky if it has any there."""
        levels_db = map(side_level_db, reversed(self))
        return next((level_db for level_db in levels_db if level_db is not None), None)


def in_use(scenario: Scenario) -> dict[str, Any]:
    unused = scenario.ignored()
    return {name: value for name, value in scenario.values().items() if name not in unused}


def _without_pencil(regions: MaskTable) -> MaskTable:
    main = main_lobes(regions)
    is_pencil = len(main) == 1 and main[0].start == main[0].stop
    return tuple(row for row in regions if not (is_pencil and row in main))


def _sectors(used: dict[str, Any]) -> MaskTable:
    rows = (*used.get("main_lobes", ()), *used.get("mask", ()))
    return tuple(Row((row.start, row.stop, row.upper_db, row.lower_db)) for row in rows)


def mask_of(scenario: Scenario) -> CommonMask:
    used = in_use(scenario)
    rings = (*used.get("sky_rings", ()), *about_the_look(used.get("rings", ())))
    tables = (_sectors(used), rings, used.get("cones", ()))
    return CommonMask(*map(_without_pencil, tables))


def _middle_deg(sector: Row) -> float:
    """In front, halfway in u: a beam that is steered there keeps its shape in u."""
    edges_deg = np.array([sector.start, sector.stop])
    if np.abs(edges_deg).max() > 90:
        return float(edges_deg.mean())
    return round(float(np.degrees(np.arcsin(np.sin(np.radians(edges_deg)).mean()))), 6) + 0.0


def look_of(scenario: Scenario) -> dict[str, float]:
    """Those of `LOOK_INPUTS` that say where the unsteered beam points."""
    used = in_use(scenario)
    if "rings" in used:
        return {"elevation_deg": 90.0}
    if "main_lobe_u" in used and isinstance(scenario, ArrayScenario):
        return aim_at(scenario.boresight())
    look = {name: used[name] for name in LOOK_INPUTS if name in used}
    main = main_lobes((*_sectors(used), *(row for name in _SLOPED for row in used.get(name, ()))))
    if main and "look_deg" not in look:
        look["look_deg"] = _middle_deg(main[0])
    return look


def with_aim(target: AnyScenario, source: Scenario, *, with_mask: bool = True) -> AnyScenario:
    """With the source's look, mask, hardware, beams and test scene, if the target has them."""
    look = look_of(source)
    for name, value in look.items():
        if name in target.inputs():
            target = target.after(name, value)
    mask = mask_of(source)
    if with_mask and any(mask) and any(mask_of(target)):
        changes = _mask_inputs(target, mask, look.get("look_deg", 0.0))
        target = target.copy(**changes, suggested_edge=source.values()["suggested_edge"])
    elif "look_deg" in look:
        target = target.copy(**_steered_mask(target, look["look_deg"]))
    theirs = target.inputs()
    used = in_use(source)
    alike = [name for name in _ALIKE if name in used and name in theirs]
    # A name may mean a bound on one page, and a root mean square on another.
    same = [name for name in alike if theirs[name].label == source.inputs()[name].label]
    changes = {name: used[name] for name in same}
    if not any(changes.get(name) for name in ERROR_INPUTS):  # no errors are no news to the target
        changes = {name: value for name, value in changes.items() if name not in YIELD_INPUTS}
    elif "yield" in getattr(target, "tasks", ()):
        changes["task"] = "yield"
    sent = target.copy(**changes)
    if not (changes.get("scan_deg") or changes.get("bandwidth_percent")):
        return sent
    # Not every mask or array can be scanned on every page; the scan is then left behind.
    unscanned = sent.copy(**{name: getattr(target, name) for name in SCAN_INPUTS if name in same})
    return unscanned if _is_valid(unscanned) and not _is_valid(sent) else sent


def _is_valid(scenario: Scenario) -> bool:
    try:
        scenario.problem()
    except InputError:
        return False
    return True


def _mask_inputs(target: Scenario, mask: CommonMask, look_deg: float) -> Changes:
    changes: Changes = {"sky_rings": mask.sky_rings, "cones": mask.cones}
    is_on_sky = bool(mask.sky_rings or mask.cones)
    if not is_on_sky and target.values()["pattern_view"].startswith("map_"):
        changes["pattern_view"] = "cut"
    if "mask_shape" not in target.inputs():
        return changes | as_sector_inputs(target, mask.sectors, look_deg)
    if is_on_sky:
        return changes | {"mask_shape": "sky"}
    return changes | as_sector_inputs(target, mask.sectors, look_deg) | dict.fromkeys(_SLOPED, ())


def _steered_mask(target: Scenario, look_deg: float) -> Changes:
    """Where a line's own mask says where it looks, it is moved in u, as steering would move it."""
    used = in_use(target)
    is_line = isinstance(target, ArrayScenario) and target.on_line()
    if not is_line or "look_deg" in used or any(used.get(name) for name in _SLOPED):
        return {}
    if (own_deg := look_of(target).get("look_deg")) is None or "mask" not in used:
        return {}
    shift_u = np.sin(np.radians(look_deg)) - np.sin(np.radians(own_deg))

    def moved(edge_deg: float) -> float:
        edge_u = np.clip(np.sin(np.radians(edge_deg)) + shift_u, -1, 1)
        return edge_deg if abs(edge_deg) >= 90 else round(float(np.degrees(np.arcsin(edge_u))), 2)

    rows = [row.replaced(start=moved(row.start), stop=moved(row.stop)) for row in used["mask"]]
    return {"mask": [row for row in rows if row.start < row.stop or abs(row.start) < 90]}
