"""The inputs of both tasks: the method, the array and its filters."""

import numpy as np

from solvers import geometry
from solvers.broadband.bands.methods import BAND_METHODS
from solvers.broadband.bands.model import Model
from solvers.broadband.fir import specification as spec
from solvers.broadband.fir.least_squares import SPLITS
from solvers.broadband.paper.options import PaperOptions
from solvers.broadband.speech.methods import SPEECH_METHODS
from solvers.broadband.speech.model import SpeechModel
from solvers.core.budget import PAGE_WORK
from solvers.core.checks import Array
from solvers.scenarios import array_scenario as shared
from solvers.scenarios.inputs import choice, integer, quantity
from solvers.scenarios.tasks import TaskScenario

TASK_LABELS = {"bands": "Pass and stop bands", "speech": "A speech beam"}
ALL_METHODS = BAND_METHODS | SPEECH_METHODS
_CHOSEN_METHODS = {key: method for key, method in ALL_METHODS.items() if key != "minimax"}


class FilterInputs(TaskScenario[Model | SpeechModel]):
    task: str = choice(
        TASK_LABELS,
        "Task",
        "Bands are the paper's problem. A speech beam is the most directive towards a talker.",
    )
    method: str = shared.method_input(_CHOSEN_METHODS, "directive")

    # The paper's methods.
    sparsity: float = quantity(
        0.144,
        1e-4,
        1000,
        "Sparsity λ",
        "The paper's γ, the weight of the ℓ1 term. More λ zeroes taps.",
        log=True,
        soft=(0.01, 10),
    )
    proximity: float = quantity(
        0.001,
        0,
        10,
        "Proximity α",
        "Pulls the taps towards the least-squares ones, which can be huge. Type 0 for plain ℓ1.",
        log=True,
        soft=(1e-4, 0.03),
    )
    penalty: float = quantity(
        10,
        1e-3,
        1e5,
        "Penalty ρ",
        "The paper's β; Douglas-Rachford's step is 1/ρ. It sets the speed, not the optimum.",
        log=True,
        soft=(0.3, 300),
    )
    iterations: int = integer(
        20_000,
        1,
        200_000,
        "Iteration limit",
        "Stops a splitting method early.",
        log=True,
        soft=(10, 200_000),
    )
    split: str = choice(SPLITS, "Rows behind w̄", "The rows of A from which the centre w̄ is fitted.")
    exponent: float = quantity(
        0.5, 0.05, 1, "Exponent p", "Of the ℓp penalty; smaller is sparser.", step=0.05
    )

    # The array and its filters.
    geometry: str = choice(
        shared.GEOMETRIES | {"ring": "Circle of a set diameter"},
        "Geometry",
        "The layout. Upload your own under Files.",
    )
    microphones: int = integer(
        7, 1, spec.MOST_MICROPHONES, "Microphones", "Each has a filter of its own.", soft=(2, 12)
    )
    rows: int = integer(
        4, 1, spec.MOST_MICROPHONES, "Rows", "Of the rectangle, which lies flat.", soft=(2, 6)
    )
    pitch_m: float = quantity(
        0.055,
        0.001,
        2,
        "Pitch",
        "Distance between neighbouring microphones.",
        unit="m",
        step=0.001,
        soft=(0.02, 0.1),
    )
    diameter_m: float = quantity(
        0.085,
        0.002,
        4,
        "Diameter",
        "Of the circle, however many microphones it has.",
        unit="m",
        step=0.001,
        soft=(0.03, 0.2),
    )
    positions_m: Array | None = shared.uploaded_positions_input()
    taps: int = integer(20, 1, spec.MOST_TAPS, "Taps", "The length of each filter.", soft=(4, 32))
    rate_hz: float = quantity(
        8000,
        100,
        1e6,
        "Sample rate",
        "The filters' rate; they keep their length in time. A recording is resampled to it.",
        unit="Hz",
        step=1000,
        soft=(6000, 48_000),
    )
    sound_speed_m_s: float = quantity(
        343,
        100,
        1e4,
        "Speed of sound",
        "343 in air, about 1500 in water.",
        unit="m/s",
        step=1,
        soft=(300, 400),
    )
    tap_bits: int = integer(
        0,
        0,
        32,
        "Tap bits",
        "Rounds the taps to signed fixed point, in plots and exports. 0 is exact; 1 counts as 2.",
        soft=(0, 16),
    )
    elevation_deg: float = quantity(
        0, -90, 90, "Elevation", "Of the far sources, above the x-y plane.", unit="°", step=1
    )

    @property
    def is_speech(self) -> bool:
        return self.task == "speech"

    @property
    def word_bits(self) -> int:
        """A signed word needs two bits to hold anything."""
        return max(self.tap_bits, 2) if self.tap_bits else 0

    def array_size(self) -> int:
        if self.geometry == "uploaded" and self.positions_m is not None:
            return len(self.positions_m)
        return self.microphones * self.rows if self.geometry == "rectangle" else self.microphones

    def positions(self) -> Array:
        if self.geometry == "uploaded":
            return shared.uploaded_positions_m(self.positions_m)
        if self.geometry == "rectangle":
            return geometry.rectangle(self.microphones, self.rows, self.pitch_m)
        if self.geometry == "ring":
            pitch_m = self.diameter_m * np.sin(np.pi / max(self.microphones, 2))
            return geometry.circle(self.microphones, pitch_m)
        shape = geometry.circle if self.geometry == "circle" else geometry.line
        return shape(self.microphones, self.pitch_m)

    def on_line(self) -> bool:
        """Whether the array hears its front and back alike."""
        if self.geometry == "uploaded" and self.positions_m is None:
            return False
        return geometry.is_line(self.positions())

    def paper_options(self) -> PaperOptions:
        names = (name for name in PaperOptions._fields if name != "most_work")
        return PaperOptions(**{name: getattr(self, name) for name in names}, most_work=PAGE_WORK)
