"""The snapshots, and what follows from them alone."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from solvers.adaptive import recursion
from solvers.core.checks import Array
from solvers.elements import Element, array_response, is_shared
from solvers.geometry import directions
from solvers.signals.beam import SignalFree
from solvers.signals.sky import GUARD_DEG, Sky, sky_for
from solvers.signals.sources import Scan, scan_for

_Search = TypeVar("_Search", Sky, Scan)


def _on_live_sensors(whole: _Search | None) -> Callable[[Array], _Search | None]:
    @lru_cache(maxsize=1)  # the live sensors seldom change
    def on(flag_bytes: bytes) -> _Search | None:
        return None if whole is None else whole.on(np.frombuffer(flag_bytes, bool))

    return lambda live: on(live.tobytes())


@dataclass(frozen=True, eq=False)
class Stream:
    """Checked snapshots, with what every method may know about them."""

    data: Array
    positions_wl: Array
    look_deg: float
    forgetting: float
    noise_power: float | None = None  # for the paper's methods; None estimates it
    elevation_deg: float = 0.0
    guard_deg: float = GUARD_DEG
    element: Element | None = None
    signal_free: SignalFree | None = None

    @property
    def towards(self) -> Array:
        return directions(self.look_deg, self.elevation_deg)

    @cached_property
    def look(self) -> Array:
        return array_response(self.positions_wl, self.towards, self.element)

    @cached_property
    def sky(self) -> Sky | None:
        return sky_for(self.positions_wl, self.towards, self.guard_deg, self.element)

    @cached_property
    def sky_of(self) -> Callable[[Array], Sky | None]:
        """From the flags of the live sensors to their sky."""
        return _on_live_sensors(self.sky)

    @cached_property
    def scan(self) -> Scan | None:
        """Only a straight array's sources are all described by one angle."""
        about_mean = self.positions_wl - self.positions_wl.mean(axis=0)
        extents = np.linalg.svd(about_mean, compute_uv=False)
        is_straight = extents[1:].max(initial=0) <= 1e-3 * extents[0]
        is_level = np.ptp(self.positions_wl[:, 2]) < 1e-3
        if not (is_straight and is_level and is_shared(self.element, len(self.positions_wl))):
            return None
        return scan_for(self.positions_wl, self.look_deg, self.elevation_deg)

    @cached_property
    def scan_of(self) -> Callable[[Array], Scan | None]:
        return _on_live_sensors(self.scan)

    @cached_property
    def paper_scale(self) -> float:
        """The factor that brings the data's noise to the paper's level."""
        noise_power = self.noise_power or recursion.estimated_noise(self.data)
        return float(np.sqrt(recursion.PAPER_NOISE / noise_power))

    def paper_covariance(self, seen: int) -> Array:
        start = recursion.PAPER_START * np.eye(len(self.look), dtype=complex)
        block = self.paper_scale * self.data[:seen].astype(complex, "C")
        return recursion.advanced(start, block, self.forgetting)
