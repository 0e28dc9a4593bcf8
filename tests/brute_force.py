"""Directions, patterns and levels by brute force. It imports nothing of the product."""

import numpy as np

# Directions


def unit_vectors(azimuth_deg, elevation_deg=0.0):
    azimuth, elevation = np.radians(np.broadcast_arrays(azimuth_deg, elevation_deg))
    ground = np.cos(elevation)
    return np.stack([ground * np.sin(azimuth), ground * np.cos(azimuth), np.sin(elevation)], -1)


def sphere_spiral(count):
    """Unit vectors with equal shares of the sphere."""
    steps = np.arange(count) + 0.5
    return unit_vectors(steps * 137.50776405, np.degrees(np.arcsin(2 * steps / count - 1)))


def sphere_cells(rings=400):
    """Unit vectors at the middles of cells, rings × 2·rings × 3, and each cell's share."""
    polar, turn = np.meshgrid(
        (np.arange(rings) + 0.5) * np.pi / rings,
        (np.arange(2 * rings) + 0.5) * np.pi / rings,
        indexing="ij",
    )
    parts = np.sin(polar) * np.cos(turn), np.sin(polar) * np.sin(turn), np.cos(polar)
    return np.stack(parts, -1), np.sin(polar) / np.sin(polar).sum()


def on_horizon(*spans_deg, count=2000):
    return unit_vectors(np.concatenate([np.linspace(*span, count) for span in spans_deg]))


def beyond_cone(look, from_deg, steps):
    """Circles about the look direction, from `from_deg` to its opposite."""
    across = np.linalg.svd(look[None])[2][1:]
    off, turn = np.meshgrid(
        np.linspace(np.radians(from_deg), np.pi, steps), np.linspace(0, 2 * np.pi, 2 * steps)
    )
    own = np.stack([np.cos(off), np.sin(off) * np.cos(turn), np.sin(off) * np.sin(turn)], -1)
    return own.reshape(-1, 3) @ np.vstack([look, across])


def beyond_ring(look, from_u, steps):
    """The sky above the x-y plane, beyond `from_u` from the look direction, with both rims."""
    axis = np.linspace(-1, 1, steps)
    rim = np.exp(2j * np.pi * np.linspace(0, 1, 4 * steps))
    centre = complex(*look[:2])
    spots = np.r_[np.add.outer(axis, 1j * axis).ravel(), rim, centre + from_u * rim]
    spots = spots[(abs(spots) <= 1 + 1e-12) & (abs(spots - centre) >= from_u - 1e-12)]
    return np.column_stack([spots.real, spots.imag, np.sqrt((1 - abs(spots) ** 2).clip(0))])


def region_samples(region):
    """Directions in a region, and how far its bounds there are above those that it states."""
    if hasattr(region, "tilt_db"):
        angles = np.radians(np.linspace(region.from_deg, region.to_deg, 20_000))
        rise_db = np.linspace(0, region.tilt_db, len(angles))
        if region.cosecant:
            rise_db = 20 * np.log10(np.sin(angles[0]) / np.sin(angles))
        return np.column_stack([np.sin(angles), np.cos(angles), 0 * angles]), rise_db
    radius, turn = np.meshgrid(
        np.unique(np.linspace(*region.edges, 150)), np.radians(np.arange(0, 360, 0.5))
    )
    radius = radius.ravel()
    around = np.column_stack([np.cos(turn).ravel(), np.sin(turn).ravel()])
    if hasattr(region, "centre_u"):
        u = region.centre_u + radius[:, None] * around
        if any(region.centre_u):
            u = u[np.hypot(*u.T) <= 1]
        return np.column_stack([u, np.sqrt(np.maximum(1 - np.hypot(*u.T) ** 2, 0))]), 0
    axis = unit_vectors(region.azimuth_deg, region.elevation_deg)
    across = np.linalg.svd(axis[None])[2][1:]
    off_axis = np.radians(radius)[:, None]
    return np.cos(off_axis) * axis + np.sin(off_axis) * around @ across, 0


# Patterns


def responses(positions, towards, element=None):
    factors = np.exp(2j * np.pi * towards @ positions.T)
    if element is None:
        return factors
    return factors * np.reshape(element(towards), (*towards.shape[:-1], -1))


def gain(weights, positions, towards, element=None):
    return abs(responses(positions, towards, element) @ weights.conj())


def filter_gains(positions_m, taps, rate_hz, hz, towards):
    """Of FIR filters in air; frequency × direction."""
    spectra = np.exp(-2j * np.pi * np.outer(hz, np.arange(taps.shape[1])) / rate_hz) @ taps.T
    pairs = zip(hz, spectra, strict=True)
    return np.array([gain(w.conj(), positions_m * f / 343, towards) for f, w in pairs])


def disc_radius(amplitude_error, phase_error_deg):
    return abs((1 + amplitude_error) * np.exp(1j * np.radians(phase_error_deg)) - 1)


def gain_bounds(weights, rows, radius):
    gains = abs(rows @ weights.conj())
    error = abs(rows) @ (radius * abs(weights))
    return gains - error, gains + error


# Levels


def dense_excess_db(weights, positions, mask, element=lambda u: 1, shift=0.0, field=None):
    """By how much the pattern passes the mask's bounds, where it does so most.

    `element` is a function of u_x; `field`, of whole directions, may have a column an element.
    """
    positions = np.asarray(positions).reshape(len(weights), -1)
    used = np.flatnonzero(weights)
    levels = []
    for region in mask.regions:
        u, rise_db = region_samples(region)
        phases = (u - [shift, 0, 0])[:, : positions.shape[1]] @ positions[used].T
        rows = np.exp(2j * np.pi * phases)
        if field is not None:
            gains = field(u).reshape(len(u), -1)
            rows *= gains if gains.shape[1] == 1 else gains[:, used]
        gains = abs(rows @ weights[used].conj()) * element(u[:, 0])
        levels.append((region, 20 * np.log10(gains + 1e-300), rise_db))
    peak_db = max(level.max() for region, level, _ in levels if region.lower_db is not None)
    misses = []
    for region, level_db, rise_db in levels:
        misses.append((level_db - peak_db - rise_db - region.upper_db).max())
        if region.lower_db is not None:
            misses.append((region.lower_db + rise_db - level_db + peak_db).max())
    return max(misses)


def dense_side_lobe_db(positions, edge_u, reach_u=1.0):
    """Of equal weights along x or in the x-y plane, from the main lobe's edge out to `reach_u`."""
    x, y = positions.T[:2]
    radii = np.resize(edge_u, 2)
    if not np.ptp(y):
        u = np.linspace(radii[0], reach_u, int(200 * np.ptp(x) * reach_u) + 2000)
        return 20 * np.log10(abs(np.exp(2j * np.pi * np.outer(u, x)).mean(axis=1)).max())
    steps = int(24 * max(np.ptp(x), np.ptp(y), 4) * reach_u)
    u = np.linspace(-reach_u, reach_u, 2 * steps + 1)
    v = u[steps:]
    grid = abs(np.exp(2j * np.pi * np.outer(u, x)) @ np.exp(2j * np.pi * np.outer(y, v)))
    is_side = (np.hypot(u[:, None] / radii[0], v / radii[1]) >= 1) & (
        np.hypot(u[:, None], v) <= reach_u
    )
    turns = np.linspace(0, np.pi, 3 * steps)
    circle = np.column_stack([np.cos(turns), np.sin(turns)])
    rims = np.vstack([radii * circle, reach_u * circle])
    on_rims = abs(np.exp(2j * np.pi * rims @ positions[:, :2].T).sum(axis=1))
    return 20 * np.log10(max(grid[is_side].max(), on_rims.max()) / len(x))


def line_level_db(weights, positions, u, steer_deg=0.0, exponent=0):
    """A line's pencil beam, steered from broadside, against its response in that direction."""
    look_u = np.sin(np.radians(steer_deg))
    u = np.append(u, look_u)
    factor = np.exp(2j * np.pi * np.outer(u - look_u, positions[:, 0])) @ weights.conj()
    gains = abs(factor) * np.maximum(1 - u**2, 1e-30) ** (exponent / 2)
    return 20 * np.log10(gains[:-1] / gains[-1] + 1e-15)


def line_sinr_db(weights, sensors, jammers_deg, inr_db, subset=None):
    """On a half-wave line, of a source at broadside at the noise's level.

    Without `weights`, it is the best that any weights on `subset` can have.
    """
    jammers = np.exp(1j * np.pi * np.outer(np.sin(np.radians(jammers_deg)), np.arange(sensors)))
    unwanted = 10 ** (inr_db / 10) * jammers.T @ jammers.conj() + np.eye(sensors)
    if weights is None:
        return 10 * np.log10(np.linalg.inv(unwanted[np.ix_(subset, subset)]).sum().real)
    return 10 * np.log10(abs(weights.sum()) ** 2 / (weights.conj() @ unwanted @ weights).real)


# Errors


def drawn_gains(hardware, size, draws):
    """One row for each built array."""
    rng = np.random.default_rng(987)
    shape = (2, draws, size)
    level, turn = rng.uniform(-1, 1, shape) if hardware.uniform else rng.normal(size=shape)
    is_alive = rng.random(shape[1:]) >= hardware.failure_rate
    phases = np.radians(hardware.phase_deg * turn)
    return is_alive * 10 ** (hardware.gain_db * level / 20) * np.exp(1j * phases)
