"""Scenes with errors that no method is told of, for the tests and the benchmark."""

from typing import NamedTuple

import numpy as np

from solvers.adaptive import track
from solvers.adaptive.scenario.simulation import Simulation
from solvers.elements import cardioid, outward
from solvers.geometry import circle, line, rectangle, steering
from solvers.signals.scene import Scene, sensor_errors

LOOK_DEG = 10
LENGTH = 600
ERRORS = {"errors": (5, 0.5)}
AROUND = {"interferers_deg": (-60, 100)}
RAISED = {**AROUND, "interferer_elevations_deg": (30, 30)}
RING = {"positions_wl": circle(16)}
CARDIOIDS = {**RING, "element": cardioid(outward(circle(16))), "interferers_deg": (100,)}

# Each row: what differs from the base scene, and the most dB under the oracle (None: as loading).
TABLE = {
    "Base": ({}, 0.2),
    "Errors": (ERRORS, 0.5),
    "Errors, SNR 20 dB": ({**ERRORS, "snr_db": 20}, 0.5),
    "Errors, SNR −10 dB": ({**ERRORS, "snr_db": -10}, 0.5),
    "Errors of 15° and 1.5 dB": ({"errors": (15, 1.5)}, 0.5),
    "Line of 8, errors": ({**ERRORS, "positions_wl": line(8)}, 0.5),
    "Line of 64, errors": ({**ERRORS, "positions_wl": line(64)}, 0.5),
    "Ring of 16, errors": ({**ERRORS, **RING, **AROUND}, 0.5),
    "4 × 4, errors, interferers 30° up": (
        {**ERRORS, **RAISED, "positions_wl": rectangle(4, 4)}, 0.5),
    "Ring of 16, errors, SNR 20 dB, no interferer": (
        {**ERRORS, **RING, "snr_db": 20, "interferers_deg": ()}, 0.5),
    "SNR 20 dB, no interferer, echo of 0.7 from −45°": (
        {"snr_db": 20, "interferers_deg": (), "echo": 0.7, "echo_deg": -45}, 2),
    "Ring of 16 outward cardioids, untold; interferer at 100°": (CARDIOIDS, 3),
    "The same, with the pattern given": ({**CARDIOIDS, "is_told": True}, 0.5),
    "Source 6° off the look, guard of 8°": ({"source_deg": 16, "guard_deg": 8}, 0.5),
    "Errors, noise powers within ±6 dB": ({**ERRORS, "noise_range_db": 6}, 1),
    "Errors, only the interferer at 40°": ({**ERRORS, "interferers_deg": (40,)}, 2.5),
    "Positions off by 0.02 wavelengths": ({"position_error_wl": 0.02}, None),
    "Interferers closing in by 0.01° a snapshot": ({"closing_deg": 0.01}, None),
    "Interferers spread over ±3°": ({"spread_deg": 3}, None),
}  # fmt: skip


class Score(NamedTuple):
    loss_db: float  # under the oracle: the mean at snapshots 300, 400, 500 and 600
    dropped: int  # healthy sensors left out, summed over the rows


def score(
    seed,
    method=None,
    *,
    errors=(0, 0),
    noise_range_db=0,
    position_error_wl=0,
    closing_deg=0,
    guard_deg=3,
    is_told=False,
    look_deg=LOOK_DEG,
    **changes,
):
    parts = {"positions_wl": line(16), "source_deg": LOOK_DEG, "interferers_deg": (-25, 40)}
    parts |= {"snr_db": 10, "inr_db": 30, **changes}
    positions = parts.pop("positions_wl")
    sensors = len(positions)
    random = np.random.default_rng([seed, 99])
    noise_rms = 10 ** (random.uniform(-1, 1, sensors) * noise_range_db / 20)
    moved = positions + position_error_wl * random.standard_normal((sensors, 3)) * [1, 1, 0]
    scene = Scene(moved, gains=sensor_errors(sensors, *errors, seed) / noise_rms, **parts)
    simulation = Simulation(scene, np.ones((LENGTH, sensors), bool), 1.0, seed, closing_deg)
    design = track(
        simulation.snapshots() * noise_rms,
        positions,
        look_deg,
        every=100,
        method=method,
        guard_deg=guard_deg,
        element=scene.element if is_told else None,
    )
    when = design.history["snapshot"]
    best_db = simulation.sinr_db(simulation.oracle(100).weights, when)
    losses_db = best_db - simulation.sinr_db(design.weights * noise_rms, when)
    return Score(losses_db[2:].mean(), np.count_nonzero(~design.history["live"]))


def random_scene(seed):
    """A line, ring, lattice or scattered array, with errors and up to four interferers."""
    random = np.random.default_rng([seed, 98])
    count = random.integers(8, 25)
    positions = [
        line(random.integers(6, 33)),
        circle(random.integers(6, 25)),
        rectangle(random.integers(3, 7), random.integers(2, 6)),
        random.uniform(-0.3, 0.3, (count, 3)) * [1, 1, 0] * np.sqrt(count),
    ][seed % 4]
    reach_deg = 180 if seed % 4 else 90
    look_deg = random.uniform(-0.6, 0.6) * reach_deg
    azimuths = random.uniform(-1, 1, 100) * reach_deg
    overlaps = np.abs(steering(positions, azimuths) @ steering(positions, look_deg).conj())
    interferers = random.integers(1, min(4, (len(positions) - 1) // 2) + 1)
    return {
        **ERRORS,
        "positions_wl": positions,
        "look_deg": look_deg,
        "source_deg": look_deg + random.uniform(-1, 1),
        "interferers_deg": tuple(azimuths[overlaps < 0.5 * len(positions)][:interferers]),
        "snr_db": random.uniform(-10, 20),
        "inr_db": random.uniform(10, 40),
    }
