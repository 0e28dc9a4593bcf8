"""Equal amplitudes, against exhaustive search and direct summation."""

from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from solvers import InputError
from solvers.elements import cardioid, cosine
from solvers.geometry import line, rectangle, triangular
from solvers.thinning import equal_amplitude
from tests.brute_force import dense_side_lobe_db

pytestmark = pytest.mark.usefixtures("quick")


def layout(kind, seed):
    rng = np.random.default_rng(seed)
    return {
        "line": lambda: line(rng.integers(30, 90), rng.uniform(0.4, 0.6)),
        "irregular line": lambda: line(50) + rng.uniform(-0.15, 0.15, (50, 1)) * [1, 0, 0],
        "triangular": lambda: triangular(rng.integers(7, 11), 9, 0.55),
        "scattered": lambda: rectangle(9, 8) + rng.uniform(-0.15, 0.15, (72, 3)) * [1, 1, 0],
        "large": lambda: rectangle(22, 20) + rng.uniform(-0.1, 0.1, (440, 3)) * [1, 1, 0],
    }[kind]()


def test_a_small_line_gets_the_best_of_all_choices():
    positions = line(14)
    u = np.linspace(0.2, 1, 3000)
    phasors = np.exp(2j * np.pi * np.outer(positions[:, 0], u))
    best = min(abs(phasors[list(on)].mean(axis=0)).max() for on in combinations(range(14), 10))
    design = equal_amplitude(positions, 10, 0.2)
    assert design.metrics["side_lobe_db"] == pytest.approx(20 * np.log10(best), abs=0.01)


@pytest.mark.parametrize(
    ("seed", "kind"),
    list(enumerate(["line", "irregular line", "triangular", "scattered", "large"])),
)
def test_every_method_reports_its_true_level_and_the_search_is_lowest(seed, kind):
    positions = layout(kind, seed)
    count = int(0.6 * len(positions))
    edge_u = 1.6 / np.ptp(positions[:, 0])
    scan_deg = 20 * (seed % 2)
    levels_db = []
    for method in ("tabu", "ift", "density"):
        design = equal_amplitude(positions, count, edge_u, scan_deg=scan_deg, method=method)
        assert set(design.weights) == {0, 1} and len(design.active) == count
        reach_u = 1 + np.sin(np.radians(scan_deg))
        dense_db = dense_side_lobe_db(positions[design.active], edge_u, reach_u)
        assert dense_db - 0.002 <= design.metrics["side_lobe_db"] <= dense_db + 0.05
        levels_db.append(dense_db)
    assert levels_db[0] < min(levels_db[1:])


def test_a_full_line_has_the_textbook_lobe_and_width():
    metrics = equal_amplitude(line(100), 100, 0.02).metrics
    assert metrics["side_lobe_db"] == pytest.approx(-13.26, abs=0.01)
    assert metrics["beamwidth_deg"] == pytest.approx(np.degrees(0.886 / 50), rel=1e-3)


def test_the_level_holds_the_elements_pattern_at_every_scan_angle():
    positions = line(40)
    design = equal_amplitude(positions, 28, 0.07, scan_deg=40, element=cosine(1, (0, 1, 0)))
    u = np.linspace(-1, 1, 8001)
    highest = 0
    for look in np.sin(np.radians(np.linspace(-40, 40, 41))):
        factor = abs(np.exp(2j * np.pi * np.outer(u - look, positions[design.active, 0])).mean(1))
        gain = factor * np.sqrt((1 - u**2) / (1 - look**2))
        highest = max(highest, gain[abs(u - look) >= 0.07].max())
    assert design.metrics["side_lobe_db"] == pytest.approx(20 * np.log10(highest), abs=0.05)


def test_a_panel_in_any_plane_is_measured_in_its_own():
    flat = rectangle(8, 8)
    turn = Rotation.from_euler("xz", [70, 25], degrees=True)
    design = equal_amplitude(turn.apply(flat), 40, 0.4, element=cardioid(turn.apply([0, 0, 1])))
    radius, bearing = np.meshgrid(np.linspace(0.4, 1, 200), np.radians(np.arange(0, 180, 0.5)))
    u = np.stack([radius * np.cos(bearing), radius * np.sin(bearing)], -1)
    factor = abs(np.exp(2j * np.pi * u @ flat[design.active, :2].T).mean(axis=-1))
    level_db = 20 * np.log10((factor * (1 + np.sqrt(1 - radius**2)) / 2).max())
    assert design.metrics["side_lobe_db"] == pytest.approx(level_db, abs=0.02)


@pytest.mark.parametrize("method", ["tabu", "ift", "density"])
def test_symmetry_and_forced_elements_are_kept(method):
    design = equal_amplitude(
        line(41), 27, 0.07, symmetric=True, include=[0], exclude=[18], method=method
    )
    assert np.array_equal(design.weights, design.weights[::-1]) and len(design.active) == 27
    assert {0, 20, 40} <= set(design.active) and not {18, 22} & set(design.active)


def test_ten_thousand_candidates_are_taken_and_no_more():
    design = equal_amplitude(line(10_000), 7000, 3e-4, method="density")
    assert len(design.active) == 7000 and design.metrics["side_lobe_db"] < -17
    with pytest.raises(InputError, match="limit is 10000"):
        equal_amplitude(line(10_001), 7000, 3e-4)


def test_a_grating_lobe_is_named():
    assert "grating lobe" in equal_amplitude(line(20, 0.8), 14, 0.1, scan_deg=30).warnings[0]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((line(20), 21, 0.2), {}, "20 candidates. Lower the count"),
        ((line(20), 10, 0.04), {}, "no null before 0.0526. Widen the main lobe"),
        ((rectangle(8, 3), 10, (0.3, 0.3)), {}, "no null before 0.5"),
        ((line(20), 10, 1.2), {}, "no side lobes in view"),
        ((line(20), 11, 0.2), {"symmetric": True}, "No symmetric choice"),
        ((np.random.default_rng(0).random((9, 3)), 5, 0.8), {}, "line or a flat array"),
        ((rectangle(4, 4), 9, 0.6), {"element": cosine(1, (1, 0, 0))}, "element's null"),
        ((line(4), 3, 0.6), {"element": cardioid(np.eye(3)[[0, 1, 2, 1]])}, "one pattern"),
    ],
)
def test_bad_input_names_the_limit(arguments, options, message):
    with pytest.raises(InputError, match=message):
        equal_amplitude(*arguments, **options)
