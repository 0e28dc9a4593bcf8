"""How the figures of a broadband design are named and printed."""

from solvers.broadband.fir.metrics import MISMATCH_DB, MISMATCH_DEG
from solvers.scenarios.metrics import Metric

_MISMATCH = f"microphones that stray by {MISMATCH_DB:g} dB and {MISMATCH_DEG:g}° (rms)"
_MICROPHONES = Metric("microphones", "Mics", "", ".0f", "Microphones with a filter.")
_DIRECTIVITY = Metric(
    "directivity_db",
    "Directivity",
    "dB",
    ".2f",
    "The talker's gain over noise from the whole sphere: the mean over the band's octaves.",
    "higher",
)
_DAMAGE = (
    Metric(
        "wng_db",
        "White-noise gain",
        "dB",
        ".1f",
        "White-noise gain at the band's worst frequency. Below 0 dB it amplifies noise.",
        "higher",
    ),
    Metric(
        "look_error_db",
        "Look error",
        "dB",
        ".2f",
        "The talker's largest gain or loss in the band.",
        "lower",
    ),
    Metric(
        "peak_gain_db",
        "Peak gain",
        "dB",
        "+.1f",
        "The highest gain found for far sound, from any direction and at any frequency.",
        "lower",
    ),
    Metric(
        "sinr_db", "SINR", "dB", ".1f", "Over the talker's band, for white test sources.", "higher"
    ),
    Metric(
        "multiplications_per_s",
        "Mult./s",
        "",
        ",.0f",
        "Multiplications a second, if zero taps are skipped as in the C export.",
    ),
)

BAND_METRICS = (
    Metric("zeros", "Zeros", "", ".0f", "Taps that are exactly zero."),
    _MICROPHONES,
    Metric("passband_gain", "Pass gain", "", ".4f", "The mean gain over the pass bands."),
    Metric(
        "ripple",
        "Ripple",
        "",
        ".3f",
        "The gain's largest distance from 1 in the pass bands.",
        "lower",
    ),
    Metric("stopband_db", "Stopband", "dB", ".2f", "The highest gain in the stop bands.", "lower"),
    Metric(
        "mismatch_stopband_db",
        "Mismatched",
        "dB",
        ".1f",
        f"The median stopband of arrays with {_MISMATCH}.",
        "lower",
    ),
    _DIRECTIVITY,
    *_DAMAGE,
)
SPEECH_METRICS = (
    Metric(
        "multiplications", "Mult.", "", ".0f", "Non-zero taps: multiplications for each sample."
    ),
    _MICROPHONES,
    _DIRECTIVITY,
    Metric(
        "mismatch_directivity_db",
        "Mismatched",
        "dB",
        ".2f",
        f"The directivity, from mean powers, with {_MISMATCH}.",
        "higher",
    ),
    Metric(
        "rejected_db",
        "Rejected",
        "dB",
        ".1f",
        "The mean gain over the band's octaves, in the rejected direction where it is highest.",
        "lower",
    ),
    *_DAMAGE,
)
