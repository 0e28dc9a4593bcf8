"""The search for the least relaxation, against trying every step."""

import math

from hypothesis import given
from hypothesis import strategies as st

from solvers.core.advice import least_relaxation
from solvers.core.design import drain


def trials_of(needed, tried, scale):
    def trial(step):
        tried.append(step)
        yield None
        return 0 if step >= needed else scale * (needed - step)

    return trial


@given(st.integers(1, 600), st.integers(0, 500), st.sampled_from([0.1, 1, 7, math.inf]))
def test_it_finds_the_least_step_in_few_trials(needed, last, scale):
    tried = []
    found = drain(least_relaxation(trials_of(needed, tried, scale), last, scale * needed))
    assert found == (needed if needed <= last else None)
    assert len(tried) == len(set(tried)) <= 35


def test_once_it_is_late_it_settles_for_a_step_that_is_enough():
    tried = []
    trial = trials_of(50, tried, math.inf)
    assert drain(least_relaxation(trial, 400, is_late=lambda: bool(tried))) == 400
    assert tried == [8, 400]
