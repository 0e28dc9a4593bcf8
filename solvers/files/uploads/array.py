"""An upload of positions."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from solvers.core.checks import Array, InputError, listed
from solvers.files.formats.source import Source
from solvers.files.positions import positions
from solvers.files.uploads.upload import Answers, Upload, answered, typed_number
from solvers.scenarios.array_scenario import ArrayScenario
from solvers.scenarios.deployment import WAVE_INPUTS
from solvers.scenarios.scenario import BY_ELEMENT, Scenario
from solvers.scenarios.sending import with_positions


def lacks_frequency(scenario: Scenario) -> bool:
    """Whether the page needs a frequency for positions in metres, and still has its default."""
    if not isinstance(scenario, ArrayScenario):
        return False
    return scenario.frequency_hz == scenario.inputs()["frequency_hz"].default


def _frequency_caution(scenario: ArrayScenario, positions_m: Array) -> str:
    request = f"Give the frequency above, or {scenario.frequency_hz / 1e6:g} MHz is taken."
    places_m = np.unique(positions_m, axis=0)
    if len(places_m) < 2:
        return request
    pitch_m = np.median(KDTree(places_m).query(places_m, 2)[0][:, 1])
    pitch_wl = pitch_m / scenario.wavelength_m
    return f"{request} Neighbours are then {pitch_wl:.2g} wavelengths apart."


def position_choices(answers: Answers) -> positions.Choices:
    keywords = {entry.name for entry in fields(positions.Choices)} - {"wavelength_m", "radius_m"}
    radius_m = typed_number(answers, "radius_m", "The radius")
    return positions.Choices(**answered(answers, *keywords), radius_m=radius_m)


def _shared_places(positions_m: Array, span_m: float) -> list[str]:
    grid = np.rint((positions_m - positions_m[0]) / (1e-9 * span_m or 1)) + 0.0
    _, place, counts = np.unique(grid, axis=0, return_inverse=True, return_counts=True)
    groups = sorted(np.flatnonzero(place == k).tolist() for k in np.flatnonzero(counts > 1))
    named = [f"{listed(group[:-1], 6)} and {group[-1]}" for group in groups[:4]]
    if len(groups) > 4:
        named.append(f"{len(groups) - 4} more groups")
    return [f"Elements {'; '.join(named)} coincide (counted from 0)."] if groups else []


def on_positions(scenario: ArrayScenario, positions_m: Array) -> ArrayScenario:
    """The scenario with these positions; as it is, if they are its own already."""
    try:
        own_m = scenario.positions() * scenario.wavelength_m
    except InputError:
        own_m = np.zeros((0, 3))
    tolerance_m = 1e-9 * scenario.wavelength_m
    if own_m.shape == positions_m.shape and np.allclose(own_m, positions_m, 0, tolerance_m):
        return scenario
    return with_positions(scenario, positions_m)


def positions_upload(scenario: Scenario, sources: Sequence[Source], answers: Answers) -> Upload:
    for name in WAVE_INPUTS:
        if name in scenario.inputs() and answers.get(name, "").strip():
            scenario = scenario.after(name, scenario.typed(name, answers[name]))
    wavelength_m = scenario.wavelength_m if isinstance(scenario, ArrayScenario) else None
    choices = replace(position_choices(answers), wavelength_m=wavelength_m)
    reading = positions.positions_in(sources[0], choices)
    positions_m = reading.positions_m * [-1 if answers.get("mirror") else 1, 1, 1] + 0.0
    after = with_positions(scenario, positions_m).copy(channels=reading.channels)

    span_m = float(pdist(positions_m).max(initial=0))
    in_wavelengths = f", or {span_m / wavelength_m:.4g} wavelengths" if wavelength_m else ""
    echo = [f"{len(positions_m)} elements, spanning {span_m:.4g} m{in_wavelengths}."]
    if reading.unit and choices.unit:
        echo.append(f"Read in {positions.UNIT_NAMES[choices.unit]}; the file says {reading.unit}.")
    elif reading.unit:
        echo.append(f"The file is in {reading.unit}.")
    if reading.channels is not None:
        echo.append("Exports will keep the file's own channel numbers.")
    cautions = _shared_places(positions_m, span_m)
    is_unanswered = lacks_frequency(scenario) and not answers.get("frequency_hz", "").strip()
    is_in_wavelengths = choices.unit == "wl" or reading.unit == positions.UNIT_NAMES["wl"]
    if isinstance(scenario, ArrayScenario) and is_unanswered and not is_in_wavelengths:
        cautions.append(_frequency_caution(scenario, positions_m))
    if any(getattr(scenario, name, ()) for name in BY_ELEMENT):
        cautions.append("Lists of forced, faulty or bounded elements will be cleared.")
    if reading.assumes_metres:
        cautions.append("The file states no unit, so it is read as metres. Check the span.")
    try:
        after.positions()
    except InputError as error:  # another unit or frequency may yet mend it
        cautions.append(str(error))
    return Upload(after, echo + reading.notes, positions_m, cautions=cautions)
