"""Each element's gain lies in a sector, (1 ± U)·exp(±jΦ). A disc around it makes design convex."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.checks import Array, InputError, finite_array

SMALLEST_RADIUS = 1e-8  # stands in for zero: it bounds the weights, and keeps the dual feasible


@dataclass(frozen=True, eq=False)
class Uncertainty:
    amplitude: Array  # U, one an element
    phase_rad: Array  # Φ
    shifted: bool = False

    @cached_property
    def centre(self) -> Array:
        return 1 / np.cos(self.phase_rad) if self.shifted else np.ones(len(self.phase_rad))

    @cached_property
    def radius(self) -> Array:
        """δ, relative to the centre. The shifted disc has the least δ that holds the sector."""
        gain = self.amplitude
        phase = self.phase_rad
        if self.shifted:
            return np.maximum(np.hypot(gain * np.cos(phase), np.sin(phase)), SMALLEST_RADIUS)
        return np.maximum(
            np.hypot(gain, 2 * np.sqrt(1 + gain) * np.sin(phase / 2)), SMALLEST_RADIUS
        )

    def sampled_gains(self, draws: int, seed: int) -> Array:
        """Gains drawn evenly from the sectors; one row a draw. Single precision is far faster."""
        rng = np.random.default_rng([seed, 1])
        size, turn = 2 * rng.random((2, draws, len(self.amplitude)), np.float32) - 1
        size = 1 + size * self.amplitude.astype(np.float32)
        turn *= self.phase_rad.astype(np.float32)
        gains = np.empty(size.shape, np.complex64)
        gains.real = size * np.cos(turn)
        gains.imag = size * np.sin(turn)
        return gains


def discs(radius: float, size: int) -> Uncertainty:
    return Uncertainty(np.full(size, radius), np.zeros(size))


def _bounds(name: str, values: ArrayLike, size: int) -> Array:
    bounds = finite_array(name, values, real=True)
    if bounds.ndim and bounds.shape != (size,):
        raise InputError(
            f"{name} has the wrong length: shape {bounds.shape} for {size} elements. "
            "Give one value, or one for each element."
        )
    if bounds.min() < 0:
        raise InputError(f"{name} holds {bounds.min():g}; a bound cannot be negative.")
    return np.broadcast_to(bounds, size)


def checked_uncertainty(
    amplitude_error: ArrayLike,
    phase_error_deg: ArrayLike,
    size: int,
    shifted: bool,
    rounding_deg: float = 0,
) -> Uncertainty:
    gain = _bounds("amplitude_error", amplitude_error, size)
    phase_deg = np.minimum(_bounds("phase_error_deg", phase_error_deg, size) + rounding_deg, 180)
    if shifted and phase_deg.max() >= 90:
        raise InputError("The shifted disc needs phase errors under 90°; use the centred one.")
    uncertainty = Uncertainty(gain, np.radians(phase_deg), shifted)
    if uncertainty.radius.min() >= 1:
        raise InputError(
            "The error bounds are so large that errors can cancel the main lobe: every element's "
            f"disc has a radius of {uncertainty.radius.min():.3g} or more, and one must be "
            "under 1. Lower Uₙ or Φₙ."
        )
    return uncertainty


def random_bounds(size: int, seed: int) -> tuple[Array, Array]:
    """Each element's share of the largest U, and of the largest Φ."""
    amplitude, phase = np.random.default_rng(seed).random((2, size))
    return amplitude, phase
