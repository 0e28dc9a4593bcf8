"""The threads that all users share, and the rule that awaited work goes first."""

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

GIVING_WAY_S = 0.4  # outside a crowd, the longest that other work waits between two steps
CROWD_PACE = 8

_URGENT: set[object] = set()  # the work that users are waiting for
_URGENCY_CHANGED = threading.Condition()


def _end_urgency(work: object) -> None:
    with _URGENCY_CHANGED:
        _URGENT.discard(work)
        if not _URGENT:
            _URGENCY_CHANGED.notify_all()


@contextmanager
def urgently() -> Iterator[None]:
    """Around work that a user waits for. Other jobs pause, and leave it Python's lock."""
    _URGENT.add(work := object())
    try:
        yield
    finally:
        _end_urgency(work)


def is_crowded() -> bool:
    """Whether more is waiting than one user's own solve and the event loop's answer to them."""
    return len(_URGENT) > 2


def paced(every_s: float) -> float:
    """The time between frames or steps that nobody awaits. In a crowd they delay the answers."""
    return CROWD_PACE * every_s if is_crowded() else every_s


def give_way(is_interrupted: Callable[[], bool] = lambda: False) -> None:
    if _URGENT:
        with _URGENCY_CHANGED:
            _URGENCY_CHANGED.wait_for(lambda: not _URGENT or is_interrupted(), paced(GIVING_WAY_S))


def wake_those_giving_way() -> None:
    """So that one that was interrupted finds out."""
    with _URGENCY_CHANGED:
        _URGENCY_CHANGED.notify_all()


class Pool:
    """Threads that take tasks in turn. They are daemons, so that no solve delays an exit."""

    def __init__(self, threads: int, *, urgent: bool = False) -> None:
        self._tasks = queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]]()
        self._unstarted = threads
        self._urgent = urgent

    def submit(self, task: Callable[[], Any]) -> Future[Any]:
        while self._unstarted > 0:  # not at import: threads do not survive `--num-procs`' fork
            self._unstarted -= 1
            threading.Thread(target=self._work, daemon=True).start()
        future = Future[Any]()
        if self._urgent:
            _URGENT.add(future)
            future.add_done_callback(_end_urgency)
        self._tasks.put((task, future))
        return future

    def _work(self) -> None:
        while True:
            _run(*self._tasks.get())


def _run(task: Callable[[], Any], future: Future[Any]) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(task())
        except Exception as error:
            future.set_exception(error)


ANSWERING = Pool(2, urgent=True)  # a page's first frame for new inputs
REFINING = Pool(2)  # its later frames
BACKGROUND = Pool(2)  # comparisons and studies
FILES = Pool(2)  # uploads, exports and sounds, which no comparison may hold up
