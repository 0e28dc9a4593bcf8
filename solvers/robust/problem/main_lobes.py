"""The bounds of a mask's main lobes, on finitely many directions."""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array


class Beams(NamedTuple):
    """Directions in the regions with a lower bound. For a pencil beam, the look direction alone.

    0 dB is the largest response among them, which differs from one built array to the next.
    """

    rows: Array  # K × N responses
    upper: Array  # amplitudes
    lower: Array
    is_look: Array  # true where a region is the look direction alone

    @classmethod
    def pencil(cls, look: Array) -> "Beams":
        return cls(look[None], np.ones(1), np.zeros(1), np.ones(1, bool))

    def joined(self, other: "Beams") -> "Beams":
        return Beams(*map(np.concatenate, zip(self, other, strict=True)))

    def part(self, chosen: Array) -> "Beams":
        return Beams(*(column[chosen] for column in self))

    def misses(self, lower_bounds: Array, upper_bounds: Array) -> Array:
        """By what factor each direction can miss its bounds; at most 1 where it cannot.

        The bounds are the least and the most that the responses can be, shape (..., K).
        """
        lower_bounds = np.maximum(lower_bounds, 1e-30)
        top = upper_bounds.max(axis=-1, keepdims=True)
        # The look direction cannot fall short of itself.
        others_top = upper_bounds[..., ~self.is_look].max(axis=-1, keepdims=True, initial=0)
        under = self.lower * np.where(self.is_look, others_top, top) / lower_bounds
        over = upper_bounds / self.upper / lower_bounds.max(axis=-1, keepdims=True)
        return np.maximum(under, np.where(self.upper < 1, over, 0))
