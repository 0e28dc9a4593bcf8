"""Closed sessions are freed, but not each at the cost of a walk through all the open ones."""

import gc
import weakref
from types import SimpleNamespace

import pytest

from dashboard.live.garbage import FEW_SESSIONS, Sweeper


class Cycle:
    def __init__(self):
        self.itself = self


@pytest.mark.parametrize(
    ("still_open", "is_freed"),
    [([FEW_SESSIONS], True), ([20] * 20, False), ([20] * 21, True), ([20, FEW_SESSIONS], True)],
)
def test_a_crowds_closed_sessions_wait_for_one_sweep(still_open, is_freed):
    sweeper = Sweeper()
    session = Cycle()
    watch = weakref.ref(session)
    try:
        for count in still_open:
            server = SimpleNamespace(sessions=[None] * count)
            sweeper.session_ended(SimpleNamespace(server_context=server))
            session = None
        gc.collect()  # as Panel asks
        assert (watch() is None) == is_freed
    finally:
        gc.unfreeze()
