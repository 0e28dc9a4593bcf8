"""The paper's methods and its baselines, on the least-squares fit of either task."""

from collections.abc import Callable
from functools import partial
from typing import Any

from solvers.broadband.fir.solution import Solutions, fir_method
from solvers.broadband.paper.active_set import active_set, plain_lasso
from solvers.broadband.paper.admm import admm
from solvers.broadband.paper.douglas_rachford import douglas_rachford
from solvers.broadband.paper.forward_backward import forward_backward
from solvers.broadband.paper.lasso import least_squares
from solvers.broadband.paper.options import NormalEquations, PaperOptions
from solvers.broadband.paper.smoothed_lp import smoothed_lp
from solvers.core.design import Status
from solvers.scenarios.scenario import Method

Algorithm = Callable[[NormalEquations, PaperOptions], Solutions]
_MODEL = ("sparsity", "proximity", "split")
# Each one's label, its function, and the inputs that it reads.
ALGORITHMS: dict[str, tuple[str, Algorithm, tuple[str, ...]]] = {
    "admm": ("ADMM", admm, (*_MODEL, "penalty", "iterations")),
    "fbsm": ("Forward-backward", forward_backward, (*_MODEL, "iterations")),
    "drsm": ("Douglas-Rachford", douglas_rachford, (*_MODEL, "penalty", "iterations")),
    "active_set": ("Exact active set", active_set, _MODEL),
    "lasso": ("Plain ℓ1", plain_lasso, ("sparsity",)),
    "least_squares": ("Least squares", least_squares, ()),
    "lp": ("ℓ2–ℓp, smoothed", smoothed_lp, ("sparsity", "exponent")),
}
SPLITTING_METHODS = ("admm", "fbsm", "drsm")


def paper_methods(equations_of: Callable[[Any], NormalEquations]) -> dict[str, Method]:
    """For a task whose problem gives these equations, and whose options hold `paper`."""

    def solutions(algorithm: Algorithm, problem: Any, options: Any) -> Solutions:
        for found in algorithm(equations_of(problem), options.paper):
            if found is None:
                yield None
            elif found.status.is_final and not found.taps.any():
                yield found._replace(status=Status.COLLAPSED)
            else:
                yield found._replace(objective="the paper's cost")

    return {
        key: fir_method(label, partial(solutions, algorithm), *uses)
        for key, (label, algorithm, uses) in ALGORITHMS.items()
    }


def against_noise(method: Method) -> str:
    """What raises a method's white-noise gain."""
    if "ridge" in method.uses:
        return "Raise the ridge μ."
    if "proximity" in method.uses:
        return "Lower the proximity α, or raise λ."
    if "sparsity" in method.uses:
        return "Raise λ."
    return "Raise the floor on white-noise gain." if method.uses else "Choose another method."
