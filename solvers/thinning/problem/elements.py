"""The element of a thinning problem, from either way of giving one."""

from dataclasses import dataclass

import numpy as np

from solvers.core.checks import Array, InputError, number
from solvers.elements import Element, cosine
from solvers.geometry import ZENITH, is_line


@dataclass(frozen=True)
class RoundTheLine:
    """A field of cos^q of the angle from broadside, all round a line along x."""

    exponent: float

    def __call__(self, towards: Array) -> Array:
        return np.maximum(1 - towards[:, 0] ** 2, 0) ** (self.exponent / 2)


def broadside_cosine(
    positions_wl: Array, cosine_exponent: float, baffled: bool | None
) -> Element | None:
    """Cosine elements that face +y on a line along x, and +z on a plane.

    Without a baffle, a line's radiate all round its axis, and a plane's on both sides. Left to
    choose, only a plane's cosine elements are baffled.
    """
    exponent = number("cosine_exponent", cosine_exponent, 0, 8)
    on_line = is_line(positions_wl)
    if baffled is None:
        baffled = exponent > 0 and not on_line
    if not (exponent or baffled):
        return None
    if np.ptp(positions_wl[:, 2]):
        raise InputError(
            "Cosine elements and a baffle need a line array, or a flat one with a ring mask. "
            "For any other, give an element with a facing."
        )
    if not on_line:
        return cosine(exponent, ZENITH, baffled=baffled)
    return cosine(exponent, (0, 1, 0)) if baffled else RoundTheLine(exponent)
