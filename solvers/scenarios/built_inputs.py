"""The array as it is built and used: hardware, yield, band and scan, for the pages with a mask."""

from collections.abc import Mapping
from typing import Any

from solvers import hardware as most
from solvers.beams.gain_budget import eirp_dbm
from solvers.beams.scanning import MOST_BANDWIDTH, MOST_SCAN_DEG, ScanAndBand
from solvers.beams.yields import LEAST_YIELD, MOST_YIELD
from solvers.core.checks import Array
from solvers.hardware import Hardware
from solvers.scenarios.array_scenario import ArrayScenario
from solvers.scenarios.inputs import Number, declare, quantity, switch
from solvers.scenarios.scenario import Problem

ERROR_INPUTS = ("gain_spread_db", "phase_spread_deg", "failure_percent", "uniform_errors")
ATTENUATOR_INPUTS = ("attenuator_step_db", "attenuator_range_db")
YIELD_INPUTS = (*ERROR_INPUTS, "yield_percent")
SCAN_INPUTS = ("scan_deg", "bandwidth_percent", "true_delay", "fixed_mask")
_UNTIL_SET = {"attenuator_range_db": most.MOST_RANGE_DB, "element_power_dbm": 0}


class BuiltScenario(ArrayScenario[Problem]):
    """By default there are no errors, no attenuator, no band and no scan."""

    gain_spread_db: float = quantity(
        0, 0, most.MOST_GAIN_DB, "Gain error",
        "Each element's random gain error: its rms value, or its half-width if uniform.",
        unit="dB", step=0.05, soft=(0, 2),
    )  # fmt: skip
    phase_spread_deg: float = quantity(
        0, 0, most.MOST_PHASE_DEG, "Phase error",
        "Each element's random phase error: its rms value, or its half-width if uniform.",
        unit="°", step=0.25, soft=(0, 15),
    )  # fmt: skip
    failure_percent: float = quantity(
        0, 0, 100 * most.MOST_FAILURE_RATE, "Dead elements",
        "The chance that an element is dead.", unit="%", step=0.25, soft=(0, 10),
    )  # fmt: skip
    uniform_errors: bool = switch(
        False,
        "Uniform errors",
        "The errors lie evenly within ± their values, and are not Gaussian.",
    )
    yield_percent: float = quantity(
        90, 100 * LEAST_YIELD, 100 * MOST_YIELD, "Wanted yield",
        "The share of built arrays that must meet the mask.", unit="%", step=0.5, soft=(50, 99),
    )  # fmt: skip
    attenuator_step_db: float = quantity(
        0, 0, most.MOST_STEP_DB, "Attenuator step",
        "The weights' sizes lie on these steps, counted down from the largest. 0 is exact.",
        unit="dB", step=0.25, soft=(0, 3),
    )  # fmt: skip
    attenuator_range_db: float | None = declare(
        None, Number(0, most.MOST_RANGE_DB, "dB", step=0.5, soft=(0, 40), optional=True),
        "Attenuator range", "The most that an attenuator takes off. Until it is set, any amount.",
    )  # fmt: skip
    scan_deg: float = quantity(
        0, 0, MOST_SCAN_DEG, "Scan range",
        "The mask must hold while the beam is steered this far either way.",
        unit="°", step=1, soft=(0, 60),
    )  # fmt: skip
    bandwidth_percent: float = quantity(
        0, 0, 100 * MOST_BANDWIDTH, "Bandwidth",
        "The mask must hold over this band: highest minus lowest frequency, over the centre's.",
        unit="%", step=0.5, soft=(0, 30),
    )  # fmt: skip
    true_delay: bool = switch(
        False,
        "True delays",
        "Steers with delays, which do not squint, and not with phase shifters.",
    )
    fixed_mask: bool = switch(
        False, "Mask stays put",
        "The mask stays about the commanded direction. Otherwise it follows the squinted beam.",
    )  # fmt: skip
    element_power_dbm: float | None = declare(
        None, Number(-60, 90, "dBm", step=0.5, soft=(-10, 40), optional=True), "Element power",
        "What the element with the largest weight radiates. Once it is set, the EIRP is given.",
    )  # fmt: skip

    def hardware(self) -> Hardware:
        return Hardware(
            self.gain_spread_db,
            self.phase_spread_deg,
            self.failure_percent / 100,
            uniform=self.uniform_errors,
            phase_bits=self.phase_bits,
            step_db=self.attenuator_step_db,
            range_db=self.attenuator_range_db,
        )

    @property
    def min_yield(self) -> float:
        return min(self.yield_percent / 100, MOST_YIELD)

    def scan_and_band(self) -> ScanAndBand:
        bandwidth = self.bandwidth_percent / 100
        return ScanAndBand(self.scan_deg, bandwidth, self.true_delay, self.fixed_mask)

    def shown(self, name: str) -> Any:
        value = super().shown(name)
        return _UNTIL_SET.get(name) if value is None else value

    def ignored(self) -> set[str]:
        unused = super().ignored()
        if not self.bandwidth_percent:
            unused.add("true_delay")
        if not self.scan_and_band().squints:
            unused.add("fixed_mask")
        if not (self.gain_spread_db or self.phase_spread_deg):
            unused.add("uniform_errors")
        if self.hardware().has_attenuator:
            unused.add("amplitude_bits")
        return unused

    def built_facts(self) -> dict[str, float]:
        """For an export: the errors, attenuator, band and power that its figures are about."""
        used = self.inputs().keys() - self.ignored()
        names = (*YIELD_INPUTS, *ATTENUATOR_INPUTS, *SCAN_INPUTS, "element_power_dbm")
        values = {name: getattr(self, name) for name in names if name in used}
        is_set = {name: value != self.inputs()[name].default for name, value in values.items()}
        if any(is_set.get(name) for name in ERROR_INPUTS):
            is_set["yield_percent"] = True
        return {name: value + 0 for name, value in values.items() if is_set[name]}

    def on_steps(self, weights: Array) -> Array:
        """An attenuator takes the place of the amplitude bits."""
        hardware = self.hardware()
        return hardware.rounded(weights) if hardware.has_attenuator else super().on_steps(weights)

    def with_eirp(self, weights: Array, metrics: Mapping[str, float]) -> dict[str, float]:
        """These figures and, if there is a power, the lowest EIRP over the scan and the band."""
        if self.element_power_dbm is None or "directivity_db" not in metrics:
            return dict(metrics)
        gain_db = metrics["directivity_db"] - metrics.get("scan_loss_db", 0)
        return {**metrics, "eirp_dbm": eirp_dbm(weights, self.element_power_dbm, gain_db)}
