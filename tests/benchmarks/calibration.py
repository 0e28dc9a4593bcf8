"""Self-calibration on simulated and measured arrays, and a subset's proof and cap.

Times are CPU times. The seeds are not those on which the methods' constants were chosen.
"""

from functools import partial

import numpy as np

from solvers.geometry import line, steering
from solvers.selection import select
from tests.benchmarks.measuring import SAMPLES, cpu_ms
from tests.benchmarks.tables import Row
from tests.solvers.adaptive import uncalibrated as tracking
from tests.solvers.adaptive import wide
from tests.solvers.selection import uncalibrated as selecting
from tests.solvers.signals import targets
from tests.solvers.signals.scenes import JOBS

SEED = 5
RANDOM_SEEDS = range(5000, 5400)
FAMILIES = {"scenes": targets.random_outcome, "page inputs": targets.page_outcome}
PROOFS = ("far", "near", "eight", 1000, 100)
GAPS_DB = {
    (8, 24): (0, 0, 0, 0, 0),
    (8, 32): (0, 0, 0.1, 0, 0),
    (16, 32): (0.0006, 0, 0, 0, 0),
    (12, 48): (0.001, 0, 0, 0, 0.1),
    (16, 64): (0.0009, 0, 0, 0, 0.7),
}


def tracking_losses():
    dropped = 0
    for label, (changes, most_db) in tracking.TABLE.items():
        ours, loaded, capon = (
            np.array([tracking.score(seed, method, **changes) for seed in range(20)])
            for method in (None, "loaded", "robust_capon")
        )
        dropped += ours[:, 1].sum()
        what = f"{label} (robust Capon: {capon[:, 0].mean():.1f} dB)"
        most_db = loaded[:, 0].mean() if most_db is None else most_db
        yield Row(what, ours[:, 0].mean(), "dB", most_db, "Loaded MVDR", loaded[:, 0].mean())
    yield Row("Healthy sensors left out, in all those runs", dropped, "", 0)


def random_scenes():
    ours, loaded = (
        np.array(
            [tracking.score(seed, method, **tracking.random_scene(seed)) for seed in range(300)]
        )
        for method in (None, "loaded")
    )
    losses_db = ours[:, 0]
    yield Row(
        "300 random scenes: mean loss",
        losses_db.mean(),
        "dB",
        1,
        "Loaded MVDR",
        loaded[:, 0].mean(),
    )
    yield Row("Within 1 dB of the oracle", 100 * np.mean(losses_db < 1), "%")
    yield Row(
        "Over 1 dB worse than loaded MVDR", 100 * np.mean(losses_db > loaded[:, 0] + 1), "%", 2
    )
    yield Row("Scenes with a healthy sensor left out", np.count_nonzero(ours[:, 1]), "", 0)


def _beside_loading(what, loss_db):
    ours, loaded = (
        np.mean([loss_db(seed, method=method) for seed in range(20)]) for method in (None, "loaded")
    )
    return Row(what, ours, "dB", None, "Loaded MVDR", loaded)


def wide_sources():
    for label, positions_wl in wide.ARRAYS.items():
        for inr_db in (-np.inf, 23, 47):
            loss_db = partial(wide.loss_db, positions_wl=positions_wl, inr_db=inr_db)
            yield _beside_loading(f"{label}, INR {inr_db} dB", loss_db)


def close_interferers():
    scene = {"positions_wl": line(8), "inr_db": 30, "snr_db": 10, "tones": (1,)}
    for off_deg in (2, 4, 8):
        loss_db = partial(wide.loss_db, interferer_deg=wide.LOOK_DEG + off_deg, **scene)
        yield _beside_loading(f"Line of 8, interferer {off_deg}° from the source", loss_db)


def selection_losses():
    for label, changes in selecting.TABLE.items():
        oracle, plain, ours = np.mean(
            [selecting.sinrs_db(seed, **changes) for seed in range(10)], 0
        )
        yield Row(f"{label}: loss", oracle - ours, "dB", 0.5, "As sampled", oracle - plain)


def proofs():
    select(selecting.proof_covariance("near", 24), steering(line(24), 0), 12, gap_db=0)
    for (count, sensors), targets_db in GAPS_DB.items():
        for kind, target_db in zip(PROOFS, targets_db, strict=True):
            covariance = selecting.proof_covariance(kind, sensors)
            task = partial(select, covariance, steering(line(sensors), 0), count, gap_db=target_db)
            spent_ms, design = cpu_ms(task)
            what = f"Gap, {count} of {sensors}, {kind}, in {spent_ms / 1000:.2f} s"
            yield Row(what, design.metrics["gap_db"], "dB", target_db)


def beside_baselines(job):
    for row, (least_db, most_loss_db) in targets.TARGETS.items():
        if row[0] != job or (row[1] in targets.MEASURED and not SAMPLES.is_dir()):
            continue
        found = targets.standing(row, SAMPLES, SEED)
        what = "{}, {}, SNR/INR {}/{}".format(*row)
        yield Row(what, found.sinr_db, "dB", None, "Baseline", found.baseline_db, least=least_db)
        yield Row(f"{what}: worst loss", found.worst_loss_db, "dB", most_loss_db)


def random_losses(job, family):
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
    for count, sensors, interferers_deg, cap_db in selecting.CAPPED:
        metrics = selecting.capped_design(count, sensors, interferers_deg, cap_db).metrics
        what = f"Cost of a cap of {cap_db} dB, {count} of {sensors}"
        yield Row(what, metrics["cap_cost_db"], "dB", 0.3)


SECTIONS = {
    "measured": {
        **{job: partial(beside_baselines, job) for job in JOBS},
        **{
            f"Random {family}, {job.lower()}": partial(random_losses, job, family)
            for family in FAMILIES
            for job in JOBS
        },
        "Signal-free stretch": signal_free_stretch,
        "Steered interferers": steered_interferers,
        "Capped lobes": capped_lobes,
    },
    "calibration": {
        "Tracking": tracking_losses,
        "Random scenes": random_scenes,
        "Sources with bandwidth": wide_sources,
        "Close interferers": close_interferers,
        "Selection": selection_losses,
    },
    "proof": {"Proofs": proofs},
}
