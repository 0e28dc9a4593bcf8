"""What to change in a request that cannot be met, and the search for the least such change."""

import math
from collections.abc import Callable, Generator, Mapping
from typing import Any, NamedTuple, TypeVar

BLIND_STRIDE = 8  # the first step tried, when the size of the miss says nothing

_Progress = TypeVar("_Progress")


class Remedy(NamedTuple):
    """Changed inputs under which a request that cannot be met can be."""

    label: str
    changes: Mapping[str, Any]


class Advice(NamedTuple):
    """For a design that misses its limits. Each remedy has been tried, and met them."""

    finding: str  # what cannot be met, and what can
    remedies: tuple[Remedy, ...] = ()

    @property
    def ways(self) -> str:
        """The remedies as part of a sentence: "do this, or do that"."""
        return ", or ".join(label[0].lower() + label[1:] for label, _ in self.remedies)


def least_relaxation(
    trial: Callable[[int], Generator[_Progress, None, float]],
    last: int,
    miss: float = math.inf,
    is_late: Callable[[], bool] = lambda: False,
) -> Generator[_Progress, None, int | None]:
    """The least step from 1 to `last` by which to relax a request; None if none is enough.

    `trial(step)` solves the relaxed request and returns its miss, and `miss` is that of step 0. A
    miss is zero or less if the request is met. Otherwise it estimates how many more steps are
    needed, and is infinite where that is unknown.

    Ever longer strides find a bracket, within which the search interpolates and halves in turn.
    Once `is_late()`, it tries only the last step, or returns the best so far.
    """
    missed = 0
    met = None
    misses = {missed: miss}
    while missed < last and (met is None or (met - missed > 1 and not is_late())):
        is_known = math.isfinite(misses[missed])
        if met is None and is_late():
            step = last
        elif met is None and is_known:
            step = min(max(missed + math.ceil(misses[missed]), 3 * missed), last)
        elif met is None:
            step = min(max(BLIND_STRIDE, 4 * missed), last)
        elif is_known and len(misses) % 3:
            share = misses[missed] / (misses[missed] - misses[met])
            step = min(missed + math.ceil(share * (met - missed)), met - 1)
        else:
            step = (missed + met) // 2
        misses[step] = yield from trial(step)
        if misses[step] <= 0:
            met = step
        else:
            missed = step
    return met
