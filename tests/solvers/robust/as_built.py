"""Requests for a yield, and a dense check of their designs that shares nothing with the solvers.

Every beam is steered, rounded and evaluated at every frequency, in true directions.
"""

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from solvers import Hardware, robust
from solvers.elements import cardioid, cosine
from solvers.geometry import angles_deg, circle, line, rectangle
from solvers.masks import Mask, Ring, Sector
from tests.brute_force import drawn_gains

TYPICAL = Hardware(0.5, 3)
GOOD = Hardware(0.25, 1.5)


@dataclass(frozen=True)
class Request:
    """A pencil beam. `edge` is in u for a line or a panel, and in degrees round a ring."""

    shape: str
    positions: np.ndarray
    edge: float
    hardware: Hardware | None = TYPICAL
    level_db: float = -45  # out of reach, so the lowest level is sought
    look_u: float = 0
    element: object = None
    notch: tuple = ()  # from u, to u, and dB deeper
    options: dict = field(default_factory=dict)

    def towards(self, places):
        places = np.atleast_1d(places) + 0j
        rest = np.sqrt(np.maximum(1 - abs(places) ** 2, 0))
        parts = (places.imag, rest) if self.shape == "panel" else (rest, places.imag)
        return np.column_stack([places.real, *parts])

    def mask(self):
        if self.shape == "panel":
            return Mask(
                [Ring(self.edge, 2 if self.look_u else 1, self.level_db, centre_u=(self.look_u, 0))]
            )
        if self.shape == "ring":
            ends = (-180, -self.edge), (self.edge, 180)
            return Mask([Sector(*pair, self.level_db) for pair in ends])
        spans = [(-1, self.look_u - self.edge, 0), (self.look_u + self.edge, 1, 0), self.notch]
        rows = [(*np.degrees(np.arcsin(s[:2])), self.level_db - s[2]) for s in spans if s]
        return Mask([Sector(*row) for row in rows])

    def _arguments(self):
        look_deg, elevation_deg = angles_deg(self.towards(self.look_u)[0])
        setting = {"look_deg": look_deg, "elevation_deg": elevation_deg, "element": self.element}
        return {"mask": self.mask(), "hardware": self.hardware, **setting, **self.options}

    def designed(self):
        return robust.synthesize(self.positions, **self._arguments())

    def checked(self, weights):
        return robust.check(self.positions, weights, **self._arguments())

    def _side_lobes(self, centre):
        """Directions, and how much deeper than the rest the mask is in each."""
        width = np.ptp(self.positions, axis=0).max() + 0.5
        if self.shape == "ring":
            azimuths = np.radians(np.linspace(self.edge, 360 - self.edge, int(200 * width)))
            return np.column_stack([np.sin(azimuths), np.cos(azimuths), 0 * azimuths]), 0
        if self.shape == "line":
            rims = [centre.real - self.edge, centre.real + self.edge, *self.notch[:2]]
            places = np.append(np.linspace(-1, 1, int(64 * width)), rims)
        else:
            axis = np.linspace(-1, 1, int(20 * width))
            turns = np.exp(2j * np.pi * np.linspace(0, 1, int(60 * width)))
            rims = [turns, centre + self.edge * turns[::3]]
            places = np.concatenate([np.add.outer(axis, 1j * axis).ravel(), *rims])
        places = places[(abs(places) <= 1 + 1e-9) & (abs(places - centre) >= self.edge - 1e-9)]
        start, stop, depth_db = self.notch or (0, 0, 0)
        return self.towards(places), depth_db * ((start <= places.real) & (places.real <= stop))

    def _responses(self, towards, ratio):
        vectors = np.exp(2j * np.pi * ratio * towards @ self.positions.T)
        gains = 1 if self.element is None else self.element(towards).reshape(len(towards), -1)
        return (vectors * gains).astype(np.complex64)

    def views(self, beams):
        """Each steering in u + jv, with each frequency over the centre's."""
        scan_u = np.sin(np.radians(self.options.get("scan_deg", 0)))
        shares = np.linspace(-1, 1, beams)
        if self.shape == "panel":
            shares = np.append(0, np.exp(2j * np.pi * np.arange(beams) / beams))
        half = self.options.get("bandwidth", 0) / 2
        return product(np.unique(scan_u * shares + 0j), {1 - half, 1 + half})

    def patterns(self, weights, beams):
        """For each view: the excitations, the response of 0 dB, and blocks of side-lobe rows."""
        is_delayed = self.options.get("true_delay", False)
        follows = not (is_delayed or self.options.get("fixed_mask", False))
        for shift, ratio in self.views(beams):
            steered = weights * np.exp(
                2j * np.pi * self.positions[:, :2] @ [shift.real, shift.imag]
            )
            if bits := self.hardware and self.hardware.phase_bits:
                step = 2 * np.pi / 2**bits
                steered = abs(steered) * np.exp(1j * step * np.rint(np.angle(steered) / step))
            commanded = self.look_u + shift
            if is_delayed:
                delays = self.positions[:, :2] @ [commanded.real, commanded.imag]
                steered = steered * np.exp(2j * np.pi * (ratio - 1) * delays)
            centre = commanded / ratio if follows else commanded
            towards, depths_db = self._side_lobes(centre)
            scale = np.broadcast_to(10 ** (depths_db / 20), len(towards)).astype(np.float32)
            blocks = (
                self._responses(towards[at : at + 500], ratio) * scale[at : at + 500, None]
                for at in range(0, len(towards), 500)
            )
            yield steered.conj(), self._responses(self.towards(centre), ratio)[0], blocks

    def levels_db(self, weights, draws, beams=9):
        """Each built array's highest side lobe, in any beam and at any frequency."""
        gains = drawn_gains(self.hardware, len(weights), draws)
        highest = np.zeros(draws)
        for excitations, look, blocks in self.patterns(weights, beams):
            built = gains * excitations
            built = (built / abs(built @ look)[:, None]).astype(np.complex64)
            for rows in blocks:
                highest = np.maximum(highest, abs(rows @ built.T).max(axis=0))
        return 20 * np.log10(highest)

    def level_at_yield_db(self, weights, draws, beams=9):
        share = self.options.get("min_yield", 0.9)
        return np.quantile(self.levels_db(weights, draws, beams), share)

    def worst_case_db(self, weights, radius, beams=9):
        """For errors in discs of that radius."""
        highest = 0
        for excitations, look, blocks in self.patterns(weights, beams):
            spreads = radius * abs(excitations)
            main = abs(look @ excitations) - abs(look) @ spreads
            lobe = max((abs(rows @ excitations) + abs(rows) @ spreads).max() for rows in blocks)
            highest = max(highest, lobe / main)
        return 20 * np.log10(highest)


def taper_loss_db(weights):
    """Of weights that are in phase towards the look."""
    return 10 * np.log10(len(weights) * np.sum(abs(weights) ** 2) / np.sum(abs(weights)) ** 2)


def panel(side, edge, **changes):
    return Request("panel", rectangle(side, side), edge, **changes)


_RING = Request("ring", circle(24, 0.4), 25)
_WIDE = {"scan_deg": 45, "bandwidth": 0.1}
_SCANNED = Request("line", line(32), 0.15, GOOD)
_PATCH = {"look_u": 0.5, "element": cosine(1)}
# Each request with the level at its yield that it must reach, in dB.
SMALL = {
    "Line of 32": (Request("line", line(32), 0.1), -26.5),
    "Line of 32, steered, with a notch": (
        Request("line", line(32, 0.4), 0.13, GOOD, look_u=0.34, notch=(-0.64, -0.5, 6)),
        -30.1,
    ),
    "8 × 8, steered": (panel(8, 0.37, hardware=Hardware(1, 5, uniform=True), **_PATCH), -26.8),
    "Ring of 24": (_RING, -18.4),
    "Ring of 24 cardioids, 99%": (
        replace(_RING, element=cardioid(_RING.positions), options={"min_yield": 0.99}),
        -23.2,
    ),
    "Line of 32, band and scan, true delays": (
        replace(_SCANNED, options={**_WIDE, "true_delay": True}),
        -33.3,
    ),
    "Line of 32, band and scan, fixed mask": (
        replace(_SCANNED, options={**_WIDE, "fixed_mask": True}),
        -28.6,
    ),
}
LARGE = {
    "16 × 16, steered": (panel(16, 0.19, **_PATCH), -29.8),
    "16 × 16, band and scan": (panel(16, 0.19, element=cosine(1), options=_WIDE), -25.1),
    "32 × 32": (panel(32, 0.095), -31.2),
    "32 × 32, band and scan": (panel(32, 0.095, element=cosine(1), options=_WIDE), -27.8),
    "32 × 32, steered": (panel(32, 0.095, **_PATCH), -31.2),
}
