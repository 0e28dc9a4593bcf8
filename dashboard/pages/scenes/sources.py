"""The patterns of adaptive beamformers, with the sources that they answer."""

from collections.abc import Mapping, Sequence

import numpy as np

from dashboard.plots import sky
from dashboard.plots.beampattern import cut_plot, cut_title, mapped_role, plot_azimuths_deg
from dashboard.plots.model import Handle, Plot, Trace, trace
from dashboard.plots.polar import SCENE_FLOOR_DB
from solvers.beams.metrics import amplitude_db
from solvers.beams.patterns import pattern, pattern_towards, sky_pattern
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import Array
from solvers.elements import Element
from solvers.geometry import azimuth_limit_deg, directions, is_line

STEEP_DEG = 75.0  # above this elevation, a cut in azimuth hardly leaves the main beam
CUT_FLOOR_DB = -60.0
MAP_FLOOR_DB = -40.0


def source_pattern_plot(
    view: str,
    positions_wl: Array,
    weights: Mapping[str, Array],
    names: Mapping[str, str],
    look_deg: float,
    interferers_deg: Sequence[float],
    elevation_deg: float = 0.0,
    *,
    interferer_elevations_deg: Sequence[float] | None = None,
    element: Element | None = None,
) -> Plot:
    """A map, or a straight cut, which for the polar view is ready to be bent.

    The cut runs in azimuth if that meets every source, and otherwise through the boresight.
    """
    viewpoint = Viewpoint(positions_wl, look_deg, elevation_deg)
    elevations_deg = interferer_elevations_deg or [elevation_deg] * len(interferers_deg)
    places_deg = list(zip(interferers_deg, elevations_deg, strict=False))
    interferers = [
        sky.Source(directions(*place_deg), "interferers_deg", (index,))
        for index, place_deg in enumerate(places_deg)
    ]
    if role := mapped_role(view, weights):
        gain = sky_pattern(weights[role], positions_wl, sky.MAP_U, element, viewpoint.facing)
        return sky.sky_map(names[role], viewpoint, gain, MAP_FLOOR_DB, interferers)
    floor_db = SCENE_FLOOR_DB if view == "polar" else CUT_FLOOR_DB
    is_level = all(own_deg == elevation_deg for _, own_deg in places_deg)
    if not is_line(positions_wl) and (abs(elevation_deg) > STEEP_DEG or not is_level):
        angles_deg = sky.cut_angles_deg(viewpoint)
        curves = []
        for role, vector in weights.items():
            gain = pattern_towards(vector, positions_wl, viewpoint.from_cut(angles_deg), element)
            curves.append(trace("line", role, names[role], angles_deg, amplitude_db(gain)))
        return sky.sky_cut(
            "Beampattern", viewpoint, curves, floor_db, polar=False, interferers=interferers
        )
    drawn_deg = [_on_cut_deg(*place_deg, elevation_deg) for place_deg in places_deg]
    azimuths_deg = plot_azimuths_deg(positions_wl, [look_deg, *drawn_deg])
    traces = _source_rules(look_deg, drawn_deg)
    for role, vector in weights.items():
        gain = pattern(vector, positions_wl, azimuths_deg, elevation_deg, element)
        traces.append(trace("line", role, names[role], azimuths_deg, amplitude_db(gain)))
    limit_deg = azimuth_limit_deg(positions_wl)
    handles = [_handle(look_deg, limit_deg, "look_deg", (), "Look angle")]
    handles += [
        _handle(azimuth_deg, limit_deg, "interferers_deg", (index,), "Interferer")
        for index, (azimuth_deg, own_deg) in enumerate(places_deg)
        if own_deg == elevation_deg
    ]
    title = cut_title("Beampattern", positions_wl, elevation_deg)
    return cut_plot(title, positions_wl, traces, floor_db, polar=False, handles=handles)


def _source_rules(look_deg: float, interferers_deg: Sequence[float]) -> list[Trace]:
    rules = [trace("rules", "good", "Wanted", look_deg)]
    if len(interferers_deg):
        rules.append(trace("rules", "bad", "Interferer", interferers_deg))
    return rules


def _handle(
    azimuth_deg: float, limit_deg: float, name: str, cell: tuple[int, ...], note: str
) -> Handle:
    return Handle(azimuth_deg, sky.HANDLE_DB, "x", name, cell, -limit_deg, limit_deg, 0.5, note)


def _on_cut_deg(azimuth_deg: float, elevation_deg: float, cut_elevation_deg: float) -> float:
    """A line tells only u_x, so a source is drawn where the cut has its u_x, or the nearest."""
    if elevation_deg == cut_elevation_deg:
        return azimuth_deg
    ground = max(np.cos(np.radians(cut_elevation_deg)), 1e-9)
    u_x = directions(azimuth_deg, elevation_deg)[0]
    return float(np.degrees(np.arcsin(np.clip(u_x / ground, -1, 1))))
