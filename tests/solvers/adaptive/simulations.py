"""Simulations for the adaptive tests."""

from solvers.adaptive.scenario.simulation import Simulation, health_record
from solvers.geometry import line
from solvers.signals.scene import Scene, sensor_errors


def simulate(faulty=48, seed=0, length=400, *, events=(), noise=1.0, phase=0.0, **changes):
    parts = {"positions_wl": line(64), "source_deg": 20, "snr_db": 8, "inr_db": 18}
    parts |= {"interferers_deg": (30, 45, 53, 60), **changes}
    scene = Scene(**parts, gains=sensor_errors(len(parts["positions_wl"]), phase, 0, seed))
    health = health_record(length, len(scene.positions_wl), faulty, False, events, seed)
    return Simulation(scene, health, noise, seed)
