"""Each method beside its peer, at the usual size and at ten times it."""

from functools import partial

import numpy as np

from solvers import Status, adaptive, broadband, robust, selection, thinning
from solvers.adaptive.scenario.simulation import Simulation
from solvers.beams.rounding import round_weights
from solvers.core.design import drain
from solvers.geometry import circle, directions, line, rectangle, steering
from solvers.masks import Mask, Ring, Sector
from solvers.selection.direct_search.exact import best_subset
from solvers.signals.scene import Scene, sample_covariance, sensor_errors
from tests.benchmarks import as_built, speech
from tests.benchmarks.comparing import Comparison, Contest, Size, beside, compared, metric, shrunk
from tests.benchmarks.quality import selection_scene
from tests.benchmarks.thinning import degrees, disc
from tests.brute_force import dense_excess_db
from tests.solvers.selection.uncalibrated import proof_covariance
from tests.solvers.thinning.dense import beam, example, pencil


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


def speech_set(_, count):
    looks = [(azimuth_deg, 0) for azimuth_deg in np.arange(count) * 360 / count]
    scenario = broadband.BroadbandScenario.from_preset("speech_circle", look_deg=1)
    positions_m = scenario.positions()
    options = {"multiplications": scenario.multiplications, "method": "superdirective"}

    def one_by_one():
        return [broadband.aim(positions_m, look[0], **options).weights for look in looks]

    def least_directivity_db(beams):
        found = list(map(partial(speech.measured, positions_m), beams, looks))
        assert all(is_met for _, is_met in found)
        return min(found_db for found_db, _ in found)

    return Contest(as_built.set_of_beams(scenario, looks), one_by_one, least_directivity_db)


def steered_mask(elements):
    edge_deg = 240 / elements
    return Mask([Sector(-90, 10 - edge_deg, -20), Sector(10 + edge_deg, 90, -20)])


def certified_line(seed, elements):
    shares = np.random.default_rng(seed).random((2, elements))
    errors = 0.2 * shares[0], 5 * shares[1]
    solve = partial(robust.synthesize, line(elements), steered_mask(elements), 10, *errors)
    return beside(solve, "cvxpy", metric("side_lobe_db"))


def whole_sky(seed, side, radius_u, is_embedded):
    parts = np.random.default_rng(0).standard_normal((2, side**2, 2))
    slopes = 0.05 / np.sqrt(2) * parts.view(complex)[..., 0]

    def embedded(towards):
        return np.sqrt(towards[:, 2:].clip(0)) * (1 + towards[:, :2] @ slopes)

    look_deg = 40 + 7 * seed
    elevation_deg, errors = (55, (0.05, 2)) if is_embedded else (60, (0, 5))
    mask = Mask([Ring(radius_u, 2, -20, centre_u=tuple(directions(look_deg, elevation_deg)[:2]))])
    setting = {"elevation_deg": elevation_deg, "element": embedded if is_embedded else None}
    solve = partial(robust.synthesize, rectangle(side, side), mask, look_deg, *errors, **setting)

    def proven():
        design = solve()
        assert design.status is Status.OPTIMAL
        return design

    return Contest(proven, partial(solve, method="admm"), metric("side_lobe_db"))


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
    Comparison("Selection by direct search", "Re-weighted ADMM", "SINR", "dB", direct_search,
               (4, 12),
               Size("16 of a line of 64", (16, 64), 30),
               Size("32 of 512, the page's limit", (32, 512))),
    Comparison("Selection with a proof", "Enumeration", "SINR", "dB", proof, (8, 24),
               Size("8 of a line of 24", (8, 24)),
               Size("8 of 32, which has 14 times the subsets", (8, 32))),
    Comparison("Selection with its lobes capped at −6 dB", "Search without the cap", "SINR", "dB",
               as_built.capped, (6, 10),
               Size("8 of a line of 16", (8, 16)),
               Size("32 of 160", (32, 160))),
    Comparison("Self-calibrating selection", "Search without calibration", "SINR", "dB",
               signal_free, (4, 12, 50),
               Size("6 of a line of 16, from 100 snapshots", (6, 16, 100)),
               Size("16 of 160, from 1000 snapshots", (16, 160, 1000))),
    Comparison("Self-calibrating selection, with coupling and echoes", "Search with loading",
               "SINR", "dB", as_built.ill_modelled_selection, (4, 8),
               Size("6 of a line of 16", (6, 16)),
               Size("16 of 160", (16, 160))),
    Comparison("Minimax filters", "Elimination", "Stopband", "dB", minimax, (5, 12),
               Size("7 microphones × 20 taps, half of them zero", (7, 20), 1000, most=-21),
               Size("20 × 70 taps, half of them zero", (20, 70))),
    Comparison("Speech beam", "Superdirective", "Directivity", "dB", speech_beam, (3, 0.03, 96),
               Size("4 microphones on a 64 mm circle, 64 of 256 taps", (4, 0.032, 64), 100),
               Size("32 on 200 mm, 512 of 2048 taps, the limit", (32, 0.1, 512))),
    Comparison("Set of speech beams", "Superdirective", "Least directivity", "dB", speech_set, (2,),
               Size("12 beams of that circle of 4", (12,)),
               Size("120 beams", (120,))),
    Comparison("Worst-case design of a line", "CVXPY", "Guaranteed side lobes", "dB",
               certified_line, (12,),
               Size("Steered line of 64", (64,), 30),
               Size("Line of 256", (256,))),
    Comparison("Worst-case design of a panel", "ADMM", "Guaranteed side lobes", "dB", whole_sky,
               (4, 0.6, True),
               Size("Steered 8 × 8", (8, 0.36, False), 500),
               Size("16 × 16, each element with its own pattern", (16, 0.2, True), 6000,
                    most=-20.9)),
    Comparison("Worst-case flat top", "Design without errors", "Excess over the mask", "dB",
               robust_flat_top, (10,),
               Size("Line of 24", (24,)),
               Size("Line of 96", (96,))),
    Comparison("Worst-case design with few bits", "Plain rounding", "Guaranteed side lobes", "dB",
               few_bits, (12,),
               Size("Line of 25, with 3 phase and 3 amplitude bits", (25,)),
               Size("Line of 250", (250,))),
    Comparison("Design for yield", "Best taper", "Side lobes at 90% yield", "dB",
               as_built.for_yield, (4,),
               Size("10 × 10", (10,)),
               Size("32 × 32, the page's limit", (32,), 2000)),
    Comparison("Design for yield, over a band and a scan", "Best taper", "Side lobes at 90% yield",
               "dB", as_built.over_band_and_scan, (12,),
               Size("Line of 32, scanned to 45° over a band of 10%", (32,)),
               Size("Line of 320, over a band of 1%", (320,))),
    Comparison("Design for yield, on the hardware's steps", "Plain rounding",
               "Side lobes at 90% yield", "dB", as_built.on_steps, (12,),
               Size("Steered line of 32, with 4 phase bits and steps of 2 dB", (32,)),
               Size("Line of 320", (320,))),
    Comparison("Beam table", "Plain rounding", "Side lobes at 90% yield", "dB", as_built.beam_table,
               (2,),
               Size("25 beams of a line of 32, with 4 phase bits", (25,), most=-22),
               Size("250 beams", (250,))),
    Comparison("Self-calibrating MVDR", "Loaded MVDR", "SINR", "dB", self_calibrating, (8, 100),
               Size("Line of 16, 600 snapshots", (16, 600)),
               Size("Line of 160", (160, 600))),
    Comparison("Self-calibrating MVDR, with coupling and echoes", "Loaded MVDR", "SINR", "dB",
               as_built.ill_modelled_tracking, (8,),
               Size("Line of 16, 600 snapshots", (16,)),
               Size("Line of 160", (160,))),
    Comparison("Self-calibrating MVDR, with failing sensors", "Rebuilt MVDR", "SINR", "dB",
               tracking, (1,),
               Size("48 of 64 faulty, 1000 snapshots", (1,), most_ratio=3),
               Size("10,000 snapshots", (10,), most_ratio=3)),
    Comparison("Thinning", "Re-weighted ℓ1", "Elements", "", fewest, (0,),
               Size("The paper's example 3, a line of 41", (3,), 4000, most=22),
               Size("Its example 6, a panel of 21 × 21", (6,), 8000, most=61)),
    Comparison("Thinning to a cosecant mask", "FISTA", "Elements", "", shaped, (8,),
               Size("Line of 16", (16,)),
               Size("Line of 160", (160,))),
    Comparison("Thinning for yield", "Trial and error", "Elements", "", as_built.thinned, (5, -6),
               Size("Line of 40, with 6 phase bits and steps of 0.5 dB", (40,)),
               Size("Line of 400", (400,))),
    Comparison("Thinning with equal amplitudes", "Iterative FFT", "Side lobes", "dB",
               equal_amplitudes, (line(8), 6, 0.3),
               Size("154 of a line of 200", (line(200), 154, 0.0125), 6000, most=-23.7),
               Size("772 of a disc of 1928", (disc(50, 12.38), 772, 0.065), 18_000, most=-29.5)),
    Comparison("Free positions", "Even spacing", "Elements", "", free_positions, (3,),
               Size("Flat top, in an aperture of 7λ", (7,), most=9),
               Size("In 70λ", (70,))),
]
# fmt: on


def sections(smoke):
    comparisons = map(shrunk, COMPARISONS) if smoke else COMPARISONS
    return {"methods": {each.method: partial(compared, each) for each in comparisons}}
