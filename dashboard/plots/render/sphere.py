"""A pattern over the whole sphere, as a HoloViews surface for its Plotly back end."""

from functools import partial
from typing import Any

import holoviews as hv
import numpy as np

from dashboard.plots.render.overlay import COLOUR_MAP, HOLOVIEWS_LOCK, load_backend
from dashboard.plots.style import Style
from solvers.beams.metrics import amplitude_db
from solvers.beams.patterns import pattern_towards
from solvers.core.checks import Array
from solvers.elements import Element
from solvers.geometry import directions

FLOOR_DB = -40.0
AZIMUTHS_DEG = np.linspace(-180, 180, 181)
ELEVATIONS_DEG = np.linspace(-90, 90, 91)


def _towards() -> Array:
    azimuths, elevations = np.meshgrid(AZIMUTHS_DEG, ELEVATIONS_DEG)
    return directions(azimuths.ravel(), elevations.ravel())


def sphere_levels_db(weights: Array, positions_wl: Array, element: Element | None) -> Array:
    """Elevations × azimuths, under the highest of them."""
    gains = pattern_towards(weights, positions_wl, _towards(), element=element)
    levels_db = np.maximum(amplitude_db(gains) - amplitude_db(gains.max()), FLOOR_DB)
    return levels_db.reshape(len(ELEVATIONS_DEG), len(AZIMUTHS_DEG))


def sphere_figure(levels_db: Array, style: Style) -> dict[str, Any]:
    """Plotly's description of the surface, in plain lists."""
    with HOLOVIEWS_LOCK:
        load_backend("plotly")
        surface = hv.Surface(
            (AZIMUTHS_DEG, ELEVATIONS_DEG, levels_db), ["Azimuth", "Elevation"], "Gain"
        )
        bend = partial(_bend_round_the_origin, levels_db, style)
        surface.opts(
            backend="plotly", cmap=COLOUR_MAP, clim=(FLOOR_DB, 0), colorbar=True, hooks=[bend]
        )
        figure = hv.renderer("plotly").get_plot(surface).state
    return {"data": figure["data"], "layout": figure["layout"]}


def _bend_round_the_origin(levels_db: Array, style: Style, rendering: Any, _: hv.Element) -> None:
    """A hook: HoloViews would draw the gain as a height, where it should be a radius."""
    points = _towards() * (1 - levels_db / FLOOR_DB).reshape(-1, 1)
    x, y, z = (np.round(part, 3).reshape(levels_db.shape).tolist() for part in points.T)
    surface = rendering.state["data"][0]
    surface.update(x=x, y=y, z=z, surfacecolor=np.round(levels_db, 1).tolist())
    surface.update(hovertemplate="%{surfacecolor:.1f} dB<extra></extra>")
    surface["colorbar"] = {"title": {"text": "Gain (dB)"}, "thickness": 10, "len": 0.7}
    axis = {"range": [-1, 1], "showticklabels": False, "gridcolor": style.colour("candidate")}
    rendering.state["layout"] = {
        "scene": {f"{name}axis": {**axis, "title": {"text": name}} for name in "xyz"}
        | {"aspectmode": "cube"},
        "paper_bgcolor": style.colour("surface"),
        "font": {"color": style.colour("muted")},
        "margin": dict.fromkeys("lrtb", 0),
        "uirevision": "kept",  # the user's turn of the view survives a new design
    }
