"""Lists and uploaded tables that were made for another number of elements, and their removal."""

from typing import Any

from solvers.core.advice import Remedy
from solvers.core.checks import InputError
from solvers.scenarios.scenario import BY_ELEMENT, Scenario

_ELEMENT_AXES = {
    "measured_covariance": 0,
    "own_weights": 0,
    "measured_snapshots": 1,
    "recording": 1,
}


def _element_of(entry: Any) -> int:
    return entry[0] if isinstance(entry, tuple) else entry


def _fits(scenario: Scenario, name: str, size: int) -> bool:
    table = getattr(scenario, name)
    if name == "pattern_table":  # after the directions, one pattern for all or one for each
        return table.shape[1] - 1 in (1, size)
    return name not in _ELEMENT_AXES or table.shape[_ELEMENT_AXES[name]] == size


def misfit_remedies(scenario: Scenario) -> list[Remedy]:
    """One remedy that removes all that does not fit the array, if there is any."""
    try:
        size = scenario.array_size()
    except InputError:
        return []
    declared = scenario.inputs()
    fitting = scenario
    removed = []
    for name in BY_ELEMENT:
        entries = scenario.values().get(name, ())
        kept = [entry for entry in entries if _element_of(entry) < size]
        if len(kept) < len(entries):
            fitting = fitting.after(name, kept)
            removed.append(f"'{declared[name].label}' beyond element {size - 1}")
    for name in scenario.uploaded_inputs():
        if not _fits(scenario, name, size):
            fitting = fitting.after(name, None)
            removed.append(f"'{declared[name].label}'")
    if not removed:
        return []
    return [Remedy(f"Remove {' and '.join(removed)}", fitting.differences(scenario))]
