"""An upload of one element pattern, or of an embedded set."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.beams.tabulated import tabulated
from solvers.core.checks import InputError
from solvers.files.formats.far_fields import TOTAL
from solvers.files.formats.source import Source
from solvers.files.readers import element_patterns, pattern_tables
from solvers.files.uploads.array import on_positions
from solvers.files.uploads.upload import Answers, Upload, answered, offer
from solvers.scenarios.array_scenario import ArrayScenario

OTHER_FREQUENCY = 0.02  # a pattern this far off the array's frequency is pointed out


def _choices(scenario: ArrayScenario, answers: Answers) -> dict[str, Any]:
    given = answered(answers, *(entry.name for entry in fields(pattern_tables.Choices)))
    if text := answers.get("frequency_hz"):
        given["frequency_hz"] = scenario.typed("frequency_hz", text)
    return given


def pattern_upload(scenario: ArrayScenario, sources: Sequence[Source], answers: Answers) -> Upload:
    """HFSS's list, if it is among the sources, gives the order, and the positions too."""
    given = _choices(scenario, answers)
    echo = []
    cautions = []
    indexes = [element_patterns.index_in(s) for s in sources if element_patterns.is_index(s)]
    if indexes:
        by_name = {source.name: source for source in sources}
        element_patterns.check_complete(indexes[0], by_name)
        sources = [by_name[name] for name in indexes[0].names]
        given["phase_origin"] = "element"
    positions_wl = scenario.positions() if given["phase_origin"] == "array" else None
    choices = pattern_tables.Choices(**given)
    found = element_patterns.patterns_in(sources, choices, positions_wl)
    count = found.table.shape[1] - 1
    if indexes:
        scenario = scenario.after("frequency_hz", found.frequency_hz or scenario.frequency_hz)
        scenario = on_positions(scenario, indexes[0].positions_m)
        echo.append(f"The list gives the {count} elements' order, and their positions in metres.")
    elif len(sources) > 1:
        echo.append("Elements in this order: " + ", ".join(source.name for source in sources))
    if count not in (1, scenario.array_size()):
        raise InputError(
            f"There are {count} element patterns, but the array has {scenario.array_size()} "
            "elements. Load its positions first, or one pattern for all."
        )
    after = scenario.after("pattern_table", found.table).copy(
        pattern_front=found.front, element_facing=found.facing if count > 1 else "natural"
    )
    element = tabulated(found.table)
    subject = "One pattern for all elements" if count == 1 else f"{count} embedded patterns"
    peak_db = amplitude_db(np.abs(element.fields).max())
    echo.insert(0, f"{subject}: {element.extent}, with a peak of {peak_db:.2f} dB.")
    if count == 1:
        echo.append(f"Its +{found.front} is turned to the boresight, or outward on a circle.")
    if element.extent != "θ from 0° to 180°":
        cautions.append(
            "Beyond these angles the element counts as deaf; keep the mask within them."
        )
    if found.frequency_hz:
        echo.append(f"At {found.frequency_hz / 1e6:g} MHz.")
        is_off = abs(after.frequency_hz / found.frequency_hz - 1) > OTHER_FREQUENCY
        if after.has_frequency and is_off:
            cautions.append(
                f"The array is set to another frequency, {after.frequency_hz / 1e6:g} MHz."
            )
    offers = []
    if len(found.polarisations) > 1:
        offers.append(offer("Polarisation", "polarisation", found.polarisations, TOTAL))
    return Upload(after, echo + found.notes, cautions=cautions, offers=offers)
