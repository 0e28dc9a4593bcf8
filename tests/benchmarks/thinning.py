"""Thinning against its targets, in CPU time. Every level is measured again by direct summation."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from solvers import Hardware, thinning
from solvers.elements import cosine
from solvers.geometry import line, rectangle
from solvers.masks import Mask, Ring, Sector
from solvers.thinning.equal.problem import prepare_equal
from solvers.thinning.equal.search import tabu_search
from solvers.thinning.free.problem import prepare_placing
from solvers.thinning.free.search import free_search
from solvers.thinning.problem.constraints import checked_constraints
from solvers.thinning.problem.options import Options
from tests.benchmarks.measuring import cpu_ms, memory_mb
from tests.benchmarks.tables import Row
from tests.brute_force import dense_excess_db, dense_side_lobe_db, drawn_gains
from tests.solvers.thinning import built
from tests.solvers.thinning.built import STEPS
from tests.solvers.thinning.dense import COSECANT, beam, pencil


def cpu_timed(task):
    spent_ms, result = cpu_ms(task)
    return spent_ms / 1000, result


def disc(side, radius_wl):
    positions = rectangle(side, side)
    return positions[np.hypot(*positions.T[:2]) <= radius_wl]


def degrees(u):
    return float(np.degrees(np.arcsin(u)))


# Candidates, kept, the main lobe's edge, options; then the targets in dB and in seconds.
EQUAL = {
    "Line of 200, 154 on, symmetric": (line(200), 154, 0.0125, {"symmetric": True}, -23.2, 6),
    "Line of 200, 154 on": (line(200), 154, 0.0125, {}, -23.7, 6),
    "Line of 200, 132 on, symmetric": (line(200), 132, 0.014, {"symmetric": True}, -22.8, 6),
    "Line of 200, 139 on": (line(200), 139, 0.0145, {}, -24.5, 6),
    "Line of 200, 78 on": (line(200), 78, 0.0095, {}, -17.2, 6),
    "20 × 10, 108 on": (rectangle(20, 10), 108, (0.15, 0.3), {}, -23.3, 6),
    "16 × 20, 176 on": (rectangle(16, 20), 176, (0.19, 0.15), {}, -24.8, 9),
    "Disc of 1928, 772 on": (disc(50, 12.38), 772, 0.065, {}, -29.5, 18),
    "Disc of 1928, narrower beam": (disc(50, 12.38), 772, 0.06, {}, -28.3, 18),
    "Disc of 1928, 30° scan": (disc(50, 12.38), 772, 0.065, {"scan_deg": 30}, -26.7, 18),
    "Disc of 7860, 3144 on": (disc(100, 25), 3144, 0.035, {}, -31.5, 21),
}


def genetic_db(positions, count, edge_u, seconds):
    """The peer's best level in that time, with the better of two mutation rates.

    Its objective is ours to write: the highest of a table's rows, at six samples a beamwidth.
    """
    from phased_array import ArrayGeometry, thin_array_genetic_algorithm

    steps = (6 * np.ptp(positions[:, :2], axis=0)).astype(int)
    along = np.linspace(-1 if steps[1] else 0, 1, steps[0] * (2 if steps[1] else 1) + 1)
    u = np.stack(np.meshgrid(along, np.linspace(0, 1, steps[1] + 1)), -1).reshape(-1, 2)
    u = u[(np.hypot(*(u / edge_u).T) >= 1) & (np.hypot(*u.T) <= 1)]
    u = np.vstack([u, np.diag(np.resize(edge_u, 2))[: 2 if steps[1] else 1]])
    table = np.exp(2j * np.pi * positions[:, :2] @ u.T).astype(np.complex64)
    full = ArrayGeometry(x=positions[:, 0], y=positions[:, 1])

    def peak(chosen):
        return np.abs(table[chosen.element_indices].sum(axis=0)).max()

    levels_db = []
    for rate in (0.1, 0.01):
        run = partial(thin_array_genetic_algorithm, full, count, peak, mutation_rate=rate, seed=0)
        generations = int(seconds / cpu_timed(partial(run, n_generations=5))[0] * 6)
        chosen = run(n_generations=generations).element_indices
        levels_db.append(dense_side_lobe_db(positions[chosen], edge_u))
    return min(levels_db)


def equal_amplitudes(name):
    positions, count, edge_u, options, target_db, most_s = EQUAL[name]
    thinning.equal_amplitude(line(401), 401, 0.1)
    thinning.equal_amplitude(line(8), 6, 0.3)
    run = partial(thinning.equal_amplitude, positions, count, edge_u, **options)
    seconds, design = cpu_timed(run)
    peak_mb = memory_mb()
    reach_u = 1 + np.sin(np.radians(options.get("scan_deg", 0)))
    level_db = dense_side_lobe_db(positions[design.active], edge_u, reach_u)
    assert len(design.active) == count and level_db <= design.metrics["side_lobe_db"] + 0.01
    fft_db = run(method="ift").metrics["side_lobe_db"]
    level_db = design.metrics["side_lobe_db"]
    yield Row(name, round(level_db, 2), "dB", target_db, "Iterative FFT", fft_db, peak_mb=peak_mb)
    yield Row("its half-power width", design.metrics["beamwidth_deg"], "°")
    yield Row("its time", seconds, "s", most_s)
    if len(positions) <= 400 and not options:
        theirs_db = genetic_db(positions, count, edge_u, seconds)
        yield Row("at equal time", level_db, "dB", None, "phased_array's GA", theirs_db)


def first_to_23_db():
    thinning.equal_amplitude(line(8), 6, 0.3)
    slowest = 0
    for seed in range(5):
        started = time.process_time()
        steps = tabu_search(
            prepare_equal(line(200), 154, 0.0125, symmetric=True), Options(seed=seed)
        )
        next(design for design in steps if design and design.metrics["side_lobe_db"] <= -23)
        slowest = max(slowest, time.process_time() - started)
    yield Row(
        "Line of 200, symmetric: time to −23 dB, the slowest of five seeds", slowest, "s", 0.3
    )


FLAT_TOP = beam(0, 20, 5, -30, -30, 0.4455)
PLANAR_PENCIL = Mask([Ring(0, 0, 0, 0), Ring(0.2, 1, -25)])
CAPPED = {
    "Flat top, line of 41, cap 20": (line(41), FLAT_TOP, 20, 27),
    "Flat top, line of 41, cap 10": (line(41), FLAT_TOP, 10, 32),
    "Pencil, 16 × 16, cap 2": (rectangle(16, 16), PLANAR_PENCIL, 2, 112),
    "Pencil, 16 × 16, cap 1.5": (rectangle(16, 16), PLANAR_PENCIL, 1.5, 140),
}


def capped(name):
    positions, mask, cap, target = CAPPED[name]
    thinning.thin(line(6), pencil(30, -15))
    seconds, design = cpu_timed(lambda: thinning.thin(positions, mask, max_dynamic_range=cap))
    peak_mb = memory_mb()
    sizes = np.abs(design.weights[design.active])
    assert sizes.max() <= cap * sizes.min()
    assert dense_excess_db(design.weights, positions, mask) <= 1e-6
    yield Row(name, len(design.active), "elements", target, peak_mb=peak_mb)
    yield Row("its time", seconds, "s", 9)


NARROW_TOP = beam(0, degrees(0.3), degrees(0.47) - degrees(0.3), -35, -35, 1.2)
PLANAR_TOP = Mask([Ring(0, 0.2, 0, -1.72), Ring(0.4, 1, -26.68)])
# Aperture, mask, options; then the target count, and the seconds in which to reach it.
FREE = {
    "Pencil, −30 dB in 9.5": (9.5, pencil(degrees(0.1385), -30), {}, 12, 0.6),
    "Pencil, −25 dB in 14": (14, pencil(degrees(0.0912), -25), {}, 15, 0.6),
    "Pencil, −40 dB in 19.5": (19.5, pencil(degrees(0.087), -40), {}, 23, 3.3),
    "Flat top in 20": (20, FLAT_TOP, {}, 16, 3),
    "Flat top in 20, cap 20": (20, FLAT_TOP, {"max_dynamic_range": 20}, 22, 6),
    "Flat top in 7": (7, NARROW_TOP, {}, 9, 0.9),
    "Cosecant in 7.5": (7.5, COSECANT, {}, 10, 0.6),
    "Pencil in 30, 30° scan": (30, pencil(degrees(0.04), -20), {"scan_deg": 30}, 36, 6),
    "Pencil in 7.5 × 7.5, cap 6": ((7.5, 7.5), PLANAR_PENCIL, {"max_dynamic_range": 6}, 52, 13.8),
    "Flat top in 5 × 5": ((5, 5), PLANAR_TOP, {"min_spacing_wl": 0.45}, 54, 16.5),
}


def free_positions(name):
    aperture_wl, mask, options, target, most_s = FREE[name]
    thinning.place(1.5, pencil(40, -15))
    started = time.process_time()
    reached_s = np.inf
    limits = dict(options)
    spacing_wl = limits.pop("min_spacing_wl", 0.5)
    constraints = checked_constraints(**limits)
    placing = prepare_placing(aperture_wl, mask, constraints, min_spacing_wl=spacing_wl)
    for design in filter(None, free_search(placing, Options())):
        if len(design.active) <= target:
            reached_s = min(reached_s, time.process_time() - started)
    seconds = time.process_time() - started
    peak_mb = memory_mb()
    shift = np.sin(np.radians(options.get("scan_deg", 0)))
    assert dense_excess_db(design.weights, design.positions_wl, mask) <= 1e-6
    if shift:
        scanned = Mask([Sector(-30, -30, 0, 0), Sector(degrees(0.04 - shift), 90, -20)])
        assert dense_excess_db(design.weights, design.positions_wl, scanned, shift=-shift) <= 1e-6
    even = thinning.place(aperture_wl, mask, method="even", **options)
    peer = "Even spacing" if even.meets_mask and not even.warnings else "Even spacing, missed"
    yield Row(name, len(design.active), "elements", target, peer, len(even.active), peak_mb=peak_mb)
    yield Row("time to its target", reached_s, "s", most_s)
    yield Row("time in all", seconds, "s")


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
    gains = drawn_gains(hardware, len(positions), draws)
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
    "equal": {
        "To −23 dB": first_to_23_db,
        **{name: partial(equal_amplitudes, name) for name in EQUAL},
    },
    "fewest": {name: partial(capped, name) for name in CAPPED},
    "free": {name: partial(free_positions, name) for name in FREE},
    "built": {
        **{name: partial(for_yield, name, *case) for name, case in FOR_YIELD.items()},
        "Band, true delays": partial(over_a_band, "true_delay", 21),
        "Band, fixed mask": partial(over_a_band, "fixed_mask", 30),
    },
}
