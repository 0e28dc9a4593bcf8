"""Steering vectors around an interferer that fills more than one dimension of the covariance.

A source does that when it is spread in angle, moves, or has some bandwidth.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.signals.fitting import LEAST_MISFIT, fit_of, row_powers, solve_positive
from solvers.signals.sky import Sky
from solvers.signals.subspace import Subspace

FLANK_BEAMWIDTHS = np.array([0.02, 0.05, 0.1, 0.17, 0.25, 0.35, 0.5, 0.7])


class Parts(NamedTuple):
    """The steering vectors into which the signal subspace is split, one a row."""

    plain: Array  # as sensors without errors would hear them
    inside: Array  # their coordinates in the signal subspace
    misfit: Array
    is_null: Array


def flanks_of(sky: Sky, points: Array, sides: Array) -> Array:
    """Steering vectors around the points, over which a wide source may lie."""
    spanned = points.shape[1]
    ways = np.stack(np.meshgrid(*[np.arange(-2, 3)] * spanned), axis=-1).reshape(-1, spanned)
    ways = ways[np.abs(ways).max(axis=1) == 2]
    ways = ways / np.maximum(sky.manifold.beamwidths(ways), 1)[:, None]
    offsets = (FLANK_BEAMWIDTHS[:, None, None] * ways).reshape(-1, spanned)
    around = (points[:, None] + offsets).reshape(-1, spanned)
    return sky.manifold.vectors(around, np.repeat(sides, len(offsets), axis=0))


def unmixing_of(inside: Array, sensors: int) -> Array:
    """The rows that turn coordinates in the signal subspace into each part's amplitude."""
    gram = inside.conj() @ inside.T + 1e-6 * sensors * np.eye(len(inside))
    return solve_positive(gram, inside.conj())


def extended(
    parts: Parts, plain: Array, is_null: bool, response: Array, subspace: Subspace
) -> Parts:
    """With those rows as further parts. `response` is each sensor's whitened gain."""
    fit = fit_of(plain * response, subspace)
    misfit = np.maximum(fit.leftover - fit.sampling, LEAST_MISFIT)
    more = plain, fit.inside, misfit, np.full(len(plain), is_null)
    return Parts(*map(np.concatenate, zip(parts, more, strict=True)))


def completed(parts: Parts, flanks: Array, response: Array, subspace: Subspace) -> Parts:
    """With nulls on the flanks that the data call for."""
    picks = _completing(flanks * response, parts.inside, subspace)
    return extended(parts, flanks[picks], True, response, subspace)


def _completing(flanks: Array, known: Array, subspace: Subspace) -> Array:
    """The flanks that best span the signal dimensions which the `known` coordinates leave out.

    Taken from the data alone, those dimensions would carry some of the wanted signal, by chance
    correlation.
    """
    fit = fit_of(flanks, subspace)
    basis = np.linalg.qr(known.T)[0]
    new = fit.inside - fit.inside @ basis.conj() @ basis.T
    doubt = np.maximum(fit.leftover, fit.sampling) * (flanks.shape[1] - subspace.sources)
    picks = []
    for _ in range(subspace.sources - len(known)):
        sizes = row_powers(new)
        best = int((sizes / doubt).argmax())
        if sizes[best] < doubt[best]:
            break
        picks.append(best)
        new = new - np.outer(new @ new[best].conj(), new[best] / sizes[best])
    return np.array(picks, int)
