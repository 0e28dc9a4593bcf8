"""A finished design in service: what it must meet, and what may change around it."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from solvers.beams.peaks.main_beam import beam_peak
from solvers.core.design import Design, Status, Steps
from solvers.geometry import angle_between, directions

WAVE_INPUTS = ("frequency_hz", "wave_speed_m_s")


class Requirement(NamedTuple):
    """A limit that the user has set on one figure. `covers` says what its check takes in."""

    label: str
    key: str  # in a design's metrics
    limit: float
    covers: str
    is_floor: bool = False  # the figure must be at least the limit, and not at most
    tolerance: float = 0.0  # of the solver's own verdict, for rounding errors

    def margin(self, metrics: Mapping[str, float]) -> float:
        """Positive where there is room; NaN if the design lacks the figure."""
        value = metrics.get(self.key, math.nan)
        return value - self.limit if self.is_floor else self.limit - value

    def is_met(self, metrics: Mapping[str, float]) -> bool:
        return self.margin(metrics) >= -self.tolerance


class Deployment:
    """What a sweep and a report need to know of `scenario`'s problem."""

    operating_inputs: ClassVar[frozenset[str]]  # they may change while the weights stay
    choosing_inputs: ClassVar[frozenset[str]] = frozenset()  # they only decide which elements
    plot_inputs: ClassVar[frozenset[str]] = frozenset()  # numbers that change no figure
    rounding_inputs: ClassVar[tuple[str, ...]]
    error_inputs: ClassVar[tuple[str, ...]] = ()  # with those, they describe the hardware

    def __init__(self, scenario: Any) -> None:
        self.scenario = scenario

    @property
    def can_hold_elements(self) -> bool:
        return False

    def same_hardware(self, changes: dict[str, Any]) -> dict[str, Any]:
        """The further changes that keep the array as it is built."""
        return {}

    def unrounded(self) -> dict[str, Any]:
        """The changes under which weights that are on the hardware's steps stay as they are."""
        return dict.fromkeys(self.rounding_inputs, 0)

    def reweighted(self, problem: Any, method: str, held: Design) -> Steps:
        """New weights from `method`, on the elements of `held`."""
        raise NotImplementedError

    def programmed(self, held: Design, made_for: Any) -> Design:
        """The weights of `held`, ready to be assessed here, without its solver's claims."""
        return Design(held.weights, held.active, Status.COMPUTED)

    def drift(self, design: Design, held: Design, made_for: Any) -> dict[str, float]:
        """Figures of `design`, the weights of `held` as they act here, against their own scene."""
        return {}

    def requirements(self, problem: Any) -> list[Requirement]:
        """The first is the one that the page's verdict is about."""
        return []

    def basis(self) -> str:
        """What the figures were computed from, as a sentence."""
        return "The figures are computed from a model of the array, and not measured on it."


class ArrayDeployment(Deployment):
    """For a narrowband array, whose inputs ending in `_wl` are lengths in wavelengths."""

    operating_inputs = frozenset(
        {*WAVE_INPUTS, "spacing_wl", "element_exponent", "snr_db", "inr_db"}
    )
    rounding_inputs: ClassVar[tuple[str, ...]] = ("phase_bits", "amplitude_bits")

    def same_hardware(self, changes: dict[str, Any]) -> dict[str, Any]:
        """At another wavelength the elements stay where they are in metres."""
        scenario = self.scenario
        if changes.keys().isdisjoint(WAVE_INPUTS) or scenario.geometry == "uploaded":
            return {}
        used = scenario.inputs().keys() - scenario.ignored()
        if lengths := sorted(name for name in used if name.endswith("_wl")):
            ratio = scenario.wavelength_m / scenario.copy(**changes).wavelength_m
            return {name: getattr(scenario, name) * ratio for name in lengths}
        positions_m = scenario.positions() * scenario.wavelength_m  # a layout with no spacing
        return {"positions_m": positions_m, "geometry": "uploaded"}

    def drift(self, design: Design, held: Design, made_for: Any) -> dict[str, float]:
        scenario = self.scenario
        if "look_deg" in made_for.ignored():  # there is no one direction to squint from
            return {}
        look = directions(made_for.look_deg, made_for.elevation_deg)
        now_wl = scenario.positions_of(design)
        then_wl = made_for.positions_of(held)
        if np.array_equal(now_wl, then_wl):
            return {"squint_deg": 0.0}
        peaks = (beam_peak(design.weights, positions, look) for positions in (then_wl, now_wl))
        return {"squint_deg": float(np.degrees(angle_between(*peaks)))}
