"""How a method is measured beside its peer."""

import statistics
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from solvers.core.compiling import solver_clock_s
from tests.benchmarks.isolation import isolated
from tests.benchmarks.measuring import memory_mb, timed
from tests.benchmarks.tables import MethodRow, Row

MOST_RUNS = 9
ENOUGH_MS = 250


class Contest(NamedTuple):
    """Two ways to solve one problem. `score` checks what either returns, and gives its figure."""

    ours: Callable
    peer: Callable
    score: Callable


def beside(solve, peer, score):
    """The recommended method of a public function, and the method named `peer`."""
    return Contest(solve, partial(solve, method=peer), score)


def metric(name):
    return lambda design: design.metrics[name]


class Size(NamedTuple):
    """A problem's arguments, and the targets for our time and our figure."""

    label: str
    arguments: tuple
    most_ms: float | None = None
    most_ratio: float | None = None
    most: float | None = None


class Comparison(NamedTuple):
    """`contest(seed, *arguments)` gives a `Contest`. `tiny` arguments load kernels and solvers."""

    method: str
    peer: str
    figure: str
    unit: str
    contest: Callable
    tiny: tuple
    usual: Size
    large: Size


def _measurements(comparison, side):
    """At each size: the median time over the seeds, seed 0's figure, and the peak memory."""
    getattr(comparison.contest(MOST_RUNS, *comparison.tiny), side)()
    for size in (comparison.usual, comparison.large):
        first = comparison.contest(0, *size.arguments)
        first_ms, result = timed(getattr(first, side), solver_clock_s)
        times_ms = [first_ms]
        while len(times_ms) < MOST_RUNS and sum(times_ms) < ENOUGH_MS:
            contest = comparison.contest(len(times_ms), *size.arguments)
            times_ms.append(timed(getattr(contest, side), solver_clock_s)[0])
        peak_mb = memory_mb()
        yield statistics.median(times_ms), first.score(result), peak_mb


def compared(comparison):
    # In a fork, the peer neither fills our caches nor raises our peak.
    theirs, failure = isolated(partial(_measurements, comparison, "peer"), "fork")
    assert not failure, failure
    ours = list(_measurements(comparison, "ours"))
    peer = comparison.peer
    for index, size in enumerate((comparison.usual, comparison.large)):
        our_ms, our_figure, peak_mb = ours[index]
        their_ms, their_figure, _ = theirs[index]
        time = Row("", our_ms, "ms", size.most_ms, peer, their_ms, size.most_ratio)
        figure = Row(comparison.figure, our_figure, comparison.unit, size.most, peer, their_figure)
        yield MethodRow(comparison.method, size.label, time, figure, peak_mb)


def shrunk(comparison):
    usual = Size("Tiny", comparison.tiny)
    return comparison._replace(usual=usual, large=usual._replace(label="Tiny again"))
