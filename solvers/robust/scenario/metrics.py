"""The figures of merit of a robust design."""

import numpy as np

from solvers.core.checks import Array
from solvers.robust.analysis.monte_carlo import DRAWS, sampled_gains
from solvers.robust.problem.problem import Problem
from solvers.scenarios import metrics as shared
from solvers.scenarios.metrics import DIRECTIVITY, PEAK_LOBE, WHITE_NOISE_GAIN, Metric
from solvers.signals.scene import one_interferer_sinr_db

SINR_DRAWS = 400
GUARANTEED_LEVEL = Metric(
    "side_lobe_db",
    "Guaranteed in mask",
    "dB",
    ".2f",
    "The highest side lobe that errors in the discs can cause, over the weakest main lobe. "
    "It covers the mask's regions, and sectors lie at the look's elevation only.",
    "lower",
)
YIELD = Metric(
    "yield",
    "Yield",
    "",
    ".1%",
    f"The share of {DRAWS} arrays, with errors drawn evenly within the bounds, that meet the mask.",
    "higher",
)
_ERROR_FREE = Metric(
    "error_free_db",
    "Error-free in mask",
    "dB",
    ".1f",
    "The highest side lobe without errors, in the mask's regions.",
    "lower",
)
_OF_THE_BEAM = (
    Metric(
        "beamwidth_deg",
        "Beamwidth",
        "°",
        ".2f",
        "Between the half-power directions of the drawn cut.",
    ),
    DIRECTIVITY,
    WHITE_NOISE_GAIN,
    shared.TAPER_LOSS,
    shared.SCAN_LOSS,
    shared.SQUINT,
    shared.EIRP,
    shared.WORST_SCAN,
    shared.WORST_FREQUENCY,
)
YIELD_METRICS = (
    shared.BUILT_YIELD,
    shared.YIELD_ERROR,
    shared.LEVEL_AT_YIELD,
    shared.LEVEL_ERROR,
    Metric(
        "excess_db",
        "Over mask",
        "dB",
        "+.2f",
        "The level at yield over the mask. At or under 0, enough of the simulated arrays meet it.",
        "lower",
    ),
    _ERROR_FREE,
    PEAK_LOBE,
    Metric(
        "sinr_db",
        "SINR at yield",
        "dB",
        ".1f",
        f"The output SINR in the test scene that the wanted share of {SINR_DRAWS} arrays reach.",
        "higher",
    ),
    *_OF_THE_BEAM,
)
METRICS = (
    GUARANTEED_LEVEL,
    Metric(
        "excess_db",
        "Over mask",
        "dB",
        "+.2f",
        "The worst case's largest excess over the mask. At or under 0 the mask is met.",
        "lower",
    ),
    YIELD,
    _ERROR_FREE,
    PEAK_LOBE,
    Metric(
        "sinr_db", "Worst SINR", "dB", ".1f", "Guaranteed output SINR in the test scene.", "higher"
    ),
    *_OF_THE_BEAM,
    Metric(
        "gap",
        "Certified gap",
        "",
        ".0e",
        "No weights beat this design's excess over the mask by more than this share.",
    ),
)


def sinr_db(
    problem: Problem, weights: Array, vectors: Array, snr_db: float, inr_db: float, seed: int = 0
) -> tuple[Array, Array]:
    """Error-free and guaranteed SINR, for an interferer with each of the steering vectors.

    For a yield, the second is what that share of built arrays reach.
    """
    look_gain = float(abs(np.vdot(weights, problem.look)))
    free_gains = np.abs(vectors @ weights.conj())
    free_db = one_interferer_sinr_db(look_gain, free_gains, weights, snr_db, inr_db)
    if problem.build.min_yield is not None:
        built = sampled_gains(problem, SINR_DRAWS, seed) * weights.conj().astype(np.complex64)
        gains = np.abs(built @ np.vstack([problem.look, vectors]).T.astype(np.complex64))
        built_db = one_interferer_sinr_db(gains[:, :1], gains[:, 1:], weights, snr_db, inr_db)
        return free_db, np.quantile(built_db, 1 - problem.build.min_yield, axis=0)
    worst_look_gain = problem.worst_look_gain(weights)
    if worst_look_gain <= 0:
        return free_db, np.full(len(vectors), -np.inf)
    _, upper_bounds = problem.gain_bounds(weights, vectors)
    return free_db, one_interferer_sinr_db(worst_look_gain, upper_bounds, weights, snr_db, inr_db)
