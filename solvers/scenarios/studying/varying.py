"""A number that a sweep can vary: an input, or an entry of a list or a table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from solvers.core.checks import InputError, quoted, whole_number
from solvers.scenarios.inputs import Number, Numbers, Rows
from solvers.scenarios.scenario import Changes, Scenario

Vary = str | Sequence[Any]  # a name, (name, index) in a list, or (name, row, column) in a table
NEVER_VARIED = {
    "seed": "give repeats instead, each of which takes the next seed",
    "replay_percent": "a sweep measures finished designs",
    "beams": "a sweep measures one beam, so vary its look direction",
}


@dataclass(frozen=True)
class Varied:
    """`changes` gives the inputs for one value. `key` names it in a link or a command."""

    key: str
    label: str
    kind: Number
    present: float | None
    changes: Callable[[Scenario, float], Changes]
    inputs: frozenset[str]  # those that it sets
    has_rules: bool = True  # false if `changes` already holds whatever follows from the value

    @property
    def title(self) -> str:
        return f"{self.label} ({self.kind.unit})" if self.kind.unit else self.label

    def alone(self, scenario: Scenario, value: float) -> Scenario:
        """With this value, and nothing else changed."""
        return scenario.copy(**self.changes(scenario, value))

    def as_edited(self, scenario: Scenario, value: float) -> Scenario:
        """With this value, and the inputs that follow it when a user sets it."""
        if not self.has_rules:
            return self.alone(scenario, value)
        changes = self.changes(scenario, value)
        (name,) = self.inputs
        return scenario.copy(**scenario.edited(name, changes[name]) | changes)


def with_entry(whole: Any, cell: Sequence[int], value: Any) -> Any:
    """A list or table with one entry replaced. With no `cell`, the value itself."""
    if not cell:
        return value
    return [
        with_entry(old, cell[1:], value) if at == cell[0] else old for at, old in enumerate(whole)
    ]


def vary_of(key: str) -> Vary:
    """From a `Varied.key`, such as "interferers_deg.1"."""
    name, *cell = key[:100].split(".")
    return (name, *(int(part) if part.isdecimal() else part for part in cell))


def varied_input(scenario: Scenario, vary: Vary) -> Varied:
    parts = [vary] if isinstance(vary, str) else vary
    if not (isinstance(parts, list | tuple) and parts and isinstance(parts[0], str)):
        raise InputError(f"vary is {quoted(vary)}; give an input's name, or (name, index).")
    name = parts[0]
    scenario.check_names([name])
    declared = scenario.inputs()[name]
    if name in NEVER_VARIED:
        raise InputError(f"'{declared.label}' cannot be swept: {NEVER_VARIED[name]}.")
    present = scenario.shown(name)
    cell = []
    for index in parts[1:]:
        if not (isinstance(present, tuple) and present):
            raise InputError(f"'{declared.label}' has no entry {quoted(index)}.")
        cell.append(whole_number(f"The index into {name}", index, 0, len(present) - 1))
        present = present[cell[-1]]
    match declared, cell:
        case Number() as kind, []:
            label = declared.label
        case Numbers(entry=kind) as numbers, [index] if numbers.row_label:
            label = f"{numbers.row_label} {index + 1}"
        case Rows(columns=columns), [row, column]:
            title, kind = list(columns.items())[column]
            label = f"{declared.label}, row {row + 1}: {title.removesuffix(kind.unit).strip()}"
        case _:
            raise InputError(
                f"'{declared.label}' is not one number. Give a numeric input, (name, index) for "
                "an entry of a list, or (name, row, column) for a cell of a table."
            )
    key = ".".join(map(str, [name, *cell]))
    return Varied(key, label, kind, present, partial(_changes, name, cell), frozenset({name}))


def _changes(name: str, cell: Sequence[int], scenario: Scenario, value: float) -> Changes:
    changes = {name: with_entry(scenario.shown(name), cell, value)}
    return changes | scenario.deployment(scenario).same_hardware(changes)
