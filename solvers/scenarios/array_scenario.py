"""Inputs that several pages share: the test scene, the array and the rounding of weights."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from solvers import geometry
from solvers.beams.rounding import round_weights
from solvers.beams.tabulated import MOST_VALUES, tabulated
from solvers.beams.uv_frame import facing_the_look
from solvers.core.checks import Array, InputError
from solvers.core.design import Design, Status
from solvers.elements import Element, cardioid, cosine, outward
from solvers.hardware import MOST_BITS
from solvers.scenarios.deployment import WAVE_INPUTS
from solvers.scenarios.inputs import Data, Number, Numbers, choice, declare, integer, quantity
from solvers.scenarios.scenario import Changes, EditRule, Method, Problem, Scenario

MOST_SAMPLES = 8_000_000  # over all channels: a minute of 8 channels at 16 kHz
AZIMUTH = Number(-180, 180, "°", step=0.5)
ELEVATION = Number(-90, 90, "°", step=0.5)
MOST_INTERFERERS = 12
GEOMETRIES = {
    "line": "Line",
    "circle": "Circle",
    "rectangle": "Rectangle",
    "triangular": "Triangular lattice",
    "uploaded": "Uploaded",
}
LATTICES = {"rectangle": geometry.rectangle, "triangular": geometry.triangular}
ELEMENT_PATTERNS = {
    "isotropic": "Isotropic",
    "cosine": "Cosine",
    "cardioid": "Cardioid",
    "file": "From a file",
}
AXIS_FACINGS = {
    "z": (0, 0, 1),
    "y": (0, 1, 0),
    "x": (1, 0, 0),
    "minus_z": (0, 0, -1),
    "minus_y": (0, -1, 0),
    "minus_x": (-1, 0, 0),
}
FACINGS = {
    "natural": "Boresight; outward on a circle",
    "outward": "Outward from the centre",
    **{key: "−" + key[-1] if "minus" in key else "+" + key for key in AXIS_FACINGS},
}
SIZE_INPUTS = ("elements", "rows", "spacing_wl", *WAVE_INPUTS)
ELEMENT_INPUTS = ("element_pattern", "element_exponent", "element_facing", "pattern_front")
PATTERN_VIEWS = {
    "cut": "Cut",
    "polar": "Polar cut",
    "map_recommended": "u-v map, recommended",
    "map_paper": "u-v map, chosen method",
}


def method_input(methods: Mapping[str, Method], recommended: str) -> Any:
    options = {key: method.label for key, method in methods.items() if key != recommended}
    return choice(options, "Method", "Drawn in orange beside the recommended method, in blue.")


def snr_input(default_db: float) -> Any:
    doc = "Signal-to-noise ratio of the wanted source at one element."
    return quantity(default_db, -30, 40, "SNR", doc, unit="dB", step=0.5, soft=(-20, 30))


def inr_input(default_db: float) -> Any:
    doc = "Interference-to-noise ratio of each interferer at one element."
    return quantity(default_db, -20, 60, "INR", doc, unit="dB", step=0.5, soft=(0, 40))


def look_input(default_deg: float) -> Any:
    doc = "Azimuth of the wanted source, from broadside (+y) towards +x."
    return declare(default_deg, AZIMUTH, "Look angle", doc)


def interferer_input(default_deg: float) -> Any:
    doc = "Azimuth of the test scene's interferer. The design does not know it."
    return declare(default_deg, AZIMUTH, "Interferer angle", doc)


def interferers_input(*defaults_deg: float) -> Any:
    doc = "Azimuths of the interferers. Drag them on the beampattern; double-click adds or removes."
    return declare(
        defaults_deg, Numbers(AZIMUTH, MOST_INTERFERERS, "Interferer"), "Interferers", doc
    )


def interferer_elevation_input() -> Any:
    """For a page with one interferer. None stands for the look's elevation."""
    doc = "Elevation of the test scene's interferer. Until it is set, it is the look's."
    return declare(None, Number(-90, 90, "°", step=0.5, optional=True), "Interferer elevation", doc)


def interferer_elevations_input() -> Any:
    doc = "Elevations of the interferers, in their order. Until one is set, it is the look's."
    kind = Numbers(ELEVATION, MOST_INTERFERERS, "Elevation")
    return declare((), kind, "Interferers' elevations", doc)


def pointing_error_input() -> Any:
    doc = "How far the wanted source really is from the look angle."
    return quantity(0, -10, 10, "Pointing error", doc, unit="°", step=0.1, soft=(-2.5, 2.5))


def recording_input() -> Any:
    doc = "A multichannel recording, one channel a microphone, in the order of the positions."
    return declare(None, Data(real=True, most=MOST_SAMPLES), "Recording", doc)


def recording_rate_input() -> Any:
    doc = "The uploaded recording's sample rate, as its file states it."
    return quantity(
        16_000, 100, 1e6, "Recording's rate", doc, unit="Hz", log=True, soft=(4e3, 96e3)
    )


def uploaded_positions_input() -> Any:
    kind = Data(real=True, most=3 * geometry.MAX_ELEMENTS)
    return declare(None, kind, "Positions", "Uploaded positions in metres, one row an element.")


def uploaded_positions_m(table: Array | None) -> Array:
    if table is None:
        raise InputError(
            "The geometry is 'Uploaded', but no positions are loaded. "
            "Load them under Files, or choose another geometry."
        )
    return geometry.as_positions(table, "The uploaded positions")


def _pattern_table(old: "ArrayScenario", new: "ArrayScenario") -> Changes:
    if new.pattern_table is not None:
        return {"element_pattern": "file"}
    return {"element_pattern": "isotropic"} if old.element_pattern == "file" else {}


class ArrayScenario(Scenario[Problem]):
    """A narrowband array. Subclasses declare `elements`, with their own range."""

    most_elements: ClassVar[int]
    edit_rules: ClassVar[Mapping[str, EditRule]] = {"pattern_table": _pattern_table}

    elements: int
    geometry: str = choice(GEOMETRIES, "Geometry", "The layout. Upload your own under Files.")
    rows: int = integer(3, 2, 32, "Rows", "Rows of the lattice, along y.", soft=(2, 21))
    spacing_wl: float = quantity(
        0.5, 0.1, 2, "Spacing", "Distance between neighbours, in wavelengths.",
        unit="wl", step=0.01, soft=(0.25, 1),
    )  # fmt: skip
    positions_m: Array | None = uploaded_positions_input()
    frequency_hz: float = quantity(
        1e8, 1, 1e12, "Frequency",
        "Links metres and wavelengths. Once it is set, exports give metres. Type 68.4M or 28G.",
        unit="Hz", log=True,
    )  # fmt: skip
    wave_speed_m_s: float = quantity(
        299_792_458, 100, 299_792_458, "Wave speed",
        "299792458 for radio, 343 for sound in air, 1500 in water.", unit="m/s", log=True,
    )  # fmt: skip
    element_pattern: str = choice(ELEMENT_PATTERNS, "Element", "The pattern of each element.")
    element_exponent: float = quantity(
        1,
        0,
        8,
        "Element field cos^q",
        "The field is cos^q of the angle from the facing, and nothing behind; the power is cos^2q.",
        step=0.1,
        soft=(0, 3),
    )
    element_facing: str = choice(FACINGS, "Elements face", "Where each element's pattern points.")
    pattern_table: Array | None = declare(
        None,
        Data(real=False, most=MOST_VALUES),
        "Element pattern",
        "A table of angles, gain and phase, a CST or HFSS far field, or one for each element.",
    )
    pattern_front: str = choice(
        {"z": "+z", "y": "+y", "x": "+x"},
        "The file's front",
        "The axis of the pattern's file that is turned to where the elements face.",
    )
    elevation_deg: float = declare(
        0, ELEVATION, "Look elevation", "Of the look direction, above the x-y plane."
    )
    pattern_view: str = choice(PATTERN_VIEWS, "Beampattern view", "How the pattern is drawn.")
    phase_bits: int = integer(
        0,
        0,
        MOST_BITS,
        "Phase bits",
        "Rounds the weights' phases, in plots and exports. 0 is exact.",
    )
    amplitude_bits: int = integer(
        0,
        0,
        MOST_BITS,
        "Amplitude bits",
        "Rounds the weights' sizes, in plots and exports. 0 is exact.",
    )
    view_inputs: ClassVar[tuple[str, ...]] = ("pattern_view", "phase_bits", "amplitude_bits")

    @property
    def wavelength_m(self) -> float:
        return self.wave_speed_m_s / self.frequency_hz

    @property
    def has_frequency(self) -> bool:
        """Whether the array has a size in metres: it was loaded, or given a frequency."""
        declared = self.inputs()
        is_set = any(getattr(self, name) != declared[name].default for name in WAVE_INPUTS)
        return is_set or self.geometry == "uploaded"

    @property
    def is_lattice(self) -> bool:
        return self.geometry in LATTICES

    def layout_wl(self) -> Array:
        if self.geometry == "uploaded":
            return uploaded_positions_m(self.positions_m) / self.wavelength_m
        if self.geometry == "circle":
            return geometry.circle(self.elements, self.spacing_wl)
        if self.is_lattice:
            return LATTICES[self.geometry](self.elements, self.rows, self.spacing_wl)
        return geometry.line(self.elements, self.spacing_wl)

    def positions(self) -> Array:
        layout = self.layout_wl()
        if len(layout) > self.most_elements:
            raise InputError(
                f"The array has {len(layout)} elements; this page takes {self.most_elements}. "
                "Use fewer elements or rows."
            )
        return geometry.as_positions_wl(layout)

    def is_resized_from(self, old: "ArrayScenario") -> bool:
        """Whether this array is valid, and in wavelengths is not the one of `old`."""
        try:
            layout_wl = self.layout_wl()
        except InputError:
            return False
        with suppress(InputError):
            return not np.array_equal(layout_wl, old.layout_wl())
        return True

    def array_size(self) -> int:
        if self.geometry == "uploaded" and self.positions_m is not None:
            return len(self.positions_m)
        return self.elements * (self.rows if self.is_lattice else 1)

    def on_line(self) -> bool:
        """Like `is_line(positions())`, but it also answers while the inputs are invalid."""
        if self.geometry == "uploaded" and self.positions_m is not None:
            return self.positions_m.shape[1] != 3 or geometry.is_line(self.positions_m)
        return not (self.geometry == "circle" or self.is_lattice)

    def boresight(self) -> Array:
        """The unit vector across the array, on the side that its elements face."""
        normal = geometry.boresight(self.layout_wl())
        if self.element_pattern == "isotropic" or self.element_facing not in AXIS_FACINGS:
            return normal
        return facing_the_look(normal, np.array(AXIS_FACINGS[self.element_facing]))

    def facing(self) -> Array:
        """The unit vector that all elements face, or N × 3 of them."""
        if self.element_facing in AXIS_FACINGS:
            return np.array(AXIS_FACINGS[self.element_facing], float)
        if self.facing_once_loaded() == "outward":
            return outward(self.positions(), self.boresight())
        return self.boresight()

    def facing_once_loaded(self) -> str:
        """The `element_facing` under which these positions, as a loaded array, face as here."""
        is_ring = self.geometry == "circle" and self.element_facing == "natural"
        return "outward" if is_ring else self.element_facing

    def element_model(self) -> Element | None:
        """None stands for isotropic elements."""
        if self.element_pattern == "cosine":
            return cosine(self.element_exponent, self.facing())
        if self.element_pattern == "cardioid":
            return cardioid(self.facing())
        return self._loaded_element() if self.element_pattern == "file" else None

    def _loaded_element(self) -> Element:
        if self.pattern_table is None:
            raise InputError(
                "The element is 'From a file', but no pattern is loaded. "
                "Load one, or choose another element."
            )
        count = self.pattern_table.shape[1] - 1
        if count > 1 and count != self.array_size():
            raise InputError(
                f"There are {count} element patterns, but the array has {self.array_size()} "
                "elements. Load their positions, or choose another element."
            )
        return tabulated(self.pattern_table, AXIS_FACINGS[self.pattern_front], self.facing())

    def ignored(self) -> set[str]:
        unused = super().ignored()
        if self.geometry == "uploaded":
            unused |= {"elements", "spacing_wl"}
        if not self.has_frequency:
            unused.add("wave_speed_m_s")
        if not self.is_lattice:
            unused.add("rows")
        if self.element_pattern != "cosine":
            unused.add("element_exponent")
        if self.element_pattern != "file":
            unused.add("pattern_front")
        if self.element_pattern == "isotropic":
            unused.add("element_facing")
        return unused

    def on_steps(self, weights: Array) -> Array:
        return round_weights(weights, self.phase_bits, self.amplitude_bits)

    def rounded(self, design: Design) -> Design:
        """With the weights that hardware would hold. A proof does not cover weights that moved."""
        weights = self.on_steps(design.weights)
        status = design.status
        if status is Status.OPTIMAL and not np.allclose(weights, design.weights, 1e-9, 0):
            status = Status.OPTIMAL_BEFORE_ROUNDING
        active = np.flatnonzero(np.atleast_2d(weights)[-1])
        return replace(design, weights=weights, active=active, status=status)
