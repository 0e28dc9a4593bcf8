"""Jobs, run in short slices: the newest request wins, and no user waits long."""

import logging
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from dashboard.live import pools
from solvers import InputError
from solvers.scenarios.solving import FinalFrame

SLICE_S = 0.05
QUICK_S = 2 * SLICE_S  # of the processor, for a job with its results prepared
PATIENCE_S = 0.3  # a superseded job may run this long to show one frame, or a drag would show none
LONGEST_TURN_S = 1.0  # as PATIENCE_S, on the clock: a job that waits for CVXPY uses no processor
PROGRESS_EVERY_S = 0.25
SENDING_S = 0.04
PAINTING_S = 0.1  # of a move's first frame; the browser is often on the server's own cores
Later = Callable[[Callable[[], bool]], None]  # the callback returns whether all looks as before

_ANSWERING_TURN = threading.Lock()


def sentence_for(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger("sparsebeam").error("unexpected failure", exc_info=error)
    return f"Sparsebeam failed on these inputs ({type(error).__name__}). Try other values."


class Slice(NamedTuple):
    """How a stretch of a job's steps ended."""

    done: bool
    has_result: bool
    result: Any = None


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
    spent_s: float = 0.0  # of the processor, so that a busy server demotes no one
    elapsed_s: float = 0.0
    shown_at: float | None = None
    interrupted: bool = False
    is_refining: bool = False
    may_be_quick: bool = True  # whether its last result can be hoped for within one slice

    @property
    def had_its_turn(self) -> bool:
        is_long = self.spent_s > PATIENCE_S or self.elapsed_s > LONGEST_TURN_S
        return self.shown_at is not None or is_long

    def close(self) -> None:
        """Lets a generator end whatever it waits for. Never while a slice runs."""
        if isinstance(self.steps, Generator):
            self.steps.close()

    def advance(self, *, urgent: bool) -> Slice:
        started = time.monotonic()
        started_cpu_s = time.thread_time()
        done = True
        for item in self.steps:
            # A job that goes on after its final frame, to find advice, shows that frame first.
            is_final = bool(self.items) and isinstance(self.items[-1], FinalFrame)
            if item is not None:
                self.items.append(item)
            # A first result waits for a better one only in the first slice, and not in a queue.
            can_wait = self.may_be_quick and self.spent_s == 0 and not pools.is_crowded()
            is_overdue = is_final or not can_wait
            if not urgent:
                pools.give_way(lambda: self.interrupted)
            is_over = self.interrupted or time.monotonic() - started > SLICE_S
            if is_over or (self.shown_at is None and self.items and is_overdue):
                done = False
                break
        now = time.monotonic()
        self.spent_s += time.thread_time() - started_cpu_s
        self.elapsed_s += now - started
        is_due = self.shown_at is None or now - self.shown_at > pools.paced(PROGRESS_EVERY_S)
        if not (done or (self.items and is_due and not self.interrupted)):
            return Slice(done=False, has_result=False)
        items = self.items
        self.items = []
        self.shown_at = now
        return Slice(done, has_result=True, result=self.prepare(items))


def once(
    task: Callable[[], Any], show: Callable[[Any], None], fail: Callable[[BaseException], None]
) -> Job:
    """A job of one step."""
    return Job(iter(()), lambda result, _: show(result), fail, lambda _: task())


class JobQueue:
    """One job at a time for one user, and at most one waiting. `later` runs on the event loop.

    A queue on the ANSWERING pool follows a drag: each job shows a frame before the next starts.
    On any other pool, a new job drops the running one.
    """

    def __init__(
        self, later: Later, pool: pools.Pool, on_stop: Callable[[], None] | None = None
    ) -> None:
        self._on_stop = on_stop
        self._later = later
        self._pool = pool
        self._job: Job | None = None
        self._next: Job | None = None
        self._slice = Future[Slice]()
        self._dropped = False  # nothing more of the running job is wanted
        self._was_quick = True  # the last job, which the next is likely to resemble

    @property
    def follows_drags(self) -> bool:
        return self._pool is pools.ANSWERING

    @property
    def busy(self) -> bool:
        return self._next is not None or (self._job is not None and not self._dropped)

    def submit(self, job: Job) -> None:
        job.may_be_quick = self._was_quick
        self._next = job
        self._dropped = self._dropped or not self.follows_drags
        if self._job is None:
            self._go_on(None)
        elif self._dropped or self._job.had_its_turn:
            self._interrupt()

    def stop(self) -> None:
        self._next = None
        self._dropped = True
        self._interrupt()
        if self._on_stop is not None:
            self._on_stop()

    def _interrupt(self) -> None:
        if self._job is not None:
            self._job.interrupted = True
            self._slice.cancel()
            pools.wake_those_giving_way()

    def _go_on(self, job: Job | None) -> None:
        """Between slices: with `job`, if it is unfinished and still wanted, or else the next."""
        if self._dropped or (self._next is not None and (job is None or job.had_its_turn)):
            job = self._next
            self._next = None
            self._dropped = False
        if self._job is not None and self._job is not job:
            self._job.close()
        self._job = job
        if job is None:
            return
        if self.follows_drags and not job.had_its_turn:
            self._slice = self._pool.submit(partial(_answer, job))
        elif self.follows_drags:
            self._slice = pools.REFINING.submit(partial(_refine, job))
        else:
            self._slice = self._pool.submit(partial(job.advance, urgent=False))
        self._slice.add_done_callback(lambda ended: self._later(partial(self._report, job, ended)))

    def _report(self, job: Job, ended: Future[Slice]) -> bool:
        if ended.cancelled():
            self._go_on(None)
            return self.busy
        error = ended.exception()
        is_wanted = not self._dropped
        last = Slice(done=True, has_result=False) if error else ended.result()
        if last.done or job.spent_s > QUICK_S:
            self._was_quick = job.spent_s <= QUICK_S
        self._go_on(None if last.done else job)
        if is_wanted and error:
            job.fail(error)
        elif is_wanted and last.has_result:
            job.show(last.result, last.done)
        return not (last.done or last.has_result)


def _refine(job: Job) -> Slice:
    """A frame that was just shown goes out first, without a fight for Python's lock."""
    pause_s = SENDING_S if job.is_refining else PAINTING_S
    while job.shown_at and time.monotonic() < job.shown_at + pause_s and not job.interrupted:
        time.sleep(SENDING_S / 10)
    if not job.is_refining:  # every later step follows the pause that `advance` makes
        job.is_refining = True
        pools.give_way(lambda: job.interrupted)
    return Slice(done=False, has_result=False) if job.interrupted else job.advance(urgent=False)


def _answer(job: Job) -> Slice:
    """Slices up to the first result: queueing again between them would only delay everyone.

    Two threads that trade Python's lock do less than one, so the second only passes a stuck first.
    """
    has_the_turn = _ANSWERING_TURN.acquire(timeout=PATIENCE_S)
    try:
        while True:
            ended = job.advance(urgent=True)
            if ended.has_result or job.had_its_turn or job.interrupted:
                return ended
    finally:
        if has_the_turn:
            _ANSWERING_TURN.release()
