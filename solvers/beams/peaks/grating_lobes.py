"""An array's ambiguities: the grating lobes and mirror images that it cannot tell from the look.

Their steering vector is a multiple of the look's, so the pattern there is the same multiple of
the main beam, whatever the weights.
"""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.beams.peaks.in_mask import turning_points
from solvers.beams.regions.coverage import Coverage
from solvers.beams.regions.zones import LineInterval, in_front_of_line
from solvers.core.checks import Array, with_minus_signs
from solvers.elements import array_response
from solvers.geometry import angles_deg, named_direction, principal_axes

PARALLEL = 1 - 1e-4  # the overlap of two steering vectors, to within a peak search's accuracy
SAME_PHASE = 0.05  # cycles across the array
SAME_DIRECTION = 1e-3  # radians
_NAMES = {
    "grating": "a grating lobe",
    "mirror": "the main beam's mirror image",
    "cone": "the main beam's cone round the line",
}
_CURES = {
    "grating": "Space the elements closer, steer less far, or leave it out of the mask.",
    "mirror": "Mask the front half only, or use elements that are deaf behind.",
    "cone": "Use sectors, or an array that is not a line.",
}


class Ambiguity(NamedTuple):
    kind: Literal["grating", "mirror", "cone"]
    towards: Array
    level_db: float  # over the main beam; the element's pattern alone sets it

    @property
    def sentence(self) -> str:
        place = named_direction(*angles_deg(self.towards))
        level = with_minus_signs(f"{self.level_db:+.1f} dB")
        height = "as high as the beam" if abs(self.level_db) < 0.05 else f"at {level}"
        return (
            f"The mask holds {_NAMES[self.kind]}, at {place} and {height}, which no weights can "
            f"remove. {_CURES[self.kind]}"
        )


def forbidden_ambiguity(coverage: Coverage, look: Array) -> Ambiguity | None:
    """Of those of the unit vector `look`, the one furthest over its zone's bound, if any is."""
    positions_wl = coverage.positions_wl
    zones = [zone for zone in coverage.zones if not zone.lower]
    if not zones:
        return None
    sides = replace(coverage, zones=zones)
    # The array factor peaks exactly on them, where an element would shift it.
    bare = replace(sides, element=None)
    found = turning_points(bare, array_response(positions_wl, look))
    is_ambiguous = found.gain >= PARALLEL * len(positions_wl)
    towards = found.towards[is_ambiguous]
    zone = found.zone[is_ambiguous]
    if on_line := [k for k, index in enumerate(zone) if isinstance(zones[index], LineInterval)]:
        towards[on_line] = in_front_of_line(towards[on_line, 0], coverage.elevation_deg)
    wanted = array_response(positions_wl, look, coverage.element)
    vectors = array_response(positions_wl, towards, coverage.element)
    sizes = np.linalg.norm(vectors, axis=1)
    wanted_size = max(float(np.linalg.norm(wanted)), 1e-300)
    is_fixed = np.abs(vectors @ wanted.conj()) >= PARALLEL * sizes * wanted_size
    is_apart = np.linalg.norm(towards - look, axis=1) > SAME_DIRECTION
    excess = np.where(is_fixed & is_apart, sizes / wanted_size / sides.upper[zone], 0)
    kinds = [_kind(positions_wl, direction - look) for direction in towards]
    excess[[kind is None for kind in kinds]] = 0
    if excess.max(initial=0) <= 1 + 1e-9:
        return None
    worst = int(excess.argmax())
    kind = kinds[worst]
    assert kind is not None
    return Ambiguity(kind, towards[worst], float(amplitude_db(sizes[worst] / wanted_size)))


def _kind(positions_wl: Array, offset: Array) -> Literal["grating", "mirror", "cone"] | None:
    """None for a direction so near to the look that it is the main beam itself."""
    if np.ptp(positions_wl @ offset) > 0.5:
        return "grating"
    axes, extents_wl = principal_axes(positions_wl)
    unspanned = axes[extents_wl < SAME_PHASE]
    if np.linalg.norm(unspanned @ offset) < 0.9 * np.linalg.norm(offset):
        return None
    return "mirror" if len(unspanned) == 1 else "cone"
