"""`thin`, and the table of methods behind it."""

from collections.abc import Iterable
from functools import partial

from numpy.typing import ArrayLike

from solvers.beams.yields import checked_yield
from solvers.core.checks import InputError, one_of, positive, whole_number
from solvers.core.design import finish
from solvers.elements import Element
from solvers.hardware import Hardware, checked_hardware
from solvers.masks import Mask
from solvers.scenarios.scenario import Method
from solvers.thinning.baselines.iterative_fft import iterative_fft
from solvers.thinning.baselines.reweighted_l1 import reweighted_l1
from solvers.thinning.gauss_newton.method import gauss_newton
from solvers.thinning.paper.aso import ASO
from solvers.thinning.paper.fista import FISTA
from solvers.thinning.paper.gso import GSO
from solvers.thinning.paper.soft_threshold import soft_threshold
from solvers.thinning.problem import report
from solvers.thinning.problem.as_built import built_steps
from solvers.thinning.problem.constraints import Built, checked_constraints
from solvers.thinning.problem.options import Options
from solvers.thinning.problem.problem import Problem, ThinnedDesign
from solvers.thinning.problem.validation import prepare

_PAPER_INPUTS = ("mode", "sparsity", "front_ends", "as_printed", "keep_aperture")
ALGORITHMS = {"fista": FISTA, "gso": GSO, "aso": ASO}
METHODS = {
    **{
        key: Method(inner.label, _PAPER_INPUTS + inner.uses, steps=partial(soft_threshold, inner))
        for key, inner in ALGORITHMS.items()
    },
    "newton": Method("Gauss-Newton search", steps=gauss_newton),
    "l1": Method("Re-weighted ℓ1 (CVXPY)", slow=True, steps=reweighted_l1),
    "fft": Method("Iterative FFT", ("front_ends",), steps=iterative_fft),
}


def check_front_ends(problem: Problem, count: int | None) -> None:
    if count is not None and count < problem.forced_in.sum():
        raise InputError(
            f"Front-ends is {count}, but {problem.forced_in.sum()} are forced in; raise it."
        )


def thin(
    positions_wl: ArrayLike,
    mask: Mask,
    min_wng_db: float | None = None,
    seed: int = 0,
    *,
    method: str | None = None,
    element: Element | None = None,
    max_dynamic_range: float | None = None,
    elevation_deg: float = 0.0,
    hardware: Hardware | None = None,
    min_yield: float = 0.9,
    scan_deg: float = 0.0,
    fixed_notches: bool = False,
    bandwidth: float = 0.0,
    true_delay: bool = False,
    fixed_mask: bool = False,
    cosine_exponent: float = 0.0,
    baffled: bool | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    sparsity: float | None = None,
    penalty: float | None = None,
    front_ends: int | None = None,
    as_printed: bool = False,
    keep_aperture: bool = False,
) -> ThinnedDesign:
    """Find few elements, of at most 1500 candidates, whose pattern |wᴴa| meets the mask.

    This is the problem of Wang, Aboutanios and Amin, "Thinned Array Beampattern Synthesis by
    Iterative Soft-Thresholding based Optimization Algorithms" (2014).

    Args:
        positions_wl: N × 1 to 3, in wavelengths.
        mask: Its sectors lie on the cut at `elevation_deg`, and may slope. Directions in no region
            are held under +0.5 dB.
        min_wng_db: A floor on white-noise gain. None means 0 dB, and `-math.inf` means none.
        seed: Of the random starts.
        method: "newton" by default. "fista", "gso" and "aso" are the paper's, and hold neither the
            floor nor the cap. "l1" and "fft" are baselines.
        element: Any pattern of `solvers.elements`. None is isotropic.
        max_dynamic_range: A cap on the largest weight over the smallest.
        hardware, min_yield: The weights are put on its steps, and this share of the arrays built
            with its errors must meet the mask. Only "newton" leaves a margin for that.
        scan_deg, fixed_notches: The mask moves with the beam while that is scanned this far. Its
            outer edges stay put, and with `fixed_notches` its notches do too.
        bandwidth: The mask holds over this band: (highest − lowest) / centre frequency.
        true_delay: The beam is steered by delays. With phase shifters it squints over the band.
        fixed_mask: The mask stays about the commanded direction. Otherwise it follows the squint.
        cosine_exponent, baffled: In place of `element`, a field of cos^q from broadside, and
            whether it hears nothing from behind. Left out, only a plane's cosine is baffled.
        include, exclude: The indices of elements that are always kept, and never.
        sparsity, penalty: The paper's 1/β₂ and GSO's β₁. Left out, 1/β₂ is lowered until the mask
            is met.
        front_ends: How many elements the paper's methods, or "fft", are to keep.
        as_printed: The paper's own update of the weights, without our repairs.
        keep_aperture: The paper's methods put no threshold on the outermost elements.

    Returns:
        A design whose `weights` (N, with a main-lobe peak of 1) are zero where an element is
        dropped. `meets_mask` comes from a dense check of what `covers` names; when the default
        method misses, `warnings` says what to relax. metrics["peak_lobe_db"] is the highest lobe on
        the whole sphere. With `hardware`, metrics["yield"] and ["level_at_yield_db"] come from
        drawn arrays that the search never saw.

    A quarter-wave line has elements to spare. Here every other one is enough:

    >>> from solvers.geometry import line
    >>> from solvers.masks import Mask, Sector
    >>> mask = Mask([Sector(0, 0, 0, 0), Sector(-90, -55, -20), Sector(55, 90, -20)])
    >>> design = thin(line(5, 0.25), mask)
    >>> design.meets_mask, design.active.tolist()
    (True, [0, 2, 4])
    """
    method = one_of("method", "newton" if method is None else method, METHODS)
    seed = whole_number("seed", seed)
    min_yield = checked_yield(min_yield)
    constraints = checked_constraints(
        min_wng_db=min_wng_db,
        max_dynamic_range=max_dynamic_range,
        scan_deg=scan_deg,
        fixed_notches=fixed_notches,
        bandwidth=bandwidth,
        true_delay=true_delay,
        fixed_mask=fixed_mask,
        built=None if hardware is None else Built(checked_hardware(hardware), min_yield, seed),
    )
    problem = prepare(
        positions_wl,
        mask,
        constraints,
        include=include,
        exclude=exclude,
        cosine_exponent=cosine_exponent,
        baffled=baffled,
        element=element,
        elevation_deg=elevation_deg,
    )
    options = Options(
        seed=seed,
        front_ends=None if front_ends is None else whole_number("front_ends", front_ends, 1),
        sparsity=None if sparsity is None else positive("sparsity", sparsity),
        penalty=None if penalty is None else positive("penalty", penalty),
        lower_until_met=sparsity is None and front_ends is None and not as_printed,
        as_printed=bool(as_printed),
        keep_aperture=bool(keep_aperture),
    )
    check_front_ends(problem, options.front_ends)
    steps = built_steps(problem, METHODS[method].steps(problem, options))
    return report.claimed(problem, finish(steps))
