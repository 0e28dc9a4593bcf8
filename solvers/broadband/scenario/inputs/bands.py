"""The inputs of the task of bands, and the set-up that they describe."""

from collections.abc import Callable
from typing import Any

from solvers.broadband.bands.options import (
    USUAL_RIDGE,
    USUAL_RIPPLE,
    USUAL_WNG_DB,
    AskedLimits,
    BandOptions,
)
from solvers.broadband.fir import specification as spec
from solvers.broadband.scenario.inputs.filters import FilterInputs
from solvers.core.budget import PAGE_WORK
from solvers.scenarios.inputs import Number, Rows, choice, declare, integer, quantity, switch

Bands = tuple[spec.Band, ...]

BAND_TABLES = ("pass_bands", "stop_bands")
ROOM_INPUTS = {"room_width_m", "room_depth_m", "room_height_m", "reflection", "echo_order"}
_PASSES, _STOPS = spec.usual_bands(False, 8000)


class BandRows(Rows):
    def clean(self, label: str, value: Any) -> Bands:
        return tuple(spec.Band(*row) for row in super().clean(label, value))


def _bands_input(default: Bands, label: str, blank: tuple[float, ...]) -> Any:
    place = Number(-1000, 1000)
    frequency = Number(0, 5e5, "Hz")
    columns = {"From": place, "To": place, "From Hz": frequency, "To Hz": frequency}
    doc = (
        "Places are metres along the source line, or degrees in the far field, where 170 to −170 "
        "lies behind the array. Drag the handles on the response; a double click adds or deletes "
        "a stop band."
    )
    return declare(default, BandRows(columns, blank, spec.MOST_BANDS), label, doc)


def _room_size(default_m: float, side: str, doc: str) -> Any:
    return quantity(default_m, 0.1, 100, f"Room {side}", doc, unit="m", step=0.1, soft=(2, 12))


class BandInputs(FilterInputs):
    mode: str = choice(
        {"match": "Match this method's zeros", "count": "Set the number of zeros"},
        "Recommended zeros",
        "The recommended design has exactly this many zero taps.",
    )
    zeros: int = integer(45, 0, spec.MOST_COEFFICIENTS, "Zeros", "Taps that cost nothing to run.")
    max_ripple: float = quantity(
        USUAL_RIPPLE,
        0.001,
        0.9,
        "Ripple limit",
        "The most that the recommended design's gain may stray from 1 in the pass bands.",
        step=0.01,
        soft=(0.05, 0.4),
    )
    min_wng_db: float = quantity(
        USUAL_WNG_DB,
        -40,
        20,
        "White-noise gain floor",
        "For the recommended design. At −6 dB, it may amplify noise by 6 dB at any frequency.",
        unit="dB",
        step=0.5,
        soft=(-10, 6),
    )
    kept_microphones: int = integer(
        5, 1, spec.MOST_MICROPHONES, "Microphones kept", "The others get no filter at all."
    )
    ridge: float = quantity(
        USUAL_RIDGE,
        1e-6,
        1000,
        "Ridge μ",
        "Keeps the taps of elimination small: more μ, less noise.",
        log=True,
        soft=(0.003, 3),
    )
    field: str = choice(
        {"near": "Near, free field", "room": "Near, in a room", "far": "Far field"},
        "Sources",
        "Near sources lie on a line in front of the array; far ones are directions.",
    )
    distance_m: float = quantity(
        1,
        0,
        100,
        "Source distance",
        "From the array's centre to the line of sources.",
        unit="m",
        step=0.01,
        soft=(0.3, 2),
    )
    room_width_m: float = _room_size(8, "width", "Along the array, which stands in the middle.")
    room_depth_m: float = _room_size(4, "depth", "A quarter of it lies behind the array.")
    room_height_m: float = _room_size(3, "height", "The array stands at half this height.")
    reflection: float = quantity(
        0.1,
        0,
        1,
        "Wall reflection",
        "The share of pressure that a wall returns.",
        step=0.01,
        soft=(0, 0.6),
    )
    echo_order: int = integer(1, 1, 2, "Echo order", "The most walls that an echo meets.")
    pass_bands: Bands = _bands_input(_PASSES, "Pass bands", (-0.4, 0.4, 300, 450))
    stop_bands: Bands = _bands_input(_STOPS, "Stop bands", (-3, 3, 0, 100))
    cut_hz: float = quantity(
        1200,
        0,
        5e5,
        "Cut frequency",
        "The frequency of the thin cut through the response.",
        unit="Hz",
        step=25,
    )
    map_of: str = choice(
        {"recommended": "Recommended", "paper": "The chosen method"},
        "Response map of",
        "Which design the map of the response shows.",
    )
    overlay: bool = switch(
        False,
        "Overlay all three methods",
        "Draws the convergence of ADMM, forward-backward and Douglas-Rachford together.",
    )

    @property
    def far_field(self) -> bool:
        """Whether the bands' places are azimuths."""
        return self.field == "far"

    def place_ends(self) -> tuple[float, float]:
        edges = [edge for band in (*self.pass_bands, *self.stop_bands) for edge in band.places]
        return min(edges, default=-1.0), max(edges, default=1.0)

    def with_places(self, move: Callable[[float], float]) -> dict[str, Any]:
        return {
            name: [
                band.with_places(*(round(move(edge), 6) for edge in band.places))
                for band in getattr(self, name)
            ]
            for name in BAND_TABLES
        }

    def band_limits(self) -> AskedLimits:
        """A limit at its usual value counts as not asked for."""
        return AskedLimits(
            None if self.max_ripple == USUAL_RIPPLE else self.max_ripple,
            None if self.min_wng_db == USUAL_WNG_DB else self.min_wng_db,
        )

    def band_options(self) -> BandOptions:
        limits = self.band_limits()
        return BandOptions(
            self.zeros, self.ridge, self.kept_microphones, limits, self.paper_options(), PAGE_WORK
        )

    def setup(self) -> spec.Setup:
        room = None
        if self.field == "room":
            sizes_m = self.room_width_m, self.room_depth_m, self.room_height_m
            room = spec.Room(*sizes_m, self.reflection, self.echo_order)
        return spec.Setup(
            taps=self.taps,
            distance_m=self.distance_m,
            positions_m=self.positions(),
            rate_hz=self.rate_hz,
            sound_speed_m_s=self.sound_speed_m_s,
            far_field=self.far_field,
            elevation_deg=self.elevation_deg if self.far_field else 0.0,
            pass_bands=self.pass_bands,
            stop_bands=self.stop_bands,
            room=room,
        )
