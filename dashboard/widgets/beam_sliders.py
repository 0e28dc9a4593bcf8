"""Sliders that spread the input `beams` evenly, over a range of azimuths or a panel's sky."""

from typing import Any

import numpy as np

from dashboard.widgets.controls import Changes, DerivedSlider
from solvers.beams.uv_frame import facing_the_look
from solvers.core.checks import Array, InputError
from solvers.geometry import angle_between, angles_deg, directions, plane_axes
from solvers.scenarios.beam_sets import MOST_BEAMS
from solvers.scenarios.beam_tables import TableScenario
from solvers.scenarios.inputs import Integer, Number

USUAL_REACH_DEG = 45  # from boresight, unless there is a scan range
GOLDEN_ANGLE_DEG = 180 * (3 - 5**0.5)
_AZIMUTH = Number(-360, 360, "°", 1, soft=(-180, 360))


def _spread(first_deg: float, last_deg: float, count: int, elevation_deg: float) -> Changes:
    azimuths_deg = np.linspace(first_deg, last_deg, count).round(3) + 0.0
    return {"beams": [(azimuth_deg, elevation_deg) for azimuth_deg in azimuths_deg.tolist()]}


def _cone_axis(scenario: Any) -> Array | None:
    """The boresight, if the mask covers the sky; otherwise beams are spread in azimuth."""
    if not isinstance(scenario, TableScenario) or scenario.on_line() or not scenario.covers_sky:
        return None
    try:
        facing = scenario.boresight()
    except InputError:
        return None
    if not scenario.beams:
        return facing
    return facing_the_look(facing, directions(*scenario.beams[0]))


def _in_cone(axis: Array, reach_deg: float, count: int) -> Changes:
    """A sunflower, which is even in u and v, from the boresight out to the rim."""
    radii = np.sin(np.radians(reach_deg)) * np.sqrt(np.linspace(0, 1, count))
    own = directions(GOLDEN_ANGLE_DEG * np.arange(count), np.degrees(np.arccos(radii)))
    beams = np.round([angles_deg(towards) for towards in own @ plane_axes(axis)], 2) + 0.0
    return {"beams": beams.tolist()}


def _cone_deg(scenario: Any) -> float | None:
    if not _are_several(scenario) or (axis := _cone_axis(scenario)) is None:
        return None
    widest = angle_between(directions(*np.transpose(scenario.beams)), axis).max()
    return float(np.clip(np.degrees(widest).round(1), 1, 90))


def _with_cone(scenario: Any, reach_deg: float) -> Changes:
    axis = _cone_axis(scenario)
    assert axis is not None
    return _in_cone(axis, reach_deg, len(scenario.beams))


def _with_count(scenario: Any, count: float) -> Changes:
    """A range keeps its ends, and a whole circle stays whole."""
    count = int(count)
    beams = scenario.beams
    if count == len(beams):
        return {"beams": beams}
    reach_deg = getattr(scenario, "scan_deg", 0) or USUAL_REACH_DEG
    if (axis := _cone_axis(scenario)) is not None:
        return _in_cone(axis, _cone_deg(scenario) or reach_deg, count) if count else {"beams": ()}
    if count < 2:
        return {"beams": [(scenario.look_deg, scenario.elevation_deg)][:count]}
    if len(beams) < 2:
        if scenario.on_line():
            return _spread(-reach_deg, reach_deg, count, scenario.elevation_deg)
        return _spread(0, 360 - 360 / count, count, scenario.elevation_deg)
    (first_deg, elevation_deg), (last_deg, _) = beams[0], beams[-1]
    turn_deg = (last_deg - first_deg) * len(beams) / (len(beams) - 1)
    if abs(turn_deg - 360) < 0.01 and not scenario.on_line():
        first_deg -= 360 * (first_deg + 360 - 360 / count > 360)
        last_deg = first_deg + 360 - 360 / count
    return _spread(first_deg, last_deg, count, elevation_deg)


def _end_slider(label: str, end: int) -> DerivedSlider:
    def read(scenario: Any) -> float | None:
        is_range = _are_several(scenario) and _cone_axis(scenario) is None
        return scenario.beams[end][0] if is_range else None

    def write(scenario: Any, azimuth_deg: float) -> Changes:
        ends_deg = [scenario.beams[0][0], scenario.beams[-1][0]]
        ends_deg[end] = azimuth_deg
        return _spread(ends_deg[0], ends_deg[1], len(scenario.beams), scenario.beams[0][1])

    doc = "Its azimuth. The beams are spread evenly from the first to the last."
    return DerivedSlider(_AZIMUTH, label, doc, read, write)


def _count(scenario: Any) -> int | None:
    return None if "beams" in scenario.ignored() else len(scenario.beams)


def _are_several(scenario: Any) -> bool:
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
    "beam_cone_deg": DerivedSlider(
        Number(1, 90, "°", 1, soft=(5, 70)),
        "Beams out to",
        "The beams fill the sky evenly, up to this angle from boresight.",
        _cone_deg,
        _with_cone,
    ),
}
BEAM_GROUP = {"Beams": [*BEAM_SLIDERS, "beams"]}
