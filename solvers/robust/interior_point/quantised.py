"""Weights on the steps that hardware allows, by a local search from plain rounding.

One element at a time moves a step in phase or in amplitude. The worst case has many equal peaks,
none of which one move lowers alone, so the search descends on a high power of all of them.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from solvers.beams.rounding import round_weights
from solvers.core.checks import Array
from solvers.robust.problem.main_lobes import Beams
from solvers.robust.problem.problem import Problem

PER_BEAMWIDTH = 6
TURNS = 8  # common phases tried within one step: they change the rounding, but not the pattern
STARTS = 3
SMALL_LOSS_DB = 0.5  # where plain rounding loses less, one start is enough
SWEEPS = 5  # at each power
SQUARINGS = (5, 7)  # the powers are 32, and then 128
FREE_STEP = 0.06  # the first of a part that is not rounded: radians, or a share of the largest
NEGLIGIBLE_DB = 0.02
MOVES = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])  # steps of phase, and of amplitude
ELEMENTS_A_TURN = 32


@dataclass(frozen=True)
class _Search:
    """Single precision is ample here, and twice as fast."""

    responses: Array  # N × (K + M): the main lobes', then the side lobes' over the mask
    spreads: Array  # how far each element's errors can move those
    beams: Beams
    phase_bits: int
    amplitude_bits: int

    def excesses(self, fields: Array, error_radii: Array) -> Array:
        """Each direction's worst case over its bound, for one design a row."""
        mains = len(self.beams.rows)
        gains = np.abs(fields)
        upper_bounds = gains + error_radii
        lower_bounds = gains[:, :mains] - error_radii[:, :mains]
        excesses = upper_bounds / np.maximum(lower_bounds.max(axis=1, keepdims=True), 1e-9)
        excesses[:, :mains] = (
            self.beams.misses(lower_bounds, upper_bounds[:, :mains]) if mains > 1 else 0
        )
        return excesses

    def level(self, excitations: Array) -> float:
        fields = excitations[None] @ self.responses
        return float(self.excesses(fields, np.abs(excitations[None]) @ self.spreads).max())

    def sweep(
        self, sizes: Array, phases: Array, squarings: int, free_step: float
    ) -> Generator[None, None, bool]:
        """Give each element its best move, in place. Returns whether any moved."""
        phase_step = 2 * np.pi / 2**self.phase_bits if self.phase_bits else free_step
        size_step = 1 / (2**self.amplitude_bits - 1) if self.amplitude_bits else free_step
        field = (sizes * np.exp(1j * phases)).astype(np.complex64) @ self.responses
        error_radius = sizes.astype(np.float32) @ self.spreads
        has_moved = False
        for n in range(len(sizes)):
            new_phases = phases[n] + phase_step * MOVES[:, 0]
            new_sizes = (sizes[n] + size_step * MOVES[:, 1]).clip(0, 1)
            if self.amplitude_bits and np.delete(sizes, n).max(initial=0) < 1 - size_step / 2:
                new_sizes[:] = sizes[n]  # the largest weight sets the steps of all
            values = new_sizes * np.exp(1j * new_phases)
            fields = field + np.outer((values - values[0]).astype(np.complex64), self.responses[n])
            error_radii = error_radius + np.outer(
                (new_sizes - sizes[n]).astype(np.float32), self.spreads[n]
            )
            best = _least_norm(self.excesses(fields, error_radii), squarings)
            if best:
                sizes[n] = new_sizes[best]
                phases[n] = new_phases[best]
                field = fields[best]
                error_radius = error_radii[best]
                has_moved = True
            if n % ELEMENTS_A_TURN == 0:
                yield None
        return has_moved

    def descended(self, start: Array) -> Generator[None, None, Array]:
        """The best excitations on the way down from `start`."""
        sizes = np.abs(start) / np.abs(start).max()
        phases = np.angle(start)
        best = start
        free_step = FREE_STEP
        for squarings in SQUARINGS:
            for _ in range(SWEEPS):
                has_moved = yield from self.sweep(sizes, phases, squarings, free_step)
                best = min(best, sizes * np.exp(1j * phases), key=self.level)
                free_step *= 0.75
                if not has_moved and self.phase_bits and self.amplitude_bits:
                    break
        return best


def _least_norm(excesses: Array, squarings: int) -> int:
    """The row with the least sum of a high power; the first, unless another is clearly lower."""
    powers = (excesses / excesses[0].max()).clip(0.6, 1.6)  # so that none leaves the range
    for _ in range(squarings):
        powers *= powers
    sums = powers.sum(axis=1)
    sums[0] *= 1 - 1e-4
    return int(sums.argmin())


def _search_for(problem: Problem, weights: Array, phase_bits: int, amplitude_bits: int) -> _Search:
    peaks = problem.sides_at(*problem.worst_case(weights).high_peaks(6))
    sides = problem.sides(PER_BEAMWIDTH).joined(peaks)
    beams = problem.beams(PER_BEAMWIDTH)
    errors = problem.uncertainty
    responses = (np.vstack([beams.rows, sides.rows / sides.upper[:, None]]) * errors.centre).T
    return _Search(
        np.ascontiguousarray(responses, np.complex64),
        np.ascontiguousarray(errors.radius[:, None] * np.abs(responses), np.float32),
        beams,
        phase_bits,
        amplitude_bits,
    )


def best_rounding(
    problem: Problem, weights: Array, phase_bits: int, amplitude_bits: int
) -> Generator[None, None, Array]:
    """N weights that `round_weights` leaves alone, and that are no worse than its own."""
    plain = round_weights(weights, phase_bits, amplitude_bits)
    plain_db = problem.excess_db(plain)
    loss_db = plain_db - problem.excess_db(weights)
    if not loss_db > NEGLIGIBLE_DB:
        return plain
    search = _search_for(problem, weights, phase_bits, amplitude_bits)
    turns = np.arange(TURNS) / TURNS / 2**phase_bits if phase_bits else np.zeros(1)
    turned = np.outer(np.exp(2j * np.pi * turns), weights.conj())
    starts = sorted(round_weights(turned, phase_bits, amplitude_bits), key=search.level)
    best = plain
    best_db = plain_db
    for start in starts[: STARTS if loss_db > SMALL_LOSS_DB else 1]:
        found = (yield from search.descended(start)).conj()
        found_db = problem.excess_db(found)  # at the true peaks, which the search does not see
        if found_db < best_db:
            best = found / problem.zero_db_gain(found)
            best_db = found_db
    return best
