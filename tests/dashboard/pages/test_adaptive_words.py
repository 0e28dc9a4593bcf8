"""The adaptive page's sentence and warnings agree with the figures beside them."""

import re

import numpy as np
import pytest

from dashboard.pages import view_of
from dashboard.pages.scenes.words import lead
from solvers import solve
from solvers.adaptive import AdaptiveScenario
from solvers.geometry import line, steering
from solvers.scenarios.solving import LiveSolver
from solvers.signals.scene import Scene

SHORT = {"length": 400, "every": 200, "snapshot": 400}
RIVALS = [method for method in AdaptiveScenario.methods if method != "calibrated"]
DATA = sum(Scene(line(16), 20, 10, (-25, 50), 20).draw(400, seed=0))


def view(preset=None, **changes):
    return view_of(solve(AdaptiveScenario.from_preset(preset, **SHORT | changes)))


def printed(metrics, key):
    return float(f"{metrics[key]:.2f}")


def assert_sentence_fits_table(shown):
    outcome = shown.outcome
    sentence = shown.sentence
    oracle = outcome.limits.values
    assert not re.search(r"\b0\.00 dB|-\d|paper", sentence)
    assert re.search(rf"with (all )?{oracle['sensors']} ", sentence)
    for role, design in outcome.designs.items():
        if outcome.method_key(role) == "oracle":
            continue
        name = re.escape(outcome.method_names[role])
        claim = re.search(
            rf"[,;] {name}(?: \(locating .*?\))? (?:is (\S+) dB under|matches)", sentence
        )
        loss_db = printed(oracle, "sinr_db") - printed(design.metrics, "sinr_db")
        assert float(claim[1] or 0) == pytest.approx(loss_db, abs=1e-9)


@pytest.mark.parametrize("preset", AdaptiveScenario.presets)
def test_every_preset_and_every_method(preset):
    for method in RIVALS if preset in ("faults", "mismatch") else ["carh"]:
        assert_sentence_fits_table(view(preset, method=method))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, None),
        ({"phase_bits": 3, "fault_kind": "noisy"}, None),
        ({"geometry": "circle", "elements": 16, "faulty": 0, "interferers_deg": (90,)}, None),
        ({"elements": 3, "faulty": 0, "extra_fault": False}, "fewer than 4"),
        ({"forgetting": 0.7}, "fewer than 8 snapshots"),
    ],
)
def test_a_fallback_keeps_the_methods_name_and_is_explained(changes, cause):
    shown = view(method="loaded", **changes)
    assert_sentence_fits_table(shown)
    assert ("Self-calibrating MVDR (locating no source)" in shown.sentence) == bool(cause)
    assert cause in shown.warnings[0] if cause else not shown.warnings


@pytest.mark.parametrize("phase_bits", [0, 2])
@pytest.mark.parametrize("method", ["carh", "rls", "delay_and_sum", "loaded"])
def test_measured_data_are_compared_by_power_at_unit_gain(method, phase_bits):
    shown = view(elements=16, measured_snapshots=DATA, method=method, phase_bits=phase_bits)
    levels_db = {}
    for role, design in shown.outcome.designs.items():
        weights = design.weights / np.vdot(steering(line(16), 20), design.weights)
        level_db = 10 * np.log10(np.mean(np.abs(DATA[-50:] @ weights.conj()) ** 2))
        assert design.metrics["output_power_db"] == pytest.approx(level_db)
        levels_db[role] = printed(design.metrics, "output_power_db")
    found = lead(shown.outcome)
    assert found.gap_db == pytest.approx(levels_db["recommended"] - levels_db["paper"])
    assert found.noun == "power" and str(found) in shown.answer


@pytest.mark.parametrize("method", ["carh", "mc_carh", "ch", "oracle_carh"])
@pytest.mark.parametrize("percent", [0, 50, 99])
def test_a_replay_describes_its_iterate_and_compares_nothing(method, percent):
    shown = view(method=method, replay_percent=percent)
    metrics = shown.outcome.designs["paper"].metrics
    step, last, used = map(
        int, re.search(r"(\d+) of (\d+),.* uses (\d+) ", shown.sentence).groups()
    )
    assert (step, used) == (metrics["iterations"], metrics["sensors"])
    assert step == pytest.approx(percent / 100 * last, abs=1)
    assert "dB" not in shown.sentence


def test_no_frame_speaks_of_a_snapshot_that_it_lacks():
    scenario = AdaptiveScenario(elements=16, faulty=0, snapshot=130, length=400, seed=41)
    views = [view_of(frame()) for frame in LiveSolver().frames(scenario) if frame]
    *rough, last = views
    assert rough
    assert {one.sentence for one in rough} <= {"Tracking…", last.sentence}
    assert last.sentence.startswith("At snapshot 130,")


def test_the_plot_shows_the_tables_peak_lobe_when_a_dead_sensor_is_trusted():
    shown = view(length=600, snapshot=600)
    metrics = shown.outcome.designs["paper"].metrics
    (curve,) = (one.columns for one in shown.plots["beampattern"].traces if one.role == "paper")
    assert metrics["misjudged"] == 1
    assert np.interp(20, curve["x"], curve["y"]) == pytest.approx(0, abs=1e-9)
    assert curve["y"].max() == pytest.approx(metrics["peak_lobe_db"], abs=0.3)
