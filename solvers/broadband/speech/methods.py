"""`aim`, and the table of methods behind it: the task of a speech beam."""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.beams.metrics import power
from solvers.broadband.fir.solution import Solutions, fir_method, limits_status
from solvers.broadband.fir.warnings import design_warnings
from solvers.broadband.paper.methods import ALGORITHMS, against_noise, paper_methods
from solvers.broadband.paper.options import PaperOptions
from solvers.broadband.speech.baselines import delay_and_sum, superdirective
from solvers.broadband.speech.directive import LADDER, designer_of, directive
from solvers.broadband.speech.model import ROUNDING_DB, Curve, SpeechModel, speech_model_of
from solvers.broadband.speech.specification import checked_goal
from solvers.core.checks import Array, InputError, one_of, whole_number, with_minus_signs
from solvers.core.design import Design, Status, drain, finish, last_design
from solvers.scenarios.scenario import Method

LONGEST_CURVE = 512  # multiplications
PAPER_RHS = 120.0  # about the largest entry of Aᵀb in the paper's set-up


class SpeechOptions(NamedTuple):
    multiplications: int  # the budget, which the paper's methods ignore
    paper: PaperOptions


class _GoalEquations:
    """The goal's first quadratic, scaled so that λ and ρ act much as they do on bands."""

    def __init__(self, model: SpeechModel) -> None:
        gram, rhs = designer_of(model).first_equations()
        scale = PAPER_RHS / np.abs(rhs).max()
        self.gram = scale * gram
        self.rhs = scale * rhs

    @cached_property
    def _minimiser(self) -> Array:
        return np.linalg.solve(self.gram, self.rhs)

    def centre(self, split: str, seed: int) -> Generator[None, None, Array]:
        """The goal has no rows to choose from, so `split` and `seed` change nothing."""
        yield None
        return self._minimiser


def _budgeted(label: str, solve: Callable[[SpeechModel, int], Solutions]) -> Method:
    """From `solve(model, count)`, for at most `count` taps. The limits give the status."""

    def solutions(model: SpeechModel, options: SpeechOptions) -> Solutions:
        for found in solve(model, min(options.multiplications, model.goal.size)):
            if found is None:
                yield None
            else:
                yield found._replace(status=limits_status(model.is_met(found.taps)))

    return fir_method(label, solutions, "multiplications")


BUDGETED_METHODS = {
    "delay_and_sum": _budgeted("Delay-and-sum", delay_and_sum),
    "superdirective": _budgeted("Superdirective", superdirective),
    "directive": _budgeted("Sparse directive", directive),
}
SPEECH_METHODS = {**paper_methods(lru_cache(maxsize=2)(_GoalEquations)), **BUDGETED_METHODS}


def _rungs(model: SpeechModel) -> list[int]:
    """Rising numbers of taps, up to all of them."""
    return sorted({min(rung, model.goal.size) for rung in (*LADDER, model.goal.size)})


def traced_curve(
    model: SpeechModel, method: str, options: SpeechOptions
) -> Generator[None, None, Curve]:
    """One of `BUDGETED_METHODS` at budgets from one tap a microphone. The model keeps it."""
    if method not in model.curves:
        points = []
        for count in _rungs(model):
            if model.goal.microphones <= count <= LONGEST_CURVE:
                steps = BUDGETED_METHODS[method].steps(
                    model, options._replace(multiplications=count)
                )
                taps = (yield from last_design(steps)).weights
                points.append((count, model.directivity_db(taps), model.is_met(taps)))
        model.curves[method] = Curve(*map(np.array, zip(*points, strict=True)))
    return model.curves[method]


def sufficient_budget(model: SpeechModel, count: int) -> Generator[None, None, int | None]:
    """The next budget above `count`, of those on the curve, at which the limits are met."""
    # A tap adds one microphone at most, and no white-noise gain passes the power that they hear.
    fewest = max(count + 1, power(model.goal.min_wng_db - ROUNDING_DB) / model.field.most_gain**2)
    for rung in _rungs(model):
        if rung >= fewest and (yield from designer_of(model).beam(rung)).is_met:
            return rung
    return None


def _held_limits(design: Design) -> str:
    """The tightest limits that a measured design meets, in words."""
    wng_db = np.floor(100 * design.metrics["wng_db"]) / 100
    error_db = np.ceil(100 * design.metrics["look_error_db"]) / 100
    held = f"a white-noise gain of {wng_db:.2f} dB and a flatness of ±{error_db:.2f} dB"
    return with_minus_signs(held)


def miss_sentence(design: Design) -> str:
    return f"The design misses the limits: it has {_held_limits(design)}."


def budget_sentence(design: Design, count: int, enough: int | None) -> str:
    """For a measured design that misses the limits, with what `sufficient_budget` found."""
    held = _held_limits(design)
    if enough is None:
        return (
            f"No design was found that meets the limits; the nearest has {held}. "
            "Ease them, narrow the band, or lengthen the filters."
        )
    return (
        f"A budget of {count} is too small for the limits: it gives {held}. "
        f"{enough} multiplications meet them."
    )


def array_warnings(model: SpeechModel) -> list[str]:
    """What no filters can do for this goal."""
    warnings = []
    if model.is_plain_sum_best and not model.goal.reject:
        warnings.append(
            f"In this direction and at this floor, the array cannot beat a plain sum of its "
            f"aligned microphones: that gives {model.plain_sum_db:.2f} dB of directivity, and no "
            f"filter can give over {model.bound_db:.2f} dB."
        )
    # Most small arrays alias in the top octave, where it costs little.
    if model.aliasing_hz < model.band_hz[1] / 2:
        warnings.append(
            f"Spatial aliasing begins at {model.aliasing_hz:.0f} Hz, more than an octave under the "
            "band's top: a grating lobe then passes sound from another direction like the "
            "talker's. A smaller pitch raises this frequency."
        )
    return warnings


def aim(
    positions_m: ArrayLike,
    look_deg: float,
    *,
    elevation_deg: float = 0.0,
    rate_hz: float = 16_000.0,
    band_hz: ArrayLike = (200.0, 7000.0),
    taps: int = 64,
    multiplications: int | None = None,
    min_wng_db: float = -6.0,
    flatness_db: float = 1.0,
    reject: ArrayLike = (),
    mismatch: bool = True,
    rigid_sphere: bool = False,
    delay: int | None = None,
    sound_speed_m_s: float = 343.0,
    method: str | None = None,
    sparsity: float = 0.56,
    penalty: float = 10.0,
    curve: bool = False,
) -> Design:
    """The most directive sparse FIR filters that are found towards a far talker, within limits.

    The limit on white-noise gain is that of Cox, Zeskind and Owen's robust beamformer.

    Args:
        positions_m: M × 1 to 3, in metres.
        look_deg, elevation_deg: The talker's direction. Azimuth runs from +y towards +x.
        rate_hz, band_hz: The sample rate, and the two edges of the band in which the limits hold.
        taps: The length of each filter.
        multiplications: The most taps that may be non-zero; left out, all may be.
        min_wng_db, flatness_db: The limits: a floor on white-noise gain, and the most that the
            talker's gain may stray, up or down.
        reject: K × 2 azimuths and elevations to suppress, in degrees.
        mismatch: Allows for microphones that stray by 1 dB and 5° (rms).
        rigid_sphere: The microphones are flush with a hard sphere.
        delay: Samples from the array's centre to the output; left out, half the filters' length.
        method: "directive" by default. "delay_and_sum" and "superdirective" are the baselines. The
            paper's methods, as in `design`, take `sparsity` and `penalty` in place of a budget.
            All but the default may miss limits that can be met.
        curve: Adds `multiplications`, `directivity_db` and `is_met` to the history, for a range of
            budgets.

    Returns:
        A design whose `weights` are M × `taps` real taps, for `apply`. No filter that holds the
        floor has more directivity than metrics["bound_db"], and a grating lobe comes into view at
        metrics["aliasing_hz"], which may be infinite. If no budget meets the limits, the status
        is LIMITS_MISSED; a budget that is merely too small for them is an InputError.

    For a talker straight ahead of a pair, nothing beats the mean, which gains 3 dB over noise:

    >>> beam = aim([[-0.035, 0], [0.035, 0]], 0, taps=5, multiplications=2)
    >>> beam.weights.round(1).tolist()
    [[0.0, 0.0, 0.5, 0.0, 0.0], [0.0, 0.0, 0.5, 0.0, 0.0]]
    >>> round(beam.metrics["wng_db"], 1), beam.status.name
    (3.0, 'LIMITS_MET')
    """
    goal = checked_goal(
        positions_m,
        look_deg,
        elevation_deg=elevation_deg,
        rate_hz=rate_hz,
        band_hz=band_hz,
        taps=taps,
        min_wng_db=min_wng_db,
        flatness_db=flatness_db,
        reject=reject,
        mismatch=mismatch,
        rigid_sphere=rigid_sphere,
        delay=delay,
        sound_speed_m_s=sound_speed_m_s,
    )
    method = one_of("method", "directive" if method is None else method, SPEECH_METHODS)
    if method in ALGORITHMS and (curve or multiplications is not None):
        raise InputError(
            f"The method '{method}' takes no budget and draws no curve; set its sparsity instead."
        )
    count = goal.size
    if multiplications is not None:
        count = whole_number("multiplications", multiplications, 1)
    options = SpeechOptions(count, PaperOptions(sparsity, penalty).checked())
    model = speech_model_of(goal)
    found = finish(SPEECH_METHODS[method].steps(model, options))
    of_array = {"bound_db": model.bound_db, "aliasing_hz": model.aliasing_hz}
    found = replace(found, metrics=model.metrics(found.weights) | of_array)
    warnings = design_warnings(found, "The design", against_noise(SPEECH_METHODS[method]))
    if method == "directive" and found.status is Status.LIMITS_MISSED:
        enough = drain(sufficient_budget(model, count))
        if enough is not None:
            raise InputError(budget_sentence(found, count, enough))
        warnings.append(budget_sentence(found, count, None))
    elif found.weights.any() and not model.is_met(found.weights):
        warnings.append(miss_sentence(found))
    if curve:
        points = drain(traced_curve(model, method, options))._asdict()
        copies = {name: values.copy() for name, values in points.items()}  # the model keeps its own
        found = replace(found, history={**found.history, **copies})
    return replace(found, warnings=(*warnings, *array_warnings(model)))
