"""Where a beam really points."""

import numpy as np
from scipy.optimize import minimize

from solvers.core.checks import Array
from solvers.geometry import plane_axes, span


def beam_peak(weights: Array, positions_wl: Array, near: Array) -> Array:
    """The unit vector of the array factor's peak that lies uphill of the direction `near`.

    The climb follows the gradient, so it does not wander along a line's cone.
    """
    centred_wl = positions_wl - positions_wl.mean(axis=0)
    across = plane_axes(near)[:2] / (4 * max(span(positions_wl), 1))  # a step stays in the beam
    excitations = weights.conj() / np.abs(weights).sum()

    def loss(step: Array) -> tuple[float, Array]:
        towards = near + step @ across
        length = np.linalg.norm(towards)
        towards = towards / length
        terms = excitations * np.exp(2j * np.pi * centred_wl @ towards)
        slope = 2 * np.real(terms.sum().conj() * 2j * np.pi * terms @ centred_wl)
        return -(abs(terms.sum()) ** 2), -across @ (slope - towards * (towards @ slope)) / length

    step = minimize(loss, np.zeros(2), jac=True, method="L-BFGS-B", tol=1e-12).x
    towards = near + step @ across
    return towards / np.linalg.norm(towards)
