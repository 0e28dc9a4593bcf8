"""What self-calibration finds out about the data, and the warnings that follow from it."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array, with_minus_signs
from solvers.geometry import angle_between, angles_deg

FEWEST_SENSORS = 4
FEWEST_SNAPSHOTS = 8
NOTABLE_MISFIT = 0.1
NOWHERE = np.full(3, np.nan)
WIDE_SOURCE_WARNING = (
    "What comes from the look direction is no single point source, and all of it is kept. That "
    "suits a source with bandwidth or spread. An interferer within about a quarter of a beamwidth "
    "looks the same, and is kept too; if there is one, diagonal loading does better."
)
MIRROR_WARNING = (
    "Nothing is heard from the look direction, but a source is nulled at its mirror image. If that "
    "is the wanted one, the channels are in reverse order, or I and Q are swapped."
)


class Obstacle(IntEnum):
    """Why no source is located."""

    NONE = 0
    WIDE_ARRAY = 1
    FEW_SENSORS = 2
    FEW_SNAPSHOTS = 3
    NO_SOURCE = 4
    MANY_SOURCES = 5
    POOR_FIT = 6

    @property
    def clause(self) -> str:
        return _CLAUSES[self]


_CLAUSES = {
    Obstacle.WIDE_ARRAY: "the array is too many wavelengths wide to search its sky",
    Obstacle.FEW_SENSORS: f"fewer than {FEWEST_SENSORS} sensors are live",
    Obstacle.FEW_SNAPSHOTS: f"the covariance is worth fewer than {FEWEST_SNAPSHOTS} snapshots",
    Obstacle.NO_SOURCE: "no source stands clear of the noise",
    Obstacle.MANY_SOURCES: "the sources are too many to tell from the noise",
    Obstacle.POOR_FIT: "point sources explain the data poorly",
}


class Diagnosis(NamedTuple):
    """Its fields are keys of a tracked design's history. Directions are unit vectors, or NaN."""

    obstacle: int = Obstacle.NONE
    misfit: float = np.nan  # the share of the loudest source's plane wave that the data lack
    nearest_null: Array = NOWHERE  # a source that is nulled near the look direction
    kept_source: Array = NOWHERE  # the one taken for the wanted source, if it is off the look
    wide_source: bool = False  # that one fills more than one dimension
    mirrored: bool = False

    @property
    def metrics(self) -> dict[str, float]:
        return {} if np.isnan(self.misfit) else {"misfit_percent": 100 * float(self.misfit)}

    def warnings(self, look: Array) -> tuple[str, ...]:
        """All but the obstacle. `look` is a unit vector.

        No rule tells a mispointed source from an interferer in the main lobe, so the user must.
        """
        found = []
        if is_somewhere(self.kept_source):
            found.append(
                f"A source at {_place(self.kept_source)} is kept as the wanted one, "
                f"{off_deg(self.kept_source, look):.1f}° from the look direction. If it is an "
                "interferer, narrow the guard; if it is still kept, load the covariance instead."
            )
        if is_somewhere(self.nearest_null):
            found.append(
                f"A source at {_place(self.nearest_null)} is being nulled, "
                f"{off_deg(self.nearest_null, look):.1f}° from the look direction and within two "
                "beamwidths of it. If it is the wanted one, aim at it or widen the guard."
            )
        if self.wide_source:
            found.append(WIDE_SOURCE_WARNING)
        if self.misfit > NOTABLE_MISFIT:
            found.append(
                f"The loudest source misses a plane wave by {self.misfit:.0%}, which costs SINR "
                "and may get the wanted source nulled. Echoes explain up to about 40%. Otherwise "
                "check the positions, the order of the channels, the sign of I/Q, and whether the "
                "cables were ever calibrated in phase."
            )
        if self.mirrored:
            found.append(MIRROR_WARNING)
        return tuple(found)


def is_somewhere(towards: Array) -> bool:
    return not np.isnan(towards).any()


def off_deg(towards: Array, look: Array) -> float:
    return float(np.degrees(angle_between(towards, look)))


def _place(towards: Array) -> str:
    azimuth_deg, elevation_deg = (round(angle, 1) + 0.0 for angle in angles_deg(towards))
    if not elevation_deg:
        return with_minus_signs(f"{azimuth_deg:g}°")
    return with_minus_signs(f"azimuth {azimuth_deg:g}°, elevation {elevation_deg:g}°")
