"""The sweeps of the paper's second to eleventh examples."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from solvers.scenarios.scene_scenario import OUTPUT_SINR
from solvers.scenarios.studying.studies import (
    Point,
    Study,
    Variable,
    method_points,
    needs_effect_of,
    needs_simulation,
)
from solvers.scenarios.studying.sweeps import preset_sweep
from solvers.selection.methods import ADMM_METHODS
from solvers.selection.scenario.scenario import SelectionScenario

BASELINES = ("whole", "compact", "nested", "random")
FIXED_COUNT = {"mode": "count"}
REPEATS = 20


def _survivors(scenario: SelectionScenario, sparsity: float) -> Iterator[Point | None]:
    for method in ADMM_METHODS:
        changed = scenario.copy(method=method, mode="sparsity", sparsity=sparsity)
        yield from method_points(changed, [method], sparsity, "sensors")


def _steered(scenario: SelectionScenario, look_deg: float) -> Iterator[Point | None]:
    offsets = np.array(scenario.interferers_deg) - scenario.look_deg
    moved = tuple((offsets + look_deg + 180) % 360 - 180)
    changed = scenario.copy(look_deg=look_deg, interferers_deg=moved, **FIXED_COUNT)
    methods = [scenario.method, scenario.recommended, *BASELINES]
    return method_points(changed, methods, look_deg, "sinr_db")


def _timed(scenario: SelectionScenario, size: int) -> Iterator[Point | None]:
    methods = [scenario.method, scenario.recommended, "admm", "sca", "sdr", "sdr_v"]
    return method_points(scenario.copy(elements=size, **FIXED_COUNT), methods, size, "milliseconds")


def _counts(scenario: SelectionScenario) -> list[int]:
    fewest = max(len(scenario.forced_in), 1)
    most = len(scenario.problem().candidates)
    return sorted({int(count) for count in np.rint(np.linspace(fewest, most, 12))})


def _sizes(scenario: SelectionScenario, how_many: int) -> list[int]:
    first = max(scenario.count, 10, 1 + max((0, *scenario.forced_in, *scenario.forced_out)))
    return sorted({int(size) for size in np.linspace(first, 2 * first, how_many)})


def _sparsities(scenario: SelectionScenario) -> list[float]:
    """The threshold is λ/ρ, so the range follows ρ."""
    return list(np.clip(scenario.penalty * np.geomspace(1e-7, 0.1, 19), 1e-6, 1e4))


def _sinr_sweep(
    label: str, about: str, x: str, name: str, cases: Callable[[SelectionScenario], Sequence[int]]
) -> Study:
    """SINR against the input `name`, at the page's count unless that is what varies."""
    return preset_sweep(
        name,
        "sinr_db",
        BASELINES,
        FIXED_COUNT,
        [needs_simulation],
        label=label,
        about=about,
        x=Variable(x),
        y=OUTPUT_SINR,
        cases=cases,
        repeats=REPEATS,
        held_input="" if name == "count" else "count",
    )


STUDIES = {
    "sparsity": Study(
        label="Sensors against λ",
        about="How many sensors each ADMM leaves. The jump back up at large λ is collapse.",
        x=Variable("λ", log=True),
        y=Variable("Sensors left"),
        cases=_sparsities,
        trial=_survivors,
        repeats=REPEATS,
    ),
    "snr": _sinr_sweep(
        label="SINR against SNR",
        about="At high SNR, MVDR on a sampled covariance cancels the signal, most on many sensors.",
        x="Input SNR (dB)",
        name="snr_db",
        cases=lambda _: range(-20, 21, 4),
    ),
    "look": Study(
        label="SINR against look angle",
        about="The interferers move with the look direction.",
        x=Variable("Look angle (°)"),
        y=OUTPUT_SINR,
        cases=lambda _: range(-60, 61, 5),
        trial=_steered,
        repeats=REPEATS,
        obstacles=[needs_simulation],
        held_input="count",
    ),
    "snapshots": _sinr_sweep(
        label="SINR against snapshots",
        about="More sensors need more snapshots.",
        x="Snapshots T",
        name="snapshots",
        cases=lambda _: range(10, 151, 20),
    ),
    "size": _sinr_sweep(
        label="SINR against array size M",
        about="The same count, chosen from more candidates.",
        x="Array size M",
        name="elements",
        cases=lambda scenario: _sizes(scenario, 11),
    ),
    "count": _sinr_sweep(
        label="SINR against sensors kept L",
        about="What each further receiver buys.",
        x="Sensors kept L",
        name="count",
        cases=_counts,
    ),
    "time": Study(
        label="Solve time by method",
        about="Each method finds the same number of sensors. SDR takes seconds a point.",
        x=Variable("Array size M"),
        y=Variable("Solve time (ms)", log=True),
        cases=lambda scenario: _sizes(scenario, 6)[:4],
        trial=_timed,
        obstacles=[needs_simulation, needs_effect_of("elements")],
        held_input="count",
    ),
}
