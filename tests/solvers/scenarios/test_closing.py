"""Users share a run, and the last to leave closes it, which is what ends a CVXPY process."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice

import pytest

from solvers import InputError
from solvers.core.design import drain, finish
from solvers.scenarios.runs import Run
from solvers.scenarios.solving import LiveSolver, compare
from solvers.selection import SelectionScenario

SCENARIO = SelectionScenario(method="sca", elements=6, mode="count", count=3)


@pytest.fixture
def endless(monkeypatch, own_cache):
    """Makes SCA wait for ever. Holds its generators, so that no garbage collection closes them."""
    generators = []
    real_steps = SelectionScenario.steps

    def waiting():
        while True:
            yield None

    def steps(scenario, problem, method, previous=None):
        if method != "sca":
            return real_steps(scenario, problem, method, previous)
        generators.append(waiting())
        return generators[-1]

    monkeypatch.setattr(SelectionScenario, "steps", steps)
    return generators


def are_open(generators):
    return [generator.gi_frame is not None for generator in generators]


def begun(steps):
    list(islice(steps, 5))
    return steps


def test_a_new_request_closes_only_the_run_that_it_replaces(endless):
    solver = LiveSolver()
    begun(solver.frames(SCENARIO)).close()
    superseded = begun(solver.frames(SCENARIO.copy(replay_percent=48)))
    assert are_open(endless) == [True]
    begun(solver.frames(SCENARIO.copy(snr_db=3)))
    assert are_open(endless) == [False, True]
    assert not any(superseded)


def test_an_impossible_request_closes_the_runs(endless):
    solver = LiveSolver()
    begun(solver.frames(SCENARIO))
    impossible = SCENARIO.copy(forced_in=[7])
    with pytest.raises(InputError, match="names element 7"):
        begun(solver.frames(impossible))
    assert are_open(endless) == [False]


def test_a_closed_solver_ends_its_frames_and_can_start_anew(endless):
    solver = LiveSolver()
    frames = begun(solver.frames(SCENARIO))
    solver.close()
    assert not any(frames)
    begun(solver.frames(SCENARIO))
    assert are_open(endless) == [False, True]


def test_closing_a_comparison_closes_its_run(endless):
    begun(compare(SCENARIO, ["sca"])).close()
    assert are_open(endless) == [False]


def test_a_run_closed_in_the_middle_of_a_step_stops_and_is_not_cached(monkeypatch, own_cache):
    problem = SCENARIO.problem()
    design = finish(SCENARIO.steps(problem, SCENARIO.recommended))

    def interrupted():
        run.close()  # as another thread would
        yield design
        yield design

    steps = interrupted()
    monkeypatch.setattr(SelectionScenario, "steps", lambda *_: steps)
    run = Run(SCENARIO, problem, "sca")
    run.advance()
    assert are_open([steps]) == [False]
    run.advance()
    assert not run.done
    assert not Run(SCENARIO, problem, "sca").done


def test_two_users_share_one_search_until_both_have_left(endless):
    first, second = LiveSolver(), LiveSolver()
    begun(first.frames(SCENARIO))
    begun(second.frames(SCENARIO))
    first.close()
    assert are_open(endless) == [True]
    second.close()
    assert are_open(endless) == [False]


def test_runs_on_many_threads_take_each_step_once_and_all_get_the_last_design(
    monkeypatch, own_cache
):
    problem = SCENARIO.problem()
    design = finish(SCENARIO.steps(problem, SCENARIO.recommended))
    taken = []

    def steps(*_):
        for number in range(200):
            taken.append(number)
            yield replace(design, metrics={"step": number})

    monkeypatch.setattr(SelectionScenario, "steps", steps)
    eight = [Run(SCENARIO, problem, "sca") for _ in range(8)]
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(drain, (run.to_end() for run in eight)))
    assert taken == list(range(200))
    assert [run.result.metrics["step"] for run in eight] == [199] * 8


def test_a_failure_reaches_every_run_that_shares_it(monkeypatch, own_cache):
    def steps(*_):
        raise InputError("No design.")
        yield

    monkeypatch.setattr(SelectionScenario, "steps", steps)
    for run in [Run(SCENARIO, None, "sca") for _ in range(2)]:
        with pytest.raises(InputError, match="No design"):
            run.advance()
        assert run.stopped and not run.done
