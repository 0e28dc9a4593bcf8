"""The figures of merit of a thinning design."""

from dataclasses import replace

from solvers.scenarios.metrics import DIRECTIVITY, PEAK_LOBE, SINR, WHITE_NOISE_GAIN, Metric

_ELEMENTS = Metric("elements", "Elements", "", ".0f", "Elements kept.", "lower")
_BEAMWIDTHS = (
    Metric(
        "beamwidth_deg",
        "Width",
        "°",
        ".2f",
        "The unsteered beam's, at half power; on a plane, along u.",
    ),
    Metric("beamwidth_across_deg", "Across", "°", ".2f", "Its width at half power along v."),
)
_SPACING = Metric(
    "min_spacing_wl", "Spacing", "wl", ".2f", "Between the two closest elements kept."
)
METRICS = (
    _ELEMENTS,
    Metric(
        "excess_db",
        "Over mask",
        "dB",
        ".2f",
        "The dense check's largest miss within the scan range, after rounding; 0 meets the mask.",
        "lower",
    ),
    Metric("ripple_db", "Ripple", "dB", ".2f", "Of the main lobe about its slope, peak to peak."),
    Metric(
        "side_lobe_db",
        "Side lobes",
        "dB",
        ".2f",
        "The highest level in the side-lobe regions, within the scan range.",
    ),
    *_BEAMWIDTHS,
    replace(PEAK_LOBE, help=f"{PEAK_LOBE.help} It is taken at the ends of the scan range too."),
    Metric("steered_db", "Steered", "dB", ".2f", "The highest side lobe on the steered cut."),
    Metric(
        "null_db",
        "Null",
        "dB",
        ".1f",
        "The highest level in the deepest region, which moves with the beam unless it is fixed.",
    ),
    Metric(
        "dynamic_range",
        "DRR",
        "",
        ",.1f",
        "Dynamic range ratio: the largest weight over the smallest.",
    ),
    _SPACING,
    WHITE_NOISE_GAIN,
    DIRECTIVITY,
    SINR,
)
FREE_METRICS = (
    *METRICS[:2],
    Metric(
        "scan_limit_deg",
        "Scans to",
        "°",
        ".1f",
        "How far the beam can be scanned with the mask still met.",
        "higher",
    ),
    *METRICS[2:],
)
EQUAL_METRICS = (
    _ELEMENTS,
    Metric("fill_percent", "Fill", "%", ".1f", "The share of the candidates that are on."),
    Metric(
        "side_lobe_db",
        "Side lobes",
        "dB",
        ".2f",
        "The highest level beyond the main lobe's edge, on the whole sphere and in the scan range.",
        "lower",
    ),
    *_BEAMWIDTHS,
    replace(PEAK_LOBE, help=f"{PEAK_LOBE.help} It is of the unsteered beam."),
    _SPACING,
    WHITE_NOISE_GAIN,
    DIRECTIVITY,
    SINR,
)
