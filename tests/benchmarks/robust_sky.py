"""Robust designs over the whole sky, with lower bounds, and with few bits."""

import numpy as np

from solvers import Status, robust
from solvers.beams.rounding import round_weights
from solvers.geometry import circle, directions, line, rectangle
from solvers.masks import Mask, Ring, Sector
from tests import brute_force
from tests.benchmarks.tables import Row


def sky_beyond(radius_u, look_deg, elevation_deg):
    return Mask([Ring(radius_u, 2, -20, centre_u=tuple(directions(look_deg, elevation_deg)[:2]))])


def panel_design(side, radius_u, look_deg, is_embedded, method=None):
    parts = np.random.default_rng(0).standard_normal((2, side**2, 2))
    slopes = 0.05 / np.sqrt(2) * parts.view(complex)[..., 0]

    def embedded(towards):
        return np.sqrt(towards[:, 2:].clip(0)) * (1 + towards[:, :2] @ slopes)

    elevation_deg, errors = (55, (0.05, 2)) if is_embedded else (60, (0, 5))
    design = robust.synthesize(
        rectangle(side, side),
        sky_beyond(radius_u, look_deg, elevation_deg),
        look_deg,
        *errors,
        elevation_deg=elevation_deg,
        element=embedded if is_embedded else None,
        method=method,
    )
    assert method or design.status is Status.OPTIMAL
    return design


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


SECTIONS = {"sky": {"Flat tops": flat_tops, "Few bits": few_bits}}
