"""Sliders that edit the robust page's tables: the mask, and single elements' bounds."""

from functools import partial
from typing import Any

from dashboard.widgets.controls import DerivedSlider
from dashboard.widgets.steering import off_boresight_slider
from solvers.beams.uv_frame import Viewpoint
from solvers.masks import HIGHEST_DB
from solvers.robust.scenario.inputs import AMPLITUDE, PHASE, SIDE_TABLES
from solvers.robust.scenario.scenario import RobustScenario
from solvers.scenarios.inputs import Number
from solvers.scenarios.mask_edits import (
    half_width_deg,
    main_lobe_edge,
    notch_level_db,
    side_level_db,
    with_half_width,
    with_main_lobe_edge,
    with_notch_level,
    with_side_level,
)


def _main_lobe_radius(name: str, scenario: RobustScenario) -> float | None:
    return main_lobe_edge(getattr(scenario, name))


def _with_main_lobe_radius(name: str, scenario: RobustScenario, radius: float) -> dict[str, Any]:
    return {name: with_main_lobe_edge(getattr(scenario, name), radius)}


def _with_side_level(scenario: RobustScenario, level_db: float) -> dict[str, Any]:
    shift_db = level_db - scenario.side_level_db()
    changes = {}
    for name in SIDE_TABLES:
        table = getattr(scenario, name)
        if (own_db := side_level_db(table)) is not None:
            changes[name] = with_side_level(table, min(own_db + shift_db, HIGHEST_DB))
    return changes


def _viewpoint(scenario: RobustScenario) -> Viewpoint | None:
    if not scenario.covers_sky or scenario.on_line():
        return None
    return Viewpoint(scenario.layout_wl(), scenario.look_deg, scenario.elevation_deg)


def _own_bound(part: int, scenario: RobustScenario) -> float | None:
    chosen = scenario.chosen_element
    if chosen >= scenario.array_size() or "chosen_element" in scenario.ignored():
        return None
    return float(f"{scenario.bounds()[part][chosen]:.4g}")  # a drawn bound would not fit its box


def _with_own_bound(part: int, scenario: RobustScenario, value: float) -> dict[str, Any]:
    chosen = scenario.chosen_element
    own = [float(bounds[chosen]) for bounds in scenario.bounds()]
    own[part] = value
    others = [row for row in scenario.element_bounds if row[0] != chosen]
    return {"element_bounds": sorted([*others, (chosen, *own)])}


DERIVED = {
    "half_width_deg": DerivedSlider(
        Number(0.01, 90, "°", step=0.25, soft=(1, 25)),
        "Main-lobe half-width",
        "From the look direction to where the mask begins.",
        lambda scenario: half_width_deg(scenario.mask, scenario.look_deg),
        lambda scenario, width: {"mask": with_half_width(scenario.mask, scenario.look_deg, width)},
    ),
    "off_boresight_deg": off_boresight_slider(_viewpoint),
    "main_lobe_u": DerivedSlider(
        Number(0.005, 2, step=0.005, soft=(0.05, 0.9)),
        "Main-lobe radius in u",
        "From the look direction to where the mask begins, on the u-v map.",
        partial(_main_lobe_radius, "sky_rings"),
        partial(_with_main_lobe_radius, "sky_rings"),
    ),
    "main_lobe_deg": DerivedSlider(
        Number(0.1, 180, "°", step=0.5, soft=(2, 90)),
        "Main-lobe radius",
        "From the look direction to where the mask's cone begins.",
        partial(_main_lobe_radius, "cones"),
        partial(_with_main_lobe_radius, "cones"),
    ),
    "side_level_db": DerivedSlider(
        Number(-120, 0, "dB", step=0.5, soft=(-50, 0)),
        "Mask level",
        "Moves all regions alike. A design for yield trades any margin under them for gain.",
        RobustScenario.side_level_db,
        _with_side_level,
    ),
    "notch_db": DerivedSlider(
        Number(-120, 0, "dB", step=0.5, soft=(-60, -10)),
        "Notch level",
        "Of the last sector that lies within another.",
        lambda scenario: notch_level_db(scenario.mask),
        lambda scenario, level_db: {"mask": with_notch_level(scenario.mask, level_db)},
    ),
    "own_amplitude": DerivedSlider(
        AMPLITUDE,
        "Chosen element's U",
        "Gives the chosen element an amplitude bound of its own.",
        partial(_own_bound, 0),
        partial(_with_own_bound, 0),
    ),
    "own_phase_deg": DerivedSlider(
        PHASE,
        "Chosen element's Φ",
        "Gives the chosen element a phase bound of its own.",
        partial(_own_bound, 1),
        partial(_with_own_bound, 1),
    ),
}
