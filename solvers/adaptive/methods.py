"""`track`, and the table of methods behind it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers.adaptive.checkpoint import Beamformer, Options
from solvers.adaptive.mvdr.calibrated import CALIBRATED, calibration_warnings, diagnosis_at
from solvers.adaptive.mvdr.loading import LOADED, ROBUST_CAPON
from solvers.adaptive.mvdr.rebuilt import REBUILT, fallback_warnings
from solvers.adaptive.paper.homotopy import HOMOTOPY
from solvers.adaptive.paper.rls import DELAY_AND_SUM, REDUCED_RANK_RLS, RLS, SPARSE_RLS
from solvers.adaptive.recursion import checked_snapshots
from solvers.adaptive.stream import Stream
from solvers.adaptive.tracker import follow
from solvers.beams.metrics import white_noise_gain_db
from solvers.beams.peaks.side_lobes import peak_lobe, unsearched_warnings
from solvers.core.checks import InputError, finite_array, number, one_of, positive, whole_number
from solvers.core.design import Design, finish
from solvers.elements import Element, check_heard
from solvers.geometry import as_positions_wl
from solvers.scenarios.scenario import Method
from solvers.signals.beam import SignalFree
from solvers.signals.diagnosis import FEWEST_SNAPSHOTS, Diagnosis
from solvers.signals.scene import sample_covariance
from solvers.signals.sky import GUARD_DEG, MOST_GUARD_DEG

MOST_SENSORS = 1024


def _method(label: str, beamformer: Beamformer, *uses: str) -> Method:
    if not beamformer.is_scale_free:
        uses += ("detection",)
    return Method(label, uses, steps=partial(follow, beamformer))


METHODS = {
    "carh": _method("C-ARH", HOMOTOPY, "stop_ratio", "stride"),
    "mc_carh": _method("MC-C-ARH", HOMOTOPY, "stop_ratio", "candidates"),
    "ch": _method("Complex homotopy (CH)", HOMOTOPY, "ch_limit", "ch_residue"),
    "rls": _method("RLS", RLS),
    "l1_rls": _method("ℓ1-RLS", SPARSE_RLS, "sparsity"),
    "rr_rls": _method("Reduced-rank RLS", REDUCED_RANK_RLS),
    "delay_and_sum": _method("Delay-and-sum", DELAY_AND_SUM),
    "loaded": _method("Loaded MVDR", LOADED),
    "robust_capon": _method("Robust Capon", ROBUST_CAPON),
    "rebuilt": _method("Rebuilt MVDR", REBUILT),
    "calibrated": _method(
        "Self-calibrating MVDR", CALIBRATED, "guard_deg", "signal_free_from", "signal_free_to"
    ),
}


def checked_signal_free(snapshots: ArrayLike, sensors: int) -> SignalFree:
    data = checked_snapshots(snapshots, sensors, "The signal-free snapshots")
    if len(data) < FEWEST_SNAPSHOTS:
        raise InputError(
            f"The signal-free stretch needs at least {FEWEST_SNAPSHOTS} snapshots, and has "
            f"{len(data)}. Several for each sensor are better."
        )
    return SignalFree(sample_covariance(data.astype(complex, copy=False)), len(data))


def checked_stream(
    snapshots: ArrayLike,
    positions_wl: ArrayLike,
    look_deg: float,
    forgetting: float,
    every: int,
    noise_power: float | None = None,
    *,
    elevation_deg: float = 0.0,
    guard_deg: float = GUARD_DEG,
    element: Element | None = None,
    signal_free: ArrayLike | None = None,
) -> Stream:
    positions = as_positions_wl(positions_wl, MOST_SENSORS)
    data = checked_snapshots(snapshots, len(positions))
    if whole_number("every", every, 1) > len(data):
        raise InputError(
            f"There are {len(data)} snapshots, but {every} between solves; solve more often."
        )
    stream = Stream(
        data,
        positions,
        number("look_deg", look_deg, -360, 360),
        number("forgetting", forgetting, 0.5, 1),
        None if noise_power is None else positive("noise_power", noise_power),
        number("elevation_deg", elevation_deg, -90, 90),
        number("guard_deg", guard_deg, 0, MOST_GUARD_DEG),
        element,
        None if signal_free is None else checked_signal_free(signal_free, len(positions)),
    )
    check_heard(element, stream.towards, len(positions))
    return stream


def row_warnings(design: Design, row: int, stream: Stream, diagnosis: Diagnosis) -> tuple[str, ...]:
    return fallback_warnings(design, row) + calibration_warnings(design, row, stream, diagnosis)


def checked_options(
    method: str,
    every: int,
    stop_ratio: float,
    strides: Sequence[float],
    ch_limit: float,
    sparsity: float,
) -> Options:
    if number("The stop level λ = τ/ζ", stop_ratio) <= 1:
        raise InputError(
            f"The stop level λ = τ/ζ is {stop_ratio:g}, which could never be reached: the "
            "homotopy's weights only fall to ζ. Give a value above 1."
        )
    steps = finite_array("The candidate strides", strides, real=True).ravel()
    if not steps.size or steps.min() <= 0 or steps.max() > 1:
        raise InputError("Give at least one candidate stride δ̃, each above 0 and at most 1.")
    return Options(
        method,
        whole_number("every", every, 1),
        float(stop_ratio),
        steps.tolist(),
        positive("ch_limit", ch_limit),
        number("sparsity", sparsity, 0, 0.999),
    )


def track(
    snapshots: ArrayLike,
    positions_wl: ArrayLike,
    look_deg: float,
    forgetting: float = 0.98,
    every: int = 10,
    *,
    method: str | None = None,
    stop_ratio: float = 1.14,
    strides: Sequence[float] | None = None,
    ch_limit: float = 1.8,
    sparsity: float = 0.1,
    noise_power: float | None = None,
    elevation_deg: float = 0.0,
    guard_deg: float = GUARD_DEG,
    element: Element | None = None,
    signal_free: ArrayLike | None = None,
) -> Design:
    """Follow R ← νR + x xᴴ with an MVDR-like beamformer that leaves out sensors it finds faulty.

    This is the problem of Neto, Nascimento, Zakharov and de Lamare, "Adaptive Re-weighting Homotopy
    for Sparse Beamforming" (2014).

    Args:
        snapshots: T × M, one row a time step, in any scale.
        positions_wl: M × 3, in wavelengths.
        look_deg, elevation_deg: The look direction.
        forgetting: ν, from 0.5 to 1. The covariance remembers about 1/(1 − ν) snapshots.
        every: Snapshots between two solves.
        method: "calibrated" by default, which fits the sources and the sensors' gains, and nulls
            all but the source within `guard_deg` of the look direction. "carh",
            "mc_carh" and "ch" are the paper's. docs/adaptive.md lists the others.
        stop_ratio, strides: C-ARH's τ/ζ, above 1, and its δ̃. MC-C-ARH tries 0.4, 0.8 and 1.
        ch_limit, sparsity: The residue at which CH stops, and the λ of ℓ1-RLS.
        noise_power: At one sensor, in the snapshots' units, for the paper's methods and the RLS
            baselines. Left out, it is estimated.
        element: A known pattern, from `solvers.elements`. None is isotropic.
        signal_free: Snapshots, T₀ × M, that hold the interferers but not the wanted signal. The
            default method then nulls the interferers as they were heard, and fits no model.

    Returns:
        A design whose `weights` have T // `every` rows of M, each with wᴴa = 1. In `history`,
        "snapshot" numbers the rows, and "live" flags the sensors taken as working in each.
        `active`, `metrics` and `warnings` describe the last row; metrics["peak_lobe_db"] is its
        highest lobe outside the main beam, on the whole sphere, over the look direction's gain.

        For the default method, history["gains"] holds each row's M complex gains, up to a common
        factor and a phase ramp, with NaN at a sensor that is left out. Where it locates no
        source, history["rebuilt"] is 0 and the gains are NaN. metrics["misfit_percent"] says how
        far the loudest source is from a plane wave; above 10 there is a warning.

    Sensor 3 hears only its own noise, so it gets no weight; the others null the source at 40°:

    >>> from solvers.geometry import line, steering
    >>> random = np.random.default_rng(0)
    >>> heard = 10 * random.standard_normal((200, 2)) @ steering(line(8), [0, 40])
    >>> heard[:, 3] = 0
    >>> design = track(heard + random.standard_normal((200, 16)).view(complex), line(8), 0)
    >>> design.weights.shape, design.active.tolist()
    ((20, 8), [0, 1, 2, 4, 5, 6, 7])
    >>> abs(steering(line(8), [0, 40]) @ design.weights[-1].conj()).round(1).tolist()
    [1.0, 0.0]
    """
    method = one_of("method", "calibrated" if method is None else method, METHODS)
    if signal_free is not None and method != "calibrated":
        raise InputError(f"The method '{method}' has no use for signal_free; leave out either.")
    if strides is None:
        strides = (0.4, 0.8, 1.0) if method == "mc_carh" else (1.0,)
    options = checked_options(method, every, stop_ratio, strides, ch_limit, sparsity)
    stream = checked_stream(
        snapshots,
        positions_wl,
        look_deg,
        forgetting,
        every,
        noise_power,
        elevation_deg=elevation_deg,
        guard_deg=guard_deg,
        element=element,
        signal_free=signal_free,
    )
    design = finish(METHODS[method].steps(stream, options))
    lobe = peak_lobe(design.weights[-1], stream.positions_wl, stream.towards, element=element)
    diagnosis = diagnosis_at(design, -1)
    metrics = {
        "sensors": len(design.active),
        "faults_found": int(np.count_nonzero(~design.history["live"][-1])),
        "wng_db": white_noise_gain_db(design.weights[-1], 1.0),
        **lobe.metrics,
        **diagnosis.metrics,
    }
    warnings = row_warnings(design, -1, stream, diagnosis) + unsearched_warnings(lobe)
    return replace(design, metrics=metrics, warnings=warnings)
