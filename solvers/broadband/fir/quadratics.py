"""Quadratics ½wᵀGw − rᵀw in the taps w, and the choice of the taps that stay.

G is `gram` and r is `rhs`, the two sides of the normal equations Gw = r.
The taps lie microphone by microphone in w; `kept` holds the indices of those that may be non-zero.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.geometry import phasors

TIE = 1 + 1e-6  # mirror-image taps cost the same; the first goes, whatever the rounding
JITTER = 1e-13  # of the largest entry; it keeps a Gram matrix positive despite rounding


def tap_phases(frequencies_hz: Array, rate_hz: float, taps: int) -> Array:
    """exp(−j2πfk/rate); frequency × tap. Times the taps' transpose, it gives their responses."""
    return phasors(np.outer(-frequencies_hz / rate_hz, np.arange(taps)))


def squared(values: Array) -> Array:
    return values.real**2 + values.imag**2


def output_power(covariances: Array, responses: Array) -> Array:
    """WᴴΦW at each frequency, from frequency × M × M and frequency × M."""
    if np.iscomplexobj(covariances):
        return np.vecdot(responses, (covariances @ responses[..., None])[..., 0]).real
    parts = np.stack([responses.real, responses.imag], axis=2)  # spares a complex copy of Φ
    return (covariances @ parts * parts).sum(axis=(1, 2))


@kernel(fastmath={"reassoc", "contract"})
def fill_blocks(transfer: Array, weights: Array, ridges: Array, blocks: Array) -> None:
    """ridge × I + Σ weight × conj(h) hᵀ over the places, for a transfer h of frequency × place × M.

    The blocks are small and Hermitian, so this takes under half the time of a product for each.
    """
    _, places, microphones = transfer.shape
    real = np.empty((microphones, places))
    imag = np.empty((microphones, places))
    for f in range(len(transfer)):
        for p in range(places):
            size = np.sqrt(weights[f, p])
            for m in range(microphones):
                real[m, p] = size * transfer[f, p, m].real
                imag[m, p] = size * transfer[f, p, m].imag
        for i in range(microphones):
            for k in range(i + 1):
                even = 0.0
                odd = 0.0
                for p in range(places):
                    even += real[i, p] * real[k, p] + imag[i, p] * imag[k, p]
                    odd += real[i, p] * imag[k, p] - imag[i, p] * real[k, p]
                blocks[f, i, k] = complex(even, odd)
                blocks[f, k, i] = complex(even, -odd)
            blocks[f, i, i] += ridges[f]


class Quadratic(NamedTuple):
    """Σ over frequencies of ½WᴴBW − Re(vᴴW), with W the filters' responses."""

    blocks: Array  # B; frequency × M × M, Hermitian
    vectors: Array  # v; frequency × M


class Support:
    """Some of the taps, and the normal equations of a `Quadratic` on them.

    An entry of G depends on two microphones and on the lag between two taps, so one small product
    gives every entry that occurs, and G is looked up in it.
    """

    def __init__(self, phases: Array, microphones: int, kept: Array) -> None:
        self.kept = kept
        self._shape = microphones, phases.shape[1]
        self._cosines = np.ascontiguousarray(phases.real.T)
        self._sines = np.ascontiguousarray(phases.imag.T)
        microphone, tap = np.divmod(kept, phases.shape[1])
        rows = (tap + phases.shape[1] - 1) * microphones**2 + microphone * microphones
        self._lookup = rows[:, None] + (microphone - tap * microphones**2)

    def work(self) -> float:
        """Of `minimiser`, with the making of its quadratic, for a `Budget`."""
        block_entries = self._cosines.shape[1] * self._shape[0] ** 2
        return len(self.kept) ** 3 / 3 + 300 * (self._lookup.size + block_entries)

    def gram(self, quadratic: Quadratic) -> Array:
        blocks = quadratic.blocks.reshape(len(quadratic.blocks), -1)
        even = self._cosines @ np.ascontiguousarray(blocks.real)
        odd = self._sines @ np.ascontiguousarray(blocks.imag)
        return np.concatenate([(even - odd)[:0:-1], even + odd]).take(self._lookup)

    def rhs(self, quadratic: Quadratic) -> Array:
        rhs = self._cosines @ quadratic.vectors.real + self._sines @ quadratic.vectors.imag
        return rhs.T.ravel()[self.kept]

    def minimiser(self, quadratic: Quadratic) -> Array:
        """Microphone × tap, with zeros off the support."""
        factor = _cholesky(self.gram(quadratic))
        taps = np.zeros(self._shape)
        taps.flat[self.kept] = lapack.dpotrs(factor, self.rhs(quadratic))[0]
        return taps

    def without_cheapest(self, quadratic: Quadratic, count: int) -> Generator[None, None, Array]:
        """The taps that are left after `count` steps of backward elimination."""
        order, _ = yield from elimination_order(self.gram(quadratic), self.rhs(quadratic), count)
        return np.delete(self.kept, order)

    def exchanged(self, quadratic: Quadratic, chosen: Array, most: int) -> Array:
        """`chosen`, some of these taps, after up to `most` exchanges with the others."""
        places = np.searchsorted(self.kept, chosen)
        return self.kept[_exchanged(self.gram(quadratic), self.rhs(quadratic), places, most)]


def _cholesky(gram: Array) -> Array:
    """The upper factor. It takes the place of `gram`."""
    gram.flat[:: len(gram) + 1] += JITTER * gram.diagonal().max()
    factor, failed = lapack.dpotrf(gram.T, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("The Gram matrix is not positive definite.")
    return factor


def _inverse(gram: Array) -> Array:
    upper = lapack.dpotri(_cholesky(gram), overwrite_c=True)[0]
    inverse = upper + upper.T
    inverse.flat[:: len(inverse) + 1] /= 2
    return inverse


def elimination_order(
    gram: Array, rhs: Array, count: int
) -> Generator[None, None, tuple[Array, Array]]:
    """The `count` taps to zero, each the cheapest after a new fit, and what each adds to the cost.

    The inverse's rank-one updates are kept as columns, so a step costs O(size × count).
    `gram` is overwritten.
    """
    inverse = _inverse(gram)
    taps = inverse @ rhs
    diagonal = inverse.diagonal().copy()
    gone = np.zeros(len(rhs))  # infinite at a tap that has gone
    updates = np.empty((count, len(rhs)))
    order = np.empty(count, int)
    rises = np.empty(count)
    for step in range(count):
        losses = taps**2 / np.maximum(diagonal, 1e-100) + gone
        tap = int(np.argmax(losses <= TIE * losses.min()))
        column = inverse[tap] - updates[:step, tap] @ updates[:step]
        pivot = max(column[tap], 1e-14 * inverse[tap, tap])
        taps -= taps[tap] / pivot * column
        updates[step] = column / np.sqrt(pivot)
        diagonal -= updates[step] ** 2
        gone[tap] = np.inf
        order[step] = tap
        rises[step] = losses[tap] / 2
        if step % 32 == 0:
            yield None
    return order, rises


def _exchanged(gram: Array, rhs: Array, kept: Array, most: int) -> Array:
    """Each exchange is the one that lowers the minimum most; all pairs are weighed at once."""
    for _ in range(most):
        zeros = np.setdiff1d(np.arange(len(rhs)), kept)
        inverse = _inverse(gram[np.ix_(kept, kept)])
        cross = gram[np.ix_(kept, zeros)]
        taps = inverse @ rhs[kept]
        shifts = inverse @ cross
        diagonal = inverse.diagonal()[:, None]
        # Rows are the taps that leave, and columns those that enter.
        slopes = rhs[zeros] - taps @ cross + shifts * taps[:, None] / diagonal
        bends = gram[zeros, zeros] - (cross * shifts).sum(axis=0) + shifts**2 / diagonal
        gains = slopes**2 / np.maximum(bends, 1e-100) - taps[:, None] ** 2 / diagonal
        if gains.max(initial=0) <= 1e-9 * abs(taps @ rhs[kept]):
            break
        leaving, entering = np.argwhere(TIE * gains >= gains.max())[0]
        kept = np.sort(np.append(np.delete(kept, leaving), zeros[entering]))
    return kept
