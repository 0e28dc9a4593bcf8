"""The baseline for free positions: the evenly spaced array with the fewest elements."""

from dataclasses import replace

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps
from solvers.thinning.free.problem import PlacingProblem, even_lattice
from solvers.thinning.free.record import Record
from solvers.thinning.gauss_newton.feasibility import attempts
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.problem import verdict
from solvers.thinning.problem.progress import Progress, Work

WIDEST_PITCH_WL = 1.0  # wider, a grating lobe is in view
LINE_PITCHES = 26
PLANE_PITCHES = 9
MOST_US = 8e6  # after so much work, only the narrowest pitch is tried, and only if need be
ATTEMPTS = 3  # for each array; a shaped beam's phase has several starts


def _pitches_wl(placing: PlacingProblem) -> Array:
    """From wide to narrow: even steps, and those at which a whole number spans the aperture."""
    narrowest = placing.min_spacing_wl
    widest = max(WIDEST_PITCH_WL, narrowest)
    steps = np.linspace(
        narrowest, widest, LINE_PITCHES if placing.dimensions == 1 else PLANE_PITCHES
    )
    length_wl = placing.aperture_wl.max()
    spanning = length_wl / np.arange(1, int(length_wl / narrowest + 1e-9) + 1)
    spanning = spanning[spanning <= widest]
    return np.union1d(steps, spanning[:: 1 + len(spanning) // LINE_PITCHES])[::-1]


def _tried(placing: PlacingProblem, positions_wl: Array) -> Work[tuple[Design, bool]]:
    """The first design with all these elements that holds every limit, or else the last."""
    lattice = placing.grid.with_positions(positions_wl)
    *_, last = yield from attempts(lattice, ATTEMPTS if placing.dimensions == 1 else 1)
    if last.design is not None:
        return last.design, True
    return lattice.design(last.excitations, Status.RUNNING), False


def _sizes(placing: PlacingProblem, pitch_wl: float, under: float) -> list[Array]:
    """The lattices at one pitch with fewer elements than `under`, from the smallest up."""
    most_a_side = int(placing.aperture_wl.max() / pitch_wl + 1e-9) + 1
    if placing.aperture_wl.min() < pitch_wl - 1e-9:
        return []
    lattices = (even_lattice(placing.aperture_wl, pitch_wl, n) for n in range(2, most_a_side + 1))
    return [lattice for lattice in lattices if len(lattice) < under]


def even_designs(placing: PlacingProblem, record: Record) -> Work[None]:
    """At each pitch, try the largest lattice that would be a gain, and then bisect below it.

    Until one meets the mask, the nearest so far is shown.
    """
    nearest_db = np.inf
    limit_us = record.spent_us + MOST_US
    pitches_wl = _pitches_wl(placing)
    for pitch_wl in pitches_wl:
        if record.spent_us > limit_us and (record.best or pitch_wl > pitches_wl[-1]):
            continue
        lattices = _sizes(placing, pitch_wl, record.fewest)
        missed = -1
        tried = len(lattices) - 1
        met = len(lattices)
        while missed < tried < met:
            positions = lattices[tried]
            design, is_met = yield from record.counted(_tried(placing, positions))
            excitations = design.weights.conj()
            if is_met:
                met = tried
                yield record.offer(placing.design(positions, excitations))
            else:
                missed = tried
                if record.best is None and design.metrics["excess_db"] < nearest_db:
                    nearest_db = design.metrics["excess_db"]
                    yield Progress(design=placing.design(positions, excitations, Status.RUNNING))
            tried = (missed + met) // 2


def evenly_spaced(placing: PlacingProblem, options: Options) -> Steps:
    """A line, or a square lattice, at any pitch from the least spacing up to a wavelength."""
    record = Record()
    nearest = None
    for step in even_designs(placing, record):
        nearest = step.design or nearest
        yield step.design
    if record.best is not None:
        yield record.result()
    else:
        assert nearest is not None
        yield replace(nearest, status=verdict(nearest.metrics))
