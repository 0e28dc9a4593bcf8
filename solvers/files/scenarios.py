"""A scenario as a saved file, and as a link. Both are promises: see docs/files.md."""

import base64
import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import numpy as np

from solvers.catalog import SCENARIOS
from solvers.core.checks import Array, InputError, one_of, quoted, whole_number
from solvers.files.formats.source import (
    MOST_BYTES,
    PathLike,
    about,
    damaged_unless_read,
    load,
    write_atomically,
)
from solvers.scenarios.inputs import Data
from solvers.scenarios.scenario import Scenario, checked_scenario

FORMAT = "sparsebeam-scenario"
VERSION = 1
MOST_LINK_VALUES = 200  # several times any page's inputs
# A page's link travels twice in one request's headers, which servers cap at 64 kB in all.
MOST_LINK = 24_000  # characters
MOST_LISTED = 20_000  # values; a larger table is packed
MOST_JSON_ITEMS = 1_000_000  # a parsed item takes thirty times its bytes
_KEYS = ("format", "version", "page", "preset", "inputs")
_PACKINGS = ("<f4", "<f8", "<c8", "<c16")


def _packing(table: Array) -> str:
    """Single precision, if that loses nothing."""
    short, full = _PACKINGS[2:] if table.dtype.kind == "c" else _PACKINGS[:2]
    with np.errstate(over="ignore"):
        return short if np.array_equal(table.astype(short), table) else full


def fits_a_saved_file(table: Array) -> bool:
    base64_bytes = table.size * np.dtype(_packing(table)).itemsize * 4 / 3
    return base64_bytes < 0.99 * MOST_BYTES


def packed(table: Array) -> dict[str, Any]:
    dtype = _packing(table)
    text = base64.b64encode(table.astype(dtype).tobytes()).decode()
    return {"shape": table.shape, "dtype": dtype, "base64": text}


def unpacked(value: Any) -> Any:
    if not isinstance(value, dict) or set(value) != {"shape", "dtype", "base64"}:
        return value
    with damaged_unless_read("packed table"):
        dtype = one_of("dtype", value["dtype"], _PACKINGS)
        return np.frombuffer(base64.b64decode(value["base64"]), dtype).reshape(value["shape"])


def scenario_text(scenario: Scenario, preset: str | None = None) -> str:
    """Every input is written, one a line, so that a later change of defaults cannot alter it."""
    lines = []
    for name, value in scenario.values().items():
        is_large = isinstance(value, np.ndarray) and value.size > MOST_LISTED
        saved = packed(value) if is_large else scenario.inputs()[name].to_json(value)
        lines.append(f'    "{name}": {json.dumps(saved)}')
    head = {"format": FORMAT, "version": VERSION, "page": scenario.page, "preset": preset}
    opening = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
    return "{\n" + opening + '  "inputs": {\n' + ",\n".join(lines) + "\n  }\n}\n"


def scenario_from_text(text: str) -> tuple[Scenario, str]:
    """The scenario, and the preset that it began from."""
    if text.count(",") > MOST_JSON_ITEMS:
        raise InputError(f"It lists over {MOST_JSON_ITEMS:,} values, the limit for a scenario.")
    with damaged_unless_read("JSON file"):
        saved = json.loads(text)
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise InputError(f"It is not a saved scenario: its 'format' must be '{FORMAT}'.")
    if (version := whole_number("Its version", saved.get("version"), 1)) > VERSION:
        raise InputError(
            f"It was saved in format version {version} by a newer Sparsebeam; this one reads up to "
            f"version {VERSION}. Upgrade Sparsebeam to open it."
        )
    if unknown := [key for key in saved if key not in _KEYS]:
        raise InputError(
            f"It has an unknown key {quoted(unknown[0])}; the keys are {', '.join(_KEYS)}."
        )
    kind = SCENARIOS[one_of("Its page", saved.get("page"), SCENARIOS)]
    if not isinstance(inputs := saved.get("inputs", {}), dict):
        raise InputError("Its 'inputs' must be an object of names and values.")
    values = {name: unpacked(value) for name, value in inputs.items()}
    kind.check_names(values)
    if saved.get("preset") is None:
        return kind(**values), next(iter(kind.presets))
    return kind(**{**kind.from_preset(saved["preset"]).values(), **values}), saved["preset"]


def scenario_bytes(scenario: Scenario, preset: str | None = None) -> bytes:
    data = scenario_text(scenario, preset).encode()
    if len(data) > MOST_BYTES:
        raise InputError(
            f"With its uploaded data the scenario is over {MOST_BYTES / 1e6:g} MB, and would not "
            "open again. Load fewer snapshots, or in single precision."
        )
    return data


def save_scenario(scenario: Scenario, path: PathLike) -> None:
    """Write every input as JSON, uploaded data included.

    >>> import json, pathlib
    >>> from solvers.robust import RobustScenario
    >>> save_scenario(RobustScenario(elements=12), "twelve.json")
    >>> json.loads(pathlib.Path("twelve.json").read_text())["inputs"]["elements"]
    12
    """
    write_atomically(path, scenario_bytes(checked_scenario(scenario)))


def load_scenario(path: PathLike) -> Scenario:
    """The scenario in a file from `save_scenario` or from a page, of this or an earlier release.

    >>> from solvers.robust import RobustScenario
    >>> save_scenario(RobustScenario(look_deg=5), "steered.json")
    >>> scenario = load_scenario("steered.json")
    >>> type(scenario).__name__, scenario.look_deg
    ('RobustScenario', 5.0)
    """
    with about(source := load(path)):
        return scenario_from_text(source.text(MOST_BYTES))[0]


def link_query(scenario: Scenario, preset: str) -> str:
    """The page, the preset, and the inputs that differ from it. Uploaded data are left out."""
    query = {"page": scenario.page, "preset": preset}
    for name, value in scenario.differences(scenario.from_preset(preset)).items():
        if not isinstance(kind := scenario.inputs()[name], Data):
            query[name] = kind.text(value)
    return urlencode(query, safe=",")


def scenario_from_link(page: str, query: Mapping[str, str]) -> tuple[Scenario, str, list[str]]:
    """The scenario, its preset, and a complaint for each bad value; the good ones are kept."""
    kind = SCENARIOS[page]
    complaints = []
    preset = next(iter(kind.presets))
    values = {}
    if len(query) > MOST_LINK_VALUES:
        complaints.append(f"Only the link's first {MOST_LINK_VALUES} values are read.")
    for name, text in list(query.items())[:MOST_LINK_VALUES]:
        try:
            if name == "preset":
                preset = one_of("The preset", text, kind.presets)
            else:
                kind.check_names([name])
                declared = kind.inputs()[name]
                parsed = declared.parse(declared.label, text)
                values[name] = declared.clean(declared.label, parsed)
        except InputError as error:
            complaints.append(str(error))
    return kind.from_preset(preset).copy(**values), preset, complaints
