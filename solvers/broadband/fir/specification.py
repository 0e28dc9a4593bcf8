"""The array, its surroundings and the bands that it must pass and stop."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.checks import Array, InputError, number, quoted, whole_number
from solvers.geometry import as_positions, centred, line

MOST_MICROPHONES = 64
MOST_TAPS = 256
MOST_COEFFICIENTS = 2048
MOST_BANDS = 16
MOST_REACH_M = 100.0
NEAREST_M = 1e-3


class Band(NamedTuple):
    """Places by frequencies, for a `Setup` to pass or to stop.

    A place is metres along the line of sources or, in the far field, an azimuth in degrees.
    Azimuths wrap: from 170 to 190, and from 170 to −170, are both the 20° behind the array.

    >>> Band(170, -170, from_hz=500, to_hz=2000).unwrapped()
    Band(from_place=170, to_place=190, from_hz=500, to_hz=2000)
    """

    from_place: float
    to_place: float
    from_hz: float
    to_hz: float

    @property
    def middle_place(self) -> float:
        return (self.from_place + self.to_place) / 2

    @property
    def places(self) -> tuple[float, float]:
        return self.from_place, self.to_place

    def with_places(self, from_place: float, to_place: float) -> "Band":
        return self._replace(from_place=from_place, to_place=to_place)

    def unwrapped(self) -> "Band":
        """A band of azimuths, with its second edge not under its first."""
        if self.from_place <= self.to_place:
            return self
        return self._replace(to_place=self.from_place + (self.to_place - self.from_place) % 360)

    def overlaps(self, other: "Band", *, wraps: bool) -> bool:
        if self.from_hz > other.to_hz or other.from_hz > self.to_hz:
            return False
        gap = self.middle_place - other.middle_place
        reach = (self.to_place - self.from_place + other.to_place - other.from_place) / 2
        return abs(wrapped_deg(gap) if wraps else gap) <= reach + 1e-12


class Room(NamedTuple):
    """A shoebox round a `Setup`, whose early echoes are Allen and Berkley's mirror images.

    Its width, depth and height lie along x, y and z, in metres. The array stands at half the width
    and height, and a quarter of the depth. Each wall returns the share `reflection` of the
    pressure, and an echo meets at most `order` walls: 1 or 2.

    >>> Room(width_m=6, depth_m=4, height_m=3).walls_m.tolist()
    [[-3.0, -1.0, -1.5], [3.0, 3.0, 1.5]]
    """

    width_m: float = 8.0
    depth_m: float = 4.0
    height_m: float = 3.0
    reflection: float = 0.1
    order: int = 1

    @property
    def walls_m(self) -> Array:
        """The low and the high wall on each axis, from the array's centre; 2 × 3."""
        return (np.array([[0], [1]]) - [0.5, 0.25, 0.5]) * self[:3]


def wrapped_deg(azimuth_deg: float) -> float:
    """The same direction, above −180° and up to 180°."""
    return 180 - (180 - azimuth_deg) % 360


def usual_bands(far_field: bool, rate_hz: float) -> tuple[tuple[Band, ...], tuple[Band, ...]]:
    """The paper's pass band and stop bands; in the far field, their directions, rounded."""
    if far_field:
        left, middle, right = (-90.0, -55.0), (-20.0, 20.0), (55.0, 90.0)
    else:
        left, middle, right = (-3.0, -1.5), (-0.4, 0.4), (1.5, 3.0)
    stops = [Band(*places, 500, 2000) for places in (left, right)]
    stops += [Band(*places, 2500, max(rate_hz / 2, 2500)) for places in (left, middle, right)]
    return (Band(*middle, 500, 2000),), tuple(stops)


def check_size(positions_m: Array, taps: int, *, from_pitch: bool = False) -> None:
    microphones = whole_number("microphones", len(positions_m), 1, MOST_MICROPHONES)
    if microphones * taps > MOST_COEFFICIENTS:
        raise InputError(
            f"{microphones} microphones × {taps} taps make {microphones * taps} coefficients; "
            f"the limit is {MOST_COEFFICIENTS}. Use fewer of either."
        )
    reach_m = np.abs(centred(positions_m)).max()
    if reach_m > MOST_REACH_M:
        remedy = "If the positions are in millimetres or centimetres, load them in that unit."
        if from_pitch:
            remedy = "Use a smaller pitch or fewer microphones."
        raise InputError(
            f"A microphone lies {reach_m:.6g} m from the array's centre; the limit is "
            f"{MOST_REACH_M:g} m. {remedy}"
        )


@dataclass(frozen=True)
class Setup:
    """What `design` must do: an array, its filters, and the bands to pass and to stop.

    The bands, 20 taps and 8 kHz are those of the paper that `design` cites. It omits its geometry,
    so the other defaults are our assumption.

    Args:
        microphones, pitch_m: A line along x, unless `positions_m` (M × 1 to 3) gives the array.
        taps, rate_hz: The length of each filter, and its sample rate.
        distance_m: Near sources lie on a line along x, this far in front (+y) of the centre.
        far_field, elevation_deg: Far sources are azimuths, at this elevation.
        pass_bands, stop_bands: Lists of `Band`; left out, the paper's. `stop_bands` may be empty.
        room: A `Room` round near sources; None is the free field.

    >>> setup = Setup(microphones=3, taps=8, pitch_m=0.05)
    >>> setup.layout_m[:, 0].tolist(), setup.size
    ([-0.05, 0.0, 0.05], 24)
    """

    microphones: int = 7
    taps: int = 20
    pitch_m: float = 0.055
    distance_m: float = 1.0
    _: KW_ONLY
    positions_m: ArrayLike | None = None
    rate_hz: float = 8000.0
    sound_speed_m_s: float = 343.0
    far_field: bool = False
    elevation_deg: float = 0.0
    pass_bands: Sequence[Sequence[float]] | None = None
    stop_bands: Sequence[Sequence[float]] | None = None
    room: Room | None = None

    def __post_init__(self) -> None:
        put = partial(object.__setattr__, self)  # tuples throughout, so that it can key a cache
        if self.positions_m is not None:
            positions = as_positions(self.positions_m, "positions_m")
            put("positions_m", tuple(map(tuple, positions)))
            put("microphones", len(positions))
        put("microphones", whole_number("microphones", self.microphones, 1, MOST_MICROPHONES))
        put("taps", whole_number("taps", self.taps, 1, MOST_TAPS))
        number("pitch_m", self.pitch_m, 1e-4, 100)
        number("distance_m", self.distance_m, 0, 1000)
        number("rate_hz", self.rate_hz, 100, 1e6)
        number("sound_speed_m_s", self.sound_speed_m_s, 100, 1e4)
        if number("elevation_deg", self.elevation_deg, -90, 90) and not self.far_field:
            raise InputError("An elevation needs far-field sources; near ones lie on a line.")
        check_size(self.layout_m, self.taps, from_pitch=self.positions_m is None)
        for name, kind in (("pass_bands", "Pass"), ("stop_bands", "Stop")):
            if (bands := getattr(self, name)) is not None:
                put(name, self._checked_bands(kind, bands))
        self._check_passes_against_stops()
        if self.room is not None:
            put("room", _checked_room(self.room, self.far_field))
        for band in (*self.passes, *self.stops):
            self.check_sources(band.from_place, band.to_place, "A band")

    @property
    def size(self) -> int:
        return self.microphones * self.taps

    @cached_property
    def layout_m(self) -> Array:
        """The microphones about their centre; M × 3."""
        if self.positions_m is None:
            return line(self.microphones, self.pitch_m)
        return centred(np.array(self.positions_m))

    @cached_property
    def passes(self) -> tuple[Band, ...]:
        usual = usual_bands(self.far_field, self.rate_hz)[0]
        return self._checked_bands("Pass", usual if self.pass_bands is None else self.pass_bands)

    @cached_property
    def stops(self) -> tuple[Band, ...]:
        usual = usual_bands(self.far_field, self.rate_hz)[1]
        return self._checked_bands("Stop", usual if self.stop_bands is None else self.stop_bands)

    @property
    def talker_place(self) -> float:
        return self.passes[0].middle_place

    def _checked_bands(self, kind: str, bands: Any) -> tuple[Band, ...]:
        fewest = 1 if kind == "Pass" else 0
        if not isinstance(bands, list | tuple) or not fewest <= len(bands) <= MOST_BANDS:
            raise InputError(f"Give from {fewest} to {MOST_BANDS} {kind.lower()} bands, in a list.")
        return tuple(self._checked_band(f"{kind} band {n}", row) for n, row in enumerate(bands, 1))

    def _checked_band(self, name: str, row: Any) -> Band:
        if not isinstance(row, list | tuple) or len(row) != 4:
            raise InputError(f"{name} is {quoted(row)}; give two places and two frequencies.")
        reach = 720 if self.far_field else 1000
        band = Band(
            *(number(f"{name}'s place", place, -reach, reach) for place in row[:2]),
            *(number(f"{name}'s frequency", frequency, 0) for frequency in row[2:]),
        )
        if self.far_field:
            band = band.unwrapped()
            if band.to_place - band.from_place > 360 + 1e-9:
                raise InputError(f"{name} goes round more than once; make it 360° wide at most.")
        if band.from_place > band.to_place or band.from_hz > band.to_hz:
            raise InputError(f"{name} is reversed; give each lower edge first.")
        if band.to_hz > self.rate_hz / 2:
            raise InputError(
                f"{name} reaches {band.to_hz:g} Hz, above the Nyquist frequency of "
                f"{self.rate_hz / 2:g} Hz. Lower the band, or raise the sample rate."
            )
        return band

    def _check_passes_against_stops(self) -> None:
        for (i, one), (j, other) in product(enumerate(self.passes, 1), enumerate(self.stops, 1)):
            if one.overlaps(other, wraps=self.far_field):
                raise InputError(
                    f"Pass band {i} and stop band {j} overlap; leave a gap between them, in place "
                    "or in frequency."
                )

    def check_sources(self, from_place: float, to_place: float, what: str) -> None:
        """Near sources must keep off the microphones, and inside the room."""
        if self.far_field:
            return
        x, y, z = self.layout_m.T
        gaps = np.hypot(np.clip(x, from_place, to_place) - x, np.hypot(y - self.distance_m, z))
        if gaps.min() < NEAREST_M:
            raise InputError(
                f"{what} puts a source on microphone {gaps.argmin()}; raise the source distance."
            )
        if self.room is None:
            return
        low, high = self.room.walls_m
        ends = np.array([[from_place, self.distance_m, 0], [to_place, self.distance_m, 0]])
        for name, points in ((what, ends), ("The array", self.layout_m)):
            if ((points <= low) | (points >= high)).any():
                raise InputError(f"{name} reaches outside the room; make the room larger.")


def _checked_room(room: Room, far_field: bool) -> Room:
    if far_field or not isinstance(room, Room):
        raise InputError("A room must be a Room, and needs near-field sources.")
    width, depth, height = (number("The room's size", size, 0.1, 1000) for size in room[:3])
    reflection = number("The walls' reflection", room.reflection, 0, 1)
    return Room(width, depth, height, reflection, whole_number("The echo order", room.order, 1, 2))
