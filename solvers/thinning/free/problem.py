"""A checked problem of free positions, and the designs that answer it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from solvers.beams.scanning import MOST_SCAN_DEG
from solvers.core.checks import Array, InputError, number
from solvers.core.design import Design, Status
from solvers.core.memo import RecentResults
from solvers.elements import Element, field_of
from solvers.geometry import as_positions, rectangle
from solvers.masks import Mask
from solvers.thinning.problem.candidates import one_or_two
from solvers.thinning.problem.constraints import USUAL_CONSTRAINTS, Constraints
from solvers.thinning.problem.problem import Problem, ThinnedDesign, is_inside
from solvers.thinning.problem.validation import check_scan, prepare

LEAST_SPACING_WL = 0.1
LONGEST_LINE_WL = 100.0
LARGEST_AREA_WL2 = 150.0
LONGEST_SIDE_WL = 30.0
HALF_WAVE_WL = 0.5
SCAN_STEP_DEG = 0.5


@dataclass(frozen=True, eq=False)
class PlacedDesign(ThinnedDesign):
    """`weights` has one entry for each row of `positions_wl`, N × 3."""

    positions_wl: Array = field(default_factory=lambda: np.zeros((0, 3)))

    def placed_wl(self) -> Array:
        return self.positions_wl


def placed(design: Design, positions_wl: Array) -> PlacedDesign:
    values = {entry.name: getattr(design, entry.name) for entry in fields(design)}
    values["positions_wl"] = positions_wl
    return PlacedDesign(**values)


@dataclass(frozen=True, eq=False)
class PlacingProblem:
    """The aperture is centred on the origin: along x, or in the x-y plane."""

    aperture_wl: Array  # one length, or two
    min_spacing_wl: float
    grid: Problem  # the mask, over the fullest even lattice that is worth having
    _laid: RecentResults[Problem] = field(default_factory=RecentResults, repr=False)

    @property
    def dimensions(self) -> int:
        return len(self.aperture_wl)

    def over(self, positions_wl: Array) -> Problem:
        """The mask over these N × 3 elements."""
        return self._laid.of(positions_wl, self.grid.with_positions)

    def design(
        self, positions_wl: Array, excitations: Array, status: Status | None = None
    ) -> PlacedDesign:
        """Checked densely, with its elements in order along x."""
        order = np.lexsort(positions_wl.round(9).T[::-1])
        positions = as_positions(positions_wl[order])
        return placed(self.over(positions).design(excitations[order], status), positions)

    def from_lattice(self, lattice: Problem, design: Design) -> PlacedDesign:
        """A design on a lattice, without the elements that it leaves out."""
        used = design.active
        return self.design(lattice.positions_wl[used], design.weights[used].conj(), design.status)


def even_lattice(aperture_wl: Array, pitch_wl: float, most_a_side: int | None = None) -> Array:
    """As many elements at that pitch as the aperture holds; N × 3."""
    counts = np.minimum(np.floor(aperture_wl / pitch_wl + 1e-9) + 1, most_a_side or np.inf)
    columns, rows = np.append(counts.astype(int), 1)[:2]
    return rectangle(columns, rows, pitch_wl)


def fullest_lattice(aperture_wl: Array, min_spacing_wl: float) -> Array:
    """It spans the aperture, at half a wavelength or just under, unless the spacing forbids it."""
    gaps = np.minimum(
        np.ceil(aperture_wl / HALF_WAVE_WL - 1e-9), aperture_wl / min_spacing_wl + 1e-9
    )
    gaps = np.floor(gaps).astype(int)
    columns, rows = np.append(gaps + 1, 1)[:2]
    pitches_wl = np.zeros(3)
    pitches_wl[: len(gaps)] = aperture_wl / gaps
    return rectangle(columns, rows, 1) * pitches_wl


def _checked_aperture(aperture_wl: float | Sequence[float], min_spacing_wl: float) -> Array:
    sides = np.array(one_or_two("aperture_wl", aperture_wl, "one length, or two for a rectangle"))
    if len(sides) == 1 and sides[0] > LONGEST_LINE_WL:
        raise InputError(
            f"The aperture is {sides[0]:g} wavelengths; free positions take {LONGEST_LINE_WL:g}. "
            "Shorten it, or thin a grid of candidates."
        )
    if len(sides) == 2 and (sides.prod() > LARGEST_AREA_WL2 or sides.max() > LONGEST_SIDE_WL):
        raise InputError(
            f"The aperture is {sides[0]:g} by {sides[1]:g} wavelengths; free positions take an "
            f"area of {LARGEST_AREA_WL2:g} and a side of {LONGEST_SIDE_WL:g}. Shrink it, or thin "
            "a grid of candidates."
        )
    if sides.min() < min_spacing_wl:
        raise InputError(
            f"The least spacing, {min_spacing_wl:g} wavelengths, leaves no room for two elements "
            f"in {sides.min():g}. Lower the spacing, or widen the aperture."
        )
    return sides


def prepare_placing(
    aperture_wl: float | Sequence[float],
    mask: Mask,
    constraints: Constraints = USUAL_CONSTRAINTS,
    *,
    min_spacing_wl: float = 0.5,
    element: Element | None = None,
    elevation_deg: float = 0.0,
) -> PlacingProblem:
    """Check the arguments of `place`."""
    spacing_wl = number("The least spacing", min_spacing_wl, LEAST_SPACING_WL)
    sides = _checked_aperture(aperture_wl, spacing_wl)
    if callable(element) and np.shape(field_of(element, np.eye(3)))[1:] > (1,):
        raise InputError(
            "Free positions need one pattern and one facing for all the elements; give such an "
            "element."
        )
    lattice_wl = fullest_lattice(sides, spacing_wl)
    grid = prepare(lattice_wl, mask, constraints, element=element, elevation_deg=elevation_deg)
    if len(sides) == 2 and not grid.is_area:
        raise InputError("In a rectangle, free positions need rings or cones, and not sectors.")
    return PlacingProblem(sides, spacing_wl, grid)


def scan_limit_metrics(problem: Problem, weights: Array) -> dict[str, float]:
    """How far the beam can be scanned with its mask still met, rounded down to half a degree.

    Empty if the mask is missed, or is of a kind that cannot be scanned.
    """
    if not problem.shape.shifts_with_steering or not is_inside(problem.metrics(weights)):
        return {}
    held = int(problem.scan_deg / SCAN_STEP_DEG)
    missed = int(MOST_SCAN_DEG / SCAN_STEP_DEG) + 1
    stride = 2  # most designs have little to spare
    while missed - held > 1:
        tried = min(held + stride, (held + missed) // 2)
        stride *= 4
        if _holds(replace(problem, scan_deg=tried * SCAN_STEP_DEG), weights):
            held = tried
        else:
            missed = tried
    return {"scan_limit_deg": max(held * SCAN_STEP_DEG, problem.scan_deg)}


def _holds(problem: Problem, weights: Array) -> bool:
    try:
        check_scan(problem)
        return is_inside(problem.metrics(weights))
    except InputError:  # such as a beam steered into a fixed notch
        return False
