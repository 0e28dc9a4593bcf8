"""One user's browser tab: its changes run one at a time, and are drawn when it is ready."""

import asyncio
import base64
import contextvars
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from weakref import WeakSet

import numpy as np
import panel as pn
from bokeh.server.contexts import BokehSessionContext

from dashboard.live import pools
from dashboard.live.jobs import JobQueue, once, sentence_for
from dashboard.plots.render.live import Outbox
from dashboard.plots.style import LIGHT
from dashboard.widgets.components import FrameChannel

MOST_UNPAINTED = 2  # frames on their way; with one, a drag paints 40% fewer
DRAW_AHEAD_MS = 100  # after a page is asked for, by when the server has sent its scripts
HEARTBEAT_S = 0.5  # while work goes on, the browser hears this often, or less in a crowd
REMINDER_S = 1.0  # between looks at callbacks that have not run, and frames that are not painted
SILENCE_S = 3.0  # a tab that leaves a frame unanswered this long is closed or stuck


@dataclass
class Frame:
    """What goes to the browser in one message. Whoever draws fills it in."""

    is_fresh: bool  # the browser has only the figures' first data
    columns: Outbox = field(default_factory=dict)
    has_plots: bool = False
    state: dict[str, Any] = field(default_factory=dict)


class Session:
    """`draw` makes the widgets follow the user's state, and is the only one to touch them.

    Work pauses while the browser is silent, and so a closed tab costs nothing.
    """

    def __init__(self, draw: Callable[[Frame], None]) -> None:
        self.channel = FrameChannel(width=0, height=0, margin=0)
        self.channel.on_msg(lambda event: self._hear(event.data))
        self.style = LIGHT
        self.complaints: list[str] = []  # about the user's last action
        self.choices: dict[
            str, str
        ] = {}  # small choices of view, which outlive a page and a reload
        self._draw = draw
        self._queues = WeakSet[JobQueue]()
        self._lock = threading.RLock()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._context = contextvars.copy_context()
        self._paused: list[Callable[[], bool]] = []
        self._due: deque[Callable[[], bool]] = deque()
        self._is_reminding = False
        self._unpainted: dict[int, float] = {}  # when each frame was sent
        self._frame_number = 0
        self._asked = 0
        self._downloads: list[tuple[str, str]] = []
        self._is_fresh = False
        self._is_stale = True
        self._is_updating = False
        self._is_beating = False
        if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
            pn.state.on_session_destroyed(lambda _: self.close())
            draw_ahead = partial(self._draw_ahead, pn.state.curdoc.session_context)
            pn.state.curdoc.add_timeout_callback(draw_ahead, DRAW_AHEAD_MS)

    def close(self) -> None:
        """For good: end all jobs, with any process that works for them."""
        with self._lock:
            for queue in list(self._queues):
                queue.stop()
            self._paused += self._due
            self._due.clear()
            self._loop = None
            while self._paused:
                self._paused.pop(0)()

    def queue(self, pool: pools.Pool, on_stop: Callable[[], None] | None = None) -> JobQueue:
        queue = JobQueue(self.later, pool, on_stop)
        self._queues.add(queue)
        return queue

    def act(self, action: Callable[..., None], *arguments: Any, dragging: bool = False) -> None:
        """Do what the user asked. A drag's answer can wait for its solve."""

        def run() -> bool:
            self.complaints = []
            action(*arguments)
            return dragging and any(queue.busy and queue.follows_drags for queue in self._queues)

        self._forget_lost_frames()
        self._update(run)

    def act_soon(self, action: Callable[..., None], *arguments: Any) -> None:
        """Like `act`, for a program's own calls, which may come from any thread."""

        def run() -> bool:
            self.act(action, *arguments)
            return False

        self.later(run)

    def action(self, action: Callable[..., None], *arguments: Any) -> Callable[..., None]:
        """A widget's callback, which does `act`."""
        return partial(self.act, action, *arguments)

    def redraw(self) -> None:
        self._update(lambda: False)

    def later(self, callback: Callable[[], bool]) -> None:
        """From any thread. The callback returns whether everything still looks as before."""
        with self._lock:
            if self._loop is None or self._is_silent():
                self._paused.append(callback)
            else:
                self._call_soon(callback)

    def start(self, make: Callable[[], bytes]) -> Future[bytes]:
        """Make a file on a worker. If that fails, the user is told why."""

        def report(ended: Future[bytes]) -> None:
            if (error := ended.exception()) is not None:
                self.later(partial(self._fail, error))

        future = pools.FILES.submit(make)
        future.add_done_callback(report)
        return future

    def download(self, name: str, make: Callable[[], bytes]) -> None:
        """For a button inside a component, where no `FileDownload` can stand."""

        def deliver(data: bytes) -> None:
            self._downloads.append((name, base64.b64encode(data).decode()))

        self.queue(pools.FILES).submit(once(make, deliver, self.complain))

    def complain(self, error: BaseException) -> None:
        self.complaints = [sentence_for(error)]

    def _fail(self, error: BaseException) -> bool:
        self.complain(error)
        return False

    def _call_soon(self, callback: Callable[[], bool]) -> None:
        """First to the event loop: from a worker, a held document can lose the callback."""
        assert self._loop is not None
        self._due.append(callback)
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._schedule, context=self._context.copy())

    def _schedule(self) -> None:
        """Asks for the document's lock, and again while callbacks wait: none may ever be lost."""
        if self._due:
            self._remind_later()
            pn.state.execute(self._run_due, schedule=True)

    def _remind_later(self) -> None:
        if self._loop is not None and not self._is_reminding:
            self._is_reminding = True
            self._loop.call_later(REMINDER_S, self._remind)

    def _remind(self) -> None:
        """Panel 1.9 can leave a message queued until the next, so a late frame gets a second."""
        self._is_reminding = False
        self._schedule()
        if self._unanswered_s() > REMINDER_S / 2:
            pn.state.execute(self.channel.nudge, schedule=True)
        if self._unpainted and not self._is_silent():
            self._remind_later()

    def _run_due(self) -> None:
        with self._lock:
            for _ in range(len(self._due)):
                self._update(self._due.popleft())

    def _forget_lost_frames(self) -> None:
        """A browser that speaks, yet leaves frames long unanswered, has missed them."""
        with self._lock:
            if self._is_silent():
                self._unpainted = {}
                self._is_fresh = True
                self._is_stale = True
                self._resume()

    def _unanswered_s(self) -> float:
        """How long the oldest unpainted frame has been on its way."""
        return time.monotonic() - min(self._unpainted.values(), default=np.inf)

    def _is_silent(self) -> bool:
        return self._unanswered_s() > SILENCE_S

    def _hear(self, message: dict[str, Any]) -> None:
        if "ready" in message:
            pn.state.onload(self._connect)  # until then, Panel drops changes made under a hold
            return
        with self._lock:
            self._asked = max(self._asked, message.get("asked", 0))
            self._is_stale = self._is_stale or "asked" in message
            painted = message.get("painted", 0)
            self._unpainted = {n: at for n, at in self._unpainted.items() if n > painted}
            self._resume()
        if "asked" in message:
            self._forget_lost_frames()
        if self._is_stale:
            self._update(lambda: True)

    def _draw_ahead(self, context: BokehSessionContext) -> None:
        """While the browser reads its scripts: designs that are ready then come with the page."""
        with self._lock:
            if context.session is None or context.session.connection_count or self._frame_number:
                return
            for _ in range(len(self._paused)):
                self._run(self._paused.pop(0))
            with suppress(Exception):  # the first frame meets the fault again, and reports it
                self._draw(Frame(is_fresh=False))

    async def _connect(self) -> None:
        """A coroutine, so that it runs on the event loop, in the context of the user's document."""
        with self._lock:
            self._loop = asyncio.get_running_loop()
            self._context = contextvars.copy_context()
            self._unpainted = {}
            self._asked = 0
            self._is_fresh = self._frame_number > 0
            self._resume()
            self._call_soon(lambda: False)

    def _resume(self) -> None:
        while self._paused and self._loop is not None and not self._is_silent():
            self._call_soon(self._paused.pop(0))

    def _update(self, callback: Callable[[], bool]) -> None:
        """One change, and one message with all that it alters."""
        with self._lock:
            if self._is_updating:  # a watcher of ours, or of the program that we are in
                self._run(callback)
                return
            self._is_updating = True
            try:
                with pools.urgently():
                    self._run(callback)
                    is_ready = self._loop is not None and len(self._unpainted) < MOST_UNPAINTED
                    if self._is_stale and is_ready:
                        with pn.io.hold():
                            self._send_frame()
            finally:
                self._is_updating = False
            self._keep_beating()

    def _run(self, callback: Callable[[], bool]) -> None:
        try:
            looks_the_same = callback()
        except Exception as error:
            self.complain(error)
            looks_the_same = False
        self._is_stale = self._is_stale or not looks_the_same

    def _send_frame(self) -> None:
        frame = Frame(self._is_fresh)
        self._is_stale = False
        self._is_fresh = False
        try:
            self._draw(frame)
        except Exception as error:  # the solve goes on, and the next frame says what happened
            self._is_stale = not self.complaints
            self.complain(error)
        self._frame_number += 1
        self._unpainted[self._frame_number] = time.monotonic()
        self.channel.send(
            {
                "number": self._frame_number,
                "columns": _packed(frame.columns),
                "hasPlots": frame.has_plots,
                "state": {**frame.state, "working": self._is_working()},
                "answered": self._asked,
                "downloads": self._downloads,
            }
        )
        self._downloads = []
        assert self._loop is not None
        self._loop.call_soon_threadsafe(self._remind_later, context=self._context.copy())

    def _is_working(self) -> bool:
        return any(queue.busy for queue in self._queues)

    def _keep_beating(self) -> None:
        """Work that shows nothing for long must still learn that its tab has closed."""
        if self._loop is not None and self._is_working() and not self._is_beating:
            self._is_beating = True
            beat = partial(self.later, partial(self._beat, self._frame_number))
            self._loop.call_soon_threadsafe(self._loop.call_later, pools.paced(HEARTBEAT_S), beat)

    def _beat(self, frame_number: int) -> bool:
        self._is_beating = False
        return frame_number != self._frame_number or not self._is_working()


def _packed(outbox: Outbox) -> Outbox:
    """Numbers as the base64 of their bytes, as assets/scripts/frames.js reads them."""
    return {
        source: {
            name: column
            if isinstance(column, list)
            else base64.b64encode(column.tobytes()).decode()
            for name, column in columns.items()
        }
        for source, columns in outbox.items()
    }
