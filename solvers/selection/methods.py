"""`select`, and the table of methods behind it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.peaks.side_lobes import lobe_warnings, peak_lobe
from solvers.core.checks import InputError, forced_flags, number, one_of, positive, whole_number
from solvers.core.design import Design, finish
from solvers.scenarios.scenario import Method
from solvers.selection.baselines.layouts import fixed_layout
from solvers.selection.direct_search.capped import LOWEST_CAP_DB, Cap, capped
from solvers.selection.direct_search.search import search, search_on
from solvers.selection.direction import Direction, checked_positions, direction_of
from solvers.selection.paper.admm import STARTS, admm
from solvers.selection.paper.convex import NAMES, convex_baseline
from solvers.selection.problem import Options, checked_covariance, checked_look
from solvers.selection.signal_free import (
    STRONG_SIGNAL_WARNING,
    Treated,
    deaf_sensors,
    risks_cancelling,
    without_signal,
)
from solvers.signals.sky import GUARD_DEG, MOST_GUARD_DEG

CAP_ADVICE = "Give the default method a max_lobe_db, or keep more sensors."
ADMM_METHODS = ("admm", "admm_plain")
_ADMM_INPUTS = ("mode", "sparsity", "penalty", "start")


def _convex(method: str) -> Method:
    return Method(NAMES[method], slow=True, steps=partial(convex_baseline, method=method))


def _layout(label: str, layout: str) -> Method:
    return Method(label, steps=partial(fixed_layout, layout=layout))


METHODS = {
    "admm": Method("Re-weighted ADMM", _ADMM_INPUTS, steps=partial(admm, reweight=True)),
    "admm_plain": Method("Plain ℓ1 ADMM", _ADMM_INPUTS, steps=partial(admm, reweight=False)),
    "search": Method("Direct search", steps=search),
    "swap": Method("Swap search alone", steps=partial(search, prove=False)),
    "sdr": _convex("sdr"),
    "sdr_v": _convex("sdr_v"),
    "sca": _convex("sca"),
    "whole": _layout("Whole array", "whole"),
    "compact": _layout("Compact layout", "compact"),
    "sparse": _layout("Sparse layout", "sparse"),
    "nested": _layout("Nested layout", "nested"),
    "coprime": _layout("Coprime layout", "coprime"),
    "random": _layout("Random layout", "random"),
}


def select(
    covariance: ArrayLike,
    steering: ArrayLike,
    count: int | None,
    seed: int = 0,
    *,
    method: str | None = None,
    include: Iterable[int] = (),
    exclude: Iterable[int] = (),
    sparsity: float = 0.1,
    penalty: float = 1e3,
    start: str = "random",
    positions_wl: ArrayLike | None = None,
    snapshots: int | None = None,
    guard_deg: float = GUARD_DEG,
    gap_db: float | None = None,
    max_lobe_db: float | None = None,
) -> Design:
    """Choose `count` of M sensors, the subset S that maximises a_Sᴴ R_SS⁻¹ a_S, and solve MVDR.

    This is the problem of Huang, So and Zoubir, "Sparse Array Beamformer Design via ADMM" (2022).

    Args:
        covariance: R, the M × M mean of x xᴴ, in any scale. A sensor that is silent, or hears
            only its own noise, is never chosen.
        steering: a, with M entries.
        count: How many sensors to keep. With None, ADMM keeps those that λ = `sparsity` leaves.
        seed: Of the random starts.
        method: "search" by default, which enumerates where that is quick. "admm" is the paper's
            Algorithm 2, which bisects on λ. docs/selection.md lists the others.
        include, exclude: The indices of sensors that are always chosen, and never.
        sparsity, penalty, start: ADMM's λ, its ρ, and its start: "random" or "mvdr".
        positions_wl: M × 3, in wavelengths. They add metrics["peak_lobe_db"]: the highest lobe
            outside the main beam, on the whole sphere, over the gain where `steering` points.
        snapshots, guard_deg: A sampled covariance that holds the wanted signal favours the subset
            that cancels it. Given the number of snapshots behind it, and `positions_wl`, every
            method works on a self-calibrated rebuild without the source within `guard_deg` of the
            look direction. history["sensor_gains"] then holds the M estimated gains, and
            metrics["misfit_percent"] how far the loudest source is from a plane wave.
        gap_db: The default method searches on until this gap is proven, or for a second or two
            of work.
        max_lobe_db: A cap on that peak lobe, such as −6, for the default method. It needs
            `positions_wl`. If no subset is found that meets it, the design is the one without a
            cap, with `Status.LIMITS_MISSED` and a warning.

    Returns:
        A design whose `weights` (M, with wᴴa = 1) are zero off the subset, which `active` lists.
        For the default method, it is proven that no subset is better by more than
        metrics["gap_db"], for the design's `objective`. `Status.OPTIMAL` means under 1e-5 dB.

    In noise alone, the two quietest sensors win, and their mean halves the noise:

    >>> design = select(np.diag([1, 4, 1, 4]), np.ones(4), 2)
    >>> design.active.tolist(), round(design.metrics["output_power_db"], 2), design.status.name
    ([0, 2], -3.01, 'OPTIMAL')
    """
    method = one_of("method", "search" if method is None else method, METHODS)
    seed = whole_number("seed", seed)
    guard_deg = number("guard_deg", guard_deg, 0, MOST_GUARD_DEG)
    for name, value in (("gap_db", gap_db), ("max_lobe_db", max_lobe_db)):
        if value is not None and method != "search":
            raise InputError(f"The method '{method}' has no use for {name}; leave out either.")
    if gap_db is not None:
        gap_db = number("gap_db", gap_db, 0)
    if max_lobe_db is not None:
        max_lobe_db = number("max_lobe_db", max_lobe_db, LOWEST_CAP_DB, 0)
    if snapshots is not None:
        snapshots = whole_number("snapshots", snapshots, 1)
    matrix = checked_covariance(covariance)
    look = checked_look(steering, len(matrix))
    include, exclude = map(np.flatnonzero, forced_flags(include, exclude, len(look)))
    treated = Treated("", matrix, look, deaf_sensors(matrix, look, snapshots, include))
    candidates = treated.candidates(look, include, exclude)
    positions = None if positions_wl is None else checked_positions(positions_wl, len(look))
    towards, no_direction = Direction(None) if positions is None else direction_of(look, positions)
    for name, value in (("snapshots", snapshots), ("max_lobe_db", max_lobe_db)):
        if value is not None and towards is None:
            cause = no_direction[0] if no_direction else "Give positions_wl too."
            raise InputError(f"{name} needs the look direction, or must be left out. {cause}")
    if snapshots is not None and positions is not None and towards is not None:
        treated = without_signal(treated, positions, towards, snapshots, guard_deg)
        candidates = treated.candidates(look, include, exclude)
    elif risks_cancelling(candidates):
        advice = f"{STRONG_SIGNAL_WARNING} Give positions_wl and snapshots to take it out."
        candidates = replace(candidates, warnings=(*candidates.warnings, advice))
    options = Options(
        count,
        seed,
        number("sparsity", sparsity, 0),
        positive("penalty", penalty),
        one_of("start", start, STARTS),
    )
    design = finish(METHODS[method].steps(candidates, options))
    if gap_db is not None:
        design = finish(chain([design], search_on(candidates, design, seed, gap_db)))
    if positions is None or towards is None:
        return replace(design, warnings=design.warnings + no_direction)
    if max_lobe_db is not None:
        design = finish(capped(candidates, design, Cap(max_lobe_db, positions, towards), seed))
    if treated.gains is not None:
        design = replace(design, history={**design.history, "sensor_gains": treated.gains})
    lobe = peak_lobe(design.weights, positions, towards)
    high = () if max_lobe_db is not None or np.isnan(lobe.level_db) else lobe_warnings(lobe)
    return replace(
        design,
        metrics={**design.metrics, **lobe.metrics, **treated.diagnosis.metrics},
        warnings=(*design.warnings, *(f"{text} {CAP_ADVICE}" for text in high)),
    )
