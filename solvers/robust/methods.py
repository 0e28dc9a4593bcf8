"""`synthesize` and `check`, and the table of methods behind them."""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.scanning import ScanAndBand
from solvers.beams.yields import checked_yield
from solvers.core.budget import Budget
from solvers.core.checks import InputError, finite_array, number, one_of, positive, whole_number
from solvers.core.design import Design, Status, Steps, drain, finish
from solvers.elements import Element
from solvers.hardware import MOST_BITS, Hardware, checked_hardware
from solvers.masks import Mask
from solvers.robust.analysis.metrics import measured
from solvers.robust.for_yield.search import for_yield
from solvers.robust.interior_point.certified import certified, without_errors
from solvers.robust.interior_point.quantised import best_rounding
from solvers.robust.interior_point.shaped import shaped
from solvers.robust.paper.admm import admm
from solvers.robust.paper.convex import convex_baseline
from solvers.robust.problem.build import Build
from solvers.robust.problem.options import GAP, Options
from solvers.robust.problem.problem import Problem
from solvers.robust.problem.validation import prepare
from solvers.robust.reporting import with_warnings
from solvers.robust.tapers import checked_weights, given_design, own_weights, tapered
from solvers.scenarios.scenario import Method

_ERRORS = ("amplitude_error", "phase_error_deg", "spread", "seed", "element_bounds", "shifted_disc")
_STEPS = ("phase_bits", "amplitude_bits", "attenuator_step_db", "attenuator_range_db")
Solver = Callable[[Problem, Options], Steps]
_Design = TypeVar("_Design", bound=Design)


def _held(solver: Solver) -> Solver:
    """On the mask that stands for the scan range and the band.

    That mask and the small discs of a yield are stand-ins, so what is proven of them is dropped.
    """

    def steps(problem: Problem, options: Options) -> Steps:
        if problem.held_mask is None and not problem.is_for_yield:
            yield from solver(problem, options)
            return
        for design in solver(problem.held, options):
            yield design and replace(
                design,
                weights=problem.steered(design.weights),
                iterates={at: problem.steered(each) for at, each in design.iterates.items()},
                status=Status.BEST_FOUND if design.status is Status.OPTIMAL else design.status,
                history={
                    key: value for key, value in design.history.items() if key != "lower_bound"
                },
            )

    return steps


@_held
def _worst_case(problem: Problem, options: Options) -> Steps:
    if problem.mains is None:
        return certified(problem, "discs", options.gap, options.budget)
    return shaped(problem, options.budget)


def _interior_point(problem: Problem, options: Options) -> Steps:
    if problem.is_for_yield:
        return for_yield(problem, options.seed, options.budget)
    return _worst_case(problem, options)


@_held
def _nominal(problem: Problem, options: Options) -> Steps:
    if problem.mains is None:
        return certified(problem, "nominal", options.gap, options.budget)
    return shaped(without_errors(problem), options.budget)


def _sphere(problem: Problem, options: Options) -> Steps:
    return certified(problem, "sphere", options.gap, options.budget)


def _for_pencils(label: str, solver: Solver, *uses: str, slow: bool = False) -> Method:
    """A robust method that knows nothing of lower bounds, and says so where a mask has some."""
    unheld = (
        f"{label} designs for one look direction and ignores the mask's lower bounds, but its "
        "figures include them."
    )

    def steps(problem: Problem, options: Options) -> Steps:
        if problem.mains is None:
            yield from solver(problem, options)
            return
        for design in solver(replace(problem, mains=None), options):
            yield design and replace(design, warnings=(unheld, *design.warnings))

    return Method(label, (*_ERRORS, *uses), slow, steps=_held(steps))


OPTIMISERS = {
    "admm": _for_pencils("Closed-form ADMM", admm, "penalty", "iterations"),
    "interior": Method("Interior point", (*_ERRORS, *_STEPS), steps=_interior_point),
    "nominal": Method("Nominal design", steps=_nominal),
    "sphere": _for_pencils("Bounded sphere", _sphere),
    "cvxpy": _for_pencils("CVXPY with Clarabel", convex_baseline, slow=True),
}
METHODS = {
    **OPTIMISERS,
    "own": Method("Your weights", ("own_weights",), steps=own_weights),
    "taylor": Method("Taylor taper", ("taper_db",), steps=partial(tapered, "taylor")),
    "chebyshev": Method("Chebyshev taper", ("taper_db",), steps=partial(tapered, "chebyshev")),
}


def rescaled(problem: Problem, design: Design) -> Design:
    """With a worst-case 0 dB of 1, which the nominal design knows nothing of."""
    return replace(design, weights=problem.scaled(design.weights))


def on_steps(problem: Problem, design: _Design, budget: Budget) -> Generator[None, None, _Design]:
    """A finished design with weights that hardware can hold. A proof ends where they move."""
    weights = yield from best_rounding(problem, design.weights, problem.excess_db, budget)
    status = design.status
    if status is Status.OPTIMAL and not np.allclose(weights, design.weights, 1e-9, 0):
        status = Status.OPTIMAL_BEFORE_ROUNDING
    return replace(design, weights=weights, active=np.flatnonzero(weights), status=status)


def _build(
    hardware: Hardware | None,
    min_yield: float,
    bounds: tuple[ArrayLike, ArrayLike],
    phase_bits: int = 0,
    amplitude_bits: int = 0,
) -> Build:
    """Hardware without random errors may lend its steps to a worst case."""
    phase_bits = whole_number("phase_bits", phase_bits, 0, MOST_BITS)
    amplitude_bits = whole_number("amplitude_bits", amplitude_bits, 0, MOST_BITS)
    min_yield = checked_yield(min_yield)
    if hardware is None:
        return Build(Hardware(phase_bits=phase_bits), amplitude_bits)
    hardware = checked_hardware(hardware)
    has_bounds = any(finite_array("An error bound", bound, real=True).any() for bound in bounds)
    if has_bounds and hardware.variance:
        raise InputError(
            "There are both error bounds and hardware with errors. Give amplitude_error and "
            "phase_error_deg for the worst case, or hardware for a yield."
        )
    has_two_phase_steps = phase_bits and hardware.phase_bits not in (0, phase_bits)
    if has_two_phase_steps or (amplitude_bits and hardware.has_attenuator):
        raise InputError(
            "phase_bits or amplitude_bits contradicts the hardware's own steps; give them once."
        )
    hardware = replace(hardware, phase_bits=int(phase_bits or hardware.phase_bits))
    return Build(hardware, amplitude_bits, None if has_bounds else min_yield)


def synthesize(
    positions_wl: ArrayLike,
    mask: Mask,
    look_deg: float = 0,
    amplitude_error: ArrayLike = 0.0,
    phase_error_deg: ArrayLike = 0.0,
    *,
    method: str | None = None,
    elevation_deg: float = 0.0,
    element: Element | None = None,
    shifted_disc: bool = False,
    phase_bits: int = 0,
    amplitude_bits: int = 0,
    gap: float = GAP,
    penalty: float = 1.0,
    iterations: int = 2000,
    seed: int = 0,
    hardware: Hardware | None = None,
    min_yield: float = 0.9,
    scan_deg: float = 0,
    bandwidth: float = 0,
    true_delay: bool = False,
    fixed_mask: bool = False,
) -> Design:
    """Weights with the least worst-case excess of the pattern over the mask, or for a yield.

    This is problem (10) of Yang, Lin, Shi and Li, "An ADMM-Based Approach to Robust Array Pattern
    Synthesis" (2019), with a mask. With `hardware` it is solved for discs much smaller than the
    errors, which gives about the lowest level that `min_yield` of built arrays hold. If that meets
    the mask, the default method returns the weights with the most gain that still do.

    Args:
        positions_wl: N × 3, in wavelengths.
        mask: Regions with a lower bound are flat tops or further beams. They are held under
            errors too, by a local search, so such a design is never called optimal.
        look_deg, elevation_deg: The look direction. Sectors lie at this elevation.
        amplitude_error, phase_error_deg: U and Φ, one value or N. Element n's gain may be
            anywhere in (1 ± U)·exp(±jΦ).
        method: "interior" by default. "admm" is the paper's, with `penalty` as ρ and at most
            `iterations`; "nominal", "sphere" and "cvxpy" are its baselines.
        element: From K × 3 unit vectors to K field gains, or K × N. None is isotropic.
        shifted_disc: Wraps each element's errors in a tighter disc than the paper's.
        phase_bits, amplitude_bits: The hardware's steps; 0 is exact. The default method searches
            the allowed values, and the others round.
        gap: The largest relative gap to the optimum that the default method may leave.
        seed: Of the random errors behind the yield.
        hardware, min_yield: Random errors and steps, in place of U and Φ, and the share of built
            arrays that must meet the mask.
        scan_deg: The mask travels with the beam, which is steered by up to sin(scan_deg) in u. The
            `weights` are the unsteered beam's.
        bandwidth: (highest − lowest) / centre frequency. A scan or a band needs a pencil beam and
            one element pattern, on a line, or on a flat array with rings about the look.
        true_delay: Steers with delays, and not with phase shifters, whose beam squints.
        fixed_mask: The mask stays about the commanded direction; otherwise it follows the squint.

    Returns:
        A design with the `metrics` of `check` and, where there is a certificate, its `gap`; with
        lower bounds that is NaN. The `weights` (N) make 1 the worst case of the mask's 0 dB. If
        the mask is missed, the first of `warnings` says so and, for the default method, what level
        can be met. With `hardware`, 1 is the error-free 0 dB, and nothing is guaranteed.

    On a half-wave line the optimum is Dolph-Chebyshev's, here 0.0136 of the beam. Gains that stray
    by 0.1 make that (0.0136 + 0.1) / (1 − 0.1), or −18 dB:

    >>> from solvers.geometry import line
    >>> from solvers.masks import Sector
    >>> mask = Mask([Sector(-90, -12, -15), Sector(12, 90, -15)])
    >>> design = synthesize(line(16), mask, amplitude_error=0.1)
    >>> design.status.name, round(design.metrics["side_lobe_db"], 1)
    ('OPTIMAL', -18.0)
    """
    errors = amplitude_error, phase_error_deg
    build = _build(hardware, min_yield, errors, phase_bits, amplitude_bits)
    scan = ScanAndBand(scan_deg, bandwidth, true_delay, fixed_mask)
    problem = prepare(
        positions_wl, mask, look_deg, *errors, elevation_deg, shifted_disc, element, build, scan
    )
    method = one_of("method", "interior" if method is None else method, OPTIMISERS)
    options = Options(
        penalty=positive("penalty", penalty),
        iterations=whole_number("iterations", iterations, 1, 10**6),
        gap=number("gap", gap, 1e-6, 0.1),
        seed=whole_number("seed", seed, 0, 2**32),
    )
    design = finish(OPTIMISERS[method].steps(problem, options))
    if method != "interior":
        weights = build.rounded(problem.scaled(design.weights))
        design = replace(design, weights=weights, active=np.flatnonzero(weights))
    elif not problem.is_for_yield:  # which is on the steps already
        design = rescaled(problem, design)
        design = drain(on_steps(problem, design, options.budget)) if build.has_steps else design
    design = measured(problem, design, options.seed)
    if problem.mains is not None:
        design = _uncertified(design)
    return with_warnings(problem, design, options.seed, method == "interior")


def _uncertified(design: Design) -> Design:
    """Lower bounds leave no certificate, but a program that reads one still finds its keys."""
    history = {key: np.array([np.nan]) for key in ("duality_gap", "lower_bound")}
    metrics = {**design.metrics, "gap": np.nan}
    return replace(design, history={**history, **design.history}, metrics=metrics)


def check(
    positions_wl: ArrayLike,
    weights: ArrayLike,
    mask: Mask,
    look_deg: float = 0,
    amplitude_error: ArrayLike = 0.0,
    phase_error_deg: ArrayLike = 0.0,
    *,
    elevation_deg: float = 0.0,
    element: Element | None = None,
    shifted_disc: bool = False,
    seed: int = 0,
    hardware: Hardware | None = None,
    min_yield: float = 0.9,
    scan_deg: float = 0,
    bandwidth: float = 0,
    true_delay: bool = False,
    fixed_mask: bool = False,
) -> Design:
    """Measure N complex `weights`, whose pattern is |wᴴa|, as `synthesize` measures its own.

    The other arguments, the model of errors and its source are those of `synthesize`.

    Returns:
        A design with the weights as given. Over the mask's directions, its `metrics` hold the
        guaranteed `side_lobe_db`, its `excess_db` over the mask, `error_free_db`, and `yield`: the
        share, from 0 to 1, of 1000 arrays with errors drawn evenly within the bounds that meet
        the mask. With lower bounds, `main_excess_db` is the most by which errors can break them.
        `peak_lobe_db`, `beamwidth_deg`, `directivity_db` and `wng_db` are without errors.

        With `hardware`, the weights are rounded to its steps, and nothing is guaranteed:
        `level_at_yield_db` is the level that `min_yield` of simulated arrays stay under, and
        `excess_db` is its excess. `level_error_db` and `yield_error` are standard errors. With a
        scan or a band, levels and yield are the worst over both, and `worst_scan_deg` and
        `worst_frequency_percent` say where the highest lobe is. `squint_deg`, `scan_loss_db` and
        `taper_loss_db` are without errors.

    Equal weights have a side lobe of 0.22. Gains that stray by 0.1 can make that
    (0.22 + 0.1) / (1 − 0.1), or −9 dB:

    >>> from solvers.geometry import line
    >>> from solvers.masks import Sector
    >>> mask = Mask([Sector(-90, -8, -10), Sector(8, 90, -10)])
    >>> metrics = check(line(16), np.ones(16), mask, amplitude_error=0.1).metrics
    >>> [round(metrics[key], 1) for key in ("error_free_db", "side_lobe_db", "excess_db")]
    [-13.1, -9.0, 1.0]
    """
    errors = amplitude_error, phase_error_deg
    build = _build(hardware, min_yield, errors)
    scan = ScanAndBand(scan_deg, bandwidth, true_delay, fixed_mask)
    problem = prepare(
        positions_wl, mask, look_deg, *errors, elevation_deg, shifted_disc, element, build, scan
    )
    seed = whole_number("seed", seed, 0, 2**32)
    on_hardware = build.rounded_unless_on_steps(checked_weights(weights, len(problem.look)))
    design = measured(problem, given_design(on_hardware), seed)
    return with_warnings(problem, design, seed, is_recommended=False)
