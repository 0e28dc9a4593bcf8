from dashboard.page import ARRAY, ROUNDING, Layout

LAYOUT = Layout(
    "Robust",
    "Your elements have gain and phase errors, and the side lobes must hold all the same.",
    main=[
        "amplitude_error",
        "phase_error_deg",
        "penalty",
        "look_deg",
        "half_width_deg",
        "elements",
        "snr_db",
        "inr_db",
    ],
    groups={
        "Array": [*ARRAY],
        "Errors": [
            "spread",
            "seed",
            "shifted_disc",
            "chosen_element",
            "own_amplitude",
            "own_phase_deg",
            "element_bounds",
        ],
        "Scene": ["interferer_deg"],
        "Mask": ["side_level_db", "mask"],
        "View": ["pattern_view", "show_baselines", "replay_percent"],
        "Advanced": ["iterations", *ROUNDING],
    },
    plots=("beampattern", "elements", "sinr", "convergence", "sector"),
)
