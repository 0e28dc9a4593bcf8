"""An upload of weights: a user's table, or one of our exports."""

from collections.abc import Mapping, Sequence

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.core.checks import Array, InputError
from solvers.elements import array_response
from solvers.files.formats.source import Source, about
from solvers.files.positions import positions
from solvers.files.readers import weights
from solvers.files.uploads.array import on_positions
from solvers.files.uploads.upload import Answers, Upload, answered, offer, typed_number
from solvers.geometry import directions
from solvers.scenarios.array_scenario import ELEMENT_INPUTS, ArrayScenario

MIRRORED_DB = 6.0  # conjugates that hear the look this much better are pointed out


def _with_facts(scenario: ArrayScenario, facts: Mapping[str, str], *names: str) -> ArrayScenario:
    for name in names:
        if name in facts and name in scenario.inputs():
            scenario = scenario.after(name, scenario.typed(name, facts[name]))
    return scenario


def _exported_array(
    scenario: ArrayScenario, source: Source, facts: Mapping[str, str], kept: Array | slice
) -> tuple[ArrayScenario, list[str]]:
    """The scenario with an export's positions, frequency, elements and look direction."""
    scenario = _with_facts(scenario, facts, "frequency_hz", "wave_speed_m_s")
    choices = positions.Choices(wavelength_m=scenario.wavelength_m)
    reading = positions.positions_in(source, choices)
    scenario = on_positions(scenario, reading.positions_m[kept])
    if reading.channels is not None and scenario.geometry == "uploaded":
        scenario = scenario.copy(channels=reading.channels[kept])
    cautions = []
    if facts.get("element_pattern") == "file" and scenario.pattern_table is None:
        cautions.append("It was designed with an element pattern from a file; load that too.")
    else:
        scenario = _with_facts(scenario, facts, *ELEMENT_INPUTS)
    if "look_deg" in facts:
        scenario = _with_facts(
            scenario, {"elevation_deg": "0", **facts}, "look_deg", "elevation_deg"
        )
    return scenario, cautions


def weights_upload(scenario: ArrayScenario, sources: Sequence[Source], answers: Answers) -> Upload:
    """A page that cannot examine weights takes the elements that an export of ours keeps."""
    source = sources[0]
    choices = weights.Choices(
        **answered(answers, "part", "columns", "angle_unit", "level_unit", "form"),
        phase_step_deg=typed_number(answers, "phase_step_deg", "The step in degrees"),
        level_step_db=typed_number(answers, "level_step_db", "The step in dB"),
    )
    with about(source):
        source, choices = weights.single_design(source, choices)
        found = weights.weights_in(source, choices)
    used = np.flatnonzero(found.values)
    if "own_weights" not in scenario.inputs():
        if not found.facts:
            raise InputError("This page has no use for it: weights belong on the robust page.")
        after, cautions = _exported_array(scenario, source, found.facts, used)
        echo = [f"The {len(used)} elements that the design keeps, of {len(found.values)}."]
        echo.append("The robust page examines its weights too.")
        return Upload(after, echo, cautions=cautions)
    echo = [f"{len(found.values)} weights, {len(used)} of them in use."]
    if found.facts:
        scenario, cautions = _exported_array(scenario, source, found.facts, slice(None))
        echo.append("A Sparsebeam export: its array and its look direction come with it.")
        return Upload(scenario.after("own_weights", found.values[:, None]), echo, cautions=cautions)
    if len(found.values) != scenario.array_size():
        raise InputError(
            f"{source.name[:80]}: It has {len(found.values)} weights, but the array has "
            f"{scenario.array_size()} elements. Load or choose their array first."
        )
    sizes_db = amplitude_db(np.abs(found.values[used]))
    echo.append(f"The weakest is {np.ptp(sizes_db):.1f} dB under the strongest.")
    echo.append(f"Read as: {weights.FORMS[found.form]}.")
    offers = [offer("The numbers are", "form", weights.FORMS, found.stated_form)]
    after = scenario.after("own_weights", found.values[:, None])
    return Upload(after, echo, cautions=_mirror_cautions(scenario, found.values), offers=offers)


def _mirror_cautions(scenario: ArrayScenario, values: Array) -> list[str]:
    towards = directions(getattr(scenario, "look_deg", 0), scenario.elevation_deg)
    look = array_response(scenario.positions(), towards)
    gained_db = amplitude_db(values @ look) - amplitude_db(np.vdot(values, look))
    if gained_db < MIRRORED_DB:
        return []
    return [
        f"Their conjugates would hear the look direction {gained_db:.0f} dB better. "
        "Check whether they are weights or excitations."
    ]
