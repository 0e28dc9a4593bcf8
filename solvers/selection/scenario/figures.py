"""Figs. 2 to 12 and Table II of Huang, So and Zoubir."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from solvers.beams.metrics import amplitude_db
from solvers.beams.patterns import pattern
from solvers.core.checks import with_minus_signs
from solvers.scenarios.metrics import SINR
from solvers.scenarios.scene_scenario import OUTPUT_SINR
from solvers.scenarios.studying.figures import (
    Curves,
    Figure,
    Row,
    design_by,
    differences,
    published_column,
    span_text,
    table,
    values_of,
)
from solvers.scenarios.studying.studies import Point, Study, Variable, method_points
from solvers.selection.methods import ADMM_METHODS
from solvers.selection.scenario.presets import TABLE_II_DB
from solvers.selection.scenario.scenario import SelectionScenario

OPTIMUM = "Whole array, true covariance"
CONVEX = ("sdr", "sdr_v", "sca")
LAYOUTS = ("compact", "sparse", "nested", "coprime", "random")
QUICK = ("admm", "best", "worst", "whole", *LAYOUTS)
REPEATS = 10
SLOW_REPEATS = 2

_SPARSITIES = tuple(np.geomspace(0.1, 1e4, 16))
_SNRS_DB = range(20, -16, -5)
_ALGORITHMS = {"admm_plain": "Algorithm 1", "admm": "Algorithm 2"}
_SNAPSHOTS = Variable("Snapshots T"), "snapshots", range(10, 151, 10)
_SIZES = Variable("Array size M"), "elements", range(10, 21)
_COUNTS = Variable("Sensors kept L"), "count", range(3, 13)
_SNRS = Variable("Input SNR (dB)"), "snr_db", range(-20, 13, 2)
_LOOKS = Variable("Look angle (°)"), "look_deg", range(-60, 61, 5)
_EXAMPLE_3 = (
    "Unless the axis varies it: 4 of 12 sensors, 100 snapshots, an SNR of 0 dB, and interferers of "
    "20 dB at 10° on each side of the source."
)
Sweep = tuple[Variable, str, Sequence[int]]  # the axis, its input, and the paper's values


def _preset(key: str, **changes: Any) -> Callable[[], SelectionScenario]:
    return partial(SelectionScenario.from_preset, key, **changes)


def _label(method: str) -> str:
    return SelectionScenario.methods[method].label


# Convergence and sparsity


def _lagrangian(scenario: SelectionScenario, method: str) -> Iterator[Point | None]:
    if design := (yield from design_by(method, scenario.copy(method=method))):
        values = enumerate(design.history["lagrangian"], 1)
        yield from (Point(method, step, value) for step, value in values)


def _judge_lagrangians(curves: Curves) -> str:
    changes = {key: np.diff(np.log(values_of(curve))) for key, curve in curves.items()}
    rises = {key: np.count_nonzero(change > 1e-9) for key, change in changes.items()}
    return (
        f"In {len(curves['admm_plain']):,} steps the Lagrangian of Algorithm 1, the plain ADMM, "
        f"rises {rises['admm_plain']} times; that of Algorithm 2 rises {rises['admm']} times in "
        f"{len(curves['admm']):,}."
    )


def _survivors(scenario: SelectionScenario, case: tuple[int, float]) -> Iterator[Point | None]:
    snr_db, sparsity = case
    changed = scenario.copy(snr_db=snr_db, sparsity=sparsity)
    for point in method_points(changed, [scenario.method], sparsity, "sensors"):
        yield point and point._replace(curve=with_minus_signs(f"SNR {snr_db} dB"))


def _judge_survivors(curves: Curves) -> str:
    fewest = [min(curve.values()) for curve in curves.values()]
    return (
        f"The mean count falls to {span_text(fewest, '.1f')} sensors, by SNR. At a larger λ it "
        "rises again, as the gain constraint refills the weights that the threshold removes."
    )


def _figure_3(method: str, inr_db: int) -> Figure:
    return Figure(
        scenario=_preset("example2", method=method, inr_db=inr_db),
        study=Study(
            f"Fig. 3: sensors against λ, {_ALGORITHMS[method]}, INR {inr_db} dB",
            f"{_label(method)} on 12 sensors, with ρ = 20,000. A sensor counts if its weight is "
            "over a tenth of the largest. The paper averages 1000 runs.",
            Variable("λ", log=True),
            Variable("Sensors left"),
            lambda _: [(snr_db, sparsity) for snr_db in _SNRS_DB for sparsity in _SPARSITIES],
            _survivors,
            repeats=4,
        ),
        reported="Both algorithms reach every count from 11 down to 1, Algorithm 1 more steeply.",
        judge=_judge_survivors,
    )


# Sweeps of the third example


def _at(scenario: SelectionScenario, name: str, value: int) -> SelectionScenario:
    moved = {"interferers_deg": (value - 10, value + 10)} if name == "look_deg" else {}
    return scenario.copy(**{name: value}, **moved)


def _optimum_db(scenario: SelectionScenario) -> float:
    return scenario.scene(scenario.positions()).best_sinr_db()


def _times(
    name: str, methods: Sequence[str], scenario: SelectionScenario, value: int
) -> Iterator[Point | None]:
    yield from method_points(_at(scenario, name, value), methods, value, "milliseconds")
    if name == "snapshots":  # the paper's text gives times for this figure only
        yield Point("Published: ADMM, roughly", value, 1e2)
        yield Point("Published: the others, roughly", value, 1e5)


def _sinrs(
    name: str, methods: Sequence[str], scenario: SelectionScenario, value: int
) -> Iterator[Point | None]:
    changed = _at(scenario, name, value)
    yield from method_points(changed, methods, value, "sinr_db")
    yield Point(OPTIMUM, value, _optimum_db(changed), is_limit=True)


def _losses(
    name: str, methods: Sequence[str], scenario: SelectionScenario, value: int
) -> Iterator[Point | None]:
    changed = _at(scenario, name, value)
    optimum_db = _optimum_db(changed)
    for point in method_points(changed, methods, value, "sinr_db"):
        yield point and point._replace(y=optimum_db - point.y)


def _swept(
    label: str,
    sweep: Sweep,
    y: Variable,
    trial: Callable[..., Iterator[Point | None]],
    methods: Sequence[str],
    about: str,
    reported: str,
    judge: Callable[[Curves], str],
) -> Figure:
    x, name, values = sweep
    about = f"{_EXAMPLE_3} {about}"
    study = Study(label, about, x, y, lambda _: values, partial(trial, name, methods), REPEATS)
    with_convex = partial(trial, name, (*methods, *CONVEX))
    return Figure(
        scenario=_preset("example3"),
        study=study,
        slow_study=replace(study, trial=with_convex, repeats=SLOW_REPEATS),
        reported=reported,
        judge=judge,
    )


def _judge_times(curves: Curves) -> str:
    admm_ms = values_of(curves["admm"])
    ratios = [
        f"{_label(key)} {values_of(curves[key]).mean() / admm_ms.mean():,.0f}"
        for key in CONVEX
        if key in curves
    ]
    others = f" On average the others take this many times as long: {', '.join(ratios)}."
    return f"ADMM takes {span_text(admm_ms, '.1f')} ms here.{others if ratios else ''}"


def _time_figure(label: str, sweep: Sweep, reported: str) -> Figure:
    about = "A time includes the search for λ. Our ADMM is compiled; the others go through CVXPY."
    y = Variable("Solve time (ms)", log=True)
    return _swept(label, sweep, y, _times, ("admm",), about, reported, _judge_times)


def _judge_sinrs(curves: Curves, sign: int = 1) -> str:
    """With a sign of −1, the curves are losses."""

    def lead_db(method: str, over: str) -> Any:
        return sign * differences(curves[method], curves[over])

    behind_db = lead_db("best", "admm")
    text = (
        f"ADMM is {span_text(behind_db, '.1f')} dB under the best subset, and "
        f"{behind_db.mean():.1f} dB on average."
    )
    for name, rivals in (("the fixed and random layouts", LAYOUTS), ("SDR, SDR-V and SCA", CONVEX)):
        if leads_db := [lead_db("admm", key).mean() for key in rivals if key in curves]:
            text += f" Its mean lead over {name} is {span_text(leads_db, '+z.1f')} dB."
    return text


_ENUMERATION = (
    "We take enumeration to rank subsets by their true SINR, which no method can see, and start "
    "ADMM at random, as the paper does. Our sparse layout spreads over the whole array, which fits "
    "Table II; the paper's text takes every second sensor."
)
_NEAR_BEST = (
    "ADMM is close to the best subset, a little above SDR, SDR-V and SCA, and leads the rest."
)


def _sinr_figure(
    label: str, sweep: Sweep, reported: str = _NEAR_BEST, methods: Sequence[str] = QUICK
) -> Figure:
    return _swept(label, sweep, OUTPUT_SINR, _sinrs, methods, _ENUMERATION, reported, _judge_sinrs)


# The sixth example


def _pattern(scenario: SelectionScenario, method: str) -> Iterator[Point | None]:
    angles_deg = np.linspace(-90, 90, 361)
    if design := (yield from design_by(method, scenario)):
        gains = np.abs(pattern(design.weights, scenario.positions(), angles_deg))
        levels_db = np.maximum(amplitude_db(gains), -80)
        yield from map(partial(Point, method), angles_deg, levels_db)


def _judge_nulls(curves: Curves) -> str:
    nulls_db = {key: max(curve[-40], curve[30]) for key, curve in curves.items()}
    deeper = sum(level_db < nulls_db["admm"] for level_db in nulls_db.values())
    return (
        f"The shallower of ADMM's two nulls is at {nulls_db['admm']:.0f} dB. Of the "
        f"{len(curves) - 1} other designs, {deeper} go deeper."
    )


_EXAMPLE_6 = (
    "4 of 12 sensors, 100 snapshots, an SNR of 0 dB, and interferers of 20 dB at −40° and 30°. The "
    "sparse layout has sensors 0, 3, 6 and 9, which fit its published SINR."
)
_PATTERNS = Study(
    "Fig. 7: beampatterns",
    f"{_EXAMPLE_6} The snapshots are one draw.",
    Variable("Azimuth (°)"),
    Variable("Gain (dB)"),
    lambda _: QUICK,
    _pattern,
)
_TABLE_II = [
    Row(_label(key), {SINR.key: sinr_db}, "example6", {"method": key}, slow=key in CONVEX)
    for key, sinr_db in TABLE_II_DB.items()
]


def _judge_table(curves: Curves) -> str:
    gaps_db = np.abs(differences(curves[SINR.key], published_column(_TABLE_II, SINR.key)))
    return (
        f"Our means are within 1 dB of the published draw in {(gaps_db <= 1).sum()} of "
        f"{len(gaps_db)} rows; the largest difference is {gaps_db.max():.1f} dB."
    )


FIGURES = {
    "fig2": Figure(
        scenario=_preset("example1"),
        study=Study(
            "Fig. 2: the Lagrangian at each iteration",
            "12 sensors, an SNR of 10 dB, and interferers of 20 dB at ±10°. We assume λ = 1 and "
            "ρ = 1000.",
            Variable("Iteration", log=True),
            Variable("Augmented Lagrangian", log=True),
            lambda _: ADMM_METHODS,
            _lagrangian,
        ),
        reported="Algorithm 1's never rises. Algorithm 2's does, but settles sooner.",
        judge=_judge_lagrangians,
    ),
    "fig3a": _figure_3("admm_plain", 10),
    "fig3b": _figure_3("admm", 10),
    "fig3c": _figure_3("admm_plain", 20),
    "fig3d": _figure_3("admm", 20),
    "fig4": _time_figure(
        "Fig. 4: time against snapshots",
        _SNAPSHOTS,
        "About 0.1 s for ADMM and 100 s for the others at any T, on the authors' machine.",
    ),
    "fig5": _time_figure(
        "Fig. 5: time against array size",
        _SIZES,
        "All but SCA slow down as M grows, and ADMM stays far the fastest.",
    ),
    "fig6": _time_figure(
        "Fig. 6: time against sensors kept",
        _COUNTS,
        "All four slow down as L grows, and ADMM stays far the fastest.",
    ),
    "fig7": Figure(
        scenario=_preset("example6"),
        study=_PATTERNS,
        slow_study=replace(_PATTERNS, cases=lambda _: (*QUICK, *CONVEX)),
        reported="ADMM has lower side lobes and deeper nulls than the others.",
        judge=_judge_nulls,
    ),
    "table2": table(
        "Table II: SINR of every method",
        f"{_EXAMPLE_6} The published values fit one draw, so their decimals cannot be matched.",
        kind=SelectionScenario,
        rows=_TABLE_II,
        columns=(SINR,),
        reported="Of the subsets, only the best by enumeration beats ADMM's.",
        judge=_judge_table,
        repeats=20,
    ),
    "fig8": _sinr_figure(
        "Fig. 8: SINR against look angle",
        _LOOKS,
        "ADMM is within 0.4 dB of the best subset, but 2.5 dB under it at ±55°. It is a little "
        "above SDR, SDR-V and SCA, and 2 dB or more above the layouts.",
    ),
    "fig9a": _sinr_figure(
        "Fig. 9a: SINR against SNR",
        _SNRS,
        "Only the best subset beats ADMM's. At high SNR the whole array falls under the subsets.",
    ),
    "fig9b": _swept(
        "Fig. 9b: loss against SNR",
        _SNRS,
        Variable("SINR under the whole array's optimum (dB)"),
        _losses,
        QUICK,
        _ENUMERATION,
        "Only the best subset loses less than ADMM's. At high SNR the whole array loses more.",
        partial(_judge_sinrs, sign=-1),
    ),
    "fig10": _sinr_figure("Fig. 10: SINR against snapshots", _SNAPSHOTS),
    "fig11": _sinr_figure("Fig. 11: SINR against array size", _SIZES),
    "fig12": _sinr_figure(
        "Fig. 12: SINR against sensors kept",
        _COUNTS,
        "Only the best subset beats ADMM's, and all meet at L = 12. Layouts that do not fit every "
        "L are left out.",
        ("admm", "best", "worst", "whole", "compact", "random"),
    ),
}
