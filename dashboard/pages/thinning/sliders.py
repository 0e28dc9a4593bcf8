"""Sliders for a mask's levels and edges. They edit whichever table is in use."""

from collections.abc import Callable
from typing import Any

from dashboard.widgets.controls import DerivedSlider
from dashboard.widgets.steering import main_lobe_edge, off_boresight_slider, with_main_lobe_edge
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import InputError
from solvers.scenarios.inputs import Integer, Number
from solvers.scenarios.mask_inputs import (
    Table,
    lower_of,
    side_level_db,
    side_rows,
    widest,
    with_cell,
    with_side_level,
)
from solvers.thinning.scenario.scenario import ThinningScenario

FIRST_RIPPLE_DB = 1.0
Edge = tuple[int, int]  # a row, and 0 for its start or 1 for its stop


def _main_rows(table: Table) -> list[int]:
    return [index for index, row in enumerate(table) if lower_of(row) is not None]


def _facing(table: Table, main: int) -> list[tuple[Edge, Edge]]:
    """Each edge of a main lobe with the side-lobe edge across the gap from it."""
    pairs = []
    for end, sign in ((0, -1), (1, 1)):
        gaps = {
            i: sign * (row[1 - end] - table[main][end]) for i, row in enumerate(table) if i != main
        }
        nearest = min((i for i in gaps if gaps[i] >= 0), key=gaps.__getitem__, default=None)
        if nearest is not None and nearest in side_rows(table):
            pairs.append(((main, end), (nearest, 1 - end)))
    return pairs


def _moved(table: Table, edge: Edge, place: float) -> Table:
    row, end = edge
    place = round(place, 6)
    return with_cell(
        table, row, end, max(place, table[row][0]) if end else min(place, table[row][1])
    )


def _ripple(table: Table) -> float | None:
    main = widest(table, _main_rows(table))
    if main is None or table[main][0] == table[main][1]:
        return None
    return round(table[main][2] - table[main][3], 6)


def _with_ripple(table: Table, ripple_db: float) -> Table:
    for main in _main_rows(table):
        table = with_cell(table, main, 3, round(table[main][2] - ripple_db, 6))
    return table


def _gaps(table: Table) -> list[tuple[Edge, Edge]]:
    return [pair for main in _main_rows(table) for pair in _facing(table, main)]


def _gap(table: Table) -> float | None:
    pairs = _gaps(table)
    return min((round(abs(table[a][i] - table[b][j]), 6) for (a, i), (b, j) in pairs), default=None)


def _with_gap(table: Table, gap: float) -> Table:
    for (main, end), side in _gaps(table):
        table = _moved(table, side, table[main][end] + (gap if end else -gap))
    return table


def _width(table: Table) -> float | None:
    main = widest(table, _main_rows(table))
    return None if main is None else round(table[main][1] - table[main][0], 6)


def _with_width(table: Table, width: float, rings: bool) -> Table:
    """Widen every main lobe alike, about its middle; a ring grows outwards. The gaps move along."""
    growth = width - (_width(table) or 0)
    shifts = (0, growth) if rings else (-growth / 2, growth / 2)
    for main, pairs in [(main, _facing(table, main)) for main in _main_rows(table)]:
        for (_, end), side in pairs:
            table = _moved(table, side, table[side[0]][side[1]] + shifts[end])
        for end in (0, 1):
            table = _moved(table, (main, end), table[main][end] + shifts[end])
        if width and table[main][3] >= table[main][2]:  # a pencil beam had no use for a ripple
            table = with_cell(table, main, 3, table[main][2] - FIRST_RIPPLE_DB)
    return table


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
    read: Callable[[Table], float | None],
    write: Callable[[Table, float], Table],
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
        _ripple,
        _with_ripple,
    ),
    "gap_deg": _slider(
        Number(0.01, 90, "°", log=True, soft=(0.3, 20)), *_GAP, _gap, _with_gap, "mask"
    ),
    "gap_u": _slider(
        Number(0.005, 1, "u", step=0.01, soft=(0.1, 0.5)), *_GAP, _gap, _with_gap, "rings"
    ),
    "width_deg": _slider(
        Number(0, 170, "°", step=1, soft=(0, 100)),
        *_WIDTH,
        _width,
        lambda table, width: _with_width(table, width, rings=False),
        "mask",
    ),
    "width_u": _slider(
        Number(0, 1, "u", step=0.01, soft=(0, 0.5)),
        "Main-lobe radius",
        _WIDTH[1],
        _width,
        lambda table, width: _with_width(table, width, rings=True),
        "rings",
    ),
}
