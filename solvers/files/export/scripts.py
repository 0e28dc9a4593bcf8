"""An outcome as a Python script that makes it again."""

import pprint
import textwrap

import numpy as np

from solvers.scenarios.scenario import PAPER, RECOMMENDED, Scenario
from solvers.scenarios.solving import Outcome

MOST_INLINE = 200  # values of uploaded data in a script


def _from_saved_file(scenario: Scenario) -> list[str]:
    return [
        "from solvers.files import load_scenario",
        "",
        "# Uploaded data are in the scenario file: save it from Export, beside this script.",
        f'scenario = load_scenario("{scenario.page}-scenario.json")',
    ]


def _plain(value: object) -> object:
    """As literals, which need no import."""
    if isinstance(value, np.ndarray):
        return value.tolist()
    return tuple(map(_plain, value)) if isinstance(value, tuple) else value


def _from_inputs(scenario: Scenario) -> list[str]:
    kind = type(scenario)
    arguments = []
    for name, value in scenario.differences(kind()).items():
        plain = _plain(value)
        arguments.append(textwrap.indent(f"{name}={pprint.pformat(plain, compact=True)},", "    "))
    opening = f"scenario = {kind.__name__}("
    call = [opening, *arguments, ")"] if arguments else [f"{opening})"]
    return [f"from solvers.{scenario.page} import {kind.__name__}", "", *call]


def python_script(outcome: Outcome) -> str:
    """Only checked numbers and the product's own names reach the code."""
    scenario = outcome.scenario
    tables = (getattr(scenario, name) for name in scenario.uploaded_inputs())
    is_large = any(table.size > MOST_INLINE for table in tables)
    legend = "; ".join(f'"{role}" is {outcome.method_names[role]}' for role in (RECOMMENDED, PAPER))
    lines = [
        "from solvers import solve",
        *(_from_saved_file(scenario) if is_large else _from_inputs(scenario)),
        f"# {legend}.",
        f'design = solve(scenario).designs["{RECOMMENDED}"]',
        "print(design.metrics)",
        "print(design.weights)",
    ]
    return "\n".join(lines) + "\n"
