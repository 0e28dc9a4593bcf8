"""Exports, Listen, Compare and the sidebar are of the inputs on the screen."""

import io

import numpy as np
import pytest
from scipy.io import loadmat

from dashboard.dialogs.export import ExportDialog
from dashboard.live.workspace import Workspace
from dashboard.pages import PAGES, controls_of
from dashboard.tabs.compare import Compare
from dashboard.tabs.listen import listen_tab
from solvers import InputError, solve
from solvers.catalog import SCENARIOS
from solvers.files.export.exports import design_bytes
from solvers.scenarios.sending import with_positions
from tests.brute_force import gain, on_horizon
from tests.dashboard.live.test_workspace import Browser, on_a_loop, until
from tests.dashboard.test_controls import start_on, visible_controls
from tests.dashboard.test_unfinished_work import frame
from tests.solvers.thinning.dense import shorten_searches
from tests.summing import exported, mismatches

THINNING = SCENARIOS["thinning"]


async def settled(scenario):
    session = Browser().session
    workspace = Workspace(PAGES[scenario.page], scenario, next(iter(scenario.presets)), session)
    await until(lambda: workspace.settled)
    return workspace, session


def test_a_steered_thinned_beam_exports_as_it_is_drawn(monkeypatch):
    shorten_searches(monkeypatch)
    outcome = solve(THINNING.from_preset("scanning", scan_deg=20, steer_deg=20))
    file = exported(outcome)
    gains = gain(file["weights"], file["positions_wl"], on_horizon((-90, 90), count=1801))
    assert gains.argmax() / 10 - 90 == pytest.approx(20, abs=0.2)
    assert (file["steer_deg"], file["look_deg"]) == (20, 20)
    assert mismatches(outcome, "recommended") == {}


def test_equal_amplitudes_on_a_tilted_panel_state_the_beam_and_both_edges(monkeypatch):
    shorten_searches(monkeypatch)
    x, y = np.mgrid[:10, :6].reshape(2, -1) * 1.5
    tilt = np.radians(5)
    tilted_m = np.column_stack([x * np.cos(tilt), y, x * np.sin(tilt)])
    outcome = solve(with_positions(THINNING.from_preset().after("task", "equal"), tilted_m))
    file = exported(outcome)
    assert (file["look_deg"], file["elevation_deg"]) == pytest.approx((-90, 85))
    assert file["main_lobe_v"] > 1.5 * file["main_lobe_u"]
    assert mismatches(outcome, "recommended") == {}


@pytest.mark.parametrize("page", PAGES)
def test_a_mat_file_holds_no_integers(page, monkeypatch):
    shorten_searches(monkeypatch)
    found = loadmat(io.BytesIO(design_bytes(solve(start_on(page, "line")), "paper", "mat")))
    arrays = {name: value for name, value in found.items() if isinstance(value, np.ndarray)}
    assert "active" in arrays and [name for name in arrays if arrays[name].dtype.kind in "iu"] == []


def test_listen_drops_its_sounds_as_soon_as_an_input_changes():
    async def listen():
        workspace, session = await settled(start_on("broadband", "flat"))
        tab = listen_tab(workspace, session)

        def downloads():
            tab.show(frame())
            return [row[1].callback for row in tab.view[1:]]

        await until(downloads)
        old = downloads()[-1]
        before = (await old()).read()
        workspace.change(workspace.scenario.copy(look_deg=-60))
        with pytest.raises(InputError, match="previous inputs"):
            await old()
        assert downloads() == []
        await until(downloads)
        assert (await downloads()[-1]()).read() != before

    on_a_loop(listen())


def test_a_replayed_iterate_is_withheld_and_the_dialog_says_why():
    async def export():
        replayed = start_on("broadband", "line").copy(replay_percent=4)
        workspace, session = await settled(replayed)
        dialog = ExportDialog(workspace, session)
        dialog.open()
        dialog.show()
        assert all(offer.disabled == (role == "paper") for offer, role in dialog._offers)
        assert "set Replay to 100%" in dialog._script.object
        with pytest.raises(InputError, match="early iteration"):
            workspace.deployed("paper")

    on_a_loop(export())


def test_compare_explains_its_oracle_and_shows_no_figures_of_other_inputs():
    async def compare():
        workspace, session = await settled(SCENARIOS["selection"](elements=6, method="best"))
        tab = Compare(workspace, session)
        tab.show(frame())
        assert "can beat the best subset" in tab._notes.object
        workspace.change(workspace.scenario.copy(forced_in=(9,)))
        tab.show(frame())
        assert set(tab._table.value["sinr_db"]) == {"–"}
        await until(lambda: workspace.settled)
        tab.show(frame())
        assert set(tab._table.value["status"]) == {"These inputs have no design."}

    on_a_loop(compare())


def test_sliders_show_no_value_that_loaded_data_override():
    bounded = start_on("robust", "uploads")
    sliders = {"amplitude_error", "phase_error_deg", "spread"}
    assert not sliders & set(visible_controls(controls_of(bounded)))
    partly = bounded.copy(element_bounds=bounded.element_bounds[1:])
    assert sliders <= set(visible_controls(controls_of(partly)))
    assert controls_of(start_on("adaptive", "uploads").copy(snapshot=600)).value("snapshot") == 400


@pytest.mark.parametrize(
    ("page", "made_for_all"),
    [
        ("adaptive", lambda size: {"fault_events": [(1, 50, 0), (size - 1, 50, 0)]}),
        ("adaptive", lambda size: {"measured_snapshots": np.eye(size).repeat(5, axis=0)}),
        ("selection", lambda size: {"forced_in": [1, size - 1], "forced_out": [size - 2]}),
        ("selection", lambda size: {"measured_covariance": np.eye(size)}),
        ("robust", lambda size: {"element_bounds": [(n, 0.05, 2) for n in range(size)]}),
        ("robust", lambda size: {"own_weights": np.ones((size, 1)), "method": "own"}),
        ("thinning", lambda size: {"forced_in": [1, size - 1]}),
    ],
)
def test_a_smaller_array_has_buttons_for_what_no_longer_fits(page, made_for_all, monkeypatch):
    async def shrink():
        start = start_on(page, "line")
        start = start.copy(**made_for_all(start.array_size()))
        workspace, _ = await settled(start)
        workspace.change(smaller := start.after("elements", start.elements - 2))
        await until(lambda: workspace.settled)
        assert workspace.error
        return start, [smaller.copy(**remedy.changes) for remedy in workspace.remedies()]

    shorten_searches(monkeypatch)
    start, (trimmed, back) = on_a_loop(shrink())
    assert not back.differences(start)
    assert len(solve(trimmed).designs["paper"].weights) == start.elements - 2
    for name in {"forced_in", "fault_events", "element_bounds"} & start.inputs().keys():
        assert getattr(trimmed, name)[:1] == getattr(start, name)[:1]
