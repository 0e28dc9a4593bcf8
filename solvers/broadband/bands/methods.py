"""`design`, and the table of methods behind it: the task of bands."""

from dataclasses import replace

from solvers.broadband.bands.elimination import eliminate, keep_microphones
from solvers.broadband.bands.minimax import minimax
from solvers.broadband.bands.model import Model, model_of
from solvers.broadband.bands.options import USUAL_RIDGE, AskedLimits, BandOptions, usual_zeros
from solvers.broadband.fir.solution import Solutions, fir_method
from solvers.broadband.fir.specification import Setup
from solvers.broadband.fir.warnings import design_warnings
from solvers.broadband.paper.methods import against_noise, paper_methods
from solvers.broadband.paper.options import PaperOptions
from solvers.core.checks import InputError, number, one_of, whole_number, with_minus_signs
from solvers.core.design import Design, Status, finish


def _minimax(model: Model, options: BandOptions) -> Solutions:
    """Programs read elimination's history from the recommended design, so it carries that too."""
    for found in minimax(model, options):
        if found is not None and found.status.is_final:
            for eliminated in eliminate(model, options._replace(ridge=USUAL_RIDGE)):
                if eliminated is not None:
                    found = found._replace(history={**found.history, **eliminated.history})
                yield None
        yield found


BAND_METHODS = {
    **paper_methods(lambda model: model),
    "microphones": fir_method(
        "Drop whole microphones", keep_microphones, "kept_microphones", "ridge"
    ),
    "elimination": fir_method("Backward elimination", eliminate, "mode", "zeros", "ridge"),
    "minimax": fir_method("Minimax", _minimax, "mode", "zeros", "max_ripple", "min_wng_db"),
}
NOTABLE_PHASE_DEG = 20.0


def minimax_warnings(model: Model, design: Design, limits: AskedLimits) -> list[str]:
    """What a measured minimax design has given up."""
    metrics = design.metrics
    if not design.status.is_final or not design.weights.any():
        return []
    warnings = []
    if design.status is Status.LIMITS_MISSED:
        asked = limits.figures()
        ripple, wng_db, noise_db = (metrics[name] for name in asked._fields)
        misses = []
        if ripple > asked.ripple:
            misses.append(f"a ripple of {ripple:.3f} (limit {asked.ripple:g})")
        if wng_db < asked.wng_db:
            misses.append(f"a white-noise gain of {wng_db:.2f} dB (floor {asked.wng_db:g} dB)")
        if noise_db > asked.noise_gain_db:
            cap = f"limit {asked.noise_gain_db:g} dB"
            misses.append(f"a gain of {noise_db:.2f} dB for microphone noise ({cap})")
        warnings.append(
            f"Minimax misses its limits. It has {with_minus_signs(' and '.join(misses))}. "
            "Ease the limits, narrow the pass bands, or ask for fewer zeros."
        )
    if (phase_deg := model.phase_error_deg(design.weights)) > NOTABLE_PHASE_DEG:
        warnings.append(
            f"Minimax holds the talker's level, but its phase strays from a pure delay by up to "
            f"{phase_deg:.0f}°."
        )
    return warnings


def _method(method: str | None, microphones: int | None, ridge: float | None) -> str:
    if method is not None:
        return one_of("method", method, BAND_METHODS)
    if microphones is not None:
        return "microphones"
    return "minimax" if ridge is None else "elimination"


def design(
    setup: Setup | None = None,
    zeros: int | None = None,
    *,
    method: str | None = None,
    max_ripple: float | None = None,
    min_wng_db: float | None = None,
    ridge: float | None = None,
    microphones: int | None = None,
    sparsity: float = 0.144,
    proximity: float = 0.001,
    penalty: float = 10.0,
    iterations: int = 50_000,
    split: str = "all",
    exponent: float = 0.5,
    seed: int = 0,
) -> Design:
    """FIR filters that pass the set-up's pass bands with a pure delay, and stop its stop bands.

    This is the problem of Chen, Li, Cai and Han, "Sparse Broadband Beamformer Design via Proximal
    Optimization Techniques" (2022).

    Args:
        setup: The array and its bands; left out, `Setup()`.
        zeros: How many taps "minimax" and "elimination" leave at zero; left out, 45 in every 140.
        method: "minimax" by default, which makes the stop bands' highest gain as low as it can.
            "admm", "fbsm" and "drsm" solve the paper's model, and "active_set" solves it exactly.
            "lasso", "least_squares" and "lp" are the paper's baselines.
        max_ripple, min_wng_db: Minimax's limits on |gain − 1| in the pass bands and on white-noise
            gain; left out, 0.2 and 0 dB. Where it cannot hold them, the status is LIMITS_MISSED
            and a warning says what it reached.
        ridge: Against noise. Given alone, it chooses "elimination", a fit by least squares whose
            ridge is otherwise 0.3.
        microphones: Chooses the method "microphones", which keeps that many whole.
        sparsity, proximity, penalty: The paper's γ, α and β.
        iterations: The most that its three splitting methods take.
        split, seed: The rows behind w̄: "all", "first", "last", "odd", "even", or "random500" and
            "random1000", which the seed draws.
        exponent: The p of "lp".

    Returns:
        A design whose `weights` are real taps, microphone × tap, for `apply`. docs/broadband.md
        explains its `metrics` and `history`.

    With nothing to stop, two taps are enough to pass what is straight ahead of a pair: their mean.

    >>> ahead = Setup(2, 3, far_field=True, pass_bands=[(0, 0, 500, 2000)], stop_bands=[])
    >>> design(ahead, zeros=4, method="elimination").weights.round(2).tolist()
    [[0.0, 0.5, 0.0], [0.0, 0.5, 0.0]]
    """
    setup = Setup() if setup is None else setup
    if not isinstance(setup, Setup):
        raise InputError("setup must be a broadband.Setup.")
    method = _method(method, microphones, ridge)
    limits = AskedLimits(
        None if max_ripple is None else number("max_ripple", max_ripple, 0.001, 0.9),
        None if min_wng_db is None else number("min_wng_db", min_wng_db, -40, 20),
    )
    if method != "minimax" and limits != AskedLimits():
        raise InputError(
            f"max_ripple and min_wng_db are limits of the method 'minimax', and '{method}' would "
            "ignore them. Leave out either them, or the method, ridge and microphones."
        )
    paper = PaperOptions(sparsity, penalty, proximity, iterations, split, exponent, seed)
    options = BandOptions(
        zeros=usual_zeros(setup.size) if zeros is None else whole_number("zeros", zeros),
        ridge=USUAL_RIDGE if ridge is None else number("ridge", ridge, 1e-6, 1e9),
        kept_microphones=setup.microphones if microphones is None else microphones,
        limits=limits,
        paper=paper.checked(),
    )
    model = model_of(setup)
    found = finish(BAND_METHODS[method].steps(model, options))
    found = replace(found, metrics=model.metrics(found.weights))
    warnings = design_warnings(found, "The design", against_noise(BAND_METHODS[method]))
    if method == "minimax":
        warnings += minimax_warnings(model, found, limits)
    return replace(found, warnings=tuple(warnings))
