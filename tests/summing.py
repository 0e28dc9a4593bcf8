"""A design's figures, summed by brute force from its exported file.

Only the test scene and the element's pattern, which a file does not hold, come from the scenario.
"""

import io

import numpy as np

from solvers import masks
from solvers.files.export.exports import design_bytes
from tests import brute_force
from tests.brute_force import gain, unit_vectors

TOLERANCE_DB = 0.1  # the sums sample the sky, where the product searches it
ROUNDING_FLOOR_DB = -150  # under it, a level is only the arithmetic's noise
_DISTURBANCES = ("pointing_error_deg", "phase_error_deg", "gain_error_db", "echo", "spread_deg")


def exported(outcome, role="recommended"):
    with np.load(io.BytesIO(design_bytes(outcome, role, "npz"))) as file:
        return {name: value if value.ndim else value.item() for name, value in file.items()}


def mismatches(outcome, role):
    """The figures that the page shows and the file's sum does not give: (shown, summed) by key."""
    file = exported(outcome, role)
    if not file["weights"].any():
        return {}
    shown = outcome.designs[role].metrics
    summed = _SUMS[file["page"]](file, outcome.scenario)
    if file.get("bandwidth_percent"):  # the page gives the band's worst, and the sum its centre
        summed.pop("side_lobe_db", None)
    assert summed.keys() & shown.keys()
    pairs = {key: (shown[key], summed[key]) for key in summed.keys() & shown.keys()}
    pairs = {key: pair for key, pair in pairs.items() if not max(pair) < ROUNDING_FLOOR_DB}
    return {key: pair for key, pair in pairs.items() if not np.isclose(*pair, 0, TOLERANCE_DB)}


def _db(amplitude):
    return 20 * np.log10(np.maximum(amplitude, 1e-150))


def _numbers(text):
    return np.array(text.split(), float)


def _look(file):
    return unit_vectors([file.get("look_deg", 0)], file["elevation_deg"])


def _gain(file, scenario, towards, weights="weights"):
    used = np.flatnonzero(file[weights])
    rows = brute_force.responses(file["positions_wl"][used], towards)
    if (element := scenario.element_model()) is not None:
        fields = np.reshape(element(towards), (len(towards), -1))
        rows = rows * (fields if fields.shape[1] == 1 else fields[:, used])
    return abs(rows @ file[weights][used].conj())


def _wng_db(file, peak):
    return _db(peak / np.linalg.norm(file["weights"]))


def _sinr_db(file, scenario, interferers):
    wanted = 10 ** (scenario.snr_db / 10) * _gain(file, scenario, _look(file))[0] ** 2
    unwanted = 10 ** (scenario.inr_db / 10) * (_gain(file, scenario, interferers) ** 2).sum()
    return 10 * np.log10(wanted / (unwanted + np.linalg.norm(file["weights"]) ** 2))


def _tracked(file, scenario):
    heard = file | {"weights": file["weights"] * file.get("live", 1)}
    peak = _gain(heard, scenario, _look(file))[0]
    return {"sensors": np.count_nonzero(file["weights"]), "wng_db": _wng_db(file, peak)}


def _selected(file, scenario):
    figures = _tracked(file, scenario)
    if scenario.simulated and not any(getattr(scenario, name) for name in _DISTURBANCES):
        angles_deg = np.array(scenario.interferers_deg), np.array(scenario.interferer_elevations())
        if len(scenario.interferers_deg):
            figures["sinr_db"] = _sinr_db(file, scenario, unit_vectors(*angles_deg))
    return figures


def _horizon_in(region):
    """A lobe that the horizon cuts off is highest there, between a ring's own samples."""
    horizon = unit_vectors(np.arange(0, 360, 0.1))
    if not isinstance(region, masks.Ring):
        return horizon[:0]
    distances_u = np.hypot(*(horizon[:, :2] - region.centre_u).T)
    return horizon[(region.edges[0] <= distances_u) & (distances_u <= region.edges[1])]


def _regions(file, flank_db=np.inf):
    """Directions in the side-lobe regions, and in those with a lower bound.

    A bound above `flank_db` shapes the main lobe's flank, and counts only if there is no other.
    """
    sides, flanks, mains = [], [], []
    for text in file["mask_regions"].split("; "):
        region = eval(text, vars(masks).copy())
        if isinstance(region, masks.Sector):
            towards = unit_vectors(np.linspace(*region.edges, 4000), file.get("elevation_deg", 0))
        else:
            towards = np.vstack([brute_force.region_samples(region)[0], _horizon_in(region)])
        if region.lower_db is not None:
            mains.append(towards)
        else:
            (flanks if region.upper_db > flank_db else sides).append(towards)
    return [np.vstack(parts) if parts else None for parts in (sides or flanks, mains)]


def _robust(file, scenario):
    sides, mains = _regions(file)
    peak = _gain(file, scenario, _look(file) if mains is None else np.vstack([mains, _look(file)]))
    figures = {"wng_db": _wng_db(file, peak.max())}
    if file.get("scan_deg") or file.get("bandwidth_percent"):
        return figures  # the levels are the worst of many beams, which `as_built.py` sums
    rows = brute_force.responses(file["positions_wl"], sides, scenario.element_model())
    figures["error_free_db"] = _db(abs(rows @ file["weights"].conj()).max() / peak.max())
    if mains is None and file.get("error_disc") == "centred":  # a design for yield has no discs
        errors = _numbers(file["amplitude_errors"]), _numbers(file["phase_errors_deg"])
        radius = brute_force.disc_radius(*errors)
        look = brute_force.responses(file["positions_wl"], _look(file), scenario.element_model())
        weakest = brute_force.gain_bounds(file["weights"], look, radius)[0][0]
        highest = brute_force.gain_bounds(file["weights"], rows, radius)[1].max()
        figures["side_lobe_db"] = _db(highest / weakest) if weakest > 0 else np.inf
    return figures


def _equal(file, scenario):
    figures = {"wng_db": _wng_db(file, _gain(file, scenario, _look(file))[0])}
    if scenario.element_model() is None:
        axes = np.column_stack([_numbers(file["u_axis"]), _numbers(file.get("v_axis", "0 0 0"))])
        edges_u = file["main_lobe_u"], file.get("main_lobe_v", 1)
        reach_u = 1 + np.sin(np.radians(file["scan_deg"]))
        in_plane = file["positions_wl"][file["active"]] @ axes
        figures["side_lobe_db"] = brute_force.dense_side_lobe_db(in_plane, edges_u, reach_u)
    return figures


def _thinned(file, scenario):
    figures = {"elements": np.count_nonzero(file["weights"])}
    if "main_lobe_u" in file:
        return figures | _equal(file, scenario)
    sides, mains = _regions(file, flank_db=_db(0.5))
    unsteered = "unsteered_weights" if "steer_deg" in file else "weights"
    peak = _gain(file, scenario, mains, unsteered).max()
    figures["wng_db"] = _wng_db(file, peak)
    if sides is not None and not file.get("scan_deg"):
        figures["side_lobe_db"] = _db(_gain(file, scenario, sides, unsteered).max() / peak)
    if "steer_deg" in file and scenario.on_line():
        interferer = scenario.interferers_at(np.array([scenario.interferer_deg]))
        figures["sinr_db"] = _sinr_db(file, scenario, interferer)
    return figures


def _filtered(file, scenario):
    taps = file["weights"]
    figures = {
        "zeros": np.sum(taps == 0),
        "microphones": taps.any(axis=1).sum(),
        "multiplications_per_s": np.count_nonzero(taps) * file["rate_hz"],
    }
    if "from_hz" in file and file.get("body", "free") == "free":
        hz = np.geomspace(file["from_hz"], file["to_hz"], 2000)
        spectra = (
            np.exp(-2j * np.pi * np.outer(hz, range(taps.shape[1])) / file["rate_hz"]) @ taps.T
        )
        in_wavelengths = file["positions_m"] / file["sound_speed_m_s"]
        pairs = zip(hz, spectra, strict=True)
        look = np.array([gain(w.conj(), in_wavelengths * f, _look(file))[0] for f, w in pairs])
        figures["look_error_db"] = abs(_db(look)).max()
        figures["wng_db"] = _db(look / np.linalg.norm(spectra, axis=1)).min()
    return figures


_SUMS = {
    "selection": _selected,
    "broadband": _filtered,
    "robust": _robust,
    "adaptive": _tracked,
    "thinning": _thinned,
}
