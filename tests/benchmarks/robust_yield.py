"""Robust designs for a yield: their level by a separate dense check, and their processor time."""

import time
from dataclasses import replace
from functools import partial

from tests.benchmarks.tables import Row
from tests.solvers.robust.as_built import LARGE, SMALL, panel

MOST_S = {"32 × 32": 2, "32 × 32, band and scan": 2, "32 × 32, steered": 15}


def timed(request):
    panel(10, 0.3).designed()  # loads the kernels
    started_s = time.process_time()
    design = request.designed()
    return design, time.process_time() - started_s


def lowest_level(name, request, target_db):
    design, spent_s = timed(request)
    draws = 20_000 if len(request.positions) <= 64 else 2000 if request.edge > 0.1 else 400
    level_db = request.level_at_yield_db(design.weights, draws, beams=8)
    stated_db = design.metrics["level_at_yield_db"]
    yield Row(f"{name}: level at the yield", level_db, "dB", target_db, "Stated", stated_db)
    yield Row(f"{name}: time", 1e3 * spent_s, "ms", 1e3 * MOST_S[name] if name in MOST_S else None)


def with_room(name):
    design, spent_s = timed(replace(LARGE[name][0], level_db=-25))
    yield Row(f"{name}, under −25 dB: taper loss", design.metrics["taper_loss_db"], "dB")
    yield Row(f"{name}, under −25 dB: time", 1e3 * spent_s, "ms", 1e3 * MOST_S[name])


def worst_case(side, most_db, most_s):
    request = panel(side, 3.04 / side, hardware=None, level_db=-25)
    design, spent_s = timed(replace(request, options={"amplitude_error": 0.02}))
    yield Row(f"{side} × {side}, worst case", design.metrics["side_lobe_db"], "dB", most_db)
    yield Row(f"{side} × {side}, worst case: time", 1e3 * spent_s, "ms", 1e3 * most_s)


SECTIONS = {
    "yield": {
        **{name: partial(lowest_level, name, *case) for name, case in (SMALL | LARGE).items()},
        **{f"{name}, with room": partial(with_room, name) for name in MOST_S},
        "16 × 16, worst case": partial(worst_case, 16, -27.4, 1),
        "32 × 32, worst case": partial(worst_case, 32, -27.9, 2),
    }
}
