"""The most and the least that errors can make of a pattern, in a form whose peaks can be sought."""

from dataclasses import dataclass

import numpy as np

from solvers.beams.patterns import BLOCK_ENTRIES, pattern_towards
from solvers.beams.regions.coverage import Coverage
from solvers.core.checks import Array
from solvers.elements import array_response, is_shared


@dataclass(frozen=True, eq=False, kw_only=True)
class Envelope(Coverage):
    """A coverage whose gain is |wᴴa| + Σ radius·|w|·|a|; a negative radius gives the floor."""

    radius: Array

    def gain(self, weights: Array, towards: Array) -> Array:
        if is_shared(self.element, len(weights)):
            factor = pattern_towards(weights, self.positions_wl, towards)
            return self.gain_from_factor(weights, factor, towards)
        spreads = self.radius * np.abs(weights)
        gains = np.empty(len(towards))
        block = BLOCK_ENTRIES // len(weights)
        for at in range(0, len(gains), block):
            rows = array_response(self.positions_wl, towards[at : at + block], self.element)
            gains[at : at + block] = np.abs(rows @ weights.conj()) + np.abs(rows) @ spreads
        return np.maximum(gains, 0)

    def gain_from_factor(self, weights: Array, array_factor: Array, towards: Array) -> Array:
        moved = np.maximum(array_factor + self.radius @ np.abs(weights), 0)
        return super().gain_from_factor(weights, moved, towards)


def envelope(coverage: Coverage, radius: Array) -> Envelope:
    return Envelope(
        coverage.positions_wl,
        coverage.zones,
        coverage.elevation_deg,
        coverage.element,
        radius=radius,
    )
