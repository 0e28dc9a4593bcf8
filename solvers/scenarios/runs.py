"""A method's run on a scenario. All users of a process share finished and unfinished ones."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import closing, suppress
from functools import partial
from typing import Any
from weakref import WeakSet, WeakValueDictionary

from solvers.core.design import Design, Steps
from solvers.core.processes import work_clock_s
from solvers.scenarios.scenario import Scenario

TURN_PATIENCE_S = 0.02  # how long one call waits for a step that another thread is taking


class DesignCache:
    """Finished designs. The least recently used go first."""

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Design, float, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> tuple[Design, float] | None:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][:2]

    def put(self, key: Hashable, design: Design, seconds: float) -> None:
        arrays = [
            design.weights,
            design.active,
            *design.history.values(),
            *design.iterates.values(),
        ]
        for array in arrays:
            array.flags.writeable = False  # nobody may change what another user will be shown
        size = 4000 + sum(200 + array.nbytes for array in arrays)
        with self._lock:
            if key not in self._entries:
                self._entries[key] = design, seconds, size
                self._bytes += size
            while self._bytes > self._most_bytes:
                self._bytes -= self._entries.popitem(last=False)[1][2]


class _Search:
    """A solver's steps. Whichever of its runs has time takes the next one."""

    def __init__(self, begin: Callable[[], Steps], key: Hashable | None) -> None:
        """Its last design is cached under `key`, if there is one."""
        self.design: Design | None = None
        self.seconds = 0.0
        self.done = False
        self.runs = WeakSet["Run"]()
        self.turn = threading.Lock()
        self._begin = begin
        self._key = key
        self._steps: Steps | None = None
        self._failure: BaseException | None = None
        self._is_closed = False

    @property
    def can_go_on(self) -> bool:
        return not self._is_closed and self._failure is None

    def step(self) -> None:
        """Only for the thread that holds `turn`."""
        if self._failure is not None:
            raise self._failure
        if self.done or self._is_closed:
            return
        started_s = work_clock_s()
        try:
            steps = self._steps = self._steps or self._begin()
            self.design = next(steps) or self.design
        except StopIteration:
            self.done = not self._is_closed  # a closed generator looks finished
        except BaseException as failure:
            self._failure = failure  # and so would one that raised
            raise
        self.seconds += work_clock_s() - started_s
        if self._is_closed:  # by another thread, in the middle of that step
            self.close()
        elif self.done and self._key is not None and self.design is not None:
            _CACHE.put(self._key, self.design, self.seconds)

    def close(self) -> None:
        self._is_closed = True
        if isinstance(self._steps, Generator):
            with suppress(ValueError):  # it is in a step, at whose end `step` closes it
                self._steps.close()


_CACHE = DesignCache(most_bytes=64_000_000)
_UNFINISHED = WeakValueDictionary[Hashable, _Search]()
_JOINING = threading.RLock()  # held while a run joins or leaves a search


class Run:
    """One method on one scenario, advanced a step at a time.

    Unless `cached` is false, runs with one `solve_key` share their work: a class that opens one
    preset pays for one solve. The attributes change only in this run's own `advance`.
    """

    def __init__(
        self,
        scenario: Scenario,
        problem: Any,
        method: str,
        previous: Design | None = None,
        *,
        cached: bool = True,
    ) -> None:
        self.key = scenario.solve_key(method)
        found = _CACHE.get(self.key) if cached else None
        self.design: Design | None = found[0] if found else None
        self.seconds = found[1] if found else 0.0
        self.done = found is not None
        self.stopped = False  # closed or failed, so it will never be done
        self._search: _Search | None = None
        if not self.done:
            self._join(partial(scenario.steps, problem, method, previous), cached)

    def _join(self, begin: Callable[[], Steps], is_shared: bool) -> None:
        with _JOINING:
            search = _UNFINISHED.get(self.key) if is_shared else None
            if search is None or not search.can_go_on:
                search = _Search(begin, self.key if is_shared else None)
            if is_shared:
                _UNFINISHED[self.key] = search
            search.runs.add(self)
            self._search = search

    def advance(self) -> None:
        search = self._search
        if search is None or not search.turn.acquire(timeout=TURN_PATIENCE_S):
            return
        try:
            search.step()
            self.design = search.design
            self.seconds = search.seconds
            self.done = search.done and not self.stopped
        except BaseException:
            self.close()
            raise
        finally:
            search.turn.release()
        if self.done:
            self._search = None

    def close(self) -> None:
        """Leave an unfinished search. The last to leave ends it, and any process that it uses.

        Any thread may call this.
        """
        with _JOINING:
            search, self._search = self._search, None
            if search is None or self.done:
                return
            self.stopped = True
            search.runs.discard(self)
            if not search.runs:
                search.close()

    def to_end(self) -> Iterator[None]:
        with closing(self):
            while not (self.done or self.stopped):
                self.advance()
                yield None

    @property
    def result(self) -> Design:
        assert self.done and self.design is not None
        return self.design
