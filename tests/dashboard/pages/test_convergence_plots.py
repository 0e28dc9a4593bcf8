"""A convergence plot draws the tolerance that its solver used, and says truly why it stopped."""

import numpy as np
import pytest

from dashboard.pages import PAGES
from solvers.core.design import Status
from solvers.scenarios.runs import Run
from solvers.scenarios.solving import Outcome


def alone(page, preset=None, **changes):
    """The chosen method's design and plots, without the time that the recommended one takes."""
    scenario = PAGES[page].kind.from_preset(preset, **changes)
    problem = scenario.problem()
    run = Run(scenario, problem, scenario.method)
    list(run.to_end())
    design = scenario.assess(problem, run.result)
    outcome = Outcome(scenario, {"paper": design}, {"paper": 0}, problem)
    return design, PAGES[page].plots(outcome)


def layers(plot):
    return {f"{layer.role} {layer.mark}": layer.columns for layer in plot.traces}


@pytest.mark.parametrize(
    ("preset", "method"), [("teaching", "admm"), ("teaching", "drsm"), ("speech_line", "admm")]
)
def test_broadband_stops_where_its_residual_crosses_the_drawn_tolerance(preset, method):
    design, plots = alone("broadband", preset, method=method)
    plot = plots["convergence"]
    residuals = design.history["optimality"]
    tolerance = layers(plot)["limit dotted"]["y"][0]
    assert residuals[-1] <= tolerance < residuals[:-1].min()
    assert plot.y.limits[0] < tolerance
    assert plot.notes == [f"Reached its tolerance at iteration {len(residuals):,}."]


@pytest.mark.parametrize(
    ("page", "changes", "limit"),
    [
        ("selection", {}, "1,000"),
        ("robust", {"iterations": 300}, "300"),
        ("broadband", {"iterations": 100}, "100"),
    ],
)
def test_a_run_that_is_cut_short_ends_over_its_tolerance_and_says_so(page, changes, limit):
    design, plots = alone(page, **changes)
    drawn = layers(plots["convergence"])
    assert design.status is Status.ITERATION_LIMIT
    assert drawn["paper line"]["y"][-1] > drawn["limit dotted"]["y"][0]
    assert plots["convergence"].notes[0] == f"Stopped at its limit of {limit} iterations."


def test_thinning_says_whether_the_mask_or_the_rounds_ended_it():
    _, plots = alone("thinning")
    line = layers(plots["convergence"])["paper line"]
    assert line["y"][-1] <= 1e-9
    assert plots["convergence"].notes == [
        f"Stopped at round {len(line['x'])}, which meets the mask."
    ]
    _, plots = alone("thinning", sparsity=1000)
    assert np.nanmin(layers(plots["convergence"])["paper line"]["y"]) > 0
    assert plots["convergence"].notes == ["Stopped at round 150; the closest round is kept."]


def test_a_bisection_says_which_run_ended_it():
    _, plots = alone("selection", "example3")
    runs = layers(plots["convergence"])["paper rings"]["y"]
    assert runs[-1] == 4
    assert plots["convergence"].notes == [f"Stopped at run {len(runs)}, which leaves 4."]


@pytest.mark.parametrize(
    ("page", "preset", "method", "quantity", "ending"),
    [
        ("selection", None, "swap", "Power over noise", "Stopped after its 257 starts."),
        ("selection", None, "compact", "", "Compact layout has no iterations to show."),
        ("broadband", None, "lp", "Length of a step", "takes 2,000 steps."),
        ("broadband", None, "elimination", "Least-squares cost", "zeros asked for, 45."),
        ("adaptive", "echo", "carh", "Iterations", "to the stop level."),
        ("adaptive", "echo", "rls", "Sensors", "RLS has no iterations to show."),
        ("thinning", "equal", "density", "Lobes (dB)", "tried all its tapers."),
    ],
)
def test_other_methods_name_their_quantity_and_their_end(page, preset, method, quantity, ending):
    plot = alone(page, preset, method=method)[1]["convergence"]
    assert plot.y.label == quantity
    assert plot.notes[0].endswith(ending)


def test_a_best_so_far_is_drawn_as_stairs():
    line = layers(alone("thinning", "equal", method="density")[1]["convergence"])["paper line"]
    assert len(line["x"]) > 3
    assert not (np.diff(line["x"]) * np.diff(line["y"])).any()
