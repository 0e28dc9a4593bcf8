"""Work in short slices on shared threads: the newest request wins, and no user waits long."""

import itertools
import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from solvers import InputError

SLICE_S = 0.05
PATIENCE_S = 0.3  # a superseded job may run this long to show one frame, or a drag would show none
PROGRESS_EVERY_S = 0.25
REFINING_DELAY_S = 2.0  # how far a job that has shown something falls behind new requests
Later = Callable[[Callable[[], bool]], None]  # the callback returns whether all looks as before


class Pool:
    """Threads that take the task with the earliest deadline, so that none starves."""

    def __init__(self, threads: int) -> None:
        self._tasks: queue.PriorityQueue[tuple[float, int, Callable[[], Any], Future[Any]]]
        self._tasks, self._order = queue.PriorityQueue(), itertools.count()
        for _ in range(threads):
            threading.Thread(target=self._work, daemon=True).start()

    def submit(self, task: Callable[[], Any], delay_s: float) -> Future[Any]:
        future: Future[Any] = Future()
        self._tasks.put((time.monotonic() + delay_s, next(self._order), task, future))
        return future

    def _work(self) -> None:
        while True:
            _run(*self._tasks.get()[2:])


def _run(task: Callable[[], Any], future: Future[Any]) -> None:
    try:
        future.set_result(task())
    except Exception as error:
        future.set_exception(error)


LIVE = Pool(2)
# Studies and comparisons have threads of their own: one of their CVXPY calls can take seconds.
BACKGROUND = Pool(2)


def sentence_for(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger("sparsebeam").error("unexpected failure", exc_info=error)
    return f"Sparsebeam failed on these inputs ({type(error).__name__}). Undo, or try other values."


@dataclass
class Job:
    """`steps` yields None, or an item, every few milliseconds.

    On a worker, `prepare` turns the items since the last report into a result. `show` gets that
    on the event loop, with whether the job is done. `fail` gets an error instead.
    """

    steps: Iterator[Any]
    show: Callable[[Any, bool], None]
    fail: Callable[[BaseException], None]
    prepare: Callable[[list[Any]], Any] = list
    items: list[Any] = field(default_factory=list)
    spent_s: float = 0.0
    shown_at: float | None = None

    def advance(self) -> tuple[bool, bool, Any]:
        """One slice: whether it is done, whether there is a result, and that result."""
        started, done = time.monotonic(), True
        for item in self.steps:
            if item is not None:
                self.items.append(item)
            # A first result waits only until the job as a whole has had one slice.
            head_start_s = self.spent_s if self.items and self.shown_at is None else 0
            if time.monotonic() - started + head_start_s > SLICE_S:
                done = False
                break
        self.spent_s += (now := time.monotonic()) - started
        is_due = self.shown_at is None or now - self.shown_at > PROGRESS_EVERY_S
        if not (done or (self.items and is_due)):
            return False, False, None
        items, self.items, self.shown_at = self.items, [], now
        return done, True, self.prepare(items)


def once(
    task: Callable[[], Any], show: Callable[[Any], None], fail: Callable[[BaseException], None]
) -> Job:
    """A job of one step."""
    return Job(iter(()), lambda result, _: show(result), fail, lambda _: task())


class Lane:
    """One job at a time for one user. `later` runs a callback on the event loop."""

    def __init__(self, pool: Pool, later: Later, *, patient: bool = False) -> None:
        self._pool, self._later, self._patient = pool, later, patient
        self._job: Job | None = None
        self._next: Job | None = None
        self._dropped = False

    @property
    def busy(self) -> bool:
        return self._next is not None or (self._job is not None and not self._dropped)

    def submit(self, job: Job) -> None:
        self._next, self._dropped = job, self._dropped or not self._patient
        if self._job is None:
            self._go_on(None)

    def stop(self) -> None:
        self._next, self._dropped = None, True

    def _go_on(self, job: Job | None) -> None:
        had_its_turn = job is None or job.shown_at is not None or job.spent_s > PATIENCE_S
        if self._dropped or (self._next is not None and had_its_turn):
            job, self._next, self._dropped = self._next, None, False
        self._job = job
        if job is not None:
            delay_s = 0 if job.shown_at is None and job.spent_s <= PATIENCE_S else REFINING_DELAY_S
            future = self._pool.submit(job.advance, delay_s=delay_s)
            future.add_done_callback(lambda ended: self._later(partial(self._report, job, ended)))

    def _report(self, job: Job, ended: Future[Any]) -> bool:
        error, wanted = ended.exception(), not self._dropped
        done, has_result, result = (True, False, None) if error else ended.result()
        self._go_on(None if done else job)  # the next slice runs while this one is drawn
        if wanted and error:
            job.fail(error)
        elif wanted and has_result:
            job.show(result, done)
        return not (done or has_result)
