"""What every solver returns, and how a solver's generator is run."""

import math
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, TypeVar

from solvers.core.advice import Advice
from solvers.core.checks import Array


class Status(Enum):
    """How a solve ended. Each value is a sentence for the user."""

    RUNNING = "Still working."
    REPLAYED = "An early iterate, from the replay."
    CONVERGED = "Converged."
    INACCURATE = "Approximate: the solver fell short of its tolerance."
    COMPUTED = "Computed directly."
    OPTIMAL = "Proven optimal."
    OPTIMAL_BEFORE_ROUNDING = "Optimal before rounding."
    BEST_FOUND = "Best found; no proof."
    ITERATION_LIMIT = "At the iteration limit."
    WORK_LIMIT = "Stopped early, at the limit of work for one solve."
    MASK_MET = "Meets the mask."
    MASK_NOT_MET = "Misses the mask."
    LIMITS_MET = "Meets the limits."
    LIMITS_MISSED = "Misses the limits."
    COLLAPSED = "Collapsed: λ is too large."
    TRACKED = "Tracked to the end."

    @property
    def is_final(self) -> bool:
        return self not in (Status.RUNNING, Status.REPLAYED)

    @property
    def sentence(self) -> str:
        return self.value


Warnings = tuple[str, ...]


class _WarningsField:
    """Warnings that are costly to find may be given as a function, which the first read calls."""

    def __set__(self, design: object, warnings: Warnings | Callable[[], Warnings]) -> None:
        vars(design)["warnings"] = warnings

    def __get__(self, design: object, owner: type | None = None) -> Warnings:
        if design is None:
            return ()  # the field's default
        warnings = vars(design)["warnings"]
        if callable(warnings):
            warnings = vars(design)["warnings"] = warnings()
        return warnings


@dataclass(frozen=True, eq=False)
class Design:
    """Weights, and what is known about them.

    `active` holds the indices of the elements in use. `metrics` are recomputed from the weights.
    `history` holds the solver's traces by name, and `iterates` its weights at chosen iterations.
    `objective` names what was optimised, where that is not the figure by which people judge it.
    `advice` is for a design that misses its limits, once a search for it has ended.
    """

    weights: Array
    active: Array
    status: Status
    history: Mapping[str, Array] = field(default_factory=dict, repr=False)
    metrics: Mapping[str, float] = field(default_factory=dict)
    warnings: Warnings = _WarningsField()  # type: ignore[assignment]
    iterates: Mapping[int, Array] = field(default_factory=dict, repr=False)
    objective: str = ""
    advice: Advice | None = field(default=None, repr=False, kw_only=True)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle or a copy holds the warnings themselves, and not the problem behind them."""
        return vars(self) | {"warnings": self.warnings}

    def placed_wl(self) -> Array | None:
        """The positions that the design chose, N × 3; None if it works on a given array."""
        return None

    @property
    def status_sentence(self) -> str:
        """The status, with what a proof is about."""
        if self.status is Status.OPTIMAL and self.objective:
            return f"Proven optimal for {self.objective}."
        if self.status is Status.BEST_FOUND and self.objective and "gap_db" in self.metrics:
            gap_db = math.ceil(1000 * self.metrics["gap_db"]) / 1000
            return f"Subset proven within {gap_db:.3f} dB of the best for {self.objective}."
        return self.status.sentence


# A solver yields every few milliseconds so that its caller can drop it: a design when it has
# one worth drawing, otherwise None. The last design is the result.
Steps = Iterator[Design | None]


def last_design(steps: Steps) -> Generator[None, None, Design]:
    """Run a solver as part of another generator, showing none of its designs."""
    last = None
    for design in steps:
        last = design or last
        yield None
    assert last is not None, "every solver yields a design"
    return last


def finish(steps: Steps) -> Design:
    """Run a solver's generator to its end and return the last design."""
    return drain(last_design(steps))


_Result = TypeVar("_Result")


def drain(steps: Generator[Any, None, _Result]) -> _Result:
    """Run a generator to its end and return what it returns."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def stretches(limit: int, longest: int) -> Iterator[tuple[int, int]]:
    """Split `limit` iterations into (start, stop) runs that grow to at most `longest`.

    Short runs at first record the early iterates, where most happens.
    """
    start = 0
    while start < limit:
        stop = min(start + max(1, min(start // 2, longest)), limit)
        yield start, stop
        start = stop
