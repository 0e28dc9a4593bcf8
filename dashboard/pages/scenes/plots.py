"""The beampattern of a page with a scene."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dashboard.pages.scenes.sources import source_pattern_plot
from dashboard.plots.beampattern import azimuth_axis
from dashboard.plots.labels import rounded
from dashboard.plots.model import LIMIT, Plot, Trace, trace
from dashboard.plots.polar import polar_plot, with_array
from dashboard.plots.sky import TOP_DB, gain_axis
from dashboard.plots.tips import INTERFERER, with_tip
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import Array
from solvers.elements import array_response
from solvers.geometry import is_line
from solvers.scenarios.scenario import RECOMMENDED
from solvers.scenarios.scene_scenario import SceneScenario
from solvers.scenarios.solving import Outcome

HIGHEST_DB = 40.0


def pattern_plot(
    outcome: Outcome, positions_wl: Array, weights: Mapping[str, Array], moved_deg: ArrayLike = ()
) -> Plot:
    """0 dB is the gain in the look direction, as for the peak lobe in the table.

    `moved_deg` holds the present azimuths of interferers that move.
    """
    scenario: SceneScenario = outcome.scenario
    element = scenario.element_model()
    look = array_response(positions_wl, scenario.towards(), element)
    scaled = {role: vector / (abs(np.vdot(vector, look)) or 1) for role, vector in weights.items()}
    plot = source_pattern_plot(
        scenario.pattern_view,
        positions_wl,
        scaled,
        outcome.method_names,
        scenario.look_deg,
        scenario.interferers_deg if scenario.simulated else (),
        scenario.elevation_deg,
        interferer_elevations_deg=scenario.interferer_elevations(),
        element=element,
    )
    if plot.colour is None:
        plot = _completed(plot, outcome, positions_wl, moved_deg)
    if scenario.pattern_view == "polar":
        used = np.flatnonzero(weights.get(RECOMMENDED, ()))
        places = _in_plane_of(plot, scenario, positions_wl)
        plot = with_array(polar_plot(plot), places, used, _array_words(positions_wl))
    return with_tip(plot, INTERFERER if scenario.simulated else "")


def _in_plane_of(cut: Plot, scenario: SceneScenario, positions_wl: Array) -> Array:
    if cut.x == azimuth_axis(positions_wl):
        return positions_wl[:, :2]
    view = Viewpoint(positions_wl, scenario.look_deg, scenario.elevation_deg)
    return positions_wl @ view.from_cut(np.array([90.0, 0.0])).T


def _array_words(positions_wl: Array) -> str:
    count = f"{len(positions_wl)} sensors"
    gaps_wl = np.diff(np.sort(positions_wl[:, 0]))
    if not (is_line(positions_wl) and gaps_wl.size and np.allclose(gaps_wl, gaps_wl[0])):
        return count
    gap = rounded(gaps_wl[0])
    return f"{count}, {'half a wavelength' if gap == '0.5' else f'{gap} wavelengths'} apart"


def _completed(cut: Plot, outcome: Outcome, positions_wl: Array, moved_deg: ArrayLike) -> Plot:
    """With room for a pattern that cancels its own signal, and with the scene's other sources."""
    curves_db = [layer.columns["y"] for layer in cut.traces if layer.role in outcome.designs]
    top_db = np.clip(10 * np.ceil(np.max(curves_db, initial=0) / 10), TOP_DB, HIGHEST_DB)
    traces = list(cut.traces)
    if outcome.scenario.simulated and cut.x == azimuth_axis(positions_wl):
        traces = _hidden_sources(outcome.scenario, moved_deg) + traces
    assert cut.y.limits is not None
    return replace(cut, y=gain_axis(cut.y.limits[0], float(top_db)), traces=traces)


def _hidden_sources(scenario: SceneScenario, moved_deg: ArrayLike) -> list[Trace]:
    """What the scene holds beyond the look direction and the interferers' own angles."""
    marks = []
    if scenario.pointing_error_deg:
        source_deg = scenario.source_angles_deg()[0]
        marks.append(trace("rules", LIMIT, "True source", source_deg))
    if scenario.echo:
        marks.append(trace("rules", LIMIT, "Echo", scenario.echo_deg))
    if np.size(moved_deg):
        marks.append(trace("rules", "muted", "Interferer now", moved_deg))
    return marks
