"""The inputs that follow an edited one, so that the mask and the method still suit the rest."""

from functools import partial

import numpy as np

from solvers.beams.regions.coverage import MOST_RING_SPAN_WL
from solvers.core.checks import Array
from solvers.geometry import ZENITH, directions, is_thin, principal_axes, span
from solvers.robust.scenario.inputs import MOST_FOR_ANY_METHOD, RobustInputs
from solvers.robust.scenario.presets import around
from solvers.scenarios.array_scenario import SIZE_INPUTS
from solvers.scenarios.mask_edits import (
    half_width_deg,
    turned,
    with_ends,
    with_half_width,
    with_side_level,
)
from solvers.scenarios.mask_inputs import aim_at, as_suggested, main_lobe_u, resized_sky, whole_sky
from solvers.scenarios.scenario import Changes, EditRule

PANEL_SIDE = 8
ROOM_FOR_DB = -22.0  # a new mask leaves room for such a taper, as errors spend part of its depth
NARROWEST_WL = 0.1  # an array no wider than this is a surveyed line


def _has_a_sky(positions_wl: Array) -> bool:
    """Whether a mask over the sky suits an array: it is no line, and not too wide to search."""
    width_wl = principal_axes(positions_wl)[1][1]
    return bool(width_wl > NARROWEST_WL and span(positions_wl) <= MOST_RING_SPAN_WL)


def _whole_sky(new: RobustInputs) -> Changes:
    positions = new.layout_wl()
    aim = aim_at(new.boresight())
    if not is_thin(positions):  # it has no boresight
        aim = {"look_deg": new.look_deg, "elevation_deg": new.elevation_deg}
    look = directions(aim["look_deg"], aim["elevation_deg"])
    level_db = new.side_level_db()
    roomy = whole_sky(positions, look, min(level_db, ROOM_FOR_DB))
    sky = as_suggested({name: with_side_level(table, level_db) for name, table in roomy.items()})
    view = {"pattern_view": "map_recommended", "show_baselines": False}
    return {**aim, **sky, **view, "mask": (), "main_lobes": (), "interferer_elevation_deg": 30}


def _suitable_half_width_deg(new: RobustInputs) -> float:
    half_width_u = main_lobe_u(new.layout_wl(), np.array(ZENITH), new.side_level_db())
    return min(round(np.degrees(half_width_u)), 60) or 1


def _one_cut(new: RobustInputs, limit_deg: float) -> Changes:
    half_deg = _suitable_half_width_deg(new)
    mask = with_ends(around(half_deg, new.side_level_db()), 90, limit_deg)
    aim = {"look_deg": 0, "elevation_deg": 0, "interferer_elevation_deg": None}
    tables = {"mask": mask, "sky_rings": (), "cones": (), "suggested_edge": half_deg}
    return {**aim, **tables, "pattern_view": "cut"}


def _is_suggested(inputs: RobustInputs) -> bool:
    """Whether the main lobe's edge is still the one that the page chose for the array."""
    _, edge = inputs.main_lobe_edge()
    return edge is not None and edge == inputs.suggested_edge


def _followed_edge(new: RobustInputs) -> Changes:
    if new.covers_sky:
        look = directions(new.look_deg, new.elevation_deg)
        return resized_sky(
            new.values(), new.layout_wl(), look, min(new.side_level_db(), ROOM_FOR_DB)
        )
    if new.main_lobes:  # the sectors have to clear those, whatever the array
        return {}
    changes = new.with_main_lobe_edge(_suitable_half_width_deg(new))
    return changes | {"suggested_edge": half_width_deg(changes["mask"], new.look_deg)}


def _size(old: RobustInputs, new: RobustInputs) -> Changes:
    if not (_is_suggested(old) and new.is_resized_from(old)):
        return {}
    is_plain_cut = len(new.mask) == 2 and not (new.covers_sky or new.main_lobes)
    if is_plain_cut and new.geometry == "uploaded" and _has_a_sky(new.layout_wl()):
        return _whole_sky(new)  # at the frequency of its loading, it passed for a line
    return _followed_edge(new)


def _array(old: RobustInputs, new: RobustInputs) -> Changes:
    """The look direction and the mask that suit another array."""
    if new.is_lattice and old.is_lattice:
        return _size(old, new)
    if new.geometry == "uploaded" and new.positions_m is None:
        return {}
    if new.is_lattice:  # a line's count would make a strip
        size = {"elements": PANEL_SIDE, "rows": PANEL_SIDE, "spacing_wl": 0.5}
        return size | _whole_sky(new.copy(**size))
    if new.geometry == "uploaded" and _has_a_sky(new.layout_wl()):
        return _whole_sky(new)
    limit_deg = 90 if new.on_line() else 180
    if old.covers_sky:
        return _one_cut(new, limit_deg)
    changes = {"mask": with_ends(old.mask, 90 if old.on_line() else 180, limit_deg)}
    default = old.inputs()["mask"].default
    is_a_presets = any(old.mask == one.values.get("mask", default) for one in old.presets.values())
    if _is_suggested(old) or (is_a_presets and new.geometry == "uploaded"):
        changes |= _followed_edge(new.copy(**changes))
    return changes


def _array_and_errors(old: RobustInputs, new: RobustInputs) -> Changes:
    """A user's own array gets the errors that they set; random smaller ones would flatter it."""
    is_newly_loaded = new.geometry == "uploaded" and old.geometry != "uploaded"
    return _array(old, new) | ({"spread": "equal"} if is_newly_loaded else {})


def _look(old: RobustInputs, new: RobustInputs) -> Changes:
    """The sectors beside the main lobe move with it, and so do flat tops. Notches stay."""
    changes: Changes = {}
    if (half_deg := half_width_deg(old.mask, old.look_deg)) is not None:
        changes["mask"] = with_half_width(old.mask, old.look_deg, half_deg, new.look_deg)
    if old.main_lobes:
        changes["main_lobes"] = turned(old.main_lobes, new.look_deg - old.look_deg)
    return changes


def _own_weights(old: RobustInputs, new: RobustInputs) -> Changes:
    """A map has room for one design, so it shows the weights that the user came to examine."""
    if new.own_weights is None:
        return {"method": "admm"} if old.method == "own" else {}
    if new.pattern_view == "map_recommended":
        return {"method": "own", "pattern_view": "map_paper"}
    return {"method": "own"}


def _task(old: RobustInputs, new: RobustInputs) -> Changes:
    """A yield starts from errors like the bounds, unless some have been set."""
    needs_errors = new.task == "yield" and old.task != "yield" and not new.hardware().variance
    return new.errors_like_bounds() if needs_errors else {}


def _with_quick_method(rule: EditRule, old: RobustInputs, new: RobustInputs) -> Changes:
    """As a panel outgrows ADMM, which the page opens with, a quick baseline takes its place."""
    changes = rule(old, new)
    new = new.copy(**changes)
    is_outgrown = old.array_size() <= MOST_FOR_ANY_METHOD < new.array_size()
    if is_outgrown and new.covers_sky and new.method == "admm":
        changes["method"] = "taylor" if new.is_lattice else "nominal"
    return changes


EDIT_RULES: dict[str, EditRule] = {
    **dict.fromkeys(("geometry", "positions_m"), partial(_with_quick_method, _array_and_errors)),
    **dict.fromkeys(SIZE_INPUTS, partial(_with_quick_method, _size)),
    "task": _task,
    "look_deg": _look,
    "own_weights": _own_weights,
}
