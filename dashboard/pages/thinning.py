from dashboard.page import ARRAY, ROUNDING, Layout

LAYOUT = Layout(
    "Thinning",
    "You have a beampattern mask to meet, and want to build as few elements as you can.",
    main=[
        "mode",
        "sparsity",
        "penalty",
        "front_ends",
        "side_level_db",
        "ripple_db",
        "gap_deg",
        "gap_u",
        "width_deg",
        "width_u",
        "steer_deg",
        "snr_db",
        "inr_db",
    ],
    groups={
        "Array": ["elements", *ARRAY, "cosine_exponent", "forced_in", "forced_out"],
        "Scene": ["interferer_deg"],
        "Mask": ["mask_shape", "mask", "rings", "scan_deg", "min_wng_db"],
        "View": ["pattern_view", "cut_deg", "replay_percent"],
        "Advanced": ["as_printed", "keep_aperture", "seed", *ROUNDING],
    },
    plots=("beampattern", "elements", "sinr", "convergence", "progress"),
)
