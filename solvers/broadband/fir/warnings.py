"""What a design's figures mean for whoever deploys it, for both tasks."""

from collections.abc import Mapping

from solvers.core.budget import cut_short_warning
from solvers.core.design import Design, Status

UNUSABLE_WNG_DB = -10.0
LOUD_DB = 6.0  # twice the amplitude
MOST_HEADROOM_DB = 24.0  # four bits
AUDIBLE_ERROR_DB = 3.0


def is_unusable(design: Design) -> bool:
    return design.metrics.get("wng_db", 0) < UNUSABLE_WNG_DB


def loudness_warnings(metrics: Mapping[str, float], name: str) -> list[str]:
    peak_db = metrics["peak_gain_db"]
    if peak_db <= LOUD_DB:
        return []
    is_usable = peak_db <= MOST_HEADROOM_DB
    advice = "Leave that much headroom." if is_usable else "Such sound will clip its output."
    return [
        f"{name} amplifies sound from some direction by {peak_db:.1f} dB, near "
        f"{metrics['peak_gain_hz']:.0f} Hz. {advice}"
    ]


def design_warnings(design: Design, name: str, against_noise: str) -> list[str]:
    """For a measured design. `against_noise` tells what would raise its white-noise gain."""
    metrics = design.metrics
    if not design.status.is_final or "wng_db" not in metrics:
        return []
    found = [cut_short_warning(name)] if design.status is Status.WORK_LIMIT else []
    if is_unusable(design):
        found.append(
            f"{name} amplifies microphone noise and mismatch by up to {-metrics['wng_db']:.0f} dB "
            f"in the talker's band, so it is unusable in practice. {against_noise}"
        )
    found += loudness_warnings(metrics, name)
    if metrics["look_error_db"] > AUDIBLE_ERROR_DB:
        found.append(f"{name} colours the talker by up to {metrics['look_error_db']:.1f} dB.")
    return found
