import asyncio
from unittest.mock import Mock

from bokeh.application import Application
from bokeh.server.contexts import ApplicationContext
from tornado.ioloop import IOLoop

from dashboard.sessions import call_with_lock


def test_a_workers_callback_passes_a_hold_but_never_reaches_a_closed_tab():
    async def run():
        context = ApplicationContext(Application(), io_loop=IOLoop.current())
        session, calls = await context.create_session_if_needed("tab"), asyncio.Queue()
        document, loop = session.document, asyncio.get_running_loop()

        def call(name):
            call_with_lock(document, lambda: loop.call_soon_threadsafe(calls.put_nowait, name))

        await asyncio.to_thread(call, "closed")
        session.subscribe(Mock())
        document.hold()
        await asyncio.to_thread(call, "open")
        return await asyncio.wait_for(calls.get(), 20)

    assert asyncio.run(run()) == "open"
