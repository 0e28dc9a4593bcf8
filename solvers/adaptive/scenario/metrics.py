"""The figures of merit of an adaptive design."""

import numpy as np

from solvers.adaptive.scenario.setting import POWER_WINDOW, Setting
from solvers.beams.metrics import power, power_db, white_noise_gain_db
from solvers.core.checks import Array
from solvers.core.design import Design
from solvers.scenarios.metrics import MISFIT, PEAK_LOBE, SINR, WHITE_NOISE_GAIN, Metric

LOW_PERCENTILE = 5
METRICS = (
    SINR,
    Metric(
        "mean_db", "Mean SINR", "dB", ".2f", "Averaged as a power ratio over the run.", "higher"
    ),
    Metric(
        "low_db",
        "Low SINR",
        "dB",
        ".2f",
        f"{LOW_PERCENTILE}% of the run's solves are under this. The mean hides such dropouts.",
        "higher",
    ),
    Metric(
        "output_power_db",
        "Output power",
        "dB",
        ".2f",
        f"Over the last {POWER_WINDOW} snapshots, at unit gain in the look direction. Less may "
        "also mean that the wanted signal is cancelled.",
    ),
    Metric("sensors", "In use", "", ".0f", "Sensors with a weight: the support."),
    Metric("faults_found", "Faults found", "", ".0f", "Sensors that the detector takes as faulty."),
    Metric(
        "misjudged",
        "Misjudged",
        "",
        ".0f",
        "Faults missed, plus working sensors left out.",
        "lower",
    ),
    Metric("iterations", "Iterations", "", ".0f", "Homotopy iterations at this snapshot."),
    WHITE_NOISE_GAIN,
    PEAK_LOBE,
    MISFIT,
)


def at_row(design: Design, name: str) -> Array:
    """The entry of an assessed design's history that belongs to the chosen snapshot."""
    return design.history[name][design.history["row"]]


def mean_db(levels_db: Array) -> float:
    return float(power_db(power(levels_db).mean()))


def low_db(levels_db: Array) -> float:
    return float(np.percentile(levels_db, LOW_PERCENTILE))


def measured(setting: Setting, design: Design) -> dict[str, float]:
    """The figures of a design that holds one snapshot's weights."""
    live = at_row(design, "live")
    look_gain = float(abs(np.vdot(design.weights, setting.stream.look * live)))
    metrics = {
        "sensors": float(len(design.active)),
        "faults_found": float(np.count_nonzero(~live)),
        "wng_db": white_noise_gain_db(design.weights, look_gain),
    }
    if setting.simulation is None:
        metrics["output_power_db"] = float(at_row(design, "merit_db"))
    else:
        working = setting.working(int(at_row(design, "snapshot")))
        metrics["sinr_db"] = float(at_row(design, "merit_db"))
        metrics["mean_db"] = mean_db(design.history["merit_db"])
        metrics["low_db"] = low_db(design.history["merit_db"])
        metrics["misjudged"] = float(np.count_nonzero(live != working))
    if "replayed" in design.history:
        metrics["iterations"] = float(design.history["replayed"])
    elif "iterations" in design.history:
        metrics["iterations"] = float(at_row(design, "iterations"))
    return metrics
