"""The inputs that follow an edited one, so that the mask and the method still suit the rest."""

import numpy as np

from solvers.core.checks import InputError
from solvers.geometry import directions
from solvers.scenarios.mask_inputs import aim_near, reaching, side_level_db, whole_sky
from solvers.scenarios.scenario import Changes, EditRule
from solvers.thinning.free.problem import LONGEST_LINE_WL
from solvers.thinning.methods import FIRST_SPARSITY
from solvers.thinning.scenario.request import ThinningRequest

PANEL_SIDE = 8
DISC_SIDE = 16
# A main lobe's edge that suits equal amplitudes, in beamwidths.
LINE_EDGE = 1.25
PLANE_EDGE = 1.5


def _main_lobe(edge_u: float, ratio: float) -> Changes:
    edge_u = float(np.clip(float(f"{edge_u:.4g}"), 1e-4, 0.9))
    ratio = float(np.clip(float(f"{min(ratio, 0.9 / edge_u):.4g}"), 0.01, 100))
    return {"main_lobe_u": edge_u, "main_lobe_ratio": ratio}


def _suitable_main_lobe(request: ThinningRequest) -> Changes:
    if request.task != "equal" or (extents_wl := request.extents_wl()) is None:
        return {}
    along_wl, across_wl = np.maximum(extents_wl, 1e-3)
    if across_wl <= 1e-3:
        return _main_lobe(LINE_EDGE / along_wl, 1)
    return _main_lobe(PLANE_EDGE / along_wl, along_wl / across_wl)


def _own_aperture(request: ThinningRequest) -> Changes:
    """The candidates' own, as far as free positions allow."""
    if (extents_wl := request.extents_wl()) is None:
        return {}
    if request.on_line():
        length_wl = np.clip(round(extents_wl[0], 2), 1, LONGEST_LINE_WL)
        return {"aperture_shape": "line", "aperture_wl": length_wl}
    along_wl, across_wl = extents_wl.round(2).clip(1, 10)
    return {"aperture_shape": "rectangle", "aperture_wl": along_wl, "aperture_y_wl": across_wl}


def _whole_sky(request: ThinningRequest) -> Changes:
    """A pencil beam at boresight, with the side lobes at their present level all round it."""
    try:
        positions = request.layout_wl()
    except InputError:
        return {}
    aim = aim_near(request.boresight())
    look = directions(aim["look_deg"], aim["elevation_deg"])
    levels_db = map(side_level_db, (request.sky_rings, request.cones, request.mask))
    level_db = next((level for level in levels_db if level is not None), -20.0)
    changes = {**aim, **whole_sky(positions, look, level_db), "interferer_elevation_deg": 30}
    if request.task == "fewest":  # at a fixed λ, the paper's methods may drop nothing
        changes |= {"mode": "ladder", "sparsity": 30 * FIRST_SPARSITY.get(request.method, 1)}
    if request.task != "equal":
        changes["pattern_view"] = "map_recommended"
    return changes


def _without_sky(request: ThinningRequest) -> Changes:
    if request.mask_kind != "sky":
        return {}
    aim = {"look_deg": 0, "elevation_deg": 0, "interferer_elevation_deg": None}
    mask = request.mask or request.inputs()["mask"].default
    return {**aim, "mask": mask, "sky_rings": (), "cones": (), "pattern_view": "cut"}


def _method(old: ThinningRequest, new: ThinningRequest) -> Changes:
    """A method brings its task along, and a task its method."""
    # ASO works at a far larger λ than the other two.
    ratio = FIRST_SPARSITY.get(new.method, 1) / FIRST_SPARSITY.get(old.method, 1)
    changes: Changes = {
        "task": new.task,
        "method": new.method,
        "sparsity": float(np.clip(float(f"{old.sparsity * ratio:.6g}"), 1e-4, 1e4)),
    }
    if new.task == old.task:
        return changes
    if new.task == "free":
        changes |= _own_aperture(old)
    changes |= _suitable_main_lobe(new)
    new = old.copy(**changes)
    if new.on_line() != old.on_line():
        changes |= _without_sky(new) if new.on_line() else _whole_sky(new)
    return changes


def _array(old: ThinningRequest, new: ThinningRequest) -> Changes:
    """The size, the look direction and the mask that suit another array."""
    changes: Changes = {}
    if new.task == "free":
        if old.on_line() and not new.on_line():
            changes["aperture_wl"] = new.aperture_y_wl
    elif new.is_lattice and not old.is_lattice:  # a line's count would make a strip
        changes = {"elements": PANEL_SIDE, "rows": PANEL_SIDE}
    elif new.geometry == "disc" and old.geometry != "disc":
        changes = {"elements": DISC_SIDE}
    elif new.is_lattice or (new.geometry == "uploaded" and new.positions_m is None):
        return {}
    new = new.copy(**changes)
    changes |= _suitable_main_lobe(new)
    is_circle = new.geometry == "circle" and new.task != "free"
    if not (new.on_line() or is_circle):
        return changes | _whole_sky(new)
    changes |= _without_sky(new)
    mask = changes.get("mask", old.mask)
    if is_circle:
        return changes | {"mask": reaching(mask, 90, 180), "mask_shape": "sectors"}
    return changes | {"mask": reaching(mask, 180, 90), "mask_shape": "rings"}


def _candidates(old: ThinningRequest, new: ThinningRequest) -> Changes:
    """Free positions have no candidates, so whoever gives some wants them thinned."""
    changes: Changes = {"task": "fewest", "method": "fista"} if old.task == "free" else {}
    return changes | _array(old, new.copy(**changes))


def _size(old: ThinningRequest, new: ThinningRequest) -> Changes:
    """With equal amplitudes, the main lobe keeps as many beamwidths in another aperture."""
    if old.task != "equal":
        return {}
    before_wl = old.extents_wl()
    after_wl = new.extents_wl()
    if before_wl is None or after_wl is None:
        return {}
    along, across = np.maximum(before_wl, 1e-3) / np.maximum(after_wl, 1e-3)
    ratio = 1 if old.on_line() else old.main_lobe_ratio * across / along
    return _main_lobe(old.main_lobe_u * along, ratio)


def _mask_shape(old: ThinningRequest, new: ThinningRequest) -> Changes:
    return _whole_sky(old) if new.mask_shape == "sky" else _without_sky(old)


def _element(old: ThinningRequest, new: ThinningRequest) -> Changes:
    """A chosen element takes the place of a saved scenario's broadside cosine."""
    return {"cosine_exponent": 0, "baffle": "plane"}


EDIT_RULES: dict[str, EditRule] = {
    "task": _method,
    "method": _method,
    "geometry": _candidates,
    "positions_m": _candidates,
    "aperture_shape": _array,
    "elements": _size,
    "rows": _size,
    "spacing_wl": _size,
    "mask_shape": _mask_shape,
    "element_pattern": _element,
}
