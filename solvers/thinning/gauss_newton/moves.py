"""The moves of the search: start, sparsify, grow, prune and swap, each ending in a polish."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import lapack

from solvers.core.checks import Array
from solvers.thinning.gauss_newton.step import descend, linearised, step_us
from solvers.thinning.problem.progress import Progress, Work
from solvers.thinning.problem.sampled_mask import MAIN_SCALE, Model, OrbitFit, main_lobe_level

DELETIONS_TRIED = 4
SPARSIFY_ROUNDS = 14
DAMPING = 0.03  # of the Gram matrix, when orbits are ranked
MOST_REFUSED = 8  # newcomers in a row
HOPELESS_SHARE = 0.3  # of the smallest weight that a cap allows


def fitted(model: Model, kept: Array, rng: np.random.Generator | None = None) -> OrbitFit:
    """Least squares to the middle of the main lobe. `rng` gives that a smooth random phase."""
    main = model.limits[MAIN_SCALE] > 0
    level = main_lobe_level(model.limits)
    phase = np.zeros(len(level))
    if rng is not None and model.is_complex:
        u = model.towards[:, 0]
        if model.symmetry.kind != "real":
            u = u - u[main].mean()
        half_width = max(np.abs(u[main]).max(), 1e-9)
        bent = u * np.abs(u) if model.symmetry.kind == "real" else u**2  # real weights: odd phase
        phase = rng.uniform(-0.3, 0.3) * u + rng.uniform(-0.08, 0.08) * bent / half_width
        phase *= 2 * np.pi * model.problem.coverage.aperture_wl
    target = (level * [np.cos(phase), np.sin(phase)])[: model.table.shape[1]]
    live = np.flatnonzero(kept[model.owner])
    unknowns = np.zeros(len(model.owner))
    gram = model.gram[np.ix_(live, live)]
    gram.flat[:: len(live) + 1] += 1e-3 * gram.diagonal().mean()
    unknowns[live] = np.linalg.solve(gram, model.cell * np.tensordot(model.table, target, 2)[live])
    return OrbitFit(unknowns, kept)


def _without_small(model: Model, fit: OrbitFit, share: float) -> OrbitFit:
    power = model.orbit_power(fit.unknowns)
    kept = fit.kept & (power >= share**2 * power.max()) | model.forced
    return OrbitFit(fit.unknowns * kept[model.owner], kept)


def sparsify(
    model: Model, fit: OrbitFit, strength: float, rng: np.random.Generator | None
) -> Work[OrbitFit]:
    """Re-weighted ridge rounds, which minimise strength × Σ size × log(|c|² + ε²) as ε falls."""
    luck = 1 if rng is None else np.exp(rng.uniform(0.05, 0.6) * rng.standard_normal(len(fit.kept)))
    for turn, softness in enumerate(np.geomspace(0.2, 0.003, SPARSIFY_ROUNDS)):
        power = model.orbit_power(fit.unknowns)
        penalty_weights = (
            strength * model.sizes * ~model.forced / (power + softness**2 * power.max() + 1e-300)
        )
        fit = yield from descend(model, fit, 5, penalty_weights * (luck if turn < 3 else 1))
        fit = _without_small(model, fit, 0.001)
    fit = _without_small(model, fit, 0.003)
    if model.problem.max_dynamic_range < np.inf:
        fit = yield from _without_hopeless(model, fit)
    return fit


def _without_hopeless(model: Model, fit: OrbitFit) -> Work[OrbitFit]:
    """Drop the orbits that are far too small for the cap on dynamic range."""
    kept = _without_small(model, fit, HOPELESS_SHARE / model.problem.max_dynamic_range).kept
    if not (gone := np.flatnonzero(fit.kept & ~kept)).size:
        return fit
    _, inverse = yield from _cheapest(model, fit)
    return _deleted(model, fit, gone, inverse)


def _inverse(model: Model, live: Array, slopes: Array) -> tuple[Array, float]:
    """The inverse Gauss-Newton matrix of the kept unknowns, and the ridge that was put on it."""
    matrix = model.cell * slopes.dot(slopes.T) + DAMPING * model.gram[live[:, None], live]
    ridge = 1e-5 * matrix.trace() / len(live)
    matrix.flat[:: len(live) + 1] += ridge
    factor, _ = lapack.dpotrf(matrix.T, overwrite_a=1)
    root, _ = lapack.dtrtri(factor, overwrite_c=1)
    return root.dot(root.T), ridge


def _cheapest(model: Model, fit: OrbitFit) -> Work[tuple[Array, Array]]:
    """The orbits that may go, by the loss that each element's deletion adds; and `_inverse`."""
    live = fit.kept[model.owner].nonzero()[0]
    _, slopes = linearised(model, fit.unknowns, live)
    inverse, _ = _inverse(model, live, slopes)
    yield Progress(2 * step_us(model, len(live), slopes))
    losses = fit.unknowns[live] ** 2 / inverse.diagonal()
    return _ranked(model, live, losses, fit.kept & ~model.forced), inverse


def _most_useful(model: Model, fit: OrbitFit) -> Work[Array]:
    """The dropped orbits, by the loss that each of their elements would remove."""
    is_live = fit.kept[model.owner]
    live = is_live.nonzero()[0]
    dropped = (~is_live).nonzero()[0]
    misses, slopes = linearised(model, fit.unknowns, np.concatenate([live, dropped]))
    own, others = slopes[: len(live)], slopes[len(live) :]
    inverse, ridge = _inverse(model, live, own)
    across = model.cell * others.dot(own.T) + DAMPING * model.gram[dropped[:, None], live]
    curvatures = model.cell * np.vecdot(others, others) + DAMPING * model.gram[dropped, dropped]
    curvatures += ridge - np.vecdot(across.dot(inverse), across)
    yield Progress(2.5 * step_us(model, len(live), slopes))
    return _ranked(model, dropped, -(others.dot(misses) ** 2) / curvatures, ~fit.kept)


def _ranked(model: Model, unknowns: Array, scores: Array, allowed: Array) -> Array:
    """The allowed orbits, from the lowest score for each element up."""
    each = np.bincount(model.owner[unknowns], scores, len(allowed)) / model.sizes
    return allowed.nonzero()[0][each[allowed].argsort(kind="stable")]


def _added(fit: OrbitFit, orbits: Array | int) -> OrbitFit:
    kept = fit.kept.copy()
    kept[orbits] = True
    return OrbitFit(fit.unknowns, kept)


def _deleted(model: Model, fit: OrbitFit, orbits: Array, inverse: Array) -> OrbitFit:
    """Delete orbits, with the move of the others that makes up for it best."""
    live = fit.kept[model.owner].nonzero()[0]
    kept = fit.kept.copy()
    kept[orbits] = False
    gone = (~kept[model.owner[live]]).nonzero()[0]
    _, pushes, _ = lapack.dposv(inverse[gone[:, None], gone], fit.unknowns[live[gone]])
    unknowns = fit.unknowns.copy()
    unknowns[live] -= pushes.dot(inverse[gone])
    return OrbitFit(unknowns * kept[model.owner], kept)


def growth(model: Model, fit: OrbitFit) -> Iterator[Progress]:
    """Polish; while the mask is missed, add the most useful orbits, more of them each time.

    Yields each polished fit.
    """
    if model.problem.max_dynamic_range < np.inf:
        yield from _capped_growth(model, fit)
        return
    batch = 1.0
    while True:
        fit = yield from descend(model, fit)
        yield Progress(fit=fit)
        if fit.passes or fit.kept.all():
            return
        outsiders = yield from _most_useful(model, fit)
        fit = _added(fit, outsiders[: int(batch)])
        batch *= 1.4


def _capped_growth(model: Model, fit: OrbitFit) -> Iterator[Progress]:
    """Under a cap a newcomer cannot be small, and may do harm; then it is turned away."""
    fit = yield from descend(model, fit)
    yield Progress(fit=fit)
    lowest_loss = fit.loss
    refused = np.zeros_like(fit.kept)
    batch = 1.0
    while not fit.passes and refused.sum() < MOST_REFUSED and (~fit.kept & ~refused).any():
        outsiders = yield from _most_useful(model, fit)
        newcomers = outsiders[~refused[outsiders]][: int(batch)]
        trial = yield from descend(model, _added(fit, newcomers))
        if trial.passes or trial.loss < 1.5 * lowest_loss:
            batch = 1.2 * batch if trial.loss < lowest_loss else 1.0
            fit = trial
            lowest_loss = min(lowest_loss, trial.loss)
            refused[:] = False
            yield Progress(fit=fit)
        else:
            refused[newcomers[0]] = len(newcomers) == 1
            batch = 1.0


def grow(model: Model, fit: OrbitFit) -> Work[OrbitFit]:
    """The last fit of `growth`."""
    for step in growth(model, fit):
        if step.fit is None:
            yield step
        else:
            fit = step.fit
    return fit


def _swapped(
    model: Model, fit: OrbitFit, banned: list[int], most: int, swaps: int
) -> Work[OrbitFit]:
    """Add the best outsider and drop the cheapest members, until fewer than `most` pass."""
    for _ in range(swaps):
        outsiders = yield from _most_useful(model, fit)
        newcomer = next((orbit for orbit in outsiders if orbit not in banned[-3:]), None)
        if newcomer is None:
            break
        fit = yield from descend(model, _added(fit, newcomer), 12, is_trial=True)
        while model.elements(fit) >= most:
            members, inverse = yield from _cheapest(model, fit)
            members = members[members != newcomer]
            if not members.size:
                return fit._replace(passes=False)
            banned.append(members[0])
            fit = yield from descend(
                model, _deleted(model, fit, members[:1], inverse), is_trial=True
            )
        if fit.passes:
            break
    return fit


def prune(
    model: Model, fit: OrbitFit, swaps: int, tries: int = DELETIONS_TRIED
) -> Iterator[Progress]:
    """Delete orbits while a polish, or some swaps, restore the mask. Yields each smaller fit."""
    batch = 1
    while fit.kept.sum() > 1 and (fit.kept & ~model.forced).any():
        cheapest, inverse = yield from _cheapest(model, fit)
        batch = min(batch, max(len(cheapest) // 8, 1))
        failures = []
        for orbits in [cheapest[:batch]] if batch > 1 else cheapest[:tries, None]:
            trial = yield from descend(model, _deleted(model, fit, orbits, inverse), is_trial=True)
            if trial.passes:
                break
            failures.append((trial, orbits[0]))
        if not trial.passes and batch > 1:
            batch //= 2
            continue
        if not trial.passes:
            nearest, orbit = min(failures, key=lambda failure: failure[0].loss)
            trial = yield from _swapped(model, nearest, [orbit], model.elements(fit), swaps)
            if not trial.passes:
                return
        fit = trial
        batch = 1 if failures else 2 * batch
        yield Progress(fit=fit)
