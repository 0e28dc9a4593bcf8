"""The paper's examples, and ours. Angles are from broadside; the paper's are from the axis."""

from dataclasses import replace

import numpy as np

from solvers.scenarios.mask_inputs import Table
from solvers.scenarios.scenario import Preset
from solvers.thinning.scenario.published import TABLE_II

_TABLE_I_WL = (
    0, 0.34, 0.80, 1.27, 1.74, 2.20, 2.67, 3.14, 3.60, 4.07, 4.53,
    5.00, 5.47, 5.93, 6.40, 6.86, 7.33, 7.80, 8.26, 8.73, 9.20, 9.66,
)  # fmt: skip
_QUARTER_WL = np.array([0.3749, 0.6299, 1.5302, 1.8494, 2.3497, 2.8973, 3.2995, 3.8098, 4.6065, 5])
_HALF_WL = np.r_[_QUARTER_WL, _QUARTER_WL + 5]
IRREGULAR_LINES_WL = {
    "table1": np.array(_TABLE_I_WL),
    "line41": np.r_[-_HALF_WL[::-1], 0, _HALF_WL],
}
_STAND_IN = "The paper does not list its 41 positions; these are a stand-in of the same size. "
_LONG_LINE = {"geometry": "line", "elements": 721, "spacing_wl": 0.25, "sparsity": 3.0,
              "front_ends": 325, "keep_aperture": True}  # fmt: skip


def beam(half_width: float, edge: float, side_db: float, ripple_db: float = 0) -> Table:
    return (
        (-half_width + 0.0, half_width, 0, -ripple_db + 0.0),
        (-90, -edge, side_db, None),
        (edge, 90, side_db, None),
    )


_EDGE_1 = float(np.degrees(np.arcsin(0.12)))
PRESETS = {
    "example3": Preset(
        "Flat top (Example 3)", {}, _STAND_IN + "The mask's edges are assumed too.",
        TABLE_II[3],
    ),
    "scanning": Preset(
        "Steering brings a grating lobe",
        {"geometry": "line", "elements": 80, "spacing_wl": 0.25, "mask": beam(0, 4, -20),
         "front_ends": 40, "mode": "ladder", "sparsity": 30.0},
        "Steer the beam to see a grating lobe come into view; a scan range keeps it out.",
    ),
    "example1": Preset(
        "Pencil beam, uneven side lobes (Example 1)",
        {"geometry": "table1", "front_ends": 22,
         "mask": ((0, 0, 0, 0), (-90, -_EDGE_1, -20, None), (_EDGE_1, 90, -30, None))},
        "Assumed: side lobes begin at u = ±0.12, and the −30 dB side is the positive one.",
        TABLE_II[1],
    ),
    "example2": Preset(
        "Long line of 721 (Example 2)", {**_LONG_LINE, "mask": beam(0, 0.4, -26), "min_wng_db": 20},
        "Assumed: side lobes begin at 0.40°, since no weights reach −26 dB by the paper's 0.34°; "
        "no scanning; a 20 dB floor on white-noise gain.",
        TABLE_II[2],
    ),
    "example2w": Preset(
        "Long line, wider beam (Example 2)",
        {**_LONG_LINE, "min_wng_db": 17,
         "mask": (*beam(0, 0.85, -26), *beam(0, 0.34, -3.0103)[1:])},
        "Assumed: the paper's 0.34° is the half-power point, and side lobes begin at 0.85°.",
        {"fista": TABLE_II[2]["fista"]},
    ),
    "example4": Preset(
        "Flat top with a notch (Example 4)",
        {"mask": (*beam(20, 27, -40, 0.309), (40, 50, -60, None)),
         "sparsity": 0.3, "front_ends": 37},
        _STAND_IN + "The mask's edges and the notch's place are assumed too.",
        TABLE_II[4],
    ),
    "example5": Preset(
        "Two beams (Example 5)",
        {"front_ends": 35,
         "mask": ((-7.5, 7.5, 0, -0.8938), (-42.5, -27.5, 0, -0.8938), (12.5, 90, -30, None),
                  (-22.5, -12.5, -30, None), (-90, -47.5, -30, None))},
        _STAND_IN + "The beams' widths and the 5° gaps are assumed too.",
        TABLE_II[5],
    ),
    "example6": Preset(
        "Planar flat top (Example 6)",
        {"geometry": "rectangle", "elements": 21, "rows": 21, "spacing_wl": 0.25, "min_wng_db": 10,
         "sparsity": 3.0, "front_ends": 76, "pattern_view": "map_recommended"},
        "Assumed: side lobes end at the horizon, and a 10 dB floor on white-noise gain.",
        TABLE_II[6],
    ),
    "cosecant": Preset(
        "Cosecant beam",
        {"geometry": "line", "elements": 16, "mode": "ladder", "sparsity": 3.0, "front_ends": 12,
         "mask": ((-90, -2, -25, None), (62, 90, -25, None)), "cosecants": ((10, 50, 1, -1),),
         "interferer_deg": -30},
        "A radar's beam, which gives targets at one height the same echo at any range.",
    ),
    "panel": Preset(
        "Panel, 30° off boresight",
        {"geometry": "rectangle", "elements": 8, "rows": 8, "element_pattern": "cosine",
         "look_deg": 90, "elevation_deg": 60, "cones": ((27, 180, -20, None, None, None),),
         "suggested_edge": 27,
         "interferer_deg": -60, "interferer_elevation_deg": 40, "mode": "ladder",
         "sparsity": 30.0, "front_ends": 40, "pattern_view": "map_recommended"},
        "The mask is a cone about the look direction. Drag either on the map.",
    ),
    "as_built": Preset(
        "Line of 64, as built",
        {"geometry": "line", "elements": 64, "mask": beam(0, 3.5, -22), "mode": "ladder",
         "sparsity": 30.0, "front_ends": 40, "gain_spread_db": 0.5, "phase_spread_deg": 3,
         "phase_bits": 6, "attenuator_step_db": 0.5, "attenuator_range_db": 31.5},
        "Errors of 0.5 dB and 3° rms, under Hardware. The search leaves the margin that they need.",
    ),
    "equal": Preset(
        "Equal amplitudes: line of 200",
        {"task": "equal", "method": "ift", "geometry": "line", "elements": 200,
         "main_lobe_u": 0.0125, "suggested_main_lobe_u": 0.0125},
        "The main lobe's edge sets the level that can be reached, so read the two together.",
    ),
    "equal_disc": Preset(
        "Equal amplitudes: disc of 1928",
        {"task": "equal", "method": "ift", "geometry": "disc", "elements": 50,
         "fill_percent": 40.04, "main_lobe_u": 0.065, "suggested_main_lobe_u": 0.065,
         "interferer_elevation_deg": 30},
        "Without a scan range, the search pushes side lobes past the horizon.",
    ),
    "free": Preset(
        "Free positions: flat top",
        {"task": "free", "method": "even", "aperture_wl": 20, "mask": beam(20, 25, -30, 0.4455)},
        "Wide gaps save elements, but leave little room to scan.",
    ),
}  # fmt: skip


def _with_own_sparsity(key: str, sparsity: float) -> dict[str, Preset]:
    """In the menu, a preset whose λ suits its example stands in for the released one."""
    released = PRESETS[key]
    values = {**released.values, "mode": "pruned", "sparsity": sparsity}
    pruned = replace(released, label=released.label.replace(" (", ", pruned ("), values=values)
    return {key: replace(released, listed=False), f"{key}_pruned": pruned}


PRESETS |= _with_own_sparsity("example4", 0.11) | _with_own_sparsity("example6", 100.0)
