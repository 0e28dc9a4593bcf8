import numpy as np
import pytest

from solvers import InputError
from solvers.files import read_error_bounds, read_mask


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("Region,Start angle,End angle,Max (dB),Min (dB)\n1,0,30,0,-6.0206\n2,60,90,-20,\n", {}),
        ("az_min,az_max,high,low,note\n0,30,0,-6.0206,beam\n60,90,-20,,rest\n", {}),
        ("# angles in radians\n0 0.5235988 0 -6.0206\n1.0471976 1.5707963 -20\n", {}),
        ("from,to,upper,lower\n0,0.5,0,-6.0206\n0.8660254,1,-20,\n", {"angle_unit": "sin"}),
        ("from,to,upper,lower\n0,30,1,0.5\n60,90,0.1,0\n", {"level_unit": "amplitude"}),
        ("from,to,max %,min %\n0,30,100,25\n60,90,1,\n", {"level_unit": "power"}),
        ("from,to,upper,unten\n0,30,0,-6.0206\n60,90,-20,\n", {"columns": {"unten": "lower"}}),
        ("von,bis,oben,unten\n0,30,0,-6.0206\n60,90,-20,\n", {"columns": "from,to,upper,lower"}),
    ],
)
def test_a_mask_is_understood_or_asked_about(file, text, answers):
    for keyword in answers:
        with pytest.raises(InputError, match=f"Give {keyword}="):
            read_mask(file(text))
    beam, rest = read_mask(file(text), **answers).regions
    found = [beam.from_deg, beam.to_deg, beam.upper_db, beam.lower_db, rest.to_deg, rest.upper_db]
    np.testing.assert_allclose(found, [0, 30, 0, -6.0206, 90, -20], atol=1e-4)
    assert rest.lower_db is None


@pytest.mark.parametrize(
    ("rows", "line"), [("(90),(12),(22),\n-3,3,0,-1\n", 2), ("-3,3,0,-1\n(90),(12),(22),\n", 3)]
)
def test_a_region_that_cannot_be_read_is_never_left_out(file, rows, line):
    with pytest.raises(InputError, match=f"Line {line}, column 'from_deg' holds '.90.'"):
        read_mask(file("from_deg,to_deg,upper_db,lower_db\n" + rows))


@pytest.mark.parametrize(
    "titles", ["from_hz,to_hz,upper_db", "from_el,to_el,max", "from,to,min attenuation"]
)
def test_other_quantities_are_not_taken_for_a_mask(file, titles):
    with pytest.raises(InputError, match="not understood"):
        read_mask(file(f"{titles}\n10,80,-20\n"))


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("Antenna,gain error (%),phase error\n2,10,3\n1,5,1.5\n", {}),
        ("name,amplitude,phase,x,y\nM2,0.1,3,0.5,0\nM1,0.05,1.5,0,0\n", {}),
        ("serial,amplitude,phase\n4711,0.05,1.5\n4790,0.1,3\n", {}),
        ("# amplitude in %, phase in rad\n5 0.02617994\n10 0.05235988\n", {}),
        ("Gain tol. [dB];Phase tol. [°]\n±0,423786;±1,5\n±0,827854;±3\n", {}),
        ("mag_err,phase_err\n+/-0.423786 dB,1.5\n-0.91515 dB,3\n", {}),
        ("amplitude,phase\n0.423786,1.5\n0.827854,3\n# gain errors in dB\n", {}),
        ("amplitude,phase\n5,1.5\n10,3\n", {"amplitude_unit": "%"}),
        ("Platz,amplitude,phase\n2,0.1,3\n1,0.05,1.5\n", {"columns": {"Platz": "id"}}),
    ],
)
def test_bounds_are_understood_or_asked_about(file, text, answers):
    for keyword in answers:
        with pytest.raises(InputError, match=f"Give {keyword}="):
            read_error_bounds(file(text))
    bounds = read_error_bounds(file(text), **answers)
    np.testing.assert_allclose(bounds, [[0.05, 0.1], [1.5, 3]], atol=1e-6)


def test_small_phases_without_a_unit_are_degrees_with_a_warning(file):
    path = file("amplitude,phase\n0.05,0.1\n0.1,0.2\n")
    with pytest.warns(UserWarning, match="angle_unit='rad'"):
        assert read_error_bounds(path)[1].tolist() == [0.1, 0.2]
    np.testing.assert_allclose(read_error_bounds(path, angle_unit="rad")[1], [5.73, 11.46], 1e-3)


def test_errors_counted_in_steps_are_not_degrees(file):
    with pytest.raises(InputError, match="counts a device's steps"):
        read_error_bounds(file("amplitude,phase error (LSB)\n0.05,0.5\n0.1,1\n"))


def test_a_sector_through_north_wraps(file):
    path = file("from,to,upper\n350,10,-20\n40,50,-30\n")
    regions = read_mask(path, backward_sectors="wrap").regions
    assert [region.edges for region in regions] == [(-10, 10), (40, 50)]
