"""Weights on the steps that hardware allows, by a local search from plain rounding.

One element at a time moves a step in phase or in amplitude. The worst case has many equal peaks,
none of which one move lowers alone, so the search descends on a high power of all of them.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from solvers.beams.metrics import amplitude
from solvers.core.budget import Budget
from solvers.core.checks import Array
from solvers.robust.problem.build import Build
from solvers.robust.problem.main_lobes import Beams
from solvers.robust.problem.problem import Problem

PER_BEAMWIDTH = 6
TURNS = 8  # common phases tried within one step: they change the rounding, but not the pattern
LIFTS = 5  # of the sizes against the top of an attenuator, within one step
STARTS = 3
SMALL_LOSS_DB = 0.5  # where plain rounding loses less, one start is enough
SWEEPS = 5  # at each power
SQUARINGS = (5, 7)  # the powers are 32, and then 128
YIELD_SQUARINGS = (3, 4)  # errors may lift any high lobe, so all of them count
FREE_STEP = 0.06  # the first of a part that is not rounded: radians, or a share of the largest
FREE_STEP_DB = 8.0  # to a unit of that, for an attenuator with a range and no steps
NEGLIGIBLE_DB = 0.02
NEGLIGIBLE_ON_THE_SKY_DB = 0.2  # of a level at a yield; a panel's search takes seconds
MOVES = np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])  # steps of phase, and of amplitude
ELEMENTS_A_TURN = 32
DESCENT_WORK = 1e4  # from one start, for each entry of the table of responses


@dataclass(frozen=True)
class _Search:
    """Single precision is ample here, and twice as fast."""

    responses: Array  # N × (K + M): the main lobes', then the side lobes' over the mask
    spreads: Array  # how far each element's errors can move those
    beams: Beams
    build: Build
    moves: Array  # some of MOVES

    def _moved_sizes(self, sizes: Array, n: int, free_step: float) -> Array:
        """Element n's size after each move. The largest weight, 1, sets the steps of all."""
        hardware = self.build.hardware
        steps = self.moves[:, 1]
        if hardware.has_attenuator:
            moved = sizes[n] * amplitude(hardware.step_db or FREE_STEP_DB * free_step) ** steps
            moved = moved.clip(amplitude(-hardware.deepest_db), 1) * (sizes[n] > 0)
        else:
            bits = self.build.amplitude_bits
            moved = (sizes[n] + (1 / (2**bits - 1) if bits else free_step) * steps).clip(0, 1)
        is_stepped = hardware.has_attenuator or self.build.amplitude_bits
        if is_stepped and sizes[n] > 1 - 1e-9 > np.delete(sizes, n).max(initial=0):
            moved[:] = sizes[n]
        return moved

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
        phase_step = self.build.hardware.phase_step_rad or free_step
        pattern = (sizes * np.exp(1j * phases)).astype(np.complex64) @ self.responses
        error_radius = sizes.astype(np.float32) @ self.spreads
        has_moved = False
        for n in range(len(sizes)):
            new_phases = phases[n] + phase_step * self.moves[:, 0]
            new_sizes = self._moved_sizes(sizes, n, free_step)
            values = new_sizes * np.exp(1j * new_phases)
            fields = pattern + np.outer(
                (values - values[0]).astype(np.complex64), self.responses[n]
            )
            error_radii = error_radius + np.outer(
                (new_sizes - sizes[n]).astype(np.float32), self.spreads[n]
            )
            best = _lowest_row(self.excesses(fields, error_radii), squarings)
            if best:
                sizes[n] = new_sizes[best]
                phases[n] = new_phases[best]
                pattern = fields[best]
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
        hardware = self.build.hardware
        is_stepped = hardware.phase_bits and (hardware.step_db or self.build.amplitude_bits)
        is_for_yield = self.build.min_yield is not None
        for squarings in YIELD_SQUARINGS if is_for_yield else SQUARINGS:
            for _ in range(SWEEPS):
                has_moved = yield from self.sweep(sizes, phases, squarings, free_step)
                moved = sizes * np.exp(1j * phases)
                best = moved if is_for_yield else min(best, moved, key=self.level)
                free_step *= 0.75
                if not has_moved and is_stepped:
                    break
        return best


def _lowest_row(excesses: Array, squarings: int) -> int:
    """The row with the least sum of a high power; the first, unless another is clearly lower."""
    least = 0.6 if squarings >= SQUARINGS[0] else 0.1
    powers = (excesses / excesses[0].max()).clip(least, 1.6)  # so that none leaves the range
    for _ in range(squarings):
        powers *= powers
    sums = powers.sum(axis=1)
    sums[0] *= 1 - 1e-4
    return int(sums.argmin())


def _search_for(problem: Problem, weights: Array) -> _Search:
    held = problem.held
    peaks = held.sides_at(*problem.worst_case(weights).high_peaks(6))
    sides = held.sides(PER_BEAMWIDTH, thinned=True).joined(peaks)
    beams = held.beams(PER_BEAMWIDTH)
    errors = problem.uncertainty
    rows = np.vstack([beams.rows, sides.rows / sides.upper[:, None]]) * errors.centre
    responses = problem.steered(rows).T
    return _Search(
        np.ascontiguousarray(responses, np.complex64),
        np.ascontiguousarray(errors.radius[:, None] * np.abs(responses), np.float32),
        beams,
        problem.build,
        # Each steered beam rounds its phases anew, so only the sizes are worth moving.
        MOVES[MOVES[:, 0] == 0] if problem.rounds_each_beam else MOVES,
    )


def _roundings(build: Build, excitations: Array) -> Array:
    """One a row: with each common phase and, for an attenuator, with the largest sizes clipped."""
    hardware = build.hardware
    bits = hardware.phase_bits
    turns = np.arange(TURNS) / TURNS / 2**bits if bits else np.zeros(1)
    turned = np.outer(np.exp(2j * np.pi * turns), excitations)
    if hardware.has_attenuator:
        sizes = np.abs(excitations) / np.abs(excitations).max()
        lifts = amplitude(np.linspace(0, max(hardware.step_db, 1), LIFTS))[:, None, None]
        turned = (turned / np.maximum(lifts * sizes, 1)).reshape(-1, len(sizes))
    return build.rounded(turned)


def best_rounding(
    problem: Problem, weights: Array, excess_db: Callable[[Array], float], budget: Budget
) -> Generator[None, None, Array]:
    """N weights on the steps of the problem's `build`, and no worse than plain rounding.

    `excess_db` judges the results. An array that is too large for a table of its responses
    gets plain rounding. The best start is searched even if the budget is spent.
    """
    build = problem.build
    plain = build.rounded(weights)
    if not problem.held.fits(PER_BEAMWIDTH):
        return plain
    plain_db = excess_db(plain)
    loss_db = plain_db - excess_db(weights)
    is_slow = problem.is_for_yield and problem.covers_area
    if not loss_db > (NEGLIGIBLE_ON_THE_SKY_DB if is_slow else NEGLIGIBLE_DB):
        return plain
    search = _search_for(problem, weights)
    starts = sorted(_roundings(build, weights.conj()), key=search.level)
    best = plain
    best_db = plain_db
    for start in starts[: STARTS if loss_db > SMALL_LOSS_DB else 1]:
        found = (yield from search.descended(start)).conj()
        found_db = excess_db(found)  # at the true peaks, which the search does not see
        if found_db < best_db:
            best = found / problem.zero_db_gain(found)
            best_db = found_db
        budget.spent += DESCENT_WORK * search.responses.size
        if budget.is_spent:
            break
    return best
