"""How the array is built: the steps of its weights and, for a yield, its random errors."""

from dataclasses import dataclass, field

import numpy as np

from solvers.beams.rounding import round_weights
from solvers.core.checks import Array
from solvers.hardware import Hardware

DISC_DEVIATIONS = 2.0  # 1 or 3 lose at most 0.7 dB


@dataclass(frozen=True)
class Build:
    """With a `min_yield` the errors are those of `hardware`; without, only its steps count."""

    hardware: Hardware = field(default_factory=Hardware)
    amplitude_bits: int = 0  # even steps, for hardware without an attenuator
    min_yield: float | None = None

    @property
    def has_steps(self) -> bool:
        return self.hardware.has_steps or bool(self.amplitude_bits)

    def rounded(self, weights: Array) -> Array:
        if self.hardware.has_attenuator:
            return self.hardware.rounded(weights)
        return round_weights(weights, self.hardware.phase_bits, self.amplitude_bits)

    def rounded_unless_on_steps(self, weights: Array) -> Array:
        """Weights that are on the steps but for a common phase stay as they are."""
        turned = weights * np.exp(-1j * np.angle(weights[np.abs(weights).argmax()]))
        is_on_steps = np.allclose(self.rounded(turned), turned, 1e-6, 0)
        return weights if is_on_steps else self.rounded(weights)

    def disc_radius(self, size: int) -> float:
        """Of discs so small that their worst case is about two deviations of the errors' sum.

        That is 2σ‖w‖₂, and for a smooth taper ‖w‖₂ is near ‖w‖₁/√N.
        """
        return min(DISC_DEVIATIONS * float(np.sqrt(self.hardware.variance / size)), 0.5)
