"""When a server frees its closed sessions.

Panel asks for a full garbage collection whenever a session has ended. That walks every open
session, and with fifty of them it stops the server for most of a second. So what is alive is
frozen out of those collections, until the closed sessions outnumber the open ones.
"""

import gc

from bokeh.application.application import SessionContext

FEWEST_CLOSED = 4  # fewer do not repay a walk through the imported modules


class Sweeper:
    def __init__(self) -> None:
        self._closed = 0  # since the last sweep

    def session_ended(self, context: SessionContext) -> None:
        self._closed += 1
        if self._closed >= max(len(context.server_context.sessions), FEWEST_CLOSED):
            self._closed = 0
            gc.unfreeze()
            gc.collect()
        gc.freeze()


SWEEPER = Sweeper()
