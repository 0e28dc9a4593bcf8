"""Robust synthesis against Clarabel, Dolph-Chebyshev and the paper."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal.windows import chebwin

from solvers import InputError, Status
from solvers.core.design import drain
from solvers.geometry import circle, line, rectangle, steering
from solvers.masks import Mask, Ring, Sector
from solvers.robust import RobustScenario, synthesize
from solvers.robust.interior_point.certified import solve_grid
from solvers.robust.paper.admm import project
from solvers.robust.paper.convex import solve_through_cvxpy
from solvers.robust.problem.grid import Grid
from solvers.robust.scenario.studies import table_two_grid
from solvers.scenarios.solving import solve

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")


def around(half_width, look=0, level=0):
    return Mask([Sector(-90, look - half_width, level), Sector(look + half_width, 90, level)])


def radius(gain, phase_deg):
    return abs((1 + gain) * np.exp(1j * np.radians(phase_deg)) - 1)


def excess(weights, positions, look, angles, levels_db, delta):
    reach = delta @ abs(weights)
    sides = abs(steering(positions, angles) @ weights.conj()) + reach
    return (sides / 10 ** (levels_db / 20)).max() / (
        abs(steering(positions, look) @ weights.conj()) - reach
    )


def clarabel_optimum(positions, look, angles, levels_db, delta):
    weights, level, reach = cp.Variable(len(delta), complex=True), cp.Variable(), cp.Variable()
    limits = [
        delta @ cp.abs(weights) <= reach,
        cp.abs(steering(positions, angles).conj() @ weights) + reach
        <= level * 10 ** (levels_db / 20),
        cp.real(steering(positions, look).conj() @ weights) >= 1 + reach,
    ]
    return cp.Problem(cp.Minimize(level), limits).solve("CLARABEL")


def random_case(seed):
    rng = np.random.default_rng(seed)
    size, look = rng.integers(6, 24), rng.uniform(-40, 40)
    positions = [line(size, 0.45), line(size) + rng.uniform(-0.1, 0.1, (size, 3)), circle(size)][
        seed % 3
    ]
    return positions, look, 0.25 * rng.random(size), 8 * rng.random(size), rng


@given(st.integers(0, 10**6))
def test_single_directions_match_clarabel(seed):
    positions, look, gain, phase, rng = random_case(seed)
    angles = np.linspace(-90, 90, 91)
    angles = angles[abs(angles - look) > 12]
    levels_db = np.where(abs(angles - rng.uniform(-90, 90)) < 10, -10.0, 0.0)
    mask = Mask([Sector(a, a, level) for a, level in zip(angles, levels_db, strict=True)])
    design = synthesize(positions, mask, look, gain, phase)
    problem = positions, look, angles, levels_db, radius(gain, phase)
    assert design.status is Status.OPTIMAL
    assert excess(design.weights, *problem) == pytest.approx(clarabel_optimum(*problem), rel=1e-5)


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_the_gap_holds_between_the_samples(seed):
    positions, look, gain, phase, _ = random_case(seed)
    design = synthesize(positions, around(15, look), look, gain, phase, gap=1e-5)
    angles = np.r_[np.linspace(-90, look - 15, 20_000), np.linspace(look + 15, 90, 20_000)]
    level = excess(design.weights, positions, look, angles, 0 * angles, radius(gain, phase))
    assert design.metrics["gap"] <= 1e-5
    assert design.metrics["excess_db"] == pytest.approx(20 * np.log10(level), abs=1e-4)
    coarse = np.r_[angles[::50], angles[[19_999, -1]]]
    optimum = clarabel_optimum(positions, look, coarse, 0 * coarse, radius(gain, phase))
    assert optimum * (1 - 1e-6) <= level <= optimum * (1 + 3e-4)


@pytest.mark.parametrize(
    ("size", "optimum"), [((30, 16), 1.2586828), ((90, 30), 1.0137017), ((180, 80), 0.4161523)]
)
@pytest.mark.parametrize("uniform", [True, False])
def test_the_papers_grids(size, optimum, uniform):
    assert drain(solve_grid(table_two_grid(*size), uniform)).level == pytest.approx(
        optimum, rel=2e-6
    )


@pytest.mark.parametrize(("size", "half_width"), [(16, 10), (30, 6), (30, 1), (64, 4)])
@pytest.mark.parametrize("delta", [0, 0.15])
def test_dolph_chebyshev(size, half_width, delta):
    design = synthesize(line(size), around(half_width), amplitude_error=delta)
    side = 1 / np.cosh(
        (size - 1) * np.arccosh(1 / np.cos(np.pi / 2 * np.sin(np.radians(half_width))))
    )
    assert design.metrics["side_lobe_db"] == pytest.approx(
        20 * np.log10((side + delta) / (1 - delta)), abs=0.01
    )
    if half_width > 1:
        taper = chebwin(size, -20 * np.log10(side))
        assert design.weights / abs(design.weights).max() == pytest.approx(taper, abs=0.01)


def guaranteed_levels(scenario):
    designs = solve(scenario).designs
    return [designs[role].metrics["side_lobe_db"] for role in ("other0", "other1", "recommended")]


def test_nominal_sphere_and_element_designs_on_the_opening_preset():
    nominal, *robust = guaranteed_levels(RobustScenario.from_preset())
    assert robust == pytest.approx([-16.57, -18.23], abs=0.02)
    assert nominal > 20


@pytest.mark.parametrize(
    ("gain", "expected"), [(0.12, (-0.76, -0.01, -1.38)), (0.41, (2.67, 3.19, -0.42))]
)
def test_figure_two_on_its_grid_of_whole_degrees(gain, expected):
    mask = [(angle, angle, 0) for angle in range(-90, 91) if angle]
    scenario = RobustScenario.from_preset("figure2", mask=mask, amplitude_error=gain)
    assert guaranteed_levels(scenario) == pytest.approx(expected, abs=0.02)


@given(st.integers(0, 10**6), st.booleans())
def test_no_pattern_rises_above_the_guarantee(seed, shifted):
    positions, look, gain, phase, rng = random_case(seed)
    design = synthesize(positions, around(20, look), look, gain, 3 * phase, shifted_disc=shifted)
    size, turn = np.clip(rng.uniform(-3, 3, (2, 500, len(gain))), -1, 1)  # mostly at the corners
    excitations = (
        design.weights.conj() * (1 + gain * size) * np.exp(1j * np.radians(3 * phase) * turn)
    )
    angles = np.r_[np.linspace(-90, look - 20, 400), np.linspace(look + 20, 90, 400)]
    assert abs(excitations @ steering(positions, look)).min() >= 1 - 1e-9
    assert (
        20 * np.log10(abs(excitations @ steering(positions, angles).T).max())
        <= design.metrics["side_lobe_db"]
    )


def test_the_shifted_disc_gains_what_the_geometry_says():
    plain, shifted = (
        synthesize(line(30), around(6), 0, 0.2, 15, shifted_disc=s) for s in (False, True)
    )
    assert plain.metrics["side_lobe_db"] - shifted.metrics["side_lobe_db"] == pytest.approx(
        0.98, abs=0.02
    )


@given(st.integers(0, 10**6), st.booleans())
def test_admms_second_step_matches_cvxpy(seed, flat):
    rng = np.random.default_rng(seed)
    point = rng.uniform(0.05, 2) * rng.standard_normal((14, 2)).view(complex).ravel()
    mask, delta, penalty = (
        np.r_[1, np.ones(7) if flat else rng.uniform(0.1, 1, 7)],
        rng.uniform(0, 0.5, 5),
        10 ** rng.uniform(-1, 1),
    )
    copies, level, reach = cp.Variable(14, complex=True), cp.Variable(), cp.Variable()
    limits = [
        cp.abs(copies[1:9]) + reach <= mask * level,
        cp.real(copies[0]) >= 1 + reach,
        cp.imag(copies[0]) == 0,
        delta @ cp.abs(copies[9:]) <= reach,
    ]
    cp.Problem(cp.Minimize(level + penalty / 2 * cp.sum_squares(copies - point)), limits).solve(
        "CLARABEL"
    )
    project(point, mask, delta, penalty, np.empty(14))
    assert point == pytest.approx(copies.value, abs=5e-4)


@pytest.mark.parametrize("method", ["admm", "cvxpy"])
def test_other_methods_reach_the_optimum_of_an_uneven_mask(method):
    mask = Mask([*around(12, 20, -15).regions, Sector(-50, -30, -20)])
    inputs = line(16), mask, 20, np.linspace(0, 0.1, 16), 2
    design = synthesize(*inputs, method=method, iterations=20_000)
    assert design.metrics["excess_db"] == pytest.approx(
        synthesize(*inputs).metrics["excess_db"], abs=0.06
    )


def test_rings_around_the_zenith():
    positions = rectangle(6, 6)
    design = synthesize(positions, Mask([Ring(0.45, 1, 0)]), 0, 0.05, 2, elevation_deg=90)
    azimuth, elevation = np.meshgrid(
        np.arange(360), np.linspace(0, np.degrees(np.arccos(0.45)), 200)
    )
    peak = abs(steering(positions, azimuth, elevation) @ design.weights.conj()).max()
    roof_db = 20 * np.log10(peak + radius(0.05, 2) * abs(design.weights).sum())
    assert design.metrics["side_lobe_db"] == pytest.approx(roof_db, abs=0.005)


def test_an_uncertified_design_says_so():
    design = synthesize(line(30, 0.3), around(20))
    assert design.status is Status.BEST_FOUND
    assert "could not certify" in design.warnings[0]
    assert "Clarabel" in design.warnings[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"amplitude_error": 0.41, "phase_error_deg": 46}, "cancel the main lobe"),
        ({"look_deg": 30}, "inside a side-lobe region"),
        ({"mask": Mask([])}, "mask is empty"),
        ({"mask": Mask([Sector(-5, 5, 0, -3)])}, "no side-lobe region"),
        ({"amplitude_error": [0.1, 0.1]}, "wrong length"),
        ({"phase_error_deg": -1}, "negative"),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        synthesize(**{"positions_wl": line(8), "mask": around(15), **changes})


@pytest.mark.parametrize(("tilt", "is_folded"), [(1, True), (1.01, False)])
@pytest.mark.parametrize("uniform", [False, True])
def test_only_a_mirrored_grid_is_folded_and_it_keeps_the_optimum(tilt, is_folded, uniform):
    rng, offsets = np.random.default_rng(0), np.linspace(0.2, 0.6, 15)
    positions = line(14) + (not uniform) * rng.uniform(-0.1, 0.1, (14, 1)) * [1, 0, 0]
    rows = steering(positions, np.degrees(np.arcsin(0.3 + np.r_[0, offsets, -offsets])))
    grid = Grid(rows[1:], np.r_[offsets, tilt * offsets], rows[0], rng.uniform(0.01, 0.2, 14))
    found = drain(solve_grid(grid, uniform))
    assert (grid.folded() is not None) == is_folded
    reference = drain(solve_through_cvxpy(grid)).values
    assert found.level == pytest.approx(grid.level(reference), rel=1e-5)
    assert found.bound <= found.level and found.gap <= 1e-6


@pytest.mark.parametrize("shifted", [False, True])
def test_the_nominal_design_ignores_the_errors_and_is_scaled_by_them(shifted):
    exact = RobustScenario(method="nominal", amplitude_error=0, phase_error_deg=0, spacing_wl=0.5)
    loose = exact.copy(amplitude_error=0.1, phase_error_deg=12, shifted_disc=shifted)
    first, second = (solve(scenario).designs["paper"].weights for scenario in (exact, loose))
    taper = chebwin(30, -solve(exact).designs["paper"].metrics["side_lobe_db"])
    np.testing.assert_allclose(second / second.max(), taper, atol=2e-3)
    assert first.sum() == pytest.approx(1)
    assert loose.problem().worst_look_gain(second) == pytest.approx(1)


@pytest.mark.parametrize(("error", "levels_db"), [(0.12, [-1.24, -1.26]), (0.41, [-0.12, -0.35])])
def test_admm_gives_the_manuals_levels_for_figure_2(error, levels_db):
    for iterations, level_db in zip((1000, 2000), levels_db, strict=True):
        changes = {"amplitude_error": error, "iterations": iterations, "show_baselines": False}
        design = solve(RobustScenario.from_preset("figure2", **changes)).designs["paper"]
        assert design.metrics["side_lobe_db"] == pytest.approx(level_db, abs=0.01)
