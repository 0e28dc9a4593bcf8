"""The plots that both tasks have: the taps, and figures against frequency."""

from collections.abc import Mapping

import numpy as np

from dashboard.plots.model import LIMIT, Axis, Plot, Trace, round_limits, trace
from solvers.beams.metrics import TINY, power, power_db
from solvers.broadband.scenario.scene import SINR_POINTS, Surroundings
from solvers.core.checks import Array
from solvers.scenarios.scenario import MAIN_ROLES, RECOMMENDED
from solvers.scenarios.solving import Outcome

MOST_ZEROS = 2500  # more would hide the taps
APART = 1.12  # of a filter's length, from one design's taps to the other's


def tap_plot(outcome: Outcome, taps: Mapping[str, Array]) -> Plot:
    """The designs side by side, with a row of taps for each microphone."""
    microphones, length = next(iter(taps.values())).shape
    largest = min(32 / length, 7 / microphones, 1)
    starts = {role: np.ceil(APART * length + 1) * (role == RECOMMENDED) for role in MAIN_ROLES}
    top = microphones - 0.5 + 0.3 * microphones
    traces = []
    zeros = []
    for role, filters in taps.items():
        start = starts.get(role, 0)
        rows, columns = np.nonzero(filters)
        values = filters[rows, columns]
        sizes = largest * (0.15 + 0.85 * np.sqrt(np.abs(values) / np.abs(values).max(initial=TINY)))
        notes = [
            f"microphone {row}, tap {column}: {value:.4g}"
            for row, column, value in zip(
                rows.tolist(), columns.tolist(), values.tolist(), strict=True
            )
        ]
        name = outcome.method_names[role]
        heading = f"{name}\n{len(values)} of {filters.size}"
        traces.append(trace("dots", role, name, start + columns, rows, size=sizes, note=notes))
        traces.append(
            trace("heading", role, "", start - 0.4, (top + microphones - 0.5) / 2, note=heading)
        )
        zeros.append(np.argwhere(filters == 0) + np.array([0, start]))
    if microphones * length <= MOST_ZEROS:
        y, x = np.concatenate(zeros).T
        traces.append(trace("rings" if largest > 0.7 else "dots", "candidate", "", x, y, size=0.0))
    numbered = range(0, length, int(5 * np.ceil(length / 20)))
    x_ticks = {float(start + tap): str(tap) for start in starts.values() for tap in numbered}
    y_ticks = {float(m): str(m) for m in range(0, microphones, 1 + microphones // 5)}
    return Plot(
        "Taps in use",
        Axis("Tap", (-0.8, starts[RECOMMENDED] + length), ticks=x_ticks),
        Axis("Microphone", (-0.6, top), ticks=y_ticks),
        traces,
        tip="The size is the weight.",
    )


def _frequencies_hz(model: Surroundings) -> Array:
    """The talker's band, and a little to each side."""
    low_hz, high_hz = model.band_hz
    margin_hz = max((high_hz - low_hz) / 5, model.rate_hz / 100)
    top_hz = min(high_hz + margin_hz, model.rate_hz / 2)
    return np.linspace(max(low_hz - margin_hz, 0), top_hz, SINR_POINTS)


def _band_plot(title: str, label: str, model: Surroundings, traces: list[Trace]) -> Plot:
    """Its axis fits what lies inside the talker's band."""
    hz = _frequencies_hz(model)
    inside = np.abs(hz - np.clip(hz, *model.band_hz)) <= hz[1] - hz[0]
    limits = round_limits([[0], *(line.columns["y"][inside] for line in traces)], 5)
    edges = trace("rules", "good", "Band", model.band_hz)
    x_axis = Axis("Frequency (Hz)", (hz[0], hz[-1]))
    return Plot(title, x_axis, Axis(label, limits), [edges, *traces])


def sinr_plot(outcome: Outcome, taps: Mapping[str, Array]) -> Plot:
    scene = outcome.scenario.scene(outcome.problem)
    hz = _frequencies_hz(outcome.problem)
    alone_db = scene.snr_db - power_db(1 + power(scene.inr_db))
    traces = [trace("dotted", LIMIT, "One mic", hz, alone_db)]
    for role, filters in taps.items():
        if filters.any():
            sinr_db = power_db(np.divide(*scene.output_powers(filters, hz)))
            traces.append(trace("line", role, outcome.method_names[role], hz, sinr_db))
    return _band_plot("SINR by frequency", "SINR (dB)", outcome.problem, traces)


def gains_plot(outcome: Outcome, taps: Mapping[str, Array]) -> Plot:
    model: Surroundings = outcome.problem
    hz = _frequencies_hz(model)
    look = model.look(hz)
    diffuse = model.field.diffuse(hz)
    traces = []
    for role, filters in taps.items():
        if filters.any():
            responses = look.responses(filters)
            directivity_db = look.directivity_db(responses, diffuse)
            traces.append(trace("line", role, outcome.method_names[role], hz, directivity_db))
            label = "White-noise gain" if role == RECOMMENDED else ""  # it explains both
            traces.append(trace("dashed", role, label, hz, look.wng_db(responses)))
    return _band_plot("Directivity (dashed: white-noise gain)", "Gain (dB)", model, traces)
