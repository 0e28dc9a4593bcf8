"""An upload of a covariance, of snapshots or of a recording."""

from collections.abc import Sequence

import numpy as np

from solvers.core.checks import InputError, listed
from solvers.files.formats.arrays import ARRAY_FORMATS
from solvers.files.formats.source import Ambiguous, Source, about
from solvers.files.readers import matrices, recordings
from solvers.files.scenarios import fits_a_saved_file
from solvers.files.uploads.upload import Answers, Upload, answered, offer, typed_number
from solvers.scenarios.array_scenario import MOST_SAMPLES
from solvers.scenarios.scenario import Scenario
from solvers.selection.scenario.inputs import MOST_SENSORS
from solvers.signals.scene import sample_covariance

RECORDING_FIELDS = {  # each answer's label, and what an empty one means
    "channels": ("Channels, counted from 0", "All, or such as 1-4"),
    "start_s": ("Start (s)", "0"),
    "length_s": ("Length (s)", "As much as fits"),
}


def _mismatch(scenario: Scenario, channels: int) -> list[str]:
    if channels == scenario.array_size():
        return []
    return [f"The array has {scenario.array_size()} elements; load the {channels} positions too."]


def matrix_upload(scenario: Scenario, sources: Sequence[Source], answers: Answers) -> Upload:
    takes_covariance = "measured_covariance" in scenario.inputs()
    with about(sources[0]):
        choices = matrices.Choices(
            **answered(answers, "part", "iq", "columns", "sensor_axis"),
            offset=typed_number(answers, "offset", "The offset"),
        )
        found = matrices.matrix_in(sources[0], "the data", choices)
        matrix = found.values
        layout = "rows" if found.is_by_time else answers.get("layout") or None
        is_covariance = matrices.is_covariance(matrix)
        if is_covariance and not takes_covariance:
            raise InputError("It is a covariance, and this page needs snapshots over time.")
        if not is_covariance and len(matrix) == matrix.shape[1] and not layout:
            question = (
                "The matrix is square but not Hermitian, so it is no covariance. "
                "If it holds snapshots, how does time run?"
            )
            raise Ambiguous(question, "layout", matrices.TIME_LAYOUTS)
        as_saved = matrix
        if not is_covariance:
            fits = scenario.array_size() in matrix.shape and not layout
            matrix = matrices.by_time(matrix, scenario.array_size() if fits else None, layout)
        rows, sensors = matrix.shape
        if takes_covariance and sensors > MOST_SENSORS:
            raise InputError(f"It has {sensors} sensors; this page takes {MOST_SENSORS}.")
        if is_covariance:
            after = scenario.after("measured_covariance", matrix)
        elif takes_covariance:
            after = scenario.after("measured_covariance", sample_covariance(matrix))
            after = after.copy(snapshots=min(rows, 5000))
        else:
            after = scenario.after("measured_snapshots", matrix)
    echo = [
        f"A {rows} × {rows} covariance."
        if is_covariance
        else f"{rows} snapshots of {sensors} sensors."
    ]
    if (dead := np.flatnonzero(~matrix.any(axis=0))).size:
        echo.append(f"Dead, with nothing but zeros: sensor {listed(dead)}.")
    cautions = _mismatch(scenario, sensors)
    if not takes_covariance and not fits_a_saved_file(matrix):
        cautions.append("A saved scenario with these data would be too large to open again.")
    offers = []
    if not is_covariance and not matrix.imag.any():
        cautions.append("Its values are all real. Snapshots are complex, with both I and Q.")
        if sources[0].format in ARRAY_FORMATS and not found.is_by_time:  # a table has asked
            offers.append(offer("Its columns are", "iq", matrices.IQ_ORDERS, "real"))
    is_turned = None if is_covariance or found.is_by_time else matrix is not as_saved
    return Upload(after, echo, cautions=cautions, offers=offers, is_turned=is_turned)


def recording_upload(scenario: Scenario, sources: Sequence[Source], answers: Answers) -> Upload:
    tracks = recordings.tracks_in(sources)
    rate_hz = tracks[0].rate_hz
    whole_s = tracks[0].length / rate_hz
    count = sum(track.channels for track in tracks)
    channels = recordings.chosen_channels(answers.get("channels", "").strip() or None, count)
    start_s = typed_number(answers, "start_s", "The start") or 0
    length_s = typed_number(answers, "length_s", "The length")
    cautions = []
    if length_s is None and (whole_s - start_s) * rate_hz * len(channels) > MOST_SAMPLES:
        length_s = recordings.longest_s(len(channels), rate_hz)
        cautions.append(
            f"Only {length_s:g} s of its {whole_s:.4g} s are taken, since the limit is "
            f"{MOST_SAMPLES:,} samples. Choose the start, or fewer channels."
        )
    try:
        excerpt = recordings.excerpt_of(tracks, channels, start_s, length_s)
    except Ambiguous:  # about the length, whose field the page shows already
        most_s = recordings.longest_s(len(channels), rate_hz)
        raise InputError(
            f"The limit of {MOST_SAMPLES:,} samples is {most_s:g} s of {len(channels)} channels. "
            "Give a shorter length, or fewer channels."
        ) from None
    samples = excerpt.recording.samples
    length = len(samples)

    echo = [
        f"{len(channels)} channels × {length} samples at {rate_hz} Hz: {length / rate_hz:.2f} s."
    ]
    if channels != list(range(count)):
        echo.append(f"Channels {listed(channels)} of the {count} in the recording.")
    if length < tracks[0].length:
        echo.append(f"From {start_s:g} s to {start_s + length / rate_hz:.4g} s of {whole_s:.4g} s.")
    if len(sources) > 1:
        echo.append("Channels in this order: " + ", ".join(source.name for source in sources))
    if silent := np.compress((samples == samples[0]).all(axis=0), channels).tolist():
        cautions.append(f"Silent: channel {listed(silent)} (counted from 0).")
    if len(channels) > scenario.array_size():
        cautions.append(
            f"The array has {scenario.array_size()} elements; choose their channels, or load the "
            f"{len(channels)} positions too."
        )
    else:
        cautions += _mismatch(scenario, len(channels))
    after = scenario.after("recording", samples).after("recording_rate_hz", rate_hz)
    return Upload(after, echo, cautions=excerpt.cautions + cautions)
