from dashboard.page import ARRAY, ROUNDING, Layout

LAYOUT = Layout(
    "Adaptive",
    "Sensors fail while you listen, and the beamformer must notice and carry on.",
    main=[
        "stop_ratio",
        "ch_limit",
        "sparsity",
        "snapshot",
        "faulty",
        "snr_db",
        "inr_db",
        "forgetting",
        "pointing_error_deg",
        "phase_error_deg",
    ],
    groups={
        "Array": ["elements", *ARRAY],
        "Errors": ["detection", "fault_kind", "extra_fault", "fault_events"],
        "Scene": ["look_deg", "interferers_deg", "length", "seed", "recording_rate_hz"],
        "View": ["pattern_view", "replay_percent"],
        "Advanced": ["stride", "candidates", "ch_residue", "every", *ROUNDING],
    },
    plots=("beampattern", "elements", "sinr", "convergence", "path"),
)
