"""The look direction, for a caller who gives only its steering vector."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.peaks.on_sphere import climbed, grid_peaks, sky_of
from solvers.beams.peaks.side_lobes import BATCH, Lobe, unsearched_warnings
from solvers.core.checks import Array, InputError
from solvers.geometry import as_positions_wl, directions

LEAST_FIT = 0.9  # of a steering vector to a plane wave's, as the cosine of the angle between them
NO_DIRECTION_WARNING = (
    "The steering vector is not that of any one direction at these positions, so there is no "
    "peak_lobe_db. Check that the positions are in wavelengths, and in the covariance's order."
)


class Direction(NamedTuple):
    towards: Array | None  # a unit vector
    warnings: tuple[str, ...] = ()  # on why there is none


def checked_positions(positions_wl: ArrayLike, sensors: int) -> Array:
    positions = as_positions_wl(positions_wl)
    if len(positions) != sensors:
        raise InputError(
            f"positions_wl has {len(positions)} rows, but the covariance is {sensors} × {sensors}; "
            "give one row for each sensor."
        )
    return positions


def direction_of(look: Array, positions_wl: Array) -> Direction:
    """As weights, the steering vector `look` has its highest gain in its own direction."""
    sky = sky_of(look, positions_wl, directions(0), None)
    rough = grid_peaks(sky)
    if rough is None:
        return Direction(None, unsearched_warnings(Lobe(np.nan, directions(0))))
    angles, estimates = rough
    peaks = climbed(sky, angles[np.argsort(-estimates)[:BATCH]])
    gains = sky.gain(peaks)
    if gains.max() < LEAST_FIT * np.linalg.norm(look) * np.sqrt(np.count_nonzero(look)):
        return Direction(None, (NO_DIRECTION_WARNING,))
    return Direction(peaks[gains.argmax()])
