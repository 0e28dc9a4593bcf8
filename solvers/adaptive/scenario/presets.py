"""Starting points of the adaptive page."""

from solvers.scenarios.scenario import Preset

_ERRORS = {"phase_error_deg": 5, "gain_error_db": 0.5}
_SMALL = {
    "elements": 16,
    "faulty": 0,
    "extra_fault": False,
    "look_deg": 10,
    "interferers_deg": (-25, 40),
    "snr_db": 10,
    "inr_db": 30,
    "stop_ratio": 6,
}

PRESETS = {
    "faults": Preset(
        "48 of 64 faulty (Simulation 1)",
        {},
        "One more sensor fails from snapshot 301 to 700. The paper's detector has frozen by then.",
    ),
    "simple": Preset(
        "A few sensors fail",
        {
            **_SMALL,
            "elements": 12,
            "faulty": 1,
            "extra_fault": True,
            "interferers_deg": (-30, 45),
            "snr_db": 0,
            "inr_db": 20,
        },
        "One more fails at snapshot 301. Raise λ, and C-ARH uses fewer sensors.",
    ),
    "healthy": Preset(
        "No faults (Simulation 2)",
        {"faulty": 0, "extra_fault": False, "stop_ratio": 1.01, "ch_limit": 2, "sparsity": 0.05},
        "The paper's τ = 0.32 is λ = 1.01. Raise λ and the homotopy gains several dB.",
    ),
    "mismatch": Preset(
        "Pointing and phase errors",
        {"faulty": 24, "pointing_error_deg": 0.5, "phase_error_deg": 5, "stop_ratio": 6},
        "With these errors, a method whose covariance holds the wanted signal partly cancels it.",
    ),
    "uncalibrated": Preset(
        "An uncalibrated ring",
        {**_SMALL, "geometry": "circle", "interferers_deg": (-60, 100), **_ERRORS},
        "Two loud interferers reveal each sensor's gain and phase: see Details.",
    ),
    "echo": Preset(
        "An echo of the wanted signal",
        {**_SMALL, "interferers_deg": (), "snr_db": 20, "echo": 0.7},
        "A method that minimises the output uses the echo to cancel the direct path.",
    ),
    "moving": Preset(
        "Moving interferers",
        {**_SMALL, "closing_deg": 0.01},
        "The covariance remembers where the interferers were, so their nulls must be wide.",
    ),
    "spread": Preset(
        "Spread interferers",
        {**_SMALL, "spread_deg": 3},
        "Each interferer fills 6° of azimuth, and takes several degrees of freedom.",
    ),
}
