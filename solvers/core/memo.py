"""Results that `functools.cache` cannot keep: those for an array, and those of a generator."""

import weakref
from collections.abc import Callable, Generator, Hashable
from functools import lru_cache, wraps
from typing import Any, Generic, TypeVar

from solvers.core.checks import Array

_Result = TypeVar("_Result")
_Step = TypeVar("_Step")


class RecentResults(Generic[_Result]):
    """Of the last few small arrays, by their content. Threads may share it."""

    def __init__(self, most: int = 8) -> None:
        self._most = most
        self._results: dict[bytes, _Result] = {}

    def of(self, array: Array, compute: Callable[[Array], _Result]) -> _Result:
        key = array.tobytes()
        if (result := self._results.get(key)) is None:
            if len(self._results) > self._most:
                self._results.clear()
            result = self._results[key] = compute(array)
        return result


class StepCache(Generic[_Result]):
    """What generators have returned. One that is dropped half way leaves nothing behind."""

    def __init__(self, most: int) -> None:
        self._slot: Callable[[Hashable], list[_Result]] = lru_cache(most)(lambda key: [])

    def result(
        self, key: Hashable, steps: Generator[_Step, None, _Result]
    ) -> Generator[_Step, None, _Result]:
        """`steps` is run only if `key` has no result yet."""
        slot = self._slot(key)
        if not slot:
            slot.append((yield from steps))
        return slot[0]


def once_per_array(compute: Callable[..., _Result]) -> Callable[..., _Result]:
    """For a function of a large read-only array: its last result is kept while the array lives."""
    results: dict[int, tuple[tuple[Hashable, ...], _Result]] = {}

    @wraps(compute)
    def remembered(array: Array, *others: Any) -> _Result:
        known = results.get(id(array))
        if known is None or known[0] != others:
            known = results[id(array)] = others, compute(array, *others)
            weakref.finalize(array, results.pop, id(array), None)
        return known[1]

    return remembered
