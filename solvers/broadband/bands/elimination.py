"""Backward elimination: from the ridge fit, drop whatever costs least, and fit again.

    minimise ½‖Aw − b‖² + ½μ‖w‖²  with a given number of zeros, or of microphones.

The ridge μ keeps the taps small, and with them the noise.
"""

from itertools import combinations
from math import comb

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from solvers.broadband.bands.model import Model
from solvers.broadband.bands.options import BandOptions
from solvers.broadband.fir.quadratics import TIE, elimination_order
from solvers.broadband.fir.solution import Solution, Solutions
from solvers.core.checks import Array, whole_number
from solvers.core.design import Status

MOST_ENUMERATED_FLOPS = 3e9
OBJECTIVE = "its least-squares fit"


def _ridged(model: Model, ridge: float) -> Array:
    return model.gram + ridge / model.talker_range_m**2 * np.eye(len(model.rhs))


def _refit(gram: Array, rhs: Array, kept: Array) -> Array:
    taps = np.zeros(len(rhs))
    if kept.size:
        factor = cho_factor(gram[np.ix_(kept, kept)], check_finite=False)
        taps[kept] = cho_solve(factor, rhs[kept])
    return taps


def eliminate(model: Model, options: BandOptions) -> Solutions:
    zeros = options.checked_zeros(model.setup)
    gram = _ridged(model, options.ridge)
    order, rises = yield from elimination_order(gram.copy(), model.rhs, zeros)
    taps = _refit(gram, model.rhs, np.delete(np.arange(len(gram)), order))
    last_cost = (model.energy - model.rhs @ taps) / 2
    costs = last_cost - rises.sum() + np.append(0, rises.cumsum())
    status = Status.BEST_FOUND if 1 < zeros < len(gram) else Status.OPTIMAL
    yield Solution(taps, status, {"ridge_cost": costs, "order": order}, objective=OBJECTIVE)


def keep_microphones(model: Model, options: BandOptions) -> Solutions:
    """Every subset while that is quick; otherwise drop the least useful microphone in turn."""
    setup = model.setup
    count = whole_number("Microphones kept", options.kept_microphones, 1, setup.microphones)
    gram = _ridged(model, options.ridge)
    numbers = np.arange(setup.size).reshape(setup.microphones, setup.taps)
    if comb(setup.microphones, count) * ((count * setup.taps) ** 3 + 1e6) <= MOST_ENUMERATED_FLOPS:
        best = np.zeros(len(gram))
        for subset in combinations(numbers, count):
            fit = _refit(gram, model.rhs, np.concatenate(subset))
            if model.rhs @ fit > (1 + 1e-10) * (model.rhs @ best):
                best = fit
            yield None
        yield Solution(best, Status.OPTIMAL, objective=OBJECTIVE)
        return
    inverse = np.linalg.inv(gram)
    while len(numbers) > count:
        fit = inverse @ model.rhs
        losses = [
            fit[own] @ np.linalg.solve(inverse[np.ix_(own, own)], fit[own]) for own in numbers
        ]
        place = int(np.argmax(np.array(losses) <= TIE * min(losses)))
        own = numbers[place]
        numbers = np.delete(numbers, place, axis=0)
        inverse -= inverse[:, own] @ np.linalg.solve(inverse[np.ix_(own, own)], inverse[own])
        yield None
    yield Solution(_refit(gram, model.rhs, numbers.ravel()), Status.BEST_FOUND)
