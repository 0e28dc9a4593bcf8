"""Beampatterns over the sky: a map in the array's own plane, and a cut through its boresight.

A page draws its own curves over `cut_angles_deg`, or its own gain over `MAP_U`. It adds the mask
and the sources from here. `dashboard.widgets.sky_gestures` says what their handles do.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from dashboard.plots.mask import Bound, level_bound, mask_traces
from dashboard.plots.model import Axis, Handle, Plot, Trace, image, trace
from dashboard.plots.polar import polar_plot
from solvers.beams.metrics import amplitude_db
from solvers.beams.regions.from_regions import sky_zone
from solvers.beams.regions.zones import SphericalZone
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import Array
from solvers.geometry import span
from solvers.masks import LOWEST_DB, Cone, Region, Ring
from solvers.scenarios.mask_edits import CENTRE, MaskTable
from solvers.scenarios.mask_inputs import sky_regions

TOP_DB = 10.0
HANDLE_DB = 6.0
MAP_U = np.linspace(-1, 1, 161)
SOURCE_SIZE = 1.0  # a mark must show round the handle that lies on it
OUTLINE_DENSITY = 30
MASK_STEP_DEG = 0.1


class Source(NamedTuple):
    """A direction, and the input that holds its azimuth."""

    towards: Array
    name: str
    cell: tuple[int, ...] = ()


class MaskRow(NamedTuple):
    name: str  # of the input that holds it
    row: int
    region: Region
    follows_look: bool

    @property
    def zone(self) -> SphericalZone:
        assert isinstance(self.region, Ring | Cone)
        return sky_zone(self.region)

    @property
    def title(self) -> str:
        return f"{'Cone' if self.name == 'cones' else 'Ring'} {self.row + 1}"


def mask_rows(view: Viewpoint, sky_rings: MaskTable, cones: MaskTable) -> list[MaskRow]:
    """The rows of the inputs `sky_rings` and `cones`."""
    regions = iter(sky_regions(sky_rings, cones, view.look, view.facing))
    return [
        MaskRow(name, index, next(regions), row.follows_look)
        for name, table in (("sky_rings", sky_rings), ("cones", cones))
        for index, row in enumerate(table)
    ]


def _point_handle(x: float, y: float, name: str, cell: tuple[int, ...], note: str) -> Handle:
    return Handle(float(x), float(y), "point", name, cell, 0, 0, 0, note)


def gain_axis(floor_db: float, top_db: float = TOP_DB) -> Axis:
    return Axis("Gain (dB)", (floor_db, top_db))


def _look_note(view: Viewpoint) -> str:
    return f"look {round(view.off_boresight_deg, 1):g}° off boresight"


# The map


def map_axes(facing: Array) -> tuple[Axis, Axis]:
    is_aligned = np.abs(facing).max() == 1
    letters = np.delete(list("xyz"), np.abs(facing).argmax())
    ways = [f"along {letter}" if is_aligned else "in the array's plane" for letter in letters]
    limits = (-1.05, 1.05)
    return Axis(f"u (cosine {ways[0]})", limits), Axis(f"v (cosine {ways[1]})", limits)


def map_picture(gain: Array) -> Trace:
    """`gain`, sampled on MAP_U × MAP_U, in dB inside the horizon."""
    visible = np.hypot(MAP_U, MAP_U[:, None]) <= 1
    edge = 1 + (MAP_U[1] - MAP_U[0]) / 2
    return image((-edge, edge), (-edge, edge), np.where(visible, amplitude_db(gain), np.nan))


def horizon() -> Trace:
    """A ring in the background's colour, which smooths the steps at the picture's edge."""
    turn = np.linspace(0, 2 * np.pi, 121)
    return trace("line", "surface", "", 1.004 * np.cos(turn), 1.004 * np.sin(turn))


def sky_map(
    title: str,
    view: Viewpoint,
    gain: Array,
    floor_db: float,
    interferers: Sequence[Source] = (),
    mask: Sequence[MaskRow] = (),
    overlays: Sequence[Trace] = (),
) -> Plot:
    """`gain` is a `sky_pattern` on MAP_U that faces `view.facing`."""
    look = view.on_map(view.look)
    traces = [map_picture(gain), horizon(), *overlays]
    if mask:
        traces.append(_outlines(view, mask))
    traces.append(trace("squares", "good", "Look", *look, size=SOURCE_SIZE))
    handles = [_point_handle(look[0], look[1], "look_deg", (), "Look")]
    # An interferer behind the array has no place on the map of its front.
    seen = [source for source in interferers if source.towards @ view.facing >= -1e-9]
    if seen:
        places = view.on_map(np.array([source.towards for source in seen]))
        traces.append(trace("crosses", "bad", "Interferer", *places.T, size=SOURCE_SIZE))
        for source, (u, v) in zip(seen, places, strict=True):
            handles.append(_point_handle(u, v, source.name, source.cell, "Interferer"))
    for row in mask:
        handles += _map_handles(view, row)
    return Plot(
        f"{title}; {_look_note(view)}",
        *map_axes(view.facing),
        traces,
        colour=Axis("dB", (floor_db, 0)),
        square=True,
        handles=handles,
    )


def _edge_on_map(view: Viewpoint, zone: SphericalZone, radius: float) -> Array:
    """K × 2 points along one edge, with NaN where it is hidden."""
    parts = [np.empty((0, 2))]
    for arc in zone.circle(radius):
        towards = arc.towards(arc.bearings(OUTLINE_DENSITY))
        is_in_front = towards @ view.facing >= -1e-6
        parts.append(np.where(is_in_front[:, None], view.on_map(towards), np.nan))
    return np.concatenate([*parts, np.full((1, 2), np.nan)])


def _outlines(view: Viewpoint, mask: Sequence[MaskRow]) -> Trace:
    zones = [row.zone for row in mask]
    edges = [_edge_on_map(view, zone, edge) for zone in zones for edge in (zone.start, zone.stop)]
    return trace("dashed", "bad", "Mask edges", *np.concatenate(edges).T)


def _map_handles(view: Viewpoint, row: MaskRow) -> Iterator[Handle]:
    zone = row.zone
    for column, word, radius in ((0, "from", zone.start), (1, "to", zone.stop)):
        points = _edge_on_map(view, zone, radius)
        points = points[np.isfinite(points[:, 0])]
        if len(points) > 1:
            u, v = points[(points[:, 1] - 0.01 * points[:, 0]).argmin()]
            yield _point_handle(u, v, row.name, (row.row, column), f"{row.title}: {word}")
    centre = zone.centre_on(view.axes[:2])
    if not row.follows_look and view.facing @ zone.axis >= 0:
        note = f"{row.title}: centre"
        yield _point_handle(centre[0], centre[1], row.name, (row.row, CENTRE), note)


# The cut


def lobe_angles_deg(positions_wl: Array, limit_deg: float) -> Array:
    """Enough angles within ±`limit_deg` to draw every lobe."""
    count = int(np.clip(np.radians(2 * limit_deg) * span(positions_wl) * 8, 540, 4000))
    return np.linspace(-limit_deg, limit_deg, count + 1)


def cut_angles_deg(view: Viewpoint) -> Array:
    """The look's angle is among them. `view.from_cut` gives their directions."""
    angles_deg = lobe_angles_deg(view.positions_wl, view.cut_limit_deg)
    return np.union1d(angles_deg, view.on_cut_deg(view.look))


def sky_cut(
    title: str,
    view: Viewpoint,
    curves: Sequence[Trace],
    floor_db: float,
    polar: bool,
    interferers: Sequence[Source] = (),
    mask: Sequence[MaskRow] = (),
    top_db: float = TOP_DB,
) -> Plot:
    """`curves` are levels over `cut_angles_deg`. Interferers off the cut are left out."""
    look_deg = float(view.on_cut_deg(view.look))
    traces = [trace("rules", "good", "Look", look_deg)]
    handles = [_point_handle(look_deg, HANDLE_DB, "look_deg", (), "Look")]
    if seen := [source for source in interferers if view.is_on_cut(source.towards)]:
        angles_deg = [float(view.on_cut_deg(source.towards)) for source in seen]
        traces.append(trace("rules", "bad", "Interferer", angles_deg))
        for source, angle_deg in zip(seen, angles_deg, strict=True):
            note = "Interferer"
            handles.append(_point_handle(angle_deg, HANDLE_DB, source.name, source.cell, note))
    traces += mask_traces(_bounds(view, mask))
    for row in mask:
        handles += _cut_handles(view, row)
    title = f"{title}; {_look_note(view)}"
    traces += curves
    limit_deg = 1.03 * view.cut_limit_deg
    angle_axis = Axis("Off boresight, through the look (°)", (-limit_deg, limit_deg))
    cut = Plot(title, angle_axis, gain_axis(floor_db, top_db), traces, handles=handles)
    return polar_plot(cut) if polar else cut


def _stretches_deg(view: Viewpoint, zone: SphericalZone) -> Array:
    """The first and last angle of each stretch of the cut that lies in a zone."""
    limit = view.cut_limit_deg
    angles_deg = np.linspace(-limit, limit, int(2 * limit / MASK_STEP_DEG) + 1)
    is_inside = zone.contains(view.from_cut(angles_deg))
    changes = np.flatnonzero(np.diff(is_inside, prepend=False, append=False)).reshape(-1, 2)
    return angles_deg[changes - (0, 1)]


def _bounds(view: Viewpoint, mask: Sequence[MaskRow]) -> list[Bound]:
    return [
        level_bound(first, last, row.region.upper_db, row.region.lower_db)
        for row in mask
        for first, last in _stretches_deg(view, row.zone)
    ]


def _cut_handles(view: Viewpoint, row: MaskRow) -> Iterator[Handle]:
    """The ends of a region's stretches, and the level of its longest."""
    zone = row.zone
    region = row.region
    stretches = _stretches_deg(view, zone)
    if not len(stretches) or zone.start == zone.stop:
        return
    for angle_deg in stretches.ravel():
        if abs(angle_deg) < view.cut_limit_deg:
            radius = zone.coordinate(view.from_cut(angle_deg))
            column = int(zone.stop - radius < radius - zone.start)
            note = f"{row.title}: {('from', 'to')[column]}"
            yield _point_handle(angle_deg, region.upper_db, row.name, (row.row, column), note)
    middle = float(stretches[np.ptp(stretches, axis=1).argmax()].mean())
    note = f"{row.title}: level"
    level = Handle(middle, region.upper_db, "y", row.name, (row.row, 2), LOWEST_DB, 0, 0.5, note)
    if region.lower_db is None:
        yield level
    else:
        highest_db = region.upper_db - 0.05
        yield level._replace(y=region.lower_db, cell=(row.row, 3), high=highest_db, step=0.05)
