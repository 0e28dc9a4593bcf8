"""Rebuilt MVDR, for a calibrated line: MVDR on a rebuilt covariance, corrected by the data.

The rebuild holds no wanted signal, so it cannot cancel it; but its nulls are only as good as the
array's calibration. The data show how good that is: whatever the fitted sources leave unexplained.
So the weights w₀ from the rebuild serve as a prior, and the result is

    minimise wᴴRw + μ‖w − w₀‖²  with wᴴa = 1,

where μ falls as the misfit grows. A calibrated array keeps w₀; a poor one gets loaded MVDR.
"""

import math
from enum import IntEnum

import numpy as np

from solvers.adaptive.checkpoint import Beamformer, Checkpoint, Options, Record, Solution
from solvers.adaptive.mvdr.loading import loaded_mvdr
from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.core.design import Design
from solvers.core.proximal import squared
from solvers.signals.diagnosis import FEWEST_SNAPSHOTS, Obstacle
from solvers.signals.scene import mvdr
from solvers.signals.sources import Scan, falling_eigenpairs, fit_sources

FEWEST_SENSORS = 12
LARGEST_MISFIT = 0.3
CORRECTIONS = 2


class Fallback(IntEnum):
    """Why a solve loads the covariance instead of rebuilding it."""

    NONE = 0
    NOT_A_LINE = 1
    FEW_SENSORS = 2
    FEW_SNAPSHOTS = 3
    NO_SOURCE = 4
    MANY_SOURCES = 5
    POOR_FIT = 6


_CAUSES = {
    Fallback.NOT_A_LINE: "the array is not a straight, level line of like elements",
    Fallback.FEW_SENSORS: f"fewer than {FEWEST_SENSORS} sensors are live",
    Fallback.FEW_SNAPSHOTS: Obstacle.FEW_SNAPSHOTS.clause,
    Fallback.NO_SOURCE: Obstacle.NO_SOURCE.clause,
    Fallback.MANY_SOURCES: Obstacle.MANY_SOURCES.clause,
    Fallback.POOR_FIT: Obstacle.POOR_FIT.clause,
}


def fallback_warnings(design: Design, row: int) -> tuple[str, ...]:
    """Say so if that row of a tracked design was loaded, although a rebuild was asked for."""
    if "fallback" not in design.history or not design.history["fallback"][row]:
        return ()
    cause = _CAUSES[Fallback(design.history["fallback"][row])]
    return (
        f"Rebuilt MVDR falls back on diagonal loading at snapshot "
        f"{design.history['snapshot'][row]}, because {cause}. Loading can cancel part of a strong "
        "wanted signal.",
    )


def _source_count(eigenvalues: Array, snapshots: float) -> int | None:
    """The eigenvalues that stand clear of the noise; None if sources fill half the space."""
    size = min(len(eigenvalues), int(snapshots))
    aspect = min(size / max(snapshots, len(eigenvalues)), 0.8)
    floor = max(eigenvalues[size // 2], 1e-12 * eigenvalues[0])
    # Noise alone spreads its eigenvalues this far under their middle (Marchenko and Pastur).
    lowest_expected = floor * (1 - math.sqrt(aspect)) ** 2
    lowest_found = max(eigenvalues[size - 2], 1e-12 * eigenvalues[0])
    if lowest_expected > 3 * lowest_found:
        return None
    return int(np.count_nonzero(eigenvalues > (2 + 8 * math.sqrt(aspect)) * floor))


@kernel(error_model="numpy")
def _corrected(eigenvalues: Array, prior: Array, wanted: Array, trust: float) -> Array:
    """The problem above, in R's eigenvectors. μ is `trust` × the output power, which each pass
    lowers."""
    weights = prior.copy()
    free = wanted.copy()
    for _ in range(CORRECTIONS):
        power = 0.0
        shrunk_gain = 0j
        free_gain = 0.0
        for i in range(len(weights)):
            power += eigenvalues[i] * squared(weights[i])
        load = trust * max(power, 1e-30)
        for i in range(len(weights)):
            inverse = 1 / (max(eigenvalues[i], 0.0) + load)
            weights[i] = prior[i] * (load * inverse)
            free[i] = wanted[i] * inverse
            shrunk_gain += wanted[i].conjugate() * weights[i]
            free_gain += squared(wanted[i]) * inverse
        for i in range(len(weights)):
            weights[i] += free[i] * (1 - shrunk_gain) * (1 / free_gain)
    return weights


def rebuilt_mvdr(
    covariance: Array, look: Array, snapshots: float, scan: Scan | None
) -> tuple[Array, Fallback]:
    """Weights for m live sensors, and why loading took over, if it did.

    `scan` is None for an array whose sources no single angle describes.
    """
    size = len(look)
    covariance = covariance * (1 / covariance.trace().real)

    def loaded(cause: Fallback) -> tuple[Array, Fallback]:
        return loaded_mvdr(covariance, look, snapshots), cause

    if scan is None:
        return loaded(Fallback.NOT_A_LINE)
    if size < FEWEST_SENSORS:
        return loaded(Fallback.FEW_SENSORS)
    if snapshots < FEWEST_SNAPSHOTS:
        return loaded(Fallback.FEW_SNAPSHOTS)
    eigenvalues, eigenvectors = falling_eigenpairs(covariance)
    count = _source_count(eigenvalues, snapshots)
    if count is None:
        return loaded(Fallback.MANY_SOURCES)
    if count == 0:
        return loaded(Fallback.NO_SOURCE)
    sources = fit_sources(eigenvalues, eigenvectors, count, scan)
    signal = eigenvalues[:count].sum()
    misfit = (1 - sources.explained) @ eigenvalues[:count] / signal * size / (size - 1.5 * count)
    if misfit > LARGEST_MISFIT:
        return loaded(Fallback.POOR_FIT)
    wanted = look if sources.wanted is None else sources.vectors[sources.wanted]
    prior = mvdr(sources.interference(misfit * signal / size), wanted)
    variance = max(misfit, 1e-12) * np.vdot(prior, prior).real / size
    turn = eigenvectors.conj()
    found = _corrected(eigenvalues, prior @ turn, wanted @ turn, 1 / (snapshots * variance))
    return eigenvectors @ found, Fallback.NONE


def _record(fallback: Fallback) -> Record:
    return {"fallback": int(fallback), "rebuilt": int(not fallback)}


def _solve(point: Checkpoint, options: Options) -> Solution:
    scan = point.stream.scan_of(point.live)
    weights, fallback = rebuilt_mvdr(*point.on_live(), point.snapshots, scan)
    return Solution(point.on_array(weights), _record(fallback))


REBUILT = Beamformer(_solve, lambda sensors: _record(Fallback.NO_SOURCE), is_scale_free=True)
