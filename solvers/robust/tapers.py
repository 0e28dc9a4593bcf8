"""Weights that are not optimised: a user's own, and the classical tapers."""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.checks import Array, InputError, finite_array
from solvers.core.design import Design, Status, Steps
from solvers.robust.problem.options import Options
from solvers.robust.problem.problem import Problem

ON_LATTICE = 0.02  # of a step: how far an element may be from its lattice point
MOST_LATTICE_POINTS = 1024  # along one axis


def given_design(weights: Array) -> Design:
    return Design(weights, np.flatnonzero(weights), Status.COMPUTED)


def own_weights(problem: Problem, options: Options) -> Steps:
    if options.own_weights is None:
        raise InputError("No weights are loaded. Load them, or send them from another page.")
    yield given_design(checked_weights(options.own_weights, len(problem.look)))


def tapered(kind: str, problem: Problem, options: Options) -> Steps:
    steered = np.exp(1j * np.angle(problem.look))
    yield given_design(taper(kind, problem.positions_wl, options.taper_db) * steered)


def checked_weights(weights: ArrayLike, size: int) -> Array:
    """N complex weights, from a vector, a row or a column."""
    table = finite_array("The weights", weights)
    if table.size != size or max(table.shape, default=1) != size:
        found = f"There are {table.size} weights for {size} elements."
        if table.squeeze().ndim > 1:
            found = f"The weights are a table of shape {table.shape}, for {size} elements."
        raise InputError(
            f"{found} Give one weight an element, in the order of the positions, or use the array "
            "that the weights were made for."
        )
    if not table.any():
        raise InputError("The weights are all zero; at least one element must be in use.")
    return table.ravel()


def taper(kind: str, positions_wl: Array, level_db: float, level_lobes: int = 0) -> Array:
    """N real weights: a window with side lobes at `level_db`, along each axis of a lattice.

    `level_lobes` is Taylor's n̄; 0 chooses it.
    """
    weights = np.ones(len(positions_wl))
    for axis in _lattice_axes(positions_wl):
        places = _lattice_places(positions_wl @ axis)
        weights *= _window(kind, places.max() + 1, -level_db, level_lobes)[places]
    return weights


def _window(kind: str, count: int, depth_db: float, level_lobes: int) -> Array:
    from scipy.signal import windows  # it takes half a second to import

    if kind == "chebyshev":
        with warnings.catch_warnings():  # about spectral analysis, which this is not
            warnings.filterwarnings("ignore", "This window is not suitable")
            return windows.chebwin(count, depth_db)
    # The fewest level side lobes with which Taylor's pattern still falls away from the beam.
    fewest = int(np.ceil(2 * (np.arccosh(10 ** (depth_db / 20)) / np.pi) ** 2 + 0.5))
    return windows.taylor(count, level_lobes or fewest, depth_db)


def _lattice_axes(positions_wl: Array) -> list[Array]:
    """Perpendicular unit vectors, each along the shortest step that the others leave."""
    offsets = positions_wl - positions_wl[0]
    lengths = np.linalg.norm(offsets, axis=1)
    shortest = lengths[lengths > 0].min(initial=np.inf)
    axes = []
    while (apart := np.flatnonzero(lengths > ON_LATTICE * shortest)).size:
        nearest = apart[lengths[apart].round(6).argmin()]
        axes.append(offsets[nearest] / lengths[nearest])
        offsets = offsets - np.outer(offsets @ axes[-1], axes[-1])
        lengths = np.linalg.norm(offsets, axis=1)
    return axes


def _lattice_places(coordinates: Array) -> Array:
    """Each element's index along one axis."""
    extent = np.ptp(coordinates)
    gaps = np.diff(np.sort(coordinates))
    steps = round(extent / gaps[gaps > 2 * ON_LATTICE * gaps.max()].min())
    places = (coordinates - coordinates.min()) * steps / extent
    if steps > MOST_LATTICE_POINTS or np.abs(places - np.rint(places)).max() > ON_LATTICE:
        raise InputError(
            "A taper needs elements on an even line or lattice, and these are not. "
            "Choose another method, or load your own weights."
        )
    return np.rint(places).astype(int)
