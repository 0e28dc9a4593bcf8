"""An element's pattern from a table of angles, gain and phase."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from solvers.core.checks import Array, InputError, number, one_of
from solvers.files.formats.far_fields import (
    LEVEL_UNITS,
    TOTAL,
    FarField,
    chosen_frequency,
    field_sizes,
)
from solvers.files.formats.source import Ambiguous, Source, parsed_once
from solvers.files.positions.coordinate_systems import AZIMUTH_ZEROS
from solvers.files.readers.hfss_reports import split_title, stacked
from solvers.files.tables.roles import (
    ID,
    IGNORE,
    OPEN,
    TRACE,
    Columns,
    Proposal,
    angles_deg,
    columns_question,
    is_pandas_index,
    settled_roles,
)
from solvers.files.tables.table import Table, file_rows, table_of
from solvers.files.tables.units import title_parts, unit_remarked
from solvers.files.tables.vocabulary import coordinate_named, names_elements

ROLES = {
    "theta": "θ, from +z",
    "phi": "φ, from +x towards +y",
    "azimuth": "Azimuth",
    "elevation": "Elevation",
    "gain": "Gain",
    "phase": "Phase",
    "real": "Real part",
    "imag": "Imaginary part",
    "frequency": "Frequency",
    TRACE: "Trace, as its title says",
    ID: "Element",
    IGNORE: "Ignore",
}
_FAR_FIELD_WORDS = {"etotal", "etheta", "ephi", "elhcp", "erhcp"}  # HFSS's rETotal and so on
_GLUED_GAIN = re.compile(r"(?:realized)?(?:gain|dir)(?:total|theta|phi|[lr]hcp)")
_VOLTS = re.compile(r"(?i)[(\[](?:db)?[mkuμ]?v(?:/m)? ?[)\]]|[_ ](?:[muμ]v|v/m)$")
_FIELD_WORDS = {"amplitude", "amp", "magnitude", "mag", "field", "abs", *_FAR_FIELD_WORDS}
_WORDS = {  # in this order, since "Gain Theta" is a gain
    "phase": {"phase", "arg"},
    "real": {"re", "real"},
    "imag": {"im", "imag", "imaginary"},
    "gain": {"gain", "directivity", "dir", "level", "power", "response", *_FIELD_WORDS},
    "frequency": {"freq", "frequency"},
    "theta": {"theta", "θ"},
    "phi": {"phi", "φ", "ϕ"},
}
_TRACE_ROLES = ("gain", "phase", "real", "imag")
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}


@dataclass(frozen=True)
class Choices:
    """The keywords of `read_element_pattern`."""

    polarisation: str | None = None
    frequency_hz: float | None = None
    part: str | None = None
    columns: Columns | None = None
    angle_unit: str | None = None
    level_unit: str | None = None
    azimuth_zero: str | None = None
    symmetry: str | None = None
    phase_origin: str | None = None


def pattern_column(words: list[str]) -> str | None:
    if words[:1] in (["ang"], ["cang"]) and _FAR_FIELD_WORDS.intersection(words):
        return "phase"
    if role := next((role for role, known in _WORDS.items() if known.intersection(words)), None):
        return role
    angles = {"azimuth": "azimuth", "elevation": "elevation", "polar": "theta"}
    if angle := angles.get(coordinate_named(words) or ""):
        return angle
    return ID if names_elements(words) else None


@parsed_once
def pattern_table(source: Source, part: str | None) -> Table:
    return table_of(file_rows(source, part, None), pattern_column, "data")


def title_role(title: str) -> str | None:
    words, unit = title_parts(split_title(title)[0])
    if any(map(_GLUED_GAIN.fullmatch, words)):
        return "gain"
    return "gain" if unit == "db" and not words else pattern_column(words)


def proposed_pattern(table: Table) -> Proposal:
    roles = []
    for column, title in enumerate(table.titles):
        is_data = table.holds_numbers(column) and not is_pandas_index(table, column)
        roles.append(title_role(title) or (OPEN if is_data else IGNORE))
    quantities, settings = zip(*map(split_title, table.titles), strict=True)
    gains = [k for k, role in enumerate(roles) if role == "gain"]
    if totals := [k for k in gains if "total" in quantities[k].lower()]:  # beside its components
        roles = [IGNORE if k in gains and k not in totals else role for k, role in enumerate(roles)]
    traces = [k for k, role in enumerate(roles) if settings[k] and role in _TRACE_ROLES]
    claims = Counter((roles[k], settings[k]) for k in traces)
    for k in traces:
        roles[k] = TRACE if claims[roles[k], settings[k]] == 1 else OPEN
    if max(claims.values(), default=1) > 1:
        return Proposal(roles, "Several traces are for the same cut and frequency; keep one.")
    return Proposal(roles)


def _stacked_traces(table: Table, roles: list[str]) -> tuple[Table, list[str]]:
    """A report with one column a cut, as a table with one row a direction."""
    traces = {k: title_role(table.titles[k]) or OPEN for k, r in enumerate(roles) if r == TRACE}
    for column, role in traces.items():
        if role not in _TRACE_ROLES:
            problem = f"The title of column {table.label(column)} names no gain, phase or field."
            raise columns_question(problem, ROLES)
    others = {k: role for k, role in enumerate(roles) if role not in (TRACE, IGNORE)}
    return stacked(table, traces, others)


def table_fields(table: Table, choices: Choices) -> list[FarField]:
    """One far field, or one for each number in the column of elements."""
    roles = settled_roles(table, proposed_pattern(table), choices.columns, ROLES)
    if TRACE in roles:
        table, roles = _stacked_traces(table, roles)
    found = {role: roles.index(role) for role in roles if role != IGNORE}
    if len(table.rows) < 3:
        raise InputError("It has under three rows, too few for a pattern.")
    field = FarField(*_angles(table, found, choices), {TOTAL: _fields(table, found, choices)})
    if _is_in_volts(table.titles[found.get("real", found.get("gain", 0))]):
        field = field._replace(is_scaled=False)
    if "azimuth" in found:
        front = (choices.azimuth_zero or "y")[0]
        is_a_cut = not np.ptp(field.phi_deg) and "elevation" not in found
        field = field._replace(facing=front) if is_a_cut else field._replace(front=front)
    is_kept = np.ones(len(table.rows), bool)
    if "frequency" in found:
        all_hz = _frequencies_hz(table, found["frequency"])
        found_hz = np.unique(all_hz).tolist()
        read_hz = found_hz[chosen_frequency(found_hz, choices.frequency_hz)]
        field = field._replace(frequency_hz=read_hz)
        is_kept = all_hz == read_hz
    numbers = np.zeros(len(is_kept), int)
    if ID in found:
        if (whole := table.whole_numbers(found[ID])) is None:
            raise InputError(f"Column {table.label(found[ID])} must number the elements.")
        numbers = np.array(whole)
    return [_part(field, is_kept & (numbers == one)) for one in np.unique(numbers[is_kept])]


def _is_in_volts(title: str) -> bool:
    """A field's strength depends on the power fed, so it is no gain."""
    quantity = split_title(title)[0]
    words = set(title_parts(quantity)[0])
    is_gain = words & {"gain", "directivity", "dir"}  # in "Gain (V)" the V is for vertical
    return bool(words & _FAR_FIELD_WORDS or (_VOLTS.search(quantity) and not is_gain))


def _part(field: FarField, rows: Array) -> FarField:
    return field._replace(
        theta_deg=field.theta_deg[rows],
        phi_deg=field.phi_deg[rows],
        components={TOTAL: field.components[TOTAL][rows]},
    )


def _frequencies_hz(table: Table, column: int) -> Array:
    unit = re.search(r"[kmg]?hz", table.titles[column].lower())
    values = [number("A frequency", value, 0, 1e15) for value in table.numbers(column)[0]]
    return np.array(values) * _HERTZ[unit[0] if unit else "hz"]


def _angles(table: Table, found: dict[str, int], choices: Choices) -> tuple[Array, Array]:
    """θ and φ. One angle alone is a cut through the antenna's front, at φ = 0."""
    roles = [role for role in ("theta", "phi", "azimuth", "elevation") if role in found]
    if roles not in (["theta", "phi"], ["azimuth", "elevation"], ["theta"], ["azimuth"]):
        raise columns_question("It needs θ and φ, or azimuth and elevation.", ROLES)
    first, *second = angles_deg(table, [found[role] for role in roles], choices.angle_unit).T
    if not second:
        return first, np.zeros(len(first))
    if roles[0] == "theta":
        return first, second[0]
    if np.abs(second[0]).max() > 90.001:
        raise InputError("It has an elevation beyond ±90°; check its columns.")
    if choices.azimuth_zero is None:
        raise Ambiguous("Where is its azimuth 0?", "azimuth_zero", AZIMUTH_ZEROS)
    zero = one_of("azimuth_zero", choices.azimuth_zero, AZIMUTH_ZEROS)
    turn = 1 if zero in ("x", "y_anticlockwise") else -1
    return 90 - second[0], (0 if zero[0] == "x" else 90) + turn * first


def _fields(table: Table, found: dict[str, int], choices: Choices) -> Array:
    if "real" in found and "imag" in found:
        return table.fractions(found["real"]) + 1j * table.fractions(found["imag"])
    if "gain" not in found:
        raise columns_question("It has no column for the gain.", ROLES)
    levels = table.fractions(found["gain"])
    unit = choices.level_unit or _level_unit(table, found["gain"])
    sizes = field_sizes(levels, unit).astype(complex)
    if "phase" not in found:
        return sizes
    phase_deg = angles_deg(table, [found["phase"]], choices.angle_unit)
    return sizes * np.exp(1j * np.radians(phase_deg[:, 0]))


def _level_unit(table: Table, column: int) -> str:
    levels, units = table.numbers(column)
    title = split_title(table.titles[column])[0]
    words = set(title_parts(title)[0])
    if set(units) == {"db"} or re.search(r"(?<![a-z])db", title.lower()):
        return "db"
    if min(levels) < 0 and set(units) == {""} and not words & _FIELD_WORDS:
        return "db"
    if "[]" in title and words & {"gain", "dir"}:  # HFSS's ratio of powers
        return "power"
    is_field = words & _FIELD_WORDS and not words & {"gain", "power", "directivity"}
    if min(levels) >= 0 and is_field and not unit_remarked(table.remarks, ("db",)):
        return "amplitude"
    raise Ambiguous("What are its gains in?", "level_unit", LEVEL_UNITS)
