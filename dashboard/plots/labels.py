"""Numbers as they are written on a plot or in a sentence, with a true minus sign."""

import numpy as np

from solvers.core.checks import with_minus_signs


def rounded(value: float, digits: int = 3) -> str:
    """To significant digits and without an exponent, as in "8,300,000" and "0.0524"."""
    near = float(f"{value + 0:.{digits}g}")  # adding zero turns −0 into 0
    text = f"{near:,.0f}" if abs(near) >= 1000 else np.format_float_positional(near, trim="-")
    return with_minus_signs(text)


def degrees(angle_deg: float) -> str:
    return f"{rounded(round(angle_deg, 1), 4)}°"


def at_elevation(elevation_deg: float) -> str:
    return f"at {degrees(elevation_deg)} elevation"


def margin(size_db: float) -> str:
    """How far a mask is met or missed by, which never reads as nothing."""
    return f"{abs(size_db):.2f} dB" if abs(size_db) >= 0.005 else "less than 0.01 dB"
