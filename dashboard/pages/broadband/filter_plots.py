"""The plots that both tasks have: the taps, and figures against frequency."""

from collections.abc import Mapping

import numpy as np

from dashboard.plots.model import LIMIT, Axis, Mark, Plot, Trace, round_limits, trace
from solvers.beams.metrics import TINY, power, power_db
from solvers.broadband.scenario.scene import SINR_POINTS, Surroundings
from solvers.core.checks import Array
from solvers.scenarios.scenario import PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome

MOST_CROSSES = 400  # more would hide the taps


def tap_plot(outcome: Outcome, taps: Mapping[str, Array]) -> Plot:
    """Two rows of marks for each microphone: the chosen method's above the recommended one."""
    microphones, length = next(iter(taps.values())).shape
    scale = max(min(20 / length, 7 / microphones, 1), 0.3)
    traces = []
    zeros = []
    for role, filters in taps.items():
        lift = 0.2 if role == PAPER else -0.2
        mark: Mark = "rings" if role == PAPER else "dots"
        rows, columns = np.nonzero(filters)
        values = filters[rows, columns]
        sizes = scale * (0.1 + 0.4 * np.sqrt(np.abs(values) / np.abs(values).max(initial=TINY)))
        notes = [
            f"microphone {row}, tap {column}: {value:.4g}"
            for row, column, value in zip(rows, columns, values, strict=True)
        ]
        name = outcome.method_names[role]
        traces.append(trace(mark, role, name, columns, rows + lift, size=sizes, note=notes))
        zeros.append(np.argwhere(filters == 0) + np.array([lift, 0]))
    if 2 * microphones * length <= MOST_CROSSES:
        y, x = np.concatenate(zeros).T
        traces.append(trace("crosses", "muted", "Zero", x, y, size=0.08 * scale))
    ticks = {float(m): str(m) for m in range(0, microphones, 1 + microphones // 12)}
    y_axis = Axis("Microphone", (-0.6, microphones - 0.4), ticks=ticks)
    return Plot("Taps", Axis("Tap", (-0.7, length - 0.3)), y_axis, traces)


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
    return _band_plot("SINR by frequency", "Output SINR (dB)", outcome.problem, traces)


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
