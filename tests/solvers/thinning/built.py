"""A check of built arrays that shares nothing with the solver: true directions, its own draws."""

from itertools import product

import numpy as np

from solvers.masks import Mask, Ring, Sector

STEPS = {"phase_bits": 6, "step_db": 0.5, "range_db": 31.5}


def line_mask(look_u, edge_u, level_db):
    look, left, right = np.degrees(np.arcsin([look_u, look_u - edge_u, look_u + edge_u]))
    return Mask(
        [Sector(look, look, 0, 0), Sector(-90, left, level_db), Sector(right, 90, level_db)]
    )


def sky_mask(look_u, edge_u, level_db):
    centre = {"centre_u": (look_u, 0)}
    return Mask([Ring(0, 0, 0, 0, **centre), Ring(edge_u, 1 + look_u, level_db, **centre)])


def side_places(positions, centre, edge_u, density):
    """Every visible u + jv that is at least `edge_u` from the centre, with both rims."""
    count = int(density * np.ptp(positions[:, 0]))
    axis = np.linspace(-1, 1, 2 * count + 1)
    if np.ptp(positions[:, 1]):
        turns = np.exp(2j * np.pi * np.arange(8 * count) / (8 * count))
        places = np.r_[np.add.outer(axis, 1j * axis).ravel(), turns, centre + edge_u * turns[::2]]
    else:
        places = np.r_[axis, centre - edge_u, centre + edge_u] + 0j
    return places[(abs(places) <= 1 + 1e-12) & (abs(places - centre) >= edge_u - 1e-12)]


def levels_db(
    positions,
    weights,
    edge_u,
    gains=None,
    *,
    look_u=0.0,
    shifts=(0,),
    bandwidth=0.0,
    true_delay=False,
    fixed_mask=False,
    phase_bits=0,
    exponent=0,
    density=12,
):
    """Each built array's highest side lobe, over these beams and the band's edges and centre."""
    used = np.flatnonzero(weights)
    x, y = positions[used, :2].T
    gains = np.ones((1, len(used))) if gains is None else gains[:, used]

    def responses(places, ratio):
        field = np.maximum(1 - abs(places) ** 2, 0) ** (exponent / 2)
        cycles = ratio * (np.outer(places.real, x) + np.outer(places.imag, y))
        return (field[:, None] * np.exp(2j * np.pi * cycles)).astype(np.complex64)

    highest = np.zeros(len(gains))
    for shift, ratio in product(shifts, {1 - bandwidth / 2, 1, 1 + bandwidth / 2}):
        commanded = complex(look_u + shift)
        drive = weights[used].conj() * np.exp(-2j * np.pi * (shift.real * x + shift.imag * y))
        if phase_bits:
            step = 2 * np.pi / 2**phase_bits
            drive = abs(drive) * np.exp(1j * step * np.rint(np.angle(drive) / step))
        if true_delay:
            drive *= np.exp(-2j * np.pi * (ratio - 1) * (commanded.real * x + commanded.imag * y))
        centre = commanded if true_delay or fixed_mask else commanded / ratio
        built = gains * drive
        built = (built / abs(built @ responses(np.array([centre]), ratio).T)).astype(np.complex64)
        places = side_places(positions, centre, edge_u, density)
        for block in np.array_split(places, 1 + len(places) // 500):
            highest = np.maximum(highest, abs(built @ responses(block, ratio).T).max(axis=1))
    return 20 * np.log10(highest)


def line_shifts(scan_deg, count=21):
    return np.sin(np.radians(scan_deg)) * np.linspace(-1, 1, count)


def cone_shifts(scan_deg, count=8):
    """Boresight, and half of the rim; a symmetric design mirrors the other half."""
    return np.sin(np.radians(scan_deg)) * np.r_[0, np.exp(1j * np.pi * np.arange(count) / count)]


def is_on_steps(weights, hardware):
    used = weights[weights != 0]
    loss_db = -20 * np.log10(abs(used) / abs(used).max())
    counts = np.r_[
        np.angle(used) * 2**hardware.phase_bits / (2 * np.pi), loss_db / hardware.step_db
    ]
    return np.allclose(counts, counts.round(), 0, 1e-6) and loss_db.max() < hardware.range_db + 1e-6
