"""The problems of `methods` for arrays as they are built: errors, steps, a band, a scan."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

from solvers import Hardware, adaptive, selection, solve, thinning
from solvers.geometry import directions, line, steering
from solvers.robust.tapers import taper
from solvers.signals.scene import Scene
from tests.benchmarks.comparing import Contest, beside, metric
from tests.brute_force import drawn_gains
from tests.solvers.files.line_table import line_level_db, line_scenario
from tests.solvers.robust.as_built import Request, panel
from tests.solvers.signals import scenes
from tests.solvers.thinning import built

LEVEL = metric("level_at_yield_db")
CAP_DB = -6


def capped(seed, kept, sensors):
    """What the cap costs: the peer is the same search without it."""
    scene = Scene(line(sensors), 0, 0, (-40 + seed, -12, 25), 20)
    covariance = scene.covariance(with_signal=False)
    search = partial(selection.select, covariance, np.ones(sensors), kept)

    def under_the_cap():
        design = search(positions_wl=line(sensors), max_lobe_db=CAP_DB)
        assert design.metrics["peak_lobe_db"] <= CAP_DB
        return design

    return Contest(under_the_cap, search, lambda design: scene.sinr_db(design.weights))


def _ill_modelled(seed, sensors):
    """A line with wrong positions, coupling and echoes: a source of 10 dB, and two of 30 dB."""
    faults = {"position_wl": 0.02, "coupling": 0.1, "echoes": 0.05}
    random = np.random.default_rng(seed)
    heard = scenes._as_built(random, line(sensors), directions([10, -25, 40]), **faults)
    arrivals = np.array(list(map(scenes.at_level, heard, (10, 30, 30))))
    return scenes.Truth(line(sensors), 10, arrivals, snapshots=10 * sensors)


def ill_modelled_selection(seed, kept, sensors):
    truth = _ill_modelled(seed, sensors)
    data = truth.draw(truth.snapshots, seed)
    covariance = data.T @ data.conj() / len(data)
    known = {"positions_wl": truth.positions_wl, "snapshots": truth.snapshots}
    loaded = covariance + scenes.LOAD * np.eye(sensors)
    ours = partial(selection.select, covariance, truth.look, kept, **known)
    peer = partial(selection.select, loaded, truth.look, kept)
    return Contest(ours, peer, lambda design: truth.sinr_db(design.weights))


def ill_modelled_tracking(seed, sensors):
    truth = _ill_modelled(seed, sensors)
    track = partial(adaptive.track, truth.draw(600, seed), line(sensors), 10)
    return beside(track, "loaded", lambda design: truth.sinr_db(design.weights[-1]))


def _beside_tapers(request):
    """The peer is the Taylor or Chebyshev taper whose depth gives the lowest level at the yield."""

    def best_taper():
        tried = []

        def level_db(depth_db, kind):
            tried.append(request.checked(taper(kind, request.positions, depth_db)))
            return LEVEL(tried[-1])

        for kind in ("taylor", "chebyshev"):
            minimize_scalar(level_db, bounds=(-45, -20), args=(kind,), options={"xatol": 1})
        return min(tried, key=LEVEL)

    return Contest(request.designed, best_taper, LEVEL)


def for_yield(seed, side):
    return _beside_tapers(panel(side, 3.04 / side, options={"seed": seed}))


def over_band_and_scan(seed, elements):
    # The band narrows with the beam, so that the squint stays the same share of it.
    wide = {"scan_deg": 45, "bandwidth": 3.2 / elements, "fixed_mask": True, "seed": seed}
    return _beside_tapers(Request("line", line(elements), 4.8 / elements, options=wide))


def on_steps(seed, elements):
    smooth = Request("line", line(elements), 3.2 / elements, look_u=0.3, options={"seed": seed})
    stepped = replace(smooth, hardware=replace(smooth.hardware, phase_bits=4, step_db=2))

    def plainly_rounded():
        return stepped.checked(stepped.hardware.rounded(smooth.designed().weights))

    return Contest(stepped.designed, plainly_rounded, LEVEL)


def set_of_beams(scenario, looks):
    """A task that gives the beams' weights. The page's own designs are cached first."""
    solve(scenario)
    return lambda: solve(scenario.copy(beams=looks)).beams.weights


def beam_table(seed, beams):
    """The peer's time includes the trial of its yield, as ours does."""
    scenario = line_scenario(4)
    looks_deg = np.linspace(-45, 45 - 0.1 * seed, beams)
    searched = set_of_beams(scenario, [(look_deg, 0) for look_deg in looks_deg])
    amplitudes = abs(solve(scenario).designs["recommended"].weights)

    def level_db(rows):
        return line_level_db(rows.conj(), 500, looks_deg)

    def plainly_rounded():
        rows = Hardware(phase_bits=4).rounded(amplitudes * steering(line(32), looks_deg))
        level_db(rows)
        return rows

    return Contest(searched, plainly_rounded, level_db)


def thinned(seed, candidates, level_db=-22):
    positions, edge_u = line(candidates), 3.84 / candidates
    hardware = Hardware(0.5, 3, **built.STEPS)
    gains = drawn_gains(hardware, candidates, 2000)

    def has_yield(weights):
        return np.mean(built.levels_db(positions, weights, edge_u, gains) <= level_db) >= 0.9

    def weights_for(mask_db, **options):
        mask = built.line_mask(0, edge_u, mask_db)
        return thinning.thin(positions, mask, seed=seed, **options).weights

    def trial_and_error():
        """Thin without errors for a mask that is 1 dB lower each time, and round."""
        tried = (hardware.rounded(weights_for(level_db - spare_db)) for spare_db in range(1, 10))
        return next(filter(has_yield, tried))

    def elements(weights):
        assert has_yield(weights) and built.is_on_steps(weights, hardware)
        return np.count_nonzero(weights)

    return Contest(partial(weights_for, level_db, hardware=hardware), trial_and_error, elements)
