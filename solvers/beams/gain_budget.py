"""What a taper, a scan and a band cost in gain and pointing, and the power that is left."""

import numpy as np

from solvers.beams.metrics import amplitude_db, power_db
from solvers.beams.scanning import ScanAndBand
from solvers.beams.uv_frame import facing_the_look
from solvers.core.checks import Array
from solvers.elements import Element, array_response
from solvers.geometry import boresight, is_line, is_thin, plane_axes, steering_towards

RIM_BEAMS = 24


def scan_figures(
    weights: Array, positions_wl: Array, look: Array, element: Element | None, scan: ScanAndBand
) -> dict[str, float]:
    """`squint_deg` and `scan_loss_db`, each the worst over the scan's rim and the band.

    The loss is that of the response where the mask is centred, against the unsteered beam's at the
    centre frequency. Only a line or a flat array has these figures.
    """
    if scan.is_one_beam or not is_thin(positions_wl):
        return {}
    axes = _axes_towards(positions_wl, look)
    bearings = 2 if is_line(positions_wl) else RIM_BEAMS
    look_u = complex(*axes[:2] @ look)
    turns = np.exp(2j * np.pi * np.arange(bearings) / bearings)
    if bearings > 2:
        turns *= np.exp(1j * np.angle(look_u))  # so that the furthest beam is among them
    commanded = look_u + scan.scan_u * np.append(turns, 0)
    unsteered = weights.conj() * steering_towards(positions_wl, look)
    gains = []
    for ratio in scan.ratios:
        delayed_wl = positions_wl * (ratio if scan.true_delay else 1)
        steered = unsteered * steering_towards(delayed_wl, _in_front(commanded, axes)).conj()
        follows_squint = scan.squints and not scan.fixed_mask
        centres = _in_front(commanded / ratio if follows_squint else commanded, axes)
        gains.append((steered * array_response(ratio * positions_wl, centres, element)).sum(axis=1))
    look_gain = np.vdot(weights, array_response(positions_wl, look, element))
    furthest_u = np.abs(commanded).max()
    squinted_u = furthest_u / scan.ratios[0] if scan.squints else furthest_u
    angles = np.arcsin(np.minimum([furthest_u, squinted_u], 1))
    return {
        "squint_deg": float(np.degrees(angles[1] - angles[0])),
        "scan_loss_db": float(amplitude_db(look_gain) - amplitude_db(gains).min()),
    }


def _axes_towards(positions_wl: Array, look: Array) -> Array:
    """Rows: along the array, across it, and its normal on the side of the look."""
    if is_line(positions_wl):
        normal = look * [0, 1, 1] if np.hypot(*look[1:]) > 1e-9 else np.array([0.0, 1, 0])
        normal = normal / np.linalg.norm(normal)
        return np.array([[1, 0, 0], np.cross(normal, [1, 0, 0]), normal])
    return plane_axes(facing_the_look(boresight(positions_wl), look))


def _in_front(places: Array, axes: Array) -> Array:
    """Unit vectors from u + jv; one that is past the horizon stops there."""
    places = places / np.maximum(np.abs(places), 1)
    up = np.sqrt(np.maximum(1 - np.abs(places) ** 2, 0))
    return np.column_stack([places.real, places.imag, up]) @ axes


def taper_loss_db(weights: Array, look_response: Array) -> float:
    """The white-noise gain given up against the best weights on the same elements."""
    best = np.linalg.norm(weights) * np.linalg.norm(look_response)
    return float(amplitude_db(best) - amplitude_db(np.vdot(weights, look_response)))


def eirp_dbm(weights: Array, element_power_dbm: float, directivity_db: float) -> float:
    """The power radiated when the largest weight has `element_power_dbm`, times the directivity."""
    shares = np.abs(weights / np.abs(weights).max()) ** 2
    return float(element_power_dbm + power_db(shares.sum()) + directivity_db)
