"""Means over many realisations: against time, faults, the stop level and mismatch."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from solvers.adaptive.scenario.scenario import AdaptiveScenario
from solvers.scenarios.scene_scenario import OUTPUT_SINR
from solvers.scenarios.solving import compare
from solvers.scenarios.studying.studies import Point, Study, Variable, needs_simulation
from solvers.scenarios.studying.sweeps import preset_sweep

BASELINES = ("loaded", "robust_capon", "oracle")
SETTLED = {"length": 300, "snapshot": 300, "every": 300, "extra_fault": False}


def over_time(trace: str, scenario: AdaptiveScenario, method: str) -> Iterator[Point | None]:
    """A key of the method's history, against the snapshot."""
    for row in compare(scenario, [method], cached=False, briefly=True):
        if row is None or row.design is None:
            yield Point(method, np.nan, np.nan) if row else None
        else:
            curve = zip(row.design.history["snapshot"], row.design.history[trace], strict=True)
            yield from (Point(method, float(when), float(value)) for when, value in curve)


def _methods(scenario: AdaptiveScenario) -> list[str]:
    return list(dict.fromkeys([scenario.method, scenario.recommended, *BASELINES]))


def _fault_counts(scenario: AdaptiveScenario) -> list[int]:
    return sorted({int(count) for count in np.linspace(0, scenario.usual_most_faulty(), 14)})


def _settled(
    name: str,
    label: str,
    about: str,
    x: Variable,
    cases: Callable[[AdaptiveScenario], Sequence[float]],
    baselines: Sequence[str] = BASELINES,
    **fixed: str,
) -> Study:
    return preset_sweep(
        name,
        "sinr_db",
        baselines,
        SETTLED | fixed,
        [needs_simulation],
        label=label,
        about=about + " The SINR is that at snapshot 300, without the extra fault.",
        x=x,
        y=OUTPUT_SINR,
        cases=cases,
        repeats=20,
        mean_of_power=True,
    )


STUDIES = {
    "time": Study(
        label="Mean SINR over time",
        about="Each realisation draws its own faults, signals and noise.",
        x=Variable("Snapshot"),
        y=OUTPUT_SINR,
        cases=_methods,
        trial=partial(over_time, "merit_db"),
        repeats=50,
        mean_of_power=True,
        obstacles=[needs_simulation],
    ),
    "faults": _settled(
        label="SINR against faulty sensors",
        about="Fewer sensors gather less signal, but also need fewer snapshots.",
        x=Variable("Faulty sensors"),
        cases=_fault_counts,
        name="faulty",
    ),
    "stop": _settled(
        label="SINR against the stop level λ",
        about="Stopping early acts like diagonal loading.",
        x=Variable("Stop level λ = τ/ζ", log=True),
        cases=lambda _: list(np.geomspace(1.01, 50, 12)),
        name="stop_ratio",
        baselines=("carh", *BASELINES),
        method="mc_carh",
    ),
    "pointing": _settled(
        label="SINR against pointing error",
        about="The wanted source is not where the methods look.",
        x=Variable("Pointing error (°)"),
        cases=lambda _: list(np.linspace(0, 1, 11)),
        name="pointing_error_deg",
    ),
    "phase": _settled(
        label="SINR against sensor phase error",
        about="No method knows the errors; the oracle does.",
        x=Variable("Sensor phase error (° rms)"),
        cases=lambda _: list(np.linspace(0, 15, 11)),
        name="phase_error_deg",
    ),
}
