"""What the Load dialog is given to show."""

import io

import numpy as np
import pytest
from scipy.io import wavfile

from solvers import InputError
from solvers.adaptive import AdaptiveScenario
from solvers.broadband import BroadbandScenario
from solvers.catalog import SCENARIOS
from solvers.files import save_scenario
from solvers.files.formats.source import Source, load
from solvers.files.uploads.guessing import grouped, likely_kind
from solvers.files.uploads.interpreting import interpret, pages_for
from solvers.files.uploads.previews import preview
from solvers.robust import RobustScenario


def upload(scenario, source, **answers):
    return interpret(scenario, [source], likely_kind(source), answers)


def saved(write, *arguments):
    write(file := io.BytesIO(), *arguments)
    return Source("data", file.getvalue())


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("positions/positions_with_weights.csv", "positions"),
        ("snapshots/complex_cells.csv", "matrix"),
        ("snapshots/i_and_q.npz", "matrix"),
        ("snapshots/covariance_h5py.h5", "matrix"),
        ("recordings/four_channels.flac", "recording"),
        ("masks/mask_sines.csv", "mask"),
        ("bounds/bounds_by_mic.csv", "bounds"),
        ("bounds/bounds_in_db.csv", "bounds"),
        ("bounds/percent_cells.xlsx", "bounds"),
        ("snapshots/packets_3d.npy", "matrix"),
        ("snapshots/unsigned_iq.npy", "matrix"),
    ],
)
def test_the_first_guess(cases, name, kind):
    assert likely_kind(load(cases / name)) == kind


def test_a_remark_on_power_makes_no_weights():
    assert likely_kind(Source("a.csv", b"Low power array\nx,y\n0,0\n1,0\n")) == "positions"


def test_positions_come_before_their_data(cases):
    names = [
        "recordings/four_channels.flac",
        "snapshots/complex_cells.csv",
        "positions/ring_100mm.csv",
    ]
    groups = grouped([load(cases / name) for name in names])
    assert [group[0].name for group in groups] == [name.split("/")[1] for name in names[::-1]]


def test_the_span_is_the_largest_distance(cases):
    ring = upload(RobustScenario(), load(cases / "positions/ring_100mm.csv"))
    assert ring.echo[0].startswith("4 elements, spanning 0.1 m")
    assert not any("coincide" in caution for caution in ring.cautions)


def test_coincident_elements_are_named(cases):
    cautions = upload(RobustScenario(), load(cases / "positions/same_place_twice.csv")).cautions
    assert "Elements 2 and 3 coincide (counted from 0)." in cautions


def test_weights_given_as_bounds_are_pointed_out(cases):
    assert (
        "like weights"
        in upload(RobustScenario(), load(cases / "bounds/taper_not_bounds.csv")).cautions[0]
    )


def test_a_table_is_shown_with_what_is_open_and_takes_answers():
    source = Source("a.csv", b"name,x,y,Tiefe\n" + b"A,1.5,2,3\n" * 7)
    shown = preview([source], "positions", {})
    assert (shown.roles, shown.row_count, shown.is_turned) == (["id", "x", "y", ""], 7, False)
    assert shown.rows == [["A", "1.5", "2", "3"]] * 5
    with pytest.raises(InputError, match="'Tiefe' is not understood"):
        upload(RobustScenario(), source, columns="id,y,x,")
    assert preview([source], "positions", {"columns": "id,y,x,"}).roles == ["id", "y", "x", ""]
    assert upload(RobustScenario(), source, columns="id,y,x,down").positions_m[0].tolist() == [
        2,
        1.5,
        -3,
    ]


def test_a_table_is_shown_while_its_layout_is_asked(cases):
    sources = [load(cases / "positions/three_mics_2x3.npy")]
    assert preview(sources, "positions", {}).rows[0] == ["0.0", "0.05", "0.1"]
    turned = preview(sources, "positions", {"layout": "columns"})
    assert (turned.rows[2], turned.roles, turned.is_turned) == (["0.1", "1.0"], ["x", "y"], True)


def test_channels_are_chosen_and_silent_ones_named(cases):
    four = upload(BroadbandScenario(), load(cases / "positions/ring_100mm.csv")).scenario
    six = load(cases / "recordings/six_channels_four_mics.wav")
    assert any("choose their channels" in caution for caution in upload(four, six).cautions)
    chosen = upload(four, six, channels="1-4")
    assert (chosen.scenario.recording.shape, chosen.cautions) == ((400, 4), [])
    silent = upload(four, load(cases / "recordings/two_silent_channels.wav"))
    assert silent.cautions == ["Silent: channel 2, 3 (counted from 0)."]


def test_a_long_recording_is_offered_as_far_as_it_fits():
    minute = saved(wavfile.write, 48_000, np.zeros((60 * 48_000, 8), np.int16))
    offered = upload(BroadbandScenario(), minute)
    assert offered.scenario.recording.shape == (998_400, 8)
    assert "Only 20.8 s of its 60 s" in offered.cautions[0]
    assert (
        "From 58.5 s to 60 s of 60 s." in upload(BroadbandScenario(), minute, start_s="58,5").echo
    )


def test_the_adaptive_page_takes_as_many_values_as_the_manual_says():
    full = saved(np.save, np.full((5, 1_600_000), 1j, np.complex64))
    taken = upload(AdaptiveScenario(elements=5), full)
    assert (taken.scenario.measured_snapshots.shape, taken.cautions) == ((1_600_000, 5), [])
    with pytest.raises(InputError, match="8,000,000 values"):
        upload(AdaptiveScenario(), saved(np.save, np.zeros((5, 1_600_001), np.int8)))


def test_a_scenario_that_would_not_open_again_is_not_saved(tmp_path, monkeypatch):
    monkeypatch.setattr("solvers.files.scenarios.MOST_BYTES", 500_000)
    taken = upload(AdaptiveScenario(elements=5), saved(np.save, np.full((5, 6000), 0.1j)))
    assert "too large to open again" in taken.cautions[0]
    with pytest.raises(InputError, match="would not open again"):
        save_scenario(taken.scenario, tmp_path / "a.json")


PANEL = Source("panel.csv", b"x (mm),y (mm)\n0,0\n15,0\n0,15\n15,15\n30,0\n30,15\n")
SIDE_LOBES = Source("mask.csv", b"from_deg,to_deg,upper_db\n-90,-30,-20\n30,90,-20\n")


@pytest.mark.parametrize(
    ("name", "pages"),
    [
        ("recordings/four_channels.flac", ["broadband", "adaptive"]),
        ("weights/phase_codes.csv", ["robust"]),
        ("positions/ring_100mm.csv", list(SCENARIOS)),
    ],
)
def test_the_pages_that_can_use_a_file(cases, name, pages):
    source = load(cases / name)
    assert pages_for(source, likely_kind(source)) == pages


def test_positions_ask_for_the_frequency_until_there_is_one():
    assert "0.005 wavelengths apart" in upload(RobustScenario(), PANEL).cautions[0]
    assert not upload(RobustScenario(), PANEL, frequency_hz="10G").cautions
    assert not upload(RobustScenario(frequency_hz=1e10), PANEL, frequency_hz="").cautions


def test_what_else_changes_is_said_beforehand():
    taken = upload(AdaptiveScenario.from_preset(), PANEL, frequency_hz="10G")
    assert (taken.scenario.faulty, taken.scenario.extra_fault) == (0, False)
    assert {"Look elevation: 0° → 90°", "Faulty sensors: 48 → 0"} < set(taken.side_effects)
    assert any(line.startswith("Interferers: 30°, 45°") for line in taken.side_effects)


@pytest.mark.parametrize(
    ("page", "table", "edges"), [("robust", "sky_rings", (0.5, 2)), ("thinning", "cones", (30, 90))]
)
def test_sectors_on_a_panel_hold_all_round_its_beam(page, table, edges):
    panel = SCENARIOS[page].from_preset("panel")
    taken = upload(panel, SIDE_LOBES)
    assert getattr(taken.scenario, table) == ((*edges, -20, None, None, None),)
    assert (taken.scenario.look_deg, taken.cautions) == (panel.look_deg, [])
    cut = upload(panel, SIDE_LOBES, sectors="azimuth")
    assert cut.cautions == ["Only that cut is then bounded; the rest of the sky is free."]
    cut.scenario.problem()


def test_a_wrapped_sector_becomes_two_on_a_page(cases):
    source = load(cases / "masks/sector_through_180.csv")
    taken = upload(RobustScenario.from_preset("circle"), source, backward_sectors="wrap")
    assert taken.scenario.mask == ((150, 180, -20), (-180, -150, -20))


@pytest.mark.parametrize("page", SCENARIOS)
def test_removing_the_positions_leaves_a_problem_that_can_be_solved(page):
    scenario = upload(SCENARIOS[page].from_preset(), PANEL, frequency_hz="10G").scenario
    data = {
        "measured_covariance": np.eye(6),
        "recording": np.ones((9, 6)),
        "own_weights": np.ones((6, 1)),
        "forced_in": (5,),
    }
    for name in data.keys() & scenario.inputs().keys():
        scenario = scenario.after(name, data[name])
    removed = scenario.after("positions_m", None)
    assert (removed.geometry, removed.uploaded_inputs()) == (SCENARIOS[page]().geometry, [])
    assert not getattr(removed, "forced_in", ())
    removed.problem()


def test_a_column_of_channels_that_is_kept_is_not_called_left_out():
    table = Source("tile.csv", b"Channel,x_mm,y_mm,chip\n101,0,0,A\n102,16,0,A\n111,8,14,B\n")
    read = upload(RobustScenario(), table)
    assert read.scenario.channel_numbers().tolist() == [101, 102, 111]
    assert "Left out: 'chip'." in read.echo and "'Channel' as ID" in " ".join(read.echo)
