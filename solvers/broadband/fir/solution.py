"""What the algorithms hand over, and the design that is made of it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps


class Solution(NamedTuple):
    """The taps may be flat, microphone by microphone."""

    taps: Array
    status: Status
    history: Mapping[str, Array] = {}
    iterates: Mapping[int, Array] = {}
    objective: str = ""  # what a proof is about


Solutions = Iterator[Solution | None]


def as_designs(solutions: Solutions, microphones: int) -> Steps:
    for found in solutions:
        if found is None:
            yield None
            continue
        taps = found.taps.reshape(microphones, -1) + 0.0  # adding zero turns −0 into 0
        yield Design(
            taps,
            np.flatnonzero(taps.any(axis=1)),
            found.status,
            found.history,
            iterates={step: early.reshape(taps.shape) for step, early in found.iterates.items()},
            objective=found.objective,
        )
