"""Coordinates on the Earth, a sphere or a cylinder, as x, y and z."""

import numpy as np

from solvers.core.checks import Array

EARTH_RADII_M = (6.34e6, 6.39e6)
EQUATOR_RADIUS_M = 6_378_137.0  # WGS 84
ECCENTRICITY_SQUARED = 6.69437999014e-3
AZIMUTH_ZEROS = {
    "x": "At +x, turning towards +y, as in mathematics",
    "y": "At +y, turning towards +x, as on a compass and on these pages",
    "x_clockwise": "At +x, turning towards −y",
    "y_anticlockwise": "At +y, turning towards −x",
}


def is_earth_centred(positions_m: Array) -> bool:
    radii = np.linalg.norm(positions_m, axis=1)
    if radii.min() <= EARTH_RADII_M[0] or radii.max() >= EARTH_RADII_M[1]:
        return False
    # A map's grid has northings of that size too. Taken as Earth-centred, it would lie at sea.
    is_low = np.abs(positions_m[:, 2]).max() < 9000
    is_map_grid = is_low and 1e5 < np.abs(positions_m[:, :2]).min() < 9e5
    return bool(positions_m[:, 2].any()) and not is_map_grid


def earth_centred(latitude_deg: Array, longitude_deg: Array, height_m: Array) -> Array:
    latitude = np.radians(latitude_deg)
    longitude = np.radians(longitude_deg)
    normal_m = EQUATOR_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    from_axis_m = (normal_m + height_m) * np.cos(latitude)
    z = (normal_m * (1 - ECCENTRICITY_SQUARED) + height_m) * np.sin(latitude)
    return np.column_stack([from_axis_m * np.cos(longitude), from_axis_m * np.sin(longitude), z])


def east_north_up(earth_centred_m: Array) -> Array:
    """About the mean position."""
    middle = earth_centred_m.mean(axis=0)
    up = middle / [1, 1, 1 - ECCENTRICITY_SQUARED]  # the ellipsoid's normal
    up /= np.linalg.norm(up) or 1
    longitude = np.arctan2(middle[1], middle[0])
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    return (earth_centred_m - middle) @ np.column_stack([east, np.cross(up, east), up])


def around_z(from_axis_m: Array, azimuth_deg: Array, z_m: Array, azimuth_zero: str) -> Array:
    """`azimuth_zero` is a key of AZIMUTH_ZEROS."""
    along = from_axis_m * np.cos(np.radians(azimuth_deg))
    across = from_axis_m * np.sin(np.radians(azimuth_deg))
    x, y = {
        "x": (along, across),
        "y": (across, along),
        "x_clockwise": (along, -across),
        "y_anticlockwise": (-across, along),
    }[azimuth_zero]
    positions = np.column_stack([x, y, z_m])
    positions[np.abs(positions) < 1e-15 * np.abs(positions).max()] = 0  # cos 90° is not quite zero
    return positions
