"""The figures of merit of a thinning design."""

from dataclasses import replace

from solvers.scenarios.metrics import (
    BUILT_YIELD,
    DIRECTIVITY,
    EIRP,
    LEVEL_AT_YIELD,
    LEVEL_ERROR,
    PEAK_LOBE,
    SCAN_LOSS,
    SINR,
    SQUINT,
    TAPER_LOSS,
    WHITE_NOISE_GAIN,
    WORST_FREQUENCY,
    WORST_SCAN,
    YIELD_ERROR,
    Metric,
)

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
_SCAN_AND_BAND = (WORST_SCAN, WORST_FREQUENCY, SQUINT, SCAN_LOSS)
METRICS = (
    _ELEMENTS,
    Metric(
        "excess_db",
        "Over mask",
        "dB",
        ".2f",
        "The dense check's largest miss over scan and band, after rounding and without errors; "
        "0 meets the mask.",
        "lower",
    ),
    Metric("ripple_db", "Ripple", "dB", ".2f", "Of the main lobe about its slope, peak to peak."),
    Metric(
        "side_lobe_db",
        "Side lobes",
        "dB",
        ".2f",
        "The highest level in the side-lobe regions, over scan and band, without errors.",
    ),
    Metric(
        "built_excess_db",
        "Over mask as built",
        "dB",
        ".2f",
        "The miss that the wanted share of simulated built arrays stay under.",
        "lower",
    ),
    BUILT_YIELD,
    YIELD_ERROR,
    LEVEL_AT_YIELD,
    LEVEL_ERROR,
    *_SCAN_AND_BAND,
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
    TAPER_LOSS,
    DIRECTIVITY,
    EIRP,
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
        "The highest level beyond the main lobe's edge, on the whole sphere, over scan and band.",
        "lower",
    ),
    *_SCAN_AND_BAND,
    *_BEAMWIDTHS,
    replace(PEAK_LOBE, help=f"{PEAK_LOBE.help} It is of the unsteered beam."),
    _SPACING,
    WHITE_NOISE_GAIN,
    DIRECTIVITY,
    EIRP,
    SINR,
)
