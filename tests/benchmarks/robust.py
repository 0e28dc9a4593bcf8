"""Robust designs with lower bounds, with few bits, and for a yield, by a separate dense check."""

from dataclasses import replace
from functools import partial

import numpy as np

from solvers import robust
from solvers.beams.rounding import round_weights
from solvers.geometry import circle, line
from solvers.masks import Mask, Sector
from tests import brute_force
from tests.benchmarks.measuring import cpu_ms
from tests.benchmarks.tables import Row
from tests.solvers.robust.as_built import LARGE, SMALL, panel

MOST_MS = {"32 × 32": 2000, "32 × 32, band and scan": 2000, "32 × 32, steered": 15_000}


def flat_tops():
    cases = (
        ("Line of 24, 1.5 dB", line(24), 15, (22, 90), 1.5, (0.01, 0.5), -29.0),
        ("Line of 24, 2 dB", line(24), 15, (22, 90), 2, (0.02, 1), -24.2),
        ("Circle of 24, 1.5 dB", circle(24, 0.4), 30, (50, 180), 1.5, (0.01, 0.5), -22.3),
    )
    for name, positions, top_deg, (near, far), ripple_db, errors, most_db in cases:
        sides = Sector(-far, -near, -20), Sector(near, far, -20)
        mask = Mask([Sector(-top_deg, top_deg, 0, -ripple_db), *sides])
        weights = robust.synthesize(positions, mask, 0, *errors).weights
        towards = brute_force.on_horizon(
            (-top_deg, top_deg), (-far, -near), (near, far), count=2000
        )
        rows = brute_force.responses(positions, towards)
        floors, roofs = brute_force.gain_bounds(weights, rows, brute_force.disc_radius(*errors))
        level_db = 20 * np.log10(roofs[2000:].max() / floors[:2000].min())
        yield Row(f"{name}: side lobes under the floor", level_db, "dB", most_db)


def few_bits():
    inputs = Mask([Sector(-90, 10, -20), Sector(24, 90, -20)]), 17, 0.02, 1
    exact = robust.synthesize(line(30), *inputs).weights
    for phase_bits, amplitude_bits in ((2, 0), (3, 0), (3, 3), (5, 4)):
        rounded = round_weights(exact, phase_bits, amplitude_bits)
        plain_db = robust.check(line(30), rounded, *inputs).metrics["side_lobe_db"]
        bits = {"phase_bits": phase_bits, "amplitude_bits": amplitude_bits}
        found_db = robust.synthesize(line(30), *inputs, **bits).metrics["side_lobe_db"]
        what = f"Line of 30, {phase_bits} phase and {amplitude_bits} amplitude bits"
        yield Row(what, found_db, "dB", None, "Plain rounding", plain_db)


def designed(request):
    panel(10, 0.3).designed()  # loads the kernels
    return cpu_ms(request.designed)


def lowest_level(name, request, target_db):
    spent_ms, design = designed(request)
    draws = 20_000 if len(request.positions) <= 64 else 2000 if request.edge > 0.1 else 400
    level_db = request.level_at_yield_db(design.weights, draws, beams=8)
    stated_db = design.metrics["level_at_yield_db"]
    yield Row(f"{name}: level at the yield", level_db, "dB", target_db, "Stated", stated_db)
    yield Row(f"{name}: time", spent_ms, "ms", MOST_MS.get(name))


def with_room(name):
    spent_ms, design = designed(replace(LARGE[name][0], level_db=-25))
    yield Row(f"{name}, under −25 dB: taper loss", design.metrics["taper_loss_db"], "dB")
    yield Row(f"{name}, under −25 dB: time", spent_ms, "ms", MOST_MS[name])


def worst_case(side, most_db, most_ms):
    request = panel(side, 3.04 / side, hardware=None, level_db=-25)
    spent_ms, design = designed(replace(request, options={"amplitude_error": 0.02}))
    yield Row(f"{side} × {side}, worst case", design.metrics["side_lobe_db"], "dB", most_db)
    yield Row(f"{side} × {side}, worst case: time", spent_ms, "ms", most_ms)


SECTIONS = {
    "sky": {"Flat tops": flat_tops, "Few bits": few_bits},
    "yield": {
        **{name: partial(lowest_level, name, *case) for name, case in (SMALL | LARGE).items()},
        **{f"{name}, with room": partial(with_room, name) for name in MOST_MS},
        "16 × 16, worst case": partial(worst_case, 16, -27.4, 1000),
        "32 × 32, worst case": partial(worst_case, 32, -27.9, 2000),
    },
}
