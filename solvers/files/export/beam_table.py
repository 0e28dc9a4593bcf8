"""A narrowband set of beams as the codes of its phase shifters and attenuators."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.core.checks import Array
from solvers.files.export.spreadsheets import csv_bytes
from solvers.scenarios.beam_sets import BeamSet
from solvers.scenarios.built_inputs import BuiltScenario

Meanings = dict[str, str | float]
_SUM = (
    "a beam's pattern is the sum over its rows of amplitude * exp(+j phase) * exp(+j 2 pi p.u), "
    "times the element's field; a channel that is not listed is off"
)


def _phase_column(excitations: Array, bits: int) -> tuple[str, Array, Meanings]:
    phases_deg = np.angle(excitations, deg=True)
    if not bits:
        meaning = "the phase, which advances the channel; set Phase bits for codes"
        return "phase_deg", phases_deg, {"phase_deg": meaning}
    step_deg = 360 / 2**bits
    codes = np.rint(phases_deg / step_deg).astype(int) % 2**bits
    meaning = f"phase = code * {step_deg!r} deg, which advances the channel; 0 to {2**bits - 1}"
    return "phase_code", codes, {"phase_code": meaning, "phase_step_deg": step_deg}


def _attenuator_column(sizes: Array, scenario: BuiltScenario) -> tuple[str, Array, Meanings]:
    """`sizes` are shares of the largest."""
    hardware = scenario.hardware()
    loss_db = 0.0 - 20 * np.log10(sizes)
    if step_db := hardware.step_db:
        meaning = f"amplitude = 10^(-code * {step_db!r} / 20); the same in every beam"
        codes = np.rint(loss_db / step_db).astype(int)
        return "attenuator_code", codes, {"attenuator_code": meaning, "attenuator_step_db": step_db}
    if scenario.amplitude_bits and not hardware.has_attenuator:
        steps = 2**scenario.amplitude_bits - 1
        meaning = f"amplitude = 1 - code / {steps}; the same in every beam"
        return (
            "attenuator_code",
            np.rint((1 - sizes) * steps).astype(int),
            {"attenuator_code": meaning},
        )
    meaning = "amplitude = 10^(-this / 20); set an attenuator step for codes"
    return "attenuation_db", loss_db, {"attenuation_db": meaning}


def beam_table(
    scenario: BuiltScenario,
    beams: BeamSet,
    channels: Array,
    places: Mapping[str, Array],
    facts: Mapping[str, Any],
) -> bytes:
    """One row for each beam and channel in use. `places` are the columns of the positions."""
    used = beams.designs[0].active
    excitations = beams.weights[:, used].conj()
    sizes = np.abs(excitations[0])
    phase_title, phases, of_phase = _phase_column(excitations, scenario.phase_bits)
    level_title, levels, of_level = _attenuator_column(sizes / sizes.max(), scenario)
    azimuths_deg, elevations_deg = np.transpose(beams.directions_deg)[..., None]
    columns = {
        "beam": np.arange(len(excitations))[:, None],
        "channel": channels[used],
        phase_title: phases,
        level_title: levels,
        "azimuth_deg": azimuths_deg,
        "elevation_deg": elevations_deg,
        **{title: column[used] for title, column in places.items()},
    }
    cells = (column.ravel().tolist() for column in np.broadcast_arrays(*columns.values()))
    header = {**of_phase, **of_level, "pattern": _SUM, **facts}
    return csv_bytes([list(columns), *zip(*cells, strict=True)], header)
