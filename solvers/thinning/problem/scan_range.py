"""The scan range, as every task takes it and names it."""

from solvers.core.checks import number

MOST_SCAN_DEG = 80


def checked_scan_deg(scan_deg: float) -> float:
    return number("scan_deg", scan_deg, 0, MOST_SCAN_DEG)


def scan_words(scan_deg: float) -> str:
    return f"scanned by up to {scan_deg:g}°" if scan_deg else "unsteered"
