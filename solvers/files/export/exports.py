"""A design as files for other tools."""

import io
from collections.abc import Callable
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import savemat

from solvers.adaptive.scenario.metrics import at_row
from solvers.beams.rounding import fixed_point_step
from solvers.broadband.scenario.scenario import BroadbandScenario
from solvers.core.checks import Array, InputError, one_of
from solvers.files.export.beam_table import beam_table
from solvers.files.export.c_header import USUAL_PREFIX, c_header, checked_prefix
from solvers.files.export.spreadsheets import csv_bytes
from solvers.files.formats.source import PathLike, write_atomically
from solvers.files.readers.recordings import wav_bytes
from solvers.geometry import CONVENTION, angles_deg
from solvers.robust.scenario.scenario import RobustScenario
from solvers.scenarios.array_scenario import ELEMENT_INPUTS, ArrayScenario
from solvers.scenarios.beam_sets import BeamSet
from solvers.scenarios.built_inputs import BuiltScenario
from solvers.scenarios.scenario import PAPER, RECOMMENDED, Scenario
from solvers.scenarios.solving import Outcome, checked_outcome
from solvers.thinning.equal.problem import EqualProblem
from solvers.thinning.problem.cuts import SteeredCut
from solvers.thinning.scenario.scenario import ThinningScenario

WEIGHT_FORMS = (
    "weights are w; excitations are conj(w), for tools that sum excitation times exp(+j 2 pi p.u)"
)
TAP_CONVENTION = (
    "y[n] = sum over m and k of taps[m][k] * x_m[n - k]; one row a microphone; "
    "azimuth from +y towards +x"
)
STEERING = (
    "weights are unsteered_weights times steering phases, and rounded again unless the positions "
    "are free or the delays true; mask_regions are those of the unsteered beam, and of the figures "
    "only steered_db, steered_excess_db and sinr_db are about this one beam"
)
_LOOK_INPUTS = ("look_deg", "elevation_deg", "scan_deg")
_BEAM_INPUTS = ("pass_bands", "mask", "rings", "tilted", "cosecants")
_OF_ONE_BEAM = ("status", "covers", "look_deg", "elevation_deg", "steer_deg", "steering", "cut_deg")
_ACOUSTICS = ("sound_speed_m_s", "body")
Facts = dict[str, str | int | float]


def _look(scenario: Scenario) -> Facts:
    """Where the beam points; for a page without a look angle, the regions that say so."""
    used = scenario.inputs().keys() - scenario.ignored()
    facts: Facts = {name: float(getattr(scenario, name)) for name in _LOOK_INPUTS if name in used}
    if "look_deg" not in facts:
        for name in _BEAM_INPUTS:
            if name in used:
                facts[name] = scenario.inputs()[name].text(getattr(scenario, name))
    return facts


def _direction(towards: Array) -> Facts:
    azimuth_deg, elevation_deg = np.round(angles_deg(towards), 10) + 0.0
    return {"look_deg": float(azimuth_deg), "elevation_deg": float(elevation_deg)}


def _steered_cut(outcome: Outcome, role: str) -> SteeredCut | None:
    """The cut along which the page steers a thinned design, if it does."""
    scenario = outcome.scenario
    if not (isinstance(scenario, ThinningScenario) and scenario.can_steer and scenario.steer_deg):
        return None
    return scenario.cut(scenario.masked(outcome.problem, outcome.designs[role]))


def _beam(outcome: Outcome, role: str) -> Facts:
    """Where a thinned beam points, which no input says; and what its level is measured from."""
    if isinstance(problem := outcome.problem, EqualProblem):
        along, across, boresight = problem.axes
        facts = _direction(boresight) | {"u_axis": _vector(along)}
        facts["main_lobe_u"] = float(problem.main_lobe_u[0])
        if not problem.on_line:
            facts |= {"v_axis": _vector(across), "main_lobe_v": float(problem.main_lobe_u[1])}
        return facts
    if (cut := _steered_cut(outcome, role)) is None:
        return {}
    facts = _direction(cut.source[0]) | {"steer_deg": cut.steer_deg, "steering": STEERING}
    return facts | ({"cut_deg": cut.cut_deg} if cut.problem.is_area else {})


def _vector(direction: Array) -> str:
    return " ".join(f"{part:z.12f}" for part in direction)


def _figures(outcome: Outcome, role: str) -> Facts:
    """The design's metrics. One that the page shows without decimals is a count, if it is whole."""
    counts = {metric.key for metric in outcome.scenario.metrics if metric.form.endswith(".0f")}
    figures: Facts = {}
    for name, value in outcome.designs[role].metrics.items():
        is_count = isinstance(value, Integral) or (name in counts and float(value).is_integer())
        figures[name] = int(value) if is_count else float(value)
    return figures


def _coverage(outcome: Outcome) -> Facts:
    """The directions and the errors that a design's figures hold for."""
    scenario = outcome.scenario
    if isinstance(scenario, ThinningScenario):
        facts: Facts = {"covers": scenario.chosen_task.covers(outcome.problem)}
        if scenario.has_mask:
            facts["mask_regions"] = "; ".join(map(repr, scenario.drawn_mask().regions))
        return facts
    if not isinstance(scenario, RobustScenario):
        return {}
    facts = {
        "covers": scenario.deployment(scenario).requirements(outcome.problem)[0].covers,
        "mask_regions": "; ".join(map(repr, scenario.regions())),
    }
    if outcome.problem.is_for_yield:
        return facts
    amplitude_errors, phase_errors_deg = scenario.bounds()
    return facts | {
        "amplitude_errors": _listed(amplitude_errors),
        "phase_errors_deg": _listed(phase_errors_deg),
        "error_disc": "shifted" if scenario.shifted_disc else "centred",
    }


def _listed(bounds: Array) -> str:
    """One for each element, or a single one that all share."""
    return " ".join(f"{bound:.6g}" for bound in (bounds if np.ptp(bounds) else bounds[:1]))


def _facts(outcome: Outcome, role: str) -> dict[str, Any]:
    """What every export states beside the numbers."""
    scenario = outcome.scenario
    design = outcome.designs[role]
    facts: Facts = {
        "page": scenario.page,
        "method": outcome.method_key(role),
        "method_name": outcome.method_names[role],
        "status": design.status.name.lower(),
    }
    if design.objective:
        facts["objective"] = design.objective
    facts |= _look(scenario) | _beam(outcome, role)
    unused = scenario.ignored()
    if isinstance(scenario, BroadbandScenario):
        facts |= {"convention": TAP_CONVENTION, "rate_hz": scenario.rate_hz}
        facts |= scenario.speech_facts()
        facts |= {name: getattr(scenario, name) for name in _ACOUSTICS if name not in unused}
        if scenario.word_bits:
            step = fixed_point_step(design.weights, scenario.word_bits)
            facts |= {"tap_bits": scenario.word_bits, "tap_step": step}
    elif isinstance(scenario, ArrayScenario):
        facts |= {"convention": CONVENTION, "forms": WEIGHT_FORMS}
        facts |= {"phase_bits": scenario.phase_bits, "amplitude_bits": scenario.amplitude_bits}
        if scenario.has_frequency:
            facts |= {"frequency_hz": scenario.frequency_hz, "wavelength_m": scenario.wavelength_m}
            facts["wave_speed_m_s"] = scenario.wave_speed_m_s
        facts |= {name: getattr(scenario, name) for name in ELEMENT_INPUTS if name not in unused}
        if "element_facing" in facts:  # an export states positions, and not that they form a ring
            facts["element_facing"] = scenario.facing_once_loaded()
    if isinstance(scenario, BuiltScenario):
        facts |= scenario.built_facts()
    if "snapshot" in design.history:
        facts["snapshot"] = int(design.history["snapshot"][design.history["row"]])
    return facts | _figures(outcome, role) | _coverage(outcome)


def _tidied(positions: Array) -> Array:
    """To 14 digits of the largest, so that neither 6.330000000000001 nor 6e-17 is written."""
    largest = np.abs(positions).max() or 1.0
    decimals = max(13 - int(np.floor(np.log10(largest))), 0)
    return np.char.mod(f"%.{decimals}f", positions).astype(float) + 0.0


def _arrays(outcome: Outcome, role: str) -> dict[str, Array]:
    scenario = outcome.scenario
    design = outcome.designs[role]
    arrays = {"active": design.active, "weights": design.weights}
    if design.placed_wl() is None and scenario.has_channels():
        arrays["channels"] = scenario.channel_numbers()
    if not isinstance(scenario, ArrayScenario):
        return {"positions_m": _tidied(scenario.positions()), **arrays}
    if "live" in design.history:
        arrays["live"] = at_row(design, "live")
    if "sensor_gains" in design.history:
        arrays["sensor_gains"] = design.history["sensor_gains"]
    positions_wl = scenario.positions_of(design)
    if (cut := _steered_cut(outcome, role)) is not None:
        arrays |= {"weights": cut.steered(design.weights), "unsteered_weights": design.weights}
    arrays |= {"excitations": arrays["weights"].conj(), "positions_wl": _tidied(positions_wl)}
    if scenario.has_frequency:
        arrays["positions_m"] = _tidied(positions_wl * scenario.wavelength_m)
    return arrays


def _beam_set(outcome: Outcome, role: str) -> BeamSet | None:
    """The set, if one was asked for. It is the recommended method's."""
    if role != RECOMMENDED or not outcome.scenario.asked_beams():
        return None
    beams = outcome.beams
    if beams is None or not beams.is_finished:
        raise InputError("The set of beams is still being worked on.")
    if not beams.designs:
        raise InputError(f"There is no beam to export. {beams.warnings()[0]}")
    return beams


def _set_facts(outcome: Outcome, beams: BeamSet) -> Facts:
    """Its figures are the worst beam's, and those of the whole set."""
    facts: Facts = {"beams": len(beams.designs), "beams_outside_limits": len(beams.missing)}
    if beams.covers:
        facts["beam_covers"] = beams.covers
    if beams.left_out:
        facts["beams_left_out"] = " ".join(f"{az:g},{el:g}" for (az, el), _ in beams.left_out)
    scenario = outcome.scenario
    if isinstance(scenario, BroadbandScenario) and scenario.word_bits:
        facts["beam_tap_step"] = fixed_point_step(beams.weights, scenario.word_bits)
    return facts | {f"beam_{name}": value for name, value in beams.figures.items()}


def _shared_facts(outcome: Outcome, beams: BeamSet) -> dict[str, Any]:
    """For a file that holds the set alone: without what is true of the page's one beam only."""
    of_one = {*outcome.designs[RECOMMENDED].metrics, *_OF_ONE_BEAM}
    facts = {k: v for k, v in _facts(outcome, RECOMMENDED).items() if k not in of_one}
    facts |= _set_facts(outcome, beams)
    if "beam_tap_step" in facts:
        facts["tap_step"] = facts.pop("beam_tap_step")
    return facts


def _variables(outcome: Outcome, role: str) -> dict[str, Any]:
    """Of an NPZ or a MAT file."""
    variables = _facts(outcome, role) | _arrays(outcome, role)
    if beams := _beam_set(outcome, role):
        variables |= _set_facts(outcome, beams)
        variables["beam_weights"] = beams.weights
        variables["beam_directions_deg"] = np.array(beams.directions_deg, float)
    return variables


def _csv(outcome: Outcome, role: str) -> bytes:
    arrays = _arrays(outcome, role)
    weights = arrays["weights"]
    unit = "m" if "positions_m" in arrays else "wl"
    positions = arrays[f"positions_{unit}"]
    numbers = np.arange(len(weights))
    channels = arrays.get("channels", numbers)
    places = {f"{axis}_{unit}": positions[:, k] for k, axis in enumerate("xyz")}
    if isinstance(outcome.scenario, BuiltScenario) and (beams := _beam_set(outcome, role)):
        return beam_table(outcome.scenario, beams, channels, places, _shared_facts(outcome, beams))
    columns = {"element": channels, **places}
    columns["active"] = np.isin(numbers, arrays["active"]).astype(int)
    if "excitations" in arrays:
        columns |= {"w_real": weights.real, "w_imag": weights.imag}
        columns["excitation_magnitude"] = np.abs(weights)
        columns["excitation_phase_deg"] = np.where(weights, np.angle(weights.conj(), deg=True), 0)
    else:
        columns |= {f"tap_{k}": taps for k, taps in enumerate(weights.T)}
    if "sensor_gains" in arrays:
        columns["sensor_gain_db"] = 20 * np.log10(np.abs(arrays["sensor_gains"]))
        columns["sensor_phase_deg"] = np.angle(arrays["sensor_gains"], deg=True)
    if "live" in arrays:
        columns["live"] = arrays["live"].astype(int)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return csv_bytes([list(columns), *rows], _facts(outcome, role))


def _npz(outcome: Outcome, role: str) -> bytes:
    file = io.BytesIO()
    np.savez(file, **_variables(outcome, role))
    return file.getvalue()


def _mat(outcome: Outcome, role: str) -> bytes:
    contents = _variables(outcome, role) | {"active_counts_from": 0}
    for name, value in contents.items():
        if np.asarray(value).dtype.kind in "biu":  # MATLAB rounds any arithmetic with an integer
            contents[name] = np.asarray(value, float)
    file = io.BytesIO()
    savemat(file, contents, oned_as="column")
    return file.getvalue()


def _wav(outcome: Outcome, role: str) -> bytes:
    return wav_bytes(outcome.designs[role].weights.T, _facts(outcome, role)["rate_hz"])


def _c_header(outcome: Outcome, role: str, prefix: str) -> bytes:
    arrays = _arrays(outcome, role)
    beams = _beam_set(outcome, role)
    facts = _shared_facts(outcome, beams) if beams else _facts(outcome, role)
    if "channels" in arrays:
        facts["channels"] = " ".join(map(str, arrays["channels"]))
    if beams is None:
        return c_header(arrays["weights"], arrays["positions_m"], facts, prefix)
    beams_deg = np.array(beams.directions_deg, float)
    return c_header(beams.weights, arrays["positions_m"], facts, prefix, beams_deg)


_WRITERS: dict[str, Callable[[Outcome, str], bytes]] = {
    "csv": _csv, "npz": _npz, "mat": _mat, "wav": _wav,
}  # fmt: skip


def design_formats(page: str) -> list[str]:
    return [*_WRITERS, "h"] if page == BroadbandScenario.page else ["csv", "npz", "mat"]


def set_formats(page: str) -> list[str]:
    """Those that hold a set of beams. The others hold the beam towards the look direction."""
    return ["npz", "mat", "h" if page == BroadbandScenario.page else "csv"]


def design_bytes(outcome: Outcome, role: str, suffix: str, prefix: str = USUAL_PREFIX) -> bytes:
    one_of("The file's suffix", suffix, design_formats(outcome.scenario.page))
    one_of("design", role, (RECOMMENDED, PAPER))
    checked_prefix(prefix)
    return _c_header(outcome, role, prefix) if suffix == "h" else _WRITERS[suffix](outcome, role)


def write_design(
    outcome: Outcome, path: PathLike, design: str = RECOMMENDED, prefix: str = USUAL_PREFIX
) -> None:
    """Write the "recommended" or the "paper" design; the path's suffix picks the format.

    The suffixes are csv, npz and mat, and for broadband taps also wav and h. `prefix` begins the
    names in a C header. If the scenario has `beams`, the recommended design's NPZ and MAT gain
    `beam_weights`, one beam a row, and its C header or its narrowband CSV holds the whole set.

    >>> import numpy as np
    >>> from solvers import solve
    >>> from solvers.robust import RobustScenario
    >>> write_design(solve(RobustScenario(elements=12)), "design.npz")
    >>> with np.load("design.npz") as saved:
    ...     saved["weights"].shape, saved["positions_wl"].shape
    ((12,), (12, 3))
    """
    suffix = Path(path).suffix[1:].lower()
    write_atomically(path, design_bytes(checked_outcome(outcome), design, suffix, prefix))
