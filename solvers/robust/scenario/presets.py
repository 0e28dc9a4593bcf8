"""The robust page's presets."""

from solvers.scenarios.mask_edits import MaskTable, Row
from solvers.scenarios.scenario import Preset


def around(half_width_deg: float, level_db: float) -> MaskTable:
    """A line's mask that leaves a main lobe free at broadside."""
    return Row((-90, -half_width_deg, level_db)), Row((half_width_deg, 90, level_db))


PRESETS = {
    "teaching": Preset("Three designs differ", {"spacing_wl": 0.4}),
    "simple": Preset(
        "Errors lift the side lobes",
        {
            "elements": 16,
            "spacing_wl": 0.35,
            "amplitude_error": 0.15,
            "phase_error_deg": 1,
            "mask": around(12, -15),
        },
        "Raise Uₙ, and see which designs stay out of the grey.",
    ),
    "plain": Preset(
        "Eight elements, without errors",
        {
            "elements": 8,
            "amplitude_error": 0,
            "phase_error_deg": 0,
            "mask": around(20, -12),
            "method": "chebyshev",
            "taper_db": -14,
            "show_baselines": False,
        },
        "The array of the first lesson, under Learn.",
    ),
    "notch": Preset(
        "Steered, with a notch",
        {
            "look_deg": 20,
            "amplitude_error": 0.04,
            "phase_error_deg": 2,
            "interferer_deg": -35,
            "mask": ((-90, 13, -22), (27, 90, -22), (-40, -30, -28)),
            "show_baselines": False,
        },
        "The errors limit how deep a notch can be. Asking for more raises the other side lobes.",
    ),
    "chebyshev": Preset(
        "Equal bounds: Dolph-Chebyshev",
        {"spread": "equal", "amplitude_error": 0.15, "phase_error_deg": 0, "mask": around(6, -14)},
        "With equal bounds on a half-wave line, the robust and nominal designs coincide.",
    ),
    "figure2": Preset(
        "Too narrow a beam (Fig. 2)",
        {"amplitude_error": 0.12, "mask": around(1, 0)},
        "±1° lies inside the natural main lobe, so no design gets far under 0 dB. The paper's "
        "random bounds are not given; these are ours. It also shows Uₙ = 0.2, 0.3 and 0.41.",
    ),
    "circle": Preset(
        "A mask in one plane: circle of 24",
        {
            "geometry": "circle",
            "elements": 24,
            "spacing_wl": 0.4,
            "amplitude_error": 0.1,
            "mask": ((-180, -25, -15), (25, 180, -15)),
            "pattern_view": "polar",
            "show_baselines": False,
        },
        "The mask holds in the circle's own plane only. The u-v map shows the rest of the sky.",
    ),
    "panel": Preset(
        "8 × 8 panel, 28 GHz, steered",
        {
            "geometry": "rectangle",
            "elements": 8,
            "rows": 8,
            "frequency_hz": 28e9,
            "look_deg": 90,
            "elevation_deg": 60,
            "mask": (),
            "sky_rings": ((0.37, 2, -25, None, None, None),),
            "suggested_edge": 0.37,
            "spread": "equal",
            "amplitude_error": 0,
            "phase_bits": 6,
            "method": "chebyshev",
            "interferer_deg": -90,
            "interferer_elevation_deg": 50,
            "pattern_view": "map_recommended",
            "show_baselines": False,
        },
        "No weights guarantee −25 dB with 5° of phase error, yet most built panels meet it.",
    ),
    "as_built": Preset(
        "As built: a band and a scan",
        {
            "task": "yield",
            "elements": 32,
            "mask": around(7, -22),
            "gain_spread_db": 0.5,
            "phase_spread_deg": 3,
            "phase_bits": 6,
            "attenuator_step_db": 0.5,
            "attenuator_range_db": 31.5,
            "scan_deg": 45,
            "bandwidth_percent": 10,
            "method": "taylor",
            "show_baselines": False,
        },
        "Any margin under the mask is traded for gain. Lower the mask, and the taper loss rises.",
    ),
    "flat_top": Preset(
        "Flat top, 30° wide",
        {
            "elements": 24,
            "mask": around(22, -25),
            "main_lobes": ((-15, 15, 0, -1.5),),
            "spread": "equal",
            "amplitude_error": 0.01,
            "phase_error_deg": 0.5,
            "method": "nominal",
            "show_baselines": False,
        },
        "The ripple stays within 1.5 dB under any errors in the bounds. The search is local.",
    ),
}
