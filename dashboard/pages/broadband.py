from dashboard.page import Layout

LAYOUT = Layout(
    "Broadband",
    "You want short FIR filters that pick a talker out of a room, with few multiplications.",
    main=[
        "mode",
        "sparsity",
        "proximity",
        "penalty",
        "kept_microphones",
        "zeros",
        "microphones",
        "taps",
        "aim_m",
        "aim_deg",
        "snr_db",
        "inr_db",
    ],
    groups={
        "Array": ["geometry", "pitch_m", "rate_hz", "sound_speed_m_s"],
        "Scene": [
            "field",
            "distance_m",
            "interferer_place",
            "recording_rate_hz",
            "room_width_m",
            "room_depth_m",
            "room_height_m",
            "reflection",
            "echo_order",
        ],
        "Mask": ["width_m", "width_deg", "pass_bands", "stop_bands"],
        "View": ["map_of", "cut_hz", "overlay", "replay_percent"],
        "Advanced": ["ridge", "exponent", "iterations", "split", "seed", "tap_bits"],
    },
    plots=("beampattern", "cut", "elements", "sinr", "gains", "convergence"),
    tabs=("design", "compare", "study", "listen", "learn"),
)
