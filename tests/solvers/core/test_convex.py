"""How a CVXPY solve ends, and what each method that uses CVXPY then tells the user."""

from dataclasses import replace

import numpy as np
import pytest

from solvers import InputError, Status
from solvers.core import convex
from solvers.core.convex import Ending, Solution, solve_convex
from solvers.core.design import drain, finish
from solvers.core.processes import CallFailed, CallTimedOut
from solvers.geometry import line, steering
from solvers.masks import Mask, Sector
from solvers.robust import RobustScenario, synthesize
from solvers.robust.paper.convex import cvxpy_model
from solvers.robust.problem.grid import Grid
from solvers.selection import SelectionScenario
from solvers.thinning import thin

MASK = Mask([Sector(0, 0, 0, 0), Sector(-90, -20, -15), Sector(20, 90, -15)])


def two_elements(radius):
    """Weights of 1/2 put a null at endfire, so only the errors' reach is left there."""
    return Grid(steering(line(2), [90]), np.ones(1), np.ones(2, complex), np.full(2, radius))


def design_of(scenario, method):
    return finish(scenario.steps(scenario.problem(), method))


METHODS = {
    "cvxpy": lambda: design_of(RobustScenario(), "cvxpy"),
    "sca": lambda: design_of(SelectionScenario(elements=5, mode="count", count=3), "sca"),
    "sdr": lambda: design_of(SelectionScenario(elements=5, mode="count", count=3), "sdr"),
    "l1": lambda: thin(line(12), MASK, method="l1"),
}


@pytest.fixture
def tamper(monkeypatch):
    """Passes each real solution, with its number, through a function that may change or raise."""

    def install(change):
        real = convex.call_in_process
        solutions = []

        def tampered(*arguments, **options):
            solutions.append((yield from real(*arguments, **options)))
            return change(solutions[-1], len(solutions))

        monkeypatch.setattr(convex, "call_in_process", tampered)

    return install


def test_an_optimum_is_the_closed_forms():
    solution = drain(solve_convex(cvxpy_model, two_elements(0.2)))
    assert solution.ending is Ending.OPTIMAL
    assert solution.cost == pytest.approx(0.2 / 0.8, rel=1e-6)
    np.testing.assert_allclose(solution.values, 0.5 / 0.8, atol=1e-5)


@pytest.mark.parametrize(
    ("radius", "options", "ending"),
    [
        (1.5, {}, Ending.INFEASIBLE),
        (0.2, {"tol_gap_abs": 0, "tol_gap_rel": 0, "tol_feas": 0}, Ending.INACCURATE),
        (0.2, {"max_iter": 1}, Ending.FAILED),
        (np.nan, {}, Ending.FAILED),
    ],
)
def test_clarabels_endings_are_told_apart(radius, options, ending):
    solution = drain(solve_convex(cvxpy_model, two_elements(radius), **options))
    assert solution.ending is ending
    assert solution.is_found == (ending is Ending.INACCURATE) == (not solution.trouble)


@pytest.mark.parametrize("method", METHODS)
def test_an_inaccurate_solution_says_so(method, tamper):
    tamper(lambda solution, _: replace(solution, ending=Ending.INACCURATE))
    design = METHODS[method]()
    if method == "l1":  # its status is the verdict of the check
        assert design.status is Status.MASK_MET
        assert "fell short of its tolerance" in design.warnings[0]
    else:
        assert design.status is Status.INACCURATE


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("error", "message"),
    [
        (CallFailed("MemoryError"), r"solver failed \(MemoryError\). That does not mean"),
        (CallTimedOut(), "time limit of 300 s. Make the problem smaller"),
    ],
)
def test_a_failure_or_a_time_limit_is_not_blamed_on_the_mask(method, error, message, tamper):
    def fail(*_):
        raise error

    tamper(fail)
    with pytest.raises(InputError, match=message):
        METHODS[method]()


def test_an_infeasible_mask_is_named():
    narrow = Mask([Sector(0, 0, 0, 0), Sector(-90, -5, -40), Sector(5, 90, -40)])
    with pytest.raises(InputError, match="no weights meet these limits"):
        thin(line(12), narrow, method="l1")


def test_a_later_rounds_failure_keeps_the_design_in_hand(tamper):
    failure = Solution(Ending.FAILED, trouble="the solver failed")
    tamper(lambda solution, number: failure if number == 3 else solution)
    design = METHODS["l1"]()
    assert design.status is Status.MASK_MET
    assert "ended after round 2 of 8: the solver failed" in design.warnings[0]


def test_the_certified_method_outlives_a_fallback_that_times_out(tamper, monkeypatch):
    def time_out(*_):
        raise CallTimedOut

    tamper(time_out)
    monkeypatch.setattr("solvers.robust.interior_point.certified.ITERATIONS", 2)
    design = synthesize(line(12), Mask([Sector(20, 90, -15)]), amplitude_error=0.05)
    assert design.status is Status.BEST_FOUND
    assert any("stopped at its time limit" in warning for warning in design.warnings)
