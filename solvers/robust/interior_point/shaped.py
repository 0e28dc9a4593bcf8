"""Flat tops and second beams that hold under errors, by a sequence of convex programs.

A lower bound on |wᴴa| is not convex. With the phases φ of the main lobes fixed, it follows from
Re(exp(−jφ)·wᴴa) − r ≥ bound, which is. Each solve gives the phases for the next, so the result is
a local optimum. Even phases are a stationary point, so the search starts from sloped ones too.
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from solvers.beams.metrics import amplitude
from solvers.core.budget import Budget
from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps, last_design
from solvers.geometry import centred, steering_towards
from solvers.robust.interior_point.certified import without_errors
from solvers.robust.problem.main_lobes import Beams
from solvers.robust.problem.problem import Problem, Sides
from solvers.robust.socp.general import BoundRows, Program, ProgramSolver

SIDE_DENSITY = 4  # directions to a beamwidth
MAIN_DENSITY = 6
ITERATIONS = 60
PROGRAM_GAP = 1e-4
MOST_PROGRAMS = 14  # from each start
LEAST_GAIN_DB = 0.01
MARGIN = amplitude(0.003)  # inside the main lobes' bounds, for what lies between the directions
MISS_WEIGHT = 100.0  # against the side lobes' level
RAMP_RAD = 4.0
NOMINAL_WARNING = (
    "No weights were found that keep the main lobes within their bounds under these errors. This "
    "is the design that ignores the errors, since it misses the mask by less."
)
# The program's reals after the elements' bounds: the side lobes' level, the top of all main
# lobes, their top without the look direction, and the penalty for missing their bounds.
LEVEL, TOP, OTHERS_TOP, PENALTY = np.eye(4)
MISS = PENALTY / MISS_WEIGHT


class Found(NamedTuple):
    """Ordered by merit: holding the main lobes comes first."""

    main_miss_db: float  # zero where they are held
    side_excess_db: float


def _program(sides: Sides, beams: Beams, radius: Array, phases: Array, anchor: int) -> Program:
    """The least that direction `anchor` can have is 1, so 0 dB is no lower in any built array."""

    def bounds(rows: Array, extras: Array, offset: Array | float = 0.0) -> BoundRows:
        slopes = np.hstack([-radius * np.abs(rows), np.broadcast_to(extras, (len(rows), 4))])
        return BoundRows(rows, slopes, np.broadcast_to(offset, len(rows)))

    is_look = beams.is_look[:, None]
    is_lesser = beams.upper < 1
    turned = beams.rows * np.exp(-1j * phases)[:, None]
    lower_of = MARGIN * beams.lower[:, None] * np.where(is_look, OTHERS_TOP, TOP)
    upper_bounds = BoundRows.joined(
        bounds(sides.rows, np.outer(sides.upper / sides.upper.max(), LEVEL)),
        bounds(beams.rows, np.where(is_look, TOP, OTHERS_TOP)),
        bounds(beams.rows[is_lesser], MISS, beams.upper[is_lesser] / MARGIN),
    )
    lower_bounds = BoundRows.joined(
        bounds(turned, MISS - lower_of),
        bounds(turned[[anchor]], np.zeros(4), -1.0),
        bounds(np.zeros((2, len(radius)), complex), np.array([TOP - OTHERS_TOP, PENALTY])),
    )
    return Program(upper_bounds, lower_bounds, np.r_[np.zeros(len(radius)), LEVEL + PENALTY])


def _solved(program: Program, budget: Budget) -> Generator[Array | None, None, Array]:
    """The excitations. A long solve yields unfinished ones too."""
    solver = ProgramSolver(program, MISS_WEIGHT)
    for _ in range(ITERATIONS):
        if not solver.step() or max(solver.complementarity, solver.infeasibility) < PROGRAM_GAP:
            break
        budget.spent += solver.step_work
        if budget.is_spent:
            break
        yield solver.excitations if budget.is_frame_due() else None
    return solver.excitations


def _starting_phases(problem: Problem, towards: Array, beams: Beams) -> Iterator[Array]:
    """The phases of a source at the array's middle; then with a slope across the main lobes."""
    positions = problem.positions_wl
    middle = positions[0] - centred(positions)[0]
    plain = steering_towards(positions, towards)
    own = (beams.rows * plain.conj()).sum(axis=1)  # the phase that the elements add
    even = 2 * np.pi * towards @ middle + np.angle(own)
    yield even
    across = (towards - towards.mean(axis=0)) @ centred(positions).T  # as the array resolves them
    places = across @ np.linalg.svd(across, full_matrices=False)[2][0]
    if np.ptp(places) > 1e-9:
        yield even + np.interp(places, (places.min(), places.max()), (-RAMP_RAD, RAMP_RAD))


def _descent(
    problem: Problem, beams: Beams, phases: Array, anchor: int, budget: Budget
) -> Iterator[tuple[Found, Array] | Array | None]:
    """Each program's excitations, measured at the pattern's true peaks and dips."""
    sides = problem.sides(SIDE_DENSITY)
    last = Found(np.inf, np.inf)
    for _ in range(MOST_PROGRAMS):
        radius = problem.uncertainty.radius
        excitations = yield from _solved(_program(sides, beams, radius, phases, anchor), budget)
        if not excitations.any():
            return
        weights = problem.weights_of(excitations)
        worst = problem.worst_case(weights)
        found = Found(max(worst.main_excess_db, 0), worst.side_excess_db)
        yield found, excitations
        on_grid = beams.misses(*problem.gain_bounds(weights, beams.rows)).max()
        is_between = found.main_miss_db > 0 and on_grid <= 1  # missed between the directions only
        if budget.is_spent or (not is_between and np.allclose(found, last, 0, LEAST_GAIN_DB)):
            return
        last = found
        sides = sides.joined(problem.sides_at(*worst.high_peaks(1)))
        beams = beams.joined(problem.beams_at_turns(weights))
        phases = np.angle(beams.rows @ excitations)
        lower_bounds = problem.gain_bounds(weights, beams.rows)[0]
        anchor = int(np.where(beams.upper >= 1, lower_bounds, -np.inf).argmax())


def shaped(problem: Problem, budget: Budget) -> Steps:
    """The lowest worst-case side lobes that were found with the main lobes inside their bounds."""
    towards, zone = problem.main_samples(MAIN_DENSITY)
    beams = problem.beams_at(towards, zone)
    nearness = np.abs(beams.rows @ problem.look.conj())
    anchor = int(np.where(beams.upper >= 1, nearness, -np.inf).argmax())
    best = Found(np.inf, np.inf)
    best_excitations = problem.look.conj()
    levels_db: list[float] = []
    started_at: list[int] = []

    def design(status: Status, *warnings: str) -> Design:
        history = {"side_excess_db": np.array(levels_db), "restarted_at": np.array(started_at[1:])}
        return problem.design(best_excitations, status, history, warnings)

    for phases in _starting_phases(problem, towards, beams):
        started_at.append(len(levels_db))
        for step in _descent(problem, beams, phases, anchor, budget):
            if not isinstance(step, tuple):
                if step is not None and not levels_db:  # there is nothing better to show yet
                    best_excitations = step
                yield None if step is None else design(Status.RUNNING)
                continue
            found, excitations = step
            levels_db.append(found.side_excess_db)
            if found < best:
                best = found
                best_excitations = excitations
                yield design(Status.RUNNING)
        if budget.is_spent:
            yield design(Status.WORK_LIMIT)
            return
    has_errors = problem.uncertainty.amplitude.any() or problem.uncertainty.phase_rad.any()
    if best.side_excess_db > best.main_miss_db > 0 and has_errors:
        # The side lobes were given up in vain, often for a single element, whose pattern is flat.
        nominal = yield from last_design(shaped(without_errors(problem), budget))
        worst = problem.worst_case(nominal.weights)
        if worst.excess_db < best.side_excess_db:
            started_at.append(len(levels_db))
            levels_db.append(worst.side_excess_db)
            best_excitations = nominal.weights.conj() * problem.uncertainty.centre
            yield design(Status.BEST_FOUND, NOMINAL_WARNING)
            return
    yield design(Status.BEST_FOUND)
