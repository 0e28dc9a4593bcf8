"""Starting from the last design while a mask is dragged: a few polishes, and no restart."""

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design, Status
from solvers.thinning.gauss_newton.feasibility import portfolio, verified
from solvers.thinning.gauss_newton.moves import growth, prune
from solvers.thinning.gauss_newton.step import descend
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.progress import Meter, Progress, Work, relayed
from solvers.thinning.problem.sampled_mask import OrbitFit, build_model
from solvers.thinning.problem.symmetry import Symmetry

STAND_IN_US = 8_000  # the work after which a warm start is shown as it stands
MOST_US = 8e6


def _has_symmetry(excitations: Array, symmetry: Symmetry) -> bool:
    basis, _ = symmetry.basis
    return np.allclose(symmetry.unknowns(excitations) @ basis, excitations)


def with_stand_in(problem: Problem, previous: Design, work: Work[Design]) -> Work[Design]:
    """If `work` is slow to show a design, the previous one stands in, with its true figures.

    It is shown as far as a warm start has mended it, so that the next move of a drag carries on.
    """
    draft = previous.weights.conj() * ~problem.forced_out
    waited_us = 0.0
    is_shown = False

    def shown(step: Progress) -> Progress:
        nonlocal draft, waited_us, is_shown
        waited_us += step.cost_us
        if step.draft is not None:
            draft = step.draft
        elif step.design is None and not is_shown and waited_us >= STAND_IN_US:
            step = Progress(design=problem.design(draft, Status.RUNNING))
        is_shown = is_shown or step.design is not None
        return step

    return relayed(work, shown)


def warm_start(problem: Problem, previous: Design, swaps: int = 0) -> Work[Design | None]:
    """A design near `previous` that meets the mask, if there is one. Yields drafts on the way."""
    return Meter().within(MOST_US, _mended(problem, previous, swaps))


def _mended(problem: Problem, previous: Design, swaps: int) -> Work[Design | None]:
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
