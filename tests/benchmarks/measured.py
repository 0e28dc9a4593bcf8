"""Self-calibration on measured and ill-modelled arrays, and the cap on a subset's lobe.

The office's and the radar's rows need their data in ../shared/samples. The seeds are not those on
which the method's constants were chosen.
"""

from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks.tables import Row
from tests.solvers.selection.uncalibrated import CAPPED, capped_design
from tests.solvers.signals import targets
from tests.solvers.signals.scenes import JOBS

SAMPLES = Path(__file__).parents[3] / "shared/samples"
SEED = 5
RANDOM_SEEDS = range(5000, 5400)
FAMILIES = {"scenes": targets.random_outcome, "page inputs": targets.page_outcome}


def beside_baselines(job):
    for row, (least_db, most_loss_db) in targets.TARGETS.items():
        if row[0] != job or (row[1] in targets.MEASURED and not SAMPLES.is_dir()):
            continue
        found = targets.standing(row, SAMPLES, SEED)
        what = "{}, {}, SNR/INR {}/{}".format(*row)
        yield Row(what, found.sinr_db, "dB", None, "Baseline", found.baseline_db, least=least_db)
        yield Row(f"{what}: worst loss", found.worst_loss_db, "dB", most_loss_db)


def random_scenes(job, family):
    outcome = FAMILIES[family]
    losses_db, is_warned = np.array([outcome(job, seed) for seed in RANDOM_SEEDS]).T
    is_lost = losses_db > targets.NOTABLE_LOSS_DB
    yield Row(f"{job}, 400 random {family}: over 3 dB lost", 100 * is_lost.mean(), "%", 5)
    yield Row("Of all, lost with no warning", 100 * np.mean(is_lost & (is_warned == 0)), "%", 1)
    yield Row("Of all, with a warning", 100 * is_warned.mean(), "%")
    yield Row("Mean lead over each scene's best rival", -losses_db.mean(), "dB")


def signal_free_stretch():
    if SAMPLES.is_dir():
        blind_db, informed_db = targets.with_and_without_stretch_db(SAMPLES, SEED)
        what = "Office, SNR/INR 20/20, with 100 signal-free snapshots"
        yield Row(what, informed_db, "dB", None, "Without", blind_db, least=blind_db + 10)


def steered_interferers():
    """The selection paper's Fig. 8."""
    leads_db = [
        targets.lead_over_admm_db(
            "example7", range(100, 120), look_deg=look, interferers_deg=(look - 10, look + 10)
        )
        for look in range(-60, 61, 5)
    ]
    yield Row("Look from −60° to 60°: least lead over ADMM", min(leads_db), "dB", least=-0.5)


def capped_lobes():
    for count, sensors, interferers_deg, cap_db in CAPPED:
        metrics = capped_design(count, sensors, interferers_deg, cap_db).metrics
        what = f"Cost of a cap of {cap_db} dB, {count} of {sensors}"
        yield Row(what, metrics["cap_cost_db"], "dB", 0.3)


SECTIONS = {
    "measured": {
        **{job: partial(beside_baselines, job) for job in JOBS},
        **{
            f"Random {family}, {job.lower()}": partial(random_scenes, job, family)
            for family in FAMILIES
            for job in JOBS
        },
        "Signal-free stretch": signal_free_stretch,
        "Steered interferers": steered_interferers,
        "Capped lobes": capped_lobes,
    }
}
