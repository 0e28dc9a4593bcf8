"""The inputs that follow an edited one, so that the mask and the method still suit the rest."""

import numpy as np

from solvers.core.checks import InputError
from solvers.geometry import directions
from solvers.scenarios.array_scenario import SIZE_INPUTS
from solvers.scenarios.mask_edits import side_level_db, with_ends
from solvers.scenarios.mask_inputs import aim_at, as_suggested, resized_sky, whole_sky
from solvers.scenarios.scenario import Changes, EditRule
from solvers.thinning.scenario.request import ThinningRequest
from solvers.thinning.scenario.tasks.fewest import first_sparsity

PANEL_SIDE = 8
DISC_SIDE = 16


def _side_level_db(request: ThinningRequest) -> float:
    levels_db = map(side_level_db, (request.sky_rings, request.cones, request.mask))
    return next((level for level in levels_db if level is not None), -20.0)


def _whole_sky(request: ThinningRequest) -> Changes:
    """A pencil beam at boresight, with the side lobes at their present level all round it."""
    try:
        positions = request.layout_wl()
    except InputError:
        return {}
    aim = aim_at(request.boresight())
    look = directions(aim["look_deg"], aim["elevation_deg"])
    sky = as_suggested(whole_sky(positions, look, _side_level_db(request)))
    changes = {**aim, **sky, "interferer_elevation_deg": 30}
    return changes | request.chosen_task.for_whole_sky()


def _without_sky(request: ThinningRequest) -> Changes:
    if request.mask_kind != "sky":
        return {}
    aim = {"look_deg": 0, "elevation_deg": 0, "interferer_elevation_deg": None}
    mask = request.mask or request.inputs()["mask"].default
    return {**aim, "mask": mask, "sky_rings": (), "cones": (), "pattern_view": "cut"}


def _method(old: ThinningRequest, new: ThinningRequest) -> Changes:
    """A method brings its task along, and a task its method."""
    # ASO works at a far larger λ than the other two.
    ratio = first_sparsity(new.method) / first_sparsity(old.method)
    changes: Changes = {
        "task": new.task,
        "method": new.method,
        "sparsity": float(np.clip(float(f"{old.sparsity * ratio:.6g}"), 1e-4, 1e4)),
    }
    if new.task == old.task:
        return changes
    changes |= new.chosen_task.on_arrival(old)
    new = old.copy(**changes)
    if new.on_line() != old.on_line():
        return changes | (_without_sky(new) if new.on_line() else _whole_sky(new))
    return changes | _size(old, new)


def _on_line(request: ThinningRequest) -> Changes:
    changes = _without_sky(request)
    mask = with_ends(changes.get("mask", request.mask), 180, 90)
    return changes | {"mask": mask, "mask_shape": "rings"}


def _on_circle(request: ThinningRequest) -> Changes:
    changes = _without_sky(request)
    mask = with_ends(changes.get("mask", request.mask), 90, 180)
    return changes | {"mask": mask, "mask_shape": "sectors"}


def _candidates(old: ThinningRequest, new: ThinningRequest) -> Changes:
    """The size, the look direction and the mask that suit another array."""
    changes: Changes = {}
    if not old.chosen_task.has_candidates:  # whoever gives some wants them thinned
        changes = {"task": "fewest", "method": "fista"}
    if new.is_lattice and not old.is_lattice:  # a line's count would make a strip
        changes |= {"elements": PANEL_SIDE, "rows": PANEL_SIDE}
    elif new.geometry == "disc" and old.geometry != "disc":
        changes |= {"elements": DISC_SIDE}
    elif new.is_lattice or (new.geometry == "uploaded" and new.positions_m is None):
        return changes | _size(old, new.copy(**changes))
    new = new.copy(**changes)
    changes |= new.chosen_task.for_new_array()
    if new.geometry == "circle":
        return changes | _on_circle(new)
    return changes | (_on_line(new) if new.on_line() else _whole_sky(new))


def _aperture_shape(old: ThinningRequest, new: ThinningRequest) -> Changes:
    if new.on_line() == old.on_line():
        return {}
    if new.on_line():
        return _on_line(new)
    square = {"aperture_wl": new.aperture_y_wl}
    return square | _whole_sky(new.copy(**square))


def _size(old: ThinningRequest, new: ThinningRequest) -> Changes:
    if not new.is_resized_from(old):
        return {}
    sky = resized_sky(new.values(), new.layout_wl(), new.look, _side_level_db(new))
    return sky | new.chosen_task.for_new_size()


def _main_lobe_ratio(old: ThinningRequest, new: ThinningRequest) -> Changes:
    """The main lobe is the user's own from now on."""
    return {"suggested_main_lobe_u": None}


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
    "aperture_shape": _aperture_shape,
    **dict.fromkeys((*SIZE_INPUTS, "aperture_wl", "aperture_y_wl"), _size),
    "main_lobe_ratio": _main_lobe_ratio,
    "mask_shape": _mask_shape,
    "element_pattern": _element,
}
