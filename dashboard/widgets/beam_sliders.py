"""Sliders that spread the input `beams` evenly, over a range of azimuths."""

from typing import Any

import numpy as np

from dashboard.widgets.controls import Changes, DerivedSlider
from solvers.scenarios.beam_sets import MOST_BEAMS
from solvers.scenarios.inputs import Integer, Number

LINE_REACH_DEG = 45
_AZIMUTH = Number(-360, 360, "°", 1, soft=(-180, 360))


def _spread(first_deg: float, last_deg: float, count: int, elevation_deg: float) -> Changes:
    azimuths_deg = np.linspace(first_deg, last_deg, count).round(3) + 0.0
    return {"beams": [(azimuth_deg, elevation_deg) for azimuth_deg in azimuths_deg.tolist()]}


def _with_count(scenario: Any, count: float) -> Changes:
    """A range keeps its ends, and a whole circle stays whole."""
    count = int(count)
    beams = scenario.beams
    if count == len(beams):
        return {"beams": beams}
    if count < 2:
        return {"beams": [(scenario.look_deg, scenario.elevation_deg)][:count]}
    if len(beams) < 2:
        if scenario.on_line():
            return _spread(-LINE_REACH_DEG, LINE_REACH_DEG, count, scenario.elevation_deg)
        return _spread(0, 360 - 360 / count, count, scenario.elevation_deg)
    (first_deg, elevation_deg), (last_deg, _) = beams[0], beams[-1]
    turn_deg = (last_deg - first_deg) * len(beams) / (len(beams) - 1)
    if abs(turn_deg - 360) < 0.01 and not scenario.on_line():
        first_deg -= 360 * (first_deg + 360 - 360 / count > 360)
        last_deg = first_deg + 360 - 360 / count
    return _spread(first_deg, last_deg, count, elevation_deg)


def _end_slider(label: str, end: int) -> DerivedSlider:
    def read(scenario: Any) -> float | None:
        return scenario.beams[end][0] if _has_range(scenario) else None

    def write(scenario: Any, azimuth_deg: float) -> Changes:
        ends_deg = [scenario.beams[0][0], scenario.beams[-1][0]]
        ends_deg[end] = azimuth_deg
        return _spread(ends_deg[0], ends_deg[1], len(scenario.beams), scenario.beams[0][1])

    doc = "Its azimuth. The beams are spread evenly from the first to the last."
    return DerivedSlider(_AZIMUTH, label, doc, read, write)


def _count(scenario: Any) -> int | None:
    return None if "beams" in scenario.ignored() else len(scenario.beams)


def _has_range(scenario: Any) -> bool:
    return len(scenario.beams) > 1 and bool(_count(scenario))


BEAM_SLIDERS = {
    "beam_count": DerivedSlider(
        Integer(0, MOST_BEAMS, soft=(0, 36)),
        "Number of beams",
        f"Spreads up to {MOST_BEAMS} beams evenly, for one export that holds them all.",
        _count,
        _with_count,
    ),
    "first_beam_deg": _end_slider("First beam", 0),
    "last_beam_deg": _end_slider("Last beam", -1),
}
BEAM_GROUP = {"Beams": [*BEAM_SLIDERS, "beams"]}
