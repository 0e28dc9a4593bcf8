"""`place`, and the table of methods behind it."""

from collections.abc import Sequence
from dataclasses import replace

from solvers.core.checks import one_of, whole_number
from solvers.core.design import finish
from solvers.elements import Element
from solvers.masks import Mask
from solvers.scenarios.scenario import Method
from solvers.thinning.free.even import evenly_spaced
from solvers.thinning.free.problem import PlacedDesign, placed, prepare_placing, scan_limit_metrics
from solvers.thinning.free.search import free_search
from solvers.thinning.problem.constraints import checked_constraints
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.report import claimed

METHODS = {
    "even": Method("Even spacing", steps=evenly_spaced),
    "free": Method("Free search", steps=free_search),
}


def place(
    aperture_wl: float | Sequence[float],
    mask: Mask,
    *,
    min_spacing_wl: float = 0.5,
    max_dynamic_range: float | None = None,
    scan_deg: float = 0.0,
    seed: int = 0,
    method: str | None = None,
    min_wng_db: float | None = None,
    fixed_notches: bool = False,
    element: Element | None = None,
) -> PlacedDesign:
    """Find few elements, anywhere in an aperture, whose pattern |wᴴa| meets the mask.

    The arguments that are not listed are those of `thin`.

    Args:
        aperture_wl: The length of a line along x, or the two sides of a rectangle in the x-y plane;
            in wavelengths, and centred on the origin.
        min_spacing_wl: No two elements are closer.
        method: "free" by default, which fits weights and positions by Levenberg-Marquardt. "even"
            is the baseline: the evenly spaced array with the fewest elements, of those tried.

    Returns:
        A design with `positions_wl` (N × 3) and `weights` (N). `meets_mask` comes from a dense
        check; when the default method misses a limit, `warnings` says which to relax.
        metrics["scan_limit_deg"] is how far the beam can be scanned with the mask still met.

    A pair half a wavelength apart has a gain of cos(90° × sin θ), under −10 dB from 53°:

    >>> from solvers.masks import Mask, Sector
    >>> mask = Mask([Sector(0, 0, 0, 0), Sector(-90, -55, -10), Sector(55, 90, -10)])
    >>> design = place(2, mask)
    >>> design.meets_mask, design.positions_wl.shape
    (True, (2, 3))
    """
    method = one_of("method", "free" if method is None else method, METHODS)
    constraints = checked_constraints(
        min_wng_db=min_wng_db,
        max_dynamic_range=max_dynamic_range,
        scan_deg=scan_deg,
        fixed_notches=fixed_notches,
    )
    placing = prepare_placing(
        aperture_wl, mask, constraints, min_spacing_wl=min_spacing_wl, element=element
    )
    found = finish(METHODS[method].steps(placing, Options(seed=whole_number("seed", seed))))
    assert isinstance(found, PlacedDesign)
    problem = placing.over(found.positions_wl)
    design = claimed(problem, found)
    metrics = {**design.metrics, **scan_limit_metrics(problem, design.weights)}
    return placed(replace(design, metrics=metrics), found.positions_wl)
