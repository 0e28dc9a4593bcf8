"""What else an upload changes on its page, in words, so that it is said beforehand."""

from collections.abc import Collection
from typing import Any

from solvers.core.checks import with_minus_signs
from solvers.scenarios.inputs import Choice, Data, Input, Number, Numbers, Switch
from solvers.scenarios.scenario import Scenario


def _amount(entry: Number, value: float) -> str:
    space = "" if entry.unit in ("", "°", "%") else " "
    return with_minus_signs(f"{value:.6g}") + space + entry.unit


def _shown(entry: Input, value: Any) -> str:
    match entry:
        case Number() if value is not None:
            return _amount(entry, value)
        case Numbers() if value:
            return ", ".join(_amount(entry.entry, one) for one in value)
        case Choice():
            return entry.options[value]
        case Switch():
            return "on" if value else "off"
    return "not set"


def side_effects(before: Scenario, after: Scenario, asked_for: Collection[str]) -> list[str]:
    """One line for each input that changes, but for tables of data and those `asked_for`."""
    unmentioned = {*asked_for, *after.view_inputs, *after.ignored()}
    lines = []
    for name, value in after.differences(before).items():
        entry = after.inputs()[name]
        old = getattr(before, name)
        if isinstance(entry, Data) or name in unmentioned:
            continue
        if isinstance(entry, Number | Numbers | Choice | Switch):
            lines.append(f"{entry.label}: {_shown(entry, old)} → {_shown(entry, value)}")
        else:
            lines.append(f"{entry.label}: {'set anew' if value else 'cleared'}")
    return lines
