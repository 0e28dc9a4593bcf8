"""The sensors' estimated gains and phases, beside the true ones where a simulation knows them."""

import numpy as np

from dashboard.plots.model import LIMIT, Axis, Plot, round_limits, segments, trace
from solvers.core.checks import Array
from solvers.scenarios.scenario import RECOMMENDED
from solvers.signals.calibration import observable_errors


def gains_plot(positions_wl: Array, estimated: Array | None, true: Array | None) -> Plot:
    """Complex gains, one a sensor; an estimate is NaN where there is none."""
    title = "Sensor errors, less a common gain and tilt"
    known = np.flatnonzero(np.isfinite(estimated)) if estimated is not None else np.zeros(0, int)
    if estimated is None or not known.size:
        empty = "There is no estimate: the covariance was not rebuilt."
        return Plot(title, Axis("Phase (°)", (-5, 5)), Axis("Gain (dB)", (-1, 1)), [], empty=empty)
    notes = [f"sensor {sensor}" for sensor in known]
    found = observable_errors(estimated[known], positions_wl[known])
    is_calibrated = (estimated[known] == 1).all()
    label = "Estimated: no error shows" if is_calibrated else "Estimated"
    traces = [trace("dots", RECOMMENDED, label, *found, size=0.2, note=notes)]
    if true is not None:
        actual = observable_errors(true[known], positions_wl[known])
        traces.insert(0, trace("thin", "muted", "", *segments(*actual, *found)))
        traces.insert(1, trace("rings", LIMIT, "True", *actual, size=0.4, note=notes))
    phase_limits = round_limits([layer.columns["x"] for layer in traces], 5)
    gain_limits = round_limits([layer.columns["y"] for layer in traces], 0.5)
    return Plot(title, Axis("Phase (°)", phase_limits), Axis("Gain (dB)", gain_limits), traces)
