"""What a design must hold besides its mask."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from solvers.beams.metrics import amplitude
from solvers.beams.rounding import round_weights
from solvers.beams.scanning import ScanAndBand
from solvers.core.checks import Array, InputError, number
from solvers.hardware import Hardware

DEFAULT_WNG_DB = 0.0  # under it, the array is noisier than one of its elements
LOWEST_CAP = 1.05  # nearer to 1, the weights are as good as equal


@dataclass(frozen=True)
class Built:
    """The hardware, and the share of the arrays built with it that must meet the mask."""

    hardware: Hardware
    min_yield: float
    seed: int  # of the errors that are drawn
    amplitude_bits: int = 0  # the page's even steps, in place of an attenuator

    @property
    def has_errors(self) -> bool:
        return self.hardware.variance > 0

    @property
    def has_steps(self) -> bool:
        return self.hardware.has_steps or self.amplitude_bits > 0

    @property
    def rounding_variance(self) -> float:
        """Even steps are taken against a typical weight of half the largest."""
        step = 2 / (2**self.amplitude_bits - 1) if self.amplitude_bits else 0
        return self.hardware.rounding_variance + step**2 / 12

    def on_steps(self, weights: Array) -> Array:
        return self.hardware.rounded(round_weights(weights, 0, self.amplitude_bits))


@dataclass(frozen=True, eq=False, kw_only=True)
class Constraints(ScanAndBand):
    """The fields but `built` are named as the arguments of `thin`."""

    min_wng_db: float
    max_dynamic_range: float
    fixed_notches: bool
    built: Built | None

    @property
    def rounds_each_beam(self) -> bool:
        """Whether phase shifters with steps do the steering."""
        has_bits = self.built is not None and self.built.hardware.phase_bits > 0
        return has_bits and self.scan_deg > 0 and not self.true_delay

    @property
    def largest_norm(self) -> float:
        """The ‖x‖ at which a peak of 1 has the lowest allowed white-noise gain."""
        return float(amplitude(-max(self.min_wng_db, -400)))

    def holds_floor(self, metrics: Mapping[str, float]) -> bool:
        return metrics.get("wng_db", math.inf) >= self.min_wng_db

    def holds_cap(self, metrics: Mapping[str, float]) -> bool:
        return metrics.get("dynamic_range", 1) <= self.max_dynamic_range

    def breaches(self, metrics: Mapping[str, float]) -> list[str]:
        """A sentence for each constraint that a design with these figures breaks."""
        found = []
        if not self.holds_floor(metrics):
            found.append(f"The white-noise gain is under the floor of {self.min_wng_db:g} dB.")
        if not self.holds_cap(metrics):
            found.append(f"The dynamic range is over the cap of {self.max_dynamic_range:g}.")
        return found


def checked_constraints(
    *,
    min_wng_db: float | None = None,
    max_dynamic_range: float | None = None,
    scan_deg: float = 0.0,
    fixed_notches: bool = False,
    bandwidth: float = 0.0,
    true_delay: bool = False,
    fixed_mask: bool = False,
    built: Built | None = None,
) -> Constraints:
    return Constraints(
        min_wng_db=_checked_floor(min_wng_db),
        max_dynamic_range=_checked_cap(max_dynamic_range),
        fixed_notches=bool(fixed_notches),
        scan_deg=scan_deg,
        bandwidth=bandwidth,
        true_delay=true_delay,
        fixed_mask=fixed_mask,
        built=built,
    )


def _checked_floor(floor_db: float | None) -> float:
    if floor_db is None:
        return DEFAULT_WNG_DB
    return floor_db if floor_db == -math.inf else number("min_wng_db", floor_db, -200, 100)


def _checked_cap(cap: float | None) -> float:
    if cap is None or cap == math.inf:
        return math.inf
    if number("The cap on dynamic range", cap) < LOWEST_CAP:
        raise InputError(
            f"The cap on dynamic range is {cap:g}; raise it to {LOWEST_CAP} or more, or thin with "
            "equal amplitudes."
        )
    return float(cap)


USUAL_CONSTRAINTS = checked_constraints()
