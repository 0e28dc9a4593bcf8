"""The recommended method: the self-calibrating beam of `signals/beam.py`, at each checkpoint."""

import numpy as np

from solvers.adaptive.checkpoint import Beamformer, Checkpoint, Options, Record, Solution
from solvers.adaptive.stream import Stream
from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.signals.beam import calibrated_beam, informed_weights
from solvers.signals.diagnosis import Diagnosis, Obstacle

LOOK_IN_STRETCH_WARNING = (
    "The signal-free snapshots hold a strong source from about the look direction, and it is "
    "nulled. If that is the wanted one, mark a stretch in which it is silent."
)


def _record(diagnosis: Diagnosis, gains: Array) -> Record:
    return {**diagnosis._asdict(), "rebuilt": int(not diagnosis.obstacle), "gains": gains}


def _unknown_gains(sensors: int) -> Array:
    return np.full(sensors, np.nan, complex)


def _solve(point: Checkpoint, options: Options) -> Solution:
    stream = point.stream
    if stream.signal_free is not None:
        known = stream.signal_free.on(point.live)
        if known.covariance.any():
            weights = informed_weights(*point.on_live(), point.snapshots, known)
            record = _record(Diagnosis(), _unknown_gains(len(point.live)))
            return Solution(point.on_array(weights), record)
    beam = calibrated_beam(*point.on_live(), point.snapshots, stream.sky_of(point.live))
    record = _record(beam.diagnosis, point.on_array(beam.gains, np.nan))
    return Solution(point.on_array(beam.weights), record)


def _blank(sensors: int) -> Record:
    return _record(Diagnosis(Obstacle.NO_SOURCE), _unknown_gains(sensors))


CALIBRATED = Beamformer(_solve, _blank, is_scale_free=True)


def diagnosis_at(design: Design, row: int) -> Diagnosis:
    """Of a tracked design. It is empty if that is another method's."""
    if "obstacle" not in design.history:
        return Diagnosis()
    return Diagnosis(*(design.history[name][row] for name in Diagnosis._fields))


def calibration_warnings(
    design: Design, row: int, stream: Stream, diagnosis: Diagnosis
) -> tuple[str, ...]:
    warnings = diagnosis.warnings(stream.towards)
    if diagnosis.obstacle:
        return (
            f"Self-calibrating MVDR locates no source at snapshot "
            f"{design.history['snapshot'][row]}, because {Obstacle(diagnosis.obstacle).clause}. "
            "It then nulls only what is louder than the look direction.",
            *warnings,
        )
    if "obstacle" in design.history and stream.signal_free is not None:
        live = design.history["live"][row]
        known = stream.signal_free.on(live)
        if known.covariance.any() and known.holds(stream.look[live]):
            return (LOOK_IN_STRETCH_WARNING, *warnings)
    return warnings
