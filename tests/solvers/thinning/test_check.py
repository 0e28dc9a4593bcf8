"""The dense check, its figures, and bad input."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import InputError
from solvers.geometry import circle, line, rectangle
from solvers.masks import Mask, Ring, Sector
from solvers.thinning import ThinningScenario, thin
from solvers.thinning.problem import report
from solvers.thinning.problem.validation import prepare
from tests.brute_force import dense_excess_db, sphere_cells
from tests.solvers.thinning.dense import beam, example


@pytest.mark.parametrize("number", ["1", "2", "2w", "3", "4", "5", "6"])
def test_the_checker_agrees_with_the_reference_designs(shared, number):
    reference = json.loads((shared / "notes/thinning-examples.json").read_text())["examples"][
        number
    ]["reference"]
    positions, mask, _ = example(number)
    weights = np.zeros(len(positions), complex)
    weights[reference["index"]] = np.array(reference["re"]) - 1j * np.array(reference["im"])
    metrics = prepare(positions, mask).metrics(weights)
    assert metrics["excess_db"] <= 1e-9
    assert metrics["side_lobe_db"] == pytest.approx(reference["side_db"][0], abs=0.02)
    assert metrics.get("ripple_db", 0) == pytest.approx(reference["ripple_db"], abs=0.003)
    assert metrics["wng_db"] == pytest.approx(reference["wng_db"], abs=0.01)
    if number in "145":  # the other convention mirrors an asymmetric pattern
        assert prepare(positions, mask).metrics(weights.conj())["excess_db"] > 3


@given(st.integers(0, 10**6))
def test_the_checker_finds_the_extremes_of_any_pattern(seed):
    rng = np.random.default_rng(seed)
    positions = [rng.uniform(0, 8, (12, 1)), rng.uniform(0, 3, (12, 2)), circle(12)][seed % 3]
    mask = (
        Mask([Ring(0, 0.1, 0, -3), Ring(0.3, 1, -20)])
        if seed % 3 == 1
        else beam(10, 2, 8, -20, -25)
    )
    weights = rng.standard_normal(24).view(complex) + 1.5
    problem = prepare(positions, mask)
    points, excess_db, _ = problem.check(weights)
    assert excess_db[points.zone < len(problem.mask_zones)].max() == pytest.approx(
        dense_excess_db(weights, positions, mask), abs=0.005
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_designs_check_is_the_same_to_the_last_digit_whoever_made_it(seed):
    """The search adds the directions that a check finds, so its result depends on them."""
    maker, other = (ThinningScenario().problem() for _ in range(2))
    design = maker.design(np.random.default_rng(seed).random(len(maker.positions_wl)))
    assert design.metrics == other.metrics(design.weights)
    assert np.array_equal(*(p.check(design.weights)[0].towards for p in (maker, other)))


@pytest.mark.parametrize(
    ("positions", "regions", "cause"),
    [
        (line(8), lambda: [Sector(10, -10, 0, -1)], "reversed"),
        (line(8), lambda: [Sector(-10, 10, -3, 0)], "contradicts itself"),
        (line(8), lambda: [Sector(-10, 10, 0, -1), Sector(5, 90, -20)], "contradictory"),
        (line(8), lambda: [Sector(-10, 10, 0, -1), Sector(30, 180, -20)], "front from back"),
        (line(8), lambda: [Sector(20, 90, -20)], "no main lobe"),
        (line(8), lambda: [Sector(0, 0, math.nan, 0)], "finite"),
        ([0, 0.5, 0.5, 1], lambda: [Sector(0, 0, 0, 0)], "1 and 2 are coincident"),
        (line(1501), lambda: [Sector(0, 0, 0, 0)], "limit is 1500"),
    ],
)
def test_bad_input_names_its_cause(positions, regions, cause):
    with pytest.raises(InputError, match=cause):
        thin(positions, Mask(regions()))


@pytest.mark.parametrize("exponent", [0, 0.001, 1, 2.5])
@pytest.mark.parametrize("baffled", [None, True, False])
@pytest.mark.parametrize("on_line", [True, False])
def test_directivity_by_integration(on_line, baffled, exponent):
    positions = line(9, 0.4) if on_line else rectangle(3, 3, 0.6)
    weights = np.random.default_rng(0).random(9) + 0j
    towards, share = sphere_cells(120)
    front = towards[..., 1 if on_line else 2]
    if baffled or (baffled is None and exponent and not on_line):
        field = abs(front) ** exponent * (front > 0)
    elif on_line:
        field = (1 - towards[..., 0] ** 2) ** (exponent / 2)
    else:
        field = abs(front) ** exponent
    power = abs(np.exp(2j * np.pi * towards @ positions.T) @ weights * field) ** 2
    expected_db = 10 * np.log10(abs(weights.sum()) ** 2 / (power * share).sum())
    problem = prepare(
        positions, Mask([Ring(0, 0, 0, 0)]), cosine_exponent=exponent, baffled=baffled
    )
    assert report.metrics(problem, weights)["directivity_db"] == pytest.approx(
        expected_db, abs=0.01
    )


def test_the_exponent_is_on_the_field():
    """One element of q = 1 has half its field, not half its power, at 60°."""
    mask = Mask([Sector(0, 0, 0, 0), Sector(60, 90, -3.5)])
    metrics = prepare(line(2), mask, cosine_exponent=1).metrics(np.array([1, 0j]))
    assert metrics["side_lobe_db"] == pytest.approx(20 * np.log10(0.5))


@pytest.mark.parametrize("steps", [40, 200])
def test_ripple_is_measured_about_a_slope(quick, steps):
    edges_deg = np.linspace(10, 50, steps + 1)

    def slope_db(angles_deg):
        return 20 * np.log10(np.sin(np.radians(10)) / np.sin(np.radians(angles_deg)))

    middles_db = slope_db((edges_deg[1:] + edges_deg[:-1]) / 2)
    corridor = [
        Sector(start, stop, min(level_db + 1, 0), level_db - 1)
        for start, stop, level_db in zip(edges_deg, edges_deg[1:], middles_db, strict=False)
    ]
    positions = line(16)
    design = thin(positions, Mask([*corridor, Sector(-90, -2, -25), Sector(62, 90, -25)]))
    angles_deg = np.linspace(10, 50, 4000)
    phases = np.outer(np.sin(np.radians(angles_deg)), positions[:, 0])
    level_db = 20 * np.log10(abs(np.exp(2j * np.pi * phases) @ design.weights.conj()))
    swing_db = np.ptp(level_db - slope_db(angles_deg))
    step_db = middles_db[0] - middles_db[1]
    assert design.meets_mask
    assert swing_db > 0.5
    assert design.metrics["ripple_db"] == pytest.approx(swing_db, abs=step_db)
