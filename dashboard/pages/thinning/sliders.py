"""Sliders for a mask's levels and edges. They edit whichever table is in use."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dashboard.widgets.controls import DerivedSlider
from dashboard.widgets.steering import off_boresight_slider
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import InputError
from solvers.scenarios.inputs import Integer, Number
from solvers.scenarios.mask_edits import (
    MaskTable,
    main_lobe_edge,
    main_lobe_width,
    ripple_db,
    side_level_db,
    transition_width,
    with_main_lobe_edge,
    with_main_lobe_width,
    with_ripple,
    with_side_level,
    with_transition_width,
)
from solvers.thinning.scenario.scenario import ThinningScenario


def _viewpoint(scenario: ThinningScenario) -> Viewpoint | None:
    if not scenario.has_mask or scenario.mask_kind != "sky":
        return None
    try:
        return Viewpoint(scenario.layout_wl(), scenario.look_deg, scenario.elevation_deg)
    except InputError:  # the page shows that error in its own place
        return None


def _count(scenario: ThinningScenario) -> float | None:
    return None if "fill_percent" in scenario.ignored() else scenario.count


def _with_count(scenario: ThinningScenario, count: float) -> dict[str, Any]:
    size = scenario.array_size()
    if count > size:
        raise InputError(f"The count is {count:g}, but there are {size} candidates. Lower it.")
    return {"fill_percent": max(round(100 * count / size, 4), 0.01)}


def _slider(
    kind: Number,
    label: str,
    doc: str,
    read: Callable[[MaskTable], float | None],
    write: Callable[[MaskTable, float], MaskTable],
    only: str = "",
) -> DerivedSlider:
    def value(scenario: ThinningScenario) -> float | None:
        is_shown = scenario.has_mask and only in ("", scenario.table_name)
        return read(scenario.table) if is_shown else None

    def changes(scenario: ThinningScenario, new: float) -> dict[str, Any]:
        return {scenario.table_name: write(scenario.table, new)}

    return DerivedSlider(kind, label, doc, value, changes)


_GAP = "Transition width", "The gap between a main lobe and the side lobes beside it."
_WIDTH = (
    "Main-lobe width",
    "The flat top's width, or 0 for a pencil beam; the side lobes make room.",
)
_EDGE = "Side lobes from", "How far from the look direction the side lobes begin."
DERIVED = {
    "off_boresight_deg": off_boresight_slider(_viewpoint),
    "count": DerivedSlider(
        Integer(1, 10_000), "Count", "How many elements are on.", _count, _with_count
    ),
    "edge_deg": _slider(
        Number(0.1, 180, "°", step=0.5, soft=(5, 60)),
        *_EDGE,
        main_lobe_edge,
        with_main_lobe_edge,
        "cones",
    ),
    "edge_u": _slider(
        Number(0.005, 2, "u", step=0.01, soft=(0.1, 0.8)),
        *_EDGE,
        main_lobe_edge,
        with_main_lobe_edge,
        "sky_rings",
    ),
    "side_level_db": _slider(
        Number(-120, -1, "dB", step=0.5, soft=(-45, -10)),
        "Side-lobe level",
        "Moves every side-lobe region alike.",
        side_level_db,
        with_side_level,
    ),
    "ripple_db": _slider(
        Number(0.01, 20, "dB", log=True, soft=(0.1, 3)),
        "Ripple",
        "The main lobe's allowed ripple, peak to peak.",
        ripple_db,
        with_ripple,
    ),
    "gap_deg": _slider(
        Number(0.01, 90, "°", log=True, soft=(0.3, 20)),
        *_GAP,
        transition_width,
        with_transition_width,
        "mask",
    ),
    "gap_u": _slider(
        Number(0.005, 1, "u", step=0.01, soft=(0.1, 0.5)),
        *_GAP,
        transition_width,
        with_transition_width,
        "rings",
    ),
    "width_deg": _slider(
        Number(0, 170, "°", step=1, soft=(0, 100)),
        *_WIDTH,
        main_lobe_width,
        partial(with_main_lobe_width, rings=False),
        "mask",
    ),
    "width_u": _slider(
        Number(0, 1, "u", step=0.01, soft=(0, 0.5)),
        "Main-lobe radius",
        _WIDTH[1],
        main_lobe_width,
        partial(with_main_lobe_width, rings=True),
        "rings",
    ),
}
