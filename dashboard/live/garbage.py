"""When a server with many users frees its closed sessions.

Panel asks for a full garbage collection after a session has ended. That walks every open session,
and with fifty of them it stops the server for most of a second. So a crowd is frozen out of those
collections, until it has left, or as many sessions have closed as are open.
"""

import gc

from bokeh.application.application import SessionContext

FEW_SESSIONS = 8  # a walk through these takes about a tenth of a second


class Sweeper:
    def __init__(self) -> None:
        self._unswept = 0  # closed sessions that are frozen with the open ones

    def session_ended(self, context: SessionContext) -> None:
        still_open = len(context.server_context.sessions)
        is_crowded = still_open > FEW_SESSIONS
        if self._unswept and (self._unswept >= still_open or not is_crowded):
            self._unswept = 0
            gc.unfreeze()  # the imported modules too, which slows later collections a little
            gc.collect()
        if is_crowded:
            self._unswept += 1
            gc.freeze()


SWEEPER = Sweeper()
