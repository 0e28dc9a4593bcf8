"""What a tracking method is given at each solve, and what it hands back."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers.adaptive.recursion import effective_snapshots
from solvers.adaptive.stream import Stream
from solvers.core.checks import Array

Record = Mapping[str, Any]  # one row of a design's history


class Options(NamedTuple):
    method: str
    every: int  # snapshots between two solves
    stop_ratio: float
    strides: Sequence[float]
    ch_limit: float
    sparsity: float
    two_norm: bool = False  # of CH's residue
    continuous: bool = False  # the paper's methods with the continuous detector
    rough_rows: int = 0  # about this many rows are solved and shown before the others
    health: Array | None = None  # an oracle's record of the working sensors, one row a snapshot


class Checkpoint(NamedTuple):
    """The recursion after `seen` snapshots. Vectors and matrices cover all M sensors."""

    stream: Stream
    covariance: Array
    live: Array
    seen: int

    @property
    def look(self) -> Array:
        """Zero at the sensors that are left out."""
        return self.stream.look * self.live

    @property
    def snapshots(self) -> float:
        """What the covariance is worth."""
        return effective_snapshots(self.seen, self.stream.forgetting)

    def on_live(self) -> tuple[Array, Array]:
        """The covariance and the look vector of the live sensors alone."""
        block = self.covariance.compress(self.live, 0).compress(self.live, 1)
        return block, self.stream.look[self.live]

    def on_array(self, values: Array, elsewhere: float = 0.0) -> Array:
        """From one value a live sensor to one for every sensor."""
        spread = np.full(len(self.live), elsewhere, complex)
        spread[self.live] = values
        return spread


class Solution(NamedTuple):
    weights: Array  # M, in any scale
    record: Record | None = None


class Beamformer(NamedTuple):
    """A method's solve, and how the tracker feeds it.

    `blank` gives the record, for M sensors, of a row in which there is nothing to solve. A method
    that `is_scale_free` takes data in any scale, and always detects faults continuously; the others
    get the paper's scale, start and detector.
    """

    solve: Callable[[Checkpoint, Options], Solution]
    blank: Callable[[int], Record] = lambda sensors: {}
    is_scale_free: bool = False
