"""The paper's methods and its baselines, on the least-squares fit of either task."""

from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple, Protocol

from solvers.broadband.fir.least_squares import SPLITS
from solvers.broadband.fir.solution import Solution, Solutions
from solvers.broadband.paper.active_set import active_set
from solvers.broadband.paper.admm import admm
from solvers.broadband.paper.douglas_rachford import douglas_rachford
from solvers.broadband.paper.forward_backward import forward_backward
from solvers.broadband.paper.lasso import Lasso
from solvers.broadband.paper.smoothed_lp import smoothed_lp
from solvers.core.checks import Array, number, one_of, whole_number
from solvers.core.design import Status
from solvers.scenarios.scenario import Method

_MODEL = ("sparsity", "proximity", "split")
PAPER_METHODS = {
    "admm": Method("ADMM", (*_MODEL, "penalty", "iterations")),
    "fbsm": Method("Forward-backward", (*_MODEL, "iterations")),
    "drsm": Method("Douglas-Rachford", (*_MODEL, "penalty", "iterations")),
    "active_set": Method("Exact active set", _MODEL),
    "lasso": Method("Plain ℓ1", ("sparsity",)),
    "least_squares": Method("Least squares"),
    "lp": Method("ℓ2–ℓp, smoothed", ("sparsity", "exponent")),
}
SPLITTING_METHODS = ("admm", "fbsm", "drsm")


class Fit(Protocol):
    """½‖Aw − b‖², by AᵀA and Aᵀb."""

    gram: Array
    pull: Array

    def centre(self, split: str, seed: int) -> Generator[None, None, Array]:
        """w̄: the least-squares taps."""
        ...


class PaperOptions(NamedTuple):
    """As `design` explains them."""

    sparsity: float
    penalty: float
    proximity: float = 0.001
    iterations: int = 50_000
    split: str = "all"
    exponent: float = 0.5
    seed: int = 0

    def checked(self) -> "PaperOptions":
        return PaperOptions(
            sparsity=number("sparsity", self.sparsity, 0, 1e9),
            penalty=number("penalty", self.penalty, 1e-6, 1e9),
            proximity=number("proximity", self.proximity, 0, 1e9),
            iterations=whole_number("iterations", self.iterations, 1, 10**7),
            split=one_of("split", self.split, SPLITS),
            exponent=number("exponent", self.exponent, 0.01, 1),
            seed=whole_number("seed", self.seed),
        )


def _solutions(fit: Fit, method: str, options: PaperOptions) -> Solutions:
    lasso = Lasso(fit.gram, fit.pull, options.sparsity)
    if options.proximity and "proximity" in PAPER_METHODS[method].uses:
        centre = yield from fit.centre(options.split, options.seed)
        lasso = replace(lasso, proximity=options.proximity, centre=centre)
    if method == "least_squares":
        yield Solution((yield from fit.centre("all", 0)).copy(), Status.COMPUTED)
    elif method == "lp":
        yield from smoothed_lp(lasso, options.exponent)
    elif method == "fbsm":
        yield from forward_backward(lasso, options.iterations)
    elif method == "admm":
        yield from admm(lasso, options.penalty, options.iterations)
    elif method == "drsm":
        yield from douglas_rachford(lasso, options.penalty, options.iterations)
    else:
        yield from active_set(lasso)


def paper_solutions(fit: Fit, method: str, options: PaperOptions) -> Solutions:
    for found in _solutions(fit, method, options):
        if found is None:
            yield None
        elif found.status.is_final and not found.taps.any():
            yield found._replace(status=Status.COLLAPSED)
        else:
            yield found._replace(objective="the paper's cost")


def against_noise(method: Method) -> str:
    """What raises a method's white-noise gain."""
    if "ridge" in method.uses:
        return "Raise the ridge μ."
    if "proximity" in method.uses:
        return "Lower the proximity α, or raise λ."
    if "sparsity" in method.uses:
        return "Raise λ."
    return "Raise the floor on white-noise gain." if method.uses else "Choose another method."
