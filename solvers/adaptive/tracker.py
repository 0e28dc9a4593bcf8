"""Run one method along the snapshots: the recursion, a detector and a solve at each checkpoint."""

import time
from collections.abc import Iterator

import numpy as np

from solvers.adaptive import detection, recursion
from solvers.adaptive.checkpoint import Beamformer, Checkpoint, Options, Solution
from solvers.adaptive.stream import Stream
from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps
from solvers.signals.hearing import SILENCE, facing_away

QUIET_SNAPSHOTS = 100  # the most that pass between two yields
PROGRESS_S = 1.0  # between the designs that a slow run shows


class _Rows:
    """A run's results: one row after each `every` snapshots, solved in any order."""

    def __init__(self, beamformer: Beamformer, stream: Stream, options: Options) -> None:
        self._beamformer = beamformer
        self._stream = stream
        self._options = options
        self.snapshots = np.arange(options.every, len(stream.data) + 1, options.every)
        shape = (len(self.snapshots), len(stream.look))
        self.live = np.zeros(shape, bool)
        self.is_solved = np.zeros(shape[0], bool)
        self._shown_s = time.monotonic()
        self._weights = np.zeros(shape, complex)
        blank = beamformer.blank(len(stream.look))
        self._history = {key: np.repeat([value], shape[0], axis=0) for key, value in blank.items()}

    def solve(self, row: int, covariance: Array) -> None:
        """Fill in a row whose `live` flags are set. In silence, it is delay-and-sum."""
        point = Checkpoint(self._stream, covariance, self.live[row], int(self.snapshots[row]))
        look = point.look
        found = Solution(look)
        if look.any() and covariance.diagonal().real[point.live].sum() >= SILENCE:
            found = self._beamformer.solve(point, self._options)
        self._weights[row] = at_unit_gain(found.weights, look)
        self.is_solved[row] = True
        for key, value in (found.record or {}).items():
            self._history[key][row] = value

    @property
    def is_overdue(self) -> bool:
        """Whether a page has waited long for a design."""
        return bool(self._options.rough_rows) and time.monotonic() > self._shown_s + PROGRESS_S

    def design(self, status: Status) -> Design:
        """The design made of the rows that are solved."""
        self._shown_s = time.monotonic()
        kept = slice(None) if status.is_final else self.is_solved  # a slice copies nothing
        columns = {"snapshot": self.snapshots, "live": self.live, **self._history}
        history = {key: column[kept] for key, column in columns.items()}
        weights = self._weights[kept]
        return Design(weights, np.flatnonzero(weights[-1]), status, history)


def at_unit_gain(weights: Array, look: Array) -> Array:
    """The weights scaled to wᴴa = 1; zeros if they have no gain to scale."""
    gain = np.vdot(look, weights)
    return weights / gain if abs(gain) > 0 else np.zeros_like(weights)


def _blocks(length: int, every: int) -> Iterator[tuple[int, int]]:
    """(start, stop) pairs that end wherever a solve or the detector is due."""
    start = 0
    while start < length:
        stop = min((start // every + 1) * every, (start // detection.BLOCK + 1) * detection.BLOCK)
        yield start, stop
        start = stop


def _checkpoints(
    stream: Stream, is_scale_free: bool, every: int, detector: detection.Detector | None
) -> Iterator[tuple[Array, int]]:
    """The covariance and the snapshots seen, after each block. The detector is kept up to date."""
    scale = 1.0 if is_scale_free else stream.paper_scale
    empty = np.zeros((len(stream.look),) * 2, complex)
    covariance = empty if is_scale_free else stream.paper_covariance(0)
    for start, stop in _blocks(len(stream.data) // every * every, every):
        block = np.multiply(stream.data[start:stop], scale, dtype=complex, order="C")
        covariance = recursion.advanced(covariance, block, stream.forgetting)
        if detector is not None:
            detector.update(block, covariance, stop)
        yield covariance, stop


def _detector(beamformer: Beamformer, stream: Stream, options: Options) -> detection.Detector:
    if options.health is not None:
        return detection.KnownHealth(options.health)
    if beamformer.is_scale_free or options.continuous:
        return detection.ContinuousDetector(stream.forgetting, facing_away(stream.look))
    return detection.EnergyDetector(len(stream.look))


def follow(beamformer: Beamformer, stream: Stream, options: Options) -> Steps:
    """One row of weights, with wᴴa = 1 on the sensors taken as live, after each `every` snapshots.

    A solve depends on nothing but the covariance and the detector, so its turn is free. With
    `rough_rows`, two are solved and shown first, then about that many, and a second pass over the
    snapshots does the others. A slow run also shows what it has every second or so.
    """
    every = options.every
    rough_rows = options.rough_rows
    detector = _detector(beamformer, stream, options)
    record = _Rows(beamformer, stream, options)
    rows = len(record.snapshots)
    rough_stride = max(rows // rough_rows, 1) if rough_rows else 1
    first_stride = rough_stride * max(rows // rough_stride // 2, 1) if rough_stride > 1 else 1
    postponed = []
    for covariance, seen in _checkpoints(stream, beamformer.is_scale_free, every, detector):
        row = seen // every - 1
        is_rough = seen % (rough_stride * every) == 0
        if seen % every == 0:
            record.live[row] = detector.live
            is_overdue = record.is_overdue
            if is_overdue or seen % (first_stride * every) == 0:
                record.solve(row, covariance)
            elif is_rough:
                postponed.append((row, covariance))
            if is_overdue:
                yield record.design(Status.RUNNING)
        if is_rough or seen % QUIET_SNAPSHOTS == 0:
            yield None
    if rough_stride > 1:
        yield record.design(Status.RUNNING)
        while postponed:
            record.solve(*postponed.pop())
            yield record.design(Status.RUNNING) if record.is_overdue or not postponed else None
        for covariance, seen in _checkpoints(stream, beamformer.is_scale_free, every, None):
            row = seen // every - 1
            if seen % every == 0 and not record.is_solved[row]:
                record.solve(row, covariance)
                yield record.design(Status.RUNNING) if record.is_overdue else None
            elif seen % QUIET_SNAPSHOTS == 0:
                yield None
    yield record.design(Status.TRACKED)
