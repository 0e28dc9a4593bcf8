"""Calls that cannot be interrupted, made in other processes, which can be ended.

`multiprocessing` and the pools on top of it do not serve here: they run an unguarded script a
second time, or fork a process that has threads, and a Dask worker may not use them at all.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from solvers.core import process_main
from solvers.core.compiling import solver_clock_s

MOST_PROCESSES = min(max((os.cpu_count() or 1) // 2, 2), 8)
POLL_S = 0.003
# A dropped call may run until it is this old. A new process costs about as much, and a drag
# drops many short calls.
GRACE_S = 1.0
START_LIMIT_S = 300.0
IDLE_LIMIT_S = 300.0
_THREAD_SETTINGS = (
    *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "RAYON_NUM_THREADS"),
)

_Result = TypeVar("_Result")


class CallFailed(Exception):
    """The call raised an error, or its process died."""


class CallTimedOut(Exception):
    """The call reached its time limit, and its process was ended."""


@dataclass
class _Call:
    request: bytes
    preload: Sequence[str]
    time_limit_s: float
    answer: Future[bytes] = field(default_factory=Future)
    dropped: Future[None] = field(default_factory=Future)


def _environment() -> dict[str, str]:
    """The process imports what this one would, and keeps to one core."""
    folders = [os.path.abspath(folder) for folder in sys.path]
    root = os.path.abspath(Path(__file__).parents[2])
    if root not in folders:  # Panel has the app's folder on the path only while it runs the app
        folders.insert(0, root)
    one_thread = dict.fromkeys(_THREAD_SETTINGS, "1")
    return {**os.environ, **one_thread, "PYTHONPATH": os.pathsep.join(folders)}


class _Process:
    """One Python process that answers one request at a time."""

    def __init__(self) -> None:
        self._popen = subprocess.Popen(
            [sys.executable, "-P", process_main.__file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_environment(),
        )
        self._requests: Any = self._popen.stdin
        self._answers: Any = self._popen.stdout
        self._preloaded: set[str] = set()
        self.last_used_s = time.monotonic()

    @property
    def is_alive(self) -> bool:
        return self._popen.poll() is None

    def make(self, call: _Call) -> bytes:
        """The answer to a call. If it is dropped or late, the process is ended instead."""
        for module in call.preload:
            self._preload(module)
        request = call.request  # before the check, since dropping a call empties it
        if call.dropped.done():
            raise CallFailed("it was dropped")
        grace_ends_s = time.monotonic() + GRACE_S
        reply = self._ask(request)
        either: list[Future[Any]] = [reply, call.dropped]
        wait(either, call.time_limit_s, FIRST_COMPLETED)
        left_s = grace_ends_s - time.monotonic() if call.dropped.done() else 0
        return self._reply_within(reply, left_s)

    def end(self) -> None:
        self._popen.kill()
        self._popen.wait()
        self._answers.close()
        with suppress(OSError):  # part of a request may be left in the buffer
            self._requests.close()

    def disown(self) -> None:
        """In a fork: let go of the pipes, without the locks and buffers of the parent's threads."""
        self._requests.raw.close()
        self._answers.raw.close()

    def _preload(self, module: str) -> None:
        """Never dropped, since the next call would have to import it all again."""
        if module not in self._preloaded:
            request = pickle.dumps((exec, [f"import {module}", {}]))
            self._reply_within(self._ask(request), START_LIMIT_S)
            self._preloaded.add(module)

    def _ask(self, request: bytes) -> Future[bytes]:
        reply = Future[bytes]()

        def exchange() -> None:  # on a thread, since a pipe has no time limit on every system
            try:
                process_main.send(self._requests, request)
                reply.set_result(process_main.receive(self._answers))
            except (EOFError, OSError, ValueError) as error:
                reply.set_exception(error)

        threading.Thread(target=exchange, daemon=True).start()
        return reply

    def _reply_within(self, reply: Future[bytes], seconds: float) -> bytes:
        if not wait([reply], max(seconds, 0)).done:
            self.end()
            raise CallTimedOut
        if reply.exception():
            self.end()
            raise CallFailed("its process died, perhaps for lack of memory")
        return reply.result()


class _Pool:
    """Calls take turns on a few threads, each of which borrows a process for its call."""

    def __init__(self) -> None:
        self._calls = queue.SimpleQueue[_Call]()
        self._lock = threading.Lock()
        self._has_threads = False
        self._processes: set[_Process] = set()
        self._idle: list[_Process] = []

    def submit(self, call: _Call) -> None:
        with self._lock:
            if not self._has_threads:
                self._has_threads = True
                # They never end: on Linux a process dies with the thread that started it.
                for _ in range(MOST_PROCESSES):
                    threading.Thread(target=self._serve, daemon=True).start()
        self._calls.put(call)

    def disown(self) -> None:
        for process in self._processes:
            process.disown()

    def _serve(self) -> None:
        while True:
            try:
                self._attend(self._calls.get(timeout=IDLE_LIMIT_S / 4))
            except queue.Empty:
                self._end_unused()

    def _attend(self, call: _Call) -> None:
        if call.dropped.done():
            return
        try:
            process = self._borrow()
            try:
                answer = process.make(call)
            finally:
                self._give_back(process)  # before the answer, so that the caller's next finds it
            call.answer.set_result(answer)
        except Exception as error:
            call.answer.set_exception(error)

    def _borrow(self) -> _Process:
        with self._lock:
            while self._idle:
                process = self._idle.pop()  # the last one used, so that a spare one can retire
                if process.is_alive:
                    return process
                self._retire(process)
            try:
                process = _Process()
            except OSError as error:
                raise CallFailed(f"no process could be started: {error}") from error
            self._processes.add(process)
            return process

    def _give_back(self, process: _Process) -> None:
        with self._lock:
            if process.is_alive:
                process.last_used_s = time.monotonic()
                self._idle.append(process)
            else:
                self._retire(process)

    def _end_unused(self) -> None:
        with self._lock:
            while self._idle and time.monotonic() - self._idle[0].last_used_s > IDLE_LIMIT_S:
                self._retire(self._idle.pop(0))

    def _retire(self, process: _Process) -> None:
        process.end()
        self._processes.discard(process)


class _Waiting(threading.local):
    """For one thread: the time that it waited for other processes, less the time they worked."""

    excess_s = 0.0


_POOL = _Pool()
_WAITING = _Waiting()


def _start_afresh() -> None:
    """A fork has none of the pool's threads, and the processes are its parent's."""
    global _POOL
    _POOL.disown()
    _POOL = _Pool()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_start_afresh)


def work_clock_s() -> float:
    """Like `solver_clock_s`, but a call in another process counts as the time that it took there.

    Waiting for a turn, and for a process to start, is no part of a method's solve time.
    """
    return solver_clock_s() - _WAITING.excess_s


def call_in_process(
    function: Callable[..., _Result],
    *arguments: Any,
    time_limit_s: float,
    preload: Sequence[str] = (),
) -> Generator[None, None, _Result]:
    """Return `function(*arguments)` from another process, yielding every few ms until then.

    The function must be importable, and its arguments and result must pickle. The modules in
    `preload` are imported before the time limit starts. Closing the generator drops the call, and
    ends its process once the call is `GRACE_S` old. Raises `CallFailed` or `CallTimedOut`.
    """
    call = _Call(pickle.dumps((function, arguments)), preload, time_limit_s)
    try:
        _POOL.submit(call)
        while not call.answer.done():
            started_s = time.perf_counter()
            wait([call.answer], POLL_S)
            _WAITING.excess_s += time.perf_counter() - started_s
            yield None
    finally:
        call.dropped.set_result(None)
        call.request = b""  # a drag can leave many dropped calls in the queue
    result, error, seconds = pickle.loads(call.answer.result())
    _WAITING.excess_s -= seconds
    if error:
        raise CallFailed(error)
    return result
