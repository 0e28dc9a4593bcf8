"""The figures of merit of a selection design."""

import numpy as np

from solvers.beams.metrics import power_db, white_noise_gain_db
from solvers.core.checks import Array
from solvers.scenarios.metrics import MISFIT, PEAK_LOBE, SINR, WHITE_NOISE_GAIN, Metric
from solvers.scenarios.scenario import Limits
from solvers.selection.problem import live_sensors
from solvers.selection.scenario.setting import Setting
from solvers.signals.scene import Scene, mvdr, output_power

METRICS = (
    Metric("sensors", "Sensors", "", ".0f", "Sensors in use."),
    SINR,
    Metric(
        "output_power_db",
        "Output power",
        "dB",
        ".2f",
        "On the measured covariance, in its units, at unit gain in the look direction.",
        "lower",
    ),
    Metric(
        "gain_db",
        "Over delay-and-sum",
        "dB",
        ".2f",
        "How much less power the design puts out than delay-and-sum on the same sensors.",
    ),
    Metric(
        "gap_db",
        "Proven gap",
        "dB",
        ".3f",
        "No subset is better by more, before rounding, for what the status names: output power, or "
        "SINR on a rebuilt covariance.",
    ),
    WHITE_NOISE_GAIN,
    PEAK_LOBE,
    Metric(
        "cap_cost_db",
        "Cost of the cap",
        "dB",
        ".2f",
        "What the cap on the peak lobe loses against a search without it, for what the status "
        "names.",
    ),
    MISFIT,
    Metric(
        "cost_db",
        "Cost of forcing",
        "dB",
        ".2f",
        "What forcing loses against a free search for as many sensors; negative if it gains.",
    ),
)


def merit_db(setting: Setting, weights: Array) -> float:
    """SINR; without a scene, how low the output power is at unit gain in the look direction."""
    if setting.scene is not None:
        return float(setting.scene.sinr_db(weights))
    look_power = abs(np.vdot(weights, setting.look)) ** 2
    return float(power_db(look_power) - power_db(output_power(weights, setting.observed)))


def measured(setting: Setting, weights: Array) -> dict[str, float]:
    """The figures that follow from the weights and the data alone."""
    look_gain = float(abs(np.vdot(weights, setting.look)))
    metrics = {
        "sensors": int(np.count_nonzero(weights)),
        "wng_db": white_noise_gain_db(weights, look_gain),
    }
    merit = merit_db(setting, weights)
    if setting.scene is not None:
        return {**metrics, "sinr_db": merit}
    delay_and_sum = setting.look * (weights != 0)
    return {
        **metrics,
        "output_power_db": -merit,
        "gain_db": merit - merit_db(setting, delay_and_sum),
    }


def cancelled_db(setting: Setting, subset: Array) -> float:
    """The SINR that MVDR on a subset loses because its covariance holds the wanted signal."""
    assert setting.scene is not None
    weights = setting.weights_against_snr(subset, np.array([-np.inf, setting.scene.snr_db]))
    without_signal_db, with_signal_db = setting.scene.sinr_db(weights)
    return float(without_signal_db - with_signal_db)


def ceiling_db(scene: Scene, count: int) -> float:
    """No `count` sensors beat the whole array, or the sum of the best sensors' SNRs."""
    snrs = np.sort(np.abs(scene.arrivals[0]) ** 2)
    return min(scene.best_sinr_db(), float(power_db(snrs[-count:].sum())))


def subset_limits(setting: Setting, count: int) -> Limits:
    if setting.scene is not None:
        return Limits("Ceiling", {"sensors": count, "sinr_db": ceiling_db(setting.scene, count)})
    live = live_sensors(setting.observed)
    block = setting.observed[np.ix_(live, live)]
    loaded = block + 1e-12 * block.trace().real * np.eye(len(block))
    floor = power_db(output_power(mvdr(loaded, setting.look[live]), block))
    return Limits("All live sensors", {"sensors": live.sum(), "output_power_db": float(floor)})
