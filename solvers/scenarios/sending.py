"""Taking an array, its aim or a design's weights from one problem's scenario to another's."""

from typing import Any, TypeVar

import numpy as np

from solvers.core.checks import Array, InputError
from solvers.core.design import Design
from solvers.scenarios.array_scenario import ELEMENT_INPUTS, ArrayScenario
from solvers.scenarios.inputs import Choice
from solvers.scenarios.scenario import BY_ELEMENT, Scenario

AnyScenario = TypeVar("AnyScenario", bound=Scenario)

SPEECH_HZ = 1000.0  # where a narrowband page first looks at a microphone array
HIGHEST_SOUND_HZ = 2e4
_MEDIUM = ("frequency_hz", "wave_speed_m_s")
_SIZES = ("elements", "rows", "spacing_wl")
_ELEMENT = ("pattern_table", *ELEMENT_INPUTS)
_AIM = ("look_deg", "elevation_deg", "phase_bits", "amplitude_bits")
_SKY_MASK = ("sky_rings", "cones")


def has_loaded_array(scenario: Scenario) -> bool:
    values = scenario.values()
    return values["geometry"] == "uploaded" and values["positions_m"] is not None


def positions_m(scenario: Scenario, design: Design | None = None) -> Array:
    """Of the scenario's array, or of one of its designs. Loaded positions come back exactly."""
    if has_loaded_array(scenario) and (design is None or design.placed_wl() is None):
        return scenario.values()["positions_m"]
    positions = scenario.positions() if design is None else scenario.positions_of(design)
    return positions * (scenario.wavelength_m if isinstance(scenario, ArrayScenario) else 1.0)


def has_same_array(scenario: Scenario, other: Scenario) -> bool:
    """The same loaded positions and, where both pages have them, elements and frequency."""
    if not (has_loaded_array(scenario) and has_loaded_array(other)):
        return False
    ours = scenario.values()
    theirs = other.values()
    shared = [
        name for name in ("positions_m", *_MEDIUM, *_ELEMENT) if name in ours and name in theirs
    ]
    return all(np.array_equal(ours[name], theirs[name]) for name in shared)


def with_positions(scenario: AnyScenario, loaded_m: Array) -> AnyScenario:
    """As if they were loaded from a file. Lists of the last array's elements are emptied."""
    return _without_lists(scenario).after("positions_m", loaded_m).after("geometry", "uploaded")


def with_array(target: AnyScenario, source: Scenario, design: Design | None = None) -> AnyScenario:
    """`target` on the source's array, or on the elements that a `design` keeps of it."""
    target = target.copy(**_medium_and_element(target, source, design))
    if design is not None:
        return with_positions(target, _kept_positions_m(source, design))
    if not _is_built_in_to_both(target, source):
        return with_positions(target, positions_m(source))
    target = _without_lists(target).after("geometry", source.values()["geometry"])
    for name in _SIZES:
        target = target.after(name, source.values()[name])
    return target


def with_aim(target: AnyScenario, source: Scenario) -> AnyScenario:
    """With the source's look direction, rounding and mask over the sky, as far as it has them."""
    values = source.values()
    for name in _AIM:
        if name in values and name in target.inputs():
            target = target.after(name, values[name])
    if any(values.get(name) for name in _SKY_MASK):
        for name in _SKY_MASK:
            if name in target.inputs():
                target = target.after(name, values[name])
    return target


def with_weights(target: AnyScenario, source: Scenario, design: Design) -> AnyScenario:
    """`target` on the elements that the design uses, with their weights as its own."""
    is_whole = len(design.active) == source.array_size() and design.placed_wl() is None
    target = with_aim(with_array(target, source, None if is_whole else design), source)
    return target.after("own_weights", design.weights[design.active, None])


def with_uploads(target: AnyScenario, source: AnyScenario) -> AnyScenario:
    """Another preset of the same page, on a loaded array, with the data that belong to it."""
    if not has_loaded_array(source):
        return target
    values = source.values()
    loaded = source.uploaded_inputs()
    target = with_array(target, source)
    for name in loaded:
        if name not in ("positions_m", *_ELEMENT):
            target = target.after(name, values[name])
    if "recording" in loaded:
        target = target.copy(recording_rate_hz=values["recording_rate_hz"])
    return target


def _without_lists(scenario: AnyScenario) -> AnyScenario:
    return scenario.copy(**{name: () for name in BY_ELEMENT if name in scenario.inputs()})


def _is_built_in_to_both(target: Scenario, source: Scenario) -> bool:
    if not (isinstance(target, ArrayScenario) and isinstance(source, ArrayScenario)):
        return False
    geometries = target.inputs()["geometry"]
    assert isinstance(geometries, Choice)
    is_sized = not source.ignored() & {"elements", "spacing_wl"}
    return is_sized and source.geometry in geometries.options


def _kept_positions_m(source: Scenario, design: Design) -> Array:
    if not len(design.active):
        raise InputError("That design keeps no element, so there is nothing to send.")
    return positions_m(source, design)[design.active]


def _medium_and_element(
    target: Scenario, source: Scenario, design: Design | None
) -> dict[str, Any]:
    values = source.values()
    if not isinstance(target, ArrayScenario):
        speed = values.get("wave_speed_m_s", np.inf)
        return {"sound_speed_m_s": speed} if speed <= 1e4 else {}
    if not isinstance(source, ArrayScenario):
        is_audible = target.frequency_hz < HIGHEST_SOUND_HZ
        frequency_hz = target.frequency_hz if is_audible else SPEECH_HZ
        return {"frequency_hz": frequency_hz, "wave_speed_m_s": values["sound_speed_m_s"]}
    changes = {name: values[name] for name in (*_MEDIUM, *_ELEMENT)}
    if design is not None or not _is_built_in_to_both(target, source):
        changes["element_facing"] = source.facing_once_loaded()
    table = source.pattern_table
    if design is not None and table is not None and table.shape[1] > 2:  # one column an element
        changes["pattern_table"] = table[:, [0, *(1 + design.active)]]
    return changes
