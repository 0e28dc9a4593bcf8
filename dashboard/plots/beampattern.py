"""The beampattern plot: an azimuth cut, the same cut in polar form, or a map of the sky."""

from collections.abc import Collection, Sequence

import numpy as np

from dashboard.plots.labels import at_elevation
from dashboard.plots.model import Axis, Handle, Plot, Trace
from dashboard.plots.polar import polar_plot
from dashboard.plots.sky import TOP_DB, gain_axis, horizon, lobe_angles_deg, map_axes, map_picture
from solvers.core.checks import Array
from solvers.geometry import ZENITH, azimuth_limit_deg, is_line


def plot_azimuths_deg(positions_wl: Array, exact_deg: Sequence[float] = ()) -> Array:
    """Enough azimuths to draw every lobe, with the directions that matter hit exactly."""
    limit = azimuth_limit_deg(positions_wl)
    exact = [angle for angle in exact_deg if abs(angle) <= limit]
    return np.union1d(lobe_angles_deg(positions_wl, limit), exact)


def azimuth_axis(positions_wl: Array, label: str = "Azimuth (°)") -> Axis:
    limit = 1.03 * azimuth_limit_deg(positions_wl)  # room for a handle at the very end
    return Axis(label, (-limit, limit))


def cut_title(subject: str, positions_wl: Array, elevation_deg: float) -> str:
    """A line's level cut needs no word, since it holds every angle to the line."""
    is_plain = is_line(positions_wl) and not elevation_deg
    return subject if is_plain else f"{subject} {at_elevation(elevation_deg)}"


def cut_plot(
    title: str,
    positions_wl: Array,
    traces: Sequence[Trace],
    floor_db: float,
    polar: bool,
    top_db: float = TOP_DB,
    handles: Sequence[Handle] = (),
) -> Plot:
    x_axis = azimuth_axis(positions_wl)
    cut = Plot(title, x_axis, gain_axis(floor_db, top_db), traces, handles=handles)
    return polar_plot(cut) if polar else cut


def map_plot(title: str, gain: Array, overlays: Sequence[Trace], floor_db: float) -> Plot:
    """A map of `gain` over (u_x, u_y), with nothing to drag."""
    colour = Axis("dB", (floor_db, 0))
    traces = [map_picture(gain), horizon(), *overlays]
    return Plot(title, *map_axes(np.array(ZENITH)), traces, colour=colour, square=True)


def mapped_role(view: str, roles: Collection[str]) -> str | None:
    """The design that the beampattern view shows as a map, if it is one."""
    if not view.startswith("map_"):
        return None
    return view.removeprefix("map_") if view.removeprefix("map_") in roles else next(iter(roles))
