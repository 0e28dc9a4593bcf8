"""The way from a worker's thread back to a browser tab's Bokeh session."""

from collections.abc import Callable
from typing import Any


def is_connected(document: Any) -> bool:
    session = getattr(document.session_context, "session", None)
    return session is not None and session.connection_count > 0


def call_with_lock(document: Any, callback: Callable[[], None]) -> None:
    """Soon, under the document's lock. A closed tab gets no callback, and so its work stops.

    `add_next_tick_callback` would go through the document's held events, where a callback from
    another thread is now and then lost; the page would then wait for ever.
    """
    context = document.session_context
    if is_connected(document):
        loop = context.server_context.application_context.io_loop
        loop.add_callback(context.session.with_document_locked, callback)
