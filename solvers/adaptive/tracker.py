"""Run one method along the snapshots: the recursion, a detector and a solve at each checkpoint."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solvers.adaptive import detection, recursion
from solvers.adaptive.mvdr.calibrated import Calibrated, calibrated_mvdr
from solvers.adaptive.mvdr.loading import loaded_mvdr, robust_capon
from solvers.adaptive.mvdr.rebuilt import Fallback, rebuilt_mvdr
from solvers.adaptive.paper.homotopy import complex_homotopy, reweighting_homotopy
from solvers.adaptive.paper.rls import rls, sparse_rls
from solvers.adaptive.stream import Stream
from solvers.core.checks import Array
from solvers.core.design import Design, Status, Steps
from solvers.signals.rebuild import Obstacle

# These take data in any scale, and always detect continuously.
OUR_METHODS = ("calibrated", "rebuilt", "loaded", "robust_capon")
HOMOTOPIES = ("carh", "mc_carh", "ch")
FACING_AWAY = 0.3  # an element's field towards the look, over the best one's
QUIET_SNAPSHOTS = 100  # the most that pass between two yields


class Options(NamedTuple):
    method: str
    stop_ratio: float
    strides: Sequence[float]
    ch_limit: float
    two_norm: bool  # of CH's residue
    sparsity: float
    continuous: bool  # the paper's methods with the continuous detector


def homotopy_path(covariance: Array, look: Array, options: Options) -> tuple[Array, int]:
    if options.method == "ch":
        return complex_homotopy(covariance, look, options.ch_limit, options.two_norm)
    return reweighting_homotopy(covariance, look, options.stop_ratio, options.strides)


class _Solution(NamedTuple):
    weights: Array  # in any scale
    iterations: int = 0  # of a homotopy
    fallback: Fallback = Fallback.NONE  # of Rebuilt MVDR
    calibrated: Calibrated | None = None


def _solve(
    stream: Stream, options: Options, covariance: Array, live: Array, seen: int
) -> _Solution:
    method = options.method
    look = stream.look * live
    if method == "delay_and_sum" or not look.any():
        return _Solution(look)
    if covariance.diagonal().real[live].sum() < recursion.SILENCE:
        return _Solution(look, fallback=Fallback.NO_SOURCE)
    if method in HOMOTOPIES:
        path, iterations = homotopy_path(covariance, look, options)
        return _Solution(path[-1], iterations)
    if method == "rls":
        return _Solution(rls(covariance, look))
    if method == "l1_rls":
        return _Solution(sparse_rls(covariance, look, options.sparsity))
    block = covariance.compress(live, 0).compress(live, 1)
    weights = np.zeros(len(look), complex)
    snapshots = recursion.effective_snapshots(seen, stream.forgetting)
    fallback = Fallback.NONE
    if method == "calibrated":
        found = calibrated_mvdr(block, look[live], snapshots, stream.sky_of(live))
        weights[live] = found.weights
        return _Solution(weights, calibrated=found)
    if method == "robust_capon":
        weights[live] = robust_capon(block, look[live])
    elif method == "rr_rls":
        weights[live] = rls(block, look[live])
    elif method == "rebuilt":
        weights[live], fallback = rebuilt_mvdr(block, look[live], snapshots, stream.scan_of(live))
    else:
        weights[live] = loaded_mvdr(block, look[live], snapshots)
    return _Solution(weights, fallback=fallback)


class _Record:
    """A run's results: one row after each `every` snapshots, solved in any order."""

    def __init__(self, stream: Stream, options: Options, every: int) -> None:
        self._stream = stream
        self._options = options
        self.snapshots = np.arange(every, len(stream.data) + 1, every)
        shape = (len(self.snapshots), len(stream.look))
        self.live = np.zeros(shape, bool)
        self._weights = np.zeros(shape, complex)
        self._iterations = np.zeros(shape[0], int)
        self._fallback = np.zeros(shape[0], int)
        self._obstacle = np.full(shape[0], int(Obstacle.NO_SOURCE))
        self._gains = np.full(shape, np.nan, complex)
        self._nearest_null = np.full((shape[0], 3), np.nan)
        self._is_wide = np.zeros(shape[0], bool)

    def solve(self, row: int, covariance: Array) -> None:
        """Fill in a row whose `live` flags are set."""
        live = self.live[row]
        found = _solve(self._stream, self._options, covariance, live, int(self.snapshots[row]))
        self._weights[row] = at_unit_gain(found.weights, self._stream.look * live)
        self._iterations[row] = found.iterations
        self._fallback[row] = found.fallback
        if found.calibrated is not None:
            self._obstacle[row] = found.calibrated.obstacle or 0
            self._gains[row, live] = found.calibrated.gains
            self._nearest_null[row] = found.calibrated.nearest_null
            self._is_wide[row] = found.calibrated.is_wide

    def design(self, status: Status, stride: int = 1) -> Design:
        """The design made of each `stride`-th row."""
        kept = slice(stride - 1, None, stride)
        history = {"snapshot": self.snapshots[kept], "live": self.live[kept]}
        if self._options.method in HOMOTOPIES:
            history["iterations"] = self._iterations[kept]
        if self._options.method == "rebuilt":
            history["fallback"] = self._fallback[kept]
            history["rebuilt"] = (self._fallback[kept] == Fallback.NONE).astype(int)
        if self._options.method == "calibrated":
            history["obstacle"] = self._obstacle[kept]
            history["rebuilt"] = (self._obstacle[kept] == 0).astype(int)
            history["gains"] = self._gains[kept]
            history["nearest_null"] = self._nearest_null[kept]
            history["wide_source"] = self._is_wide[kept]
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
    stream: Stream, options: Options, every: int, detector: detection.Detector | None
) -> Iterator[tuple[Array, int]]:
    """The covariance and the snapshots seen, after each block. The detector is kept up to date."""
    ours = options.method in OUR_METHODS
    scale = 1.0 if ours else stream.paper_scale
    covariance = np.zeros((len(stream.look),) * 2, complex) if ours else stream.paper_covariance(0)
    for start, stop in _blocks(len(stream.data) // every * every, every):
        block = np.multiply(stream.data[start:stop], scale, dtype=complex, order="C")
        covariance = recursion.advanced(covariance, block, stream.forgetting)
        if detector is not None:
            detector.update(block, covariance, stop)
        yield covariance, stop


def _own_detector(stream: Stream, options: Options) -> detection.Detector:
    if options.method in OUR_METHODS or options.continuous:
        fields = np.abs(stream.look)
        return detection.ContinuousDetector(stream.forgetting, fields < FACING_AWAY * fields.max())
    return detection.EnergyDetector(len(stream.look))


def follow(
    stream: Stream,
    options: Options,
    every: int,
    detector: detection.Detector | None = None,
    rough_rows: int = 0,
) -> Steps:
    """One row of weights, with wᴴa = 1 on the sensors taken as live, after each `every` snapshots.

    A solve depends on nothing but the covariance and the detector, so its turn is free. With
    `rough_rows`, two are solved and shown first, then about that many, and a second pass over the
    snapshots does the others.
    """
    detector = detector or _own_detector(stream, options)
    record = _Record(stream, options, every)
    rows = len(record.snapshots)
    rough_stride = max(rows // rough_rows, 1) if rough_rows else 1
    first_stride = rough_stride * max(rows // rough_stride // 2, 1) if rough_stride > 1 else 1
    postponed = []
    for covariance, seen in _checkpoints(stream, options, every, detector):
        row = seen // every - 1
        is_rough = seen % (rough_stride * every) == 0
        if seen % every == 0:
            record.live[row] = detector.live
        if seen % (first_stride * every) == 0:
            record.solve(row, covariance)
        elif is_rough:
            postponed.append((row, covariance))
        if is_rough or seen % QUIET_SNAPSHOTS == 0:
            yield None
    if rough_stride > 1:
        yield record.design(Status.RUNNING, first_stride)
        while postponed:
            record.solve(*postponed.pop())
            yield None
        yield record.design(Status.RUNNING, rough_stride)
        for covariance, seen in _checkpoints(stream, options, every, None):
            if seen % every == 0 and seen % (rough_stride * every):
                record.solve(seen // every - 1, covariance)
            yield None
    yield record.design(Status.TRACKED)
