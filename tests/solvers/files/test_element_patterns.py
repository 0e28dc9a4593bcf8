"""Element patterns from files, against the closed forms that the files are written from."""

import numpy as np
import pytest

from solvers import InputError, robust
from solvers.beams.metrics import directivity_db
from solvers.beams.regions.coverage import Coverage
from solvers.elements import check_heard, outward
from solvers.files import load_scenario, read_element_pattern, save_scenario
from solvers.files.formats.source import load
from solvers.files.uploads.guessing import grouped, likely_kind
from solvers.files.uploads.interpreting import interpret
from solvers.geometry import circle, directions, line, rectangle, steering
from solvers.masks import Cone, Mask, Ring
from solvers.robust import RobustScenario
from solvers.signals.sky import sky_for

TOWARDS = directions(np.arange(50) * 137.5, np.linspace(-88, 88, 50))
CST_HEAD = (
    "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[{0}   ]   Abs(Theta)[{0}   ]  Phase(Theta)[deg.]  "
    "Abs(Phi  )[{0}   ]  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]\n" + "-" * 90 + "\n"
)


def unit(theta_deg, phi_deg):
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def lopsided(towards):
    """A field that tells every axis from every other, and from its opposite."""
    return (2 + towards @ (0.6, 0.3, 1)) * np.exp(1j * towards @ (0.2, 0.9, 0))


def grid(first, second):
    return (axis.ravel() for axis in np.meshgrid(first, second, indexing="ij"))


def text(head, *columns, separator=","):
    rows = (separator.join(f"{cell:.7g}" for cell in row) for row in zip(*columns, strict=True))
    return head + "\n".join(rows) + "\n"


def table(head, first, second, towards):
    field = lopsided(towards)
    return text(head + "\n", first, second, 20 * np.log10(abs(field)), np.angle(field, deg=True))


def dipoles(moment, theta_deg, phi_deg):
    """Eθ and Eφ of crossed short dipoles, whose field is the moment's part across the direction."""
    return unit(theta_deg + 90, phi_deg) @ moment, unit(90 + 0 * phi_deg, phi_deg + 90) @ moment


def ffd(*moments, first_phi=0, offset_wl=(0, 0, 0)):
    theta, phi = grid(np.arange(0, 181, 5), first_phi + np.arange(0, 361, 10))
    lines = f"0 180 37\n{first_phi} {first_phi + 360} 37\nFrequencies {len(moments)}\n"
    shift = np.exp(2j * np.pi * unit(theta, phi) @ offset_wl)
    for count, moment in enumerate(moments, 1):
        parts = [shift * field for field in dipoles(np.array(moment), theta, phi)]
        columns = [column for part in parts for column in (part.real, part.imag)]
        lines += text(f"Frequency {count}e9\n", *columns, separator=" ")
    return lines


def hemisphere():
    theta, phi = grid(np.arange(0, 91, 10), np.arange(0, 360, 20))
    return table("theta,phi,gain_db,phase_deg", theta, phi, unit(theta, phi))


@pytest.mark.parametrize(
    ("thetas", "phis"), [((0, 181), (0, 360)), ((0, 181), (-180, 181)), ((-180, 181), (0, 180))]
)
def test_a_table_over_theta_and_phi(file, thetas, phis):
    theta, phi = grid(np.arange(*thetas, 5), np.arange(*phis, 10))
    path = file(table("Theta (deg),Phi (deg),Gain (dBi),Phase", theta, phi, unit(theta, phi)))
    assert read_element_pattern(path)(TOWARDS) == pytest.approx(lopsided(TOWARDS), abs=0.015)


def test_azimuth_needs_its_zero_and_is_the_front(file):
    azimuth, elevation = grid(np.arange(-180, 180, 10), np.arange(-90, 91, 5))
    path = file(table("az,el,gain_db,phase", azimuth, elevation, unit(90 - elevation, azimuth)))
    with pytest.raises(InputError, match="azimuth_zero"):
        read_element_pattern(path)
    as_written = read_element_pattern(path, azimuth_zero="x")
    assert as_written(TOWARDS) == pytest.approx(lopsided(TOWARDS), abs=0.015)
    turned = read_element_pattern(path, azimuth_zero="x", facing=(0, 1, 0))
    x, y, z = TOWARDS.T
    assert turned(TOWARDS) == pytest.approx(lopsided(np.column_stack([y, -x, z])), abs=0.015)


def test_elements_that_face_outward_are_alike_round_a_ring(file):
    facings = outward(circle(6))
    gains = read_element_pattern(file(hemisphere()), facing=facings)(directions([0, 60], 90))
    element = read_element_pattern(file(hemisphere()), facing=facings).where_known
    assert gains == pytest.approx(gains[0, 0])
    assert element(facings).diagonal() == pytest.approx(3)
    aside = element(directions(np.arange(6) * 60 + 25, 15)).diagonal()
    assert aside == pytest.approx(aside[0])


def test_a_cut_is_revolved_only_on_request(file):
    angles = np.arange(-180, 181, 5)
    path = file(text("azimuth_deg,amplitude\n", angles, 1 + np.cos(np.radians(angles))))
    with pytest.raises(InputError, match="symmetry"):
        read_element_pattern(path)
    element = read_element_pattern(path, symmetry="round")
    assert element(TOWARDS) == pytest.approx(1 + TOWARDS[:, 1], abs=0.002)


@pytest.mark.parametrize("first_phi", [0, -180])
def test_an_ffd_is_scaled_to_directivity_at_the_chosen_frequency(file, first_phi):
    path = file(ffd((7, 0, 0), (0, 7, 0), first_phi=first_phi), "two.ffd")
    with pytest.raises(InputError, match="frequency_hz=1000000000 or"):
        read_element_pattern(path)
    with pytest.raises(InputError, match="no pattern at 3000 MHz"):
        read_element_pattern(path, frequency_hz=3e9)
    powers = abs(read_element_pattern(path, frequency_hz=2e9)(TOWARDS)) ** 2
    assert powers == pytest.approx(1.5 * (1 - TOWARDS[:, 1] ** 2), abs=0.02)


def test_polarisations_of_a_right_handed_turnstile(file):
    path = file(ffd((1, -1j, 0)), "turnstile.ffd")
    poles = np.array([[0, 0, 1.0], [0, 0, -1]])
    wanted = {"total": 1.5, "rhcp": (1.5, 0), "lhcp": (0, 1.5), "x": 0.75, "phi": 0.75}
    for name, powers in wanted.items():
        found = abs(read_element_pattern(path, polarisation=name)(poles)) ** 2
        assert found == pytest.approx(powers, abs=0.005), name


@pytest.mark.parametrize("level_unit", ["dBi", ""])
def test_a_cst_export_whose_total_is_blank(file, level_unit):
    phi, theta = grid(np.arange(0, 360, 10), np.arange(0, 181, 5))
    columns = [theta, phi, 0 * phi]
    for field in dipoles(np.array([1.5**0.5, 0, 0]), theta, phi):
        power = np.maximum(field**2, 1e-20)
        columns += [10 * np.log10(power) if level_unit else power, np.angle(field, deg=True)]
    path = file(text(CST_HEAD.format(level_unit), *columns, 0 * phi, separator="  "), "cst.txt")
    powers = abs(read_element_pattern(path)(TOWARDS)) ** 2
    assert powers == pytest.approx(1.5 * (1 - TOWARDS[:, 0] ** 2), abs=0.02)


def test_a_set_whose_phases_hold_the_positions_is_asked_about(file):
    positions = line(2, 0.7)
    paths = [file(ffd((0, 1, 0), offset_wl=at), f"{k}.ffd") for k, at in enumerate(positions)]
    with pytest.raises(InputError, match="phase_origin"):
        read_element_pattern(paths)
    gains = read_element_pattern(paths, phase_origin="array", positions_wl=positions)(TOWARDS)
    assert gains[:, 0] == pytest.approx(gains[:, 1], abs=1e-4)


def test_an_embedded_set_brings_its_array_and_survives_saving(file, tmp_path):
    listing = "Source Name   File Name   X   Y   Z\nA[1]:1 e_10 0 0 0\nA[2]:1 e_2 0.15 0 0\n"
    paths = [file(ffd((0, 1, 0)), "e_2.ffd"), file(listing, "list.txt")]
    with pytest.raises(InputError, match=r"1 are missing, first 'e_10\.ffd'"):
        read_element_pattern(paths[1])
    paths.append(file(ffd((0, 2, 0)), "e_10.ffd"))
    (sources,) = grouped([load(path) for path in paths])
    upload = interpret(RobustScenario(), sources, likely_kind(sources[0]), {})
    save_scenario(upload.scenario, tmp_path / "saved.json")
    scenario = load_scenario(tmp_path / "saved.json")
    assert scenario.positions()[:, 0] == pytest.approx([0, 0.5], abs=1e-3)
    gains = scenario.element_model()(TOWARDS)
    assert gains == pytest.approx(read_element_pattern(paths[1])(TOWARDS))
    assert gains[:, 0] == pytest.approx(2 * gains[:, 1])
    with pytest.raises(InputError, match="2 element patterns, but the array has 30"):
        scenario.copy(geometry="line", elements=30).element_model()


def test_no_mask_or_look_may_lie_where_the_pattern_is_unknown(file):
    element = read_element_pattern(file(hemisphere()))
    panel = rectangle(3, 3)
    assert Coverage.of([Ring(0.5, 1, -20)], panel, element=element).zones
    with pytest.raises(InputError, match=r"does not cover the mask.*θ from 0° to 90°"):
        Coverage.of([Cone(30, 100, -20, azimuth_deg=0, elevation_deg=90)], panel, element=element)
    with pytest.raises(InputError, match="does not cover the look direction"):
        check_heard(element, directions(0, -5), 9)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("theta,phi,gain\n0,0,1\n10,0,2\n20,0,3\n", "level_unit"),
        ("# in dB\ntheta,phi,magnitude\n0,0,9\n10,0,8\n20,0,3\n", "level_unit"),
        ("theta,phi,gain_db,Wert\n0,0,1,5\n10,0,2,5\n20,0,3,5\n", "'Wert' is not understood"),
        ("theta,phi,gain_db\n0,0,1\n10,0,2\n10,0,3\n", "more than once"),
        ("theta,phi,gain_db\n10,0,1\n20,0,2\n10,10,3\n", "no value at θ 20° and φ 10°"),
        ("0 180 3\n0 360 3\nFrequencies 1\nFrequency 1e9\n1 0 0 0\n", "3 × 3 directions"),
        ("0 180 1\n0 360 1\nFrequencies 2\nFrequency 1e9\n1 0 0 0\n", "2 frequencies"),
        ("0 180 1\n0 360 1\nFrequencies 1\nFrequency 1e9\n1 0 nan 0\n", "not finite"),
    ],
)
def test_what_is_not_accounted_for_is_refused(file, content, words):
    with pytest.raises(InputError, match=words):
        read_element_pattern(file(content))


@pytest.mark.parametrize(
    ("name", "levels_dbi"),
    [
        ("cst_ascii_cp.txt", (5.359, 6.166)),
        ("hfss_dipole.ffd", (-5.358, -5.369)),
        ("hfss_embedded/exportelement_1.ffd", (5.108, 5.339)),
        ("hfss_embedded/exportelement_28.ffd", (4.896, 4.933)),
    ],
)
def test_real_files(samples, name, levels_dbi):
    element = read_element_pattern(samples / "patterns" / name)
    gains = abs(element(unit(np.array([30, 30]), np.array([0, 90]))))
    assert 20 * np.log10(gains) == pytest.approx(levels_dbi, abs=0.003)
    # The CST file's own levels, summed over the sphere, come to 0.12 dB over unity.
    slack_db = 0.15 if name.startswith("cst") else 0.03
    found_dbi = directivity_db(np.ones(1), np.zeros((1, 3)), gains[0], element)
    assert found_dbi == pytest.approx(levels_dbi[0], abs=slack_db)


def test_a_table_as_pandas_writes_it_with_the_unit_in_the_frequencys_name(file):
    rows = "0,2.4,0,6\n1,2.4,45,3\n2,2.4,90,0\n3,5,0,20\n4,5,45,3\n5,5,90,0\n"
    path = file(",FreqGHz,theta,gain_db\n" + rows)
    element = read_element_pattern(path, frequency_hz=5e9, symmetry="round")
    assert element([[0, 0, 1]]) == pytest.approx([10])


def test_a_beam_near_the_rim_of_a_front_half_has_a_width(file):
    """Its cut runs on behind the panel, where the pattern is unknown."""
    path = file("theta,gain_db\n0,0\n45,0\n90,0\n")
    panel = rectangle(8, 8)
    weights = steering(panel, 90, 45)
    mask = Mask([Ring(0, 0.1, -10)])
    widths_deg = [
        robust.check(panel, weights, mask, 90, elevation_deg=45, element=element).metrics[
            "beamwidth_deg"
        ]
        for element in (read_element_pattern(path, symmetry="round"), None)
    ]
    assert widths_deg[0] == pytest.approx(widths_deg[1])


def test_the_search_for_sources_hears_nothing_behind_a_set_of_front_halves(file):
    element = read_element_pattern([file(hemisphere())] * 9)
    sky = sky_for(rectangle(3, 3), directions(0, 90), element=element)
    is_inside = np.linalg.norm(sky.points, axis=1) < 0.99
    is_heard = sky.vectors.any(axis=1)
    assert np.array_equal(is_heard[is_inside], sky.sides[is_inside, 2] > 0)


CUT_DEG = np.arange(-90, 91, 15.0)
CUT_GAINS = {phi: abs(lopsided(unit(CUT_DEG, phi + 0 * CUT_DEG))) ** 2 for phi in (0, 90)}


def report(traces):
    """As HFSS exports a plot: its sweep, and then one column a trace."""
    titles = ",".join(f'"{title}"' for title in ["Theta [deg]", *traces])
    return text(titles + "\n", CUT_DEG, *traces.values())


def cuts(quantity, of_gain, settings="Freq='5.8GHz' "):
    return {f"{quantity} - {settings}Phi='{p}deg'": of_gain(g) for p, g in CUT_GAINS.items()}


def in_db(gain):
    return 10 * np.log10(gain)


@pytest.mark.parametrize(
    ("traces", "answers"),
    [
        (cuts("dB(RealizedGainTotal) []", in_db), {}),
        (cuts("dB(DirTotal) []", in_db, "Setup1 : LastAdaptive $L='12.5mm' "), {}),
        (cuts("GainTotal []", abs), {}),
        (cuts("DB(GAINTOTAL) []", in_db), {}),
        (cuts("dB(GainTheta) []", np.negative) | cuts("dB(GainTotal) []", in_db), {}),
        ({f"Gain phi={phi} (dBi)": in_db(gain) for phi, gain in CUT_GAINS.items()}, {}),
        (
            cuts("GainTotal []", np.sqrt, "Freq='900MHz' ") | cuts("GainTotal []", abs),
            {"frequency_hz": 5.8e9},
        ),
        (
            cuts("GainTotal []", np.sqrt, "L='1mm' ") | cuts("GainTotal []", abs, "L='2mm' "),
            {"columns": ["theta", "ignore", "ignore", "trace", "trace"]},
        ),
    ],
)
def test_each_trace_of_a_report_lies_in_the_cut_that_its_title_names(file, traces, answers):
    path = file(report(traces))
    assert likely_kind(load(path)) == "pattern"
    for keyword in answers:
        with pytest.raises(InputError, match=f"Give {keyword}="):
            read_element_pattern(path, symmetry="round")
    element = read_element_pattern(path, symmetry="round", **answers)
    for phi, gains in CUT_GAINS.items():
        np.testing.assert_allclose(abs(element(unit(CUT_DEG, phi + 0 * CUT_DEG))) ** 2, gains, 1e-4)


def test_a_gain_in_vertical_polarisation_is_not_in_volts(file):
    path = file("theta,Gain dB (V)\n0,20\n45,10\n90,0\n")
    assert abs(read_element_pattern(path, symmetry="round")([[0, 0, 1]])) == pytest.approx(10)


def test_a_reports_phases_go_with_their_cuts(file):
    traces = cuts("GainTotal []", abs) | cuts("ang_deg(rETheta) [deg]", lambda gain: 10 * gain)
    element = read_element_pattern(file(report(traces)), symmetry="round")
    fields = element(unit(CUT_DEG, 90 + 0 * CUT_DEG))
    np.testing.assert_allclose(np.angle(fields, deg=True), 10 * CUT_GAINS[90], atol=1e-3)


@pytest.mark.parametrize(
    "title", ["mag(rETotal) [mV]", "rETotal [V]", "field (V/m)", "dB(rETotal)"]
)
def test_a_field_in_volts_is_scaled_to_directivity(file, title):
    theta, phi = grid(np.arange(2, 179, 4), np.arange(0, 360, 30))
    field = 2300 * np.sin(np.radians(theta))  # a short dipole's
    levels = 20 * np.log10(field) if "dB" in title else field
    head = f'"Freq [GHz]","Phi [deg]","Theta [deg]","{title}"\n'
    dipole = read_element_pattern(file(text(head, 1 + 0 * phi, phi, theta, levels)))
    assert abs(dipole([[1, 0, 0]])[0]) ** 2 == pytest.approx(1.5, abs=0.01)


@pytest.mark.parametrize(
    "edit",
    [
        lambda export: "Patch, second try\n\n% 5.8 GHz\n" + export + "# end\n",
        lambda export: "# " + export.replace("-" * 90 + "\n", ""),
        lambda export: export[:200] + export[200:].replace(".", ","),
    ],
)
def test_a_cst_export_that_was_edited(file, edit):
    theta, phi = grid(np.arange(0, 181, 15), np.arange(0, 360, 30))
    level = 6.5 - theta / 10
    columns = (theta, phi, level, level, 0 * phi, level - 99, 0 * phi, 40 + 0 * phi)
    path = file(edit(text(CST_HEAD.format("dBi"), *columns, separator="  ")))
    assert likely_kind(load(path)) == "pattern"
    assert abs(read_element_pattern(path)([[1, 0, 0]])[0]) == pytest.approx(10 ** (-2.5 / 20))
