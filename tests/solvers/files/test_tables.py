"""Tables of positions, under other people's titles, orders and units."""

import io
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError
from solvers.files import read_positions, read_weights
from solvers.files.formats.source import Source
from solvers.files.positions.positions import Choices, positions_in

POINTS = np.array(
    [[-1.5, 0.25, 0.5], [0.125, 2, 0.75], [3, -0.5, 1.25], [4.5, 1, 0.25], [6, 1.75, 1]]
)


def table(head, row, unit_m=1):
    """`row` may use n (from 1), i (from 0), a serial s, a turn t in degrees, x, y, z and d = −z."""
    lines = [
        row.format(n=i + 1, i=i, s=(11, 12, 14, 15, 19)[i], t=72 * i, x=x, y=y, z=z, d=-z)
        for i, (x, y, z) in enumerate(POINTS / unit_m)
    ]
    return "\n".join([head, *lines]).lstrip("\n") + "\n"


def expected(text):
    return POINTS * [1, "{y}" in text, "{z}" in text or "{d}" in text]


READ = [
    ("PT,Northing,Easting,Elevation,Description", "{s},{y},{x},{z},peg", 1),
    ("N,E,H", "{y},{x},{z}", 1),
    ("n,E,N,U", "{n},{x},{y},{z}", 1),
    ("North (ft),East (ft),Down (ft)", "{y},{x},{d}", 0.3048),
    ("X (East),Y (North),Z (Up)", "{x},{y},{z}", 1),
    ("x [in];y [in]", "{x};{y}", 0.0254),
    ("x_in,y_in", "{x},{y}", 0.0254),
    ("X in inches,Y in inches", "{x},{y}", 0.0254),
    ("x/µm,y/µm", "{x},{y}", 1e-6),
    ("Xmm,Ymm", "{x},{y}", 1e-3),
    ("x,y", "{x}in,{y}in", 0.0254),
    ("x,y,unit", "{x},{y},cm", 0.01),
    ("Designator,Mid X,Mid Y,Layer,Rotation", "U{n},{x}mil,{y}mil,T,{t}", 2.54e-5),
    (
        "## Unit = mm, Angle = deg.\n# Ref Val Package PosX PosY Rot Side",
        "MK{n} 4343 LGA {x} {y} {t} top",
        1e-3,
    ),
    ("y,x,gain_db,delay (us)", "{y},{x},-1.5,{t}", 1),
    ("x,y,x_err,y_err", "{x},{y},0.01,0.02", 1),
    ("x,y,azimuth,elevation", "{x},{y},{t},10", 1),
    ("x,y,r", "{x},{y},0.004", 1),
    ("x,y,z,Kabel,Spannung", "{x},{y},{z},{t},3.3", 1),
    ("Nummer,x,y", "{n},{x},{y}", 1),
    ("board_y,board_x", "{y},{x}", 1),
    ("px,py,pz", "{x},{y},{z}", 1),
    ("dy,dx", "{y},{x}", 1),
    ('x ["];y ["]', "{x};{y}", 0.0254),
    ("x,y,,[mm]", "{x},{y}", 1e-3),
    ("Y-Koordinate (Zoll),X-Koordinate (Zoll)", "{y},{x}", 0.0254),
    ("x,x unit,y,y unit", "{x},cm,{y},cm", 0.01),
    ("[mics]", "mic{n} = {x}, {y}, {z}", 1),
    ("", "left: {x}, {y}", 1),
    ("x0,y0,z0", "{x},{y},{z}", 1),
    ("STABX,STABY,STABZ", "{x},{y},{z}", 1),
    ("Sensor ID,Sensor X Position (cm),Sensor Y Position (cm)", "{s},{x},{y}", 0.01),
    ("x coordinate,y coordinate", "{x},{y}", 1),
    ("Unnamed: 0,x,y", "{s},{x},{y}", 1),
    (",x,y", "{s},{x},{y}", 1),
    (",0,1", "{i},{x},{y}", 1),
    ("Var1,Var2,Var3", "{x},{y},{z}", 1),
    ('"","V1","V2"', '"{n}",{x},{y}', 1),
    ('"x" "y"', '"{n}" {x} {y}', 1),
    ("pos_1,pos_2,pos_3", "{x},{y},{z}", 1),
    ("mm,mm", "{x},{y}", 1e-3),
    ("position (cm)", "{x}", 0.01),
    ("element,distance_mm", "{s},{x}", 1e-3),
    ("mic,offset", "{n},{x}", 1),
    ("No Y X", "{s}\t{y}\t{x}", 1),
    ("No\tY\tX", "{s}  {y}  {x}", 1),
    ("# y, x", "{y} {x}", 1),
    ("# columns: id y x", "{s},{y},{x}", 1),
    ("Y mm X mm", "{y} {x}", 1e-3),
    ("Y pos X pos", "{y} {x}", 1),
    ("Mic Name   Y   X", "A{n}   {y}   {x}", 1),
    ("name x y\ncm cm", "A{n} {x} {y}", 0.01),
    ("name,x,y", "E,{x},{y}", 1),
    ("y,x\n(1),(2)", "{y},{x}", 1),
    ("", "[{x}, {y}, {z}]", 1),
    ("", "({x}, {y}),", 1),
    ("", "  {{{x}, {y}, {z}}},", 1),
    ("", "{x} {y} {z};", 1),
    ("", "M{n},{x},{y}", 1),
    ("# my array data", "{x} {y} {z}", 1),
    ("Microphone positions:", "{x} {y} {z}", 1),
    ("# All dimensions in inches", "{x} {y}", 0.0254),
    ("% units: feet", "{x} {y}", 0.3048),
    ("Units,mm\nx,y", "{x},{y}", 1e-3),
    ("Units,mm", "{x},{y}", 1e-3),
    ("# unit;cm", "{x};{y}", 0.01),
    ("# scale,mm", "{x},{y}", 1e-3),
    ("# type,positions", "{x},{y}", 1),
    ("note,positions\nmm,mm", "{x},{y}", 1e-3),
    ("# coordinates [km]", "{x} {y}", 1e3),
    ("# positions mm", "{x} {y} {z}", 1e-3),
    ("x y  # in cm", "{x} {y}", 0.01),
    ("# pitch 42 mm, M = 5, c = 343 m/s, dd/mm/yyyy, mm-wave", "{x} {y}", 1),
    ("Pitch (mm),42\nPort,3,mm\nx,y", "{x},{y}", 1),
    ("# tolerance in mm\nx,y", "{x},{y}", 1),
    ("# drawn in inches\nx_cm,y_cm", "{x},{y}", 0.01),
]


@pytest.mark.parametrize(("head", "row", "unit_m"), READ)
def test_a_table_that_is_understood(file, head, row, unit_m):
    positions = read_positions(file(table(head, row, unit_m)))
    np.testing.assert_allclose(positions, expected(row), atol=1e-12)


ASKED = [
    ("Breite,Tiefe,Höhe", "{x},{y},{z}", 1, {"columns": ["x", "y", "z"]}),
    ("Tiefe,Breite,Notiz", "{y},{x},", 1, {"columns": ["y", "x", "ignore"]}),
    ("Tiefe,Breite,Notiz,", "{y},{x},", 1, {"columns": {0: "y", 1: "x"}}),
    ("Tiefe,Breite\nmm,mm", "{y},{x}", 1e-3, {"columns": "y,x"}),
    ("# Tiefe,Breite", "{y},{x}", 1, {"columns": "y,x"}),
    ("x,y,Höhe", "{x},{y},{z}", 1, {"columns": {"Höhe": "z"}}),
    ("x,y,depth", "{x},{y},{d}", 1, {"columns": {2: "down"}}),
    ("Rechtswert,Hochwert,z", "{x},{y},{z}", 1, {"columns": "x, y, z"}),
    ("x,across", "{x},{y}", 1, {"columns": {"across": "y"}}),
    ("x,y,Height above sea level", "{x},{y},{z}", 1, {"columns": "x,y,z"}),
    ("x,y,room z", "{x},{y},{z}", 1, {"columns": "x,y,z"}),
    ("Col,Row,z", "{x},{y},{z}", 1, {"columns": "x,y,z"}),
    ("# frame: NED", "{y} {x} {d}", 1, {"columns": "y,x,down"}),
    ("# scale: 0.001", "{x} {y}", 1e-3, {"unit": "mm"}),
    ("# in half-wavelengths", "{x} {y}", 1, {"unit": "m"}),
    ("u,v,w", "{x},{y},{z}", 1, {"columns": "x,y,z"}),
    ("x,N", "{x},{y}", 1, {"columns": "x,y"}),
    ("Mid X,Mid Y,Ref X,Ref Y", "{x},{y},0.5,0.5", 1, {"columns": "x,y,ignore,ignore"}),
    ("Mic No X Y Gain", "{n} {x} {y} 1", 1, {"columns": "id,x,y,ignore"}),
    ("", "{x} {y} {z} 0.8 {t}", 1, {"columns": "x,y,z,ignore,ignore"}),
    ("", "{s} {x} {y} {z}", 1, {"columns": "id,x,y,z"}),
    ("", "{s},{x},{y}", 1, {"first_column": "id"}),
    ("", "{n}.000e+00 {x} {y}", 1, {"first_column": "id"}),
    ("0,1", "{x},{y}", 1, {"first_row": "titles"}),
    ("# the order is y, then x", "{y} {x}", 1, {"columns": "y,x"}),
    ("x (0.1 mm),y (0.1 mm)", "{x},{y}", 1, {"columns": "x,y", "unit": "m"}),
    ("x (px),y (px)", "{x},{y}", 0.01, {"unit": "cm"}),
    ("# units: furlongs", "{x} {y}", 1, {"unit": "m"}),
    ("# in units of lambda/2", "{x} {y}", 1, {"unit": "m"}),
    ("# converted from mm", "{x} {y}", 1, {"unit": "m"}),
    ("# x and y in mm, z in m", "{x} {y} {z}", 1e-3, {"unit": "mm"}),
    ("Table 1, mm\nx,y", "{x},{y}", 1e-3, {"unit": "mm"}),
]


@pytest.mark.parametrize(("head", "row", "unit_m", "answers"), ASKED)
def test_a_table_that_is_not_understood_asks(file, head, row, unit_m, answers):
    path = file(table(head, row, unit_m))
    with pytest.raises(InputError, match=f"Give {next(iter(answers))}="):
        read_positions(path)
    np.testing.assert_allclose(read_positions(path, **answers), expected(row), atol=1e-12)


@pytest.mark.parametrize("head", ["name,x,y,z", ""])
@pytest.mark.parametrize("at", [0, 2, 5])
@pytest.mark.parametrize(
    "spoilt",
    ["M9,,,", "M9,-,-,-", "top,(4),(2.5),", "top,4-,~2,1*", "top,#REF!,#N/A,", "top,NaN,n/a,TBD"],
)
def test_a_row_without_one_readable_number_is_named_wherever_it_stands(file, head, at, spoilt):
    rows = table("", "M{n},{x},{y},{z}").splitlines()
    rows.insert(at, spoilt)
    with pytest.raises(InputError, match=f"Line {at + 2}, column"):
        read_positions(file("\n".join([head, *rows])))


@pytest.mark.parametrize(
    ("head", "foot"),
    [("name,x,y\n,[m],[m]", "Surveyed in May,,"), ("name,x,y\nFront,,", "End"), ("", "- 1 -")],
)
def test_units_headings_and_footers_are_no_spoilt_rows(file, head, foot):
    positions = read_positions(file(table(head, "M{n},{x},{y}") + foot))
    np.testing.assert_allclose(positions, POINTS * [1, 1, 0])


@pytest.mark.parametrize("placed", ["[{x}, {y}]", "{{x: {x}, y: {y}}}"])
@pytest.mark.parametrize("missing", ["null", "TBD"])
def test_a_numbered_entry_without_a_position_is_named(file, placed, missing):
    text = table(f"title: mine\nm0: {missing}", "m{n}: " + placed)
    with pytest.raises(InputError, match=r"Entry 1, column .* is empty"):
        read_positions(file(text, "array.yaml"))


def test_one_long_row_among_many_short_ones_counts_as_a_large_table(file):
    with pytest.raises(InputError, match="2,001 rows of up to 4,000 cells"):
        read_weights(file(",".join(["1"] * 4000) + "\na,b" * 2000))


def test_a_unit_in_the_files_name_is_asked_about(file):
    with pytest.raises(InputError, match="unit="):
        read_positions(file(table("x,y", "{x},{y}"), "mics_mm.csv"))
    assert read_positions(file(table("x,y", "{x},{y}"), "ring_100_mm.csv"))[0, 0] == -1.5


@pytest.mark.parametrize(
    "text",
    [
        "0,20,0.04\n90,0,0.04\n180,-20,0.04\n270,0,0.04\n",
        "0.05 0\n0.05 1.5708\n0.05 3.1416\n0.05 4.7124\n",
        "69 0\n90 32\n111 0\n90 328\n32 180\n",
        "47.2101,8.5312,612\n47.2112,8.5316,614\n47.2103,8.533,611\n47.2,8.53,610\n",
        "X,Y\n8.5312,47.2101\n8.5316,47.2112\n",
        "# spherical coordinates\n0.3 1.2 0.04\n2.5 0.4 0.04\n1.1 2.8 0.04\n0.2 0.1 0.05\n",
        "10°,0.5\n20°,0.6\n",
        "r,theta,phi\n1,30,40\n1,60,10\n",
        "az,alt,r\n10,30,1\n80,60,1\n",
        "a: [0.5, 1.5\nb: [2.5, 3.5\nc, 1",
        "p = [0.5 1.5 2.5\n3.5 4.5 5.5\n6.5 7.5 8.5];",
        "name,lat,lon,z\nA,47°12'36\"N,8°31'52\"E,612\nB,47°12'40\"N,8°31'53\"E,614\n",
    ],
)
def test_what_may_not_be_x_y_and_z_is_never_read_as_such(file, text):
    with pytest.raises(InputError):
        read_positions(file(text))


@pytest.mark.parametrize(
    "text",
    [
        "theta,phi,r_cm\n90,270,200\n180,0,200\n60,0,200\n",
        "phi,theta,r_cm\n90,270,200\n180,0,200\n60,0,200\n",
        "theta,phi,r\n-90,0,2\n0,-90,2\n360,30,2\n",
        "colatitude [rad];azimuth [rad];radius\n1.5707963;4.712389;2\n3.1415926;0;2\n1.0471976;0;2",
        "rho,angle,height\n2,-90,0\n0,0,-2\n1.7320508,0,1\n",
    ],
)
def test_spheres_and_cylinders(file, text):
    positions = read_positions(file(text), azimuth_zero="x")
    np.testing.assert_allclose(positions, [[0, -2, 0], [0, 0, -2], [3**0.5, 0, 1]], atol=1e-6)


def test_small_angles_without_a_unit_are_asked_about(file):
    path = file("r,phi\n2,0\n2,1.5707963\n")
    with pytest.raises(InputError, match="angle_unit="):
        read_positions(path, azimuth_zero="y")
    positions = read_positions(path, azimuth_zero="y", angle_unit="rad")
    np.testing.assert_allclose(positions, [[0, 2, 0], [2, 0, 0]], atol=1e-6)


def test_a_map_grid_is_not_taken_for_earth_centred(file):
    grid = [[500_000.5, 6_350_000.5, 100], [500_010.5, 6_350_020.5, 101]]
    assert read_positions(file("x,y,z\n" + "\n".join(str(p)[1:-1] for p in grid))).tolist() == grid


@pytest.mark.parametrize("titles", [None, ["x", "y", "z"]])
@pytest.mark.parametrize(
    "write",
    [
        lambda frame: frame.to_csv(),
        lambda frame: frame.to_csv(sep="\t"),
        lambda frame: frame.to_csv(sep=";", decimal=","),
        lambda frame: frame.to_csv(header=False),
        lambda frame: frame.to_json(orient="split"),
        lambda frame: frame.to_json(orient="values"),
        lambda frame: str(frame.to_numpy()),
    ],
)
def test_what_pandas_and_numpy_write(file, titles, write):
    text = write(pd.DataFrame(POINTS, columns=titles))
    np.testing.assert_allclose(read_positions(file(text)), POINTS)


@pytest.mark.parametrize(
    "write",
    [
        lambda frame: frame.T.to_csv(),
        lambda frame: frame.to_string(),
        lambda frame: frame.to_json(),
        lambda frame: frame.to_json(orient="index"),
        lambda frame: frame.to_json(orient="split"),
        lambda frame: frame.to_json(orient="records", lines=True),
        lambda frame: frame.to_xml(parser="etree"),
        lambda frame: (frame.to_excel(book := io.BytesIO()), book.getvalue())[1],
    ],
)
def test_a_data_frame_keeps_its_titles(file, write):
    frame = pd.DataFrame(10 * POINTS[:, ::-1], columns=["z_dm", "y_dm", "x_dm"])
    np.testing.assert_allclose(read_positions(file(write(frame))), POINTS)


def test_any_table_can_be_turned(file):
    path = file("Breite,1.5,2.5,4.5,5,6\nHöhe,3,5,8,1,1\nKabel,7,7,9,9,9\n")
    with pytest.raises(InputError, match="layout="):
        read_positions(path)
    with pytest.raises(InputError, match="'Breite', 'Höhe', 'Kabel' are not understood"):
        read_positions(path, layout="columns")
    positions = read_positions(path, layout="columns", columns=["x", "z", "ignore"])
    assert positions[:2].tolist() == [[1.5, 0, 3], [2.5, 0, 5]]
    assert read_positions(file("mic1,mic2,mic3\n1.5,2,3\n4,5,6\n"))[0].tolist() == [1.5, 4, 0]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (["x"], "3 columns, but columns gives 1"),
        (["x", "x", "y"], "1, 2 cannot all be x"),
        (["x", "y", "sideways"], "choose one of"),
        (["x", "azimuth", "id"], "A position takes"),
        (["id", "ignore", "ignore"], "No column holds coordinates"),
        ({"d": "x"}, "not the title of one column"),
        (7, "give a list"),
    ],
)
def test_bad_roles_are_named(file, columns, cause):
    with pytest.raises(InputError, match=cause):
        read_positions(file(table("a,b,c", "{x},{y},{z}")), columns=columns)


KNOWN_TITLES = st.sampled_from(
    [("x", "y", "z"), ("E", "N", "U"), ("Easting", "Northing", "Height"), ("PosX", "PosY", "PosZ")]
)
FOREIGN_TITLES = st.sampled_from(["Länge", "largeur", "横", "along", "b", "Y'' (bis)", "alto"])
EXTRAS = st.dictionaries(
    st.sampled_from(["Rotation", "gain", "serial", "Temp", "Kabel", "sigma_x", "ch", "foo"]),
    st.sampled_from(["{n}", "{s}", "{t}", "0.5", "A{n}"]),
    max_size=3,
)


@settings(max_examples=300)
@given(
    KNOWN_TITLES, st.integers(0, 5), FOREIGN_TITLES, EXTRAS, st.sampled_from(",;\t"), st.randoms()
)
def test_no_mix_of_titles_is_silently_misread(titles, renamed, foreign, extras, separator, random):
    columns = list(zip(titles, ("{x}", "{y}", "{z}"), strict=True))
    if renamed < 3:
        columns[renamed] = (foreign, columns[renamed][1])
    columns += extras.items()
    random.shuffle(columns)
    text = table(*(separator.join(parts) for parts in zip(*columns, strict=True)))
    source = Source("a.csv", text.encode())
    positions = None
    with suppress(InputError):
        positions = positions_in(source).positions_m
    assert (positions is None) == (renamed < 3)
    if positions is None:
        roles = [cell[1] if cell in ("{x}", "{y}", "{z}") else "ignore" for _, cell in columns]
        positions = positions_in(source, Choices(columns=roles)).positions_m
    np.testing.assert_array_equal(positions, POINTS)
