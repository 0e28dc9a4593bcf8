"""The band tables of the page: their sliders, handles and double clicks."""

from functools import partial
from typing import Any

import numpy as np

from dashboard.plots.model import Handle
from dashboard.widgets.controls import DerivedSlider
from solvers.broadband.fir.specification import Band, wrapped_deg
from solvers.broadband.scenario.scenario import BroadbandScenario
from solvers.scenarios.inputs import Number
from solvers.scenarios.mask_inputs import Table

TABLES = {"pass_bands": "Pass band", "stop_bands": "Stop band"}
LEAST_ROOM = 0.01  # of the whole range, left to the bands on each side of the pass band
WIDEST_DEG = 350.0


def _bands(scenario: BroadbandScenario, name: str) -> list[Band]:
    bands = list(getattr(scenario, name))
    return [band.unwrapped() for band in bands] if scenario.far_field else bands


def _is_all_round(scenario: BroadbandScenario) -> bool:
    """Whether bands turn round the array. A line hears its front and back alike."""
    if not scenario.far_field:
        return False
    bands = [band for name in TABLES for band in _bands(scenario, name)]
    if any(band.from_place < -90 or band.to_place > 90 for band in bands):
        return True
    return not scenario.on_line()


def aim_range_deg(scenario: BroadbandScenario) -> tuple[float, float]:
    if _is_all_round(scenario) or not scenario.pass_bands:
        return -180, 180
    start, stop = scenario.pass_bands[0].places
    limit_deg = max(np.floor(88 - abs(stop - start) / 2), 1)
    return -limit_deg, limit_deg


def _turned(scenario: BroadbandScenario, centre_deg: float, width_deg: float) -> dict[str, Any]:
    """Every band keeps its side of the pass band, and its share of the circle outside it."""
    first = _bands(scenario, "pass_bands")[0]
    old_half = min(first.to_place - first.from_place, WIDEST_DEG) / 2
    half = min(width_deg, WIDEST_DEG) / 2

    def moved(edge_deg: float) -> float:
        offset = edge_deg - first.middle_place
        within = wrapped_deg(offset)
        stretched = np.interp(within, [-180, -old_half, old_half, 180], [-180, -half, half, 180])
        return float(centre_deg + stretched + offset - within)

    def turned(band: Band) -> Band:
        edges = np.array([moved(band.from_place), moved(band.to_place)])
        if band == first:
            edges = centre_deg + np.array([-half, half])
        start, stop = (edges + wrapped_deg(edges.mean()) - edges.mean()).round(6).tolist()
        if stop - start < 360:  # as the axis shows them, so that a handle's value fits its partner
            start, stop = (round(_on_axis(edge), 6) for edge in (start, stop))
        return band.with_places(start, stop)

    return {name: [turned(band) for band in _bands(scenario, name)] for name in TABLES}


def _slid(scenario: BroadbandScenario, centre: float, width: float) -> dict[str, Any]:
    """The outermost edges stay. Between them and the pass band, edges keep their proportions."""
    start, stop = scenario.pass_bands[0].places
    low, high = scenario.place_ends()
    beyond = 90 if scenario.far_field else 1000  # for a side that has no other band
    room = LEAST_ROOM * (high - low)
    lowest = low + room if low < start else -beyond
    highest = high - room if high > stop else beyond
    half = min(width, highest - lowest) / 2
    centre = min(max(centre, lowest + half), highest - half)
    before = [min(low, start - 1e-9), start, stop, max(high, stop + 1e-9)]
    after = [low, centre - half, centre + half, high]
    moved = scenario.with_places(lambda edge: float(np.interp(edge, before, after)))
    first = scenario.pass_bands[0].with_places(round(centre - half, 6), round(centre + half, 6))
    return {**moved, "pass_bands": [first, *moved["pass_bands"][1:]]}


def _read(far: bool, is_width: bool, scenario: BroadbandScenario) -> float | None:
    if scenario.far_field != far or not scenario.pass_bands or "pass_bands" in scenario.ignored():
        return None
    first = _bands(scenario, "pass_bands")[0]
    if is_width:
        return round(first.to_place - first.from_place, 4)
    return round(wrapped_deg(first.middle_place) if far else first.middle_place, 4)


def _write(is_width: bool, scenario: BroadbandScenario, value: float) -> dict[str, Any]:
    first = _bands(scenario, "pass_bands")[0]
    move = _turned if _is_all_round(scenario) else _slid
    if is_width:
        return move(scenario, first.middle_place, value)
    return move(scenario, value, abs(first.to_place - first.from_place))


def _slider(kind: Number, *, is_width: bool) -> DerivedSlider:
    label = "Pass-band width" if is_width else "Pass-band centre"
    doc = f"{'Widens' if is_width else 'Moves'} the first pass band; the stop bands make room."
    read = partial(_read, kind.unit == "°", is_width)
    return DerivedSlider(kind, label, doc, read, partial(_write, is_width))


DERIVED = {
    "aim_m": _slider(Number(-100, 100, "m", 0.02, soft=(-1.4, 1.4)), is_width=False),
    "aim_deg": _slider(Number(-180, 180, "°", 1), is_width=False),
    "width_m": _slider(Number(0.001, 100, "m", 0.02, soft=(0.1, 2)), is_width=True),
    "width_deg": _slider(Number(0.1, WIDEST_DEG, "°", 1, soft=(4, 80)), is_width=True),
}


def band_handles(scenario: BroadbandScenario, axis_end: float) -> list[Handle]:
    """One handle on each side of each band."""
    step = 1.0 if scenario.far_field else 0.02
    top_hz = scenario.rate_hz / 2
    handles = []
    for name, label in TABLES.items():
        for row, band in enumerate(_bands(scenario, name)):
            start, stop, low_hz, high_hz = band
            middle = band.middle_place
            if scenario.far_field:
                start, middle, stop = (_on_axis(place) for place in (start, middle, stop))
            is_split = start > stop  # across ±180°, so that neither edge stops the other
            latest_start = axis_end if is_split else stop
            earliest_stop = -axis_end if is_split else start
            y = (low_hz + high_hz) / 2
            note = f"{label} {row + 1}"
            handles += [
                Handle(start, y, "x", name, (row, 0), -axis_end, latest_start, step, note),
                Handle(stop, y, "x", name, (row, 1), earliest_stop, axis_end, step, note),
                Handle(middle, low_hz, "y", name, (row, 2), 0, high_hz, top_hz / 400, note),
                Handle(middle, high_hz, "y", name, (row, 3), low_hz, top_hz, top_hz / 400, note),
            ]
    return handles


def _on_axis(azimuth_deg: float) -> float:
    return azimuth_deg if abs(azimuth_deg) <= 180 else wrapped_deg(azimuth_deg)


def toggled_stop_band(scenario: BroadbandScenario, place: float, frequency_hz: float) -> Table:
    table = scenario.stop_bands
    point = Band(place, place, frequency_hz, frequency_hz)
    for row, band in enumerate(_bands(scenario, "stop_bands")):
        if band.overlaps(point, wraps=scenario.far_field):
            return table[:row] + table[row + 1 :]
    half_width = np.ptp(scenario.place_ends()) / 40
    top_hz = scenario.rate_hz / 2
    edges_hz = np.clip(np.round(frequency_hz + top_hz / 25 * np.array([-1, 1])), 0, top_hz)
    return (*table, (round(place - half_width, 2), round(place + half_width, 2), *edges_hz))
