"""One complex weight an element, from our own exports or from a user's table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array, InputError, finite_array, number, one_of
from solvers.files.formats.arrays import ARRAY_FORMATS, arrays_in, variables_in
from solvers.files.formats.complex_text import holds_complex_text
from solvers.files.formats.far_fields import LEVEL_UNITS, field_sizes
from solvers.files.formats.source import Ambiguous, PathLike, Source, about, load, parsed_once
from solvers.files.positions.layouts import check_count, check_row_count
from solvers.files.readers import matrices
from solvers.files.readers.beam_tables import is_beam_table, one_beam
from solvers.files.tables.roles import (
    ID,
    IGNORE,
    OPEN,
    Columns,
    Proposal,
    angles_deg,
    chosen_part,
    columns_question,
    element_order,
    is_pandas_index,
    settled_columns,
)
from solvers.files.tables.table import Table, file_rows, table_of
from solvers.files.tables.units import title_parts, unit_remarked
from solvers.files.tables.vocabulary import coordinate_named, names_codes, numbers_elements

ROLES = {
    "real": "Real part",
    "imag": "Imaginary part",
    "magnitude": "Magnitude",
    "phase": "Phase",
    "active": "In use",
    ID: "Element",
    IGNORE: "Ignore",
}
FORMS = {"weights": "Weights w, as in y = wᴴx", "excitations": "Excitations, which are conj(w)"}
POWER_WORDS = {"power", "pwr", "pout", "ptx", "pfwd", "watt", "watts", "mw", "kw", "uw", "μw"}
ATTENUATION_WORDS = {"attenuation", "attenuator", "atten", "attn", "att"}
_AMPLITUDE_WORDS = {"magnitude", "mag", "amplitude", "amp", "abs", "gain", "taper", "weight", "w"}
_WORDS = {  # in this order, since "weight phase" is a phase
    "real": {"re", "real"},
    "imag": {"im", "imag", "imaginary"},
    "phase": {"phase", "arg", "angle"},
    "active": {"active", "enabled", "used", "on"},
    "magnitude": _AMPLITUDE_WORDS | POWER_WORDS | ATTENUATION_WORDS,
}
_WEIGHT_NAMES = {"w", "weight", "weights", "excitation", "excitations", "taper"}
_SWITCHES = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_WATTS = re.compile(r"\w[ _/]{1,3}[(\[]?W[)\]]?$|\w\[W\]$")  # but abs(W) is a weight's size
_FACT = re.compile(r'^"?# (\w{1,40}): (.{1,400})$', re.M)


@dataclass(frozen=True)
class Choices:
    """The keywords of `read_weights`."""

    part: str | None = None
    columns: Columns | None = None
    angle_unit: str | None = None
    level_unit: str | None = None
    phase_step_deg: float | None = None
    level_step_db: float | None = None
    form: str | None = None


class Weights(NamedTuple):
    values: Array  # w, zero where an element is not in use
    form: str  # of the numbers in the file
    stated_form: str  # the one that their titles suggest
    facts: Mapping[str, str]  # what one of our exports says beside them; empty for other files


def weight_column(words: list[str]) -> str | None:
    if words in (["weights"], ["excitation"], ["excitations"], ["p"]):
        return "magnitude"
    return next((role for role, known in _WORDS.items() if known.intersection(words)), None)


def export_facts(source: Source) -> dict[str, str]:
    """What a narrowband export of ours states; empty for any other file."""
    if source.format in ARRAY_FORMATS:
        variables = variables_in(source).items()
        facts = {name: str(value.item()) for name, value in variables if value.size == 1}
    elif source.format == "text":  # a spreadsheet that saves it again pads and quotes the lines
        facts = {name: text.rstrip(',;\t "') for name, text in _FACT.findall(source.opening())}
    else:
        return {}
    return facts if {"page", "convention", "forms"} <= facts.keys() else {}


@parsed_once
def weights_table(source: Source, part: str | None) -> Table:
    rows = file_rows(source, part, None)
    check_row_count(rows)
    return table_of(rows, weight_column, "data")


def proposed_weights(table: Table) -> Proposal:
    numeric = [column for column in range(len(table.titles)) if table.holds_numbers(column)]
    if not any(table.titles) and len(numeric) == 1:
        return Proposal(["real" if k in numeric else IGNORE for k in range(len(table.titles))])
    titles = [title_parts(title)[0] for title in table.titles]
    roles = []
    for column, words in enumerate(titles):
        if words in (["i"], ["q"]) and ["i"] in titles and ["q"] in titles:
            roles.append("real" if words == ["i"] else "imag")
        elif role := weight_column(words):
            roles.append(role)
        elif words == ["live"]:  # in a tracker's export, whose weights already allow for it
            roles.append(IGNORE)
        elif numbers_elements(table.titles[column]):
            roles.append(ID)
        elif column not in numeric or coordinate_named(words) in ("x", "y", "z"):
            roles.append(IGNORE)
        else:
            roles.append(IGNORE if is_pandas_index(table, column) else OPEN)
    if {"real", "imag"} <= set(roles):  # the same numbers again, as in our exports
        roles = [IGNORE if role in ("magnitude", "phase") else role for role in roles]
    for role in ("magnitude", "phase"):  # a device's codes beside the values that they stand for
        claims = [k for k, other in enumerate(roles) if other == role]
        codes = [k for k in claims if _holds_codes(table, k)]
        if len(claims) - len(codes) == 1:
            roles = [IGNORE if k in codes else other for k, other in enumerate(roles)]
    return Proposal(roles, "Two columns may be real and imaginary parts, or magnitude and phase.")


def _holds_codes(table: Table, column: int) -> bool:
    return names_codes(table.titles[column]) and table.whole_numbers(column) is not None


def _level_unit(table: Table, column: int) -> str | None:
    """None where the file leaves it open."""
    values, units = table.numbers(column)
    title = table.titles[column]
    words = set(title_parts(title)[0])
    if set(units) == {"db"}:
        return "db"
    looks_like_db = max(values) <= 0 or words & {"gain", *ATTENUATION_WORDS}
    # A comment's decibels may as well be those of the side lobes.
    mentions_db = not any(units) and unit_remarked(table.remarks, ("db",))
    if set(units) - {"", "linear", "%"} or looks_like_db or _holds_codes(table, column):
        return None
    if words & POWER_WORDS or words == {"p", "w"}:
        # "Power" alone may be in dBm, and "amplitude (mW)" contradicts itself.
        has_unit = any(units) or words & {"w", "watt", "watts", "mw", "kw", "uw", "μw"}
        return "power" if has_unit and not words & (_AMPLITUDE_WORDS - {"w", "weight"}) else None
    mentions_power = re.search(r"(?i)\bin (?:[mk]?w|watts|power)\b", table.remarks)
    is_open = mentions_db or mentions_power or words == {"p"} or _WATTS.search(title)
    return None if is_open else "amplitude"


def _magnitudes(table: Table, column: int, choices: Choices) -> Array:
    sizes = table.fractions(column)
    if choices.level_step_db is not None:
        return field_sizes(sizes * number("level_step_db", choices.level_step_db, -60, 60), "db")
    holds_codes = _holds_codes(table, column)
    unit = choices.level_unit or _level_unit(table, column)
    if unit is None:
        cause = f"Column {table.label(column)} holds a device's codes. " if holds_codes else ""
        raise Ambiguous(f"{cause}What are its magnitudes in?", "level_unit", LEVEL_UNITS)
    if unit == "db" and holds_codes:
        question = "How many dB is one step of the codes? An attenuator's step is below zero."
        raise Ambiguous(question, "level_step_db", {}, "-0.5")
    if ATTENUATION_WORDS.intersection(title_parts(table.titles[column])[0]) and unit == "db":
        sizes = sizes if sizes.max() <= 0 else -sizes  # some write 3 dB of attenuation as −3
    # A real taper may change its sign.
    return sizes if unit == "amplitude" else field_sizes(sizes, unit)


def _phases_deg(table: Table, column: int, choices: Choices) -> Array:
    if choices.phase_step_deg is not None:
        step_deg = number("phase_step_deg", choices.phase_step_deg, -360, 360)
        return np.array(table.numbers(column)[0]) * step_deg
    if choices.angle_unit is None and _holds_codes(table, column):
        largest = max(map(abs, table.whole_numbers(column) or [0]))
        bits = min(max(largest.bit_length(), 1), 32)
        example = f"{360 / 2**bits:.10g}"
        question = (
            f"Column {table.label(column)} holds a phase shifter's codes, not angles. How many "
            f"degrees is one step? With {bits} bits it is {example}."
        )
        raise Ambiguous(question, "phase_step_deg", {}, example)
    return angles_deg(table, [column], choices.angle_unit)[:, 0]


def _in_use(table: Table, column: int) -> Array:
    cells = [cell.lower().removesuffix(".0") for cell in table.cells(column)]
    if not set(cells) <= _SWITCHES.keys():
        raise InputError(f"Column {table.label(column)} must hold 1 or 0 for each element.")
    return np.array([_SWITCHES[cell] for cell in cells])


def _from_table(table: Table, choices: Choices, is_export: bool = False) -> tuple[Array, list[str]]:
    """The numbers, and the titles over them. An export's rows go with the positions in them."""
    found = settled_columns(table, proposed_weights(table), choices.columns, ROLES)
    parts = [role for role in ("real", "imag", "magnitude", "phase") if role in found]
    if parts not in (["real"], ["real", "imag"], ["magnitude"], ["phase"], ["magnitude", "phase"]):
        raise columns_question("It needs real and imaginary parts, or magnitude and phase.", ROLES)
    values = np.ones(len(table.rows), complex)
    if "real" in found:
        values.real = table.fractions(found["real"])
    if "imag" in found:
        values.imag = table.fractions(found["imag"])
    if "magnitude" in found:
        values *= _magnitudes(table, found["magnitude"], choices)
    if "phase" in found:
        values *= np.exp(1j * np.radians(_phases_deg(table, found["phase"], choices)))
    if "active" in found:
        values[~_in_use(table, found["active"])] = 0
    if ID in found and not is_export:
        values = values[element_order(table, found[ID])]
    return values, [table.titles[found[role]] for role in parts]


def _from_arrays(source: Source, part: str | None) -> tuple[Array, str]:
    arrays = arrays_in(source)
    vectors = {name: array.ravel() for name, array in arrays.items() if array.squeeze().ndim == 1}
    if part is None and export_facts(source):
        name = "weights"
    else:
        named = [name for name in vectors if name.lower().split(".")[-1] in _WEIGHT_NAMES]
        name = chosen_part(vectors if part else named or vectors, part, "the weights")
    if name not in vectors:
        raise InputError("Its weights are not one number an element.")
    values = finite_array("The weights", vectors[name])
    if "active" in arrays and name != "active":
        values[~_active_flags(arrays, len(values))] = 0
    return values, name


def _active_flags(arrays: Mapping[str, Array], count: int) -> Array:
    active = arrays["active"].ravel()
    if count > 2 and len(active) == count and np.isin(active, (0, 1)).all():
        return active == 1
    if "excitations" not in arrays or not np.isin(active, np.arange(count)).all():
        raise InputError(f"Its variable 'active' must hold 1 or 0 for each of {count} elements.")
    return np.isin(np.arange(count), active)  # our exports list indices from 0


def _from_complex_text(source: Source) -> tuple[Array, list[str]]:
    table, imaginary = matrices.sample_tables(source, None)
    assert imaginary is not None
    if len(table.rows) == 1:
        return matrices.matrix_in(source, "the weights", matrices.Choices()).values.ravel(), []
    complex_columns = [k for k in range(len(table.titles)) if any(imaginary.cells(k))]
    if len(complex_columns) != 1:
        raise InputError("It has several columns of complex numbers; keep the one of weights.")
    column = complex_columns[0]
    # The imaginary parts join the table, so that its other columns are accounted for as usual.
    rows = [
        row._replace(cells=[cell or "0", *row.cells])
        for row, cell in zip(table.rows, imaginary.cells(column), strict=True)
    ]
    titles = ["imag", *table.titles[:column], "real", *table.titles[column + 1 :]]
    values, _ = _from_table(replace(table, titles=titles, rows=rows), Choices())
    return values, [table.titles[column]]


def single_design(source: Source, choices: Choices) -> tuple[Source, Choices]:
    """Of a beam table, the beam that `part` names. Any other file is left as it is."""
    facts = export_facts(source)
    if not is_beam_table(facts):
        return source, choices
    return one_beam(source, facts, choices.part), replace(choices, part=None)


def weights_in(source: Source, choices: Choices) -> Weights:
    source, choices = single_design(source, choices)
    facts = export_facts(source)
    if source.format in ARRAY_FORMATS:
        values, name = _from_arrays(source, choices.part)
        titles = [name]
    elif source.format == "text" and holds_complex_text(source.text()):
        values, titles = _from_complex_text(source)
    else:
        values, titles = _from_table(weights_table(source, choices.part), choices, bool(facts))
    check_count(len(values))
    if not values.any():
        raise InputError("Its weights are all zero; at least one element must be in use.")
    stated = "excitations" if any("excitation" in title.lower() for title in titles) else "weights"
    form = one_of("form", choices.form or stated, FORMS)
    weights = values.conj() if form == "excitations" else values
    return Weights(weights, form, stated, facts)


def read_weights(
    path: PathLike,
    *,
    part: str | None = None,
    columns: Columns | None = None,
    angle_unit: str | None = None,
    level_unit: str | None = None,
    phase_step_deg: float | None = None,
    level_step_db: float | None = None,
    form: str | None = None,
) -> Array:
    r"""N complex weights w, as in y = wᴴx. An element that `active` switches off gets zero.

    part: an array's name; of an exported beam table, a beam's number.
    columns: real, imag, magnitude, phase, active, id or ignore for each, or a dict of them.
    angle_unit: "deg" or "rad". level_unit: "db", "amplitude" or "power".
    phase_step_deg, level_step_db: one step of a phase shifter's or an attenuator's codes.
    form: "weights", or "excitations", which are conj(w). Left out, the titles decide.

    >>> from pathlib import Path
    >>> _ = Path("feed.csv").write_text("real,imag\n1,1\n2,-1\n")
    >>> read_weights("feed.csv", form="excitations").tolist()
    [(1-1j), (2+1j)]
    """
    choices = Choices(part, columns, angle_unit, level_unit, phase_step_deg, level_step_db, form)
    with about(source := load(path)):
        return weights_in(source, choices).values
