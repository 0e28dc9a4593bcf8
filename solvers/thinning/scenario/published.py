"""Tables I and II of Wang, Aboutanios and Amin."""

# FISTA's excitations for Example 1: amplitude, and phase in radians.
TABLE_I = (
    (0.3479, 0.6421), (0.4089, 1.4605), (0.4486, 1.4876), (0.5137, 1.4540), (0.6071, 1.4385),
    (0.7003, 1.4961), (0.7817, 1.4876), (0.8717, 1.4774), (0.9415, 1.5365), (0.9814, 1.5291),
    (1.0000, 1.5824), (0.9796, 1.5777), (0.9617, 1.5708), (0.9126, 1.6332), (0.8382, 1.6277),
    (0.7461, 1.6925), (0.6376, 1.6884), (0.5429, 1.6918), (0.4457, 1.7492), (0.3500, 1.7290),
    (0.2640, 1.6907), (0.2204, 1.9198),
)  # fmt: skip


def _row(*values: float | None) -> dict[str, float]:
    keys = ("seconds", "elements", "ripple_db", "side_lobe_db", "null_db", "dynamic_range")
    return {key: value for key, value in zip(keys, values, strict=True) if value is not None}


# By example and method. Example 1's deeper side stands as its null.
TABLE_II = {
    1: {
        "fista": _row(0.57, 22, None, -24, -30, 4.54),
        "gso": _row(0.17, 22, None, -24, -30, 4.63),
        "aso": _row(0.013, 22, None, -22.5, -30, 8.64),
        "l1": _row(3.05, 22, None, -20, -30, None),
    },
    2: {
        "fista": _row(16.18, 325, None, -26, None, 5.43),
        "fft": _row(6.1, 326, None, -24.6, None, None),
    },
    3: {
        "fista": _row(0.89, 24, 0.3845, -30, None, 39.9),
        "gso": _row(1.32, 26, 0.4, -31.23, None, 81.18),
        "aso": _row(0.023, 35, 0.5, -30, None, 119.05),
        "l1": _row(2.08, 31, 0.4455, -30, None, 61.35),
    },
    4: {
        "fista": _row(1.1, 37, 0.309, -40.8, -63.32, 157.14),
        "gso": _row(0.043, 37, 0.145, -42.4, -61.67, 157.14),
        "aso": _row(0.01, 37, 0.3448, -42.61, -58.12, 184.62),
        "l1": _row(2.05, 37, 0.91, -40, -60, 140.85),
    },
    5: {
        "fista": _row(1.33, 35, 0.8938, -30, None, 35.46),
        "gso": _row(1.43, 35, 0.597, -30, None, 34.36),
        "aso": _row(0.01, 37, 1.972, -30, None, 50.76),
        "l1": _row(2.28, 39, 0.8965, -30, None, 68.03),
    },
    6: {
        "fista": _row(119.05, 76, 1.72, -26.68, None, 11.45),
        "gso": _row(112.48, 165, 0.7751, -23.32, None, 19.92),
        "l1": _row(146.72, 76, 1.69, -25.85, None, 34.22),
    },
}
