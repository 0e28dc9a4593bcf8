"""A line array as a transmitter: the waves that leave its elements, and the beam that they make."""

from dataclasses import replace

import numpy as np

from dashboard.plots.beampattern import cut_plot, plot_azimuths_deg
from dashboard.plots.model import Axis, Plot, Trace, image, trace
from dashboard.plots.polar import SCENE_FLOOR_DB, with_array
from solvers.beams.metrics import amplitude_db
from solvers.beams.patterns import near_field, pattern
from solvers.core.checks import Array

HALF_WIDTH_WL = 12.0
HEIGHT_WL = 26.0
STEP_WL = 0.125
CREST_WL = 4.0  # about this far from each element, one of its own crests is drawn


def wave_plots(
    positions_wl: Array, weights: Array, look_deg: float, role: str, name: str
) -> dict[str, Plot]:
    return {
        "waves": _wave_plot(positions_wl, weights, look_deg, role),
        "beampattern": _beam_plot(positions_wl, weights, role, name),
    }


def _wave_plot(positions_wl: Array, weights: Array, look_deg: float, role: str) -> Plot:
    x = np.arange(-HALF_WIDTH_WL + STEP_WL / 2, HALF_WIDTH_WL, STEP_WL)
    y = np.arange(STEP_WL / 2, HEIGHT_WL, STEP_WL)
    # The waves fade as they spread. That is undone here, so that the beam shows to the far edge.
    distances_wl = np.hypot(x, y[:, None])
    heights = near_field(weights / np.abs(weights).sum(), positions_wl, x, y)
    heights *= np.sqrt(1 + distances_wl)
    sizes = 0.45 * np.abs(weights) / np.abs(weights).max()
    traces = [
        image((-HALF_WIDTH_WL, HALF_WIDTH_WL), (0, HEIGHT_WL), heights),
        _crests(positions_wl[:, 0], weights, look_deg),
        trace("dots", role, "", positions_wl[:, 0], 0, size=sizes),
    ]
    return Plot(
        "The waves add up",
        Axis("", (-HALF_WIDTH_WL, HALF_WIDTH_WL), ticks={}),
        Axis("", (-1, HEIGHT_WL), ticks={}),
        traces,
        colour=Axis("Height", (-1, 1)),
        square=True,
        notes=["Crests are green. Each arc is one element's own crest."],
    )


def _crests(x_wl: Array, weights: Array, look_deg: float) -> Trace:
    """Of each element's crests, the one that helps to form the same front towards the look."""
    turns = -np.angle(weights) / (2 * np.pi)
    radii_wl = turns + np.round(CREST_WL - x_wl * np.sin(np.radians(look_deg)) - turns)
    arc = np.append(np.exp(1j * np.linspace(0, np.pi, 40)), np.nan)
    points = x_wl[:, None] + np.maximum(radii_wl, 0)[:, None] * arc
    return trace("thin", "muted", "", points.real.ravel(), points.imag.ravel())


def _beam_plot(positions_wl: Array, weights: Array, role: str, name: str) -> Plot:
    azimuths_deg = plot_azimuths_deg(positions_wl)
    gain = pattern(weights, positions_wl, azimuths_deg)
    line = trace("line", role, name, azimuths_deg, amplitude_db(gain / gain.max()))
    beam = cut_plot("Beampattern", positions_wl, [line], SCENE_FLOOR_DB, polar=True)
    note = "How strong the sum is, far away in each direction."
    return replace(with_array(beam, positions_wl[:, :2], []), notes=[note])
