"""The mask as a least-squares model: sampled directions, scaled so that every tolerance is 1."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np
from scipy import sparse

from solvers.core.checks import Array, InputError
from solvers.geometry import phasors
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.symmetry import Symmetry

DENSITIES = (16, 12, 8, 6, 4)  # samples a beamwidth; a large problem takes fewer, with more margin
COMFORTABLE_ENTRIES = 3_000_000
MOST_RESPONSES = 9_500_000  # complex; with its working copies, such a table takes most of 1 GB
BLOCK_ENTRIES = 250_000
# Of each tolerance, at 16 samples: a peak between them may be that much higher.
ACCEPT_MARGIN = 0.012
AIM_MARGIN = 0.028  # further inside still, so that the least squares end in the accepted band
TIGHT_AIM_MARGIN = 0.0005  # of a last try, which accepts the bounds themselves
NORM_MARGIN = 0.98  # of the largest ‖x‖; it keeps the white-noise gain clear of its floor
AIM_LOW, AIM_HIGH, ACCEPT_LOW, ACCEPT_HIGH, MAIN_SCALE, MARGIN = range(6)


def entries(problem: Problem, symmetry: Symmetry, per_beamwidth: float) -> float:
    """The size of a model's table, in real numbers."""
    directions = problem.coverage.sample_count(per_beamwidth) / len(symmetry.pattern_maps)
    unknowns = len(symmetry.sizes) * (1 if symmetry.kind == "real" else 2)
    has_real_pattern = symmetry.kind != "complex" and symmetry.sizes.max() > 1
    return directions * unknowns * (1 if has_real_pattern else 2)


def density_for(
    problem: Problem, symmetry: Symmetry, densities: tuple[int, ...] = DENSITIES
) -> int:
    return next(
        (d for d in densities if entries(problem, symmetry, d) <= COMFORTABLE_ENTRIES),
        densities[-1],
    )


def design_directions(problem: Problem, symmetry: Symmetry, per_beamwidth: float) -> Array:
    towards = problem.samples(per_beamwidth)
    towards = towards[symmetry.needed(towards * [1, 0, 0] if problem.on_line else towards)]
    towards = towards[np.lexsort(towards.T[::-1])]  # `np.unique` by rows takes ten times as long
    return towards[np.concatenate([[True], (towards[1:] != towards[:-1]).any(axis=1)])]


def responses(problem: Problem, basis: sparse.csr_array, towards: Array) -> Array:
    """The pattern of each row of `basis`, one column a direction."""
    if (size := basis.shape[0] * len(towards)) > MOST_RESPONSES:
        raise InputError(
            f"This array and mask need a table of {size:,} responses; the limit is "
            f"{MOST_RESPONSES:,}. Use fewer candidates or a smaller aperture."
        )
    table = np.empty((basis.shape[0], len(towards)), complex)
    width = max(BLOCK_ENTRIES // basis.shape[1], 1)
    for at in range(0, len(towards), width):
        block = slice(at, at + width)
        table[:, block] = basis @ element_responses(problem, towards[block])
    return table


def is_real(table: Array) -> bool:
    return bool(np.abs(table.imag).max() <= 1e-6 * np.abs(table.real).max())


def element_responses(problem: Problem, towards: Array) -> Array:
    """One row an element, with its pattern in, and one column a direction."""
    rows = phasors(problem.positions_wl @ towards.T)
    if problem.coverage.element is not None:
        rows *= problem.gains(towards).T
    return rows


class OrbitFit(NamedTuple):
    unknowns: Array
    kept: Array  # one flag an orbit
    loss: float = np.inf
    passes: bool = False


@dataclass(frozen=True, eq=False)
class Model:
    problem: Problem
    symmetry: Symmetry
    per_beamwidth: int
    is_tight: bool  # it keeps almost no margin
    basis: sparse.csr_array
    owner: Array  # the orbit of each unknown
    sizes: Array  # elements in each orbit
    counts: Array  # elements of each unknown, as floats
    forced: Array  # one flag an orbit
    towards: Array
    table: Array  # unknowns × (real part, and imaginary unless it is zero) × directions
    limits: Array  # rows AIM_LOW to MARGIN; MAIN_SCALE is zero outside the main lobe
    gram: Array
    cell: float  # one direction's share of a beamwidth, which frees the loss of the grid

    @property
    def is_complex(self) -> bool:
        return self.table.shape[1] == 2

    @property
    def building_us(self) -> float:
        """The work of making its tables."""
        return (
            2000
            + len(self.towards) * self.basis.shape[1] / 40
            + self.table.size * len(self.table) / 20_000
        )

    def elements(self, fit: OrbitFit) -> int:
        return int(self.sizes[fit.kept].sum())

    def excitations(self, unknowns: Array) -> Array:
        return unknowns @ self.basis

    def unknowns(self, excitations: Array) -> Array:
        return self.symmetry.unknowns(excitations)

    def orbit_power(self, unknowns: Array) -> Array:
        return np.bincount(self.owner, unknowns**2, len(self.sizes))

    def with_directions(self, towards: Array) -> "Model":
        table, limits = _scaled_rows(
            self.problem, self.basis, towards, self.per_beamwidth, self.is_tight
        )
        parts = np.stack([table.real, table.imag][: self.table.shape[1]], axis=1)
        return replace(
            self,
            towards=np.vstack([self.towards, towards]),
            table=np.concatenate([self.table, parts], axis=2),
            limits=np.hstack([self.limits, limits]),
        )


def scaled_limits(
    problem: Problem, towards: Array, per_beamwidth: int, *, is_tight: bool = False
) -> tuple[Array, Array]:
    """Rows AIM_LOW to MARGIN, and each direction's tolerance, by which they are divided."""
    lower, upper = problem.bounds(towards)
    main = lower > 0
    if problem.is_pencil:  # its one direction is 0 dB by definition
        lower = np.where(main, upper, 0)
    # Near 0 dB a bound touches the main lobe's own flank, which no margin may push down.
    room = np.where(main, (upper - lower) / 2, np.minimum(upper, 4 * np.abs(upper - 1)))
    scale = np.where(main, room, upper)
    scale[scale < 1e-12] = min(problem.coverage.upper.min(), 0.1) / 4
    accept = (0 if is_tight else ACCEPT_MARGIN * (16 / per_beamwidth) ** 2) * room
    aim = accept + (TIGHT_AIM_MARGIN if is_tight else AIM_MARGIN) * room
    bounds = [
        (lower + aim) * main,
        upper - aim,
        (lower + accept) * main,
        upper - accept * (~main | (upper < 1)),
    ]
    shares = problem.margin_shares(towards, lower, upper) if problem.built else 0 * scale
    return np.vstack([bounds / scale, scale * main, shares / scale]), scale


def main_lobe_level(limits: Array) -> Array:
    """The middle of the main lobe's corridor, and zero elsewhere."""
    return (limits[MAIN_SCALE] > 0) * (limits[AIM_LOW] + limits[AIM_HIGH]) / 2


def _scaled_rows(
    problem: Problem, basis: sparse.csr_array, towards: Array, per_beamwidth: int, is_tight: bool
) -> tuple[Array, Array]:
    limits, scale = scaled_limits(problem, towards, per_beamwidth, is_tight=is_tight)
    table = responses(problem, basis, towards)
    table /= scale
    return table, limits


_MODELS_IN_USE: WeakValueDictionary[Hashable, Model] = WeakValueDictionary()


def build_model(problem: Problem, symmetry: Symmetry, *, is_tight: bool = False) -> Model:
    """The tables are shared with any model in use that differs only by `Problem.with_margin`."""
    key = problem.coverage, symmetry.kind, symmetry.orbit.tobytes(), is_tight
    if (model := _MODELS_IN_USE.get(key)) is not None:
        return replace(model, problem=problem, symmetry=symmetry)
    model = _MODELS_IN_USE[key] = _new_model(problem, symmetry, is_tight)
    return model


def _new_model(problem: Problem, symmetry: Symmetry, is_tight: bool) -> Model:
    density = density_for(problem, symmetry)
    basis, owner = symmetry.basis
    towards = design_directions(problem, symmetry, density)
    table, limits = _scaled_rows(problem, basis, towards, density, is_tight)
    table = np.stack([table.real] if is_real(table) else [table.real, table.imag], axis=1)
    dimensions = 2 if problem.is_area else 1
    cell = len(symmetry.pattern_maps) / density**dimensions
    flat = table.reshape(len(table), -1)
    return Model(
        problem=problem,
        symmetry=symmetry,
        per_beamwidth=density,
        is_tight=is_tight,
        basis=basis,
        owner=owner,
        sizes=symmetry.sizes,
        counts=symmetry.sizes[owner].astype(float),
        forced=symmetry.orbits_of(problem.forced_in),
        towards=towards,
        table=table,
        limits=limits,
        gram=cell * (flat @ flat.T),
        cell=cell,
    )
