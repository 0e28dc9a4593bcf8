"""What self-calibration must reach on the scenes of scenes.py, for the tests and the benchmark."""

from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.core.design import finish
from solvers.selection import SelectionScenario
from tests.solvers.signals import page_inputs
from tests.solvers.signals.scenes import JOBS, office, radar, random_scene, simulated, tracked

MEASURED = {"Office": (office, 3), "Radar": (radar, 6)}  # with the draws of each scene
FAULTS = {
    "Positions 0.02": {"position_wl": 0.02},
    "Positions 0.05": {"position_wl": 0.05},
    "Coupling": {"coupling": 0.1},
    "Echoes": {"echoes": 0.15},
}
# By job, array, SNR and INR: the least mean SINR, and the most that the worst scene may lose to its
# best baseline, in dB.
TARGETS = {
    ("Tracking", "Office", 10, 30): (15.5, 0),
    ("Tracking", "Office", -10, 30): (-2.6, 2),
    ("Tracking", "Office", 20, 10): (23.5, 4),
    ("Tracking", "Office", 20, 20): (16.5, 6),
    ("Tracking", "Radar", 20, 10): (25.3, 2),
    ("Tracking", "Positions 0.05", 20, 10): (25, 2),
    ("Tracking", "Coupling", 20, 10): (27, 0),
    ("Tracking", "Echoes", 20, 10): (22, 4),
    ("Selection", "Office", 10, 30): (15, 0),
    ("Selection", "Office", -10, 30): (-5, 3),
    ("Selection", "Office", 20, 10): (23, 2),
    ("Selection", "Radar", 10, 30): (14.5, 0),
    ("Selection", "Positions 0.02", 10, 30): (15, 1),
    ("Selection", "Positions 0.05", 10, 30): (15, 1),
    ("Selection", "Coupling", 10, 30): (15, 1),
    ("Selection", "Echoes", 10, 30): (15, 0),
}
NOTABLE_LOSS_DB = 3


def scenes_of(row, samples, seed=0):
    """Each scene of a row of TARGETS, with the seeds of its draws."""
    _, array, snr_db, inr_db = row
    if array in MEASURED:
        scenes, draws = partial(MEASURED[array][0], samples), MEASURED[array][1]
    else:
        scenes, draws = partial(simulated, seed=seed, **FAULTS[array]), 3
    for index, truth in enumerate(scenes(snr_db, inr_db)):
        yield truth, range(1000 * seed + 10 * index, 1000 * seed + 10 * index + draws)


class Standing(NamedTuple):
    sinr_db: float  # the mean over the scenes
    baseline_db: float  # that of the best baseline
    worst_loss_db: float  # of any scene, to its own best baseline


def standing(row, samples, seed=0):
    job = JOBS[row[0]]

    def sinrs_db(truth, draw):
        return [truth.sinr_db(job.design(truth, draw)[1]), *job.baselines(truth, draw)]

    table = np.array(
        [
            np.mean([sinrs_db(truth, draw) for draw in draws], axis=0)
            for truth, draws in scenes_of(row, samples, seed)
        ]
    )
    ours, plain = table[:, 0], table[:, 1:]
    return Standing(ours.mean(), plain.mean(axis=0).max(), (plain.max(axis=1) - ours).max())


def random_outcome(job_name, seed):
    """The loss to the best of the paper's method and the baselines, and whether it was warned of.

    The warning of a high lobe, which most subsets get, does not count.
    """
    job = JOBS[job_name]
    truth = random_scene(seed)
    design, weights = job.design(truth, seed)
    paper_db = truth.sinr_db(job.design(truth, seed, job.paper)[1])
    loss_db = max(paper_db, *job.baselines(truth, seed)) - truth.sinr_db(weights)
    return loss_db, any(not warning.startswith("A lobe") for warning in design.warnings)


def page_outcome(job_name, seed):
    """The same for random inputs of the job's page."""
    scenario = page_inputs.random_scenario(job_name, seed)
    sinr_db, warnings = page_inputs.recommended_outcome(scenario)
    return max(page_inputs.rival_sinrs_db(scenario)) - sinr_db, bool(warnings)


def lead_over_admm_db(preset, seeds, **changes):
    """The mean SINR of the selection page's recommended design, less that of ADMM."""
    leads_db = []
    for seed in seeds:
        scenario = SelectionScenario.from_preset(preset, seed=seed, **changes)
        setting = scenario.problem()
        ours, admm = (finish(scenario.steps(setting, key)) for key in ("calibrated", "admm"))
        leads_db.append(setting.scene.sinr_db(ours.weights) - setting.scene.sinr_db(admm.weights))
    return np.mean(leads_db)


def with_and_without_stretch_db(samples, seed=0):
    """Tracking in the office at 20/20 dB: blind, and with 100 snapshots without the signal."""
    sinrs_db = [
        [
            truth.sinr_db(tracked(truth, draws[0], signal_free=known)[1])
            for known in (None, truth.draw(100, draws[0], with_signal=False))
        ]
        for truth, draws in scenes_of(("Tracking", "Office", 20, 20), samples, seed)
    ]
    return np.mean(sinrs_db, axis=0)
