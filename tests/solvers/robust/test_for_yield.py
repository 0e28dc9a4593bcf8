"""Designs for a yield, a band and a scan, against a dense check on draws of its own."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal.windows import chebwin, taylor

from solvers import Hardware, InputError, Status, robust, solve, sweep
from solvers.core.design import finish
from solvers.elements import cardioid, cosine
from solvers.files import write_design
from solvers.geometry import circle, line, rectangle, triangular
from solvers.masks import Mask, Ring, Sector
from solvers.robust import RobustScenario
from solvers.robust.interior_point import certified
from solvers.robust.problem.validation import prepare
from solvers.robust.scenario.studies import STUDIES
from solvers.scenarios.sending import with_array
from solvers.scenarios.sending_aim import with_aim
from solvers.thinning import ThinningScenario
from tests.brute_force import drawn_gains
from tests.solvers.robust.as_built import LARGE, SMALL, TYPICAL, Request, panel, taper_loss_db

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")
LINE = Request("line", line(32), 0.1)


def check_level(request, target_db, draws, beams=9):
    design = request.designed()
    level_db = request.level_at_yield_db(design.weights, draws, beams)
    assert level_db <= target_db
    assert design.metrics["level_at_yield_db"] == pytest.approx(level_db, abs=0.3)
    assert design.status is Status.BEST_FOUND and "side_lobe_db" not in design.metrics


@pytest.mark.parametrize("name", SMALL)
def test_the_lowest_level_at_a_yield(name):
    request, target_db = SMALL[name]
    check_level(request, target_db, 20_000 if request.shape == "ring" else 5000, beams=5)


@pytest.mark.parametrize(
    ("request_", "depth_db"),
    [
        (Request("line", line(32), 7 / 32), 48),  # a wide main lobe must not cost gain
        (Request("line", line(200), 4.8 / 200, options={"scan_deg": 45}), 44),
    ],
)
def test_the_lowest_level_on_a_line_is_as_low_as_a_well_chosen_tapers(request_, depth_db):
    peer = taylor(len(request_.positions), 9, depth_db)
    check_level(request_, request_.level_at_yield_db(peer, 1500, beams=3) + 0.1, 1500, beams=3)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", LARGE)
def test_the_lowest_level_of_a_large_panel(name):
    request, target_db = LARGE[name]
    check_level(request, target_db, 2000 if len(request.positions) <= 256 else 400, beams=8)


@pytest.mark.parametrize(
    "request_",
    [
        replace(LINE, hardware=Hardware(0.5, 3, phase_bits=5), options={"scan_deg": 40}),
        Request(
            "line", line(24, 0.45), 0.2, Hardware(0.4, 2, 0.01), look_u=0.3,
            element=cosine(1, (0, 1, 0)), options={"scan_deg": 20, "bandwidth": 0.2},
        ),
        panel(6, 0.55, look_u=0.4, element=cosine(1),
              options={"bandwidth": 0.1, "fixed_mask": True}),
        panel(6, 0.5, element=cosine(1.5), options={"scan_deg": 25, "bandwidth": 0.1}),
        Request("panel", triangular(15, 14, 0.55), 0.22, element=cosine(1), look_u=0.2),
    ],
)  # fmt: skip
def test_the_stated_level_is_true_of_other_requests(request_):
    hardware = request_.hardware
    draws = 20_000 if hardware.failure_rate else 800
    check_level(request_, -12, draws, beams=81 if hardware.phase_bits else 7)


def best_taper_loss_db(request, draws):
    """Of the Taylor and Chebyshev tapers that hold the yield; infinite if none does."""
    size = len(request.positions)
    depths_db = -request.level_db + np.arange(-3, 12, 0.5)
    tapers = [chebwin(size, depth) for depth in depths_db]
    tapers += [taylor(size, lobes, depth) for depth in depths_db for lobes in (2, 3, 4, 6)]
    steering = np.exp(2j * np.pi * request.positions[:, 0] * request.look_u)
    for taper in sorted(tapers, key=taper_loss_db):
        is_near = request.level_at_yield_db(taper * steering, 50) <= request.level_db + 0.8
        if is_near and request.level_at_yield_db(taper * steering, draws) <= request.level_db:
            return taper_loss_db(taper)
    return np.inf


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(2, 30))]
)
def test_room_is_spent_on_at_least_the_gain_of_any_taper(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(16, 49))
    hardware = Hardware(rng.uniform(0.1, 0.6), rng.uniform(1, 4), rng.choice([0, 0.002]))
    request = Request("line", line(size), rng.uniform(3.2, 6) / size, hardware)
    request = replace(request, look_u=rng.uniform(-0.3, 0.3))
    lowest_db = request.designed().metrics["level_at_yield_db"]
    request = replace(request, level_db=min(lowest_db + rng.uniform(1, 7), -16))
    design = request.designed()
    assert np.mean(request.levels_db(design.weights, 5000) <= request.level_db) >= 0.9
    assert design.metrics["yield"] >= 0.9 and not design.warnings
    assert design.metrics["taper_loss_db"] <= best_taper_loss_db(request, 2000) + 0.005


def test_a_wide_main_lobe_costs_next_to_no_gain():
    request = replace(LINE, edge=0.2, level_db=-22)
    weights = request.designed().weights
    assert request.level_at_yield_db(weights, 5000) <= -22
    assert taper_loss_db(weights) <= 0.2


def test_hardware_without_errors_meets_the_mask_between_the_samples_too():
    request = replace(LINE, hardware=Hardware(), level_db=-30)
    design = request.designed()
    assert -30.3 < request.levels_db(design.weights, 1)[0] <= -30
    assert design.metrics["yield"] == 1


def test_a_flat_top_holds_its_ripple_in_most_arrays():
    hardware = Hardware(0.25, 1.5, uniform=True)
    mask = Mask([Sector(-15, 15, 0, -1.5), Sector(-90, -22, -30), Sector(22, 90, -30)])
    design = robust.synthesize(line(24), mask, hardware=hardware)
    built = drawn_gains(hardware, 24, 5000) * design.weights.conj()
    top, sides = (
        abs(built @ np.exp(2j * np.pi * np.outer(line(24)[:, 0], np.sin(np.radians(angles)))))
        for angles in (np.linspace(-15, 15, 200), np.r_[-90:-22:400j, 22:90:400j])
    )
    levels_db = 20 * np.log10(sides.max(axis=1) / top.max(axis=1))
    levels_db[top.min(axis=1) < 10 ** (-1.5 / 20) * top.max(axis=1)] = 0
    assert np.quantile(levels_db, 0.9) <= -30.6
    assert design.metrics["level_at_yield_db"] == pytest.approx(
        np.quantile(levels_db, 0.9), abs=0.3
    )


def test_the_search_on_an_attenuators_steps_beats_rounding():
    hardware = replace(TYPICAL, phase_bits=6, step_db=3, range_db=9)
    request = replace(LINE, look_u=0.34, hardware=hardware)
    weights = request.designed().weights
    losses_db = -20 * np.log10(abs(weights) / abs(weights).max())
    assert set(losses_db.round(6)) <= {0, 3, 6, 9}
    assert np.allclose(np.exp(64j * np.angle(weights)), 1)
    exact = replace(request, hardware=TYPICAL).designed().weights
    rounded = request.checked(exact)
    assert np.allclose(rounded.weights, hardware.rounded(exact))
    assert (
        request.level_at_yield_db(weights, 5000)
        < -22.9
        < -22
        < rounded.metrics["level_at_yield_db"]
    )


@pytest.mark.parametrize(
    "request_",
    [
        replace(LINE, edge=0.15, options={"bandwidth": 0.1, "fixed_mask": True, "scan_deg": 45}),
        replace(LINE, look_u=0.3, options={"bandwidth": 0.2, "true_delay": True}),
        panel(6, 0.5, element=cosine(1), options={"scan_deg": 30, "bandwidth": 0.1}),
    ],
)
def test_a_guarantee_holds_over_the_band_and_the_scan(request_):
    options = {**request_.options, "amplitude_error": 0.03}
    request = replace(request_, hardware=None, level_db=-10, options=options)
    design = request.designed()
    worst_db = request.worst_case_db(design.weights, 0.03, beams=24)
    assert worst_db - 0.01 <= design.metrics["side_lobe_db"] <= worst_db + 0.3
    assert design.status is Status.BEST_FOUND and "gap" not in design.metrics


def test_the_worst_beam_and_frequency_are_named():
    options = {"bandwidth": 0.1, "fixed_mask": True, "scan_deg": 45}
    metrics = replace(LINE, options=options).checked(chebwin(32, 35)).metrics
    assert (abs(metrics["worst_scan_deg"]), metrics["worst_frequency_percent"]) == (45, -5)


def test_a_folded_panel_has_the_optimum_of_the_whole_problem(monkeypatch):
    mask = Mask([Ring(0.3, 1, -20)])
    problem = prepare(rectangle(10, 10), mask, 0, 0.03, 0, 90)
    folded = finish(certified.certified(problem))
    monkeypatch.setattr(certified, "folding_of", lambda _: None)
    whole = finish(certified.certified(problem))
    assert folded.status is whole.status is Status.OPTIMAL
    assert problem.excess_db(folded.weights) == pytest.approx(
        problem.excess_db(whole.weights), abs=0.03
    )
    assert folded.history["lower_bound"][0] <= 10 ** (problem.excess_db(whole.weights) / 20)


def test_a_panel_of_32_by_32_is_designed_and_checked():
    request = panel(32, 0.095, hardware=None, level_db=-25, options={"amplitude_error": 0.02})
    design = request.designed()
    assert design.status is Status.OPTIMAL and design.metrics["side_lobe_db"] <= -27.9
    taper = np.outer(*[chebwin(32, 30)] * 2).ravel()
    lobe = 10 ** (-30 / 20)
    expected_db = 20 * np.log10((lobe + 0.02) / 0.98)
    checked = replace(request, edge=0.13).checked(taper)
    assert checked.metrics["side_lobe_db"] == pytest.approx(expected_db, abs=0.01)


def test_a_symmetry_that_the_request_lacks_is_no_proof():
    errors = np.random.default_rng(0).uniform(0, 0.04, 21 * 21)
    request = panel(21, 0.15, hardware=None, level_db=-20, options={"amplitude_error": errors})
    design = request.designed()
    assert design.status is Status.BEST_FOUND and "gap" not in design.metrics
    assert "made symmetric" in design.warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"level_db": -32}, r"stays under −26\.\d dB. The errors alone forbid .* about −29\.\d dB"),
        (
            {"positions": line(32, 0.7), "level_db": -20, "options": {"scan_deg": 45}},
            "grating lobe .* scan to 19° at most",
        ),
        (
            {"hardware": replace(TYPICAL, step_db=0.5, range_db=3), "level_db": -24},
            r"range of 3 dB is too short .* spans \d+ dB meets it",
        ),
    ],
)
def test_a_miss_names_its_cause(changes, words):
    assert re.search(words, replace(LINE, **changes).designed().warnings[0])


_RING = circle(12)
_SECTORS = Mask([Sector(-90, -20, -15), Sector(20, 90, -15)])


@pytest.mark.parametrize(
    ("positions", "mask", "options", "words"),
    [
        (line(32), LINE.mask(), {"scan_deg": 45, "bandwidth": 0.3, "fixed_mask": True}, "squint"),
        (line(32), LINE.mask(), {"scan_deg": 80, "bandwidth": 0.1}, "passes the horizon"),
        (_RING, _SECTORS, {"scan_deg": 10}, "rings about the look"),
        (_RING, _SECTORS, {"bandwidth": 0.1, "element": cardioid(_RING)}, "one pattern"),
        (line(9), Mask([*_SECTORS.regions, Sector(-5, 5, 0, -3)]), {"scan_deg": 9}, "pencil"),
        (line(9), _SECTORS, {"hardware": TYPICAL, "amplitude_error": 0.1}, "both error bounds"),
        (line(9), _SECTORS, {"hardware": Hardware(phase_bits=3), "phase_bits": 4}, "contradicts"),
        (line(9), _SECTORS, {"hardware": (0.5, 3)}, "give one such as Hardware"),
        (line(9), _SECTORS, {"hardware": TYPICAL, "min_yield": 90}, "min_yield is 90"),
    ],
)
def test_bad_requests_are_named(positions, mask, options, words):
    with pytest.raises(InputError, match=words):
        robust.synthesize(positions, mask, **options)


def test_each_remedy_for_a_missed_yield_meets_it():
    scenario = RobustScenario.from_preset("as_built", scan_deg=0, attenuator_range_db=4)
    remedies = solve(scenario).remedies()
    assert [next(iter(remedy.changes)) for remedy in remedies] == [
        "mask",
        "attenuator_range_db",
        "yield_percent",
    ]
    for remedy in remedies:
        mended = scenario.copy(**remedy.changes)
        assert solve(mended).designs["recommended"].metrics["yield"] >= mended.min_yield


def test_held_weights_keep_their_steps_and_their_beams_are_still_rounded():
    scenario = RobustScenario.from_preset("as_built")
    design = solve(scenario).designs["recommended"]
    table = sweep(scenario, "phase_spread_deg", [3, 8], methods=["interior"], hold="weights")
    same, worse = table["level_at_yield_db"]
    assert same == pytest.approx(design.metrics["level_at_yield_db"], abs=1e-3)
    assert worse > same + 1


def test_send_to_carries_the_hardware_both_ways():
    built = RobustScenario.from_preset("as_built", failure_percent=1, yield_percent=95)
    thinning = with_aim(with_array(ThinningScenario(), built), built)
    back = with_aim(with_array(RobustScenario(), thinning), thinning)
    for sent in (thinning, back):
        assert (sent.hardware(), sent.min_yield) == (built.hardware(), 0.95)
        assert (sent.scan_deg, sent.bandwidth_percent) == (45, 10)
    assert back.task == "yield"


def test_an_export_states_what_its_yield_covers(tmp_path):
    write_design(solve(RobustScenario.from_preset("as_built")), tmp_path / "design.npz")
    saved = np.load(tmp_path / "design.npz")
    assert "Simulated arrays" in str(saved["covers"]) and "±45°" in str(saved["covers"])
    assert "amplitude_errors" not in saved and "side_lobe_db" not in saved
    hardware = Hardware(saved["gain_spread_db"][()], saved["phase_spread_deg"][()], phase_bits=6)
    options = {"scan_deg": saved["scan_deg"], "bandwidth": saved["bandwidth_percent"] / 100}
    request = Request(
        "line", saved["positions_wl"], np.sin(np.radians(7)), hardware, options=options
    )
    level_db = request.level_at_yield_db(saved["weights"], 1000, beams=61)
    assert level_db == pytest.approx(saved["level_at_yield_db"], abs=0.3)


def test_the_histogram_of_a_design_for_yield_agrees_with_its_verdict():
    scenario = RobustScenario.from_preset("as_built", phase_bits=0)
    points = filter(None, STUDIES["histogram"].trial(scenario, "interior"))
    passing = sum(point.y for point in points if point.curve == "interior" and point.x < -22)
    share = solve(scenario).designs["recommended"].metrics["yield"]
    assert passing == pytest.approx(100 * share, abs=1.5)
    assert STUDIES["amplitude"].obstacle(scenario) and STUDIES["phase"].obstacle(scenario)


@pytest.mark.parametrize("level_db", [-45, -32])  # missed, and met with little room
def test_a_line_that_is_too_long_for_a_taper_is_designed_without(monkeypatch, level_db):
    for module in ("solvers.robust.tapers", "solvers.robust.for_yield.search"):
        monkeypatch.setattr(f"{module}.MOST_LATTICE_POINTS", 50)
    design = Request("line", line(128), 4 / 128, level_db=level_db).designed()
    assert (design.metrics["excess_db"] <= 0) == (level_db == -32)
