"""Whether a mask can be met with every candidate, and the way from a fit to a checked design."""

from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design, Status
from solvers.thinning.gauss_newton.moves import fitted, grow
from solvers.thinning.gauss_newton.step import descend
from solvers.thinning.problem.problem import Problem
from solvers.thinning.problem.progress import Meter, Progress, Work
from solvers.thinning.problem.sampled_mask import (
    COMFORTABLE_ENTRIES,
    DENSITIES,
    MAIN_SCALE,
    Model,
    OrbitFit,
    build_model,
    entries,
)
from solvers.thinning.problem.symmetry import Symmetry, symmetries

SMALL_ENTRIES = 150_000  # a model this small is worth restarts even beside a more symmetric one
ATTEMPTS_US = 6e6  # after so much work, no further try with every candidate is begun
MOST_REFINEMENTS = 5
MOST_TIGHT_REFINEMENTS = 12  # with no margin, peaks keep slipping between the samples


def _levelled(model: Model, fit: OrbitFit) -> Array:
    """Excitations with several single-direction beams put exactly on their levels."""
    live = fit.kept[model.owner]
    unknowns = fit.unknowns
    if not model.problem.is_pencil:
        lower, upper = model.problem.bounds(model.towards)
        exact = np.flatnonzero(lower == upper)
        if exact.size:
            rows = model.table[:, :, exact] * model.limits[MAIN_SCALE, exact] * live[:, None, None]
            now = np.tensordot(unknowns, rows, 1)
            wanted = now * upper[exact] / np.maximum(np.linalg.norm(now, axis=0), 1e-300)
            change = np.linalg.lstsq(rows.reshape(len(rows), -1).T, (wanted - now).ravel())[0]
            unknowns = unknowns + change
    return model.excitations(unknowns * live)


def verified(model: Model, fit: OrbitFit) -> Work[tuple[Model, Design | None]]:
    """Check densely. Where peaks slipped between the samples, add those directions and refit."""
    problem = model.problem
    for _ in range(MOST_TIGHT_REFINEMENTS if model.is_tight else MOST_REFINEMENTS):
        if not fit.passes:
            break
        design = problem.design(_levelled(model, fit), Status.RUNNING)
        yield Progress(1000 + model.table.size / 30)
        if problem.is_met(design.metrics):
            return model, design
        points, excess_db, _ = problem.check(design.weights)
        model = model.with_directions(points.towards[excess_db > -0.01])
        fit = yield from grow(model, fit)
    return model, None


def portfolio(problem: Problem) -> list[Symmetry]:
    """The symmetries to search, the most promising first."""
    options = symmetries(problem)
    first = options[0]
    if not problem.is_pencil and not problem.is_area:
        # A shaped beam needs far fewer elements when its phase is free to bend.
        free = next(s for s in options if s.sizes.max() == 1)
        if entries(problem, free, DENSITIES[0]) <= COMFORTABLE_ENTRIES:
            first = free
    small = [s for s in options if entries(problem, s, DENSITIES[0]) <= SMALL_ENTRIES]
    return [first, *(s for s in small if s is not first)]


def _resorts(problem: Problem) -> list[Symmetry]:
    """The portfolio and then no symmetry at all, since forcing one can cost feasibility."""
    options = portfolio(problem)
    plain = symmetries(problem)[-1]
    is_tried = any(s.kind == "complex" and s.sizes.max() == 1 for s in options)
    if is_tried or entries(problem, plain, 8) > COMFORTABLE_ENTRIES / 3:
        return options
    return [*options, plain]


class Attempt(NamedTuple):
    """How one try with every candidate ended. It has a design only if that passed the check."""

    model: Model
    excitations: Array
    design: Design | None


def attempts(problem: Problem, most: int = 100) -> Work[list[Attempt]]:
    """Tries to meet the mask with every candidate, until one does or too much work is done."""
    meter = Meter()
    made = []
    for symmetry in _resorts(problem):
        model = build_model(problem, symmetry)
        yield meter.count(Progress(model.building_us))
        everything = np.ones(len(model.sizes), bool)
        has_free_phase = model.is_complex and not problem.is_pencil
        for seed in range(3 if has_free_phase else 1):
            rng = np.random.default_rng(seed) if seed else None
            made.append((yield from meter.counted(_attempt(model, fitted(model, everything, rng)))))
            if made[-1].design is not None or len(made) == most or meter.spent_us > ATTEMPTS_US:
                return made
    return made


def tight_attempt(failed: Attempt) -> Work[Attempt]:
    """Carry on without the margins, which can be all that stands in the way."""
    model = build_model(failed.model.problem, failed.model.symmetry, is_tight=True)
    everything = np.ones(len(model.sizes), bool)
    yield Progress(model.building_us)
    return (yield from _attempt(model, OrbitFit(model.unknowns(failed.excitations), everything)))


def _attempt(model: Model, start: OrbitFit) -> Work[Attempt]:
    fit = yield from descend(model, start, 100)
    model, design = yield from verified(model, fit)
    excitations = _levelled(model, fit) if design is None else design.weights.conj()
    return Attempt(model, excitations, design)
