"""What the Load dialog is given to show."""

import io

import numpy as np
import pytest
from scipy.io import wavfile

from solvers import InputError
from solvers.adaptive import AdaptiveScenario
from solvers.broadband import BroadbandScenario
from solvers.files import save_scenario
from solvers.files.formats.source import Source, load
from solvers.files.uploads.guessing import grouped, likely_kind
from solvers.files.uploads.interpreting import interpret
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
        ("positions_with_weights.csv", "positions"),
        ("complex_cells.csv", "matrix"),
        ("i_and_q.npz", "matrix"),
        ("covariance_h5py.h5", "matrix"),
        ("four_channels.flac", "recording"),
        ("mask_sines.csv", "mask"),
        ("bounds_by_mic.csv", "bounds"),
    ],
)
def test_the_first_guess(cases, name, kind):
    assert likely_kind(load(cases / name)) == kind


def test_positions_come_before_their_data(cases):
    names = ["four_channels.flac", "complex_cells.csv", "ring_100mm.csv"]
    groups = grouped([load(cases / name) for name in names])
    assert [group[0].name for group in groups] == names[::-1]


def test_the_span_is_the_largest_distance(cases):
    ring = upload(RobustScenario(), load(cases / "ring_100mm.csv"))
    assert ring.echo[0].startswith("4 elements, spanning 0.1 m")
    assert not any("coincide" in caution for caution in ring.cautions)


def test_coincident_elements_are_named(cases):
    cautions = upload(RobustScenario(), load(cases / "same_place_twice.csv")).cautions
    assert "Elements 2 and 3 coincide (counted from 0)." in cautions


def test_weights_given_as_bounds_are_pointed_out(cases):
    assert (
        "like weights" in upload(RobustScenario(), load(cases / "taper_not_bounds.csv")).cautions[0]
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
    sources = [load(cases / "three_mics_2x3.npy")]
    assert preview(sources, "positions", {}).rows[0] == ["0.0", "0.05", "0.1"]
    turned = preview(sources, "positions", {"layout": "columns"})
    assert (turned.rows[2], turned.roles, turned.is_turned) == (["0.1", "1.0"], ["x", "y"], True)


def test_channels_are_chosen_and_silent_ones_named(cases):
    four = upload(BroadbandScenario(), load(cases / "ring_100mm.csv")).scenario
    six = load(cases / "six_channels_four_mics.wav")
    assert any("choose their channels" in caution for caution in upload(four, six).cautions)
    chosen = upload(four, six, channels="1-4")
    assert (chosen.scenario.recording.shape, chosen.cautions) == ((400, 4), [])
    silent = upload(four, load(cases / "two_silent_channels.wav"))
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
