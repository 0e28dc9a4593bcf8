"""Figs. 1 and 2 of Neto, Nascimento, Zakharov and de Lamare: SINR and iterations over time."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from solvers.adaptive.scenario.scenario import AdaptiveScenario
from solvers.adaptive.scenario.studies import over_time
from solvers.scenarios.scene_scenario import OUTPUT_SINR
from solvers.scenarios.studying.figures import Curves, Figure, values_of
from solvers.scenarios.studying.studies import Study, Variable

HOMOTOPIES = ("mc_carh", "carh", "ch")
STEADY_FROM = 900  # the snapshot; the extra fault has left the covariance by then
REPEATS = 20
_ASSUMED = (
    "We take CH's residue, which the paper does not define, as a 2-norm. The paper averages 500 "
    "realisations."
)
_RLS_ASSUMED = " Our RLS forms are solved directly, and ℓ1-RLS to convergence."
_SCENES = {"faults": "48 of 64 sensors are faulty, and one more from snapshot 301 to 700.",
           "healthy": "All 64 sensors work."}  # fmt: skip


def _judge_sinrs(curves: Curves) -> str:
    steady_db = {
        key: np.mean([y for snapshot, y in curve.items() if snapshot >= STEADY_FROM])
        for key, curve in curves.items()
        if not key.startswith("oracle")
    }
    order = sorted(steady_db, key=steady_db.__getitem__, reverse=True)
    ranked = (f"{AdaptiveScenario.methods[key].label} {steady_db[key]:.1f}" for key in order)
    return f"Mean SINR in dB from snapshot {STEADY_FROM} on: {'; '.join(ranked)}."


def _judge_iterations(curves: Curves) -> str:
    means = {key: values_of(curves[key]).mean() for key in HOMOTOPIES}
    return (
        f"A solve takes MC-C-ARH {means['mc_carh']:.0f} iterations on average, C-ARH "
        f"{means['carh']:.0f} and CH {means['ch']:.0f}."
    )


def _scenario(preset: str) -> Callable[[], AdaptiveScenario]:
    return partial(AdaptiveScenario.from_preset, preset, method="carh", ch_residue="norm")


def _sinr_figure(label: str, preset: str, others: Sequence[str], reported: str) -> Figure:
    study = Study(
        label,
        f"{_SCENES[preset]} {_ASSUMED}{_RLS_ASSUMED}",
        Variable("Snapshot"),
        OUTPUT_SINR,
        lambda _: (*HOMOTOPIES, *others),
        partial(over_time, "merit_db"),
        REPEATS,
        mean_of_power=True,
    )
    return Figure(scenario=_scenario(preset), study=study, reported=reported, judge=_judge_sinrs)


def _iterations_figure(label: str, preset: str) -> Figure:
    study = Study(
        label,
        f"{_SCENES[preset]} {_ASSUMED}",
        Variable("Snapshot"),
        Variable("Homotopy iterations"),
        lambda _: HOMOTOPIES,
        partial(over_time, "iterations"),
        REPEATS,
    )
    reported = "MC-C-ARH pays for its three candidates with more iterations than C-ARH."
    return Figure(
        scenario=_scenario(preset), study=study, reported=reported, judge=_judge_iterations
    )


FIGURES = {
    "fig1a": _sinr_figure(
        "Fig. 1, left: SINR with faulty sensors",
        "faults",
        ("rls", "l1_rls", "rr_rls", "oracle_carh", "oracle"),
        "MC-C-ARH leads C-ARH, then CH. Reduced-rank RLS stays under them, and diverges after "
        "snapshot 750. RLS reaches −6.8 dB at most, and ℓ1-RLS −6.4 dB.",
    ),
    "fig1b": _iterations_figure("Fig. 1, right: iterations with faulty sensors", "faults"),
    "fig2a": _sinr_figure(
        "Fig. 2, left: SINR without faults",
        "healthy",
        ("rls", "l1_rls", "oracle"),
        "MC-C-ARH leads C-ARH, then CH, and all three lead RLS and ℓ1-RLS.",
    ),
    "fig2b": _iterations_figure("Fig. 2, right: iterations without faults", "healthy"),
}
