"""Scenes for the self-calibrating selection and its proof, for the tests and the benchmark."""

import numpy as np

from solvers.geometry import line, rectangle, steering
from solvers.selection import select
from solvers.signals.scene import Scene, sample_covariance, sensor_errors

RAISED = {"interferers_deg": (-60, 100), "interferer_elevations_deg": (30, 30)}
TABLE = {
    "SNR 10 dB": {},
    "SNR 20 dB": {"snr_db": 20},
    "Errors of 5° and 0.5 dB": {"errors": (5, 0.5)},
    "Source 1° off the look": {"source_deg": 11},
    "8 of 6 × 6, interferers 30° up": {"positions_wl": rectangle(6, 6), "count": 8, **RAISED},
}
# Sensors kept, of how many; the interferers; and the cap on the peak lobe in dB.
CAPPED = [
    (8, 16, (-40, -12, 25), -6),
    (8, 16, (-40, -12, 25), -10),
    (16, 32, (-40, -12, 4, 25), -6),
]


def capped_design(count, sensors, interferers_deg, cap_db):
    """On a half-wave line that looks at 0°, with interferers of 20 dB."""
    covariance = Scene(line(sensors), 0, 0, interferers_deg, 20).covariance(with_signal=False)
    known = {"positions_wl": line(sensors), "max_lobe_db": cap_db, "gap_db": 0.01}
    return select(covariance, np.ones(sensors), count, **known)


def sinrs_db(seed, count=6, errors=(0, 0), **changes):
    """From 100 snapshots: the oracle's, and `select`'s without and with the rebuild."""
    parts = {"positions_wl": line(16), "source_deg": 10, "interferers_deg": (-25, 40)}
    parts |= {"snr_db": 10, "inr_db": 30, **changes}
    positions = parts["positions_wl"]
    scene = Scene(**parts, gains=sensor_errors(len(positions), *errors, seed))
    sampled = sample_covariance(sum(scene.draw(100, seed)))
    look = steering(positions, 10)
    designs = [
        select(scene.covariance(with_signal=False), scene.arrivals[0], count),
        select(sampled, look, count),
        select(sampled, look, count, positions_wl=positions, snapshots=100),
    ]
    return np.array([scene.sinr_db(design.weights) for design in designs])


def proof_covariance(kind, sensors):
    """A half-wave line that looks at 0°, with interferers of 20 dB; a number means snapshots."""
    near = 64 / sensors
    angles = {"near": (-40, near, 25), "eight": (-55, -40, -20, -near, 5, 12, 25, 48)}
    scene = Scene(line(sensors), 0, 0, angles.get(kind, (-40, -12, 25)), 20)
    if isinstance(kind, str):
        return scene.covariance(with_signal=False)
    return sample_covariance(sum(scene.draw(kind, 0)))
