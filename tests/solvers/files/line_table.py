"""A table of beams for a half-wave line of 32, and a check that shares nothing with the solver."""

import numpy as np

from solvers.robust import RobustScenario

BUILT = {"task": "yield", "gain_spread_db": 0.5, "phase_spread_deg": 3, "attenuator_step_db": 0.5}
PLAIN = {"method": "taylor", "show_baselines": False, "scan_deg": 45}
LINE_DEG = range(-45, 46, 3)
LINE_EDGE_U = 0.1


def line_scenario(bits):
    edge_deg = float(np.degrees(np.arcsin(LINE_EDGE_U)))
    mask = [(-90, -edge_deg, -22), (edge_deg, 90, -22)]
    return RobustScenario(elements=32, mask=mask, phase_bits=bits, **BUILT, **PLAIN)


def line_level_db(excitations, draws, looks_deg=LINE_DEG):
    """What 90% of built arrays hold in all the beams of the half-wave line, one a row."""
    level, turn = np.random.default_rng(7).standard_normal((2, draws, 32))
    gains = 10 ** (0.5 * level / 20) * np.exp(1j * np.radians(3) * turn)
    worst = np.zeros(draws)
    for look_u, beam in zip(np.sin(np.radians(looks_deg)), excitations, strict=True):
        left = np.linspace(-1, look_u - LINE_EDGE_U, 200)
        right = np.linspace(look_u + LINE_EDGE_U, 1, 200)
        u = np.concatenate([[look_u], left, right])
        patterns = np.abs(gains * beam @ np.exp(1j * np.pi * np.outer(np.arange(32), u)))
        worst = np.maximum(worst, patterns[:, 1:].max(axis=1) / patterns[:, 0])
    return 20 * np.log10(np.quantile(worst, 0.9))
