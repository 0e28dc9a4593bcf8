"""Starting from the last design while a mask is dragged: a few polishes, and no restart."""

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design, Status
from solvers.thinning.gauss_newton.feasibility import portfolio, verified
from solvers.thinning.gauss_newton.moves import growth, prune
from solvers.thinning.gauss_newton.step import descend
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.progress import Progress, Work
from solvers.thinning.problem.sampled_mask import OrbitFit, build_model
from solvers.thinning.problem.symmetry import Symmetry


def _has_symmetry(excitations: Array, symmetry: Symmetry) -> bool:
    basis, _ = symmetry.basis
    return np.allclose(symmetry.unknowns(excitations) @ basis, excitations)


def warm_start(problem: Problem, previous: Design, swaps: int = 0) -> Work[Design | None]:
    """A design near `previous` that meets the mask, if there is one. Yields drafts on the way."""
    if previous.status is Status.MASK_NOT_MET and previous.advice and previous.advice.remedies:
        return None  # it has every element, and missed its own mask
    excitations = previous.weights.conj() * ~problem.forced_out
    options = portfolio(problem)
    symmetry = next((s for s in options if _has_symmetry(excitations, s)), options[0])
    model = build_model(problem, symmetry)
    unknowns = model.unknowns(excitations)
    if not unknowns.any():
        return None
    kept = (model.orbit_power(unknowns) > 0) | model.forced
    fit = yield from descend(model, OrbitFit(unknowns, kept))
    yield Progress(draft=model.excitations(fit.unknowns))
    if not fit.passes:
        with_all = yield from descend(model, OrbitFit(fit.unknowns, np.ones_like(kept)))
        if not with_all.passes:
            return None  # growing would only find that out more slowly
    for step in prune(model, fit, swaps, tries=2) if fit.passes else growth(model, fit):
        if step.fit is None:
            yield step
        else:
            fit = step.fit
            yield Progress(draft=model.excitations(fit.unknowns))
    _, design = yield from verified(model, fit)
    return design
