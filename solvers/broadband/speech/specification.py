"""What a speech beam must do."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.broadband.fir.sound_fields import Field, FreeField, RigidSphere, on_sphere
from solvers.broadband.fir.specification import MOST_TAPS, check_size
from solvers.core.checks import Array, InputError, finite_array, number, quoted, whole_number
from solvers.geometry import as_positions, centred, directions, span

MOST_RATE_HZ = 48_000.0
MOST_REJECTED = 8
MOST_CROSSING_SAMPLES = 512
MOST_SPHERE_WAVELENGTHS = 50  # round it, at Nyquist; its series needs as many terms
LEAST_REJECT_GAP_DEG = 10.0

Direction = tuple[float, float]  # azimuth and elevation, in degrees


@dataclass(frozen=True)
class Goal:
    """Checked values, as `checked_goal` makes them. Tuples throughout, so that it keys a cache."""

    positions_m: tuple[tuple[float, ...], ...]  # about the array's centre
    look: Direction
    rate_hz: float
    band_hz: tuple[float, float]
    taps: int
    min_wng_db: float
    flatness_db: float
    reject: tuple[Direction, ...]
    mismatch: bool
    rigid_sphere: bool
    delay: int  # of the talker's sound, in samples after it passes the array's centre
    sound_speed_m_s: float

    @property
    def microphones(self) -> int:
        return len(self.positions_m)

    @property
    def size(self) -> int:
        return self.microphones * self.taps

    @cached_property
    def field(self) -> Field:
        kind = RigidSphere if self.rigid_sphere else FreeField
        return kind(np.array(self.positions_m), self.sound_speed_m_s)

    @property
    def crossing_samples(self) -> float:
        """How long sound takes to cross the array, at most."""
        return span(self.field.positions_m) / self.sound_speed_m_s * self.rate_hz

    def look_transfer(self, frequencies_hz: Array) -> Array:
        """From the talker to each microphone; frequency × microphone."""
        return self.field.transfer(frequencies_hz, directions(*self.look)[None])[:, 0]


def checked_goal(
    positions_m: ArrayLike,
    look_deg: float,
    *,
    elevation_deg: float,
    rate_hz: float,
    band_hz: ArrayLike,
    taps: int,
    min_wng_db: float,
    flatness_db: float,
    reject: ArrayLike,
    mismatch: bool,
    rigid_sphere: bool,
    delay: int | None,
    sound_speed_m_s: float,
) -> Goal:
    """The arguments are those of `aim`."""
    positions = as_positions(positions_m, "positions_m")
    taps = whole_number("taps", taps, 1, MOST_TAPS)
    check_size(positions, taps)
    rate_hz = number("The sample rate of a speech beam", rate_hz, 100, MOST_RATE_HZ)
    rigid_sphere = _flag("rigid_sphere", rigid_sphere)
    layout = on_sphere(positions) if rigid_sphere else centred(positions)
    goal = Goal(
        positions_m=tuple(map(tuple, layout.tolist())),
        look=(number("look_deg", look_deg), number("elevation_deg", elevation_deg, -90, 90)),
        rate_hz=rate_hz,
        band_hz=_checked_band(band_hz, rate_hz),
        taps=taps,
        min_wng_db=number("min_wng_db", min_wng_db, -40),
        flatness_db=number("flatness_db", flatness_db, 0.05, 12),
        reject=_checked_directions(reject),
        mismatch=_flag("mismatch", mismatch),
        rigid_sphere=rigid_sphere,
        delay=taps // 2 if delay is None else whole_number("The delay", delay, 0, taps - 1),
        sound_speed_m_s=number("sound_speed_m_s", sound_speed_m_s, 100, 1e4),
    )
    _check_crossing(goal)
    if rigid_sphere:
        _check_sphere(goal)
    _check_floor(goal)
    for direction in goal.reject:
        _check_rejected(goal, direction)
    return goal


def _flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {quoted(value)}; give True or False.")
    return bool(value)


def _checked_band(band_hz: ArrayLike, rate_hz: float) -> tuple[float, float]:
    edges = finite_array("band_hz", band_hz, real=True)
    if edges.shape != (2,) or not 1 <= edges[0] <= edges[1] - 1:
        raise InputError(
            f"The band is {quoted(band_hz)}; give its lower edge, of 1 Hz or more, and then an "
            "upper edge at least 1 Hz above it."
        )
    if edges[1] > rate_hz / 2:
        raise InputError(
            f"The band reaches {edges[1]:g} Hz, above the Nyquist frequency of {rate_hz / 2:g} Hz. "
            f"End it below {rate_hz / 2:g} Hz, or raise the sample rate."
        )
    return float(edges[0]), float(edges[1])


def _checked_directions(reject: ArrayLike) -> tuple[Direction, ...]:
    table = finite_array("reject", reject, real=True)
    if not table.size:
        return ()
    if table.ndim != 2 or table.shape[1] != 2 or len(table) > MOST_REJECTED:
        raise InputError(
            f"reject has shape {table.shape}; give up to {MOST_REJECTED} pairs of azimuth and "
            "elevation, such as [(150, 0)]."
        )
    return tuple(
        (azimuth, number("A rejected elevation", elevation, -90, 90))
        for azimuth, elevation in table.tolist()
    )


def _check_crossing(goal: Goal) -> None:
    if goal.crossing_samples > MOST_CROSSING_SAMPLES:
        raise InputError(
            f"The array spans {span(goal.field.positions_m):.3g} m, which sound crosses in "
            f"{goal.crossing_samples:.0f} samples; the limit is {MOST_CROSSING_SAMPLES}. "
            "Check the positions' unit, or lower the sample rate."
        )


def _check_sphere(goal: Goal) -> None:
    radius_m = np.linalg.norm(goal.field.positions_m, axis=1).mean()
    most_m = MOST_SPHERE_WAVELENGTHS * goal.sound_speed_m_s / (np.pi * goal.rate_hz)
    if radius_m > most_m:
        raise InputError(
            f"The sphere's radius is {radius_m:.3g} m; at this sample rate the limit is "
            f"{most_m:.3g} m. Lower the rate, or choose the free field."
        )


def _check_floor(goal: Goal) -> None:
    """By Cauchy-Schwarz, no filter's white-noise gain passes the power that the array hears."""
    heard = np.abs(goal.look_transfer(np.geomspace(*goal.band_hz, 48))) ** 2
    most_db = 10 * np.log10(heard.sum(axis=1).min())
    if goal.min_wng_db > most_db + 1e-9:
        raise InputError(
            f"A white-noise gain of {goal.min_wng_db:g} dB is more than this array can give: at "
            f"most {np.floor(100 * most_db + 1e-6) / 100:.2f} dB. Lower the floor."
        )


def _check_rejected(goal: Goal, direction: Direction) -> None:
    look = directions(*goal.look)
    rejected = directions(*direction)
    name = f"The rejected direction ({direction[0]:g}°, {direction[1]:g}°)"
    gap_deg = np.degrees(np.arccos(np.clip(look @ rejected, -1, 1)))
    if gap_deg < LEAST_REJECT_GAP_DEG - 1e-6:
        raise InputError(
            f"{name} is {gap_deg:.0f}° from the look direction. Keep them "
            f"{LEAST_REJECT_GAP_DEG:g}° or more apart, or remove it."
        )
    positions = goal.field.positions_m
    if np.ptp(positions @ (look - rejected)) <= 1e-3 * span(positions):
        raise InputError(
            f"{name} is a mirror image of the look direction: this array hears both alike. "
            "Remove it, or turn the array."
        )
