"""Self-calibration on arrays that are not what it is told, beside plain baselines."""

import re

import numpy as np
import pytest

from solvers import InputError, solve
from solvers.adaptive import AdaptiveScenario, track
from solvers.core.design import drain, finish
from solvers.geometry import circle, line, steering
from solvers.selection import SelectionScenario, select
from solvers.selection.signal_free import deaf_sensors
from solvers.signals.beam import calibrated_beam
from solvers.signals.scene import Scene, mvdr, sample_covariance
from solvers.signals.sky import sky_for
from tests.solvers.signals import scenes, targets
from tests.solvers.signals.scenes import JOBS, Truth, at_level, gaussian


def plain_truth(positions_wl, angles_deg, levels_db, gains=1):
    vectors = steering(positions_wl, angles_deg) * gains
    return Truth(positions_wl, angles_deg[0], np.array(list(map(at_level, vectors, levels_db))))


def marked(row):
    """One row of each job and array runs by default."""
    first = next(other for other in targets.TARGETS if other[:2] == row[:2])
    return pytest.param(row, marks=[] if row == first else pytest.mark.exhaustive, id=str(row))


@pytest.mark.parametrize("row", [marked(row) for row in targets.TARGETS])
def test_each_row_of_the_manual(row, request):
    samples = request.getfixturevalue("samples") if row[1] in targets.MEASURED else None
    least_db, most_loss_db = targets.TARGETS[row]
    found = targets.standing(row, samples)
    assert found.sinr_db >= least_db and found.worst_loss_db <= most_loss_db


@pytest.mark.parametrize("job", JOBS)
def test_some_of_the_random_scenes(job):
    losses_db, is_warned = np.array([targets.random_outcome(job, seed) for seed in range(40, 80)]).T
    is_lost = losses_db > targets.NOTABLE_LOSS_DB
    assert is_lost.mean() < 0.05
    assert is_warned[is_lost].all()


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("example7", {"look_deg": 60, "interferers_deg": (50, 70)}),
        ("example7", {"interferers_deg": (50, 60)}),
        ("example7", {"look_deg": 60}),
        ("example7", {"elements": 8}),
        ("example7", {"spacing_wl": 0.3}),
        ("example3", {"interferers_deg": (-4, 4)}),
    ],
)
def test_close_interferers_are_nulled_as_well_as_by_admm(preset, changes):
    assert targets.lead_over_admm_db(preset, range(5), **changes) > -0.5


def test_an_interferer_in_the_guard_is_named_and_the_remedy_nulls_it():
    scenario = SelectionScenario.from_preset("example7", echo=0.2, guard_deg=12)
    outcome = solve(scenario)
    assert re.search(r"source at (45|65)° is kept as the wanted one", " ".join(outcome.warnings()))
    (remedy,) = (one for one in outcome.remedies() if one.label.startswith("Null it"))
    designs = solve(scenario.copy(**remedy.changes)).designs
    assert designs["recommended"].metrics["sinr_db"] > designs["paper"].metrics["sinr_db"] - 0.5


@pytest.mark.parametrize("job", JOBS)
def test_data_alone_show_a_kept_source_and_a_narrow_guard_nulls_it(job):
    truth = plain_truth(line(16), [10, 12.5], [-15, 30])
    design, weights = JOBS[job].design(truth, 0)
    assert "source at 12.5° is kept" in design.warnings[0]
    assert truth.sinr_db(JOBS[job].design(truth, 0, guard_deg=0)[1]) > truth.sinr_db(weights) + 20
    on_the_look = JOBS[job].design(plain_truth(line(16), [10, -30], [20, 30]), 0)[0]
    assert not any("is kept" in warning for warning in on_the_look.warnings)


@pytest.mark.parametrize("positions_wl", [line(16), line(64), circle(32)], ids=len)
def test_a_source_anywhere_in_the_guard_of_a_perfect_array_is_kept(positions_wl):
    sky = sky_for(positions_wl, scenes.directions(0))
    for source_deg in np.arange(-2.9, 3, 0.2):
        scene = Scene(positions_wl, source_deg, 25, (40,), 30)
        covariance = sample_covariance(sum(scene.draw(500, 0)))
        beam = calibrated_beam(covariance, steering(positions_wl, 0), 500, sky)
        assert scene.sinr_db(beam.weights) > scene.best_sinr_db() - 1


@pytest.mark.parametrize("page", [AdaptiveScenario, SelectionScenario])
def test_a_simulation_says_how_far_the_wanted_signal_is_cancelled(page):
    scenario = page(elements=8, look_deg=0, echo=0.9, echo_deg=30)
    scene = scenario.scene(line(8))
    look, echo = steering(line(8), [0, 30])  # they are orthogonal
    assert not scenario.cancelling_warnings(scene, look)
    assert "20 dB under" in scenario.cancelling_warnings(scene, look - echo)[0]
    nulled = page(elements=16, pointing_error_deg=6, snr_db=20, interferers_deg=[-40], look_deg=0)
    if page is AdaptiveScenario:
        nulled = nulled.copy(faulty=0)
    assert "passes the wanted signal" in " ".join(solve(nulled).warnings())


@pytest.mark.parametrize("job", JOBS)
def test_some_of_the_random_page_inputs(job):
    losses_db, is_warned = np.array([targets.page_outcome(job, seed) for seed in range(40, 58)]).T
    assert is_warned[losses_db > targets.NOTABLE_LOSS_DB].all()
    assert is_warned.mean() < 0.5


def test_the_downdate_gives_back_the_beam():
    truth = scenes.random_scene(1)
    sky = sky_for(truth.positions_wl, scenes.directions(truth.look_deg))
    beam = calibrated_beam(sample_covariance(truth.draw(100, 0)), truth.look, 100, sky)
    again = mvdr(*beam.downdated())
    np.testing.assert_allclose(again / again[0], beam.weights / beam.weights[0], rtol=1e-6)


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("error", [0, 0.2, 0.5])
def test_the_misfit_is_the_share_that_no_plane_wave_explains(job, error):
    gains = 1 + error * gaussian(np.random.default_rng(0), 24)
    truth = plain_truth(line(24), [10], [30], gains)
    waves = steering(line(24), np.linspace(8, 12, 401))
    best = np.abs(waves.conj() @ truth.arrivals[0]).max() ** 2 / (24 * 24 * 1000)
    design = JOBS[job].design(truth, 0)[0]
    assert design.metrics["misfit_percent"] == pytest.approx(100 * (1 - best), abs=0.2)
    assert ("order of the channels" in " ".join(design.warnings)) == (error == 0.5)


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("seed", range(4))
def test_cables_that_were_never_phased_bring_a_warning(job, seed):
    cables = np.exp(1j * np.radians(70) * np.random.default_rng(seed).standard_normal(16))
    design = JOBS[job].design(plain_truth(line(16), [10, -30], [10, 30], cables), seed)[0]
    assert "calibrated in phase" in " ".join(design.warnings)


@pytest.mark.parametrize("job", JOBS)
def test_swapped_i_and_q_bring_a_warning(job):
    truth = plain_truth(line(12), [25, -50], [10, 30])
    for arrivals, is_swapped in ((truth.arrivals, False), (truth.arrivals.conj(), True)):
        design = JOBS[job].design(truth._replace(arrivals=arrivals), 0)[0]
        assert ("I and Q are swapped" in " ".join(design.warnings)) == is_swapped


def deaf_covariance():
    truth = plain_truth(line(10), [10, -30], [15, 25], np.arange(10) != 6)
    return sample_covariance(truth.draw(2000, 0))


@pytest.mark.parametrize("method", ["search", "admm", "whole", "compact"])
@pytest.mark.parametrize("known", [{}, {"positions_wl": line(10), "snapshots": 2000}])
def test_no_method_chooses_a_deaf_sensor(method, known):
    design = select(deaf_covariance(), steering(line(10), 10), 7, method=method, **known)
    assert 6 not in design.active and design.warnings[0].startswith("Deaf")
    assert "sensor 6" in design.warnings[0]


@pytest.mark.parametrize("covariance", ["sampled", "loaded", "rebuilt", "calibrated"])
def test_the_page_leaves_out_a_deaf_sensor_unless_it_is_forced_in(covariance):
    inputs = {"elements": 10, "look_deg": 10, "mode": "count", "covariance": covariance}
    scenario = SelectionScenario(**inputs, measured_covariance=deaf_covariance())
    setting = scenario.problem()
    assert 6 not in {*setting.candidates.sensors, *setting.own_candidates.sensors}
    forced = scenario.copy(forced_in=[6])
    assert 6 in finish(forced.steps(forced.problem(), "calibrated")).active


def test_an_element_that_faces_away_from_the_jammer_is_not_deaf():
    ring = circle(12)
    fields = np.maximum(ring @ scenes.directions([0, 180]).T / np.linalg.norm(ring[0]), 0).T
    look, jammer = steering(ring, [0, 180]) * fields
    design = select(1000 * np.outer(jammer, jammer.conj()) + np.eye(12), look, 3)
    assert design.active.tolist() == [0, 1, 11] and not design.warnings


def test_a_signal_free_stretch_is_worth_10_db_in_the_office(samples):
    blind_db, informed_db = targets.with_and_without_stretch_db(samples)
    assert informed_db > blind_db + 10


def scattered_truth():
    truth = plain_truth(line(8), [0, 35, -50], [20, 20, 35])
    scatter = 1 + 0.4 * gaussian(np.random.default_rng(3), 3, 8)
    return truth._replace(arrivals=truth.arrivals * scatter)


def test_a_loud_interferer_that_starts_after_the_stretch_is_nulled_too():
    truth = scattered_truth()
    earlier = truth._replace(arrivals=truth.arrivals[:2]).draw(100, 0, with_signal=False)
    weights = scenes.tracked(truth, 0, signal_free=earlier)[1]
    assert truth.sinr_db(weights) > max(scenes.tracking_baselines(truth, 0)) + 3


def test_a_stretch_that_holds_the_wanted_signal_brings_a_warning():
    truth = scattered_truth()
    for with_signal in (False, True):
        design = scenes.tracked(truth, 0, signal_free=truth.draw(100, 1, with_signal=with_signal))[
            0
        ]
        assert ("in which it is silent" in " ".join(design.warnings)) == with_signal


def test_the_page_marks_a_stretch_of_loaded_snapshots():
    truth = scattered_truth()
    data = np.vstack([truth.draw(300, 0), truth.draw(100, 0, with_signal=False)])
    inputs = {"elements": 8, "look_deg": 0, "snapshot": 300, "every": 100}
    marked = AdaptiveScenario(
        **inputs, measured_snapshots=data, signal_free_from=301, signal_free_to=400
    )
    expected = track(data, line(8), 0, every=100, signal_free=data[300:]).weights[2]
    np.testing.assert_allclose(solve(marked).designs["recommended"].weights, expected)
    assert marked.after("measured_snapshots", data[:50]).signal_free_to == 0
    for changes, cause in (({"signal_free_to": 401}, "have 400"), ({"signal_free_to": 305}, "8")):
        with pytest.raises(InputError, match=cause):
            solve(marked.copy(**changes))


def test_listening_uses_the_stretch_of_a_recording_at_every_frequency():
    random = np.random.default_rng(0)
    talker, jammer = random.standard_normal((2, 12_000))
    talker[:6000] = 0
    # The jammer reaches each microphone through a filter of its own, so it is no plane wave.
    filters = random.standard_normal((4, 5))
    heard = np.column_stack([np.convolve(jammer, taps, "same") for taps in filters])
    recording = talker[:, None] + 0.5 * heard + 1e-3 * random.standard_normal(heard.shape)
    scenario = AdaptiveScenario(elements=4, look_deg=0, every=15).after("recording", recording)
    errors = []
    for one in (scenario, scenario.copy(signal_free_to=21)):
        sound = drain(one.sound(one.problem(), "calibrated"))
        errors.append(np.var((sound - talker)[8000:11_500]))
    assert errors[1] < errors[0] / 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"signal_free": np.ones((20, 3))}, "signal-free snapshots have 3 channels"),
        ({"signal_free": np.ones((5, 4))}, "at least 8"),
        ({"signal_free": np.zeros((20, 4))}, "all zero"),
        ({"signal_free": np.ones((20, 4)), "method": "rls"}, "no use for signal_free"),
    ],
)
def test_a_bad_stretch_names_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        track(sum(Scene(line(4), 0, 0, (), 0).draw(20, 0)), line(4), 0, **options)


def test_the_low_percentile_shows_a_dropout_that_the_mean_hides():
    inputs = {"elements": 16, "faulty": 0, "fault_kind": "noisy", "method": "delay_and_sum"}
    design = solve(AdaptiveScenario(**inputs, interferers_deg=())).designs["paper"]
    # One sensor of 16 is 30 dB too noisy for 40% of the run, and the frozen detector keeps it.
    assert design.metrics["low_db"] == pytest.approx(8 + 10 * np.log10(15**2 / 1015))
    assert design.metrics["mean_db"] > 17


@pytest.mark.parametrize("snapshots", [None, 2000, 200_000])
def test_a_radio_telescopes_weak_correlations_make_no_antenna_deaf(samples, snapshots):
    covariance = np.load(samples / "lofar_rs509_covariance.npy")
    assert not deaf_sensors(covariance, np.ones(len(covariance)), snapshots, ())
