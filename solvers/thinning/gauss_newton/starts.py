"""Where the search starts from. Each start yields the fits that pass, smaller and smaller."""

from collections.abc import Iterator

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.thinning.gauss_newton.feasibility import portfolio, verified
from solvers.thinning.gauss_newton.moves import fitted, grow, prune, sparsify
from solvers.thinning.gauss_newton.step import descend
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.progress import Meter, Progress, Work
from solvers.thinning.problem.sampled_mask import Model, OrbitFit, build_model
from solvers.thinning.problem.symmetry import Symmetry

STRENGTHS = (0.003, 0.0003, 0.001)
SWAPS = 12
COMB_PITCHES_WL = np.linspace(1, 0.5, 41)


def _half_wave_orbits(model: Model) -> Array:
    """On a finer lattice, the half-wave one through the centre is a good start."""
    steps = 2 * model.problem.positions_wl
    steps = steps - steps[np.argmin(np.linalg.norm(steps, axis=1))]
    on_lattice = np.abs(steps - np.rint(steps)).max(axis=1) < 1e-6
    kept = model.symmetry.orbits_of(on_lattice)
    return kept | model.forced if kept.mean() > 0.1 and kept.sum() > 3 else np.ones_like(kept)


def restart(model: Model, index: int, seed: int) -> Iterator[Progress]:
    """Sparsify, grow until the mask is met, and prune. The first few have nothing random."""
    rng = np.random.default_rng([seed, index]) if index >= len(STRENGTHS) else None
    strength = STRENGTHS[index] if rng is None else 10 ** rng.uniform(-3.5, -2)
    from_lattice = index % 2 == 0 if model.problem.is_area else index % 4 == 3
    kept = _half_wave_orbits(model) if from_lattice else np.ones(len(model.sizes), bool)
    fit = yield from sparsify(model, fitted(model, kept, rng), strength, rng)
    fit = yield from grow(model, fit)
    if fit.passes:
        yield Progress(fit=fit)
        yield from prune(model, fit, SWAPS)


def first_design(problem: Problem, budget_us: float, *, pruned: bool = True) -> Work[Design | None]:
    """What the search's first start comes to, or has come to when the budget ends."""
    model = build_model(problem, portfolio(problem)[0])
    meter = Meter()
    yield Progress(model.building_us)
    fit = None
    for step in restart(model, 0, 0):
        if step.fit is None:
            yield meter.count(step)
        else:
            fit = step.fit
        if meter.spent_us > budget_us * (1 if fit else 4) or (fit and not pruned):
            break
    return None if fit is None else (yield from verified(model, fit))[1]


def pruning(model: Model, design: Design) -> Iterator[Progress]:
    """Prune a design that has every candidate."""
    everything = np.ones(len(model.sizes), bool)
    return prune(model, OrbitFit(model.unknowns(design.weights.conj()), everything), SWAPS)


def combs(problem: Problem, symmetry: Symmetry, most: int) -> list[Array]:
    """Orbits of the candidates nearest to even pitches on a line, with `most` elements at most.

    On a fine grid, sparsifying leaves close pairs where one element between them would do; a wide,
    even pitch often needs fewer.
    """
    x_wl = problem.positions_wl[:, 0]
    usable = np.flatnonzero(symmetry.orbit >= 0)
    found = {}
    for pitch in COMB_PITCHES_WL:
        fitting = int(np.ptp(x_wl[usable]) / pitch + 1e-9) + 1
        if most < fitting / 2:
            break
        teeth = pitch * np.arange(min(fitting, most))
        teeth += (x_wl[usable].min() + x_wl[usable].max() - teeth[-1]) / 2
        # The first tooth is put on a candidate, so that on a lattice the others can be too.
        offsets = x_wl[usable] - teeth[0]
        teeth += offsets[np.abs(offsets).argmin()]
        nearest = usable[np.abs(x_wl[usable] - teeth[:, None]).argmin(axis=1)]
        kept = symmetry.orbits_of(nearest) | symmetry.orbits_of(problem.forced_in)
        if symmetry.sizes @ kept <= most:
            found[kept.tobytes()] = kept
    return list(found.values())


def from_comb(model: Model, kept: Array) -> Iterator[Progress]:
    fit = yield from descend(model, fitted(model, kept), is_trial=True)
    if fit.passes:
        yield Progress(fit=fit)
        yield from prune(model, fit, SWAPS)
