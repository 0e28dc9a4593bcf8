"""The thinning page's three tasks and its sky: controls, words, links and exports."""

import io
from urllib.parse import parse_qsl

import numpy as np
import pytest

from dashboard.pages import controls_of, view_of
from solvers import InputError, Status, solve
from solvers.files.export.exports import design_bytes
from solvers.files.scenarios import link_query, scenario_from_link
from solvers.geometry import rectangle
from solvers.thinning import ThinningScenario
from tests.brute_force import dense_excess_db, dense_side_lobe_db
from tests.solvers.thinning.dense import shorten_searches

SEED = 78  # keeps these short searches apart from other tests' in the cache of designs


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    shorten_searches(monkeypatch)


def opened(preset=None, **changes):
    return ThinningScenario.from_preset(preset, seed=SEED, **changes)


def shown(scenario):
    controls = controls_of(scenario)
    names = (name for group in controls.grouped().values() for name in group)
    return {n for n in names if n not in scenario.ignored() and controls.value(n) is not None}


def test_each_task_shows_its_own_controls_and_methods():
    own = {
        "fewest": {"sparsity", "geometry", "side_level_db", "max_dynamic_range"},
        "equal": {"count", "fill_percent", "main_lobe_u", "geometry"},
        "free": {"aperture_wl", "min_spacing_wl", "side_level_db", "max_dynamic_range"},
    }
    for task, names in own.items():
        scenario = opened().after("task", task)
        assert shown(scenario) & set().union(*own.values()) == names
        assert scenario.method in controls_of(scenario).options("method")
        query = dict(parse_qsl(link_query(scenario, "example3"), True))
        assert not scenario_from_link(query.pop("page"), query)[0].differences(scenario)


@pytest.mark.parametrize("view", ["cut", "polar", "map_recommended"])
def test_equal_amplitudes_state_the_true_level_beside_the_width(view):
    scenario = opened("equal", pattern_view=view).after("geometry", "disc")
    outcome = solve(controls_of(scenario).after("count", 120))
    design = outcome.designs["recommended"]
    level_db = dense_side_lobe_db(scenario.positions()[design.active], scenario.main_lobe_u)
    sentence = view_of(outcome).sentence
    assert list(outcome.method_names.values())[2] == "Density taper" and len(outcome.designs) == 3
    assert sentence.startswith(f"With 120 of {scenario.array_size()} elements on")
    assert design.metrics["side_lobe_db"] == pytest.approx(level_db, abs=0.03)
    assert f"{-design.metrics['side_lobe_db']:.1f} dB, with a beam" in sentence


def test_a_count_above_the_candidates_is_refused():
    with pytest.raises(InputError, match="200 candidates"):
        controls_of(opened("equal")).after("count", 201)


def test_a_placed_design_exports_and_draws_its_own_positions():
    outcome = solve(opened("cosecant", task="free", aperture_wl=7.5, frequency_hz=3e9))
    layers = view_of(outcome).plots["elements"].traces
    for role, design in outcome.designs.items():
        saved = np.load(io.BytesIO(design_bytes(outcome, role, "npz")))
        mask = outcome.scenario.drawn_mask()
        assert dense_excess_db(saved["weights"], saved["positions_wl"], mask) <= 1e-6
        assert saved["positions_m"] == pytest.approx(design.positions_wl * 0.299792458 / 3)
        (drawn,) = (layer for layer in layers if layer.role == role and layer.label)
        assert np.array_equal(drawn.columns["x"], design.positions_wl[:, 0])


@pytest.mark.parametrize("order", [[0, 1, 2], [0, 2, 1], [2, 0, 1]])
def test_a_loaded_panel_in_any_plane_gets_a_pencil_beam_at_boresight(order):
    scenario = opened(frequency_hz=299_792_458).after("positions_m", rectangle(7, 7)[:, order])
    outcome = solve(scenario.after("geometry", "uploaded"))
    design = outcome.designs["recommended"]
    assert design.status is Status.MASK_MET and len(design.active) < 49
    assert abs(design.weights.sum()) == pytest.approx(1)  # all phases agree only at boresight
    assert design.metrics["peak_lobe_db"] <= -30  # the line's level was kept
    assert "look 0° off boresight" in view_of(outcome).plots["beampattern"].title


def test_the_kept_elements_are_listed():
    outcome = solve(opened("panel"))
    listed = view_of(outcome).hints["forced_out"].split(" keeps ")[1].rstrip(".").split(", ")
    runs = [[int(end) for end in run.split("–")] for run in listed]
    numbers = [number for run in runs for number in range(run[0], run[-1] + 1)]
    assert numbers == outcome.designs["recommended"].active.tolist()


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("panel", {"elements": 5, "rows": 5, "cones": ((15, 180, -25, None, None, None),)}),
        ("cosecant", {"elements": 12, "tilted": ((-40, -2, -50, None, -45),)}),
        (
            "free",
            {"aperture_wl": 8, "min_spacing_wl": 1, "mask": ((0, 0, 0, 0), (10, 90, -25, None))},
        ),
        (
            "scanning",
            {
                "elements": 10,
                "spacing_wl": 0.5,
                "max_dynamic_range": 1.2,
                "mask": ((0, 0, 0, 0), (-90, -20, -35, None), (20, 90, -35, None)),
            },
        ),
    ],
)
def test_the_first_remedy_gives_a_design(preset, changes):
    outcome = solve(opened(preset, **changes))
    eased = solve(outcome.scenario.copy(**outcome.remedies()[0].changes))
    assert eased.designs["recommended"].status is Status.MASK_MET and not eased.remedies()


def test_a_slope_has_handles_that_edit_its_row():
    outcome = solve(opened("cosecant", tilted=((-90, -30, -32, None, -26),)))
    handles = view_of(outcome).plots["beampattern"].handles
    cells = {(handle.name, handle.cell[1]) for handle in handles if handle.name != "mask"}
    assert cells == {("tilted", c) for c in (0, 1, 2, 4)} | {("cosecants", c) for c in range(4)}
    for handle in handles:
        value = getattr(outcome.scenario, handle.name)[handle.cell[0]][handle.cell[1]]
        assert getattr(handle, handle.along) == value


def test_a_flat_top_narrows_to_a_pencil_and_widens_again():
    narrow = controls_of(opened("example6")).after("width_u", 0)
    assert narrow.problem().is_pencil
    wide = controls_of(opened("scanning")).after("width_deg", 10)
    assert wide.mask[0] == (-5, 5, 0, -1)
