"""The plots of the task of bands: the response over place and frequency, and its worst case."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from dashboard.pages.broadband.sliders import band_handles
from dashboard.plots.model import Axis, Plot, image, round_limits, segments, trace
from dashboard.plots.tips import with_tip
from solvers.beams.metrics import amplitude_db
from solvers.broadband.bands.model import Model
from solvers.broadband.fir.propagation import Patch
from solvers.broadband.fir.specification import Band, Setup
from solvers.broadband.scenario.scenario import BroadbandScenario
from solvers.core.checks import Array
from solvers.geometry import azimuth_limit_deg
from solvers.scenarios.solving import Outcome

FREQUENCY_COUNT = 101
PLACE_COUNT = 151
FLOOR_DB = -50.0


def _axis_end(setup: Setup) -> float:
    widest = max(abs(edge) for band in (*setup.passes, *setup.stops) for edge in band[:2])
    if setup.far_field:
        return 180.0 if widest > 90 else azimuth_limit_deg(setup.layout_m)
    return float(np.ceil(2 * widest + 0.5) / 2)


def _place_axis(setup: Setup, axis_end: float) -> Axis:
    label = "Azimuth (°)" if setup.far_field else "Place along the source line (m)"
    return Axis(label, (-1.02 * axis_end, 1.02 * axis_end))


def _turns(setup: Setup) -> tuple[int, ...]:
    """What to add to a place, for each time that it may show on the axis."""
    return (-720, -360, 0, 360, 720) if setup.far_field else (0,)


def _shown_parts(setup: Setup, bands: tuple[Band, ...], axis_end: float) -> Array:
    """One row of four edges for each part; a band across ±180° has two."""
    parts = [
        (max(start + turn, -axis_end), min(stop + turn, axis_end), low_hz, high_hz)
        for start, stop, low_hz, high_hz in bands
        for turn in _turns(setup)
        if start + turn <= axis_end and stop + turn >= -axis_end
    ]
    return np.reshape(parts, (-1, 4))


def _outlines(parts: Array) -> tuple[Array, Array]:
    corners = np.column_stack([parts, np.full(len(parts), np.nan)])
    return corners[:, [0, 1, 1, 0, 0, 4]].ravel(), corners[:, [2, 2, 3, 3, 2, 4]].ravel()


@lru_cache(maxsize=4)
def _whole_patch(setup: Setup, axis_end: float) -> Patch:
    frequencies = np.linspace(0, setup.rate_hz / 2, FREQUENCY_COUNT)
    return Patch(setup, np.linspace(-axis_end, axis_end, PLACE_COUNT), frequencies)


def response_plot(outcome: Outcome, taps: Mapping[str, Array]) -> Plot:
    scenario: BroadbandScenario = outcome.scenario
    setup = outcome.problem.setup
    role = scenario.map_of if scenario.map_of in taps else next(iter(taps))
    axis_end = _axis_end(setup)
    top_hz = setup.rate_hz / 2
    x_end = axis_end * PLACE_COUNT / (PLACE_COUNT - 1)
    pad_hz = top_hz / (FREQUENCY_COUNT - 1) / 2
    level_db = amplitude_db(_whole_patch(setup, axis_end).gains(taps[role]))
    traces = [
        image((-x_end, x_end), (-pad_hz, top_hz + pad_hz), level_db),
        trace("line", "good", "Pass", *_outlines(_shown_parts(setup, setup.passes, axis_end))),
        trace("dashed", "bad", "Stop", *_outlines(_shown_parts(setup, setup.stops, axis_end))),
    ]
    plot = Plot(
        f"Response: {outcome.method_names[role]}",
        _place_axis(setup, axis_end),
        Axis("Frequency (Hz)", (-0.02 * top_hz, 1.04 * top_hz)),
        traces,
        colour=Axis("dB", (-40, 10)),
        handles=band_handles(scenario, axis_end),
    )
    return with_tip(plot, "a stop band", "a band's edge")


def _worst_stopped_db(model: Model, taps: Array, axis_end: float) -> tuple[Array, Array]:
    """At each place, the highest gain over the frequencies that are stopped there."""
    curves = [
        (patch.places + turn, amplitude_db(patch.gains(taps).max(axis=0)))
        for patch in model.fine_stops
        for turn in _turns(model.setup)
        if patch.places[0] + turn <= axis_end and patch.places[-1] + turn >= -axis_end
    ]
    places = np.unique(
        np.concatenate([np.linspace(-axis_end, axis_end, 61), *(x for x, _ in curves)])
    )
    places = places[np.abs(places) <= axis_end]
    worst_db = np.full(len(places), np.nan)
    for x, level_db in curves:
        worst_db = np.fmax(worst_db, np.interp(places, x, level_db, np.nan, np.nan))
    return places, worst_db


def worst_case_plot(outcome: Outcome, taps: Mapping[str, Array]) -> Plot:
    """The broad lines' highest points are the stopband figures; the thin ones are one frequency."""
    model: Model = outcome.problem
    setup = model.setup
    axis_end = _axis_end(setup)
    cut_hz = min(outcome.scenario.cut_hz, setup.rate_hz / 2)
    cut = Patch(setup, np.linspace(-axis_end, axis_end, 301), np.array([cut_hz]))
    traces = []
    for role, filters in taps.items():
        worst = _worst_stopped_db(model, filters, axis_end)
        traces.append(trace("line", role, outcome.method_names[role], *worst))
        traces.append(trace("thin", role, "", cut.places, amplitude_db(cut.gains(filters)[0])))
    top_db = round_limits([[0], *(line.columns["y"] for line in traces)], 10)[1]
    passes = _shown_parts(setup, setup.passes, axis_end)
    bars = segments(passes[:, 0], FLOOR_DB + 2, passes[:, 1], FLOOR_DB + 2)
    return Plot(
        f"Worst case, and {cut_hz:g} Hz (thin)",
        _place_axis(setup, axis_end),
        Axis("Gain over stopped frequencies (dB)", (FLOOR_DB, top_db)),
        [*traces, trace("line", "good", "Pass", *bars)],
    )
