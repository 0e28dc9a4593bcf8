"""An upload of a mask, or of each element's error bounds."""

from collections.abc import Sequence

from solvers.core.checks import InputError
from solvers.files.formats.source import Source, about
from solvers.files.readers import bounds
from solvers.files.readers import masks as regions
from solvers.files.uploads.upload import Answers, Upload, answered
from solvers.scenarios.array_scenario import ArrayScenario
from solvers.scenarios.mask_inputs import Table as MaskTable
from solvers.scenarios.scenario import Scenario


def _thinning_mask(scenario: ArrayScenario, table: MaskTable, is_rings: bool) -> Upload:
    changes = {
        "rings" if is_rings else "mask": table,
        "mask_shape": "rings" if is_rings else "sectors",
        **dict.fromkeys(("tilted", "cosecants", "sky_rings", "cones"), ()),
    }
    cautions = []
    if is_rings and scenario.on_line():
        cautions.append("Rings apply to planar arrays only, and this one is a line.")
    return Upload(scenario.copy(**changes), _mask_echo(table, is_rings), cautions=cautions)


def _robust_mask(scenario: ArrayScenario, table: MaskTable, is_rings: bool) -> Upload:
    sectors = () if is_rings else table
    changes = {
        "mask": [row[:3] for row in sectors if row[3] is None],
        "main_lobes": [row for row in sectors if row[3] is not None],
        "sky_rings": [(*row, None, None) for row in table] if is_rings else (),
        "cones": (),
    }
    cautions = ["On this page, rings are centred on the look direction."] if is_rings else []
    return Upload(scenario.copy(**changes), _mask_echo(table, is_rings), cautions=cautions)


def _mask_echo(table: MaskTable, is_rings: bool) -> list[str]:
    return [
        f"From {start:g} to {stop:g}{'' if is_rings else '°'}: at most {upper:g} dB"
        + ("." if lower is None else f", at least {lower:g} dB.")
        for start, stop, upper, lower in table
    ]


def mask_upload(scenario: ArrayScenario, sources: Sequence[Source], answers: Answers) -> Upload:
    with about(sources[0]):
        table, is_rings = regions.regions_in(
            regions.mask_table(sources[0], answers.get("part") or None),
            **answered(answers, "columns", "angle_unit", "level_unit"),
        )
        with_mask = _thinning_mask if "rings" in scenario.inputs() else _robust_mask
        return with_mask(scenario, table, is_rings)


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
