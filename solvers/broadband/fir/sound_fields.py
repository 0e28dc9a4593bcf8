"""How microphones hear far sound: in free field, or flush with a rigid sphere."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.spatial.distance import cdist
from scipy.special import spherical_jn, spherical_yn

from solvers.core.checks import Array, InputError
from solvers.geometry import phasors

SPHERE_TOLERANCE = 0.05  # of the radius


@dataclass(frozen=True, eq=False)
class FreeField:
    """Microphones that do not disturb the sound."""

    positions_m: Array  # M × 3
    sound_speed_m_s: float
    most_gain = 1.0  # of one microphone, over the undisturbed sound

    def transfer(self, frequencies_hz: Array, towards: Array) -> Array:
        """Against the sound at the origin; frequency × direction × microphone.

        `towards` holds unit vectors: direction × 3, or one such table for each frequency.
        """
        leads_s = towards @ self.positions_m.T / self.sound_speed_m_s
        return phasors(frequencies_hz[:, None, None] * leads_s)

    def diffuse(self, frequencies_hz: Array) -> Array:
        """The covariance of sound that comes evenly from all directions; frequency × M × M."""
        gaps_s = cdist(self.positions_m, self.positions_m) / self.sound_speed_m_s
        return np.sinc(2 * frequencies_hz[:, None, None] * gaps_s)


@dataclass(frozen=True, eq=False)
class RigidSphere:
    """Microphones on a hard sphere about the origin, by Rayleigh's series of Legendre terms."""

    positions_m: Array
    sound_speed_m_s: float
    most_gain = 2.1  # the pressure about doubles on the side that faces the source

    def _terms(self, frequencies_hz: Array) -> Array:
        """The factor of each Pₙ(cos angle); frequency × order."""
        radius_m = np.linalg.norm(self.positions_m, axis=1).mean()
        ka = np.maximum(2 * np.pi * frequencies_hz * radius_m / self.sound_speed_m_s, 1e-6)[:, None]
        last_orders = ka + 4 * np.cbrt(ka) + 4  # later terms vanish, and their parts overflow
        every = np.arange(int(last_orders.max()) + 1)
        orders = np.minimum(every, last_orders.astype(int))
        slopes = spherical_jn(orders, ka, True) - 1j * spherical_yn(orders, ka, True)
        return (every == orders) * (2 * every + 1) * 1j ** (every - 1) / (ka**2 * slopes)

    def _cosines(self, towards: Array) -> Array:
        normals = self.positions_m / np.linalg.norm(self.positions_m, axis=1, keepdims=True)
        return np.clip(towards @ normals.T / np.linalg.norm(towards, axis=-1)[..., None], -1, 1)

    def transfer(self, frequencies_hz: Array, towards: Array) -> Array:
        terms = self._terms(frequencies_hz)
        legendre = legvander(self._cosines(towards), terms.shape[1] - 1)
        if towards.ndim == 2:
            return np.tensordot(terms, legendre, (1, 2))
        return np.einsum("fn,fdmn->fdm", terms, legendre)

    def diffuse(self, frequencies_hz: Array) -> Array:
        terms = self._terms(frequencies_hz)
        orders = np.arange(terms.shape[1])
        legendre = legvander(self._cosines(self.positions_m), orders[-1])
        return np.tensordot(np.abs(terms) ** 2 / (2 * orders + 1), legendre, (1, 2))


Field = FreeField | RigidSphere


def on_sphere(positions_m: Array) -> Array:
    """The positions about the centre of the sphere that fits them best."""
    about_mean = positions_m - positions_m.mean(axis=0)
    squares = (about_mean**2).sum(axis=1)
    # A ring that is flat but for rounding must not pass for a cap of a huge sphere.
    centre = np.linalg.lstsq(2 * about_mean, squares - squares.mean(), rcond=0.02)[0]
    radii = np.linalg.norm(about_mean - centre, axis=1)
    if np.ptp(radii) >= SPHERE_TOLERANCE * radii.mean():
        raise InputError(
            "The microphones do not lie on one sphere: they are from "
            f"{radii.min():.3g} to {radii.max():.3g} m from their centre. Choose the free field."
        )
    return about_mean - centre
