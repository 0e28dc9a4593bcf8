"""Sets of beams: `python -m tests.benchmarks.beams`. Times are CPU times on one thread."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from solvers import solve
from solvers.broadband import BroadbandScenario
from solvers.robust import RobustScenario

BUILT = {"task": "yield", "gain_spread_db": 0.5, "phase_spread_deg": 3, "attenuator_step_db": 0.5}
PLAIN = {"method": "taylor", "show_baselines": False, "scan_deg": 45}
LINE_DEG = range(-45, 46, 3)
LINE_EDGE_U = 0.1


def line_scenario(bits):
    edge_deg = float(np.degrees(np.arcsin(LINE_EDGE_U)))
    mask = [(-90, -edge_deg, -22), (edge_deg, 90, -22)]
    return RobustScenario(elements=32, mask=mask, phase_bits=bits, **BUILT, **PLAIN)


def line_level_db(excitations, draws=4000):
    """What 90% of built arrays hold in all the beams of the half-wave line, one a row."""
    level, turn = np.random.default_rng(7).standard_normal((2, draws, 32))
    gains = 10 ** (0.5 * level / 20) * np.exp(1j * np.radians(3) * turn)
    worst = np.zeros(draws)
    for look_u, beam in zip(np.sin(np.radians(LINE_DEG)), excitations, strict=True):
        left = np.linspace(-1, look_u - LINE_EDGE_U, 200)
        right = np.linspace(look_u + LINE_EDGE_U, 1, 200)
        u = np.concatenate([[look_u], left, right])
        patterns = np.abs(gains * beam @ np.exp(1j * np.pi * np.outer(np.arange(32), u)))
        worst = np.maximum(worst, patterns[:, 1:].max(axis=1) / patterns[:, 0])
    return 20 * np.log10(np.quantile(worst, 0.9))


def timed(scenario, beams):
    """The outcome with beams, the time of the page's own designs, and that of the set alone."""
    marks_s = [time.process_time()]
    for each in (scenario, scenario, scenario.copy(beams=beams)):
        outcome = solve(each)
        marks_s.append(time.process_time())
    own_s, cached_s, with_set_s = np.diff(marks_s)
    return outcome, own_s, with_set_s - cached_s


def rows():
    yield "Set", "Plain rounding", "Searched", "The page's designs", "The set"
    for bits in (4, 6):
        outcome, own_s, set_s = timed(line_scenario(bits), [(deg, 0) for deg in LINE_DEG])
        step = 2 * np.pi / 2**bits
        slopes = -np.pi * np.outer(np.sin(np.radians(LINE_DEG)), np.arange(32) - 15.5)
        plain = np.abs(outcome.beams.weights) * np.exp(1j * step * np.rint(slopes / step))
        levels = (f"{line_level_db(x):.1f} dB" for x in (plain, outcome.beams.weights.conj()))
        name = f"Line of 32, side lobes from 0.1 in u, 31 beams to ±45°, {bits} bits"
        yield name, *levels, f"{own_s:.1f} s", f"{set_s:.1f} s"
    sky = {"mask": (), "sky_rings": [(0.24, 2, -22, None, None, None)], "elevation_deg": 90}
    array = {"geometry": "rectangle", "elements": 16, "rows": 16, "element_pattern": "cosine"}
    panel = RobustScenario(phase_bits=6, **array, **sky, **BUILT, **PLAIN)
    grid = [(36 * k, 45 + 4.5 * ring) for ring in range(10) for k in range(10)]
    _, own_s, set_s = timed(panel, grid)
    yield "16 × 16, cosine elements, 100 beams, 6 bits", "", "", f"{own_s:.1f} s", f"{set_s:.1f} s"
    circle = BroadbandScenario.from_preset("speech_circle", look_deg=15)
    _, own_s, set_s = timed(circle, [(30 * k, 0) for k in range(12)])
    yield "Speech, circle of 4, 12 beams", "", "", f"{own_s:.1f} s", f"{set_s:.1f} s"


if __name__ == "__main__":
    threadpool_limits(1)
    solve(line_scenario(3).copy(beams=[(10, 0)]))  # loads the kernels
    solve(BroadbandScenario.from_preset("speech_laptop"))
    for index, row in enumerate(rows()):
        print(f"| {' | '.join(row)} |".replace(" -", " −"), flush=True)
        if not index:
            print("|" + "---|" * len(row))
