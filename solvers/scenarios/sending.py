"""Taking an array or a design's weights to another problem, and saying what that changes."""

from typing import Any

import numpy as np

from solvers.core.checks import Array, InputError, with_minus_signs
from solvers.core.design import Design
from solvers.scenarios.array_scenario import ELEMENT_INPUTS, ArrayScenario
from solvers.scenarios.deployment import WAVE_INPUTS
from solvers.scenarios.inputs import Choice
from solvers.scenarios.scenario import BY_ELEMENT, Scenario
from solvers.scenarios.sending_aim import (
    LOOK_INPUTS,
    MASK_INPUTS,
    AnyScenario,
    in_use,
    look_of,
    mask_of,
    with_aim,
)

SPEECH_HZ = 1000.0  # where a narrowband page first looks at a microphone array
HIGHEST_SOUND_HZ = 2e4
_SIZES = ("elements", "rows", "spacing_wl")
_ELEMENT = ("pattern_table", *ELEMENT_INPUTS)
_ARRAY = ("geometry", "positions_m", "channels", *_SIZES)
# They say how a problem is solved or shown, and are no part of it.
_NO_PROBLEM = {
    *("method", "mode", "seed", "task", "replay_percent", "pattern_view", "trace_view"),
    *("show_baselines", "chosen_element", "mask_shape", "cut_deg", "snapshot"),
}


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
        name for name in ("positions_m", *WAVE_INPUTS, *_ELEMENT) if name in ours and name in theirs
    ]
    return all(np.array_equal(ours[name], theirs[name]) for name in shared)


def with_positions(scenario: AnyScenario, loaded_m: Array) -> AnyScenario:
    """As if they were loaded from a file. Lists of the last array's elements are emptied."""
    return _without_lists(scenario).after("positions_m", loaded_m).after("geometry", "uploaded")


def with_array(target: AnyScenario, source: Scenario, design: Design | None = None) -> AnyScenario:
    """`target` on the source's array, or on the elements that a `design` keeps of it."""
    is_sizeless = isinstance(source, ArrayScenario) and not source.has_frequency
    if is_sizeless and not isinstance(target, ArrayScenario):  # microphones need a size in metres
        speed_m_s = target.values()["sound_speed_m_s"]
        source = source.copy(frequency_hz=SPEECH_HZ, wave_speed_m_s=speed_m_s)
    target = target.copy(**_medium_and_element(target, source, design))
    if design is not None:
        target = with_positions(target, _kept_positions_m(source, design))
        return target.copy(channels=_kept_channels(source, design))
    if not _is_built_in_to_both(target, source):
        channels = source.channels if has_loaded_array(source) else None
        return with_positions(target, positions_m(source)).copy(channels=channels)
    target = _without_lists(target).after("geometry", source.values()["geometry"])
    for name in _SIZES:
        target = target.after(name, source.values()[name])
    return target


def with_weights(
    target: AnyScenario, source: Scenario, design: Design, *, with_mask: bool = True
) -> AnyScenario:
    """`target` on the elements that the design uses, with their weights as its own."""
    is_whole = len(design.active) == source.array_size() and design.placed_wl() is None
    target = with_array(target, source, None if is_whole else design)
    target = with_aim(target, source, with_mask=with_mask)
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


def left_behind(source: Scenario, sent: Scenario) -> list[str]:
    """The labels of the source's inputs that are part of its problem, and have not arrived."""
    ours = source.inputs()
    of_methods = source.unread_by(source.recommended)
    judged_below = {*_ARRAY, *WAVE_INPUTS, *LOOK_INPUTS, *MASK_INPUTS}
    arrived = in_use(sent)
    labels = []
    for name, value in in_use(source).items():
        if name in _NO_PROBLEM | of_methods | judged_below or _is_off(value):
            continue
        has_arrived = name in arrived and sent.inputs()[name].label == ours[name].label
        if not (has_arrived and (name in _ELEMENT or np.array_equal(value, arrived[name]))):
            labels.append(ours[name].label)
    mask = zip(mask_of(source), mask_of(sent), strict=True)
    if not all(set(regions) <= set(theirs) for regions, theirs in mask):
        labels.insert(0, "Mask")
    look = look_of(sent)
    if any(abs(look.get(name, 0) - angle) > 0.5 for name, angle in look_of(source).items()):
        labels.insert(0, "Look direction")
    return labels


def _is_off(value: Any) -> bool:
    return not isinstance(value, np.ndarray) and (not value or value == "isotropic")


def replaced(target: Scenario, preset: str, sent: Scenario) -> list[str]:
    """The labels of what was changed from the target's preset, and is changed again by sending."""
    edited = target.differences(target.from_preset(preset)).keys() & in_use(target).keys()
    names = [name for name in sent.differences(target) if name in edited - _NO_PROBLEM]
    labels = [target.inputs()[name].label for name in names if name not in MASK_INPUTS]
    if edited & set(MASK_INPUTS) and mask_of(sent) != mask_of(target):
        old_db, new_db = mask_of(target).level_db(), mask_of(sent).level_db()
        is_moved = None not in (old_db, new_db) and old_db != new_db
        levels = with_minus_signs(f" ({old_db:g} dB → {new_db:g} dB)") if is_moved else ""
        labels.insert(0, f"Mask{levels}")
    return labels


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


def _kept_channels(source: Scenario, design: Design) -> Array | None:
    """Freely placed elements have no numbers but their rows."""
    if design.placed_wl() is not None:
        return None
    return source.channel_numbers()[design.active, None]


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
    changes = {name: values[name] for name in (*WAVE_INPUTS, *_ELEMENT)}
    if design is not None or not _is_built_in_to_both(target, source):
        changes["element_facing"] = source.facing_once_loaded()
    table = source.pattern_table
    if design is not None and table is not None and table.shape[1] > 2:  # one column an element
        changes["pattern_table"] = table[:, [0, *(1 + design.active)]]
    return changes
