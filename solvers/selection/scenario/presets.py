"""Starting points of the selection page, with the paper's Table II."""

from solvers.scenarios.scenario import Preset

TABLE_II_DB = {
    "whole": 7.6160, "best": 5.3874, "admm": 5.0253, "compact": 4.9967, "sdr_v": 4.9670,
    "random": 4.9320, "coprime": 4.2298, "sdr": 4.1792, "nested": 4.0458, "sca": 3.9229,
    "sparse": -7.4871, "worst": -7.5373,
}  # fmt: skip

PRESETS = {
    "teaching": Preset(
        "λ switches sensors off",
        {"elements": 16, "interferers_deg": (-8, 14, 40), "snapshots": 500, "sparsity": 0.1},
    ),
    "simple": Preset(
        "One beam, two interferers",
        {"elements": 16, "spacing_wl": 0.25, "interferers_deg": (-40, 30), "snapshots": 500,
         "sparsity": 0.03},
        "Raise λ, and sensors switch off.",
    ),
    "cancelling": Preset(
        "MVDR cancels its signal",
        {"mode": "count", "count": 6, "snr_db": 20, "pointing_error_deg": 1},
        "Calibrated search takes the signal out of the covariance first.",
    ),
    "uncalibrated": Preset(
        "An uncalibrated line, 6 of 16",
        {"elements": 16, "mode": "count", "count": 6, "look_deg": 10, "interferers_deg": (-25, 40),
         "snr_db": 10, "inr_db": 30, "phase_error_deg": 5, "gain_error_db": 0.5},
        "Two loud interferers reveal each sensor's gain and phase: see Details.",
    ),
    "proof": Preset(
        "A hard proof, 16 of 32",
        {"elements": 32, "mode": "count", "count": 16, "snapshots": 1000, "method": "swap",
         "interferers_deg": (-55, -40, -20, -2, 5, 12, 25, 48)},
        "There are 600 million subsets. Watch the proven gap close.",
    ),
    "circle": Preset(
        "Nulls all round: circle, 8 of 24",
        {"geometry": "circle", "elements": 24, "mode": "count", "count": 8,
         "interferers_deg": (-100, 15, 60), "covariance": "rebuilt", "pattern_view": "polar"},
    ),
    "example1": Preset(
        "How ADMM converges (Example 1)",
        {"snr_db": 10, "sparsity": 1},
        "λ = 1 and ρ = 1000 are assumed. Drag them and watch the residual, or the Lagrangian.",
    ),
    "example2": Preset(
        "Sparsity against λ (Example 2)",
        {"snr_db": 10, "penalty": 2e4, "sparsity": 2},
        "Compare has the paper's Fig. 3, which sweeps λ at eight SNRs.",
    ),
    "example3": Preset(
        "Close interferers, 4 of 12 (Example 3)",
        {"mode": "count"},
        "The paper's Figs. 4 to 6 and 9 to 12, under Compare, sweep this scene.",
    ),
    "example6": Preset(
        "Every method compared (Example 6)",
        {"mode": "count", "interferers_deg": (-40, 30)},
        "Table II is one draw of 100 snapshots, so its decimals vary with the seed. Its sparse "
        "layout fits sensors 0, 3, 6, 9, which we use.",
        {method: {"sinr_db": value} for method, value in TABLE_II_DB.items()},
    ),
    "example7": Preset(
        "Steered to 55° (Example 7)",
        {"mode": "count", "look_deg": 55, "interferers_deg": (45, 65)},
        "The paper's Fig. 8, under Compare, moves the interferers along with the look.",
    ),
}  # fmt: skip
