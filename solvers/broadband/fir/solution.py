"""What the algorithms hand over, and the design that is made of it."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps
from solvers.scenarios.scenario import Method


class Solution(NamedTuple):
    """The taps may be flat, microphone by microphone."""

    taps: Array
    status: Status
    history: Mapping[str, Array] = {}
    iterates: Mapping[int, Array] = {}
    objective: str = ""  # what a proof is about
    warnings: tuple[str, ...] = ()


Solutions = Iterator[Solution | None]


def limits_status(is_met: bool) -> Status:
    return Status.LIMITS_MET if is_met else Status.LIMITS_MISSED


def fir_method(label: str, solve: Callable[[Any, Any], Solutions], *uses: str) -> Method:
    """From `solve(problem, options)`, and the inputs that it alone reads."""
    return Method(label, uses, steps=partial(_designs, solve))


def _designs(solve: Callable[[Any, Any], Solutions], problem: Any, options: Any) -> Steps:
    for found in solve(problem, options):
        if found is None:
            yield None
            continue
        taps = found.taps.reshape(problem.microphones, -1) + 0.0  # adding zero turns −0 into 0
        yield Design(
            taps,
            np.flatnonzero(taps.any(axis=1)),
            found.status,
            found.history,
            warnings=found.warnings,
            iterates={step: early.reshape(taps.shape) for step, early in found.iterates.items()},
            objective=found.objective,
        )
