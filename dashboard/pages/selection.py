from dashboard.page import ARRAY, ROUNDING, Layout

LAYOUT = Layout(
    "Selection",
    "You have more sensors than receivers, and want the few that reject interference best.",
    main=[
        "mode",
        "sparsity",
        "count",
        "penalty",
        "snr_db",
        "inr_db",
        "look_deg",
        "elements",
        "snapshots",
    ],
    groups={
        "Array": [*ARRAY, "forced_in", "forced_out"],
        "Scene": [
            "interferers_deg",
            "elevation_deg",
            "pointing_error_deg",
            "covariance",
            "loading_db",
            "seed",
        ],
        "View": ["pattern_view", "trace_view", "replay_percent"],
        "Advanced": ["start", *ROUNDING],
    },
)
