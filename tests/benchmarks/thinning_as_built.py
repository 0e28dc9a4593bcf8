"""Thinning for a yield, a band and a scan: the count, the yield by a separate check, the time."""

from dataclasses import replace
from functools import partial

import numpy as np

from solvers import Hardware, thinning
from solvers.elements import cosine
from solvers.geometry import line, rectangle
from tests.benchmarks.measuring import memory_mb
from tests.benchmarks.tables import Row
from tests.benchmarks.thinning import cpu_timed
from tests.solvers.thinning import built
from tests.solvers.thinning.built import STEPS

TYPICAL = Hardware(0.5, 3, **STEPS)
PATCH = {"element": cosine(1)}
# Candidates, look in u, edge in u, level and options; then the target count and seconds.
FOR_YIELD = {
    "8 × 8, steered": (
        rectangle(8, 8), 0.5, 0.37, -20,
        {**PATCH, "hardware": Hardware(0, 2, uniform=True, **STEPS), "min_yield": 0.99}, 26, 42,
    ),
    "Line of 64": (line(64), 0, 0.06, -22, {"hardware": TYPICAL}, 39, 15),
    "Line of 81, steered": (
        line(81, 0.25), 0.5, 0.1, -22, {"hardware": replace(TYPICAL, phase_bits=5)}, 22, 12,
    ),
    "12 × 12": (
        rectangle(12, 12), 0, 0.24, -20, {"hardware": replace(TYPICAL, failure_rate=0.01)}, 64, 15,
    ),
    "32 × 32, scanned": (
        rectangle(32, 32), 0, 0.12, -25, {**PATCH, "hardware": TYPICAL, "scan_deg": 45}, None, None,
    ),
}  # fmt: skip


def worst_beams(positions, weights, edge_u, scan_deg, tried=3000, kept=32):
    """Of random beams of a square cosine panel, those whose 6-bit rounding does the most harm."""
    x, y = positions[:, :2].T
    axis = np.linspace(-1, 1, 161)
    places = np.add.outer(1j * axis, axis)
    field = np.sqrt(np.maximum(1 - abs(places) ** 2, 0))
    waves = np.exp(2j * np.pi * np.outer(axis, np.unique(x))).astype(np.complex64)
    squares, turns = np.random.default_rng(1).random((2, tried))
    shifts = np.sin(np.radians(scan_deg)) * np.sqrt(squares) * np.exp(2j * np.pi * turns)
    levels = []
    for shift in shifts:
        steps = 64 * (np.angle(weights) / (2 * np.pi) + shift.real * x + shift.imag * y)
        drive = abs(weights) * np.exp(-2j * np.pi * np.rint(steps) / 64)
        gain = field * abs(waves @ drive.astype(np.complex64).reshape(waves.shape[1], -1) @ waves.T)
        levels.append(gain[abs(places - shift) >= edge_u].max() / np.sqrt(1 - abs(shift) ** 2))
    return shifts[np.argsort(levels)[-kept:]]


def for_yield(name, positions, look_u, edge_u, level_db, options, most, most_s):
    thinning.thin(line(6), built.line_mask(0, 0.5, -10), hardware=TYPICAL)  # loads the kernels
    is_flat = bool(np.ptp(positions[:, 1]))
    mask = (built.sky_mask if is_flat else built.line_mask)(look_u, edge_u, level_db)
    seconds, design = cpu_timed(lambda: thinning.thin(positions, mask, **options))
    peak_mb = memory_mb()
    hardware = options["hardware"]
    assert design.meets_mask and built.is_on_steps(design.weights, hardware)
    check = {
        "look_u": look_u,
        "exponent": int("element" in options),
        "density": 14 if is_flat else 32,
    }
    draws = 4000 if is_flat else 20_000
    if "scan_deg" in options:
        shifts = worst_beams(positions, design.weights, edge_u, options["scan_deg"])
        check |= {"shifts": shifts, "phase_bits": 6, "density": 7}
        draws = 300
    gains = built.drawn_gains(hardware, len(positions), draws)
    found_db = built.levels_db(positions, design.weights, edge_u, gains, **check)
    share = options.get("min_yield", 0.9)
    stated_db = design.metrics["level_at_yield_db"]
    yield Row(name, len(design.active), "elements", most, peak_mb=peak_mb)
    yield Row("its yield", 100 * np.mean(found_db <= level_db), "%", least=100 * share)
    yield Row(
        "its level, less the one stated",
        np.quantile(found_db, share) - stated_db,
        "dB",
        0.3,
        least=-0.3,
    )
    yield Row("its time", seconds, "s", most_s)


def over_a_band(steering, most):
    positions = line(81, 0.25)
    band = {"bandwidth": 0.1, steering: True}
    mask = built.line_mask(0, 0.1, -20)
    seconds, design = cpu_timed(lambda: thinning.thin(positions, mask, scan_deg=30, **band))
    check = {"shifts": built.line_shifts(30), "density": 32, **band}
    assert built.levels_db(positions, design.weights, 0.1, **check) <= -20
    yield Row(f"Line of 81 over a band, {steering}", len(design.active), "elements", most)
    yield Row("its time", seconds, "s")


SECTIONS = {
    "built": {
        **{name: partial(for_yield, name, *case) for name, case in FOR_YIELD.items()},
        "Band, true delays": partial(over_a_band, "true_delay", 21),
        "Band, fixed mask": partial(over_a_band, "fixed_mask", 30),
    }
}
