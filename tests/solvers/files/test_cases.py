"""Each file in cases/ is read rightly, or asks a question whose answer reads it rightly."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from solvers import InputError
from solvers.files import (
    read_covariance,
    read_element_pattern,
    read_error_bounds,
    read_mask,
    read_positions,
    read_recording,
    read_snapshots,
    read_weights,
)
from solvers.masks import Mask, Sector

SURVEY = np.array(
    [[2.5, 10.5, 0.3], [7.5, 20.5, 0.1], [1.5, 31, 0.2], [9, 5, 0.4], [4.25, 14, 0.5]]
)
BOARD = np.array([[20.5, 10, 0], [60.5, 12, 0], [40.5, 45, 0], [38, 15.5, 0]]) / 1000
MICS = np.array([[5, 1, 2], [1, 6, 2], [-4, 2, 3], [2, -5, 2]]) / 100
FLAT = [1, 1, 0]
COS_20, SIN_20, COS_35, SIN_35 = 0.9396926208, 0.3420201433, 0.8191520443, 0.5735764364
READ = {
    "survey_n_e_z.csv": SURVEY,
    "long_y_title.csv": BOARD,
    "pcb_rotation.csv": BOARD,
    "antenna_number.csv": MICS * FLAT,
    "space_header_tab_body.txt": SURVEY * FLAT,
    "space_header_tab_body_enu.txt": SURVEY,
    "records_with_direction.json": MICS,
    "channels_then_positions.json": MICS,
    "mics.yaml": MICS,
    "workspace_x_signal.mat": MICS,
    "struct_and_rate.mat": MICS,
    "only_a_struct.mat": MICS,
    "three_dishes.cfg": SURVEY[:3],
    "unit_attribute.xml": BOARD,
    "unit_in_comment.csv": BOARD,
    "unit_in_inner_key.json": BOARD,
    "solver_element_list.txt": MICS,
    "pandas_default.csv": MICS,
    "positions_with_weights.csv": MICS,
    "offsets_km.csv": [[0, 0, 0], [146, 56, 0], [-103, 108, 0], [-30, -143, 0]],
    "position_elements.xml": MICS,
    "mics_by_name.json": MICS,
}
ASKED = {
    "cylinder.csv": (
        {"azimuth_zero": "x"},
        [[0.05, 0, 0], [0, 0.05, 0], [-0.05, 0, 0.03], [0, -0.05, 0.03]],
    ),
    "azi_ele_r.csv": (
        {"azimuth_zero": "x"},
        0.04 * np.array([[COS_20, 0, SIN_20], [0, 1, 0], [-COS_20, 0, -SIN_20], [0, -1, 0]]),
    ),
    "spherical_records.json": (
        {"azimuth_zero": "y"},
        0.04
        * np.array([[0, COS_20, SIN_20], [1, 0, 0], [0, -COS_20, -SIN_20], [-COS_35, 0, SIN_35]]),
    ),
    "titled_spherical.csv": (
        {"azimuth_zero": "y_anticlockwise"},
        0.04 * np.array([[0, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 1]]),
    ),
    "sphere_angles.mat": (
        {"columns": ["polar", "azimuth"], "azimuth_zero": "x_clockwise", "radius_m": 2},
        [
            [2 * COS_20, 0, 2 * SIN_20],
            [3**0.5, -1, 0],
            [2 * COS_20, 0, -2 * SIN_20],
            [3**0.5, 1, 0],
        ],
    ),
    "three_mics_2x3.npy": ({"layout": "columns"}, [[0, 1, 0], [0.05, 1, 0], [0.1, 1, 0]]),
    "pandas_numbered_header.csv": ({"first_row": "titles"}, MICS),
}


@pytest.mark.parametrize("name", READ)
def test_positions_that_need_no_question(cases, name):
    np.testing.assert_allclose(read_positions(cases / "positions" / name), READ[name], atol=1e-12)


@pytest.mark.parametrize("name", ASKED)
def test_positions_that_ask_for_each_keyword_in_turn(cases, name):
    answers, expected = ASKED[name]
    given = {}
    for keyword, answer in answers.items():
        with pytest.raises(InputError, match=f"Give {keyword}="):
            read_positions(cases / "positions" / name, **given)
        given[keyword] = answer
    np.testing.assert_allclose(
        read_positions(cases / "positions" / name, **given), expected, atol=1e-9
    )


def test_formulas_that_were_never_calculated(cases):
    with pytest.raises(InputError, match=r"Cell A4 .* spreadsheet program, and save it"):
        read_positions(cases / "positions/formulas_never_calculated.xlsx")


def test_latitude_and_longitude(cases):
    positions = read_positions(cases / "positions/lat_lon_z.csv")
    # At 47.21° north, a degree is 75.76 km to the east and 111.17 km to the north.
    np.testing.assert_allclose(np.ptp(positions, axis=0), [136.37, 122.29, 3], atol=0.02)
    assert positions[:, :2].argmax(axis=0).tolist() == [2, 1]


def test_an_earth_centred_list_with_diameters_and_names(cases):
    positions = read_positions(cases / "positions/dishes_itrf.txt")
    assert pdist(positions).max() == pytest.approx(132.805, abs=1e-3)
    assert np.abs(positions[:, 2]).max() < 1


def test_a_plain_hdf5_covariance_is_not_conjugated(cases):
    assert read_covariance(cases / "snapshots/covariance_h5py.h5")[0, 1] == 1j


def test_masks(cases):
    edges = [(s.from_deg, s.to_deg) for s in read_mask(cases / "masks/mask_sines.csv").regions]
    np.testing.assert_allclose(edges, [[14.4775, 30], [30, 90]], atol=1e-4)
    assert read_mask(cases / "masks/mask_low_db.csv") == Mask(
        [Sector(-5, 5, 0, -1), Sector(10, 90, -25)]
    )
    with pytest.raises(InputError, match=r"linear.*level_unit="):
        read_mask(cases / "masks/mask_linear.csv")
    for unit, level_db in (("amplitude", -26.0206), ("power", -13.0103)):
        mask = read_mask(cases / "masks/mask_linear.csv", level_unit=unit)
        assert mask.regions[0].upper_db == pytest.approx(level_db, abs=1e-4)


def test_a_sector_through_180_degrees(cases):
    path = cases / "masks/sector_through_180.csv"
    with pytest.raises(InputError, match=r"150 to 210.*backward_sectors="):
        read_mask(path)
    assert read_mask(path, backward_sectors="wrap") == Mask([Sector(150, 210, -20)])
    assert read_mask(path, backward_sectors="swap") == Mask([Sector(-150, 150, -20)])


def test_bounds(cases):
    bounds = read_error_bounds(cases / "bounds/bounds_by_mic.csv")
    np.testing.assert_allclose(bounds, [[0.01, 0.02, 0.03, 0.04], [1, 2, 3, 4]])
    amplitude, phase_deg = read_error_bounds(cases / "bounds/bounds_units_in_comment.csv")
    np.testing.assert_allclose([amplitude[0], phase_deg[0]], [0.05925, 2.86479], atol=1e-5)
    bounds = read_error_bounds(cases / "bounds/bounds_in_db.csv")
    np.testing.assert_allclose(bounds, [[0.05925, 0.12202, 0.0292], [3, 4, 2]], atol=1e-5)
    bounds = read_error_bounds(cases / "bounds/percent_cells.xlsx")
    np.testing.assert_allclose(bounds, [[0.05, 0.08, 0.1], [2, 3, 2]])
    with pytest.warns(UserWarning, match="30% to 90% look like weights or gains"):
        read_error_bounds(cases / "bounds/taper_not_bounds.csv")


def test_recordings(cases):
    four = read_recording(
        cases / "recordings/six_channels_four_mics.wav", channels=[1, 2, 3, 4]
    ).samples
    assert four.shape == (400, 4)
    with pytest.warns(UserWarning, match="never written"):
        np.testing.assert_array_equal(
            read_recording(cases / "recordings/length_never_written.wav").samples, four
        )
    np.testing.assert_allclose(
        read_recording(cases / "recordings/four_channels.flac").samples, four, atol=1e-4
    )


@pytest.mark.parametrize("name", ["snapshots/i_and_q.npz", "snapshots/complex_cells.csv"])
def test_snapshots(cases, name):
    expected = np.exp(1j * np.outer(np.arange(12), [0.3, 0.5, 0.7, 0.9]))
    np.testing.assert_allclose(read_snapshots(cases / name), expected, atol=1e-3)


def test_captures(cases):
    assert read_snapshots(cases / "snapshots/packets_3d.npy", sensors=4).shape == (320, 4)
    with pytest.raises(InputError, match=r"offset=127\.5"):
        read_snapshots(cases / "snapshots/unsigned_iq.npy")
    centred = read_snapshots(cases / "snapshots/unsigned_iq.npy", offset=127.5)
    assert centred.shape == (80, 5) and np.abs(centred.mean(axis=0)).max() < 5
    with pytest.raises(InputError, match="part='rx' or part='manifold'"):
        read_snapshots(cases / "snapshots/capture_and_manifold.npz")


def test_weights(cases):
    expected = [0.5, 1, 1, 0.5] * np.exp(1j * np.radians([0, 30, 60, 90]))
    np.testing.assert_allclose(read_weights(cases / "weights/feed_power_watts.csv"), expected)
    with pytest.raises(InputError, match=r"'phase_code' holds .* codes, not angles.*=5\.625"):
        read_weights(cases / "weights/phase_codes.csv")
    weights = read_weights(cases / "weights/phase_codes.csv", phase_step_deg=5.625)
    np.testing.assert_allclose(weights, [0.6, 1j, -1, -0.6j], atol=1e-12)


@pytest.mark.parametrize(
    ("name", "answers"),
    [("cst_with_comment.txt", {}), ("hfss_two_cuts.csv", {"symmetry": "round"})],
)
def test_simulators_patterns(cases, name, answers):
    patch = read_element_pattern(cases / "patterns" / name, **answers)
    gains_db = 20 * np.log10(abs(patch([[0, 0, 1], [0.5, 0, 0.75**0.5], [0, 0.75**0.5, 0.5]])))
    np.testing.assert_allclose(gains_db, [7.033, 5.798, 1.139], atol=1e-3)
