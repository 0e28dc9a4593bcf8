"""One beam of an exported beam table, worked out from its codes."""

import csv
from collections.abc import Mapping, Sequence

import numpy as np

from solvers.core.checks import Array, InputError, one_of
from solvers.files.formats.delimited import number_in
from solvers.files.formats.source import MOST_BYTES, Ambiguous, Source, parsed_once

_PLACES = tuple(f"{axis}_{unit}" for unit in ("m", "wl") for axis in "xyz")


def is_beam_table(facts: Mapping[str, str]) -> bool:
    return "beams" in facts and "pattern" in facts


@parsed_once
def _beams(source: Source) -> dict[str, list[dict[str, str]]]:
    """Each beam's rows. It has far more than other tables, and a form that needs no guessing."""
    lines = [line for line in source.text(MOST_BYTES).splitlines() if line.strip(',;\t "')]
    lines = [line for line in lines if not line.startswith(("#", '"#'))]
    separator = max(",;\t", key="".join(lines[:1]).count)  # a spreadsheet may have saved it again
    beams: dict[str, list[dict[str, str]]] = {}
    try:
        for row in csv.DictReader(lines, delimiter=separator, restval=""):
            beams.setdefault(row.get("beam", ""), []).append(row)
    except csv.Error as error:
        raise InputError(f"It is no longer a table: {error}.") from None
    if not beams or "" in beams:
        raise InputError("Every row of a beam table needs its number in the column 'beam'.")
    if len({len(rows) for rows in beams.values()}) > 1:
        raise InputError("Its beams differ in their number of channels; is a part of it missing?")
    return beams


def _numbers(rows: Sequence[Mapping[str, str]], title: str) -> Array:
    found = [number_in(row.get(title, "").replace(",", ".")) for row in rows]
    values = np.array([np.nan if each is None else each[0] for each in found])
    if not np.isfinite(values).all():
        raise InputError(f"The beam table lacks a number for '{title}'.")
    return values


def _excitations(rows: list[dict[str, str]], facts: Mapping[str, str]) -> Array:
    if "phase_code" in rows[0]:
        phases_deg = _numbers(rows, "phase_code") * _numbers([facts], "phase_step_deg")
    else:
        phases_deg = _numbers(rows, "phase_deg")
    if "attenuator_code" not in rows[0]:
        sizes = 10 ** (-_numbers(rows, "attenuation_db") / 20)
    elif "attenuator_step_db" in facts:
        step_db = _numbers([facts], "attenuator_step_db")
        sizes = 10 ** (-_numbers(rows, "attenuator_code") * step_db / 20)
    else:
        sizes = 1 - _numbers(rows, "attenuator_code") / (
            2 ** _numbers([facts], "amplitude_bits") - 1
        )
    return sizes * np.exp(1j * np.radians(phases_deg))


def one_beam(source: Source, facts: Mapping[str, str], part: str | None) -> Source:
    """The beam whose number is `part`, as the export of a single design."""
    beams = _beams(source)
    if part is None and len(beams) > 1:
        labels = {
            key: f"{key}: azimuth {rows[0].get('azimuth_deg')}°, elevation "
            f"{rows[0].get('elevation_deg')}°"
            for key, rows in beams.items()
        }
        raise Ambiguous("It is a table of beams. Which one?", "part", labels)
    rows = beams[one_of("part", next(iter(beams)) if part is None else str(part), beams)]
    excitations = _excitations(rows, facts)
    columns = {title: _numbers(rows, title) for title in ("channel", *_PLACES) if title in rows[0]}
    columns |= {"excitation_real": excitations.real, "excitation_imag": excitations.imag}
    own = {name: text for name, text in facts.items() if not name.startswith("beam")}
    own["look_deg"] = f"{(_numbers(rows, 'azimuth_deg')[0] + 180) % 360 - 180:.12g}"
    own["elevation_deg"] = f"{_numbers(rows, 'elevation_deg')[0]:.12g}"
    lines = [f"# {name}: {text}" for name, text in own.items()]
    lines.append(",".join(columns))
    lines += [
        ",".join(f"{cell:.17g}" for cell in row) for row in zip(*columns.values(), strict=True)
    ]
    return Source(source.name, "\n".join(lines).encode())
