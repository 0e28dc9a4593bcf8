"""The inputs of a speech beam, and the goal that they describe."""

from typing import Any

from solvers.broadband.fir import specification as spec
from solvers.broadband.fir.metrics import MISMATCH_DB, MISMATCH_DEG
from solvers.broadband.scenario.inputs.filters import FilterInputs
from solvers.broadband.speech.methods import SpeechOptions
from solvers.broadband.speech.specification import MOST_REJECTED, Goal, checked_goal
from solvers.scenarios import array_scenario as shared
from solvers.scenarios.beam_sets import beams_input
from solvers.scenarios.inputs import Number, Rows, choice, declare, integer, quantity, switch
from solvers.scenarios.mask_inputs import Table


def _band_edge(default_hz: float, side: str, soft: tuple[float, float]) -> Any:
    doc = f"The {side} edge of the band in which the talker is kept and the limits hold."
    label = f"Band's {side} edge"
    return quantity(default_hz, 1, 24_000, label, doc, unit="Hz", step=50, soft=soft)


class SpeechInputs(FilterInputs):
    look_deg: float = quantity(
        0,
        -180,
        180,
        "Talker's azimuth",
        "From +y towards +x. Drag the talker round the polar plot, or click it.",
        unit="°",
        step=1,
    )
    from_hz: float = _band_edge(200, "lower", (50, 1000))
    to_hz: float = _band_edge(7000, "upper", (2000, 20_000))
    multiplications: int = integer(
        64,
        1,
        spec.MOST_COEFFICIENTS,
        "Multiplications",
        "The budget for each output sample: the most taps that may be non-zero.",
        log=True,
    )
    wng_floor_db: float = quantity(
        -6,
        -40,
        25,
        "White-noise gain floor",
        "Held over the whole band. A lower floor buys directivity, and amplifies microphone noise.",
        unit="dB",
        step=0.5,
    )
    flatness_db: float = quantity(
        1,
        0.05,
        12,
        "Flatness",
        "The most that the talker's gain may stray in the band, up or down.",
        unit="dB",
        step=0.05,
        soft=(0.25, 3),
    )
    reject: Table = declare(
        (),
        Rows(
            {"Azimuth": shared.AZIMUTH, "Elevation": Number(-90, 90, "°")}, (-70, 0), MOST_REJECTED
        ),
        "Rejected directions",
        "Suppressed, at some cost in directivity. Drag them round the polar plot.",
    )
    mismatch: bool = switch(
        True,
        "Allow for mismatch",
        f"Designs for microphones that stray by {MISMATCH_DB:g} dB and {MISMATCH_DEG:g}° (rms).",
    )
    body: str = choice(
        {"free": "Free field", "sphere": "Flush with a rigid sphere"},
        "Mounting",
        "A rigid sphere is fitted through the microphones.",
    )
    delay_percent: float = quantity(
        50,
        0,
        100,
        "Latency",
        "The talker's delay, as a share of the filters' length. Less costs some directivity.",
        unit="%",
        step=1,
    )
    beams: Table = beams_input()

    def speech_facts(self) -> dict[str, float]:
        """What an export of a speech beam states of its goal."""
        if not self.is_speech:
            return {}
        names = ("look_deg", "elevation_deg", "from_hz", "to_hz", "wng_floor_db", "flatness_db")
        return {name: getattr(self, name) for name in names} | {"delay_samples": self.goal().delay}

    def speech_options(self) -> SpeechOptions:
        return SpeechOptions(self.multiplications, self.paper_options())

    def goal(self) -> Goal:
        return checked_goal(
            self.positions(),
            self.look_deg,
            elevation_deg=self.elevation_deg,
            rate_hz=self.rate_hz,
            band_hz=(self.from_hz, self.to_hz),
            taps=self.taps,
            min_wng_db=self.wng_floor_db,
            flatness_db=self.flatness_db,
            reject=self.reject,
            mismatch=self.mismatch,
            rigid_sphere=self.body == "sphere",
            delay=min(int(self.delay_percent * self.taps / 100), self.taps - 1),
            sound_speed_m_s=self.sound_speed_m_s,
        )
