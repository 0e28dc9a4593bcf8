"""Levenberg-Marquardt on weights and positions together.

The loss is that of the search on a grid, the squared distance by which the pattern lies outside its
mask. One-sided terms hold the spacing, the aperture, the dynamic range and the noise gain.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from solvers.core.checks import Array
from solvers.core.compiling import kernel
from solvers.geometry import phasors
from solvers.thinning.free.problem import PlacingProblem
from solvers.thinning.gauss_newton.dynamic_range import add_window, window_misses
from solvers.thinning.gauss_newton.misses import fill_misses, judge
from solvers.thinning.gauss_newton.step import NORM_PENALTY
from solvers.thinning.problem.progress import Progress, Work
from solvers.thinning.problem.sampled_mask import NORM_MARGIN, design_directions, scaled_limits
from solvers.thinning.problem.symmetry import Symmetry

LINE_DENSITY = 20  # samples a beamwidth
PLANE_DENSITY = 8
MOST_STEPS = 150
SPACING_MARGIN_WL = 0.004
APERTURE_MARGIN_WL = 0.002
SLACK_WL = 1e-12
STALL_STEPS = 8  # a fit is given up when so many steps have left...
STALL_SHARE = 0.93  # ...more than this share of the loss
HOPED_STEPS = 60  # or when so many more, at the pace of the last four, would leave...
HOPED_LOSS = 0.01  # ...this loss


class Layout(NamedTuple):
    positions_wl: Array  # N × 1 on a line, or N × 2
    excitations: Array
    passes: bool = False  # on the samples
    loss: float = np.inf


@dataclass(frozen=True, eq=False)
class Samples:
    """The mask's directions, scaled so that every tolerance is 1."""

    placing: PlacingProblem
    is_real: bool  # the excitations are, and so half of the directions are enough
    towards: Array  # M × 1 or M × 2
    limits: Array
    gains: Array  # the element's, over each direction's tolerance

    @property
    def cell(self) -> float:
        """One direction's share of a beamwidth."""
        return (1 + self.is_real) / _density(self.placing) ** self.placing.dimensions

    @property
    def unit_penalty(self) -> float:
        """The loss that a unit of one weight can cause."""
        return float(self.cell * self.gains @ self.gains)

    def rows(self, positions_wl: Array) -> Array:
        rows = phasors(self.towards @ positions_wl.T)
        rows *= self.gains[:, None]
        return rows

    def fitted(self, positions_wl: Array, pattern: Array) -> Layout:
        """The weights whose scaled pattern is nearest to this one."""
        rows = self.rows(positions_wl)
        gram = rows.conj().T @ rows
        wanted = pattern @ rows.conj()
        if self.is_real:
            gram = gram.real
            wanted = wanted.real
        gram.flat[:: len(gram) + 1] += 1e-4 * gram[0, 0].real
        return Layout(positions_wl, np.linalg.solve(gram, wanted).astype(complex))

    def with_directions(self, towards: Array) -> "Samples":
        more = _samples_at(self.placing, self.is_real, towards)
        return replace(
            self,
            towards=np.vstack([self.towards, more.towards]),
            limits=np.hstack([self.limits, more.limits]),
            gains=np.concatenate([self.gains, more.gains]),
        )


def _density(placing: PlacingProblem) -> int:
    return LINE_DENSITY if placing.dimensions == 1 else PLANE_DENSITY


def _samples_at(placing: PlacingProblem, is_real: bool, towards: Array) -> Samples:
    limits, scale = scaled_limits(placing.grid, towards, _density(placing))
    gains = placing.grid.gains(towards)[:, 0] / scale
    return Samples(placing, is_real, towards[:, : placing.dimensions].copy(), limits, gains)


def samples_for(placing: PlacingProblem, symmetry: Symmetry) -> Samples:
    towards = design_directions(placing.grid, symmetry, _density(placing))
    return _samples_at(placing, symmetry.kind == "real", towards)


@kernel(fastmath=True)
def _slopes(
    rows: Array,
    pattern: Array,
    misses: Array,
    missed: Array,
    excitations: Array,
    towards: Array,
    weight_count: int,
) -> Array:
    """d|F| in the missed directions, and then rows for |F|'s curvature across its phase."""
    count = len(excitations)
    dimensions = towards.shape[1]
    slopes = np.empty((2 * len(missed), weight_count + count * dimensions))
    for a, m in enumerate(missed):
        across = len(missed) + a
        gain = max(abs(pattern[m]), 1e-12)
        turn = pattern[m].conjugate() * (1 / gain)
        bend = np.sqrt(max(misses[m], 0.0) / gain)
        for n in range(count):
            by_weight = rows[m, n] * turn
            slopes[a, n] = by_weight.real
            slopes[across, n] = by_weight.imag * bend
            if weight_count > count:
                slopes[a, count + n] = -by_weight.imag
                slopes[across, count + n] = by_weight.real * bend
            by_phase = 2j * np.pi * by_weight * excitations[n]
            for axis in range(dimensions):
                column = weight_count + n * dimensions + axis
                slopes[a, column] = by_phase.real * towards[m, axis]
                slopes[across, column] = by_phase.imag * towards[m, axis] * bend
    return slopes


class _State(NamedTuple):
    """A layout, and by how much it misses each of its limits."""

    layout: Layout
    rows: Array
    pattern: Array
    gains: Array
    misses: Array
    distances_wl: Array  # between each pair
    crowding_wl: Array  # how far each pair is under the spacing
    overhang_wl: Array  # how far each coordinate is outside the aperture
    outside_window: Array  # of the cap on dynamic range
    over_norm: float  # as a share of the largest ‖x‖ that the floor allows


class _Fitter:
    """The unknowns are the excitations' real parts, any imaginary parts, and the coordinates."""

    def __init__(self, samples: Samples, start: Layout) -> None:
        self.samples = samples
        self.placing = samples.placing
        self.count = len(start.excitations)
        self.weight_count = self.count * (1 if samples.is_real else 2)
        self.first, self.second = np.triu_indices(self.count, 1)
        self.cap = self.placing.grid.max_dynamic_range
        self.largest_norm = self.placing.grid.largest_norm
        self.unit_penalty = samples.unit_penalty
        self.place_penalty = 64 * self.unit_penalty * np.abs(start.excitations).mean() ** 2
        self.pinned = -1

    def state(self, layout: Layout, rows: Array | None = None) -> _State:
        positions, excitations = layout[:2]
        if rows is None:
            rows = self.samples.rows(positions)
        pattern = rows @ excitations
        gains, misses = np.empty((2, len(pattern)))
        parts = np.array([pattern.real, pattern.imag])
        loss = self.samples.cell * fill_misses(
            parts, self.samples.limits, 0.0, self.pinned, gains, misses
        )
        apart = positions.take(self.first, 0) - positions.take(self.second, 0)
        distances = np.sqrt(np.vecdot(apart, apart))
        crowding = np.maximum(self.placing.min_spacing_wl + SPACING_MARGIN_WL - distances, 0)
        half_sides = self.placing.aperture_wl / 2 - APERTURE_MARGIN_WL
        overhang = (positions - np.minimum(np.maximum(positions, -half_sides), half_sides)).ravel()
        loss += self.place_penalty * (crowding @ crowding + overhang @ overhang)
        outside = np.zeros(0)
        if self.cap < np.inf:
            outside = window_misses(np.abs(excitations), self.cap, np.ones(self.count))
            loss += self.unit_penalty * outside @ outside
        norm = np.vdot(excitations, excitations).real ** 0.5
        over = max(norm / (NORM_MARGIN * self.largest_norm) - 1, 0)
        layout = Layout(positions, excitations, False, loss + NORM_PENALTY * over**2)
        return _State(
            layout, rows, pattern, gains, misses, distances, crowding, overhang, outside, over
        )

    def can_be_built(self, state: _State, peak: float) -> bool:
        sizes = np.abs(state.layout.excitations)
        return bool(
            state.distances_wl.min(initial=np.inf) >= self.placing.min_spacing_wl - SLACK_WL
            and (np.abs(state.layout.positions_wl) <= self.placing.aperture_wl / 2 + SLACK_WL).all()
            and (self.cap == np.inf or sizes.max() <= self.cap * sizes.min())
            and np.linalg.norm(sizes) <= self.largest_norm * peak
        )

    def normal_equations(self, state: _State) -> tuple[Array, Array, int]:
        """The Gauss-Newton matrix, the gradient, and the number of rows that went into them."""
        positions, excitations = state.layout[:2]
        missed = (state.misses != 0).nonzero()[0]
        root = self.samples.cell**0.5
        rows = _slopes(
            state.rows,
            state.pattern,
            state.misses,
            missed,
            excitations,
            self.samples.towards,
            self.weight_count,
        )
        rows *= root
        residuals = root * state.misses[missed]
        matrix = rows.T @ rows
        gradient = residuals @ rows[: len(residuals)]
        weights = slice(self.weight_count)
        places = slice(self.weight_count, None)
        if (pairs := state.crowding_wl.nonzero()[0]).size:
            first = self.first[pairs]
            second = self.second[pairs]
            apart = positions[first] - positions[second]
            apart /= np.maximum(state.distances_wl[pairs, None], 1e-12)
            pushes = np.zeros((len(pairs), *positions.shape))
            pushes[np.arange(len(pairs)), first] = -apart
            pushes[np.arange(len(pairs)), second] = apart
            pushes = pushes.reshape(len(pairs), -1)
            matrix[places, places] += self.place_penalty * pushes.T @ pushes
            gradient[places] += self.place_penalty * state.crowding_wl[pairs] @ pushes
        outside = self.weight_count + state.overhang_wl.nonzero()[0]
        matrix[outside, outside] += self.place_penalty
        gradient[places] += self.place_penalty * state.overhang_wl
        values = np.concatenate([excitations.real, excitations.imag])[weights]
        if state.outside_window.any():
            owner = np.arange(self.weight_count) % self.count
            sizes = np.abs(excitations)
            ones = np.ones(self.count)
            add_window(matrix, gradient, values, owner, sizes, ones, self.unit_penalty, self.cap)
        if state.over_norm:
            outward = values / (np.linalg.norm(values) * NORM_MARGIN * self.largest_norm)
            matrix[weights, weights] += NORM_PENALTY * np.outer(outward, outward)
            gradient[weights] += NORM_PENALTY * state.over_norm * outward
        return matrix, gradient, len(rows)

    def dampers(self, layout: Layout) -> Array:
        """A position matters in proportion to its element's power."""
        sizes = np.abs(layout.excitations)
        typical = sizes.sum() / self.count
        dimensions = self.placing.dimensions
        by_place = (sizes**2 + 0.05 * typical**2).repeat(dimensions) * (13 / dimensions)
        return self.unit_penalty * np.concatenate([np.ones(self.weight_count), by_place])

    def moved(self, layout: Layout, move: Array) -> Layout:
        change = move[: self.count]
        if not self.samples.is_real:
            change = change + 1j * move[self.count : self.weight_count]
        shift = move[self.weight_count :].reshape(self.count, -1)
        return Layout(layout.positions_wl + shift, layout.excitations + change)


def _is_hopeless(losses: list[float]) -> bool:
    loss = losses[-1]
    if len(losses) > STALL_STEPS + 2 and loss > STALL_SHARE * losses[-1 - STALL_STEPS]:
        return True
    return len(losses) > 5 and loss * min(loss / losses[-5], 1) ** (HOPED_STEPS / 4) > HOPED_LOSS


def fit(samples: Samples, start: Layout) -> Work[Layout]:
    """Step until the layout holds every limit on the samples, or the loss stalls."""
    fitter = _Fitter(samples, start)
    state = fitter.state(start)
    state_us = 50 + state.rows.size / 130
    damping = 0.01
    losses: list[float] = []
    for _ in range(MOST_STEPS):
        is_accepted, peak, top = judge(state.gains, samples.limits, 0.0)
        if is_accepted and fitter.can_be_built(state, peak):
            return state.layout._replace(passes=True)
        if top != fitter.pinned:
            fitter.pinned = top
            state = fitter.state(state.layout, state.rows)
        losses.append(state.layout.loss)
        if _is_hopeless(losses):
            break
        matrix, gradient, rows = fitter.normal_equations(state)
        dampers = np.diag(fitter.dampers(state.layout))
        size = len(gradient)
        yield Progress(100 + rows * size * (size + 200) / 30_000)
        for _ in range(8):
            _, move, failed = lapack.dposv(matrix + damping * dampers, -gradient, lower=1)
            yield Progress(state_us + size**3 / 30_000)
            trial = state if failed else fitter.state(fitter.moved(state.layout, move))
            if trial.layout.loss < state.layout.loss:
                state = trial
                damping = max(damping / 5, 1e-9)
                break
            damping *= 5
        else:
            break
    return state.layout
