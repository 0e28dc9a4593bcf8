"""Each method beside its peer, at the usual size and at ten times it."""

from functools import partial

import numpy as np

from solvers import Status, adaptive, broadband, robust, selection, thinning
from solvers.adaptive.scenario.simulation import Simulation
from solvers.beams.rounding import round_weights
from solvers.core.design import drain
from solvers.geometry import circle, line, steering
from solvers.masks import Mask, Sector
from solvers.selection.direct_search.exact import best_subset
from solvers.signals.scene import Scene, sample_covariance, sensor_errors
from tests.benchmarks import robust_sky, speech
from tests.benchmarks.comparing import Comparison, Contest, Size, compared, shrunk
from tests.benchmarks.quality import selection_scene
from tests.benchmarks.thinning import degrees, disc
from tests.brute_force import dense_excess_db
from tests.solvers.selection.uncalibrated import proof_covariance
from tests.solvers.thinning.dense import beam, example, pencil


def beside(solve, peer, score):
    """The recommended method of a public function, and the method named `peer`."""
    return Contest(solve, partial(solve, method=peer), score)


def metric(name):
    return lambda design: design.metrics[name]


def direct_search(seed, count, sensors):
    covariance, look, scene = selection_scene(sensors, seed)
    solve = partial(selection.select, covariance, look, count)
    return beside(solve, "admm", lambda design: scene.sinr_db(design.weights))


def proof(_, count, sensors):
    covariance = proof_covariance("near", sensors)
    look = steering(line(sensors), 0)

    def proven():
        design = selection.select(covariance, look, count, gap_db=0)
        assert design.status is Status.OPTIMAL
        return design.active

    def sinr_db(subset):
        solved = np.linalg.solve(covariance[np.ix_(subset, subset)], look[subset])
        return 10 * np.log10(np.vdot(look[subset], solved).real)

    return Contest(proven, lambda: drain(best_subset(covariance, look, count)), sinr_db)


def uncalibrated_scene(sensors, seed):
    gains = sensor_errors(sensors, 5, 0.5, seed)
    return Scene(line(sensors), 10, 10, (-25, 40), 30, gains=gains)


def signal_free(seed, count, sensors, snapshots):
    scene = uncalibrated_scene(sensors, seed)
    sampled = sample_covariance(sum(scene.draw(snapshots, seed)))
    positions = line(sensors)
    solve = partial(
        selection.select, sampled, steering(positions, 10), count, positions_wl=positions
    )
    ours = partial(solve, snapshots=snapshots)
    return Contest(ours, solve, lambda design: scene.sinr_db(design.weights))


def minimax(seed, microphones, taps):
    setup = broadband.Setup(microphones, taps, 0.055 + 1e-4 * seed)
    solve = partial(broadband.design, setup, microphones * taps // 2)
    return beside(solve, "elimination", metric("stopband_db"))


def speech_beam(seed, microphones, radius_m, budget):
    positions_m = circle(microphones)
    positions_m *= radius_m / np.linalg.norm(positions_m[0])
    look = (30 + 7 * seed, 0)

    def directivity_db(design):
        found_db, is_met = speech.measured(positions_m, design.weights, look)
        assert is_met
        return found_db

    solve = partial(broadband.aim, positions_m, look[0], multiplications=budget)
    return beside(solve, "superdirective", directivity_db)


def steered_mask(elements):
    edge_deg = 240 / elements
    return Mask([Sector(-90, 10 - edge_deg, -20), Sector(10 + edge_deg, 90, -20)])


def certified_line(seed, elements):
    shares = np.random.default_rng(seed).random((2, elements))
    errors = 0.2 * shares[0], 5 * shares[1]
    solve = partial(robust.synthesize, line(elements), steered_mask(elements), 10, *errors)
    return beside(solve, "cvxpy", metric("side_lobe_db"))


def whole_sky(seed, side, radius_u, is_embedded):
    solve = partial(robust_sky.panel_design, side, radius_u, 40 + 7 * seed, is_embedded)
    return beside(solve, "admm", metric("side_lobe_db"))


def robust_flat_top(seed, elements):
    edge_deg = 15 + 168 / elements + 0.01 * seed
    sides = Sector(-90, -edge_deg, -25), Sector(edge_deg, 90, -25)
    mask = Mask([Sector(-15, 15, 0, -1.5), *sides])
    solve = partial(robust.synthesize, line(elements), mask, 0, 0.01, 0.5)
    return beside(solve, "nominal", metric("excess_db"))


def few_bits(seed, elements):
    inputs = steered_mask(elements), 10, 0.02, 1 + 0.01 * seed
    solve = partial(robust.synthesize, line(elements), *inputs)

    def plainly_rounded():
        return robust.check(line(elements), round_weights(solve().weights, 3, 3), *inputs)

    ours = partial(solve, phase_bits=3, amplitude_bits=3)
    return Contest(ours, plainly_rounded, metric("side_lobe_db"))


def last_sinr_db(simulation, design):
    return simulation.sinr_db(design.weights[-1:], np.array([len(simulation.health)]))[0]


def self_calibrating(seed, sensors, length):
    working = np.ones((length, sensors), bool)
    simulation = Simulation(uncalibrated_scene(sensors, seed), working, 1.0, seed, 0)
    solve = partial(adaptive.track, simulation.snapshots(), line(sensors), 10)
    return beside(solve, "loaded", partial(last_sinr_db, simulation))


def tracking(seed, repeats):
    """The paper's scene with faults, played that many times."""
    setting = adaptive.AdaptiveScenario(phase_error_deg=5, seed=seed).problem()
    solve = partial(adaptive.track, np.tile(setting.stream.data, (repeats, 1)), line(64), 20)
    return beside(solve, "rebuilt", partial(last_sinr_db, setting.simulation))


def count_within(mask, positions=None):
    """A design's elements, once a direct summation has shown that it meets the mask."""

    def count(design):
        places = design.positions_wl if positions is None else positions
        assert dense_excess_db(design.weights, places, mask) <= 1e-6
        return len(design.active)

    return count


def fewest(seed, number):
    positions, mask, floor_db = example(number) if number else (line(6), pencil(30, -15), 0)
    solve = partial(thinning.thin, positions, mask, floor_db, seed=seed)
    return beside(solve, "l1", count_within(mask, positions))


def shaped(seed, candidates):
    gap_deg = 192 / candidates
    sides = Sector(-90, 10 - gap_deg, -25), Sector(50 + gap_deg, 90, -25)
    mask = Mask([Sector(10, 50, 1, -1, cosecant=True), *sides])
    solve = partial(thinning.thin, line(candidates), mask, seed=seed)
    return beside(solve, "fista", count_within(mask, line(candidates)))


def equal_amplitudes(seed, positions, count, edge_u):
    solve = partial(thinning.equal_amplitude, positions, count, edge_u, seed=seed)
    return beside(solve, "ift", metric("side_lobe_db"))


def free_positions(seed, aperture_wl):
    top_deg = degrees(0.3)
    mask = beam(0, top_deg, degrees(0.3 + 1.19 / aperture_wl) - top_deg, -35, -35, 1.2)
    solve = partial(thinning.place, aperture_wl, mask, seed=seed)
    return beside(solve, "even", count_within(mask))


# fmt: off
COMPARISONS = [
    Comparison("Direct search", "re-weighted ADMM", "SINR", "dB", direct_search, (4, 12),
               Size("16 of 64", (16, 64), 30),
               Size("32 of 512, the limit", (32, 512))),
    Comparison("Subset proof", "enumeration", "SINR", "dB", proof, (8, 24),
               Size("8 of 24", (8, 24)),
               Size("8 of 32: 14 times the subsets", (8, 32))),
    Comparison("Signal-free selection", "search as sampled", "SINR", "dB", signal_free, (4, 12, 50),
               Size("6 of 16, 100 snapshots", (6, 16, 100)),
               Size("16 of 160, 1000 snapshots", (16, 160, 1000))),
    Comparison("Minimax", "elimination", "Stopband", "dB", minimax, (5, 12),
               Size("7 × 20 taps, half zero", (7, 20), 1000, most=-21),
               Size("20 × 70 taps, half zero", (20, 70))),
    Comparison("Speech beam", "superdirective", "Directivity", "dB", speech_beam, (3, 0.03, 96),
               Size("4 on a 64 mm circle, 64 of 256 taps", (4, 0.032, 64), 100),
               Size("32 on 200 mm, 512 of 2048, the limit", (32, 0.1, 512))),
    Comparison("Certified robust", "CVXPY", "Guaranteed", "dB", certified_line, (12,),
               Size("Steered line of 64", (64,), 30),
               Size("256, the limit", (256,))),
    Comparison("Whole-sky robust", "ADMM", "Guaranteed", "dB", whole_sky, (4, 0.6, True),
               Size("8 × 8, steered", (8, 0.36, False), 500),
               Size("16 × 16, the limit; embedded patterns", (16, 0.2, True), 6000, most=-20.9)),
    Comparison("Robust flat top", "nominal design", "Over the mask", "dB", robust_flat_top, (10,),
               Size("Line of 24", (24,)),
               Size("96", (96,))),
    Comparison("Few bits", "plain rounding", "Guaranteed", "dB", few_bits, (12,),
               Size("Line of 25; 3 phase, 3 amplitude bits", (25,)),
               Size("250", (250,))),
    Comparison("Self-calibrating MVDR", "loaded MVDR", "SINR", "dB", self_calibrating, (8, 100),
               Size("Line of 16, 600 snapshots", (16, 600)),
               Size("160", (160, 600))),
    Comparison("Its tracking", "rebuilt MVDR", "SINR", "dB", tracking, (1,),
               Size("48 of 64 faulty, 1000 snapshots", (1,), most_ratio=3),
               Size("10,000 snapshots", (10,), most_ratio=3)),
    Comparison("Gauss-Newton thinning", "re-weighted ℓ1", "Elements", "", fewest, (0,),
               Size("Example 3: line of 41", (3,), 4000, most=23),
               Size("Example 6: 21 × 21", (6,), 8000, most=64)),
    Comparison("Cosecant mask", "FISTA", "Elements", "", shaped, (8,),
               Size("Line of 16", (16,)),
               Size("160", (160,))),
    Comparison("Equal amplitudes", "iterative FFT", "Side lobes", "dB", equal_amplitudes,
               (line(8), 6, 0.3),
               Size("154 of a line of 200", (line(200), 154, 0.0125), 6000, most=-23.7),
               Size("772 of a disc of 1928", (disc(50, 12.38), 772, 0.065), 18_000, most=-29.5)),
    Comparison("Free positions", "even spacing", "Elements", "", free_positions, (3,),
               Size("Flat top in 7λ", (7,), most=9),
               Size("70λ", (70,))),
]
# fmt: on


def sections(smoke):
    comparisons = map(shrunk, COMPARISONS) if smoke else COMPARISONS
    return {"methods": {each.method: partial(compared, each) for each in comparisons}}
