"""The kinds of upload: which pages take each, and its reader."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from solvers.catalog import SCENARIOS
from solvers.core.checks import InputError, one_of
from solvers.files.formats.source import MOST_BYTES, Source, about
from solvers.files.readers.weights import export_facts
from solvers.files.scenarios import scenario_from_text
from solvers.files.uploads.array import positions_upload
from solvers.files.uploads.bounds import bounds_upload
from solvers.files.uploads.changes import side_effects
from solvers.files.uploads.designs import weights_upload
from solvers.files.uploads.elements import pattern_upload
from solvers.files.uploads.masks import mask_upload
from solvers.files.uploads.measurements import matrix_upload, recording_upload
from solvers.files.uploads.upload import Answers, Upload
from solvers.scenarios.scenario import Scenario

KINDS = {
    "positions": "Positions",
    "matrix": "Covariance or snapshots",
    "recording": "Recording",
    "mask": "Mask",
    "bounds": "Error bounds",
    "pattern": "Element pattern",
    "weights": "Weights",
    "scenario": "Saved scenario",
}
_NEEDS = {
    "matrix": ({"measured_covariance", "measured_snapshots"}, "selection and adaptive pages"),
    "recording": ({"recording"}, "broadband and adaptive pages"),
    "mask": ({"mask"}, "robust and thinning pages"),
    "bounds": ({"element_bounds"}, "robust page"),
    "pattern": ({"pattern_table"}, "narrowband pages"),
    "weights": ({"pattern_table"}, "robust page"),
}
# The inputs that a file is loaded to set. Whatever else it changes is named beforehand.
_SETS = {
    "positions": {"geometry"},
    "recording": {"recording_rate_hz"},
    "mask": {"mask", "main_lobes", "rings", "sky_rings", "cones", "mask_shape"},
    "bounds": {"element_bounds"},
    "pattern": {"element_pattern", "pattern_front"},
}


def pages_for(source: Source, kind: str) -> list[str]:
    """The pages that have a use for a file of that kind."""
    needs = _NEEDS[kind][0] if kind in _NEEDS else {"positions_m"}
    if kind == "weights" and not export_facts(source):
        needs = {"own_weights"}
    return [page for page, scenario in SCENARIOS.items() if needs & scenario.inputs().keys()]


def _scenario_upload(scenario: Scenario, sources: Sequence[Source], answers: Answers) -> Upload:
    with about(sources[0]):
        saved, preset = scenario_from_text(sources[0].text(MOST_BYTES))
    return Upload(
        saved, [f"A {saved.page} scenario of {saved.array_size()} elements."], preset=preset
    )


# Each takes a scenario of a page that has a use for the file, the sources and the answers.
_READERS: dict[str, Callable[[Any, Sequence[Source], Answers], Upload]] = {
    "positions": positions_upload,
    "matrix": matrix_upload,
    "recording": recording_upload,
    "mask": mask_upload,
    "bounds": bounds_upload,
    "pattern": pattern_upload,
    "weights": weights_upload,
    "scenario": _scenario_upload,
}


def interpret(scenario: Scenario, sources: Sequence[Source], kind: str, answers: Answers) -> Upload:
    """`scenario` itself is never changed."""
    if one_of("The kind of file", kind, KINDS) in _NEEDS:
        inputs, pages = _NEEDS[kind]
        if not inputs & scenario.inputs().keys():
            raise InputError(f"This page has no use for it: such a file belongs on the {pages}.")
    upload = _READERS[kind](scenario, sources, answers)
    if kind == "scenario":
        return upload
    asked_for = {*_SETS.get(kind, ()), *answers}
    return replace(upload, side_effects=side_effects(scenario, upload.scenario, asked_for))
