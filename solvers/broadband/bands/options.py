"""What the methods for bands are asked for: a size, and limits."""

import math
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import power
from solvers.broadband.bands.model import Model
from solvers.broadband.fir.specification import Setup
from solvers.broadband.paper.options import PaperOptions
from solvers.core.checks import Array, InputError

USUAL_RIDGE = 0.3
USUAL_RIPPLE = 0.2
USUAL_WNG_DB = 0.0
ROUNDING = 1e-9


class Figures(NamedTuple):
    """What is limited; as results, or as limits on them."""

    ripple: float
    wng_db: float
    noise_gain_db: float

    @classmethod
    def of(cls, model: Model, taps: Array) -> "Figures":
        return cls(model.ripple(taps), model.wng_db(taps), model.noise_gain_db(taps))

    def excesses(self, limits: "Figures") -> Array:
        """Each figure over its limit, as a ratio; up to 1 is within it."""
        gaps_db = [limits.wng_db - self.wng_db, self.noise_gain_db - limits.noise_gain_db]
        return np.append(self.ripple / limits.ripple, power(np.minimum(gaps_db, 100)))


class AskedLimits(NamedTuple):
    """As asked for. One that is left out is the first to give, if they cannot all be met."""

    max_ripple: float | None = None
    min_wng_db: float | None = None

    def figures(self) -> Figures:
        """Noise gains nothing at any frequency, unless the floor allows it inside the band."""
        ripple = USUAL_RIPPLE if self.max_ripple is None else self.max_ripple
        wng_db = USUAL_WNG_DB if self.min_wng_db is None else self.min_wng_db
        return Figures(ripple, wng_db, max(0.0, -wng_db))

    def excess(self, model: Model, taps: Array) -> float:
        return float(Figures.of(model, taps).excesses(self.figures()).max())

    def are_met(self, model: Model, taps: Array) -> bool:
        return self.excess(model, taps) <= 1 + ROUNDING

    def concessions(self) -> list[Figures]:
        if self.max_ripple is not None and self.min_wng_db is None:
            return [self._replace(min_wng_db=floor_db).figures() for floor_db in (-3, -6, -9)]
        if self.max_ripple is None and self.min_wng_db is not None:
            return [self._replace(max_ripple=ripple).figures() for ripple in (0.3, 0.4)]
        return []


class BandOptions(NamedTuple):
    zeros: int
    ridge: float
    kept_microphones: int
    limits: AskedLimits
    paper: PaperOptions
    most_work: float = math.inf  # of minimax

    def checked_zeros(self, setup: Setup) -> int:
        if self.zeros > setup.size:
            raise InputError(
                f"{self.zeros} zeros are asked for, but {setup.microphones} microphones × "
                f"{setup.taps} taps make only {setup.size}. Ask for fewer."
            )
        return self.zeros


def usual_zeros(size: int) -> int:
    """The paper's share of the taps."""
    return size * 45 // 140
