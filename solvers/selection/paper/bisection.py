"""Find the λ that leaves a wanted number of sensors; ADMM and the convex methods share it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps
from solvers.selection.problem import Candidates

SURVIVAL_SHARE = 0.1  # the paper counts the weights above a tenth of the largest
MOST_STEPS = 12


def survivors(sizes: Array) -> Array:
    """One flag a weight."""
    return sizes > SURVIVAL_SHARE * sizes.max()


@dataclass(frozen=True)
class Attempt:
    """One run at a fixed λ."""

    sparsity: float
    sizes: Array  # one magnitude a candidate
    status: Status
    history: Mapping[str, Array] = field(default_factory=dict)
    iterates: Mapping[int, Array] = field(default_factory=dict)

    def count(self, forced: Array) -> int:
        """How many sensors the run leaves."""
        return int((survivors(self.sizes) | forced).sum())


# Like a solver's steps: the last is the result, and any before it has `Status.RUNNING`.
Running = Iterator[Attempt | None]


class _Miss(NamedTuple):
    """How a run misses the wanted count. The worse faults come first, so the least is the best."""

    collapsed: bool
    too_few: bool
    distance: int


def _miss(run: Attempt, forced: Array, count: int) -> _Miss:
    left = run.count(forced)
    return _Miss(run.status is Status.COLLAPSED, left < count, abs(left - count))


def _miss_warning(runs: list[Attempt], nearest: Attempt, forced: Array, count: int) -> str:
    is_hit_by_collapse = any(run.count(forced) == count for run in runs)
    unless = " without collapsing" if is_hit_by_collapse else ""
    return (
        f"No λ left exactly {count} sensors{unless} in {len(runs)} steps. The nearest run, at "
        f"λ = {nearest.sparsity:.3g}, left {nearest.count(forced)}; its {count} largest weights "
        "choose the subset."
    )


def _nearest(candidates: Candidates, count: int, runs: list[Attempt], finished: bool) -> Design:
    """The design from the run that comes nearest to `count` sensors."""
    forced = candidates.forced
    best = min(runs, key=lambda run: _miss(run, forced, count))
    is_hit = not any(_miss(best, forced, count))
    history = {
        **best.history,
        "tried_sparsity": np.array([run.sparsity for run in runs]),
        "tried_count": np.array([run.count(forced) for run in runs]),
        "found_sparsity": np.array([best.sparsity]),
        "found_exactly": np.array([is_hit]),
    }
    warnings: tuple[str, ...] = ()
    if finished and not is_hit and count < len(candidates):  # with all kept, nothing is chosen
        warnings = (_miss_warning(runs, best, forced, count),)
    subset = candidates.strongest(best.sizes, count)
    status = best.status if finished else Status.RUNNING
    return candidates.design(subset, status, history, warnings, best.iterates)


def bisect(
    candidates: Candidates,
    count: int,
    attempt: Callable[[float], Running],
    low: float,
    high: float,
    most_steps: int = MOST_STEPS,
) -> Steps:
    """Halve [low, high] geometrically until `count` sensors survive.

    The count is not monotone in λ: after a collapse it jumps to all sensors, so a collapse
    counts as "λ too large". If no run hits the count, the nearest gives its largest weights.
    """
    runs: list[Attempt] = []
    finished = False
    while not finished:
        for run in attempt(float(np.sqrt(low * high))):
            if run is None:
                yield None
            elif run.status is Status.RUNNING:
                yield _nearest(candidates, count, [*runs, run], finished=False)
        assert run is not None
        runs.append(run)
        miss = _miss(run, candidates.forced, count)
        finished = not any(miss) or len(runs) == most_steps
        yield _nearest(candidates, count, runs, finished)
        if miss.collapsed or miss.too_few:
            high = run.sparsity
        else:
            low = run.sparsity
