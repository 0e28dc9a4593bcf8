"""The recommended method for free positions: lose one element at a time, and move the rest."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.core.advice import Advice, Remedy
from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps
from solvers.thinning.free.even import even_designs
from solvers.thinning.free.fitting import Layout, Samples, fit, samples_for
from solvers.thinning.free.problem import (
    HALF_WAVE_WL,
    PlacedDesign,
    PlacingProblem,
    fullest_lattice,
)
from solvers.thinning.free.record import Record
from solvers.thinning.gauss_newton.feasibility import MOST_REFINEMENTS, attempts
from solvers.thinning.gauss_newton.search import search
from solvers.thinning.gauss_newton.starts import first_design
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.progress import Progress, Work, designs_of, unseen
from solvers.thinning.problem.sampled_mask import MAIN_SCALE, main_lobe_level
from solvers.thinning.problem.symmetry import symmetries

PATIENCE = 250  # fits on a line that fail in a row; a small problem is done long before its budget
GRID_SHARE = 0.25  # of the budget, at most, for a start on the grid
EVEN_SHARE = 0.4  # of a line's starts
RESPREAD_SHARE = 0.15
SHAKE_WL = 0.06


def free_search(placing: PlacingProblem, options: Options) -> Steps:
    yield (yield from designs_of(_searching(placing, options)))


def _searching(placing: PlacingProblem, options: Options) -> Work[Design]:
    rng = np.random.default_rng(options.seed)
    record = Record()
    on_line = placing.dimensions == 1
    budget_us = options.budget.free_line_us if on_line else options.budget.free_plane_us
    plain = [s for s in symmetries(placing.grid) if s.sizes.max() == 1]
    choices = [samples_for(placing, symmetry) for symmetry in plain]
    if placing.grid.is_pencil or not on_line:
        choices = choices[:1]  # real weights, where the mask allows them, lose nothing
    on_grid = yield from record.counted(first_design(placing.grid, GRID_SHARE * budget_us))
    if on_grid is not None:
        yield record.offer(placing.from_lattice(placing.grid, on_grid))
    if not on_line:  # a plane's search only ever moves on from its best, so it needs a good start
        yield from even_designs(placing, record)
    yield from _losing_elements(choices, record, rng, budget_us)
    # The baseline comes last, so that the first designs are quick. Where it wins, start from it.
    baseline = Record()
    yield from unseen(even_designs(placing, baseline))
    if baseline.fewest < record.fewest:
        yield record.offer(baseline.best)
        yield from _losing_elements(choices, record, rng, record.spent_us + budget_us / 2)
    if record.best is None:
        return (yield from _shortfall(placing, options))
    return record.result()


def _losing_elements(
    choices: list[Samples], record: Record, rng: np.random.Generator, limit_us: float
) -> Iterator[Progress]:
    """Fit starts with one element fewer than the record's best, until its work passes the limit."""
    failures = 0
    while record.spent_us < limit_us and failures < PATIENCE and record.fewest > 2:
        samples = choices[rng.integers(len(choices))]
        if samples.placing.dimensions == 1:
            start = _line_start(samples, record.best, rng)
        elif record.best is not None and failures < record.fewest:
            weakest = np.argsort(np.abs(record.best.weights))
            start = _without(samples, record.best, weakest[failures // 2])
            if failures % 2:  # a lattice is often a saddle, which a shake leaves
                shake_wl = SHAKE_WL * rng.standard_normal(start.positions_wl.shape)
                start = _refitted(samples, record.best, start.positions_wl + shake_wl)
        else:
            break
        design = yield from record.counted(_verified(samples, start))
        failures = failures + 1 if design is None else 0
        yield record.offer(design)


def _verified(samples: Samples, start: Layout) -> Work[PlacedDesign | None]:
    """Fit, and check densely. Where peaks slipped between the samples, add those and fit again."""
    placing = samples.placing
    layout = start
    for _ in range(MOST_REFINEMENTS):
        layout = yield from fit(samples, layout)
        if not layout.passes:
            break
        design = placing.design(layout.positions_wl, layout.excitations, Status.RUNNING)
        yield Progress(1500 + len(samples.gains) * len(layout.excitations) / 8)
        problem = placing.over(design.positions_wl)
        if problem.is_met(design.metrics):
            return design
        points, excess_db, _ = problem.check(design.weights)
        samples = samples.with_directions(points.towards[excess_db > -0.01])
    return None


def _refitted(samples: Samples, design: PlacedDesign, positions_wl: Array) -> Layout:
    """Other positions, with the weights that come nearest to the design's own pattern."""
    rows = samples.rows(design.positions_wl[:, : samples.placing.dimensions])
    return samples.fitted(positions_wl, rows @ design.weights.conj())


def _without(samples: Samples, design: PlacedDesign, element: int) -> Layout:
    positions = design.positions_wl[:, : samples.placing.dimensions]
    return _refitted(samples, design, np.delete(positions, element, axis=0))


def _line_start(samples: Samples, best: PlacedDesign | None, rng: np.random.Generator) -> Layout:
    """One element fewer than the best: evenly spaced, spread like it, or with a weak one gone."""
    if best is None:
        most = len(samples.placing.grid.positions_wl)
        return _even_start(samples, max(round(rng.uniform(0.6, 1) * most), 2), rng)
    count = len(best.active) - 1
    kind = rng.random()
    if kind < EVEN_SHARE or (samples.is_real and np.abs(best.weights.imag).max() > 1e-9):
        return _even_start(samples, count, rng)
    if kind < EVEN_SHARE + RESPREAD_SHARE:
        places = np.linspace(0, count, count)
        x_wl = np.interp(places, np.arange(count + 1), best.positions_wl[:, 0])
        return _refitted(samples, best, x_wl[:, None])
    odds = np.abs(best.weights) ** -2
    return _without(samples, best, rng.choice(count + 1, p=odds / odds.sum()))


def _even_start(samples: Samples, count: int, rng: np.random.Generator) -> Layout:
    """Over most of the aperture, fitted to a main lobe with a smooth random phase."""
    placing = samples.placing
    length_wl = placing.aperture_wl[0]
    span_wl = max(length_wl * (1 - 0.3 * rng.random() ** 2), (count - 1) * placing.min_spacing_wl)
    pattern = main_lobe_level(samples.limits).astype(complex)
    if not placing.grid.is_pencil:
        main = samples.limits[MAIN_SCALE] > 0
        u = samples.towards[:, 0] - (0 if samples.is_real else samples.towards[main, 0].mean())
        bent = u * (np.abs(u) if samples.is_real else u) / max(np.abs(u[main]).max(), 1e-9)
        cycles = rng.uniform(-0.35, 0.35) * u + rng.uniform(-0.1, 0.1) * bent
        pattern *= np.exp(2j * np.pi * length_wl * cycles)
    return samples.fitted(np.linspace(-span_wl / 2, span_wl / 2, count)[:, None], pattern)


def _shortfall(placing: PlacingProblem, options: Options) -> Work[Design]:
    """The grid's nearest design and its advice; and a closer spacing, if that alone would do."""
    last = yield from unseen(search(placing.grid, options))
    history = dict(last.history)
    warnings = last.warnings
    advice = last.advice
    if placing.min_spacing_wl > HALF_WAVE_WL and not placing.grid.is_met(last.metrics):
        closer = placing.grid.with_positions(fullest_lattice(placing.aperture_wl, HALF_WAVE_WL))
        if (yield from attempts(closer))[-1].design is not None:
            history["min_spacing_wl"] = np.array([HALF_WAVE_WL])
            label = f"Lower the least spacing to {HALF_WAVE_WL}"
            spacing = Remedy(label, {"min_spacing_wl": HALF_WAVE_WL})
            others = advice.remedies if advice else ()
            advice = Advice("No design was found at this spacing.", (spacing, *others))
            way_out = f"One is found if you {label.lower()} wavelengths."
            warnings = (f"{advice.finding} {way_out}", *warnings)
    design = placing.from_lattice(placing.grid, last)
    return replace(design, history=history, warnings=warnings, advice=advice)
