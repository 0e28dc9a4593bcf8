"""A finished design in service: what may change around it, and how it is measured then."""

from typing import Any, ClassVar

import numpy as np

from solvers.beams.peaks.main_beam import beam_peak
from solvers.core.design import Design, Status, Steps
from solvers.geometry import angle_between, directions

_WAVE_INPUTS = frozenset({"frequency_hz", "wave_speed_m_s"})


class Deployment:
    """What a sweep needs to know of `scenario`'s problem, in order to hold a design."""

    operating_inputs: ClassVar[frozenset[str]]  # they may change while the weights stay
    choosing_inputs: ClassVar[frozenset[str]] = frozenset()  # they only decide which elements
    plot_inputs: ClassVar[frozenset[str]] = frozenset()  # numbers that change no figure
    rounding_inputs: ClassVar[tuple[str, ...]]  # 0 leaves the weights as they are

    def __init__(self, scenario: Any) -> None:
        self.scenario = scenario

    @property
    def can_hold_elements(self) -> bool:
        return False

    def same_hardware(self, changes: dict[str, Any]) -> dict[str, Any]:
        """The further changes that keep the array as it is built."""
        return {}

    def reweighted(self, problem: Any, method: str, held: Design) -> Steps:
        """New weights from `method`, on the elements of `held`."""
        raise NotImplementedError

    def programmed(self, held: Design, made_for: Any) -> Design:
        """The weights of `held`, ready to be assessed here, without its solver's claims."""
        return Design(held.weights, held.active, Status.COMPUTED)

    def drift(self, design: Design, held: Design, made_for: Any) -> dict[str, float]:
        """Figures of `design`, the weights of `held` as they act here, against their own scene."""
        return {}

    def requirements(self, problem: Any) -> dict[str, float]:
        """The limits that the user has set on figures, by their keys."""
        return {}


class ArrayDeployment(Deployment):
    """For a narrowband array, whose inputs ending in `_wl` are lengths in wavelengths."""

    operating_inputs = _WAVE_INPUTS | {"spacing_wl", "element_exponent", "snr_db", "inr_db"}
    rounding_inputs = ("phase_bits", "amplitude_bits")

    def same_hardware(self, changes: dict[str, Any]) -> dict[str, Any]:
        """At another wavelength the elements stay where they are in metres."""
        scenario = self.scenario
        if not changes.keys() & _WAVE_INPUTS or scenario.geometry == "uploaded":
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
