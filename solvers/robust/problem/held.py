"""A mask over a scan range and a band, as a larger one on the unsteered beam alone.

`solvers.beams.scanning` has the geometry. Every region travels with the beam, and one that reaches
the horizon goes on as far as the array factor comes into view.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from solvers.beams.regions.coverage import Coverage
from solvers.beams.regions.from_regions import zones_of
from solvers.beams.regions.zones import Annulus, LineInterval, SphericalPatch, Zone
from solvers.beams.scan_envelope import LINE_AXES, ScanEnvelope
from solvers.beams.scanning import HORIZON_U, ScanAndBand, View
from solvers.beams.uv_frame import Viewpoint
from solvers.core.checks import Array, InputError
from solvers.elements import DEAF, is_shared
from solvers.geometry import FLAT_WL, is_line, steering_towards
from solvers.masks import Region, reaches_behind

SQUINT_BEARINGS = 16


@dataclass(frozen=True, eq=False)
class HeldMask:
    """A panel's is in the panel's own frame, with the beam moved to its zenith."""

    coverage: Coverage
    scan: ScanAndBand
    look_deg: float
    steering: Array  # N phasors: weights are these times those that `coverage` is laid for
    beam: complex  # the unsteered beam's true place, u + jv
    edge_u: float  # from the beam to the nearest side lobes, as drawn
    field: Callable[[Array], Array] | None  # the element's, at such places

    @property
    def on_line(self) -> bool:
        return isinstance(self.coverage.zones[0], LineInterval)

    @property
    def centre_u(self) -> float:
        return self.beam.real if self.on_line else abs(self.beam)

    def squinted(self) -> Array | None:
        """K × N phasors that move the look's response to where a fixed mask has its 0 dB."""
        if not self.scan.squint_u(self.centre_u):
            return None
        count = 2 if self.on_line else SQUINT_BEARINGS
        commanded = self.beam + self.scan.scan_u * np.exp(2j * np.pi * np.arange(count) / count)
        offsets = np.outer(self.scan.edge_ratios - 1, commanded).ravel()
        return steering_towards(
            self.coverage.positions_wl[:, :2], np.c_[offsets.real, offsets.imag]
        )

    def view_of(self, towards: Array) -> View:
        """The beam and frequency at which the lobe in this direction of `coverage` is worst."""
        field = self.field
        if self.on_line:
            return self.scan.worst_view(towards[0], self.centre_u, self.edge_u, field, on_line=True)
        turn = np.exp(1j * np.angle(self.beam))  # the geometry wants the beam on the u axis
        lobe = self.centre_u + complex(*towards[:2]) / turn
        turned = None if field is None else lambda places: field(places * turn)
        return self.scan.worst_view(lobe, self.centre_u, self.edge_u, turned, on_line=False)


def held_mask(
    drawn: Coverage, regions: Sequence[Region], look_deg: float, scan: ScanAndBand
) -> HeldMask | None:
    """None for one beam at one frequency."""
    if scan.is_one_beam:
        return None
    if not is_shared(drawn.element, len(drawn.positions_wl)):
        raise InputError(
            "A scan range or a band needs one pattern for all elements, facing one way. "
            "Design each beam and frequency on its own, or choose a shared element."
        )
    view = Viewpoint(drawn.positions_wl, look_deg, drawn.elevation_deg)
    is_a_line = is_line(drawn.positions_wl)
    held = _on_a_line(drawn, regions, view, scan) if is_a_line else _on_a_panel(drawn, view, scan)
    _check_beams(held)
    return held


def _check_beams(held: HeldMask) -> None:
    scan = held.scan
    furthest = held.beam + scan.scan_u * np.exp(1j * np.angle(held.beam))
    pointing = scan.pointing(furthest, scan.edge_ratios[:1])
    is_deaf = held.field is not None and held.field(pointing)[0] <= DEAF
    if abs(pointing[0]) > 1 + 1e-9 or is_deaf:
        raise InputError(
            f"The beam passes the horizon, or the element's null, {scan.words}: it reaches "
            f"{abs(pointing[0]):.3g} in u. Scan less far, or narrow the band."
        )
    scan.check_squint(held.edge_u, held.centre_u)


def _envelope_towards(envelope: ScanEnvelope, origin: Array, towards: Array) -> Array:
    return envelope.interpolated(origin + towards[:, :2])


def _on_a_line(
    drawn: Coverage, regions: Sequence[Region], view: Viewpoint, scan: ScanAndBand
) -> HeldMask:
    is_off_plane = drawn.elevation_deg or view.look[1] < 0 or any(map(reaches_behind, regions))
    if drawn.element is not None and is_off_plane:
        raise InputError(
            "With an element pattern, a line's scan range or band needs the look and the mask's "
            "sectors within ±90°, at an elevation of 0°."
        )
    centre = float(view.look[0])
    horizon_u = HORIZON_U * np.cos(np.radians(drawn.elevation_deg))
    first_u, last_u = scan.in_place(-1, 1, centre)
    as_drawn = zones_of(regions, drawn.positions_wl, drawn.elevation_deg)
    zones = []
    for zone in as_drawn:
        start, stop = scan.travelling(zone.start, zone.stop, centre)
        start = min(start, first_u) if zone.start <= -horizon_u else start
        stop = max(stop, last_u) if zone.stop >= horizon_u else stop
        zones.append(replace(zone, start=start, stop=stop))
    edge_u = min(max(zone.start - centre, centre - zone.stop) for zone in as_drawn)
    element = field = None
    if drawn.element is not None:
        envelope = ScanEnvelope(drawn.element, LINE_AXES, True, scan, np.array([centre, 0]))
        element = partial(_envelope_towards, envelope, np.zeros(2))
        field = envelope.field_at
    coverage = replace(drawn, zones=zones, element=element)
    unturned = np.ones(len(drawn.positions_wl))
    return HeldMask(coverage, scan, view.look_deg, unturned, complex(centre), edge_u, field)


def _is_ring_about(zone: Zone, view: Viewpoint) -> bool:
    if isinstance(zone, Annulus):
        return np.allclose(view.look, (0, 0, 1), 0, 1e-3)
    if not isinstance(zone, SphericalPatch) or not np.allclose(zone.axis, view.facing, 0, 1e-3):
        return False
    return np.allclose(zone.centre_u, view.on_map(view.look), 0, 1e-3)


def _on_a_panel(drawn: Coverage, view: Viewpoint, scan: ScanAndBand) -> HeldMask:
    own_wl = drawn.positions_wl @ view.axes.T
    is_flat = np.ptp(own_wl[:, 2]) <= FLAT_WL
    if not (is_flat and all(_is_ring_about(zone, view) for zone in drawn.zones)):
        raise InputError(
            "A scan range or a band needs a line along x, or a flat array whose mask is rings "
            "about the look direction. Use such a mask, or set the scan and the band to 0."
        )
    beam_u = view.on_map(view.look)
    centre = float(np.hypot(*beam_u))
    low, high = scan.edge_ratios[[0, -1]]
    squint_u = scan.squint_u(centre)
    visible_u = centre - scan.in_place(-1, 1, centre)[0]
    zones = [
        Annulus(
            max(low * zone.start - squint_u, 0),
            visible_u if zone.stop >= HORIZON_U else min(high * zone.stop + squint_u, visible_u),
            zone.upper,
            0,
        )
        for zone in drawn.zones
        if low * zone.start - squint_u < visible_u
    ]
    element = field = None
    if drawn.element is not None:
        envelope = ScanEnvelope(drawn.element, view.axes, False, scan, beam_u)
        element = partial(_envelope_towards, envelope, beam_u)
        field = envelope.field_at
    coverage = Coverage(own_wl * (1, 1, 0), zones, 90, element)
    steering = steering_towards(drawn.positions_wl, view.look)
    edge_u = min(zone.start for zone in drawn.zones)
    return HeldMask(coverage, scan, 0, steering, complex(*beam_u), edge_u, field)
