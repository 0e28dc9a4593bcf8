"""The frequency at which a grating lobe of a speech beam comes into view.

Sound from u reaches the microphones as the talker's does from u₀ when k = (u − u₀)/wavelength
gives every baseline a whole number of cycles. Such k form the array's reciprocal lattice.
"""

import math
from itertools import product

import numpy as np

from solvers.broadband.speech.specification import Goal
from solvers.core.checks import Array
from solvers.geometry import directions, phasors, principal_axes

LEAST_FIT = 0.95  # a grating lobe's height over the beam's; real arrays are never exact lattices
NEGLIGIBLE_WL = 0.1  # at the band's upper edge, a smaller extent is no dimension of the array
MOST_CYCLES = 6  # along a short baseline


def _short_baselines(positions_m: Array, least_m: float) -> Array:
    """One for each dimension: the shortest that leaves the span of those before it."""
    baselines = (positions_m[:, None] - positions_m).reshape(-1, positions_m.shape[1])
    baselines = baselines[np.argsort(np.linalg.norm(baselines, axis=1))]
    chosen = baselines[:0]
    for _ in range(positions_m.shape[1]):
        aside = baselines - baselines @ np.linalg.pinv(chosen) @ chosen
        chosen = np.vstack([chosen, baselines[np.argmax(np.linalg.norm(aside, axis=1) > least_m)]])
    return chosen


def _reciprocal_lattice(positions_m: Array, least_m: float) -> Array:
    """Its points near the origin, in cycles a metre, for positions with no empty dimension."""
    offsets_m = positions_m - positions_m[0]
    counts = product(range(-MOST_CYCLES, MOST_CYCLES + 1), repeat=positions_m.shape[1])
    rough = np.array(list(counts)) @ np.linalg.pinv(_short_baselines(positions_m, least_m)).T
    cycles = np.rint(rough @ offsets_m.T)
    cycles = cycles[cycles.any(axis=1)]
    points = cycles @ np.linalg.pinv(positions_m - positions_m.mean(axis=0)).T  # fitted to all
    return points[np.abs(phasors(points @ offsets_m.T).mean(axis=1)) >= LEAST_FIT]


def aliasing_hz(goal: Goal) -> float:
    """Infinite if there is none. A rigid sphere is left out: its shade tells directions apart."""
    least_m = NEGLIGIBLE_WL * goal.sound_speed_m_s / goal.band_hz[1]
    axes, extents_m = principal_axes(goal.field.positions_m)
    axes = axes[extents_m > least_m]
    if goal.rigid_sphere or not len(axes):
        return math.inf
    points = _reciprocal_lattice(goal.field.positions_m @ axes.T, least_m)
    look = axes @ directions(*goal.look)
    # The longest wavelength at which |u₀ + wavelength · k| ≤ 1, in the array's own dimensions.
    along = points @ look
    squares = np.square(points).sum(axis=1)
    wavelengths_m = (np.sqrt(along**2 + squares * max(1 - look @ look, 0)) - along) / squares
    longest_m = wavelengths_m.max(initial=0)
    return float(goal.sound_speed_m_s / longest_m) if longest_m > 0 else math.inf
