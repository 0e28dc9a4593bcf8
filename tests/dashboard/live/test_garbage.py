"""Closed sessions are freed, but not each at the cost of a walk through all the open ones."""

import gc
import weakref
from types import SimpleNamespace

import pytest

from dashboard.live.garbage import FEWEST_CLOSED, Sweeper


class Cycle:
    def __init__(self):
        self.itself = self


@pytest.mark.parametrize(("still_open", "sweep_at"), [(0, FEWEST_CLOSED), (20, 20)])
def test_a_sweep_comes_once_as_many_have_closed_as_are_open(still_open, sweep_at):
    context = SimpleNamespace(server_context=SimpleNamespace(sessions=[None] * still_open))
    sweeper = Sweeper()
    session = Cycle()
    watch = weakref.ref(session)
    try:
        sweeper.session_ended(context)
        del session
        for _ in range(sweep_at - 2):
            sweeper.session_ended(context)
            gc.collect()  # as Panel asks
        assert watch() is not None
        sweeper.session_ended(context)
        assert watch() is None
    finally:
        gc.unfreeze()
