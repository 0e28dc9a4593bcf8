"""The selection page's sentence, hints and warnings agree with the figures beside them."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.pages import view_of
from dashboard.pages.scenes.words import Lead, lead
from solvers import Status, solve
from solvers.geometry import line, steering
from solvers.scenarios.solving import compare
from solvers.selection import SelectionScenario
from solvers.signals.scene import Scene, mvdr, output_power, sample_covariance

QUICK_METHODS = ["admm", "admm_plain", "swap", "whole", "compact", "sparse", "random"]


def view(preset=None, **changes):
    return view_of(solve(SelectionScenario.from_preset(preset, **changes)))


def measured(sensors):
    return sample_covariance(sum(Scene(line(sensors), 0, 5, (-9, 20, 50), 20).draw(200, seed=1)))


def printed(outcome, metrics, key):
    """A figure as a reader takes it from the table."""
    (metric,) = (metric for metric in outcome.metrics() if metric.key == key)
    return float(metric.text(metrics[key]).replace("−", "-"))


def assert_sentence_fits_table(shown):
    outcome = shown.outcome
    sentence = shown.sentence
    ours = outcome.designs["recommended"]
    theirs = outcome.designs["paper"]
    assert not re.search(r"\b0\.00 dB|-\d|paper", sentence)
    if everything := re.match(r"Nothing .* keep all (\d+)( usable)? sensors\.", sentence):
        assert ours.metrics["sensors"] == theirs.metrics["sensors"] == int(everything[1])
        assert np.allclose(ours.weights, theirs.weights) == (everything[0] == sentence)
        return
    found = lead(outcome)
    key = "sinr_db" if outcome.scenario.simulated else "output_power_db"
    gap = printed(outcome, ours.metrics, key) - printed(outcome, theirs.metrics, key)
    assert found.gap_db == pytest.approx(gap, abs=1e-9)
    assert found.rival == outcome.method_names["paper"]
    is_same_size = ours.metrics["sensors"] == theirs.metrics["sensors"]
    for words in (shown.answer, sentence):
        assert str(found) in words and f"{ours.metrics['sensors']} of {len(ours.weights)}" in words
        assert (f"uses {theirs.metrics['sensors']}" in words) != is_same_size
    assert ("is proven optimal" in sentence) == (ours.status is Status.OPTIMAL)
    assert re.search(r"for (output power on the \w+|SINR on the rebuilt) covariance", sentence)
    if ours.status is Status.BEST_FOUND:
        gap_db = float(re.search(r"proven within (\S+) dB", sentence)[1])
        assert gap_db == printed(outcome, ours.metrics, "gap_db") > 0
    is_behind = gap < 0 if key == "sinr_db" else gap > 0
    if is_behind and ours.status is Status.OPTIMAL and is_same_size:
        assert re.search(r"covariance, (which|not on)", sentence)


def test_the_wording_of_a_lead():
    assert str(Lead(0.7, "SINR", "RLS")) == "has 0.70 dB more SINR than RLS"
    assert str(Lead(-2, "power", "RLS")) == "puts out 2.00 dB less power than RLS"
    assert str(Lead(0, "SINR", "RLS")) == "has the same SINR as RLS"


@pytest.mark.parametrize("preset", SelectionScenario.presets)
def test_every_preset_with_every_quick_method(preset):
    for method in ["swap"] if preset == "proof" else QUICK_METHODS:
        assert_sentence_fits_table(view(preset, method=method))


@pytest.mark.parametrize("method", ["best", "worst", "nested", "coprime", "sca"])
def test_the_other_methods(method):
    assert_sentence_fits_table(view("example6", method=method))


@pytest.mark.parametrize("covariance", ["sampled", "loaded", "rebuilt"])
@pytest.mark.parametrize(("sensors", "count"), [(12, 4), (12, 12), (40, 10)])
def test_measured_data(covariance, sensors, count):
    inputs = {"elements": sensors, "count": count, "measured_covariance": measured(sensors)}
    for method in ("admm", "compact", "whole"):
        assert_sentence_fits_table(view("example3", method=method, covariance=covariance, **inputs))


@given(
    st.fixed_dictionaries(
        {
            "method": st.sampled_from(QUICK_METHODS),
            "mode": st.sampled_from(["sparsity", "count"]),
            "covariance": st.sampled_from(["sampled", "true", "loaded", "rebuilt", "calibrated"]),
            "snr_db": st.integers(-20, 30),
            "pointing_error_deg": st.sampled_from([0, 1]),
            "snapshots": st.sampled_from([6, 100]),
            "forced_out": st.sampled_from([(), (3,)]),
            "phase_bits": st.sampled_from([0, 4]),
            "amplitude_bits": st.sampled_from([0, 0, 1]),
            "seed": st.integers(0, 50),
        }
    )
)
def test_any_mixture_of_inputs(inputs):
    shown = view("example3", **inputs)
    assert_sentence_fits_table(shown)
    for role, design in shown.outcome.designs.items():
        layers = shown.plots["sinr"].traces
        (curve,) = (one.columns for one in layers if (one.role, one.mark) == (role, "line"))
        at_this_snr = np.interp(inputs["snr_db"], curve["x"], curve["y"])
        assert at_this_snr == pytest.approx(design.metrics["sinr_db"], abs=0.01)


def test_the_proof_holds_for_what_it_names_although_the_sinr_is_lower():
    shown = view("cancelling", snr_db=25, method="search")
    assert "more SINR than Direct search" in shown.sentence
    status = shown.outcome.designs["paper"].status_sentence
    assert status == "Proven optimal for output power on the sampled covariance."
    covariance = shown.outcome.problem.observed
    look = steering(line(12), 0)
    powers = []
    for subset in map(list, itertools.combinations(range(12), 6)):
        block = covariance[np.ix_(subset, subset)]
        powers.append(output_power(mvdr(block, look[subset]), block))
    weights = shown.outcome.designs["paper"].weights
    assert output_power(weights, covariance) == pytest.approx(min(powers))


def test_a_row_of_the_comparison_says_what_it_is_optimal_for():
    (row,) = filter(None, compare(SelectionScenario.from_preset(), ["search"]))
    assert (
        row.design.status_sentence == "Proven optimal for output power on the sampled covariance."
    )


@pytest.mark.parametrize("preset", ["teaching", "cancelling"])
@pytest.mark.parametrize("percent", [0, 5, 48, 99])
def test_a_replay_describes_its_iterate_and_compares_nothing(preset, percent):
    shown = view(preset, replay_percent=percent)
    iterate = shown.outcome.designs["paper"]
    position = f"iteration {len(iterate.history['residual'])} of 1000"
    assert f"{position}, Re-weighted ADMM uses {iterate.metrics['sensors']} of" in shown.sentence
    assert position in shown.hints["replay_percent"]
    assert "dB" not in shown.sentence
    assert shown.hints.get("count") == view(preset).hints.get("count")


def test_a_replay_leaves_the_bisection_plot_whole():
    runs = [
        len(view("cancelling", replay_percent=percent).plots["convergence"].traces[1].columns["x"])
        for percent in (0, 100)
    ]
    assert runs[0] == runs[1] > 1


def test_an_unfinished_or_lone_design_is_not_compared():
    outcome = view().outcome
    running = replace(outcome.designs["paper"], status=Status.RUNNING)
    frames = [{role: design} for role, design in outcome.designs.items()]
    for designs in [*frames, {**outcome.designs, "paper": running}]:
        assert view_of(replace(outcome, designs=designs)).sentence == "Choosing sensors…"


def test_bisection_claims_to_have_found_only_the_count_that_it_hit():
    hits = []
    for snr_db in (0, 10, 20, 25, 30):
        shown = view("cancelling", snr_db=snr_db)
        is_hit = 6 in shown.outcome.designs["paper"].history["tried_count"]
        assert ("found" in shown.hints["count"]) == is_hit
        assert any("No λ left" in warning for warning in shown.warnings) != is_hit
        hits.append(is_hit)
    assert set(hits) == {True, False}


@pytest.mark.parametrize(("penalty", "words"), [(1e3, "not enforced"), (1e7, "That holds")])
def test_the_bound_on_the_penalty_is_explained_on_either_side(penalty, words):
    remark = view(penalty=penalty).remarks[-1]
    assert "ρ ≥ 8,300,000" in remark and words in remark


@pytest.mark.parametrize(
    ("changes", "cause"), [({"snr_db": 10}, "no sensor off"), ({"penalty": 30}, "refilled")]
)
def test_keeping_every_sensor_has_a_cause_and_a_remedy_that_works(changes, cause):
    shown = view(**changes)
    assert "keep all 16" in shown.sentence
    assert any(cause in warning for warning in shown.warnings)
    assert "removed" not in shown.outcome.designs["paper"].status_sentence
    mended = view(**changes, **shown.remedies[0].changes).outcome
    assert [design.metrics["sensors"] for design in mended.designs.values()] == [8, 8]


@pytest.mark.parametrize("preset", ["cancelling", "example2"])
def test_cancelling_is_measured_and_its_remedy_works(preset):
    inputs = {"mode": "count", "count": 8, "method": "search"}
    shown = view(preset, **inputs)
    design = shown.outcome.designs["paper"]
    setting = shown.outcome.problem
    without_signal = sample_covariance(setting.draw[1][:, design.active])
    weights = np.zeros_like(design.weights)
    weights[design.active] = mvdr(without_signal, setting.look[design.active])
    loss_db = setting.scene.sinr_db(weights) - design.metrics["sinr_db"]
    assert any(f"{loss_db:.1f} dB more SINR" in warning for warning in shown.warnings)
    remedy = shown.remedies[0]
    mended = view(preset, **inputs, **remedy.changes)
    assert mended.outcome.designs["paper"].metrics["sinr_db"] > design.metrics["sinr_db"] + 3
    assert remedy not in mended.remedies


def test_a_sound_design_has_no_warning():
    assert view("simple").warnings == view("proof", max_lobe_db=-6).warnings == []


def test_sensors_lost_to_rounding_are_counted():
    shown = view(amplitude_bits=1)
    lost = 4 - shown.outcome.designs["paper"].metrics["sensors"]
    assert any(f"off {lost} of the 4 sensors of Re-weighted ADMM" in w for w in shown.warnings)


def test_the_pattern_names_its_cut():
    assert "30° elevation" in view("circle", elevation_deg=30).plots["beampattern"].title


@pytest.mark.parametrize("pattern_view", ["cut", "polar"])
def test_the_true_source_is_marked(pattern_view):
    plot = view("cancelling", pattern_view=pattern_view).plots["beampattern"]
    (mark,) = [trace.columns for trace in plot.traces if trace.label == "True source"]
    angle_deg = np.degrees(np.arctan2(mark["x"][1], mark["y"][1])) if plot.unbent else mark["x"][0]
    assert angle_deg == pytest.approx(1)
