"""How sound gets from a set-up's places to each microphone, and through the filters."""

from itertools import product

import numpy as np

from solvers.broadband.fir.quadratics import tap_phases
from solvers.broadband.fir.specification import NEAREST_M, Room, Setup
from solvers.core.checks import Array
from solvers.geometry import directions, phasors


def sources_m(setup: Setup, places: Array) -> Array:
    return np.column_stack([places, np.full(len(places), setup.distance_m), 0 * places])


def range_m(setup: Setup, places: Array) -> Array:
    """From near sources to the array's centre. A far source arrives as if from one metre."""
    if setup.far_field:
        return np.ones(len(places))
    return np.maximum(np.hypot(places, setup.distance_m), NEAREST_M)


def _images(room: Room | None, sources: Array) -> tuple[Array, Array]:
    """Allen and Berkley's mirror images, source × path × 3; and what the walls leave of each."""
    if room is None:
        return sources[:, None], np.ones(1)
    cells = np.array([c for c in product(range(-2, 3), repeat=3) if np.abs(c).sum() <= room.order])
    middle = room.walls_m.mean(axis=0)
    images = middle + cells * room[:3] + (-1.0) ** cells * (sources[:, None] - middle)
    return images, room.reflection ** np.abs(cells).sum(axis=1)


def paths(setup: Setup, places: Array) -> tuple[Array, Array]:
    """Delays in seconds after the array's centre, and gains; both place × microphone × path."""
    if setup.far_field:
        leads_m = directions(places, setup.elevation_deg) @ setup.layout_m.T
        delays = -leads_m[..., None] / setup.sound_speed_m_s
        return delays, np.ones_like(delays)
    images, losses = _images(setup.room, sources_m(setup, places))
    lengths = np.linalg.norm(images[:, None] - setup.layout_m[:, None], axis=-1)
    delays = (lengths - range_m(setup, places)[:, None, None]) / setup.sound_speed_m_s
    return delays, losses / np.maximum(lengths, NEAREST_M)


def transfer(setup: Setup, places: Array, frequencies_hz: Array) -> Array:
    """Σ gain·exp(−j2πf·delay) at evenly spaced frequencies; frequency × place × microphone.

    Each frequency is a coarse plus a fine step, which takes far fewer exponentials.
    """
    delays, gains = paths(setup, places)
    count = len(frequencies_hz)
    side = int(np.sqrt(count)) + 1
    fine_hz = np.ptp(frequencies_hz) / max(count - 1, 1) * np.arange(side)
    leads_s = -delays[..., None]
    coarse = gains[..., None] * phasors(leads_s * (frequencies_hz[0] + side * fine_hz))
    whole = coarse.swapaxes(2, 3) @ phasors(leads_s * fine_hz)
    whole = whole.reshape(*delays.shape[:2], -1)[..., :count]
    return np.ascontiguousarray(np.moveaxis(whole, 2, 0))


class Patch:
    """A grid of places by frequencies, on which responses are evaluated."""

    def __init__(self, setup: Setup, places: Array, frequencies_hz: Array) -> None:
        self.places = places
        self.frequencies_hz = frequencies_hz
        self.transfer = transfer(setup, places, frequencies_hz)
        self.phases = tap_phases(frequencies_hz, setup.rate_hz, setup.taps)

    def filters(self, taps: Array) -> Array:
        """Each microphone's frequency response; frequency × microphone."""
        return self.phases @ taps.T

    def gains(self, taps: Array) -> Array:
        """|G|; frequency × place."""
        return np.abs(self.transfer @ self.filters(taps)[..., None])[..., 0]
