"""An upload of each element's error bounds."""

from collections.abc import Sequence

from solvers.core.checks import InputError
from solvers.files.formats.source import Source, about
from solvers.files.readers import bounds
from solvers.files.uploads.upload import Answers, Upload, answered
from solvers.scenarios.scenario import Scenario


def bounds_upload(scenario: Scenario, sources: Sequence[Source], answers: Answers) -> Upload:
    with about(sources[0]):
        gain, phase, cautions = bounds.bounds_in(
            bounds.bounds_table(sources[0], answers.get("part") or None),
            **answered(answers, "columns", "angle_unit", "amplitude_unit"),
        )
        if len(gain) != scenario.array_size():
            raise InputError(
                f"It bounds {len(gain)} elements, but the array has {scenario.array_size()}."
            )
        after = scenario.copy(element_bounds=list(zip(range(len(gain)), gain, phase, strict=True)))
    echo = f"U from {gain.min():g} to {gain.max():g}, Φ from {phase.min():g}° to {phase.max():g}°."
    return Upload(after, [f"Bounds for {len(gain)} elements: {echo}"], cautions=cautions)
